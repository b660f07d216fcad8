//! Programs with integers, arrays, loops and draws, against values from the books.

use crate::support::{ask, example, first_term, values};

const KEYS: &str = "type Keys = sequence(key);  key = Latom(1);
function less(x, y : key) : boolean;  x < y;
procedure swap(var s : Keys; i, j : integer);  begin t := s[i]; s[i] := s[j]; s[j] := t end;";
const SELECTION: &str = "procedure p(s : Keys);  for i := 1 to card(s) - 1 do begin
  m := i;  for j := i + 1 to card(s) do if less(s[j], s[m]) then m := j;  if m <> i then swap(s, i, m) end;";

fn in_n(program: &str, command: &str) -> String {
    let answer = ask(program, command);
    format!("{} {} {}", answer["formula"], answer["status"], answer["route"]).replace('"', "")
}

#[test]
fn each_route_says_how_sure_its_formula_is() {
    let sorting = example("sorting");
    assert_eq!(in_n(&sorting, "mean quicksort n"), "2*(n + 1)*harmonic(n) - 4*n conjectured running");
    assert_eq!(in_n(&sorting, "mean split n"), "2*(n + 1)*harmonic(n) - 4*n derived recurrences");
    assert_eq!(values(&sorting, "variance quicksort 2..7"), values(&sorting, "variance split 2..7"));
}

#[test]
fn a_formula_is_linear_in_the_symbols_of_prices() {
    let program = format!("{KEYS} {SELECTION} measure less : c;  swap : x;");
    assert_eq!(values(&program, "mean p 3"), "3*c + 7/6*x");
    let found = in_n(&program, "mean p n");
    assert!(found.contains("n*(n - 1)") && found.contains("(n - harmonic(n))*x"), "{found}");
}

#[test]
fn a_cost_need_not_know_the_results() {
    let program = "function f(n : integer) : integer;  if n < 2 then return n else return f(n - 1) + f(n - 2);
        measure f : 1;";
    assert_eq!(values(program, "mean f 0..6"), "1 1 3 5 9 15 25");
    assert!(first_term(program, "asympt f").starts_with("1.44721359549996 1.61803398874989"));
}

#[test]
fn a_cut_off_beyond_the_exact_sizes_stops_a_guess() {
    let program = format!("{KEYS} procedure p(s : Keys);  for i := 1 to card(s) do if i < 1000 then charge 1;");
    assert_eq!(in_n(&program, "mean p n"), "null undecided running");
}

#[test]
fn a_law_with_no_end_says_what_is_left() {
    let law = ask("procedure p(n : integer);  while flip(1/2) do charge 1;", "distribution p 0");
    let rows = law["rows"].as_array().unwrap();
    assert_eq!((rows[0]["value"].as_str(), rows[3]["value"].as_str()), (Some("1/2"), Some("1/16")));
    let left: f64 = law["left"].as_str().unwrap().parse().unwrap();
    assert!(left < 1e-15 && (left * 2f64.powi(rows.len() as i32) - 1.0).abs() < 0.01, "{left}");
}

#[test]
fn past_the_exact_sizes_luo_names_what_works() {
    let sorting = example("sorting");
    let error = &ask(&sorting, "mean insertion 30")["error"];
    assert_eq!(error["kind"], "limit");
    // n(n + 3)/4 − H(n).
    let far = ask(&sorting, "mean insertion 30 approx");
    assert_eq!(
        (far["rows"][0]["approx"].as_str(), far["status"].as_str()),
        (Some("243.505012869080"), Some("conjectured"))
    );
}

#[test]
fn a_fault_is_told_with_an_input_that_shows_it() {
    for (procedure, kind, message) in [
        ("p(s : Keys);  for i := 1 to card(s) do if s[i] < s[i + 1] then charge 1", "runtime", "index"),
        ("p(n : integer);  if flip(n/2) then charge 1", "runtime", "chance"),
        ("p(n : integer);  charge 1/(n - 3)", "runtime", "by 0"),
        ("p(n : integer);  begin k ~ uniform(4, n); charge k end", "runtime", "empty"),
        ("p(n : integer);  while n > 0 do charge 1", "non-terminating", ""),
    ] {
        let error = &ask(&format!("{KEYS} procedure {procedure};"), "mean p 3")["error"];
        assert!(error["kind"] == kind && error["message"].as_str().unwrap().contains(message), "{error}");
        assert_eq!(error["line"], 3, "{error}");
    }
}

#[test]
fn a_loop_that_draws_is_never_taken_for_an_endless_one() {
    let program = "procedure w(n : integer);  repeat charge 1 until flip(1/n);";
    for seed in 1..4 {
        let answer = ask(program, &format!("simulate w 20000 times 200 seed {seed}"));
        let mean: f64 = answer["mean"].as_str().unwrap_or_else(|| panic!("{answer}")).parse().unwrap();
        assert!((14_000.0..26_000.0).contains(&mean));
    }
}

#[test]
fn a_deep_recursion_keeps_to_the_memory_limit() {
    let program = "procedure p(n : integer);  if n > 0 then begin charge 1; p(n - 1) end;
    procedure q(n : integer);  if n > 0 then begin q(n - 1); if flip(1/2) then charge 2 end;";
    let run = |question: &str| crate::support::luo(&["run", "--max-memory", "200", "-e", program, "-e", question]);
    assert_eq!([run("run p 10^6").out, run("run q 30000").out], ["cost 1000000\n", "cost 30000\n"]);
    for refused in [run("run p 10^8").err, run("run q 10^7").err] {
        assert!(refused.starts_with("error[limit]"), "{refused}");
    }
}
