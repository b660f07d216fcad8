//! The analysis of one series: where it stops converging, its expansion at each dominant point of that boundary, and
//! what each such point adds to the coefficients.

mod implicit;
mod local;
mod periods;
mod radius;
mod report;
mod signed;

pub(crate) use local::{Expansions, NOT_DOMINANT};
pub(crate) use periods::restricted;

use crate::answer::Singularity;
use crate::model::{LACUNARY, Model, NATURAL_BOUNDARY, Operation, Options};
use crate::scale::{Depth, Monomial, Series, transfer};
use crate::{Outcome, differential, give_up, saddle};
use local::{Local, Place};
use luo_numbers::{Complex, Real, Stop};
use luo_system::{Id, System};
use std::sync::Arc;

/// How far, relatively, the radius can be from where double precision puts it.
const ROUGH_ERROR: f64 = 1e-6;

/// The argument of a point.
pub(crate) enum Direction {
    /// This fraction of a turn, in lowest terms.
    Turn(u64, u64),
    Angle(Real),
}

/// What a point adds to the coefficient of z^n, over that point to the −n.
pub(crate) struct Contribution {
    pub(crate) direction: Direction,
    pub(crate) series: Series,
}

pub(crate) struct Dominant {
    /// 1 for an entire function.
    pub(crate) radius: Real,
    /// The logarithm of a factor that all the contributions share, if they come from saddle points.
    pub(crate) exponent: Series,
    /// For the points in the upper half plane and on the real axis; the others are their conjugates.
    pub(crate) contributions: Vec<Contribution>,
    pub(crate) report: Singularity,
}

/// The dominant points of a pointwise series with non-negative coefficients; `None` for a polynomial.
pub(crate) fn analyse(system: &Arc<System>, root: Id, wanted: Depth) -> Outcome<Option<Dominant>> {
    let (integrals, rough_radius) = differential::singular_integrals(system, root, wanted)?;
    let depth = if integrals.is_empty() { wanted } else { differential::deepened(wanted) };
    let mut model = Model::new(system.clone(), root, &Options { integrals: &integrals, at_boundary: false }, depth)?;
    let origin = radius::origin(&model, depth.budget)?;
    if depth.signed {
        return match signed::search(&mut model, &origin, depth)? {
            None if model.tabulated.is_lacunary => give_up(LACUNARY),
            None if !integrals.is_empty() || !model.tabulated.are_polynomials() => {
                give_up("no dominant singularity could be isolated")
            }
            None if is_polynomial(&model, depth)? => Ok(None),
            None if model.operations.iter().any(|operation| matches!(operation, Operation::Exp(_))) => {
                at_infinity(&model, depth).map(Some)
            }
            None => give_up("no dominant singularity could be isolated"),
            found => Ok(found),
        };
    }
    let edge = match radius::search(&mut model, &origin, rough_radius, depth) {
        Err(Stop::Unsupported(reason)) if reason == NATURAL_BOUNDARY => {
            return at_unit_circle(system, root, wanted).map(Some);
        }
        other => other?,
    };
    let place = |radius: &Real, turn: u64, order: u64| Place::Finite {
        point: Complex::root_of_unity(turn, order, depth.precision).scaled(radius),
        origin: &origin,
    };
    let (local, radius) = match &edge {
        // Two candidates that double precision cannot tell apart are tried in turn.
        Some(edge) => {
            let mut attempts = edge.sources.iter().map(|&source| {
                let radius = radius::refine(&model, &edge.last, source, ROUGH_ERROR, depth)?.re;
                Ok((Local::at(&model, &place(&radius, 0, 1), true, depth)?, radius))
            });
            let first: Outcome<(Local, Real)> =
                attempts.next().unwrap_or_else(|| give_up("its radius of convergence could not be found"));
            first.or_else(|failure| attempts.next().unwrap_or(Err(failure)))?
        }
        None if !integrals.is_empty() => {
            let below = |block: usize, point: &Complex| {
                Local::below(&model, &place(&point.re, 0, 1), block, true, depth).map(|local| local.expansions)
            };
            let radius = differential::movable_singularity(&model, depth, below)?;
            (Local::at(&model, &place(&radius, 0, 1), true, depth)?, radius)
        }
        None if !model.tabulated.are_polynomials() => return give_up("it is an entire function with no closed form"),
        None if model.blocks.iter().any(|block| model.is_source(block)) => {
            return give_up("it has no singularity on the positive axis");
        }
        None if model.operations.iter().any(|operation| matches!(operation, Operation::Exp(_))) => {
            return at_infinity(&model, depth).map(Some);
        }
        None => return Ok(None),
    };
    let turns = periods::candidates(&model, &local.critical, depth.budget)?;
    let mut dominant = gather(&local, (0, 1), radius.clone(), turns, wanted, |turn, order| {
        Local::at(&model, &place(&radius, turn, order), false, depth)
    })?;
    if let Some(edge) = &edge {
        dominant.report.close_behind = radius::next_behind(&model, edge, &local.critical, depth.budget)?;
    }
    Ok(Some(dominant))
}

