//! Non-negative numbers of low precision and huge range, for the radii of balls.

use crate::Wide;
use malachite::Float;

/// A `Wide` that is always rounded up, and may be infinite.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Magnitude(Wide);

/// Covers the rounding of one `f64` operation, so that sums and products stay upper bounds.
const UP: f64 = 1.0 + 1.0 / (1u64 << 48) as f64;

/// Exponents stay within this, so that two of them can be added. Both ways out of range round up.
const RANGE: i64 = 1 << 59;

impl Magnitude {
    pub(crate) const ZERO: Self = Self(Wide::ZERO);
    pub(crate) const INFINITE: Self = Self(Wide { exponent: i64::MAX / 4, mantissa: f64::INFINITY });

    pub(crate) fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let wide = Wide::new(value.abs().max(f64::MIN_POSITIVE), exponent);
        if !value.is_finite() || wide.exponent > RANGE {
            return Self::INFINITE;
        }
        Self(Wide { exponent: wide.exponent.max(-RANGE), ..wide })
    }

    /// An upper bound on |x|.
    pub(crate) fn above(x: &Float) -> Self {
        Self::of(x, UP)
    }

    /// A lower bound on |x|.
    pub(crate) fn below(x: &Float) -> Self {
        Self::of(x, 1.0 / UP)
    }

    /// The top limb is within one part in 2^52 of the whole, which `margin` turns into a bound.
    fn of(x: &Float, margin: f64) -> Self {
        match (x.significand_ref(), x.get_exponent()) {
            (Some(significand), Some(exponent)) => {
                let top = significand.limbs().next_back().unwrap_or(0);
                Self::new(top as f64 * margin, i64::from(exponent) - 64)
            }
            _ if x.is_finite() => Self::ZERO,
            _ => Self::INFINITE,
        }
    }

    pub(crate) fn is_zero(self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn is_finite(self) -> bool {
        self.0.mantissa.is_finite()
    }

    pub(crate) fn log2(self) -> f64 {
        self.0.mantissa.log2() + self.0.exponent as f64
    }

    pub(crate) fn shifted(self, bits: i64) -> Self {
        Self::new(self.0.mantissa, self.0.exponent + bits.clamp(-2 * RANGE, 2 * RANGE))
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let (large, small) = if self >= other { (self, other) } else { (other, self) };
        if small.is_zero() || !large.is_finite() {
            return large;
        }
        Self::new((large.0.mantissa + small.0.aligned(large.0.exponent)) * UP, large.0.exponent)
    }

    /// A lower bound on `self − other`, or 0.
    pub(crate) fn minus(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        Self::new((self.0.mantissa / UP - other.0.aligned(self.0.exponent)).max(0.0), self.0.exponent)
    }

    pub(crate) fn times(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::new(self.0.mantissa * other.0.mantissa * UP, self.0.exponent + other.0.exponent)
    }

    pub(crate) fn over(self, other: Self) -> Self {
        Self::new(self.0.mantissa / other.0.mantissa * UP, self.0.exponent - other.0.exponent)
    }
}
