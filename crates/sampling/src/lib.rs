//! Random objects and words, their pictures, and the ideals of a forest.
//!
//! Take a binary tree with three nodes. Of the five, two have an empty left subtree, one has a single node there, and
//! two have both other nodes there. So a [`Sampler`] chooses the size of the left subtree with chances 2/5, 1/5 and
//! 2/5, and goes on in the same way on each side. Each tree then comes with chance 1/5.
//!
//! A `Sampler` turns types into a `grammar` of positive operations, tabulates it (`count`) in one of three kinds of
//! `number`, and walks it at random (`draw`). `docs/sampling.md` explains why the result is exactly uniform.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod count;
mod draw;
mod grammar;
mod ideals;
mod number;
mod picture;
mod random;
mod simulate;
mod words;

pub use count::Tables;
pub use draw::Sampler;
pub use ideals::{Forest, ForestError, Ideals};
pub use picture::{dot, svg};
pub use random::{Random, seeded};
pub use simulate::{Estimate, Trials, simulate};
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
