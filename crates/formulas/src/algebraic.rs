//! Rational and algebraic series: the minimal polynomial, and a formula for degrees 1 and 2.

use crate::guess::polynomial_relation;
use luo_notation::{Formula, Function};
use luo_numbers::{Budget, Stop};
use luo_polynomials::{
    Polynomial, content, derivative, divided, expanded, gcd, linear_factors, product, quotient, trimmed,
};
use malachite::base::num::arithmetic::traits::CheckedSqrt;
use malachite::{Integer, Natural, Rational};

/// The coefficients of the powers of the series in its minimal polynomial, if its degree is in the range.
/// `holds` has the last word on a guess.
pub(crate) fn minimal_polynomial(
    terms: &[Rational],
    degrees: std::ops::RangeInclusive<usize>,
    holds: impl Fn(&[Polynomial]) -> Result<bool, Stop>,
    budget: &Budget,
) -> Result<Option<Vec<Polynomial>>, Stop> {
    for degree in degrees {
        let powers: Vec<Vec<usize>> = (0..=degree).map(|power| vec![0; power]).collect();
        if let Some(found) =
            polynomial_relation(&[terms], &powers, usize::MAX, budget)?.filter(|found| !found[degree].is_empty())
            && holds(&found)?
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// S and D with the polynomial equal to S²·D, and D free of small squares.
fn square_part(polynomial: &[Integer]) -> (Polynomial, Polynomial) {
    let (mut root, mut rest) = (vec![Integer::from(1)], polynomial.to_vec());
    // Each round takes one copy of every factor that is repeated.
    while rest.len() > 2 {
        let repeated = gcd(&rest, &derivative(&rest));
        let Some(once) = divided(&repeated, &gcd(&repeated, &derivative(&repeated))).filter(|once| once.len() > 1)
        else {
            break;
        };
        let Some(smaller) = divided(&rest, &product(&once, &once)) else { break };
        (root, rest) = (product(&root, &once), smaller);
    }
    let whole = content(&rest).checked_sqrt().into_iter().chain((2..200u32).rev().map(Natural::from));
    for factor in whole.map(|factor| vec![Integer::from(factor)]) {
        if let Some(smaller) = divided(&rest, &product(&factor, &factor)) {
            (root, rest) = (product(&root, &factor), smaller);
        }
    }
    (root, rest)
}

/// The series as a formula, if its minimal polynomial has degree 1 or 2; and the c for which it is singular at 1/c.
pub(crate) fn formula(polynomial: &[Polynomial], terms: &[Rational]) -> Option<(Formula, Vec<Rational>)> {
    let scaled = |p: &[Integer], factor: i64| product(p, &[factor.into()]);
    let (formula, singular) = match polynomial {
        [b, a] => (quotient(&[scaled(b, -1)], std::slice::from_ref(a), &[Formula::exact(1)]), a.clone()),
        [c, b, a] => {
            let (square, cross) = (product(b, b), scaled(&product(a, c), 4));
            let at = |p: &[Integer], k: usize| p.get(k).cloned().unwrap_or_default();
            let (root, rest) = square_part(&trimmed(
                (0..square.len().max(cross.len())).map(|k| at(&square, k) - at(&cross, k)).collect(),
            ));
            // 2ay + b is the square root, and its first term tells which one.
            let value = |n: usize| {
                (0..=n).map(|k| Rational::from(at(a, k) * Integer::from(2)) * &terms[n - k]).sum::<Rational>()
                    + Rational::from(at(b, n))
            };
            let first = (0..terms.len()).map(value).find(|value| *value != 0)?;
            let sign = if (first > 0) == (*root.iter().find(|c| **c != 0)? > 0) { 1 } else { -1 };
            let basis = [Formula::exact(1), Function::Sqrt.of(expanded(&rest, "z"))];
            let common = gcd(&gcd(a, b), &root);
            let [a, b, root] =
                [a, b, &root].map(|p| if p.is_empty() { Vec::new() } else { divided(p, &common).unwrap_or_default() });
            let formula = match divided(&a, &rest).filter(|_| b.is_empty()) {
                Some(smaller) => quotient(&[scaled(&root, sign)], &[Vec::new(), scaled(&smaller, 2)], &basis),
                None => quotient(&[scaled(&b, -1), scaled(&root, sign)], &[scaled(&a, 2)], &basis),
            };
            (formula, product(&a, &rest))
        }
        _ => return None,
    };
    let scales = linear_factors(&singular).0.into_iter().filter(|(factor, _)| factor[0] != 0);
    Some((formula, scales.map(|(factor, _)| Rational::from_integers(-&factor[1], factor[0].clone())).collect()))
}
