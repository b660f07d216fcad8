//! Floating point in software, for the rare choice that doubles leave open at a size where exact counts are huge.

use super::{Number, roundings_of_difference};
use malachite::base::num::arithmetic::traits::SaturatingSub;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Natural, Rational};

const BITS: u64 = 192;

/// Up to here the relative error stays below 2^−130.
const MAX_ROUNDINGS: u64 = 1 << 56;

#[derive(Clone, Debug)]
pub(crate) struct Fine {
    /// Of exactly `BITS` bits, or zero.
    mantissa: Natural,
    exponent: i64,
    roundings: u64,
}

impl Fine {
    /// Counts two more roundings: one in the operation that gave `value`, and one here.
    fn new(value: Natural, exponent: i64, roundings: u64) -> Self {
        let excess = value.significant_bits() as i64 - BITS as i64;
        match value == 0u8 {
            true => Self { mantissa: value, exponent: 0, roundings: 0 },
            false => Self { mantissa: value >> excess, exponent: exponent + excess, roundings: roundings + 2 },
        }
    }

    /// An integer that is at most 2^bits times the true value, which is a probability. `bits` is at most 124.
    pub(crate) fn floor(&self, bits: u32) -> Natural {
        (&self.mantissa << (self.exponent + i64::from(bits))).saturating_sub(Natural::from(1u8))
    }
}

impl Number for Fine {
    type Row = Vec<Self>;

    fn integer(value: u64) -> Self {
        Self::new(value.into(), 0, 0)
    }

    fn rational(value: &Rational) -> Self {
        Self::new(value.to_numerator(), 0, 0).over(&Self::new(value.to_denominator(), 0, 0))
    }

    fn is_zero(&self) -> bool {
        self.mantissa == 0u8
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let exponent = self.exponent.max(other.exponent);
        let [a, b] = [self, other].map(|term| &term.mantissa >> (exponent - term.exponent));
        Self::new(a + b, exponent, self.roundings.max(other.roundings))
    }

    fn minus(&self, other: &Self) -> Option<Self> {
        if other.is_zero() {
            return Some(self.clone());
        }
        let gap = self.exponent - other.exponent;
        let roundings = roundings_of_difference(gap, self.roundings, other.roundings).filter(|_| !self.is_zero())?;
        Some(Self::new(&self.mantissa - (&other.mantissa >> gap), self.exponent, roundings))
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent, self.roundings + other.roundings)
    }

    fn over(&self, other: &Self) -> Self {
        let exponent = self.exponent - other.exponent - BITS as i64;
        Self::new((&self.mantissa << BITS) / &other.mantissa, exponent, self.roundings + other.roundings)
    }

    fn bytes(&self) -> Option<u64> {
        (self.roundings < MAX_ROUNDINGS).then_some(88)
    }
}
