//! The radius of convergence of a system with non-negative coefficients, which by Pringsheim's theorem is singular.

use super::implicit::critical_point;
use crate::linear::Scalar;
use crate::model::{Model, Operation, Point};
use crate::scale::Depth;
use crate::{Outcome, give_up};
use luo_numbers::{Budget, Complex};
use luo_series::{Scaling, Table};
use num_complex::Complex64;

/// Where evaluation along the positive axis stops, to double precision.
pub(super) struct Edge {
    /// The last point at which the whole system has a value.
    pub(super) last: Point<Complex64>,
    /// The blocks that may be the first to fail, likeliest first.
    pub(super) sources: Vec<usize>,
}

/// The point z = 0, with the constant terms of the cuts.
pub(super) fn origin(model: &Model, budget: &Budget) -> Outcome<Point<Complex64>> {
    let cuts: Vec<_> = model.blocks.iter().flat_map(|block| &block.cuts).copied().collect();
    let mut table =
        Table::new(model.system.clone(), cuts.iter().map(|&cut| model.nodes[cut]).collect(), Scaling::Plain);
    let mut values = vec![Complex64::zero(); model.operations.len()];
    for (cut, constant) in cuts.iter().zip(table.reals(&(0..cuts.len()).collect::<Vec<_>>(), &[0], 64, budget)?) {
        values[*cut] = constant[0].to_f64().into();
    }
    Ok(Point { z: Complex64::zero(), leaves: Vec::new(), values })
}

/// The values at x, from those at a smaller point; or the first block that has none there.
fn advance(
    model: &Model,
    from: &Point<Complex64>,
    x: f64,
    budget: &Budget,
) -> Outcome<Result<Point<Complex64>, usize>> {
    let mut point = from.moved_to(model, x.into());
    for index in model.independent_of(|_, block| !block.states.is_empty()) {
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

/// The first singularity on the positive axis of what depends on no singular integral, unless it is well beyond a
/// rough radius. Lengthens the model's tables to what that radius calls for.
pub(super) fn search(model: &mut Model, origin: &Point<Complex64>, rough: f64, depth: Depth) -> Outcome<Option<Edge>> {
    let mut length = 0;
    loop {
        model.tabulated.extend(length, depth.budget)?;
        let edge = bisect(model, origin, (rough * 1.003).min(1e100), depth.budget)?;
        let radius = edge.as_ref().map_or(rough, |edge| edge.last.z.re);
        match radius.is_finite().then(|| model.tabulated.needed_length(radius, depth)).transpose()?.flatten() {
            Some(longer) => length = longer,
            None => return Ok(edge),
        }
    }
}

/// A function of z that is analytic at the radius, and vanishes there because this block becomes singular.
fn defect(model: &Model, point: &mut Point<Complex>, source: usize, z: &Complex, depth: Depth) -> Outcome<Complex> {
    point.z = z.clone();
    point.leaves = model.tabulated.taylor(&point.z, 1, depth.budget)?.concat();
    let block = &model.blocks[source];
    // A block that does not feed the source may be singular at the same point.
    let mut needed = vec![false; model.operations.len()];
    for (index, lower) in model.blocks[..=source].iter().enumerate().rev() {
        let members = || lower.cuts.iter().chain(&lower.body);
        if index == source || members().any(|&slot| needed[slot]) {
            members().flat_map(|&slot| model.operations[slot].inputs()).for_each(|input| needed[input] = true);
        }
    }
    for lower in model.blocks[..source].iter().filter(|lower| lower.members().any(|slot| needed[slot])) {
        point.polish(model, lower, &lower.cuts, depth.budget)?;
    }
    Ok(match (block.cuts.is_empty(), block.body.first().map(|&slot| &model.operations[slot])) {
        (true, Some(Operation::Inverse(a) | Operation::Log(a))) => &point.values[*a] - depth.integer(1),
        (true, _) => return give_up("its radius of convergence could not be found"),
        (false, _) => critical_point(model, block, point, depth)?[usize::from(block.is_linear)].clone(),
    })
}

/// A singularity to full precision, within a relative distance of a point, by the secant method on a block's defect.
pub(super) fn refine(
    model: &Model,
    from: &Point<Complex64>,
    source: usize,
    reach: f64,
    depth: Depth,
) -> Outcome<Complex> {
    let (mut point, start) = (from.to_balls(depth.precision), from.z);
    let mut near = Complex::from_f64(start * (1.0 - 1e-13), depth.precision);
    let (mut z, mut at_near) =
        (Complex::from_f64(start, depth.precision), defect(model, &mut point, source, &near, depth)?);
    let mut slope = Complex::ZERO;
    for _ in 0..100 {
        let at_z = defect(model, &mut point, source, &z, depth)?;
        let secant = (&at_z - &at_near) / (&z - &near);
        slope = if secant.log2_upper() - secant.log2_radius() > 8.0 { secant } else { slope };
        let step = &at_z / &slope;
        if !step.is_finite() || (z.to_f64() / start - 1.0).norm() > reach {
            break;
        }
        if step.log2_upper() <= (step.log2_radius() + 3.0).max(z.log2_upper() + 3.0 - depth.precision as f64) {
            return Ok((&z - &step).map(|part| part.widened(&(step.re.abs() + step.im.abs()).shifted(2))));
        }
        (near, at_near, z) = (z.clone(), at_z, (z - step).midpoint());
    }
    give_up("its radius of convergence could not be refined")
}

/// The ratio of the radius to the next singularity of the blocks that do not depend on a critical one, if it is close.
pub(super) fn next_behind(model: &Model, edge: &Edge, critical: &[usize], budget: &Budget) -> Outcome<Option<f64>> {
    let others = model.independent_of(|index, block| critical.contains(&index) || !block.states.is_empty());
    let has_values = |ratio: f64| {
        let mut point = edge.last.moved_to(model, edge.last.z / ratio);
        others
            .iter()
            .try_fold(true, |so_far, &block| Ok(so_far && point.solve(model, &model.blocks[block], true, budget)?))
    };
    if has_values(crate::verify::CLOSE)? {
        return Ok(None);
    }
    let (mut near, mut far) = (1.0, crate::verify::CLOSE);
    for _ in 0..40 {
        let middle = (near + far) / 2.0;
        *if has_values(middle)? { &mut near } else { &mut far } = middle;
    }
    Ok(Some(far))
}
