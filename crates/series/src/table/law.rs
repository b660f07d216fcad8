//! A coefficient that is a polynomial in the cost variable q, by evaluation at roots of unity and interpolation.

use super::cost::{ANSWER_BYTES, batches_for};
use super::{Residues, Scaling, Table, rebuild};
use crate::field::{Field, Lane};
use crate::forecast::run_length;
use crate::ntt::Ntt;
use crate::primes::{self, Batch, LANES, MAX_BATCHES};
use crate::solver::{Tables, Task};
use crate::spectrum::INSTEAD_OF_LAW;
use luo_numbers::{Budget, Cost, Stop};
use malachite::Rational;
use rayon::prelude::*;

const LEAST_POINTS: usize = 16;
const MAX_POINTS: usize = 1 << 18;

/// Where an interpolated polynomial is tested, since too few points fold high powers onto low ones unseen.
pub(super) const WITNESS: f64 = 1_234_567_891_011.0;

fn cost(once: Cost, points: f64, batches: usize) -> Cost {
    let bytes = once.bytes + points * batches as f64 * ANSWER_BYTES;
    Cost { seconds: once.seconds * points * batches as f64, bytes }
}

struct LawJob<'a> {
    task: &'a Task<'a>,
    batch: &'a Batch,
    gate: usize,
    size: usize,
    points: usize,
    /// The values at the first points, from an attempt with fewer.
    values: &'a mut Vec<Lane>,
    once: Cost,
    /// A power of q that lies within the range; none if the powers are to be counted from 0.
    centre: Option<i64>,
    scaling: Scaling,
}

/// The position that follows the longest cyclic run of zeros.
fn after_longest_gap(coefficients: &Residues) -> usize {
    let support: Vec<usize> = (0..coefficients.len()).filter(|&k| coefficients[k] != [0; LANES]).collect();
    let gap = |i: &usize| {
        (support[*i] + coefficients.len() - 1 - support[(i + support.len() - 1) % support.len()]) % coefficients.len()
    };
    (0..support.len()).max_by_key(gap).map_or(0, |i| support[i])
}

impl pulp::WithSimd for LawJob<'_> {
    /// The lowest power of q and the coefficients from there on, unless the points are too few.
    type Output = Result<Option<(i64, Residues)>, Stop>;

    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let (field, tables) = (Field::new(simd, self.batch), Tables::new(simd, self.task, self.batch));
        let factor = field.factorials(self.size + 1)[if self.scaling == Scaling::Factorial { self.size } else { 0 }];
        // The series of one point leave their memory to the next.
        let at = |values: &mut Vec<Vec<Lane>>, q: Lane| {
            values.iter_mut().for_each(Vec::clear);
            tables.solve(field.reduce(q), values)?;
            Ok(field.mul_add(values[self.gate][self.size], factor, Lane::ZERO))
        };
        // The transform of the polynomial q lists the points in the order that the inverse transform wants, which
        // starts with the roots of half the order.
        let (ntt, mut points) = (Ntt::new(field, self.batch, self.points), Vec::new());
        ntt.forward(&[Lane::ZERO, Lane::ONE], self.points, &mut points);
        let run = run_length(self.points - self.values.len(), self.once, self.task.budget.limits().memory);
        let more = points.into_par_iter().skip(self.values.len()).with_min_len(run).map_init(Vec::new, at);
        self.values.extend(more.collect::<Result<Vec<Lane>, Stop>>()?);
        let mut folded = vec![Lane::ZERO; self.points];
        ntt.accumulate(&[(self.values, &vec![Lane::ONE; self.points])], 0, &mut folded, &mut Vec::new());
        // Powers are known only modulo the number of points, so the range is taken to start after the longest gap.
        let mut residues: Residues = folded.iter().map(|&c| field.normalise(c)).collect();
        let start = self.centre.map_or(0, |_| after_longest_gap(&residues));
        let lowest = self.centre.map_or(0, |centre| centre - (centre - start as i64).rem_euclid(self.points as i64));
        folded.rotate_left(start);
        residues.rotate_left(start);
        let witness = Lane::splat(WITNESS);
        let interpolated = folded.iter().rfold(Lane::ZERO, |sum, c| field.mul_add(sum, witness, *c));
        let holds = field.normalise(field.mul(interpolated, field.power(witness, lowest)))
            == field.normalise(at(&mut Vec::new(), witness)?);
        Ok(holds.then_some((lowest, residues)))
    }
}

