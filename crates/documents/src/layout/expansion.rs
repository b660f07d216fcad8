//! An expansion: its formula for each class of sizes, what its symbols stand for, and how far it can be trusted.

use crate::block::{AMPLITUDE_DIGITS, Block, Cell, Grid, Line, Phrase, Rest, Role, words};
use luo_notation::{Formula, abbreviate};
use luo_numbers::Decimal;
use luo_session::answer::{Asymptotics, Constant, Residue, Saddle, Status, Swing};

type Case<'a> = (Vec<Phrase>, &'a Residue);

/// The residues that have something to say, each with its condition; and the condition of all those that are 0, if
/// they are several.
fn cases(residues: &[Residue]) -> (Vec<Case<'_>>, Option<&'static str>) {
    let (period, n) = (residues.len(), || Phrase::Math(Formula::symbol("n")));
    let condition = |residue: usize| match period {
        1 => Vec::new(),
        2 => vec![n(), words([" even", " odd"][residue])],
        _ => vec![n(), Phrase::Equals, Phrase::Math(Formula::exact(residue)), words(format!(" mod {period}"))],
    };
    let zeros = residues.iter().filter(|own| own.error.is_none() && !own.is_void).count();
    let shown = residues.iter().enumerate().filter(|(_, own)| own.error.is_some() || (zeros < 2 && !own.is_void));
    let others = if residues.iter().any(|own| own.is_void) { "other n with an input" } else { "other n" };
    (shown.map(|(residue, own)| (condition(residue), own)).collect(), (zeros > 1).then_some(others))
}

fn lines<'a>(left: &str, (condition, residue): &Case<'a>) -> Vec<Line<'a>> {
    let rest = |error: Option<&Formula>| match error {
        None => Rest::FromSomeSizeOn,
        Some(_) if residue.complete => Rest::ExponentiallySmaller,
        Some(error) if residue.is_little_o => Rest::LowerOrder(error.clone()),
        Some(error) => Rest::Order(error.clone()),
    };
    let line = |role, formula: &Formula, rest| Line {
        rest,
        ..Line::new(
            role,
            Vec::new(),
            if residue.swings.is_empty() { formula.clone() } else { residue.swinging(formula) },
        )
    };
    let exact = residue.exact.as_ref().map(|(formula, error)| line(Role::ExactExpansion, formula, rest(Some(error))));
    let decimal = line(Role::Expansion, &residue.formula, rest(residue.error.as_ref()));
    let leading = residue.leading.as_ref().map(|leading| line(Role::Leading, leading, Rest::Nothing));
    let mut lines: Vec<Line> = exact.into_iter().chain([decimal]).chain(leading).collect();
    (lines[0].left, lines[0].condition) = (vec![words(left)], condition.clone());
    lines[0].swings = residue.swing_names().zip(residue.swings.iter().map(|(_, swing)| swing)).collect();
    lines
}

fn saddle_point(saddle: &Saddle) -> Line<'_> {
    let mut left = vec![words("where "), Phrase::Math(Formula::symbol("r"))];
    let Some(solution) = &saddle.solution else {
        left.extend(
            saddle.leading.iter().flat_map(|leading| [words(", of order "), Phrase::Math(leading.clone()), words(",")]),
        );
        left.push(words(" is the positive root"));
        left.extend(
            saddle.below.iter().flat_map(|below| [words(" below "), Phrase::Math(Formula::Real(below.clone()))]),
        );
        left.extend([words(" of "), Phrase::Math(saddle.equation.clone())]);
        return Line::new(Role::Root(saddle), left, Formula::exact(0));
    };
    let rest = saddle.leading.clone().map_or(Rest::Nothing, Rest::Equivalent);
    Line { rest, ..Line::new(Role::Definition("r".into()), left, solution.clone()) }
}

/// The lines of some cases that have the same saddle point, or none.
fn display<'a>(left: &str, cases: &[Case<'a>]) -> Vec<Line<'a>> {
    let mut all: Vec<Line> = cases.iter().flat_map(|case| lines(left, case)).collect();
    let Some(saddle) = cases.iter().find_map(|(_, residue)| residue.saddle.as_ref()) else { return all };
    let mut formulas = Vec::new();
    for Line { right, rest, .. } in all.iter_mut().filter(|line| !matches!(line.role, Role::Leading)) {
        formulas.push(right);
        if let Rest::Order(order) = rest {
            formulas.push(order);
        }
    }
    let named = abbreviate(&mut formulas);
    all.push(saddle_point(saddle));
    for (name, value) in named {
        all.push(Line::new(
            Role::Definition(name.clone()),
            vec![words("and "), Phrase::Math(Formula::Symbol(name))],
            value,
        ));
    }
    all
}

