//! The true values of a statistic.

use crate::failure::Outcome;
use crate::request::Statistic;
use crate::scheme::Oracle;
use luo_numbers::{Budget, Real};
use luo_series::Table;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Factorial;

/// Checking may always go on to these sizes, at which a typical system takes about a second. Labelled counts have
/// more digits, and irrational coefficients take quadratic time.
const UNLABELLED_SIZE: usize = 8192;
const LABELLED_SIZE: usize = 4096;
const IRRATIONAL_SIZE: usize = 1024;
/// So many coefficients of intermediate series take a fraction of a second, up to a size whose values are still quick to rebuild.
const CHEAP_STEPS: u64 = 3_000_000;
const CHEAP_SIZE: usize = 1 << 20;

/// The exact values of a statistic.
pub(crate) struct Exact<'a> {
    pub(crate) table: &'a mut Table,
    pub(crate) statistic: Statistic,
    /// Which root a count is of.
    pub(crate) root: usize,
    pub(crate) labelled: bool,
    /// The size at which checking starts.
    pub(crate) start: usize,
}

/// What an expansion is held against.
pub(crate) trait Truth {
    /// At sizes that increase; 0 where there is no input.
    fn values(&mut self, sizes: &[usize], precision: u64, budget: &Budget) -> Outcome<Vec<Real>>;

    /// The size at which checking starts.
    fn start(&self) -> usize;

    /// A measure of the work done so far.
    fn steps(&self) -> u64 {
        0
    }

    /// Whether checking may go on to this size, if it began after so many steps.
    fn allows(&self, size: usize, _steps_before: u64) -> bool {
        size <= UNLABELLED_SIZE.max(4 * self.start())
    }
}

/// The values of a sequence, and the size at which checking starts.
pub(crate) struct Given<'a>(pub(crate) &'a mut dyn Oracle, pub(crate) usize);

impl Truth for Given<'_> {
    fn values(&mut self, sizes: &[usize], precision: u64, _: &Budget) -> Outcome<Vec<Real>> {
        Ok(self.0.values(&Vec::from_iter(sizes.iter().map(|&n| n as u64)), precision)?)
    }

    fn start(&self) -> usize {
        self.1
    }
}

impl Truth for Exact<'_> {
    fn values(&mut self, sizes: &[usize], precision: u64, budget: &Budget) -> Outcome<Vec<Real>> {
        let roots: Vec<usize> = (self.root..self.root + self.statistic.series()).collect();
        if !self.table.is_rational() {
            return Ok(self.table.reals(&roots, sizes, precision, budget)?.remove(0));
        }
        let totals = self.table.coefficients(&roots, sizes, budget)?;
        let value = |(index, &n): (usize, &usize)| {
            let total = |root: usize| Real::from_rational(&totals[root][index], precision);
            match self.statistic {
                Statistic::Count if self.labelled => {
                    total(0) / Real::from_rational(&malachite::Natural::factorial(n as u64).into(), precision)
                }
                Statistic::Count => total(0),
                _ if totals[0][index] == 0 => Real::ZERO,
                Statistic::Mean => total(1) / total(0),
                Statistic::Variance => {
                    let spread: Rational =
                        &totals[2][index] * &totals[0][index] - &totals[1][index] * &totals[1][index];
                    Real::from_rational(&spread, precision) / total(0).pow_int(2)
                }
            }
        };
        Ok(sizes.iter().enumerate().map(value).collect())
    }

    fn start(&self) -> usize {
        self.start
    }

    fn steps(&self) -> u64 {
        self.table.steps()
    }

    /// Whether checking may go on to this size: always up to a point, and further for a system that is cheap.
    fn allows(&self, size: usize, steps_before: u64) -> bool {
        if !self.table.is_rational() {
            return size <= IRRATIONAL_SIZE;
        }
        size <= (if self.labelled { LABELLED_SIZE } else { UNLABELLED_SIZE }).max(4 * self.start)
            || (size <= CHEAP_SIZE && self.table.steps() - steps_before < CHEAP_STEPS)
    }
}

impl Exact<'_> {
    /// The coefficients of one of the series that it is made from.
    pub(crate) fn series(&mut self, root: usize) -> Exact<'_> {
        Exact { table: self.table, statistic: Statistic::Count, root, ..*self }
    }

    pub(crate) fn has_negative_values(&mut self, budget: &Budget) -> Outcome<bool> {
        Ok(self.values(&Vec::from_iter(0..64), 64, budget)?.iter().any(Real::is_negative))
    }
}
