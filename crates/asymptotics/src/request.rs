//! What is asked for.

use luo_system::{Id, System};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Statistic {
    /// The coefficients of the first root.
    Count,
    /// Those of the second over those of the first.
    Mean,
    /// From the count and the totals of a quantity and of its square.
    Variance,
}

impl Statistic {
    /// How many roots it is made from.
    pub(crate) fn series(self) -> usize {
        self as usize + 1
    }
}

pub struct Request<'a> {
    pub system: &'a Arc<System>,
    pub roots: &'a [Id],
    pub labelled: bool,
    /// Whether its equations may have signs that do not come from counting, as a formula's or a value's may.
    pub may_have_signs: bool,
    pub statistic: Statistic,
    pub terms: usize,
    pub digits: usize,
}
