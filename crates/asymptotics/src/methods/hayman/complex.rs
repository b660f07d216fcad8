//! G(z) · exp(c·e^(bz)) with c < 0, whose two saddle points are conjugates (de Bruijn).
//!
//! With w = bz they solve w·e^w = n/c. The imaginary part r of w lies below π and gives all the rest:
//! |w| = r/sin r, and arg w = π − r. So the first term is a real formula in r.

use super::polynomial::{Atom, Polynomial, Powers, exponent_of, front_of};
use crate::answer::{Class, Saddle};
use luo_notation::{Formula, Function};
use luo_numbers::Real;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

/// The degree of a monomial that is a power of r.
fn degree(powers: &Powers) -> Option<i64> {
    powers.keys().all(|atom| *atom == Atom::R).then(|| powers.get(&Atom::R).copied().unwrap_or(0))
}

/// `None` unless the series has that form, with a G that is a polynomial times the exponential of one.
pub(super) fn class(series: &Polynomial, precision: u64) -> Option<Class> {
    let exponent = exponent_of(series.0.keys().next()?);
    let (slow, fast): (Vec<_>, Vec<_>) = exponent.0.iter().partition(|(powers, _)| degree(powers).is_some());
    let [(powers, c)] = fast.as_slice() else { return None };
    let rate = exponent_of(powers);
    let b = rate
        .0
        .get(&Powers::from([(Atom::R, 1)]))
        .filter(|_| rate.0.len() == 1 && front_of(powers).is_empty() && **c < 0)?;
    let term = |(powers, c): (&Powers, &Rational)| {
        Some((degree(&front_of(powers))?, c.clone())).filter(|_| exponent_of(powers) == exponent)
    };
    let amplitude: Vec<(i64, Rational)> = series.0.iter().map(term).collect::<Option<_>>()?;
    let slow: Vec<(i64, &Rational)> = slow.into_iter().filter_map(|(powers, c)| Some((degree(powers)?, c))).collect();

    let (r, n, number) =
        (|| Formula::symbol("r"), || Formula::symbol("n"), |value: &Rational| Formula::Exact(value.clone()));
    let (minus, power) =
        (|x: Formula| Formula::product([Formula::exact(-1), x]), |x: Formula, k: i64| x.pow(Formula::exact(k)));
    let modulus = |k: i64| Formula::product([power(r(), k), power(Function::Sin.of(r()), -k)]);
    let real_part = minus(Formula::product([modulus(1), Function::Cos.of(r())]));
    // z^k = (−|w|/b)^k · e^(−ikr).
    let size = |k: i64, c: &Rational| {
        Formula::product([number(&(c * malachite::base::num::arithmetic::traits::Pow::pow(-b, -k))), modulus(k)])
    };
    let angle = |k: i64| Formula::product([Formula::exact(k), r()]);
    let part = |function: Function| {
        let term = |&(k, c): &(i64, &Rational)| match (k, function) {
            (0, Function::Cos) => number(c),
            (0, _) => Formula::exact(0),
            _ => Formula::product([size(k, c), function.of(angle(k))]),
        };
        Formula::sum(slow.iter().map(term))
    };
    // The exponent at the saddle point is n/w.
    let over_w = |function: Function| minus(Formula::product([n(), modulus(-1), function.of(r())]));
    let peak = Formula::product([
        Function::Exp.of(Formula::sum([over_w(Function::Cos), part(Function::Cos)])),
        Formula::product([number(&b.abs()), modulus(-1)]).pow(n()),
    ]);
    let half_turns = if *b > 0 { minus(Formula::Pi) } else { Formula::exact(0) };
    let phase = Formula::sum([
        Formula::product([n(), Formula::sum([r(), half_turns])]),
        over_w(Function::Sin),
        minus(part(Function::Sin)),
    ]);
    // With 1 + w = u + ir of modulus U, its inverse square root is (U + u − ir) / U √(2(U + u)).
    let u = Formula::sum([Formula::exact(1), real_part.clone()]);
    let length = Function::Sqrt.of(Formula::sum([power(u.clone(), 2), power(r(), 2)]));
    let both = Formula::sum([length.clone(), u]);
    let wave = |(k, c): &(i64, Rational)| {
        let phase = Formula::sum([phase.clone(), minus(angle(*k))]);
        let swing = [
            Formula::product([both.clone(), Function::Cos.of(phase.clone())]),
            Formula::product([r(), Function::Sin.of(phase)]),
        ];
        Formula::product([size(*k, c), Formula::sum(swing)])
    };
    let width = Formula::product([length, Function::Sqrt.of(Formula::product([Formula::Pi, n(), both.clone()]))]);
    let formula = Formula::product([peak.clone(), Formula::sum(amplitude.iter().map(wave)), power(width, -1)]);

    // The next term is smaller by 1/|H| = |w|/n, or by (DG/G)² / D²H.
    let loss = slow.iter().map(|(k, _)| 2 * k - 1).fold(1, i64::max) + amplitude.iter().map(|term| term.0).max()?;
    let half = |x: Formula, twice: i64| x.pow(Formula::Exact(Rational::from_signeds(twice, 2)));
    let error = Formula::product([peak, half(modulus(1), 2 * loss - 1), half(n(), -3)]);
    let equation =
        Formula::sum([Formula::product([number(&c.abs()), modulus(1), Function::Exp.of(real_part)]), minus(n())]);
    let saddle = Some(Saddle { equation, below: Some(Real::pi(precision)), solution: None, leading: None });
    Some(Class { formula, error: Some(error), complete: false, terms: None, saddle, leading: None, ..Class::zero() })
}
