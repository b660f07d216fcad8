//! Real balls: a midpoint, and a radius that bounds the distance to the true value.

use crate::dot::Accumulator;
use crate::forward_operator;
use crate::magnitude::Magnitude;
use malachite::base::num::arithmetic::traits::{Abs, Floor};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode::Nearest;
use malachite::rational::rational::arithmetic::traits::Approximate;
use malachite::{Float, Integer, Rational};
use std::cmp::Ordering;

/// Up to this precision a short series is faster than the library's logarithm, which recomputes π and log 2.
const SERIES_LOG_PRECISION: u64 = 2000;

/// Up to this precision the schoolbook product of `dot` is as fast as the library's.
const DOT_PRECISION: u64 = 2000;

/// An operation works at the larger precision of its operands.
#[derive(Clone, Debug)]
pub struct Real {
    mid: Float,
    radius: Magnitude,
    precision: u64,
}

impl Real {
    pub const ZERO: Self = Self { mid: Float::ZERO, radius: Magnitude::ZERO, precision: 64 };

    /// The ball that holds every number. It is the result of whatever has no value, or one out of range.
    fn unbounded(precision: u64) -> Self {
        Self { mid: Float::ZERO, radius: Magnitude::INFINITE, precision }
    }

    /// The ball around a rounded result, given the error that the operands bring.
    fn rounded((mid, direction): (Float, Ordering), inherited: Magnitude, precision: u64) -> Self {
        // A small ball around 0 would be right too, but its users would take it for a tie.
        let underflows = direction.is_ne() && mid.get_exponent().is_none_or(|exponent| exponent == Float::MIN_EXPONENT);
        if !mid.is_finite() || underflows {
            return Self::unbounded(precision);
        }
        let radius = match direction {
            Ordering::Equal => inherited,
            _ => inherited.plus(Magnitude::above(&mid).shifted(1 - precision as i64)),
        };
        Self { mid, radius, precision }
    }

    pub fn from_rational(value: &Rational, precision: u64) -> Self {
        Self::rounded(Float::from_rational_prec_ref(value, precision), Magnitude::ZERO, precision)
    }

    pub fn from_f64(value: f64, precision: u64) -> Self {
        Self::rounded((Float::from(value), Ordering::Equal), Magnitude::ZERO, precision.max(64))
    }

    pub fn integer(value: i64, precision: u64) -> Self {
        Self::rounded((Float::from(value), Ordering::Equal), Magnitude::ZERO, precision.max(64))
    }

    pub fn pi(precision: u64) -> Self {
        Self::rounded(Float::pi_prec(precision), Magnitude::ZERO, precision)
    }

    pub fn euler_gamma(precision: u64) -> Self {
        Self::rounded(Float::eulers_constant_prec(precision), Magnitude::ZERO, precision)
    }

    pub fn precision(&self) -> u64 {
        self.precision
    }

    /// The same ball, to be computed with at another precision.
    pub fn with_precision(&self, precision: u64) -> Self {
        Self::rounded(Float::from_float_prec_ref(&self.mid, precision), self.radius, precision)
    }

    /// The midpoint as an exact number.
    pub fn midpoint(&self) -> Self {
        Self { radius: Magnitude::ZERO, ..self.clone() }
    }

    /// The ball grown by the largest absolute value in `error`.
    pub fn widened(&self, error: &Self) -> Self {
        Self { radius: self.radius.plus(error.upper()), ..self.clone() }
    }

    fn upper(&self) -> Magnitude {
        Magnitude::above(&self.mid).plus(self.radius)
    }

    fn lower(&self) -> Magnitude {
        Magnitude::below(&self.mid).minus(self.radius)
    }

    /// The ball of the same radius around 0.
    pub(crate) fn error(&self) -> Self {
        Self { mid: Float::ZERO, ..*self }
    }

    pub fn is_exact_zero(&self) -> bool {
        self.mid.is_zero() && self.radius.is_zero()
    }

    pub fn is_finite(&self) -> bool {
        self.radius.is_finite()
    }

    pub fn contains_zero(&self) -> bool {
        self.lower().is_zero()
    }

    pub fn is_positive(&self) -> bool {
        !self.contains_zero() && self.mid.is_sign_positive()
    }

    pub fn is_negative(&self) -> bool {
        !self.contains_zero() && self.mid.is_sign_negative()
    }