impl Table {
    /// What `law` will cost, if the exponents span this range and the masses have so many bits.
    pub fn forecast_law(
        &mut self,
        root: usize,
        size: usize,
        span: f64,
        bits: u64,
        budget: &Budget,
    ) -> Result<Cost, Stop> {
        let once = self.prepare(&[root], size + 1, 1, budget)?;
        let steps = span * self.circuit(size + 1, budget)?.cost_denominator as f64;
        if let Some(recurrence) = self.polynomial_recurrence(root, size, budget)? {
            return Ok(recurrence.cost(size, steps, batches_for(bits)));
        }
        Ok(cost(once, (steps + 1.0).max(LEAST_POINTS as f64).log2().ceil().exp2(), batches_for(bits)))
    }

    /// The terms, by increasing exponent, of a root's coefficient of z^size as a sum of powers of q. `mean` must be
    /// within half a step of the range of the exponents.
    pub fn law(
        &mut self,
        root: usize,
        size: usize,
        mean: f64,
        budget: &Budget,
    ) -> Result<Vec<(Rational, Rational)>, Stop> {
        match self.law_by_recurrence(root, size, budget)? {
            Some(law) => Ok(law),
            None => self.law_by_points(root, size, Some(mean), budget),
        }
    }

    /// With no mean, no exponent may be negative.
    pub(super) fn law_by_points(
        &mut self,
        root: usize,
        size: usize,
        mean: Option<f64>,
        budget: &Budget,
    ) -> Result<Vec<(Rational, Rational)>, Stop> {
        let once = self.prepare(&[root], size + 1, 1, budget)?;
        let Some(solved) = &self.solved else { return Ok(Vec::new()) };
        let (circuit, scaling) = (&solved.circuit, self.scaling);
        let lengths = circuit.lengths(&[root], size + 1);
        let task = Task { circuit, lengths: &lengths, orders: &solved.orders, budget };
        let centre = mean.map(|mean| (mean * circuit.cost_denominator as f64).round() as i64);
        let (mut points, mut values, mut residues) = (LEAST_POINTS, Vec::new(), Vec::new());
        loop {
            if points > MAX_POINTS || residues.len() >= MAX_BATCHES {
                return Err(Stop::Limit(format!("a law may spread over at most {MAX_POINTS} steps of cost")));
            }
            let so_far = cost(once, points as f64, residues.len() + 1);
            budget.afford(so_far, format_args!("the law at size {size}"), INSTEAD_OF_LAW)?;
            budget.begin(task.work(&Vec::new()) * (points - values.len()) as u64);
            let (batch, gate) = (&primes::batches(residues.len() + 1)[residues.len()], circuit.roots[root]);
            let job = LawJob { task: &task, batch, gate, size, points, values: &mut values, once, centre, scaling };
            let Some((lowest, found)) = pulp::Arch::new().dispatch(job)? else {
                if !std::mem::take(&mut residues).is_empty() {
                    values.clear();
                }
                points *= 2;
                continue;
            };
            values.clear();
            residues.push(found);
            if let Some(mut masses) = rebuild(&residues, 1, &vec![1; points], budget)? {
                let costs = (lowest..).map(|power| Rational::from_signeds(power, circuit.cost_denominator as i64));
                return Ok(costs.zip(masses.remove(0)).filter(|(_, mass)| *mass != 0).collect());
            }
        }
    }
}
