//! From an expansion at a singularity to one of coefficients (Flajolet and Odlyzko).
//!
//! In the variable x = log(ζ/z), Hankel's formula needs no correction terms: x^(−a) ℓ(L) contributes
//! ζ^(−n) n^(a−1) Σⱼ gⱼ ℓ⁽ʲ⁾(log n), where the gⱼ are the Taylor coefficients of 1/Γ at a.

use super::{Depth, Exponent, Monomial, Series};
use crate::failure::Outcome;
use luo_numbers::{Complex, reciprocal_gamma_series};

/// The series in 1/n that multiplies ζ^(−n).
pub(crate) fn transfer(local: &Series, depth: Depth) -> Outcome<Series> {
    let ends = |m: &Monomial| m.loglog == 0 && m.log.as_integer().is_some_and(|log| log >= 0);
    let needed = |m: &Monomial| if ends(m) { m.log.rough().re as usize + 1 } else { depth.order + 2 };
    let length = local.terms().iter().map(|(m, _)| needed(m)).max().unwrap_or(1);
    let mut known: Vec<(Exponent, Vec<Complex>)> = Vec::new();
    let mut parts = vec![Series::new([], local.order().map(|order| order.times(&Monomial::whole(1))))];
    for (monomial, c) in local.terms() {
        let a = monomial.power.times(-1, 1);
        let steps_from =
            |base: &Exponent| base.plus(&monomial.power).as_integer().filter(|steps| (0..200).contains(steps));
        let gamma = match known.iter().rev().find_map(|(base, gamma)| Some((steps_from(base)?, gamma.clone()))) {
            // 1/Γ(s) = s/Γ(s + 1).
            Some((steps, gamma)) => (0..steps).rev().fold(gamma, |gamma, step| {
                let s = a.plus(&Exponent::integer(step)).value(depth.precision);
                (0..length).map(|j| if j == 0 { &gamma[0] * &s } else { &gamma[j] * &s + &gamma[j - 1] }).collect()
            }),
            None => reciprocal_gamma_series(&a.value(depth.precision), length, depth.budget)?,
        };
        let mut slow = Series::term(monomial.times(&Monomial::whole(1)), c.clone());
        for g in &gamma {
            parts.push(slow.scaled(g));
            slow = depth.derivative_in_log(&slow);
        }
        parts.push(Series::new([], slow.size().cloned()));
        known.push((a, gamma));
    }
    Ok(Series::sum(&parts))
}
