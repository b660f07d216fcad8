//! Mathematics as it is written on paper, for `gf`, `seq` and the commands that take a formula.

use crate::expressions::{chain, value_name};
use crate::lexeme::*;
use crate::syntax::{Equality, Expr, ExprForm, Located, Name, Operator};
use nom::Parser;
use nom::branch::alt;
use nom::character::complete::char;
use nom::combinator::{cut, opt, peek, value};
use nom::multi::many0_count;
use nom::sequence::preceded;

/// The words that start what follows a formula in a command.
const CLAUSES: [&str; 7] = ["approx", "as", "at", "digits", "terms", "to", "with"];

const PLOT_OPTIONS: [&str; 8] = ["band", "log", "loglog", "logx", "logy", "over", "swing", "title"];

pub(crate) fn formula(input: Input) -> Parsed<Expr> {
    chain(input, value(Operator::Add, sign("+")).or(value(Operator::Subtract, sign("-"))), term)
}

/// A formula that stands in a command, and ends as this says.
pub(crate) fn in_command(mut input: Input, ending: Ending) -> Parsed<Expr> {
    input.extra.ending = ending;
    let (mut rest, found) = formula(input)?;
    rest.extra.ending = Ending::Sign;
    Ok((rest, found))
}

pub(crate) fn equality(input: Input) -> Parsed<Equality> {
    (formula, sign("="), cut(formula)).map(|(left, (), right)| Equality { left, right }).parse(input)
}

fn term(input: Input) -> Parsed<Expr> {
    let worded = |word, operator| value(operator, (keyword(word), peek(factor_start.or(number.map(drop)))));
    let operator = alt((
        value(Operator::Multiply, sign("*")),
        value(Operator::Divide, sign("/")),
        worded("div", Operator::Quotient),
        worded("mod", Operator::Remainder),
        value(Operator::Multiply, peek(factor_start)),
    ));
    chain(input, operator, factor)
}

pub(crate) fn starts_clause(input: Input) -> bool {
    name(input).is_ok_and(|(_, word)| CLAUSES.iter().any(|clause| word.value.eq_ignore_ascii_case(clause)))
}

/// The start of a factor that has no `*` before it. A name must be on the same line, so that a missing `;` is told
/// as that.
fn factor_start(input: Input) -> Parsed<()> {
    if let Ok((rest, ())) = sign("(")(input) {
        return Ok((rest, ()));
    }
    let (rest, word) = value_name(input)?;
    let is_last =
        || trivia(rest).is_ok_and(|(rest, ())| rest.is_empty() || rest.starts_with(';') || starts_clause(rest));
    let ends = match input.extra.ending {
        Ending::Sign => input[..word.span.start - input.location_offset()].contains('\n'),
        Ending::Clause => starts_clause(input),
        Ending::Size => starts_clause(input) || is_last(),
        Ending::Plot => {
            starts_clause(input)
                || PLOT_OPTIONS.contains(&word.value.as_str()) && (word.value != "log" || sign("(")(rest).is_err())
        }
    };
    if ends { expected(input, "an operator") } else { Ok((rest, ())) }
}

fn factor(input: Input) -> Parsed<Expr> {
    nested(input, |input| {
        let negation = preceded(sign("-"), cut(factor)).map(|inner| ExprForm::Negate(Box::new(inner)));
        if let (rest, Some(negated)) = opt(located(negation)).parse(input)? {
            return Ok((rest, negated));
        }
        let (rest, (base, exponent)) =
            (factorial, opt(preceded(sign("^").or(sign("**")), cut(factor)))).parse(input)?;
        let Some(exponent) = exponent else { return Ok((rest, base)) };
        let span = base.span.to(exponent.span);
        Ok((rest, Located { value: ExprForm::Binary(Operator::Power, Box::new(base), Box::new(exponent)), span }))
    })
}

fn factorial(input: Input) -> Parsed<Expr> {
    let marks = located(sign("!!").map(|()| true).or(sign("!").map(|()| false)));
    Ok(match (operand, opt(marks)).parse(input)? {
        (rest, (of, Some(marks))) => {
            let span = of.span.to(marks.span);
            (rest, Located { value: ExprForm::Factorial { of: Box::new(of), is_double: marks.value }, span })
        }
        (rest, (plain, None)) => (rest, plain),
    })
}

/// An argument, which may be a range `k = 1..n` or a list.
fn argument(input: Input) -> Parsed<Expr> {
    let range = (name, sign("="), cut((formula, sign(".."), formula)))
        .map(|(variable, (), (first, (), last))| ExprForm::Range(variable, Box::new([first, last])));
    let list = bracketed("[", opt(separated(",", formula)), "]").map(|items| ExprForm::List(items.unwrap_or_default()));
    described("a value", alt((located(range.or(list)), formula)))(input)
}

fn operand(input: Input) -> Parsed<Expr> {
    let mut inside = input;
    inside.extra.ending = Ending::Sign;
    let group = bracketed("(", formula, ")").map(|inner| inner.value);
    let arguments = bracketed("(", opt(separated(",", argument)), ")").map(Option::unwrap_or_default);
    let primes = many0_count(char('\'').or(char('′')));
    let worded = (value_name, primes, opt(arguments));
    let worded = worded.map(|(word, order, arguments)| match (order, arguments) {
        (0, None) => ExprForm::Name(word.value),
        (0, Some(arguments)) => ExprForm::Apply(word, arguments),
        (order, arguments) => ExprForm::Primed { of: word, order, arguments: arguments.unwrap_or_default() },
    });
    let word = |word: Name| Located { value: ExprForm::Name(word.value), span: word.span };
    let marked = (name, keyword("in"), name).map(|(mark, own, of)| {
        ExprForm::Apply(Name { value: "in".into(), span: own.span }, vec![word(mark), word(of)])
    });
    let (mut rest, found) =
        described("a value", located(alt((number.map(ExprForm::Number), group, marked, worded))))(inside)?;
    rest.extra = input.extra;
    Ok((rest, found))
}
