//! Sequences and programs whose course shows only late, or in the last bits of a constant.

use crate::support::{ask, error_at, first_term, luo, values};

fn reason(program: &str, command: &str) -> String {
    let answer = ask(program, command);
    assert_eq!(answer["status"], "undecided", "{answer}");
    answer["reason"].as_str().unwrap().into()
}

fn decimal(program: &str, command: &str) -> f64 {
    let answer = ask(program, command);
    answer["rows"][0]["approx"].as_str().unwrap_or_else(|| panic!("{answer}")).parse().unwrap()
}

#[test]
fn a_toll_whose_mass_comes_late_is_waited_for() {
    // A Poisson law has the mass 1, and binomial(n, k)/2^n the mass 2.
    let poisson = "seq a(n) = a(n - 1) + exp(-1000) * 1000^n/n!, a(0) = 1;";
    assert_eq!(first_term(poisson, "asympt a terms 1"), "2 1 0 0");
    let later = "seq a(n) = a(n - 1) + 1 + binomial(n, 2000)/2^n, a(0) = 0;";
    assert!(reason(later, "asympt a").contains("final course"));
    assert_eq!(ask(later, "count a 10^7 approx")["error"]["kind"], "limit");
    assert!(reason("seq a(n) = a(n - 1) + 1 + 1/(1 + 2^(10000 - n)), a(0) = 0;", "asympt a").contains("final course"));
}

#[test]
fn a_constant_sets_the_precision_by_its_value() {
    // 2^(−1000) = 9.33263618503219e-302.
    let tiny = "seq a(n) = 2 a(n - 1) - 1, a(0) = 1 + 1/2^1000;";
    assert_eq!(first_term(tiny, "asympt a terms 1"), "9.33263618503219e-302 2 0 0");
    assert_eq!(first_term("seq a(n) = 1 + 2^(10000 - n);", "asympt a terms 1"), "1 1 0 0");
    let parts = "seq a(n) = (1/3 + 1/2^1000) n + 1;  seq b(n) = n/3;";
    assert_eq!(first_term(parts, "asympt a - b terms 1"), "9.33263618503219e-302 1 1 0");
}

#[test]
fn the_mean_of_a_swing_has_the_digits_that_it_shows() {
    // Each is a convergent sum over the toll, which was taken by Euler and Maclaurin's formula.
    for (rule, mean) in [
        ("2 a(floor(n/2)) + log(n + 1000), a(1) = 0", 4.992975),
        ("2 a(floor(n/2)) + ceil(lg(n)), a(1) = 0", 1.824288),
        ("3 a(floor(n/2)) + n/log(n), a(1) = 1", 1.609829),
    ] {
        let answer = ask(&format!("seq a(n) = {rule};"), "asympt a terms 1");
        let found: f64 = answer["classes"][0]["terms"][0]["coefficient"].as_str().expect(rule).parse().unwrap();
        assert!((found - mean).abs() < 6e-6 && !answer.to_string().contains('?'), "{answer}");
    }
    let error = error_at("seq a(n) = 2 a(floor(n/2)) + ceil(lg(n)), a(1) = 0;", "asympt a terms 1 at 1000");
    assert!((0.001..0.02).contains(&error), "{error}");
}

#[test]
fn a_theorem_on_maxima_needs_the_maximum_on_nearly_every_input() {
    let trees = "type Tree = leaf | node(Tree, Tree);  leaf = atom(0);  node = atom(1);
    function h(t : Tree) : number;  case t of leaf : 0; node(l, r) : 1 + max(h(l), h(r)) end;
    function f(t : Tree) : number;  case t of node(leaf, node(leaf, r)) : 0; otherwise : h(t) end;";
    for question in ["asympt f", "asympt variance f"] {
        assert!(reason(trees, question).contains("leaves most of the object out"));
    }
    assert_eq!(ask(trees, "asympt distribution f")["status"], "undecided");
    let parts = "type P = sequence(C);  C = sequence(z, card >= 1);  z = atom(1);
    function f(p : P) : number;  2 * max(c in p : size(c)) + 1;";
    assert!(reason(parts, "asympt f").contains("do not keep one form"));
}

#[test]
fn a_formula_of_means_takes_what_it_names() {
    let program = "type Word = sequence(a | b);  a, b = atom(1);  procedure C(t : Word);  forall x in t do charge 1;
    seq U(n) = 2^n + n;  seq V(n) = 2^n;  seq Z(n) = 0;";
    assert_eq!(values(program, "mean count(C) - mean(C) 3"), "21");
    assert_eq!(values(program, "count mean(C) + C 3"), "27");
    assert_eq!(first_term(program, "asympt U - V + Z terms 1"), "1 1 1 0");
}

