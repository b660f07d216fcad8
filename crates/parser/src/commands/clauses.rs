//! What follows the subject of a question.

use super::subjects::written;
use crate::expressions::arithmetic;
use crate::lexeme::*;
use crate::syntax::{ExpansionOptions, Look, Method, Sampling, Scale, Setting, Size, Sizes};
use crate::{Diagnostic, Kind};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::sequence::preceded;

/// The most sizes that a list or a `step` may pick.
const MAX_PICKED: u64 = 1_000_000;

/// A file name, which may hold spaces without quotes. It ends with its line, or `in_question` at the next clause.
pub(super) fn file<'a>(in_question: bool) -> impl FnMut(Input<'a>) -> Parsed<'a, crate::syntax::Name> {
    move |input| {
        let (mut rest, mut name) = path(input)?;
        while let Ok((after, more)) = path(rest) {
            let is_clause = ["with", "as"].iter().any(|word| more.value.eq_ignore_ascii_case(word));
            if in_question && (is_clause || starts_title(rest)) {
                break;
            }
            name.value += &rest[..more.span.end - rest.location_offset()];
            name.span = name.span.to(more.span);
            rest = after;
        }
        Ok((rest, name))
    }
}

fn method(input: Input) -> Parsed<Method> {
    let word = |word: &'static str, method: Method| keyword(word).map(move |_| method);
    alt((word("rejection", Method::Rejection), word("relaxed", Method::Relaxed), word("recursion", Method::Recursion)))
        .parse(input)
}

pub(super) fn sampling(input: Input) -> Parsed<Sampling> {
    let (mut rest, wanted) = size(input)?;
    let mut sampling = Sampling { size: wanted, times: None, seed: None, method: None };
    loop {
        rest = if let (rest, times @ Some(_)) = opt(preceded(keyword("times"), cut(size))).parse(rest)? {
            sampling.times = times;
            rest
        } else if let (rest, Some(seed)) = opt(preceded(keyword("seed"), cut(size))).parse(rest)? {
            sampling.seed = Some(seed.value);
            rest
        } else if let (rest, method @ Some(_)) = opt(preceded(keyword("by"), cut(method))).parse(rest)? {
            sampling.method = method;
            rest
        } else {
            return Ok((rest, sampling));
        }
    }
}

/// `N`, `A..B` or `A..B step K`: its first size, its last if it has two, and its step.
fn stretch(input: Input) -> Parsed<(Size, Option<Size>, u64)> {
    let first = described("a size, or a range such as `1..10`", size);
    let others = preceded(sign(".."), cut((size, opt(preceded(keyword("step"), cut(size))))));
    let fault = |message: &str, span| refuse(input, Diagnostic::new(Kind::Syntax, message).at(span));
    match (first, opt(others)).parse(input)? {
        (rest, (first, None)) => Ok((rest, (first, None, 1))),
        (_, (first, Some((last, _)))) if last.value < first.value => {
            fault("this range ends before it starts", first.span.to(last.span))
        }
        (_, (_, Some((_, Some(Size { value: 0, span }))))) => fault("a step must be at least 1", span),
        (rest, (first, Some((last, step)))) => Ok((rest, (first, Some(last), step.map_or(1, |step| step.value)))),
    }
}

/// Stretches, with commas between them. A lone size starts at 0 if `from_zero`, and otherwise stands for itself.
pub(super) fn sizes<'a>(from_zero: bool) -> impl FnMut(Input<'a>) -> Parsed<'a, Sizes> {
    move |input| {
        let (rest, (all, approx)) = (located(separated(",", stretch)), opt(keyword("approx"))).parse(input)?;
        let sizes = match &all.value[..] {
            [(first, Some(last), 1)] => Sizes::range(first.value, last.clone()),
            [(only, None, _)] => {
                Sizes { is_lone: true, ..Sizes::range(if from_zero { 0 } else { only.value }, only.clone()) }
            }
            stretches => {
                let each = |(first, last, step): &(Size, Option<Size>, u64)| {
                    (first.value..=last.as_ref().unwrap_or(first).value)
                        .step_by(usize::try_from(*step).unwrap_or(usize::MAX))
                };
                let mut picked = Vec::from_iter(stretches.iter().flat_map(each).take(MAX_PICKED as usize + 1));
                if picked.len() as u64 > MAX_PICKED {
                    let message = format!("a list or a `step` may give at most {MAX_PICKED} sizes");
                    return refuse(input, Diagnostic::new(Kind::Limit, message).at(all.span));
                }
                picked.sort_unstable();
                picked.dedup();
                let whole = Sizes::range(picked[0], Size { value: picked[picked.len() - 1], span: all.span });
                Sizes { picked: Some(picked), ..whole }
            }
        };
        Ok((rest, Sizes { approx: approx.is_some(), ..sizes }))
    }
}

/// Reads one option of a plot into its look.
pub(super) fn look<'a>(input: Input<'a>, look: &mut Look) -> Parsed<'a, ()> {
    let (rest, word) = name(input)?;
    match word.value.to_lowercase().as_str() {
        "loglog" => look.scale = Scale { log_x: true, log_y: true },
        "logx" => look.scale.log_x = true,
        "log" | "logy" => look.scale.log_y = true,
        "band" => look.band = true,
        "swing" => look.swing = true,
        "title" => {
            let (rest, title) = cut(described("a title in quotes", quoted)).parse(rest)?;
            look.title = Some(title);
            return Ok((rest, ()));
        }
        "over" => {
            let (rest, formulas) = cut(separated(",", |input| written(input, Ending::Plot))).parse(rest)?;
            look.over.extend(formulas);
            return Ok((rest, ()));
        }
        _ => return expected(input, "an option of a plot"),
    }
    Ok((rest, ()))
}

pub(super) fn expansion_options(mut input: Input) -> Parsed<ExpansionOptions> {
    let mut options = ExpansionOptions::default();
    let word = || alt((keyword("terms"), keyword("digits"), keyword("at")));
    while let (rest, Some((word, value))) = opt((word(), cut(size))).parse(input)? {
        match word.value.to_lowercase().as_str() {
            "terms" => options.terms = Some(value),
            "digits" => options.digits = Some(value),
            _ => options.at = Some(value),
        }
        input = rest;
    }
    Ok((input, options))
}

pub(super) fn setting(input: Input) -> Parsed<Setting> {
    let others = preceded(sign(".."), cut((arithmetic, opt(preceded(keyword("step"), cut(arithmetic))))));
    let (rest, (name, (), value, others)) = (name, sign("="), arithmetic, opt(others)).parse(input)?;
    let (up_to, step) = others.unzip();
    Ok((rest, Setting { name, value, up_to, step: step.flatten() }))
}
