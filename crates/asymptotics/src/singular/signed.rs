//! The dominant singularities of a series whose coefficients have signs, anywhere in the complex plane.
//!
//! Each block that can be singular proposes candidates: the zeros of 1 − a for 1/(1 − a) and its logarithm, and for an
//! implicit block the points that its own coefficients point to. They are taken in order of modulus, and one at which
//! the root turns out to be analytic is passed over.

use super::local::{Local, Place, follow_ray};
use super::{Contribution, Direction, Dominant, coefficients, radius, report};
use crate::linear::eliminate;
use crate::model::{Block, Model, Operation, Point};
use crate::scale::{Depth, Monomial};
use crate::{Outcome, give_up};
use luo_numbers::{Complex, Real, rough_roots};
use luo_series::{Scaling, Table};
use luo_system::{Node, Number};
use num_complex::Complex64;

const TAYLOR_TERMS: usize = 72;
const PREDICTED_TERMS: usize = 240;
/// The largest exponents whose effect those two ways of finding candidates can see.
const TAYLOR_HORIZON: usize = 500;
const PREDICTED_HORIZON: usize = PREDICTED_TERMS / 4;
/// Candidates up to this many times further out than a singularity may turn out to be nearer.
const MARGIN: f64 = 1.06;

/// The most circles of candidates that are looked at.
const MAX_CIRCLES: usize = 12;

/// Angles are whole fractions of a turn only up to this denominator.
const LARGEST_ORDER: u64 = 2000;

/// How a block can become singular.
enum Cause {
    /// Where this slot, the a of 1/(1 − a) or of its logarithm, is 1.
    Argument(usize),
    /// By its own equations, of which this slot is an unknown.
    Implicit(usize),
}

fn cause(model: &Model, block: &Block) -> Cause {
    match (block.cuts.first(), &model.operations[*block.body.first().unwrap_or(&0)]) {
        (None, Operation::Inverse(a) | Operation::Log(a)) => Cause::Argument(*a),
        (cut, _) => Cause::Implicit(*cut.unwrap_or(&0)),
    }
}

/// The zeros of 1 − a that its Taylor polynomial shows: those that stay where they are when it is shortened.
fn zeros(model: &Model, argument: usize, depth: Depth) -> Outcome<Vec<Complex64>> {
    let length = TAYLOR_TERMS + 2 * model.system.horizon(&[model.nodes[argument]]).min(TAYLOR_HORIZON);
    let node = model.nodes[argument];
    // The logarithms that make up an arctangent have complex arguments.
    let terms: Vec<Complex> =
        match model.system.reachable(&[node]).iter().any(|&id| model.system[id] == Node::Number(Number::I)) {
            true => Table::new(model.system.clone(), vec![node], Scaling::Plain)
                .balls(&[0], &Vec::from_iter(0..length), 8 * length as u64, depth.budget)?
                .remove(0),
            false => model.coefficients(&[argument], length, depth)?.remove(0).into_iter().map(Complex::from).collect(),
        };
    let last = terms.iter().rposition(|c| !c.contains_zero()).unwrap_or(0).max(1);
    let log_scale = -terms[last].log2_upper().max(-1e4) * std::f64::consts::LN_2 / last as f64;
    let scale = Real::from_f64(log_scale.exp(), 64);
    let rough = |n: usize| {
        if terms[n].contains_zero() { Complex64::ZERO } else { -terms[n].scaled(&scale.pow_int(n as i64)).to_f64() }
    };
    let scaled: Vec<Complex64> = (0..=last).map(|n| if n == 0 { 1.0.into() } else { rough(n) }).collect();
    let mut roots = rough_roots(&scaled, depth.budget)?;
    if last > length * 3 / 4 {
        let others = rough_roots(&scaled[..=last * 5 / 6], depth.budget)?;
        roots.retain(|root| others.iter().any(|other| (other - root).norm() < 2e-3 * root.norm()));
    }
    Ok(roots.into_iter().map(|root| root * log_scale.exp()).collect())
}

