//! The token that every long loop consults.

use crate::limits::{Cost, Limits};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

/// Why a computation ended without its answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    /// The work is past a fixed limit. The text says which.
    #[error("{0}")]
    Limit(String),
    /// The work was not started, since it would pass a limit that this flag raises.
    #[error("{excess}; try {instead}, or a larger `{flag}`")]
    Costly { excess: String, instead: &'static str, flag: &'static str },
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

/// Shared between a computation, which polls it and reports to it, and whoever watches that computation.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<State>);

/// Who has asked for a stop.
const USER: u8 = 1;
const WATCHDOG: u8 = 2;

#[derive(Debug, Default)]
struct State {
    limits: Limits,
    stops: AtomicU8,
    /// How many other pieces of work share the time limit with the one in hand.
    sharers: AtomicU64,
    done: AtomicU64,
    total: AtomicU64,
}

/// While it lives, a piece of work may take only a part of the time limit.
pub struct Share {
    budget: Budget,
    before: u64,
}

impl Drop for Share {
    fn drop(&mut self) {
        self.budget.0.sharers.store(self.before, Relaxed);
    }
}

impl Budget {
    pub fn within(limits: Limits) -> Self {
        Self(Arc::new(State { limits, ..State::default() }))
    }

    pub fn limits(&self) -> Limits {
        self.0.limits
    }

    /// Divides the time limit among so many pieces of work, unless it is already divided among more.
    #[must_use]
    pub fn share(&self, pieces: usize) -> Share {
        Share { budget: self.clone(), before: self.0.sharers.fetch_max(pieces.saturating_sub(1) as u64, Relaxed) }
    }

    /// Refuses work whose forecast is past the limits. `what` names the work, and `instead` something cheaper.
    pub fn afford(&self, cost: Cost, what: impl std::fmt::Display, instead: &'static str) -> Result<(), Stop> {
        match self.0.limits.excess(cost, self.0.sharers.load(Relaxed) + 1) {
            Some((excess, flag)) => Err(Stop::Costly { excess: format!("{what} would take {excess}"), instead, flag }),
            None => Ok(()),
        }
    }

    /// Asks the computation to stop. Safe to call from a signal handler's thread.
    pub fn interrupt(&self) {
        self.0.stops.fetch_or(USER, Relaxed);
    }

    /// Like `interrupt`, for a watchdog. `release` takes it back, and leaves any request of the user's.
    pub fn halt(&self) {
        self.0.stops.fetch_or(WATCHDOG, Relaxed);
    }

    pub fn release(&self) {
        self.0.stops.fetch_and(USER, Relaxed);
    }

    /// Makes the token ready for the next input.
    pub fn reset(&self) {
        self.0.stops.store(0, Relaxed);
        self.begin(0);
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.0.stops.load(Relaxed) != 0 { Err(Stop::Interrupted) } else { Ok(()) }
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
