//! Every pair of constructs, each inside the other, over atoms with weights.
//!
//! Random programs seldom get two rare constructs onto one path from the root, with a weight below both and a cost
//! that reaches the inner one. Here a construct is a layer that wraps any type and its procedure, so pairs can be listed.

use super::{compare, definitions};
use luo_parser::Span;
use luo_parser::syntax::{Name, Subject};

/// A type `T` and the body of a procedure on `x : T`, made from a type `I` with the procedure `inner`.
struct Layer {
    of: String,
    body: String,
}

fn layers(labelled: bool) -> Vec<Layer> {
    let layer = |of: &str, body: &str| Layer { of: of.into(), body: body.into() };
    let mut layers = vec![
        layer("b | I I", "case x of (l, r) : begin inner(l); charge size(r) end end"),
        layer("I | a T T", "case x of (k, l, r) : if size(l) odd then self(r) else self(l); I : inner(x) end"),
        layer("b | a I multiset(T)", "case x of (k, y, s) : begin inner(y); forone t in s do self(t) end end"),
        layer("a sequence(I)", "case x of (k, (y, rest)) : begin inner(y); charge card(rest) end end"),
    ];
    layers.push(match labelled {
        true => layer("b | min(I) T", "case x of (y, t) : if max(y) > max(t) then inner(y) else self(t) end"),
        false => layer("b | I I", "case x of (l, r) : if l = r then inner(l) else charge 1/2 end"),
    });
    for kind in ["sequence", "set", "multiset", "cycle", "ucycle"] {
        if labelled && kind == "multiset" {
            continue;
        }
        for (bound, body) in [
            (">= 1", "forall y in x do inner(y)"),
            (">= 1", "forone y in x do inner(y)"),
            ("odd", "forone y in x do inner(y)"),
            ("= 2", "forone y in x do inner(y)"),
            (">= 1", "if card(y in x : size(y) odd) <= 1 then forall y in x do inner(y)"),
        ] {
            layers.push(layer(&format!("{kind}(I, card {bound})"), body));
        }
    }
    layers
}

fn program(labelled: bool, nested: [&Layer; 2]) -> String {
    let atom = if labelled { "Latom" } else { "atom" };
    let mut text = format!(
        "type a = {atom}(1, weight = 2/3);  b = {atom}(1);  T0 = a | b;\nprocedure p0(x : T0);  case x of a : charge 1 end;\n"
    );
    for (inner, layer) in nested.into_iter().enumerate() {
        let own = inner + 1;
        let named = |text: &str| {
            let text = text.replace('T', &format!("T{own}")).replace('I', &format!("T{inner}"));
            text.replace("inner", &format!("p{inner}")).replace("self", &format!("p{own}"))
        };
        text +=
            &format!("type T{own} = {};\nprocedure p{own}(x : T{own});  {};\n", named(&layer.of), named(&layer.body));
    }
    text
}

fn pairs(labelled: bool) {
    let (layers, mut compared) = (layers(labelled), 0);
    let subject = Subject::Named(Name { value: "p2".into(), span: Span::default() });
    for (inner, outer) in layers.iter().flat_map(|inner| layers.iter().map(move |outer| (inner, outer))) {
        let text = program(labelled, [inner, outer]);
        match compare(&definitions(&text), &subject, 1, 5) {
            Ok(None) => compared += 1,
            Ok(Some(how)) => panic!("{how}\n{text}"),
            Err(refusal) => println!("{}\n{text}", refusal.message),
        }
    }
    println!("{compared} of {} pairs compared", layers.len().pow(2));
    assert!(20 * compared >= 19 * layers.len().pow(2));
}

#[test]
fn unlabelled_constructs_nest_both_ways() {
    pairs(false);
}

#[test]
fn labelled_constructs_nest_both_ways() {
    pairs(true);
}
