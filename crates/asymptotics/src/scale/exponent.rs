//! Exponents, and the monomials of the scale.

use luo_notation::{Formula, Function};
use luo_numbers::{Complex, Real};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Gcd;
use num_complex::Complex64;
use std::cmp::Ordering;
use std::sync::Arc;

/// A ball within rounding of a fraction with a denominator up to this is taken to be that fraction.
const LARGEST_DENOMINATOR: u64 = 10_000;

/// Double precision orders exponents that are further apart than this. Closer ones are equal only if their balls meet.
const ROUGH_GAP: f64 = 1e-8;

/// For a fraction whose terms outgrow 64 bits.
const SPARE_PRECISION: u64 = 1024;

#[derive(Clone, Debug)]
pub(crate) enum Exponent {
    /// In lowest terms, with a positive denominator.
    Fraction(i64, i64),
    /// Its rough value, and a ball plus a whole number. A series has many exponents that share the ball.
    Ball(Complex64, Arc<Complex>, i64),
}

impl Exponent {
    pub(crate) const ZERO: Self = Self::Fraction(0, 1);

    pub(crate) fn integer(value: i64) -> Self {
        Self::Fraction(value, 1)
    }

    pub(crate) fn fraction(numerator: i64, denominator: i64) -> Self {
        let gcd = numerator.unsigned_abs().gcd(denominator.unsigned_abs()) as i64;
        Self::Fraction(numerator / gcd, denominator / gcd)
    }

    pub(crate) fn of(value: &Complex) -> Self {
        let value = if value.im.contains_zero() { value.re.clone().into() } else { value.clone() };
        let parts = |q: Rational| {
            Some((
                i64::try_from(&(&q * Rational::from(q.to_denominator()))).ok()?,
                i64::try_from(q.denominator_ref()).ok()?,
            ))
        };
        match value.is_real().then(|| value.re.small_fraction(LARGEST_DENOMINATOR)).flatten().and_then(parts) {
            Some((numerator, denominator)) if numerator.abs() < 1 << 40 => Self::Fraction(numerator, denominator),
            _ => Self::Ball(value.to_f64(), Arc::new(value), 0),
        }
    }

    pub(crate) fn rough(&self) -> Complex64 {
        match self {
            Self::Fraction(p, q) => (*p as f64 / *q as f64).into(),
            Self::Ball(rough, ..) => *rough,
        }
    }

    pub(crate) fn value(&self, precision: u64) -> Complex {
        match self {
            Self::Fraction(p, q) => Complex::integer(*p, precision).div_int(*q),
            Self::Ball(_, value, whole) => &**value + Complex::integer(*whole, 64),
        }
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        if let Self::Fraction(value, 1) = self { Some(*value) } else { None }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.as_integer() == Some(0)
    }

    pub(crate) fn is_real(&self) -> bool {
        self.rough().im == 0.0
    }

    fn precision(&self) -> u64 {
        if let Self::Ball(_, value, _) = self { value.precision() } else { 64 }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        let precision = self.precision().max(other.precision());
        let sum = || self.value(precision) + other.value(precision);
        match (self, other) {
            (Self::Fraction(a, 1), Self::Fraction(c, 1)) => Self::Fraction(a + c, 1),
            (Self::Fraction(a, b), Self::Fraction(c, d)) => {
                let above = i128::from(*a) * i128::from(*d) + i128::from(*c) * i128::from(*b);
                match (i64::try_from(above), b.checked_mul(*d)) {
                    (Ok(above), Some(below)) => Self::fraction(above, below),
                    _ => Self::of(&(self.value(SPARE_PRECISION) + other.value(SPARE_PRECISION))),
                }
            }
            (Self::Ball(rough, value, whole), Self::Fraction(more, 1))
            | (Self::Fraction(more, 1), Self::Ball(rough, value, whole)) => {
                Self::Ball(rough + *more as f64, value.clone(), whole + more)
            }
            (Self::Ball(..), Self::Ball(..)) => Self::of(&sum()),
            _ => Self::Ball(self.rough() + other.rough(), Arc::new(sum()), 0),
        }
    }

    pub(crate) fn times(&self, numerator: i64, denominator: i64) -> Self {
        match self {
            Self::Fraction(p, q) => Self::fraction(p * numerator, q * denominator),
            Self::Ball(..) => Self::of(&self.value(64).mul_int(numerator).div_int(denominator)),
        }
    }

    pub(crate) fn real_part(&self) -> Self {
        if self.is_real() { self.clone() } else { Self::of(&self.value(64).re.into()) }
    }

    pub(crate) fn conj(&self) -> Self {
        if let Self::Ball(rough, value, whole) = self {
            Self::Ball(rough.conj(), Arc::new(value.conj()), *whole)
        } else {
            self.clone()
        }
    }

