//! Formulas in and out: a `gf` becomes a system of equations, and a system may turn out to have a closed form.

mod algebraic;
mod closed;
mod confirm;
mod functions;
mod guess;
mod laurent;
mod polynomial;
mod quadratic;
mod recurrence;
mod reduce;
mod tidy;
mod transcendental;
mod translate;

pub use closed::{Solution, solve};
pub use recurrence::sides;
pub use translate::{Translation, translate};

use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use std::sync::Arc;

/// The plain coefficients of one series.
fn table(system: System, root: Id) -> Table {
    Table::new(Arc::new(system), vec![root], Scaling::Plain)
}
