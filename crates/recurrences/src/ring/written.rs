//! Elements as formulas, with factorials and binomial coefficients for their rising factorials.

use super::element::{Element, Letter, Monomial, Radical};
use luo_notation::{Discrete, Formula, Function};
use luo_polynomials::Fraction;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Gcd, Lcm, Pow};
use std::collections::BTreeMap;

fn times(k: i64, m: &Formula) -> Formula {
    Formula::product([Formula::exact(k), m.clone()])
}

/// ⌊(m + shift)/modulus⌋.
pub(crate) fn floor(m: &Formula, shift: i64, modulus: i64) -> Formula {
    let shifted = Formula::sum([m.clone(), Formula::exact(shift)]);
    Discrete::Floor.of([Formula::product([shifted, Formula::exact(modulus).below_a_bar()])])
}

/// 1 where m has this residue, and otherwise 0.
pub(crate) fn indicator(m: &Formula, residue: i64, modulus: i64) -> Formula {
    let shift = (-residue).rem_euclid(modulus);
    Formula::sum([floor(m, shift, modulus), times(-1, &floor(m, shift - 1, modulus))])
}

pub(crate) fn radical(Radical { a, b, d }: &Radical) -> Formula {
    let below = Rational::from(a.denominator_ref().lcm(b.denominator_ref()));
    let root = Formula::product([Formula::Exact(b * &below), Function::Sqrt.of(Formula::exact(d.clone()))]);
    let above = Formula::sum([Formula::Exact(a * &below), root]);
    if below == 1 { above } else { Formula::product([above, Formula::Exact(below).below_a_bar()]) }
}

fn raised(base: Formula, exponent: i64) -> Formula {
    match exponent {
        0.. => base.pow(Formula::exact(exponent)),
        _ => base.pow(Formula::exact(-exponent)).below_a_bar(),
    }
}

/// The factors of a monomial, where m is as given.
pub(crate) fn factors(monomial: &Monomial, m: &Formula, opaque: &[Formula]) -> Vec<Formula> {
    let (mut base, mut rising, mut factors) = (monomial.base.clone(), monomial.rising.clone(), Vec::new());
    let mut factorials = BTreeMap::<i64, i64>::new();
    let denominator = |alpha: &Rational| i64::try_from(alpha.denominator_ref()).unwrap_or(i64::MAX);
    while let Some((alpha, exponent)) =
        rising.iter().max_by_key(|(alpha, _)| denominator(alpha)).map(|(a, e)| (a.clone(), *e))
    {
        let q = denominator(&alpha);
        let fractions = || (1..=q).map(|j| (j, Rational::from_signeds(j, q)));
        // (qm)! is q^(qm) times the rising factorials of all the j/q.
        if q <= 64 && fractions().all(|(j, own)| (j as u64).gcd(q as u64) > 1 || rising.get(&own) == Some(&exponent)) {
            fractions().for_each(|(_, own)| *rising.entry(own).or_default() -= exponent);
            base /= Rational::from(q).pow(q * exponent);
            factorials.insert(q, exponent);
        } else {
            let top = Formula::sum([m.clone(), Formula::Exact(&alpha - Rational::from(1))]);
            factors.push(raised(Discrete::Binomial.of([top, m.clone()]), exponent));
            rising.remove(&alpha);
            *rising.entry(1.into()).or_default() += exponent;
        }
        rising.retain(|_, exponent| *exponent != 0);
    }
    for q in Vec::from_iter(factorials.keys().rev().copied()) {
        for a in 1..=q / 2 {
            let of = |k: i64| factorials.get(&k).copied().unwrap_or(0);
            let sign = of(q).signum();
            let count = [of(q) * sign, -of(a) * sign / if 2 * a == q { 2 } else { 1 }, -of(q - a) * sign]
                .into_iter()
                .min()
                .unwrap_or(0);
            if count > 0 {
                factors.push(raised(Discrete::Binomial.of([times(q, m), times(a, m)]), sign * count));
                [(q, -1), (a, 1), (q - a, 1)]
                    .into_iter()
                    .for_each(|(k, by)| *factorials.entry(k).or_default() += by * sign * count);
            }
        }
    }
    factors.extend(
        factorials.into_iter().rev().map(|(q, exponent)| raised(Discrete::Factorial.of([times(q, m)]), exponent)),
    );
    let below = Rational::from(base.denominator_ref());
    let above = base * &below;
    let powers = [
        Formula::Exact(above).pow(m.clone()),
        raised(Formula::Exact(below.clone()).pow(m.clone()), -i64::from(below != 1)),
    ];
    let letter = |(letter, exponent): (&Letter, &i64)| {
        let own = match letter {
            Letter::Harmonic { step, order } => {
                Discrete::Harmonic.of([times(*step, m)].into_iter().chain((*order > 1).then(|| Formula::exact(*order))))
            }
            Letter::Residue { modulus, residue } => indicator(m, *residue, *modulus),
            Letter::Surd(d) => Function::Sqrt.of(Formula::exact(d.clone())),
            Letter::Power(root) => radical(root).pow(m.clone()),
            Letter::Opaque(position) => opaque[*position].substitute("n", m),
            Letter::Value(..) => unreachable!("the value of a sequence is no part of a formula in n"),
        };
        raised(own, *exponent)
    };
    powers.into_iter().chain(factors).chain(monomial.letters.iter().map(letter)).collect()
}

/// An element as a formula in n, where m is a function of n. The opaque letters are formulas in n for m.
pub(crate) fn written(element: &Element, m: &Fraction, opaque: &[Formula]) -> Formula {
    let variable = m.written("n", []);
    Formula::sum(element.terms().map(|(monomial, c)| c.of(m).written("n", factors(monomial, &variable, opaque))))
}
