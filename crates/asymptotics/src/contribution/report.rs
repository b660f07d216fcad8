//! A dominant singularity in words, and its expansion in the variable that textbooks use.

use super::part::{Contribution, Direction};
use crate::answer::Singularity;
use crate::failure::Outcome;
use crate::local::Local;
use crate::model::{Operation, Slot, StrongComponent};
use crate::scale::{Depth, Monomial, Series, trend};
use luo_notation::Formula;
use luo_numbers::Real;

const LOCAL_TERMS: usize = 4;

/// Whether a series has a term that no power series has.
fn is_singular(series: &Series) -> bool {
    series.terms().iter().any(|(m, _)| m.has_logs() || m.power.as_integer().is_none_or(|power| power < 0))
}

/// The name of the series that an operation is, or is part of.
fn owner(local: &Local, slot: Slot) -> Option<String> {
    let model = local.model();
    let mut reached = vec![false; model.operations.len()];
    reached[slot] = true;
    for slot in model.blocks.iter().flat_map(|block| block.body.iter().chain(&block.cuts)).copied() {
        reached[slot] |= model.operations[slot].inputs().iter().any(|&input| reached[input]);
        let name = model.system.unknown(model.nodes[slot]).and_then(|unknown| unknown.name.clone());
        if reached[slot] && name.is_some() {
            return name;
        }
    }
    None
}

fn reason(local: &Local, block: &StrongComponent) -> Option<String> {
    let model = local.model();
    let slot = *block.cuts.first().or(block.body.first())?;
    let name = owner(local, slot)?;
    let inherits = model.inputs(block).into_iter().any(|input| is_singular(&local.expansions.series[input]));
    let why = match (&model.operations[slot], block.is_linear, inherits) {
        (Operation::Inverse(_), _, false) => "has a pole: a denominator in its equation vanishes",
        (Operation::Inverse(_), _, true) => {
            "becomes infinite: a denominator vanishes just where its terms are singular"
        }
        (Operation::Integral { .. }, ..) => {
            "has a movable singularity: its differential equations are not linear, and their solution blows up"
        }
        (Operation::Log(_), ..) => "has a logarithm, whose argument becomes infinite",
        (_, true, false) => "has a pole: its equations are linear, and their determinant vanishes",
        (_, true, true) => {
            "becomes infinite: its equations are linear, and their determinant vanishes just where their coefficients are singular"
        }
        (_, false, false) => "has a square-root branch point: its equations are not linear, and det(I - J) = 0",
        (_, false, true) => "has a root of a root: det(I - J) = 0 just where the series in its equations are singular",
    };
    Some(format!("{name} {why}"))
}

pub(super) fn describe(local: &Local, radius: &Real, contributions: &[Contribution]) -> Outcome<Singularity> {
    let highest =
        contributions.iter().map(|part| &part.exponent).reduce(|a, b| if trend(&b.minus(a)).is_gt() { b } else { a });
    let is_dominant = |part: &&Contribution| {
        !part.series.terms().is_empty() && highest.is_some_and(|highest| trend(&part.exponent.minus(highest)).is_eq())
    };
    let mut directions: Vec<&Direction> =
        contributions.iter().filter(is_dominant).map(|part| &part.direction).collect();
    directions.dedup_by(|a, b| a.is_same(b));
    let count = directions.iter().map(|direction| if direction.is_real() { 1 } else { 2 }).sum();
    let series = owner(local, local.model().root).unwrap_or_default();
    let mut reasons: Vec<String> =
        local.critical.iter().filter_map(|&index| reason(local, &local.model().blocks[index])).collect();
    reasons.dedup();
    let model = local.model();
    if !local.expansions.essential[model.root].is_zero() {
        let why = match () {
            _ if local.is_at_infinity() => "is entire and grows like the exponential of a polynomial",
            _ if model.has(|operation| matches!(operation, Operation::Polya { .. })) => {
                "is an infinite product, whose logarithm Meinardus's method expands"
            }
            _ => "has an essential singularity, the exponential of a power",
        };
        reasons.push(format!("{series} {why}; the saddle-point method applies"));
        return Ok(Singularity {
            series,
            radius: Some(radius.clone()).filter(|_| !local.is_at_infinity()),
            count,
            sources: 0,
            reasons,
            local: None,
            close_behind: None,
        });
    }
    if !reasons.iter().any(|reason| reason.starts_with(&format!("{series} "))) {
        let is_linear =
            model.blocks.iter().any(|block| block.is_linear && !block.states.is_empty() && block.body.len() > 1);
        reasons.push(format!(
            "{series} inherits the singularity{}",
            if is_linear { ", a regular singular point of linear differential equations" } else { "" }
        ));
    }

    // x = log 1/(1 − t).
    let root = &local.expansions.series[model.root];
    let short = root.truncated(root.terms().get(LOCAL_TERMS + 2).map(|term| term.0.clone()));
    let depth = Depth { order: LOCAL_TERMS + 2, ..local.expansions.depth };
    let x = Series::taylor(
        (0..=depth.order as i64).map(|j| if j == 0 { depth.integer(0) } else { depth.integer(1).div_int(j) }).collect(),
    );
    let in_t = depth.change_variable(&short, &x)?;
    let term = |(monomial, c): &(Monomial, luo_numbers::Complex)| {
        Formula::product([Formula::Real(c.re.clone()), monomial.formula("t", false)])
    };
    let error = in_t.terms().get(LOCAL_TERMS).map(|term| &term.0).or(in_t.order());
    let is_real =
        in_t.terms().iter().take(LOCAL_TERMS).all(|(monomial, c)| monomial.power.is_real() && c.re.accuracy() > 10.0);
    let sources = local.critical.len();
    let local = error
        .filter(|_| is_real && matches!(contributions[0].direction, Direction::Turn(0, _)))
        .map(|error| (Formula::sum(in_t.terms().iter().take(LOCAL_TERMS).map(term)), error.formula("t", false)));
    Ok(Singularity { series, radius: Some(radius.clone()), count, sources, reasons, local, close_behind: None })
}
