//! The coefficients of a series class by class, from the contributions of its dominant singularities.

use crate::answer::Singularity;
use crate::form::Form;
use crate::scale::{Depth, Monomial, Series, TOO_SHORT};
use crate::singular::{self, Direction, Dominant};
use crate::{Outcome, give_up};
use luo_numbers::{Complex, Cost};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use malachite::base::num::arithmetic::traits::Lcm;
use std::collections::HashMap;
use std::sync::Arc;

pub(crate) const MAX_PERIOD: usize = 20_000;

/// How many times a class may pass over singularities that do not reach it.
const MAX_RESTRICTIONS: usize = 8;
/// Adding one term of one singularity to one class.
const TERM_SECONDS: f64 = 2e-6;

/// A form for each residue of n; `None` where the sequence is 0 from some point on.
pub(crate) type Forms = Vec<Option<Form>>;

pub(crate) fn forms(system: &Arc<System>, root: Id, depth: Depth) -> Outcome<(Forms, Option<Singularity>)> {
    forms_for(system, root, (0, 1), MAX_RESTRICTIONS, depth)
}

/// Right on the sizes that are `wanted.0` modulo `wanted.1`; the number of forms is a multiple of that.
fn forms_for(
    system: &Arc<System>,
    root: Id,
    wanted: (usize, usize),
    tries: usize,
    depth: Depth,
) -> Outcome<(Forms, Option<Singularity>)> {
    let Some(dominant) = singular::analyse(system, root, depth)? else { return Ok((vec![None; wanted.1], None)) };
    let mut forms = combined(&dominant, wanted, depth)?;
    let period = forms.len();
    let is_unreached = |form: &Option<Form>| form.as_ref().is_some_and(|form| form.real_terms().is_empty());
    let unreached: Vec<usize> =
        (wanted.0..period).step_by(wanted.1).filter(|&residue| is_unreached(&forms[residue])).collect();
    if unreached.is_empty() {
        return Ok((forms, Some(dominant.report)));
    }
    let start = 128 + 2 * system.horizon(&[root]);
    let support =
        Table::new(system.clone(), vec![root], Scaling::Plain).support(0, 2 * start + 8 * period, depth.budget)?;
    for residue in unreached {
        let replacement = match support.iter().any(|n| *n >= start && n % period == residue) {
            false => vec![None; period],
            true => {
                let (system, restricted) = singular::restricted(system, root, residue, period);
                if restricted == root || tries == 0 {
                    return give_up(TOO_SHORT);
                }
                forms_for(&Arc::new(system), restricted, (residue, period), tries - 1, depth)?.0
            }
        };
        let length = common_period([forms.len(), replacement.len()])?;
        let form = |n: usize| {
            if n % period == residue { &replacement[n % replacement.len()] } else { &forms[n % forms.len()] }.clone()
        };
        forms = (0..length).map(form).collect();
    }
    Ok((forms, Some(dominant.report)))
}

pub(crate) fn common_period(periods: impl IntoIterator<Item = usize>) -> Outcome<usize> {
    match periods.into_iter().try_fold(1usize, |lcm, period| Some(lcm.lcm(period)).filter(|&lcm| lcm <= MAX_PERIOD)) {
        Some(period) => Ok(period),
        None => give_up(format!("the period of these terms is more than {MAX_PERIOD}; ask for fewer")),
    }
}

/// Adds up the contributions for each wanted residue, as far as the depth goes below the largest of them.
fn combined(dominant: &Dominant, wanted: (usize, usize), depth: Depth) -> Outcome<Forms> {
    let all = || dominant.contributions.iter().map(|contribution| &contribution.series);
    let floor = all()
        .filter_map(Series::size)
        .min()
        .filter(|_| all().count() > 1)
        .map(|largest| largest.times(&Monomial::whole(depth.order as i64)));
    let is_cut = all().any(|series| series.truncated(floor.clone()).terms().len() < series.terms().len());
    let order = all().filter_map(Series::order).cloned().chain(floor.filter(|_| is_cut)).min();
    let parts =
        dominant.contributions.iter().map(|contribution| (contribution, contribution.series.truncated(order.clone())));
    let parts: Vec<_> = parts.filter(|(_, series)| !series.terms().is_empty()).collect();
    let orders = parts.iter().filter_map(|(part, _)| {
        if let Direction::Turn(_, order) = part.direction { Some(order as usize) } else { None }
    });
    let period = common_period(orders.chain([wanted.1]))?;

    let terms = parts.iter().map(|(_, series)| series.terms().len()).sum::<usize>() * (period / wanted.1);
    let what = format_args!("adding up the singularities of period {period}");
    depth.budget.afford(Cost::time(terms as f64 * TERM_SECONDS), what, "fewer terms")?;
    let (mut turning, mut waves) = (Vec::new(), Vec::new());
    for (contribution, series) in parts {
        match &contribution.direction {
            Direction::Turn(turn, order) => {
                turning.push((*turn as usize * (period / *order as usize), *order > 2, series))
            }
            Direction::Angle(angle) => waves.push((angle.clone(), series)),
        }
    }
    let (mut sums, mut roots) = (vec![Series::new([], order); period], HashMap::new());
    for residue in (wanted.0..period).step_by(wanted.1) {
        depth.budget.check()?;
        let mut rotated = vec![sums[residue].clone()];
        for (step, has_conjugate, series) in &turning {
            let root = |&turn: &usize| Complex::root_of_unity(turn as u64, period as u64, depth.precision).conj();
            let own = series.scaled(roots.entry(step * residue % period).or_insert_with_key(root));
            rotated.extend(has_conjugate.then(|| own.conj()));
            rotated.push(own);
        }
        sums[residue] = Series::sum(&rotated);
    }
    let form = |series| {
        Some(Form {
            growth: dominant.radius.recip(),
            exponent: dominant.exponent.clone(),
            series,
            waves: waves.clone(),
        })
    };
    Ok(sums.into_iter().map(form).collect())
}
