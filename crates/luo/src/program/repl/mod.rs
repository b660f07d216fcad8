//! The prompt.

mod completion;

use crate::program::console::Console;
use crate::program::desk::{Desk, View};
use crate::program::files;
use crate::program::recovery::{self, Journal};
use completion::Helper;
use luo::text::{Completeness, completeness};
use luo::{Mode, Script, Workbench};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use std::io::IsTerminal;
use std::path::PathBuf;

const HISTORY_LENGTH: usize = 5000;

/// Tells of the work of prompts that ended abruptly, and starts to keep this one's.
fn start_recovery(desk: &mut Desk<Console>, directory: PathBuf, transcript: &str) {
    for path in recovery::orphans(&directory) {
        let path = files::shown(&path);
        desk.view.print(&format!(
            "A session ended with unsaved work. To recover it (`load` takes only the definitions):\n  replay \"{path}\"\n"
        ));
    }
    desk.journal = Some(Journal::new(directory, transcript));
}

pub(crate) fn run(desk: &mut Desk<Console>) -> bool {
    let mut bench = Workbench::new(desk.control.clone());
    desk.view.interactive = true;
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(HISTORY_LENGTH)
        .map(|config| config.build());
    let mut editor = match config.and_then(Editor::<Helper, FileHistory>::with_config) {
        Ok(editor) => editor,
        Err(error) => {
            desk.view.note(&format!("error: cannot use this terminal: {error}"));
            return false;
        }
    };
    // History is a convenience: the prompt works without it.
    let state = recovery::state_directory().filter(|directory| std::fs::create_dir_all(directory).is_ok());
    let history = state.as_ref().map(|directory| directory.join("history"));
    history.as_ref().map(|path| editor.load_history(path));
    desk.view.print(&format!("luo {}: type `help`, or `examples`. Ctrl-D leaves.\n", env!("CARGO_PKG_VERSION")));
    if let Some(directory) = state {
        start_recovery(desk, directory, &bench.transcript());
    }

    let mut pending = String::new();
    while !desk.view.is_closed() {
        editor.set_helper(Some(Helper::new(bench.names())));
        match editor.readline(if pending.is_empty() { "luo> " } else { "...> " }) {
            Ok(line) if pending.is_empty() && line.trim().is_empty() => continue,
            Ok(line) => pending += &format!("{line}\n"),
            Err(ReadlineError::Interrupted) => {
                // What was typed stays within reach.
                let _ = editor.add_history_entry(std::mem::take(&mut pending).trim_end());
                continue;
            }
            Err(ReadlineError::Eof) if std::io::stdin().is_terminal() => break,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                desk.view.note("error[io]: that line is not UTF-8; set the terminal to UTF-8");
                continue;
            }
            // The terminal has gone, and the journal stays for the next start.
            Err(_) => return true,
        }
        if completeness(&pending) != Completeness::Incomplete {
            let _ = editor.add_history_entry(pending.trim_end());
            history.as_ref().map(|path| editor.append_history(path));
            desk.control.resume();
            if bench.run_with(&Script::new("input", std::mem::take(&mut pending)), Mode::Prompt, true, desk).quit {
                break;
            }
        }
    }
    if let Some(journal) = desk.journal.take().filter(|_| !desk.view.is_closed()) {
        journal.close();
    }
    true
}
