//! Algebraic numbers of low degree.

use crate::formula::{Formula, Function};
use luo_numbers::{Real, integer_relation};
use malachite::base::num::arithmetic::traits::{Abs, CheckedSqrt, DivisibleBy};
use malachite::{Integer, Natural, Rational};

pub(super) fn ratio(numerator: &Integer, denominator: &Integer) -> Rational {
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
pub(super) fn radical(x: &Real, bits: f64) -> Option<Formula> {
    let one = Real::integer(1, 64);
    let root = |inner: Formula, power: i64| {
        if power == 2 { Function::Sqrt.of(inner) } else { inner.pow(Formula::Exact(Rational::from_signeds(1, power))) }
    };
    let quadratic = |power: i64| {
        let y = x.pow_int(power);
        if let Some(found) = integer_relation(&[y.clone(), one.clone()], bits) {
            let value = ratio(&-&found[1], &found[0]);
            return Some(if power == 2 { square_root(&value) } else { root(Formula::Exact(value), power) });
        }
        let found = integer_relation(&[&y * &y, y.clone(), one.clone()], bits).filter(|_| power % 3 != 0)?;
        let middle = ratio(&-&found[1], &found[0]) / Rational::from(2);
        let sign =
            Formula::exact(if (&y - Real::from_rational(&middle, y.precision())).is_positive() { 1 } else { -1 });
        let spread = square_root(&(&middle * &middle - ratio(&found[2], &found[0])).abs());
        Some(root(Formula::sum([Formula::Exact(middle), Formula::product([sign, spread])]), power))
    };
    [1, 2, 3, 4, 6].into_iter().find_map(quadratic)
}

/// The same, where only its square may be rational.
pub(super) fn surd(x: &Real, bits: f64) -> Option<Formula> {
    let found = integer_relation(&[x * x, Real::integer(1, 64)], bits).filter(|found| found[1] < 0)?;
    Some(square_root(&ratio(&-&found[1], &found[0])))
}
