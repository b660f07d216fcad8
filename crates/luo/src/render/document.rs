//! Lays an answer out as blocks, in the words that a reader sees.

use super::expansion::{classes, status};
use luo_numbers::{Formula, decimal_text};
use luo_session::answer::{
    Answer, Asymptotics, Constant, Content, Equations, Plot, Report, Singularity, Status, Value, Values, Verdict,
};
use std::borrow::Cow;

pub(crate) enum Block<'a> {
    Heading(String),
    Text(String),
    /// Text that matters less than what it follows.
    Remark(String),
    /// Lines to print as they are.
    Lines(Vec<Cow<'a, str>>),
    /// The first column is right-aligned if there is a header.
    Table {
        header: Vec<String>,
        rows: Vec<Vec<Cow<'a, str>>>,
    },
    /// A left side, and lines that each give a condition, a formula and what it leaves out.
    Expansion {
        left: String,
        digits: usize,
        cases: Vec<Case>,
    },
    Equations(&'a Equations),
    Plot(&'a Plot),
    /// A drawn object: SVG where the medium can show it, and otherwise the text.
    Picture {
        text: String,
        svg: String,
    },
}

pub(crate) struct Case {
    pub(crate) condition: Option<String>,
    pub(crate) formula: Formula,
    pub(crate) rest: Rest,
}

pub(crate) enum Rest {
    Nothing,
    Order(Formula),
    ExponentiallySmaller,
}

pub(crate) fn lay_out(answer: &Answer) -> Vec<Block<'_>> {
    let with: Vec<String> = answer.with.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let heading = (!with.is_empty()).then(|| Block::Heading(format!("with {}", with.join(", "))));
    heading.into_iter().chain(blocks(&answer.content)).chain(answer.proviso.clone().map(Block::Remark)).collect()
}

fn blocks(content: &Content) -> Vec<Block<'_>> {
    match content {
        Content::Values(values) => {
            let remark = |from| {
                Block::Remark(format!(
                    "from size {from} on, these come from the derived expansion, cut to the digits that its measured error leaves"
                ))
            };
            [table(std::slice::from_ref(values))].into_iter().chain(values.estimated_from.map(remark)).collect()
        }
        Content::Law(law) => {
            let header = vec![law.noun.clone(), "probability".into(), "decimal".into()];
            vec![Block::Table {
                header,
                rows: law.rows.iter().map(|row| row.iter().map(Cow::from).collect()).collect(),
            }]
        }
        Content::Solution(solved) => super::formulas::solution(solved),
        Content::Recurrence(recurrence) => super::formulas::recurrence(recurrence),
        Content::Drawn(drawn) => super::objects::drawn(drawn),
        Content::Simulation(simulation) => super::objects::simulation(simulation),
        Content::Ideals(ideals) => super::ideals::blocks(ideals),
        Content::Asymptotics(asymptotics) => expansion(asymptotics),
        Content::Equations(equations) => vec![Block::Equations(equations)],
        Content::Checks(verdicts) if verdicts.is_empty() => vec![Block::Text("there is nothing to check yet".into())],
        Content::Checks(verdicts) => verdicts.iter().map(|one| Block::Text(verdict(one))).collect(),
        Content::Reports(reports) => reports.iter().flat_map(report).collect(),
        Content::Plot(plot) => vec![Block::Plot(plot)],
        Content::Objects(objects) if objects.is_empty() => vec![Block::Text("there is no object of this size".into())],
        Content::Objects(objects) => vec![Block::Lines(objects.iter().map(Cow::from).collect())],
        Content::Run { cost, value } => {
            vec![Block::Lines(
                [format!("cost {cost}")]
                    .into_iter()
                    .chain(value.iter().map(|v| format!("value {v}")))
                    .map(Cow::from)
                    .collect(),
            )]
        }
        Content::Names(names) if names.is_empty() => vec![Block::Text("nothing is defined yet".into())],
        Content::Names(names) => vec![Block::Table {
            header: Vec::new(),
            rows: names.iter().map(|(a, b)| vec![a.into(), b.into()]).collect(),
        }],
        Content::Source(text) => vec![Block::Lines(text.lines().map(Cow::from).collect())],
    }
}

/// Columns of values at the same sizes.
pub(super) fn table(columns: &[Values]) -> Block<'_> {
    let mut header = vec!["n".to_string()];
    let mut rows: Vec<Vec<Cow<str>>> = columns[0].rows.iter().map(|row| vec![row.n.to_string().into()]).collect();
    for column in columns {
        let has_decimal =
            column.rows.iter().any(|row| matches!(&row.value, Value::Exact(exact, Some(decimal)) if exact != decimal));
        header.extend([column.title.clone()].into_iter().chain(has_decimal.then(|| "decimal".into())));
        for (cells, row) in rows.iter_mut().zip(&column.rows) {
            let (value, decimal) = match &row.value {
                Value::Undefined => ("-", ""),
                Value::Exact(exact, decimal) => (exact.as_str(), decimal.as_deref().unwrap_or_default()),
                Value::Approximate(decimal) => (decimal.as_str(), ""),
            };
            cells.extend([value].into_iter().chain(has_decimal.then_some(decimal)).map(Cow::from));
        }
    }
    Block::Table { header, rows }
}

