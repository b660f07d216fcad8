//! Turns a panic into an error, so that a fault of luo's own costs one answer and not the session.

use luo_parser::{Diagnostic, Kind};
use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, PoisonError};

/// What the last panic said. It may have been on a worker thread.
static LAST: Mutex<String> = Mutex::new(String::new());

/// Keeps panics off the screen until they are reported.
pub(crate) fn install() {
    std::panic::set_hook(Box::new(|panic| {
        *LAST.lock().unwrap_or_else(PoisonError::into_inner) = panic.to_string().replace('\n', " ");
    }));
}

pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    std::panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        let cause = std::mem::take(&mut *LAST.lock().unwrap_or_else(PoisonError::into_inner));
        Diagnostic::new(Kind::Unsupported, format!("internal fault: {}", crate::files::visible(&cause)))
            .help("this is a bug in luo; the definitions are intact")
    })
}
