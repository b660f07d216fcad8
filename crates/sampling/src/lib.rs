//! Random objects and words, their pictures, and the ideals of a forest.
//!
//! A `Sampler` turns types into a `grammar` of positive operations, tabulates it (`count`) in one of three kinds of
//! `number`, and walks it at random (`draw`). `docs/sampling.md` explains why the result is exactly uniform.

mod count;
mod draw;
mod grammar;
mod ideals;
mod number;
mod picture;
mod random;
mod simulate;
mod words;

pub use draw::Sampler;
pub use ideals::{Forest, ForestError, Ideals};
pub use picture::{dot, svg};
pub use random::{Random, seeded};
pub use simulate::{Estimate, simulate};
pub use words::{Language, Word};

use luo_parser::{Diagnostic, Kind};

type Outcome<T> = Result<T, Diagnostic>;

/// The largest object or word that is drawn.
const MAX_SIZE: u64 = 10_000_000;

fn within_reach(size: u64) -> Outcome<usize> {
    match size {
        0..=MAX_SIZE => Ok(size as usize),
        _ => Err(Diagnostic::new(Kind::Limit, format!("objects are drawn up to size {MAX_SIZE}"))),
    }
}
