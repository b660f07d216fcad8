//! Linear functionals that can be taken both of exact coefficients and of a local expansion.
//!
//! With w = z/ζ, a series F is multiplied by (1 − w)^(−θ) (1 + w + … + w^(d−1))^M, and one far coefficient is read.
//! The first factor makes every term of the local expansion show, even an analytic one. The second silences the other
//! singularities on the circle, to the order M.

use crate::model::{Block, Model};
use crate::scale::{Depth, Series, transfer};
use crate::singular::Expansions;
use crate::{Outcome, growth};
use luo_numbers::{Complex, Real};
use malachite::base::num::arithmetic::traits::Lcm;

/// θ, a fraction that no exponent is likely to cancel.
const THETA: (i64, i64) = (13, 31);

const SIZE_PER_ORDER: usize = 48;

pub(super) struct Matcher {
    /// Of each state of the block.
    pub(super) coefficients: Vec<Vec<Real>>,
    /// The size that fixes the constants, and a smaller one that tests them.
    sizes: [usize; 2],
    weights: Vec<Real>,
    /// The local expansion of the series of the weights.
    local: Series,
}

impl Matcher {
    pub(super) fn new(model: &Model, block: &Block, depth: Depth) -> Outcome<Self> {
        // A leaf that converges slowly is singular close behind, which the block feels too.
        let mut length = (SIZE_PER_ORDER * depth.order).max(model.tabulated.length());
        let mut coefficients = model.coefficients(&block.states, length, depth)?;
        let period = coefficients.iter().map(|values| growth::smooth_period(values)).fold(1, Lcm::lcm);
        if period > 1 {
            length = (length * period.div_ceil(2)).min(length.max(6000));
            coefficients = model.coefficients(&block.states, length, depth)?;
        }
        let (theta, order) = (Real::integer(THETA.0, depth.precision).div_int(THETA.1), depth.order as i64);
        let next =
            |(k, weight): &(i64, Real)| Some((k + 1, (weight * (&theta + Real::integer(*k, 64))).div_int(k + 1)));
        let mut weights: Vec<Real> = std::iter::successors(Some((0, Real::integer(1, depth.precision))), next)
            .map(|(_, w)| w)
            .take(length)
            .collect();

        let power_of_w = |k: i64| depth.decay(k, order as usize + 2);
        let mut local = depth.exp(&depth.ln(&depth.one().minus(&power_of_w(1)))?.scaled(&(-&theta).into()))?;
        let filter = Series::sum(&(0..period as i64).map(power_of_w).collect::<Vec<_>>());
        for _ in (0..order + 2).filter(|_| period > 1) {
            depth.budget.check()?;
            weights = (0..length)
                .map(|n| weights[n.saturating_sub(period - 1)..=n].iter().fold(Real::ZERO, |sum, weight| sum + weight))
                .collect();
            local = local.times(&filter);
        }
        Ok(Self { coefficients, sizes: [length - 1, length * 7 / 8], weights, local })
    }

    /// For each state, from its coefficients.
    pub(super) fn observed(&self, zeta: &Complex, size: usize) -> Vec<Complex> {
        let (n, radius) = (self.sizes[size], zeta.abs());
        let direction = zeta.scaled(&radius.recip());
        let (mut power, mut sums) = (Real::integer(1, 64), vec![Complex::ZERO; self.coefficients.len()]);
        for m in 0..=n {
            let turned = if zeta.is_real() {
                Complex::integer(if zeta.re.is_negative() && m % 2 == 1 { -1 } else { 1 }, 64)
            } else {
                direction.pow_int(m as i64)
            };
            let weight = turned.scaled(&(&power * &self.weights[n - m]));
            for (sum, values) in
                sums.iter_mut().zip(&self.coefficients).filter(|(_, values)| !values[m].is_exact_zero())
            {
                *sum = &*sum + weight.scaled(&values[m]);
            }
            power = power * &radius;
        }
        sums
    }

    pub(super) fn predicted(&self, series: &Series, size: usize, depth: Depth) -> Outcome<Complex> {
        Ok(self.evaluate(&transfer(&series.times(&self.local), depth)?, size, depth))
    }

    fn evaluate(&self, transferred: &Series, size: usize, depth: Depth) -> Complex {
        transferred.at(&Real::integer(self.sizes[size] as i64, depth.precision).ln())
    }

    /// What the expansions of the states predict, less what is observed, at both sizes.
    pub(super) fn mismatch(
        &self,
        expansions: &Expansions,
        block: &Block,
        observed: &[Vec<Complex>; 2],
    ) -> Outcome<[Vec<Complex>; 2]> {
        let depth = expansions.depth;
        let transferred = block
            .states
            .iter()
            .map(|&state| transfer(&expansions.series[state].times(&self.local), depth))
            .collect::<Outcome<Vec<_>>>()?;
        Ok([0, 1].map(|size| {
            transferred
                .iter()
                .zip(&observed[size])
                .map(|(series, observed)| self.evaluate(series, size, depth) - observed)
                .collect()
        }))
    }
}
