//! A singular point of one block, from double to full precision.

use super::approach::Approach;
use super::differential;
use super::implicit::critical_point;
use super::place::Local;
use crate::failure::{Failure, Outcome, give_up};
use crate::model::{Accuracy, Model, Point, Slot};
use crate::scale::Depth;
use luo_numbers::Complex;
use num_complex::Complex64;
use std::rc::Rc;

/// Rounding along a path where nothing is singular costs fewer bits than this.
const PATH_BITS: i64 = 24;
const DERIVATIVE_BITS: i64 = 12;

/// The point at which a block is singular of itself, within a relative distance of `start`. `from` holds rough values
/// close by, which choose the branches.
pub(crate) fn singularity(
    model: &Model,
    origin: &Point<Complex64>,
    from: &Point<Complex64>,
    start: Complex64,
    source: usize,
    reach: f64,
    depth: Depth,
) -> Outcome<Complex> {
    let (block, mut lower) = (&model.blocks[source], model.cone(|index, _| index == source));
    lower.pop();
    let found = if block.states.is_empty() {
        let continued = model.cone(|index, block| lower.contains(&index) && !block.states.is_empty());
        let mut probe = Probe { model, lower, continued, flow: None, point: from.to_balls(depth.precision), depth };
        match model.argument(block) {
            Some(a) => probe.zero(a, start)?,
            None => probe.critical(source, start)?,
        }
    } else {
        let start = differential::rough_singularity(model, from, source, start, depth)?;
        let approach = Rc::new(Approach::new(model, |index| index == source, origin, start, depth)?);
        let below =
            |point: &Complex| Ok(Local::of(model, &lower, Some(approach.clone()), point, false, depth)?.expansions);
        differential::movable_singularity(block, Complex::from_f64(start, depth.precision), below)?
    };
    if !found.is_finite() || (found.to_f64() / start - 1.0).norm() > reach {
        return unrefined();
    }
    Ok(if found.im.contains_zero() { found.re.into() } else { found })
}

fn unrefined<T>() -> Outcome<T> {
    give_up("the place of a singularity could not be refined")
}

/// Precise values of what lies below a block, at a point that moves a little.
struct Probe<'a> {
    model: &'a Model,
    lower: Vec<usize>,
    /// Those of the lower blocks that must be continued, and where they are.
    continued: Vec<usize>,
    flow: Option<Point<Complex>>,
    point: Point<Complex>,
    depth: Depth<'a>,
}

