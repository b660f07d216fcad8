//! Which checks an analysis gets, and the sizes below which it should not be relied on.

use crate::answer::Check;
use crate::failure::Outcome;
use crate::form::{Form, Forms};
use crate::request::Statistic;
use crate::scale::Depth;
use crate::statistic::Analysis;
use crate::verify::{Exact, far, near};
use luo_system::{Id, System};

/// Terms that only decrease from this size on would take exact values beyond reach to check as they are.
const LATE_ONSET: f64 = 1024.0;

fn near_or_exponentiated(
    forms: &Forms,
    is_checked: impl Fn(usize) -> bool,
    terms: usize,
    exact: &mut Exact,
    depth: Depth,
) -> Outcome<Check> {
    let is_plain = |form: &Form| form.minor.is_empty() && !form.oscillates() && !form.series.terms().is_empty();
    let all = || forms.iter().flatten();
    if all().all(is_plain) && all().any(|form| form.onset(terms) > LATE_ONSET) {
        let other = forms.iter().map(|form| form.as_ref().map(|form| form.exponentiated(depth)).transpose());
        if let Some(check) = crate::failure::optional(
            other.collect::<Outcome<Forms>>().and_then(|forms| near(&forms, &is_checked, 1, exact, depth)),
        )? {
            return Ok(check);
        }
    }
    near(forms, is_checked, terms, exact, depth)
}

pub(crate) fn check(analysis: &Analysis, terms: usize, exact: &mut Exact, depth: Depth) -> Outcome<Check> {
    let Analysis { forms, series, singularities, in_r } = analysis;
    let is_checked = |residue: usize| in_r.iter().all(|class| residue % class.modulus != class.residue);
    let all = || series.iter().flatten().flatten();
    let grows = forms.iter().flatten().any(|form| !(&form.growth - depth.integer(1).re).contains_zero());
    let has_minor_parts = all().any(|form| !form.minor.is_empty());
    let mut checks = Vec::new();
    if exact.statistic == Statistic::Count || !(grows || has_minor_parts) {
        checks.push(near_or_exponentiated(forms, is_checked, terms, exact, depth)?);
    } else {
        // A quotient of series on different scales has the errors of both, and each is best seen on its own.
        for (root, forms) in series.iter().enumerate() {
            checks.push(near_or_exponentiated(forms, is_checked, terms, &mut exact.series(root), depth)?);
        }
        if !has_minor_parts {
            let first_term = |form: &Form| form.map(|series| series.truncated(form.error(1)));
            checks.push(near(
                &forms.iter().map(|form| form.as_ref().map(first_term)).collect(),
                is_checked,
                1,
                exact,
                depth,
            )?);
        }
    }
    let mut check = Check::at(checks.iter().map(|check| check.size).max().unwrap_or(0));
    for (root, forms) in series.iter().enumerate() {
        check.transient = check.transient.max(far(forms, check.size, &mut exact.series(root), depth.budget)? as u64);
    }
    // Beside a saddle point, what is exponentially small falls more slowly than any geometric sequence.
    let observed =
        checks.iter().find_map(|check| check.close_behind).filter(|_| all().all(|form| form.exponent.size().is_none()));
    check.close_behind = singularities.iter().filter_map(|found| found.close_behind).reduce(f64::max).or(observed);
    check.onset = forms.iter().flatten().map(|form| form.onset(terms)).fold(0.0, f64::max);
    check.rivalled = all().map(Form::rivalled).fold(0.0, f64::max);
    Ok(check)
}

/// The size up to which something that no expansion shows may matter: a polynomial part, the numerator of a rational
/// function that turned out to be a polynomial, or a pole of high order close behind, whose terms peak late.
pub(crate) fn transient(system: &System, roots: &[Id], analysis: &Analysis, check: &Check) -> u64 {
    let has_ended = analysis.series.iter().any(|forms| forms.iter().all(Option::is_none));
    let degrees = system.degrees(roots).into_iter().flatten();
    let polynomial =
        degrees.filter(|degrees| degrees[1] == 0 || has_ended).map(|degrees| degrees[0]).max().unwrap_or(0);
    let peak = check.close_behind.map_or(0, |ratio| {
        let (order, checked) = (system.horizon(roots) as f64, check.size as f64);
        let has_fallen = |n: &f64| order * (n / checked).ln() + (n - checked) * ratio.ln() < 0.0 || *n > 1e18;
        (1..).map(|doublings| checked * f64::from(doublings).exp2()).find(has_fallen).map_or(0, |n| n as u64 / 2)
    });
    check.transient.max(polynomial).max(peak)
}
