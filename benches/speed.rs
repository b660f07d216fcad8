//! Times whole runs of the program, each at its size and at a tenth of it. `cargo bench -- WORD` picks workloads.

use std::process::{Command, Stdio};
use std::time::Instant;

const DIFF: &str = "examples differentiation";
const SORT: &str = "examples spread";

/// A name, a program, a question in which `N` is the size, and that size.
const WORKLOADS: &[(&str, &str, &str, u64)] = &[
    ("Motzkin trees", "type T = z | z T | z T T;  z = atom(1);", "coeffs T N", 10_000),
    ("two types", "type T = z | z T B | z B B B;  B = z | z T T | z T B B;  z = atom(1);", "coeffs T N", 5000),
    ("integer partitions", "type T = multiset(sequence(z, card >= 1));  z = atom(1);", "coeffs T N", 100_000),
    ("unordered trees", "type T = z multiset(T);  z = atom(1);", "coeffs T N", 10_000),
    ("set partitions", "type T = set(set(z, card >= 1));  z = Latom(1);", "coeffs T N", 3000),
    ("hierarchies", "type T = z | set(T, card >= 2);  z = Latom(1);", "coeffs T N", 3000),
    ("tangent numbers", "type T = z | T min(z) T;  z = Latom(1);", "coeffs T N", 3000),
    ("differentiation", DIFF, "mean diff N", 100_000),
    ("differentiation", DIFF, "mean diff N approx", 1_000_000),
    ("differentiation", DIFF, "plot diff 1..N to plot.png", 100_000),
    ("quicksort", SORT, "mean sort N", 10_000),
    ("quicksort", SORT, "mean sort N approx", 1_000_000),
    ("quicksort", SORT, "distribution sort N", 50),
    ("binary tree", "type T = leaf | z T T;  leaf = atom(0);  z = atom(1);", "draw T N seed 1", 100_000),
    ("unordered tree", "type T = z multiset(T);  z = atom(1);", "draw T N seed 1", 10_000),
    ("Motzkin prefix", "examples rejection", "draw L N seed 1 by rejection", 1_000_000),
];

/// The best of three runs.
fn seconds(program: &str, question: &str) -> f64 {
    let run = |_| {
        let mut luo = Command::new(env!("CARGO_BIN_EXE_luo"));
        luo.args(["run", "--json", "-e", program, "-e", question]).current_dir(env!("CARGO_TARGET_TMPDIR"));
        let start = Instant::now();
        assert!(luo.stdout(Stdio::null()).status().expect("luo runs").success(), "{question} failed");
        start.elapsed().as_secs_f64()
    };
    (0..3).map(run).fold(f64::INFINITY, f64::min)
}

/// Ideals are made without being printed, which only the library can do.
fn ideals_per_second() -> f64 {
    let mut ideals = luo_sampling::Forest::parse(&"((()())(()(())))".repeat(5)).expect("a forest").ideals();
    let start = Instant::now();
    std::iter::from_fn(|| std::hint::black_box(ideals.step())).count() as f64 / start.elapsed().as_secs_f64()
}

fn main() {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("| workload | question | seconds | ratio to N/10 |\n| --- | --- | --- | --- |");
    for (name, program, question, size) in WORKLOADS.iter().filter(|it| it.0.contains(&word) || it.2.contains(&word)) {
        let [whole, tenth] = [*size, size / 10].map(|n| question.replace('N', &n.to_string()));
        let time = seconds(program, &whole);
        println!("| {name} | `{whole}` | {time:.2} | {:.0} |", time / seconds(program, &tenth));
    }
    println!("start and exit: {:.1} ms", 1e3 * seconds("", ""));
    println!("ideals: {:.0} million a second", ideals_per_second() / 1e6);
}
