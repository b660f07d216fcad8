//! Rational functions.

use crate::integer::{Polynomial, content, derivative, divided, gcd, product, sum, trimmed, value};
use crate::written::factored_in;
use luo_notation::Formula;
use malachite::base::num::arithmetic::traits::Gcd;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Rational};

/// Within these, a greatest common divisor takes milliseconds.
const MAX_DEGREE: usize = 200;
const MAX_BITS: u64 = 2000;

/// In lowest terms, with a denominator that ends in a positive number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    above: Polynomial,
    below: Polynomial,
}

impl From<Polynomial> for Fraction {
    fn from(above: Polynomial) -> Self {
        Self { above: trimmed(above), below: vec![1.into()] }
    }
}

impl Fraction {
    /// The denominator must not be 0.
    pub fn new(above: Polynomial, below: Polynomial) -> Self {
        let is_positive = *below.last().expect("a denominator is not 0") > 0;
        if above.is_empty() {
            return above.into();
        }
        let common = if above.len().min(below.len()) == 1 { vec![1.into()] } else { gcd(&above, &below) };
        let number = Integer::from_sign_and_abs(
            is_positive == (common[common.len() - 1] > 0),
            content(&above).gcd(content(&below)),
        );
        let common = product(&common, &[number]);
        let [above, below] = [above, below].map(|p| divided(&p, &common).expect("a common divisor divides"));
        Self { above, below }
    }

    pub fn constant(value: impl Into<Rational>) -> Self {
        Self::affine(&0.into(), &value.into())
    }

    /// slope · x + offset.
    pub fn affine(slope: &Rational, offset: &Rational) -> Self {
        let below = Rational::from(slope.denominator_ref() * offset.denominator_ref());
        let whole = |value: &Rational| Integer::try_from(value * &below).expect("the denominator is cleared");
        Self::new(trimmed(vec![whole(offset), whole(slope)]), vec![whole(&1.into())])
    }

    /// c · x^degree.
    pub fn monomial(c: &Rational, degree: usize) -> Self {
        let Self { above, below } = Self::constant(c.clone());
        Self { above: trimmed([vec![0.into(); degree], above].concat()), below }
    }

    pub fn above(&self) -> &[Integer] {
        &self.above
    }

    pub fn below(&self) -> &[Integer] {
        &self.below
    }

    pub fn is_zero(&self) -> bool {
        self.above.is_empty()
    }

    /// Whether arithmetic on it is still quick.
    pub fn is_small(&self) -> bool {
        [&self.above, &self.below]
            .iter()
            .all(|p| p.len() <= MAX_DEGREE && p.iter().all(|c| c.significant_bits() <= MAX_BITS))
    }

    /// The power of x that it grows like.
    pub fn degree(&self) -> i64 {
        self.above.len() as i64 - self.below.len() as i64
    }

    /// Its coefficients from the constant term up, if it is a polynomial.
    pub fn as_polynomial(&self) -> Option<Vec<Rational>> {
        let [below] = &self.below[..] else { return None };
        Some(self.above.iter().map(|c| Rational::from_integers_ref(c, below)).collect())
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.as_polynomial().filter(|p| p.len() <= 1).map(|mut p| p.pop().unwrap_or_default())
    }

    /// `None` at a pole.
    pub fn at(&self, x: &Rational) -> Option<Rational> {
        Some(value(&self.below, x)).filter(|below| *below != 0).map(|below| value(&self.above, x) / below)
    }

    pub fn plus(&self, other: &Self) -> Self {
        if self.below == other.below {
            return Self::new(sum(&self.above, &other.above), self.below.clone());
        }
        let above = sum(&product(&self.above, &other.below), &product(&other.above, &self.below));
        Self::new(above, product(&self.below, &other.below))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(product(&self.above, &other.above), product(&self.below, &other.below))
    }

    pub fn negated(&self) -> Self {
        Self { above: self.above.iter().map(|c| -c).collect(), below: self.below.clone() }
    }

    pub fn recip(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::new(self.below.clone(), self.above.clone()))
    }

    /// `None` for a negative power of 0.
    pub fn pow(&self, exponent: i64) -> Option<Self> {
        let base = if exponent < 0 { self.recip()? } else { self.clone() };
        let raised =
            |p: &[Integer]| (0..exponent.abs()).fold(vec![1.into()], |power: Polynomial, _| product(&power, p));
        Some(Self { above: raised(&base.above), below: raised(&base.below) })
    }

    pub fn derivative(&self) -> Self {
        let carried: Polynomial = product(&self.above, &derivative(&self.below)).into_iter().map(|c| -c).collect();
        Self::new(sum(&product(&derivative(&self.above), &self.below), &carried), product(&self.below, &self.below))
    }

    /// It at another, which must not be constant.
    pub fn of(&self, inner: &Self) -> Self {
        let at =
            |p: &[Integer]| p.iter().rfold(Self::constant(0), |value, c| value.times(inner).plus(&Self::constant(c)));
        at(&self.above).times(&at(&self.below).recip().expect("a polynomial has few roots"))
    }

    /// The whole polynomials, with no common factor, that are in the ratios of some fractions, not all 0; and what the
    /// fractions were multiplied by.
    pub fn cleared(all: &[Self]) -> (Vec<Polynomial>, Self) {
        let mut factor = Self::constant(1);
        for fraction in all {
            factor = factor.times(&fraction.times(&factor).below.into());
        }
        let above: Vec<Polynomial> = all.iter().map(|fraction| fraction.times(&factor).above).collect();
        let number = content(&above.concat()).into();
        let common = product(&above.iter().fold(Vec::new(), |common, p| gcd(&common, p)), &[number]);
        let reduced = |p: &Polynomial| if p.is_empty() { Vec::new() } else { divided(p, &common).expect("it divides") };
        (above.iter().map(reduced).collect(), factor.times(&Self::new(vec![1.into()], common.clone())))
    }

    /// It times some factors, which stand between its numerator and its denominator.
    pub fn written(&self, variable: &str, factors: impl IntoIterator<Item = Formula>) -> Formula {
        let [(top, above), (bottom, below)] = [&self.above, &self.below].map(|p| factored_in(p, variable));
        let divisor = Some(Formula::product([Formula::exact(bottom), below])).filter(|divisor| !divisor.is(1));
        match Formula::product([Formula::exact(top), above].into_iter().chain(factors)) {
            Formula::Exact(number) if self.below.len() == 1 => Formula::Exact(number / Rational::from(&self.below[0])),
            above => Formula::product([above].into_iter().chain(divisor.map(Formula::below_a_bar))),
        }
    }
}
