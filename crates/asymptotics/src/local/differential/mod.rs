//! Blocks with integrals, at a point where they may be singular.
//!
//! The equations give the form of the local solution, up to as many constants as there are integrals. The constants,
//! and the place of a movable singularity, are matched against the values that continuation brings from 0.

mod formal;
mod linear;
mod logarithmic;
mod matching;
mod movable;

use super::expansions::Expansions;
use crate::failure::Outcome;
use crate::model::{Accuracy, Model, Point, StrongComponent};
use crate::scale::Depth;
use luo_numbers::Complex;
use num_complex::Complex64;

/// Expands a block at a point on the circle of convergence. Returns whether it is singular there by its own doing.
pub(super) fn solve(expansions: &mut Expansions, block: &StrongComponent, zeta: &Complex) -> Outcome<bool> {
    if block.is_linear {
        return linear::solve(expansions, block, zeta).map(|()| false);
    }
    match logarithmic::infinite_logarithm(expansions, block) {
        Some(slot) => logarithmic::solve(expansions, block, slot).map(|()| true),
        None => movable::solve(expansions, block, zeta),
    }
}

/// Where a block that is not linear is singular, from a rough place. `below` expands what lies under it at a point.
pub(super) fn movable_singularity<'a>(
    block: &StrongComponent,
    rough: Complex,
    below: impl Fn(&Complex) -> Outcome<Expansions<'a>>,
) -> Outcome<Complex> {
    let expansions = below(&rough)?;
    match logarithmic::infinite_logarithm(&expansions, block) {
        Some(slot) => logarithmic::locate(block, slot, rough, below),
        None => movable::locate(expansions, block, rough, below),
    }
}

/// Walks up to a block's singularity from a point close by. Near it the coefficients of a series at z have the ratios
/// of those of a power of ζ − z, and two ratios give ζ whatever the power.
pub(super) fn rough_singularity(
    model: &Model,
    from: &Point<Complex64>,
    source: usize,
    start: Complex64,
    depth: Depth,
) -> Outcome<Complex64> {
    let (cone, mut point) = (model.cone(|index, _| index == source), from.clone());
    let mut zeta = start;
    loop {
        let h = (zeta / point.z - 1.0).norm().max(1e-12).log2().floor().exp2();
        let taylor = point.taylor(model, &cone, h, Accuracy::ROUGH, depth.budget)?;
        let states = model.blocks[source].states.iter().map(|&state| &taylor.series[state]);
        let growth = |c: &&Vec<Complex64>| (c[8] / c[0]).norm();
        let c = states.max_by(|a, b| growth(a).total_cmp(&growth(b))).expect("a differential block has a state");
        let way = h / (9.0 * c[9] / c[8] - 8.0 * c[8] / c[7]);
        zeta = point.z * (1.0 + way);
        if way.norm() < 1e-9 || way.norm() > 1e-2 || !way.is_finite() {
            return Ok(if start.im == 0.0 { zeta.re.into() } else { zeta });
        }
        point.go(model, &cone, &(point.z * (1.0 + 0.9 * way)), Accuracy::ROUGH, depth.budget)?;
    }
}
