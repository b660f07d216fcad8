//! What each gate computes, and the gates that lie on no cycle, whose inputs are known in full.

use super::{Solver, is_costly};
use crate::circuit::{Degree, Gate, GateId, Multiplier, ONE};
use crate::field::Lane;
use luo_numbers::Stop;
use luo_system::PolyaWeights;
use malachite::Integer;
use pulp::Simd;

/// A product with a factor this short is done term by term.
const NAIVE: usize = 16;

/// A gate with its constants reduced modulo the primes.
pub(super) enum Prepared<'a> {
    Linear(Vec<(Lane, usize, GateId)>),
    Product(GateId, GateId),
    Scale(GateId, &'a Multiplier, Degree),
    /// With the multiplier for each degree, or one for all.
    Tabled(GateId, Vec<Lane>, Degree),
    Spread(Vec<(Lane, usize, GateId)>),
    /// With the weight for each k.
    Polya(GateId, Vec<Lane>),
}

impl<'a, S: Simd> Solver<'a, S> {
    /// `None` for a gate that can lie on no cycle.
    pub(super) fn prepare(&self, gate: GateId, length: usize) -> Option<Prepared<'a>> {
        let f = self.field;
        Some(match &self.task.circuit.gates[gate] {
            Gate::Linear(terms) => Prepared::Linear(
                terms
                    .iter()
                    .filter(|t| t.shift < length)
                    .map(|t| (f.rational(&t.coefficient), t.shift, t.gate))
                    .collect(),
            ),
            Gate::Product(a, b) => Prepared::Product(*a, *b),
            Gate::Scale(of, Multiplier::Cost(constant, slope @ (..=-1 | 1..)), degree) => {
                let (step, mut powers) = (f.power(self.q, *slope), vec![f.power(self.q, *constant); length]);
                f.simd.vectorize(
                    #[inline(always)]
                    || {
                        for n in 1..length {
                            powers[n] = f.mul(powers[n - 1], step);
                        }
                    },
                );
                Prepared::Tabled(*of, powers, *degree)
            }
            Gate::Scale(
                of,
                multiplier @ (Multiplier::Cost(..) | Multiplier::Number(_) | Multiplier::ImaginaryUnit),
                degree,
            ) => Prepared::Tabled(*of, vec![self.multiplier(multiplier, 0)], *degree),
            Gate::Scale(of, Multiplier::Divide(by), degree) => {
                Prepared::Tabled(*of, self.reciprocal_values(by, degree.at(length)), *degree)
            }
            Gate::Scale(of, multiplier, degree) => Prepared::Scale(*of, multiplier, *degree),
            Gate::Spread(terms) => Prepared::Spread(terms.iter().map(|(c, k, of)| (f.rational(c), *k, *of)).collect()),
            Gate::Polya(of, weights) => Prepared::Polya(*of, self.polya_weights(*weights, length)),
            Gate::One | Gate::ShiftDown(..) | Gate::Unit(_) | Gate::Fold(..) | Gate::Section(..) => return None,
        })
    }

    #[inline(always)]
    pub(super) fn value_at(&self, polynomial: &[Lane], x: f64) -> Lane {
        polynomial.iter().rfold(Lane::ZERO, |value, c| self.field.mul_add(value, Lane::splat(x), *c))
    }

    /// 1/p(n) for each n below `length`, and 0 at the roots, from a single inversion.
    fn reciprocal_values(&self, polynomial: &[Integer], length: usize) -> Vec<Lane> {
        let f = self.field;
        let reduced: Vec<Lane> = polynomial.iter().map(|c| f.rational(&c.into())).collect();
        f.simd.vectorize(
            #[inline(always)]
            || {
                let mut values: Vec<Lane> = (0..length).map(|n| self.value_at(&reduced, n as f64)).collect();
                let (mut before, mut product) = (Vec::with_capacity(length), Lane::ONE);
                for value in &values {
                    before.push(product);
                    product = if *value == Lane::ZERO { product } else { f.mul_add(product, *value, Lane::ZERO) };
                }
                let mut inverse = f.inverse(product);
                for (value, before) in values.iter_mut().zip(before).rev().filter(|(value, _)| **value != Lane::ZERO) {
                    (*value, inverse) =
                        (f.mul_add(inverse, before, Lane::ZERO), f.mul_add(inverse, *value, Lane::ZERO));
                }
                values
            },
        )
    }

    fn polya_weights(&self, weights: PolyaWeights, length: usize) -> Vec<Lane> {
        let mut table = vec![Lane::ZERO; length];
        self.field.simd.vectorize(
            #[inline(always)]
            || {
                for (k, weight) in table.iter_mut().enumerate().skip(2) {
                    let base = if weights.power < 0 { self.reciprocals[k] } else { Lane::splat(k as f64) };
                    *weight = Lane::splat(weights.integer_part(k as u64) as f64);
                    for _ in 0..weights.power.abs() {
                        *weight = self.field.mul(*weight, base);
                    }
                }
            },
        );
        table
    }

    #[inline(always)]
    pub(super) fn multiplier(&self, multiplier: &Multiplier, degree: usize) -> Lane {
        match multiplier {
            Multiplier::Point(offset) => Lane::splat(degree as f64 - *offset as f64),
            Multiplier::Unpoint(offset) => self.reciprocals[degree.saturating_sub(*offset)],
            Multiplier::Divide(_) => unreachable!("its values are tabled"),
            Multiplier::Window(degrees) => Lane::splat(f64::from(degrees.contains(degree as u64))),
            Multiplier::Number(id) => self.field.power(Lane::splat(987_654_321.0 + id.index() as f64), 65_537),
            Multiplier::ImaginaryUnit => self.field.power(self.root, 1 << (crate::primes::TWO_ADICITY - 2)),
            Multiplier::Cost(constant, slope) => self.field.power(self.q, constant + slope * degree as i64),
        }
    }

    /// The coefficient of degree n, given `earlier`: for a product or a Pólya sum, all that comes from lower degrees.
    #[inline(always)]
    pub(super) fn coefficient(&self, gate: &Prepared, n: usize, earlier: Lane) -> Lane {
        let (f, values) = (self.field, &*self.values);
        let mut sum = earlier;
        match gate {
            Prepared::Linear(terms) => {
                for &(c, shift, of) in terms {
                    if n >= shift && (of != ONE || n == shift) {
                        sum = f.mul_add(c, values[of][n - shift], sum);
                    }
                }
            }
            Prepared::Product(a, b) => {
                sum = f.mul_add(values[*a][n], values[*b][0], sum);
                if n > 0 {
                    sum = f.mul_add(values[*a][0], values[*b][n], sum);
                }
            }
            // A finite window asks its input for no more than it keeps.
            Prepared::Scale(of, multiplier, degree) => {
                let input = values[*of].get(n).copied().unwrap_or(Lane::ZERO);
                sum = f.mul_add(self.multiplier(multiplier, degree.at(n)), input, sum);
            }
            Prepared::Tabled(of, table, degree) => {
                sum = f.mul_add(table[degree.at(n).min(table.len() - 1)], values[*of][n], sum)
            }
            Prepared::Spread(terms) => {
                for &(c, k, of) in terms {
                    if n.is_multiple_of(k) {
                        sum = f.mul_add(c, values[of][n / k], sum);
                    }
                }
            }
            Prepared::Polya(..) => {}
        }
        sum
    }

    /// Adds the coefficient of degree m of a Pólya sum's argument to the multiples of m.
    #[inline(always)]
    pub(super) fn distribute(&self, of: GateId, weights: &[Lane], m: usize, sums: &mut [Lane]) {
        let mut k = 2;
        while m > 0 && k * m < sums.len() {
            sums[k * m] = self.field.mul_add(weights[k], self.values[of][m], sums[k * m]);
            k += 1;
        }
    }

    pub(super) fn extend_gate(&mut self, gate: GateId, length: usize) -> Result<(), Stop> {
        let (f, known) = (self.field, self.values[gate].len());
        let mut series = vec![Lane::ZERO; length];
        let definition = &self.task.circuit.gates[gate];
        match self.prepare(gate, length) {
            Some(Prepared::Product(a, b)) => self.multiply(a, b, &mut series)?,
            prepared => f.simd.vectorize(
                #[inline(always)]
                || match (&prepared, definition) {
                    (Some(Prepared::Polya(of, weights)), _) => {
                        for m in 1..length.div_ceil(2) {
                            self.distribute(*of, weights, m, &mut series);
                        }
                    }
                    (Some(Prepared::Spread(terms)), _) => {
                        for &(c, k, of) in terms {
                            for (sum, value) in series.iter_mut().step_by(k).zip(&self.values[of]) {
                                *sum = f.mul_add(c, *value, *sum);
                            }
                        }
                    }
                    (Some(prepared), _) => {
                        for (n, value) in series.iter_mut().enumerate() {
                            *value = self.coefficient(prepared, n, Lane::ZERO);
                        }
                    }
                    (None, Gate::ShiftDown(of, k)) => series.copy_from_slice(&self.values[*of][*k..k + length]),
                    (None, Gate::Unit(of)) => series[0] = f.inverse(self.values[*of][0]),
                    (None, Gate::Fold(of, k)) => {
                        for (index, value) in self.values[*of][..k * length].iter().enumerate() {
                            series[index / k] = f.reduce(f.add(series[index / k], *value));
                        }
                    }
                    (None, Gate::Section(of, k)) => {
                        series
                            .iter_mut()
                            .zip(self.values[*of].iter().step_by(*k))
                            .for_each(|(own, value)| *own = *value);
                    }
                    (None, _) => series[0] = Lane::ONE,
                },
            ),
        }
        self.values[gate] = series;
        self.task.budget.advance(if is_costly(definition) { (length - known) as u64 } else { 0 });
        Ok(())
    }

    /// A truncated product of two known series, from transforms of their halves.
    fn multiply(&mut self, a: GateId, b: GateId, product: &mut [Lane]) -> Result<(), Stop> {
        let (f, length) = (self.field, product.len());
        let trimmed = |gate: GateId| {
            let series = &self.values[gate][..length];
            &series[..series.iter().rposition(|value| *value != Lane::ZERO).map_or(0, |last| last + 1)]
        };
        let (mut short, mut long) = (trimmed(a), trimmed(b));
        if short.len() > long.len() {
            std::mem::swap(&mut short, &mut long);
        }
        if short.len() <= NAIVE {
            f.simd.vectorize(
                #[inline(always)]
                || {
                    for (i, factor) in short.iter().enumerate() {
                        for (sum, value) in product[i..].iter_mut().zip(long) {
                            *sum = f.mul_add(*factor, *value, *sum);
                        }
                    }
                },
            );
            return Ok(());
        }
        let size = length.next_power_of_two();
        let mut halves: [Vec<Lane>; 4] = Default::default();
        for (series, transforms) in [short, long].into_iter().zip(halves.chunks_mut(2)).take(if a == b { 1 } else { 2 })
        {
            let (low, high) = series.split_at(series.len().min(size / 2));
            self.ntt.forward(low, size, &mut transforms[0]);
            self.ntt.forward(high, size, &mut transforms[1]);
            self.task.budget.check()?;
        }
        let [a_low, a_high, b_low, b_high] = [0, 1, 2, 3].map(|at| &halves[if a == b { at % 2 } else { at }]);
        self.ntt.accumulate(&[(a_low, b_low)], 0, product, &mut self.scratch);
        self.ntt.accumulate(&[(a_low, b_high), (a_high, b_low)], 0, &mut product[size / 2..], &mut self.scratch);
        Ok(())
    }
}
