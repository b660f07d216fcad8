//! Hayman's method as a formula in the saddle point r, for explicit series whose saddle point is no series in n.

mod complex;
mod far;
mod peaks;
mod polynomial;

use crate::answer::{Class, Saddle};
use crate::classes::common_period;
use crate::failure::{Outcome, give_up};
use crate::laplace::{Ring, corrections};
use crate::request::Statistic;
use crate::scale::Depth;
use far::Far;
use luo_numbers::{Formula, Function, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use malachite::Rational;
use peaks::{Peaks, in_class, not_admissible, primitive};
use polynomial::{Atom, Polynomial, Powers, exponent_of, front_of, monomial, times};
use std::sync::Arc;

/// Corrections stop before the derivatives that they need have this many terms.
const MAX_TERMS: usize = 20;

/// numerator / denominator^power, with monomials cancelled.
fn quotient(numerator: &Polynomial, denominator: &Polynomial, power: usize, r: &Formula) -> Formula {
    use malachite::base::num::arithmetic::traits::Pow;
    if numerator.0.is_empty() {
        return Formula::exact(0);
    }
    let ((c, above, rest), (d, below, base)) = (numerator.factored(), denominator.factored());
    let factors = [
        Formula::Exact(c / d.pow(power as u64)),
        monomial(&times(&above, &below, -(power as i64)), r),
        rest.formula(r),
    ];
    Formula::product(factors.into_iter().chain([base.formula(r).pow(Formula::exact(-(power as i64)))]))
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

/// The real part of a function with a root of unity in its exponents, summed over all the roots of that order.
fn swing(polynomial: &Polynomial, order: i64, r: &Formula) -> Outcome<Formula> {
    let mut terms = Vec::new();
    for (turn, (powers, c)) in primitive(order).flat_map(|turn| polynomial.0.iter().map(move |term| (turn, term))) {
        let split = |powers: &Powers| {
            let mut real = powers.clone();
            let twice =
                Rational::from_signeds(2 * (real.remove(&Atom::Turn).unwrap_or(0) * turn as i64 % order), order);
            match real.keys().any(Atom::is_twisted) {
                true => give_up("its saddle points off the real axis have no real formula"),
                false => Ok((monomial(&real, r), Formula::product([Formula::Exact(twice), Formula::Pi]))),
            }
        };
        let (front, angle) = split(&front_of(powers))?;
        let (mut growth, mut phase) = (Vec::new(), vec![angle]);
        for (powers, c) in &exponent_of(powers).0 {
            let (size, angle) = split(powers)?;
            let part = |factor: Formula| Formula::product([Formula::Exact(c.clone()), size.clone(), factor]);
            growth.push(part(if angle.is(0) { Formula::exact(1) } else { Function::Cos.of(angle.clone()) }));
            phase.extend((!angle.is(0)).then(|| part(Function::Sin.of(angle))));
        }
        let factors = [Function::Exp.of(Formula::sum(growth)), Function::Cos.of(Formula::sum(phase))];
        terms.push(Formula::product([Formula::Exact(c * Rational::from(2)), front].into_iter().chain(factors)));
    }
    Ok(Formula::sum(terms))
}

/// Laplace's series at the saddle point of one exponent.
struct Laplace<'a> {
    far: &'a Far,
    /// The exponent and its derivatives.
    h: Vec<Polynomial>,
    count: usize,
    depth: Depth<'a>,
}

impl Laplace<'_> {
    /// What each correction gains: the larger of (D³H)² / (D²H)³ and D²G / (G · D²H).
    fn gain(&self, amplitude: &Polynomial) -> Powers {
        let largest = |polynomial: &Polynomial| self.far.largest(polynomial);
        let (second, first_term) = (largest(&self.h[2]), Polynomial::term(largest(amplitude), 1));
        let own = times(&times(&Powers::new(), &largest(&self.h[3]), 2), &second, -3);
        let bend = first_term.derivative().derivative();
        let of_amplitude =
            (!bend.0.is_empty()).then(|| times(&times(&largest(&bend), &largest(amplitude), -1), &second, -1));
        of_amplitude.into_iter().chain([own]).max_by(|a, b| self.far.compare(a, b)).unwrap_or_default()
    }

    /// The numerators of the terms, each over (D²H)^(3j).
    fn numerators(&self, amplitude: &Polynomial) -> Outcome<Vec<Polynomial>> {
        let g: Vec<_> =
            std::iter::successors(Some(amplitude.clone()), |g| Some(g.derivative())).take(2 * self.count - 1).collect();
        let terms = corrections(&g, &self.h, &Polynomial::constant(1), self.count, self.depth.budget)?;
        Ok(terms
            .iter()
            .map(|term| term.iter().fold(Polynomial::default(), |sum, part| sum.mul(&self.h[2]).add(part)))
            .collect())
    }

    /// The sum for the sizes of one residue, its largest term, and the size of what it leaves out; `None` if it is 0.
    fn sum(&self, amplitudes: &[(i64, Polynomial)], residue: usize) -> Outcome<Option<(Formula, Powers, Powers)>> {
        let (mut real, swinging) = in_class(amplitudes, residue as i64);
        if real.0.is_empty() {
            return if swinging.is_empty() { Ok(None) } else { not_admissible() };
        }
        let (r, first, gain) = (Formula::symbol("r"), self.far.largest(&real), self.gain(&real));
        let error = times(&first, &gain, self.count as i64);
        real.0.retain(|powers, _| self.far.compare(powers, &error).is_ge());
        let over_h = |(j, numerator): (usize, Polynomial)| quotient(&numerator, &self.h[2], 3 * j, &r);
        let mut terms: Vec<Formula> = self.numerators(&real)?.into_iter().enumerate().map(over_h).collect();
        for (order, mut amplitude) in swinging {
            let reaches = |powers: &Powers, size: &Powers| {
                primitive(order).any(|turn| self.far.turned(turn, order as u64).compare(powers, size).is_ge())
            };
            if amplitude.0.keys().any(|powers| reaches(powers, &first)) {
                return not_admissible();
            }
            amplitude.0.retain(|powers, _| reaches(powers, &error));
            for (j, mut numerator) in self.numerators(&amplitude)?.into_iter().enumerate() {
                let floor = times(&error, &self.far.largest(&self.h[2]), 3 * j as i64);
                numerator.0.retain(|powers, _| reaches(powers, &floor));
                terms.push(Formula::product([
                    swing(&numerator.reduced(order), order, &r)?,
                    over_h((j, Polynomial::constant(1))),
                ]));
            }
        }
        Ok(Some((Formula::sum(terms), first, error)))
    }
}

