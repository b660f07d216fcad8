//! Sequences that are given by recurrences: their values, the equations that they lower to, and formulas in n.
//!
//! Take `seq C(n) = n + 1 + 2/n * sum(C(k), k = 0..n - 1), C(0) = 0;`. It is `read` into a `book` of rules, where the
//! sum becomes a sequence of its own. `evaluate` gives values by those rules, whatever they are. The rest is algebra on
//! the rules. In the `ring` of terms that a shift of n keeps, eliminating the sum leaves a linear recurrence with
//! polynomial coefficients. That [`Holonomic`] form gives far values quickly, and has the [`Closed`] solution
//! 2(n + 1)Hₙ − 2n. `schemes` puts a rule in the shape that a method of expansion takes, and `lower` turns a
//! convolution into a system of equations.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod number;
mod term;
mod total;

mod book;
mod sums;

mod constants;
mod evaluate;
mod guess;

mod procedure;
mod read;
mod ring;

mod closed;
mod holonomic;
mod lower;

mod schemes;

mod sequence;

pub use closed::{Closed, Sparse, holds_from};
pub use holonomic::Holonomic;
pub use lower::Lowered;
pub use number::Number;
pub use procedure::Given;
pub use sequence::{Calculator, Sequence, stop_of};

type Outcome<T> = Result<T, luo_parser::Diagnostic>;
