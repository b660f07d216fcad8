//! The prompt.

mod completion;
mod highlight;

pub(crate) use completion::candidates;
pub(crate) use highlight::highlighted;

use crate::recovery::{self, Journal};
use crate::workbench::{Mode, Workbench};
use crate::{fault, files};
use completion::Helper;
use luo_parser::Inputs;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use std::io::IsTerminal;
use std::path::PathBuf;

const HISTORY_LENGTH: usize = 5000;

/// Whether more lines could complete the last input of a text.
pub(crate) fn is_incomplete(text: &str) -> bool {
    let text = files::normalise(text);
    fault::contain(|| Inputs::new(&text, 0).last().is_some_and(|last| last.is_err_and(|error| error.incomplete)))
        == Ok(true)
}

/// Tells of the work of prompts that ended abruptly, and starts to keep this one's.
fn start_recovery(bench: &mut Workbench, directory: PathBuf) {
    for path in recovery::orphans(&directory) {
        let path = files::shown(&path);
        bench.console().print(&format!(
            "A session ended with unsaved work. To recover it (`load` takes only the definitions):\n  replay \"{path}\"\n"
        ));
    }
    bench.journal = Some(Journal::new(directory));
}

pub(crate) fn run(mut bench: Workbench) -> bool {
    bench.console().set_interactive();
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(HISTORY_LENGTH)
        .map(|config| config.build());
    let mut editor = match config.and_then(Editor::<Helper, FileHistory>::with_config) {
        Ok(editor) => editor,
        Err(error) => {
            bench.console().note(&format!("error: cannot use this terminal: {error}"));
            return false;
        }
    };
    // History is a convenience: the prompt works without it.
    let state = recovery::state_directory().filter(|directory| std::fs::create_dir_all(directory).is_ok());
    let history = state.as_ref().map(|directory| directory.join("history"));
    history.as_ref().map(|path| editor.load_history(path));
    bench.console().print(&format!("luo {}: type `help`, or `examples`. Ctrl-D leaves.\n", env!("CARGO_PKG_VERSION")));
    if let Some(directory) = state {
        start_recovery(&mut bench, directory);
    }

    let mut pending = String::new();
    while !bench.has_ended() {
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
                bench.console().note("error[io]: that line is not UTF-8; set the terminal to UTF-8");
                continue;
            }
            // The terminal has gone, and the journal stays for the next start.
            Err(_) => return true,
        }
        if !is_incomplete(&pending) {
            let _ = editor.add_history_entry(pending.trim_end());
            history.as_ref().map(|path| editor.append_history(path));
            bench.resume();
            bench.run_text("input", &std::mem::take(&mut pending), Mode { keep_going: true, ..Mode::default() });
        }
    }
    if let Some(journal) = bench.journal.take().filter(|_| !bench.console().is_closed()) {
        journal.close();
    }
    true
}
