//! Recurrences, found and used without being asked for.

use super::Table;
use crate::digits::{GROUP, MOST_BATCHES};
use crate::primes::{self, LANES};
use crate::rebuild::Ladder;
use crate::recurrence::Recurrence;
use luo_numbers::{Budget, Stop};
use malachite::base::num::arithmetic::traits::Mod;
use malachite::{Integer, Rational};
use rayon::prelude::*;

/// Terms that a shortcut is guessed from, and the size from which looking for one pays.
const QUICK_TERMS: usize = 120;
const WORTHWHILE: usize = 2000;

/// Terms that a recurrence is guessed from when it is asked for.
const THOROUGH_TERMS: usize = 500;

/// A recurrence for a root with integer coefficients, and the terms that it starts from.
pub(super) type Shortcut = Option<(Recurrence, Vec<Integer>)>;

impl Table {
    /// Whether the equations satisfy a recurrence at every size up to `last`, modulo eight primes of 49 bits.
    fn satisfies(&mut self, root: usize, recurrence: &Recurrence, last: usize, budget: &Budget) -> Result<bool, Stop> {
        let residues = self.first_residues(root, last + 1, budget)?;
        let holds = |lane: usize| {
            let prime = primes::batches(1)[0].primes[lane];
            let reduce = |c: &Integer| u64::try_from(&c.mod_op(Integer::from(prime))).unwrap_or(0);
            let polynomials: Vec<Vec<u64>> =
                recurrence.polynomials.iter().map(|p| p.iter().map(reduce).collect()).collect();
            // The multiplier is a size, so a double gives the quotient to within 1.
            let (inverse, modulus) = (1.0 / prime as f64, prime as i64);
            let step = |value: i64, n: usize| {
                value
                    .wrapping_mul(n as i64)
                    .wrapping_sub(((value as f64 * n as f64 * inverse) as i64).wrapping_mul(modulus))
            };
            let at = |k: usize, n: usize| {
                polynomials[k].iter().rfold(0, |value, &c| step(value, n) + c as i64).rem_euclid(modulus) as u64
            };
            let sum = |n: usize| {
                (0..polynomials.len()).map(|k| u128::from(at(k, n)) * u128::from(residues[n - k][lane])).sum::<u128>()
            };
            (recurrence.start..=last).all(|n| at(0, n) != 0 && sum(n).is_multiple_of(prime.into()))
        };
        Ok((0..LANES).into_par_iter().all(holds))
    }

    /// A recurrence for a root, and the size up to which it was verified against the equations.
    pub fn recurrence(
        &mut self,
        root: usize,
        horizon: usize,
        budget: &Budget,
    ) -> Result<Option<(Recurrence, usize)>, Stop> {
        let last = (4 * THOROUGH_TERMS).max(8 * horizon);
        for count in [QUICK_TERMS, THOROUGH_TERMS] {
            let terms = self.coefficients(&[root], &Vec::from_iter(0..count), budget)?.remove(0);
            if let Some(found) = Recurrence::guess(&terms, budget)?
                && self.satisfies(root, &found, last, budget)?
            {
                return Ok(Some((found, last)));
            }
        }
        Ok(None)
    }

    fn shortcut(&mut self, root: usize, budget: &Budget) -> Result<Shortcut, Stop> {
        if !self.shortcuts.contains_key(&root) {
            let terms = self.coefficients(&[root], &Vec::from_iter(0..QUICK_TERMS), budget)?.remove(0);
            let found = match terms.iter().map(|term| Integer::try_from(term).ok()).collect::<Option<Vec<Integer>>>() {
                Some(integers) => {
                    Recurrence::guess(&terms, budget)?.filter(|found| found.order() > 0).map(|found| (found, integers))
                }
                None => None,
            };
            self.shortcuts.insert(root, found);
        }
        Ok(self.shortcuts[&root].clone())
    }

    /// A root's coefficients from 0 to `last` in decimal, if there is a faster way to those than `coefficients`.
    pub fn decimals(&mut self, root: usize, last: usize, budget: &Budget) -> Result<Option<Vec<String>>, Stop> {
        if last < WORTHWHILE || !self.is_rational() {
            return Ok(None);
        }
        let batches = self.batches(&[root], last, budget)?;
        self.afford_answer(&[root], last + 1, last, batches, budget)?;
        let Some((recurrence, first)) = self.shortcut(root, budget)? else {
            return self.by_digits(root, last, batches, budget);
        };
        let (holds, decimals) = rayon::join(
            || self.satisfies(root, &recurrence, last, budget),
            || recurrence.decimals(&first, last, budget),
        );
        if holds? { decimals } else { Ok(None) }
    }

    /// The same straight from the residues, if the coefficients are natural numbers that are not too long.
    fn by_digits(
        &mut self,
        root: usize,
        last: usize,
        mut batches: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<String>>, Stop> {
        let first = self.coefficients(&[root], &Vec::from_iter(0..QUICK_TERMS), budget)?.remove(0);
        let (sizes, mut residues) = (Vec::from_iter(0..=last), Vec::new());
        for _ in (0..2).take_while(|_| first.iter().all(|term| *term >= 0 && *term.denominator_ref() == 1)) {
            if batches > MOST_BATCHES {
                break;
            }
            self.prepare(&[root], last + 1, batches, budget)?;
            residues.extend(self.residues(&[root], &sizes, residues.len()..batches, budget)?);
            let ladder = Ladder::new(batches);
            budget.begin(sizes.len() as u64);
            let run = |run: &[usize]| {
                let mut hint = ladder.hint(run[0] as f64 / last as f64 * 0.9);
                let group = |group: &[usize]| {
                    let gather = |count: usize| {
                        Vec::from_iter(
                            group.iter().map(|&n| Vec::from_iter(residues[..count].iter().flat_map(|batch| batch[n]))),
                        )
                    };
                    budget.advance(group.len() as u64);
                    ladder.texts(gather, &mut hint).filter(|_| budget.check().is_ok())
                };
                run.chunks(GROUP).map(group).collect::<Option<Vec<_>>>()
            };
            let found = sizes
                .par_chunks((last / 24).next_multiple_of(GROUP))
                .with_max_len(1)
                .map(run)
                .collect::<Option<Vec<_>>>();
            budget.check()?;
            if let Some(found) = found {
                return Ok(Some(found.into_iter().flatten().flatten().collect()));
            }
            batches += batches.div_ceil(4);
        }
        Ok(None)
    }

    /// The coefficients from recurrences, if every root has one that holds as far as it is needed.
    pub(super) fn by_recurrence(
        &mut self,
        roots: &[usize],
        sizes: &[usize],
        budget: &Budget,
    ) -> Result<Option<Vec<Vec<Rational>>>, Stop> {
        let last = sizes[sizes.len() - 1];
        let mut shortcuts = Vec::new();
        for &root in roots.iter().filter(|_| last >= WORTHWHILE) {
            shortcuts.extend(self.shortcut(root, budget)?);
        }
        if shortcuts.len() < roots.len() {
            return Ok(None);
        }
        for (&root, (recurrence, _)) in roots.iter().zip(&shortcuts) {
            if !self.satisfies(root, recurrence, last, budget)? {
                self.shortcuts.insert(root, None);
                return Ok(None);
            }
        }
        budget.begin((roots.len() * last) as u64);
        let run = |(recurrence, first): &(Recurrence, Vec<Integer>)| {
            recurrence.values(&Vec::from_iter(first.iter().map(Rational::from)), sizes, budget)
        };
        shortcuts.par_iter().map(run).collect::<Result<_, _>>().map(Some)
    }
}
