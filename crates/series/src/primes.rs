//! The primes that coefficients are computed modulo.

use malachite::base::num::arithmetic::traits::ModPow;
use malachite::base::num::factorization::traits::IsPrime;
use std::sync::RwLock;

/// Primes in a vector.
pub(crate) const LANES: usize = 8;

/// Every prime is 1 modulo 2^TWO_ADICITY, which bounds the length of a transform.
pub(crate) const TWO_ADICITY: u32 = 26;

/// A lower bound on the bits that one batch of primes adds to the modulus.
pub(crate) const BATCH_BITS: u64 = 390;

/// How many batches there are with primes large enough for `BATCH_BITS`.
pub(crate) const MAX_BATCHES: usize = 8000;

/// Eight primes, each with a root of unity of order 2^TWO_ADICITY.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    pub(crate) primes: [u64; LANES],
    pub(crate) roots: [u64; LANES],
}

/// The first `count` batches, counting down from 2^49. The bound leaves `Field` room to put off reductions.
pub(crate) fn batches(count: usize) -> Vec<Batch> {
    // Nobody waits for this lock, since in the child of a fork its holder may be gone.
    static KNOWN: RwLock<Vec<Batch>> = RwLock::new(Vec::new());
    let mut found = KNOWN.try_read().map_or(Vec::new(), |known| known[..count.min(known.len())].to_vec());
    if found.len() == count {
        return found;
    }
    let mut candidate = found.last().map_or((1 << 49) + 1, |batch| batch.primes[LANES - 1]);
    while found.len() < count {
        let primes: [u64; LANES] = std::array::from_fn(|_| {
            loop {
                candidate -= 1 << TWO_ADICITY;
                if candidate.is_prime() {
                    return candidate;
                }
            }
        });
        found.push(Batch { primes, roots: primes.map(root_of_unity) });
    }
    if let Ok(mut known) = KNOWN.try_write() {
        let held = known.len();
        known.extend(found.iter().skip(held));
    }
    found
}

/// A quadratic non-residue, raised to the odd part of p − 1, has the largest order that is a power of two.
fn root_of_unity(prime: u64) -> u64 {
    let non_residue = (2u64..).find(|g| g.mod_pow((prime - 1) / 2, prime) != 1).unwrap_or_default();
    non_residue.mod_pow((prime - 1) >> TWO_ADICITY, prime)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_that_race_get_the_same_batches() {
        let primes = |count| Vec::from_iter(batches(count).iter().flat_map(|batch| batch.primes));
        let found = std::thread::scope(|scope| {
            [90, 30, 120, 60].map(|count| scope.spawn(move || primes(count))).map(|thread| thread.join().unwrap())
        });
        let all = primes(150);
        assert!(all.is_sorted_by(|earlier, later| earlier > later));
        assert!(found.iter().all(|own| all.starts_with(own)));
        assert_eq!(found.map(|own| own.len() / LANES), [90, 30, 120, 60]);
    }

    #[test]
    fn the_last_batch_still_has_enough_bits() {
        let last = batches(MAX_BATCHES)[MAX_BATCHES - 1];
        assert!(last.primes.iter().map(|&p| (p as f64).log2()).sum::<f64>() > BATCH_BITS as f64);
    }
}
