//! One request to one answer: raises the order and the precision until the terms and digits asked for are there.

use crate::answer::{Check, Class, Expansion, Singularity, Status};
use crate::classes::{self, Forms};
use crate::form::Form;
use crate::scale::{Depth, TOO_SHORT};
use crate::verify::{DISAGREES, Exact, verify, verify_formulas};
use crate::{Outcome, fit, give_up, model, saddle, singular};
use luo_numbers::{Budget, Cost, Stop, bits_for_digits};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use malachite::base::num::logic::traits::SignificantBits;
use std::sync::Arc;

/// Two numbers that agree to the working precision are taken to be equal, so it is never less than this.
const LEAST_PRECISION: u64 = 320;
/// It is also this much above what the system itself calls for, up to a limit.
const TIE_BITS: u64 = 192;
const MAX_SEPARATING_BITS: u64 = 40_000;

/// A fit uses the exact values up to this size, at a precision that interpolation cannot exhaust.
const FITTED_SIZES: usize = 600;
const FIT_PRECISION: u64 = 640;

/// Terms computed beyond those shown, so that the check can test the last one shown.
const SPARE_TERMS: usize = 2;
/// Exact values are needed many times over, so each time may take only this part of the time limit.
const STEPS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Statistic {
    /// The coefficients of the first root.
    Count,
    /// Those of the second over those of the first.
    Mean,
    /// From the count and the totals of a quantity and of its square.
    Variance,
}

impl Statistic {
    /// How many roots it is made from.
    pub(crate) fn series(self) -> usize {
        self as usize + 1
    }
}

pub struct Request<'a> {
    pub system: &'a Arc<System>,
    pub roots: &'a [Id],
    pub labelled: bool,
    /// Whether the series comes from a formula, and so may well have signs.
    pub is_formula: bool,
    pub statistic: Statistic,
    pub terms: usize,
    pub digits: usize,
}

/// The chord method takes a product of two series for each term of each operation. What the exact values cost is
/// forecast when they are needed.
fn forecast(request: &Request) -> Cost {
    let order = (request.terms + SPARE_TERMS + 1) as f64;
    let words = (bits_for_digits(request.digits) as f64 + 8.0 * order) / 64.0;
    let operations = request.system.reachable(request.roots).len() as f64;
    Cost::time(operations * order.powi(3) * (2e-6 + 2e-8 * words.powf(1.6)))
}

/// `table` must hold the request's roots, times n! if they are labelled.
pub fn expand(request: &Request, table: &mut Table, budget: &Budget) -> Result<Expansion, Stop> {
    budget.afford(forecast(request), "so many terms and digits", "fewer of either")?;
    let _share = budget.share(STEPS);
    let start = (32 * request.terms.max(4)).max(8 * request.system.horizon(request.roots)).next_power_of_two();
    let mut exact = Exact { table, statistic: request.statistic, root: 0, labelled: request.labelled, start };
    let scaling = if request.labelled { Scaling::Factorial } else { Scaling::Plain };
    let precision = LEAST_PRECISION.max(bits_for_digits(request.digits) + 128);
    let depth = Depth {
        order: request.terms + SPARE_TERMS + 1,
        precision,
        accuracy: 0,
        scaling,
        signed: request.is_formula,
        budget,
    };
    // A formula may be positive after all, and a number function may have signs.
    let may_have_signs = request.is_formula || exact.has_negative_values(budget).unwrap_or(false);
    let mut attempts = vec![derive(request, &mut exact, depth)];
    if may_have_signs && matches!(attempts[0], Err(Stop::Unsupported(_))) {
        attempts.push(derive(request, &mut exact, Depth { signed: !depth.signed, ..depth }));
    }
    let mut reasons = Vec::new();
    for attempt in attempts {
        match attempt {
            Err(Stop::Unsupported(reason) | Stop::Limit(reason) | Stop::Costly { excess: reason, .. }) => {
                reasons.push(reason)
            }
            other => return other,
        }
    }
    if let Some(reason) = reasons.iter().find(|reason| rules_out_a_fit(reason)) {
        return Ok(Expansion::undecided(reason.clone()));
    }
    let reason = reasons.swap_remove(0);
    match conjecture(request, &mut exact, Depth { precision: FIT_PRECISION, ..depth }) {
        Ok((classes, check)) => Ok(Expansion {
            status: Status::Conjectured(reason),
            classes,
            singularities: Vec::new(),
            check: Some(check),
        }),
        Err(Stop::Unsupported(second) | Stop::Limit(second) | Stop::Costly { excess: second, .. }) => {
            Ok(Expansion::undecided(format!("{reason}, and {second}")))
        }
        Err(interrupted) => Err(interrupted),
    }
}

/// After these failures the sizes within reach are known not to show the limit, and a fit to them would mislead.
fn rules_out_a_fit(reason: &str) -> bool {
    [DISAGREES, singular::NOT_DOMINANT, model::LACUNARY].iter().any(|known| reason.starts_with(known))
}

