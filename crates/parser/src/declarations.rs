//! Declarations: types, procedures, measures, constants and enumerations.

use crate::combstruct;
use crate::commands::COMMANDS;
use crate::expressions::{arithmetic, statement};
use crate::lexeme::*;
use crate::syntax::{Body, Declaration, Name, Procedure};
use crate::types::type_expr;
use crate::{Diagnostic, Kind};
use nom::Parser;
use nom::combinator::{cut, opt};
use nom::sequence::{preceded, terminated};

const OPENERS: [&str; 8] = ["gf", "type", "procedure", "function", "measure", "const", "enum", "combstruct"];

pub(crate) fn starts_declaration(input: Input) -> bool {
    name(input).is_ok_and(|(_, word)| OPENERS.contains(&word.value.to_lowercase().as_str()))
        || combstruct::starts_assignment(input)
}

pub(crate) fn declaration(input: Input) -> Parsed<Vec<Declaration>> {
    if combstruct::starts_assignment(input) {
        return combstruct::block(input);
    }
    if stands_alone(input) {
        let (rest, names) = separated(",", name)(input)?;
        let (rest, body) = terminated(type_body.or(measure_body), sign(";")).parse(rest)?;
        return Ok((rest, each(names, &body)));
    }
    let (rest, word) = described("a declaration or a command", name)(input)?;
    let named = |body: fn(Input) -> Parsed<Body>| {
        (separated(",", name), body, sign(";")).map(|(names, body, ())| each(names, &body)).parse(rest)
    };
    match word.value.to_lowercase().as_str() {
        "type" => named(type_body),
        "measure" => named(measure_body),
        "const" => named(|input| preceded(sign("="), arithmetic).map(Body::Constant).parse(input)),
        "gf" => named(|input| preceded(sign("="), arithmetic).map(Body::Formula).parse(input)),
        "enum" => named(|input| preceded(sign("="), separated(",", name)).map(Body::Enum).parse(input)),
        "procedure" | "procédure" => procedure(rest, false),
        "function" => procedure(rest, true),
        "combstruct" => combstruct::block(rest),
        _ => {
            let message = format!("`{}` is not a command, and does not start a declaration", word.value);
            let unknown = Diagnostic::new(Kind::Syntax, message).help("`help` lists the commands");
            refuse(input, unknown.suggest(&word.value, COMMANDS.iter().copied().chain(OPENERS)))
        }
    }
}

fn each(names: Vec<Name>, body: &Body) -> Vec<Declaration> {
    names.into_iter().map(|name| Declaration { name, body: body.clone() }).collect()
}

fn type_body(input: Input) -> Parsed<Body> {
    preceded(sign("="), cut(type_expr)).map(Body::Type).parse(input)
}

fn measure_body(input: Input) -> Parsed<Body> {
    preceded(sign(":"), cut(described("a price", arithmetic))).map(Body::Measure).parse(input)
}

fn procedure(input: Input, has_result: bool) -> Parsed<Vec<Declaration>> {
    let (rest, (own_name, parameters)) = (name, bracketed("(", parameters, ")")).parse(input)?;
    let (rest, result) = match has_result {
        true => preceded(sign(":"), described("a result type", name)).map(Some).parse(rest)?,
        false => (rest, None),
    };
    let (rest, (_, body, ())) = (opt(sign(";")), statement, sign(";")).parse(rest)?;
    Ok((rest, vec![Declaration { name: own_name, body: Body::Procedure(Procedure { parameters, result, body }) }]))
}

/// `x, y : T; w : W`. A comma may also separate the groups.
fn parameters(mut input: Input) -> Parsed<Vec<(Name, Name)>> {
    let mut parameters = Vec::new();
    loop {
        let of_type = described("the name of a type", indexed_name);
        let (rest, (names, (), of)) = (separated(",", name), sign(":"), of_type).parse(input)?;
        parameters.extend(names.into_iter().map(|name| (name, of.clone())));
        match opt(sign(";").or(sign(","))).parse(rest)? {
            (rest, Some(())) => input = rest,
            (rest, None) => return Ok((rest, parameters)),
        }
    }
}
