//! The law of a cost over the choices of `forone`.

use luo_program::Price;
use malachite::Rational;
use std::collections::BTreeMap;

/// What the interpreter adds up. A price gives the mean; a `Law` gives the whole distribution.
pub trait Cost: Clone {
    fn of(price: &Price) -> Self;
    /// The cost of doing both, independently.
    fn and(self, other: Self) -> Self;
    /// The cost of one of these, chosen uniformly. There is at least one.
    fn one_of(costs: Vec<Self>) -> Self;
}

impl Cost for Price {
    fn of(price: &Price) -> Self {
        price.clone()
    }

    fn and(mut self, other: Self) -> Self {
        self.constant += other.constant;
        other.symbols.into_iter().for_each(|(symbol, c)| *self.symbols.entry(symbol).or_default() += c);
        self
    }

    fn one_of(costs: Vec<Self>) -> Self {
        let count = Rational::from(costs.len());
        let mut total = costs.into_iter().fold(Self::default(), Self::and);
        total.symbols.values_mut().chain([&mut total.constant]).for_each(|c| *c /= &count);
        total
    }
}

/// The probability of each cost. Symbols in prices count for 0.
#[derive(Clone, Debug)]
pub struct Law(pub BTreeMap<Rational, Rational>);

impl FromIterator<(Rational, Rational)> for Law {
    fn from_iter<I: IntoIterator<Item = (Rational, Rational)>>(masses: I) -> Self {
        let mut law = BTreeMap::<Rational, Rational>::new();
        masses.into_iter().for_each(|(cost, mass)| *law.entry(cost).or_default() += mass);
        Self(law)
    }
}

impl Cost for Law {
    fn of(price: &Price) -> Self {
        Self([(price.constant.clone(), 1.into())].into())
    }

    fn and(self, other: Self) -> Self {
        self.0.iter().flat_map(|(a, p)| other.0.iter().map(move |(b, q)| (a + b, p * q))).collect()
    }

    fn one_of(costs: Vec<Self>) -> Self {
        let count = Rational::from(costs.len());
        costs.into_iter().flat_map(|law| law.0).map(|(cost, mass)| (cost, mass / &count)).collect()
    }
}
