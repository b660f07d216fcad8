//! The check against exact values.
//!
//! With all the terms computed, which are more than those shown, the error at n must be a small part of the last term
//! shown, and must fall as fast as the O-term says. A second singularity close behind the first spoils this at small
//! sizes, so n doubles until it holds, or until a limit.

use super::errors::{BELOW_SHOWN, Errors, members, residues, stays_bounded};
use super::exact::Truth;
use crate::answer::{Check, Class};
use crate::failure::{Failure, Outcome};
use crate::form::{Form, Forms};
use crate::local::radius::CLOSE;
use crate::scale::Depth;
use luo_numbers::{Real, Stop};

/// Consecutive members of a class at each size. Three cannot all be near a zero of a fast wave.
const TOGETHER: usize = 3;

/// A formula in a saddle point has no spare terms, and is only asked to be right to a quarter, in bits.
const ROUGHLY_RIGHT: f64 = -2.0;

/// For each list of sizes, the true values there. `rounds` smaller sizes have been tried.
fn values(
    exact: &mut dyn Truth,
    lists: &[Vec<usize>],
    rounds: usize,
    depth: Depth,
) -> Outcome<Vec<Vec<(usize, Real)>>> {
    let mut sizes = lists.concat();
    sizes.sort_unstable();
    sizes.dedup();
    let values = exact.values(&sizes, depth.precision, depth.budget).map_err(|failure| match failure {
        Failure::Stopped(Stop::Costly { .. }) if rounds >= 3 => {
            Failure::Disagrees { size: 1 << (sizes[sizes.len() - 1] / 2).ilog2() }
        }
        other => other,
    })?;
    let value = |n: &usize| (*n, values[sizes.binary_search(n).expect("every size was asked for")].clone());
    Ok(lists.iter().map(|list| list.iter().map(value).collect()).collect())
}

/// Only the classes that pass a test are checked.
pub(crate) fn near(
    forms: &Forms,
    is_checked: impl Fn(usize) -> bool,
    terms: usize,
    exact: &mut dyn Truth,
    depth: Depth,
) -> Outcome<Check> {
    let (period, oscillates) = (forms.len(), forms.iter().flatten().any(Form::oscillates));
    let residues: Vec<usize> = residues(period).filter(|&residue| is_checked(residue)).collect();
    // Members of a long period are too far apart to count as one size.
    let together = if period * TOGETHER * 8 <= exact.start() { TOGETHER } else { 1 };
    let (mut history, steps_before) = (Vec::<Vec<Errors>>::new(), exact.steps());
    let mut size = exact.start().max(2 * period) / 4;
    loop {
        let lists: Vec<_> =
            residues.iter().map(|&residue| members(size, (residue, period), together, oscillates)).collect();
        let worst = |(&residue, values): (&usize, Vec<(usize, Real)>)| {
            let each = values.iter().map(|(n, value)| Errors::of(forms[residue].as_ref(), terms, *n, value));
            each.fold(Errors::NONE, Errors::worst)
        };
        history.push(residues.iter().zip(values(exact, &lists, history.len(), depth)?).map(worst).collect());
        if let [.., first, before, now] = history.as_slice() {
            let runs = || (0..now.len()).map(|i| [first[i], before[i], now[i]]);
            // The coefficient of the O-term may have a longer period than the terms, and so jump about in one class.
            let seen = first.iter().chain(before).fold(Errors::NONE, |worst, errors| worst.worst(*errors)).to_order;
            let is_bounded = |run: [Errors; 3]| {
                stays_bounded(run.map(|errors| errors.to_order)) || (period > 1 && run[2].to_order <= seen)
            };
            if runs().all(|run| run[2].to_shown < BELOW_SHOWN && is_bounded(run)) {
                let close_behind =
                    runs().filter_map(|run| geometric_ratio(run, size)).reduce(f64::max).filter(|_| !oscillates);
                return Ok(Check { close_behind, ..Check::at(size) });
            }
            if size > 4 * period && !exact.allows(2 * size, steps_before) {
                return Err(Failure::Disagrees { size });
            }
        }
        size *= 2;
    }
}

/// The ratio q, if the errors at n/4, n/2 and n fall like q^n with q near 1. This serves only for a warning.
fn geometric_ratio(errors: [Errors; 3], n: usize) -> Option<f64> {
    // A fall that no term of the scale explains: over half a bit beyond the O-term, and twice that the next time.
    const BEYOND_ORDER: f64 = 0.7;
    let [first, before, now] = errors.map(|errors| errors.to_first);
    // With an error of c·n^a·q^n, the second difference of its logarithm over doublings leaves only q.
    let curvature = (now - before) - (before - first);
    let outruns_order = errors[1].to_order < errors[0].to_order - BEYOND_ORDER
        && errors[2].to_order < errors[1].to_order - 2.0 * BEYOND_ORDER;
    Some((curvature / (n as f64 / 4.0)).exp2())
        .filter(|ratio| curvature < -BEYOND_ORDER && outruns_order && *ratio > CLOSE)
}

/// The same for classes that are formulas in a saddle point.
pub(crate) fn near_formulas(
    classes: &[Class],
    is_checked: impl Fn(usize) -> bool,
    exact: &mut dyn Truth,
    depth: Depth,
) -> Outcome<Check> {
    let residues: Vec<usize> = residues(classes.len()).filter(|&residue| is_checked(residue)).collect();
    let (mut history, mut size, steps_before) = (Vec::new(), exact.start() / 2, exact.steps());
    loop {
        let lists: Vec<_> = residues.iter().map(|&residue| members(size, (residue, classes.len()), 2, true)).collect();
        let (mut relative, mut to_order) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for (&residue, values) in residues.iter().zip(values(exact, &lists, history.len(), depth)?) {
            // A value that oscillates may be near 0, so the best of its sizes stands for the class.
            let (class, mut best) = (&classes[residue], f64::INFINITY);
            for (n, exact) in values {
                let Some(order) = &class.error else {
                    best = if exact.is_exact_zero() {
                        f64::NEG_INFINITY
                    } else {
                        return Err(Failure::Disagrees { size });
                    };
                    continue;
                };
                let value =
                    |formula| class.evaluate(formula, n as u64, depth.precision).ok_or(Failure::Disagrees { size });
                let error = (value(&class.formula)? - &exact).log2_upper();
                best = best.min(error - exact.log2_upper());
                to_order = to_order.max(error - value(order)?.log2_upper());
            }
            relative = relative.max(best);
        }
        history.push(to_order);
        if let Some(&run) = history.last_chunk() {
            if relative < ROUGHLY_RIGHT && stays_bounded(run) {
                return Ok(Check::at(size));
            }
            if !exact.allows(2 * size, steps_before) {
                return Err(Failure::Disagrees { size });
            }
        }
        size *= 2;
    }
}
