//! The coefficients of a system of equations.
//!
//! Take T = 1 + z T², in a [`Table`]. The coefficient of zⁿ on the right needs only earlier ones, so they come one
//! after another: 1, 1, 2, 5, 14. Large ones are not carried along. Only their remainders by some primes are, and each
//! number is rebuilt from those at the end.
//!
//! The system is lowered to a circuit of a few kinds of gate, which is solved modulo many primes, eight to a
//! vector, by relaxed multiplication: O(n log² n) word operations for each product and prime. The exact values are
//! then rebuilt by Chinese remaindering.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod advance;
mod balls;
mod circuit;
mod crt;
mod decimal;
mod digits;
mod field;
mod floats;
mod forecast;
mod fourier;
mod lower;
mod ntt;
mod primes;
mod quadrature;
mod rebuild;
mod recurrence;
mod relation;
mod running;
mod schedule;
mod solver;
mod spectrum;
mod table;

pub use fourier::turned;
pub use ntt::transforms;
pub use recurrence::Recurrence;
pub use relation::{relation, residue};
pub use spectrum::{Bulk, Characteristic, INSTEAD_OF_LAW, PROBED_SIZE, Spectrum, bulk};
pub use table::{Combination, Scaling, Table, value_of};
