//! The values of a model on the ray from 0 to a point ζ, close to that point.

use crate::failure::Outcome;
use crate::model::{Accuracy, Model, Point};
use crate::scale::Depth;
use luo_numbers::{Complex, Real};
use num_complex::Complex64;
use std::cell::RefCell;

/// Rough values are taken at x = 2^−FAR and 2^−NEAR. The second leaves 29 bits of x in double precision.
pub(super) const FAR: i32 = 13;
pub(super) const NEAR: i32 = 24;

/// The second witness is continued with this many bits fewer.
const FEWER_BITS: u64 = 12;

pub(super) struct Approach {
    /// The rough values, of the blocks that have a branch to choose and of those that they depend on.
    pub(super) far: Point<Complex64>,
    pub(super) near: Point<Complex64>,
    /// The differential blocks, and those that they depend on.
    continued: Vec<usize>,
    witnesses: RefCell<Option<(u64, [Point<Complex>; 2])>>,
}

impl Approach {
    /// For the blocks that pass a test.
    pub(super) fn new(
        model: &Model,
        is_wanted: impl Fn(usize) -> bool,
        origin: &Point<Complex64>,
        end: Complex64,
        depth: Depth,
    ) -> Outcome<Self> {
        let sources = model.cone(|index, block| is_wanted(index) && model.is_source(block));
        let continued = model.cone(|index, block| is_wanted(index) && !block.states.is_empty());
        let at = |level: f64| end * (-(-level).exp2()).exp();
        let mut stops = Vec::new();
        if sources.iter().any(|&block| !model.blocks[block].states.is_empty()) {
            let mut point = Point::seeded(model, &sources, &end, depth)?;
            for level in [FAR, NEAR] {
                point.go(model, &sources, &at(level.into()), Accuracy::ROUGH, depth.budget)?;
                stops.push(point.clone());
            }
        } else {
            // Newton's iteration needs no more than points that are close together, and passes poles that cancel.
            let mut point = origin.clone();
            let early = (2..12).map(|i| (0, end * (f64::from(i) / 16.0)));
            for (half_levels, z) in early.chain((4..=2 * NEAR).map(|i| (i, at(f64::from(i) / 2.0)))) {
                point = point.moved_to(model, z);
                for &block in &sources {
                    point.solve(model, &model.blocks[block], false, depth.budget)?;
                }
                stops.extend([2 * FAR, 2 * NEAR].contains(&half_levels).then(|| point.clone()));
            }
        }
        let (near, far) = (stops.remove(1), stops.remove(0));
        Ok(Self { far, near, continued, witnesses: RefCell::default() })
    }

    /// Precise values at about x = 2^−level, or closer, twice over. The second point is a little further out and was
    /// continued less well, so whatever is derived from both differs by more than its error at the first.
    pub(super) fn witnesses(
        &self,
        model: &Model,
        zeta: &Complex,
        level: u64,
        depth: Depth,
    ) -> Outcome<[Point<Complex>; 2]> {
        let mut known = self.witnesses.borrow_mut();
        let mut points = match known.take() {
            Some((reached, points)) if reached >= level => return Ok(known.insert((reached, points)).1.clone()),
            Some((_, points)) => points,
            None => {
                let start = Point::seeded(model, &self.continued, zeta, depth)?;
                [start.clone(), start]
            }
        };
        let follow = |point: &mut Point<Complex>, quarters: i64, fewer: u64| {
            let x = Real::integer(quarters, depth.precision).shifted(-2 - level as i64);
            let target = zeta.scaled(&(-x).exp()).midpoint();
            point.go(model, &self.continued, &target, Accuracy::of(Model::continued_bits(depth) - fewer), depth.budget)
        };
        follow(&mut points[0], 4, 0)?;
        follow(&mut points[1], 5, FEWER_BITS)?;
        Ok(known.insert((level, points)).1.clone())
    }
}