/// Where the late coefficients of a series put its singularities, by linear prediction (Prony's method).
fn predicted(model: &Model, slot: usize, depth: Depth) -> Outcome<Vec<Complex64>> {
    let terms = model.coefficients(&[slot], PREDICTED_TERMS, depth)?.remove(0);
    let order = 8.max(2 * crate::growth::support_period(&terms)).min(PREDICTED_TERMS / 3);
    let row =
        |n: usize| (1..=order).map(|k| &terms[n - k]).chain([&terms[n]]).map(|c| Complex::from(c.clone())).collect();
    let weights = eliminate((PREDICTED_TERMS - order..PREDICTED_TERMS).map(row).collect(), depth.budget)?.particular;
    let polynomial: Vec<Complex64> =
        std::iter::once(1.0.into()).chain(weights.iter().map(|weight| -weight.to_f64())).collect();
    let roots = rough_roots(&polynomial, depth.budget)?;
    // A branch point shows as a string of poles; the nearest of each string is kept.
    let is_first =
        |root: &&Complex64| roots.iter().all(|other| other.norm() >= root.norm() || (other / *root).arg().abs() > 0.15);
    Ok(roots.iter().filter(is_first).copied().collect())
}

/// Schröder's iteration, which is quadratic at a zero of any multiplicity. `None` if there is no zero near.
fn refine_zero(
    model: &Model,
    origin: &Point<Complex64>,
    index: usize,
    argument: usize,
    start: Complex64,
    depth: Depth,
) -> Outcome<Option<Complex>> {
    let mut point = Complex::from_f64(start, depth.precision);
    for _ in 0..40 {
        let local = Local::below(
            model,
            &Place::Finite { point: point.clone(), origin },
            index,
            false,
            Depth { order: 12, ..depth },
        )?;
        let gap = depth.one().minus(&local.expansions.series[argument]);
        let [value, slope, bend] = [0, 1, 2].map(|k| gap.coefficient(&Monomial::whole(k)));
        let step = -(&value * &slope) / (&slope * &slope - (&value * bend).mul_int(2));
        if value.is_exact_zero() || !step.is_finite() || step.log2_upper() < 16.0 - depth.precision as f64 {
            let size = |k: i64| gap.coefficient(&Monomial::whole(k)).log2_upper();
            let multiplicity = (1..12).find(|&k| size(k) > -16.0 - 2.0 * k as f64).unwrap_or(12);
            let noise = local.expansions.series[argument]
                .coefficient(&Monomial::ONE)
                .log2_radius()
                .max(-(depth.precision as f64));
            let error =
                point.abs().shifted(((noise + 8.0 - size(multiplicity).max(-60.0)) / multiplicity as f64) as i64);
            return Ok((size(0) < noise + 40.0).then(|| point.map(|part| part.widened(&error))));
        }
        if step.log2_upper() > -2.0 {
            break;
        }
        point = (&point * (-step).exp()).midpoint();
        // A part that tends to 0 keeps its relative precision, and so would never be seen to arrive.
        let negligible = point.log2_upper() - depth.precision as f64;
        point = point.map(|part| if part.log2_upper() < negligible { Real::ZERO } else { part.clone() });
    }
    Ok(None)
}

/// Gives up if terms that lay beyond the search for a block's candidates are large enough at this radius to bring a
/// singularity of their own. Its coefficients may be too sparse for the final check to meet one.
fn check_unseen(model: &Model, block: &Block, radius: f64, depth: Depth) -> Outcome<()> {
    let (slot, seen) = match cause(model, block) {
        Cause::Argument(a) => (a, 2 * TAYLOR_HORIZON),
        Cause::Implicit(cut) => (cut, PREDICTED_HORIZON),
    };
    let horizon = model.system.horizon(&[model.nodes[slot]]);
    if horizon <= seen {
        return Ok(());
    }
    let terms = model.coefficients(&[slot], 2 * horizon + 1, depth)?.remove(0);
    let matters = |n: usize| terms[n].log2_upper() + n as f64 * radius.log2() > -20.0;
    match (seen..terms.len()).any(|n| !terms[n].is_exact_zero() && matters(n)) {
        true => give_up("its exponents are too large for a search of the complex plane"),
        false => Ok(()),
    }
}

fn direction(point: &Complex) -> Direction {
    let turns = point.arg() / Real::pi(point.precision()).shifted(1);
    match turns.small_fraction(LARGEST_ORDER).and_then(|turns| {
        Some((u64::try_from(turns.numerator_ref()).ok()?, u64::try_from(turns.denominator_ref()).ok()?))
    }) {
        Some((turn, order)) => Direction::Turn(turn, order),
        None => Direction::Angle(point.arg()),
    }
}

