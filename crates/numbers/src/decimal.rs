//! Numbers rounded to a count of significant decimal digits.

use crate::Real;
use malachite::base::num::arithmetic::traits::{DivRound, Floor, Pow};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode::Nearest;
use malachite::{Natural, Rational};
use std::fmt;

/// ± d.ddd · 10^exponent. Trailing zeros are significant and are kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    /// Empty if the number may be of any size.
    digits: String,
    exponent: i64,
    is_exact: bool,
    /// Whether it has only these digits because no more are known. It is then never written as a whole number.
    is_rough: bool,
}

/// A ball around a fraction with a denominator up to this is taken for that fraction.
const LARGEST_DENOMINATOR: u64 = 1 << 20;

/// A fraction whose decimal ends within this many digits is as well read from it.
const SHORT_DIGITS: usize = 12;

/// The bits below the last digit, in an interpolation.
const FRACTION_BITS: u8 = 56;

impl Real {
    /// How many of so many significant digits the radius supports.
    fn supported_digits(&self, digits: usize) -> usize {
        let supported = self.accuracy() * std::f64::consts::LOG10_2 - 1.0;
        if supported.is_nan() { 0 } else { (supported as usize).min(digits) }
    }

    /// At most `digits` significant digits, and only those that the radius supports.
    pub fn to_decimal(&self, digits: usize) -> Option<Decimal> {
        let supported = Some(self.supported_digits(digits)).filter(|&supported| supported > 0)?;
        // Scaling first keeps the work independent of the exponent. In two halves it stays in range.
        let log10 = self.midpoint().log2_upper() * std::f64::consts::LOG10_2;
        let half = if self.midpoint().is_exact_zero() || log10.abs() < 1000.0 { 0 } else { log10 as i64 / 2 };
        let scale = Self::integer(10, self.precision() + 64).pow_int(-half);
        let scaled = self.midpoint() * &scale * &scale;
        let decimal = Decimal::round(&scaled.to_rational(), supported).times_power_of_ten(2 * half);
        Some(Decimal { is_rough: supported < digits, ..decimal })
    }

    /// The fraction in the ball, if there is one whose decimal is short, as 4 and 0.375 are.
    pub fn short_decimal(&self) -> Option<Rational> {
        self.small_fraction(LARGEST_DENOMINATOR).filter(|fraction| Decimal::of_exact(fraction, SHORT_DIGITS).is_exact)
    }
}

impl Decimal {
    pub fn round(value: &Rational, digits: usize) -> Self {
        Self { is_exact: false, ..Self::rounded(*value < 0, value.numerator_ref(), value.denominator_ref(), digits) }
    }

    fn rounded(negative: bool, numerator: &Natural, denominator: &Natural, digits: usize) -> Self {
        if *numerator == 0 {
            return Self { negative: false, digits: "0".into(), exponent: 0, is_exact: true, is_rough: false };
        }
        let bits = numerator.significant_bits() as f64 - denominator.significant_bits() as f64;
        // An estimate from below, which the loop corrects.
        let mut exponent = ((bits - 1.0) * std::f64::consts::LOG10_2).floor() as i64 - 1;
        loop {
            let shift = digits.max(1) as i64 - 1 - exponent;
            let scale = Natural::from(10u32).pow(shift.unsigned_abs());
            let (rounded, side) = match shift >= 0 {
                true => (numerator * scale).div_round(denominator, Nearest),
                false => numerator.div_round(denominator * scale, Nearest),
            };
            let text = rounded.to_string();
            if text.len() <= digits.max(1) {
                let is_exact = side.is_eq() && exponent.abs() < 100;
                return Self { negative, digits: text, exponent, is_exact, is_rough: false };
            }
            exponent += 1;
        }
    }

    pub fn from_f64(value: f64, digits: usize) -> Option<Self> {
        Some(Self::round(&Rational::try_from(value).ok()?, digits))
    }

    pub fn times_power_of_ten(self, shift: i64) -> Self {
        Self { exponent: self.exponent + shift, ..self }
    }

