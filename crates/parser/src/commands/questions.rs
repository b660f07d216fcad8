//! A question, from its first word to its last clause.

use super::clauses::{expansion_options, file, look, sampling, setting, sizes};
use super::subjects::{formula, plain, prefix, sized_subject, subject, summarised, written};
use crate::expressions::comparison;
use crate::formulas::starts_clause;
use crate::lexeme::*;
use crate::objects::object;
use crate::syntax::{Ask, ExpansionOptions, Look, Question, Size, Sizes, Subject, Summary, Valued};
use crate::{Diagnostic, Kind};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::char;
use nom::combinator::{cut, not, opt, peek};
use nom::sequence::preceded;

/// The clauses that may follow any question, in any order.
pub(super) fn ask<'a>(word: &'static str, question: Question, mut rest: Input<'a>) -> Parsed<'a, Ask> {
    let mut ask = Ask { word, question, with: Vec::new(), file: None, format: None, digits: None };
    loop {
        if let Question::Plot(.., own) | Question::PlotDistribution(.., own) | Question::Compare(.., own) =
            &mut ask.question
            && let (after, Some(())) = opt(|input| look(input, own)).parse(rest)?
        {
            rest = after;
            continue;
        }
        rest = if let (rest, Some(with)) = opt(preceded(keyword("with"), cut(separated(",", setting)))).parse(rest)? {
            ask.with.extend(with);
            rest
        } else if let (rest, file @ Some(_)) = opt(preceded(keyword("to"), cut(file(true)))).parse(rest)? {
            ask.file = file;
            rest
        } else if let (rest, format @ Some(_)) =
            opt(preceded(keyword("as"), cut(described("a format", name)))).parse(rest)?
        {
            ask.format = format;
            rest
        } else if let (rest, digits @ Some(_)) = opt(preceded(keyword("digits"), cut(size))).parse(rest)? {
            ask.digits = digits;
            rest
        } else {
            return Ok((rest, ask));
        }
    }
}

pub(super) fn question<'a>(word: &str, input: Input<'a>) -> Parsed<'a, Question> {
    match word {
        "coeffs" | "count" => valued(Valued::Total, word == "coeffs", input),
        "mean" => valued(Valued::Mean, false, input),
        "variance" => valued(Valued::Variance, false, input),
        "deviation" | "worst" | "best" => {
            let (rest, mut question) = valued(Valued::Mean, false, input)?;
            if let (Question::Values(_, all, _) | Question::InN(_, all), Some(summary)) =
                (&mut question, Summary::named(word))
            {
                *all = all.drain(..).map(|of| Subject::Summary(summary.clone(), of.into())).collect();
            }
            Ok((rest, question))
        }
        "probability" => {
            let (test, all) = separated(",", subject)(input)?;
            let (rest, (sign, (bound, _))) = (comparison, cut(|input| written(input, Ending::Clause))).parse(test)?;
            let summary = Summary::Probability(
                sign,
                (bound, test[..rest.location_offset() - test.location_offset()].trim().into()),
            );
            let all = all.into_iter().map(|of| Subject::Summary(summary.clone(), of.into())).collect();
            let (rest, sizes) = preceded(keyword("at"), sizes(false)).parse(rest)?;
            Ok((rest, Question::Values(Valued::Mean, all, sizes)))
        }
        "compare" => match plotted(input)? {
            (rest, (all, sizes)) if all.len() == 2 => {
                Ok((rest, Question::Compare([all[0].clone(), all[1].clone()].into(), sizes, Look::default())))
            }
            _ => {
                refuse(input, Diagnostic::new(Kind::Syntax, "`compare` takes two subjects, with a comma between them"))
            }
        },
        "moment" => {
            let (rest, power) = described("the power, as in `moment 2 P 10`", size)(input)?;
            valued(Valued::Moment(power), false, rest)
        }
        "distribution" => (called(size).or((sized_subject, size)), opt(keyword("approx")))
            .map(|((of, size), approx)| Question::Distribution(of, size, approx.is_some()))
            .parse(input),
        "asympt" if prefix("distribution")(input).is_ok() => (prefix("distribution"), subject, expansion_options)
            .map(|((), of, options)| Question::LimitLaw(of, options))
            .parse(input),
        "asympt" if (keyword("moment"), size, name).parse(input).is_ok() => {
            (keyword("moment"), size, subject, expansion_options)
                .map(|(_, power, of, options)| Question::AsymptMoment(power, of, options))
                .parse(input)
        }
        "asympt" => {
            let (rest, (of, options)) = (|input| summarised(input, Ending::Clause), expansion_options).parse(input)?;
            let is_mean = of.span().start > trivia(input)?.0.location_offset() && keyword("mean")(input).is_ok();
            Ok((
                rest,
                match of {
                    Subject::Summary(Summary::Variance, of) => Question::AsymptVariance(*of, options),
                    of if is_mean => Question::AsymptMoment(Size { value: 1, span: of.span() }, of, options),
                    of => Question::Asympt(of, options),
                },
            ))
        }
        "equivalent" => equivalent(input),
        "solve" => subject.map(Question::Solve).parse(input),
        "recurrence" => subject.map(Question::Recurrence).parse(input),
        "draw" => (described("the name of a type", indexed_name), sampling)
            .map(|(of, how)| Question::Draw(of, how))
            .parse(input),
        "simulate" => (subject, sampling).map(|(of, how)| Question::Simulate(of, how)).parse(input),
        "ideals" => {
            let forest = described(
                "a forest such as `(()) ()`",
                (
                    trivia,
                    peek(char('(')),
                    located(take_while(|c: char| "() \t".contains(c)).map(|text: Input| text.to_string())),
                ),
            );
            (forest, opt(preceded(keyword("limit"), cut(size))))
                .map(|((_, _, forest), limit)| Question::Ideals(forest, limit))
                .parse(input)
        }
        "plot" if prefix("distribution")(input).is_ok() => (prefix("distribution"), separated(",", subject), size)
            .map(|((), subjects, size)| Question::PlotDistribution(subjects, size, Look::default()))
            .parse(input),
        "analyze" => {
            let no_option = not((alt((keyword("terms"), keyword("digits"), keyword("at"))), number));
            let subjects =
                opt(preceded((opt(sign(":")), no_option, not((keyword("as"), name))), separated(",", subject)));
            (subjects, expansion_options)
                .map(|(of, options)| Question::Analyze(of.unwrap_or_default(), options))
                .parse(input)
        }
        "check" => opt(preceded(not((keyword("as"), name)), subject)).map(Question::Check).parse(input),
        "equations" => subject.map(Question::Equations).parse(input),
        "plot" => plotted.map(|(subjects, sizes)| Question::Plot(subjects, sizes, Look::default())).parse(input),
        "all" => (described("the name of a type", indexed_name), size).map(|(of, n)| Question::All(of, n)).parse(input),
        "run" => (name, separated(",", object)).map(|(procedure, on)| Question::Run(procedure, on)).parse(input),
        _ => expected(input, "a command"),
    }
}

