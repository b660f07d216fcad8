//! Hayman's method as a formula in the saddle point r, for explicit series whose saddle point is no series in n.

mod complex;
mod far;
mod fractions;
mod graded;
mod leading;
mod peaks;
mod polynomial;
mod sums;

use crate::answer::{Class, Saddle};
use crate::classes::common_period;
use crate::failure::{Outcome, give_up};
use crate::laplace::Ring;
use crate::request::Statistic;
use crate::scale::Depth;
use far::Far;
use fractions::factored_formula;
use graded::{Arithmetic, Graded};
use leading::Orders;
use luo_notation::{Formula, Function};
use luo_numbers::Real;
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use malachite::Rational;
use peaks::Peaks;
use polynomial::{Atom, Polynomial, Powers, exponent_of, monomial};
use std::sync::Arc;
use sums::{Laplace, Sum};

/// Corrections stop before the derivatives that they need have this many terms.
const MAX_TERMS: usize = 20;

#[derive(Clone, Copy)]
pub(crate) struct Length {
    pub(crate) terms: usize,
    /// Whether to drop, within those terms, what the error swallows.
    pub(crate) is_brief: bool,
}

/// The root of c · r^a · e^(br) = n.
fn lambert(slope: &Polynomial) -> Option<Formula> {
    let (powers, c) = slope.0.first_key_value().filter(|_| slope.0.len() == 1)?;
    let (a, exponent) = (*powers.get(&Atom::R).filter(|&&a| a > 0)?, exponent_of(powers));
    let b = exponent.0.get(&Powers::from([(Atom::R, 1)])).filter(|_| exponent.0.len() == 1 && powers.len() == 2)?
        / Rational::from(a);
    let root = Formula::product([Formula::Exact(Rational::from(1) / c), Formula::symbol("n")])
        .pow(Formula::Exact(Rational::from_signeds(1, a)));
    Some(Formula::product([
        Formula::Exact(Rational::from(1) / &b),
        Function::LambertW.of(Formula::product([Formula::Exact(b), root])),
    ]))
}

/// `below` is the radius of convergence, if it is finite.
pub(crate) fn classes(
    system: &Arc<System>,
    roots: &[Id],
    statistic: Statistic,
    below: Option<&Real>,
    length: Length,
    depth: Depth,
) -> Outcome<Vec<Class>> {
    let series: Vec<Polynomial> = roots.iter().map(|&root| Polynomial::of(system, root, 0)).collect::<Outcome<_>>()?;
    if let Some(class) = complex::class(&series[0], depth.precision).filter(|_| statistic == Statistic::Count) {
        return Ok(vec![class]);
    }
    let mirrored: Vec<Polynomial> = series.iter().map(|series| series.turned(2)).collect::<Outcome<_>>()?;
    let exponents: Vec<Polynomial> =
        [&series[0], &mirrored[0]].iter().flat_map(|series| series.0.keys().map(exponent_of)).collect();
    let far =
        Far::new(&exponents.iter().flat_map(|exponent| exponent.0.keys()).collect::<Vec<_>>(), below, depth.precision);
    let found = on_axis(&series, false, &far, statistic, below, length, depth)
        .or_else(|failure| on_axis(&mirrored, true, &far, statistic, below, length, depth).map_err(|_| failure))?;
    depth.budget.check()?;
    // Where the saddle points cancel there must be no object, since nothing smaller was looked at.
    let support = Table::new(system.clone(), roots[..1].to_vec(), Scaling::Plain).support(0, 256, depth.budget)?;
    match support[support.len() / 2..].iter().any(|n| found[n % found.len()].is_void) {
        true => give_up("at some sizes its largest saddle points cancel"),
        false => Ok(found),
    }
}

