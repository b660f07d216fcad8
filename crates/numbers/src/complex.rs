//! Complex balls, as rectangles. A real number keeps an imaginary part that is exactly 0, and costs no more.

use crate::{Real, forward_operator};
use malachite::Rational;
use num_complex::Complex64;

#[derive(Clone, Debug)]
pub struct Complex {
    pub re: Real,
    pub im: Real,
}

impl From<Real> for Complex {
    fn from(re: Real) -> Self {
        Self { re, im: Real::ZERO }
    }
}

impl Complex {
    pub const ZERO: Self = Self { re: Real::ZERO, im: Real::ZERO };

    pub fn integer(value: i64, precision: u64) -> Self {
        Real::integer(value, precision).into()
    }

    pub fn from_rational(value: &Rational, precision: u64) -> Self {
        Real::from_rational(value, precision).into()
    }

    pub fn from_f64(value: Complex64, precision: u64) -> Self {
        Self { re: Real::from_f64(value.re, precision), im: Real::from_f64(value.im, precision) }
    }

    /// e^(2πik/order), exact on the axes.
    pub fn root_of_unity(k: u64, order: u64, precision: u64) -> Self {
        let k = k % order;
        if (4 * k).is_multiple_of(order) {
            let (re, im) = [(1, 0), (0, 1), (-1, 0), (0, -1)][(4 * k / order) as usize];
            return Self { re: Real::integer(re, precision), im: Real::integer(im, precision) };
        }
        let (im, re) = Real::pi(precision).mul_int(2 * k as i64).div_int(order as i64).sin_cos();
        Self { re, im }
    }

    pub fn to_f64(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }

    pub fn precision(&self) -> u64 {
        self.re.precision().max(self.im.precision())
    }

    pub fn is_real(&self) -> bool {
        self.im.is_exact_zero()
    }

    pub fn is_exact_zero(&self) -> bool {
        self.re.is_exact_zero() && self.is_real()
    }

    pub fn is_finite(&self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    pub fn contains_zero(&self) -> bool {
        self.re.contains_zero() && self.im.contains_zero()
    }

    /// log₂ of the largest absolute value of a part.
    pub fn log2_upper(&self) -> f64 {
        self.re.log2_upper().max(self.im.log2_upper())
    }

    pub fn log2_radius(&self) -> f64 {
        self.re.log2_radius().max(self.im.log2_radius())
    }

    /// Applies a function to each part that is not exactly 0.
    pub fn map(&self, f: impl Fn(&Real) -> Real) -> Self {
        Self { re: f(&self.re), im: if self.is_real() { Real::ZERO } else { f(&self.im) } }
    }

    pub fn midpoint(&self) -> Self {
        self.map(Real::midpoint)
    }

    pub fn scaled(&self, factor: &Real) -> Self {
        self.map(|part| part * factor)
    }

    pub fn mul_int(&self, factor: i64) -> Self {
        self.map(|part| part.mul_int(factor))
    }

    pub fn div_int(&self, divisor: i64) -> Self {
        self.map(|part| part.div_int(divisor))
    }

    pub fn conj(&self) -> Self {
        Self { re: self.re.clone(), im: -&self.im }
    }

    fn norm(&self) -> Real {
        &self.re * &self.re + &self.im * &self.im
    }

    pub fn abs(&self) -> Real {
        if self.is_real() {
            return self.re.abs();
        }
        // The norm of the whole rectangle could reach below 0.
        self.midpoint().norm().sqrt().widened(&(self.re.error() + self.im.error()))
    }

    pub fn arg(&self) -> Real {
        self.im.atan2(&self.re)
    }

    fn plus(&self, other: &Self) -> Self {
        let im = if other.is_real() { self.im.clone() } else { &self.im + &other.im };
        Self { re: &self.re + &other.re, im }
    }

    fn minus(&self, other: &Self) -> Self {
        let im = if other.is_real() { self.im.clone() } else { &self.im - &other.im };
        Self { re: &self.re - &other.re, im }
    }

    fn times(&self, other: &Self) -> Self {
        match (self.is_real(), other.is_real()) {
            (_, true) => self.scaled(&other.re),
            (true, _) => other.scaled(&self.re),
            _ => Self {
                re: &self.re * &other.re - &self.im * &other.im,
                im: &self.re * &other.im + &self.im * &other.re,
            },
        }
    }

    fn over(&self, other: &Self) -> Self {
        if other.is_real() {
            return self.map(|part| part / &other.re);
        }
        (self * other.conj()).scaled(&other.norm().recip())
    }

    /// Σ a · b, to so many bits of its largest term. It is several times faster than the products one by one.
    pub fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone, precision: u64) -> Self {
        if pairs.clone().all(|(a, b)| a.is_real() && b.is_real()) {
            return Real::dot(pairs.map(|(a, b)| (&a.re, &b.re, false)), precision).into();
        }
        Self {
            re: Real::dot(pairs.clone().flat_map(|(a, b)| [(&a.re, &b.re, false), (&a.im, &b.im, true)]), precision),
            im: Real::dot(pairs.flat_map(|(a, b)| [(&a.re, &b.im, false), (&a.im, &b.re, false)]), precision),
        }
    }

    pub fn recip(&self) -> Self {
        Self::integer(1, 64) / self
    }

    pub fn exp(&self) -> Self {
        if self.is_real() {
            return self.re.exp().into();
        }
        let (im, re) = self.im.sin_cos();
        Self { re, im }.scaled(&self.re.exp())
    }

    /// The principal logarithm.
    pub fn ln(&self) -> Self {
        if self.is_real() && self.re.is_positive() {
            return self.re.ln().into();
        }
        Self { re: self.abs().ln(), im: self.arg() }
    }

    /// The principal square root.
    pub fn sqrt(&self) -> Self {
        if self.is_real() && self.re.is_positive() { self.re.sqrt().into() } else { self.ln().div_int(2).exp() }
    }

    /// The principal power.
    pub fn pow(&self, exponent: &Self) -> Self {
        (self.ln() * exponent).exp()
    }

    pub fn pow_int(&self, exponent: i64) -> Self {
        if self.is_real() {
            return self.re.pow_int(exponent).into();
        }
        let mut power = Self::integer(1, self.precision());
        for bit in (0..64 - exponent.unsigned_abs().leading_zeros()).rev() {
            power = &power * &power;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                power = power * self;
            }
        }
        if exponent < 0 { power.recip() } else { power }
    }
}

forward_operator!(Complex, Add, add, plus);
forward_operator!(Complex, Sub, sub, minus);
forward_operator!(Complex, Mul, mul, times);
forward_operator!(Complex, Div, div, over);

impl std::ops::Neg for &Complex {
    type Output = Complex;
    fn neg(self) -> Complex {
        self.map(|part| -part)
    }
}

impl std::ops::Neg for Complex {
    type Output = Complex;
    fn neg(self) -> Complex {
        -&self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_of_unity_and_logarithms() {
        let one = Complex::integer(1, 128);
        for order in 1..12 {
            let root = Complex::root_of_unity(1, order, 128);
            for zero in [root.pow_int(order as i64) - &one, root.ln().exp() - &root, root.recip() - root.conj()] {
                assert!(zero.contains_zero() && zero.log2_upper() < -110.0);
            }
        }
    }
}
