//! Coefficients as balls, whether or not they are rational.

use super::cost::{INSTEAD, ValuesUpTo};
use super::{Scaling, Table};
use crate::balls::Balls;
use luo_numbers::{Budget, Complex, Real, Stop};
use luo_system::{Id, Node, Number};
use std::collections::HashMap;

/// Ball arithmetic is quadratic in the length.
const MAX_LENGTH: usize = 20_000;
const MAX_BITS: u64 = 1 << 16;
/// Up to this length precision is cheap, and a coefficient is held against 0 to this many bits. Constants are so.
const SHORT: usize = 32;
const SHORT_ZERO_BITS: u64 = 8000;

impl Table {
    /// Whether the system has no constants but rationals and i, so that its real series have rational coefficients.
    pub fn is_rational(&self) -> bool {
        self.system
            .reachable(&self.roots)
            .into_iter()
            .all(|id| !matches!(&self.system[id], Node::Number(number) if *number != Number::I))
    }

    /// Like `enclosures`, but a coefficient that cannot be told from 0 is taken to be 0.
    pub fn reals(
        &mut self,
        roots: &[usize],
        sizes: &[usize],
        precision: u64,
        budget: &Budget,
    ) -> Result<Vec<Vec<Real>>, Stop> {
        let mut values = self.enclosures(roots, sizes, precision, budget)?;
        values.iter_mut().flatten().filter(|value| value.contains_zero()).for_each(|value| *value = Real::ZERO);
        Ok(values)
    }

    /// Like `coefficients`, to about this many bits. A coefficient that is 0 only through an identity between
    /// irrational constants, as sin(π) is, stays a small ball around 0.
    pub fn enclosures(
        &mut self,
        roots: &[usize],
        sizes: &[usize],
        precision: u64,
        budget: &Budget,
    ) -> Result<Vec<Vec<Real>>, Stop> {
        if self.is_rational() {
            let convert = |series: Vec<_>| series.iter().map(|value| Real::from_rational(value, precision)).collect();
            return Ok(self.coefficients(roots, sizes, budget)?.into_iter().map(convert).collect());
        }
        let (length, mut working, mut last_zeros) = (sizes.last().map_or(1, |last| last + 1), precision + 64, None);
        let zero_bits = if length <= SHORT { SHORT_ZERO_BITS } else { 0 };
        loop {
            let balls = self.balls(roots, sizes, working, budget)?;
            let mut values = Vec::new();
            for (&root, series) in roots.iter().zip(balls) {
                let support = self.generic_support(root, length, budget)?;
                let real = |(n, value): (&usize, Complex)| match support.binary_search(n) {
                    Ok(_) => value.re,
                    Err(_) => Real::ZERO,
                };
                values.push(sizes.iter().zip(series).map(real).collect::<Vec<Real>>());
            }
            let parts = || values.iter().flatten();
            // A true 0 is still in its ball at twice the precision; a small number soon leaves it.
            let zeros = parts().filter(|part| part.contains_zero() && !part.is_exact_zero()).count();
            let is_accurate =
                parts().all(|part| part.is_finite() && (part.contains_zero() || part.accuracy() >= precision as f64));
            if is_accurate && (zeros == 0 || (last_zeros == Some(zeros) && working >= zero_bits)) {
                values.iter_mut().flatten().for_each(|value| *value = value.with_precision(precision));
                return Ok(values);
            }
            if working > MAX_BITS {
                return Err(Stop::Limit(match parts().all(Real::is_finite) {
                    true => "rounding errors swamp these coefficients".into(),
                    false => "a constant is too large or too small: its exponent may have at most 8 digits".into(),
                }));
            }
            (working, last_zeros) = (2 * working + 2 * length as u64, Some(zeros));
        }
    }

    /// The values of the irrational constants. It also finds the order of evaluation, by a short modular run with
    /// arbitrary residues for them.
    pub(super) fn constants(
        &mut self,
        roots: &[usize],
        precision: u64,
        budget: &Budget,
    ) -> Result<HashMap<Id, Complex>, Stop> {
        self.residues(roots, &[1], 0..1, budget)?;
        let numbers =
            self.system.reachable(&self.roots).into_iter().filter(|&id| matches!(self.system[id], Node::Number(_)));
        numbers.map(|id| Ok((id, value_of(&self.system, id, precision, budget)?))).collect()
    }

    /// The coefficients in ball arithmetic at one working precision, with no factorials.
    pub fn balls(
        &mut self,
        roots: &[usize],
        sizes: &[usize],
        precision: u64,
        budget: &Budget,
    ) -> Result<Vec<Vec<Complex>>, Stop> {
        let length = sizes.last().map_or(1, |last| last + 1);
        if length - 1 > MAX_LENGTH {
            return Err(Stop::Limit(format!(
                "a formula with irrational constants is expanded up to size {MAX_LENGTH}"
            )));
        }
        self.prepare(roots, length, 1, budget)?;
        let constants = self.constants(roots, precision, budget)?;
        let Some(solved) = &self.solved else { return Ok(Vec::new()) };
        let lengths = solved.circuit.lengths(roots, length);
        budget.afford(solved.circuit.cost_in_balls(&lengths, precision), ValuesUpTo(length - 1), INSTEAD)?;
        let mut balls = Balls { circuit: &solved.circuit, constants: &constants, precision, values: Vec::new() };
        balls.solve(&lengths, |index| solved.order(index), budget)?;
        Ok(roots
            .iter()
            .map(|&root| sizes.iter().map(|&n| balls.values[solved.circuit.roots[root]][n].clone()).collect())
            .collect())
    }
}

/// The value of a node that is a `Number`.
pub fn value_of(
    system: &std::sync::Arc<luo_system::System>,
    id: Id,
    precision: u64,
    budget: &Budget,
) -> Result<Complex, Stop> {
    let coefficient = |of: Id, degree: usize| {
        Ok(Table::new(system.clone(), vec![of], Scaling::Plain)
            .balls(&[0], &[degree], precision, budget)?
            .remove(0)
            .remove(0))
    };
    let constant = |of: Id| {
        coefficient(of, 0).map(|value: Complex| if value.im.contains_zero() { value.re.into() } else { value })
    };
    match system[id] {
        Node::Number(Number::Pi) => Ok(Real::pi(precision).into()),
        Node::Number(Number::I) => Ok(Complex::root_of_unity(1, 4, precision)),
        Node::Number(Number::Exp(of)) => constant(of).map(|value| value.exp()),
        Node::Number(Number::Log(of)) => constant(of).map(|value| value.ln()),
        Node::Number(Number::Inverse(of)) => constant(of).map(|value| value.recip()),
        Node::Number(Number::LambertW(of)) => constant(of).map(|value| value.re.lambert_w().into()),
        Node::Number(Number::Coefficient(of, degree)) => coefficient(of, degree).map(|value| value.re.into()),
        _ => constant(id),
    }
}