    /// The same number without trailing zeros, for a value that is known to end there.
    fn trimmed(mut self) -> Self {
        let keep = self.digits.trim_end_matches('0').len().max(1);
        let whole = if (0..self.digits.len() as i64).contains(&self.exponent) { self.exponent as usize + 1 } else { 0 };
        self.digits.truncate(keep.max(whole));
        self
    }

    /// `digits` digits of a fraction, or fewer where its decimal expansion ends sooner.
    pub fn of_exact(value: &Rational, digits: usize) -> Self {
        Self::rounded(*value < 0, value.numerator_ref(), value.denominator_ref(), digits).shortest()
    }

    /// The same for a quotient, which is not brought to lowest terms.
    pub fn of_quotient(above: &Rational, below: &Rational, digits: usize) -> Self {
        let (numerator, denominator) =
            (above.numerator_ref() * below.denominator_ref(), above.denominator_ref() * below.numerator_ref());
        Self::rounded((*above < 0) != (*below < 0), &numerator, &denominator, digits).shortest()
    }

    fn shortest(self) -> Self {
        if self.is_exact { self.trimmed() } else { self }
    }

    /// For a smooth function with these values at 0, `step`, 2·`step`, …: what `of_ball` gives at an integer in between,
    /// by Newton's interpolation in words. `None` wherever that is not sure to be the same.
    pub fn between(values: &[Real], step: u32, digits: usize) -> Option<impl Fn(u32) -> Option<Self> + use<>> {
        let shown = values.iter().map(|value| value.to_decimal(digits)).collect::<Option<Vec<Self>>>()?;
        let (first, length) = (shown[0].clone(), shown[0].digits.len());
        if length > 16
            || step >> 8 > 0
            || shown
                .iter()
                .any(|own| (own.negative, own.exponent, own.digits.len()) != (first.negative, first.exponent, length))
        {
            return None;
        }
        let scale = Real::integer(10, 256).pow_int(length as i64 - 1 - first.exponent).shifted(FRACTION_BITS.into());
        let word = |value: &Real| i128::try_from(&(value.midpoint().abs() * &scale).to_rational().floor()).ok();
        let mut differences = values.iter().map(word).collect::<Option<Vec<i128>>>()?;
        for order in 1..differences.len() {
            (order..differences.len()).rev().for_each(|at| differences[at] -= differences[at - 1]);
        }
        let doubt = 1 << (FRACTION_BITS - 16);
        (differences[differences.len() - 1].abs() < doubt / 16).then_some(move |at: u32| {
            let (at, step) = (i128::from(at), i128::from(step));
            let terms = differences.iter().zip(0..differences.len() as i32).rev();
            let raised = terms
                .fold(0, |sum, (own, k)| own + sum * (at - i128::from(k) * step) / (i128::from(k + 1) * step))
                + (1 << (FRACTION_BITS - 1));
            let (whole, rest) = ((raised >> FRACTION_BITS) as u64, raised & ((1 << FRACTION_BITS) - 1));
            // A decimal that ends in zeros may be exact, and is then shorter.
            let is_sure = (doubt..(1 << FRACTION_BITS) - doubt).contains(&rest)
                && (whole % 10 != 0 || (rest - (1 << (FRACTION_BITS - 1))).abs() > doubt);
            Some(Self { digits: whole.to_string(), ..first.clone() })
                .filter(|own| is_sure && own.digits.len() == length)
        })
    }

    /// At most this many digits of a ball, and only those that it supports. One that supports none is written as 0
    /// with a bound on its size: `0e-40` is 0 to 40 places, and `0e3` lies between −1000 and 1000.
    pub fn of_ball(value: &Real, digits: usize) -> Self {
        let bound = || {
            let exponent = Some((value.log2_upper() * std::f64::consts::LOG10_2).ceil()).filter(|own| own.is_finite());
            let digits = exponent.map_or("", |_| "0").into();
            Self { negative: false, digits, exponent: exponent.unwrap_or(0.0) as i64, is_exact: false, is_rough: true }
        };
        if value.contains_zero() && !value.is_exact_zero() {
            return bound();
        }
        let Some(fraction) = value.small_fraction(LARGEST_DENOMINATOR) else {
            return value.to_decimal(digits).unwrap_or_else(bound);
        };
        let decimal = Self::of_exact(&fraction, value.supported_digits(digits));
        Self {
            is_exact: decimal.is_exact && (value - Real::from_rational(&fraction, value.precision())).is_exact_zero(),
            ..decimal
        }
    }

