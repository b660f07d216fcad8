//! Stops a question that outruns its forecast, or that has none, before the system would.

use luo::Control;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(10);
/// A slow or busy machine gets this many times the limit on forecasts.
const GRACE: u64 = 3;

/// The bytes that `ulimit -v` allows, if it is set.
pub(crate) fn address_space() -> Option<usize> {
    #[cfg(target_os = "linux")]
    return rustix::process::getrlimit(rustix::process::Resource::As).current?.try_into().ok();
    #[cfg(not(target_os = "linux"))]
    None
}

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// Time is counted in ticks, so that a suspended process loses none. `foreign` is what a process that is not luo's own
/// held before the question.
fn watch(control: &Control, foreign: Option<usize>, done: &Receiver<()>) {
    let (limits, mut elapsed) = (control.limits(), Duration::ZERO);
    let mut ceiling = foreign.map(|bytes| bytes.saturating_add(limits.memory));
    let seconds = limits.seconds.saturating_mul(GRACE);
    while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        elapsed += TICK;
        let bytes = resident_bytes();
        // Earlier answers are resident too, and must not leave this one no room.
        let ceiling = ceiling.get_or_insert(limits.memory.max(bytes.saturating_add(limits.memory / 4)));
        let (excess, flag) = if bytes > *ceiling {
            let verb = if foreign.is_some() { "saw the process grow by" } else { "needs" };
            (format!("{verb} more than {} MiB", limits.memory >> 20), "--max-memory")
        } else if elapsed.as_secs() >= seconds {
            (format!("has not ended after {seconds} s"), "--max-time")
        } else {
            continue;
        };
        return control.halt(format!("this question {excess}; try a smaller one, or a larger `{flag}`"));
    }
}

/// Runs the work, and halts it if it passes a limit.
pub(crate) fn guard(control: &Control, is_guest: bool, work: &mut dyn FnMut()) {
    let foreign = is_guest.then(resident_bytes);
    let (finished, done) = mpsc::channel();
    std::thread::scope(|scope| {
        // With no thread to spare, the forecasts are the only limit.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || watch(control, foreign, &done));
        work();
        drop(finished);
    });
}
