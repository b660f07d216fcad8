//! One request to one answer: chooses among the methods, and falls back on a fit.

use crate::answer::{Check, Class, Expansion, Singularity};
use crate::checks::{check, transient};
use crate::classes::{PointwiseSeries, common_period};
use crate::contribution::Dominant;
use crate::failure::{Failure, Outcome};
use crate::methods::{entire, fit, goursat, hayman, meinardus, positive, signed};
use crate::model::pointwise;
use crate::precision::{LEAST_PRECISION, SPARE_TERMS, constant_bits, sufficient};
use crate::request::{Request, Statistic};
use crate::scale::Depth;
use crate::statistic::{self, Analysis, shown};
use crate::verify::{Exact, Truth, far_from_fit, near_formulas};
use luo_numbers::{Budget, Cost, Real, Stop, bits_for_digits};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use std::sync::Arc;

/// A fit uses the exact values up to this size, at a precision that interpolation cannot exhaust.
pub(crate) const FITTED_SIZES: usize = 600;
pub(crate) const FIT_PRECISION: u64 = 640;

/// Exact values are needed many times over, so each time may take only this part of the time limit.
pub(crate) const STEPS: usize = 50;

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
    let times_factorial = request.labelled && request.statistic == Statistic::Count;
    let constant_bits = constant_bits(request, budget);
    derived_or_fitted(request, table, budget).map(|expansion| Expansion { times_factorial, constant_bits, ..expansion })
}

fn derived_or_fitted(request: &Request, table: &mut Table, budget: &Budget) -> Result<Expansion, Stop> {
    budget.afford(forecast(request), "so many terms and digits", "fewer of either")?;
    let _share = budget.share(STEPS);
    let request = &Request { roots: &request.roots[..request.statistic.series()], ..*request };
    let start = (32 * request.terms.max(4)).max(8 * request.system.horizon(request.roots)).next_power_of_two();
    let mut exact = Exact { table, statistic: request.statistic, root: 0, labelled: request.labelled, start };
    let depth = Depth {
        order: request.terms + SPARE_TERMS + 1,
        precision: LEAST_PRECISION.max(bits_for_digits(request.digits) + 128),
        accuracy: 0,
        scaling: if request.labelled { Scaling::Factorial } else { Scaling::Plain },
        budget,
    };
    let derived =
        derive(request, &mut exact, depth).or_else(|failure| match request.system.integrated(request.roots) {
            Some(system) if !failure.is_interrupt() => {
                let own = derive(&Request { system: &Arc::new(system), ..*request }, &mut exact, depth);
                own.map_err(|second| if second.is_interrupt() { second } else { failure })
            }
            _ => Err(failure),
        });
    let failure = match derived {
        Ok(expansion) => return Ok(expansion),
        Err(failure) if failure.is_interrupt() => return Err(Stop::Interrupted),
        Err(failure) if failure.rules_out_a_fit() => return Ok(Expansion::failed(&failure)),
        Err(failure) => failure,
    };
    match conjecture(request, &mut exact, Depth { precision: FIT_PRECISION, ..depth }) {
        Ok((classes, check)) => Ok(Expansion::fitted(classes, check, failure.reason())),
        Err(second) if second.is_interrupt() => Err(Stop::Interrupted),
        Err(second) => {
            let mut reasons = vec![failure.reason(), second.reason()];
            reasons.dedup();
            Ok(Expansion::undecided(reasons.join(", and ")))
        }
    }
}

/// The dominant points of one series, by the first method that applies.
fn dominant(subject: &PointwiseSeries, counts: bool, depth: Depth) -> Outcome<Option<Dominant>> {
    let PointwiseSeries { system, root, skip } = subject;
    let (from_axis, skip) = (counts && skip.is_none(), skip.unwrap_or(0));
    let found =
        if from_axis { positive::analyse(system, *root, depth) } else { signed::analyse(system, *root, skip, depth) };
    match found {
        Err(Failure::Entire { passed }) => entire::analyse(system, *root, skip - passed, depth),
        Err(Failure::NaturalBoundary) if skip == 0 => meinardus::analyse(system, *root, depth).map(Some),
        Err(Failure::SecondVariable) if from_axis => goursat::analyse(system, *root, depth).map(Some),
        other => other.map(Some),
    }
}

fn derive(request: &Request, exact: &mut Exact, depth: Depth) -> Outcome<Expansion> {
    let definition = request.system.unknown(request.roots[0]).map_or(request.roots[0], |unknown| unknown.definition);
    let Node::Section(whole, stride) = request.system[definition] else {
        return derive_every(1, request, exact, depth);
    };
    let table = &mut Table::new(request.system.clone(), vec![whole], depth.scaling);
    derive_every(
        luo_numbers::index(stride),
        &Request { roots: &[whole], ..*request },
        &mut Exact { table, ..*exact },
        depth,
    )
}

/// The expansion of the coefficients at the multiples of a stride.
fn derive_every(stride: usize, request: &Request, exact: &mut Exact, depth: Depth) -> Outcome<Expansion> {
    let counts = !request.may_have_signs || positive::applies(request.system, request.roots, depth.budget)?;
    match derive_by(counts, stride, request, exact, depth) {
        // Signs at the top may cancel the singularity on the positive axis, which leaves the others to be found.
        Err(Failure::TooShort | Failure::NoneOnAxis)
            if counts && (request.may_have_signs || exact.has_negative_values(depth.budget)?) =>
        {
            derive_by(false, stride, request, exact, depth)
        }
        other => other,
    }
}

