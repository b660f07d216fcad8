//! Raises the order and the precision of an analysis until the terms and the digits asked for are there.

use crate::failure::{Failure, Outcome, give_up};
use crate::form::{Form, Forms};
use crate::request::Request;
use crate::scale::Depth;
use crate::statistic::Analysis;
use luo_numbers::{Budget, bits_for_digits};
use luo_series::value_of;
use luo_system::{Id, Node, Number};
use malachite::Rational;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;

/// Two numbers that agree to the working precision are taken to be equal, so it is never less than this.
pub(crate) const LEAST_PRECISION: u64 = 320;
/// It is also this much above what the system itself calls for, up to a limit. A constant that is matched costs far
/// more for each bit, and gets fewer.
const TIE_BITS: u64 = 192;
const MATCHED_TIE_BITS: u64 = 48;
const MAX_SEPARATING_BITS: u64 = 40_000;
/// A function of a longer constant than this is computed to so many times its bits, to see what cancels in it.
const SHORT_BITS: u64 = 24;
const CANCELLED: u64 = 8;

/// Terms computed beyond those shown, so that the check can test the last one shown.
pub(crate) const SPARE_TERMS: usize = 2;

/// The bits of the longest constant of a system. A number such as e^(−1000) counts by its distance from 1.
fn written_bits(Request { system, roots, .. }: &Request) -> u64 {
    let bits = |id: Id| match &system[id] {
        Node::Weight(weight) => weight.significant_bits(),
        Node::Number(Number::Exp(of)) => {
            let whole = |c: Rational| u64::try_from(&(c.numerator_ref() / c.denominator_ref())).unwrap_or(u64::MAX);
            system.terms(*of).into_iter().map(|(c, _)| whole(c).saturating_mul(2)).max().unwrap_or(0)
        }
        _ => system.terms(id).into_iter().map(|(c, _)| c.significant_bits()).max().unwrap_or(0),
    };
    system.reachable(roots).into_iter().map(bits).max().unwrap_or(0)
}

/// The same, where a constant that is computed from long ones counts by its value, as 1 − cos(1/10^100) does.
pub(crate) fn constant_bits(request: &Request, budget: &Budget) -> u64 {
    let (system, written) = (request.system, written_bits(request));
    if written <= SHORT_BITS || written > MAX_SEPARATING_BITS {
        return written;
    }
    // For each node that is a constant, whether it may be irrational.
    let (mut constants, mut longest) = (HashMap::new(), written);
    for id in system.reachable(request.roots) {
        let is_irrational = match &system[id] {
            Node::Number(_) => Some(true),
            node @ (Node::Sum(_) | Node::Product(_)) => {
                node.children().iter().try_fold(false, |any, child| Some(any | constants.get(child)?))
            }
            _ => None,
        };
        constants.extend(is_irrational.map(|own| (id, own)));
        if is_irrational == Some(true) {
            let value = value_of(system, id, (CANCELLED * written).min(MAX_SEPARATING_BITS), budget).ok();
            let size = value.filter(|value| !value.contains_zero()).map_or(0.0, |value| value.log2_upper().abs());
            // Terms may also cancel where no node holds their sum, and a cosine is flat to the second order.
            longest = longest.max(size as u64).max(2 * written);
        }
    }
    longest
}

/// The bits that tell apart the numbers of a system. A bound or an atom of size h moves a radius ρ by about ρ^h, or
/// by ρ^h/h! with labels; and two constants may differ in their last bit.
fn separating_bits(request: &Request, series: &[Forms], constant_bits: u64) -> u64 {
    let horizon = request.system.horizon(request.roots).max(1) as f64;
    let growths = series.iter().flatten().flatten().map(|form| form.growth.log2_upper().abs());
    let for_each_size = growths.fold(0.0, f64::max) + if request.labelled { horizon.log2() } else { 0.0 };
    ((horizon * for_each_size) as u64).max(constant_bits).min(u64::MAX / 2)
}

/// The good bits of the least certain number among the first terms.
fn accuracy(form: &Form, terms: usize) -> f64 {
    let coefficients = form.real_terms().into_iter().take(terms).map(|term| term.1);
    let each =
        coefficients.chain(form.exponent.terms().iter().map(|term| &term.1)).map(|c| c.log2_upper() - c.log2_radius());
    each.chain([form.growth.accuracy()]).fold(f64::INFINITY, |a, b| if b.is_nan() { 0.0 } else { a.min(b) })
}

/// The analysis at the first depth that is enough, with that depth.
pub(crate) fn sufficient<'a>(
    request: &Request,
    base: Depth<'a>,
    analyse: impl Fn(Depth<'a>) -> Outcome<Analysis>,
) -> Outcome<(Analysis, Depth<'a>)> {
    let constant_bits = constant_bits(request, base.budget);
    let wanted_bits = bits_for_digits(request.digits) + 24;
    let (mut order, mut guard, mut separating) = (base.order, 128, 0);
    let (deepest, mut found, mut reached) = (2 * order + 6, false, 0.0);
    loop {
        base.budget.begin(0);
        let least = LEAST_PRECISION.max(separating + TIE_BITS + 64);
        let depth = Depth {
            order,
            precision: (wanted_bits + guard + 8 * order as u64).max(least + guard - 128),
            accuracy: (wanted_bits + guard / 4).max(separating + MATCHED_TIE_BITS),
            ..base
        };
        let analysis = match analyse(depth) {
            Err(Failure::TooShort) if order < 2 * deepest && !found => {
                order *= 2;
                continue;
            }
            other => other?,
        };
        found = true;
        let needed = separating_bits(request, &analysis.series, constant_bits);
        let is_matched = analysis
            .series
            .iter()
            .flatten()
            .flatten()
            .any(|form| form.growth.accuracy() < (depth.precision / 2) as f64);
        if needed + TIE_BITS > depth.precision || (is_matched && needed + MATCHED_TIE_BITS > depth.accuracy) {
            if needed > MAX_SEPARATING_BITS {
                return give_up(format!("its sizes or constants call for more than {MAX_SEPARATING_BITS} bits"));
            }
            separating = needed;
            continue;
        }
        let forms = || analysis.forms.iter().flatten();
        let is_short = |form: &Form| {
            let first = form
                .real_terms()
                .first()
                .map(|term| term.0)
                .or(form.series.order())
                .map(|first| first.power.rough().re);
            let span = form.series.order().zip(first).map(|(order, first)| order.power.rough().re - first);
            span.is_some_and(|span| span < 2.0 * base.order as f64)
                && form.real_terms().len() < request.terms + SPARE_TERMS
        };
        // A constant that was matched has only so many digits; when more work brings no more, fewer are shown.
        let before = std::mem::replace(
            &mut reached,
            forms().map(|form| accuracy(form, request.terms)).fold(f64::INFINITY, f64::min),
        );
        if reached < wanted_bits as f64 && guard < 4096 && (reached > before + 8.0 || reached < 32.0) {
            guard *= 3;
        } else if reached < 32.0 {
            return give_up("rounding errors swamp its coefficients, even at thousands of bits");
        } else if forms().any(is_short) && order < deepest {
            order = deepest;
        } else {
            return Ok((analysis, depth));
        }
    }
}
