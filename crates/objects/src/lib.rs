//! Objects themselves: lists them, reads and prints them, and runs procedures on them.
//!
//! Nothing here knows of generating functions, so that it can judge the translation into them.

mod interpreter;
mod law;
mod listing;
mod object;
mod reading;
mod writing;

pub use interpreter::{Outcome, Value, run};
pub use law::{Cost, Law};
pub use listing::Lister;
pub use object::Object;
pub use reading::read;
pub use writing::write;

use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};

fn check(budget: &Budget) -> Result<(), Diagnostic> {
    budget.check().map_err(|stop| Diagnostic::new(Kind::Interrupted, stop.to_string()))
}
