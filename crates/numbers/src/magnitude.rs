//! Non-negative numbers of low precision and huge range, for the radii of balls.

use malachite::Float;

/// `mantissa · 2^exponent`, with the mantissa 0, infinite, or in [1, 2).
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Magnitude {
    exponent: i64,
    mantissa: f64,
}

/// Covers the rounding of one `f64` operation, so that sums and products stay upper bounds.
const UP: f64 = 1.0 + 1.0 / (1u64 << 48) as f64;

/// Exponents stay within this, so that two of them can be added. Both ways out of range round up.
const RANGE: i64 = 1 << 59;

impl Magnitude {
    pub(crate) const ZERO: Self = Self { exponent: i64::MIN / 4, mantissa: 0.0 };
    pub(crate) const INFINITE: Self = Self { exponent: i64::MAX / 4, mantissa: f64::INFINITY };

    pub(crate) fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        if !value.is_finite() {
            return Self::INFINITE;
        }
        let bits = value.abs().max(f64::MIN_POSITIVE).to_bits();
        let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | (1023 << 52));
        match exponent + (bits >> 52) as i64 - 1023 {
            exponent if exponent > RANGE => Self::INFINITE,
            exponent => Self { exponent: exponent.max(-RANGE), mantissa },
        }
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
        self.mantissa == 0.0
    }

    pub(crate) fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    pub(crate) fn log2(self) -> f64 {
        self.mantissa.log2() + self.exponent as f64
    }

    pub(crate) fn shifted(self, bits: i64) -> Self {
        Self::new(self.mantissa, self.exponent + bits.clamp(-2 * RANGE, 2 * RANGE))
    }

    /// The mantissa of `other` on the scale of `self`, which is at least as large.
    fn aligned(self, other: Self) -> f64 {
        let gap = (self.exponent - other.exponent).min(900) as u64;
        other.mantissa * f64::from_bits((1023 - gap) << 52)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let (large, small) = if self >= other { (self, other) } else { (other, self) };
        if small.is_zero() {
            return large;
        }
        Self::new((large.mantissa + large.aligned(small)) * UP, large.exponent)
    }

    /// A lower bound on `self − other`, or 0.
    pub(crate) fn minus(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        Self::new((self.mantissa / UP - self.aligned(other)).max(0.0), self.exponent)
    }

    pub(crate) fn times(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::new(self.mantissa * other.mantissa * UP, self.exponent + other.exponent)
    }

    pub(crate) fn over(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa * UP, self.exponent - other.exponent)
    }
}
