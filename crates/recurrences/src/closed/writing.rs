//! One formula in n for all the classes of a closed form.

use super::candidates::log_modulus;
use crate::ring::element::{Element, Letter, Monomial, single, substituted};
use crate::ring::written::{factors, floor, indicator};
use luo_notation::{Discrete, Formula};
use luo_numbers::Real;
use luo_polynomials::Fraction;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{CheckedRoot, Floor};
use std::collections::BTreeMap;

/// A monomial in n, and one in ⌊n/period⌋.
type Key = (Monomial, Monomial);

/// The square roots in one part of a coefficient, and its rational factor for each residue.
type Share = (Vec<Formula>, Vec<Fraction>);

fn n() -> Formula {
    Formula::symbol("n")
}

/// The terms of one class, with all that can be written in n itself so written.
fn in_n(element: &Element, residue: i64, period: i64) -> Vec<(Key, Fraction)> {
    let (m, mut terms) =
        (Fraction::affine(&Rational::from_signeds(1, period), &Rational::from_signeds(-residue, period)), Vec::new());
    for (monomial, c) in element.terms() {
        let (mut own, mut rest) = (Monomial::default(), monomial.clone());
        if period == 1 {
            std::mem::swap(&mut own, &mut rest);
        } else if let Some(root) =
            (rest.base > 0 && rest.rising.is_empty()).then(|| (&rest.base).checked_root(period as u64)).flatten()
        {
            (own.base, rest.base) = (root, 1.into());
        }
        for (letter, power) in rest.letters.clone() {
            if let Letter::Harmonic { step, order } = letter
                && step % period == 0
            {
                rest.letters.remove(&letter);
                own.letters.insert(Letter::Harmonic { step: step / period, order }, power);
            }
        }
        let moved = substituted(&single(own), (1, -residue)).expect("a short shift of a closed form is one");
        terms.extend(moved.terms().map(|(own, d)| ((own.clone(), rest.clone()), c.of(&m).times(d))));
    }
    terms
}

/// The values for the least period that they have. Where there is none, any will do.
fn shortest<T: Clone + PartialEq>(values: &[Option<T>]) -> Vec<T> {
    let any = values.iter().flatten().next().expect("some class has inputs");
    let class = |residue: usize, period: usize| values.iter().skip(residue).step_by(period).flatten();
    let repeats = |period: &usize| {
        values.len().is_multiple_of(*period)
            && (0..*period).all(|r| class(r, *period).all(|value| Some(value) == class(r, *period).next()))
    };
    let period = (1..values.len()).find(repeats).unwrap_or(values.len());
    (0..period).map(|residue| class(residue, period).next().unwrap_or(any).clone()).collect()
}

/// A coefficient that depends on the residue of n, times some factors.
fn periodic(values: &[Fraction], factors: Vec<Formula>) -> Formula {
    let period = values.len() as i64;
    let sign = |c: i64| Formula::product([Formula::exact(c), Formula::Power(Box::new([Formula::exact(-1), n()]))]);
    let half = |value: Fraction| value.times(&Fraction::constant(Rational::from_signeds(1, 2)));
    let with = |value: &Fraction, factor: Formula| value.written("n", [factor].into_iter().chain(factors.clone()));
    let is_sparse = values.iter().filter(|value| !value.is_zero()).count() == 1;
    match values {
        [only] => only.written("n", factors),
        [even, odd] if is_sparse => {
            with(&half(even.plus(odd)), Formula::sum([Formula::exact(1), sign(if odd.is_zero() { 1 } else { -1 })]))
        }
        [even, odd] => {
            Formula::sum([with(&half(even.plus(odd)), Formula::exact(1)), with(&half(even.minus(odd)), sign(1))])
        }
        _ if is_sparse => {
            Formula::sum((0..).zip(values).map(|(residue, value)| with(value, indicator(&n(), residue, period))))
        }
        // ⌊(n + period − j)/period⌋ rises where n has the residue j, and the rises of the values add up to 0.
        _ => {
            let rise = |j: usize| {
                with(&values[j % values.len()].minus(&values[j - 1]), floor(&n(), period - j as i64, period))
            };
            Formula::sum([with(&values[0], Formula::exact(1))].into_iter().chain((1..=values.len()).map(rise)))
        }
    }
}

/// Polynomials with whole values that differ only a little are the floor of one.
fn rounded(values: &[Fraction]) -> Option<Formula> {
    let period = values.len();
    let gaps: Vec<Rational> =
        values.iter().map(|value| value.minus(&values[0]).as_constant()).collect::<Option<_>>()?;
    let is_whole = |n: usize| values[n % period].at(&n.into()).is_some_and(|value| (&value).floor() == value);
    let (least, most) = (gaps.iter().min()?, gaps.iter().max()?);
    let is_polynomial = period > 1 && values[0].below().len() == 1;
    (is_polynomial && most - least < 1 && (0..period * (values[0].above().len() + 1)).all(is_whole))
        .then(|| Discrete::Floor.of([values[0].plus(&Fraction::constant(most.clone())).written("n", [])]))
}