/// The classes of series whose highest saddle point is on the positive axis. Mirrored ones were taken at −z.
fn on_axis(
    series: &[Polynomial],
    is_mirrored: bool,
    far: &Far,
    statistic: Statistic,
    below: Option<&Real>,
    length: Length,
    depth: Depth,
) -> Outcome<Vec<Class>> {
    let peaks = Peaks::new(&series[0], far)?;
    let amplitudes: Vec<_> = series.iter().map(|series| peaks.amplitudes(series)).collect::<Outcome<_>>()?;
    if series.iter().zip(&amplitudes).any(|(series, amplitudes)| amplitudes.is_empty() && !series.0.is_empty()) {
        return give_up("its cost and its count have different saddle points, and neither is a series in n");
    }
    // A variance loses its first term to cancellation.
    let (wanted, mut h) = (length.terms + usize::from(statistic == Statistic::Variance), vec![peaks.exponent]);
    while h.len() <= 4 || (h.len() <= 2 * wanted && h[h.len() - 1].0.len() <= MAX_TERMS) {
        h.push(h[h.len() - 1].derivative());
    }
    let laplace = Laplace { far, count: ((h.len() - 1) / 2).min(wanted), h, depth };
    let (h, r) = (&laplace.h, Formula::symbol("r"));
    let width = Function::Sqrt.of(Formula::product([Formula::exact(2), Formula::Pi, factored_formula(&h[2], &r)]));
    let peak =
        over(Formula::product([Function::Exp.of(h[0].formula(&r)), r.clone().pow(minus(Formula::symbol("n")))]), width);
    let in_n = |function: &Polynomial, error: &Powers| Orders::new(far, below)?.in_n(function, error, &h[1]);
    let saddle = Some(Saddle {
        equation: Formula::sum([h[1].formula(&r), minus(Formula::symbol("n"))]),
        below: below.cloned(),
        solution: lambert(&h[1]),
        leading: in_n(&Polynomial::atom(Atom::R, 1), &Powers::new()),
    });

    let orders = amplitudes.iter().flatten().map(|(order, _)| *order as usize);
    let class = |residue: usize| {
        let mut arithmetic = Arithmetic::new(far, below, length.is_brief, depth.budget);
        let sums =
            amplitudes.iter().map(|own| laplace.sum(own, residue, &mut arithmetic)).collect::<Outcome<Vec<_>>>()?;
        let Some(count) = &sums[0] else { return Ok(Class { is_void: true, ..Class::zero() }) };
        let (formula, front, error, leading) = match &sums[1..] {
            [] => {
                let sign = Formula::exact(if is_mirrored && residue % 2 == 1 { -1 } else { 1 });
                let formula = Formula::product([sign, peak.clone(), written(count, &arithmetic)?]);
                (formula, peak.clone(), count.steady.error.clone(), None)
            }
            [.., None] => return Ok(Class::zero()),
            totals => {
                let (formula, steady) = moment(count, &Vec::from_iter(totals.iter().flatten()), &mut arithmetic)?;
                let whole = steady.grades.iter().fold(Polynomial::default(), |sum, grade| sum.add(grade));
                let leading =
                    in_n(&whole, &steady.error).filter(|_| sums.iter().flatten().all(|sum| sum.swings.is_empty()));
                (formula, Formula::exact(1), steady.error, leading)
            }
        };
        let sign = Formula::exact(if far.is_negative(&error) { -1 } else { 1 });
        let error = Some(Formula::product([sign, front, monomial(&error, &r)]));
        Ok(Class { formula, error, complete: false, terms: None, saddle: saddle.clone(), leading, ..Class::zero() })
    };
    (0..common_period(orders.chain([1 + usize::from(is_mirrored)]))?).map(class).collect()
}

fn minus(x: Formula) -> Formula {
    Formula::product([Formula::exact(-1), x])
}

fn over(a: Formula, b: Formula) -> Formula {
    Formula::product([a, b.pow(Formula::exact(-1))])
}

fn written(sum: &Sum, arithmetic: &Arithmetic) -> Outcome<Formula> {
    let terms = arithmetic.terms(&sum.steady)?;
    Ok(Formula::sum(terms.iter().map(|term| factored_formula(term, &Formula::symbol("r"))).chain(sum.swings.clone())))
}

/// The mean from one total, or the variance from two; and its part that does not oscillate.
fn moment(count: &Sum, totals: &[&Sum], arithmetic: &mut Arithmetic) -> Outcome<(Formula, Graded)> {
    let mut steady = arithmetic.quotient(&totals[0].steady, &count.steady)?;
    if let [_, squares] = totals {
        let squares = arithmetic.quotient(&squares.steady, &count.steady)?;
        steady = arithmetic.variance(&squares, &steady)?;
    }
    if totals.iter().chain([&count]).all(|sum| sum.swings.is_empty()) {
        return Ok((written(&Sum { steady: steady.clone(), swings: Vec::new() }, arithmetic)?, steady));
    }
    let mean = |total: &Sum| -> Outcome<Formula> { Ok(over(written(total, arithmetic)?, written(count, arithmetic)?)) };
    let formula = match totals {
        [total, squares] => Formula::sum([mean(squares)?, minus(mean(total)?.pow(Formula::exact(2)))]),
        _ => mean(totals[0])?,
    };
    Ok((formula, steady))
}
