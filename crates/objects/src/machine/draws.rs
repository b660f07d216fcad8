//! A random choice: all its outcomes with their chances, or one of them at random.

use crate::value::Value;
use malachite::base::num::arithmetic::traits::{Lcm, Pow};
use malachite::{Natural, Rational};

/// A source of exactly uniform choices.
pub trait Dice {
    fn word(&mut self) -> u64;
    /// The bound is positive.
    fn below(&mut self, bound: u64) -> u64;
    fn below_natural(&mut self, bound: &Natural) -> Natural;
}

pub(crate) enum Draw {
    /// The first value, and how many there are.
    Uniform(i64, u64),
    /// The chance, as a numerator and a denominator.
    Coin(u64, u64),
    Flip(Rational),
    Binomial(u64, Rational),
    /// The first value, and whole weights.
    Weights(i64, Vec<Natural>),
}

/// The successes in so many fair trials.
fn heads(trials: u64, dice: &mut dyn Dice) -> u64 {
    let whole: u64 = (0..trials / 64).map(|_| u64::from(dice.word().count_ones())).sum();
    whole + u64::from((dice.word() & ((1 << (trials % 64)) - 1)).count_ones())
}

impl Draw {
    pub(crate) fn weighted(first: i64, weights: &[Rational]) -> Self {
        let common = weights.iter().fold(Natural::from(1u8), |common, weight| common.lcm(weight.denominator_ref()));
        Self::Weights(
            first,
            weights.iter().map(|weight| weight.numerator_ref() * (&common / weight.denominator_ref())).collect(),
        )
    }

    /// How many outcomes it has at most.
    pub(crate) fn count(&self) -> u64 {
        match self {
            Self::Uniform(_, count) => *count,
            Self::Coin(..) | Self::Flip(_) => 2,
            Self::Binomial(trials, _) => trials + 1,
            Self::Weights(_, weights) => weights.len() as u64,
        }
    }

    /// Those that can happen.
    pub(crate) fn outcomes(self) -> impl Iterator<Item = (Value, Rational)> {
        let all: Box<dyn Iterator<Item = (Value, Rational)>> = match self {
            Self::Uniform(first, count) => Box::new(
                (0..count).map(move |k| (Value::Int(first.wrapping_add(k as i64)), Rational::from_unsigneds(1, count))),
            ),
            Self::Coin(above, below) => Box::new(
                [(1, above), (0, below - above)]
                    .into_iter()
                    .map(move |(side, share)| (Value::Choice(side), Rational::from_unsigneds(share, below))),
            ),
            Self::Flip(chance) => {
                Box::new([(Value::Choice(0), Rational::from(1) - &chance), (Value::Choice(1), chance)].into_iter())
            }
            Self::Binomial(trials, chance) if chance == 1 => {
                Box::new([(Value::Int(trials as i64), chance)].into_iter())
            }
            Self::Binomial(trials, chance) => {
                let miss = Rational::from(1) - &chance;
                let (odds, mut mass) = (chance / &miss, miss.pow(trials));
                Box::new((0..=trials).map(move |k| {
                    let next = &mass * (&odds * Rational::from_unsigneds(trials - k, k + 1));
                    (Value::Int(k as i64), std::mem::replace(&mut mass, next))
                }))
            }
            Self::Weights(first, weights) => {
                let total: Natural = weights.iter().sum();
                Box::new(
                    (first..)
                        .zip(weights)
                        .map(move |(k, weight)| (Value::Int(k), Rational::from_naturals_ref(&weight, &total))),
                )
            }
        };
        all.filter(|(_, chance)| *chance != 0)
    }

    pub(crate) fn sample(&self, dice: &mut dyn Dice) -> Value {
        match self {
            Self::Uniform(first, count) => Value::Int(first.wrapping_add(dice.below(*count) as i64)),
            Self::Coin(above, below) => Value::Choice((dice.below(*below) < *above).into()),
            Self::Flip(chance) => {
                Value::Choice((dice.below_natural(chance.denominator_ref()) < *chance.numerator_ref()).into())
            }
            // Each trial compares random bits with those of the chance, and all go one bit further together.
            Self::Binomial(trials, chance) => {
                let ((mut above, below), mut open, mut successes) = (chance.to_numerator_and_denominator(), *trials, 0);
                while open > 0 && above != 0 {
                    let decided = heads(open, dice);
                    above <<= 1;
                    if above >= below {
                        above -= &below;
                        successes += decided;
                    }
                    open -= decided;
                }
                Value::Int(successes as i64)
            }
            Self::Weights(first, weights) => {
                let (point, mut total) = (dice.below_natural(&weights.iter().sum()), Natural::from(0u8));
                let is_passed = |weight: &&Natural| {
                    total += *weight;
                    total <= point
                };
                Value::Int(first + weights.iter().take_while(is_passed).count() as i64)
            }
        }
    }
}
