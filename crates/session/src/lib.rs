//! One input to one structured answer. A session holds the definitions, their history, and what was computed.
//!
//! An input that fails or is interrupted leaves the definitions as they were, and the cache sound.

pub mod answer;
mod bounds;
mod cache;
mod checking;
mod constants;
mod editing;
mod estimates;
mod expansions;
mod formulas;
mod ideals;
mod laws;
mod objects;
mod plots;
mod questions;
mod random;
mod reports;
mod sources;
mod study;
mod values;

pub use editing::Transaction;
pub use sources::{Source, Sources};

use cache::Cache;
use editing::State;
use luo_numbers::Budget;
use luo_parser::Diagnostic;

type Outcome<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub struct Session {
    pub sources: Sources,
    budget: Budget,
    state: State,
    /// The states before each change, each with the number of inputs that made the change.
    history: Vec<(State, usize)>,
    cache: Cache,
    warnings: Vec<Diagnostic>,
}

impl Session {
    /// A session whose computations poll this token.
    pub fn new(budget: Budget) -> Self {
        Self { budget, ..Self::default() }
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
