//! Statements, expressions and patterns.

use crate::lexeme::*;
use crate::syntax::{Arm, Comparison, Expr, ExprForm, Located, Name, Operator, Pattern, PatternForm};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, not, opt, peek, value};
use nom::sequence::{preceded, terminated};

/// Words that end or start a statement, and so cannot be a value.
const RESERVED: [&str; 15] = [
    "begin",
    "case",
    "casetype",
    "do",
    "else",
    "end",
    "forall",
    "forone",
    "function",
    "if",
    "of",
    "otherwise",
    "procedure",
    "then",
    "in",
];

fn boxed<'a>(
    parser: fn(Input<'a>) -> Parsed<'a, Expr>,
) -> impl Parser<Input<'a>, Output = Box<Expr>, Error = Mismatch> {
    parser.map(Box::new)
}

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
        expression.map(|expression| expression.value),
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

/// Items separated by `;`, up to `end`.
fn until_end<'a, T>(mut input: Input<'a>, mut item: impl FnMut(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    loop {
        while let (rest, Some(())) = opt(sign(";")).parse(input)? {
            input = rest;
        }
        if let (rest, Some(_)) = opt(keyword("end")).parse(input)? {
            return Ok((rest, items));
        }
        let (rest, next) = terminated(&mut item, peek(sign(";").or(keyword("end").map(drop)))).parse(input)?;
        items.push(next);
        input = rest;
    }
}

fn block(input: Input) -> Parsed<ExprForm> {
    until_end(input, statement).map(|(rest, statements)| (rest, ExprForm::Block(statements)))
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
    until_end(rest, arm).map(|(rest, arms)| (rest, ExprForm::Case(subjects, arms)))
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

/// Operands joined from the left. Each operator counts as a level, since it deepens the tree.
pub(crate) fn chain<'a>(
    input: Input<'a>,
    mut operator: impl Parser<Input<'a>, Output = Operator, Error = Mismatch>,
    operand: fn(Input<'a>) -> Parsed<'a, Expr>,
) -> Parsed<'a, Expr> {
    let (mut rest, mut left) = operand(input)?;
    while let Ok((after, operator)) = operator.parse(rest) {
        let (after, right) = cut(operand).parse(deeper(after, 1)?.0)?;
        let span = left.span.to(right.span);
        left = Located { value: ExprForm::Binary(operator, Box::new(left), Box::new(right)), span };
        rest = after;
    }
    rest.extra = input.extra;
    Ok((rest, left))
}

fn expression(input: Input) -> Parsed<Expr> {
    let conjunction = |input| chain(input, value(Operator::And, keyword("and")), negation);
    chain(input, value(Operator::Or, keyword("or")), conjunction)
}

fn negation(input: Input) -> Parsed<Expr> {
    let negated =
        (keyword("not"), |rest| nested(rest, negation)).map(|(word, test)| ExprForm::Not(word, Box::new(test)));
    located(negated).or(relation).parse(input)
}

pub(crate) fn comparison(input: Input) -> Parsed<Comparison> {
    let signs = alt((
        value(Comparison::Different, sign("<>").or(sign("!="))),
        value(Comparison::AtMost, sign("<=")),
        value(Comparison::AtLeast, sign(">=")),
        value(Comparison::Less, sign("<")),
        value(Comparison::Greater, sign(">")),
        value(Comparison::Equal, sign("=")),
    ));
    described("a comparison such as `<=`", signs)(input)
}

/// `odd` or `even`, perhaps after `=`; true for `odd`.
pub(crate) fn parity(input: Input) -> Parsed<bool> {
    preceded(opt(sign("=")), keyword("odd").map(|_| true).or(keyword("even").map(|_| false))).parse(input)
}

fn relation(input: Input) -> Parsed<Expr> {
    let (rest, left) = arithmetic(input)?;
    let start = left.span;
    // `f(x) = odd` may compare with a value of an `enum`, so that spelling stays a comparison.
    if let Ok((rest, odd)) = preceded(not(sign("=")), located(parity)).parse(rest) {
        let value = ExprForm::Parity { of: Box::new(left), odd: odd.value };
        return Ok((rest, Located { value, span: start.to(odd.span) }));
    }
    Ok(match opt((comparison, cut(arithmetic))).parse(rest)? {
        (rest, Some((comparison, right))) => {
            let span = start.to(right.span);
            (rest, Located { value: ExprForm::Compare(comparison, Box::new(left), Box::new(right)), span })
        }
        (rest, None) => (rest, left),
    })
}

pub(crate) fn arithmetic(input: Input) -> Parsed<Expr> {
    let term =
        |input| chain(input, value(Operator::Multiply, sign("*")).or(value(Operator::Divide, sign("/"))), factor);
    chain(input, value(Operator::Add, sign("+")).or(value(Operator::Subtract, sign("-"))), term)
}

fn factor(input: Input) -> Parsed<Expr> {
    nested(input, |input| {
        if let (rest, Some(negated)) =
            opt(located(preceded(sign("-"), cut(boxed(factor))).map(ExprForm::Negate))).parse(input)?
        {
            return Ok((rest, negated));
        }
        let (rest, (base, exponent)) =
            (operand, opt(preceded(sign("^").or(sign("**")), cut(boxed(factor))))).parse(input)?;
        let Some(exponent) = exponent else { return Ok((rest, base)) };
        let span = base.span.to(exponent.span);
        Ok((rest, Located { value: ExprForm::Binary(Operator::Power, Box::new(base), exponent), span }))
    })
}

fn operand(input: Input) -> Parsed<Expr> {
    let arguments = || bracketed("(", opt(separated(",", expression)), ")").map(Option::unwrap_or_default);
    let group =
        arguments().map(|mut parts| if parts.len() == 1 { parts.remove(0).value } else { ExprForm::Tuple(parts) });
    let count = preceded(
        (constructor("card"), peek((sign("("), name, keyword("in")))),
        bracketed("(", (name, keyword("in"), name, sign(":"), boxed(expression)), ")"),
    )
    .map(|(element, _, collection, (), test)| ExprForm::Count { element, collection, test });
    let worded = (value_name, opt(arguments())).map(|(word, arguments)| match arguments {
        Some(arguments) => ExprForm::Apply(word, arguments),
        None => ExprForm::Name(word.value),
    });
    described("a value", located(alt((number.map(ExprForm::Number), group, count, worded))))(input)
}

pub(crate) fn value_name(input: Input) -> Parsed<Name> {
    match name(input)? {
        (_, word) if RESERVED.iter().any(|reserved| word.value.eq_ignore_ascii_case(reserved)) => {
            expected(input, "a value")
        }
        found => Ok(found),
    }
}
