//! The `luo` program: the command line, the prompt, files and the Jupyter kernel, all on top of the library.
//!
//! It is here so that the Python package can carry it too, and is no part of the stable interface.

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

use desk::{Desk, View};
use luo::{Control, Event, Host};
use std::ffi::OsString;
use std::io::Write;

/// With this much, the library needs no stack of its own for each input. The pages are only reserved.
const STACK_BYTES: usize = 1 << 28;

struct Listener<F>(F);

impl<F: FnMut(Event)> View for Listener<F> {
    const HAS_TERMINAL: bool = false;
    const IS_GUEST: bool = true;

    fn show(&mut self, event: Event) {
        self.0(event);
    }
}

/// A host with the program's files, seeds and watchdog, and no terminal, for use in another program's process.
pub fn host(control: Control, show: impl FnMut(Event)) -> impl Host {
    Desk::new(Listener(show), control, false)
}

/// Runs a command line, and returns whether it succeeded. `launcher` is how Jupyter can start this program again.
pub fn run(arguments: Vec<OsString>, launcher: Vec<String>) -> bool {
    // The library reports a panic as an error. Its place in the source is for those who ask for it.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let stack = watchdog::address_space().map_or(STACK_BYTES, |bytes| STACK_BYTES.min(bytes / 8));
    match std::thread::Builder::new()
        .stack_size(stack)
        .spawn(move || cli::run(arguments, &launcher))
        .map(|thread| thread.join())
    {
        Ok(Ok(succeeded)) => succeeded,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error[limit]: luo has too little memory to start: {}", error.kind());
            false
        }
        _ => {
            let _ = writeln!(std::io::stderr(), "error: internal fault; RUST_BACKTRACE=1 shows its place");
            false
        }
    }
}