/// `P(10)` for `P 10`. Before a size it is a formula instead.
fn called<'a, T>(
    mut inner: impl FnMut(Input<'a>) -> Parsed<'a, T>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, (Subject, T)> {
    move |input| match (plain, sign("("), &mut inner, sign(")"), trivia).parse(input) {
        Ok((rest, (of, (), found, (), ()))) if rest.is_empty() || rest.starts_with(';') || starts_clause(rest) => {
            Ok((rest, (of, found)))
        }
        _ => expected(input, "the name of a type or a procedure"),
    }
}

fn valued(what: Valued, from_zero: bool, input: Input) -> Parsed<Question> {
    if let Ok((rest, ((of, sizes), approx))) = (called(sizes(false)), opt(keyword("approx"))).parse(input) {
        return Ok((rest, Question::Values(what, vec![of], Sizes { approx: approx.is_some(), ..sizes })));
    }
    if let Ok((rest, (of, _))) = called(constructor("n"))(input) {
        return Ok((rest, Question::InN(what, vec![of])));
    }
    let (rest, of) = separated(",", sized_subject)(input)?;
    if let (rest, Some(_)) = opt(constructor("n")).parse(rest)? {
        return Ok((rest, Question::InN(what, of)));
    }
    let (rest, sizes) = sizes(from_zero)(rest)?;
    Ok((rest, Question::Values(what, of, sizes)))
}

/// Subjects, and their sizes if any are given.
fn plotted(input: Input) -> Parsed<(Vec<Subject>, Option<Sizes>)> {
    let subjects = |ending: Ending| {
        // A word such as `worst` holds for the names after it too, up to the next such word.
        let mut last = None;
        separated(",", move |input| {
            let (rest, of) = summarised(input, ending)?;
            if of.span().start > trivia(input)?.0.location_offset() {
                last = if let Subject::Summary(summary, _) = &of { Some(summary.clone()) } else { None };
            }
            Ok(match (&last, of) {
                (Some(summary), of @ (Subject::Named(_) | Subject::Mark { .. })) => {
                    (rest, Subject::Summary(summary.clone(), of.into()))
                }
                (_, of) => (rest, of),
            })
        })
    };
    (subjects(Ending::Size), sizes(true).map(Some)).or(subjects(Ending::Plot).map(|all| (all, None))).parse(input)
}

/// `equivalent F`, or as Maple has it: `equivalent(F, z, n)`, perhaps with the number of terms last.
fn equivalent(input: Input) -> Parsed<Question> {
    let plain = |input| formula(input, Ending::Clause);
    let rest = cut((name, sign(","), name, opt(preceded(sign(","), size)), sign(")")));
    let maple = (sign("("), |input| formula(input, Ending::Sign), sign(","), rest);
    let maple = maple.map(|((), mut of, (), (name, (), _, terms, ()))| {
        if let Subject::Formula { variable, .. } = &mut of {
            *variable = Some(name);
        }
        (of, terms)
    });
    let (rest, ((of, terms), options)) = (maple.or(plain.map(|of| (of, None))), expansion_options).parse(input)?;
    Ok((rest, Question::Asympt(of, ExpansionOptions { terms: options.terms.clone().or(terms), ..options })))
}
