//! Series whose first terms, or first digits, suggest a wrong answer.

use crate::support::{ask, formulas, values};

#[test]
fn a_relation_that_holds_only_at_first_is_not_a_solution() {
    let sparse = ask("a = atom(1);  type T = a | a sequence(T, card = 14);", "solve T");
    assert_eq!(sparse["polynomial"], "z*y^14 - y + z");
    assert_eq!(ask("gf f = exp(z^50);", "solve f")["formula"], "exp(z^50)");
    for program in [
        "a = atom(1);  type f = a | a sequence(f, card = 40);",
        "a = atom(20);  type f = a multiset(f);",
        "a = atom(50);  type f = multiset(sequence(a, card >= 1));",
        "a = atom(1);  b = atom(2);  type f = sequence(a | b, card <= 150);",
        "gf f = z + f(z^2);",
        "gf f = z + f(z^10);",
        "gf s = sin(z) - z;  gf t = s^20;  gf f = 1/(1 - z) + t^20;",
    ] {
        let answer = ask(program, "solve f");
        assert!(answer["error"].is_null() && answer["formula"].is_null() && answer["polynomial"].is_null(), "{answer}");
    }
}

#[test]
fn what_the_sizes_within_reach_do_not_show_is_undecided() {
    for program in [
        "gf g = z + g(z^5);  gf f = 1/(1 - z) + g;",
        "gf g = z + g(z^40);  gf f = g/(1 - z);",
        "gf f = z + f(z^700);",
        "gf f = 1/(1 - z) + 10^(-30)/(1 - 1.001*z);",
        "gf f = (1 + exp(5000*(z - 1)))/(1 - z);",
        "a, c = atom(2);  b = atom(51);  type f = sequence(a | c | b);",
    ] {
        assert_eq!(ask(program, "asympt f")["status"], "undecided", "{program}");
    }
}

#[test]
fn a_series_with_gaps_is_summed_past_them() {
    // The sum of 2^(−2^k) is 0.81642150902189314370807973753052522170331137592055280434121090...
    let found = formulas("gf g = z + g(z^2);  gf f = g/(1 - 2*z);", "asympt f digits 60");
    assert_eq!(found, ["0.816421509021893143708079737530525221703311375920552804341211*2^n"]);
}

#[test]
fn numbers_that_differ_late_are_no_tie() {
    assert_eq!(formulas("", "equivalent 1/(1 - z) + (1 - 2*z + 10^(-200))/(1 - 2*z)"), ["1.00000000000000e-200*2^n"]);
    // Words with no run of 351 letters are ever fewer, but by a factor within 2^(−350) of 1.
    let runs =
        "a, b = atom(1);  type R = sequence(a, card <= 350);  W = R sequence(b R);  U = mark[u] W | sequence(a | b);";
    assert_eq!(ask(runs, "asympt u in U")["status"], "undecided");
}

#[test]
fn approx_sees_the_peak_of_an_entire_term() {
    // By Stirling's formula, Poisson's law has about 1/sqrt(2πn) = 0.0056419 at its mean.
    let row = &ask("gf f = 1/(1 - z) + exp(5000*(z - 1));", "count f 5000 approx")["rows"][0];
    assert_eq!(row["approx"], "1.00564180180466");
}

#[test]
fn towers_of_powers_are_exact_or_refused() {
    let tower = "gf f = (((((1 + z)^10000)^10000)^10000)^10000)^10000;";
    assert_eq!(values(tower, "count f 1"), format!("1{}", "0".repeat(20)));
    for formula in
        ["(2^99999)^99999 * z", "(2^99999 * z)^99999", "(((1/z)^99999)^99999)^99999", "((z^99999)^99999)^99999"]
    {
        assert_eq!(ask(&format!("gf f = {formula};"), "count f 1")["error"]["kind"], "limit", "{formula}");
    }
}

#[test]
fn approx_tells_zero_from_no_input() {
    let column = |command: &str| {
        let answer = ask("a = atom(1);  type T = a | mark[u] (a T T T);", command);
        assert_eq!(answer["rows"].as_array().unwrap().len(), 3);
        [0, 1, 2].map(|row| answer["rows"][row]["approx"].as_str().map(|text| text == "0"))
    };
    // The sizes are 1 modulo 3, and each fixes the number of inner nodes.
    assert_eq!(column("count T 5000..5002 approx"), [Some(true), Some(true), Some(false)]);
    assert_eq!(column("variance u in T 5000..5002 approx"), [None, None, Some(true)]);
}
