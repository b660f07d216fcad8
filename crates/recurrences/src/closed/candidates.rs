//! What a recurrence at infinity allows its closed forms to be made of (Petkovšek; van Hoeij).

use crate::ring::element::{Monomial, Radical};
use luo_numbers::{Budget, Complex, Real, Stop, simple_roots};
use luo_polynomials::{Fraction, Polynomial, composed, divided, product, rational_roots, square_free, sum};
use luo_series::Recurrence;
use malachite::base::num::arithmetic::traits::{Ceiling, CheckedSqrt, Gcd, Lcm, Pow};
use malachite::{Integer, Rational};
use std::collections::BTreeMap;

const MAX_PERIOD: usize = 60;
const MAX_CHOICES: usize = 20_000;
const MAX_KERNELS: usize = 10;
const PRECISION: u64 = 512;

/// For each slope κ of Newton's polygon, the polynomial whose roots Z give solutions like Zⁿ · n!^κ.
fn edges(recurrence: &Recurrence) -> Vec<(Rational, Polynomial)> {
    let (all, mut edges, mut start) = (&recurrence.polynomials, Vec::new(), 0);
    loop {
        let slope = |k: usize| {
            (!all[k].is_empty())
                .then(|| Rational::from_signeds(all[k].len() as i64 - all[start].len() as i64, (k - start) as i64))
        };
        let Some((steepest, end)) = (start + 1..all.len()).filter_map(|k| Some((slope(k)?, k))).max() else {
            return edges;
        };
        let on_edge = |k: usize| {
            all[k].last().filter(|_| k == start || slope(k).as_ref() == Some(&steepest)).cloned().unwrap_or_default()
        };
        let polynomial = (start..=end).rev().map(on_edge).collect();
        edges.push((steepest, polynomial));
        start = end;
    }
}

fn distinct_roots(polynomial: &[Integer], budget: &Budget) -> Result<Option<Vec<Complex>>, Stop> {
    let distinct = square_free(polynomial).iter().fold(vec![1.into()], |all: Polynomial, factor| product(&all, factor));
    simple_roots(&Vec::from_iter(distinct.iter().map(|c| Complex::from_rational(&c.into(), PRECISION))), budget)
}

fn rational(value: &Complex) -> Option<Rational> {
    value.re.small_fraction(1 << 50).filter(|_| value.im.contains_zero())
}

/// The periods that are worth a try: on each class of the first, every Z becomes rational or a real square root.
pub(super) fn periods(recurrence: &Recurrence, budget: &Budget) -> Result<Vec<usize>, Stop> {
    let mut all = Vec::new();
    for (slope, polynomial) in edges(recurrence) {
        let Some(roots) = distinct_roots(&polynomial, budget)? else { return Ok(Vec::new()) };
        all.push((slope, roots));
    }
    let serves = |period: usize, is_real: bool| {
        all.iter().all(|(slope, roots)| {
            let powers: Vec<Complex> = roots.iter().map(|root| root.pow_int(period as i64)).collect();
            let is_pair = |a: &Complex, b: &Complex| {
                (a.im.contains_zero() || !is_real) && rational(&(a + b)).and(rational(&(a * b))).is_some()
            };
            *(slope * Rational::from(period)).denominator_ref() == 1
                && powers.iter().all(|a| powers.iter().any(|b| is_pair(a, b)))
        })
    };
    let step = (1..=recurrence.order()).filter(|&k| !recurrence.polynomials[k].is_empty()).fold(0, Gcd::gcd).max(1);
    let mut periods = match (1..=MAX_PERIOD).find(|&period| serves(period, true)) {
        Some(period) => vec![period, period.lcm(step), period.lcm(step).lcm(2)],
        None => Vec::from_iter(serves(1, false).then_some(1)),
    };
    periods.dedup();
    periods.retain(|period| *period <= MAX_PERIOD);
    Ok(periods)
}

/// A hypergeometric term, perhaps times the powers of a radical and of its conjugate.
pub(super) struct Candidate {
    pub(super) kernel: Monomial,
    pub(super) radical: Option<Radical>,
    /// How many harmonic numbers may multiply it.
    pub(super) logs: usize,
}

/// The α in (0, 1] that differs from it by a whole number.
fn class(value: &Rational) -> Rational {
    value - Rational::from(value.ceiling()) + Rational::from(1)
}

/// The powers θ of the solutions Zⁿ · n!^κ · n^θ, modulo 1, each with how many solutions have it.
fn exponents(recurrence: &Recurrence, base: &Rational, slope: i64) -> BTreeMap<Rational, usize> {
    let order = recurrence.order();
    // The coefficient of u(n + j), where a = Zⁿ n!^κ u.
    let twisted = |j: usize| {
        let own = Fraction::from(composed(&recurrence.polynomials[order - j], &[order.into(), 1.into()]));
        let ratio = (1..=j).fold(vec![1.into()], |ratio: Polynomial, i| product(&ratio, &[i.into(), 1.into()]));
        own.times(&Fraction::from(ratio).pow(slope).expect("it is not 0"))
            .times(&Fraction::constant(base.pow(j as u64)))
    };
    // From shifts to differences, by Taylor's shift of the polynomial in the operator.
    let mut coefficients = Fraction::cleared(&Vec::from_iter((0..=order).map(twisted))).0;
    for i in 0..order {
        for j in (i..order).rev() {
            coefficients[j] = sum(&coefficients[j], &coefficients[j + 1]);
        }
    }
    let height = |i: usize| (!coefficients[i].is_empty()).then(|| coefficients[i].len() as i64 - i as i64);
    let (top, mut indicial) = ((0..=order).filter_map(height).max(), Vec::new());
    for i in (0..=order).rev() {
        let own = coefficients[i].last().filter(|_| height(i) == top).cloned();
        indicial = sum(&product(&indicial, &[-Integer::from(i), 1.into()]), own.as_slice());
    }
    let mut classes = BTreeMap::new();
    rational_roots(&indicial).into_iter().for_each(|(root, times)| *classes.entry(class(&root)).or_default() += times);
    classes
}

