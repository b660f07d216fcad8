//! Saving, loading and replaying.

use crate::support::{TREES, ask, files, luo, luo_in, values};

#[test]
fn the_bundled_sessions_replay_and_are_all_built_in() {
    let listed = ask("", "examples")["names"].to_string();
    for path in files("sessions", "luo") {
        let ran = luo(&["replay", "--check", path.to_str().unwrap()]);
        assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
        assert!(listed.contains(&format!("\"{}\"", path.file_stem().unwrap().display())), "{path:?} is not built in");
    }
}

#[test]
fn a_saved_session_keeps_inputs_comments_and_answers() {
    let directory = tempfile::tempdir().unwrap();
    let typed =
        "# Words\ntype W = sequence(a | b);  a, b = atom(1);\n\ncount W 3  # eight\ncount Missing 3\nhelp\nsave w.luo";
    luo_in(directory.path(), &["run", "--keep-going", "-e", typed]);
    let path = directory.path().join("w.luo");
    let saved = std::fs::read_to_string(&path).unwrap();
    assert_eq!(
        saved,
        "#! luo session 1\n# Words\ntype W = sequence(a | b);  a, b = atom(1);\n\ncount W 3  # eight\n#> n  number of W\n#> 3  8\n"
    );
    assert_eq!(luo_in(directory.path(), &["replay", "--check", "w.luo"]).status, 0);

    std::fs::write(&path, saved.replace("3  8", "3  9")).unwrap();
    let checked = luo_in(directory.path(), &["replay", "--check", "w.luo"]);
    assert!(checked.status == 1 && checked.out.contains("-#> 3  9\n+#> 3  8"), "{}", checked.out);
    assert_eq!(luo_in(directory.path(), &["replay", "--update", "w.luo"]).status, 0);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), saved);
}

#[test]
fn a_load_stands_or_falls_whole_and_is_saved_as_its_declarations() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name).display().to_string();
    std::fs::write(path("trees.luo"), format!("{TREES}\nmean left 3\n")).unwrap();
    std::fs::write(path("broken.luo"), "leaf = atom(1);\ntype = ;").unwrap();
    let typed = "load trees.luo\nload broken.luo\ncount Tree 3\nundo\nlist\nsave out.luo";
    let ran = luo_in(directory.path(), &["run", "--keep-going", "-e", typed]);
    assert!(
        ran.out.contains("3  5\n") && ran.out.contains("nothing is defined") && !ran.out.contains("mean"),
        "{}",
        ran.out
    );
    assert_eq!(values(&format!("load {}", path("trees.luo")), "mean left 4"), "2");
    std::fs::remove_file(path("trees.luo")).unwrap();
    let replayed = luo_in(directory.path(), &["replay", "--check", "out.luo"]);
    assert_eq!(replayed.status, 0, "{}{}", replayed.out, replayed.err);
}

/// The wording of an answer may change, so only its exact values are compared.
#[test]
fn a_file_of_format_1_opens() {
    let path = crate::support::root().join("tests/fixtures/format-1.luo");
    let (text, directory) = (std::fs::read_to_string(&path).unwrap(), tempfile::tempdir().unwrap());
    let later = path.with_file_name("format-1-comparing.luo");
    let text = text + &std::fs::read_to_string(&later).unwrap();
    for command in luo_parser::COMMANDS {
        assert!(text.lines().any(|line| line.split(' ').next() == Some(command)), "no fixture uses `{command}`");
    }
    let mut luo = std::process::Command::new(env!("CARGO_BIN_EXE_luo"));
    let editor = if cfg!(windows) { "rem" } else { "true" };
    let ran =
        luo.arg("run").arg(&later).arg(&path).env("VISUAL", editor).current_dir(directory.path()).output().unwrap();
    assert_eq!((ran.status.code(), String::from_utf8_lossy(&ran.stderr).as_ref()), (Some(0), ""));
    let out = String::from_utf8_lossy(&ran.stdout);
    assert!(
        ["13/945", "625", "9/5", "(1 - sqrt(1 - 4*z))/(2*z)", "replayed copy.luo"]
            .iter()
            .all(|value| out.contains(value))
    );
}
