//! Each method of expansion on what it is for, against closed forms, the literature, or exact values further out.

use crate::support::{ask, error_at, first_term, formulas, values};

#[test]
fn spelling_does_not_matter() {
    for spellings in [
        ["z*L(z)", "z*log(1/(1 - z))", "-z*log(1 - z)", "z*log((1 + z)/(1 - z^2))", "z*log(exp(z)/(1 - z)) - z^2"],
        ["1/(1 - z)^3", "1/(1 - 3*z + 3*z^2 - z^3)", "exp(3*L(z))", "sqrt(1 - z)^(-6)", "(1/sqrt(1 - 2*z + z^2))^3"],
    ] {
        let expected = formulas("", &format!("equivalent {}", spellings[0]));
        for spelling in spellings {
            assert_eq!(formulas("", &format!("equivalent {spelling}")), expected, "{spelling}");
        }
    }
    assert_eq!(formulas("", "equivalent z*log(1/(1 - z))"), ["n^(-1) + n^(-2) + n^(-3)"]);
}

#[test]
fn a_pole_of_high_order() {
    // 1/999!.
    assert_eq!(first_term("", "equivalent 1/(1 - z)^1000 terms 1"), "2.48516814326678e-2565 1 999 0");
}

#[test]
fn the_gambler_is_ruined_behind_a_branch_point_that_cancels() {
    let ruin = "gf s = sqrt(1 - z^2);  gf a = z^5 * ((1 + s)^5 - (1 - s)^5) / ((1 + s)^10 - (1 - s)^10);";
    // Feller's formula: (2/10) sin(π/10) / cos(π/10) · cos(π/10)ⁿ, for odd n.
    assert_eq!(first_term(ruin, "asympt a"), "0.0649839392465813 0.951056516295154 0 0");
}

#[test]
fn a_class_that_the_first_singularities_miss_has_the_next() {
    assert_eq!(formulas("", "equivalent 1/(1 - z) + 1/(1 + z) + 1/(1 - z/2)"), ["2", "0.5^n"]);
    assert!(error_at("", "equivalent cosh(z) + exp(z/2) at 201") < 1e-8);
    assert!(error_at("", "equivalent 1/(1 - z^2) + exp(z*exp(z)) at 501") < 1e-6);
}

#[test]
fn a_variance_that_is_exponentially_small() {
    let word =
        "type a, b = atom(1);  W = sequence(a | b);  procedure p(w : W);  if card(x in w : x = b) > 0 then charge 1;";
    assert_eq!(first_term(word, "asympt variance p"), "1 0.5 0 0");
    let table = "type k = Latom(1);  T = sequence(set(k), card = 10);
        procedure p(t : T);  if card(c in t : card(c) = 0) = 0 then charge 1;";
    assert_eq!(first_term(table, "asympt variance p"), "10 0.9 0 0");
}

#[test]
fn integrals_that_are_sums_of_exponentials() {
    let merge = "type k = Latom(1);  List = epsilon | min(k) List;  procedure merge(x, y : List);
        case x, y of (a, r), (b, s) : begin charge 1; if a < b then merge(r, y) else merge(x, s) end end;";
    assert_eq!(formulas(merge, "asympt merge"), ["n - 2"]);
    assert!(error_at("gf f = 1 + int(int(f) + z*exp(2*z));", "asympt f at 300") < 1e-8);
}

#[test]
fn saddle_points_at_roots_of_unity() {
    // Without the saddle point at −r the first of these errs by 2e-5, and the second by 0.2.
    let blocks = "type k = Latom(1);  s = Latom(1, weight = 6/5);  T = set(s | set(k, card >= 1, card even));";
    assert!(error_at(blocks, "asympt T at 300") < 1e-6);
    assert!(error_at("", "equivalent exp(z + exp(z^3) - 1) at 900") < 1e-3);
    assert!(error_at("", "equivalent exp(exp(-z) - 1) at 301") < 1e-6);
    assert!(
        error_at("type a = atom(1);  P = multiset(a | sequence(a, card even, card >= 2));", "asympt P at 2001") < 1e-3
    );
    // The mean number of fixed points when σ⁵ = 1 starts with the saddle point itself.
    assert_eq!(
        first_term("type k = Latom(1);  F = set(mark[u] k | cycle(k, card = 5));", "asympt u in F"),
        "1 1 1/5 0"
    );
}

#[test]
fn saddle_points_off_the_axes() {
    assert!(error_at("", "equivalent exp(1 - exp(z)) at 1000") < 1e-2);
    assert!(error_at("", "equivalent z*exp(z - 2*exp(-z/3) + 2) at 1000") < 1e-1);
    assert!(error_at("", "equivalent exp(z)*cos(2*z) at 300") < 1e-7);
    assert!(error_at("", "equivalent exp(z - z^2/2) at 1000") < 1e-3);
}

