//! How far a form is from a true value, and whether a run of such errors is as its O-term says. All are in bits.

use crate::form::Form;
use crate::scale::Monomial;
use luo_numbers::Real;

/// The error must be this far below the last term shown, which confirms the sign and the first digit of that term.
pub(super) const BELOW_SHOWN: f64 = -4.0;

/// An error that is exponentially small must fall at least like this power of 1/n, relative to the last term. That is
/// enough to show that the next term is missing, and asks little of a pole close behind.
const CHECKED_BEYOND: i64 = 2;

/// An error is measured only if it is this far above its radius, which the value's own rounding would not reach.
const RESOLVED: f64 = 8.0;
/// One that is not, and is this far below the first term, is past the 15 digits that are usually shown.
const ALL_DIGITS: f64 = 56.0;

/// A missing term makes the error gain on the O-term at each doubling of n: by ½ bit for a factor √n, by ⅕ for one
/// of log n near n = 200. A gain below this is none of those.
const STEADY: f64 = 0.1;
/// A gain up to this is allowed if it is dying down: where the ratio tends to c(1 − d/n^θ) with θ ≥ ⅓, each gain is
/// at most 2^(−⅓) of the one before.
const PASSING: f64 = 0.6;
const DYING_DOWN: f64 = 0.8;

/// At one size: the error relative to the last term shown, to the O-term, and to the first term.
#[derive(Clone, Copy)]
pub(super) struct Errors {
    pub(super) to_shown: f64,
    pub(super) to_order: f64,
    pub(super) to_first: f64,
}

impl Errors {
    pub(super) const NONE: Self =
        Self { to_shown: f64::NEG_INFINITY, to_order: f64::NEG_INFINITY, to_first: f64::NEG_INFINITY };

    pub(super) fn worst(self, other: Self) -> Self {
        let worse = |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::INFINITY } else { a.max(b) };
        Self {
            to_shown: worse(self.to_shown, other.to_shown),
            to_order: worse(self.to_order, other.to_order),
            to_first: worse(self.to_first, other.to_first),
        }
    }

    pub(super) fn of(form: Option<&Form>, terms: usize, n: usize, exact: &Real) -> Self {
        let Some(form) = form.filter(|form| !form.real_terms().is_empty()) else {
            return if exact.is_exact_zero() { Self::NONE } else { Self { to_shown: f64::INFINITY, ..Self::NONE } };
        };
        let log = Real::integer(n as i64, form.growth.precision()).ln();
        let (front, shown) = (form.front(n, &log), form.real_terms());
        let (mut value, mut remainder) = (exact / &front, form.remainder(CHECKED_BEYOND).at(&log).abs());
        for minor in &form.minor {
            let share = minor.front(n, &log) / &front;
            value = value - minor.at(&log) * &share;
            remainder =
                minor.series.order().map_or(remainder.clone(), |order| remainder + order.at(&log).abs() * share);
        }
        let size = |index: usize| (shown[index].0.at(&log) * shown[index].1).abs().log2_upper();
        if form.series.order().is_some_and(Monomial::is_slow) && shown.len() > 1 {
            // A series in 1/log n diverges at any size within reach. Stopped before its least term, it errs by about
            // that: by at most 4 times it and half of the whole, or else by at most 1/32 of the whole.
            let least = (1..shown.len()).min_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(1);
            let error =
                (value - form.map(|series| series.truncated(Some(shown[least].0.clone()))).at(&log)).log2_upper();
            let excess = (error - size(least) - 2.0).max(error - size(0) + 1.0).min(error - size(0) + 5.0);
            return Self { to_shown: excess + BELOW_SHOWN, ..Self::NONE };
        }
        let error = value - form.at(&log);
        let (to_shown, to_first) =
            (error.log2_upper() - size(terms.min(shown.len()) - 1), error.log2_upper() - size(0));
        if !error.is_finite() || error.log2_upper() < error.log2_radius() + RESOLVED {
            // A term below the rounding of the earlier ones cannot be tested, and all that can be has been.
            return Self { to_shown: to_shown.min(to_first + ALL_DIGITS), ..Self::NONE };
        }
        Self { to_shown, to_order: error.log2_upper() - remainder.log2_upper(), to_first }
    }
}

/// Whether errors relative to an O-term, at n/4, n/2 and n, are those of a ratio that stays bounded.
pub(super) fn stays_bounded([first, before, now]: [f64; 3]) -> bool {
    let gain = now - before;
    now == f64::NEG_INFINITY || gain <= STEADY || (gain <= PASSING && gain <= DYING_DOWN * (before - first))
}

/// Sizes of one class at which to measure the error near n. Since an error may pass through 0 there are several:
/// next to each other, and where it swings slowly, spread over the quarter below n.
pub(super) fn members(n: usize, (residue, period): (usize, usize), together: usize, oscillates: bool) -> Vec<usize> {
    let starts = (0..if oscillates { 8 } else { 1 }).map(|step| n - step * n / 32);
    let sizes = starts.flat_map(|start| (0..together).map(move |i| (start / period + i) * period + residue));
    // The scale has log log n.
    sizes.map(|n| if n < 3 { n + 3 * period } else { n }).collect()
}

/// The most classes checked. A fault in one singularity shows in nearly all of them.
const CLASSES: usize = 24;

/// The classes to check, spread over the period.
pub(super) fn residues(period: usize) -> impl Iterator<Item = usize> {
    (0..period.min(CLASSES))
        .map(move |i| if period <= CLASSES { i } else { i * (period / CLASSES) + i % (period / CLASSES) })
}
