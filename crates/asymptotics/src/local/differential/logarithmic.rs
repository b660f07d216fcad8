//! One differential equation with a logarithm that becomes infinite, as that of increasing mobiles has.
//!
//! The state reaches the value at which the logarithm is singular, and differs from it by x times a series in 1/L.
//! The right side varies so slowly with the state that each of Picard's iterations gains a power of 1/L.

use super::formal::right_sides;
use super::matching::{Witnesses, corrections, unmatched};
use crate::failure::{Failure, Outcome, give_up};
use crate::local::expansions::Expansions;
use crate::model::{Operation, Slot, StrongComponent};
use crate::scale::{Depth, Monomial, Series};
use luo_numbers::Complex;

/// The series has about half the square of this in terms. No size makes 1/L small enough for more to help.
const MAX_ORDER: usize = 9;

/// At each level ζ is known to that many bits and some more, which lets the next be this much deeper.
const LEVEL_STEP: usize = 12;

/// The logarithm in a block whose argument is about to reach 1.
pub(super) fn infinite_logarithm(expansions: &Expansions, block: &StrongComponent) -> Option<Slot> {
    let near = &expansions.approach.as_ref()?.near;
    let is_infinite = |slot: &Slot| matches!(expansions.model.operations[*slot], Operation::Log(a) if (near.values[a] - 1.0).norm() < 1e-4);
    block.body.iter().copied().find(is_infinite)
}

/// The value of the state at which the argument of the logarithm is 1, by the secant method.
fn limit(expansions: &mut Expansions, block: &StrongComponent, logarithm: Slot) -> Outcome<Complex> {
    let (state, depth, a) = (block.states[0], expansions.depth, expansions.model.operations[logarithm].inputs()[0]);
    let rough = expansions.approach.as_ref().expect("the logarithm was found on an approach").near.values[state];
    let before = &block.body[..block.body.iter().position(|&slot| slot == logarithm).unwrap_or(0)];
    let mut gap = |value: &Complex| -> Outcome<Complex> {
        expansions.series[state] = Series::constant(value.clone());
        expansions.evaluate(before)?;
        Ok(expansions.series[a].coefficient(&Monomial::ONE) - depth.integer(1))
    };
    let [mut last, mut value] = [rough * (1.0 - 1e-6), rough].map(|value| Complex::from_f64(value, depth.precision));
    let (mut at_last, mut slope) = (gap(&last)?, Complex::ZERO);
    for _ in 0..60 {
        let at_value = gap(&value)?;
        let secant = (&at_value - &at_last) / (&value - &last);
        slope = if secant.log2_upper() - secant.log2_radius() > 8.0 { secant } else { slope };
        let step = &at_value / &slope;
        if step.contains_zero() {
            return Ok(value.map(|part| part.widened(&step.abs().shifted(2))));
        }
        (last, at_last, value) = (value.clone(), at_value, (value - step).midpoint());
    }
    unmatched()
}

pub(super) fn solve(expansions: &mut Expansions, block: &StrongComponent, logarithm: Slot) -> Outcome<()> {
    if block.states.len() > 1 {
        return give_up("a logarithm becomes infinite in a system of several differential equations");
    }
    let whole = expansions.depth;
    let depth = Depth { order: whole.order.min(MAX_ORDER), ..whole };
    let limit = Series::constant(limit(expansions, block, logarithm)?);
    expansions.depth = depth;
    let mut iterate = |change: &Series| -> Outcome<Series> {
        Ok(depth.integral(&right_sides(expansions, block, &[limit.plus(change)])?[0])?.negated())
    };
    // The first term of the iterate does not depend on the constant or the logarithms in what is put in.
    let first = iterate(&Series::term(Monomial::whole(1), depth.integer(-1)))?;
    let Some((monomial, c)) = first.terms().first().cloned() else { return Err(Failure::TooShort) };
    let next = monomial.times(&Monomial::LOG.pow(-1)).times(&Monomial::LOGLOG);
    let mut change = Series::new([(monomial, c)], Some(next));
    for _ in 0..depth.order {
        change = iterate(&change)?;
    }
    right_sides(expansions, block, &[limit.plus(&change)])?;
    expansions.depth = whole;
    Ok(())
}

/// The series gives few bits at any x, so ζ is pinned down by coming ever closer to it.
pub(super) fn locate<'a>(
    block: &StrongComponent,
    logarithm: Slot,
    mut zeta: Complex,
    below: impl Fn(&Complex) -> Outcome<Expansions<'a>>,
) -> Outcome<Complex> {
    let (is_real, mut found) = (zeta.is_real(), zeta.clone());
    for level in (2 * LEVEL_STEP as u64..).step_by(LEVEL_STEP) {
        let mut expansions = below(&zeta)?;
        solve(&mut expansions, block, logarithm)?;
        let (state, witnesses) =
            ([expansions.series[block.states[0]].clone()], Witnesses::new(&expansions, block, &zeta, level)?);
        for _ in 0..3 {
            let (misses, nudge) = (witnesses.misses(&state, &zeta), zeta.map(|part| part.shifted(-20 - level as i64)));
            let moved = witnesses.misses(&state, &(&zeta + &nudge));
            let column = [0, 1].map(|w| vec![(&moved[w][0] - &misses[w][0]) / &nudge]);
            let (step, doubt) = corrections(&[column], &misses, &expansions)?.remove(0);
            zeta = (&zeta + &step).midpoint();
            zeta = if is_real { zeta.re.into() } else { zeta };
            found = zeta.map(|part| part.widened(&(doubt.shifted(1) + step.abs())));
        }
        if level + LEVEL_STEP as u64 >= expansions.depth.accuracy {
            break;
        }
    }
    Ok(found)
}
