//! Declarations: types, procedures, measures, constants and enumerations.

use crate::combstruct;
use crate::commands::COMMANDS;
use crate::expressions::arithmetic;
use crate::formulas::{equality, formula};
use crate::lexeme::*;
use crate::statements::statement;
use crate::syntax::{Body, Declaration, Equality, Gf, Name, Procedure, Seq};
use crate::types::type_expr;
use crate::{Diagnostic, Kind};
use nom::Parser;
use nom::combinator::{cut, not, opt, peek};
use nom::multi::{many0_count, many1, separated_list1};
use nom::sequence::{preceded, terminated};

const OPENERS: [&str; 9] = ["gf", "seq", "type", "procedure", "function", "measure", "const", "enum", "combstruct"];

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
        "gf" => terminated(series, sign(";")).parse(rest),
        "seq" => terminated(sequence, sign(";")).parse(rest),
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

/// A declaration whose name stands somewhere in its equation.
fn by_equation<'a>(input: Input<'a>, rest: Input<'a>, body: Body, fault: &str) -> Parsed<'a, Vec<Declaration>> {
    match body.candidates().into_iter().next() {
        Some(name) => Ok((rest, vec![Declaration { name, body }])),
        None => refuse(input, Diagnostic::new(Kind::Syntax, fault)),
    }
}

fn series(input: Input) -> Parsed<Vec<Declaration>> {
    let head = (sign("("), separated_list1(sign(","), name), sign(")")).map(|((), variables, ())| variables);
    let mut solved = (separated(",", name), opt(head), sign("="), cut(formula), not(sign(",")));
    if let (rest, Some((names, head, (), value, ()))) = opt(|input| solved.parse(input)).parse(input)? {
        // `exp(y) = 1 + z` has no head, but an unknown.
        let is_head = |variables: &Vec<Name>| {
            !crate::syntax::SERIES_FUNCTIONS.contains(&names[0].value.as_str()) || value.mentions(&variables[0].value)
        };
        if head.as_ref().is_none_or(is_head) {
            return Ok((rest, each(names, &Body::Formula(Gf::Solved(head.unwrap_or_default(), value)))));
        }
    }
    let (rest, mut all) = described("a name, or an equation", separated(",", equality))(input)?;
    by_equation(input, rest, Body::Formula(Gf::Unsolved(all.remove(0), all)), "this equation has no unknown series")
}

fn sequence(input: Input) -> Parsed<Vec<Declaration>> {
    if let (rest, Some((name, ()))) = opt((name, sign("="))).parse(input)? {
        let (rest, terms) = separated(",", formula)(rest)?;
        return Ok((rest, vec![Declaration { name, body: Body::Sequence(Seq::FirstTerms(terms)) }]));
    }
    // `a(0) = a(1) = 1` gives both.
    let chain = |input| {
        let (rest, (first, (), mut others)) = (formula, sign("="), cut(separated("=", formula))).parse(input)?;
        let right = others.pop().expect("one side follows the sign");
        Ok((
            rest,
            Vec::from_iter([first].into_iter().chain(others).map(|left| Equality { left, right: right.clone() })),
        ))
    };
    let (rest, chains) = described("a recurrence such as `a(n) = 2 a(n - 1)`", separated(",", chain))(input)?;
    let rules = chains.concat();
    let fault = "the left side must have a term of the sequence, such as `a(n)`";
    by_equation(input, rest, Body::Sequence(Seq::Rules(rules)), fault)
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
        true => preceded(sign(":"), described("a result type", parameter_type)).map(Some).parse(rest)?,
        false => (rest, None),
    };
    // Pascal declares its local variables. Here their first assignments do.
    let group = || (separated_list1(sign(","), name), sign(":"), parameter_type, sign(";"));
    let locals = opt((keyword("var"), many1(group())));
    let (rest, (_, _, body, ())) = (opt(sign(";")), locals, statement, sign(";")).parse(rest)?;
    let shared = (0..parameters.len()).filter(|&position| parameters[position].2).collect();
    let parameters = parameters.into_iter().map(|(name, of, _)| (name, of)).collect();
    let procedure = Procedure { parameters, shared, result, body };
    Ok((rest, vec![Declaration { name: own_name, body: Body::Procedure(procedure) }]))
}

/// In `array of integer`, only the first word matters.
fn parameter_type(input: Input) -> Parsed<Name> {
    let elements = many0_count((keyword("of"), indexed_name));
    described("the name of a type", terminated(indexed_name, elements))(input)
}

/// `x, y : T; var w : W`, each with whether it is shared. A comma may also separate the groups.
fn parameters(mut input: Input) -> Parsed<Vec<(Name, Name, bool)>> {
    let mut parameters = Vec::new();
    loop {
        let shared = opt((keyword("var"), peek(name)));
        let (rest, (shared, names, (), of)) = (shared, separated(",", name), sign(":"), parameter_type).parse(input)?;
        parameters.extend(names.into_iter().map(|name| (name, of.clone(), shared.is_some())));
        match opt(sign(";").or(sign(","))).parse(rest)? {
            (rest, Some(())) => input = rest,
            (rest, None) => return Ok((rest, parameters)),
        }
    }
}
