//! An integral over the marker, from the values of its integrand at whole numbers.

use luo_numbers::{Budget, Stop};
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::{Integer, Rational};

/// The λ with ∫₀¹ f(u) du/u = Σ λᵢ f(i) over i = 1..=degree, for any f of at most that degree with f(0) = 0.
pub(crate) fn quadrature(degree: usize, budget: &Budget) -> Result<Vec<Rational>, Stop> {
    let mut nodal = vec![Integer::from(1)];
    for i in 1..=degree {
        budget.check()?;
        nodal.insert(0, 0.into());
        for j in 0..i {
            let carried = &nodal[j + 1] * Integer::from(i);
            nodal[j] -= carried;
        }
    }
    let common = (1..=degree).fold(malachite::Natural::from(1u32), |lcm, j| lcm.lcm(malachite::Natural::from(j)));
    let parts: Vec<Integer> = (1..=degree).map(|j| Integer::from(&common) / Integer::from(j)).collect();
    // Lagrange's basis polynomial for the point i is the nodal polynomial divided by u − i, and by its value at i.
    let weight = |i: usize| {
        budget.check()?;
        let (point, mut coefficient) = (Integer::from(i), Integer::from(0));
        let (mut integral, mut value) = (Integer::from(0), Integer::from(0));
        for j in (0..degree).rev() {
            coefficient = coefficient * &point + &nodal[j + 1];
            integral += &coefficient * &parts[j];
            value = value * &point + &coefficient;
        }
        Ok(Rational::from_integers(integral, value * point * Integer::from(&common)))
    };
    (1..=degree).map(weight).collect()
}
