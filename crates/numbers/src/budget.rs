//! The token that every long loop consults.

use crate::limits::{Cost, Limits};
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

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
    /// The steps that are done.
    pub done: u64,
    /// The steps in all; 0 if that is not known.
    pub total: u64,
}

/// Shared between a computation, which polls it and reports to it, and whoever watches that computation.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Ledger>);

/// Who has asked for a stop.
const USER: u8 = 1;
const WATCHDOG: u8 = 2;
/// No stop, but a reason to leave the fast path of `check`.
const OBSERVED: u8 = 4;

/// An observer hears one check in this many.
const CHECKS_PER_CALL: u64 = 32;

struct Observer(Box<dyn Fn(&Budget) + Send + Sync>);

impl std::fmt::Debug for Observer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Observer")
    }
}

#[derive(Debug, Default)]
struct Ledger {
    limits: Mutex<Limits>,
    stops: AtomicU8,
    /// Why the watchdog stopped the work.
    excess: Mutex<Option<String>>,
    observer: Option<Observer>,
    checks: AtomicU64,
    /// How many other pieces of work share the time limit with the one in hand: the greatest of the live shares.
    sharers: AtomicU64,
    shares: Mutex<Vec<u64>>,
    done: AtomicU64,
    total: AtomicU64,
}

/// While it lives, a piece of work may take only a part of the time limit.
pub struct Share {
    budget: Budget,
    others: u64,
}

impl Drop for Share {
    fn drop(&mut self) {
        let mut shares = self.budget.0.shares.lock().unwrap_or_else(PoisonError::into_inner);
        let own = shares.iter().rposition(|others| *others == self.others).expect("a share is listed while it lives");
        shares.remove(own);
        self.budget.0.sharers.store(shares.iter().copied().max().unwrap_or(0), Relaxed);
    }
}

impl Budget {
    pub fn within(limits: Limits) -> Self {
        Self(Arc::new(Ledger { limits: limits.into(), ..Ledger::default() }))
    }

    /// A budget whose long loops call a function, on whichever thread runs them.
    pub fn observed(limits: Limits, observer: impl Fn(&Self) + Send + Sync + 'static) -> Self {
        let observer = Some(Observer(Box::new(observer)));
        Self(Arc::new(Ledger { limits: limits.into(), stops: OBSERVED.into(), observer, ..Ledger::default() }))
    }

    pub fn limits(&self) -> Limits {
        *self.0.limits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_limits(&self, limits: Limits) {
        *self.0.limits.lock().unwrap_or_else(PoisonError::into_inner) = limits;
    }

    /// Divides the time limit among so many pieces of work, unless it is already divided among more.
    #[must_use]
    pub fn share(&self, pieces: usize) -> Share {
        let (others, mut shares) =
            (pieces.saturating_sub(1) as u64, self.0.shares.lock().unwrap_or_else(PoisonError::into_inner));
        shares.push(others);
        self.0.sharers.fetch_max(others, Relaxed);
        Share { budget: self.clone(), others }
    }

    /// The seconds that the piece of work in hand may take.
    pub fn allowance(&self) -> f64 {
        self.limits().seconds as f64 / (self.0.sharers.load(Relaxed) + 1) as f64
    }

    /// Refuses work whose forecast is past the limits. `what` names the work, and `instead` something cheaper.
    pub fn afford(&self, cost: Cost, what: impl std::fmt::Display, instead: &'static str) -> Result<(), Stop> {
        match self.limits().excess(cost, self.0.sharers.load(Relaxed) + 1) {
            Some((excess, flag)) => Err(Stop::Costly { excess: format!("{what} would take {excess}"), instead, flag }),
            None => Ok(()),
        }
    }

    /// Asks the computation to stop. Safe to call from a signal handler's thread.
    pub fn interrupt(&self) {
        self.0.stops.fetch_or(USER, Relaxed);
    }

    /// Like `interrupt`, for a watchdog, which says what limit was passed.
    pub fn halt(&self, excess: String) {
        *self.0.excess.lock().unwrap_or_else(PoisonError::into_inner) = Some(excess);
        self.0.stops.fetch_or(WATCHDOG, Relaxed);
    }

    /// Takes back a halt and gives its reason. A request of the user's stays.
    pub fn release(&self) -> Option<String> {
        self.0.stops.fetch_and(!WATCHDOG, Relaxed);
        self.0.excess.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Makes the token ready for the next input.
    pub fn reset(&self) {
        self.release();
        self.0.stops.fetch_and(OBSERVED, Relaxed);
        self.begin(0);
    }

    pub fn is_stopped(&self) -> bool {
        self.0.stops.load(Relaxed) & !OBSERVED != 0
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.0.stops.load(Relaxed) != 0 && self.observe() { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// Returns whether to stop.
    #[cold]
    fn observe(&self) -> bool {
        if let Some(observer) = &self.0.observer
            && self.0.checks.fetch_add(1, Relaxed).is_multiple_of(CHECKS_PER_CALL)
        {
            observer.0(self);
        }
        self.is_stopped()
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
