//! Formulas of means, and the questions that need a whole law.

use crate::support::{ask, error_at, example, first_term, formulas, values};

/// The mean of `quick` is 4(n + 1)Hₙ − 5n. `split` is the same, on the route of recurrences.
pub(crate) const SORTS: &str = "type Perm = epsilon | Perm min(key) Perm;  key = Latom(1);
procedure quick(p : Perm);  case p of (l, k, r) : begin charge 2 * size(p) + 1; quick(l); quick(r) end end;
procedure split(n : integer);  if n > 0 then begin charge 2 * n + 1; k ~ uniform(1, n); split(k - 1); split(n - k) end;
procedure simple(p : Perm);  charge size(p) * size(p) / 2;";

#[test]
fn means_combine_size_by_size() {
    assert_eq!(values(SORTS, "mean quick - simple 1..3"), "5/2 6 59/6");
    assert_eq!(values(SORTS, "mean (split - quick + 2 simple)^2 / n 0, 2..6 step 2"), "- 8 64 216");
    assert_eq!(values(SORTS, "mean variance(quick) / Perm 3"), "4/27");
    assert_eq!(ask(SORTS, "mean quick, simple 3")["columns"][1]["rows"][0]["value"], "9/2");
    let formula = ask(SORTS, "mean quick / n n");
    assert_eq!((&formula["from"], &formula["status"]), (&1.into(), &"derived".into()));
    assert_eq!(ask(SORTS, "variance quick / n 3")["error"]["kind"], "unsupported");
}

#[test]
fn expansions_combine() {
    assert_eq!(formulas(SORTS, "asympt quick / n terms 2"), ["4*log(n) - 2.69113734039387"]);
    assert_eq!(first_term(SORTS, "asympt split - 4 n log(n)"), "-2.69113734039387 1 1 0");
    // Knuth: the deviation of quicksort is n √(7 − 2π²/3), and here each comparison costs 2.
    assert_eq!(first_term(SORTS, "asympt deviation quick"), "1.29655502406507 1 1 0");
    for question in ["sqrt(quick) * simple", "(simple - quick)^-3", "Perm / 2^n"] {
        assert!(error_at(SORTS, &format!("asympt {question} terms 8 at 5000")) < 2e-4, "{question}");
    }
    assert_eq!(ask(SORTS, "asympt quick - split")["status"], "undecided");
}

#[test]
fn a_swing_and_a_little_o_survive_a_division() {
    let halving = "seq T(n) = T(floor(n/2)) + T(ceil(n/2)) + n - 1, T(1) = 0;";
    let [whole, half] =
        ["T", "T / (2n)"].map(|own| ask(halving, &format!("asympt {own} terms 2"))["classes"][0]["terms"][1].clone());
    let amplitude = |term: &serde_json::Value| term["amplitude"].as_str().unwrap().parse::<f64>().unwrap();
    assert!((amplitude(&whole) / amplitude(&half) - 2.0).abs() < 0.02, "{half}");
    assert!(error_at(halving, "asympt T / (2n) terms 2 at 3000") < 1e-4);
    let height = &ask(&example("heights"), "asympt height / sqrt(n)")["classes"][0];
    assert_eq!((&height["formula"], &height["little_o"]), (&"3.54490770181103".into(), &true.into()));
}

#[test]
fn extremes_and_tails_come_from_the_law() {
    for name in ["quick", "split"] {
        assert_eq!(values(SORTS, &format!("worst {name} 1..4")), "3 8 15 24");
        assert_eq!(values(SORTS, &format!("best {name} 1..4")), "3 8 13 20");
        let tests = ["<= 13", "< 13", "= 15", "<> 15", "> n^2 + 4", ">= 13 + 1/pi"];
        let chances = tests.map(|test| values(SORTS, &format!("probability {name} {test} at 3")));
        assert_eq!(chances, ["1/3", "0", "2/3", "1/3", "2/3", "2/3"]);
    }
    let coin = "procedure p(n : integer);  repeat charge 1 until flip(1/2);";
    assert_eq!(values(coin, "probability p > 3 at 1"), "1/8");
    assert_eq!(values(coin, "best p 1"), "1");
    assert_eq!(ask(coin, "worst p 1")["error"]["kind"], "unsupported");
    assert_eq!(ask(coin, "deviation p 1 digits 25")["rows"][0]["approx"], "1.414213562373095048801689");
}

