//! Objects themselves: lists them, reads and prints them, and runs procedures on them.
//!
//! Nothing here knows of generating functions, so that it can judge the translation into them.

mod interpreter;
mod law;
mod listing;
mod matching;
mod object;
mod reading;
mod shared;
mod value;
mod writing;

pub use interpreter::{Outcome, run, run_choosing};
pub use law::{Cost, Law};
pub use listing::Lister;
pub use object::Object;
pub use reading::read;
pub use shared::Shared;
pub use value::Datum;
pub use writing::write;
