//! What a question is about.

use crate::formulas::in_command;
use crate::lexeme::*;
use crate::syntax::{ExprForm, Subject, Summary, Written};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, not};
use nom::sequence::preceded;

/// A word before a subject. It is not reserved, so with no subject after it, it is a name.
pub(super) fn prefix<'a>(word: &'static str) -> impl FnMut(Input<'a>) -> Parsed<'a, ()> {
    move |input| {
        let (rest, _) = keyword(word)(input)?;
        let (after, next) = name(rest)?;
        let is_clause = match next.value.to_lowercase().as_str() {
            "terms" | "digits" | "at" => number(after).is_ok(),
            other => ["in", "with", "to", "as"].contains(&other),
        };
        if is_clause { expected(rest, "a name") } else { Ok((rest, ())) }
    }
}

pub(super) fn written(input: Input, ending: Ending) -> Parsed<Written> {
    let (rest, value) = described("a formula", |input| in_command(input, ending))(input)?;
    let text = input[..value.span.end - input.location_offset()].trim().into();
    Ok((rest, (value, text)))
}

pub(super) fn formula(input: Input, ending: Ending) -> Parsed<Subject> {
    let (rest, (value, text)) = described("a formula in z", |input| written(input, ending))(input)?;
    Ok((rest, Subject::Formula { value, variable: None, text }))
}

/// A name, or a mark in a type.
pub(super) fn plain(input: Input) -> Parsed<Subject> {
    let marked = (name, keyword("in"), cut(indexed_name)).map(|(mark, _, of)| Subject::Mark { mark, of });
    marked.or(indexed_name.map(Subject::Named)).parse(input)
}

/// A formula counts only if it is more than that.
fn plain_or_formula(input: Input, ending: Ending) -> Parsed<Subject> {
    match (plain(input), formula(input, ending)) {
        (Ok((rest, found)), Ok((after, _))) if after.len() >= rest.len() => Ok((rest, found)),
        (Ok(found), Err(nom::Err::Error(_))) => Ok(found),
        (Err(failure @ nom::Err::Failure(_)), _) => Err(failure),
        (_, other) => other,
    }
}

/// A subject that may have a word such as `worst` before it.
pub(super) fn summarised(input: Input, ending: Ending) -> Parsed<Subject> {
    for word in ["mean", "variance", "deviation", "worst", "best"] {
        // Before a variable or an option the word is a name.
        let is_name = alt((constructor("n"), constructor("z"), keyword("log"), keyword("band"), keyword("swing")));
        if let Ok((rest, _)) = (prefix(word), not(is_name)).parse(input) {
            let (rest, of) = subject_before(rest, ending)?;
            return Ok((rest, Summary::named(word).map_or(of.clone(), |summary| Subject::Summary(summary, of.into()))));
        }
    }
    if let Ending::Size = ending { sized_subject(input) } else { subject_before(input, ending) }
}

pub(super) fn subject(input: Input) -> Parsed<Subject> {
    subject_before(input, Ending::Clause)
}

/// A subject that a size follows. A lone number is that size, with the subject left out.
pub(super) fn sized_subject(input: Input) -> Parsed<Subject> {
    match subject_before(input, Ending::Size)? {
        (rest, Subject::Formula { value, .. })
            if matches!(value.value, ExprForm::Number(_)) && size(rest).is_err() && name(rest).is_err() =>
        {
            expected(input, "the name of a type or a procedure")
        }
        found => Ok(found),
    }
}

pub(super) fn subject_before(input: Input, ending: Ending) -> Parsed<Subject> {
    // The thesis asks for the mean of a mark as `moment(u, T, 1)`.
    let thesis = (keyword("moment"), sign("("), name, sign(","), name, sign(","), sign("1"), sign(")"));
    let subject = alt((
        thesis.map(|(_, (), mark, (), of, ..)| Subject::Mark { mark, of }),
        preceded(prefix("rejection"), indexed_name).map(Subject::Rejection),
        |input| plain_or_formula(input, ending),
    ));
    described("the name of a type or a procedure", preceded(not((keyword("with"), name, sign("="))), subject))(input)
}
