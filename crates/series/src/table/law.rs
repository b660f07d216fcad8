//! A coefficient that is a polynomial in the cost variable q, by evaluation at roots of unity and interpolation.

use super::{Residues, Scaling, Table, rebuild};
use crate::field::{Field, Lane};
use crate::ntt::Ntt;
use crate::primes::{self, Batch, MAX_BATCHES};
use crate::solver::{self, Task};
use luo_numbers::{Budget, Stop};
use malachite::Rational;
use rayon::prelude::*;

const MAX_POINTS: usize = 1 << 18;

/// Where an interpolated polynomial is tested, since too few points fold high powers onto low ones unseen.
const WITNESS: f64 = 1_234_567_891_011.0;

struct Job<'a> {
    task: &'a Task<'a>,
    batch: &'a Batch,
    gate: usize,
    size: usize,
    points: usize,
    /// The power of q that the first coefficient belongs to.
    lowest: i64,
    scaling: Scaling,
}

impl pulp::WithSimd for Job<'_> {
    type Output = Result<Option<Residues>, Stop>;

    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let field = Field::new(simd, self.batch);
        let factor = field.factorials(self.size + 1)[if self.scaling == Scaling::Factorial { self.size } else { 0 }];
        let at = |q: Lane| {
            let mut values = Vec::new();
            solver::solve(simd, self.task, self.batch, q, &mut values)?;
            Ok(field.mul_add(field.mul(values[self.gate][self.size], factor), field.power(q, -self.lowest), Lane::ZERO))
        };
        // The transform of the polynomial q lists the points in the order that the inverse transform wants.
        let (ntt, mut points) = (Ntt::new(field, self.batch, self.points), Vec::new());
        ntt.forward(&[Lane::ZERO, Lane::ONE], self.points, &mut points);
        let values = points.into_par_iter().map(|q| at(field.reduce(q))).collect::<Result<Vec<Lane>, Stop>>()?;
        let mut coefficients = vec![Lane::ZERO; self.points];
        ntt.accumulate(&[(&values, &vec![Lane::ONE; self.points])], 0, &mut coefficients, &mut Vec::new());
        let witness = Lane::splat(WITNESS);
        let interpolated = coefficients.iter().rfold(Lane::ZERO, |sum, c| field.mul_add(sum, witness, *c));
        Ok((field.normalise(interpolated) == field.normalise(at(witness)?))
            .then(|| coefficients.into_iter().map(|c| field.normalise(c)).collect()))
    }
}

impl Table {
    /// The terms, by increasing exponent, of a root's coefficient of z^size as a sum of powers of q. `mean` is a rough
    /// value of the exponent, from which the search for its range starts.
    pub fn law(
        &mut self,
        root: usize,
        size: usize,
        mean: f64,
        budget: &Budget,
    ) -> Result<Vec<(Rational, Rational)>, Stop> {
        self.prepare(&[root], size + 1, budget)?;
        let Some(solved) = &self.solved else { return Ok(Vec::new()) };
        let (circuit, scaling) = (&solved.circuit, self.scaling);
        let lengths = circuit.lengths(&[root], size + 1);
        let task = Task { circuit, lengths: &lengths, orders: &solved.orders, budget };
        let centre = (mean * circuit.cost_denominator as f64).round() as i64;
        let (mut points, mut residues) = (16, Vec::new());
        loop {
            if points > MAX_POINTS
                || residues.len() >= MAX_BATCHES.min(budget.limits().memory / size_of::<Lane>() / points)
            {
                return Err(Stop::Limit(format!("a law may spread over at most {MAX_POINTS} steps of cost")));
            }
            // Most laws reach further above their mean than below it.
            let lowest = centre - points as i64 / 3;
            budget.begin(task.work(&Vec::new()) * points as u64);
            let batch = &primes::batches(residues.len() + 1)[residues.len()];
            match pulp::Arch::new().dispatch(Job {
                task: &task,
                batch,
                gate: circuit.roots[root],
                size,
                points,
                lowest,
                scaling,
            })? {
                None => (points, residues) = (2 * points, Vec::new()),
                Some(found) => {
                    residues.push(found);
                    if let Some(mut masses) = rebuild(&residues, 1, &vec![1; points], budget)? {
                        let costs = (lowest..)
                            .map(|exponent| Rational::from_signeds(exponent, circuit.cost_denominator as i64));
                        return Ok(costs.zip(masses.remove(0)).filter(|(_, mass)| *mass != 0).collect());
                    }
                }
            }
        }
    }
}
