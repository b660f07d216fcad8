//! The check against values in floating point, at sizes up to 2^17.

use super::errors::{BELOW_SHOWN, Errors, members, residues};
use super::exact::Exact;
use crate::failure::{Failure, Outcome, give_up};
use crate::form::{Form, Forms};
use crate::growth;
use crate::request::Statistic;
use crate::scale::Monomial;
use luo_numbers::{Budget, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use std::sync::Arc;

const LARGEST_SIZE: usize = 1 << 17;
/// The forecast time that every check may take, which no one notices at a prompt; and the most that it may take to
/// get three doublings past the exact values, short of which it would add little.
const USUAL_SECONDS: f64 = 0.08;
const MOST_SECONDS: f64 = 1.5;

/// The error over the O-term may come to this many bits above what it was where the exact values agreed. That ratio
/// tends to a constant, which is seldom more than 8 times its value there.
const ALLOWED_RISE: f64 = 3.0;

/// A fit may be off by this many bits of its first term far out. Its exponents are known to 14 bits at least.
pub(super) const FIT_ERROR: f64 = -6.0;
/// Estimates of the logarithm of a radius from 4096 terms agree better than this.
const SAME_RADIUS: f64 = 1e-3;

/// Coefficients times sⁿ, from two runs.
struct FarValues {
    runs: [Vec<f64>; 2],
    scale: f64,
}

impl FarValues {
    /// The largest size that is worth its time; `None` if none is.
    fn reach(exact: &mut Exact, checked: usize, budget: &Budget) -> Outcome<Option<usize>> {
        let Some(seconds) = exact.table.float_seconds(budget)? else { return Ok(None) };
        let usual = ((USUAL_SECONDS / seconds) as usize + 1).next_power_of_two() / 2;
        Ok(Some(usual.min(LARGEST_SIZE).max(8 * checked)).filter(|&size| size as f64 * seconds <= MOST_SECONDS))
    }

    fn new(exact: &mut Exact, root: usize, length: usize, scale: f64, budget: &Budget) -> Outcome<Self> {
        let found = exact.table.floats(&[root], length, scale, 2, budget)?;
        Ok(Self { runs: [0, 1].map(|run| found[run][0].iter().map(|value| value.re).collect()), scale })
    }

    /// A ball whose radius is what the runs differ by around n, and a rounding for each factor of the scale.
    fn value(&self, n: usize) -> Real {
        let noise = |k: usize| {
            let [own, other] = [self.runs[0][k], self.runs[1][k]];
            if own.is_finite() && other.is_finite() {
                (own - other).abs() + own.abs() * k as f64 * f64::EPSILON
            } else {
                f64::INFINITY
            }
        };
        // Smaller numbers were set to 0 on the way.
        let radius = (n.saturating_sub(8)..=n).map(noise).fold(1e-250, f64::max);
        Real::from_f64(self.runs[0][n], 128).widened(&Real::from_f64(radius, 64))
            / Real::from_f64(self.scale, 128).pow_int(n as i64)
    }
}

/// The sizes from `first` to `last`, two to a doubling, with the worst errors there. It ends where the range does.
fn ladder(
    forms: &Forms,
    terms: usize,
    [first, last]: [usize; 2],
    value: impl Fn(usize) -> Real,
) -> Vec<(usize, Errors)> {
    let oscillates = forms.iter().flatten().any(Form::oscillates);
    let rung = |size: usize| {
        let classes = residues(forms.len()).filter(|&residue| forms[residue].is_some()).take(4);
        let mut sizes =
            classes.flat_map(|residue| members(size, (residue, forms.len()), 1 + usize::from(oscillates), oscillates));
        let worst = sizes.try_fold(Errors::NONE, |worst, n| {
            let value = Some(value(n)).filter(Real::is_finite)?;
            Some(worst.worst(Errors::of(forms[n % forms.len()].as_ref(), terms, n, &value)))
        });
        Some((size, worst?))
    };
    let sizes = (0..).map(|step| (first as f64 * (f64::from(step) / 2.0).exp2()) as usize);
    sizes.take_while(|&size| size <= last).map_while(rung).collect()
}

/// Checks the forms of one series beyond the size at which its exact values agreed. Gives the last size at which the
/// error was larger than those let one expect, though it then fell back.
pub(crate) fn far(forms: &Forms, checked: usize, exact: &mut Exact, budget: &Budget) -> Outcome<usize> {
    let all = || forms.iter().flatten();
    // The coefficients of an entire function stay in range on no one scale.
    let is_entire = all().any(|form| form.exponent.size().is_some_and(|size| !Monomial::whole(-1).dominates(size)));
    let scale = all().map(|form| form.growth.recip().to_f64()).fold(f64::INFINITY, f64::min);
    let is_usable = !is_entire && scale.is_normal() && all().all(|form| !form.real_terms().is_empty());
    let Some(last) = FarValues::reach(exact, checked, budget)?.filter(|_| is_usable) else { return Ok(0) };
    let floats = FarValues::new(exact, exact.root, last + 3 * forms.len() + 1, scale, budget)?;
    let rungs = ladder(forms, 1, [checked / 2, last], |n| floats.value(n));
    // An error that was too small to measure in floating point must stay so.
    let usual = rungs.iter().take(3).map(|(_, errors)| errors.to_order).fold(f64::NEG_INFINITY, f64::max);
    let is_high = |errors: &Errors| errors.to_order > usual + ALLOWED_RISE;
    if let [.., (_, earlier), _, _, _, (size, now)] = rungs.as_slice() {
        let is_slow = all().any(|form| form.series.order().is_some_and(Monomial::is_slow));
        if (is_high(now) && now.to_order > earlier.to_order)
            || (is_slow && now.to_shown > BELOW_SHOWN.max(rungs[2].1.to_shown) + 1.0)
        {
            return Err(Failure::DisagreesFarOut { size: *size });
        }
    }
    Ok(rungs.iter().rfind(|(_, errors)| is_high(errors)).map_or(0, |(size, _)| *size))
}

/// Refuses a fit that far values do not bear out, or whose series has a part with a smaller radius than it shows.
pub(crate) fn far_from_fit(
    forms: &Forms,
    fitted: usize,
    system: &Arc<System>,
    roots: &[Id],
    exact: &mut Exact,
    budget: &Budget,
) -> Outcome<()> {
    let Some(last) = FarValues::reach(exact, fitted, budget)? else { return Ok(()) };
    let mut series = Vec::new();
    for (index, &root) in roots.iter().enumerate() {
        let mut parts = system.reachable(&[root]);
        parts.retain(|&id| matches!(system[id], Node::Inverse(_) | Node::Log(_) | Node::Unknown(_)));
        parts.push(root);
        let radii = growth::log_radii(
            &mut Table::new(system.clone(), parts.clone(), Scaling::Plain),
            parts.len(),
            4096,
            budget,
        )?;
        let own = radii[parts.len() - 1];
        if radii.iter().any(|radius| *radius < own - SAME_RADIUS) {
            return give_up("a part of it has a smaller radius than its first values show");
        }
        if !own.exp().is_normal() {
            return Ok(());
        }
        series.push(FarValues::new(exact, index, last + 3 * forms.len() + 1, own.exp(), budget)?);
    }
    let statistic = exact.statistic;
    let value = |n: usize| {
        let mean = |power: usize| series[power].value(n) / series[0].value(n);
        match statistic {
            Statistic::Count => series[0].value(n),
            Statistic::Mean => mean(1),
            Statistic::Variance => mean(2) - mean(1).pow_int(2),
        }
    };
    match ladder(forms, 1, [fitted, last], value).into_iter().find(|(_, errors)| errors.to_first > FIT_ERROR) {
        Some((size, _)) => give_up(format!("what fits its first values is wrong near size {size}")),
        None => Ok(()),
    }
}
