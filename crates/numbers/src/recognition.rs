//! Exact forms for constants, recognised from their digits.
//!
//! An integer relation is sought in the first half of the bits that are known, and kept only if it is short and
//! holds to all of them.

use crate::{Budget, Complex, Formula, Function, Real, Stop, reciprocal_gamma_series};
use malachite::base::num::arithmetic::traits::{Abs, CheckedSqrt, DivisibleBy};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

/// More bits than these find nothing that a reader would want.
const MAX_BITS: f64 = 300.0;
const LEAST_BITS: f64 = 80.0;

/// Bits fed to the lattice at a time, so that its reduction can run in double precision.
const FEED: i64 = 20;

/// Lenstra, Lenstra and Lovász, on rows of floating-point numbers that carry their integer combinations.
fn reduce(rows: &mut [(Vec<f64>, Vec<i128>)]) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let (mut k, mut orthogonal) = (0, vec![Vec::new(); rows.len()]);
    for _ in 0..2000 {
        if k == rows.len() {
            return;
        }
        for j in (0..k).rev() {
            let (factor, (earlier, own)) =
                ((dot(&rows[k].0, &orthogonal[j]) / dot(&orthogonal[j], &orthogonal[j])).round(), rows.split_at_mut(k));
            own[0].0.iter_mut().zip(&earlier[j].0).for_each(|(a, b)| *a -= factor * b);
            own[0]
                .1
                .iter_mut()
                .zip(&earlier[j].1)
                .for_each(|(a, b)| *a = a.wrapping_sub((factor as i128).wrapping_mul(*b)));
        }
        let mut rest = rows[k].0.clone();
        for basis in &orthogonal[..k] {
            let factor = dot(&rest, basis) / dot(basis, basis);
            rest.iter_mut().zip(basis).for_each(|(a, b)| *a -= factor * b);
        }
        if k > 0 && dot(&rest, &rest) < 0.5 * dot(&orthogonal[k - 1], &orthogonal[k - 1]) {
            rows.swap(k, k - 1);
            k -= 1;
        } else {
            orthogonal[k] = rest;
            k += 1;
        }
    }
}

/// Small integers, the first not 0, that make a combination of the values 0 to the given bits.
fn relation(values: &[Real], bits: f64) -> Option<Vec<Integer>> {
    let combination = |row: &[i128]| {
        row.iter().zip(values).fold(Real::ZERO, |sum, (c, value)| sum + value * Real::from_integer(&(*c).into(), 128))
    };
    let scale = values.iter().map(Real::log2_upper).fold(f64::NEG_INFINITY, f64::max);
    let mut rows: Vec<(Vec<f64>, Vec<i128>)> =
        (0..values.len()).map(|i| (Vec::new(), (0..values.len()).map(|j| i128::from(i == j)).collect())).collect();
    for fed in (1..).map(|round| round * FEED).take_while(|&fed| fed <= bits as i64 / 2 + FEED / 2) {
        for (floats, integers) in &mut rows {
            *floats = integers
                .iter()
                .map(|&c| c as f64)
                .chain([combination(integers).shifted(fed - scale as i64).to_f64()])
                .collect();
        }
        reduce(&mut rows);
        let found: Vec<Integer> = rows[0].1.iter().map(|&c| c.into()).collect();
        let length = found.iter().map(SignificantBits::significant_bits).sum::<u64>() as f64;
        if found[0] != 0 && length < bits / 2.0 - 8.0 && combination(&rows[0].1).contains_zero() {
            return Some(if found[0] < 0 { found.into_iter().map(|c| -c).collect() } else { found });
        }
    }
    None
}

fn ratio(numerator: &Integer, denominator: &Integer) -> Rational {
    Rational::from_integers_ref(numerator, denominator)
}

