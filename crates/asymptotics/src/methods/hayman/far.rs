//! Compares explicit functions by their values at one point, so far out that what is larger there stays larger.

use super::polynomial::{Atom, Polynomial, Powers, times};
use luo_numbers::{Complex, Real};
use std::cmp::Ordering;

/// The logarithm of the largest exponent there. No constant that a user can type makes up for a part of that.
const FAR: f64 = 1e6;

/// A term is fast if its logarithm is more than this part of the exponent's. A slower one changes by little over the
/// peak of the integrand, whose width is about 1/√H.
const FAST: f64 = 0.3;

#[derive(Clone)]
pub(super) struct Far {
    r: Real,
    /// What `Atom::Turn` stands for.
    turn: Complex,
    /// The logarithm of the largest term of an exponent.
    log_size: f64,
}

impl Far {
    /// `terms` are those of the exponents; `below` is the radius of convergence, if it is finite.
    pub(super) fn new(terms: &[&Powers], below: Option<&Real>, precision: u64) -> Self {
        let mut far = Self { r: Real::ZERO, turn: Complex::ZERO, log_size: 0.0 };
        for step in 1..if below.is_some() { precision as i32 / 2 } else { 3000 } {
            far.r = match below {
                Some(radius) => radius - radius.shifted(-i64::from(step)),
                None => Real::from_f64(1.03f64.powi(step - 100), precision),
            };
            far.log_size = terms.iter().map(|term| far.log_modulus(term).to_f64()).fold(0.0, f64::max);
            if far.log_size > FAR {
                break;
            }
        }
        far
    }

    pub(super) fn turned(&self, turn: u64, order: u64) -> Self {
        Self { turn: Complex::root_of_unity(turn, order, self.r.precision()), ..self.clone() }
    }

    fn atom(&self, atom: &Atom) -> Complex {
        match atom {
            Atom::R => self.r.clone().into(),
            Atom::Turn => self.turn.clone(),
            Atom::Exp(a) => self.value(a).exp(),
            Atom::Base(a) => self.value(a),
            Atom::Log(a) => self.value(a).ln(),
        }
    }

    /// The value of a monomial, leaving out its exponentials unless they are wanted.
    fn product(&self, powers: &Powers, with_exponentials: bool) -> Complex {
        let factors = powers.iter().filter(|(atom, _)| !matches!(atom, Atom::Exp(_)));
        let front = factors.fold(Complex::integer(1, self.r.precision()), |product, (atom, &power)| {
            product * self.atom(atom).pow_int(power)
        });
        match with_exponentials.then(|| self.value(&super::polynomial::exponent_of(powers))) {
            // Far below the range of numbers, and so below all that it could be added to.
            Some(exponent) if exponent.re.is_negative() && exponent.re.log2_upper() > 27.0 => Complex::ZERO,
            Some(exponent) => front * exponent.exp(),
            None => front,
        }
    }

    pub(super) fn value(&self, polynomial: &Polynomial) -> Complex {
        let term = |(powers, c)| self.product(powers, true) * Complex::from_rational(c, self.r.precision());
        polynomial.0.iter().map(term).fold(Complex::integer(0, self.r.precision()), |sum, term| sum + term)
    }

    pub(super) fn log_modulus(&self, powers: &Powers) -> Real {
        self.product(powers, false).abs().ln() + self.value(&super::polynomial::exponent_of(powers)).re
    }

    pub(super) fn is_fast(&self, powers: &Powers) -> bool {
        self.log_modulus(powers).to_f64() > FAST * self.log_size
    }

    /// What two monomials share is cancelled first, since it may be too large for the rest to show beside it.
    pub(super) fn compare(&self, a: &Powers, b: &Powers) -> Ordering {
        let gap = self.log_modulus(&times(a, b, -1));
        gap.is_positive().cmp(&gap.is_negative())
    }

    pub(super) fn largest(&self, polynomial: &Polynomial) -> Powers {
        polynomial.0.keys().max_by(|a, b| self.compare(a, b)).cloned().unwrap_or_default()
    }

    /// A monomial may be negative through an odd power of a logarithm.
    pub(super) fn is_negative(&self, powers: &Powers) -> bool {
        self.product(powers, false).re.is_negative()
    }
}