    /// log₂ of the largest absolute value in the ball.
    pub fn log2_upper(&self) -> f64 {
        self.upper().log2()
    }

    pub fn log2_radius(&self) -> f64 {
        self.radius.log2()
    }

    /// How many leading bits of the midpoint are right.
    pub fn accuracy(&self) -> f64 {
        if self.radius.is_zero() { f64::INFINITY } else { Magnitude::below(&self.mid).log2() - self.radius.log2() }
    }

    pub fn to_f64(&self) -> f64 {
        f64::rounding_from(&self.mid, Nearest).0
    }

    /// The exact value of the midpoint.
    pub fn to_rational(&self) -> Rational {
        Rational::try_from(&self.mid).unwrap_or_default()
    }

    /// The fraction with a denominator up to `bound` in the ball, if the ball is too narrow to hold one by chance.
    pub fn small_fraction(&self, bound: u64) -> Option<Rational> {
        if self.log2_upper() > 62.0 || self.log2_radius() > -2.0 * (bound as f64).log2() - 32.0 {
            return None;
        }
        // The exact value of a tiny midpoint may have a billion bits.
        let is_tiny = self.log2_upper() < -65.0;
        let guess = if is_tiny { Rational::ZERO } else { self.to_rational().approximate(&bound.into()) };
        (self - Self::from_rational(&guess, self.precision)).contains_zero().then_some(guess)
    }

    fn plus(&self, other: &Self) -> Self {
        let precision = self.precision.max(other.precision);
        Self::rounded(self.mid.add_prec_ref_ref(&other.mid, precision), self.radius.plus(other.radius), precision)
    }

    fn minus(&self, other: &Self) -> Self {
        let precision = self.precision.max(other.precision);
        Self::rounded(self.mid.sub_prec_ref_ref(&other.mid, precision), self.radius.plus(other.radius), precision)
    }

    fn times(&self, other: &Self) -> Self {
        let precision = self.precision.max(other.precision);
        Self::rounded(self.mid.mul_prec_ref_ref(&other.mid, precision), self.error_of_product(other), precision)
    }

    fn error_of_product(&self, other: &Self) -> Magnitude {
        if self.radius.is_zero() && other.radius.is_zero() {
            return Magnitude::ZERO;
        }
        Magnitude::above(&self.mid).times(other.radius).plus(other.upper().times(self.radius))
    }

    fn over(&self, other: &Self) -> Self {
        let precision = self.precision.max(other.precision);
        if other.contains_zero() {
            return Self::unbounded(precision);
        }
        let quotient = self.mid.div_prec_ref_ref(&other.mid, precision);
        let error = self.radius.plus(Magnitude::above(&quotient.0).shifted(1).times(other.radius)).over(other.lower());
        Self::rounded(quotient, error, precision)
    }

