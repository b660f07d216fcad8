//! Polynomials with integer coefficients.

use malachite::base::num::arithmetic::traits::{Content, Gcd, PrimitivePart, UnsignedAbs};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::{Derivative, Polynomial as _};
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Natural, Rational};

/// From the constant term up.
pub type Polynomial = Vec<Integer>;

pub fn trimmed(mut polynomial: Polynomial) -> Polynomial {
    polynomial.truncate(polynomial.iter().rposition(|c| *c != 0).map_or(0, |last| last + 1));
    polynomial
}

fn whole(coefficients: &[Integer]) -> IntegerPolynomial {
    IntegerPolynomial::from_coefficients_asc(coefficients.to_vec())
}

pub fn product(a: &[Integer], b: &[Integer]) -> Polynomial {
    (whole(a) * whole(b)).into_coefficients_asc()
}

/// The quotient, if the division is exact over the integers.
pub fn divided(dividend: &[Integer], divisor: &[Integer]) -> Option<Polynomial> {
    let (mut rest, leading) = (dividend.to_vec(), divisor.last()?);
    let mut quotient = vec![Integer::from(0); (dividend.len() + 1).checked_sub(divisor.len())?];
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = &rest[shift + divisor.len() - 1] / leading;
        divisor.iter().enumerate().for_each(|(i, c)| rest[shift + i] -= c * &quotient[shift]);
    }
    rest.iter().all(|c| *c == 0).then_some(quotient)
}

pub fn content(polynomial: &[Integer]) -> Natural {
    whole(polynomial).content()
}

/// The greatest common divisor, with no content, from that of two large values (Char, Geddes and Gonnet).
pub fn gcd(a: &[Integer], b: &[Integer]) -> Polynomial {
    let primitive = |p: &[Integer]| whole(p).primitive_part().into_coefficients_asc();
    let (a, b) = (primitive(a), primitive(b));
    if a.is_empty() || b.is_empty() {
        return [a, b].concat();
    }
    // Past twice the height, a candidate that divides both is the answer; at some point one does.
    let mut bits = a.iter().chain(&b).map(SignificantBits::significant_bits).max().unwrap_or(0) + 8;
    loop {
        let value = |p: &[Integer]| p.iter().rfold(Integer::from(0), |sum, c| (sum << bits) + c).unsigned_abs();
        let (mut rest, mut digits) = (Integer::from(value(&a).gcd(value(&b))), Vec::new());
        while rest != 0 {
            let higher = (&rest + (Integer::from(1) << (bits - 1))) >> bits;
            digits.push(rest - (&higher << bits));
            rest = higher;
        }
        let candidate = primitive(&digits);
        if divided(&a, &candidate).is_some() && divided(&b, &candidate).is_some() {
            return candidate;
        }
        bits *= 2;
    }
}

pub fn derivative(polynomial: &[Integer]) -> Polynomial {
    whole(polynomial).derivative().into_coefficients_asc()
}

pub fn sum(a: &[Integer], b: &[Integer]) -> Polynomial {
    (whole(a) + whole(b)).into_coefficients_asc()
}

pub fn value(polynomial: &[Integer], x: &Rational) -> Rational {
    polynomial.iter().rfold(Rational::from(0), |value, c| value * x + Rational::from(c))
}

/// p(q(x)).
pub fn composed(p: &[Integer], q: &[Integer]) -> Polynomial {
    p.iter().rfold(Vec::new(), |value, c| sum(&product(&value, q), std::slice::from_ref(c)))
}

/// The factors with no multiple root, where that at position i divides it i + 1 times.
pub fn square_free(polynomial: &[Integer]) -> Vec<Polynomial> {
    let exact = |a: &[Integer], b: &[Integer]| divided(a, b).expect("a common divisor divides");
    let mut repeated = gcd(polynomial, &derivative(polynomial));
    let (mut distinct, mut factors) = (exact(&gcd(polynomial, &[]), &repeated), Vec::new());
    while distinct.len() > 1 {
        let more = gcd(&distinct, &repeated);
        factors.push(exact(&distinct, &more));
        (repeated, distinct) = (exact(&repeated, &more), more);
    }
    factors
}
