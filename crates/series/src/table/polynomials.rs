//! A law from a linear recurrence whose coefficients are polynomials in n and q, as the Stirling numbers have.
//!
//! The recurrence is guessed from the first terms at a few values of q. The polynomial that it gives is then held
//! against the equations at one more, modulo eight primes.

use super::cost::{ANSWER_BYTES, batches_for};
use super::law::WITNESS;
use super::{Residues, Scaling, Table, rebuild};
use crate::field::{Field, Lane};
use crate::primes::{self, Batch};
use crate::relation::{relation, residue};
use crate::solver::{Tables, Task};
use luo_numbers::{Budget, Cost, Stop};
use luo_system::{Node, System};
use malachite::base::num::arithmetic::traits::{Gcd, Lcm, ModPow, Pow};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};
use rayon::prelude::*;
use std::sync::Arc;

/// Below this size, a solution for each point is quick.
const WORTHWHILE: usize = 200;
/// The terms that a guess reads, the first ones that may be exceptions, and the values of q.
const TERMS: usize = 56;
const SKIPPED: usize = 8;
const POINTS: u64 = 14;
/// The order, the degree in n and the degree in q of each recurrence that is tried.
const SHAPES: [[usize; 3]; 10] =
    [[1, 1, 2], [2, 0, 3], [2, 1, 3], [1, 3, 4], [3, 1, 4], [2, 2, 4], [4, 0, 8], [4, 2, 6], [8, 0, 10], [16, 0, 10]];
/// One product of lanes in the first-level cache.
const STEP_SECONDS: f64 = 2.5e-9;

/// lead(n) · a(n) + Σ p(n) · q^power · a(n − back) = 0, where q stands for q^`step`.
#[derive(Clone)]
pub(super) struct InQ {
    lead: Vec<Integer>,
    terms: Vec<([usize; 2], Vec<Integer>)>,
    order: usize,
    step: Rational,
}

impl InQ {
    fn start(&self) -> usize {
        SKIPPED + self.order
    }

    pub(super) fn cost(&self, size: usize, span: f64, batches: usize) -> Cost {
        let seconds = size as f64 * span / 2.0 * (self.terms.len() * batches) as f64 * STEP_SECONDS;
        Cost { seconds, bytes: span * (batches as f64 * ANSWER_BYTES + 256.0 * self.order as f64) }
    }
}

struct PolynomialJob<'a> {
    recurrence: &'a InQ,
    /// The terms before its start, the latest first.
    first: &'a [Vec<Rational>],
    size: usize,
    batch: Batch,
    /// The equations to hold it against, with the gate and the exponent of q that is one step.
    check: Option<(&'a Task<'a>, usize, i64, Scaling)>,
    budget: &'a Budget,
}

