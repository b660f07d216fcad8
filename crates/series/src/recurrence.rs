//! Linear recurrences with polynomial coefficients: guessed from first terms, and run for far ones.

use crate::relation::{relation, residue};
use luo_numbers::{Budget, Stop};

use malachite::{Integer, Rational};

/// Equations beyond the number of unknowns, so that a relation is no accident.
const SPARE: usize = 24;

/// Σₖ pₖ(n) · a(n − k) = 0 for every n from `start` on, where p₀ is not 0.
#[derive(Clone, Debug)]
pub struct Recurrence {
    /// The pₖ, each from its constant term up.
    pub polynomials: Vec<Vec<Integer>>,
    pub start: usize,
}

impl Recurrence {
    pub fn order(&self) -> usize {
        self.polynomials.len() - 1
    }

    pub(crate) fn at(&self, k: usize, n: usize) -> Integer {
        self.polynomials[k].iter().rfold(Integer::from(0), |value, c| value * Integer::from(n) + c)
    }

    /// The recurrence of least order, and then of least degree, that these terms show. The first eighth of them may
    /// be exceptions.
    pub fn guess(terms: &[Rational], budget: &Budget) -> Result<Option<Self>, Stop> {
        let skipped = terms.len() / 8;
        let orders =
            (1..12).chain((12..terms.len() / 3).step_by(6)).filter(|order| skipped + 2 * order + SPARE < terms.len());
        let support: Vec<usize> = (skipped..terms.len()).filter(|&n| terms[n] != 0).collect();
        let period = luo_system::period(&support).max(1);
        let residues = std::cell::RefCell::new(std::collections::HashMap::new());
        for order in orders {
            let rows = skipped + order..terms.len();
            // Only one row in a period says anything about the same unknowns.
            let degrees = match support.len() {
                0 => 1,
                known => known.saturating_sub(order / period + (SPARE / period).max(8)) / (order / period + 1),
            };
            let columns = |prime: u64| {
                let reduce = || terms.iter().map(|term| residue(term, prime)).collect::<Vec<u64>>();
                let (values, rows) = (residues.borrow_mut().entry(prime).or_insert_with(reduce).clone(), rows.clone());
                let mut powers = vec![1; terms.len()];
                (0..degrees * (order + 1)).map(move |index| {
                    if index > 0 && index % (order + 1) == 0 {
                        powers.iter_mut().zip(0..).for_each(|(power, n)| *power = *power * n % prime);
                    }
                    rows.clone().map(|n| powers[n] * values[n - index % (order + 1)] % prime).collect()
                })
            };
            if let Some(found) = relation(columns, budget)? {
                let polynomials =
                    (0..=order).map(|k| found.iter().skip(k).step_by(order + 1).cloned().collect()).collect();
                return Ok(Self::tidied(polynomials, terms));
            }
        }
        Ok(None)
    }

    /// Trims the polynomials, and finds exactly from where on the recurrence gives each term.
    fn tidied(mut polynomials: Vec<Vec<Integer>>, terms: &[Rational]) -> Option<Self> {
        for polynomial in &mut polynomials {
            polynomial.truncate(polynomial.iter().rposition(|c| *c != 0).map_or(0, |last| last + 1));
        }
        polynomials.truncate(polynomials.iter().rposition(|p| !p.is_empty())? + 1);
        if *polynomials[0].last()? < 0 {
            polynomials.iter_mut().flatten().for_each(|c| *c = -&*c);
        }
        let mut recurrence = Self { polynomials, start: 0 };
        let fails = |n: &usize| {
            let sum = || {
                (0..=recurrence.order()).map(|k| Rational::from(recurrence.at(k, *n)) * &terms[n - k]).sum::<Rational>()
            };
            *n < recurrence.order() || recurrence.at(0, *n) == 0 || sum() != 0
        };
        recurrence.start = (0..terms.len()).rev().find(fails).map_or(0, |last| last + 1);
        (2 * recurrence.start < terms.len()).then_some(recurrence)
    }

    /// Calls `visit` on each term from the last of `first` up to size `last`. All the terms must be integers.
    pub(crate) fn run(
        &self,
        first: &[Integer],
        last: usize,
        budget: &Budget,
        mut visit: impl FnMut(usize, &Integer),
    ) -> Result<(), Stop> {
        let mut window: std::collections::VecDeque<Integer> = first.iter().rev().take(self.order()).cloned().collect();
        for n in first.len()..=last {
            budget.check()?;
            budget.advance(1);
            let sum: Integer = window
                .iter()
                .zip(1..)
                .filter(|(_, k)| !self.polynomials[*k].is_empty())
                .map(|(term, k)| term * self.at(k, n))
                .sum();
            window.push_front(sum / -self.at(0, n));
            visit(n, &window[0]);
            window.truncate(self.order());
        }
        Ok(())
    }

    /// The term of one size, by binary splitting: a balanced product of companion matrices, in O(M(n log n) log n).
    pub(crate) fn far_term(&self, first: &[Integer], n: usize, budget: &Budget) -> Result<Integer, Stop> {
        let (matrix, denominator) = self.product(first.len(), n + 1, budget)?;
        Ok(matrix[0].iter().zip(first.iter().rev()).map(|(entry, term)| entry * term).sum::<Integer>() / denominator)
    }

    /// The matrix, over a denominator, that takes the terms before `from` to those before `to`, latest first.
    fn product(&self, from: usize, to: usize, budget: &Budget) -> Result<(Vec<Vec<Integer>>, Integer), Stop> {
        let order = self.order();
        budget.check()?;
        if to - from == 1 {
            budget.advance(1);
            let entry = |i: usize, j: usize| {
                if i == 0 {
                    -self.at(j + 1, from)
                } else if i == j + 1 {
                    self.at(0, from)
                } else {
                    0.into()
                }
            };
            return Ok(((0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect(), self.at(0, from)));
        }
        let (early, late) =
            rayon::join(|| self.product(from, (from + to) / 2, budget), || self.product((from + to) / 2, to, budget));
        let ((early, below), (late, more)) = (early?, late?);
        let entry = |i: usize, j: usize| {
            (0..order).map(|k| budget.check().map(|()| &late[i][k] * &early[k][j])).sum::<Result<Integer, Stop>>()
        };
        Ok(((0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect::<Result<_, _>>()?, below * more))
    }
}
