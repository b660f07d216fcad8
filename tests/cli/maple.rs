//! Specifications as Maple users paste them, and names in any script.

use crate::support::{ask, values};

#[test]
fn a_specification_is_read_in_each_of_its_spellings() {
    // Rooted trees: Cayley's n^(n−1) with labels, and A000081 without.
    for (text, counts) in [
        ("combstruct labelled spec := {T = Prod(Z, Set(T))}:", "1 2 9 64"),
        ("spec := [T, {T = Prod(Z, Set(T))}, 'labeled'];", "1 2 9 64"),
        ("combstruct spec := [T, {T = Prod(Z, Set(T))}, unlabelled]:", "1 1 2 4"),
        ("(* a (* nested *) 50% \"comment *)\nspec := {T = Prod(Z, (* any *)\nSet(T))}:", "1 1 2 4"),
        (
            "combstruct labelled {`T` = Prod(`a node`, `its forest`), `a node` = Atom, `its forest` = Set(T)}",
            "1 2 9 64",
        ),
    ] {
        assert_eq!(values(text, "coeffs T 1..4"), counts, "{text}");
    }
    let quoted = "combstruct unlabelled {`a word` = Sequence(`a letter`), `a letter` = Atom}
        procedure p(w : `a word`); forall x in w do charge 1;";
    let word = ask(quoted, "all `a word` 2")["objects"][0].as_str().unwrap().to_string();
    assert_eq!(ask(quoted, &format!("run p {word}"))["cost"], "2");
}

#[test]
fn a_substitution_composes_the_series() {
    for (rules, labelling, counts) in [
        // Set partitions, and the partitions of integers.
        ("T = Subst(Set(Z, card >= 1), B), B = Set(Z)", "labelled", "1 2 5 15 52"),
        ("T = Subst(Set(Z, card >= 1), Set(Z))", "unlabelled", "1 2 3 5 7"),
        // Schröder's bracketings, recursive through the first argument.
        ("T = Union(Z, Subst(T, B)), B = Sequence(a, card >= 2), a = Atom", "unlabelled", "1 1 3 11 45"),
        // z/(1 − z) composed three times is z/(1 − 3z).
        ("T = Subst(S, U), U = Subst(S, S), S = Union(Z, Prod(Z, S))", "unlabelled", "1 3 9 27 81"),
    ] {
        assert_eq!(values(&format!("combstruct {labelling} {{{rules}}}"), "coeffs T 1..5"), counts, "{rules}");
    }
}

#[test]
fn what_cannot_be_read_says_why_and_where() {
    for (text, kind, column) in [
        ("combstruct {T = Union(Z, Subst(Prod(Z, Z), T))}", "unsupported", 26),
        ("combstruct {T = Subst(Z, Elsewhere)}", "name", 26),
        ("combstruct labelled [T, {T = Z}, unlabelled]", "syntax", 12),
        ("combstruct {`T = Z}", "syntax", 20),
        ("type a = (* atom(1);", "syntax", 10),
    ] {
        let error = &ask("", text)["error"];
        assert!(error["kind"] == kind && error["column"] == column, "{text}: {error}");
    }
}

#[test]
fn a_name_may_have_vowel_signs_and_tone_marks() {
    for name in ["वृक्ष", "மரம்", "ต้นไม้", "树"] {
        let program = format!("type {name} = z sequence({name});  z = atom(1);");
        assert_eq!(values(&program, &format!("coeffs {name} 1..4")), "1 1 2 5");
    }
}
