//! Numbers that know their own error, and the token that lets a user stop a computation.
//!
//! Take π to 64 bits. As a [`Real`] it is a *ball*: a midpoint, and a radius that the truth is sure to lie within. Each
//! operation widens the radius by what it may have lost, so π − π is a small ball around 0. [`Decimal::of_ball`] then
//! prints only the digits that the radius supports, and remembers that it rounded. A long loop asks the [`Budget`] at
//! each turn whether to go on.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod budget;
mod complex;
mod decimal;
mod dot;
mod gamma;
mod int_set;
mod lattice;
mod limits;
mod magnitude;
mod numeral;
mod real;
mod roots;
mod wide;

pub use budget::{Budget, Progress, Share, Stop};
pub use complex::Complex;
pub use decimal::Decimal;
pub use gamma::{bernoulli, reciprocal_gamma_series};
pub use int_set::IntSet;
pub use lattice::integer_relation;
pub use limits::{Cost, Limits, MAX_INDEX, index};
pub use numeral::Numeral;
pub use real::Real;
pub use roots::{roots, simple_roots, zeta};
pub use wide::{Wide, power_of_two};

/// Bits needed to carry `digits` decimal digits.
pub fn bits_for_digits(digits: usize) -> u64 {
    (digits as f64 * std::f64::consts::LOG2_10).ceil() as u64
}

/// Implements an operator for every mix of owned and borrowed operands, from a method on references.
macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident, $by_reference:ident) => {
        impl std::ops::$trait<&$type> for &$type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                self.$by_reference(other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                self.$by_reference(&other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                self.$by_reference(other)
            }
        }
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                self.$by_reference(&other)
            }
        }
    };
}
pub(crate) use forward_operator;