/// The bits that tell apart the numbers of a system. A bound or an atom of size h moves a radius ρ by about ρ^h, or
/// by ρ^h/h! with labels; and two constants may differ in their last bit.
fn separating_bits(request: &Request, series: &[Forms]) -> u64 {
    let (system, horizon) = (request.system, request.system.horizon(request.roots).max(1) as f64);
    let growths = series.iter().flatten().flatten().map(|form| form.growth.log2_upper().abs());
    let for_each_size = growths.fold(0.0, f64::max) + if request.labelled { horizon.log2() } else { 0.0 };
    let constants = system.reachable(request.roots).into_iter().flat_map(|id| match &system[id] {
        Node::Weight(weight) => vec![(weight.clone(), id)],
        _ => system.terms(id),
    });
    let longest = constants.map(|(constant, _)| constant.significant_bits()).max().unwrap_or(0);
    TIE_BITS + ((horizon * for_each_size) as u64).max(longest)
}

fn derive(request: &Request, exact: &mut Exact, depth: Depth) -> Outcome<Expansion> {
    let (system, roots) = model::pointwise(request.system, &request.roots[..request.statistic.series()], depth.budget)?;
    let system = Arc::new(system);
    match as_series(request, &system, &roots, exact, depth) {
        Err(Stop::Unsupported(reason)) if reason == saddle::NEEDS_R => {
            let radius = singular::radius_of(&system, roots[0], depth)?;
            let classes =
                saddle::classes_in_r(&system, &roots, request.statistic, radius.as_ref(), request.terms, depth)?;
            let check = verify_formulas(&classes, exact, depth.precision, depth.budget)?;
            let series =
                request.system.unknown(request.roots[0]).and_then(|unknown| unknown.name.clone()).unwrap_or_default();
            let reasons = vec![format!("{series} is admissible in Hayman's sense; the saddle-point method applies")];
            let found = Singularity { series, radius, count: classes.len(), reasons, local: None, close_behind: None };
            Ok(Expansion { status: Status::Derived, classes, singularities: vec![found], check: Some(check) })
        }
        other => other,
    }
}

fn conjecture(request: &Request, exact: &mut Exact, depth: Depth) -> Outcome<(Vec<Class>, Check)> {
    let has_two_variables = |&id: &Id| matches!(request.system[id], Node::Diagonal(..) | Node::MarkerIntegral { .. });
    let size = if request.system.reachable(request.roots).iter().any(has_two_variables) {
        FITTED_SIZES / 4
    } else {
        FITTED_SIZES.max(exact.start)
    };
    let forms = fit::fit(&exact.values(&Vec::from_iter(0..=size), depth.precision, depth.budget)?, depth)?;
    Ok((shown(&forms, request.terms), Check { size, close_behind: None, onset: 0.0 }))
}

/// The expansion as a series in n, from singularities or from saddle points.
fn as_series(
    request: &Request,
    system: &Arc<System>,
    roots: &[Id],
    exact: &mut Exact,
    base: Depth,
) -> Outcome<Expansion> {
    let (budget, wanted_bits) = (base.budget, bits_for_digits(request.digits) + 24);
    let (mut order, mut guard, mut least) = (base.order, 128, LEAST_PRECISION);
    let (deepest, mut found, mut reached) = (2 * order + 6, false, 0.0);
    loop {
        budget.begin(0);
        let depth = Depth {
            order,
            precision: (wanted_bits + guard + 8 * order as u64).max(least + guard - 128),
            accuracy: wanted_bits + guard / 4,
            ..base
        };
        let Analysis { forms, series, singularities } = match statistic(system, roots, request.statistic, depth) {
            Err(Stop::Unsupported(reason)) if reason == TOO_SHORT && order < 2 * deepest && !found => {
                order *= 2;
                continue;
            }
            other => other?,
        };
        found = true;
        let separating = separating_bits(request, &series);
        if separating > depth.precision {
            if separating > MAX_SEPARATING_BITS {
                return give_up(format!("its sizes or constants call for more than {MAX_SEPARATING_BITS} bits"));
            }
            least = separating + 64;
            continue;
        }
        let is_short = |form: &Form| {
            let span = form
                .series
                .order()
                .zip(form.series.size())
                .map(|(order, first)| (order.power.rough() - first.power.rough()).re);
            span.is_some_and(|span| span < deepest as f64 - 2.0)
                && form.real_terms().len() < request.terms + SPARE_TERMS
        };
        let accuracy = |form: &Form| {
            let coefficients = form
                .real_terms()
                .into_iter()
                .take(request.terms)
                .map(|term| term.1)
                .chain(form.exponent.terms().iter().map(|term| &term.1));
            coefficients
                .map(|c| c.log2_upper() - c.log2_radius())
                .chain([form.growth.accuracy()])
                .fold(f64::INFINITY, |a, b| if b.is_nan() { 0.0 } else { a.min(b) })
        };
        // A constant that was matched has only so many digits; when more work brings no more, fewer are shown.
        let before =
            std::mem::replace(&mut reached, forms.iter().flatten().map(accuracy).fold(f64::INFINITY, f64::min));
        if reached < wanted_bits as f64 && guard < 4096 && (reached > before + 8.0 || reached < 32.0) {
            guard *= 3;
        } else if reached < 32.0 {
            return give_up("rounding errors swamp its coefficients, even at thousands of bits");
        } else if forms.iter().flatten().any(is_short) && order < deepest {
            order = deepest;
        } else {
            let mut check = check(&forms, &series, request.terms, exact, depth)?;
            // Beside a saddle point, what is exponentially small falls more slowly than any geometric sequence.
            let observed = check
                .close_behind
                .filter(|_| series.iter().flatten().flatten().all(|form| form.exponent.size().is_none()));
            check.close_behind =
                singularities.iter().filter_map(|found| found.close_behind).reduce(f64::max).or(observed);
            check.onset = forms.iter().flatten().map(|form| form.onset(request.terms)).fold(0.0, f64::max);
            let mut classes = shown(&forms, request.terms);
            let (period, counts) = (classes.len(), &series[0]);
            for (residue, class) in classes.iter_mut().enumerate() {
                class.is_void = (residue..forms.len()).step_by(period).all(|n| counts[n % counts.len()].is_none());
            }
            return Ok(Expansion { status: Status::Derived, classes, singularities, check: Some(check) });
        }
    }
}

