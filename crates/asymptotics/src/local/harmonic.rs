//! A Pólya sum near the unit circle, by the Mellin transform of a harmonic sum: the heart of Meinardus's method.
//!
//! If a(e^(−x)) ~ Σ cⱼ xʲ, then Σ kᵖ a(e^(−kx)) ~ Σ cⱼ ζ(−p − j) xʲ + C x^(−p−1). At j = −p − 1 the pole of ζ gives a
//! logarithm in place of its value. The constant C is not local; it is read off the exact coefficients.

use crate::failure::{Outcome, give_up};
use crate::model::Model;
use crate::scale::{Depth, Exponent, Monomial, Series};
use luo_numbers::{Complex, Real, zeta};
use luo_system::{Parity, PolyaWeights};

/// The constant is matched at x = 1/NEAR, and tested a little further out.
const NEAR: i64 = 40;

/// `of` is the expansion of the argument at `point`, a root of unity at which that argument repeats itself.
pub(super) fn polya_at_boundary(
    model: &Model,
    slot: usize,
    of: &Series,
    weights: PolyaWeights,
    point: &Complex,
    depth: Depth,
) -> Outcome<Series> {
    let pole = -i64::from(weights.power) - 1;
    let mut terms = Vec::new();
    for (monomial, c) in of.terms() {
        let Some(j) = monomial.power.as_integer().filter(|_| !monomial.has_logs() && !weights.totient) else {
            return give_up("it is a set or multiset over a class that does not grow like a polynomial");
        };
        let (one, s) = (Real::integer(1, depth.precision), pole + 1 - j);
        let share = match weights.parity {
            Parity::Any => one.clone(),
            Parity::Even => one.shifted(-s),
            Parity::Odd => &one - one.shifted(-s),
            Parity::Alternating => &one - one.shifted(1 - s),
        };
        terms.push(match s {
            1 => (Monomial { log: Exponent::integer(1), ..monomial.clone() }, c.scaled(&share)),
            _ => (monomial.clone(), c.scaled(&(share * zeta(s, depth.precision)))),
        });
        terms.push((monomial.clone(), c.mul_int(-weights.integer_part(1))));
    }
    let known = Series::new(terms, of.order().cloned());

    let length = (NEAR as f64 * (depth.accuracy as f64 + 120.0) * std::f64::consts::LN_2) as usize;
    let coefficients = model.coefficients(slot, length, depth)?;
    let constant = |inverse: i64| {
        let log = Real::integer(inverse, depth.precision).ln();
        let radius = (-Real::integer(inverse, depth.precision).recip()).exp();
        // The sum has terms only at degrees where the point's power is 1.
        let is_in_phase =
            |n: &usize| coefficients[*n].is_exact_zero() || (point.to_f64().powu(*n as u32) - 1.0).norm() < 1e-6;
        let value = coefficients
            .iter()
            .rfold(Real::ZERO, |sum, c| sum * &radius + c)
            .widened(&radius.pow_int(length as i64).shifted(60));
        (0..length)
            .all(|n| is_in_phase(&n))
            .then(|| (Complex::from(value) - known.at(&log)) / Monomial::whole(pole).at(&log))
    };
    let (Some(near), Some(far)) = (constant(NEAR), constant(NEAR * 7 / 8)) else {
        return give_up("its Pólya sums have different periods");
    };
    let error = (&near - far).abs().shifted(2);
    Ok(known.plus(&Series::term(Monomial::whole(pole), near.map(|part| part.widened(&error)))))
}
