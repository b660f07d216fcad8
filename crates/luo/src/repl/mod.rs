//! The prompt.

mod completion;
mod highlight;

pub(crate) use highlight::highlighted;

use crate::workbench::{Mode, Workbench};
use completion::Helper;
use luo_parser::Inputs;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use std::path::PathBuf;

const HISTORY_LENGTH: usize = 5000;

/// Where luo keeps what lasts between runs.
fn state_directory() -> Option<PathBuf> {
    let directory = dirs::state_dir().or_else(dirs::data_local_dir)?.join("luo");
    std::fs::create_dir_all(&directory).ok().map(|()| directory)
}

fn is_incomplete(text: &str) -> bool {
    Inputs::new(text, 0).last().is_some_and(|last| last.is_err_and(|error| error.incomplete))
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
    let history = state_directory().map(|directory| directory.join("history"));
    history.as_ref().map(|path| editor.load_history(path));
    bench.console().print(&format!("luo {}: type `help`, or `examples`. Ctrl-D leaves.\n", env!("CARGO_PKG_VERSION")));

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
            Err(_) => break,
        }
        if !is_incomplete(&pending) {
            let _ = editor.add_history_entry(pending.trim_end());
            history.as_ref().map(|path| editor.append_history(path));
            bench.resume();
            bench.run_text("input", &std::mem::take(&mut pending), Mode { keep_going: true, ..Mode::default() });
        }
    }
    true
}
