//! The formulas in answers are pasted back, so their text must have the value of their tree.

use crate::trees::Trees;
use luo_notation::{Formula, Function};
use luo_numbers::Real;
use luo_parser::syntax::{Body, Expr, ExprForm, Operator};
use malachite::Rational;

const PRECISION: u64 = 200;

/// Only what is positive at z = 3/7 gets a fractional power or a logarithm.
fn formula(trees: &mut Trees, depth: usize) -> Formula {
    let fraction =
        |trees: &mut Trees| Rational::from_signeds(trees.one_of(&[-3, -2, -1, 1, 2, 5]), trees.one_of(&[1, 1, 2, 3]));
    let positive = |trees: &mut Trees| Formula::sum([Formula::exact(2), Function::Cos.of(formula(trees, depth - 1))]);
    match trees.below(if depth == 0 { 3 } else { 12 }) {
        0 => Formula::Exact(fraction(trees)),
        1 => Formula::symbol("z"),
        2 => Formula::Pi,
        3 | 4 => Formula::sum(trees.some(2, |trees| formula(trees, depth - 1))),
        5..=7 => Formula::product(trees.some(2, |trees| formula(trees, depth - 1))),
        8 | 9 => formula(trees, depth - 1).pow(Formula::exact(trees.one_of(&[-2, -1, 2, 3]))),
        10 => positive(trees).pow(formula(trees, 1)),
        _ => trees.one_of(&[Function::Exp, Function::Log, Function::Sqrt]).of(positive(trees)),
    }
}

/// The value of a parsed text, with no `Formula` in between.
fn value(expr: &Expr, z: &Real) -> Real {
    match &expr.value {
        ExprForm::Number(number) => Real::from_rational(number, PRECISION),
        ExprForm::Name(name) if name == "pi" => Real::pi(PRECISION),
        ExprForm::Name(_) => z.clone(),
        ExprForm::Negate(inner) => -value(inner, z),
        ExprForm::Apply(name, arguments) => match (name.value.as_str(), value(&arguments[0], z)) {
            ("exp", x) => x.exp(),
            ("log", x) => x.ln(),
            ("sqrt", x) => x.sqrt(),
            (_, x) => x.sin_cos().1,
        },
        ExprForm::Binary(operator, a, b) => match (operator, value(a, z), value(b, z)) {
            (Operator::Add, a, b) => a + b,
            (Operator::Subtract, a, b) => a - b,
            (Operator::Multiply, a, b) => a * b,
            (Operator::Divide, a, b) => a / b,
            (_, a, b) if a.is_positive() => (a.ln() * b).exp(),
            (_, a, b) => a.pow_int(b.to_f64().round() as i64),
        },
        other => panic!("{other:?} is no formula"),
    }
}

#[test]
fn the_text_of_a_formula_has_its_value() {
    let (z, mut compared) = (Real::integer(3, PRECISION).div_int(7), 0);
    for seed in 0..crate::SEEDS {
        let tree = formula(&mut Trees::new(seed), 3);
        let Some(wanted) =
            tree.evaluate(PRECISION, &[("z", &z)]).filter(|value| !value.contains_zero() && value.accuracy() > 60.0)
        else {
            continue;
        };
        let text = tree.text(15);
        let Body::Formula(luo_parser::syntax::Gf::Solved(_, read)) = crate::parsed(&format!("gf f = {text};")).body
        else {
            unreachable!()
        };
        assert!((value(&read, &z) / wanted - Real::integer(1, 64)).log2_upper() < -50.0, "seed {seed}: {text}");
        compared += 1;
    }
    assert!(compared > crate::SEEDS * 9 / 10);
}
