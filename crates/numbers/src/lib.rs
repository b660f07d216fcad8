//! Numbers that know their own error, and the token that lets a user stop a computation.

mod budget;
mod complex;
mod decimal;
mod dot;
mod formula;
mod gamma;
mod limits;
mod magnitude;
mod real;
mod recognition;
mod roots;
mod wide;

pub use budget::{Budget, Progress, Share, Stop};
pub use complex::Complex;
pub use decimal::Decimal;
pub use formula::{Formula, Function, Level, decimal_text};
pub use gamma::reciprocal_gamma_series;
pub use limits::{Cost, Limits};
pub use real::Real;
pub use recognition::{Recogniser, minimal_polynomial};
pub use roots::{roots, zeta};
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
