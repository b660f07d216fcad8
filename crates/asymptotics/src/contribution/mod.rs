//! What one point of the boundary adds to the coefficients.

mod part;
mod report;
mod saddle;

pub(crate) use part::{Contribution, Direction};

use crate::answer::Singularity;
use crate::failure::{Failure, Outcome, give_up};
use crate::local::Local;
use crate::model::Operation;
use crate::scale::{Depth, Monomial, Series, transfer};
use luo_numbers::Real;

/// A matched constant that is taken for 0 must be so to this many bits, which its last orders are not.
const VANISHING_BITS: u64 = 40;

pub(crate) struct Dominant {
    /// 1 for an entire function.
    pub(crate) radius: Real,
    /// For the points in the upper half plane and on the real axis; the others are their conjugates.
    pub(crate) contributions: Vec<Contribution>,
    pub(crate) report: Singularity,
}

impl Dominant {
    /// `local` is the point to describe.
    pub(crate) fn new(local: &Local, radius: Real, contributions: Vec<Contribution>) -> Outcome<Self> {
        let report = report::describe(local, &radius, &contributions)?;
        Ok(Self { radius, contributions, report })
    }
}

/// From the saddle points of one term A·e^H of a local expansion.
pub(crate) fn of_term(
    local: &Local,
    term: &(Series, Series),
    direction: &Direction,
    depth: Depth,
) -> Outcome<Vec<Contribution>> {
    let (exponent, amplitude) = term;
    let at_infinity = local.is_at_infinity();
    let mut found = vec![saddle::contribution(exponent, amplitude, at_infinity, depth)?];
    // With a negative first coefficient, the saddle points on the two sides of the axis are as high as each other.
    if exponent.terms().first().is_some_and(|(_, c)| c.re.is_negative() && c.im.contains_zero()) {
        let (exponent, series) = saddle::contribution(&exponent.conj(), &amplitude.conj(), at_infinity, depth)?;
        found.push((exponent.conj(), series.conj()));
    }
    let source = amplitude.order().is_none().then(|| term.clone()).filter(|_| at_infinity);
    let contribution =
        |(exponent, series)| Contribution { direction: direction.clone(), exponent, series, source: source.clone() };
    Ok(found.into_iter().map(contribution).collect())
}

/// All that the root gives at a finite point, to the order that `wanted` asks for or beyond.
pub(crate) fn of_point(
    local: &Local,
    radius: &Real,
    direction: &Direction,
    wanted: Depth,
) -> Outcome<Vec<Contribution>> {
    let (model, expansions) = (local.model(), &local.expansions);
    let depth = Depth { order: wanted.order, ..expansions.depth };
    let mut found = Vec::new();
    for term in &expansions.essential[model.root].terms {
        found.extend(of_term(local, term, direction, depth).map_err(|failure| match failure {
            Failure::SaddleInR { .. } => Failure::SaddleInR { radius: Some(radius.clone()) },
            other => other,
        })?);
    }
    if model.has(|operation| matches!(operation, Operation::Polya { .. })) {
        return if found.is_empty() {
            give_up("it grows too slowly near its boundary for a saddle point")
        } else {
            Ok(found)
        };
    }
    let mut series = expansions.series[model.root].clone();
    if let Some((size, order)) = series.size().zip(series.order()).filter(|_| model.has_integrals()) {
        let sure = order.times(&Monomial::whole(-(VANISHING_BITS.div_ceil(depth.level()) as i64)));
        series = series.truncated(Some(sure.max(size.modulus().times(&Monomial::whole(wanted.order as i64)))));
    }
    // At a pole, what is left after the polar part is analytic.
    if local.is_meromorphic() && series.order().is_none_or(|order| !order.dominates(&Monomial::ONE)) {
        series = series.exact();
    }
    let series = transfer(&series, depth)?;
    found.push(Contribution { direction: direction.clone(), exponent: Series::default(), series, source: None });
    Ok(found)
}
