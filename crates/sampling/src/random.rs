//! Exactly uniform choices from a stream of bits that is the same on every machine.

use malachite::base::num::arithmetic::traits::{Lcm, ModPowerOf2};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Natural, Rational};
use rand::{Rng, SeedableRng};

/// ChaCha with eight rounds. Only its raw words are used, since they alone are fixed across versions of `rand`.
#[derive(Clone, Debug)]
pub struct Random(rand_chacha::ChaCha8Rng);

pub fn seeded(seed: u64) -> Random {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    Random(rand_chacha::ChaCha8Rng::from_seed(key))
}

impl luo_objects::Dice for Random {
    fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.below(bound)
    }

    fn below_natural(&mut self, bound: &Natural) -> Natural {
        self.below_natural(bound)
    }
}

impl Random {
    /// Another stream from the same seed, so that runs need not wait for each other.
    pub(crate) fn stream(&self, number: u64) -> Self {
        let mut other = rand_chacha::ChaCha8Rng::from_seed(self.0.get_seed());
        other.set_stream(number + 1);
        Self(other)
    }

    /// `bound` must be positive.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        let mask = u64::MAX.checked_shr((bound - 1).leading_zeros()).unwrap_or(0);
        loop {
            let candidate = self.0.next_u64() & mask;
            if candidate < bound {
                return candidate;
            }
        }
    }

    pub(crate) fn below_natural(&mut self, bound: &Natural) -> Natural {
        if let Ok(small) = u64::try_from(bound) {
            return self.below(small).into();
        }
        let bits = bound.significant_bits();
        loop {
            let words = (0..bits.div_ceil(64)).map(|_| Natural::from(self.0.next_u64()));
            let candidate = words.fold(Natural::from(0u8), |high, low| (high << 64u64) + low).mod_power_of_2(bits);
            if candidate < *bound {
                return candidate;
            }
        }
    }
}

/// A choice in proportion to exact weights, which are not negative and not all zero.
#[derive(Clone, Debug)]
pub(crate) struct Urn {
    /// The running totals, over a common denominator.
    totals: Vec<Natural>,
}

impl Urn {
    pub(crate) fn new(weights: &[Rational]) -> Self {
        let common = weights.iter().fold(Natural::from(1u8), |common, weight| common.lcm(weight.denominator_ref()));
        let mut total = Natural::from(0u8);
        let add = |weight: &Rational| {
            total += weight.numerator_ref() * (&common / weight.denominator_ref());
            total.clone()
        };
        Self { totals: weights.iter().map(add).collect() }
    }

    pub(crate) fn draw(&self, random: &mut Random) -> usize {
        let point = random.below_natural(&self.totals[self.totals.len() - 1]);
        self.totals.partition_point(|total| *total <= point)
    }
}