/// The square root of a positive fraction, as a fraction times the root of a whole number with no small square in it.
fn square_root(value: &Rational) -> Formula {
    let mut radicand = value.numerator_ref() * value.denominator_ref();
    let mut front = Rational::from_naturals(1u32.into(), value.to_denominator());
    for factor in (2..1000u32).map(Natural::from) {
        while (&radicand).divisible_by(&factor * &factor) {
            (radicand, front) = (radicand / (&factor * &factor), front * Rational::from(&factor));
        }
    }
    // What is left is often a small number times the square of a large one.
    let split = |small: u32| {
        let small = Natural::from(small);
        let root = (&radicand).divisible_by(&small).then(|| &radicand / &small)?.checked_sqrt()?;
        Some((small, root))
    };
    let (radicand, root) = (1..10_000).find_map(split).unwrap_or((radicand, 1u32.into()));
    let rest = (radicand != 1).then(|| Function::Sqrt.of(Formula::exact(radicand)));
    Formula::product([Formula::Exact(front * Rational::from(root))].into_iter().chain(rest))
}

/// A positive number whose first, second or fourth power is rational or quadratic, or whose cube or sixth power is rational.
fn radical(x: &Real, bits: f64) -> Option<Formula> {
    let one = Real::integer(1, 64);
    let root = |inner: Formula, power: i64| {
        if power == 2 { Function::Sqrt.of(inner) } else { inner.pow(Formula::Exact(Rational::from_signeds(1, power))) }
    };
    let quadratic = |power: i64| {
        let y = x.pow_int(power);
        if let Some(found) = relation(&[y.clone(), one.clone()], bits) {
            let value = ratio(&-&found[1], &found[0]);
            return Some(if power == 2 { square_root(&value) } else { root(Formula::Exact(value), power) });
        }
        let found = relation(&[&y * &y, y.clone(), one.clone()], bits).filter(|_| power % 3 != 0)?;
        let middle = ratio(&-&found[1], &found[0]) / Rational::from(2);
        let sign = Formula::exact(if y.to_rational() > middle { 1 } else { -1 });
        let spread = square_root(&(&middle * &middle - ratio(&found[2], &found[0])).abs());
        Some(root(Formula::sum([Formula::Exact(middle), Formula::product([sign, spread])]), power))
    };
    [1, 2, 3, 4, 6].into_iter().find_map(quadratic)
}

/// Knows the constants that it tries, at one precision.
pub struct Recogniser {
    /// Transcendental factors, and transcendental terms.
    factors: Vec<(Formula, Real)>,
    terms: Vec<(Formula, Real)>,
}

impl Recogniser {
    pub fn new(budget: &Budget) -> Result<Self, Stop> {
        let (precision, fraction) =
            (MAX_BITS as u64 + 40, |p: i64, q: i64| Formula::Exact(Rational::from_signeds(p, q)));
        let valued = |formula: Formula| Some((formula.clone(), formula.evaluate(precision, &[])?));
        let (root, log) = (Function::Sqrt.of(Formula::Pi), |n: i64| Function::Log.of(Formula::exact(n)));
        let bases = [Formula::exact(1), root.clone(), Formula::Pi, Formula::Pi.pow(Formula::exact(2)), log(2)];
        let mut factors: Vec<_> = bases
            .iter()
            .flat_map(|base| [1, -1].map(|power| base.clone().pow(Formula::exact(power))))
            .skip(1)
            .filter_map(valued)
            .collect();
        for (p, q) in [(1, 4), (3, 4), (1, 3), (2, 3)] {
            let inverse = reciprocal_gamma_series(&Complex::integer(p, precision).div_int(q), 1, budget)?.remove(0).re;
            for (formula, value) in [Formula::exact(1), root.clone()].into_iter().filter_map(valued) {
                factors.push((
                    Formula::product([formula, Function::Gamma.of(fraction(p, q)).pow(Formula::exact(-1))]),
                    value * &inverse,
                ));
            }
        }
        let terms = [Formula::exact(1), log(2), Formula::Pi, Formula::Pi.pow(Formula::exact(2)), log(3)]
            .into_iter()
            .filter_map(valued);
        let gamma = (Formula::symbol("euler_gamma"), Real::euler_gamma(precision));
        Ok(Self { factors, terms: std::iter::once(gamma).chain(terms).collect() })
    }

