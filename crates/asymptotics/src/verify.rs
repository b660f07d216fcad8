//! Holds an expansion against exact coefficients.
//!
//! With all the terms computed, which are more than those shown, the error at n must be a small part of the last term
//! shown, and must have fallen since n/2 as fast as the O-term says. A second singularity close behind the first
//! spoils this at small sizes, so n doubles until it holds, or until a limit.

use crate::answer::{Check, Class};
use crate::classes::Forms;
use crate::driver::Statistic;
use crate::form::Form;
use crate::{Outcome, give_up};
use luo_numbers::{Budget, Real};
use luo_series::Table;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Factorial;

/// A singularity is close behind the dominant one if the ratio of their radii is above this.
pub(crate) const CLOSE: f64 = 0.95;

pub(crate) const DISAGREES: &str = "the expansion found does not yet agree with the exact values";

/// The most classes checked, spread over the period.
const CLASSES: usize = 24;

/// Consecutive members of a class checked at each size, since the error may pass through 0.
const SAMPLES: usize = 3;

/// An error that is exponentially small must fall at least like this power of 1/n, relative to the last term.
const CHECKED_BEYOND: i64 = 2;

/// An error this many bits below the first term is beyond the digits that are usually shown.
const ALL_DIGITS: f64 = 56.0;
/// So many coefficients of intermediate series take a fraction of a second.
const CHEAP_STEPS: u64 = 3_000_000;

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

impl Exact<'_> {
    /// The statistic at sizes that increase; 0 where there is no input.
    pub(crate) fn values(&mut self, sizes: &[usize], precision: u64, budget: &Budget) -> Outcome<Vec<Real>> {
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

    pub(crate) fn has_negative_values(&mut self, budget: &Budget) -> Outcome<bool> {
        Ok(self.values(&Vec::from_iter(0..64), 64, budget)?.iter().any(Real::is_negative))
    }

    /// Whether checking may go on to this size: always up to a point, and further for a system that is cheap.
    fn allows(&self, size: usize, steps_before: u64) -> bool {
        if !self.table.is_rational() {
            return size <= 1024;
        }
        size <= (if self.labelled { 4096 } else { 8192 }).max(4 * self.start)
            || (size <= 1 << 20 && self.table.steps() - steps_before < CHEAP_STEPS)
    }
}

/// At one size: log₂ of the error relative to the last term shown, to the O-term, and to the first term.
#[derive(Clone, Copy)]
struct Errors {
    to_shown: f64,
    to_order: f64,
    to_first: f64,
}

const NONE: Errors = Errors { to_shown: f64::NEG_INFINITY, to_order: f64::NEG_INFINITY, to_first: f64::NEG_INFINITY };

fn errors(form: Option<&Form>, terms: usize, n: usize, exact: &Real) -> Errors {
    let Some(form) = form.filter(|form| !form.real_terms().is_empty()) else {
        return if exact.is_exact_zero() { NONE } else { Errors { to_shown: f64::INFINITY, ..NONE } };
    };
    let log = Real::integer(n as i64, form.growth.precision()).ln();
    let error = exact / form.front(n, &log) - form.at(n, &log);
    let shown = form.real_terms();
    let size = |index: usize| (shown[index].0.at(&log) * shown[index].1).abs().log2_upper();
    if form.series.order().is_some_and(|order| order.log.as_integer().is_none_or(|log| log < 0) || order.loglog != 0)
        && shown.len() > 1
    {
        // A series in 1/log n diverges at any size within reach. Stopped before its least term, it errs by about that.
        let least = (1..shown.len()).min_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(1);
        let partial = form.map(|series| series.truncated(Some(shown[least].0.clone()))).at(n, &log);
        let error = (exact / form.front(n, &log) - partial).log2_upper();
        return Errors {
            to_shown: (error - size(least) - 6.0).max(error - size(0) - 2.0).min(error - size(0) + 1.0),
            ..NONE
        };
    }
    let to_shown = error.log2_upper() - size(terms.min(shown.len()) - 1);
    if error.log2_upper() < error.log2_radius() + 8.0 {
        // A term below the rounding of the earlier ones cannot be tested, and all that can be has been.
        return Errors { to_shown: to_shown.min(error.log2_upper() - size(0) + ALL_DIGITS), ..NONE };
    }
    Errors {
        to_shown,
        to_order: error.log2_upper() - form.remainder(CHECKED_BEYOND).at(&log).abs().log2_upper(),
        to_first: error.log2_upper() - size(0),
    }
}

