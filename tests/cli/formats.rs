//! `as FORMAT`, and `to FILE` where the name implies one. `.ci/run` also gives the texts to SymPy and pdflatex.

use crate::support::{TREES, ask, luo, luo_in};

fn text(program: &str, command: &str) -> String {
    let answer = ask(program, command);
    answer["text"].as_str().unwrap_or_else(|| panic!("{answer}")).into()
}

#[test]
fn equations_in_each_notation() {
    let rooted = "type D = z multiset(D);  z = atom(1);";
    for (format, expected) in [
        ("latex", r"D(z) &= z\,\exp\left(\sum_{k \ge 1} \frac{D(z^{k})}{k}\right)"),
        ("SymPy", "Eq(D(z), z*exp(Sum(D(z**k)/k, (k, 1, oo))))"),
        ("sage", "D(z) == z*exp(sum(D(z^k)/k, k, 1, oo, hold=True))"),
        // In Maple, `D` is the derivative.
        ("maple", "D_2(z) = z*exp(Sum(D_2(z^k)/k, k = 1..infinity))"),
    ] {
        let text = text(rooted, &format!("equations D as {format}"));
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_type_named_as_a_function_stays_a_series() {
    let text = text("type exp = z sequence(exp);  z = atom(1);", "equations exp as sympy");
    assert!(text.contains("exp_2 = Function(\"exp_2\")") && text.contains("Eq(exp_2(z), z/(1 - exp_2(z)))"), "{text}");
}

#[test]
fn tables_as_csv_and_b_files() {
    assert_eq!(text(TREES, "mean left 2..3 as csv"), "n,mean cost of left,decimal\n2,3/2,1.5\n3,9/5,1.8\n");
    assert_eq!(text(TREES, "coeffs Tree 3 as bfile"), "0 1\n1 1\n2 2\n3 5\n");
    let words = "const M = 1;  type W = sequence(a, card <= M);  a = atom(1);";
    assert_eq!(text(words, "count W 2 as csv with M = 1..2"), "with,n,number of W\nM = 1,2,0\nM = 2,2,1\n");
}

#[test]
fn the_name_of_a_file_implies_a_format_unless_one_is_given() {
    let directory = tempfile::tempdir().unwrap();
    let commands = "count Tree 3 to a.CSV\ncount Tree 3 to b000108.txt\ncount Tree 3 to my values.csv as bfile\n\
        count Tree 3 as csv to c.txt\ncount Tree 3 to plain.txt";
    let ran = luo_in(directory.path(), &["run", "-e", TREES, "-e", commands]);
    assert_eq!(ran.status, 0, "{}", ran.err);
    let read = |name| std::fs::read_to_string(directory.path().join(name)).unwrap();
    assert_eq!(["a.CSV", "c.txt"].map(read), ["n,number of Tree\n3,5\n"; 2]);
    assert_eq!(["b000108.txt", "my values.csv"].map(read), ["3 5\n"; 2]);
    assert_eq!(read("plain.txt"), "n  number of Tree\n3  5\n");
}

#[test]
fn a_format_that_does_not_fit_says_why() {
    for (command, expected) in [
        ("count Tree 3 as latx", "did you mean `latex`?"),
        ("count Tree 3 as", "expected a format"),
        ("mean left 1..3 as bfile", "the value at 2 is 3/2"),
        ("equations Tree as csv", "no table"),
        ("analyze left as csv", "different columns"),
    ] {
        let ran = luo(&["run", "-e", TREES, "-e", command]);
        assert!(ran.status == 1 && ran.err.contains(expected) && ran.err.contains("-e:1:"), "{command}: {}", ran.err);
    }
}

#[test]
fn a_formatted_answer_is_saved() {
    let directory = tempfile::tempdir().unwrap();
    luo_in(directory.path(), &["run", "-e", TREES, "-e", "count Tree 3 as bfile\nsave s.luo"]);
    assert!(std::fs::read_to_string(directory.path().join("s.luo")).unwrap().ends_with("as bfile\n#> 3 5\n"));
}

#[test]
fn a_rounded_number_never_leaves_as_an_exact_one() {
    let (large, rough) = ("gf f = pi*10^14;", "equivalent pi/(1-z)^2 digits 1 terms 1");
    for (program, command, expected) in [
        (large, "count f 0 as sympy", "[0, Float(\"314159265358979.\")]"),
        (large, "count f 0 as csv", "0,314159265358979.\n"),
        ("", &format!("{rough} as maple"), "expansion := 3.*n;"),
        ("", &format!("{rough} as sage"), "expansion_exact = pi*n\n"),
        (TREES, "count Tree 5 approx as bfile", "5 42\n"),
    ] {
        assert!(text(program, command).contains(expected), "{}", text(program, command));
    }
    for (program, command) in [
        (large, "count f 0"),
        ("gf f = 1 + pi/10^40;", "count f 0"),
        (TREES, "count Tree 29 approx"),
        (TREES, "simulate left 1 times 5"),
        (TREES, "distribution left 1"),
        (TREES, "asympt Tree at 5"),
    ] {
        assert_eq!(ask(program, &format!("{command} as bfile"))["error"]["kind"], "unsupported", "{command}");
    }
}

#[test]
fn a_name_is_never_taken_for_a_constant_or_a_built_in() {
    let priced = format!("{TREES} measure step : pi + 2*euler_gamma;");
    let script = text(&priced, "mean left 1 as sympy");
    assert!(script.contains("[1, 2*euler_gamma_2 + pi_2]") && script.contains("pi_2 = Symbol"), "{script}");
    assert!(text(&priced, "equations left as latex").contains(r"\mathrm{pi}"));
    assert_eq!(ask(&priced, "asympt left terms 1")["classes"][0]["formula"], "6*price_euler_gamma + 3*price_pi");
    let script = text("type String = sequence(Re);  Re = z | z Re;  z = atom(1);", "equations String as maple");
    assert!(script.contains("String_2(z) = 1/(1 - Re_2(z))"), "{script}");
}

#[test]
fn recognised_constants_stand_in_the_expansion() {
    let command = "equivalent (1 - exp(-z))/(1 - z)";
    let shown = luo(&["run", "-e", command]).out;
    assert!(
        shown.contains(") = 1 - exp(-1) + exponentially") && shown.contains("\n  = 0.632120558828558 + "),
        "{shown}"
    );
    assert!(text("", &format!("{command} as latex")).contains(r"1 - \mathrm{e}^{-1}"));
    let class = &ask("", command)["classes"][0];
    assert!(class["exact"] == "1 - exp(-1)" && class["terms"][0]["coefficient"] == "0.632120558828558", "{class}");
}

#[test]
fn a_saddle_point_answer_is_short_and_its_json_stands_alone() {
    let blocks = "type P = set(mark[u] set(a, card >= 1));  a = Latom(1);";
    let shown = luo(&["run", "-e", blocks, "-e", "asympt variance u in P"]).out;
    assert!(shown.lines().count() < 10 && shown.contains("\n  ~ n/log(n)^2\n"), "{shown}");
    assert!(luo(&["run", "-e", blocks, "-e", "asympt P"]).out.contains("\nand A = "));
    assert!(!ask(blocks, "asympt P")["classes"][0]["formula"].as_str().unwrap().contains('A'));
}

#[test]
fn wide_letters_keep_a_table_aligned() {
    assert_eq!(
        luo(&["run", "-e", "type abcde = atom(1);  树 = abcde;", "-e", "list"]).out,
        "abcde  type\n树     type\n"
    );
}

const QUICK: &str = "procedure quick(n : integer);
    if n > 1 then begin charge n - 1; k ~ uniform(1, n); quick(k - 1); quick(n - k) end;";

#[test]
fn a_plot_with_remarks_is_still_a_table_of_points() {
    assert!(text(QUICK, "plot quick 1..3 as csv").ends_with("\nquick,1,0\nquick,2,1\nquick,3,2.6666666666666665\n"));
}

#[test]
fn pgfplots_gets_every_digit() {
    assert!(text(QUICK, "plot quick 1..3 as latex").contains("(3e0,2.6666666666666665e0)"));
    // It could not tell these values apart, so it is given their distances from 10^9.
    let close = text("seq a(n) = 10^9 + n;", "plot a 1..5 as latex");
    assert!(close.contains("(5e0,5e0) % (5e0,1.000000005e9)") && close.contains("$-$ 1000000000.0}"), "{close}");
}

#[test]
fn a_script_keeps_the_meaning_of_ranges_and_binomials() {
    let program = "seq a(n) = sum(binomial(n - 4, k), k = 3..n) + sum(binomial(n, j), j = 0..n/2);";
    for (format, expected) in [
        ("sympy", ["Sum(choose(n - 4, k), (k, 3, Max(n, 2)))", "Sum(binomial(n, j), (j, 0, floor(n/2)))"]),
        ("sage", ["sum(choose(n - 4, k), k, 3, max_symbolic(n, 2), hold=True)", "choose = function("]),
        ("maple", ["Sum(choose(n - 4, k), k = 3..max(n, 2))", "choose := "]),
    ] {
        let script = text(program, &format!("equations a as {format}"));
        assert!(expected.iter().all(|part| script.contains(part)), "{script}");
    }
}

#[test]
fn a_script_names_each_value_for_what_it_is() {
    let law = text(TREES, "asympt distribution left as maple");
    assert!(law.contains("\nmean := 3;") && law.contains("\nvariance := 4;") && !law.contains("\nexpansion"), "{law}");
    let height = "function height(t : Tree) : number;
        case t of leaf : 0; node(l, r) : 1 + max(height(l), height(r)) end;";
    let mean = text(&format!("{TREES} {height}"), "asympt height as maple");
    assert!(mean.contains("expansion_little_o := ") && !mean.contains("expansion_error"), "{mean}");
}
