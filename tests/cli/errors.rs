//! One small file, and one snapshot, for each error and warning.

use crate::support::{files, luo_in, root};

#[test]
fn each_faulty_file_gets_its_message() {
    for path in files("tests/errors", "luo") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let ran = luo_in(&root().join("tests/errors"), &["run", name]);
        // The name of the file starts with the kind of error.
        let kind = name.split('.').next().unwrap();
        assert_eq!(ran.status, i32::from(kind != "warning"), "{name}");
        assert!(
            ran.err.contains(&if kind == "warning" { "warning: ".into() } else { format!("error[{kind}]") }),
            "{name}: {}",
            ran.err
        );
        insta::with_settings!({ snapshot_path => "../errors", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name.trim_end_matches(".luo"), ran.err);
        });
    }
}

#[test]
fn a_json_error_has_its_place() {
    let error = &crate::support::ask("type Tree = atom(1);", "\n  coeffs Trée 3")["error"];
    assert_eq!((&error["kind"], &error["line"], &error["column"]), (&"name".into(), &2.into(), &10.into()));
}

#[test]
fn a_limit_can_be_moved() {
    let status = |flags: &[&str], question: &str| {
        crate::support::luo(&[&["run", "-e", crate::support::TREES, "-e", question], flags].concat()).status
    };
    for (flag, question) in [("--max-listed=41", "all Tree 5"), ("--max-memory=1", "mean left 1..1900")] {
        assert_eq!([status(&[], question), status(&[flag], question)], [0, 1], "{flag}");
    }
}

#[test]
fn an_arm_is_unreachable_only_if_no_input_gets_to_it() {
    let types = "type a, b = atom(1);  W = sequence(a | b);  T = a | b T T;";
    for (heading, arms, is_warned) in [
        ("w : W", "() : nil; (a, r) : nil; (b, r) : nil; otherwise : nil", true),
        ("w : W", "() : nil; (a, r) : nil; (b, x, r) : nil; otherwise : nil", false),
        ("w : W", "(x, r) : nil; (a, b, r) : nil", true),
        ("w : T", "a : nil; (k, a, r) : nil; (k, (m, s, t), r) : nil; (k, l, a) : nil", true),
        ("w : T", "(k, a, r) : nil; (k, l, a) : nil; (k, l, r) : nil; other : nil", false),
    ] {
        let ran = crate::support::luo(&[
            "run",
            "-e",
            &format!("{types} procedure p({heading}); case w of {arms} end;"),
            "-e",
            "mean p 3",
        ]);
        assert_eq!((ran.status, ran.err.contains("never reached")), (0, is_warned), "{arms}: {}", ran.err);
    }
}
