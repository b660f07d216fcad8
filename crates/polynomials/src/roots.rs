//! The rational roots of a polynomial, from its roots modulo a prime, lifted by Newton's iteration (Loos).

use crate::integer::{derivative, square_free, value};
use malachite::base::num::arithmetic::traits::{Mod, ModInverse, UnsignedAbs};
use malachite::base::num::factorization::traits::IsPrime;
use malachite::{Integer, Natural, Rational};

/// The first prime that is tried. One serves if it keeps the degree, and the roots that it has are simple.
const FIRST_PRIME: u64 = 211;

fn residue(polynomial: &[Integer], x: &Integer, modulus: &Integer) -> Integer {
    polynomial.iter().rfold(Integer::from(0), |value, c| (value * x + c).mod_op(modulus))
}

fn simple_roots(polynomial: &[Integer]) -> Vec<Rational> {
    let (leading, slope) = (&polynomial[polynomial.len() - 1], derivative(polynomial));
    let modulo = |prime: u64| {
        let reduce = |p: &[Integer]| -> Vec<u64> {
            p.iter().map(|c| u64::try_from(&c.mod_op(Integer::from(prime))).expect("a residue is small")).collect()
        };
        let (own, slope) = (reduce(polynomial), reduce(&slope));
        let vanishes = |p: &[u64], x: u64| p.iter().rfold(0, |value, c| (value * x + c) % prime) == 0;
        let roots: Vec<u64> = (0..prime).filter(|&x| vanishes(&own, x)).collect();
        (own.last() != Some(&0) && !roots.iter().any(|&x| vanishes(&slope, x))).then_some((prime, roots))
    };
    let (prime, roots) = (FIRST_PRIME..).filter(IsPrime::is_prime).find_map(modulo).expect("few primes fail");
    // The leading coefficient times a root is a whole number, of at most half this size (Cauchy).
    let bound: Natural = polynomial.iter().map(UnsignedAbs::unsigned_abs).sum::<Natural>() << 1;
    let lifted = |root: u64| {
        let (mut x, mut modulus) = (Integer::from(root), Integer::from(prime));
        while modulus <= bound {
            modulus = &modulus * &modulus;
            let inverse = residue(&slope, &x, &modulus).unsigned_abs().mod_inverse(modulus.unsigned_abs_ref())?;
            x = (&x - residue(polynomial, &x, &modulus) * Integer::from(inverse)).mod_op(&modulus);
        }
        let half = &modulus >> 1;
        let whole = (x * leading + &half).mod_op(modulus) - half;
        Some(Rational::from_integers(whole, leading.clone())).filter(|root| value(polynomial, root) == 0)
    };
    roots.into_iter().filter_map(lifted).collect()
}

/// Each with its multiplicity. The polynomial 0 has none.
pub fn rational_roots(polynomial: &[Integer]) -> Vec<(Rational, usize)> {
    let factors = if polynomial.len() > 1 { square_free(polynomial) } else { Vec::new() };
    let each = factors.iter().zip(1..).filter(|(factor, _)| factor.len() > 1);
    each.flat_map(|(factor, times)| simple_roots(factor).into_iter().map(move |root| (root, times))).collect()
}

/// The least number from 0 on that is above every whole root.
pub fn past_whole_roots(polynomial: &[Integer]) -> u64 {
    let whole = rational_roots(polynomial).into_iter().filter(|(root, _)| *root >= 0 && *root.denominator_ref() == 1);
    whole.map(|(root, _)| u64::try_from(&root).map_or(u64::MAX, |root| root.saturating_add(1))).max().unwrap_or(0)
}
