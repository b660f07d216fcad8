//! Exact algebra in one variable: polynomials with whole coefficients, and their quotients.
//!
//! Take (n² − 1)/(2n + 2). As a [`Fraction`] it is at once (n − 1)/2, so two that are equal are the same. That makes
//! an identity a comparison, which is how recurrences and formulas in n are proved. A [`Combination`] has such
//! fractions for coefficients, and letters that stand for whatever is not rational, as Hₙ or log(1 − z).
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod combination;
mod fraction;
mod integer;
mod roots;
mod written;

pub use combination::{Combination, Letters};
pub use fraction::Fraction;
pub use integer::{Polynomial, composed, content, derivative, divided, gcd, product, square_free, sum, trimmed, value};
pub use roots::{past_whole_roots, rational_roots};
pub use written::{expanded, factored, factored_in, linear_factors, quotient};