/// A quotient of series with different radii has the errors of both, and each is best seen on its own scale.
fn check(forms: &Forms, series: &[Forms], terms: usize, exact: &mut Exact, depth: Depth) -> Outcome<Check> {
    let grows = |form: &Form| !(&form.growth - depth.integer(1).re).contains_zero();
    if exact.statistic == Statistic::Count || !forms.iter().flatten().any(grows) {
        return verify(forms, terms, exact, depth.precision, depth.budget);
    }
    let mut checks = Vec::new();
    for (root, forms) in series.iter().enumerate() {
        let mut one = Exact { table: exact.table, statistic: Statistic::Count, root, ..*exact };
        checks.push(verify(forms, terms, &mut one, depth.precision, depth.budget)?);
    }
    let first_term = |form: &Form| form.map(|series| series.truncated(form.error(1)));
    let whole = verify(
        &forms.iter().map(|form| form.as_ref().map(first_term)).collect(),
        1,
        exact,
        depth.precision,
        depth.budget,
    )?;
    Ok(checks.into_iter().fold(whole, |a, b| Check {
        size: a.size.max(b.size),
        close_behind: b.close_behind.or(a.close_behind),
        ..a
    }))
}

struct Analysis {
    forms: Forms,
    /// The forms of the series that the statistic is made from.
    series: Vec<Forms>,
    singularities: Vec<Singularity>,
}

fn statistic(system: &Arc<System>, roots: &[Id], statistic: Statistic, depth: Depth) -> Outcome<Analysis> {
    let analysed = roots.iter().map(|&root| classes::forms(system, root, depth)).collect::<Outcome<Vec<_>>>()?;
    let (series, singularities): (Vec<Forms>, Vec<Option<Singularity>>) = analysed.into_iter().unzip();
    let mut forms = Vec::new();
    for residue in 0..classes::common_period(series.iter().map(Vec::len))? {
        let of = |root: usize| series[root][residue % series[root].len()].as_ref();
        let mean = |root: usize| of(root).zip(of(0)).map(|(total, count)| total.over(count, depth)).transpose();
        forms.push(match statistic {
            Statistic::Count => of(0).cloned(),
            Statistic::Mean => mean(1)?,
            Statistic::Variance => match (mean(2)?, mean(1)?) {
                (Some(squares), Some(mean)) => Some(squares.minus(&mean.squared()?)),
                (squares, _) => squares,
            },
        });
    }
    Ok(Analysis { forms, series, singularities: singularities.into_iter().flatten().collect() })
}

/// The classes for the least period of the terms shown.
fn shown(forms: &Forms, terms: usize) -> Vec<Class> {
    let forms: Vec<Option<&Form>> =
        forms.iter().map(|form| form.as_ref().filter(|form| !form.real_terms().is_empty())).collect();
    let agree = |a: Option<&Form>, b: Option<&Form>| {
        a.zip(b).map_or(a.is_none() && b.is_none(), |(a, b)| a.agrees_with(b, terms))
    };
    let repeats = |period: &usize| {
        forms.len().is_multiple_of(*period) && (*period..forms.len()).all(|n| agree(forms[n], forms[n % period]))
    };
    let period = (1..forms.len()).find(repeats).unwrap_or(forms.len());
    let class = |residue: usize| {
        let error = forms.iter().skip(residue).step_by(period).flatten().filter_map(|form| form.error(terms)).min();
        forms[residue].map_or_else(Class::zero, |form| form.class(terms, error))
    };
    (0..period).map(class).collect()
}
