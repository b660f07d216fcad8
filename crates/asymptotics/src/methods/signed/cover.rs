//! Covers the upper half plane with cells, from 0 outwards, and clears each in which no block can be singular.
//!
//! A cell is clear if the series of every operation converges well beyond it, no 1 − a under an inverse or a logarithm
//! can vanish in it (Rouché), and the determinant of each implicit block keeps its size. Any other cell is split. The
//! cells that stay unclear hold every singular point that the structure of the system allows, whatever its weight.

use crate::failure::{Outcome, give_up};
use crate::linear::Lu;
use crate::model::{Accuracy, Model, Point, StrongComponent, Taylor};
use crate::scale::Depth;
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::rc::Rc;

/// Cells are squares in log z. A ring of this many reaches a little past the real axis at each end, by amounts that
/// keep their corners off every simple angle.
const RING: usize = 16;
const ANGLES: [f64; 2] = [-0.0131, PI + 0.0073];

/// A cell is split down to this size, or to the second where rounding hides the value of some 1 − a.
const SMALLEST: f64 = 2e-6;
const SMALLEST_IN_NOISE: f64 = 4e-3;

/// The cells that a block leaves unclear lie within this many of their sides from its singular point.
const SIDES: f64 = 12.0;
/// What is made from a singular block may vary much faster, and fail further away. So a block is suspected too if its
/// series reaches no more than this many times as far as the cell.
const NEARBY: f64 = 32.0;

/// A simple singular point takes about 700 cells, and a polynomial has half as many in the upper half plane as its
/// degree. Near an essential singularity the cells never end.
const CELLS: usize = 60_000;
const CELLS_PER_DEGREE: usize = 500;
const MAX_DEGREE: usize = 1200;

struct Patch {
    /// The least logarithm of the modulus, the least argument, and the side.
    inner: f64,
    angle: f64,
    size: f64,
    is_whole: bool,
    /// Values close by, on a smaller circle.
    from: Rc<Point<Complex64>>,
}

/// A smallest cell that is not clear.
pub(super) struct Suspect {
    pub(super) centre: Complex64,
    pub(super) size: f64,
    pub(super) near: Point<Complex64>,
    /// The suspected blocks whose inputs are not, each with a bound on the relative distance to its singular point.
    pub(super) blocks: Vec<(usize, f64)>,
}

pub(super) struct Cover<'a> {
    model: &'a Model,
    cone: Vec<usize>,
    depth: Depth<'a>,
    /// By radius, as the bits of a positive number, which order as it does.
    cells: BTreeMap<(u64, usize), Patch>,
    made: usize,
    allowed: usize,
}

impl<'a> Cover<'a> {
    /// The disc in which the series at 0 converge fast needs no cells.
    pub(super) fn new(model: &'a Model, depth: Depth<'a>) -> Outcome<Self> {
        let degree = Some(model.system.horizon(&[model.nodes[model.root]])).filter(|&degree| degree <= MAX_DEGREE);
        let allowed = CELLS + CELLS_PER_DEGREE * degree.unwrap_or(0);
        let mut cover = Self { model, cone: model.sources(), depth, cells: BTreeMap::new(), made: 0, allowed };
        let size = (ANGLES[1] - ANGLES[0]) / RING as f64;
        for angle in (0..RING).map(|k| ANGLES[0] + k as f64 * size).filter(|_| !model.sources().is_empty()) {
            let from = Point::seeded(model, &cover.cone, &Complex64::from_polar(1e150, angle + size / 2.0), depth)?;
            cover.push(Patch { inner: from.z.norm().ln(), angle, size, is_whole: true, from: Rc::new(from) });
        }
        Ok(cover)
    }

    fn push(&mut self, cell: Patch) {
        self.made += 1;
        self.cells.insert((cell.inner.exp().to_bits(), self.made), cell);
    }

