//! Commands. Each takes one line.

use crate::expressions::arithmetic;
use crate::formulas::in_command;
use crate::lexeme::*;
use crate::objects::object;
use crate::syntax::{
    Ask, Command, ExpansionOptions, ExprForm, Method, Question, Sampling, Scale, Setting, Sizes, Subject, Valued,
};
use crate::{Diagnostic, Kind};
use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::char;
use nom::combinator::{cut, not, opt, peek, success};
use nom::multi::many0;
use nom::sequence::preceded;
use nom::{Input as _, Parser};

/// The first word of every command.
pub const COMMANDS: &[&str] = &[
    "all",
    "analyze",
    "asympt",
    "check",
    "coeffs",
    "count",
    "distribution",
    "draw",
    "edit",
    "equations",
    "equivalent",
    "examples",
    "forget",
    "full",
    "help",
    "ideals",
    "list",
    "load",
    "mean",
    "moment",
    "plot",
    "quit",
    "recurrence",
    "replay",
    "reset",
    "run",
    "save",
    "show",
    "simulate",
    "solve",
    "undo",
    "variance",
];

/// Other spellings, with the command that each stands for.
const SYNONYMS: [(&str, &str); 3] = [("analyse", "analyze"), ("to_analyze", "analyze"), ("exit", "quit")];

fn command_word(input: Input) -> Parsed<&'static str> {
    let (rest, word) = name(input)?;
    let lower = word.value.to_lowercase();
    let synonym = SYNONYMS.iter().find(|(spelling, _)| *spelling == lower).map(|(_, command)| command);
    match synonym.or_else(|| COMMANDS.iter().find(|command| **command == lower)) {
        Some(command) => Ok((rest, command)),
        None => expected(input, "a command"),
    }
}

pub(crate) fn starts_command(input: Input) -> bool {
    command_word(input).is_ok() && (!stands_alone(input) || keyword("to_analyze")(input).is_ok())
}

pub(crate) fn command(input: Input) -> Parsed<Command> {
    let line = input.take(input.find('\n').unwrap_or(input.len()));
    let (rest, word) = command_word(line)?;
    let (rest, command) = match word {
        "save" => (opt(char('!')), file(false))
            .map(|(bang, file)| Command::Save { file, overwrite: bang.is_some() })
            .parse(rest),
        "load" => file(false).map(Command::Load).parse(rest),
        "replay" => file(false).map(Command::Replay).parse(rest),
        "edit" => indexed_name.map(Command::Edit).parse(rest),
        "show" => indexed_name.map(Command::Show).parse(rest),
        "forget" => separated(",", indexed_name).map(Command::Forget).parse(rest),
        "help" => opt(path).map(Command::Help).parse(rest),
        "examples" => opt(path).map(Command::Examples).parse(rest),
        "list" => Ok((rest, Command::List)),
        "undo" => Ok((rest, Command::Undo)),
        "reset" => Ok((rest, Command::Reset)),
        "full" => Ok((rest, Command::Full)),
        "quit" => Ok((rest, Command::Quit)),
        _ => ask(word, rest).map(|(rest, ask)| (rest, Command::Ask(ask))),
    }?;
    let (rest, semicolon) = opt(sign(";")).parse(rest)?;
    // A `%` comment may open here and close on a later line.
    if semicolon.is_none() && !rest.trim_start().starts_with('%') && !trivia(rest)?.0.is_empty() {
        return expected(rest, "the end of the command");
    }
    Ok((input.take_from(rest.location_offset() - input.location_offset()), command))
}

/// A file name, which may hold spaces without quotes. It ends with its line, or `in_question` at the next clause.
fn file<'a>(in_question: bool) -> impl FnMut(Input<'a>) -> Parsed<'a, crate::syntax::Name> {
    move |input| {
        let (mut rest, mut name) = path(input)?;
        while let Ok((after, more)) = path(rest) {
            if in_question && ["with", "as"].iter().any(|word| more.value.eq_ignore_ascii_case(word)) {
                break;
            }
            name.value += &rest[..more.span.end - rest.location_offset()];
            name.span = name.span.to(more.span);
            rest = after;
        }
        Ok((rest, name))
    }
}

