//! The elementary functions satisfy their identities on random series, and a closed form has the series that it is of.

use luo_formulas::{Solution, Source, solve};
use luo_numbers::{Budget, Real};
use luo_parser::syntax::{Expr, ExprForm};
use luo_program::{Definitions, Settings};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

/// The system of the formula `f`.
fn system(text: &str) -> (System, Id) {
    let (definitions, f): (Definitions, _) =
        (text.parse().unwrap(), Expr { value: ExprForm::Name("f".into()), span: Default::default() });
    let translation = Source::of(f, definitions, Settings::new())
        .translate(0, &Budget::default())
        .unwrap_or_else(|error| panic!("{text}: {error:?}"));
    (translation.system, translation.root)
}

fn coefficients(text: &str) -> Vec<Real> {
    let (system, root) = system(text);
    let mut table = Table::new(Arc::new(system), vec![root], Scaling::Plain);
    table.enclosures(&[0], &Vec::from_iter(0..12), 200, &Budget::default()).unwrap().remove(0)
}

fn assert_equal(a: &str, b: &str) {
    for (x, y) in coefficients(a).iter().zip(coefficients(b)) {
        assert!((x - y).log2_upper() < -100.0, "{a}\n{b}");
    }
}

/// A polynomial with no constant term.
fn polynomial(rng: &mut ChaCha8Rng) -> String {
    let term = |k: i32| {
        format!("({}/{})*z^{k}", rng.random_range(1..4) * [1, -1][rng.random_range(0..2)], rng.random_range(1..4))
    };
    (1..4).map(term).collect::<Vec<_>>().join(" + ")
}

#[test]
fn functions_satisfy_their_identities() {
    for seed in 0..4 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let given = format!("gf a = {};  gf b = {};", polynomial(&mut rng), polynomial(&mut rng));
        for (left, right) in [
            ("exp(a + b)", "exp(a) * exp(b)"),
            ("log((2 + a)*(3 + b))", "log(2 + a) + log(3 + b)"),
            ("sin(1 + a)^2 + cos(1 + a)^2", "1"),
            ("tan(arctan(a))", "a"),
            ("sin(arcsin(a))", "a"),
            ("tanh(a) * cosh(a)", "sinh(a)"),
            ("sqrt(2 + a)^2", "2 + a"),
            ("(1 + a)^b", "exp(b * log(1 + a))"),
            ("LambertW(a) * exp(LambertW(a))", "a"),
            ("int(diff(a) * exp(a))", "exp(a) - 1"),
            ("diff(Q(a))", "diff(a) * Q(a)^2"),
            ("(exp(a) - 1)/a * a", "exp(a) - 1"),
        ] {
            assert_equal(&format!("{given} gf f = {left};"), &format!("{given} gf f = {right};"));
        }
    }
}

#[test]
fn a_closed_form_has_the_coefficients_of_its_equation() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for equation in ["1 + a*f", "a + z*f^2", "z*exp(f)", "1 + int(f^2)"] {
        let text = format!("gf a = {};  gf f = {equation};", polynomial(&mut rng));
        let (system, root) = system(&text);
        let Solution::Formula(formula, _) = solve(&system, root, &Budget::default()).unwrap() else { panic!("{text}") };
        assert_equal(&text, &format!("gf f = {};", formula.text(15)));
    }
}
