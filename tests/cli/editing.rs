//! `edit`, `--watch`, and what luo gives to shells and to Jupyter.

use crate::support::{luo, luo_in};
use std::fs::{read_to_string, write};
use std::path::Path;
use std::process::Command;

/// All that luo prints, when the editor is a shell script.
fn with_editor(directory: &Path, script: &str, arguments: &[&str]) -> String {
    write(directory.join("my editor"), script).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_luo"));
    let output = command.args(arguments).current_dir(directory).env("VISUAL", "sh 'my editor'").output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn an_edit_replaces_the_definition_and_is_saved_as_it() {
    let directory = tempfile::tempdir().unwrap();
    let script = r#"cp "$1" seen; echo 'z = atom(2);' > "$1""#;
    let shown = with_editor(directory.path(), script, &["run", "-e", "z = atom(1);\nedit z\ncount z 2\nsave s.luo"]);
    assert!(shown.contains("edited z") && shown.contains("2  1"), "{shown}");
    assert_eq!(read_to_string(directory.path().join("seen")).unwrap(), "z = atom(1);\n");
    assert!(read_to_string(directory.path().join("s.luo")).unwrap().contains("z = atom(1);\nz = atom(2);\ncount"));
}

#[test]
fn a_faulty_edit_changes_nothing_and_is_reopened() {
    let directory = tempfile::tempdir().unwrap();
    let script = r#"if grep -q '(3' "$1"; then echo ');' >> "$1"; else echo 'z = atom(3' > "$1"; fi"#;
    let typed = "z = atom(1);\nedit z\ncount z 1\nedit z\ncount z 3";
    let shown = with_editor(directory.path(), script, &["run", "--keep-going", "-e", typed]);
    assert!(["1  1", "3  1", "reopens your text"].iter().all(|part| shown.contains(part)), "{shown}");
    assert!(with_editor(directory.path(), "exit 3", &["run", "-e", typed]).contains("nothing has changed"));
}

#[test]
fn only_a_trusted_file_starts_the_editor() {
    let directory = tempfile::tempdir().unwrap();
    write(directory.path().join("s.luo"), "z = atom(1);\nedit z").unwrap();
    let starts = |arguments: &[&str]| with_editor(directory.path(), "echo started", arguments).contains("started");
    assert!(!starts(&["replay", "s.luo"]) && !starts(&["replay", "--check", "s.luo"]));
    assert!(!starts(&["export", "s.luo", "-o", "s.html"]) && !starts(&["run", "-e", "load s.luo\nreplay s.luo"]));
    assert!(starts(&["replay", "--trust", "s.luo"]) && starts(&["run", "s.luo"]));
}

#[test]
fn watching_runs_afresh_when_a_file_or_what_it_loads_is_saved() {
    let directory = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| write(directory.path().join(name), text).unwrap();
    save("letters.luo", "L = a | a;  a = atom(1);");
    save("main.luo", "load letters.luo\nW = sequence(L);\ncount W 10");
    let mut command = Command::new(env!("CARGO_BIN_EXE_luo"));
    command.args(["run", "--watch", "main.luo"]).current_dir(directory.path());
    let mut watcher = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
    let mut expect = |text: &str| [text, "waiting"].map(|text| watcher.exp_string(text).unwrap());
    expect("1024");
    save("letters.luo", "L = a | a | a;  a = atom(1);");
    expect("59049");
    save("main.luo", "count W 10");
    expect("`W` is not defined");
    watcher.send_control('c').unwrap();
    watcher.exp_eof().unwrap();
}

#[test]
fn completions_and_the_manual_page_know_the_subcommands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = luo(&["completions", shell]).out;
        assert!(script.contains("export") && script.contains("watch"), "{shell}");
    }
    let page = luo(&["man"]).out;
    assert!(
        [".TH luo 1", "luo kernel install", r"\-\-watch", "asympt"].iter().all(|part| page.contains(part)),
        "{page}"
    );
}

#[test]
fn the_kernel_registers_and_refuses_a_bad_connection_file() {
    let directory = tempfile::tempdir().unwrap();
    assert_eq!(luo_in(directory.path(), &["kernel", "install", "--prefix", "env"]).status, 0);
    let written = read_to_string(directory.path().join("env/share/jupyter/kernels/luo/kernel.json")).unwrap();
    let specification: serde_json::Value = serde_json::from_str(&written).unwrap();
    assert!(Path::new(specification["argv"][0].as_str().unwrap()).is_file());
    for (text, cause) in
        [("{", "line 1"), (r#"{"transport": "ipc"}"#, "must be `tcp`"), (r#"{"key": ""}"#, "no `shell_port`")]
    {
        write(directory.path().join("c.json"), text).unwrap();
        let ran = luo_in(directory.path(), &["kernel", "start", "c.json"]);
        assert!(ran.status == 1 && ran.err.contains(cause), "{}", ran.err);
    }
}