pub(crate) fn verify(
    forms: &Forms,
    terms: usize,
    exact: &mut Exact,
    precision: u64,
    budget: &Budget,
) -> Outcome<Check> {
    let period = forms.len();
    let residues: Vec<usize> = (0..period.min(CLASSES))
        .map(|i| if period <= CLASSES { i } else { i * (period / CLASSES) + i % (period / CLASSES) })
        .collect();
    // Members of a long period are too far apart to count as one size.
    let has_waves = forms.iter().flatten().any(|form| !form.waves.is_empty());
    let samples = if has_waves {
        8 * SAMPLES
    } else if period * SAMPLES * 8 <= exact.start {
        SAMPLES
    } else {
        1
    };
    let mut size = exact.start.max(2 * period);
    let mut history: Vec<Vec<Errors>> = Vec::new();
    let (mut at, steps_before) = (size / 4, exact.table.steps());
    loop {
        let members = |residue: usize| {
            (0..samples)
                .map(move |i| (at / period + i) * period + residue)
                .map(move |n| if n < 3 { n + 3 * period } else { n })
        };
        let mut sizes: Vec<usize> = residues.iter().flat_map(|&residue| members(residue)).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let values = exact.values(&sizes, precision, budget)?;
        let worst = |&residue: &usize| {
            let each = members(residue).map(|n| {
                errors(forms[residue].as_ref(), terms, n, &values[sizes.binary_search(&n).unwrap_or_default()])
            });
            each.fold(NONE, |a, b| Errors {
                to_shown: a.to_shown.max(b.to_shown),
                to_order: a.to_order.max(b.to_order),
                to_first: a.to_first.max(b.to_first),
            })
        };
        history.push(residues.iter().map(worst).collect());
        if let [.., first, before, now] = history.as_slice() {
            if before.iter().zip(now).all(|(before, now)| now.to_shown < -4.0 && now.to_order <= before.to_order + 0.6)
            {
                let close_behind = (0..now.len())
                    .filter_map(|i| geometric_ratio([first[i], before[i], now[i]], size))
                    .reduce(f64::max);
                return Ok(Check { size, close_behind, onset: 0.0 });
            }
            if size > 4 * period && !exact.allows(2 * size, steps_before) {
                return give_up(format!("{DISAGREES} at size {size}; another singularity may be very close behind"));
            }
            size *= 2;
        }
        at = size >> 2usize.saturating_sub(history.len());
    }
}

/// The ratio q, if the errors at n/4, n/2 and n fall like q^n with q near 1.
fn geometric_ratio(errors: [Errors; 3], n: usize) -> Option<f64> {
    let [first, before, now] = errors.map(|errors| errors.to_first);
    // With an error of c·n^a·q^n, the second difference of its logarithm over doublings leaves only q.
    let curvature = (now - before) - (before - first);
    let outruns_order = errors[1].to_order < errors[0].to_order - 0.7 && errors[2].to_order < errors[1].to_order - 1.5;
    Some((curvature / (n as f64 / 4.0)).exp2()).filter(|ratio| curvature < -0.7 && outruns_order && *ratio > CLOSE)
}

/// The same for classes that are formulas: the error must be small, and falling as its O-term does.
pub(crate) fn verify_formulas(classes: &[Class], exact: &mut Exact, precision: u64, budget: &Budget) -> Outcome<Check> {
    let (mut last, mut before) = (f64::INFINITY, f64::INFINITY);
    for size in std::iter::successors(Some(exact.start), |size| Some(2 * size)).take(5) {
        let sizes = Vec::from_iter(size..size + classes.len());
        let (mut relative, mut to_order) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for (&n, exact) in sizes.iter().zip(exact.values(&sizes, precision, budget)?) {
            let class = &classes[n % classes.len()];
            let value = |formula| class.evaluate(formula, n as u64, precision).unwrap_or(Real::ZERO);
            let error = (value(&class.formula) - &exact).log2_upper();
            if !exact.is_exact_zero() || class.error.is_some() {
                relative = relative.max(error - exact.log2_upper());
                to_order = to_order
                    .max(error - class.error.as_ref().map_or(f64::NEG_INFINITY, |order| value(order).log2_upper()));
            }
        }
        let is_zero = relative == f64::NEG_INFINITY && classes.iter().all(|class| class.error.is_none());
        if is_zero || last.is_finite() && relative < last && relative < -2.0 && to_order < before.max(4.0) {
            return Ok(Check { size, close_behind: None, onset: 0.0 });
        }
        (last, before) = (relative, to_order + 0.5);
    }
    give_up("the saddle-point estimate does not agree with the exact values")
}
