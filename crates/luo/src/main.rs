//! The `luo` program: the command line, the REPL, and answers as text, JSON and pictures.

mod cli;
mod console;
mod editor;
mod examples;
mod files;
mod help;
mod plot;
mod render;
mod repl;
mod replay;
mod transcript;
mod workbench;

use std::process::ExitCode;

/// Trees are walked by recursion, to a depth that the limits bound. The pages are only reserved.
const STACK_BYTES: usize = 1 << 29;

fn main() -> ExitCode {
    let finished =
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(cli::run).ok().and_then(|thread| thread.join().ok());
    if finished == Some(true) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
