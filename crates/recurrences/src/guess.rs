//! A recurrence from the few terms that a person types.

use luo_numbers::{Budget, Stop};
use luo_polynomials::{Polynomial, past_whole_roots, trimmed};
use luo_series::{relation, residue};
use malachite::Rational;

/// So many terms must be left over to test a guess. One fewer will do for constants up to `SMALL`.
const SPARE: usize = 3;
const SMALL: i64 = 3;
/// So many first terms may be exceptions.
const MAX_SKIPPED: usize = 2;
const MAX_UNKNOWNS: usize = 60;

/// Σ pₖ(n) · a(n − k) + toll(n) = 0, past the terms that are given.
pub(crate) struct Guess {
    pub(crate) polynomials: Vec<Polynomial>,
    pub(crate) toll: Polynomial,
    /// How many terms it gave that were not needed to find it.
    pub(crate) tested: usize,
}

/// With `degrees` coefficients in each polynomial, and `tolls` in the toll.
fn attempt(
    terms: &[Rational],
    first: usize,
    [order, degrees, tolls]: [usize; 3],
    budget: &Budget,
) -> Result<Option<Guess>, Stop> {
    let columns = |prime: u64| {
        let column = move |(degree, back): (usize, Option<usize>)| {
            let entry = |n: usize| {
                (0..degree).fold(back.map_or(1, |k| residue(&terms[n - k], prime)), |entry, _| entry * n as u64 % prime)
            };
            (first..terms.len()).map(entry).collect()
        };
        let own = (0..degrees * (order + 1)).map(move |index| (index / (order + 1), Some(index % (order + 1))));
        (0..tolls).map(|degree| (degree, None)).chain(own).map(column)
    };
    let Some(found) = relation(columns, budget)?.filter(|found| found.len() > tolls) else { return Ok(None) };
    let polynomials: Vec<Polynomial> =
        (0..=order).map(|k| trimmed(found[tolls..].iter().skip(k).step_by(order + 1).cloned().collect())).collect();
    // A row in which every term is 0 tests nothing.
    let rows = (first..terms.len()).filter(|&n| {
        terms[n - order..=n].iter().zip(polynomials.iter().rev()).any(|(term, p)| *term != 0 && !p.is_empty())
    });
    let tested = rows
        .count()
        .saturating_sub(found.iter().filter(|c| **c != 0).count().max(degrees * (order + 1) / 2) - 1)
        .min(terms.len() - first + 1 - found.len());
    // A long recurrence must be seen at work for as long, or Euler's for partitions would be cut short.
    let is_tested = tested >= order
        && (tested >= SPARE
            || (tested + 1 == SPARE && found.iter().all(|c| (-SMALL..=SMALL).any(|small| *c == small))));
    let gives_each = !polynomials[0].is_empty() && past_whole_roots(&polynomials[0]) <= first as u64;
    Ok((is_tested && gives_each).then(|| Guess { polynomials, toll: trimmed(found[..tolls].to_vec()), tested }))
}

/// The guess with the fewest unknowns.
pub(crate) fn guess(terms: &[Rational], budget: &Budget) -> Result<Option<Guess>, Stop> {
    let mut shapes = Vec::new();
    for (skipped, order) in
        (0..=MAX_SKIPPED).flat_map(|skipped| (0..terms.len() / 2).map(move |order| (skipped, order)))
    {
        let room = (terms.len() + 2).saturating_sub(skipped + order + SPARE).min(MAX_UNKNOWNS);
        for degrees in 1..=room / (order + 1) {
            // With constant coefficients, the toll may be any polynomial.
            let most = if degrees == 1 { 8 } else { degrees }.min(room - degrees * (order + 1));
            shapes.extend(
                (0..=most)
                    .map(|tolls| (degrees * (order + 1) + tolls + order + skipped, skipped, [order, degrees, tolls])),
            );
        }
    }
    shapes.sort_unstable();
    for (_, skipped, shape) in shapes {
        if let Some(found) = attempt(terms, skipped + shape[0], shape, budget)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}
