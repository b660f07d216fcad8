//! From residues to exact numbers.
//!
//! No bound on the numbers is known beforehand. A fraction is accepted when it leaves `SPARE_BITS` of the modulus
//! unused: the residues of any other number look like that with probability 2^−SPARE_BITS.

use crate::crt::Crt;
use crate::digits::Cofactors;
use crate::primes::{self, LANES};
use malachite::base::num::arithmetic::traits::{Mod, UnsignedAbs};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};
use std::sync::OnceLock;

pub(crate) const SPARE_BITS: u64 = 128;

/// Remainder trees over the first batches, for a few counts of them, so that a small number is rebuilt cheaply.
pub(crate) struct Ladder {
    rungs: Vec<(usize, OnceLock<Crt>)>,
    cofactors: Vec<OnceLock<Cofactors>>,
}

/// What one number teaches about the next one in its series.
#[derive(Clone, Default)]
pub(crate) struct Hint {
    rung: usize,
    denominator: Option<Natural>,
}

impl Ladder {
    pub(crate) fn new(batches: usize) -> Self {
        let mut counts: Vec<usize> =
            std::iter::successors(Some(batches), |&n| (n > 1).then(|| n - n.div_ceil(8))).collect();
        counts.reverse();
        let cofactors = counts.iter().map(|_| OnceLock::new()).collect();
        Self { rungs: counts.into_iter().map(|count| (count, OnceLock::new())).collect(), cofactors }
    }

    /// A hint for a number that needs about this share of the primes.
    pub(crate) fn hint(&self, share: f64) -> Hint {
        let batches = (share * self.rungs[self.rungs.len() - 1].0 as f64) as usize;
        Hint { rung: self.rungs.partition_point(|rung| rung.0 < batches).min(self.rungs.len() - 1), denominator: None }
    }

    fn crt(&self, rung: usize) -> &Crt {
        let (count, crt) = &self.rungs[rung];
        let primes = || primes::batches(*count).iter().flat_map(|batch| batch.primes).collect::<Vec<u64>>();
        crt.get_or_init(|| Crt::new(primes()))
    }

    /// The digits of some natural numbers, whose residues `gather` gives for so many batches. `None` if one is no such
    /// number, or if there are too few residues to tell.
    pub(crate) fn texts(&self, gather: impl Fn(usize) -> Vec<Vec<u64>>, hint: &mut Hint) -> Option<Vec<String>> {
        (hint.rung..self.rungs.len()).find_map(|rung| {
            let (crt, cofactors) = (self.crt(rung), &self.cofactors[rung]);
            hint.rung = rung;
            cofactors.get_or_init(|| Cofactors::new(crt)).texts(crt, &gather(self.rungs[rung].0))
        })
    }

    /// The number with these residues, or `None` if there are too few of them to tell.
    pub(crate) fn rebuild(&self, residues: &[u64], hint: &mut Hint) -> Option<Rational> {
        if residues.iter().all(|&residue| residue == 0) {
            return Some(0.into());
        }
        let top = self.rungs.len() - 1;
        for rung in hint.rung..=top {
            let (crt, residues) = (self.crt(rung), &residues[..self.rungs[rung].0 * LANES]);
            let room = crt.modulus().significant_bits() - SPARE_BITS;
            hint.rung = rung;
            let Some(known) = &hint.denominator else {
                let integer = crt.combine(residues);
                if integer.significant_bits() < room {
                    return Some(integer.into());
                }
                continue;
            };
            // The last denominator usually needs only a small factor more.
            let scaled = crt.combine(residues) * Integer::from(known);
            if let Some(fraction) = fraction(&scaled, crt.modulus(), room, 64) {
                let value = fraction / Rational::from(known);
                hint.denominator = Some(value.to_denominator());
                return Some(value);
            }
        }
        let crt = self.crt(top);
        let (residue, room) = (crt.combine(residues), crt.modulus().significant_bits() - SPARE_BITS);
        let shares = [
            64,
            room / 16,
            room / 4,
            room * 3 / 8,
            room * 7 / 16,
            room / 2,
            room * 5 / 8,
            room * 3 / 4,
            room * 7 / 8,
            room - 64,
        ];
        let value = shares.into_iter().find_map(|bits| fraction(&residue, crt.modulus(), room, bits))?;
        hint.denominator = Some(value.to_denominator());
        Some(value)
    }
}

/// The fraction with this residue that has at most `denominator_bits` below the bar and `room` bits in all.
fn fraction(residue: &Integer, modulus: &Natural, room: u64, denominator_bits: u64) -> Option<Rational> {
    let residue = residue.mod_op(Integer::from(modulus)).unsigned_abs();
    let bound = |bits: u64| Natural::from(1u32) << bits;
    Rational::reconstruct_with_bounds_ref(&residue, modulus, &bound(room - denominator_bits), &bound(denominator_bits))
}
