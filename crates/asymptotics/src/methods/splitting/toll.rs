//! A toll in double precision. Its expansion may leave out too much, as that of a floor does.

use luo_notation::{Discrete, Formula, Function};

/// A value this close to a whole number, relatively, is taken for it: the logarithm of a power of its base is one.
const WHOLE: f64 = 4.0 * f64::EPSILON;

/// A formula whose constants have been evaluated.
#[derive(Debug)]
pub(super) enum Toll {
    Constant(f64),
    Size,
    Map(fn(f64) -> f64, Box<Self>),
    Fold(fn(f64, f64) -> f64, Vec<Self>),
}

impl Toll {
    /// `None` if it has a function that is too costly at millions of sizes.
    pub(super) fn of(formula: &Formula) -> Option<Self> {
        if !formula.mentions("n") {
            return Some(Self::Constant(formula.evaluate(64, &[])?.to_f64()));
        }
        let parts = formula.children().iter().map(Self::of).collect::<Option<Vec<_>>>()?;
        let map = |function, mut parts: Vec<Self>| Self::Map(function, parts.remove(0).into());
        Some(match formula {
            Formula::Symbol(_) => Self::Size,
            Formula::Sum(_) => Self::Fold(|a, b| a + b, parts),
            Formula::Product(_) => Self::Fold(|a, b| a * b, parts),
            Formula::Power(_) => Self::Fold(f64::powf, parts),
            Formula::Apply(Function::Exp, _) => map(f64::exp, parts),
            Formula::Apply(Function::Log, _) => map(f64::ln, parts),
            Formula::Apply(Function::Sqrt, _) => map(f64::sqrt, parts),
            Formula::Discrete(Discrete::Floor, _) => map(|x| (x + WHOLE * x.abs()).floor(), parts),
            Formula::Discrete(Discrete::Ceil, _) => map(|x| (x - WHOLE * x.abs()).ceil(), parts),
            Formula::Discrete(Discrete::Abs, _) => map(f64::abs, parts),
            Formula::Discrete(Discrete::Min, _) => Self::Fold(f64::min, parts),
            Formula::Discrete(Discrete::Max, _) => Self::Fold(f64::max, parts),
            _ => return None,
        })
    }

    pub(super) fn at(&self, n: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Size => n,
            Self::Map(function, of) => function(of.at(n)),
            Self::Fold(function, parts) => parts.iter().map(|part| part.at(n)).reduce(function).unwrap_or(0.0),
        }
    }
}
