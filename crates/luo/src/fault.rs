//! Keeps a fault of luo's own from costing more than one answer.

use crate::normalise::visible;
use luo_parser::{Diagnostic, Kind};
use std::panic::AssertUnwindSafe;

/// Runs the work on a stack that is large enough, whatever that of the caller's thread.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    /// Trees are walked by recursion, to a depth that the limits bound. The pages are only reserved.
    const STACK_BYTES: usize = 1 << 28;
    /// That much, or less where addresses are scarce, as under `ulimit -v`.
    static STACK: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| {
        let is_spare = |bytes: &usize| std::hint::black_box(Vec::<u8>::new()).try_reserve_exact(3 * bytes).is_ok();
        (0..6).map(|halvings| STACK_BYTES >> halvings).find(is_spare).unwrap_or(0)
    });
    stacker::maybe_grow(*STACK / 2, *STACK, work)
}

/// A browser chooses the stack.
#[cfg(target_family = "wasm")]
pub(crate) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Turns a panic into an error.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    std::panic::catch_unwind(AssertUnwindSafe(|| with_deep_stack(work))).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Diagnostic::new(
            Kind::Unsupported,
            format!("internal fault: {}", visible(&cause.unwrap_or_default().replace('\n', " "))),
        )
        .help("this is a bug in luo; the definitions are intact")
    })
}
