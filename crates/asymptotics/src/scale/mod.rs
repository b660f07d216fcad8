//! Asymptotic series in a small quantity x: sums of c · x^a · L^b · (log L)^m with L = log 1/x, and an O-term.
//!
//! One type serves at a singularity ζ, where x = log(ζ/z), and for coefficients, where x = 1/n.

mod essential;
mod exponent;
mod functions;
mod onset;
mod series;
mod transfer;

pub(crate) use essential::{Essential, trend};
pub(crate) use exponent::{Exponent, Monomial};
pub(crate) use functions::Depth;
pub(crate) use series::Series;
pub(crate) use transfer::transfer;