/// The radius of a series that has no integrals; `None` if it is entire.
pub(crate) fn radius_of(system: &Arc<System>, root: Id, depth: Depth) -> Outcome<Option<Real>> {
    let mut model =
        Model::new(system.clone(), root, &Options { integrals: &Default::default(), at_boundary: false }, depth)?;
    let origin = radius::origin(&model, depth.budget)?;
    let edge = radius::search(&mut model, &origin, f64::INFINITY, depth)?;
    edge.map(|edge| Ok(radius::refine(&model, &edge.last, edge.sources[0], ROUGH_ERROR, depth)?.re)).transpose()
}

/// Whether the coefficients end, as they do when all the singularities of a formula cancel.
fn is_polynomial(model: &Model, depth: Depth) -> Outcome<bool> {
    let length = 64 + 4 * model.system.horizon(&[model.nodes[model.root]]);
    Ok(model.coefficients(&[model.root], 2 * length, depth)?[0][length..].iter().all(Real::is_exact_zero))
}

/// An entire function has saddle points in the directions where its exponent is largest.
fn at_infinity(model: &Model, depth: Depth) -> Outcome<Dominant> {
    let at = |(turn, order): (u64, u64)| {
        Local::at(model, &Place::Infinity(Complex::root_of_unity(turn, order, depth.precision)), false, depth)
    };
    let positive = at((0, 1))?;
    let degree = positive
        .expansions
        .exponents
        .iter()
        .filter_map(|exponent| exponent.size()?.power.as_integer())
        .map(i64::unsigned_abs)
        .max();
    let turns: Vec<_> = std::iter::once((0, 1)).chain(periods::turns(4 * degree.unwrap_or(1))).collect();
    let mut best = (turns[0], positive);
    for &turn in turns[1..].iter().filter(|_| depth.signed) {
        let other = at(turn)?;
        best = if local::trend(&other.exponent().minus(best.1.exponent())).is_gt() { (turn, other) } else { best };
    }
    if best.1.exponent().terms().iter().any(|(_, c)| !c.im.contains_zero()) {
        return give_up("its saddle points lie off every ray through a root of unity");
    }
    gather(
        &best.1,
        best.0,
        depth.integer(1).re,
        turns.iter().copied().filter(|turn| *turn != best.0),
        depth,
        |turn, order| at((turn, order)),
    )
}

/// A product over infinitely many objects is largest near the roots of unity of its period.
fn at_unit_circle(system: &Arc<System>, root: Id, wanted: Depth) -> Outcome<Dominant> {
    let depth = differential::deepened(wanted);
    let mut model =
        Model::new(system.clone(), root, &Options { integrals: &Default::default(), at_boundary: true }, depth)?;
    model.tabulated.extend(0, depth.budget)?;
    let origin = radius::origin(&model, depth.budget)?;
    let place = |turn: u64, order: u64| Place::Finite {
        point: Complex::root_of_unity(turn, order, depth.precision),
        origin: &origin,
    };
    let local = Local::at(&model, &place(0, 1), true, depth)?;
    let turns = periods::turns(periods::of_polya_sums(&model, depth.budget)?);
    gather(&local, (0, 1), depth.integer(1).re, turns, wanted, |turn, order| {
        Local::at(&model, &place(turn, order), false, depth)
    })
}

/// The contributions of one point, and of those at the other turns that are as large.
fn gather<'a>(
    local: &Local<'a>,
    own: (u64, u64),
    radius: Real,
    turns: impl IntoIterator<Item = (u64, u64)>,
    wanted: Depth,
    at: impl Fn(u64, u64) -> Outcome<Local<'a>>,
) -> Outcome<Dominant> {
    let depth = Depth { order: wanted.order, ..local.expansions.depth };
    let (exponent, series) = coefficients(local, depth)?;
    let mut contributions = vec![Contribution { direction: Direction::Turn(own.0, own.1), series }];
    for (turn, order) in turns {
        let other = at(turn, order)?;
        let is_as_large = other.exponent().minus(local.exponent()).terms().is_empty();
        if is_as_large && (!other.critical.is_empty() || local.exponent().size().is_some()) {
            contributions
                .push(Contribution { direction: Direction::Turn(turn, order), series: coefficients(&other, depth)?.1 });
        }
    }
    let report = report::describe(local, &radius, &contributions, depth)?;
    Ok(Dominant { radius, exponent, contributions, report })
}

/// An exponent and an amplitude in 1/n.
fn coefficients(local: &Local, depth: Depth) -> Outcome<(Series, Series)> {
    let series = local.root();
    if local.exponent().size().is_some() {
        return saddle::contribution(local.exponent(), series, local.is_at_infinity, depth);
    }
    if local.model().operations.iter().any(|operation| matches!(operation, Operation::Polya { .. }))
        || local.is_at_infinity
    {
        return give_up("it grows too slowly near its boundary for a saddle point");
    }
    // At a pole, what is left after the polar part is analytic.
    let is_complete = local.is_meromorphic() && series.order().is_none_or(|order| !order.dominates(&Monomial::ONE));
    Ok((Series::default(), transfer(&if is_complete { series.exact() } else { series.clone() }, depth)?))
}
