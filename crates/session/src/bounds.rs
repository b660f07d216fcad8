//! The whole numbers in a command, held against their limits.

use crate::Outcome;
use luo_numbers::MAX_INDEX;
use luo_parser::syntax::Size;
use luo_parser::{Diagnostic, Kind};

pub(crate) const MAX_SIZE: u64 = 10_000_000;

pub(crate) fn within_reach(size: &Size) -> Outcome<usize> {
    if size.value > MAX_SIZE {
        let help =
            "`asympt` gives a formula for all large sizes; where it is derived, `approx` gives values up to size 10^12";
        return Err(Diagnostic::new(Kind::Limit, format!("a size may be at most {MAX_SIZE}")).at(size.span).help(help));
    }
    Ok(size.value as usize)
}

/// A size that only the width of an address bounds.
pub(crate) fn indexed(size: &Size) -> Outcome<usize> {
    if size.value > MAX_INDEX {
        return Err(Diagnostic::new(Kind::Limit, format!("on this machine, such a size may be at most {MAX_INDEX}"))
            .at(size.span));
    }
    Ok(size.value as usize)
}

/// The number after a word such as `terms`, which may be left out.
pub(crate) fn option(given: Option<&Size>, default: usize, most: u64, word: &str) -> Outcome<usize> {
    match given {
        None => Ok(default),
        Some(Size { value: 0, span }) => {
            Err(Diagnostic::new(Kind::Syntax, format!("`{word}` must be at least 1")).at(*span))
        }
        Some(Size { value, span }) if *value > most => {
            Err(Diagnostic::new(Kind::Limit, format!("`{word}` may be at most {most}")).at(*span))
        }
        Some(size) => Ok(size.value as usize),
    }
}

pub(crate) const ONLY_A_MEAN: &str = "only a mean is linear in symbolic prices";

/// The error of a question that needs a number for this symbol.
pub(crate) fn unpriced(kind: Kind, message: &str, symbol: &str) -> Diagnostic {
    Diagnostic::new(kind, message).help(format!("give them values, as in `with {symbol} = 1`"))
}

/// The bits that a plot asks for. Floating point may stand in for up to so many.
pub(crate) const PLOTTED_PRECISION: u64 = 96;

/// Those of a decimal, unless `digits` asks for others.
pub(crate) const DECIMAL_DIGITS: usize = 15;

/// Exact values are preferred to estimates if they need only this part of the time limit.
pub(crate) const QUICK_SHARE: usize = 400;
