//! Exponents, and the monomials of the scale.

use luo_numbers::{Complex, Formula, Function, Real};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Gcd;
use num_complex::Complex64;
use std::cmp::Ordering;
use std::sync::Arc;

/// A ball within rounding of a fraction with a denominator up to this is taken to be that fraction.
const LARGEST_DENOMINATOR: u64 = 10_000;

/// Exponents that are not both fractions count as equal when they are this close.
const TOLERANCE: f64 = 1e-11;

#[derive(Clone, Debug)]
pub(crate) enum Exponent {
    /// In lowest terms, with a positive denominator.
    Fraction(i64, i64),
    Ball(Complex64, Arc<Complex>),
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
            _ => Self::Ball(value.to_f64(), Arc::new(value)),
        }
    }

    pub(crate) fn rough(&self) -> Complex64 {
        match self {
            Self::Fraction(p, q) => (*p as f64 / *q as f64).into(),
            Self::Ball(rough, _) => *rough,
        }
    }

    pub(crate) fn value(&self, precision: u64) -> Complex {
        match self {
            Self::Fraction(p, q) => Complex::integer(*p, precision).div_int(*q),
            Self::Ball(_, value) => (**value).clone(),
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
        if let Self::Ball(_, value) = self { value.precision() } else { 64 }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        let precision = self.precision().max(other.precision());
        let sum = || self.value(precision) + other.value(precision);
        match (self, other) {
            (Self::Fraction(a, 1), Self::Fraction(c, 1)) => Self::Fraction(a + c, 1),
            (Self::Fraction(a, b), Self::Fraction(c, d)) => Self::fraction(a * d + c * b, b * d),
            (Self::Ball(..), Self::Ball(..)) => Self::of(&sum()),
            _ => Self::Ball(self.rough() + other.rough(), Arc::new(sum())),
        }
    }

    pub(crate) fn times(&self, numerator: i64, denominator: i64) -> Self {
        match self {
            Self::Fraction(p, q) => Self::fraction(p * numerator, q * denominator),
            Self::Ball(_, value) => Self::of(&value.mul_int(numerator).div_int(denominator)),
        }
    }

    pub(crate) fn real_part(&self) -> Self {
        if let Self::Ball(_, value) = self { Self::of(&value.re.clone().into()) } else { self.clone() }
    }

    pub(crate) fn conj(&self) -> Self {
        if let Self::Ball(rough, value) = self {
            Self::Ball(rough.conj(), Arc::new(value.conj()))
        } else {
            self.clone()
        }
    }

    /// The real part.
    pub(crate) fn formula(&self) -> Formula {
        match self.real_part() {
            Self::Fraction(p, q) => Formula::Exact(Rational::from_signeds(p, q)),
            Self::Ball(_, value) => Formula::Real(value.re.clone()),
        }
    }

    fn compare_real(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Fraction(a, b), Self::Fraction(c, d)) => {
                (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(*c) * i128::from(*b)))
            }
            _ => roughly(self.rough().re, other.rough().re),
        }
    }
}

fn roughly(a: f64, b: f64) -> Ordering {
    if (a - b).abs() < TOLERANCE { Ordering::Equal } else { a.total_cmp(&b) }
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
        let log = Function::Log.of(if inverted { base.clone() } else { Formula::symbol(&format!("1/{name}")) });
        let loglog = Function::Log.of(log.clone()).pow(Formula::exact(self.loglog));
        Formula::product([base.pow(self.power.times(sign, 1).formula()), log.pow(self.log.formula()), loglog])
    }

    /// Its value where L is as given.
    pub(crate) fn at(&self, log: &Real) -> Complex {
        let precision = log.precision();
        let mut exponent = -self.power.value(precision).scaled(log);
        if !self.log.is_zero() {
            exponent = exponent + self.log.value(precision).scaled(&log.ln());
        }
        if self.loglog == 0 { exponent.exp() } else { exponent.exp().scaled(&log.ln().pow_int(self.loglog)) }
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare_size(other).then_with(|| roughly(self.power.rough().im, other.power.rough().im))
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
