//! The real prompt, through a pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};
use std::path::Path;

fn start(home: &Path) -> PtySession {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_luo"));
    command.current_dir(home).env("HOME", home).env("XDG_STATE_HOME", home).env("TERM", "xterm").env("NO_COLOR", "1");
    let mut repl = spawn_command(command, Some(30_000)).unwrap();
    repl.exp_string("luo> ").unwrap();
    repl
}

/// Types keys, and waits for some text and then for the next prompt.
fn enter(repl: &mut PtySession, keys: &str, expected: &str) {
    repl.send(&format!("{keys}\r")).unwrap();
    repl.flush().unwrap();
    repl.exp_string(expected).unwrap();
    if !expected.ends_with("> ") {
        repl.exp_string("luo> ").unwrap();
    }
}

#[test]
fn ctrl_c_stops_a_long_computation_and_leaves_the_session_sound() {
    let home = tempfile::tempdir().unwrap();
    let mut repl = start(home.path());
    enter(&mut repl, "type Rooted =", "...> ");
    enter(&mut repl, "  z multiset(Rooted);  z = atom(1);", "luo> ");
    repl.send("count Rooted 300000\r").unwrap();
    repl.flush().unwrap();
    repl.exp_regex(r"\d+%.*Ctrl-C stops").unwrap();
    repl.send_control('c').unwrap();
    repl.exp_string("interrupted").unwrap();
    repl.exp_string("luo> ").unwrap();
    enter(&mut repl, "count Rooted 30", "354426847597");
    enter(&mut repl, "count Rooted 3000", "digits)");
    repl.send_control('d').unwrap();
    repl.exp_eof().unwrap();
}

#[test]
fn completion_and_history_that_lasts() {
    let home = tempfile::tempdir().unwrap();
    let mut repl = start(home.path());
    enter(&mut repl, "type Binary = epsilon | z Binary Binary;  z = atom(1);", "luo> ");
    enter(&mut repl, "coe\t Bin\t 10..10", "16796");
    enter(&mut repl, "coeffs Binary 100", "`full` shows all");
    enter(&mut repl, "full", "1978261657756160653623774456");
    repl.send_control('d').unwrap();
    repl.exp_eof().unwrap();

    let mut again = start(home.path());
    enter(&mut again, "\x1b[A\x1b[A", "`Binary` is not defined");
}

#[test]
fn lines_typed_ahead_are_all_run() {
    let home = tempfile::tempdir().unwrap();
    let mut repl = start(home.path());
    enter(&mut repl, "type W = sequence(a | a);\ra = atom(1);\rcount W 20", "1048576");
}
