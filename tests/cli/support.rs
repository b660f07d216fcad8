//! Runs the program.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) const TREES: &str = "type Tree = leaf | node(Tree, Tree);  leaf = atom(0);  node = atom(1);
procedure left(t : Tree);  case t of node(l, r) : begin step; left(l) end end;
measure step : 1;";

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a directory of the project that have this extension, in order.
pub(crate) fn files(directory: &str, extension: &str) -> Vec<PathBuf> {
    let all = std::fs::read_dir(root().join(directory)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = all.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

pub(crate) fn luo_in(directory: &Path, arguments: &[&str]) -> Ran {
    let output = Command::new(env!("CARGO_BIN_EXE_luo")).args(arguments).current_dir(directory).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub(crate) fn luo(arguments: &[&str]) -> Ran {
    luo_in(tempfile::tempdir().unwrap().path(), arguments)
}

/// The JSON answer to the last command.
pub(crate) fn ask(program: &str, command: &str) -> Value {
    let ran = luo(&["run", "--json", "-e", program, "-e", command]);
    serde_json::from_str(ran.out.lines().last().unwrap_or_else(|| panic!("no answer: {}", ran.err))).unwrap()
}

/// The exact values of an answer, with `-` where there is none.
pub(crate) fn values(program: &str, command: &str) -> String {
    let answer = ask(program, command);
    let rows = answer["rows"].as_array().unwrap_or_else(|| panic!("{answer}"));
    rows.iter().map(|row| row["value"].as_str().unwrap_or("-")).collect::<Vec<_>>().join(" ")
}

/// The formula of each class of a derived expansion.
pub(crate) fn formulas(program: &str, command: &str) -> Vec<String> {
    let answer = ask(program, command);
    assert_eq!(answer["status"], "derived", "{answer}");
    answer["classes"].as_array().unwrap().iter().map(|class| class["formula"].as_str().unwrap().to_string()).collect()
}

/// The declarations of a bundled session.
pub(crate) fn example(name: &str) -> String {
    format!("examples {name}")
}

/// The first term of a derived expansion: its coefficient, its growth, and its powers of n and of log n.
pub(crate) fn first_term(program: &str, command: &str) -> String {
    let answer = ask(program, command);
    assert_eq!(answer["status"], "derived", "{answer}");
    let class = answer["classes"].as_array().unwrap().iter().find(|class| class["formula"] != "0").unwrap();
    ["coefficient", "growth", "n_power", "log_power"].map(|field| class["terms"][0][field].as_str().unwrap()).join(" ")
}

/// The relative error of a derived expansion, which the command asks for with `at`.
pub(crate) fn error_at(program: &str, command: &str) -> f64 {
    let answer = ask(program, command);
    assert_eq!(answer["status"], "derived", "{answer}");
    answer["at"][0]["relative_error"].as_str().unwrap_or_else(|| panic!("{answer}")).parse().unwrap()
}
