//! The threads that questions run on.
//!
//! A child of `fork` has none of its parent's threads, and rayon's global pool cannot be made again. So that pool is
//! never used. Each question borrows a whole pool, and so does not wait for those of other sessions.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Python forks with its global lock, so no fork can fall while this one is held.
fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<ThreadPool>> {
    static IDLE: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn borrow(py: Python<'_>) -> PyResult<ThreadPool> {
    // With no handler, a panic would end the interpreter.
    let new = || ThreadPoolBuilder::new().thread_name(|_| "luo".into()).panic_handler(drop).build();
    let spare = idle(py).pop();
    spare.map_or_else(new, Ok).map_err(|error| PyRuntimeError::new_err(format!("luo cannot start a thread: {error}")))
}

pub(crate) fn give_back(py: Python<'_>, pool: ThreadPool) {
    idle(py).push(pool);
}

/// For the child of a fork. To drop a pool would take locks that its lost threads may hold.
#[pyfunction]
pub(crate) fn forget_threads(py: Python<'_>) {
    idle(py).drain(..).for_each(std::mem::forget);
}
