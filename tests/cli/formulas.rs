//! Formulas in and out, against classical results.

use crate::support::{ask, example, formulas, values};

const PERMUTATIONS: &str = "type Odd = key | Odd min(key) Odd;  Cayley = key set(Cayley);  key = Latom(1);";

#[test]
fn coefficients_are_exact_when_rational_and_decimal_otherwise() {
    // The Bernoulli numbers over n!.
    assert_eq!(values("gf b = z / (exp(z) - 1);", "coeffs b 6"), "1 -1/2 1/12 0 -1/720 0 1/30240");
    assert_eq!(values("gf f = z / sin(z);", "coeffs f 4"), "1 0 1/6 0 7/360");
    assert_eq!(values("gf f = (z / tan(z))^2;", "coeffs f 4"), "1 0 -2/3 0 1/15");
    assert_eq!(values("gf t = z * exp(t);", "coeffs t 4"), "0 1 1 3/2 8/3");
    let row = &ask("gf f = exp(pi * z);", "count f 2")["rows"][0];
    assert_eq!((&row["approx"], row.get("value")), (&"4.93480220054468".into(), None));
}

#[test]
fn an_irrational_constant_term_can_be_divided_by() {
    // The derivatives of tan at 1 and of the square root at π.
    for (formula, slope) in
        [("tan(1 + z)", 1.0 / 1f64.cos().powi(2)), ("sqrt(pi + z)", 0.5 / std::f64::consts::PI.sqrt())]
    {
        let answer = ask(&format!("gf f = {formula};"), "count f 1");
        assert!((answer["rows"][0]["approx"].as_str().unwrap().parse::<f64>().unwrap() - slope).abs() < 1e-13);
    }
}

#[test]
fn a_formula_with_no_series_is_refused() {
    for formula in ["1/z", "log(z)", "sqrt(z)", "exp(1/z)"] {
        let answer = ask("", &format!("coeffs {formula} 3"));
        assert!(answer["error"]["message"].as_str().unwrap().contains("no power series"), "{answer}");
    }
}

#[test]
fn singularities_off_the_positive_axis() {
    // sech has poles at ±iπ/2, and the coefficients of arcsin are C(2k, k) / 4^k / (2k + 1).
    for sech in ["1/cosh(z)", "2*exp(z)/(exp(2*z) + 1)"] {
        assert_eq!(
            formulas("", &format!("equivalent {sech} digits 5")),
            ["1.2732*0.63662^n", "0", "-1.2732*0.63662^n", "0"]
        );
    }
    assert_eq!(formulas("", "equivalent arcsin(z) terms 1 digits 5"), ["0", "0.79788*n^(-3/2)"]);
    assert_eq!(formulas("", "equivalent (1 - 2*z)/(1 - 3*z + 2*z^2)"), ["1"]);
}

#[test]
fn closed_forms() {
    let solve = |program: &str, name: &str| ask(program, &format!("solve {name}"));
    assert_eq!(solve(&example("differentiation"), "Expr")["formula"], "(1 - z - sqrt(1 - 2*z - 23*z^2))/(4*z)");
    assert_eq!(solve(PERMUTATIONS, "Odd")["formula"], "tan(z)");
    assert_eq!(solve(PERMUTATIONS, "Cayley")["formula"], "-LambertW(-z)");
    assert_eq!(solve("gf t = 1 + z*t^3;", "t")["polynomial"], "z*y^3 - y + 1");
    assert!(solve("type T = z multiset(T);  z = atom(1);", "T")["formula"].is_null());
}

#[test]
fn recurrences() {
    let found = ask(&example("differentiation"), "recurrence Expr");
    assert_eq!(found["recurrence"], "(n + 1)*Expr(n) = (2*n - 1)*Expr(n - 1) + 23*(n - 2)*Expr(n - 2)");
    let involutions = ask("type I = set(cycle(k, card <= 2));  k = Latom(1);", "recurrence I");
    assert_eq!(involutions["recurrence"], "I(n) = I(n - 1) + (n - 1)*I(n - 2)");
    // tan has infinitely many poles, so it is not D-finite.
    assert!(ask(PERMUTATIONS, "recurrence Odd")["recurrence"].is_null());
}

#[test]
fn constants_are_recognised_or_left_alone() {
    assert_eq!(ask("", "equivalent 1/sqrt(1 - 4*z) terms 1")["recognised"][0]["form"], "1/sqrt(pi)");
    // Otter's constants have no known form.
    assert!(ask("type T = z multiset(T);  z = atom(1);", "asympt T").get("recognised").is_none());
}

#[test]
fn saddle_points_and_partitions() {
    // Stirling's formula, Dobinski's, and that of Hardy and Ramanujan.
    for (program, subject) in [
        ("gf f = exp(z);", "f"),
        ("gf f = exp(exp(z));", "f"),
        ("type P = multiset(sequence(z, card >= 1));  z = atom(1);", "P"),
    ] {
        let answer = ask(program, &format!("asympt {subject} at 1000"));
        assert_eq!(answer["status"], "derived");
        assert!(answer["at"][0]["relative_error"].as_str().unwrap().parse::<f64>().unwrap() < 1e-5, "{answer}");
    }
}

fn printed(program: &str, command: &str) -> String {
    let ran = crate::support::luo(&["run", "-e", program, "-e", command]);
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out
}

#[test]
fn equations_show_the_power_of_the_weights() {
    // Two copies of a tree weigh its weight squared.
    let text = printed("a = atom(1, weight = 2);  e = atom(0);  type T = e | a multiset(T, card = 2);", "equations T");
    assert!(text.contains("T(z^2, 2)") && text.contains("T(z, k) is the same with each weight raised"), "{text}");
    assert!(printed("a = atom(1, weight = 2);  type T = a multiset(T);", "equations T").contains("T(z^k, k)"));
}

#[test]
fn a_name_is_not_taken_for_a_function_or_a_variable() {
    assert!(printed("a = atom(1);  type exp = a multiset(exp);", "equations exp").starts_with("exp1(z) = z*exp("));
    assert!(printed("a = atom(1);  type sqrt = a | sqrt sqrt;", "solve sqrt").starts_with("sqrt1(z) = "));
    assert!(printed("a = atom(1);  type sin = sequence(a);", "solve sin as sympy").contains("Eq(sin_2(z), "));
    let loop_over = "procedure p(x : P);  forall y in x do read;";
    let letters = format!("a = atom(1);  type P = sequence(a);  {loop_over}");
    assert_eq!(formulas(&format!("{letters} measure read : n;"), "asympt p"), ["price_n*n"]);
    assert!(printed(&format!("{letters} measure read : z;"), "equations p").contains("price_z"));
    let blocks = format!("k = Latom(1);  type P = set(set(k, card odd));  {loop_over}  measure read : r;");
    assert!(formulas(&blocks, "asympt p terms 1")[0].contains("price_r"));
}
