//! The saddle-point method, for a series G·e^H that grows faster than any power at its boundary (Hayman; Wyman).
//!
//! With D = z d/dz and r the root of DH(r) = n, Laplace's method on the circle |z| = r gives
//! e^H r^(−n) / √(2π D²H) times a series whose terms are polynomials in the DᵏG and DᵏH, over powers of D²H.

use crate::failure::Outcome;
use luo_numbers::Budget;
use malachite::base::num::arithmetic::traits::{DoubleFactorial, Factorial};
use malachite::{Natural, Rational};

/// What the corrections are computed in: asymptotic series, or polynomials in functions of r.
pub(crate) trait Ring: Clone + Default {
    fn add(&self, other: &Self) -> Self;
    fn mul(&self, other: &Self) -> Self;
    fn scale(&self, factor: &Rational) -> Self;
}

/// For j < `count`, the j-th term of Laplace's series as a list whose m-th entry is to be divided by (D²H)^m.
/// `g` and `h` hold the derivatives from order 0 up to 2·count − 2 and 2·count; `one` is the unit of the ring.
pub(crate) fn corrections<R: Ring>(g: &[R], h: &[R], one: &R, count: usize, budget: &Budget) -> Outcome<Vec<Vec<R>>> {
    let over_factorial =
        |value: &R, k: usize| value.scale(&Rational::from_naturals(1u32.into(), Natural::factorial(k as u64)));
    // The exponential of Σ hₖ θᵏ/k! over k ≥ 3, by grade Σ (k − 2) and by the number of factors.
    let mut graded: Vec<Vec<R>> = vec![vec![one.clone()]];
    for grade in 1..2 * count - 1 {
        let mut row = vec![R::default(); grade + 1];
        for k in 1..=grade {
            budget.check()?;
            let factor = over_factorial(&h[k + 2], k + 2).scale(&Rational::from_unsigneds(k, grade));
            graded[grade - k]
                .iter()
                .enumerate()
                .for_each(|(factors, value)| row[factors + 1] = row[factors + 1].add(&factor.mul(value)));
        }
        graded.push(row);
    }
    let term = |j: usize| {
        let mut by_power = vec![R::default(); 3 * j + 1];
        for (m, amplitude) in g.iter().enumerate().take(2 * j + 1) {
            budget.check()?;
            for (factors, value) in graded[2 * j - m].iter().enumerate() {
                // The Gaussian moment of (iθ)^(2p).
                let p = j + factors;
                let moment = Rational::from(Natural::double_factorial((2 * p as u64).max(1) - 1))
                    * Rational::from([1, -1][p % 2]);
                by_power[p] = by_power[p].add(&over_factorial(amplitude, m).mul(value).scale(&moment));
            }
        }
        Ok(by_power)
    };
    (0..count).map(term).collect()
}