/// n! takes in the factors n + 1, n + 2, … above it, and n, n − 1, … below.
fn with_shifted_factorial(monomial: &Monomial, mut c: Fraction) -> Formula {
    let mut factors = factors(monomial, &n(), &[]);
    let factorial = Discrete::Factorial.of([n()]);
    for (factor, power) in factors.iter_mut().flat_map(|factor| {
        let power = [1, -1].into_iter().find(|&power| {
            factor.is_same(&if power == 1 { factorial.clone() } else { factorial.clone().below_a_bar() })
        })?;
        Some((factor, power))
    }) {
        let (mut shift, size) = (0, |c: &Fraction| c.above().len() + c.below().len());
        for step in [1, -1] {
            let next = |c: &Fraction, shift: i64| {
                Fraction::affine(&1.into(), &(shift + step.max(0)).into())
                    .pow(-step * power)
                    .map(|factor| c.times(&factor))
            };
            while let Some(shorter) = next(&c, shift).filter(|shorter| size(shorter) < size(&c)) {
                (c, shift) = (shorter, shift + step);
            }
        }
        let shifted = Discrete::Factorial.of([Formula::sum([n(), Formula::exact(shift)])]);
        *factor = if power == 1 { shifted } else { shifted.below_a_bar() };
    }
    c.written("n", factors)
}

/// What orders the terms, the largest first.
fn growth((own, rest): &Key, c: &Fraction, period: f64) -> [f64; 4] {
    let rough = |value: &Rational| Real::from_rational(value, 64).to_f64();
    let mut growth = [0.0, 0.0, c.degree() as f64, 0.0];
    for (monomial, share) in [(own, 1.0), (rest, period.recip())] {
        growth[1] += share * rough(&monomial.base).abs().log2();
        for (alpha, power) in &monomial.rising {
            growth[0] += share * *power as f64;
            growth[2] += (rough(alpha) - 0.5) * *power as f64;
        }
        for (letter, power) in &monomial.letters {
            match letter {
                Letter::Power(root) => growth[1] += share * log_modulus(root) * *power as f64,
                Letter::Harmonic { order, .. } => growth[3] += *power as f64 / (*order as f64).powi(2),
                _ => {}
            }
        }
    }
    growth.map(|part| -(part * 1e6).round())
}

/// `classes` has `None` for one with no input.
pub(super) fn formula(classes: &[Option<&Element>]) -> Formula {
    let (period, mut terms) = (classes.len() as i64, BTreeMap::<Key, Vec<Option<Fraction>>>::new());
    for (residue, element) in classes.iter().enumerate() {
        for (key, c) in element.iter().flat_map(|element| in_n(element, residue as i64, period)) {
            let values = terms
                .entry(key)
                .or_insert_with(|| classes.iter().map(|class| class.map(|_| Fraction::constant(0))).collect());
            values[residue] = values[residue].as_ref().map(|sum| sum.plus(&c));
        }
    }
    let count = terms.len();
    // The rational part of a coefficient and the part with a root stand together.
    let mut gathered = BTreeMap::<Key, Vec<Share>>::new();
    for ((mut own, mut rest), values) in terms {
        let mut surds = Monomial::default();
        [&mut own, &mut rest]
            .into_iter()
            .for_each(|part| surds.letters.extend(part.take(|letter| matches!(letter, Letter::Surd(_)))));
        gathered.entry((own, rest)).or_default().push((factors(&surds, &n(), &[]), shortest(&values)));
    }
    let write = |(key, parts): (Key, Vec<Share>)| {
        let shared = [factors(&key.0, &n(), &[]), factors(&key.1, &floor(&n(), 0, period), &[])].concat();
        let largest =
            parts.iter().flat_map(|(_, values)| values).max_by_key(|value| (!value.is_zero(), value.degree()));
        let growth = growth(&key, largest.expect("a term has a coefficient"), period as f64);
        let formula = match &parts[..] {
            [(_, values)] if count == 1 && key == Key::default() && rounded(values).is_some() => {
                rounded(values).expect("it was just found")
            }
            [(surds, values)]
                if values.len() == 1 && key.1 == Monomial::default() && Formula::product(surds.clone()).is(1) =>
            {
                with_shifted_factorial(&key.0, values[0].clone())
            }
            [(surds, values)] => periodic(values, [surds.clone(), shared].concat()),
            _ => Formula::product(
                [Formula::sum(parts.iter().map(|(surds, values)| periodic(values, surds.clone())))]
                    .into_iter()
                    .chain(shared),
            ),
        };
        (growth, formula)
    };
    let mut written: Vec<_> = gathered.into_iter().map(write).collect();
    written.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    Formula::sum(written.into_iter().map(|(_, formula)| formula))
}
