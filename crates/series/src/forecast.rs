//! What solving a circuit modulo one batch of primes will cost. The constants are fitted to measured runs.

use crate::circuit::{Circuit, Gate, Multiplier, Stream};
use crate::field::Lane;
use luo_numbers::Cost;

/// One multiplication and addition of lanes that are not in the first-level cache.
const STEP: f64 = 4e-9;
/// Reducing a rational constant, or raising q to a power.
const CONSTANT: f64 = 2e-7;
/// What an operation on balls costs apart from its long multiplication.
const BALL_STEP: f64 = 1e-7;

impl Circuit {
    pub(crate) fn cost(&self, lengths: &[usize]) -> Cost {
        let (mut seconds, mut kept, mut transient) = (0.0, 0.0, 0f64);
        for component in self.components.iter().filter(|component| lengths[component[0]] > 0) {
            let (length, is_recursive) = (lengths[component[0]] as f64, self.is_recursive(component));
            let levels = length.log2().ceil();
            let (padded, mut transforms) = (levels.exp2(), 0.0);
            for &gate in component {
                let (steps, constants) = match &self.gates[gate] {
                    Gate::Linear(terms) => (terms.len() as f64, terms.len()),
                    Gate::Spread(terms) if is_recursive => (terms.len() as f64 / 2.0, terms.len()),
                    Gate::Spread(terms) => (terms.iter().map(|(_, k, _)| 1.0 / *k as f64).sum(), terms.len()),
                    Gate::Polya(..) => (2.0 * levels, 0),
                    Gate::Scale(_, Multiplier::Cost(..), _) => (2.0, 2),
                    // A relaxed product keeps the transforms of its factors' prefixes, one of each length.
                    Gate::Product(a, b) if is_recursive => {
                        transforms += if a == b { 4.0 } else { 7.0 };
                        (if length <= 256.0 { 2.0 + length / 16.0 } else { 6.0 + levels * levels / 3.0 }, 2)
                    }
                    Gate::Product(..) => {
                        transforms += 4.0;
                        (1.5 * levels * padded / length, 2)
                    }
                    _ => (1.0, 0),
                };
                seconds += (1.0 + steps) * length * STEP + constants as f64 * CONSTANT;
            }
            kept += component.len() as f64 * length;
            transient = transient.max((transforms + 1.5) * padded);
        }
        Cost { seconds, bytes: (kept + transient) * size_of::<Lane>() as f64 }
    }

    /// The same where each series is dropped after its last use.
    pub(crate) fn streamed_cost(&self, lengths: &[usize], stream: &Stream) -> Cost {
        let (mut held, mut peak, cost) = (0, 0, self.cost(lengths));
        for (component, dropped) in stream {
            held += self.components[*component].iter().map(|&gate| lengths[gate]).sum::<usize>();
            peak = peak.max(held);
            held -= dropped.iter().map(|&gate| lengths[gate]).sum::<usize>();
        }
        Cost { bytes: cost.bytes - ((lengths.iter().sum::<usize>() - peak) * size_of::<Lane>()) as f64, ..cost }
    }

    /// In ball arithmetic, products are taken term by term. One by a series that may be sparse is counted too.
    pub(crate) fn cost_in_balls(&self, lengths: &[usize], precision: u64) -> Cost {
        let is_product = |gate: &usize| matches!(self.gates[*gate], Gate::Product(..));
        let terms: f64 = (0..lengths.len()).filter(is_product).map(|gate| (lengths[gate] as f64).powi(2) / 2.0).sum();
        let words = precision as f64 / 64.0;
        let bytes = lengths.iter().sum::<usize>() as f64 * (200.0 + 8.0 * words);
        Cost { seconds: terms * (BALL_STEP + words.powf(1.6) * STEP / 2.0), bytes }
    }
}

/// The cost at `ratio` times the second of two lengths, of which that is twice the first, if it grows as a power.
pub(crate) fn extrapolated([first, second]: [Cost; 2], ratio: f64) -> Cost {
    let power = |a: f64, b: f64| b * ratio.powf((b / a).log2().max(1.0));
    Cost { seconds: power(first.seconds, second.seconds), bytes: power(first.bytes, second.bytes) }
}

/// The length of the runs into which to cut so many jobs of this cost, so that those in hand at once fit in memory.
pub(crate) fn run_length(jobs: usize, cost: Cost, memory: usize) -> usize {
    match (memory as f64 / 2.0 / cost.bytes) as usize {
        room if room >= rayon::current_num_threads() => 1,
        room => jobs.div_ceil(room.max(1)).max(1),
    }
}
