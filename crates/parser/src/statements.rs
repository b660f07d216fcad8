//! Statements and patterns. `while`, `repeat`, `until`, `for`, `return` and `var` are not reserved: each is a keyword
//! only before what could not follow a name.

use crate::expressions::{arithmetic, boxed, expression};
use crate::lexeme::*;
use crate::syntax::{Arm, Expr, ExprForm, Located, Pattern, PatternForm};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, not, opt, peek, verify};
use nom::sequence::{preceded, terminated};

/// The words that may follow a name in a statement.
const AFTER_A_NAME: [&str; 9] = ["and", "div", "else", "end", "even", "mod", "odd", "or", "until"];

pub(crate) fn statement(input: Input) -> Parsed<Expr> {
    let starts_amount = || peek(alt((name.map(drop), number.map(drop), sign("("), sign("-"))));
    let not_an_ending = || not(alt((keyword("end"), keyword("else"))));
    let repeat = preceded(
        (keyword("to"), not_an_ending(), starts_amount()),
        cut((boxed(arithmetic), keyword("do"), boxed(statement))),
    );
    let charge = preceded((keyword("charge"), not_an_ending(), starts_amount()), cut(boxed(arithmetic)));
    let form = alt((
        preceded(keyword("begin"), cut(block)),
        preceded(keyword("if"), cut(conditional)),
        preceded(keyword("case").or(keyword("casetype")), cut(case)),
        each,
        repeat.map(|(times, _, body)| ExprForm::Repeat(times, body)),
        charge.map(ExprForm::Charge),
        while_loop,
        until_loop,
        counted_loop,
        leaving,
        plain,
    ));
    nested(input, described("a statement", located(form)))
}

/// A statement, or nothing before `;`, `else` or `end`.
fn optional_statement(input: Input) -> Parsed<Expr> {
    let ending = alt((sign(";"), keyword("end").map(drop), keyword("else").map(drop)));
    match opt(peek(ending)).parse(input)? {
        (_, Some(())) => located(|rest| Ok((rest, ExprForm::Block(Vec::new()))))(input),
        (_, None) => statement(input),
    }
}

/// Items separated by `;`, up to a word.
fn items_up_to<'a, T>(
    word: &'static str,
    mut input: Input<'a>,
    mut item: impl FnMut(Input<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    loop {
        while let (rest, Some(())) = opt(sign(";")).parse(input)? {
            input = rest;
        }
        if let (rest, Some(_)) = opt(keyword(word)).parse(input)? {
            return Ok((rest, items));
        }
        let (rest, next) = terminated(&mut item, peek(sign(";").or(keyword(word).map(drop)))).parse(input)?;
        items.push(next);
        input = rest;
    }
}

fn block(input: Input) -> Parsed<ExprForm> {
    items_up_to("end", input, statement).map(|(rest, statements)| (rest, ExprForm::Block(statements)))
}

fn conditional(input: Input) -> Parsed<ExprForm> {
    let otherwise = opt(preceded(keyword("else"), cut(boxed(optional_statement))));
    (boxed(expression), keyword("then"), boxed(optional_statement), otherwise)
        .map(|(test, _, yes, no)| ExprForm::If(test, yes, no))
        .parse(input)
}

fn case(input: Input) -> Parsed<ExprForm> {
    let (rest, subjects) = terminated(separated(",", expression), keyword("of")).parse(input)?;
    let arm = |input| {
        let otherwise = (keyword("otherwise"), opt(sign(":"))).map(|_| Vec::new());
        let patterns = terminated(separated(",", pattern), sign(":"));
        (described("a pattern or `end`", otherwise.or(patterns)), optional_statement)
            .map(|(patterns, body)| Arm { patterns, body })
            .parse(input)
    };
    items_up_to("end", rest, arm).map(|(rest, arms)| (rest, ExprForm::Case(subjects, arms)))
}

