//! Quotients of explicit functions, in lowest terms. A denominator is an `Atom::Base` with a negative power.

use super::polynomial::{Atom, Polynomial, Powers, monomial, times};
use crate::laplace::Ring;
use luo_notation::Formula;
use malachite::Rational;
use std::collections::BTreeSet;
use std::rc::Rc;

/// 1/p, and the sum that stands below the bar if there is one. p must not be 0.
pub(super) fn inverse(p: &Polynomial) -> (Polynomial, Option<Rc<Polynomial>>) {
    let (content, common, rest) = p.factored();
    let base = (rest.0.len() > 1).then(|| Rc::new(rest));
    let below = times(&base.iter().map(|base| (Atom::Base(base.clone()), -1)).collect(), &common, -1);
    (Polynomial::term(below, Rational::from(1) / content), base)
}

/// The last term in the lexicographic order of exponents, which multiplication keeps.
fn last(p: &Polynomial) -> Option<(&Powers, &Rational)> {
    p.0.iter().max_by(|a, b| times(a.0, b.0, -1).values().next().unwrap_or(&0).cmp(&0))
}

/// The quotient, if the division is exact and the divisor is a sum that no monomial divides.
pub(super) fn divided(p: &Polynomial, divisor: &Polynomial) -> Option<Polynomial> {
    if p.0.is_empty() {
        return Some(Polynomial::default());
    }
    if divisor.0.len() < 2 || !divisor.factored().1.is_empty() {
        return None;
    }
    let ((content, common, mut rest), (top, leading)) = (p.factored(), last(divisor)?);
    let mut quotient = Vec::new();
    while let Some((powers, c)) = last(&rest) {
        let (powers, c) = (times(powers, top, -1), c / leading);
        if powers.values().any(|power| *power < 0) {
            return None;
        }
        rest = rest.minus(&divisor.mul(&Polynomial::term(powers.clone(), c.clone())));
        quotient.push((times(&powers, &common, 1), c * &content));
    }
    Some(quotient.into_iter().collect())
}

/// The same function over one power of a base, which is as low as it can be.
pub(super) fn over_one_power(p: &Polynomial, base: &Rc<Polynomial>) -> Polynomial {
    let atom = Atom::Base(base.clone());
    let power = |powers: &Powers| powers.get(&atom).copied().unwrap_or(0);
    let (mut least, most) = p.0.keys().map(power).fold((0, 0), |(least, most), own| (own.min(least), own.max(most)));
    let mut above = Polynomial::default();
    for own in (least..=most).rev() {
        let terms = p.0.iter().filter(|(powers, _)| power(powers) == own);
        let without = |(powers, c): (&Powers, &Rational)| (times(powers, &[(atom.clone(), own)].into(), -1), c.clone());
        above = above.mul(base).add(&terms.map(without).collect());
    }
    while least < 0
        && let Some(quotient) = divided(&above, base)
    {
        (above, least) = (quotient, least + 1);
    }
    above.mul(&Polynomial::atom(atom, least))
}

/// The same function over one denominator.
pub(super) fn lowest(p: &Polynomial) -> Polynomial {
    let atoms: BTreeSet<&Atom> = p.0.keys().flat_map(Powers::keys).collect();
    atoms.into_iter().fold(p.clone(), |p, atom| if let Atom::Base(base) = atom { over_one_power(&p, base) } else { p })
}

/// A number, times a monomial, times the sum that is left.
pub(super) fn factored_formula(p: &Polynomial, r: &Formula) -> Formula {
    if p.0.is_empty() {
        return Formula::exact(0);
    }
    let (content, common, rest) = p.factored();
    Formula::product([Formula::Exact(content), monomial(&common, r), rest.formula(r)])
}