/// `counts` is whether Pringsheim's theorem applies to each part that can be singular.
fn derive_by(counts: bool, stride: usize, request: &Request, exact: &mut Exact, base: Depth) -> Outcome<Expansion> {
    let (system, roots) = pointwise(request.system, request.roots, base.budget)?;
    let (system, method) =
        (Arc::new(system), |subject: &PointwiseSeries, depth: Depth| dominant(subject, counts, depth));
    let (analysis, depth) =
        match sufficient(request, base, |depth| statistic::analyse(&system, &roots, request.statistic, &method, depth))
        {
            Err(Failure::SaddleInR { radius }) if stride == 1 => {
                return in_r(request, &system, &roots, radius, exact, base);
            }
            other => other?,
        };
    if let Some((residue, mean)) = analysis.concentrated(depth).filter(|(_, mean)| !mean.is_empty()) {
        let n = exact.start.next_multiple_of(analysis.forms.len()) + residue;
        if !exact.values(&[n], 64, depth.budget)?[0].is_exact_zero() {
            let (system, roots) = statistic::centred(request.system, request.roots, &mean);
            let (system, roots) = (&Arc::new(system), &roots);
            let mut table = Table::new(system.clone(), roots.clone(), depth.scaling);
            return derive_by(
                counts,
                stride,
                &Request { system, roots, ..*request },
                &mut Exact { table: &mut table, ..*exact },
                base,
            );
        }
    }
    let mut check = check(&analysis, request.terms, exact, depth)?;
    check.transient = transient(&system, &roots, &analysis, &check);
    if stride > 1 && analysis.in_r.is_empty() {
        let forms = analysis.forms.iter().cycle().step_by(stride).take(analysis.forms.len());
        let forms = forms.map(|form| form.as_ref().map(|form| form.stretched(stride, depth)).transpose());
        return Ok(Expansion::derived(shown(&forms.collect::<Outcome<_>>()?, request.terms), check));
    } else if stride > 1 {
        return Err(Failure::SaddleInR { radius: None });
    }
    let classes = classes(&analysis, request.terms, exact, depth)?;
    Ok(Expansion { singularities: analysis.singularities, ..Expansion::derived(classes, check) })
}

/// What the error swallows may still be too large, at the sizes within reach, for the check to pass without it.
fn brief_or_whole<T>(terms: usize, mut checked: impl FnMut(hayman::Length) -> Outcome<T>) -> Outcome<T> {
    match checked(hayman::Length { terms, is_brief: true }) {
        Err(failure) if failure.rules_out_a_fit() && !failure.is_interrupt() => {
            checked(hayman::Length { terms, is_brief: false })
        }
        other => other,
    }
}

/// The classes to show, with those that need a saddle point among them.
fn classes(analysis: &Analysis, terms: usize, exact: &mut Exact, depth: Depth) -> Outcome<Vec<Class>> {
    let mut classes = shown(&analysis.forms, terms);
    let (period, counts) = (classes.len(), &analysis.series[0]);
    for (residue, class) in classes.iter_mut().enumerate() {
        class.is_void = (residue..analysis.forms.len()).step_by(period).all(|n| counts[n % counts.len()].is_none());
    }
    for class in &analysis.in_r {
        let PointwiseSeries { system, root, .. } = &class.subject;
        let is_own = |n: usize| n % class.modulus == class.residue;
        classes = brief_or_whole(terms, |length| {
            let own = hayman::classes(system, &[*root], Statistic::Count, class.radius.as_ref(), length, depth)?;
            let period = common_period([classes.len(), own.len(), class.modulus])?;
            let all: Vec<Class> = (0..period)
                .map(|n| if is_own(n) { &own[n % own.len()] } else { &classes[n % classes.len()] }.clone())
                .collect();
            near_formulas(&all, is_own, exact, depth).map(|_| all)
        })?;
    }
    Ok(classes)
}

/// The whole expansion as a formula in the saddle point.
fn in_r(
    request: &Request,
    system: &Arc<System>,
    roots: &[Id],
    radius: Option<Real>,
    exact: &mut Exact,
    depth: Depth,
) -> Outcome<Expansion> {
    let (classes, check) = brief_or_whole(request.terms, |length| {
        let classes = hayman::classes(system, roots, request.statistic, radius.as_ref(), length, depth)?;
        near_formulas(&classes, |_| true, exact, depth).map(|check| (classes, check))
    })?;
    let series = request.system.unknown(request.roots[0]).and_then(|unknown| unknown.name.clone()).unwrap_or_default();
    let reasons = vec![format!("{series} is admissible in Hayman's sense; the saddle-point method applies")];
    let found =
        Singularity { series, radius, count: classes.len(), sources: 0, reasons, local: None, close_behind: None };
    Ok(Expansion { singularities: vec![found], ..Expansion::derived(classes, check) })
}

fn conjecture(request: &Request, exact: &mut Exact, depth: Depth) -> Outcome<(Vec<Class>, Check)> {
    let has_two_variables = |&id: &Id| matches!(request.system[id], Node::Diagonal(..) | Node::MarkerIntegral { .. });
    let size = match request.system.reachable(request.roots).iter().any(has_two_variables) {
        true => FITTED_SIZES / 4,
        false => FITTED_SIZES.max(exact.start),
    };
    let forms = fit::fit(&exact.values(&Vec::from_iter(0..=size), depth.precision, depth.budget)?, depth)?;
    far_from_fit(&forms, size, request.system, request.roots, exact, depth.budget)?;
    Ok((shown(&forms, request.terms), Check::at(size)))
}
