//! Stops a question that outruns its forecast, or that has none, before the system would.

use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(10);
/// A slow or busy machine gets this many times the limit on forecasts.
const GRACE: u64 = 3;

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// Says why it halted the work, if it did. Time is counted in ticks, so that a suspended process loses none.
fn watch(budget: &Budget, done: &Receiver<()>) -> Option<String> {
    let (limits, mut ceiling, mut elapsed) = (budget.limits(), None, Duration::ZERO);
    let seconds = limits.seconds.saturating_mul(GRACE);
    while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        elapsed += TICK;
        let bytes = resident_bytes();
        // Earlier answers are resident too, and must not leave this one no room.
        let ceiling = ceiling.get_or_insert(limits.memory.max(bytes.saturating_add(limits.memory / 4)));
        let (excess, flag) = if bytes > *ceiling {
            (format!("needs more than {} MiB", limits.memory >> 20), "--max-memory")
        } else if elapsed.as_secs() >= seconds {
            (format!("has not ended after {seconds} s"), "--max-time")
        } else {
            continue;
        };
        budget.halt();
        return Some(format!("this question {excess}; try a smaller one, or a larger `{flag}`"));
    }
    None
}

/// The result of the work, or a `limit` error if it was halted.
pub(crate) fn guard<T>(budget: &Budget, work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    let (finished, done) = mpsc::channel();
    let (result, excess) = std::thread::scope(|scope| {
        let watcher = std::thread::Builder::new().spawn_scoped(scope, move || watch(budget, &done));
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        drop(finished);
        (result, watcher.ok().and_then(|watcher| watcher.join().ok()).flatten())
    });
    budget.release();
    match (result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)), excess) {
        (Err(error), Some(excess)) if error.kind == Kind::Interrupted => Err(Diagnostic::new(Kind::Limit, excess)),
        (result, _) => result,
    }
}
