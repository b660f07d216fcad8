//! Objects, written as `all` prints them.

use crate::lexeme::*;
use crate::syntax::{Collection, Located, Object, ObjectForm};
use crate::types::collection_named;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};

pub(crate) fn object(input: Input) -> Parsed<Object> {
    let alternative = (size, sign(":"), cut(|rest| nested(rest, object)));
    let form = alt((
        alternative.map(|(index, (), inner)| ObjectForm::Alternative(index.value, Box::new(inner))),
        list("(", ")").map(|mut parts| if parts.len() == 1 { parts.remove(0).value } else { ObjectForm::Tuple(parts) }),
        list("[", "]").map(|elements| ObjectForm::Collection(Collection::Sequence, elements)),
        list("{", "}").map(|elements| ObjectForm::Collection(Collection::Set, elements)),
        (opt(sign("-")), size).map(|(minus, n)| {
            ObjectForm::Number(malachite::Rational::from(n.value) * malachite::Rational::from(minus.map_or(1, |()| -1)))
        }),
        worded,
    ));
    described("an object", located(form))(input)
}

fn list<'a>(open: &'static str, close: &'static str) -> impl Parser<Input<'a>, Output = Vec<Object>, Error = Mismatch> {
    bracketed(open, opt(separated(",", |rest| nested(rest, object))), close).map(Option::unwrap_or_default)
}

fn worded(input: Input) -> Parsed<ObjectForm> {
    let (rest, word) = type_name(input)?;
    if let (Some(kind), Ok(_)) = (collection_named(&word.value), sign("(")(rest)) {
        return list("(", ")").map(|elements| ObjectForm::Collection(kind, elements)).parse(rest);
    }
    let (rest, (labels, parts)) = (opt(bracketed("[", separated(",", size), "]")), opt(list("(", ")"))).parse(rest)?;
    let head = match word.value.as_str() {
        "epsilon" => ObjectForm::Tuple(Vec::new()),
        _ => ObjectForm::Atom(word.value, labels.unwrap_or_default().iter().map(|label| label.value).collect()),
    };
    let Some(mut parts) = parts else { return Ok((rest, head)) };
    parts.insert(0, Located { value: head, span: word.span });
    Ok((rest, ObjectForm::Tuple(parts)))
}