#[test]
fn a_crossover_is_found_however_far_out() {
    let program = "procedure quick(n : integer);
    if n > 0 then begin charge n - 1; k ~ uniform(1, n); quick(k - 1); quick(n - k) end;";
    let said = |question: &str| luo(&["run", "-e", program, "-e", question]).out.replace("\n ", "");
    // 2 log n + 2γ − 4 = 100 at n = e^(52 − γ), and 1.001^n = n^10 at n = 116,736.
    assert!(said("compare quick, 100 n").contains("from about size 2.15e22 on"));
    assert!(said("compare 1.001^n, n^10").contains("from about size 1.17e5 on"));
}

#[test]
fn a_guess_is_tested_past_all_that_can_change_its_course() {
    for subject in ["down", "once", "slow", "sum(z^(1000^k), k = 1..infinity)", "sum(z^(50^k), k = 1..infinity)"] {
        let program =
            "seq down(n) = abs(down(n - 1) - 3), down(0) = 1000;  seq once(n) = abs(once(n - 1) - 1), once(0) = 300;
        seq slow(n) = floor(sqrt(n)/40) + 0 slow(n - 1), slow(0) = 0;";
        assert!(ask(program, &format!("count {subject} n"))["formula"].is_null(), "{subject}");
    }
    assert_eq!(values("", "coeffs sum(z^floor(sqrt(k)), k = 0..infinity) 3"), "1 3 5 7");
    assert_eq!(ask("", "coeffs sum(z^((k - 10^6)^2), k = 0..infinity) 3")["error"]["kind"], "limit");
}

#[test]
fn approx_keeps_to_the_text_of_a_program() {
    let program = "type Keys = sequence(key);  key = Latom(1);
    procedure dozens(s : Keys);  begin n := card(s); charge n; if n mod 3 = 0 and n mod 4 = 0 then charge n end;
    procedure far(s : Keys);  begin n := card(s); charge n; m := 4; if n > m*m*m*m*m then charge n end;
    procedure hidden(s : Keys);
    begin n := card(s); charge n; k := n; j := 0; while k > 1 do begin k := k div 2; j := j + 1 end; if j * j > 2 * 2 then if j > 2 * 2 then if j - 4 > 2 * 2 then charge n end;";
    assert_eq!(decimal(program, "mean dozens 12 approx"), 24.0);
    assert_eq!(decimal(program, "mean far 2000 approx"), 4000.0);
    assert!(ask(program, "mean far n")["formula"].is_null());
    assert_eq!(decimal(program, "mean hidden 2000 approx"), 4000.0);
}

#[test]
fn a_sample_that_misses_rare_values_refutes_nothing() {
    let program = "function stake(n : integer) : number;
    begin
      bet := 1; won := 0;
      for i := 1 to n do if won = 0 then begin if flip(1/2) then begin won := 1; bet := 1 end else bet := 2 * bet end;
      return bet
    end;
    procedure doubling(n : integer);  begin b := 1; while flip(1/2) do b := 2 * b; charge b end;
    procedure steady(n : integer);  while flip(1/2) do charge 1;";
    assert_eq!(ask(program, "mean stake n")["status"], "conjectured");
    let warned = |name: &str| luo(&["run", "-e", program, "-e", &format!("simulate {name} 1 seed 1")]).err;
    assert!(warned("doubling").contains("the true mean may be infinite"), "{}", warned("doubling"));
    assert_eq!(warned("steady"), "");
}

#[test]
fn a_guess_does_not_depend_on_earlier_questions() {
    let program = "type Keys = sequence(key);  key = Latom(1);
    procedure largest(s : Keys);  begin m := 1; for i := 2 to card(s) do if s[i] > s[m] then begin charge 1; m := i end end;";
    assert_eq!(ask(&format!("{program}\nmean largest 10"), "mean largest n"), ask(program, "mean largest n"));
}

#[test]
fn a_sequence_with_a_system_has_far_values() {
    // The ordered Bell number is n!/(2 log(2)^(n + 1)), to far more digits than these.
    let answer = ask("seq a(n) = sum(binomial(n, k) a(k), k = 0..n - 1), a(0) = 1;", "count a 20000 approx");
    assert!(answer["rows"][0]["approx"].as_str().unwrap().starts_with("4.06261433577"), "{answer}");
}

