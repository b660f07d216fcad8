//! Exact arithmetic on rational functions of z, and on those with one square root. Large ones are left out as `None`.

use crate::polynomial::{Polynomial, content, divided, gcd, product, trimmed};
use malachite::base::num::arithmetic::traits::Gcd;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Rational};

/// Within these, a greatest common divisor takes milliseconds.
const MAX_DEGREE: usize = 200;
const MAX_BITS: u64 = 2000;

/// In lowest terms, with a denominator that ends in a positive number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub(crate) above: Polynomial,
    pub(crate) below: Polynomial,
}

impl Fraction {
    fn new(above: Polynomial, below: Polynomial) -> Option<Self> {
        let is_small = |p: &Polynomial| p.len() <= MAX_DEGREE && p.iter().all(|c| c.significant_bits() <= MAX_BITS);
        if below.is_empty() || !is_small(&above) || !is_small(&below) {
            return None;
        }
        if above.is_empty() {
            return Some(Self { above, below: vec![1.into()] });
        }
        let common = gcd(&above, &below);
        let number = Integer::from_sign_and_abs(
            (*below.last()? > 0) == (*common.last()? > 0),
            content(&above).gcd(content(&below)),
        );
        let common = product(&common, &[number]);
        Some(Self { above: divided(&above, &common)?, below: divided(&below, &common)? })
    }

    /// c · z^degree.
    pub(crate) fn monomial(c: &Rational, degree: u64) -> Option<Self> {
        let mut above = vec![Integer::from(0); Some(degree as usize).filter(|&degree| degree < MAX_DEGREE)?];
        above.push(Integer::from_sign_and_abs_ref(*c >= 0, c.numerator_ref()));
        Self::new(trimmed(above), vec![c.denominator_ref().into()])
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.above.is_empty()
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        let (mut sum, more) = (product(&self.above, &other.below), product(&other.above, &self.below));
        sum.resize(sum.len().max(more.len()), 0.into());
        sum.iter_mut().zip(more).for_each(|(c, d)| *c += d);
        Self::new(trimmed(sum), product(&self.below, &other.below))
    }

    fn times(&self, other: &Self) -> Option<Self> {
        Self::new(product(&self.above, &other.above), product(&self.below, &other.below))
    }

    fn negated(&self) -> Self {
        Self { above: self.above.iter().map(|c| -c).collect(), below: self.below.clone() }
    }

    fn recip(&self) -> Option<Self> {
        Self::new(self.below.clone(), self.above.clone())
    }
}

/// a + b √d, where the root is the series that starts with 1.
#[derive(Clone, Debug)]
pub(crate) struct Quadratic {
    pub(crate) rational: Fraction,
    /// b and d, unless b is 0.
    pub(crate) root: Option<[Fraction; 2]>,
}

impl From<Fraction> for Quadratic {
    fn from(rational: Fraction) -> Self {
        Self { rational, root: None }
    }
}

impl Quadratic {
    pub(crate) fn constant(value: impl Into<Rational>) -> Option<Self> {
        Fraction::monomial(&value.into(), 0).map(Self::from)
    }

    pub(crate) fn square_root(radicand: Fraction) -> Option<Self> {
        Some(Self { root: Some([Self::constant(1)?.rational, radicand]), ..Self::constant(0)? })
    }

    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        let root = match (&self.root, &other.root) {
            (Some([_, d]), Some([_, e])) if d != e => return None,
            (Some([b, d]), Some([c, _])) => Some([b.plus(c)?, d.clone()]).filter(|[sum, _]| !sum.is_zero()),
            (own, others) => own.clone().or(others.clone()),
        };
        Some(Self { rational: self.rational.plus(&other.rational)?, root })
    }

    fn scaled(&self, factor: &Fraction) -> Option<Self> {
        let root = match &self.root {
            Some([b, d]) if !factor.is_zero() => Some([b.times(factor)?, d.clone()]),
            _ => None,
        };
        Some(Self { rational: self.rational.times(factor)?, root })
    }

    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let (Some([b, d]), Some([c, e])) = (&self.root, &other.root) else {
            return if other.root.is_none() { self.scaled(&other.rational) } else { other.scaled(&self.rational) };
        };
        let times_root = Self { rational: b.times(d)?, root: Some([self.rational.clone(), d.clone()]) };
        let product = self.scaled(&other.rational)?.plus(&times_root.scaled(c)?).filter(|_| d == e)?;
        Some(Self { root: product.root.filter(|[b, _]| !b.is_zero()), ..product })
    }

    pub(crate) fn recip(&self) -> Option<Self> {
        let conjugate = Self { root: self.root.as_ref().map(|[b, d]| [b.negated(), d.clone()]), ..self.clone() };
        match self.root {
            None => self.rational.recip().map(Self::from),
            Some(_) => conjugate.scaled(&self.times(&conjugate)?.rational.recip()?),
        }
    }

    pub(crate) fn pow(&self, exponent: u64) -> Option<Self> {
        (0..exponent.checked_ilog2()?).rev().try_fold(self.clone(), |power, bit| {
            let square = power.times(&power)?;
            if exponent >> bit & 1 == 1 { square.times(self) } else { Some(square) }
        })
    }
}
