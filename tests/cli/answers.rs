//! Answers whose values are known from a formula, a paper or a count by hand.

use crate::support::{TREES, ask, example, formulas, luo, values};

#[test]
fn the_differentiation_example_of_the_thesis() {
    let program = example("differentiation");
    assert_eq!(values(&program, "coeffs Expr 7"), "0 3 3 21 57 327 1263 6753");
    assert_eq!(values(&program, "mean diff 0..5"), "- 1 4 38/7 175/19 1237/109");
    assert_eq!(
        formulas(&program, "asympt diff terms 2 digits 18"),
        ["0.804217544085886549*n^(3/2) + 0.380636278367337105*n"]
    );
}

#[test]
fn the_left_branch_of_a_binary_tree_has_mean_3n_over_n_plus_2() {
    assert_eq!(values(TREES, "mean left 998"), "1497/500");
    assert_eq!(formulas(TREES, "asympt left terms 4"), ["3 - 6*n^(-1) + 12*n^(-2) - 24*n^(-3)"]);
}

#[test]
fn catalan_numbers_to_fifty_digits() {
    let term = &ask(TREES, "asympt Tree digits 50")["classes"][0]["terms"][0];
    // 1/sqrt(pi).
    assert_eq!(term["coefficient"], "0.56418958354775628694807945156077258584405062932900");
    assert_eq!([&term["growth"], &term["n_power"]], ["4", "-3/2"]);
}

#[test]
fn a_period_gives_a_class_for_each_residue() {
    let program = "type T = z | z T T T;  z = atom(1);";
    // The count at n = 3k + 1 is C(3k, k) / (2k + 1).
    let classes = formulas(program, "asympt T terms 1 digits 6");
    assert_eq!(classes, ["0", "0.671696*1.88988^n*n^(-3/2)", "0"]);
    assert_eq!(ask(program, "check T")["checks"][0]["period"], 3);
}

#[test]
fn a_class_that_the_dominant_poles_miss_gets_the_next_ones() {
    let program = "type T = sequence(z z (z | z) z) | sequence(z z) | z z z;  z = atom(1);";
    assert_eq!(formulas(program, "asympt T digits 6"), ["1.18921^n", "0", "1", "0"]);
}

#[test]
fn symbolic_prices_give_linear_forms() {
    let program = "type W = sequence(a | b);  a, b = atom(1);
        procedure scan(w : W);  forall x in w do begin look; if x = a then hit end;
        measure hit : h;  look : 2;";
    assert_eq!(values(program, "mean scan 3"), "3/2*h + 6");
    assert_eq!(values(program, "mean scan 3 with h = 2"), "9");
    assert_eq!(ask(program, "asympt scan")["classes"][0]["terms"][0]["coefficient"], "2 + 0.5*h");
    assert_eq!(luo(&["run", "--json", "-e", program, "-e", "mean scan 3 with h = 0..4"]).out.lines().count(), 5);
}

#[test]
fn names_may_come_later_and_may_be_redefined() {
    assert_eq!(values("type W = sequence(L);  L = a;  a = atom(1);\ncount W 3\nL = a | a;", "count W 3"), "8");
    assert_eq!(values("type W = sequence(a);  a = atom(1);  W = a;\nundo", "count W 3"), "1");
    assert_eq!(ask("type W = sequence(a);  a = atom(1);\nforget a", "count W 3")["error"]["kind"], "name");
}

#[test]
fn command_words_are_not_reserved() {
    let program = "count, list = atom(1);  mean = sequence(count | list);
        PROCEDURE plot(m : mean);  ForAll x In m Do show;  show : 3;";
    assert_eq!(values(program, "MEAN plot 2;"), "6");
}

#[test]
fn objects_are_listed_and_run() {
    assert_eq!(
        ask(TREES, "all Tree 2")["objects"],
        serde_json::json!(["node(leaf, node(leaf, leaf))", "node(node(leaf, leaf), leaf)"])
    );
    assert_eq!(ask(TREES, "run left node(node(leaf, leaf), leaf)")["cost"], "2");
    assert_eq!(ask("type T = a | a;  a = atom(1);", "all T 1")["objects"], serde_json::json!(["1:a", "2:a"]));
}

#[test]
fn exit_status_and_keep_going() {
    let failing = ["run", "--json", "-e", "count T 1", "-e", "T = atom(1);\ncount T 1"];
    let (stopped, continued) = (luo(&failing), luo(&[&failing[..], &["--keep-going"]].concat()));
    assert_eq!((stopped.status, stopped.out.lines().count()), (1, 1));
    assert_eq!((continued.status, continued.out.lines().count()), (1, 2));
    assert_eq!(luo(&["run", "--no-such-flag"]).status, 2);
}

#[test]
fn a_part_never_has_a_larger_label_than_the_whole() {
    let program = "type T = epsilon | min(a) T T;  a = Latom(1);
        procedure never(t : T);  case t of (k, l, r) : if max(k) > max(t) then charge 1 end;
        procedure root(t : T);  case t of (k, l, r) : if max(t) > max(k) then charge 1 end;";
    assert_eq!(values(program, "mean never 1..4"), "0 0 0 0");
    assert_eq!(values(program, "mean root 1..4"), "0 1 1 1");
}