fn each(input: Input) -> Parsed<ExprForm> {
    let every = keyword("forall").map(|_| true).or(keyword("forone").map(|_| false));
    (every, cut((name, keyword("in"), name, opt(keyword("do")), boxed(optional_statement))))
        .map(|(every, (element, _, collection, _, body))| ExprForm::For { every, element, collection, body })
        .parse(input)
}

fn pattern(input: Input) -> Parsed<Pattern> {
    let parts = || bracketed("(", opt(separated(",", pattern)), ")").map(Option::unwrap_or_default);
    let tuple = |mut parts: Vec<Pattern>| match parts.len() {
        0 => PatternForm::Empty,
        1 => parts.remove(0).value,
        _ => PatternForm::Tuple(parts),
    };
    let worded = (name, opt(parts())).map(|(word, parts)| match (word.value.as_str(), parts) {
        ("epsilon", None) => PatternForm::Empty,
        (_, None) => PatternForm::Name(word.value),
        ("product", Some(parts)) => tuple(parts),
        (_, Some(mut parts)) => {
            parts.insert(0, Located { value: PatternForm::Name(word.value), span: word.span });
            tuple(parts)
        }
    });
    nested(input, described("a pattern", located(parts().map(tuple).or(worded))))
}

/// A word or a number that cannot follow a name.
fn starts_anew(input: Input) -> Parsed<()> {
    let word = verify(name, |word| !AFTER_A_NAME.contains(&word.value.to_lowercase().as_str()));
    peek(word.map(drop).or(number.map(drop))).parse(input)
}

fn while_loop(input: Input) -> Parsed<ExprForm> {
    let head = || terminated(boxed(expression), keyword("do"));
    let test = preceded(keyword("while"), preceded(starts_anew, cut(head())).or(head()));
    (test, cut(boxed(optional_statement))).map(|(test, body)| ExprForm::While(test, body)).parse(input)
}

fn until_loop(input: Input) -> Parsed<ExprForm> {
    let (rest, _) = (keyword("repeat"), starts_anew).parse(input)?;
    let body = |input| items_up_to("until", input, statement);
    cut((body, boxed(expression))).map(|(body, test)| ExprForm::Until(body, test)).parse(rest)
}

fn counted_loop(input: Input) -> Parsed<ExprForm> {
    let (rest, (_, (), counter)) = (keyword("for"), starts_anew, name).parse(input)?;
    let direction = keyword("to").map(|_| false).or(keyword("downto").map(|_| true));
    let (rest, ((), first, is_down, last, _, body)) =
        cut((sign(":="), arithmetic, direction, arithmetic, keyword("do"), boxed(optional_statement))).parse(rest)?;
    Ok((rest, ExprForm::Counted { counter, ends: Box::new([first, last]), is_down, body }))
}

fn leaving(input: Input) -> Parsed<ExprForm> {
    let (rest, _) = (keyword("return"), not(sign(":=").or(sign("~")))).parse(input)?;
    let starts_value = peek(alt((starts_anew, sign("("), sign("["), sign("-"))));
    let as_name = boxed(expression).parse(input).ok();
    match opt(preceded(starts_value, cut(boxed(expression)))).parse(rest) {
        Ok((rest, value)) if as_name.as_ref().is_none_or(|(after, _)| after.len() >= rest.len()) => {
            let as_name = as_name.filter(|(after, _)| after.len() == rest.len()).map(|(_, whole)| whole);
            Ok((rest, ExprForm::Return { value, as_name }))
        }
        Ok(_) => expected(input, "a statement"),
        Err(failure) => Err(failure),
    }
}

/// An expression, which may turn out to be the left side of an assignment.
fn plain(input: Input) -> Parsed<ExprForm> {
    let (rest, first) = expression(input)?;
    let operator = sign(":=").map(|()| false).or(sign("~").map(|()| true));
    Ok(match opt((operator, cut(boxed(expression)))).parse(rest)? {
        (rest, Some((is_draw, value))) => (rest, ExprForm::Assign { target: Box::new(first), value, is_draw }),
        (rest, None) => (rest, first.value),
    })
}
