//! Expressions.

use crate::lexeme::*;
use crate::syntax::{Comparison, Expr, ExprForm, Located, Name, Operator};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, not, opt, peek, value};
use nom::sequence::preceded;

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

pub(crate) fn boxed<'a>(
    parser: fn(Input<'a>) -> Parsed<'a, Expr>,
) -> impl Parser<Input<'a>, Output = Box<Expr>, Error = Mismatch> {
    parser.map(Box::new)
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

pub(crate) fn expression(input: Input) -> Parsed<Expr> {
    let conjunction = |input| {
        let and = (keyword("and"), opt(keyword("then")));
        chain(input, and.map(|(_, then)| if then.is_some() { Operator::AndThen } else { Operator::And }), negation)
    };
    let or = (keyword("or"), opt(keyword("else")));
    chain(input, or.map(|(_, other)| if other.is_some() { Operator::OrElse } else { Operator::Or }), conjunction)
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
    let term = |input| {
        let operator = alt((
            value(Operator::Multiply, sign("*")),
            value(Operator::Divide, sign("/")),
            value(Operator::Quotient, keyword("div")),
            value(Operator::Remainder, keyword("mod")),
        ));
        chain(input, operator, factor)
    };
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
            (indexed, opt(preceded(sign("^").or(sign("**")), cut(boxed(factor))))).parse(input)?;
        let Some(exponent) = exponent else { return Ok((rest, base)) };
        let span = base.span.to(exponent.span);
        Ok((rest, Located { value: ExprForm::Binary(Operator::Power, Box::new(base), exponent), span }))
    })
}

/// `s[i]`, `m[i][j]` or `m[i, j]`.
fn indexed(input: Input) -> Parsed<Expr> {
    let (mut rest, mut list) = operand(input)?;
    while let Some(found) =
        sign("[")(rest).is_ok().then(|| located(bracketed("[", separated(",", expression), "]"))(rest))
    {
        let (after, indices) = found?;
        (rest, _) = deeper(after, indices.value.len())?;
        for index in indices.value {
            let span = list.span.to(indices.span);
            list = Located { value: ExprForm::Index(Box::new(list), Box::new(index)), span };
        }
    }
    rest.extra = input.extra;
    Ok((rest, list))
}

/// An expression, or a range such as `j = 0..n`.
fn argument(input: Input) -> Parsed<Expr> {
    let (rest, first) = expression(input)?;
    let ExprForm::Compare(Comparison::Equal, left, start) = &first.value else { return Ok((rest, first)) };
    let (ExprForm::Name(counter), Ok((rest, ()))) = (&left.value, sign("..")(rest)) else { return Ok((rest, first)) };
    let (rest, last) = cut(arithmetic).parse(rest)?;
    let (counter, span) = (Name { value: counter.clone(), span: left.span }, first.span.to(last.span));
    Ok((rest, Located { value: ExprForm::Range(counter, Box::new([(**start).clone(), last])), span }))
}

fn operand(input: Input) -> Parsed<Expr> {
    let items = |open, close| bracketed(open, opt(separated(",", argument)), close).map(Option::unwrap_or_default);
    let group =
        items("(", ")").map(|mut parts| if parts.len() == 1 { parts.remove(0).value } else { ExprForm::Tuple(parts) });
    let function = alt((constructor("card"), constructor("max"), constructor("min"), constructor("sum")));
    let fold = (
        (function, peek((sign("("), name, keyword("in")))),
        bracketed("(", (name, keyword("in"), name, sign(":"), boxed(expression)), ")"),
    )
        .map(|((function, _), (element, _, collection, (), body))| match function.value.as_str() {
            "card" => ExprForm::Count { element, collection, test: body },
            _ => ExprForm::Fold { function, element, collection, body },
        });
    let worded = (value_name, opt(items("(", ")"))).map(|(word, arguments)| match arguments {
        Some(arguments) => ExprForm::Apply(word, arguments),
        None => ExprForm::Name(word.value),
    });
    let list = items("[", "]").map(ExprForm::List);
    described("a value", located(alt((number.map(ExprForm::Number), group, list, fold, worded))))(input)
}

pub(crate) fn value_name(input: Input) -> Parsed<Name> {
    match name(input)? {
        (_, word) if RESERVED.iter().any(|reserved| word.value.eq_ignore_ascii_case(reserved)) => {
            expected(input, "a value")
        }
        found => Ok(found),
    }
}
