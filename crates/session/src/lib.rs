//! One input to one structured answer. A session holds the definitions, their history, and what was computed.
//!
//! Take `type Tree = epsilon | z Tree Tree;` and then `count Tree 10`. [`Session::declare`] only files the first.
//! [`Session::ask`] has the type checked, turned into equations and solved, and gives an [`answer::Answer`] that holds
//! 16796. That work is kept, so `count Tree 11` computes one coefficient more.
//!
//! An input that fails or is interrupted leaves the definitions as they were, and the cache sound.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

pub mod answer;
mod beyond;
mod bounds;
mod cache;
mod checking;
mod combination;
mod constants;
mod contest;
mod editing;
mod estimates;
mod evaluation;
mod expansions;
mod floating;
mod formulas;
mod ideals;
mod in_n;
mod laws;
mod limit_laws;
mod measure;
mod nearby;
mod objects;
mod parts;
mod plots;
mod points;
mod questions;
mod random;
mod reports;
mod residues;
mod routes;
mod slips;
mod sources;
mod study;
mod subjects;
mod values;

pub use editing::{Mark, Transaction};
pub use sources::{Source, Sources};

use cache::Cache;
use editing::Snapshot;
use luo_numbers::Budget;
use luo_parser::Diagnostic;

/// So many warnings.
const REMEMBERED: usize = 200;

type Outcome<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub struct Session {
    pub sources: Sources,
    budget: Budget,
    state: Snapshot,
    /// The states before each change, each with the number of inputs that made the change.
    history: Vec<(Snapshot, usize)>,
    cache: Cache,
    warnings: Vec<Diagnostic>,
    /// Those that were given already, and are not given again.
    warned: Vec<Diagnostic>,
    /// Those that the question in hand asks for.
    digits: Option<usize>,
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

    /// Lets the warnings that were given be given again.
    pub fn forget_warnings(&mut self) {
        self.warned.clear();
    }

    fn warn(&mut self, warning: Diagnostic) {
        if !self.warned.contains(&warning) {
            self.warned.drain(..self.warned.len().saturating_sub(REMEMBERED));
            self.warned.push(warning.clone());
            self.warnings.push(warning);
        }
    }
}
