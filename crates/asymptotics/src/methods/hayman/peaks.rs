//! The directions in which an explicit series is as large as on the positive axis, and its amplitude in each.
//!
//! An exponential of a polynomial is largest along rays through roots of unity, so only those need be looked at. In
//! each, a term of the series either has the exponent of the positive axis up to a slow factor, or is far smaller.

use super::far::Far;
use super::polynomial::{Atom, Polynomial, Powers, exponent_of, front_of, times};
use crate::failure::{Outcome, give_up};
use crate::laplace::Ring;
use luo_numbers::Real;
use malachite::base::num::arithmetic::traits::Gcd;
use std::collections::BTreeSet;

const MAX_ORDER: i64 = 240;

pub(super) fn not_admissible<T>() -> Outcome<T> {
    give_up("Hayman's closure rules do not show that it is admissible")
}

/// The numerators of the roots of unity of an order in the upper half plane.
pub(super) fn primitive(order: i64) -> impl Iterator<Item = u64> {
    (0..=order as u64 / 2).filter(move |turn| turn.gcd(order as u64) == 1)
}

/// Adds the orders of the roots of unity towards which the atoms of a monomial can be largest.
fn add_orders(powers: &Powers, orders: &mut BTreeSet<i64>) {
    for inner in powers.keys().filter_map(Atom::inner) {
        let degree =
            inner.0.keys().filter_map(|powers| powers.get(&Atom::R)).fold(0, |gcd, k| k.unsigned_abs().gcd(gcd));
        let whole = (2 * degree as i64).min(2 * MAX_ORDER);
        orders.extend((1..=whole).filter(|order| whole % order == 0));
        inner.0.keys().for_each(|powers| add_orders(powers, orders));
    }
}

pub(super) struct Peaks<'a> {
    far: &'a Far,
    /// The exponent H on the positive axis, and the value of its largest term.
    pub(super) exponent: Polynomial,
    height: Real,
}

impl<'a> Peaks<'a> {
    pub(super) fn new(series: &Polynomial, far: &'a Far) -> Outcome<Self> {
        let exponent = exponent_of(&far.largest(series));
        let top = far.largest(&exponent);
        let height = far.value(&Polynomial::term(top.clone(), exponent.0.get(&top).cloned().unwrap_or_default())).re;
        if !height.is_positive() || !far.is_fast(&top) {
            return not_admissible();
        }
        Ok(Self { far, exponent, height })
    }

    /// Whether a term of an exponent is largest on those rays, or else is outdone by the peak wherever it is largest.
    /// exp(−e^r) is small on the axis, and nearly as large as exp(e^r) beside it.
    fn is_tame(&self, powers: &Powers) -> bool {
        let inner = exponent_of(powers);
        let is_nested = |powers: &Powers| powers.keys().any(|atom| atom.inner().is_some());
        let sign = |powers: &Powers, c: &malachite::Rational| {
            if is_nested(powers) && (*c < 0) != self.far.is_negative(powers) { -c } else { c.clone() }
        };
        let majorant: Polynomial = inner.0.iter().map(|(powers, c)| (powers.clone(), sign(powers, c))).collect();
        let excess = majorant.minus(&exponent_of(&self.far.largest(&self.exponent)));
        inner.0.keys().all(|powers| self.is_tame(powers))
            && (majorant == inner || !self.far.value(&excess).re.is_positive())
    }

    /// For each order of a root of unity ω, the G with which the series is G·e^H at ωr, but for what is far smaller.
    pub(super) fn amplitudes(&self, series: &Polynomial) -> Outcome<Vec<(i64, Polynomial)>> {
        let mut orders = BTreeSet::from([1, 2]);
        for exponent in series.0.keys().map(exponent_of) {
            exponent.0.keys().for_each(|powers| add_orders(powers, &mut orders));
            if !exponent.0.keys().all(|powers| self.is_tame(powers)) {
                return not_admissible();
            }
        }
        let mut found = Vec::new();
        for order in orders {
            if order > MAX_ORDER {
                return give_up("its exponent has too many directions of growth");
            }
            let mut amplitude = Polynomial::default();
            for (powers, c) in &series.turned(order)?.0 {
                let (own, mut answers) = (exponent_of(powers), BTreeSet::new());
                for turn in primitive(order) {
                    answers.insert(self.is_as_high(&own, &self.far.turned(turn, order as u64))?);
                }
                match (answers.contains(&true), answers.contains(&false)) {
                    (true, true) => return not_admissible(),
                    (true, false) => {
                        amplitude = amplitude
                            .add(&Polynomial::term(front_of(powers), c.clone()).mul(&own.minus(&self.exponent).exp()?));
                    }
                    _ => {}
                }
            }
            found.extend((!amplitude.0.is_empty()).then_some((order, amplitude)));
        }
        Ok(found)
    }

    /// Whether an exponent is H but for slow terms. If not, it must be lower there and all around.
    fn is_as_high(&self, exponent: &Polynomial, far: &Far) -> Outcome<bool> {
        let gap = exponent.minus(&self.exponent);
        let value =
            |(powers, c): (&Powers, &malachite::Rational)| far.value(&Polynomial::term(powers.clone(), c.clone()));
        let fast: Vec<_> = gap.0.iter().filter(|(powers, _)| far.is_fast(powers)).collect();
        // A term whose phase turns as r grows is somewhere near as large as its modulus.
        let bound = |term: &(&Powers, &malachite::Rational)| {
            if term.0.keys().any(Atom::is_twisted) { value(*term).abs() } else { value(*term).re }
        };
        let is_lower = fast.iter().map(bound).fold(Real::ZERO, |sum, bound| sum + bound).is_negative();
        let is_taller =
            exponent.0.iter().any(|term| !(value(term).abs() - &self.height - self.height.shifted(-20)).is_negative());
        match fast.is_empty() {
            true => Ok(true),
            false if is_lower && !is_taller => Ok(false),
            false => not_admissible(),
        }
    }
}

/// The amplitude for the sizes n of one residue: what is real in it, and for each order the terms that still swing.
pub(super) fn in_class(amplitudes: &[(i64, Polynomial)], n: i64) -> (Polynomial, Vec<(i64, Polynomial)>) {
    let (mut real, mut swinging) = (Vec::new(), Vec::new());
    for &(order, ref amplitude) in amplitudes {
        let turned = amplitude.mul(&Polynomial::atom(Atom::Turn, -n)).reduced(order);
        let (twisted, plain): (Vec<_>, Vec<_>) =
            turned.0.into_iter().partition(|(powers, _)| powers.keys().any(Atom::is_twisted));
        for (powers, c) in plain {
            // Ramanujan's sum, of a power of ω over all the roots of its order, is a whole number.
            let power = powers.get(&Atom::Turn).copied().unwrap_or(0);
            let cosine = |turn: u64| (std::f64::consts::TAU * (turn as i64 * power) as f64 / order as f64).cos();
            let sum = primitive(order).map(cosine).sum::<f64>() * if order > 2 { 2.0 } else { 1.0 };
            real.push((
                times(&powers, &[(Atom::Turn, power)].into(), -1),
                c * malachite::Rational::from(sum.round() as i64),
            ));
        }
        swinging.extend((!twisted.is_empty()).then(|| (order, twisted.into_iter().collect())));
    }
    (real.into_iter().collect(), swinging)
}
