//! Singularity analysis of a series with signs, whose dominant points may lie anywhere in the complex plane.
//!
//! Every point that the `cover` suspects must be explained by a singular point of some block, refined in balls, whose
//! expansions show that it is the only one there. A circle on which all the poles cancel is passed over.

mod cover;

use crate::contribution::{self, Contribution, Direction, Dominant};
use crate::failure::{Failure, Outcome, give_up, optional};
use crate::local::radius::CLOSE;
use crate::local::{Local, singularity};
use crate::model::{Model, Point};
use crate::scale::Depth;
use cover::{Cover, Suspect};
use luo_numbers::Complex;
use luo_system::{Id, System};
use num_complex::Complex64;
use std::sync::Arc;

/// The most circles of singular points that are looked at.
const MAX_CIRCLES: usize = 12;

/// A singular point in the upper half plane.
struct Found {
    point: Complex,
    /// The blocks that it is known to explain, and how far the cells that they left unclear reach from it.
    blocks: Vec<usize>,
    zone: f64,
}

impl Found {
    /// The distance to a suspect that it explains for a block.
    fn explains(&self, suspect: &Suspect, (block, within): (usize, f64)) -> Option<f64> {
        let distance = (self.point.to_f64() / upper(suspect.centre) - 1.0).norm();
        (self.blocks.contains(&block) && distance < within.max(self.zone)).then_some(distance)
    }
}

fn upper(z: Complex64) -> Complex64 {
    if z.im < 0.0 { z.conj() } else { z }
}

struct Search<'a> {
    model: &'a Model,
    origin: &'a Point<Complex64>,
    depth: Depth<'a>,
    cover: Cover<'a>,
    found: Vec<Found>,
    /// How many of those have been taken, in order of modulus.
    taken: usize,
    /// No block is singular beyond this radius.
    outermost: f64,
}

impl Search<'_> {
    fn explain(&mut self, suspect: &Suspect, (block, within): (usize, f64)) -> Outcome<()> {
        if let Some((found, distance)) =
            self.found.iter_mut().find_map(|found| found.explains(suspect, (block, within)).map(|d| (found, d)))
        {
            found.zone = found.zone.max(distance + suspect.size);
            return Ok(());
        }
        if !self.model.is_source(&self.model.blocks[block]) {
            return give_up("it varies too fast for every point where it could be singular to be accounted for");
        }
        let (centre, reach) = (suspect.centre, 4.0 * within);
        let start = if centre.im.abs() < within * centre.norm() { centre.re.into() } else { centre };
        let point = singularity(self.model, self.origin, &suspect.near, start, block, reach, self.depth)?;
        let zone = (point.to_f64() / centre - 1.0).norm() + suspect.size;
        let point = if point.im.is_negative() { point.conj() } else { point };
        match self.found.iter_mut().find(|found| (&found.point - &point).contains_zero()) {
            Some(found) => {
                found.blocks.push(block);
                found.zone = found.zone.max(zone);
            }
            None => self.found.push(Found { point, blocks: vec![block], zone }),
        }
        Ok(())
    }

    /// The positions in `found` of the points on the next circle.
    fn circle(&mut self) -> Outcome<std::ops::Range<usize>> {
        loop {
            let bound = |found: &Found| found.point.to_f64().norm() * (1.0 + 1e-9);
            let radius = self.found[self.taken..].iter().map(bound).fold(self.outermost, f64::min);
            let Some(suspect) = self.cover.next(radius)? else { break };
            suspect.blocks.iter().try_for_each(|&block| self.explain(&suspect, block))?;
        }
        let (first, waiting) = (self.taken, &mut self.found[self.taken..]);
        let is_nearer = |a: &Found, b: &Found| (a.point.abs() - b.point.abs()).is_negative();
        let nearest = waiting.iter().reduce(|a, b| if is_nearer(b, a) { b } else { a }).map(|found| found.point.abs());
        let is_behind =
            |found: &Found| nearest.as_ref().is_some_and(|radius| (found.point.abs() - radius).is_positive());
        waiting.sort_by(|a, b| {
            is_behind(a).cmp(&is_behind(b)).then(a.point.to_f64().arg().total_cmp(&b.point.to_f64().arg()))
        });
        self.taken += waiting.iter().filter(|found| !is_behind(found)).count();
        Ok(first..self.taken)
    }

    /// The ratio of a radius to the next point that may be singular, if it is close. Past a branch point this looks at
    /// one side of the cut only, and so serves for no more than a warning.
    fn next_behind(&mut self, radius: f64) -> Outcome<Option<f64>> {
        if let Some(found) = self.found.get(self.taken) {
            return Ok(Some(radius / found.point.to_f64().norm()));
        }
        let bound = if self.model.tabulated.are_polynomials() { radius / CLOSE } else { radius };
        while let Some(suspect) = optional(self.cover.next(bound))?.flatten() {
            let is_known =
                |&block: &(usize, f64)| self.found.iter().any(|found| found.explains(&suspect, block).is_some());
            if !suspect.blocks.iter().all(is_known) {
                return Ok(Some(radius / suspect.centre.norm()).filter(|ratio| *ratio < 1.0));
            }
        }
        Ok(None)
    }
}

