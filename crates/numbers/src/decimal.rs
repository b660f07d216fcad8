//! Numbers rounded to a count of significant decimal digits.

use malachite::base::num::arithmetic::traits::{Abs, DivRound, Pow};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode::Nearest;
use malachite::{Natural, Rational};
use std::fmt;

/// ± d.ddd · 10^exponent. Trailing zeros are significant and are kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    digits: String,
    exponent: i64,
}

impl Decimal {
    pub fn round(value: &Rational, digits: usize) -> Self {
        if *value == 0 {
            return Self { negative: false, digits: "0".into(), exponent: 0 };
        }
        let (numerator, denominator) = value.numerator_and_denominator_ref();
        let bits = numerator.significant_bits() as f64 - denominator.significant_bits() as f64;
        // An estimate from below, which the loop corrects.
        let mut exponent = ((bits - 1.0) * std::f64::consts::LOG10_2).floor() as i64 - 1;
        loop {
            let shift = digits.max(1) as i64 - 1 - exponent;
            let scale = Natural::from(10u32).pow(shift.unsigned_abs());
            let rounded = match shift >= 0 {
                true => (numerator * scale).div_round(denominator, Nearest).0,
                false => numerator.div_round(denominator * scale, Nearest).0,
            };
            let text = rounded.to_string();
            if text.len() <= digits.max(1) {
                return Self { negative: *value < 0, digits: text, exponent };
            }
            exponent += 1;
        }
    }

    pub fn from_f64(value: f64, digits: usize) -> Option<Self> {
        Some(Self::round(&Rational::try_from(value).ok()?, digits))
    }

    pub(crate) fn times_power_of_ten(self, shift: i64) -> Self {
        Self { exponent: self.exponent + shift, ..self }
    }

    /// The same number without trailing zeros, for a value that is known to end there.
    pub fn trimmed(mut self) -> Self {
        let keep = self.digits.trim_end_matches('0').len().max(1);
        let whole = if (0..self.digits.len() as i64).contains(&self.exponent) { self.exponent as usize + 1 } else { 0 };
        self.digits.truncate(keep.max(whole));
        self
    }

    /// `digits` digits of a fraction, or fewer where its decimal expansion ends sooner.
    pub fn of_exact(value: &Rational, digits: usize) -> Self {
        let rounded = Self::round(value, digits);
        if rounded.exponent.abs() < 100 && rounded.magnitude() == value.abs() { rounded.trimmed() } else { rounded }
    }

    fn magnitude(&self) -> Rational {
        let digits: Natural = self.digits.parse().unwrap_or_default();
        Rational::from(digits) * Rational::from(10).pow(self.exponent + 1 - self.digits.len() as i64)
    }

    pub(crate) fn significant_digits(&self) -> usize {
        self.digits.len()
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { digits, exponent, .. } = self;
        let sign = if self.negative { "-" } else { "" };
        let point = |at: usize| match digits.split_at(at) {
            (whole, "") => whole.to_string(),
            (whole, fraction) => format!("{whole}.{fraction}"),
        };
        let text = match *exponent {
            e if (0..digits.len() as i64).contains(&e) => format!("{sign}{}", point(e as usize + 1)),
            e @ -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-e - 1) as usize)),
            e => format!("{sign}{}e{e}", point(1)),
        };
        f.pad(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_to_nearest_and_chooses_notation() {
        let show = |p: i64, q: i64, digits| Decimal::of_exact(&Rational::from_signeds(p, q), digits).to_string();
        assert_eq!(show(38, 7, 15), "5.42857142857143");
        assert_eq!(show(-1, 800, 15), "-0.00125");
        assert_eq!(show(9999, 10, 3), "1.00e3");
        assert_eq!(show(1200, 1, 15), "1200");
        assert_eq!(show(1, 3_000_000_000, 2), "3.3e-10");
        assert_eq!(show(0, 1, 5), "0");
    }
}