impl pulp::WithSimd for PolynomialJob<'_> {
    type Output = Result<Option<Residues>, Stop>;

    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let (f, InQ { lead, terms, order, .. }) = (Field::new(simd, &self.batch), self.recurrence);
        let at = |p: &[Integer], n: usize| f.rational(&crate::circuit::at_degree(p, n).into());
        // Each polynomial is kept times the leads so far, which spares a division at each step.
        let mut window =
            Vec::from_iter(self.first.iter().map(|own| (Vec::from_iter(own.iter().map(|c| f.rational(c))), Lane::ONE)));
        let (mut below, mut next) = (Lane::ONE, Vec::new());
        for n in self.recurrence.start()..=self.size {
            self.budget.check()?;
            self.budget.advance(1);
            let (factors, own) = (Vec::from_iter(terms.iter().map(|(_, p)| at(p, n))), at(lead, n));
            next.clear();
            next.resize(
                terms.iter().map(|([back, power], _)| window[back - 1].0.len() + power).max().unwrap_or(0),
                Lane::ZERO,
            );
            simd.vectorize(
                #[inline(always)]
                || {
                    for (([back, power], _), factor) in terms.iter().zip(&factors) {
                        let (earlier, missing) = &window[back - 1];
                        let factor = f.mul_add(f.sub(Lane::ZERO, *factor), *missing, Lane::ZERO);
                        for (sum, c) in next[*power..].iter_mut().zip(earlier) {
                            *sum = f.mul_add(factor, *c, *sum);
                        }
                    }
                    for (_, missing) in &mut window {
                        *missing = f.mul_add(*missing, own, Lane::ZERO);
                    }
                    below = f.mul_add(below, own, Lane::ZERO);
                },
            );
            next.truncate(next.iter().rposition(|c| *c != Lane::ZERO).map_or(0, |last| last + 1));
            window.rotate_right(1);
            next = std::mem::replace(&mut window[0], (next, Lane::ONE)).0;
            debug_assert_eq!(window.len(), *order);
        }
        let scale = f.power(below, -1);
        let found = simd.vectorize(
            #[inline(always)]
            || Vec::from_iter(window[0].0.iter().map(|c| f.mul_add(*c, scale, Lane::ZERO))),
        );
        if let Some((task, gate, step, scaling)) = self.check {
            let (mut values, point) = (Vec::new(), f.power(Lane::splat(WITNESS), step));
            Tables::new(simd, task, &self.batch).solve(Lane::splat(WITNESS), &mut values)?;
            let factor = f.factorials(self.size + 1)[if scaling == Scaling::Factorial { self.size } else { 0 }];
            let value = found.iter().rfold(Lane::ZERO, |sum, c| f.mul_add(sum, point, *c));
            if f.normalise(value) != f.normalise(f.mul(values[gate][self.size], factor)) {
                return Ok(None);
            }
        }
        Ok((below != Lane::ZERO).then(|| found.into_iter().map(|c| f.normalise(c)).collect()))
    }
}

/// The relation of one shape between the terms at each point, if there is one that gives the last term.
fn guess(
    points: &[Vec<Rational>],
    [order, in_n, in_q]: [usize; 3],
    step: &Rational,
    budget: &Budget,
) -> Result<Option<InQ>, Stop> {
    let parts = Vec::from_iter((1..=order).flat_map(|back| (0..=in_q).map(move |power| [back, power])).chain([[0, 0]]));
    let columns = |prime: u64| {
        let values =
            Vec::from_iter(points.iter().map(|terms| Vec::from_iter(terms.iter().map(|term| residue(term, prime)))));
        parts.iter().flat_map(|&part| (0..=in_n as u64).map(move |degree| (part, degree))).map(
            move |([back, power], degree)| {
                let row = |(terms, q): (&Vec<u64>, u64)| {
                    let factor = q.mod_pow(power as u64, prime);
                    Vec::from_iter(
                        (SKIPPED + order..TERMS)
                            .map(|n| (n as u64).pow(degree as u32) * factor % prime * terms[n - back] % prime),
                    )
                };
                values.iter().zip(2..).flat_map(row).collect()
            },
        )
    };
    let Some(found) = relation(columns, budget)?.filter(|found| found.len() > (parts.len() - 1) * (in_n + 1)) else {
        return Ok(None);
    };
    let mut terms = Vec::from_iter(parts.into_iter().zip(found.chunks(in_n + 1).map(<[Integer]>::to_vec)));
    let lead = terms.pop().expect("the relation reaches the last part").1;
    terms.retain(|(_, p)| p.iter().any(|c| *c != 0));
    Ok(Some(InQ { lead, terms, order, step: step.clone() }))
}

impl Table {
    fn fresh_recurrence(&self, root: usize, budget: &Budget) -> Result<Option<InQ>, Stop> {
        let (mut above, mut below) = (Natural::from(0u8), Natural::from(1u8));
        for id in self.system.reachable(&self.roots[root..=root]) {
            match &self.system[id] {
                Node::Dilate { constant, slope, .. } if *slope == 0 && *constant >= 0 => {
                    (above, below) = (above.gcd(constant.numerator_ref()), below.lcm(constant.denominator_ref()));
                }
                Node::Dilate { .. }
                | Node::Polya(..)
                | Node::Substitute(..)
                | Node::Diagonal(..)
                | Node::MarkerIntegral { .. } => return Ok(None),
                _ => {}
            }
        }
        if above == 0 || self.system.size() > 40 * TERMS || self.system.horizon(&self.roots) > SKIPPED {
            return Ok(None);
        }
        let step = Rational::from_naturals(above, below);
        let terms = |q: u64| {
            let mut system = System::clone(&self.system);
            let roots =
                system.rewritten(&self.roots[root..=root], |system, node| {
                    let Node::Dilate { of, constant, .. } = node else { return None };
                    Some(system.scale(
                        Rational::from(q).pow(u64::try_from(&(constant / &step)).unwrap_or(0).min(1 << 10)),
                        *of,
                    ))
                });
            Ok(Self::new(Arc::new(system), roots, self.scaling)
                .coefficients(&[0], &Vec::from_iter(0..TERMS), budget)?
                .remove(0))
        };
        let points = (2..2 + POINTS).into_par_iter().map(terms).collect::<Result<Vec<_>, Stop>>()?;
        SHAPES.into_iter().find_map(|shape| guess(&points, shape, &step, budget).transpose()).transpose()
    }

