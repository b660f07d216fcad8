//! Laplace's series at the highest saddle points, for the sizes of one residue.

use super::far::Far;
use super::fractions::factored_formula;
use super::graded::{Arithmetic, Graded};
use super::peaks::{in_class, not_admissible, primitive};
use super::polynomial::{Atom, Polynomial, Powers, exponent_of, front_of, monomial, times};
use crate::failure::{Outcome, give_up};
use crate::laplace::{Ring, corrections};
use crate::scale::Depth;
use luo_notation::{Formula, Function};
use malachite::Rational;

/// The real part of a function with a root of unity in its exponents, summed over all the roots of that order.
fn swing(polynomial: &Polynomial, order: i64, r: &Formula) -> Outcome<Formula> {
    let mut terms = Vec::new();
    for (turn, (powers, c)) in primitive(order).flat_map(|turn| polynomial.0.iter().map(move |term| (turn, term))) {
        let split = |powers: &Powers| {
            let mut real = powers.clone();
            let twice =
                Rational::from_signeds(2 * (real.remove(&Atom::Turn).unwrap_or(0) * turn as i64 % order), order);
            match real.keys().any(Atom::is_twisted) {
                true => give_up("its saddle points off the real axis have no real formula"),
                false => Ok((monomial(&real, r), Formula::product([Formula::Exact(twice), Formula::Pi]))),
            }
        };
        let (front, angle) = split(&front_of(powers))?;
        let (mut growth, mut phase) = (Vec::new(), vec![angle]);
        for (powers, c) in &exponent_of(powers).0 {
            let (size, angle) = split(powers)?;
            let part = |factor: Formula| Formula::product([Formula::Exact(c.clone()), size.clone(), factor]);
            growth.push(part(if angle.is(0) { Formula::exact(1) } else { Function::Cos.of(angle.clone()) }));
            phase.extend((!angle.is(0)).then(|| part(Function::Sin.of(angle))));
        }
        let factors = [Function::Exp.of(Formula::sum(growth)), Function::Cos.of(Formula::sum(phase))];
        terms.push(Formula::product([Formula::Exact(c * Rational::from(2)), front].into_iter().chain(factors)));
    }
    Ok(Formula::sum(terms))
}

/// Laplace's series at the saddle point of one exponent.
pub(super) struct Laplace<'a> {
    pub(super) far: &'a Far,
    /// The exponent and its derivatives.
    pub(super) h: Vec<Polynomial>,
    pub(super) count: usize,
    pub(super) depth: Depth<'a>,
}

impl Laplace<'_> {
    /// What each correction gains: the larger of (D³H)² / (D²H)³ and D²G / (G · D²H).
    fn gain(&self, amplitude: &Polynomial) -> Powers {
        let largest = |polynomial: &Polynomial| self.far.largest(polynomial);
        let (second, first_term) = (largest(&self.h[2]), Polynomial::term(largest(amplitude), 1));
        let own = times(&times(&Powers::new(), &largest(&self.h[3]), 2), &second, -3);
        let bend = first_term.derivative().derivative();
        let of_amplitude =
            (!bend.0.is_empty()).then(|| times(&times(&largest(&bend), &largest(amplitude), -1), &second, -1));
        of_amplitude.into_iter().chain([own]).max_by(|a, b| self.far.compare(a, b)).unwrap_or_default()
    }

    /// The numerators of the terms, each over (D²H)^(3j).
    fn numerators(&self, amplitude: &Polynomial) -> Outcome<Vec<Polynomial>> {
        let g: Vec<_> =
            std::iter::successors(Some(amplitude.clone()), |g| Some(g.derivative())).take(2 * self.count - 1).collect();
        let terms = corrections(&g, &self.h, &Polynomial::constant(1), self.count, self.depth.budget)?;
        Ok(terms
            .iter()
            .map(|term| term.iter().fold(Polynomial::default(), |sum, part| sum.mul(&self.h[2]).add(part)))
            .collect())
    }

    /// The sum for the sizes of one residue; `None` if it is 0.
    pub(super) fn sum(
        &self,
        amplitudes: &[(i64, Polynomial)],
        residue: usize,
        arithmetic: &mut Arithmetic,
    ) -> Outcome<Option<Sum>> {
        let (mut real, swinging) = in_class(amplitudes, residue as i64);
        if real.0.is_empty() {
            return if swinging.is_empty() { Ok(None) } else { not_admissible() };
        }
        let (r, first, gain) = (Formula::symbol("r"), self.far.largest(&real), self.gain(&real));
        let error = times(&first, &gain, self.count as i64);
        real.0.retain(|powers, _| self.far.compare(powers, &error).is_ge());
        let (relative, second) = (times(&error, &first, -1), self.far.largest(&self.h[2]));
        let inverse = arithmetic.inverse(&self.h[2], &relative);
        let over_h = |j: usize| {
            let step =
                |power: Polynomial, k: i64| arithmetic.above(power.mul(&inverse), &times(&relative, &second, -k));
            (1..=3 * j as i64).fold(Polynomial::constant(1), step)
        };
        let mut grades = Vec::new();
        for (j, numerator) in self.numerators(&real)?.into_iter().enumerate() {
            grades.push(if j == 0 { numerator } else { arithmetic.reduced(&numerator.mul(&over_h(j)), &error)? });
        }
        let mut swings = Vec::new();
        for (order, mut amplitude) in swinging {
            let reaches = |powers: &Powers, size: &Powers| {
                primitive(order).any(|turn| self.far.turned(turn, order as u64).compare(powers, size).is_ge())
            };
            if amplitude.0.keys().any(|powers| reaches(powers, &first)) {
                return not_admissible();
            }
            amplitude.0.retain(|powers, _| reaches(powers, &error));
            for (j, mut numerator) in self.numerators(&amplitude)?.into_iter().enumerate() {
                let floor = times(&error, &second, 3 * j as i64);
                numerator.0.retain(|powers, _| reaches(powers, &floor));
                swings.push(Formula::product([
                    swing(&numerator.reduced(order), order, &r)?,
                    factored_formula(&over_h(j), &r),
                ]));
            }
        }
        swings.retain(|swing| !swing.is(0));
        Ok(Some(Sum { steady: Graded { grades, first, error }, swings }))
    }
}

/// What the saddle point on the axis gives, and the terms of the others, which oscillate.
pub(super) struct Sum {
    pub(super) steady: Graded,
    pub(super) swings: Vec<Formula>,
}
