//! One linear recurrence for a sequence, from the rules of all that it uses.
//!
//! With the rules put in, a(m), a(m + 1), … are combinations of a few monomials in earlier values and known terms. If
//! those are finitely many, the first linear relation between the a(m + j) is the recurrence.

use super::element::{Element, Letter, Monomial};
use super::{Ring, has_value};
use crate::term::SequenceId;
use luo_polynomials::{Fraction, Polynomial};

const MAX_ORDER: usize = 200;
/// Beyond so many shifts, only a recurrence whose coefficients stay simple is followed.
const MAX_DENSE_ORDER: usize = 24;
const MAX_DEGREE: i64 = 12;

/// Σ pₖ · a(m + order − k) = toll, for all m from the ring's bound on.
pub(crate) struct Relation {
    pub(crate) polynomials: Vec<Polynomial>,
    pub(crate) toll: Element,
}

fn is_opaque(monomial: &Monomial) -> bool {
    monomial.letters.keys().any(|letter| matches!(letter, Letter::Opaque(_)))
}

fn degree(fraction: &Fraction) -> usize {
    fraction.above().len() + fraction.below().len()
}

pub(crate) fn eliminate(ring: &mut Ring, id: SequenceId) -> Option<Relation> {
    // Each row is an element with a pivot of 1, and the combination of the a(m + j) that it is.
    let mut rows: Vec<(Monomial, Element, Vec<Fraction>)> = Vec::new();
    for j in 0..=MAX_ORDER {
        let mut element = ring.value(id, (1, j as i64))?;
        let is_hopeless = |(monomial, c): (&Monomial, &Fraction)| {
            (is_opaque(monomial) && has_value(monomial))
                || monomial.letters.values().sum::<i64>() > MAX_DEGREE
                || (j > MAX_DENSE_ORDER && degree(c) > 8)
        };
        if element.terms().any(is_hopeless) {
            return None;
        }
        let mut combination = vec![Fraction::constant(0); j];
        combination.push(Fraction::constant(1));
        for (pivot, row, own) in &rows {
            if let Some(factor) = element.coefficient(pivot).cloned() {
                ring.spend((row.terms().len() + own.len()) * degree(&factor).div_ceil(3).pow(2))?;
                element = element.minus(&row.scaled(&factor));
                combination.iter_mut().zip(own).for_each(|(c, other)| *c = c.minus(&other.times(&factor)));
            }
        }
        let pivot = element.terms().filter(|(monomial, _)| !is_opaque(monomial)).min_by_key(|(_, c)| degree(c));
        let Some((pivot, c)) = pivot else {
            combination.reverse();
            let (polynomials, factor) = Fraction::cleared(&combination);
            return Some(Relation { polynomials, toll: element.scaled(&factor) });
        };
        let inverse = c.recip()?;
        let row =
            (pivot.clone(), element.scaled(&inverse), Vec::from_iter(combination.iter().map(|c| c.times(&inverse))));
        rows.push(Some(row).filter(|(_, element, own)| element.is_small() && own.iter().all(Fraction::is_small))?);
    }
    None
}
