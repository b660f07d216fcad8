//! Blocks with integrals, at a point where they may be singular.
//!
//! The equations give the form of the local solution, up to as many constants as there are integrals (`formal`). The
//! constants, and the position of a movable singularity, are then matched against exact coefficients (`matching`).

mod formal;
mod matching;

use crate::growth;
use crate::linear::eliminate;
use crate::model::{Block, Model, Operation};
use crate::scale::{Depth, Exponent, Monomial, Series};
use crate::singular::Expansions;
use crate::{Outcome, give_up};
use formal::Ansatz;
use luo_numbers::{Complex, Real};
use luo_series::Table;
use luo_system::{Id, Node, System};
use matching::Matcher;
use std::collections::HashSet;
use std::sync::Arc;

/// An integral whose radius is larger than the least by this share is analytic on the whole circle.
const MARGIN: f64 = 0.015;

const SAMPLE_LENGTH: usize = 400;

/// Each order of the local solution gains about this many bits in matching.
const BITS_PER_ORDER: u64 = 6;
const MAX_ORDER: usize = 64;
/// That order gives fewer bits than this, so more precision would be wasted.
const MAX_ACCURACY: u64 = 1000;

/// The integrals that are singular on the circle of convergence of a root, and its rough radius.
pub(crate) fn singular_integrals(system: &Arc<System>, root: Id, depth: Depth) -> Outcome<(HashSet<Id>, f64)> {
    let mut nodes = crate::model::operands(system, root);
    nodes.retain(|&id| matches!(system[id], Node::Unpoint { .. }));
    if nodes.is_empty() {
        return Ok((HashSet::new(), f64::INFINITY));
    }
    nodes.push(root);
    let (mut table, roots) = (Table::new(system.clone(), nodes.clone(), depth.scaling), Vec::from_iter(0..nodes.len()));
    let length = SAMPLE_LENGTH + 8 * system.horizon(&[root]);
    let log_radius = |values: &Vec<Real>| match (growth::rate(values), growth::rate(&values[..length / 2])) {
        // The coefficients of an entire function fall ever faster.
        (Some((late, _)), Some((early, _))) if late - early < 0.03 => late,
        _ => f64::INFINITY,
    };
    let radii: Vec<f64> =
        growth::coefficients(&mut table, &roots, &Vec::from_iter(0..length), depth)?.iter().map(log_radius).collect();
    let least = radii.iter().copied().fold(f64::INFINITY, f64::min);
    let singular = nodes
        .into_iter()
        .zip(radii)
        .filter(|(id, radius)| *radius < least + MARGIN && matches!(system[*id], Node::Unpoint { .. }));
    Ok((singular.map(|(id, _)| id).collect(), least.exp()))
}

/// A depth with enough orders for matching to reach the accuracy that is wanted.
pub(crate) fn deepened(depth: Depth) -> Depth {
    let order = depth.order.max(((depth.accuracy / BITS_PER_ORDER) as usize + 2).min(MAX_ORDER));
    let accuracy = depth.accuracy.min(MAX_ACCURACY);
    let precision = depth.precision - (depth.accuracy - accuracy) + 16 * (order - depth.order) as u64;
    Depth { order, precision, accuracy, ..depth }
}

/// The exponents γ with which the states of a non-linear block grow like x^(−γ), where they do grow.
fn blow_up(matcher: &Matcher) -> Outcome<Vec<Option<Exponent>>> {
    let exponent = |values: &Vec<Real>| {
        let gamma = growth::rate(values).map_or(-1.0, |(_, alpha)| alpha + 1.0);
        let near = |q: i64| {
            Some(((gamma * q as f64).round() as i64, q))
                .filter(|(p, _)| (gamma - *p as f64 / q as f64).abs() < 0.08 / (q * q) as f64 + 0.002)
        };
        match (1..=24).find_map(near) {
            _ if gamma < 0.02 => Ok(None),
            Some((p, q)) => Ok((p > 0).then(|| Exponent::fraction(p, q))),
            None => give_up("its differential equations have a singularity that is not of a rational order"),
        }
    };
    matcher.coefficients.iter().map(exponent).collect()
}

/// A first guess at the leading term of each state.
fn ansatz(
    matcher: &Matcher,
    zeta: &Complex,
    grows: Vec<Option<Exponent>>,
    depth: Depth,
) -> Outcome<(Ansatz, Vec<Complex>)> {
    let (mut leading, mut constants) = (Vec::new(), Vec::new());
    for (gamma, observed) in grows.into_iter().zip(matcher.observed(zeta, 0)) {
        let monomial = Monomial::power(gamma.clone().map_or(Exponent::ZERO, |gamma| gamma.times(-1, 1)));
        let coefficient =
            (observed / matcher.predicted(&Series::term(monomial.clone(), depth.integer(1)), 0, depth)?).midpoint();
        constants.extend(gamma.is_none().then(|| coefficient.clone()));
        leading.push(gamma.map(|_| (monomial.power, coefficient)));
    }
    Ok((Ansatz::NonLinear(leading), constants))
}