fn verdict(Verdict { name, finding }: &Verdict) -> String {
    let sound = match finding {
        Ok(sound) => sound,
        Err(error) => return format!("{name}: {} error: {}", error.kind, error.message),
    };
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

fn expansion(asymptotics: &Asymptotics) -> Vec<Block<'_>> {
    let title = &asymptotics.title;
    if let Status::Undecided(reason) = status(asymptotics) {
        return vec![Block::Text(format!("The expansion of the {title} is undecided: {reason}."))];
    }
    let classes = classes(asymptotics);
    let period = classes.len();
    let condition = |residue: usize| match period {
        1 => None,
        2 => Some(format!("n {}", ["even", "odd"][residue])),
        _ => Some(format!("n = {residue} mod {period}")),
    };
    let is_void = |residue: usize| {
        asymptotics.is_statistic
            && asymptotics.parts.iter().all(|(_, part)| part.classes[residue % part.classes.len()].is_void)
    };
    if (0..period).all(is_void) {
        return vec![Block::Text(format!("There are only finitely many inputs, so the {title} has no expansion."))];
    }
    let zeros = (0..period).filter(|&residue| classes[residue].error().is_none() && !is_void(residue)).count();
    let shown = classes
        .iter()
        .enumerate()
        .filter(|(residue, class)| (zeros < 2 && !is_void(*residue)) || class.error().is_some());
    let mut cases: Vec<Case> = shown
        .map(|(residue, class)| {
            let rest = class.error().map_or(Rest::Nothing, |error| {
                if class.is_complete() { Rest::ExponentiallySmaller } else { Rest::Order(error.clone()) }
            });
            Case { condition: condition(residue), formula: class.formula(), rest }
        })
        .collect();
    cases.extend((zeros > 1).then(|| Case {
        condition: Some(if (0..period).any(is_void) { "other n with an input" } else { "other n" }.into()),
        formula: Formula::exact(0),
        rest: Rest::Nothing,
    }));

    let left = if asymptotics.times_factorial { format!("({title}) / n!") } else { title.clone() };
    let checked =
        asymptotics.parts.iter().filter_map(|(_, expansion)| Some(expansion.check.as_ref()?.size)).min().unwrap_or(0);
    let mut blocks = vec![Block::Expansion { left, digits: asymptotics.digits, cases }];
    blocks.extend(classes.iter().find_map(|class| class.saddle()).map(|saddle| {
        if let Some(solution) = &saddle.solution {
            return Block::Text(format!("where r = {}", solution.text(asymptotics.digits)));
        }
        let below = saddle
            .below
            .as_ref()
            .map_or(String::new(), |below| format!(" below {}", decimal_text(below, asymptotics.digits)));
        Block::Text(format!("where r is the positive root{below} of {} = 0", saddle.equation.text(asymptotics.digits)))
    }));
    let constant =
        |it: &Constant| format!("{} {} {}", it.decimal, if it.is_root { "is a root of" } else { "=" }, it.form);
    if !asymptotics.constants.is_empty() {
        blocks.push(Block::Remark("recognised from their digits, and confirmed at twice as many:".into()));
        blocks.extend(asymptotics.constants.iter().map(|it| Block::Remark(format!("  {}", constant(it)))));
    }
    blocks.push(match status(asymptotics) {
        Status::Conjectured(reason) => Block::Text(format!(
            "This is conjectured: fitted to exact values, and tested on others up to size {checked}. It could not be derived, because {reason}."
        )),
        _ => Block::Remark(format!("derived from the equations, and checked against exact values near size {checked}")),
    });
    if !asymptotics.comparisons.is_empty() {
        let row = |c: &'_ luo_session::answer::Comparison| {
            [c.n.to_string(), c.exact.clone(), c.expansion.clone(), c.relative_error.clone().unwrap_or("-".into())]
        };
        let header = ["n", "exact", "expansion", "relative error"].map(String::from).into();
        blocks.push(Block::Table {
            header,
            rows: asymptotics.comparisons.iter().map(|c| row(c).map(Cow::from).into()).collect(),
        });
    }
    blocks
}

fn singularity<'a>(found: &Singularity, digits: usize) -> Vec<Block<'a>> {
    let Singularity { series, radius, count, reasons, local, .. } = found;
    let others = if *count > 1 { format!(", with {count} singularities on that circle") } else { String::new() };
    let stated =
        radius.as_ref().map(|radius| format!("{series} has radius rho = {}{others}.", decimal_text(radius, digits)));
    let place = if radius.is_some() { "At rho, " } else { "" };
    let mut blocks: Vec<Block> =
        stated.into_iter().chain(reasons.iter().map(|reason| format!("{place}{reason}."))).map(Block::Text).collect();
    if let Some((formula, error)) = local {
        let cases = vec![Case {
            condition: Some("t = 1 - z/rho".into()),
            formula: formula.clone(),
            rest: Rest::Order(error.clone()),
        }];
        blocks.push(Block::Expansion { left: format!("{series}(z)"), digits: digits.min(10), cases });
    }
    blocks
}

fn report(report: &Report) -> Vec<Block<'_>> {
    let Report { name, equations, first_values, asymptotics } = report;
    let kind = if equations.labelled { "exponential" } else { "ordinary" };
    let mut blocks = vec![
        Block::Heading(format!("Equations for {name}, in {kind} generating functions")),
        Block::Equations(equations),
        Block::Heading("First values".into()),
        table(first_values),
    ];
    let mut found: Vec<&Singularity> = Vec::new();
    for own in asymptotics.parts.iter().flat_map(|(_, expansion)| &expansion.singularities) {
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
