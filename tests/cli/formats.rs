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
