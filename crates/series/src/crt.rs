//! Chinese remaindering by a product tree, in O(M(n) log n) for a modulus of n bits.
//!
//! With M the product of the primes and yᵢ = rᵢ (M/pᵢ)⁻¹ mod pᵢ, the number is Σ yᵢ M/pᵢ − qM, where q is the
//! integer nearest to Σ yᵢ/pᵢ.
//!
//! malachite 0.14's `IntegerVector::multi_balanced_crt` takes 1.3 to 5 times as long, on 8 to 3200 of these primes.

use malachite::base::num::arithmetic::traits::{ModInverse, ModMul};
use malachite::{Integer, Natural};

/// Up to this many primes, the sum is taken directly.
const LEAF: usize = 48;

pub(crate) struct Crt {
    primes: Vec<u64>,
    /// (M/pᵢ)⁻¹ mod pᵢ.
    inverses: Vec<u64>,
    tree: Tree,
}

struct Tree {
    product: Natural,
    shape: Branching,
}

enum Branching {
    /// For each limb of the product, that limb of the product divided by each prime.
    Leaf(Vec<Vec<u64>>),
    Fork(Box<[Tree; 2]>),
}

impl Tree {
    fn new(primes: &[u64]) -> Self {
        if primes.len() > LEAF {
            let (left, right) = primes.split_at(primes.len() / 2);
            let halves = [Self::new(left), Self::new(right)];
            return Self { product: &halves[0].product * &halves[1].product, shape: Branching::Fork(Box::new(halves)) };
        }
        let product: Natural = primes.iter().map(|&p| Natural::from(p)).product();
        let cofactors: Vec<Vec<u64>> = primes.iter().map(|&p| (&product / Natural::from(p)).into_limbs_asc()).collect();
        let column = |limb: usize| cofactors.iter().map(|c| c.get(limb).copied().unwrap_or(0)).collect();
        Self { shape: Branching::Leaf((0..product.limb_count() as usize).map(column).collect()), product }
    }

    /// Appends the inverses for these primes, given the product of all the others modulo this tree's.
    fn inverses(&self, primes: &[u64], others: &Natural, found: &mut Vec<u64>) {
        let Branching::Fork(halves) = &self.shape else {
            let inverse = |&p: &u64| {
                let outside = u64::try_from(&(others % Natural::from(p))).unwrap_or(0);
                let cofactor = primes.iter().filter(|&&q| q != p).fold(outside, |c, q| c.mod_mul(q % p, p));
                cofactor.mod_inverse(p).unwrap_or(0)
            };
            return found.extend(primes.iter().map(inverse));
        };
        let ([left, right], (low, high)) = (&**halves, primes.split_at(primes.len() / 2));
        left.inverses(low, &(others * &right.product % &left.product), found);
        right.inverses(high, &(others * &left.product % &right.product), found);
    }

    /// Σ yᵢ · product/pᵢ.
    fn sum(&self, ys: &[u64]) -> Natural {
        match &self.shape {
            Branching::Fork(halves) => {
                let ([left, right], (low, high)) = (&**halves, ys.split_at(ys.len() / 2));
                left.sum(low) * &right.product + right.sum(high) * &left.product
            }
            // The y have 49 bits, so a column's sum fits in 128.
            Branching::Leaf(columns) => {
                let (mut limbs, mut carry) = (Vec::with_capacity(columns.len() + 1), 0u128);
                for column in columns {
                    carry += column.iter().zip(ys).map(|(&c, &y)| u128::from(c) * u128::from(y)).sum::<u128>();
                    limbs.push(carry as u64);
                    carry >>= 64;
                }
                limbs.push(carry as u64);
                Natural::from_owned_limbs_asc(limbs)
            }
        }
    }
}

impl Crt {
    pub(crate) fn new(primes: Vec<u64>) -> Self {
        let (tree, mut inverses) = (Tree::new(&primes), Vec::new());
        tree.inverses(&primes, &Natural::from(1u32), &mut inverses);
        Self { primes, inverses, tree }
    }

    pub(crate) fn modulus(&self) -> &Natural {
        &self.tree.product
    }

    pub(crate) fn primes(&self) -> &[u64] {
        &self.primes
    }

    /// The yᵢ, each below 3pᵢ, and q.
    pub(crate) fn multipliers(&self, residues: &[u64]) -> (Vec<u64>, u64) {
        let mut quotient = 0.0;
        let scaled = |((&residue, &inverse), &prime): ((&u64, &u64), &u64)| {
            let (a, b, p) = (residue as i64, inverse as i64, prime as i64);
            let estimate = (a as f64 * b as f64 / p as f64) as i64 - 1;
            let y = a.wrapping_mul(b).wrapping_sub(estimate.wrapping_mul(p));
            quotient += y as f64 / p as f64;
            y as u64
        };
        let ys: Vec<u64> = residues.iter().zip(&self.inverses).zip(&self.primes).map(scaled).collect();
        (ys, quotient.round() as u64)
    }

    /// The number with these residues that is nearest to 0, give or take a rounding where it is near ±M/2.
    pub(crate) fn combine(&self, residues: &[u64]) -> Integer {
        let (ys, quotient) = self.multipliers(residues);
        Integer::from(self.tree.sum(&ys)) - Integer::from(self.modulus() * Natural::from(quotient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use malachite::base::num::arithmetic::traits::{Mod, Pow};

    #[test]
    fn undoes_reduction() {
        for batches in [1, 6, 7, 40] {
            let primes: Vec<u64> = crate::primes::batches(batches).iter().flat_map(|batch| batch.primes).collect();
            let crt = Crt::new(primes.clone());
            for number in [Integer::from(-3).pow(201 * batches as u64), Integer::from(5), Integer::from(-1)] {
                let residue = |&p: &u64| u64::try_from(&(&number).mod_op(Integer::from(p))).unwrap();
                assert_eq!(crt.combine(&primes.iter().map(residue).collect::<Vec<_>>()), number);
            }
        }
    }
}
