//! Guesses a linear relation with integer coefficients between long vectors of rationals.

use luo_numbers::{Budget, Stop};
use malachite::base::num::arithmetic::traits::{Lcm, ModInverse};
use malachite::base::num::factorization::traits::IsPrime;
use malachite::{Integer, Natural, Rational};

/// Entries of a relation may have up to about 15 times this many bits.
const MAX_PRIMES: usize = 120;

/// A rational modulo a prime below 2^31 that does not divide its denominator.
pub fn residue(value: &Rational, prime: u64) -> u64 {
    let reduce = |n: &Natural| u64::try_from(&(n % Natural::from(prime))).unwrap_or(0);
    let inverse = match reduce(value.denominator_ref()) {
        0 => 0,
        denominator => denominator.mod_inverse(prime).unwrap_or(0),
    };
    let magnitude = reduce(value.numerator_ref()) * inverse % prime;
    if *value < 0 { (prime - magnitude) % prime } else { magnitude }
}

/// The first column that is a combination of those before it, as the relation in which it has coefficient 1.
fn dependence(columns: impl Iterator<Item = Vec<u64>>, prime: u64, budget: &Budget) -> Result<Option<Vec<u64>>, Stop> {
    // Each reduced column is followed by the combination of the originals that gives it.
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    for mut column in columns {
        budget.check()?;
        let rows = column.len();
        column.resize(rows + basis.len(), 0);
        column.push(1);
        for (pivot, reduced) in &basis {
            let factor = (prime - column[*pivot] % prime) % prime;
            // Shoup's multiplication, which the compiler vectorises; the entries stay below 2^41 until they are read.
            let scaled = (factor << 32) / prime;
            for (entry, &other) in column.iter_mut().zip(reduced).skip(*pivot) {
                let [other, factor, scaled, prime] = [other, factor, scaled, prime].map(|x| u64::from(x as u32));
                *entry += other * factor - u64::from(((other * scaled) >> 32) as u32) * prime;
            }
        }
        column.iter_mut().for_each(|entry| *entry %= prime);
        let Some(pivot) = column[..rows].iter().position(|&entry| entry != 0) else {
            return Ok(Some(column.split_off(rows)));
        };
        let inverse = column[pivot].mod_inverse(prime).unwrap_or(0);
        basis.push((pivot, column.into_iter().map(|entry| entry * inverse % prime).collect()));
    }
    Ok(None)
}

/// The relation between the fewest first columns, in lowest terms. `columns` gives them modulo a prime; they should
/// be some dozens of entries longer than they are many, or a relation means nothing.
pub fn relation<I: Iterator<Item = Vec<u64>>>(
    columns: impl Fn(u64) -> I,
    budget: &Budget,
) -> Result<Option<Vec<Integer>>, Stop> {
    let (mut modulus, mut combined): (Natural, Vec<Natural>) = (1u32.into(), Vec::new());
    let mut guess: Option<Vec<Rational>> = None;
    for prime in (1u64 << 30..1 << 31).rev().filter(|p| p.is_prime()).take(MAX_PRIMES) {
        let Some(found) = dependence(columns(prime), prime, budget)? else { return Ok(None) };
        if let Some(guess) =
            guess.filter(|guess| guess.iter().map(|entry| residue(entry, prime)).eq(found.iter().copied()))
        {
            let common =
                Rational::from(guess.iter().fold(Natural::from(1u32), |lcm, entry| lcm.lcm(entry.denominator_ref())));
            return Ok(guess.iter().map(|entry| Integer::try_from(entry * &common).ok()).collect());
        }
        // A relation between fewer columns is an accident of the prime.
        if found.len() > combined.len() {
            (modulus, combined) = (1u32.into(), vec![0u32.into(); found.len()]);
        }
        if found.len() == combined.len() {
            let inverse = residue(&Rational::from_naturals(1u32.into(), modulus.clone()), prime);
            for (entry, wanted) in combined.iter_mut().zip(found) {
                let gap = (wanted + prime - residue(&Rational::from(&*entry), prime)) % prime;
                *entry += &modulus * Natural::from(gap * inverse % prime);
            }
            modulus *= Natural::from(prime);
        }
        guess = combined.iter().map(|entry| Rational::reconstruct_ref(entry, &modulus)).collect();
    }
    Ok(None)
}
