//! The Fourier transform in double precision, rounded alike on every machine.
//!
//! The last digits of an approximate law are rounding. Libraries of transforms take their roots of unity from the
//! system's sine, which a browser rounds differently, so the page and the command line would print other digits.

use num_complex::Complex64;

/// A power of the root of unity that is this fraction of a turn.
pub fn turned(power: i64, (turn, order): (i64, i64)) -> Complex64 {
    let (order, rest) = (i128::from(order), i128::from(power) * i128::from(turn));
    let rest = (rest + order / 2).rem_euclid(order) - order / 2;
    let (im, re) = libm::sincos(std::f64::consts::TAU * (rest as f64 / order as f64));
    Complex64 { re, im }
}

pub(crate) fn modulus(z: Complex64) -> f64 {
    libm::hypot(z.re, z.im)
}

/// Transforms of lengths that are powers of 2, in radix 4. A product needs no order of the frequencies, so they
/// stand with the bits of their indices reversed.
#[derive(Default)]
pub(crate) struct Fourier {
    /// By the logarithm of a length n: ω^k, ω^2k and ω^3k for k < n/4, where ω = exp(-2πi/n).
    roots: Vec<Vec<[Complex64; 3]>>,
}

fn quarters(values: &mut [Complex64]) -> [&mut [Complex64]; 4] {
    let (low, high) = values.split_at_mut(values.len() / 2);
    let ((a, b), (c, d)) = (low.split_at_mut(low.len() / 2), high.split_at_mut(high.len() / 2));
    [a, b, c, d]
}

fn times_i(z: Complex64) -> Complex64 {
    Complex64::new(-z.im, z.re)
}

fn split([a, b, c, d]: [Complex64; 4]) -> [Complex64; 4] {
    let (even, odd, half, turn) = (a + c, b + d, a - c, times_i(b - d));
    [even + odd, even - odd, half - turn, half + turn]
}

/// Four times the inverse of `split`.
fn join([a, b, c, d]: [Complex64; 4]) -> [Complex64; 4] {
    let (even, odd, half, turn) = (a + b, a - b, c + d, times_i(c - d));
    [even + half, odd + turn, even - half, odd - turn]
}

impl Fourier {
    fn prepare(&mut self, length: usize) {
        let top = length.ilog2() as usize;
        self.roots.resize(self.roots.len().max(top + 1), Vec::new());
        for level in (3..=top).rev().step_by(2) {
            if self.roots[level].is_empty() {
                let powers = |k: i64| [1, 2, 3].map(|times| turned(-k * times, (1, 1 << level)));
                self.roots[level] = (0..1 << (level - 2)).map(powers).collect();
            }
        }
    }

    fn descend(&self, values: &mut [Complex64]) {
        match values {
            [_] => {}
            [a, b] => (*a, *b) = (*a + *b, *a - *b),
            [a, b, c, d] => [*a, *b, *c, *d] = split([*a, *b, *c, *d]),
            _ => {
                let (roots, [a, b, c, d]) = (&self.roots[values.len().ilog2() as usize], quarters(values));
                for ((((a, b), c), d), root) in a.iter_mut().zip(&mut *b).zip(&mut *c).zip(&mut *d).zip(roots) {
                    let parts = split([*a, *b, *c, *d]);
                    [*a, *b, *c, *d] = [parts[0], parts[1] * root[1], parts[2] * root[0], parts[3] * root[2]];
                }
                [a, b, c, d].into_iter().for_each(|part| self.descend(part));
            }
        }
    }

    fn ascend(&self, values: &mut [Complex64]) {
        match values {
            [_] => {}
            [a, b] => (*a, *b) = (*a + *b, *a - *b),
            [a, b, c, d] => [*a, *b, *c, *d] = join([*a, *b, *c, *d]),
            _ => {
                let (roots, mut parts) = (&self.roots[values.len().ilog2() as usize], quarters(values));
                parts.iter_mut().for_each(|part| self.ascend(part));
                let [a, b, c, d] = parts;
                for ((((a, b), c), d), root) in a.iter_mut().zip(b).zip(c).zip(d).zip(roots) {
                    [*a, *b, *c, *d] = join([*a, *b * root[1].conj(), *c * root[0].conj(), *d * root[2].conj()]);
                }
            }
        }
    }

    pub(crate) fn forward(&mut self, values: &mut [Complex64]) {
        self.prepare(values.len());
        self.descend(values);
    }

    /// Undoes `forward`, but for a factor of the length.
    pub(crate) fn backward(&mut self, values: &mut [Complex64]) {
        self.prepare(values.len());
        self.ascend(values);
    }

    /// The real parts of the transform, by increasing frequency. There must be two values or more.
    pub(crate) fn real_parts(mut values: Vec<Complex64>) -> Vec<f64> {
        Self::default().forward(&mut values);
        let unused = usize::BITS - values.len().ilog2();
        (0..values.len()).map(|k| values[k.reverse_bits() >> unused].re).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_defining_sum_and_comes_back() {
        let mut fourier = Fourier::default();
        for length in (1..10).map(|level| 1i64 << level) {
            let values = Vec::from_iter((0..length).map(|j| Complex64::new((j * j % 7) as f64, (j % 5) as f64 - 1.0)));
            for (k, part) in (0..).zip(Fourier::real_parts(values.clone())) {
                let root = |j: i64| Complex64::cis(-std::f64::consts::TAU * (j * k % length) as f64 / length as f64);
                let sum: Complex64 = (0..).zip(&values).map(|(j, value)| value * root(j)).sum();
                assert!((sum.re - part).abs() < 1e-11, "{k} of {length}");
            }
            let mut again = values.clone();
            fourier.forward(&mut again);
            fourier.backward(&mut again);
            assert!(values.iter().zip(again).all(|(value, again)| modulus(again / length as f64 - value) < 1e-14));
        }
    }
}
