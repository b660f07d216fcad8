//! Coefficients as balls, whether or not they are rational.

use super::cost::{INSTEAD, Values};
use super::{Scaling, Table};
use crate::balls::Balls;
use luo_numbers::{Budget, Complex, Real, Stop};
use luo_system::{Id, Node, Number};
use std::collections::HashMap;

/// Ball arithmetic is quadratic in the length.
const MAX_LENGTH: usize = 20_000;

impl Table {
    /// Whether the system has no constants but rationals and i, so that its real series have rational coefficients.
    pub fn is_rational(&self) -> bool {
        self.system
            .reachable(&self.roots)
            .into_iter()
            .all(|id| !matches!(&self.system[id], Node::Number(number) if *number != Number::I))
    }

    /// Like `coefficients`, to about this many bits. A coefficient that cannot be told from 0 is given as 0.
    pub fn reals(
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
        let (mut working, mut last_zeros) = (precision + 64, None);
        loop {
            let values = self.balls(roots, sizes, working, budget)?;
            let parts = || values.iter().flatten().map(|value| &value.re);
            // A true 0 is still in its ball at twice the precision; a small number soon leaves it.
            let zeros = parts().filter(|part| part.contains_zero() && !part.is_exact_zero()).count();
            let is_accurate =
                parts().all(|part| part.is_finite() && (part.contains_zero() || part.accuracy() >= precision as f64));
            if is_accurate && (zeros == 0 || last_zeros == Some(zeros)) {
                let real = |value: &Complex| {
                    if value.re.contains_zero() { Real::ZERO } else { value.re.with_precision(precision) }
                };
                return Ok(values.iter().map(|series| series.iter().map(real).collect()).collect());
            }
            if working > 1 << 16 {
                return Err(Stop::Limit("rounding errors swamp these coefficients".into()));
            }
            (working, last_zeros) = (2 * working + 2 * sizes.last().map_or(0, |&n| n as u64), Some(zeros));
        }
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
        // The order of evaluation comes from a short modular run, with arbitrary residues for the constants.
        self.residues(roots, &[1], 0..1, budget)?;
        let numbers =
            self.system.reachable(&self.roots).into_iter().filter(|&id| matches!(self.system[id], Node::Number(_)));
        let constants: HashMap<Id, Complex> =
            numbers.map(|id| Ok((id, value_of(&self.system, id, precision, budget)?))).collect::<Result<_, Stop>>()?;
        let Some(solved) = &self.solved else { return Ok(Vec::new()) };
        let lengths = solved.circuit.lengths(roots, length);
        budget.afford(solved.circuit.cost_in_balls(&lengths, precision), Values(length - 1), INSTEAD)?;
        let mut balls = Balls { circuit: &solved.circuit, constants: &constants, precision, values: Vec::new() };
        balls.solve(&lengths, |index| solved.orders[index].get().cloned().unwrap_or_default(), budget)?;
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
        Node::Number(Number::Coefficient(of, degree)) => coefficient(of, degree).map(|value| value.re.into()),
        _ => constant(id),
    }
}
