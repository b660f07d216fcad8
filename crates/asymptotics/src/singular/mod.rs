//! Singularity analysis of one series: its radius, its expansion at each dominant singularity, and the transfer.

mod implicit;
mod local;
mod periods;
mod radius;
mod report;

pub(crate) use periods::restricted;

use crate::answer::Singularity;
use crate::model::{Model, NATURAL_BOUNDARY, Operation};
use crate::scale::{Depth, Monomial, Series, transfer};
use crate::{Outcome, give_up};
use local::Local;
use luo_numbers::{Complex, Real};
use luo_system::{Id, System};
use std::sync::Arc;

pub(crate) const ENTIRE: &str = "it is an entire function, which needs a saddle point";

/// What the singularity at radius · e^(2πi·turn/order) adds to the coefficient of z^n, over that point to the −n.
pub(crate) struct Contribution {
    pub(crate) turn: u64,
    pub(crate) order: u64,
    pub(crate) series: Series,
}

pub(crate) struct Dominant {
    pub(crate) radius: Real,
    /// For the singularities in the upper half plane and on the real axis; the others are their conjugates.
    pub(crate) contributions: Vec<Contribution>,
    pub(crate) report: Singularity,
}

/// The dominant singularities of a pointwise series with non-negative coefficients; `None` for a polynomial.
pub(crate) fn analyse(system: &Arc<System>, root: Id, depth: Depth) -> Outcome<Option<Dominant>> {
    let mut model = Model::new(system.clone(), root, depth.precision)?;
    let Some(edge) = radius::search(&mut model, depth)? else {
        return match () {
            _ if !model.tabulated.are_polynomials() => give_up(NATURAL_BOUNDARY),
            _ if model.operations.iter().any(|operation| matches!(operation, Operation::Exp(_))) => give_up(ENTIRE),
            _ if model.blocks.iter().any(|block| model.is_source(block)) => {
                give_up("it has no singularity on the positive axis")
            }
            _ => Ok(None),
        };
    };
    // Two candidates that double precision cannot tell apart are tried in turn.
    let mut attempts = edge.sources.iter().map(|&source| {
        let radius = radius::refine(&model, &edge, source, depth)?;
        Ok((Local::at(&model, &radius.clone().into(), &edge.origin, true, depth)?, radius))
    });
    let first: Outcome<(Local, Real)> =
        attempts.next().unwrap_or_else(|| give_up("its radius of convergence could not be found"));
    let (local, radius) = first.or_else(|failure| attempts.next().unwrap_or(Err(failure)))?;

    let mut contributions = vec![Contribution { turn: 0, order: 1, series: coefficients(&local, depth)? }];
    for (turn, order) in periods::candidates(&model, &local.critical, depth.budget)? {
        let point = Complex::root_of_unity(turn, order, depth.precision).scaled(&radius);
        let other = Local::at(&model, &point, &edge.origin, false, depth)?;
        if !other.critical.is_empty() {
            contributions.push(Contribution { turn, order, series: coefficients(&other, depth)? });
        }
    }
    let singular = contributions.iter().filter(|contribution| !contribution.series.terms().is_empty());
    let count = singular.map(|contribution| if contribution.order > 2 { 2 } else { 1 }).sum();
    let close_behind = radius::next_behind(&model, &edge, &local.critical, depth.budget)?;
    let report = Singularity { close_behind, ..report::describe(&local, &radius, count, depth)? };
    Ok(Some(Dominant { radius, contributions, report }))
}

fn coefficients(local: &Local, depth: Depth) -> Outcome<Series> {
    let series = local.root();
    // At a pole, what is left after the polar part is analytic.
    let is_complete = local.is_meromorphic() && series.order().is_none_or(|order| !order.dominates(&Monomial::ONE));
    let series = if is_complete { series.exact() } else { series.clone() };
    transfer(&series, depth)
}
