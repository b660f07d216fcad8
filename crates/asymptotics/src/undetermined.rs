//! Formal solutions of a linear recurrence by undetermined coefficients, one term at a time.

use crate::failure::Outcome;
use crate::scale::{Depth, Exponent, Monomial, Series};
use luo_numbers::Complex;

/// No operator here has a characteristic root of a higher multiplicity.
const MAX_MULTIPLICITY: usize = 64;

/// A linear operator that takes nˢ to I(s) · nˢ times a fixed monomial, and smaller terms.
pub(crate) trait Operator {
    /// That monomial.
    fn scale(&self) -> Monomial;

    /// The k-th Taylor coefficient of I at s.
    fn characteristic(&self, s: &Complex, k: usize) -> Complex;

    /// What it makes of a monomial, on each class of sizes.
    fn image(&self, monomial: &Monomial) -> Vec<Series>;
}

/// Moves terms from the right sides to a solution, the largest first. It stops at a term that `is_wanted` refuses,
/// that the classes differ in, or whose logarithm has no natural power. Only the listed classes are looked at.
pub(crate) fn solve(
    operator: &dyn Operator,
    rests: &mut [Series],
    classes: &[usize],
    is_wanted: impl Fn(&Monomial) -> bool,
    depth: Depth,
) -> Outcome<Series> {
    let mut terms = Vec::new();
    while let Some(first) = classes.iter().filter_map(|&class| rests[class].size()).min().cloned() {
        depth.budget.check()?;
        let c = rests[classes[0]].coefficient(&first);
        let is_common = classes.iter().all(|&class| (rests[class].coefficient(&first) - &c).contains_zero());
        let logs = first.log.as_integer().filter(|&logs| logs >= 0 && first.loglog == 0);
        let Some(logs) = logs.filter(|_| !c.contains_zero() && is_common && is_wanted(&first)) else { break };
        let power = first.times(&operator.scale().pow(-1)).power;
        let s = -power.value(depth.precision);
        // At a root of multiplicity k, the solution has k more logarithms.
        let mut taylor = (0..MAX_MULTIPLICITY).map(|k| (k as i64, operator.characteristic(&s, k)));
        let Some((k, slope)) = taylor.find(|(_, slope)| !slope.contains_zero()) else { break };
        let monomial = Monomial { power, log: Exponent::integer(logs + k), loglog: 0 };
        let coefficient = (1..=k).fold(c / slope, |c, i| c.div_int(logs + i));
        for (rest, image) in rests.iter_mut().zip(operator.image(&monomial)) {
            *rest = rest.minus(&image.scaled(&coefficient));
        }
        terms.push((monomial, coefficient));
    }
    Ok(Series::new(terms, None))
}
