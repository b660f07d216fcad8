//! Holds a guess against the equations, far beyond the terms that it was guessed from.
//!
//! A sparse series has few terms to contradict a guess, and the k-th power of a relation that is true to size n is
//! true to size kn. So the size grows with the horizon of the system and with the degree of the relation.

use crate::expression::system_of;
use crate::table;
use luo_notation::Formula;
use luo_numbers::{Budget, Stop};
use luo_polynomials::Polynomial;
use luo_series::Table;
use luo_system::{Id, System};

const FAR: usize = 4096;
/// The far check may take this part of the time limit, and stops earlier where it would not fit.
const SHARE: usize = 200;

/// The series that a guess is about.
#[derive(Clone, Copy)]
pub(crate) struct Original<'a> {
    pub(crate) system: &'a System,
    pub(crate) root: Id,
    /// A size by which every atom and bound of the system has had its effect.
    pub(crate) horizon: usize,
    pub(crate) budget: &'a Budget,
}

impl Original<'_> {
    /// A test at the largest affordable length above `done`; true if there is none.
    fn holds_far(
        self,
        done: usize,
        degree: usize,
        mut test: impl FnMut(usize) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let _share = self.budget.share(SHARE);
        let mut length = FAR.max(4 * degree * self.horizon);
        while length > done {
            match test(length) {
                Err(Stop::Costly { .. } | Stop::Limit(_)) => length /= 2,
                other => return other,
            }
        }
        Ok(true)
    }

    /// Whether a formula has the first `count` coefficients of the series, and then the later ones modulo primes.
    pub(crate) fn equals(self, formula: &Formula, count: usize) -> Result<bool, Stop> {
        let budget = self.budget;
        let Some((system, root)) = system_of(formula, budget) else { return budget.check().map(|()| false) };
        let (mut guess, mut truth) = (table(system, root), table(self.system.clone(), self.root));
        let sizes = Vec::from_iter(0..count);
        let values = |table: &mut Table| table.reals(&[0], &sizes, 200, budget).map(|mut all| all.remove(0));
        if !values(&mut guess)?.iter().zip(values(&mut truth)?).all(|(a, b)| (a - b).contains_zero()) {
            return Ok(false);
        }
        if !guess.is_rational() || !truth.is_rational() {
            return Ok(true);
        }
        self.holds_far(count, 2, |length| {
            Ok(truth.fingerprint(0, length, budget)? == guess.fingerprint(0, length, budget)?)
        })
    }

    /// Whether Σ Pₖ(z) yᵏ, which the first `count` coefficients of the series make 0, stays 0.
    pub(crate) fn is_root_of(self, polynomial: &[Polynomial], count: usize) -> Result<bool, Stop> {
        let (mut system, mut value) = (self.system.clone(), Id::ZERO);
        for coefficient in polynomial.iter().rev() {
            let mut terms: Vec<_> = coefficient.iter().zip(0..).map(|(c, k)| (c.into(), system.z(k))).collect();
            terms.push((1.into(), system.product([value, self.root])));
            value = system.linear(terms);
        }
        let mut values = table(system, value);
        self.holds_far(count, polynomial.len(), |length| Ok(values.support(0, length, self.budget)?.is_empty()))
    }
}