/// The radicals among the roots of a polynomial that has no rational one; `None` if some root is no radical.
fn radicals(polynomial: &[Integer], budget: &Budget) -> Result<Option<Vec<Radical>>, Stop> {
    let Some(roots) = distinct_roots(polynomial, budget)? else { return Ok(None) };
    let radical = |(i, x): (usize, &Complex)| {
        let pair = |y: &Complex| rational(&(x + y)).zip(rational(&(x * y)));
        let (total, product) = roots[i + 1..].iter().find_map(pair)?;
        let a = total / Rational::from(2);
        let square = &a * &a - product;
        let below = Rational::from(square.denominator_ref());
        let (mut d, mut b) = (Integer::try_from(square * &below * &below).ok()?, below.pow(-1i64));
        for factor in (2..1000i64).map(Integer::from) {
            while &d % (&factor * &factor) == 0 {
                (d, b) = (d / (&factor * &factor), b * Rational::from(&factor));
            }
        }
        (d < 0 || d.clone().checked_sqrt().is_none()).then_some(Radical { a, b, d })
    };
    let found: Vec<Radical> = roots.iter().enumerate().filter_map(radical).collect();
    Ok((2 * found.len() == roots.len()).then_some(found))
}

/// `None` if the recurrence has a solution that no closed form can be.
pub(super) fn candidates(recurrence: &Recurrence, budget: &Budget) -> Result<Option<Vec<Candidate>>, Stop> {
    // Up to whole shifts, the ratio of a solution has its zeros among those of the last polynomial, and its poles
    // among those of the first.
    let mut bounds = BTreeMap::<Rational, [i64; 2]>::from([(1.into(), [0, 0])]);
    for (side, k) in [0, recurrence.order()].into_iter().enumerate() {
        for (root, times) in rational_roots(&recurrence.polynomials[k]) {
            bounds.entry(class(&-root)).or_default()[side] += times as i64;
        }
    }
    let mut choices = vec![BTreeMap::<Rational, i64>::new()];
    for (alpha, [poles, zeros]) in bounds.iter().filter(|(alpha, _)| **alpha != 1) {
        let powers = if recurrence.order() == 1 { zeros - poles..=zeros - poles } else { -poles..=*zeros };
        let with = |choice: &BTreeMap<_, _>, power: i64| {
            choice.clone().into_iter().chain((power != 0).then(|| (alpha.clone(), power))).collect()
        };
        choices =
            powers.flat_map(|power| choices.iter().map(move |choice| with(choice, power))).take(MAX_CHOICES).collect();
    }
    choices.sort_by_key(|choice| choice.values().map(|power| power.abs()).sum::<i64>());
    let mut found = Vec::new();
    for (slope, mut polynomial) in edges(recurrence) {
        let Ok(slope) = i64::try_from(&slope) else { return Ok(None) };
        let kernel = |base: &Rational, mut rising: BTreeMap<Rational, i64>| {
            let rest = slope - rising.values().sum::<i64>();
            rising.extend((rest != 0).then(|| (1.into(), rest)));
            Monomial { base: base.clone(), rising, ..Monomial::default() }
        };
        for (base, times) in rational_roots(&polynomial) {
            let exponents = exponents(recurrence, &base, slope);
            let candidate = |choice: &BTreeMap<Rational, i64>| {
                let count =
                    exponents.get(&class(&choice.iter().map(|(alpha, power)| alpha * Rational::from(*power)).sum()))?;
                Some(Candidate { kernel: kernel(&base, choice.clone()), radical: None, logs: count - 1 })
            };
            found.extend(choices.iter().filter_map(candidate).take(exponents.len() + 2));
            let factor = Fraction::affine(&1.into(), &-&base);
            polynomial =
                (0..times).fold(polynomial, |rest, _| divided(&rest, factor.above()).expect("a root gives a factor"));
        }
        let Some(radicals) = (if polynomial.len() > 1 { radicals(&polynomial, budget)? } else { Some(Vec::new()) })
        else {
            return Ok(None);
        };
        found.extend(radicals.into_iter().map(|radical| Candidate {
            kernel: kernel(&1.into(), BTreeMap::new()),
            radical: Some(radical),
            logs: 0,
        }));
    }
    Ok((found.len() <= MAX_KERNELS).then_some(found))
}

/// log₂ of its absolute value.
pub(super) fn log_modulus(Radical { a, b, d }: &Radical) -> f64 {
    let [a, b, d] = [a, b, &d.into()].map(|value| Real::from_rational(value, 64).to_f64());
    if d < 0.0 { (a * a - b * b * d).sqrt() } else { (a + b * d.sqrt()).abs() }.log2()
}
