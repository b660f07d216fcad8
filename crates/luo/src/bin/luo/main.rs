//! The `luo` program: the command line, the prompt, files and the Jupyter kernel, all on top of the library.

mod editor;
mod files;
mod highlight;
mod recovery;
mod watchdog;

mod desk;

mod console;

#[cfg(feature = "kernel")]
mod kernel;
mod manual;
mod repl;
mod replay;
mod watch;

mod cli;

use std::io::Write;
use std::process::ExitCode;

/// With this much, the library needs no stack of its own for each input. The pages are only reserved.
const STACK_BYTES: usize = 1 << 28;

fn main() -> ExitCode {
    // The library reports a panic as an error. Its place in the source is for those who ask for it.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(cli::run).map(|thread| thread.join()) {
        Ok(Ok(true)) => ExitCode::SUCCESS,
        Ok(Ok(false)) => ExitCode::FAILURE,
        _ => {
            let _ = writeln!(std::io::stderr(), "error: internal fault; RUST_BACKTRACE=1 shows its place");
            ExitCode::FAILURE
        }
    }
}
