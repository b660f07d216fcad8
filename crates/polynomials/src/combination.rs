//! Polynomials in further letters, whose coefficients are rational functions.

use crate::fraction::Fraction;
use malachite::Rational;
use std::collections::BTreeMap;

/// Beyond so many terms, a product takes too long.
const MAX_TERMS: usize = 400;

/// A product of letters. The default is 1.
pub trait Letters: Clone + Default + Ord {
    /// The product, after a number that comes out of it.
    fn times(&self, other: &Self) -> (Rational, Self);
}

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Combination<L>(BTreeMap<L, Fraction>);

impl<L: Letters> From<Fraction> for Combination<L> {
    fn from(fraction: Fraction) -> Self {
        Self::term(L::default(), fraction)
    }
}

impl<L: Letters> FromIterator<(L, Fraction)> for Combination<L> {
    fn from_iter<I: IntoIterator<Item = (L, Fraction)>>(terms: I) -> Self {
        let mut sums = BTreeMap::<L, Fraction>::new();
        for (letters, c) in terms {
            let sum = sums.remove(&letters).map_or(c.clone(), |sum| sum.plus(&c));
            sums.extend((!sum.is_zero()).then_some((letters, sum)));
        }
        Self(sums)
    }
}

impl<L: Letters> Combination<L> {
    pub fn term(letters: L, coefficient: Fraction) -> Self {
        Self::from_iter([(letters, coefficient)])
    }

    pub fn constant(value: impl Into<Rational>) -> Self {
        Fraction::constant(value).into()
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&L, &Fraction)> + ExactSizeIterator + Clone {
        self.0.iter()
    }

    pub fn coefficient(&self, letters: &L) -> Option<&Fraction> {
        self.0.get(letters)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether arithmetic on it is still quick.
    pub fn is_small(&self) -> bool {
        self.0.len() <= MAX_TERMS && self.0.values().all(Fraction::is_small)
    }

    /// Its term, if it has just one.
    pub fn only(&self) -> Option<(&L, &Fraction)> {
        self.0.first_key_value().filter(|_| self.0.len() == 1)
    }

    /// Itself, if it has no letter.
    pub fn as_fraction(&self) -> Option<Fraction> {
        match self.only() {
            Some((letters, c)) => (*letters == L::default()).then(|| c.clone()),
            None => self.is_zero().then(|| Fraction::constant(0)),
        }
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.as_fraction()?.as_constant()
    }

    /// The terms that pass a test, and the others.
    pub fn partition(self, test: impl Fn(&L) -> bool) -> (Self, Self) {
        let (passed, others) = self.0.into_iter().partition(|(letters, _)| test(letters));
        (Self(passed), Self(others))
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.terms().chain(other.terms()).map(|(letters, c)| (letters.clone(), c.clone())).collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(&Fraction::constant(-1)))
    }

    pub fn scaled(&self, factor: &Fraction) -> Self {
        self.terms().map(|(letters, c)| (letters.clone(), c.times(factor))).collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.terms().flat_map(|a| other.terms().map(move |b| (a, b)));
        let product = |((x, c), (y, d)): ((&L, &Fraction), (&L, &Fraction))| match x.times(y) {
            (one, letters) if one == 1 => (letters, c.times(d)),
            (number, letters) => (letters, c.times(d).times(&Fraction::constant(number))),
        };
        pairs.map(product).collect()
    }

    /// `None` once it is no longer small.
    pub fn pow(&self, exponent: u64) -> Option<Self> {
        (0..64 - exponent.leading_zeros()).rev().try_fold(Self::constant(1), |power, bit| {
            let square = Some(&power).filter(|power| power.0.len().pow(2) <= 16 * MAX_TERMS)?.times(&power);
            Some(if exponent >> bit & 1 == 1 { square.times(self) } else { square }).filter(Self::is_small)
        })
    }
}