    /// The nearest suspect that is left, if it starts within a radius.
    pub(super) fn next(&mut self, radius: f64) -> Outcome<Option<Suspect>> {
        let (model, budget) = (self.model, self.depth.budget);
        while let Some(entry) = self.cells.first_entry().filter(|entry| entry.get().inner <= radius.ln()) {
            let Patch { inner, angle, size, is_whole, from } = entry.remove();
            if self.made > self.allowed || !inner.exp().is_finite() {
                return give_up("not every point where it could be singular can be accounted for");
            }
            // The middle of the inner side lies in the disc that is done, where every value has one branch.
            let mut point = (*from).clone();
            point.go(model, &self.cone, &Complex64::new(inner, angle + size / 2.0).exp(), Accuracy::ROUGH, budget)?;
            let distance = (1.12 * size).exp_m1();
            let taylor = point.taylor(model, &self.cone, distance, Accuracy::CONVERGENCE, budget)?;
            let (failing, is_noisy) = self.failing(&point, &taylor, distance)?;
            let from = Rc::new(point);
            if is_whole {
                self.push(Patch { inner: inner + size, angle, size, is_whole, from: from.clone() });
            }
            if failing.is_empty() {
                continue;
            }
            if size < if is_noisy { SMALLEST_IN_NOISE } else { SMALLEST } {
                let centre = Complex64::new(inner + size / 2.0, angle + size / 2.0).exp();
                let is_nearby = |block: usize| {
                    model.is_source(&model.blocks[block]) && taylor.reach(model, block) < NEARBY * SMALLEST
                };
                let mut blocks = model.cone(|block, _| failing.contains(&block));
                blocks.retain(|&block| failing.contains(&block) || is_nearby(block));
                let within =
                    |block: usize| SIDES * size + if is_nearby(block) { 4.0 * taylor.reach(model, block) } else { 0.0 };
                let blocks = model.lowest(&blocks).into_iter().map(|block| (block, within(block))).collect();
                return Ok(Some(Suspect { centre, size, near: (*from).clone(), blocks }));
            }
            for (out, round) in [(0.0, 0.0), (0.0, 0.5), (0.5, 0.0), (0.5, 0.5)] {
                let (inner, angle) = (inner + out * size, angle + round * size);
                self.push(Patch { inner, angle, size: size / 2.0, is_whole: false, from: from.clone() });
            }
        }
        Ok(None)
    }

    /// The blocks that may be singular within a relative distance of a point, and whether rounding is why.
    fn failing(
        &self,
        point: &Point<Complex64>,
        taylor: &Taylor<Complex64>,
        distance: f64,
    ) -> Outcome<(Vec<usize>, bool)> {
        let model = self.model;
        let (mut failing, mut is_noisy, mut noise) = (Vec::new(), false, vec![0.0; point.values.len()]);
        for &index in &self.cone {
            let block = &model.blocks[index];
            // A first-order bound on the rounding in each value. Those that are carried along have more.
            for slot in block.members() {
                let is_carried = block.cuts.contains(&slot) || block.states.contains(&slot);
                let inputs = if is_carried { Vec::new() } else { point.partial_derivatives(model, slot) };
                let own = point.values[slot].norm() * if is_carried { 1e-13 } else { f64::EPSILON };
                noise[slot] = own + inputs.iter().map(|(input, slope)| slope.norm() * noise[*input]).sum::<f64>();
            }
            let is_clear = taylor.reach(model, index) >= distance
                && match model.argument(block) {
                    Some(a) => {
                        let gap = (1.0 - taylor.series[a][0]).norm();
                        is_noisy |= gap < 64.0 * noise[a];
                        gap >= 64.0 * noise[a] && taylor.sizes(a, distance).skip(1).sum::<f64>() < 0.8 * gap
                    }
                    None => self.keeps_its_determinant(block, point, taylor, distance)?,
                };
            failing.extend((!is_clear).then_some(index));
        }
        Ok((failing, is_noisy))
    }

    /// Two branches may nearly cross without showing in the series of either. A zero within the distance would make
    /// the determinant nearly twice as large on the far side.
    fn keeps_its_determinant(
        &self,
        block: &StrongComponent,
        point: &Point<Complex64>,
        taylor: &Taylor<Complex64>,
        distance: f64,
    ) -> Outcome<bool> {
        if block.cuts.is_empty() {
            return Ok(true);
        }
        let size = |point: &Point<Complex64>| -> Outcome<f64> {
            let lu = Lu::new(point.matrix(self.model, block, &block.cuts), true, self.depth.budget)?;
            Ok(lu.pivots().map(|pivot| pivot.norm()).product())
        };
        let (own, mut moved) = (size(point)?, point.clone());
        for quarter in 0..4 {
            for slot in block.members().chain(self.model.inputs(block)) {
                moved.values[slot] = taylor.value(slot, &(distance * Complex64::I.powi(quarter)));
            }
            if !(0.4..1.6).contains(&(size(&moved)? / own)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