    /// Whether nothing was rounded away.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub fn is_known(&self) -> bool {
        !self.digits.is_empty()
    }

    /// Whether it is exactly a whole number, with all its digits written.
    pub fn is_whole(&self) -> bool {
        self.is_exact && self.ends_at_the_units()
    }

    fn ends_at_the_units(&self) -> bool {
        self.exponent + 1 == self.digits.len() as i64
    }

    /// For a program, which would take digits with no point for an exact number: `3.` where π is cut to one digit.
    pub fn literal(&self) -> String {
        format!("{self}{}", if self.ends_at_the_units() && !self.is_exact && !self.is_rough { "." } else { "" })
    }

    /// The digits as they are written, and the power of ten that follows them if one does.
    pub fn written(&self) -> (String, Option<i64>) {
        let Self { digits, exponent, .. } = self;
        let sign = if self.negative { "-" } else { "" };
        let point = |at: usize| match digits.split_at(at) {
            (whole, "") => format!("{sign}{whole}"),
            (whole, fraction) => format!("{sign}{whole}.{fraction}"),
        };
        match *exponent {
            _ if digits.is_empty() => ("unknown".into(), None),
            e if self.is_rough && self.ends_at_the_units() => (point(1), Some(e)),
            e if (0..digits.len() as i64).contains(&e) => (point(e as usize + 1), None),
            e @ -5..0 if digits != "0" => (format!("{sign}0.{}{digits}", "0".repeat((-e - 1) as usize)), None),
            e => (point(1), Some(e)),
        }
    }

    /// Infinite or 0 beyond the range of doubles, and NaN if no digit is known.
    pub fn to_f64(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.written() {
            (digits, None) => f.pad(&digits),
            (digits, Some(exponent)) => f.pad(&format!("{digits}e{exponent}")),
        }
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

    #[test]
    fn interpolation_gives_the_same_digits() {
        let value = |n: u32| Real::integer(n.into(), 192).sqrt().mul_int(-i64::from(n));
        let between = Decimal::between(&Vec::from_iter((0..12).map(|k| value(5000 + 14 * k))), 14, 15).unwrap();
        let pairs =
            Vec::from_iter((0..154).filter_map(|at| Some((between(at)?, Decimal::of_ball(&value(5000 + at), 15)))));
        assert!(pairs.len() > 150 && pairs.iter().all(|(quick, slow)| quick == slow));
        assert!(Decimal::between(&Vec::from_iter((0..12).map(|k| value(22 + 2 * k))), 2, 15).is_none());
    }

    #[test]
    fn a_wide_ball_shows_that_it_is_wide() {
        let show = |mid: f64, radius: f64| {
            Decimal::of_ball(&Real::from_f64(mid, 64).widened(&Real::from_f64(radius, 64)), 15).to_string()
        };
        assert_eq!([show(1.82, 0.01), show(25.3, 0.02), show(1.82, 1e-4)], ["2e0", "2.5e1", "1.82"]);
        assert_eq!([show(1.82, 0.5), show(0.1, 0.5), show(3.0, 400.0)], ["0e1", "0e0", "0e3"]);
    }

    #[test]
    fn a_rounded_number_is_never_taken_for_a_whole_one() {
        let (pi, three) = (Real::pi(200), Real::integer(3, 200));
        let near = three.widened(&three.shifted(-150));
        for (value, literal) in [(&pi, "3."), (&near, "3."), (&three, "3"), (&(&pi - &pi), "0e-59")] {
            let decimal = Decimal::of_ball(value, 1);
            assert_eq!((decimal.literal().as_str(), decimal.is_whole()), (literal, literal == "3"));
        }
        assert!(!Decimal::of_exact(&Rational::from(1234), 3).is_whole());
    }
}
