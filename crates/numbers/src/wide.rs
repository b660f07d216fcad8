//! Doubles with a wide exponent. Only IEEE's four operations are used, so every machine agrees.

/// `mantissa · 2^exponent`, with the mantissa 0 or in [1, 2). Each operation rounds once, to nearest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Wide {
    pub exponent: i64,
    pub mantissa: f64,
}

/// 2^exponent for an exponent up to 1023, and zero where that would be subnormal.
#[inline(always)]
pub fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(u64::from(exponent.wrapping_add(1023).max(0) as u32) << 52)
}

impl Wide {
    pub const ZERO: Self = Self { exponent: i64::MIN / 4, mantissa: 0.0 };

    /// `value · 2^exponent`, for a value that is 0 or a positive normal double.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let bits = value.to_bits();
        let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52);
        Self { exponent: exponent.saturating_add((bits >> 52) as i64 - 1023), mantissa }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// Its mantissa on the scale of an exponent that is no smaller. One that underflows is far less than half a unit
    /// of what it is added to, so losing it is that one rounding.
    #[inline]
    pub fn aligned(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two(self.exponent.saturating_sub(exponent).clamp(-2000, 0) as i32)
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.aligned(exponent) + other.aligned(exponent), exponent)
    }

    /// The other must be no larger.
    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self::new(self.mantissa - other.aligned(self.exponent), self.exponent)
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }

    /// The other must not be 0.
    #[inline]
    pub fn over(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent.saturating_sub(other.exponent))
    }
}
