//! A block of an answer with its formulas read, which is what every format is printed from.

use crate::notation::{Math, parse};
use crate::render::document::{Block, Case, Rest};
use luo_session::answer::Plot;
use std::borrow::Cow;

pub(crate) enum Piece<'a> {
    Heading(&'a str),
    Text(&'a str),
    Remark(&'a str),
    Lines(Vec<&'a str>),
    Table { header: &'a [String], rows: &'a [Vec<Cow<'a, str>>] },
    Equations(Vec<Relation>),
    Expansions(Vec<Relation>),
    Plot(&'a Plot),
    Picture { text: &'a str, svg: &'a str },
}

/// A formula, or text that is none.
pub(crate) enum Side {
    Math(Math),
    Words(String),
}

/// `left = right`, and what is said around it.
pub(crate) struct Relation {
    pub(crate) left: Side,
    pub(crate) right: Side,
    /// The argument of an O-term.
    pub(crate) order: Option<Side>,
    /// Words that follow the formula, such as `for n odd`.
    pub(crate) proviso: Option<String>,
    pub(crate) meaning: Option<String>,
}

impl Side {
    fn read(text: &str, own: &[&str]) -> Self {
        parse(text, own).map_or_else(|| Self::Words(text.into()), Self::Math)
    }

    pub(super) fn set(&self, setter: &Setter) -> String {
        match self {
            Self::Math(whole) => (setter.math)(whole),
            Self::Words(text) => (setter.words)(text),
        }
    }

    /// The terms between which a line may break, each with whether it is subtracted.
    pub(super) fn terms(&self, setter: &Setter) -> Vec<(bool, String)> {
        let Self::Math(whole) = self else { return vec![(false, self.set(setter))] };
        let mut all = Vec::new();
        for (minus, term) in whole.terms() {
            // Most of an expansion is the bracket after its growth, so that must break too.
            let Some((lead, inner)) = term.factored() else {
                all.push((minus, (setter.math)(term)));
                continue;
            };
            let first = Math::Sum(inner[..1].into());
            all.push((minus, format!("{}{}{}", (setter.math)(&lead), setter.brackets[0], (setter.math)(&first))));
            all.extend(inner[1..].iter().map(|(minus, term)| (*minus, (setter.math)(term))));
            all.last_mut().into_iter().for_each(|(_, last)| *last += setter.brackets[1]);
        }
        all
    }
}

/// How one medium sets the parts of a formula.
pub(super) struct Setter<'a> {
    pub(super) math: &'a dyn Fn(&Math) -> String,
    pub(super) words: &'a dyn Fn(&str) -> String,
    /// Brackets that may stand on different lines.
    pub(super) brackets: [&'a str; 2],
}

impl Relation {
    /// The words of the proviso, and the two sides of an equation if it ends with one.
    pub(super) fn read_proviso(&self) -> Option<(&str, Option<[Math; 2]>)> {
        let proviso = self.proviso.as_deref()?;
        let equation = || {
            let start = proviso.rfind("for ")? + "for ".len();
            let (left, right) = proviso[start..].split_once(" = ")?;
            Some((&proviso[..start], Some([parse(left, &[])?, parse(right, &[])?])))
        };
        equation().or(Some((proviso, None)))
    }
}

fn equation(left: &str, right: &str, meaning: &str, own: &[&str]) -> Relation {
    let (right, proviso) = match right.split_once(" for ") {
        Some((right, condition)) => (right.trim_end_matches([',', ' ']), Some(format!("for {condition}"))),
        None => (right, None),
    };
    let meaning = (!meaning.is_empty()).then(|| meaning.into());
    Relation { left: Side::read(left, own), right: Side::read(right, own), order: None, proviso, meaning }
}

/// Lines of text that are all equations between formulas.
fn equations_in<'a>(lines: impl IntoIterator<Item = &'a str>) -> Option<Piece<'a>> {
    let read = |line: &str| {
        let (left, right) = line.split_once(" = ")?;
        // What the left side defines is no function of analysis, whatever its name.
        let own: Vec<&str> = left.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let relation = equation(left, right, "", &own);
        matches!((&relation.left, &relation.right), (Side::Math(_), Side::Math(_))).then_some(relation)
    };
    lines.into_iter().map(read).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()).map(Piece::Equations)
}

fn case(left: &str, digits: usize, case: &Case) -> Relation {
    let (order, rest) = match &case.rest {
        Rest::Nothing => (None, Some("from some size on")),
        Rest::Order(order) => (Some(Side::read(&order.text(digits), &[])), None),
        Rest::ExponentiallySmaller => (None, Some("up to exponentially smaller terms")),
    };
    let provisos: Vec<String> =
        rest.map(String::from).into_iter().chain(case.condition.iter().map(|it| format!("for {it}"))).collect();
    Relation {
        left: Side::read(left, &left.split('(').take(1).collect::<Vec<_>>()),
        right: Side::read(&case.formula.text(digits), &[]),
        order,
        proviso: (!provisos.is_empty()).then(|| provisos.join(", ")),
        meaning: None,
    }
}

impl<'a> Piece<'a> {
    pub(crate) fn of(block: &'a Block<'a>) -> Self {
        match block {
            Block::Heading(text) => Self::Heading(text),
            Block::Text(text) => equations_in([text.as_str()]).unwrap_or(Self::Text(text)),
            Block::Remark(text) => Self::Remark(text),
            Block::Lines(lines) => {
                let lines = || lines.iter().map(|line| &**line);
                equations_in(lines()).unwrap_or_else(|| Self::Lines(lines().collect()))
            }
            Block::Table { header, rows } => Self::Table { header, rows },
            Block::Expansion { left, digits, cases } => {
                Self::Expansions(cases.iter().map(|own| case(left, *digits, own)).collect())
            }
            Block::Equations(system) => {
                let own: Vec<&str> =
                    system.lines.iter().filter_map(|line| line.left.split(['(', '\'']).next()).collect();
                Self::Equations(
                    system.lines.iter().map(|it| equation(&it.left, &it.right, &it.meaning, &own)).collect(),
                )
            }
            Block::Plot(plot) => Self::Plot(plot),
            Block::Picture { text, svg } => Self::Picture { text, svg },
        }
    }
}
