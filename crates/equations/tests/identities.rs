//! Programs that must have the same series, or series in a known relation, though their equations differ.

use luo_equations::{Pricing, Request, translate};
use luo_numbers::Budget;
use luo_parser::syntax::{Name, Subject};
use luo_program::{Checker, Definitions, Settings};
use luo_series::{Scaling, Table};
use malachite::Rational;
use std::sync::Arc;

const LENGTH: usize = 16;

/// Classes with no object of size 0, in terms of an atom `z`.
const CLASSES: [&str; 5] = ["z | z z", "z sequence(A)", "z | z A A", "z multiset(A)", "cycle(z | z z)"];

/// The counts of the inputs, and then the totals of the cost and of its square.
fn series(text: &str, name: &str) -> Vec<Vec<Rational>> {
    let (definitions, settings, budget): (Definitions, _, _) =
        (text.parse().unwrap(), Settings::new(), Budget::default());
    let mut checker = Checker::new(&definitions, &settings);
    let target = checker.target(&Subject::Named(Name { value: name.into(), span: Default::default() })).unwrap();
    let request = Request { target, pricing: Pricing::Numeric, moments: 2, law_at: None, max_states: 1000 };
    let equations = translate(&checker.program, &request, &budget).unwrap();
    let (roots, scaling) = (
        Vec::from_iter(0..equations.roots.len()),
        if equations.labelled { Scaling::Factorial } else { Scaling::Plain },
    );
    let mut table = Table::new(Arc::new(equations.system), equations.roots, scaling);
    table.coefficients(&roots, &Vec::from_iter(0..LENGTH), &budget).unwrap()
}

#[test]
fn the_classical_bijections_hold_over_any_class() {
    for (atom, left, right) in [
        ("atom", "sequence(A)", "epsilon | A R"),
        ("atom", "sequence(A | A A)", "sequence(A) sequence(A A sequence(A))"),
        ("atom", "multiset(A | z)", "multiset(A) sequence(z)"),
        ("atom", "set(A)", "set(A, card odd) | set(A, card even)"),
        // Two parts in either order: those of a multiset, and those of a set.
        ("atom", "A A", "multiset(A, card = 2) | set(A, card = 2)"),
        // A permutation is a set of cycles, and a cycle starts at its least label.
        ("Latom", "sequence(A)", "set(cycle(A))"),
        ("Latom", "cycle(A)", "min(A) sequence(A)"),
    ] {
        for class in CLASSES {
            let text = format!("z = {atom}(1);  A = {class};  L = {left};  R = {right};");
            assert_eq!(series(&text, "L"), series(&text, "R"), "{text}");
        }
    }
}

#[test]
fn a_walk_that_pays_for_each_part_pays_for_the_whole() {
    for (atom, class, kind) in ["atom", "Latom"]
        .into_iter()
        .flat_map(|atom| CLASSES.map(|class| (atom, class)))
        .flat_map(|(atom, class)| ["sequence", "set", "multiset", "cycle"].map(|kind| (atom, class, kind)))
    {
        let text = format!(
            "z = {atom}(1);  A = {class};  C = {kind}(A);
            procedure whole(c : C); forall a in c do charge size(a);
            procedure twice(c : C); begin whole(c); whole(c) end;"
        );
        let (whole, twice) = (series(&text, "whole"), series(&text, "twice"));
        for (n, count) in whole[0].iter().enumerate() {
            let total = |cost: usize| count * Rational::from(cost);
            assert_eq!([&whole[1][n], &whole[2][n]], [&total(n), &total(n * n)], "{text}");
            assert_eq!([&twice[1][n], &twice[2][n]], [&total(2 * n), &total(4 * n * n)], "{text}");
        }
    }
}