    /// Σ ± a · b, with the sign − where the flag is set, to so many bits of its largest term.
    pub(crate) fn dot<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone, precision: u64) -> Self {
        let terms = terms.filter(|(a, b, _)| !a.is_exact_zero() && !b.is_exact_zero());
        // One product is no faster in the accumulator, and outside it stays exact if it can.
        if precision > DOT_PRECISION || terms.clone().nth(1).is_none() {
            let zero = Self::integer(0, precision);
            return terms.fold(zero, |sum, (a, b, is_negative)| if is_negative { sum - a * b } else { sum + a * b });
        }
        let exponent = |a: &Self, b: &Self| Some(i64::from(a.mid.get_exponent()?) + i64::from(b.mid.get_exponent()?));
        let top = terms.clone().filter_map(|(a, b, _)| exponent(a, b)).max().unwrap_or(0);
        let (mut sum, mut radius, mut count) = (Accumulator::new(top, precision), Magnitude::ZERO, 0.0);
        for (a, b, is_negative) in terms {
            radius = radius.plus(a.error_of_product(b));
            if let (Some(x), Some(y), Some(exponent)) =
                (a.mid.significand_ref(), b.mid.significand_ref(), exponent(a, b))
            {
                sum.add(
                    x.as_limbs_asc(),
                    y.as_limbs_asc(),
                    exponent,
                    is_negative ^ (a.mid.is_sign_negative() != b.mid.is_sign_negative()),
                );
                count += 1.0;
            }
        }
        let unit = sum.unit();
        let total = Self::from_integer(&sum.total(), precision).shifted(unit);
        Self { radius: total.radius.plus(radius).plus(Magnitude::new(4.0 * count, unit)), ..total }
    }

    pub fn mul_int(&self, factor: i64) -> Self {
        self * Self::integer(factor, 64)
    }

    pub fn div_int(&self, divisor: i64) -> Self {
        self / Self::integer(divisor, 64)
    }

    /// `self · 2^bits`.
    pub fn shifted(&self, bits: i64) -> Self {
        let range = i64::from(Float::MIN_EXPONENT)..=i64::from(Float::MAX_EXPONENT);
        if self.mid.get_exponent().is_some_and(|exponent| !range.contains(&bits.saturating_add(exponent.into()))) {
            return Self::unbounded(self.precision);
        }
        Self { mid: &self.mid << bits, radius: self.radius.shifted(bits), precision: self.precision }
    }

    pub fn recip(&self) -> Self {
        Self::integer(1, 64) / self
    }

    pub fn abs(&self) -> Self {
        Self { mid: (&self.mid).abs(), ..self.clone() }
    }

    pub fn pow_int(&self, exponent: i64) -> Self {
        let mut power = Self::integer(1, self.precision);
        for bit in (0..64 - exponent.unsigned_abs().leading_zeros()).rev() {
            power = &power * &power;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                power = power * self;
            }
        }
        if exponent < 0 { power.recip() } else { power }
    }

    /// `self^exponent` for a positive base.
    pub fn pow(&self, exponent: &Self) -> Self {
        (self.ln() * exponent).exp()
    }

    pub fn sqrt(&self) -> Self {
        if !self.is_positive() && !self.is_exact_zero() {
            return Self::unbounded(self.precision);
        }
        let root = self.mid.sqrt_prec_ref(self.precision);
        // |√x − √m| ≤ |x − m| / √m.
        let error = self.radius.over(Magnitude::below(&root.0)).shifted(1);
        Self::rounded(root, if self.radius.is_zero() { Magnitude::ZERO } else { error }, self.precision)
    }

    pub fn exp(&self) -> Self {
        if self.log2_upper() > 28.0 || self.log2_radius() > 0.0 {
            return Self::unbounded(self.precision);
        }
        if self.log2_upper() < -(self.precision as f64) - 8.0 {
            return Self::integer(1, self.precision).widened(&self.shifted(1));
        }
        if self.precision <= SERIES_LOG_PRECISION && !self.contains_zero() {
            let value = self.midpoint().exp_by_squaring();
            return value.widened(&(&value * (self - self.midpoint())).shifted(1)).with_precision(self.precision);
        }
        let value = self.mid.exp_prec_ref(self.precision);
        // e^r − 1 ≤ 2r for r ≤ 1.
        let error = Magnitude::above(&value.0).times(self.radius).shifted(1);
        Self::rounded(value, error, self.precision)
    }

    pub fn ln(&self) -> Self {
        let is_huge = self.log2_upper().abs() > 28f64.exp2();
        if self.precision > SERIES_LOG_PRECISION || !self.is_positive() || is_huge {
            return Self::rounded(self.mid.ln_prec_ref(self.precision), self.radius.over(self.lower()), self.precision);
        }
        // log x = y + log(1 − u) for a rough y, with a u so small that a few terms do.
        let rough = Self::from_f64(Magnitude::above(&self.mid).log2() * std::f64::consts::LN_2, self.precision + 32);
        let u = Self::integer(1, 64) - self.midpoint() * (-&rough).exp();
        let (mut sum, mut power, mut k) = (rough, u.clone(), 1);
        while !power.contains_zero() && power.log2_upper() > -(self.precision as f64) - 32.0 {
            sum = sum - power.div_int(k);
            (power, k) = (power * &u, k + 1);
        }
        let sum = sum.widened(&power.shifted(1));
        Self { radius: sum.radius.plus(self.radius.over(self.lower())), ..sum }.with_precision(self.precision)
    }

    /// Taylor's series at x / 2^k, squared k times. It spares malachite's fresh log 2 on every call.
    fn exp_by_squaring(&self) -> Self {
        let halvings = (self.log2_upper() + (self.precision as f64).sqrt()).max(0.0) as u64;
        let precision = self.precision + halvings + 16;
        let x = self.with_precision(precision).shifted(-(halvings as i64));
        let (mut sum, mut term, mut k) = (Self::integer(1, precision), x.clone(), 1);
        while term.log2_upper() > -(precision as f64) {
            k += 1;
            (sum, term) = (sum + &term, (term * &x).div_int(k));
        }
        (0..halvings).fold(sum.widened(&term.shifted(1)), |value, _| &value * &value)
    }

    /// The principal root of w·e^w = x, for x > −1/e, by Newton's iteration.
    pub fn lambert_w(&self) -> Self {
        let one = Self::integer(1, 64);
        if !(self * Self::integer(1, self.precision).exp() + &one).is_positive() {
            return Self::unbounded(self.precision);
        }
        // From log(1 + x), which is above the root, the iteration falls steadily.
        let (mut w, mut step) = ((self + &one).ln().midpoint(), Self::ZERO);
        for round in 0..self.precision + 64 {
            step = match self.is_positive() {
                true => (&w + (&w / self).ln()) * &w / (&w + &one),
                false => (&w - self * (-&w).exp()) / (&w + &one),
            };
            w = (w - &step).midpoint();
            if round > 2 && step.contains_zero() {
                break;
            }
        }
        w.widened(&step.shifted(2))
    }

    /// `None` if the ball holds a whole number and more.
    pub fn floor(&self) -> Option<Self> {
        let whole = (self.log2_upper() < 1e6).then(|| Rational::from(self.to_rational().floor()))?;
        let below = Self::from_rational(&whole, self.precision.max(whole.significant_bits()));
        let gap = self - &below;
        (gap.is_exact_zero() || (gap.is_positive() && (gap - Self::integer(1, 64)).is_negative())).then_some(below)
    }

    pub fn sin_cos(&self) -> (Self, Self) {
        // Reducing an argument takes as many bits of π as the argument has.
        if self.log2_upper() > 22f64.exp2() || self.log2_radius() > 1.0 {
            let any = Self::integer(0, self.precision).widened(&Self::integer(1, 64));
            return (any.clone(), any);
        }
        if self.log2_upper() < -(self.precision as f64) - 8.0 {
            let error = self.shifted(-(self.precision as i64));
            return (self.widened(&error), Self::integer(1, self.precision).widened(&error));
        }
        let (sin, cos, sin_direction, cos_direction) = self.mid.sin_cos_prec_ref(self.precision);
        (
            Self::rounded((sin, sin_direction), self.radius, self.precision),
            Self::rounded((cos, cos_direction), self.radius, self.precision),
        )
    }

    /// The angle of the point (x, self). On the negative axis it is π, whichever side the midpoint is on.
    pub(crate) fn atan2(&self, x: &Self) -> Self {
        let precision = self.precision.max(x.precision);
        let distance = if self.lower() > x.lower() { self.lower() } else { x.lower() };
        let error = self.radius.plus(x.radius).over(distance).shifted(1);
        let y = if self.contains_zero() { &Float::ZERO } else { &self.mid };
        Self::rounded(y.atan2_prec_ref_ref(&x.mid, precision), error, precision)
    }

    pub(crate) fn from_integer(value: &Integer, precision: u64) -> Self {
        Self::rounded(Float::from_integer_prec_ref(value, precision), Magnitude::ZERO, precision)
    }
}

