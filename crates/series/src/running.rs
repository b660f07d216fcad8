//! The far terms of a linear recurrence: step by step, or by binary splitting where sizes are passed over.

use crate::recurrence::Recurrence;
use luo_numbers::{Budget, Stop};
use malachite::base::num::arithmetic::traits::{DivExact, DivExactAssign, DivMod, Gcd, Lcm, UnsignedAbs};
use malachite::{Integer, Natural, Rational};
use rayon::prelude::*;
use std::collections::VecDeque;

/// Binary splitting pays for the cube of the order, on numbers that grow with the degree. So it serves gaps of more
/// than this times the degree and the square of the order.
const SPLITTING_GAP: usize = 100;
/// So many steps are multiplied out one by one.
const LEAF: usize = 32;
/// Up to so many steps, the common factor of a product is worth a greatest common divisor. For the recurrence of an
/// algebraic series it is most of (steps)!, which halves the numbers above.
const LONGEST_REDUCED: usize = 1 << 13;

/// Numbers over one denominator: the terms before some size, latest first, as one column; or the matrix of some steps.
#[derive(Clone)]
struct Block {
    rows: VecDeque<Vec<Integer>>,
    below: Integer,
}

impl Block {
    fn times(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        let row = |own: &Vec<Integer>| {
            let entry = |j: usize| {
                own.iter()
                    .zip(&other.rows)
                    .map(|(a, row)| budget.check().map(|()| a * &row[j]))
                    .sum::<Result<_, Stop>>()
            };
            (0..other.rows[0].len()).map(entry).collect::<Result<Vec<Integer>, Stop>>()
        };
        let (rows, below) =
            rayon::join(|| self.rows.par_iter().map(row).collect::<Result<_, _>>(), || &self.below * &other.below);
        Ok(Self { rows: rows?, below })
    }

    fn reduced(mut self) -> Self {
        let entries = self.rows.iter().flatten();
        let common = entries.fold((&self.below).unsigned_abs(), |common, entry| common.gcd(entry.unsigned_abs_ref()));
        let common = Integer::from(common);
        self.rows.iter_mut().flatten().chain([&mut self.below]).for_each(|entry| entry.div_exact_assign(&common));
        self
    }
}

impl Recurrence {
    /// One more step. The denominator gains only what the new row needs, so it stays the least common one.
    fn step(&self, block: &mut Block, n: usize) {
        let mut new = vec![Integer::from(0); block.rows[0].len()];
        for (row, k) in block.rows.iter().zip(1..).filter(|(_, k)| !self.polynomials[*k].is_empty()) {
            let factor = self.at(k, n);
            new.iter_mut().zip(row).for_each(|(sum, term)| *sum -= term * &factor);
        }
        let leading = self.at(0, n);
        let common = new.iter().fold((&leading).unsigned_abs(), |common, sum| {
            if common == 1 { common } else { (sum.unsigned_abs_ref() % &common).gcd(common) }
        });
        let common = Integer::from_sign_and_abs(leading > 0, common);
        block.rows.pop_back();
        if common != 1 {
            new.iter_mut().for_each(|sum| sum.div_exact_assign(&common));
        }
        if common != leading {
            let rest = leading.div_exact(common);
            block.rows.iter_mut().flatten().chain([&mut block.below]).for_each(|entry| *entry *= &rest);
        }
        block.rows.push_front(new);
    }

    /// The matrix that takes the terms before `from` to those before `to`, in O(M(n log n) log n).
    fn steps(&self, from: usize, to: usize, budget: &Budget) -> Result<Block, Stop> {
        let (order, length) = (self.order(), to - from);
        budget.check()?;
        if length <= LEAF {
            let unit = |i: usize| (0..order).map(|j| Integer::from(i == j)).collect();
            let mut block = Block { rows: (0..order).map(unit).collect(), below: 1.into() };
            (from..to).for_each(|n| self.step(&mut block, n));
            budget.advance(length as u64);
            return Ok(block);
        }
        let middle = from + length / 2;
        if self.polynomials.iter().all(|p| p.len() <= 1) {
            let half = self.steps(from, middle, budget)?;
            let mut square = half.times(&half, budget)?;
            (2 * middle - from..to).for_each(|n| self.step(&mut square, n));
            return Ok(square);
        }
        let (early, late) = rayon::join(|| self.steps(from, middle, budget), || self.steps(middle, to, budget));
        let product = late?.times(&early?, budget)?;
        Ok(if length < LONGEST_REDUCED && length.ilog2().is_multiple_of(3) { product.reduced() } else { product })
    }

    /// The terms at sizes that increase, each as a numerator and a denominator that may have a common factor. `first`
    /// has the terms up to the start at least, and the first polynomial has no root from there on.
    pub fn run(&self, first: &[Rational], sizes: &[usize], budget: &Budget) -> Result<Vec<[Integer; 2]>, Stop> {
        let parts = |term: &Rational, below: &Natural| {
            [Integer::try_from(term * Rational::from(below)).expect("the denominator is cleared"), below.into()]
        };
        let mut values: Vec<_> =
            sizes.iter().map_while(|&n| first.get(n)).map(|term| parts(term, term.denominator_ref())).collect();
        if self.order() == 0 {
            values.resize(sizes.len(), [0.into(), 1.into()]);
        }
        let window = &first[first.len() - self.order()..];
        let below = window.iter().fold(Natural::from(1u32), |lcm, term| lcm.lcm(term.denominator_ref()));
        let rows = window.iter().rev().map(|term| parts(term, &below)[..1].to_vec()).collect();
        let (mut block, mut next) = (Block { rows, below: below.into() }, first.len());
        let degree = self.polynomials.iter().map(|p| p.len().saturating_sub(1)).fold(1, usize::max);
        for &n in &sizes[values.len()..] {
            if n - next > SPLITTING_GAP * degree * self.order().pow(2) {
                // The column is multiplied in as early as it can be, which spares the largest product of matrices.
                let middle = (next + n) / 2;
                let (early, late) = rayon::join(
                    || self.steps(next, middle, budget)?.times(&block, budget),
                    || self.steps(middle, n + 1, budget),
                );
                (block, next) = (late?.times(&early?, budget)?, n + 1);
            }
            for n in next..=n {
                budget.check()?;
                budget.advance(1);
                self.step(&mut block, n);
            }
            next = n + 1;
            values.push([block.rows[0][0].clone(), block.below.clone()]);
        }
        Ok(values)
    }

    /// The same in lowest terms.
    pub fn values(&self, first: &[Rational], sizes: &[usize], budget: &Budget) -> Result<Vec<Rational>, Stop> {
        let reduced = |[above, below]: [Integer; 2]| {
            budget.check()?;
            // A division is far cheaper than a common divisor, and most sequences are whole.
            Ok(match (&above).div_mod(&below) {
                (whole, rest) if rest == 0 => whole.into(),
                _ => Rational::from_integers(above, below),
            })
        };
        self.run(first, sizes, budget)?.into_par_iter().with_max_len(16).map(reduced).collect()
    }
}
