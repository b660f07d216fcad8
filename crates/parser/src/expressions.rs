//! Expressions.

use crate::lexeme::*;
use crate::syntax::{Comparison, Expr, ExprForm, Located, Name, Operator};
use crate::{Diagnostic, Kind};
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

/// The most operands that one chain may have.
const MAX_OPERANDS: usize = 20_000;

fn joined(left: Expr, (operator, right): (Operator, Expr)) -> Expr {
    Located { span: left.span.to(right.span), value: ExprForm::Binary(operator, Box::new(left), Box::new(right)) }
}

/// A long sum as a sum of short ones, whose tree is shallow: a − b + c is a − (b − c).
fn in_groups(terms: Vec<(Operator, Expr)>) -> Vec<(Operator, Expr)> {
    let (length, mut terms, mut groups) = (terms.len().isqrt(), terms.into_iter(), Vec::new());
    while let Some((sign, first)) = terms.next() {
        let inside = |(own, term)| (if own == sign { Operator::Add } else { Operator::Subtract }, term);
        groups.push((sign, terms.by_ref().take(length).map(inside).fold(first, joined)));
    }
    groups
}

/// Operands joined from the left. Each operator counts as a level, since it deepens the tree.
pub(crate) fn chain<'a>(
    input: Input<'a>,
    mut operator: impl Parser<Input<'a>, Output = Operator, Error = Mismatch>,
    operand: fn(Input<'a>) -> Parsed<'a, Expr>,
) -> Parsed<'a, Expr> {
    let ((mut rest, first), mut others) = (operand(input)?, Vec::new());
    while let Ok((after, operator)) = operator.parse(rest) {
        if others.len() + 1 == MAX_OPERANDS {
            return refuse(after, Diagnostic::new(Kind::Limit, format!("a sum may have at most {MAX_OPERANDS} terms")));
        }
        let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
        // Once grouped, a sum of k terms is about 2√k deep.
        let levels = if is_sum && others.len() > 8 {
            usize::from((4 * others.len() + 4).isqrt() > (4 * others.len()).isqrt())
        } else {
            1
        };
        let (after, right) = cut(operand).parse(deeper(after, levels)?.0)?;
        others.push((operator, right));
        rest = after;
    }
    rest.extra = input.extra;
    if others.len() > room(input) / 2 && matches!(others[0].0, Operator::Add | Operator::Subtract) {
        others = in_groups(others);
    }
    Ok((rest, others.into_iter().fold(first, joined)))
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
