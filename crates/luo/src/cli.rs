//! The command line.

use crate::console::Console;
use crate::workbench::{Mode, Workbench};
use crate::{files, repl, replay};
use clap::{Args, Parser, Subcommand};
use luo_numbers::Budget;
use std::io::IsTerminal;
use std::path::PathBuf;

/// A workbench for the automatic average-case analysis of algorithms.
///
/// With no command it starts the REPL, or runs its standard input if that is not a terminal.
#[derive(Parser)]
#[command(name = "luo", version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print one JSON object a line, for each command and each failed input
    #[arg(long, global = true)]
    json: bool,
    /// Go on after an input that fails
    #[arg(long, global = true)]
    keep_going: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run files, and then texts, in one session
    Run(Run),
    /// Run saved sessions again
    Replay(Replay),
}

#[derive(Args)]
struct Run {
    /// Files to run; `-` is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Declarations or commands to run after the files
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
}

#[derive(Args)]
struct Replay {
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print a diff and fail where an answer differs from the saved one
    #[arg(long, conflicts_with = "update")]
    check: bool,
    /// Write the new answers into the files
    #[arg(long)]
    update: bool,
}

/// Returns whether every input succeeded.
pub(crate) fn run() -> bool {
    let cli = Cli::parse();
    let budget = Budget::default();
    let token = budget.clone();
    // Without a handler Ctrl-C ends the program, which is the next best thing.
    let _ = ctrlc::set_handler(move || token.interrupt());
    let bench = || Workbench::new(Console::new(cli.json, budget.clone()), budget.clone());
    let mode = Mode { keep_going: cli.keep_going, ..Mode::default() };
    match &cli.command {
        None if std::io::stdin().is_terminal() => repl::run(bench()),
        None => run_all(bench(), &Run { files: Vec::new(), texts: Vec::new() }, mode),
        Some(Command::Run(run)) => run_all(bench(), run, mode),
        Some(Command::Replay(Replay { files, check, update })) => {
            let one = |path: &PathBuf| match check | update {
                true => replay::compare(bench(), path, *update),
                false => bench().run_file(path, Mode { echo: true, ..mode }),
            };
            files.iter().map(one).filter(|succeeded| !succeeded).count() == 0
        }
    }
}

fn run_all(mut bench: Workbench, run: &Run, mode: Mode) -> bool {
    let standard_input = [PathBuf::from(files::STANDARD_INPUT)];
    let files = if run.files.is_empty() && run.texts.is_empty() { &standard_input } else { run.files.as_slice() };
    let mut succeeded = true;
    for index in 0..files.len() + run.texts.len() {
        if bench.has_ended() || !(succeeded || mode.keep_going) {
            break;
        }
        succeeded &= match files.get(index) {
            Some(path) => bench.run_file(path, mode),
            None => bench.run_text("-e", &run.texts[index - files.len()], mode),
        };
    }
    succeeded
}
