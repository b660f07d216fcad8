//! Forecasts, which refuse a hopeless question before any of its work is done.

use super::Table;
use crate::forecast::extrapolated;
use crate::primes::{BATCH_BITS, MAX_BATCHES, TWO_ADICITY};
use crate::rebuild::SPARE_BITS;
use luo_numbers::{Budget, Cost, Stop};
use malachite::base::num::logic::traits::SignificantBits;

pub(super) const INSTEAD: &str = "fewer sizes, `approx` or `asympt`";
/// For each batch of primes, what one value takes at the peak: as residues, as a number and as digits.
pub(super) const ANSWER_BYTES: f64 = 112.0;
/// Up to this length the primes are found by trial; past it, from the growth at shorter lengths.
const SHORT: usize = 200;
/// That growth is looked at no further than this, and for no longer.
const PROBED: usize = 1900;
const PROBE_SECONDS: f64 = 0.3;
/// A circuit that is unrolled for its length is costly even to build, so it is first built for these.
const MODELS: [usize; 2] = [32, 64];
/// A power law from such short lengths takes logarithms for powers, and so may be too high by this factor.
const OVERSHOOT: f64 = 4.0;

/// The exact values up to a size, as a refusal names them.
pub(super) struct ValuesUpTo(pub(super) usize);

impl std::fmt::Display for ValuesUpTo {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "the exact values up to size {}", self.0)
    }
}

pub(super) fn batches_for(bits: u64) -> usize {
    bits.saturating_add(SPARE_BITS).div_ceil(BATCH_BITS) as usize
}

impl Table {
    /// The cost of one batch; or a low guess at it, where that spares building a large circuit.
    fn foresee(&mut self, roots: &[usize], length: usize, budget: &Budget) -> Result<Cost, Stop> {
        if self.solved.is_none() {
            self.circuit(length.min(MODELS[0]), budget)?;
        }
        if length <= 2 * MODELS[1] || self.solved.as_ref().is_some_and(|solved| solved.circuit.reaches(length)) {
            let circuit = self.circuit(length, budget)?;
            return Ok(circuit.cost(&circuit.lengths(roots, length)));
        }
        // The circuit is built for all the roots, whichever are asked for.
        let mut model = Self::new(self.system.clone(), self.roots.clone(), self.scaling);
        let all = Vec::from_iter(0..self.roots.len());
        let costs = [model.foresee(&all, MODELS[0], budget)?, model.foresee(&all, MODELS[1], budget)?];
        let Cost { seconds, bytes } = extrapolated(costs, length as f64 / MODELS[1] as f64);
        Ok(Cost { seconds: seconds / OVERSHOOT, bytes: bytes / OVERSHOOT })
    }

    /// Makes sure of a circuit for `length` coefficients, if so many batches are affordable. Gives the cost of one.
    pub(super) fn prepare(
        &mut self,
        roots: &[usize],
        length: usize,
        batches: usize,
        budget: &Budget,
    ) -> Result<Cost, Stop> {
        let afford = |once: Cost| {
            let all = Cost { seconds: once.seconds * batches as f64, ..once };
            budget.afford(all, ValuesUpTo(length.saturating_sub(1)), INSTEAD).map(|()| once)
        };
        afford(self.foresee(roots, length, budget)?)?;
        if length > 1 << (TWO_ADICITY - 1) {
            return Err(Stop::Limit(format!("a series may have at most {} terms", 1 << (TWO_ADICITY - 1))));
        }
        self.circuit(length, budget)?;
        afford(self.foresee(roots, length, budget)?)
    }

    /// Refuses so many values of each root, up to a size, if they are too large to hold.
    pub(super) fn afford_answer(
        &self,
        roots: &[usize],
        values: usize,
        last: usize,
        batches: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if batches > MAX_BATCHES {
            let digits = |batches: usize| (batches as f64 * BATCH_BITS as f64 * std::f64::consts::LOG10_2) as u64;
            let (found, most) = (digits(batches), digits(MAX_BATCHES));
            return Err(Stop::Limit(format!(
                "an exact value may have at most {most} digits, and these have about {found} or more; try {INSTEAD}"
            )));
        }
        let bytes = (batches * roots.len()) as f64 * values as f64 * ANSWER_BYTES;
        budget.afford(Cost { seconds: 0.0, bytes }, ValuesUpTo(last), INSTEAD)
    }

    /// The batches of primes for the coefficients near size n, by a power law from two smaller sizes.
    pub(super) fn batches(&mut self, roots: &[usize], n: usize, budget: &Budget) -> Result<usize, Stop> {
        if n <= SHORT {
            return Ok(1);
        }
        let once = self.foresee(roots, n.saturating_add(1), budget)?;
        budget.afford(once, ValuesUpTo(n), INSTEAD)?;
        // A labelled series needs about a batch for every 40 sizes.
        let mut far = (n / 4).min(PROBED);
        while far > SHORT / 2 && self.foresee(roots, far + 1, budget)?.seconds * (far / 40) as f64 > PROBE_SECONDS {
            far /= 2;
        }
        let sizes: Vec<usize> = [far / 4, far].into_iter().flat_map(|end| end - 11..=end).collect();
        let values = self.coefficients(roots, &sizes, budget)?;
        let bits = |part: std::ops::Range<usize>| {
            let values = values.iter().flat_map(|series| &series[part.clone()]);
            values.map(|value| value.significant_bits()).max().unwrap_or(0).max(1) as f64
        };
        let exponent = (bits(12..24) / bits(0..12)).log(4.0).clamp(0.0, 1.3);
        Ok(batches_for((bits(12..24) * (n as f64 / far as f64).powf(exponent) * 1.01) as u64))
    }
}