fn ask<'a>(word: &str, input: Input<'a>) -> Parsed<'a, Ask> {
    let (mut rest, question) = question(word, input)?;
    let mut ask = Ask { question, with: Vec::new(), file: None, format: None };
    loop {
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
        } else {
            return Ok((rest, ask));
        }
    }
}

fn question<'a>(word: &str, input: Input<'a>) -> Parsed<'a, Question> {
    match word {
        "coeffs" => valued(Valued::Coeffs, input),
        "count" => valued(Valued::Count, input),
        "mean" => valued(Valued::Mean, input),
        "variance" => valued(Valued::Variance, input),
        "moment" => {
            let (rest, power) = described("the power, as in `moment 2 P 10`", size)(input)?;
            valued(Valued::Moment(power), rest)
        }
        "distribution" => (sized_subject, size, opt(keyword("approx")))
            .map(|(of, size, approx)| Question::Distribution(of, size, approx.is_some()))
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
            (opt(prefix("variance")), subject, expansion_options)
                .map(|(variance, of, options)| {
                    if variance.is_some() {
                        Question::AsymptVariance(of, options)
                    } else {
                        Question::Asympt(of, options)
                    }
                })
                .parse(input)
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
        "plot" if prefix("distribution")(input).is_ok() => {
            (prefix("distribution"), separated(",", subject), size, scale)
                .map(|((), subjects, size, scale)| Question::PlotDistribution(subjects, size, scale))
                .parse(input)
        }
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
        "plot" => {
            let words = || many0(keyword("band").or(keyword("swing")));
            let (rest, (subjects, sizes, before, scale, after)) =
                (separated(",", sized_subject), sizes(true), words(), scale, words()).parse(input)?;
            let has = |word: &str| before.iter().chain(&after).any(|own| own.value.eq_ignore_ascii_case(word));
            Ok((rest, Question::Plot { subjects, sizes, scale, band: has("band"), swing: has("swing") }))
        }
        "all" => (described("the name of a type", indexed_name), size).map(|(of, n)| Question::All(of, n)).parse(input),
        "run" => (name, separated(",", object)).map(|(procedure, on)| Question::Run(procedure, on)).parse(input),
        _ => expected(input, "a command"),
    }
}