/// A radius beyond which the expansions at infinity show that no block is singular.
fn outermost(model: &Model, depth: Depth) -> Outcome<f64> {
    let sources = model.sources();
    if model.tabulated.are_polynomials()
        && let Some(local) = optional(Local::at_infinity(model, &sources, &depth.integer(1), depth))?
    {
        for radius in (1..200).map(|k| f64::from(k).exp2()) {
            if local.is_isolated(&sources, radius.recip())? {
                return Ok(2.0 * radius);
            }
        }
    }
    Ok(f64::INFINITY)
}

/// The first `skip` circles of singularities are left aside; they must hold only poles.
pub(crate) fn analyse(system: &Arc<System>, root: Id, skip: usize, wanted: Depth) -> Outcome<Dominant> {
    let (mut model, depth) = Model::new(system, root, wanted)?;
    let origin = Point::origin(&model, depth.budget)?;
    let mut length = 0;
    loop {
        model.tabulated.extend(length, depth.budget)?;
        match attempt(&model, &origin, skip, depth, wanted)? {
            Ok(dominant) => return Ok(dominant),
            Err(longer) => length = longer,
        }
    }
}

/// The dominant points, or else the length that the model's tables need.
fn attempt(
    model: &Model,
    origin: &Point<Complex64>,
    skip: usize,
    depth: Depth,
    wanted: Depth,
) -> Outcome<Result<Dominant, usize>> {
    let outermost = match model.tabulated.is_lacunary {
        true => 1.0,
        false => outermost(model, depth)?,
    };
    let mut search =
        Search { model, origin, depth, cover: Cover::new(model, depth)?, found: Vec::new(), taken: 0, outermost };
    let mut passed = 0;
    for _ in 0..MAX_CIRCLES {
        let circle = search.circle()?;
        let points = &search.found[circle];
        let Some(radius) = points.first().map(|found| found.point.abs()) else {
            return Err(Failure::Entire { passed });
        };
        if let Some(longer) = model.tabulated.needed_length(radius.to_f64(), depth)? {
            return Ok(Err(longer));
        }
        let (mut contributions, mut first) = (Vec::<Contribution>::new(), None);
        for found in points {
            let direction = Direction::of(&found.point);
            let parts = Local::at(model, origin, &found.point, false, depth).and_then(|local| {
                let parts = contribution::of_point(&local, &radius, &direction, wanted)?;
                Ok((local, parts))
            });
            let (local, mut parts) = match parts {
                Err(Failure::SaddleInR { .. }) if !points.iter().all(|found| found.point.is_real()) => {
                    return give_up("its saddle points lie off the real axis, and are no series in n");
                }
                other => other?,
            };
            if !local.is_isolated(&model.sources(), 2.0 * found.zone)? {
                return Err(Failure::NearTie);
            }
            parts.retain(|part| part.series.size().is_some());
            if first.is_none() && parts.iter().any(|part| !part.series.terms().is_empty()) {
                first = Some(local);
                contributions.splice(..0, parts);
            } else {
                contributions.extend(parts);
            }
        }
        match first {
            None if contributions.is_empty() => {}
            // A branch point may cancel to every order that was computed, and still be there.
            None => return Err(Failure::TooShort),
            Some(_) if passed < skip => passed += 1,
            Some(local) => {
                let mut dominant = Dominant::new(&local, radius.clone(), contributions)?;
                dominant.report.close_behind = search.next_behind(radius.to_f64())?;
                return Ok(Ok(dominant));
            }
        }
    }
    give_up("every singularity that it might have cancels, as far as luo looked")
}
