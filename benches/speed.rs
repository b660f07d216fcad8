//! Times whole runs of the program, each at its size and at a tenth of it. `cargo bench -- WORD` picks workloads.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const DIFF: &str = "examples differentiation";
const UNORDERED: &str = "type T = z multiset(T);  z = atom(1);";
const MEDIAN: &str = "type T = epsilon | key | key key | [a < d, c < b, k < b, k < d] product([ab]T, [k]key, [cd]T);
    key = Latom(1);  procedure sort(p : T);
    if size(p) >= 3 then case p of (l, k, r) : begin charge size(p) - 1; sort(l); sort(r) end end;";
const VALUES: &str = "gf e = 2 + 2*int(e^2);  gf v = 1 + 2*int(e*v) + int(v^2);";
const MOTZKIN: &str = "seq (n + 2) M(n) = (2n + 1) M(n - 1) + (3n - 3) M(n - 2), M(0) = 1, M(1) = 1;";
const SELECT: &str = "procedure select(n : integer);  if n > 1 then begin charge n - 1;  k ~ uniform(1, n);
    j ~ uniform(1, n);  if j < k then select(k - 1) else if j > k then select(n - k) end;";
const CYCLES: &str = "type T = set(mark[u] cycle(z));  z = Latom(1);";
const SORT: &str = "examples spread";

/// A name, a program, a question in which `N` is the size, and that size.
const WORKLOADS: &[(&str, &str, &str, u64)] = &[
    ("Motzkin trees", "type T = z | z T | z T T;  z = atom(1);", "coeffs T N", 10_000),
    ("two types", "type T = z | z T B | z B B B;  B = z | z T T | z T B B;  z = atom(1);", "coeffs T N", 5000),
    ("integer partitions", "type T = multiset(sequence(z, card >= 1));  z = atom(1);", "coeffs T N", 100_000),
    ("unordered trees", UNORDERED, "coeffs T N", 10_000),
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
    ("unordered tree", UNORDERED, "draw T N seed 1", 10_000),
    ("binary tree", "type T = leaf | z T T;  leaf = atom(0);  z = atom(1);", "draw T N seed 1 by relaxed", 1_000_000),
    ("unordered tree", UNORDERED, "draw T N seed 1 by relaxed", 1_000_000),
    ("permutation", CYCLES, "draw T N seed 1 by relaxed", 1_000_000),
    ("no equal siblings", "type T = z set(T);  z = atom(1);", "draw T N seed 1 by relaxed", 10_000),
    ("cycles of a permutation", CYCLES, "distribution u in T N", 2000),
    ("quicksort with a cut-off", "examples quicksort", "distribution sort N approx", 1000),
    ("quicksort", SORT, "distribution sort N approx", 300),
    ("quicksort", SORT, "moment 3 sort N approx", 100_000),
    ("height", "examples heights", "mean height N", 1000),
    ("height", "examples heights", "mean height N approx", 5000),
    ("leaves", "examples limit-laws", "asympt distribution leaves in Plane digits N", 20),
    ("no equal siblings", "type T = z set(T);  z = atom(1);", "draw T N seed 1", 3000),
    ("Motzkin prefix", "examples rejection", "draw L N seed 1 by rejection", 1_000_000),
    ("unordered trees", UNORDERED, "count T N", 10_000),
    ("differentiation", DIFF, "mean diff 1..N", 10_000),
    ("differentiation", DIFF, "mean diff 1..N approx", 100_000),
    ("differentiation", DIFF, "variance diff N", 10_000),
    ("differentiation", DIFF, "moment 4 diff N", 10_000),
    ("differentiation", DIFF, "distribution diff N", 80),
    ("differentiation", DIFF, "plot distribution diff N to plot.svg", 50),
    ("differentiation", DIFF, "asympt diff terms N", 30),
    ("differentiation", DIFF, "asympt diff digits N", 1000),
    ("differentiation", DIFF, "asympt diff at N", 10_000),
    ("differentiation", DIFF, "simulate diff N seed 1", 1000),
    ("differentiation", DIFF, "simulate diff 100 times N seed 1", 10_000),
    ("differentiation", DIFF, "draw Expr 100 times N seed 1", 10_000),
    ("unordered trees", UNORDERED, "asympt T terms N", 30),
    ("quicksort", SORT, "asympt sort terms N", 30),
    ("quicksort", SORT, "asympt sort digits N", 100),
    ("median of three", MEDIAN, "asympt variance sort digits N", 20),
    ("increasing expressions", VALUES, "asympt v digits N", 20),
    ("Gudermann's function", "gf f = int(cos(f));", "asympt f digits N", 20),
    ("quicksort", "examples quicksort", "mean sort 100 with M = 1..N", 150),
    ("a formula", "", "equivalent exp(-z - z^2/2)/sqrt(1 - z) terms N", 30),
    ("halving", "examples recurrences", "count worst N", 1_000_000_000_000),
    ("halving", "examples recurrences", "asympt worst terms N", 10),
    ("Fibonacci's recurrence", "seq F(n) = F(n - 1) + F(n - 2), F(0) = 0, F(1) = 1;", "count F N", 1_000_000),
    ("Motzkin's recurrence", MOTZKIN, "count M N", 1_000_000),
    ("Motzkin's recurrence", MOTZKIN, "asympt M terms N", 10),
    ("a full history", "examples recurrences", "coeffs C N", 10_000),
    ("quickselect", SELECT, "mean select N", 10_000),
    ("mergesort", "examples mergesort", "mean mergesort N", 1000),
    ("tries", "examples tries", "mean path N approx", 1_000_000),
    ("quicksort in place", "examples sorting", "mean quicksort N", 10),
    ("insertion sort", "examples sorting", "simulate insertion N seed 1", 500),
    ("pairs of words", "type W = sequence(z);  T = W W;  z = atom(1);", "all T N", 1000),
    ("a forest", "", "ideals ()()()()()()()()()()()()()()()()()()()()()()()() limit N", 10_000_000),
];

