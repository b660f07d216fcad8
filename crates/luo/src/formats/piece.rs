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

    /// The terms between which a line may break, each with whether it is subtracted.
    pub(super) fn terms(&self, math: impl Fn(&Math) -> String, words: impl Fn(&str) -> String) -> Vec<(bool, String)> {
        match self {
            Self::Math(whole) => whole.terms().into_iter().map(|(minus, term)| (minus, math(term))).collect(),
            Self::Words(text) => vec![(false, words(text))],
        }
    }

    pub(super) fn whole(&self, math: impl Fn(&Math) -> String, words: impl Fn(&str) -> String) -> String {
        match self {
            Self::Math(whole) => math(whole),
            Self::Words(text) => words(text),
        }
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
        let relation = line.split_once(" = ").map(|(left, right)| equation(left, right, "", &[]))?;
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
