//! The weight of a set of runs, as a series: Σ chance · q^cost for a law, and Σ chance · exp(t · cost) for moments.
//! Costs that add are series that multiply, in both.

use luo_numbers::Real;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::BTreeMap;

/// A product of two series that are this long is taken without fractions.
const LONG: usize = 8;

/// A fraction, or a ball around one.
pub trait Mass: Clone + Default + Send {
    fn of(value: &Rational, precision: u64) -> Self;
    fn add(&mut self, other: Self);
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn negated(self) -> Self;
    fn is_positive(&self) -> bool;
    fn bits(&self) -> u64;
    /// The weight of a run in a law, for a mass that holds the power of q too.
    fn of_run(_chance: &Rational, _cost: &Rational) -> Option<Self> {
        None
    }

    /// A factor that makes sums of products of these quicker.
    fn common<'a>(_: impl Iterator<Item = &'a Self>) -> Option<Self>
    where
        Self: 'a,
    {
        None
    }
}

impl Mass for Rational {
    fn of(value: &Rational, _: u64) -> Self {
        value.clone()
    }

    fn add(&mut self, other: Self) {
        *self += other;
    }

    fn times(&self, other: &Self) -> Self {
        match (*self == 1, *other == 1) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self * other,
        }
    }

    fn over(&self, other: &Self) -> Self {
        self / other
    }

    fn negated(self) -> Self {
        -self
    }

    fn is_positive(&self) -> bool {
        *self > 0
    }

    fn bits(&self) -> u64 {
        self.significant_bits()
    }

    fn common<'a>(all: impl Iterator<Item = &'a Self>) -> Option<Self> {
        Some(all.fold(malachite::Natural::from(1u8), |common, own| common.lcm(own.denominator_ref())).into())
    }
}

/// `Real` has no default.
#[derive(Clone)]
pub struct Ball(pub Real);

impl Default for Ball {
    fn default() -> Self {
        Self(Real::ZERO)
    }
}

impl Mass for Ball {
    fn of(value: &Rational, precision: u64) -> Self {
        Self(Real::from_rational(value, precision))
    }

    fn add(&mut self, other: Self) {
        self.0 = &self.0 + other.0;
    }

    fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0)
    }

    fn over(&self, other: &Self) -> Self {
        Self(&self.0 / &other.0)
    }

    fn negated(self) -> Self {
        Self(-self.0)
    }

    fn is_positive(&self) -> bool {
        self.0.is_positive()
    }

    fn bits(&self) -> u64 {
        self.0.precision()
    }
}

/// By increasing exponent.
pub(super) type Series<M> = Vec<(Rational, M)>;

/// Which series these are.
#[derive(Clone)]
pub(super) struct Ring {
    pub(super) is_law: bool,
    /// The last exponent that is kept.
    pub(super) top: Option<Rational>,
    pub(super) precision: u64,
}

impl Ring {
    pub(super) fn keeps(&self, exponent: &Rational) -> bool {
        self.top.as_ref().is_none_or(|top| exponent <= top)
    }

    /// The weight of one run.
    pub(super) fn run<M: Mass>(&self, chance: Rational, cost: Rational) -> Series<M> {
        if let Some(whole) = self.is_law.then(|| M::of_run(&chance, &cost)).flatten() {
            return vec![(0.into(), whole)];
        } else if self.is_law || cost == 0 {
            return Vec::from_iter(self.keeps(&cost).then(|| (cost, M::of(&chance, self.precision))));
        }
        let next = |(order, term): &(Rational, Rational)| {
            Some(order + Rational::from(1))
                .filter(|order| self.keeps(order))
                .map(|order| (order.clone(), term * &cost / order))
        };
        std::iter::successors(Some((0.into(), chance)), next)
            .map(|(order, term)| (order, M::of(&term, self.precision)))
            .collect()
    }

    pub(super) fn times<M: Mass>(&self, a: &Series<M>, b: &Series<M>) -> Series<M> {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        let common = |own: &Series<M>| M::common(own.iter().map(|(_, mass)| mass));
        if short.len() < LONG {
            let mut product = Vec::new();
            for (exponent, mass) in short {
                let terms =
                    long.iter().map(|(other, own)| (exponent + other, own)).take_while(|(sum, _)| self.keeps(sum));
                add(&mut product, terms.map(|(sum, own)| (sum, mass.times(own))).collect());
            }
            return product;
        }
        let factors = common(a).zip(common(b));
        let cleared =
            |own: &Series<M>, factor: Option<&M>| {
                Vec::from_iter(own.iter().map(|(exponent, mass)| {
                    (exponent.clone(), factor.map_or(mass.clone(), |factor| mass.times(factor)))
                }))
            };
        let (a, b) =
            (cleared(a, factors.as_ref().map(|both| &both.0)), cleared(b, factors.as_ref().map(|both| &both.1)));
        let mut product = BTreeMap::<Rational, M>::new();
        for (exponent, mass) in &a {
            let terms = b.iter().map(|(other, own)| (exponent + other, own)).take_while(|(sum, _)| self.keeps(sum));
            terms.for_each(|(sum, own)| product.entry(sum).or_default().add(mass.times(own)));
        }
        let below = factors.map(|(a, b)| a.times(&b));
        product
            .into_iter()
            .map(|(exponent, mass)| (exponent, below.as_ref().map_or(mass.clone(), |below| mass.over(below))))
            .collect()
    }
}

pub(super) fn add<M: Mass>(sum: &mut Series<M>, other: Series<M>) {
    if sum.is_empty() {
        *sum = other;
        return;
    }
    let (mut position, length) = (0, sum.len());
    for (exponent, mass) in other {
        position += sum[position..length].partition_point(|(own, _)| *own < exponent);
        match sum[..length].get_mut(position).filter(|(own, _)| *own == exponent) {
            Some((_, own)) => own.add(mass),
            None => sum.push((exponent, mass)),
        }
    }
    if sum.len() > length {
        sum.sort_by(|a, b| a.0.cmp(&b.0));
    }
}
