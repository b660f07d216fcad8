//! A limit law: its name, its first moments, its chances, and how far it can be trusted.

use crate::block::{Block, Cell, Grid, Line, Role, words};
use luo_notation::Formula;
use luo_session::answer::{LawName, LimitLaw, ShownLimit, Status};

fn class<'a>(law: &'a LimitLaw, sizes: &str, ShownLimit { limit, shape, rows }: &'a ShownLimit) -> Vec<Block<'a>> {
    let name = match limit.name {
        LawName::Normal => "nears a normal law",
        LawName::Discrete => "nears a discrete law",
        LawName::Rayleigh => "nears Rayleigh's law",
        LawName::Airy => "nears the Airy law, that of the area under a Brownian excursion",
        LawName::Theta => "nears the theta law, that of the height of a Brownian excursion",
        LawName::Other if limit.known_as.is_some() => "nears this law",
        LawName::Other if shape.is_some() => "has these moments, which fit no law that luo can name",
        LawName::Other if limit.variance.is(0) => "has a variance that vanishes",
        LawName::Other => "has higher moments that outgrow its variance, so they give no limit law",
    };
    let known_as = limit.known_as.as_ref().map_or(String::new(), |name| format!(": {name}"));
    let line = |(name, formula): (&'static str, &Formula)| {
        let lead = if matches!(name, "mean" | "variance") { "leading term of the " } else { "" };
        Line::new(Role::Moment(name), vec![words(format!("{lead}{name}"))], formula.clone())
    };
    let moments = [&limit.mean, &limit.variance].into_iter().chain(shape.iter().flatten());
    let lines = ["mean", "variance", "skewness", "kurtosis"].into_iter().zip(moments).map(line);
    let table = (!rows.is_empty()).then(|| {
        let rows = rows.iter().map(|(value, chance)| vec![Cell::Exact(value), Cell::Decimal(chance)]).collect();
        Block::Table(Grid { header: vec![law.noun.clone(), "limit of its chance".into()], rows, ..Grid::default() })
    });
    let opening = Block::Text(format!("{sizes} {} {name}{known_as}.", law.noun));
    [opening, Block::Display(lines.collect(), law.digits)].into_iter().chain(table).collect()
}

pub(super) fn limit_law(law: &LimitLaw) -> Vec<Block<'_>> {
    let verdict = match &law.status {
        Status::Undecided(reason) => {
            return vec![Block::Text(format!("The limit law of the {} is undecided: {reason}.", law.noun))];
        }
        Status::Conjectured(reason) => Block::Text(format!("This is conjectured: {reason}.")),
        Status::Derived => Block::Remark(format!("derived from {}", law.ground)),
    };
    let sizes = |residue: usize| match law.classes.len() {
        1 => "The".into(),
        2 => format!("For n {}, the", ["even", "odd"][residue]),
        period => format!("For n = {residue} mod {period}, the"),
    };
    let classes =
        law.classes.iter().enumerate().filter_map(|(residue, own)| Some(class(law, &sizes(residue), own.as_ref()?)));
    let distance = law
        .distance
        .as_ref()
        .map(|(n, gap)| format!("at size {n}, the exact distribution function is within {gap} of this one"));
    classes.flatten().chain([verdict]).chain(distance.map(Block::Remark)).collect()
}
