//! Maple's `combstruct` syntax, read into the same trees as `type`.

use crate::lexeme::*;
use crate::syntax::{Body, Collection, Declaration, Form, Located, Name, TypeExpr, TypeForm};
use crate::types::card_condition;
use crate::{Diagnostic, Kind, Span};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::many0;
use nom::sequence::preceded;

const CONSTRUCTORS: [&str; 6] = ["Union", "Prod", "Sequence", "Set", "PowerSet", "Cycle"];

/// What follows the word `combstruct`.
pub(crate) fn block(input: Input) -> Parsed<Vec<Declaration>> {
    let (rest, labelled) = alt((
        keyword("labelled").or(keyword("labeled")).map(|_| true),
        keyword("unlabelled").or(keyword("unlabeled")).map(|_| false),
    ))
    .parse(input)?;
    let rule = |input| (indexed_name, sign("="), |input| specification(input, labelled)).parse(input);
    let (rest, rules) = bracketed("{", separated(",", rule), "}").parse(rest)?;
    let (rest, _) = opt(sign(";")).parse(rest)?;
    let own_z = rules.iter().any(|(name, ..)| name.value == "Z");
    let declare = |(name, (), mut definition): (Name, (), TypeExpr)| {
        if !own_z {
            predefine_z(&mut definition, labelled);
        }
        Declaration { name, body: Body::Type(definition) }
    };
    Ok((rest, rules.into_iter().map(declare).collect()))
}

/// `Z` becomes an atom in place, so that a labelled and an unlabelled block can share a session.
fn predefine_z(definition: &mut TypeExpr, labelled: bool) {
    match &mut definition.value {
        TypeForm::Name(name) if name == "Z" => {
            let atom = Located { value: atom(labelled, definition.span), span: definition.span };
            definition.value = TypeForm::Predefined("Z", Box::new(atom));
        }
        TypeForm::Union(parts) | TypeForm::Product(parts) => parts.iter_mut().for_each(|p| predefine_z(p, labelled)),
        TypeForm::Collection(_, element, _) => predefine_z(element, labelled),
        _ => {}
    }
}

fn atom(labelled: bool, span: Span) -> TypeForm {
    TypeForm::Atom { labelled, size: Located { value: Form::Number(1.into()), span }, weight: None }
}

/// A name, or one with an index such as `A[1]`.
pub(crate) fn indexed_name(input: Input) -> Parsed<Name> {
    let index =
        bracketed("[", separated(",", |i| number.map(|n| n.to_string()).or(name.map(|n| n.value)).parse(i)), "]");
    located((name, opt(index)).map(|(name, index)| match index {
        Some(index) => format!("{}[{}]", name.value, index.join(",")),
        None => name.value,
    }))(input)
}

fn specification(input: Input, labelled: bool) -> Parsed<TypeExpr> {
    nested(input, located(|input| form(input, labelled)))
}

fn form(input: Input, labelled: bool) -> Parsed<TypeForm> {
    let (rest, word) = described("a specification", indexed_name)(input)?;
    let inner = |input| specification(input, labelled);
    let collection = |kind: Collection| {
        let conditions = many0(preceded(sign(","), cut(card_condition)));
        bracketed("(", (inner, conditions), ")")
            .map(|(element, conditions)| TypeForm::Collection(kind, Box::new(element), conditions))
            .parse(rest)
    };
    let parts = || bracketed("(", separated(",", inner), ")");
    match (word.value.as_str(), sign("(")(rest).is_ok()) {
        ("Atom", false) => Ok((rest, atom(labelled, word.span))),
        ("Epsilon", false) => Ok((rest, TypeForm::Epsilon)),
        (_, false) => Ok((rest, TypeForm::Name(word.value))),
        ("Union", _) => parts().map(TypeForm::Union).parse(rest),
        ("Prod", _) => {
            parts().map(|mut p| if p.len() == 1 { p.remove(0).value } else { TypeForm::Product(p) }).parse(rest)
        }
        ("Sequence", _) => collection(Collection::Sequence),
        ("Set", _) => collection(Collection::Multiset),
        ("PowerSet", _) => collection(Collection::Set),
        ("Cycle", _) => collection(Collection::Cycle),
        (other, _) => {
            let unknown = Diagnostic::new(Kind::Syntax, format!("`{other}` is not a constructor of `combstruct`"));
            refuse(input, unknown.help(format!("they are {}", CONSTRUCTORS.join(", "))).suggest(other, CONSTRUCTORS))
        }
    }
}
