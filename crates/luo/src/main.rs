//! The `luo` program: the command line, the REPL, and answers as text, JSON and pictures.

mod cli;
mod console;
mod editor;
mod examples;
mod export;
mod fault;
mod files;
mod formats;
mod help;
mod kernel;
mod manual;
mod notation;
mod plot;
mod recovery;
mod render;
mod repl;
mod replay;
mod transcript;
mod watch;
mod watchdog;
mod workbench;

use std::io::Write;
use std::process::ExitCode;

/// Trees are walked by recursion, to a depth that the limits bound. The pages are only reserved.
const STACK_BYTES: usize = 1 << 28;

fn main() -> ExitCode {
    fault::install();
    let run = || {
        let report = |fault: luo_parser::Diagnostic| drop(writeln!(std::io::stderr(), "error: {}", fault.message));
        fault::contain(cli::run).map_err(report) == Ok(true)
    };
    let finished =
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).ok().and_then(|thread| thread.join().ok());
    if finished == Some(true) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
