//! A circuit solved in ball arithmetic, term by term, for formulas with irrational constants. O(n²) operations.

use crate::circuit::{Circuit, Gate, GateId, Multiplier};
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
            let is_recursive = self.circuit.is_recursive(component);
            let order = if is_recursive { order(index) } else { component.clone() };
            for n in 0..lengths[component[0]] {
                budget.check()?;
                budget.advance(component.len() as u64);
                // The constant terms are iterated, since the order holds only for the later ones.
                let sweeps = if n == 0 && is_recursive { component.repeat(component.len() + 1) } else { order.clone() };
                sweeps.into_iter().for_each(|gate| self.values[gate][n] = self.coefficient(gate, n));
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
            Gate::Product(a, b) => {
                let pairs = (0..=n).map(|i| (at(*a, i), at(*b, n - i)));
                sum(&mut pairs.filter(|(x, y)| !x.is_exact_zero() && !y.is_exact_zero()).map(|(x, y)| x * y))
            }
            Gate::Scale(of, Multiplier::Point(offset), _) => at(*of, n).mul_int(n as i64 - *offset as i64),
            Gate::Scale(of, Multiplier::Unpoint(offset), _) if n > *offset => at(*of, n).div_int((n - offset) as i64),
            Gate::Scale(of, Multiplier::Window(degrees), _) if degrees.contains(n as u64) => at(*of, n).clone(),
            Gate::Scale(of, Multiplier::Number(id), _) => at(*of, n) * &self.constants[id],
            Gate::Scale(of, Multiplier::ImaginaryUnit, _) => at(*of, n) * Complex::root_of_unity(1, 4, 64),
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
            Gate::Scale(..) | Gate::Unit(_) => Complex::ZERO,
        }
    }
}