/// `None` if no candidate is singular.
pub(super) fn search(model: &mut Model, origin: &Point<Complex64>, depth: Depth) -> Outcome<Option<Dominant>> {
    model.tabulated.extend(0, depth.budget)?;
    let mut candidates = Vec::new();
    for (index, block) in model.blocks.iter().enumerate().filter(|(_, block)| model.is_source(block)) {
        let rough = match cause(model, block) {
            Cause::Argument(a) => zeros(model, a, depth)?,
            Cause::Implicit(cut) => predicted(model, cut, depth)?,
        };
        let upper = rough.into_iter().filter(|z| z.is_finite() && z.im > -2e-3 * z.norm());
        candidates.extend(upper.map(|z| (if z.im < 2e-3 * z.norm() { z.re.into() } else { z }, index)));
    }
    candidates.sort_by(|a: &(Complex64, usize), b| a.0.norm().total_cmp(&b.0.norm()));
    while let Some(longer) =
        candidates.first().map(|first| model.tabulated.needed_length(first.0.norm(), depth)).transpose()?.flatten()
    {
        model.tabulated.extend(longer, depth.budget)?;
    }

    let (model, mut points, mut next): (&Model, Vec<Complex>, _) = (model, Vec::new(), 0);
    for _ in 0..MAX_CIRCLES {
        // Refines the candidates that may be as near as the nearest point still in hand.
        let nearest =
            |points: &[Complex]| points.iter().map(|point| point.to_f64().norm()).fold(f64::INFINITY, f64::min);
        while let Some(&(start, index)) = candidates.get(next).filter(|(z, _)| z.norm() < MARGIN * nearest(&points)) {
            next += 1;
            let refined = match cause(model, &model.blocks[index]) {
                _ if points.iter().any(|point| (point.to_f64() - start).norm() < 1e-7 * start.norm()) => continue,
                Cause::Argument(a) => refine_zero(model, origin, index, a, start, depth),
                Cause::Implicit(_) => follow_ray(model, origin, start * 0.99, depth)
                    .and_then(|near| radius::refine(model, &near, index, 0.1, depth))
                    .map(Some),
            };
            let refined =
                refined.or_else(|stop| if stop == luo_numbers::Stop::Interrupted { Err(stop) } else { Ok(None) })?;
            let upper = refined.map(|point| if point.im.is_negative() { point.conj() } else { point });
            points.extend(upper.filter(|point| points.iter().all(|other| !(other - point).contains_zero())));
        }
        points.sort_by(|a, b| a.to_f64().norm().total_cmp(&b.to_f64().norm()));
        let Some(radius) = points.first().map(Complex::abs) else { return Ok(None) };
        let (mut contributions, mut first) = (Vec::new(), None);
        for point in points.extract_if(.., |point| (point.abs() - &radius).contains_zero()).collect::<Vec<_>>() {
            let local = Local::at(model, &Place::Finite { point: point.clone(), origin }, false, depth)?;
            let (exponent, series) = coefficients(&local, depth)?;
            if !series.terms().is_empty() {
                contributions.push((exponent, Contribution { direction: direction(&point), series }));
                first = first.or(Some(local));
            }
        }
        let Some(local) = first else { continue };
        for (index, block) in model.blocks.iter().enumerate().filter(|(_, block)| model.is_source(block)) {
            // An implicit block that is singular here has large terms by right.
            if block.cuts.is_empty() || !local.critical.contains(&index) {
                check_unseen(model, block, radius.to_f64(), depth)?;
            }
        }
        // An essential singularity outweighs the others on its circle.
        let exponent = contributions
            .iter()
            .map(|(exponent, _)| exponent)
            .find(|exponent| exponent.size().is_some())
            .cloned()
            .unwrap_or_default();
        let contributions: Vec<Contribution> = contributions
            .into_iter()
            .filter(|(own, _)| own.minus(&exponent).terms().is_empty())
            .map(|(_, c)| c)
            .collect();
        let mut report = report::describe(&local, &radius, &contributions, depth)?;
        report.local = report.local.filter(|_| matches!(contributions[0].direction, Direction::Turn(0, _)));
        return Ok(Some(Dominant { radius, exponent, contributions, report }));
    }
    give_up("every singularity that it might have cancels, as far as luo looked")
}