/// Questions whose size is that of their text: a name, the question, and that size.
const LONG_TEXTS: &[(&str, &str, u64)] = &[
    ("a ring of N types", "check T0", 100),
    ("a ring of N types", "equations T0", 100),
    ("a ring of N types", "asympt T0", 100),
    ("a ring of N types", "analyze T0", 100),
    ("a ring of N types", "solve T0", 30),
    ("a ring of N types", "recurrence T0", 100),
    ("a ring of N types", "list", 10_000),
    ("a ring of N types", "save! ring.luo; reset; load ring.luo", 10_000),
    ("a word of N letters", "run length WORD", 100_000),
];

/// A ring of types that are all binary trees, or a long word, before a question.
fn long_text(question: &str, size: u64) -> String {
    if question.contains("WORD") {
        let word = format!("[{}]", vec!["z"; size as usize].join(", "));
        let program = "z = atom(1);  W = sequence(z);  procedure length(w : W);  forall x in w do charge 1;";
        return format!("{program}\n{}", question.replace("WORD", &word));
    }
    let ring = (0..size).map(|i| format!("T{i} = z | z T{} T{};\n", (i + 1) % size, (i + 2) % size));
    format!("z = atom(1);\n{}{question}", ring.collect::<String>())
}

/// The best of three runs.
fn seconds(text: &str) -> f64 {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(directory.join("workload.luo"), text).expect("the directory can be written");
    let run = |_| {
        let mut luo = Command::new(env!("CARGO_BIN_EXE_luo"));
        luo.args(["run", "--json", "workload.luo"]).current_dir(directory);
        let start = Instant::now();
        assert!(luo.stdout(Stdio::null()).status().expect("luo runs").success(), "{text} failed");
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

/// The time of a transform with no vector instructions, over that with them.
fn without_vectors() -> f64 {
    let seconds = |has_vectors: bool| {
        let start = Instant::now();
        std::hint::black_box(luo_series::transforms(1000, has_vectors));
        start.elapsed().as_secs_f64()
    };
    let best = |has_vectors: bool| (0..3).map(|_| seconds(has_vectors)).fold(f64::INFINITY, f64::min);
    best(false) / best(true)
}

fn main() {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("| workload | question | seconds | ratio to N/10 |\n| --- | --- | --- | --- |");
    let row = |name: &str, question: &str, size: u64, text: &dyn Fn(u64) -> String| {
        if name.contains(&word) || question.contains(&word) {
            let [name, question] = [name, question].map(|part| part.replace('N', &size.to_string()));
            let time = seconds(&text(size));
            println!("| {name} | `{question}` | {time:.2} | {:.0} |", time / seconds(&text(size / 10)));
        }
    };
    for (name, program, question, size) in WORKLOADS {
        row(name, question, *size, &|n| format!("{program}\n{}", question.replace('N', &n.to_string())));
    }
    for (name, question, size) in LONG_TEXTS {
        row(name, question, *size, &|n| long_text(question, n));
    }
    println!("start and exit: {:.1} ms", 1e3 * seconds(""));
    println!("a transform with no vectors: {:.1} times as long", without_vectors());
    println!("ideals: {:.0} million a second", ideals_per_second() / 1e6);
}
