//! The answer to `analyze`.

use super::expansion::expansion;
use super::tables::table;
use crate::block::{Block, Line, Phrase, Rest, Role};
use luo_notation::Formula;
use luo_numbers::Decimal;
use luo_session::answer::{Report, Singularity};

fn singularity<'a>(found: &Singularity, digits: usize) -> Vec<Block<'a>> {
    let Singularity { series, radius, count, reasons, local, .. } = found;
    let others = if *count > 1 { format!(", with {count} singularities on that circle") } else { String::new() };
    let stated = radius
        .as_ref()
        .map(|radius| format!("{series} has radius rho = {}{others}.", Decimal::of_ball(radius, digits)));
    let place = if radius.is_some() { "At rho, " } else { "" };
    let mut blocks: Vec<Block> =
        stated.into_iter().chain(reasons.iter().map(|reason| format!("{place}{reason}."))).map(Block::Text).collect();
    if let Some((formula, error)) = local {
        let [z, t, rho] = ["z", "t", "rho"].map(Formula::symbol);
        let left = vec![Phrase::Math(Formula::Call(series.clone(), vec![z.clone()]))];
        let distance = Formula::sum([Formula::exact(1), Formula::product([Formula::exact(-1), z, rho.below_a_bar()])]);
        let condition = vec![Phrase::Math(t), Phrase::Equals, Phrase::Math(distance)];
        let line =
            Line { rest: Rest::Order(error.clone()), condition, ..Line::new(Role::Expansion, left, formula.clone()) };
        blocks.push(Block::Display(vec![line], digits.min(10)));
    }
    blocks
}

pub(super) fn report(report: &Report) -> Vec<Block<'_>> {
    let Report { name, equations, first_values, asymptotics } = report;
    let kind = if equations.labelled { "exponential" } else { "ordinary" };
    let mut blocks = vec![
        Block::Heading(match equations.lines.iter().all(|line| line.left.mentions("z") || line.left.mentions("x")) {
            true => format!("Equations for {name}, in {kind} generating functions"),
            false => format!("Equations for {name}"),
        }),
        super::formulas::equations(equations),
        Block::Heading("First values".into()),
        table(first_values),
    ];
    blocks.drain(..if equations.lines.is_empty() { 2 } else { 0 });
    let mut found: Vec<&Singularity> = Vec::new();
    for own in asymptotics.singularities() {
        found.extend(found.iter().all(|other| other.series != own.series).then_some(own));
    }
    blocks.extend((!found.is_empty()).then(|| Block::Heading("Dominant singularity".into())));
    let mut said = Vec::new();
    for own in found {
        // A reason is given once, however many series it holds for.
        let reasons = own.reasons.iter().filter(|reason| !said.contains(reason)).cloned().collect();
        blocks.extend(singularity(&Singularity { reasons, ..own.clone() }, asymptotics.digits));
        said.extend(&own.reasons);
    }
    blocks.push(Block::Heading("Result".into()));
    blocks.extend(expansion(asymptotics));
    blocks
}
