//! Lays an answer out as blocks, in the words that a reader sees.

mod contest;
mod expansion;
mod formulas;
mod limit_law;
mod objects;
mod report;
mod tables;

use crate::block::{Block, Cell, Grid};
use luo_session::answer::{Answer, Content, Routing, Value, Verdict};
use std::borrow::Cow;

pub(crate) fn lay_out(answer: &Answer) -> Vec<Block<'_>> {
    let with: Vec<String> = answer.with.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let setting = (!with.is_empty()).then(|| Block::Setting(with.join(", ")));
    let conjecture = answer.conjecture.as_ref().map(|reason| Block::Text(format!("This is conjectured: {reason}.")));
    setting
        .into_iter()
        .chain(blocks(&answer.content))
        .chain(conjecture)
        .chain(
            answer
                .route
                .filter(|route| *route != Routing::Calculus)
                .map(|route| Block::Remark(format!("by the route of {}", route.name()))),
        )
        .chain(answer.proviso.clone().map(Block::Remark))
        .collect()
}

fn blocks(content: &Content) -> Vec<Block<'_>> {
    match content {
        Content::Values(values) => tables::values(std::slice::from_ref(values)),
        Content::Columns(columns) => tables::values(columns),
        Content::Contest(contest) => contest::contest(contest),
        Content::Number(value) => {
            let decimal = if let Value::Exact(_, Some(decimal)) = value { Some(decimal) } else { None };
            let cells = [Cell::of(value)].into_iter().chain(decimal.filter(|own| !own.is_whole()).map(Cell::Decimal));
            let header = ["value", "decimal"].map(String::from).into_iter().take(cells.clone().count()).collect();
            vec![Block::Table(Grid { header, rows: vec![cells.collect()], ..Grid::default() })]
        }
        Content::Law(law) => tables::law(law),
        Content::LimitLaw(law) => limit_law::limit_law(law),
        Content::Solution(solved) => formulas::solution(solved),
        Content::Recurrence(recurrence) => formulas::recurrence(recurrence),
        Content::InN(found) => formulas::in_n(found),
        Content::Drawn(drawn) => objects::drawn(drawn),
        Content::Simulation(simulation) => objects::simulation(simulation),
        Content::Ideals(ideals) => crate::ideals::blocks(ideals),
        Content::Asymptotics(asymptotics) => expansion::expansion(asymptotics),
        Content::Equations(equations) => vec![formulas::equations(equations)],
        Content::Checks(verdicts) if verdicts.is_empty() => vec![Block::Text("there is nothing to check yet".into())],
        Content::Checks(verdicts) => {
            let texts = |one| [verdict(one)].into_iter().chain(obstacles(one)).map(Block::Text);
            verdicts.iter().flat_map(|one| texts(one).chain(nearby(one).filter(|_| verdicts.len() == 1))).collect()
        }
        Content::Reports(reports) => reports.iter().flat_map(report::report).collect(),
        Content::Plot(plot) => vec![Block::Plot(plot)],
        Content::Objects(objects) if objects.is_empty() => vec![Block::Text("there is no object of this size".into())],
        Content::Objects(objects) => vec![Block::Lines(objects.iter().map(Cow::from).collect())],
        Content::Run { cost, value } => {
            let value = value.iter().map(|value| format!("value {value}"));
            vec![Block::Lines(
                [format!("cost {}", Cell::of(cost).text())].into_iter().chain(value).map(Cow::from).collect(),
            )]
        }
        Content::Names(names) if names.is_empty() => vec![Block::Text("nothing is defined yet".into())],
        Content::Names(names) => {
            let rows = names.iter().map(|(name, what)| vec![Cell::Words(name), Cell::Words(what)]).collect();
            vec![Block::Table(Grid { header: Vec::new(), rows, ..Grid::default() })]
        }
        Content::Source(text) => vec![Block::Lines(text.lines().map(Cow::from).collect())],
    }
}

/// Why a procedure does not take the calculus, and then why it has no recurrence.
fn obstacles(verdict: &Verdict) -> impl Iterator<Item = String> {
    let all = verdict
        .finding
        .iter()
        .flat_map(|sound| &sound.obstacles)
        .zip(["It is outside the calculus", "Its states are tabulated"]);
    all.map(
        |((message, text), what)| {
            if text.is_empty() { format!("{what}: {message}.") } else { format!("{what}, at `{text}`: {message}.") }
        },
    )
}

fn nearby(verdict: &Verdict) -> impl Iterator<Item = Block<'_>> {
    verdict.finding.iter().flat_map(|sound| sound.nearby).flat_map(|(assumption, program)| {
        [
            Block::Text(format!("{assumption}:")),
            Block::Lines(program.lines().map(|line| format!("    {line}").into()).collect()),
        ]
    })
}

fn verdict(Verdict { name, finding }: &Verdict) -> String {
    let sound = match finding {
        Ok(sound) => sound,
        Err(error) => return format!("{name}: {} error: {}", error.kind, error.message),
    };
    match (sound.is_sequence, sound.route, sound.observed_to) {
        (true, Some(Routing::Calculus), Some(last)) => {
            return format!("{name} takes the calculus, value by value, and its mean was found as far as size {last}");
        }
        (true, Some(route), Some(last)) => {
            return format!("{name} takes the route of {}, and its mean was found as far as size {last}", route.name());
        }
        (true, _, None) => {
            return format!("{name} is well formed; it has no inputs of its own, so it can only be called or run");
        }
        _ => {}
    }
    if let (true, Some(first), Some(last)) = (sound.is_sequence, sound.least_size, sound.observed_to) {
        return format!("{name} starts at size {first}, and its values were found as far as size {last}");
    }
    let what = if sound.is_type { "is well founded; its objects" } else { "terminates; its inputs" };
    let labels = if sound.labelled { "labelled" } else { "unlabelled" };
    let observed = sound.observed_to.map_or(String::new(), |size| format!(" (as far as size {size})"));
    match (sound.least_size, sound.period) {
        (None, _) => format!("{name} {what} are {labels}, and none was found"),
        (Some(least), 0) => format!("{name} {what} are {labels}, all of size {least}{observed}"),
        (Some(least), period) => {
            format!("{name} {what} are {labels}, with least size {least} and period {period}{observed}")
        }
    }
}