/// `below` is the radius of convergence, if it is finite.
pub(crate) fn classes(
    system: &Arc<System>,
    roots: &[Id],
    statistic: Statistic,
    below: Option<&Real>,
    terms: usize,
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
    let found = on_axis(&series, false, &far, statistic, below, terms, depth)
        .or_else(|failure| on_axis(&mirrored, true, &far, statistic, below, terms, depth).map_err(|_| failure))?;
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
    terms: usize,
    depth: Depth,
) -> Outcome<Vec<Class>> {
    let peaks = Peaks::new(&series[0], far)?;
    let amplitudes: Vec<_> = series.iter().map(|series| peaks.amplitudes(series)).collect::<Outcome<_>>()?;
    if series.iter().zip(&amplitudes).any(|(series, amplitudes)| amplitudes.is_empty() && !series.0.is_empty()) {
        return give_up("its cost and its count have different saddle points, and neither is a series in n");
    }
    // A variance loses its first term to cancellation.
    let (wanted, mut h) = (terms + usize::from(statistic == Statistic::Variance), vec![peaks.exponent]);
    while h.len() <= 4 || (h.len() <= 2 * wanted && h[h.len() - 1].0.len() <= MAX_TERMS) {
        h.push(h[h.len() - 1].derivative());
    }
    let laplace = Laplace { far, count: ((h.len() - 1) / 2).min(wanted), h, depth };
    let (h, r, minus) = (&laplace.h, Formula::symbol("r"), |x: Formula| Formula::product([Formula::exact(-1), x]));
    let over = |a: &Formula, b: &Formula| Formula::product([a.clone(), b.clone().pow(Formula::exact(-1))]);
    let width = Function::Sqrt.of(Formula::product([Formula::exact(2), Formula::Pi, quotient(&h[2], &h[2], 0, &r)]));
    let peak = over(
        &Formula::product([Function::Exp.of(h[0].formula(&r)), r.clone().pow(minus(Formula::symbol("n")))]),
        &width,
    );
    let equation = Formula::sum([h[1].formula(&r), minus(Formula::symbol("n"))]);
    let saddle = Some(Saddle { equation, below: below.cloned(), solution: lambert(&h[1]) });

    let orders = amplitudes.iter().flatten().map(|(order, _)| *order as usize);
    let class = |residue: usize| {
        let sums = amplitudes.iter().map(|amplitudes| laplace.sum(amplitudes, residue)).collect::<Outcome<Vec<_>>>()?;
        let Some((count, first, own_error)) = &sums[0] else { return Ok(Class { is_void: true, ..Class::zero() }) };
        let Some((last, last_first, last_error)) = &sums[sums.len() - 1] else { return Ok(Class::zero()) };
        let (formula, front, error) = match (statistic, &sums[1..]) {
            (Statistic::Count, _) => {
                let sign = Formula::exact(if is_mirrored && residue % 2 == 1 { -1 } else { 1 });
                (Formula::product([sign, peak.clone(), count.clone()]), peak.clone(), own_error.clone())
            }
            (_, totals) => {
                let square = match totals {
                    [Some((total, ..)), _] => minus(over(total, count).pow(Formula::exact(2))),
                    _ => Formula::exact(0),
                };
                let errors = [last_error.clone(), times(&times(last_first, own_error, 1), first, -1)];
                let error = errors.into_iter().max_by(|a, b| far.compare(a, b)).unwrap_or_default();
                (Formula::sum([over(last, count), square]), Formula::exact(1), times(&error, first, -1))
            }
        };
        let sign = Formula::exact(if far.is_negative(&error) { -1 } else { 1 });
        let error = Some(Formula::product([sign, front, monomial(&error, &r)]));
        Ok(Class { formula, error, complete: false, terms: None, saddle: saddle.clone(), is_void: false })
    };
    (0..common_period(orders.chain([1 + usize::from(is_mirrored)]))?).map(class).collect()
}