/// Newton's iteration on the parameters, with differences for derivatives. `mismatch` gives what is predicted less
/// what is observed, at the two sizes of the matcher; the second one shows how far the result can be trusted.
fn fit(
    mut parameters: Vec<Complex>,
    is_linear: bool,
    depth: Depth,
    mut mismatch: impl FnMut(&[Complex]) -> Outcome<[Vec<Complex>; 2]>,
) -> Outcome<Vec<Complex>> {
    let nudge = Real::integer(1, depth.precision).shifted(if is_linear { 0 } else { -40 });
    let (mut columns, mut last): (Vec<[Vec<Complex>; 2]>, _) = (Vec::new(), f64::INFINITY);
    for _ in 0..40 {
        let base = mismatch(&parameters)?;
        if last > -30.0 {
            columns.clear();
            for index in 0..parameters.len() {
                let mut moved = parameters.clone();
                moved[index] = &moved[index] + Complex::from(nudge.clone());
                let moved = mismatch(&moved)?;
                let slope = |(a, b): (&Complex, &Complex)| {
                    Some((a - b).scaled(&nudge.recip()))
                        .filter(|s| !s.contains_zero())
                        .map_or(Complex::ZERO, |s| s.midpoint())
                };
                columns.push([0, 1].map(|size| moved[size].iter().zip(&base[size]).map(slope).collect()));
            }
        }
        let solve = |size: usize| {
            let row = |(i, right): (usize, &Complex)| {
                columns.iter().map(|column| column[size][i].clone()).chain([right.clone()]).collect()
            };
            eliminate(base[size].iter().enumerate().map(row).collect(), depth.budget)
                .map(|solution| solution.particular)
        };
        let (step, other) = (solve(0)?, solve(1)?);
        let doubt = |index: usize| (&step[index] - &other[index]).abs().shifted(2);
        last = step.iter().map(Complex::log2_upper).fold(f64::NEG_INFINITY, f64::max);
        let is_settled = is_linear
            || (0..step.len()).all(|i| step[i].log2_upper() <= doubt(i).log2_upper() - 4.0 || step[i].contains_zero());
        if !step.iter().all(Complex::is_finite) {
            break;
        }
        if is_settled {
            let widened = |i: usize| {
                let error = if is_linear { doubt(i) } else { doubt(i) + step[i].abs() };
                (&parameters[i] - &step[i]).map(|part| part.widened(&error))
            };
            return Ok((0..step.len()).map(widened).collect());
        }
        parameters = parameters.iter().zip(&step).map(|(parameter, step)| (parameter - step).midpoint()).collect();
    }
    give_up("the constants of its differential equations could not be matched")
}

/// Expands a block at a point on the circle of convergence. Returns whether it blows up there by its own doing.
pub(crate) fn solve(expansions: &mut Expansions, block: &Block, zeta: &Complex) -> Outcome<bool> {
    let depth = expansions.depth;
    let matcher = Matcher::new(expansions.model, block, depth)?;
    let (ansatz, mut parameters) = if block.is_linear {
        (Ansatz::Linear, Vec::new())
    } else {
        // Off the positive axis, a non-linear block is singular only where it repeats itself.
        let turns =
            zeta.arg().to_f64() * growth::support_period(&matcher.coefficients[0]) as f64 / std::f64::consts::TAU;
        let grows =
            if (turns - turns.round()).abs() < 1e-9 { blow_up(&matcher)? } else { vec![None; block.states.len()] };
        ansatz(&matcher, zeta, grows, depth)?
    };
    parameters.resize(formal::solve(expansions, block, &ansatz, &parameters)?, depth.integer(0));
    let observed = [0, 1].map(|size| matcher.observed(zeta, size));
    let parameters = fit(parameters, block.is_linear, depth, |parameters| {
        formal::solve(expansions, block, &ansatz, parameters)?;
        matcher.mismatch(expansions, block, &observed)
    })?;
    formal::solve(expansions, block, &ansatz, &parameters)?;
    Ok(matches!(&ansatz, Ansatz::NonLinear(leading) if leading.iter().any(Option::is_some)))
}

/// The radius at which the first non-linear block blows up. `below` expands what lies under a block at a point.
pub(crate) fn movable_singularity<'a>(
    model: &'a Model,
    depth: Depth<'a>,
    below: impl Fn(usize, &Complex) -> Outcome<Expansions<'a>>,
) -> Outcome<Real> {
    let Some(index) = model.blocks.iter().position(|block| !block.states.is_empty() && !block.is_linear) else {
        return give_up("its integrals are singular at a point that its other equations do not explain");
    };
    let (block, matcher) = (&model.blocks[index], Matcher::new(model, &model.blocks[index], depth)?);
    let rough =
        matcher.coefficients.iter().filter_map(|values| growth::rate(values)).max_by(|a, b| a.1.total_cmp(&b.1));
    let radius = Complex::from_f64(rough.map_or(1.0, |(log_radius, _)| log_radius.exp()).into(), depth.precision);
    let (ansatz, mut parameters) = ansatz(&matcher, &radius, blow_up(&matcher)?, depth)?;
    parameters.resize(formal::solve(&mut below(index, &radius)?, block, &ansatz, &parameters)?, depth.integer(0));
    parameters.insert(0, radius);
    let parameters = fit(parameters, false, depth, |parameters| {
        let radius: Complex = parameters[0].re.clone().into();
        let mut expansions = below(index, &radius)?;
        formal::solve(&mut expansions, block, &ansatz, &parameters[1..])?;
        matcher.mismatch(&expansions, block, &[0, 1].map(|size| matcher.observed(&radius, size)))
    })?;
    Ok(parameters[0].re.clone())
}

/// The integrand of a state and its offset: z d/dz of the state is the integrand plus the offset times the state.
fn integrand(model: &Model, state: usize) -> (usize, i64) {
    if let Operation::Integral { of, offset, .. } = model.operations[state] { (of, offset as i64) } else { (state, 0) }
}
