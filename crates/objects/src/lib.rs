//! Objects themselves: lists them, reads and prints them, and runs procedures on them.
//!
//! Take binary trees, and a procedure that walks down their left side. A [`Lister`] makes the five trees with three
//! nodes. [`write()`] prints one as `node(leaf, node(leaf, node(leaf, leaf)))`, which [`read`] takes back, and [`run`]
//! finds that it costs 1. The five costs add up to 9, as the equations must also say.
//!
//! A program is compiled to [`Code`] for a [`Machine`]. A [`Table`] follows every draw of one run, and [`totals`] does
//! that for every input of a size.
//!
//! Nothing here knows of generating functions, so that it can judge the translation into them.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod argument;
mod code;
mod inputs;
mod listing;
mod machine;
mod object;
mod reading;
mod running;
mod shared;
mod table;
mod tags;
mod value;
mod writing;

pub use argument::Argument;
pub use code::Code;
pub use inputs::{Shuffler, in_parallel, is_streamed, seconds_of_following, totals};
pub use listing::Lister;
pub use machine::{Dice, Machine, STEP_SECONDS};
pub use object::Object;
pub use reading::{read, read_arguments};
pub use running::{Outcome, run};
pub use table::{Ball, Mass, Table, Tape, Traced, Wanted};
pub use writing::write;

type Ran<T> = Result<T, luo_parser::Diagnostic>;
