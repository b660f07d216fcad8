//! A circuit solved in ball arithmetic, term by term, for formulas with irrational constants. O(n²) operations.

use crate::circuit::{Circuit, Gate, GateId, Multiplier, at_degree};
use crate::schedule;
use luo_numbers::{Budget, Complex, Real, Stop};
use luo_system::Id;
use std::collections::HashMap;

pub(crate) struct Balls<'a> {
    pub(crate) circuit: &'a Circuit,
    pub(crate) constants: &'a HashMap<Id, Complex>,
    pub(crate) precision: u64,
    pub(crate) values: Vec<Vec<Complex>>,
}

impl Balls<'_> {
    /// `order` gives the order of evaluation in each recursive component.
    pub(crate) fn solve(
        &mut self,
        lengths: &[usize],
        order: impl Fn(usize) -> Vec<GateId>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.values = lengths.iter().map(|&length| vec![Complex::ZERO; length]).collect();
        budget.begin(lengths.iter().sum::<usize>() as u64);
        for (index, component) in self.circuit.components.iter().enumerate() {
            let (is_recursive, length) = (self.circuit.is_recursive(component), lengths[component[0]]);
            let order = if is_recursive { order(index) } else { component.clone() };
            if is_recursive && length > 0 {
                let set = |this: &mut Self, gate: GateId, new: Complex| {
                    !(std::mem::replace(&mut this.values[gate][0], new.clone()) - new).contains_zero()
                };
                schedule::constant_terms(
                    self.circuit,
                    component,
                    budget,
                    self,
                    |this, gate| this.coefficient(gate, 0),
                    set,
                )?;
            }
            for n in usize::from(is_recursive)..length {
                budget.check()?;
                budget.advance(component.len() as u64);
                order.iter().for_each(|&gate| self.values[gate][n] = self.coefficient(gate, n));
            }
        }
        Ok(())
    }

    fn coefficient(&self, gate: GateId, n: usize) -> Complex {
        let number = |value: &malachite::Rational| Real::from_rational(value, self.precision);
        let at = |gate: GateId, n: usize| self.values[gate].get(n).unwrap_or(const { &Complex::ZERO });
        let sum = |terms: &mut dyn Iterator<Item = Complex>| terms.fold(Complex::ZERO, |sum, term| sum + term);
        match &self.circuit.gates[gate] {
            Gate::One => Complex::integer((n == 0).into(), self.precision),
            Gate::Linear(terms) => sum(&mut terms
                .iter()
                .filter(|t| t.shift <= n)
                .map(|t| at(t.gate, n - t.shift).scaled(&number(&t.coefficient)))),
            Gate::Product(a, b) => Complex::dot((0..=n).map(|i| (at(*a, i), at(*b, n - i))), self.precision),
            Gate::Scale(of, multiplier, degree) => match (multiplier, degree.at(n)) {
                (Multiplier::Point(offset), degree) => at(*of, n).mul_int(degree as i64 - *offset as i64),
                (Multiplier::Unpoint(offset), degree) if degree > *offset => {
                    at(*of, n).div_int((degree - offset) as i64)
                }
                (Multiplier::Window(degrees), degree) if degrees.contains(degree as u64) => at(*of, n).clone(),
                (Multiplier::Divide(by), degree) => match at_degree(by, degree) {
                    zero if zero == 0 => Complex::ZERO,
                    divisor => at(*of, n).scaled(&number(&divisor.into()).recip()),
                },
                (Multiplier::Number(id), _) => at(*of, n) * &self.constants[id],
                (Multiplier::ImaginaryUnit, _) => at(*of, n) * Complex::root_of_unity(1, 4, 64),
                _ => Complex::ZERO,
            },
            Gate::Spread(terms) => sum(&mut terms
                .iter()
                .filter(|(_, k, _)| n.is_multiple_of(*k))
                .map(|(c, k, of)| at(*of, n / k).scaled(&number(c)))),
            Gate::Polya(of, weights) => sum(&mut (2..=n)
                .filter(|&k| n.is_multiple_of(k))
                .map(|k| at(*of, n / k).scaled(&number(&weights.at(k as u64))))),
            Gate::ShiftDown(of, k) => at(*of, n + k).clone(),
            Gate::Unit(of) if n == 0 => at(*of, 0).recip(),
            Gate::Fold(of, k) => sum(&mut (n * k..(n + 1) * k).map(|index| at(*of, index).clone())),
            Gate::Section(of, k) => at(*of, n * k).clone(),
            Gate::Unit(_) => Complex::ZERO,
        }
    }
}
