//! Terms c · gⁿ nᵃ (log n)ᵇ, and the leading ones of series that a theorem asks about.

use crate::answer::{Expansion, StandardTerm, Status};
use crate::driver::expand;
use crate::request::{Request, Statistic};
use luo_notation::{Formula, Function};
use luo_numbers::{Budget, Real, Stop};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use std::cmp::Ordering;
use std::sync::Arc;

/// Exponents that are closer than this are one.
const SAME: f64 = 1e-9;
const PRECISION: u64 = 320;

/// log g, a and b.
#[derive(Clone, Debug)]
pub(super) struct Order(pub(super) [Real; 3]);

impl Order {
    pub(super) fn of(term: &StandardTerm) -> Self {
        let value = |formula: &Formula| formula.evaluate(PRECISION, &[]).expect("an exponent is a number");
        Self([term.growth.ln(), value(&term.n_power), value(&term.log_power)])
    }

    /// nᵃ (log n)ᵇ, for exponents that a double holds exactly.
    pub(super) fn plain(a: f64, b: f64) -> Self {
        Self([0.0, a, b].map(|exponent| Real::from_f64(exponent, PRECISION)))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|at| &self.0[at] + &other.0[at]))
    }

    pub(super) fn pow(&self, above: i64, below: i64) -> Self {
        Self(self.0.each_ref().map(|exponent| exponent.mul_int(above).div_int(below)))
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let gap = self.0.iter().zip(&other.0).map(|(a, b)| (a - b).to_f64()).find(|gap| gap.abs() > SAME);
        gap.map_or(Ordering::Equal, |gap| gap.total_cmp(&0.0))
    }

    pub(super) fn is(&self, a: f64, b: f64) -> bool {
        self.compare(&Self::plain(a, b)).is_eq()
    }

    pub(super) fn exponential(&self) -> Self {
        Self([self.0[0].clone(), Real::ZERO, Real::ZERO])
    }

    /// The same without its exponential.
    pub(super) fn subexponential(&self) -> Self {
        Self([Real::ZERO, self.0[1].clone(), self.0[2].clone()])
    }

    pub(super) fn formula(&self, coefficient: &Real) -> Formula {
        let (n, [rate, a, b]) = (Formula::symbol("n"), &self.0);
        let exponent = |value: &Real| value.small_fraction(1000).map_or(Formula::Real(value.clone()), Formula::Exact);
        let factors = [
            (rate, Formula::Real(rate.exp()).pow(n.clone())),
            (a, n.clone().pow(exponent(a))),
            (b, Function::Log.of(n).pow(exponent(b))),
        ];
        let factors = factors.into_iter().filter(|(own, _)| own.to_f64().abs() > SAME).map(|(_, factor)| factor);
        Formula::product([Formula::Real(coefficient.clone())].into_iter().chain(factors))
    }
}

/// The expansion of a statistic of some series, which need have no names and no table yet.
pub fn expand_roots(request: &Request, budget: &Budget) -> Result<Expansion, Stop> {
    let mut system = System::clone(request.system);
    let named = |(&root, position): (&Id, usize)| {
        let unknown = system.declare(Some(format!("series {position}")), String::new());
        system.define(unknown, root);
        unknown
    };
    let roots = Vec::from_iter(request.roots.iter().zip(1..).map(named));
    let (system, roots) = system.simplified(&roots);
    let (system, roots) = (&Arc::new(system), &roots);
    let scaling = if request.labelled { Scaling::Factorial } else { Scaling::Plain };
    expand(&Request { system, roots, ..*request }, &mut Table::new(system.clone(), roots.clone(), scaling), budget)
}

/// The first term for each class of sizes; `None` where that is 0.
pub(super) type Leading = Vec<Option<(Real, Order)>>;

/// Asks for first terms, in systems of one kind of object.
#[derive(Clone, Copy)]
pub(super) struct Asker<'a> {
    pub(super) labelled: bool,
    pub(super) digits: usize,
    pub(super) budget: &'a Budget,
}

impl Asker<'_> {
    /// Of counts, a mean or a variance, by the number of roots. `None` unless it is derived.
    pub(super) fn expansion(self, system: &System, roots: &[Id]) -> Result<Option<Expansion>, Stop> {
        let (system, Self { labelled, digits, budget }) = (&Arc::new(system.clone()), self);
        let statistic = [Statistic::Count, Statistic::Mean, Statistic::Variance][roots.len() - 1];
        match expand_roots(
            &Request { system, roots, labelled, may_have_signs: false, statistic, terms: 1, digits },
            budget,
        ) {
            Err(Stop::Interrupted) => Err(Stop::Interrupted),
            found => Ok(found.ok().filter(|found| found.status == Status::Derived)),
        }
    }

    pub(super) fn leading(self, system: &System, roots: &[Id]) -> Result<Option<Leading>, Stop> {
        let first = |terms: &Vec<StandardTerm>| terms.first().map(|term| (term.coefficient.clone(), Order::of(term)));
        Ok(self
            .expansion(system, roots)?
            .and_then(|found| found.classes.iter().map(|class| class.terms.as_ref().map(first)).collect()))
    }

    /// The one first term that all the classes have, of those that have any.
    pub(super) fn common(self, system: &System, roots: &[Id]) -> Result<Option<(Real, Order)>, Stop> {
        let all = Vec::from_iter(self.leading(system, roots)?.into_iter().flatten().flatten());
        let is_first = |(c, order): &(Real, Order)| (c - &all[0].0).contains_zero() && order.compare(&all[0].1).is_eq();
        Ok(all.first().filter(|_| all.iter().all(is_first)).cloned())
    }
}