    /// The real part.
    pub(crate) fn formula(&self) -> Formula {
        match self.real_part() {
            Self::Fraction(p, q) => Formula::Exact(Rational::from_signeds(p, q)),
            ball => Formula::Real(ball.value(64).re),
        }
    }

    fn compare_real(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Fraction(a, b), Self::Fraction(c, d)) => {
                (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(*c) * i128::from(*b)))
            }
            _ => self.compare_part(other, self.rough().re - other.rough().re, |value| &value.re),
        }
    }

    fn compare_imaginary(&self, other: &Self) -> Ordering {
        match self.is_real() && other.is_real() {
            true => Ordering::Equal,
            false => self.compare_part(other, self.rough().im - other.rough().im, |value| &value.im),
        }
    }

    fn compare_part(&self, other: &Self, rough_gap: f64, part: fn(&Complex) -> &Real) -> Ordering {
        if rough_gap.abs() > ROUGH_GAP {
            return rough_gap.total_cmp(&0.0);
        }
        let precision = self.precision().max(other.precision());
        let gap = match (self, other) {
            (Self::Ball(_, a, j), Self::Ball(_, b, k)) if j == k && Arc::ptr_eq(a, b) => return Ordering::Equal,
            (Self::Ball(_, a, j), Self::Ball(_, b, k)) if j == k => part(a) - part(b),
            _ => part(&self.value(precision)) - part(&other.value(precision)),
        };
        gap.is_positive().cmp(&gap.is_negative())
    }
}

/// x^power · L^log · (log L)^loglog, ordered from the largest to the smallest as x → 0.
#[derive(Clone, Debug)]
pub(crate) struct Monomial {
    pub(crate) power: Exponent,
    pub(crate) log: Exponent,
    pub(crate) loglog: i64,
}

impl Monomial {
    pub(crate) const ONE: Self = Self { power: Exponent::ZERO, log: Exponent::ZERO, loglog: 0 };
    pub(crate) const LOG: Self = Self { power: Exponent::ZERO, log: Exponent::Fraction(1, 1), loglog: 0 };
    pub(crate) const LOGLOG: Self = Self { power: Exponent::ZERO, log: Exponent::ZERO, loglog: 1 };

    pub(crate) fn power(power: Exponent) -> Self {
        Self { power, log: Exponent::ZERO, loglog: 0 }
    }

    pub(crate) fn whole(power: i64) -> Self {
        Self::power(Exponent::integer(power))
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self {
            power: self.power.plus(&other.power),
            log: self.log.plus(&other.log),
            loglog: self.loglog + other.loglog,
        }
    }

    pub(crate) fn pow(&self, exponent: i64) -> Self {
        Self { power: self.power.times(exponent, 1), log: self.log.times(exponent, 1), loglog: self.loglog * exponent }
    }

    /// Without the factor that only oscillates.
    pub(crate) fn modulus(&self) -> Self {
        Self { power: self.power.real_part(), ..self.clone() }
    }

    /// Whether it is one of a series in 1/L, which no size within reach makes small.
    pub(crate) fn is_slow(&self) -> bool {
        self.log.as_integer().is_none_or(|log| log < 0) || self.loglog != 0
    }

    pub(crate) fn has_logs(&self) -> bool {
        !self.log.is_zero() || self.loglog != 0
    }

    /// Compares sizes only, leaving aside the imaginary part of the power. `Less` is the larger function.
    pub(crate) fn compare_size(&self, other: &Self) -> Ordering {
        self.power
            .compare_real(&other.power)
            .then_with(|| other.log.compare_real(&self.log))
            .then(other.loglog.cmp(&self.loglog))
    }

    /// Whether this is larger than the other as x → 0.
    pub(crate) fn dominates(&self, other: &Self) -> bool {
        self.compare_size(other).is_lt()
    }

    /// Its absolute value, as a formula in a variable, which is x or, if `inverted`, 1/x.
    pub(crate) fn formula(&self, name: &str, inverted: bool) -> Formula {
        let (base, sign) = (Formula::symbol(name), if inverted { -1 } else { 1 });
        let log = Function::Log.of(if inverted { base.clone() } else { base.clone().below_a_bar() });
        let loglog = Function::Log.of(log.clone()).pow(Formula::exact(self.loglog));
        Formula::product([base.pow(self.power.times(sign, 1).formula()), log.pow(self.log.formula()), loglog])
    }

    /// Its value where L is as given.
    pub(crate) fn at(&self, log: &Real) -> Complex {
        self.at_complex(&log.clone().into())
    }

    pub(crate) fn at_complex(&self, log: &Complex) -> Complex {
        let precision = log.precision();
        let mut exponent = -(self.power.value(precision) * log);
        if !self.log.is_zero() {
            exponent = exponent + self.log.value(precision) * log.ln();
        }
        if self.loglog == 0 { exponent.exp() } else { exponent.exp() * log.ln().pow_int(self.loglog) }
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare_size(other).then_with(|| self.power.compare_imaginary(&other.power))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Monomial {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Monomial {}