forward_operator!(Real, Add, add, plus);
forward_operator!(Real, Sub, sub, minus);
forward_operator!(Real, Mul, mul, times);
forward_operator!(Real, Div, div, over);

impl std::ops::Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real { mid: -&self.mid, radius: self.radius, precision: self.precision }
    }
}

impl std::ops::Neg for Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real { mid: -self.mid, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identities_hold_within_narrow_balls() {
        for (p, q) in [(1, 3), (22, 7), (1000, 3), (1, 999)] {
            let x = Real::from_rational(&Rational::from_signeds(p, q), 200);
            let (sin, cos) = x.sin_cos();
            let one = Real::integer(1, 64);
            for zero in [x.ln().exp() - &x, x.sqrt() * x.sqrt() - &x, &sin * &sin + &cos * &cos - one] {
                assert!(zero.contains_zero() && zero.log2_upper() < -175.0);
            }
            assert_eq!(x.small_fraction(1000), Some(Rational::from_signeds(p, q)));
        }
        assert_eq!(Real::pi(200).small_fraction(1000), None);
    }

    #[test]
    fn cancellation_costs_printed_digits() {
        let big = Real::integer(10, 64).pow_int(15);
        let third = (&big + Real::integer(1, 64).div_int(3)) - &big;
        assert_eq!(third.to_decimal(15).unwrap().to_string(), "0.33");
        assert!((&third - &third).to_decimal(15).is_none());
    }

