//! Relations between series with polynomial coefficients, guessed from their first terms (Hermite and Padé).

use luo_numbers::{Budget, Stop};
use luo_polynomials::{Polynomial, trimmed};
use luo_series::{relation, residue};
use malachite::{Integer, Rational};

/// Equations beyond the number of unknowns, so that a relation is no accident.
const SPARE: usize = 30;
/// For a periodic series the equations fall into one system for each residue, and each needs its own.
const SPARE_FOR_RESIDUE: usize = 4;

/// A product of given series, by their positions.
pub(crate) type Monomial = Vec<usize>;

/// Polynomials Pⱼ of least degree, at most `degree`, with Σ Pⱼ · monomialⱼ = 0 as far as the series are known.
pub(crate) fn polynomial_relation(
    series: &[&[Rational]],
    monomials: &[Monomial],
    degree: usize,
    budget: &Budget,
) -> Result<Option<Vec<Polynomial>>, Stop> {
    relation_with_spare(series, monomials, degree, SPARE, budget)
}

/// The same, with so many equations to spare at least.
pub(crate) fn relation_with_spare(
    series: &[&[Rational]],
    monomials: &[Monomial],
    degree: usize,
    spare: usize,
    budget: &Budget,
) -> Result<Option<Vec<Polynomial>>, Stop> {
    let (length, count) = (series.iter().map(|terms| terms.len()).min().unwrap_or(0), monomials.len());
    let period = |terms: &&[Rational]| luo_system::period(&Vec::from_iter((0..length).filter(|&n| terms[n] != 0)));
    let spare = spare.max(SPARE_FOR_RESIDUE * series.first().map_or(0, period).min(length / 6));
    let columns = |prime: u64| {
        let reduced: Vec<Vec<u64>> =
            series.iter().map(|terms| terms[..length].iter().map(|term| residue(term, prime)).collect()).collect();
        let times = |a: Vec<u64>, b: &usize| {
            (0..length).map(|n| (0..=n).map(|i| a[i] * reduced[*b][n - i] % prime).sum::<u64>() % prime).collect()
        };
        let one: Vec<u64> = (0..length).map(|n| u64::from(n == 0)).collect();
        let products: Vec<Vec<u64>> =
            monomials.iter().map(|monomial| monomial.iter().fold(one.clone(), times)).collect();
        let degrees = (length.saturating_sub(spare) / count).min(degree.saturating_add(1));
        (0..degrees * count).map(move |index| {
            [vec![0; index / count].as_slice(), &products[index % count][..length - index / count]].concat()
        })
    };
    let split = |found: Vec<Integer>| {
        (0..count).map(|j| trimmed(found.iter().skip(j).step_by(count).cloned().collect())).collect()
    };
    Ok(relation(columns, budget)?.map(split))
}
