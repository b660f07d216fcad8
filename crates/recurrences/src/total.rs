//! A long sum of fractions.

use crate::number::Number;
use luo_numbers::Real;
use malachite::base::num::arithmetic::traits::{DivExact, Gcd};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

/// A denominator up to so many bits is short beside any other.
const SHORT_BITS: u64 = 2048;

/// It takes no common divisor with a numerator until the end. Denominators that keep growing are joined in pairs of
/// about one length, which is binary splitting.
#[derive(Default)]
pub(crate) struct Total {
    /// Numerators and denominators, each much shorter than the one before.
    partial: Vec<(Integer, Natural)>,
    ball: Option<Real>,
}

fn joined((mut sum, mut common): (Integer, Natural), (mut above, below): (Integer, Natural)) -> (Integer, Natural) {
    if below != common {
        let divisor = (&common).gcd(&below);
        let new = below.div_exact(&divisor);
        above *= Integer::from((&common).div_exact(divisor));
        common *= &new;
        sum *= Integer::from(new);
    }
    (sum + above, common)
}

impl Total {
    pub(crate) fn add(&mut self, value: Number) {
        match value {
            Number::Ball(value) => self.ball = Some(self.ball.take().map_or(value.clone(), |sum| sum + value)),
            Number::Exact(value) => {
                let (is_positive, (above, below)) = (value >= 0, value.into_numerator_and_denominator());
                let mut last = (Integer::from_sign_and_abs(is_positive, above), below);
                let is_near = |earlier: &Natural, own: &Natural| {
                    earlier.significant_bits() <= SHORT_BITS.max(3 * own.significant_bits() / 2)
                };
                while let Some(earlier) = self.partial.pop_if(|earlier| is_near(&earlier.1, &last.1)) {
                    last = joined(earlier, last);
                }
                self.partial.push(last);
            }
        }
    }

    /// About the bits of its denominator.
    pub(crate) fn bits(&self) -> u64 {
        self.partial.iter().map(|(_, below)| below.significant_bits()).sum()
    }

    pub(crate) fn value(self, precision: u64) -> Number {
        let sum = self.partial.into_iter().rev().reduce(|later, earlier| joined(earlier, later));
        let exact = sum.map_or(Rational::default(), |(above, below)| Rational::from_integers(above, below.into()));
        match self.ball {
            Some(ball) => Number::Ball(ball + Real::from_rational(&exact, precision)),
            None => Number::Exact(exact),
        }
    }
}
