//! A closed form from values: rational multiples of the candidates, and of their products with harmonic numbers.

use super::candidates::Candidate;
use crate::ring::element::{Element, Letter, Monomial, Radical, letter, single};
use luo_numbers::{Budget, Stop};
use luo_polynomials::{Fraction, past_whole_roots, trimmed};
use luo_series::{relation, residue};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

/// Equations beyond the number of unknowns, so that a relation is no accident.
const SPARE: usize = 16;
const MAX_WEIGHT: usize = 4;
const MAX_BASIS: usize = 40;

/// An element, and its values at the m that are looked at.
type Known = (Element, Vec<Rational>);

fn times(a: &Known, b: &Known) -> Known {
    (a.0.times(&b.0), a.1.iter().zip(&b.1).map(|(a, b)| a * b).collect())
}

/// The values from the first m on, of a sequence that is given from 0 by its steps.
fn stepped<T: Clone>(start: T, sizes: &std::ops::Range<usize>, next: impl Fn(&T, usize) -> T) -> Vec<T> {
    let step = |(m, value): &(usize, T)| Some((m + 1, next(value, *m)));
    std::iter::successors(Some((0, start)), step).take(sizes.end).skip(sizes.start).map(|(_, value)| value).collect()
}

fn kernel(monomial: &Monomial, sizes: &std::ops::Range<usize>) -> Known {
    let ratio = |m: usize| {
        monomial.rising.iter().map(|(alpha, power)| (alpha + Rational::from(m)).pow(*power)).product::<Rational>()
    };
    (single(monomial.clone()), stepped(Rational::from(1), sizes, |value, m| value * (ratio(m) * &monomial.base)))
}

/// The rational part of the powers of a radical, and the coefficient of its root.
fn parts(radical: &Radical, sizes: &std::ops::Range<usize>) -> [Known; 2] {
    let powers = stepped(radical.pow(0), sizes, |power, _| power.times(radical));
    let [own, other] = [radical.clone(), radical.conjugate()].map(|root| letter(Letter::Power(root)));
    let half = Radical {
        a: 0.into(),
        b: Rational::from(&radical.d * malachite::Integer::from(2)).pow(-1i64),
        d: radical.d.clone(),
    };
    [
        (
            own.plus(&other).scaled(&Fraction::constant(Rational::from_signeds(1, 2))),
            powers.iter().map(|power| power.a.clone()).collect(),
        ),
        (own.minus(&other).times(&half.element()), powers.into_iter().map(|power| power.b).collect()),
    ]
}

/// The products of harmonic numbers up to these multiples of m whose orders add up to at most a weight, with that sum
/// and their number.
fn harmonics(steps: &[usize], weight: usize, sizes: &std::ops::Range<usize>) -> Vec<([usize; 2], Known)> {
    let mut products = vec![([0, 0], kernel(&Monomial::default(), sizes))];
    for (&step, order) in steps.iter().flat_map(|step| (1..=weight).map(move |order| (step, order))) {
        let more = |m: usize| {
            (step * m + 1..=step * (m + 1)).map(|k| Rational::from(k).pow(-(order as i64))).sum::<Rational>()
        };
        let own = (
            letter(Letter::Harmonic { step: step as i64, order: order as i64 }),
            stepped(Rational::default(), sizes, |sum, m| sum + more(m)),
        );
        let mut position = 0;
        while let Some(([used, count], product)) = products.get(position) {
            let next = (used + order <= weight).then(|| ([used + order, count + 1], times(product, &own)));
            products.extend(next);
            position += 1;
        }
    }
    products
}

/// q · values = Σ pⱼ · basisⱼ with polynomials of least degree.
fn fitted(
    values: &[Rational],
    basis: &[Known],
    sizes: &std::ops::Range<usize>,
    budget: &Budget,
) -> Result<Option<Element>, Stop> {
    let count = basis.len() + 1;
    let columns = |prime: u64| {
        let all = basis.iter().map(|known| &known.1[..]).chain([values]);
        let mut columns: Vec<Vec<u64>> =
            all.map(|values| values.iter().map(|value| residue(value, prime)).collect()).collect();
        (0..(values.len() - SPARE) / count * count).map(move |index| {
            let next =
                columns[index % count].iter().zip(sizes.clone()).map(|(entry, m)| entry * m as u64 % prime).collect();
            std::mem::replace(&mut columns[index % count], next)
        })
    };
    let Some(found) = relation(columns, budget)? else { return Ok(None) };
    let polynomial = |j: usize| Fraction::from(trimmed(found.iter().skip(j).step_by(count).cloned().collect()));
    let sum = (0..basis.len()).fold(Element::default(), |sum, j| sum.minus(&basis[j].0.scaled(&polynomial(j))));
    let Some(element) = polynomial(basis.len()).recip().map(|inverse| sum.scaled(&inverse)) else { return Ok(None) };
    // At a root of q the relation says nothing of the value. Only past the last is the element known to give it.
    let poles = element.terms().map(|(_, c)| past_whole_roots(c.below())).fold(sizes.start as u64, u64::max);
    Ok((past_whole_roots(polynomial(basis.len()).above()) <= poles).then_some(element))
}

/// `values` are those at the sizes, in a class of this period.
pub(super) fn ansatz(
    values: &[Rational],
    sizes: std::ops::Range<usize>,
    candidates: &[Candidate],
    period: usize,
    budget: &Budget,
) -> Result<Option<Element>, Stop> {
    let mut plain = Vec::new();
    for candidate in candidates {
        let own = kernel(&candidate.kernel, &sizes);
        match &candidate.radical {
            Some(radical) => plain.extend(parts(radical, &sizes).iter().map(|part| (0, times(&own, part)))),
            None => plain.push((candidate.logs, own)),
        }
    }
    let most = if plain.iter().any(|(logs, _)| *logs > 0) { MAX_WEIGHT } else { 0 };
    let mut families = [vec![period], vec![1, if period == 1 { 2 } else { period }], vec![1, 2, period.max(3)]];
    families.iter_mut().for_each(Vec::dedup);
    for (weight, steps) in (0..=most)
        .flat_map(|weight| families.iter().take(if weight == 0 { 1 } else { 3 }).map(move |steps| (weight, steps)))
    {
        if steps.len() * weight > 4 {
            continue;
        }
        let harmonics = harmonics(steps, weight, &sizes);
        let pairs = plain.iter().flat_map(|(logs, own)| {
            harmonics.iter().filter(move |([_, count], _)| count <= logs).map(move |(_, other)| (own, other))
        });
        if pairs.clone().count() <= MAX_BASIS
            && let Some(found) = fitted(values, &Vec::from_iter(pairs.map(|(a, b)| times(a, b))), &sizes, budget)?
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}
