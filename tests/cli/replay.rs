//! Random sessions: saving and then replaying gives the same answers.

use crate::support::{TREES, luo_in};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

/// Changes and questions, many of which fail for want of a definition. `@` is a small number.
const INPUTS: &[&str] = &[
    "type Tree = leaf | node(Tree, Tree)\n  | node(Tree); % a comment\n  of two lines %",
    "leaf = atom(1);  node = atom(@);",
    "measure step : @;",
    "measure step : a + @;  # a symbol",
    "const c = @;",
    "gf f = 1/(1 − c*z − z²);",
    "combstruct labelled {Set@ = Set(Cycle(Z))}",
    "load trees.luo",
    "load broken.luo",
    "replay asks.luo",
    "examples partitions",
    "forget step",
    "forget c, leaf",
    "undo",
    "undo; undo",
    "reset",
    "# a remark, with #> inside",
    "",
    "type = ;",
    "count Tree",
    "help mean",
    "list",
    "show step",
    "coeffs Tree @; count Set@ 4",
    "mean left 1..@ with a = 2",
    "mean left @  # a remark",
    "variance left @",
    "distribution left @",
    "coeffs f 5 with c = 1..@",
    "asympt Tree terms @",
    "check",
    "equations left",
    "all Tree @",
    "draw Tree 5 times @",
    "simulate left 5 times 9",
    "plot left 1..9",
    "ideals (()) () limit @",
];

/// The answers to the questions, without the notices of commands that a saved session leaves out.
fn answers(out: &str) -> Vec<Value> {
    let is_kept = |answer: &Value| {
        answer["command"]
            .as_str()
            .is_some_and(|word| !["load", "replay", "examples", "help", "save", "undo"].contains(&word))
    };
    out.lines().map(|line| serde_json::from_str(line).unwrap()).filter(is_kept).collect()
}

#[test]
fn a_saved_session_gives_the_same_answers() {
    let mut compared = 0;
    for seed in 0..25 {
        let (mut rng, directory) = (ChaCha8Rng::seed_from_u64(seed), tempfile::tempdir().unwrap());
        let mut typed = format!("{TREES}\n");
        for _ in 0..30 {
            let input = INPUTS[rng.random_range(0..INPUTS.len())];
            typed += &(input.replace('@', &rng.random_range(1..5).to_string()) + "\n");
        }
        let others = [("trees.luo", TREES), ("broken.luo", "leaf = atom(2);\n?"), ("asks.luo", "const c = 7;\nlist")];
        others.iter().for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
        let first = luo_in(directory.path(), &["run", "--json", "--keep-going", "-e", &typed, "-e", "save saved.luo"]);
        others.iter().for_each(|(name, _)| std::fs::remove_file(directory.path().join(name)).unwrap());

        let again = luo_in(directory.path(), &["run", "--json", "saved.luo"]);
        let (then, now) = (answers(&first.out), answers(&again.out));
        then.iter().zip(&now).for_each(|(then, now)| assert_eq!(then, now, "seed {seed}:\n{typed}"));
        assert_eq!((again.status, now.len()), (0, then.len()), "seed {seed}:\n{typed}{}", again.out);
        let checked = luo_in(directory.path(), &["replay", "--check", "saved.luo"]);
        assert_eq!(checked.status, 0, "seed {seed}:\n{}", checked.out);
        compared += now.len();
    }
    assert!(compared > 100, "only {compared} questions were answered");
}