    /// A ball of 64 bits must hold the same result at 4000 bits, whose own radius is negligible beside it.
    #[test]
    fn balls_hold_their_values_at_extreme_exponents() {
        type Operation = fn(&Real, &Real) -> Real;
        let operations: [Operation; 9] = [
            |x, y| x + y,
            |x, y| x - y,
            |x, y| x * y,
            |x, y| x / y,
            |x, _| x.sqrt(),
            |x, _| x.exp(),
            |x, _| x.ln(),
            |x, _| x.sin_cos().0,
            |x, y| (x + y).sin_cos().1,
        ];
        let shifts = [-(1 << 30) + 3, -(1 << 29) - 1, -100_000, -70, -1, 0, 27, 70, 5000, 1 << 29, (1 << 30) - 3];
        let mut finite = 0;
        for (index, operation) in operations.iter().enumerate() {
            for (a, b) in shifts.iter().flat_map(|&a| shifts.map(|b| (a, b))) {
                let at = |precision: u64| {
                    let number = |p: i64, q: i64, shift: i64| Real::integer(p, precision).div_int(q).shifted(shift);
                    operation(&number(22, 7, a), &number(-5, 3, b))
                };
                let (coarse, fine) = (at(64), at(4000));
                assert!(!coarse.is_exact_zero(), "operation {index} at {a} and {b}");
                if coarse.is_finite() && fine.is_finite() {
                    assert!((&coarse - &fine).contains_zero(), "operation {index} at {a} and {b}");
                    finite += 1;
                }
            }
        }
        assert!(finite > 900, "{finite}");
    }

    #[test]
    fn a_dot_product_holds_the_exact_sum() {
        let fraction = |k: i64| Rational::from_signeds((k * 7919) % 1013 - 500, 997) << ((k * k) % 700 - 350);
        for (precision, length) in
            [64, 100, 128, 700, 2100].into_iter().flat_map(|p| [0, 1, 2, 50].map(|length| (p, length)))
        {
            let balls: Vec<Real> =
                (0..2 * length).map(|k| Real::from_rational(&fraction(k), precision + k as u64).midpoint()).collect();
            let terms = balls
                .chunks(2)
                .zip([false, true, false].into_iter().cycle())
                .map(|(pair, sign)| (&pair[0], &pair[1], sign));
            let exact = |(a, b, is_negative): (&Real, &Real, bool)| {
                a.to_rational() * b.to_rational() * Rational::from(if is_negative { -1 } else { 1 })
            };
            let (sum, found) = (terms.clone().map(exact).sum::<Rational>(), Real::dot(terms.clone(), precision));
            let largest = terms.map(|(a, b, _)| (a * b).log2_upper()).fold(f64::NEG_INFINITY, f64::max);
            assert!((&found - Real::from_rational(&sum, 9000)).contains_zero(), "{precision} {length}");
            assert!(found.log2_radius() <= largest + 8.0 - precision as f64, "{precision} {length}");
        }
    }

    #[test]
    fn what_has_no_value_in_range_is_unbounded() {
        let tiny = Real::integer(-(1 << 27), 64).exp();
        let straddling = Real::integer(1, 64).widened(&Real::integer(2, 64));
        assert!(tiny.is_positive());
        for lost in [tiny.pow_int(20), tiny.pow_int(-20), tiny.shifted(-1 << 30), straddling.sqrt(), straddling.ln()] {
            assert!(!lost.is_finite());
        }
    }

    #[test]
    fn widening_covers_the_bits_past_the_first_53() {
        let just_over = Real::integer(1, 200) + Real::integer(1, 200).shifted(-60);
        assert!(Real::ZERO.widened(&just_over).log2_radius() > 0.0);
    }

    #[test]
    fn huge_exponents_print() {
        assert_eq!(Real::integer(2, 128).pow_int(10_000_000).to_decimal(8).unwrap().to_string(), "9.0498173e3010299");
    }
}
