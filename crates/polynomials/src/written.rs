//! Polynomials as a reader would write them.

use crate::integer::{Polynomial, content, divided, product, trimmed};
use luo_notation::Formula;
use malachite::base::num::arithmetic::traits::Gcd;
use malachite::{Integer, Rational};

/// The factors b − a·z with small a and b, each with its multiplicity, and what is left.
pub fn linear_factors(polynomial: &[Integer]) -> (Vec<(Polynomial, i64)>, Polynomial) {
    let (mut factors, mut rest) = (Vec::new(), polynomial.to_vec());
    let small = (1..=12i64)
        .flat_map(|b| (-64..=64i64).map(move |a| (b, a)))
        .filter(|(b, a)| *a != 0 && b.unsigned_abs().gcd(a.unsigned_abs()) == 1);
    for (b, a) in std::iter::once((0, -1)).chain(small) {
        let (factor, mut times) = (vec![Integer::from(b), Integer::from(-a)], 0);
        while let Some(quotient) = divided(&rest, &factor).filter(|quotient| !quotient.is_empty()) {
            (rest, times) = (quotient, times + 1);
        }
        factors.extend((times > 0).then_some((factor, times)));
    }
    (factors, rest)
}

pub fn expanded(polynomial: &[Integer], variable: &str) -> Formula {
    let term = |(k, c): (usize, &Integer)| {
        Formula::product([Formula::exact(c.clone()), Formula::symbol(variable).pow(Formula::exact(k))])
    };
    Formula::sum(polynomial.iter().enumerate().map(term))
}

/// A polynomial as a number times a product that shows its repeated linear factors.
pub fn factored(polynomial: &[Integer]) -> (Integer, Formula) {
    let Some(first) = polynomial.iter().find(|c| **c != 0) else { return (0.into(), Formula::exact(1)) };
    let number = Integer::from_sign_and_abs(*first > 0, content(polynomial));
    let (mut factors, mut rest) = linear_factors(&polynomial.iter().map(|c| c / &number).collect::<Vec<_>>());
    for (simple, _) in factors.extract_if(.., |(factor, times)| *times == 1 && factor[0] != 0) {
        rest = product(&rest, &simple);
    }
    let powers = factors.iter().map(|(factor, times)| expanded(factor, "z").pow(Formula::exact(*times)));
    (number, Formula::product(powers.chain([expanded(&rest, "z")])))
}

/// A polynomial as a number times all its small linear factors, with the highest powers first and positive.
pub fn factored_in(polynomial: &[Integer], variable: &str) -> (Integer, Formula) {
    let Some(last) = polynomial.iter().rfind(|c| **c != 0) else { return (0.into(), Formula::exact(1)) };
    let number = Integer::from_sign_and_abs(*last > 0, content(polynomial));
    let (factors, rest) = linear_factors(&trimmed(polynomial.iter().map(|c| c / &number).collect()));
    let written = |factor: &Polynomial| {
        let sign = Integer::from(if factor.last().is_some_and(|c| *c < 0) { -1 } else { 1 });
        let term = |(k, c): (usize, &Integer)| {
            Formula::product([Formula::exact(c * &sign), Formula::symbol(variable).pow(Formula::exact(k))])
        };
        Formula::sum(factor.iter().enumerate().rev().map(term))
    };
    let powers = factors.iter().map(|(factor, times)| written(factor).pow(Formula::exact(*times)));
    (number, Formula::product(powers.chain([written(&rest)])))
}

/// Σ Pⱼ·bⱼ over Σ Qⱼ·bⱼ, with the signs and the numbers tidied.
pub fn quotient(above: &[Polynomial], below: &[Polynomial], basis: &[Formula]) -> Formula {
    let side = |polynomials: &[Polynomial]| {
        let parts: Vec<_> =
            polynomials.iter().zip(basis).filter(|(p, _)| !p.is_empty()).map(|(p, b)| (factored(p), b)).collect();
        let numbers: Vec<Integer> = parts.iter().map(|((number, _), _)| number.clone()).collect();
        let common = Integer::from_sign_and_abs(numbers.first().is_none_or(|first| *first > 0), content(&numbers));
        let terms = parts
            .into_iter()
            .map(|((number, p), b)| Formula::product([Formula::exact(number / &common), p, b.clone()]));
        (Rational::from(&common), terms.collect::<Vec<Formula>>())
    };
    let ((top, mut above), (bottom, below)) = (side(above), side(below));
    let (is_negative, (numerator, denominator)) =
        ((top < 0) != (bottom < 0), (top / bottom).into_numerator_and_denominator());
    let sign = Formula::exact(if is_negative { -1 } else { 1 });
    let front = if above.len() > 1 { Formula::exact(1) } else { sign.clone() };
    if above.len() > 1 {
        above = above.into_iter().map(|term| Formula::product([sign.clone(), term])).collect();
    }
    let divisor = Formula::product([Formula::exact(denominator), Formula::sum(below)]);
    Formula::product([front, Formula::exact(numerator), Formula::sum(above), divisor.pow(Formula::exact(-1))])
}