#[test]
fn hopeless_work_ends_with_its_reason() {
    let answer = ask("", "asympt z*exp(2z)/(exp(z) - 1) terms 1");
    assert!(answer["status"] != "derived" && answer.to_string().contains("cancel on every circle"), "{answer}");
    let cosine = "seq a(n) = 2 cos(pi/16) a(n - 1) - a(n - 2), a(0) = 1, a(1) = cos(pi/16);";
    assert!(reason(cosine, "asympt a").contains("cancel"));
    assert_eq!(ask("", "sum(1/k^2, k = 1..10^9)")["error"]["kind"], "limit");
    assert_eq!(ask("", "product(k, k = 1..10^8)")["error"]["kind"], "limit");
    assert_eq!(values("", "count sum(1/(k(k + 1)), k = 1..n) 5000"), "5000/5001");
}

#[test]
fn a_formula_may_hold_on_one_class_of_six() {
    let program = "seq c(n) = c(n - 6)/(n(n + 1)), c(0) = 1, c(1) = 0, c(2) = 0, c(3) = 0, c(4) = 0, c(5) = 0;";
    assert_eq!(ask(program, "count c n")["status"], "derived");
}

#[test]
fn a_constant_that_cancels_keeps_its_term() {
    // 1 − cos x = x²/2 − …, and 1 − tanh x = 2 e^(−2x) − …, where 2 e^(−600) = 5.3007931060086e-261.
    assert_eq!(
        first_term("gf f = 1/(1 - z) + (1 - cos(1/10^100))/(1 - z)^2;", "asympt f terms 1"),
        "5.00000000000000e-201 1 1 0"
    );
    let flat = first_term("gf f = 1/(1 - z) + (1 - tanh(300))/(1 - z)^2;", "asympt f terms 1");
    assert!(flat.starts_with("5.3007931060086") && flat.ends_with("e-261 1 1 0"), "{flat}");
    // Each is 1 − c 2^n for a tiny c, and so is not bounded.
    for start in ["sum(1/2^k, k = 1..3000)", "cos(1/10^200)"] {
        let answer = ask(&format!("seq a(n) = 2 a(n - 1) - 1, a(0) = {start};"), "asympt a terms 1");
        assert!(answer["status"] == "undecided" || answer["classes"][0]["terms"][0]["growth"] == "2", "{answer}");
    }
}

#[test]
fn a_swing_is_not_read_from_rounding() {
    // A first value adds a multiple of n, which leaves the amplitude at 0.0573.
    let rule = "seq a(n) = a(floor(n/2)) + a(ceil(n/2)) +";
    let amplitude =
        |rest: &str| ask(&format!("{rule} {rest};"), "asympt a terms 2")["classes"][0]["terms"][1]["amplitude"].clone();
    assert_eq!(amplitude("n - 1, a(1) = 1000"), "0.0573");
    assert!(amplitude("n - 1, a(1) = 10^20").as_str().unwrap().starts_with("0e"));
    assert_eq!(amplitude("(n - 1)/10^100, a(1) = 0"), "5.73e-102");
    assert!(amplitude("(n - 1)/10^400, a(1) = 0").is_null());
}

#[test]
fn a_small_threshold_on_a_slow_quantity_is_late() {
    // Each costs n at first. The first ends at 1674, and the others at 2n.
    for body in [
        "s := 0; for i := 1 to n do begin charge 1; s := s + 1/i; if s > 8 then break end",
        "k := n; c := 0; while k > 0 do begin k := k div 10; c := c + 1 end; if c > 3 then charge n; charge n",
        "i := 0; while i * i * i < n do i := i + 1; charge n; if i > 20 then charge n",
        "charge n; if d(n) > 4 then charge n",
    ] {
        let digits = "function d(n : integer) : integer; if n < 9 then 1 else 1 + d(n div 9);";
        let answer = ask(&format!("{digits} procedure p(n : integer); begin {body} end;"), "mean p n");
        assert!(answer["status"] == "undecided" || answer["formula"] == "2*n", "{body}: {answer}");
    }
    for rules in
        ["seq a(n) = floor(sum(1/k, k = 1..n)/8);", "seq h(n) = h(n - 1) + 1/n, h(0) = 0;  seq a(n) = floor(h(n)/8);"]
    {
        assert_eq!(ask(rules, "count a n")["status"], "undecided", "{rules}");
    }
}

#[test]
fn a_stretched_exponential_is_not_exponentially_small() {
    for rule in ["1 + exp(-sqrt(n))", "a(n - 1) + exp(-sqrt(n)), a(0) = 0"] {
        let answer = ask(&format!("seq a(n) = {rule};"), "asympt a");
        assert!(answer["status"] == "undecided" || answer["classes"][0]["complete"] == false, "{answer}");
    }
    assert_eq!(ask("seq a(n) = 1 + exp(-n);", "asympt a")["classes"][0]["complete"], true);
}
