//! Meinardus's method. A product over infinitely many objects is largest near the roots of unity of its period.

use crate::contribution::{self, Direction, Dominant};
use crate::failure::Outcome;
use crate::local::{Local, periods};
use crate::model::{Model, Point};
use crate::scale::Depth;
use luo_numbers::Complex;
use luo_system::{Id, System};
use std::sync::Arc;

/// Each order of a Pólya sum gives about this many bits of its constant, and the series diverges past so many orders.
const BITS_PER_ORDER: u64 = 6;
const MAX_ORDER: usize = 64;
const MAX_ACCURACY: u64 = 1000;

pub(crate) fn analyse(system: &Arc<System>, root: Id, wanted: Depth) -> Outcome<Dominant> {
    let order = wanted.order.max(((wanted.accuracy / BITS_PER_ORDER) as usize + 2).min(MAX_ORDER));
    let accuracy = wanted.accuracy.min(MAX_ACCURACY);
    let precision = wanted.precision - (wanted.accuracy - accuracy) + 16 * (order - wanted.order) as u64;
    let depth = Depth { order, precision, accuracy, ..wanted };

    let mut model = Model::at_boundary(system, root, depth)?;
    model.tabulated.extend(0, depth.budget)?;
    let (origin, one) = (Point::origin(&model, depth.budget)?, depth.integer(1));
    let local = Local::at(&model, &origin, &one, true, depth)?;
    let mut contributions = contribution::of_point(&local, &one.re, &Direction::Turn(0, 1), wanted)?;
    for (turn, order) in periods::turns(periods::of_polya_sums(&model, depth.budget)?) {
        let other = Local::at(&model, &origin, &Complex::root_of_unity(turn, order, precision), false, depth)?;
        contributions.extend(contribution::of_point(&other, &one.re, &Direction::Turn(turn, order), wanted)?);
    }
    Dominant::new(&local, one.re, contributions)
}
