//! An answer as a reader meets it: a few kinds of block, which each medium prints in its own way.

use luo_notation::Formula;
use luo_numbers::{Decimal, Numeral};
use luo_session::answer::{Plot, Saddle, Swing, Value};
use std::borrow::Cow;

/// The digits of a decimal in a formula, unless the question asks for others.
pub(crate) const DIGITS: usize = 15;
/// The amplitude of a swing is found by a search, which is good for this many.
pub(crate) const AMPLITUDE_DIGITS: usize = 3;

pub(crate) enum Block<'a> {
    Heading(String),
    /// The values after `with` that the blocks below are for.
    Setting(String),
    Text(String),
    /// Text that matters less than what it follows.
    Remark(String),
    /// Lines to print as they are.
    Lines(Vec<Cow<'a, str>>),
    Table(Grid<'a>),
    /// Lines of mathematics, and the most digits of a decimal in them.
    Display(Vec<Line<'a>>, usize),
    Plot(&'a Plot),
    /// A drawn object: SVG where the medium can show it, and otherwise the text.
    Picture {
        text: &'a str,
        svg: &'a str,
    },
}

/// The first column is right-aligned if there is a header.
#[derive(Default)]
pub(crate) struct Grid<'a> {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Cell<'a>>>,
    /// Whether its first columns are a size, and the value of a sequence there.
    pub(crate) is_sequence: bool,
    /// For a law, the rows that hold nearly all of it.
    pub(crate) bulk: Option<std::ops::Range<usize>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    /// A value that does not exist, such as a mean over no input.
    Missing,
    /// The decimal of what has none.
    Blank,
    Count(u64),
    Exact(&'a Numeral),
    Decimal(&'a Decimal),
    Formula(&'a Formula),
    Words(&'a str),
}

impl<'a> Cell<'a> {
    pub(crate) fn of(value: &'a Value) -> Self {
        match value {
            Value::Undefined => Self::Missing,
            Value::Exact(exact, _) => Self::Exact(exact),
            Value::Symbolic(form) => Self::Formula(form),
            Value::Approximate(decimal) => Self::Decimal(decimal),
        }
    }

    pub(crate) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Missing => "-".into(),
            Self::Blank => "".into(),
            Self::Count(count) => count.to_string().into(),
            Self::Exact(exact) => exact.as_str().into(),
            Self::Decimal(decimal) => decimal.to_string().into(),
            Self::Formula(formula) => formula.text(DIGITS).into(),
            Self::Words(words) => words.into(),
        }
    }
}

impl<'a> Grid<'a> {
    /// The cells as they are read.
    pub(crate) fn texts(&self) -> Vec<Vec<Cow<'a, str>>> {
        self.rows.iter().map(|row| row.iter().map(|cell| cell.text()).collect()).collect()
    }
}

/// A part of a sentence.
#[derive(Clone)]
pub(crate) enum Phrase {
    Words(String),
    Math(Formula),
    Equals,
    AtLeast,
}

pub(crate) fn words(text: impl Into<String>) -> Phrase {
    Phrase::Words(text.into())
}

pub(crate) fn sentence(phrases: &[Phrase], digits: usize) -> String {
    let text = |phrase: &Phrase| match phrase {
        Phrase::Words(words) => words.clone(),
        Phrase::Math(formula) => formula.text(digits),
        Phrase::Equals => " = ".into(),
        Phrase::AtLeast => " >= ".into(),
    };
    phrases.iter().map(text).collect()
}

/// `left = right`, and what is said around it.
pub(crate) struct Line<'a> {
    pub(crate) role: Role<'a>,
    /// Empty where it goes on from the line above.
    pub(crate) left: Vec<Phrase>,
    pub(crate) right: Formula,
    pub(crate) rest: Rest,
    /// For which sizes it holds, such as `n odd`.
    pub(crate) condition: Vec<Phrase>,
    /// The periodic functions in it, and in the lines that go on from it.
    pub(crate) swings: Vec<(String, &'a Swing)>,
}

pub(crate) enum Role<'a> {
    /// With what its left side counts, if it is one of a system.
    Equation(Option<&'a str>),
    /// An expansion with its constants as decimals, and the same with those that were recognised.
    Expansion,
    ExactExpansion,
    /// The leading term of a moment of a limit law, and its name in a script.
    Moment(&'static str),
    /// An exact formula in n.
    InN,
    /// What the line above is equivalent to.
    Leading,
    /// The value of a symbol in the lines above.
    Definition(String),
    /// The equation that defines `r`.
    Root(&'a Saddle),
    Note,
}

/// What follows the right side.
pub(crate) enum Rest {
    Nothing,
    FromSomeSizeOn,
    Order(Formula),
    /// Of a lower order than this.
    LowerOrder(Formula),
    ExponentiallySmaller,
    Equivalent(Formula),
}

impl<'a> Line<'a> {
    pub(crate) fn new(role: Role<'a>, left: Vec<Phrase>, right: Formula) -> Self {
        Self { role, left, right, rest: Rest::Nothing, condition: Vec::new(), swings: Vec::new() }
    }

    pub(crate) fn meaning(&self) -> Option<&'a str> {
        if let Role::Equation(meaning) = self.role { meaning } else { None }
    }

    /// The words after the formula, in a medium that has them all there.
    pub(crate) fn proviso(&self) -> Vec<Phrase> {
        let rest = match self.rest {
            Rest::FromSomeSizeOn => Some(words("from some size on")),
            Rest::ExponentiallySmaller => Some(words("up to exponentially smaller terms")),
            _ => None,
        };
        let lead = (!self.condition.is_empty()).then(|| words(if rest.is_some() { ", for " } else { "for " }));
        rest.into_iter().chain(lead).chain(self.condition.iter().cloned()).collect()
    }
}