/// The space of an m-ary search tree, with nested integrals for the derivative of order m − 1.
fn search_tree(m: usize) -> String {
    let factorial = |n: usize| (1..=n).map(|k| k.to_string()).collect::<Vec<_>>().join("*");
    let inside = format!("{}*f/(1 - z)^{} + {}/(1 - z)^{m}", factorial(m), m - 1, factorial(m - 1));
    format!("gf f = {}{inside}{};", "int(".repeat(m - 1), ")".repeat(m - 1))
}

#[test]
fn search_trees_oscillate_from_27_branches_on() {
    // 1/(27 (H₂₇ − 1)), and the second root of λ(λ + 1)…(λ + 25) = 27!.
    let formula = formulas(&search_tree(27), "asympt f terms 2").remove(0);
    assert!(
        formula.starts_with("0.0128091270932483*n + ")
            && formula.contains("n^0.516970121848481*cos(2.17886535362483*log(n)"),
        "{formula}"
    );
}

#[test]
fn quicksort_on_the_median_of_three() {
    let program = "type T = epsilon | key | key key | [a < d, c < b, k < b, k < d] product([ab]T, [k]key, [cd]T);
        key = Latom(1);  procedure sort(p : T);
        if size(p) >= 3 then case p of (l, k, r) : begin charge size(p) - 1; sort(l); sort(r) end end;";
    // 485/98 − 24π²/49.
    assert_eq!(first_term(program, "asympt variance sort terms 1"), "0.114887640282763 1 2 0");
}

#[test]
fn movable_singularities() {
    // The Gudermannian is singular at ±iπ/2. The others blow up at ∫ dy/(y + e^y), and at the Euler–Gompertz constant.
    assert_eq!(first_term("gf f = int(cos(f));", "asympt f"), "2 0.636619772367581 -1 0");
    assert!(first_term("gf f = int(f + exp(f));", "asympt f terms 1").starts_with("1 1.2400861"));
    let mobiles = "type k = Latom(1);  M = min(k) (epsilon | cycle(M));";
    assert_eq!(first_term(mobiles, "asympt M terms 1"), "0.596347362323194 1.67687502817870 -2 0");
    // 2/(1 − e⁻⁴), with a second singularity 2% further out.
    let values = "gf e = 2 + 2*int(e^2);  gf v = 1 + 2*int(e*v) + int(v^2);";
    assert_eq!(first_term(values, "asympt v terms 1"), "4.07462944145510 4.07462944145510 0 0");
}

#[test]
fn the_common_top_of_two_heaps() {
    let program =
        "type Heap = none | min(key) Heap Heap;  none = Latom(0);  key = Latom(1);  procedure common(s, t : Heap);
        case s, t of (j, a, b), (k, c, d) : begin charge 1; common(a, c); common(b, d) end end;";
    // (3 + 2√2) / (2^(5/4) √π Γ(2√2)), as Baeza-Yates, Casas, Díaz and Martínez found.
    assert_eq!(first_term(program, "asympt common terms 1"), "0.805073863436867 1 0.828427124746190 -1/2");
}

#[test]
fn divisions_by_z_on_a_cycle() {
    for (formula, expected) in [
        ("1 + int(z*f)/z", "1 1/2 1/6 1/24 1/120"),
        ("z + int(int(diff(f)))", "0 1 1/2 1/6 1/24"),
        ("z + int(int(diff(f)/(1 - z)))", "0 1 1/2 1/3 1/4"),
        ("1 + (exp(z^2*f) - 1)/z", "1 1 1 3/2 5/2"),
        ("z + f^3/z", "0 1 1 3 12"),
        ("z + (exp(z) - 1)^2*diff(f)", "0 1 1 3 139/12"),
        ("1 + int(z*f(z^2))/z", "1 1/2 0 1/8 0"),
    ] {
        assert_eq!(values(&format!("gf f = {formula};"), "coeffs f 4"), expected, "{formula}");
    }
    for formula in ["z + z^3 + diff(f)*z^3/z^4", "z + int(diff(diff(f)))", "z + z*exp(f/z)", "1 + int(z*diff(diff(f)))"]
    {
        assert!(ask(&format!("gf f = {formula};"), "coeffs f 4")["error"].is_object(), "{formula}");
    }
    assert_eq!(ask("gf f = 1 + int(z*diff(diff(f)));", "asympt f")["status"], "undecided");
}