    /// `None` also for a number whose decimal form is already exact.
    pub fn recognise(&self, value: &Real) -> Option<Formula> {
        let bits = value.accuracy().min(MAX_BITS) - 8.0;
        if bits < LEAST_BITS || value.log2_upper().abs() > 40.0 || !crate::formula::is_rounded(value) {
            return None;
        }
        let x = value.abs().with_precision(MAX_BITS as u64 + 40);
        let sign = Formula::exact(if value.is_negative() { -1 } else { 1 });
        let product = |(factor, size): &(Formula, Real)| {
            Some(Formula::product([sign.clone(), radical(&(&x / size), bits)?, factor.clone()]))
        };
        let sum = |indices: &[usize]| {
            let values: Vec<Real> =
                std::iter::once(value.clone()).chain(indices.iter().map(|&i| self.terms[i].1.clone())).collect();
            let found = relation(&values, bits)?;
            Some(Formula::sum(
                indices
                    .iter()
                    .zip(&found[1..])
                    .map(|(&i, c)| Formula::product([Formula::Exact(ratio(&-c, &found[0])), self.terms[i].0.clone()])),
            ))
        };
        // e^q times the square root of a product of small powers of 2, 3 and π.
        let exponential = || {
            let logs = [2, 3].map(|n| Real::integer(n, x.precision()).ln());
            let found = relation(
                &[x.ln(), Real::integer(1, 64), logs[0].clone(), logs[1].clone(), Real::pi(x.precision()).ln()],
                bits,
            )?;
            let exponent = |k: usize| Formula::Exact(ratio(&-&found[k], &found[0]));
            let powers = [Formula::exact(2), Formula::exact(3), Formula::Pi]
                .into_iter()
                .zip(2..)
                .map(|(base, k)| base.pow(exponent(k)));
            let factors = powers.chain((found[1] != 0).then(|| Function::Exp.of(exponent(1))));
            (found[0] <= 24).then(|| Formula::product(std::iter::once(sign.clone()).chain(factors)))
        };
        let sums: [&[usize]; 5] = [&[0, 1], &[1, 4], &[1, 3], &[0, 2, 1], &[0, 2, 5, 3, 4, 1]];
        let found =
            self.factors.iter().find_map(product).or_else(|| sums.into_iter().find_map(sum)).or_else(exponential);
        // The search looks at MAX_BITS at most, and a ball may hold many more.
        let gamma = Real::euler_gamma(value.precision());
        let is_in_ball = |formula: &Formula| {
            let exact = formula.evaluate(value.precision() + 32, &[("euler_gamma", &gamma)]);
            exact.is_some_and(|exact| (exact - value).contains_zero())
        };
        found.filter(|formula| formula.text(15).len() <= 70 && is_in_ball(formula))
    }
}

/// The coefficients, from the highest down, of a polynomial of degree 3 to 6 that a number is a root of.
pub fn minimal_polynomial(value: &Real) -> Option<Vec<Integer>> {
    let bits = Some(value.accuracy().min(MAX_BITS) - 8.0)
        .filter(|&bits| bits >= LEAST_BITS && value.log2_upper().abs() < 12.0)?;
    (1..=6)
        .find_map(|degree| relation(&(0..=degree).rev().map(|k| value.pow_int(k)).collect::<Vec<_>>(), bits))
        .filter(|found| found.len() > 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_short_forms_and_no_others() {
        let (recogniser, number) = (Recogniser::new(&Budget::default()).unwrap(), |n: i64| Real::integer(n, 320));
        let text = |value: Real| recogniser.recognise(&value).map(|formula| formula.text(15));
        assert_eq!(text((number(5).sqrt() + number(1)).div_int(2)).unwrap(), "1/2 + 1/2*sqrt(5)");
        assert_eq!(text(number(-9).div_int(8) / Real::pi(320).sqrt()).unwrap(), "-9/8/sqrt(pi)");
        assert_eq!(text(Real::euler_gamma(320).mul_int(2) - number(4)).unwrap(), "2*euler_gamma - 4");
        assert_eq!(text(number(-1).exp()).unwrap(), "exp(-1)");
        let nearly = |value: Real| value - Real::integer(1, 1000).shifted(-400);
        assert_eq!(text(nearly(Real::integer(4, 1000))), None);
        assert_eq!(text(nearly(Real::pi(1000))), None);
        assert_eq!(text(Real::pi(1000)).unwrap(), "pi");
        for n in 2..30 {
            assert_eq!(text(number(n).sin_cos().0), None);
            assert_eq!(text(number(n).sqrt() + Real::integer(1, 320).shifted(-200)), None);
        }
    }
}
