//! The token that every long loop consults.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Why a computation ended without its answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    /// The work is past a stated limit. The text says which, and what to try instead.
    #[error("{0}")]
    Limit(String),
    /// The method does not apply to this input. The text says why.
    #[error("{0}")]
    Unsupported(String),
}

/// How far the current stretch of work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
}

/// The limits that a user may raise.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes for the residues of one answer. The series modulo one batch of primes may take half as many.
    pub memory: usize,
    /// The most components that the tests of a program may split its inputs into.
    pub states: usize,
    pub listed: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 1 << 30, states: 20_000, listed: 200_000 }
    }
}

/// Shared between a computation, which polls it and reports to it, and whoever watches that computation.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<State>);

#[derive(Debug, Default)]
struct State {
    limits: Limits,
    interrupted: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Budget {
    pub fn within(limits: Limits) -> Self {
        Self(Arc::new(State { limits, ..State::default() }))
    }

    pub fn limits(&self) -> Limits {
        self.0.limits
    }

    /// Asks the computation to stop. Safe to call from a signal handler's thread.
    pub fn interrupt(&self) {
        self.0.interrupted.store(true, Relaxed);
    }

    /// Makes the token ready for the next input.
    pub fn reset(&self) {
        self.0.interrupted.store(false, Relaxed);
        self.begin(0);
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.0.interrupted.load(Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// Starts a stretch of `total` steps; 0 when the length is not known.
    pub fn begin(&self, total: u64) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    #[inline]
    pub fn advance(&self, steps: u64) {
        self.0.done.fetch_add(steps, Relaxed);
    }

    pub fn progress(&self) -> Progress {
        let total = self.0.total.load(Relaxed);
        Progress { done: self.0.done.load(Relaxed).min(total), total }
    }
}