impl Probe<'_> {
    fn move_to(&mut self, z: &Complex) -> Outcome<()> {
        let Self { model, depth, .. } = *self;
        if !self.continued.is_empty() {
            let mut flow = self.flow.take().map_or_else(|| Point::seeded(model, &self.continued, z, depth), Ok)?;
            let bits = Model::continued_bits(depth);
            flow.go(model, &self.continued, &z.midpoint(), Accuracy::of(bits), depth.budget)?;
            for &state in self.continued.iter().flat_map(|&block| &model.blocks[block].states) {
                let error = flow.values[state].abs().shifted(PATH_BITS - bits as i64);
                self.point.values[state] = flow.values[state].map(|part| part.widened(&error));
            }
            self.flow = Some(flow);
        }
        self.point.z = z.clone();
        self.point.leaves = model.tabulated.taylor(z, 1, depth.budget)?.concat();
        for block in self.lower.iter().map(|&block| &model.blocks[block]) {
            self.point.polish(model, block, &block.cuts, depth.budget)?;
        }
        Ok(())
    }

    /// The point z (1 + t) as a ball, once a step t is within rounding.
    fn settled(&self, z: &Complex, t: &Complex) -> Option<Complex> {
        let step = z * t;
        let is_noise = t.log2_upper() <= (t.log2_radius() + 3.0).max(3.0 - self.depth.precision as f64);
        let error = step.abs().shifted(2) + z.abs().shifted(3 - self.depth.precision as i64);
        is_noise.then(|| (z + &step).map(|part| part.widened(&error)))
    }

    /// The first Taylor coefficients in t of 1 − a at z (1 + t).
    fn gap(&mut self, a: Slot, z: &Complex) -> Outcome<Vec<Complex>> {
        self.move_to(z)?;
        let accuracy = Accuracy::first_terms(self.depth.precision);
        let series =
            self.point.taylor(self.model, &self.lower, 1.0, accuracy, self.depth.budget)?.series.swap_remove(a);
        // The series has no radii. Those of its first terms are within a few thousand times that of the value.
        let value = &self.point.values[a];
        let error = (value - value.midpoint()).abs().shifted(DERIVATIVE_BITS)
            + self.depth.integer(1).re.shifted(DERIVATIVE_BITS - self.depth.precision as i64);
        let mut gap: Vec<Complex> = series.iter().map(|c| -c.map(|part| part.widened(&error))).collect();
        gap[0] = self.depth.integer(1) - value;
        Ok(gap)
    }

    /// Schröder's iteration is quadratic at a zero of any multiplicity, and shows that multiplicity m. The zero is
    /// then a simple one of the derivative of order m − 1.
    fn zero(&mut self, a: Slot, start: Complex64) -> Outcome<Complex> {
        let (mut z, mut multiplicity) = (Complex::from_f64(start, self.depth.precision), None);
        for _ in 0..60 {
            let c = self.gap(a, &z)?;
            let schroder = -(&c[0] * &c[1]) / (&c[1] * &c[1] - (&c[0] * &c[2]).mul_int(2));
            if multiplicity.is_none() && (c[0].contains_zero() || schroder.log2_upper() < -32.0) {
                let size = |k: &usize| c[*k].log2_upper() - 24.0 * *k as f64;
                multiplicity = (1..c.len()).max_by(|j, k| size(j).total_cmp(&size(k)));
            }
            let t = multiplicity.map_or(schroder, |m| -(&c[m - 1] / c[m].mul_int(m as i64)));
            if !t.is_finite() || t.log2_upper() > -2.0 {
                break;
            }
            if let Some((m, zero)) = multiplicity.zip(self.settled(&z, &t)) {
                let is_one = m == 1 || self.gap(a, &zero)?[..m - 1].iter().all(Complex::contains_zero);
                return if is_one { Ok(zero) } else { Err(Failure::NearTie) };
            }
            z = (&z + &z * t).midpoint();
            // A part that tends to 0 keeps its relative precision, and so would never be seen to arrive.
            let negligible = z.log2_upper() - self.depth.precision as f64;
            z = z.map(|part| if part.log2_upper() < negligible { self.depth.integer(0).re } else { part.clone() });
        }
        unrefined()
    }

    /// The secant method, on a function of z that is analytic where an implicit block is critical, and 0 there.
    fn critical(&mut self, source: usize, start: Complex64) -> Outcome<Complex> {
        let Self { model, depth, .. } = *self;
        let block = &model.blocks[source];
        let defect = |this: &mut Self, z: &Complex| -> Outcome<Complex> {
            this.move_to(z)?;
            Ok(critical_point(model, block, &mut this.point, depth)?[usize::from(block.is_linear)].clone())
        };
        let [mut near, mut z] = [start * (1.0 - 1e-13), start].map(|z| Complex::from_f64(z, depth.precision));
        let (mut at_near, mut slope) = (defect(self, &near)?, Complex::ZERO);
        for _ in 0..100 {
            let at_z = defect(self, &z)?;
            let secant = (&at_z - &at_near) / (&z - &near);
            slope = if secant.log2_upper() - secant.log2_radius() > 8.0 { secant } else { slope };
            let t = -(&at_z / (&slope * &z));
            if !t.is_finite() || t.log2_upper() > -2.0 {
                break;
            }
            if let Some(point) = self.settled(&z, &t) {
                return Ok(point);
            }
            (near, at_near, z) = (z.clone(), at_z, (&z + &z * t).midpoint());
        }
        unrefined()
    }
}