#[test]
fn compare_finds_where_the_lead_changes() {
    // By the formulas, `quick` costs 206.2 and 219.8 at sizes 20 and 21, and `simple` 200 and 220.5.
    let near = ask(SORTS, "compare quick, simple");
    assert_eq!(
        (&near["lower"], &near["from"], &near["lower_in_the_limit"]),
        (&"quick".into(), &21.into(), &"quick".into())
    );
    let lines = "procedure a(n : integer);  charge K * n;  procedure b(n : integer);  charge n * n;  const K = 500;";
    assert_eq!(ask(lines, "compare a, b")["from"], 501);
    let far = ask(lines, "compare a, b with K = 123000");
    assert_eq!((&far["lower"], &far["lower_in_the_limit"]), (&"b".into(), &"a".into()));
    assert_eq!(far["from_about"].as_str().unwrap().parse::<f64>().unwrap(), 123_000.0);
    assert!(ask(SORTS, "compare quick, split")["lower"].is_null());
}

#[test]
fn no_new_word_is_reserved() {
    let program = "best = atom(1);  worst, compare = sequence(best);  gf mean = 1/(1 - z);  gf title = z;  gf over = 2;
        procedure step(w : worst);  charge size(w);  procedure deviation(w : compare);  charge 1;  limits : 2;";
    assert_eq!(values(program, "mean step 2..6 step 2"), "2 4 6");
    assert_eq!(values(program, "coeffs mean over title 2"), "0 2 2");
    assert_eq!(ask(program, "mean deviation n")["formula"], "1");
    assert_eq!(ask(program, "plot deviation, worst 1..3")["curves"][1]["label"], "worst");
    assert_eq!(first_term(program, "asympt mean z"), "1 1 0 0");
}

#[test]
fn a_count_may_be_past_the_range_of_a_ball() {
    // log₁₀ of 2^(10^9) is 301029995.66398119521…
    let words = "type W = sequence(a | b);  a, b = atom(1);";
    let shown = ask(words, "count W 10^9 approx")["rows"][0]["approx"].clone();
    assert!(
        shown.as_str().is_some_and(|own| own.starts_with("4.6129760011") && own.ends_with("e301029995")),
        "{shown}"
    );
}

#[test]
fn a_word_before_the_first_name_holds_for_the_others() {
    let labels = |question: &str| {
        ask(SORTS, question)["curves"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["label"].to_string())
            .collect::<String>()
    };
    assert_eq!(
        labels("plot worst quick, split, n^2, mean simple, quick 1..3"),
        r#""worst(quick)""worst(split)""n^2""simple""quick""#
    );
}

#[test]
fn compare_goes_on_while_the_lead_keeps_changing() {
    let searches = "procedure a(n : integer);  if n <= 4 then charge n else begin charge 2; k ~ uniform(1, 3); a((n + k - 1) div 3) end;
        procedure b(n : integer);  if n <= 4 then charge n else begin charge 1; k ~ uniform(1, n); if flip(k/n) then b(k - 1) else b(n - k) end;";
    assert_eq!(
        [ask(searches, "compare a, b")["from"].clone(), ask(searches, "compare a, b 900..1200")["from"].clone()],
        [982, 982]
    );
}

#[test]
fn a_factor_before_a_bracket_is_not_raised_with_it() {
    let program = "procedure a(n : integer);  charge n + 1;  const K = 2;";
    assert_eq!([values(program, "mean K(a)^2 3"), values(program, "mean n(a + 1)^2 3")], ["32", "75"]);
}

#[test]
fn what_cancels_is_not_taken_for_zero() {
    // The difference is (3/2)ⁿ, which neither expansion shows.
    let words = "type V = sequence(x | y);  W = V | sequence(w);  x, y = atom(1);  w = atom(3/2);";
    assert_eq!(first_term(words, "asympt W - V + n"), "1 1.5 0 0");
    let trees =
        "type V = sequence(x | y);  T = w multiset(T, card <= 1);  W = V | P;  P = multiset(T);  x, y, w = atom(1);";
    assert_eq!(ask(trees, "asympt W - V + n")["status"], "undecided");
}

#[test]
fn a_bound_and_an_exponent_follow_their_constants() {
    for (question, later) in [("mean quick^K 2", "64"), ("probability quick < 7K at 3", "1/3")] {
        assert_eq!(values(&format!("{SORTS}\nconst J = 1;  const K = J;\n{question}\nconst J = 2;"), question), later);
    }
}
