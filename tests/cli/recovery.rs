//! Unsaved work and history, when prompts end abruptly or run side by side.

use crate::support::luo;
use rexpect::session::{PtySession, spawn_command};
use std::path::Path;

/// A prompt, and the file that it offers to recover.
fn start(home: &Path) -> (PtySession, Vec<String>) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_luo"));
    command.current_dir(home).env("HOME", home).env("XDG_STATE_HOME", home).env("TERM", "xterm").env("NO_COLOR", "1");
    let mut repl = spawn_command(command, Some(60_000)).unwrap();
    let greeting = repl.exp_string("luo> ").unwrap();
    (repl, greeting.split('"').skip(1).step_by(2).map(String::from).collect())
}

/// Types a line, and waits for its answer and the next prompt.
fn enter(repl: &mut PtySession, line: &str, expected: &str) {
    repl.send(&format!("{line}\r")).unwrap();
    repl.flush().unwrap();
    repl.exp_string(expected).unwrap();
    repl.exp_string("luo> ").unwrap();
}

fn kill(mut repl: PtySession) {
    repl.process_mut().kill(rexpect::process::Signal::SIGKILL).unwrap();
}

#[test]
fn only_the_work_of_a_prompt_that_died_is_offered_and_only_once() {
    let home = tempfile::tempdir().unwrap();
    let (mut first, _) = start(home.path());
    enter(&mut first, "one = atom(1); count one 1", "number of one");
    let (mut second, offered) = start(home.path());
    assert!(offered.is_empty());
    enter(&mut second, "two = atom(2); count two 2", "number of two");
    enter(&mut first, "three = atom(3); count three 3", "number of three");
    kill(first);

    let (_third, offered) = start(home.path());
    let [file] = &offered[..] else { panic!("{offered:?}") };
    assert_eq!(luo(&["replay", "--check", file]).status, 0);
    assert!(luo(&["run", "-e", &format!("load \"{file}\"\nlist")]).out.ends_with("one    type\nthree  type\n"));

    second.send_control('d').unwrap();
    second.exp_eof().unwrap();
    assert!(start(home.path()).1.is_empty());
    let state = Path::new(file).parent().unwrap();
    assert!(std::fs::read_to_string(state.join("last-session.luo")).unwrap().contains("two = atom(2);"));
    let history = std::fs::read_to_string(state.join("history")).unwrap();
    assert!(["one =", "two =", "three ="].iter().all(|line| history.matches(line).count() == 1), "{history}");
}

#[test]
fn saved_work_is_not_offered_until_there_is_more() {
    let home = tempfile::tempdir().unwrap();
    let (mut repl, _) = start(home.path());
    enter(&mut repl, "one = atom(1); save a.luo", "saved a.luo");
    kill(repl);
    let (mut repl, offered) = start(home.path());
    assert!(offered.is_empty());
    enter(&mut repl, "one = atom(1); save b.luo", "saved b.luo");
    enter(&mut repl, "count one 1", "number of one");
    kill(repl);
    assert!(std::fs::read_to_string(&start(home.path()).1[0]).unwrap().contains("one = atom(1);"));
}

#[test]
fn recovery_does_not_write_the_files_of_the_session_again() {
    let home = tempfile::tempdir().unwrap();
    let (mut first, _) = start(home.path());
    enter(&mut first, "one = atom(1); count one 1 to ~/.one.csv", "one.csv");
    enter(&mut first, "two = atom(2); count two 2", "number of two");
    kill(first);
    std::fs::remove_file(home.path().join(".one.csv")).unwrap();
    let (mut second, offered) = start(home.path());
    enter(&mut second, &format!("replay \"{}\"", offered[0]), "replayed");
    enter(&mut second, "count two 2", "number of two");
    assert!(!home.path().join(".one.csv").exists());
}
