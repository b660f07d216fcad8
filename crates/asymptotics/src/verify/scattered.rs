//! The checks of a sequence that has no system, at sizes scattered over a few doublings.

use super::errors::Errors;
use super::far::FIT_ERROR;
use crate::answer::{Check, Class};
use crate::failure::{Failure, Outcome, give_up};
use crate::form::Forms;
use crate::scheme::Oracle;
use luo_numbers::Stop;

const PRECISION: u64 = 256;
/// So many sizes stand for the doubling below each one.
const PLACES: u64 = 24;
/// An error that follows the digits of n may be this many bits larger at some sizes than at the ones seen before.
const ALLOWED_RISE: f64 = 1.5;

/// The golden ratio spreads them over every period and every pattern of digits.
fn below(size: u64) -> Vec<u64> {
    let share = |k: u64| (k as f64 * 0.618_033_988_749_895).fract();
    let mut sizes: Vec<u64> = (0..PLACES).map(|k| (size as f64 * (-share(k)).exp2()) as u64 - k % 2).collect();
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

/// Whether the error of a class that swings keeps to its O-term at the last of some sizes, as it did at the others.
pub(crate) fn scattered(class: &Class, sizes: &[u64], oracle: &mut dyn Oracle) -> Outcome<Check> {
    let (mut usual, mut worst) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
    for &size in sizes {
        (usual, worst) = (usual.max(worst), f64::NEG_INFINITY);
        let sizes = below(size);
        for (&n, exact) in sizes.iter().zip(oracle.values(&sizes, PRECISION)?) {
            let disagrees = || Failure::Disagrees { size: size as usize };
            let error = class.value(n, PRECISION).ok_or_else(disagrees)? - exact;
            let order = class.error.as_ref().and_then(|order| class.evaluate(order, n, PRECISION));
            if !error.contains_zero() {
                worst = worst.max(error.log2_upper() - order.ok_or_else(disagrees)?.log2_upper());
            }
        }
    }
    let size = luo_numbers::index(sizes[sizes.len() - 1]);
    if worst > usual + ALLOWED_RISE { Err(Failure::Disagrees { size }) } else { Ok(Check::at(size)) }
}

/// Refuses a fit that later values do not bear out, and gives the last size that was within reach.
pub(crate) fn fit_holds(forms: &Forms, fitted: usize, oracle: &mut dyn Oracle) -> Outcome<usize> {
    for size in [2 * fitted, 4 * fitted] {
        let sizes = below(size as u64);
        let values = match oracle.values(&sizes, PRECISION) {
            Err(Stop::Costly { .. } | Stop::Limit(_)) => return Ok(size / 2),
            values => values?,
        };
        let is_wrong = |(&n, value)| {
            Errors::of(forms[n as usize % forms.len()].as_ref(), 1, n as usize, value).to_first > FIT_ERROR
        };
        if sizes.iter().zip(&values).any(is_wrong) {
            return give_up(format!("what fits its first values is wrong near size {size}"));
        }
    }
    Ok(4 * fitted)
}
