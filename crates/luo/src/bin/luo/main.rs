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
    let stack = watchdog::address_space().map_or(STACK_BYTES, |bytes| STACK_BYTES.min(bytes / 8));
    match std::thread::Builder::new().stack_size(stack).spawn(cli::run).map(|thread| thread.join()) {
        Ok(Ok(true)) => ExitCode::SUCCESS,
        Ok(Ok(false)) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error[limit]: luo has too little memory to start: {}", error.kind());
            ExitCode::FAILURE
        }
        _ => {
            let _ = writeln!(std::io::stderr(), "error: internal fault; RUST_BACKTRACE=1 shows its place");
            ExitCode::FAILURE
        }
    }
}
