//! The radius of convergence of a system with non-negative coefficients, which by Pringsheim's theorem is singular.

use super::place::Local;
use super::refine::singularity;
use crate::failure::{Outcome, give_up};
use crate::model::{Accuracy, Model, Point};
use crate::scale::Depth;
use luo_numbers::{Budget, Real};
use num_complex::Complex64;

/// A singularity is close behind the dominant one if the ratio of their radii is above this. It then takes until
/// n = 100 or more to fall a hundredfold.
pub(crate) const CLOSE: f64 = 0.95;

/// How far, relatively, the radius can be from where double precision puts it. At a branch point that loses half its bits.
const ROUGH_ERROR: f64 = 1e-6;

/// Where evaluation along the positive axis stops, to double precision.
pub(crate) struct Edge {
    /// The last point at which the whole system has a value.
    last: Point<Complex64>,
    /// The blocks that may be the first to fail, likeliest first.
    sources: Vec<usize>,
}

/// The values at x, from those at a smaller point; or the first block that has none there.
fn advance(
    model: &Model,
    from: &Point<Complex64>,
    x: f64,
    budget: &Budget,
) -> Outcome<Result<Point<Complex64>, usize>> {
    let mut point = from.moved_to(model, x.into());
    for index in model.sources() {
        if !point.solve(model, &model.blocks[index], true, budget)? {
            return Ok(Err(index));
        }
    }
    Ok(Ok(point))
}

/// The next point to try, while none has failed. A Pólya sum converges only up to the square root of the radius.
fn stride(model: &Model, x: f64) -> f64 {
    match model.tabulated.are_polynomials() || x > 0.99 {
        true => (2.0 * x).max(0.99),
        false => x.powf(0.75).max(1e-12),
    }
}

fn bisect(model: &Model, origin: &Point<Complex64>, limit: f64, budget: &Budget) -> Outcome<Option<Edge>> {
    let (mut last, mut beyond) = (origin.clone(), f64::INFINITY);
    for _ in 0..3000 {
        let low = last.z.re;
        let is_narrow = beyond - low <= 1e-14 * low;
        let x = match () {
            _ if beyond.is_infinite() => stride(model, low).min(limit),
            // A failure after a long stride may be the stride's fault, so the last one is tried again from close by.
            _ if is_narrow => low * (1.0 + 1e-9),
            _ => (low + beyond) / 2.0,
        };
        match advance(model, &last, x, budget)? {
            Ok(_) if x >= limit => return Ok(None),
            Ok(point) => (last, beyond) = (point, if is_narrow { f64::INFINITY } else { beyond }),
            Err(lowest) if is_narrow => {
                let nearest = advance(model, &last, beyond, budget)?.err().filter(|&nearest| nearest != lowest);
                return Ok(Some(Edge { last, sources: std::iter::once(lowest).chain(nearest).collect() }));
            }
            Err(_) => beyond = x,
        }
    }
    give_up("its radius of convergence could not be found")
}

/// With integrals there are no values but by continuation, which stops of itself.
fn walk(model: &Model, depth: Depth) -> Outcome<Option<Edge>> {
    let (cone, target) = (model.sources(), model.reach.into());
    let mut last = Point::seeded(model, &cone, &target, depth)?;
    let Err(stopped) = last.advance(model, &cone, &target, Accuracy::ROUGH, depth.budget)? else { return Ok(None) };
    let mut sources = model.lowest(&stopped);
    sources.retain(|&index| model.is_source(&model.blocks[index]));
    // A point that an equation fixes is known better than one that is matched.
    sources.sort_by_key(|&index| !model.blocks[index].states.is_empty());
    Ok(Some(Edge { last, sources }))
}

/// The first singularity on the positive axis. Lengthens the model's tables to what that radius calls for.
pub(crate) fn search(model: &mut Model, origin: &Point<Complex64>, depth: Depth) -> Outcome<Option<Edge>> {
    let mut length = 0;
    loop {
        model.tabulated.extend(length, depth.budget)?;
        let edge = match model.has_integrals() {
            true => walk(model, depth)?,
            false => bisect(model, origin, model.reach.min(1e100), depth.budget)?,
        };
        let radius = edge.as_ref().map_or(model.reach, |edge| edge.last.z.re);
        match radius.is_finite().then(|| model.tabulated.needed_length(radius, depth)).transpose()?.flatten() {
            Some(longer) => length = longer,
            None => return Ok(edge),
        }
    }
}

impl Edge {
    /// The radius, and the expansions there. Two candidates that double precision cannot tell apart are tried in turn.
    pub(crate) fn expand<'a>(
        &self,
        model: &'a Model,
        origin: &Point<Complex64>,
        depth: Depth<'a>,
    ) -> Outcome<(Real, Local<'a>)> {
        let mut attempts = self.sources.iter().map(|&source| {
            let radius = singularity(model, origin, &self.last, self.last.z, source, ROUGH_ERROR, depth)?.re;
            Ok((radius.clone(), Local::at(model, origin, &radius.into(), true, depth)?))
        });
        let first = attempts.next().unwrap_or_else(|| give_up("its radius of convergence could not be found"));
        first.or_else(|failure| attempts.next().unwrap_or(Err(failure)))
    }
}

/// The ratio of the radius to the next singularity of the blocks that do not depend on a critical one, if it is close.
pub(crate) fn next_behind(model: &Model, edge: &Edge, critical: &[usize], budget: &Budget) -> Outcome<Option<f64>> {
    let mut others = model.independent_of(|index, block| critical.contains(&index) || !block.states.is_empty());
    let sources = model.sources();
    others.retain(|block| sources.contains(block));
    let has_values = |ratio: f64| -> Outcome<bool> {
        let mut point = edge.last.moved_to(model, edge.last.z / ratio);
        others
            .iter()
            .try_fold(true, |so_far, &block| Ok(so_far && point.solve(model, &model.blocks[block], true, budget)?))
    };
    if has_values(CLOSE)? {
        return Ok(None);
    }
    let (mut near, mut far) = (1.0, CLOSE);
    for _ in 0..40 {
        let middle = (near + far) / 2.0;
        *if has_values(middle)? { &mut near } else { &mut far } = middle;
    }
    Ok(Some(far))
}
