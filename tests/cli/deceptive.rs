//! Series whose first terms, or first digits, suggest a wrong answer.

use crate::support::{ask, error_at, first_term, formulas, values};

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

fn approx(program: &str, n: u64) -> String {
    let answer = ask(program, &format!("count f {n} approx"));
    answer["rows"][0]["approx"].as_str().unwrap_or_else(|| panic!("{answer}")).into()
}

#[test]
fn a_branch_point_inside_a_pole_is_found() {
    let inside = "gf f = ((1 + 21/20*z)/(1 - z))^(21/2);";
    assert!(first_term(inside, "asympt f").ends_with(" 1.05 -23/2 0"));
    assert!(error_at(inside, "asympt f at 4000") < 1e-4);
    assert!(first_term("gf f = 1/(1 - z) + 10^(-50)*log(1 + 3*z - z/(1 - z));", "asympt f").ends_with(" -1 0"));
}

#[test]
fn an_essential_singularity_counts_from_every_side() {
    // By Fejér's formula for Laguerre polynomials, the second has the amplitude √(e/π).
    let slow = formulas("", "equivalent 1/(1 - z) + exp(-z/(1 - z)) terms 2").remove(0);
    assert_eq!(slow, "1 + 0.930191367102633*n^(-3/4)*cos(2*n^(1/2) + 0.785398163397448)");
    let late = ask("", "equivalent 1/(1 - z)^6 + sin(z/(1 - z)) terms 1");
    assert!(
        late["classes"][0]["formula"].as_str().unwrap().contains("exp(1.41421356237310*n^(1/2))")
            && late["classes"][0]["terms"].is_null()
    );
    // Its poles lie outside the circle, and come ever closer to 1.
    assert_eq!(ask("", "equivalent 1/(1 - z) + 1/(2 - exp(-z/(1 - z)))")["status"], "undecided");
}

#[test]
fn exponents_that_differ_late_are_two() {
    let found = first_term("", "equivalent (1 - z)^(-1/2) + (1 - z)^(-1/2 - 1/10^12) terms 1");
    assert!(found.starts_with("0.5641895835488") && found.ends_with(" -0.499999999999000 0"), "{found}");
}

#[test]
fn approx_waits_for_the_end_of_a_polynomial() {
    // The binomial coefficient of 512 and 456.
    assert_eq!(approx("type a, b = atom(1);  f = set(sequence(a | b, card = 9));", 4104), "3.24366442993150e75");
    assert_eq!(approx("gf f = (1 + z^100)^50 + 1/(1 - z);", 4900), "51");
}

#[test]
fn only_a_true_zero_is_printed_as_one() {
    assert_eq!(approx("gf f = exp(1/10^120) - 1;", 0), "1.00000000000000e-120");
    assert_eq!(approx("gf f = 1/(exp(1/10^120) - z) - 1;", 0), "-1.00000000000000e-120");
    assert_eq!(approx("gf f = cos(pi*z);", 1), "0");
    assert!(approx("gf f = sin(pi);", 0).starts_with("0e-"));
    assert_eq!(ask("gf f = exp(-2^27)^20 / (1 - z);", "count f 0")["error"]["kind"], "limit");
}

#[test]
fn a_constant_term_that_cancels_in_balls() {
    assert_eq!(approx("gf f = pi*z + exp(f) - 1 - f;", 0), "0");
}

#[test]
fn a_constant_is_not_recognised_against_its_own_digits() {
    let answer = ask("type a = atom(1);  T = a sequence(T, card <= 400);", "asympt T terms 1 digits 130");
    assert!(
        answer["classes"][0]["terms"][0]["growth"].as_str().unwrap().starts_with("3.9999")
            && answer["recognised"].is_null(),
        "{answer}"
    );
}

#[test]
fn no_fit_is_offered_before_a_larger_singularity_shows() {
    // An irregular singular point stops the derivation, and the pole shows only after size 5000.
    let program = "gf e = 1 + int(-e/(1 + z/2)^2);  gf g = int(e*exp(z/(1 - z/2)));  gf f = g + 1/(1 - z) + 10^(-12)/(1 - 1.005*z);";
    assert_ne!(ask(program, "asympt f")["status"], "conjectured");
    let close = "type k = Latom(1);  w = Latom(1, weight = 199/100);  H = epsilon | H min(w) H;  P = min(k) sequence(P);  f = H H H | P;";
    // P = 1 − √(1 − 2z) rules, though the triple pole of H³ is larger up to size 8000.
    assert_eq!(first_term(close, "asympt f terms 1"), "0.282094791773878 2 -3/2 0");
}

#[test]
fn a_choice_in_a_weighted_multiset_that_is_repeated() {
    let program = "type a = atom(1, weight = 2);  T = a multiset(T);
        procedure down(t : T);  case t of (x, s) : if card(s) = 0 then charge 1 else forone y in s do down(y) end;";
    assert_eq!(values(program, "mean down 1..7"), "1 1 1 1 1 1 1");
}

#[test]
fn a_saddle_point_close_behind_draws_a_warning() {
    // The one at −r is smaller by exp(−√(2n)/100), which is a hundredth near n = 106,000.
    let warning = |formula: &str| crate::support::luo(&["run", "-e", &format!("equivalent {formula}")]).err;
    let close = warning("exp(z^2 + z/100)");
    assert!(close.contains("another saddle point") && close.contains("n = 100000 or so"), "{close}");
    assert_eq!(warning("exp(z^2/2 + z)"), "");
}
