//! An entire function that is a sum of terms A·e^P, for polynomials P (Hayman; Wyman).
//!
//! A term whose exponent starts with c·z^d has d saddle points, in the directions where that is positive. Its
//! coefficients are about (|c| d e / n)^(n/d), so the terms with the highest degree and the largest |c| rule.

use crate::contribution::{self, Direction, Dominant};
use crate::failure::{Failure, Outcome, give_up};
use crate::local::Local;
use crate::model::{Model, Operation};
use crate::scale::{Depth, Series};
use luo_numbers::{Complex, Real};
use luo_system::{Id, System};
use std::sync::Arc;

/// The degree of an exponent and its first coefficient.
fn leading(exponent: &Series) -> Outcome<(i64, &Complex)> {
    match exponent
        .terms()
        .first()
        .and_then(|(first, c)| Some((-first.power.as_integer().filter(|_| !first.has_logs())?, c)))
    {
        Some(found) => Ok(found),
        None => give_up("its exponent is not a polynomial"),
    }
}

/// `None` for a polynomial. The `skip` largest kinds of term are left aside.
pub(crate) fn analyse(system: &Arc<System>, root: Id, skip: usize, wanted: Depth) -> Outcome<Option<Dominant>> {
    let (mut model, depth) = Model::new(system, root, wanted)?;
    model.tabulated.extend(0, depth.budget)?;
    if model.tabulated.is_lacunary {
        return Err(Failure::Lacunary);
    }
    if !model.tabulated.are_polynomials() || model.has_integrals() {
        return give_up("it is an entire function with no closed form");
    }
    if !model.has(|operation| matches!(operation, Operation::Exp(_))) {
        return Ok(None);
    }
    let blocks = Vec::from_iter(0..model.blocks.len());
    let on_axis = Local::at_infinity(&model, &blocks, &depth.integer(1), depth)?;
    let terms = &on_axis.expansions.essential[model.root].terms;
    let mut firsts: Vec<(i64, &Complex)> =
        terms.iter().map(|(exponent, _)| leading(exponent)).collect::<Outcome<_>>()?;
    let compare = |a: &(i64, &Complex), b: &(i64, &Complex)| {
        let gap = a.1.abs() - b.1.abs();
        a.0.cmp(&b.0).then(gap.is_positive().cmp(&gap.is_negative()))
    };
    firsts.sort_by(|a, b| compare(b, a));
    // With no such term it grows like a power, and by Liouville's theorem is a polynomial.
    let Some(ruling) = firsts.chunk_by(|a, b| compare(a, b).is_eq()).nth(skip) else { return Ok(None) };

    let mut directions: Vec<(Direction, Complex)> = Vec::new();
    for (degree, c) in ruling {
        for k in 0..*degree {
            let angle = (Real::pi(depth.precision).mul_int(2 * k) - c.arg()).div_int(*degree);
            let point = Complex { re: Real::ZERO, im: angle }.exp();
            let direction = Direction::of(&point);
            if !point.im.is_negative() && directions.iter().all(|(other, _)| !other.is_same(&direction)) {
                let exact = if let Direction::Turn(turn, order) = direction {
                    Complex::root_of_unity(turn, order, depth.precision)
                } else {
                    point
                };
                directions.push((direction, exact));
            }
        }
    }
    let mut contributions = Vec::new();
    for (direction, point) in &directions {
        let local = Local::at_infinity(&model, &blocks, point, depth)?;
        for term in &local.expansions.essential[model.root].terms {
            let first = leading(&term.0)?;
            if compare(&first, &ruling[0]).is_eq() && first.1.re.is_positive() && first.1.im.contains_zero() {
                contributions.extend(contribution::of_term(&local, term, direction, depth)?);
            }
        }
    }
    Dominant::new(&on_axis, depth.integer(1).re, contributions).map(Some)
}