fn has_same_saddle(a: &Case, b: &Case) -> bool {
    match (&a.1.saddle, &b.1.saddle) {
        (Some(a), Some(b)) => a.equation.is_same(&b.equation),
        (None, None) => true,
        _ => a.1.error.is_none() || b.1.error.is_none(),
    }
}

pub(super) fn expansion(asymptotics: &Asymptotics) -> Vec<Block<'_>> {
    let Asymptotics { title, status, residues, constants, .. } = asymptotics;
    if let Status::Undecided(reason) = status {
        let text = Block::Text(format!("The expansion of the {title} is undecided: {reason}."));
        let instead =
            Block::Remark("its values can still be listed and plotted, and `approx` reaches larger sizes".into());
        return [text, samples(asymptotics).unwrap_or(instead)].into();
    }
    if residues.iter().all(|residue| residue.is_void) {
        return vec![Block::Text(format!("There are only finitely many inputs, so the {title} has no expansion."))];
    }
    let left = if asymptotics.times_factorial { format!("({title}) / n!") } else { title.clone() };
    let (cases, others) = cases(residues);
    let mut displays: Vec<Vec<Line>> = Vec::new();
    let mut start = 0;
    for end in 1..=cases.len() {
        if cases.get(end).is_none_or(|next| !cases[start..end].iter().all(|case| has_same_saddle(case, next))) {
            displays.push(display(&left, &cases[std::mem::replace(&mut start, end)..end]));
        }
    }
    let zero = |condition: &str| Line {
        rest: Rest::FromSomeSizeOn,
        condition: vec![words(condition)],
        ..Line::new(Role::Expansion, vec![words(&left)], Formula::exact(0))
    };
    let root = |it: &Constant| {
        let left =
            vec![Phrase::Math(Formula::Real(it.value.clone())), words(" is a root of "), Phrase::Math(it.form.clone())];
        Line::new(Role::Note, left, Formula::exact(0))
    };
    let mut last = displays.pop().unwrap_or_default();
    last.extend(others.map(zero).into_iter().chain(constants.iter().filter(|it| it.is_root).map(root)));
    let mut blocks: Vec<Block> =
        displays.into_iter().chain([last]).map(|lines| Block::Display(lines, asymptotics.digits)).collect();
    for residue in residues {
        let swing = |(name, (_, swing)): (String, &(_, Swing))| {
            let amplitude = Decimal::of_ball(&swing.amplitude, AMPLITUDE_DIGITS);
            Block::Text(format!("{name} swings: it has period 1, mean 0 and amplitude {amplitude}."))
        };
        blocks.extend(residue.swing_names().zip(&residue.swings).map(swing));
    }
    if !constants.is_empty() {
        blocks.push(Block::Remark(
            "exact constants are recognised from their digits, and confirmed at twice as many".into(),
        ));
    }
    let checked = asymptotics.checks().map(|check| check.size).min().unwrap_or(0);
    blocks.push(match status {
        Status::Conjectured(reason) if asymptotics.parts.iter().all(|(_, part)| !part.is_fitted) => {
            Block::Text(format!("This is conjectured: {reason}."))
        }
        Status::Conjectured(reason) => Block::Text(format!(
            "This is conjectured: fitted to exact values, and tested on others up to size {checked}. It could not be derived, because {reason}."
        )),
        _ => Block::Remark(match asymptotics.parts[0].1.theorem {
            Some(theorem) => format!("derived from {theorem}; the growth of the mean was checked up to size {checked}"),
            None => format!("derived from the equations, and checked against exact values near size {checked}"),
        }),
    });
    blocks.extend(comparisons(asymptotics));
    blocks
}

fn samples(asymptotics: &Asymptotics) -> Option<Block<'_>> {
    let rows = asymptotics.samples.iter().map(|own| {
        let ratio = own.ratio.as_ref().map_or(Cell::Blank, Cell::Decimal);
        vec![Cell::Count(own.n), Cell::Decimal(&own.mean), Cell::Decimal(&own.standard_error), ratio]
    });
    let header = ["n", "from a sample", "standard error", "ratio to the last"].map(String::from).into();
    (rows.len() > 0).then(|| Block::Table(Grid { header, rows: rows.collect(), ..Grid::default() }))
}

fn comparisons(asymptotics: &Asymptotics) -> Option<Block<'_>> {
    let rows = asymptotics.comparisons.iter().map(|c| {
        let error = c.relative_error.as_ref().map_or(Cell::Missing, Cell::Decimal);
        vec![Cell::Count(c.n), Cell::Decimal(&c.exact), Cell::Decimal(&c.expansion), error]
    });
    let header = ["n", "exact", "expansion", "relative error"].map(String::from).into();
    (rows.len() > 0).then(|| Block::Table(Grid { header, rows: rows.collect(), ..Grid::default() }))
}
