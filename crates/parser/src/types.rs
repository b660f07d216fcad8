//! The right-hand side of a type declaration.

use crate::expressions::{arithmetic, comparison, parity};
use crate::lexeme::*;
use crate::syntax::{CardCondition, Collection, End, Located, Name, TypeExpr, TypeForm};
use crate::{Diagnostic, Kind, Span};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, peek};
use nom::multi::{many0, many1};
use nom::sequence::preceded;

pub(crate) fn type_expr(input: Input) -> Parsed<TypeExpr> {
    nested(input, |input| {
        let (rest, alternatives) = located(separated("|", alternative))(input)?;
        Ok((rest, several(alternatives, TypeForm::Union)))
    })
}

/// A list of one is that one.
fn several(mut list: Located<Vec<TypeExpr>>, join: fn(Vec<TypeExpr>) -> TypeForm) -> TypeExpr {
    match list.value.len() {
        1 => list.value.remove(0),
        _ => Located { value: join(list.value), span: list.span },
    }
}

fn alternative(input: Input) -> Parsed<TypeExpr> {
    let (rest, conditions) = located(many0(alt((order("[", "]", End::Min), order("{", "}", End::Max)))))(input)?;
    let (rest, parts) = located(many1(part))(rest)?;
    let product = several(parts, TypeForm::Product);
    if conditions.value.is_empty() {
        return Ok((rest, product));
    }
    let span = conditions.span.to(product.span);
    Ok((rest, Located { value: TypeForm::Ordered(conditions.value.concat(), Box::new(product)), span }))
}

/// `[a < b < c, a < d]` or `{e > f}`.
fn order<'a>(
    open: &'static str,
    close: &'static str,
    end: End,
) -> impl Parser<Input<'a>, Output = Vec<(End, Name, Name)>, Error = Mismatch> {
    let relation = || alt((sign("<").map(|()| End::Min), sign(">").map(|()| End::Max)));
    let chain = move |input| {
        let (rest, (mut left, links)) = (name, many1((relation(), cut(name)))).parse(input)?;
        let mut pairs = Vec::new();
        for (nearer, right) in links {
            let previous = std::mem::replace(&mut left, right.clone());
            pairs.push(if nearer == end { (end, previous, right) } else { (end, right, previous) });
        }
        Ok((rest, pairs))
    };
    preceded(peek((sign(open), name, relation())), bracketed(open, separated(",", chain), close)).map(|c| c.concat())
}

/// The one-letter names in `[ab]` or `{ef}`.
fn letters<'a>(
    open: &'static str,
    close: &'static str,
) -> impl Parser<Input<'a>, Output = Vec<Name>, Error = Mismatch> {
    let split = |word: Name| -> Vec<Name> {
        let at = |i: usize, c: char| Span {
            start: word.span.start + i,
            end: word.span.start + i + c.len_utf8(),
            ..word.span
        };
        word.value.char_indices().map(|(i, c)| Located { value: c.to_string(), span: at(i, c) }).collect()
    };
    opt(bracketed(open, many1(name.map(split)), close)).map(|words| words.unwrap_or_default().concat())
}

fn part(input: Input) -> Parsed<TypeExpr> {
    let (rest, smallest) = letters("[", "]").parse(input)?;
    let (rest, inner) = if smallest.is_empty() { primary(rest) } else { cut(primary).parse(rest) }?;
    let (rest, largest) = letters("{", "}").parse(rest)?;
    if smallest.is_empty() && largest.is_empty() {
        return Ok((rest, inner));
    }
    let span = inner.span;
    Ok((rest, Located { value: TypeForm::Lettered { smallest, part: Box::new(inner), largest }, span }))
}

fn primary(input: Input) -> Parsed<TypeExpr> {
    let group = bracketed("(", opt(separated(",", type_expr)), ")").map(|parts| match parts {
        None => TypeForm::Epsilon,
        Some(mut parts) if parts.len() == 1 => parts.remove(0).value,
        Some(parts) => TypeForm::Product(parts),
    });
    described("a type", located(alt((group, marked, worded))))(input)
}

fn marked(input: Input) -> Parsed<TypeForm> {
    let (rest, mark) = preceded(constructor("mark"), bracketed("[", name, "]")).parse(input)?;
    let (rest, inner) = nested(rest, |rest| cut(primary).parse(rest))?;
    Ok((rest, TypeForm::Mark(mark, Box::new(inner))))
}

pub(crate) fn collection_named(word: &str) -> Option<Collection> {
    Some(match word {
        "sequence" => Collection::Sequence,
        "set" => Collection::Set,
        "multiset" => Collection::Multiset,
        "cycle" => Collection::Cycle,
        "ucycle" => Collection::Ucycle,
        _ => return None,
    })
}

fn worded(input: Input) -> Parsed<TypeForm> {
    let (rest, word) = type_name(input)?;
    let opens = sign("(")(rest).is_ok();
    let parts = || bracketed("(", separated(",", type_expr), ")");
    if let Some(kind) = collection_named(&word.value).filter(|_| opens) {
        let conditions = many0(preceded(sign(","), cut(card_condition)));
        let (rest, (element, conditions)) = bracketed("(", (type_expr, conditions), ")").parse(rest)?;
        return Ok((rest, TypeForm::Collection(kind, Box::new(element), conditions)));
    }
    match word.value.as_str() {
        "epsilon" => Ok((rest, TypeForm::Epsilon)),
        "atom" | "Latom" | "Atom" if opens => {
            let weight = opt(preceded(sign(","), cut(preceded((keyword("weight"), sign("=")), arithmetic))));
            let (rest, (size, weight)) = bracketed("(", (arithmetic, weight), ")").parse(rest)?;
            Ok((rest, TypeForm::Atom { labelled: word.value != "atom", size, weight }))
        }
        "product" if opens => located(parts()).map(|parts| several(parts, TypeForm::Product).value).parse(rest),
        "Set" if rest.starts_with('(') => refuse(
            input,
            Diagnostic::new(Kind::Syntax, "`Set` belongs to `combstruct` blocks, where it allows repeats")
                .help("in a `type`, write `multiset(…)` to allow repeats, or `set(…)` to forbid them"),
        ),
        spelling if rest.starts_with('(') || (opens && matches!(spelling, "min" | "max")) => {
            let (rest, mut parts) = parts().parse(rest)?;
            let end = [("min", End::Min), ("max", End::Max)].into_iter().find(|(word, _)| *word == spelling);
            if let (Some((_, end)), 1) = (end, parts.len()) {
                return Ok((rest, TypeForm::Extreme(end, Box::new(parts.remove(0)))));
            }
            parts.insert(0, Located { value: TypeForm::Name(word.value), span: word.span });
            Ok((rest, TypeForm::Product(parts)))
        }
        _ => Ok((rest, TypeForm::Name(word.value))),
    }
}

/// `card >= 2`, `2 <= card`, `card odd` or `card = odd`.
pub(crate) fn card_condition(input: Input) -> Parsed<CardCondition> {
    let after_card = alt((
        parity.map(|odd| CardCondition::Parity { odd }),
        (comparison, arithmetic).map(|(comparison, bound)| CardCondition::Compare(comparison, bound)),
    ));
    let before_card = (arithmetic, comparison, keyword("card"));
    let mut condition = alt((
        preceded(keyword("card"), cut(after_card)),
        before_card.map(|(bound, comparison, _)| CardCondition::Compare(comparison.mirrored(), bound)),
    ));
    match condition.parse(input) {
        Err(nom::Err::Error(failure)) if !failure.at_end => expected(input, "a condition such as `card >= 1`"),
        other => other,
    }
}
