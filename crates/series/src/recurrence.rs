//! Linear recurrences with polynomial coefficients: guessed from first terms.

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
        crate::circuit::at_degree(&self.polynomials[k], n)
    }

    /// That of a(n)/n!, if asked; or else itself.
    pub fn over_factorial(&self, is_divided: bool) -> Self {
        let factors = |k: usize| (k..self.order()).filter(move |_| is_divided).map(|i| [-Integer::from(i), 1.into()]);
        let scaled = |(k, own): (usize, &Vec<Integer>)| {
            factors(k).fold(own.clone(), |p, factor| luo_polynomials::product(&p, &factor))
        };
        Self { polynomials: self.polynomials.iter().enumerate().map(scaled).collect(), start: self.start }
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
}
