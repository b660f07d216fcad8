//! What a newcomer types, and how answers fit a screen.

use crate::comparing::SORTS;
use crate::support::{ask, luo, luo_in, values};
use luo::Workbench;

#[test]
fn arithmetic_is_evaluated_and_a_name_describes_itself() {
    assert_eq!(ask("", "binomial(10, 5) / 2^10")["value"], "63/256");
    assert_eq!(ask("", "π√2 digits 20")["approx"], "4.4428829381583662470");
    assert!(ask(SORTS, "simple")["text"].as_str().unwrap().contains("`mean simple n`"));
    assert_eq!(values(SORTS, "average quick(3)"), "43/3");
    assert_eq!(values("", "coeffs 1/(1 - 2y) 3"), "1 2 4 8");
}

#[test]
fn a_flat_sum_may_be_long() {
    let terms = String::from_iter((1..=3000).map(|k| format!(" {} {k}", ["+", "-", "-"][k % 3])));
    let sum: i64 = (1..=3000).map(|k| if k % 3 == 0 { k } else { -k }).sum();
    assert_eq!(ask("", &format!("0{terms}"))["value"], sum.to_string());
    assert_eq!(values(&format!("procedure p(n : integer);  charge n{terms};"), "mean p 0"), sum.to_string());
    assert_eq!(values(&format!("gf f = z{terms};"), "coeffs f 1"), format!("{sum} 1"));
}

#[test]
fn errors_lead_on() {
    let error = |text: &str| ask(SORTS, text)["error"].to_string();
    assert!(error("mean quick").contains("usage: mean Q"));
    assert!(error("type A = ε | key A;\ncount A 1").contains("`epsilon`"));
    assert!(error("type A = b | b A;\ncount A 1").contains("`b = atom(1);`"));
    assert!(
        error("procedure p(t : Perm);\ncase t of (l, k, r) : p(l);\nmean p 3").contains("this `case` has no `end`")
    );
    let ran = luo(&["run", "-e", "type A = A a;  a = atom(1);\ncount A 1"]);
    assert_eq!((ran.err.matches("error[").count(), ran.err.matches("warning").count()), (1, 0), "{}", ran.err);
}

#[test]
fn an_example_says_what_it_replaces() {
    let ran = luo(&["run", "-e", "const M = 3;\nexamples quicksort\nundo\nshow M"]);
    assert!(
        ran.out.contains("It replaced your `M`; `undo`") && ran.out.ends_with("brought back `M`\nconst M = 3;\n"),
        "{}",
        ran.out
    );
}

#[test]
fn limits_change_at_the_prompt_but_a_stranger_cannot_raise_them() {
    let text = "type W = sequence(a | b);  a, b = atom(1);\nlimits listed = 3\nall W 2";
    assert_eq!(ask(text, "")["error"]["kind"], "limit");
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("a.luo"), text.replace("= 3", "= 4")).unwrap();
    let status = |command: &str| luo_in(directory.path(), &[command, "a.luo", "--max-listed=3"]).status;
    assert_eq!((status("run"), status("replay")), (0, 1));
}

#[test]
fn single_quotes_are_quotes() {
    let directory = tempfile::tempdir().unwrap();
    luo_in(directory.path(), &["run", "-e", "save 'a; b.luo'\nsave it's.luo"]);
    assert!(["a; b.luo", "it's.luo"].iter().all(|name| directory.path().join(name).exists()));
}

#[test]
fn everything_fits_the_screen() {
    let mut bench = Workbench::default();
    bench.run(SORTS).unwrap();
    let questions = "mean quick, simple, quick - simple, quick / simple 1..60\nmean quick 300\ncount Perm 500\ndistribution quick 20
        compare quick, simple\nplot distribution quick 8\nasympt quick digits 25\nequations quick\nlist\nlimits\nhelp\nhelp gf\nexamples";
    let answers = bench.run(questions).unwrap();
    let error = bench
        .run("mean quick, quick, quick, quick, quick, quick, quick, quick, quick, quick, quick 1..2 step")
        .unwrap_err();
    for columns in [50, 80] {
        for text in answers.iter().map(|answer| answer.screen(columns, 24, false)).chain([error.screen(columns, false)])
        {
            assert!(text.lines().all(|line| line.chars().count() < columns), "{columns}:\n{text}");
        }
    }
    // The mode of this law is among the rows, and its worst case, 440, is not.
    let law = answers[3].screen(80, 24, false);
    assert!(law.contains("higher values") && !law.contains("\n          440 ") && law.contains(" 0.0"), "{law}");
}

#[test]
fn tab_offers_what_can_come_next() {
    let next = |line: &str| luo::text::complete(line, &["quick".into()]).unwrap().1.join(" ");
    assert_eq!(next("mean "), "quick");
    assert_eq!(next("mean quick "), "in n");
    assert_eq!(next("mean quick 1..9 "), "approx as digits step to with");
    assert_eq!(next("draw T 5 by re"), "recursion rejection relaxed");
    assert_eq!(next("asympt quick t"), "terms to");
    assert_eq!(next("plot v"), "variance");
}

#[cfg(target_os = "linux")]
#[test]
fn it_runs_in_little_address_space() {
    let script = format!("ulimit -v 250000; '{}' run -e 'count 1/(1 - 2z) 10'", env!("CARGO_BIN_EXE_luo"));
    let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1024"), "{output:?}");
}
