//! `ideals`.

use crate::Outcome;
use crate::answer::Ideals;
use luo_numbers::Budget;
use luo_parser::syntax::{Name, Size};
use luo_parser::{Diagnostic, Kind, Span};
use luo_sampling::Forest;
use malachite::Rational;
use malachite::base::num::conversion::traits::SaturatingFrom;

pub(crate) fn ideals(text: &Name, limit: Option<&Size>, budget: &Budget) -> Outcome<Ideals> {
    let forest = Forest::parse(&text.value).map_err(|error| {
        let start = text.span.start + error.offset;
        Diagnostic::new(Kind::Syntax, error.message).at(Span {
            start,
            end: (start + 1).min(text.span.end),
            ..text.span
        })
    })?;
    let count = forest.count(budget)?;
    let listed = u64::saturating_from(&count).min(limit.map_or(u64::MAX, |limit| limit.value));
    Ok(Ideals { is_whole: count == listed, count: (&Rational::from(count)).into(), listed, first: forest.ideals() })
}
