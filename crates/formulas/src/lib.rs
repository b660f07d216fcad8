//! Formulas in and out: a `gf` becomes a system of equations, and a system may turn out to have a closed form.
//!
//! Take `gf f = (1 - sqrt(1 - 4*z))/(2*z);`. [`Source::translate`] rewrites it in the few operations of a system, where a
//! square root is the exponential of half a logarithm. [`solve`] goes the other way. From T = 1 + z T² it computes the
//! first coefficients, guesses a polynomial equation that they satisfy, solves that, and checks the formula far beyond
//! the terms of the guess.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod algebraic;
mod closed;
mod confirm;
mod expression;
mod functions;
mod guess;
mod laurent;
mod listed;
mod proof;
mod quadratic;
mod recurrence;
mod reduce;
mod tidy;
mod transcendental;
mod translate;

pub use closed::{Solution, solve};
pub use listed::guess_equation;
pub use proof::proves;
pub use recurrence::sides;
pub use translate::{Mark, Source, Translation};

use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use std::sync::Arc;

/// The plain coefficients of one series.
fn table(system: System, root: Id) -> Table {
    Table::new(Arc::new(system), vec![root], Scaling::Plain)
}