    pub(super) fn polynomial_recurrence(
        &mut self,
        root: usize,
        size: usize,
        budget: &Budget,
    ) -> Result<Option<InQ>, Stop> {
        if size >= WORTHWHILE && !self.in_q.contains_key(&root) {
            let found = if self.is_rational() { self.fresh_recurrence(root, budget)? } else { None };
            self.in_q.insert(root, found);
        }
        Ok(self.in_q.get(&root).filter(|_| size >= WORTHWHILE).cloned().flatten())
    }

    pub(super) fn law_by_recurrence(
        &mut self,
        root: usize,
        size: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<(Rational, Rational)>>, Stop> {
        let Some(recurrence) = self.polynomial_recurrence(root, size, budget)? else { return Ok(None) };
        let mut first = Vec::new();
        for n in (SKIPPED..recurrence.start()).rev() {
            let mut polynomial = Vec::new();
            for (cost, mass) in self.law_by_points(root, n, None, budget)? {
                polynomial.resize(
                    usize::try_from(&(cost / &recurrence.step)).expect("a cost is some steps"),
                    Rational::default(),
                );
                polynomial.push(mass);
            }
            first.push(polynomial);
        }
        let mut batches = batches_for(self.coefficients(&[root], &[size], budget)?[0][0].significant_bits());
        let solved = self.solved.as_ref().expect("the circuit has been made");
        let (circuit, mut residues) = (&solved.circuit, Vec::<Residues>::new());
        let (lengths, step) =
            (circuit.lengths(&[root], size + 1), &recurrence.step * Rational::from(circuit.cost_denominator));
        let task = Task { circuit, lengths: &lengths, orders: &solved.orders, budget };
        let check = (
            &task,
            circuit.roots[root],
            i64::try_from(&step).expect("the lowering has taken each exponent"),
            self.scaling,
        );
        loop {
            self.afford_answer(&[root], 1, size, batches, budget)?;
            budget.begin((size * (batches - residues.len())) as u64);
            let job = |(index, batch): (usize, Batch)| {
                let check = (index == 0).then_some(check);
                pulp::Arch::new().dispatch(PolynomialJob {
                    recurrence: &recurrence,
                    first: &first,
                    size,
                    batch,
                    check,
                    budget,
                })
            };
            let more =
                primes::batches(batches).into_par_iter().enumerate().skip(residues.len()).with_max_len(1).map(job);
            let Some(more) = more.collect::<Result<Option<Vec<_>>, Stop>>()? else {
                self.in_q.insert(root, None);
                return Ok(None);
            };
            residues.extend(more);
            let length = residues.iter().map(Vec::len).max().unwrap_or(0).max(1);
            residues.iter_mut().for_each(|own| own.resize(length, Default::default()));
            // The masses of a law fall, or rise and fall, so the hint of a size would mislead.
            if let Some(mut masses) = rebuild(
                &residues,
                1,
                &Vec::from_iter((0..length).map(|power| usize::from(power + 1 == length))),
                budget,
            )? {
                let costs = (0u64..).map(|power| Rational::from(power) * &recurrence.step);
                return Ok(Some(costs.zip(masses.remove(0)).filter(|(_, mass)| *mass != 0).collect()));
            }
            batches += batches.div_ceil(4);
        }
    }
}
