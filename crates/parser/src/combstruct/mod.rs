//! Maple's `combstruct` syntax, read into the same trees as `type`.

mod lowering;

use crate::lexeme::*;
use crate::syntax::{Collection, Declaration};
use crate::types::card_condition;
use crate::{Diagnostic, Kind};
use lowering::{Rule, Spec, SpecForm};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};

const CONSTRUCTORS: [&str; 7] = ["Union", "Prod", "Sequence", "Set", "PowerSet", "Cycle", "Subst"];

/// Whether the text starts as `spec := {` or `spec := [` does.
pub(crate) fn starts_assignment(input: Input) -> bool {
    (type_name, sign(":="), sign("{").or(sign("["))).parse(input).is_ok()
}

fn labelling(input: Input) -> Parsed<bool> {
    let word = alt((
        keyword("labelled").or(keyword("labeled")).map(|_| true),
        keyword("unlabelled").or(keyword("unlabeled")).map(|_| false),
    ));
    delimited(opt(sign("'")), word, opt(sign("'"))).parse(input)
}

/// `{rules}`, or Maple's whole specification `[T, {rules}, labelled]`.
fn rules(input: Input) -> Parsed<(Vec<Rule>, Option<bool>)> {
    let rule = |input| (indexed_name, sign("="), specification).map(|(name, (), spec)| (name, spec)).parse(input);
    let set = || bracketed("{", separated(",", rule), "}");
    let list = bracketed("[", (indexed_name, sign(","), set(), opt(preceded(sign(","), cut(labelling)))), "]");
    set().map(|rules| (rules, None)).or(list.map(|(_, (), rules, labelled)| (rules, labelled))).parse(input)
}

/// What follows the word `combstruct`, or an assignment with no such word. As in Maple, atoms are unlabelled unless
/// it says otherwise.
pub(crate) fn block(input: Input) -> Parsed<Vec<Declaration>> {
    let (rest, before) = if starts_assignment(input) { (input, None) } else { opt(labelling).parse(input)? };
    let assigned = preceded(opt((type_name, sign(":="))), rules);
    let what =
        if before.is_some() { "a set of rules in `{…}`" } else { "`labelled`, `unlabelled` or a set of rules" };
    let (rest, (rules, inside)) = described(what, assigned)(rest)?;
    if before.zip(inside).is_some_and(|(before, inside)| before != inside) {
        return refuse(input, Diagnostic::new(Kind::Syntax, "this is said to be both labelled and unlabelled"));
    }
    let (rest, _) = opt(sign(";").or(sign(":"))).parse(rest)?;
    match lowering::declarations(&rules, before.or(inside).unwrap_or(false)) {
        Ok(declarations) => Ok((rest, declarations)),
        Err(error) => refuse(rest, error),
    }
}

fn specification(input: Input) -> Parsed<Spec> {
    nested(input, located(form))
}

fn form(input: Input) -> Parsed<SpecForm> {
    let (rest, word) = described("a specification", indexed_name)(input)?;
    let collection = |kind: Collection| {
        let conditions = many0(preceded(sign(","), cut(card_condition)));
        bracketed("(", (specification, conditions), ")")
            .map(|(element, conditions)| SpecForm::Collection(kind, Box::new(element), conditions))
            .parse(rest)
    };
    let parts = || bracketed("(", separated(",", specification), ")");
    match (word.value.as_str(), sign("(")(rest).is_ok()) {
        ("Atom", false) => Ok((rest, SpecForm::Atom)),
        ("Epsilon", false) => Ok((rest, SpecForm::Epsilon)),
        (_, false) => Ok((rest, SpecForm::Name(word.value))),
        ("Union", _) => parts().map(SpecForm::Union).parse(rest),
        ("Prod", _) => {
            parts().map(|mut p| if p.len() == 1 { p.remove(0).value } else { SpecForm::Product(p) }).parse(rest)
        }
        ("Sequence", _) => collection(Collection::Sequence),
        ("Set", _) => collection(Collection::Multiset),
        ("PowerSet", _) => collection(Collection::Set),
        ("Cycle", _) => collection(Collection::Cycle),
        ("Subst", _) => bracketed("(", (specification, sign(","), specification), ")")
            .map(|(inner, (), outer)| SpecForm::Subst(Box::new([inner, outer])))
            .parse(rest),
        (other, _) => {
            let unknown = Diagnostic::new(Kind::Syntax, format!("`{other}` is not a constructor of `combstruct`"));
            refuse(input, unknown.help(format!("they are {}", CONSTRUCTORS.join(", "))).suggest(other, CONSTRUCTORS))
        }
    }
}