/// A word before a subject. It is not reserved, so with no subject after it, it is a name.
fn prefix<'a>(word: &'static str) -> impl FnMut(Input<'a>) -> Parsed<'a, ()> {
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

fn valued(what: Valued, input: Input) -> Parsed<Question> {
    let (rest, of) = sized_subject(input)?;
    if let (rest, Some(_)) = opt(constructor("n")).parse(rest)? {
        return Ok((rest, Question::InN(what, of)));
    }
    let (rest, sizes) = sizes(what == Valued::Coeffs)(rest)?;
    let question = match what {
        Valued::Coeffs => Question::Coeffs(of, sizes),
        Valued::Count => Question::Count(of, sizes),
        Valued::Mean => Question::Mean(of, sizes),
        Valued::Variance => Question::Variance(of, sizes),
        Valued::Moment(power) => Question::Moment(power, of, sizes),
    };
    Ok((rest, question))
}

fn formula(input: Input, ending: Ending) -> Parsed<Subject> {
    let (rest, value) = described("a formula in z", |input| in_command(input, ending))(input)?;
    let text = input[..value.span.end - input.location_offset()].trim().into();
    Ok((rest, Subject::Formula { value, variable: None, text }))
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
    Ok((
        rest,
        Question::Asympt(
            of,
            ExpansionOptions { terms: options.terms.clone().or(terms), is_equivalent: true, ..options },
        ),
    ))
}

/// A formula counts only if it is more than a name.
fn name_or_formula(input: Input, ending: Ending) -> Parsed<Subject> {
    match (indexed_name(input), formula(input, ending)) {
        (Ok((rest, name)), Ok((after, _))) if after.len() >= rest.len() => Ok((rest, Subject::Named(name))),
        (Ok((rest, name)), Err(nom::Err::Error(_))) => Ok((rest, Subject::Named(name))),
        (Err(failure @ nom::Err::Failure(_)), _) => Err(failure),
        (_, other) => other,
    }
}

fn method(input: Input) -> Parsed<Method> {
    let word = |word: &'static str, method: Method| keyword(word).map(move |_| method);
    alt((word("rejection", Method::Rejection), word("relaxed", Method::Relaxed), word("recursion", Method::Recursion)))
        .parse(input)
}

fn sampling(input: Input) -> Parsed<Sampling> {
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

fn subject(input: Input) -> Parsed<Subject> {
    subject_before(input, Ending::Clause)
}

/// A subject that a size follows. A lone number is that size, with the subject left out.
fn sized_subject(input: Input) -> Parsed<Subject> {
    match subject_before(input, Ending::Size)? {
        (rest, Subject::Formula { value, .. })
            if matches!(value.value, ExprForm::Number(_)) && size(rest).is_err() && name(rest).is_err() =>
        {
            expected(input, "the name of a type or a procedure")
        }
        found => Ok(found),
    }
}

fn subject_before(input: Input, ending: Ending) -> Parsed<Subject> {
    // The thesis asks for the mean of a mark as `moment(u, T, 1)`.
    let thesis = (keyword("moment"), sign("("), name, sign(","), name, sign(","), sign("1"), sign(")"));
    let marked = (name, keyword("in"), cut(indexed_name));
    let subject = alt((
        thesis.map(|(_, (), mark, (), of, ..)| Subject::Mark { mark, of }),
        marked.map(|(mark, _, of)| Subject::Mark { mark, of }),
        preceded(prefix("rejection"), indexed_name).map(Subject::Rejection),
        |input| name_or_formula(input, ending),
    ));
    described("the name of a type or a procedure", preceded(not((keyword("with"), name, sign("="))), subject))(input)
}

/// `N` or `A..B`. A lone size starts at 0 if `from_zero`, and otherwise stands for itself.
fn sizes<'a>(from_zero: bool) -> impl FnMut(Input<'a>) -> Parsed<'a, Sizes> {
    move |input| {
        let first = described("a size, or a range such as `1..10`", size);
        let (rest, (first, last, approx)) =
            (first, opt(preceded(sign(".."), cut(size))), opt(keyword("approx"))).parse(input)?;
        let approx = approx.is_some();
        match last {
            Some(last) if last.value < first.value => {
                let empty = Diagnostic::new(Kind::Syntax, "this range ends before it starts");
                refuse(input, empty.at(first.span.to(last.span)))
            }
            Some(last) => Ok((rest, Sizes { first: first.value, last, approx })),
            None => Ok((rest, Sizes { first: if from_zero { 0 } else { first.value }, last: first, approx })),
        }
    }
}

fn scale(input: Input) -> Parsed<Scale> {
    alt((
        keyword("loglog").map(|_| Scale { log_x: true, log_y: true }),
        keyword("logx").map(|_| Scale { log_x: true, log_y: false }),
        keyword("log").or(keyword("logy")).map(|_| Scale { log_x: false, log_y: true }),
        success(Scale::default()),
    ))
    .parse(input)
}

fn expansion_options(mut input: Input) -> Parsed<ExpansionOptions> {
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

fn setting(input: Input) -> Parsed<Setting> {
    (name, sign("="), arithmetic, opt(preceded(sign(".."), cut(arithmetic))))
        .map(|(name, (), value, up_to)| Setting { name, value, up_to })
        .parse(input)
}
