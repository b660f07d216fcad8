//! Objects themselves: lists them, reads and prints them, and runs procedures on them.
//!
//! Take binary trees, and a procedure that walks down their left side. A [`Lister`] makes the five trees with three
//! nodes. [`write()`] prints one as `node(leaf, node(leaf, node(leaf, leaf)))`, which [`read`] takes back, and [`run`]
//! finds that it costs 1. The five costs add up to 9, as the equations must also say.
//!
//! Nothing here knows of generating functions, so that it can judge the translation into them.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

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
