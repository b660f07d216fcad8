//! The expansion as a formula in the saddle point r, for explicit series whose saddle point is no series in n.

use super::polynomial::{Atom, Polynomial, Powers, monomial, times};
use super::{Ring, corrections};
use crate::answer::{Class, Saddle};
use crate::driver::Statistic;
use crate::scale::Depth;
use crate::{Outcome, give_up};
use luo_numbers::{Formula, Function, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use malachite::Rational;
use std::sync::Arc;

/// Corrections stop before the derivatives that they need have this many terms.
const MAX_TERMS: usize = 40;

/// Sizes are compared at a point where the largest exponent is about this large.
const FAR: f64 = 1e7;

const NOT_ADMISSIBLE: &str = "Hayman's closure rules do not show that it is admissible";

/// A point far along the way to the boundary, where what is larger stays larger.
struct Far(Real);

impl Far {
    fn new(exponents: &[&Polynomial], below: Option<&Real>, precision: u64) -> Self {
        let point = |step: i32| match below {
            Some(radius) => radius - radius.shifted(-i64::from(step).min(precision as i64 / 2)),
            None => Real::from_f64(1.03f64.powi(step - 100), precision),
        };
        let is_far = |far: &Self| exponents.iter().any(|exponent| far.value(exponent) > FAR);
        (1..3000).map(|step| Self(point(step))).find(is_far).unwrap_or_else(|| Self(point(3000)))
    }

    fn value(&self, polynomial: &Polynomial) -> f64 {
        let value = polynomial.formula(&Formula::symbol("r")).evaluate(self.0.precision(), &[("r", &self.0)]);
        value.filter(Real::is_finite).map_or(f64::INFINITY, |value| value.to_f64())
    }

    /// Hayman's closure rules: sums whose largest term is positive and made of r, of powers and logarithms that are
    /// singular at the boundary, and of exponentials of such sums.
    fn is_admissible(&self, exponent: &Polynomial) -> bool {
        let (powers, size) = self.largest(exponent);
        size > 0.0 && powers.iter().all(|(atom, &power)| !matches!(atom, Atom::Exp(inner) if power > 0 && self.value(inner) > 3.0 && !self.is_admissible(inner)))
    }

    /// The monomial of the largest term, and the value of that term.
    fn largest(&self, polynomial: &Polynomial) -> (Powers, f64) {
        let sized = polynomial
            .0
            .iter()
            .map(|(powers, c)| (powers.clone(), self.value(&Polynomial::from_iter([(powers.clone(), c.clone())]))));
        sized.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default()
    }
}

fn exponent_of(powers: &Powers) -> Polynomial {
    powers.iter().fold(Polynomial::default(), |sum, (atom, &power)| {
        if let Atom::Exp(a) = atom { sum.add(&a.scale(&power.into())) } else { sum }
    })
}

/// The exponent H and the amplitude G of the terms that dominate. An exponential that varies slowly beside the
/// largest one belongs to the amplitude.
fn dominant(series: &Polynomial, far: &Far, slow: f64) -> (Polynomial, Polynomial) {
    let fast = |powers: &Powers| -> Powers {
        powers
            .clone()
            .into_iter()
            .filter(|(atom, _)| matches!(atom, Atom::Exp(a) if far.value(a).abs() > slow))
            .collect()
    };
    let size = |powers: &Powers| far.value(&exponent_of(&fast(powers)));
    let largest = series.0.keys().max_by(|a, b| size(a).total_cmp(&size(b))).map(fast).unwrap_or_default();
    let kept = series.0.iter().filter(|(powers, _)| size(powers) > size(&largest) - slow);
    (exponent_of(&largest), kept.map(|(powers, c)| (times(powers, &largest, -1), c.clone())).collect())
}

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

/// `below` is the radius of convergence, if it is finite.
pub(crate) fn classes_in_r(
    system: &Arc<System>,
    roots: &[Id],
    statistic: Statistic,
    below: Option<&Real>,
    terms: usize,
    depth: Depth,
) -> Outcome<Vec<Class>> {
    let series: Vec<Polynomial> = roots.iter().map(|&root| Polynomial::of(system, root, 0)).collect::<Outcome<_>>()?;
    let exponents: Vec<&Polynomial> = series[0]
        .0
        .keys()
        .flat_map(|powers| powers.keys())
        .filter_map(|atom| if let Atom::Exp(a) = atom { Some(&**a) } else { None })
        .collect();
    let far = Far::new(&exponents, below, depth.precision);
    let slow = exponents.iter().map(|exponent| far.value(exponent)).fold(1.0, f64::max).powf(0.3);
    let (exponents, amplitudes): (Vec<_>, Vec<_>) = series.iter().map(|series| dominant(series, &far, slow)).unzip();
    if !far.is_admissible(&exponents[0]) {
        return give_up(NOT_ADMISSIBLE);
    }
    let support = Table::new(system.clone(), roots[..1].to_vec(), Scaling::Plain).support(0, 256, depth.budget)?;
    let late = &support[support.len() / 2..];
    let period = luo_system::period(late).max(1);
    let by_residue = |class: Class| {
        let has_inputs = |residue: usize| late.first().is_some_and(|n| n % period == residue);
        let void = Class { is_void: true, ..Class::zero() };
        (0..period).map(|residue| if has_inputs(residue) { &class } else { &void }.clone()).collect()
    };
    if statistic != Statistic::Count && series[1..].iter().all(|total| total.0.is_empty()) {
        return Ok(by_residue(Class::zero()));
    }
    if exponents.iter().any(|exponent| *exponent != exponents[0]) {
        return give_up("its cost and its count have different saddle points, and neither is a series in n");
    }

    // A variance loses its first term to cancellation.
    let wanted = terms + usize::from(statistic == Statistic::Variance);
    let mut h = vec![exponents[0].clone()];
    while h.len() <= 4 || (h.len() <= 2 * wanted && h[h.len() - 1].0.len() <= MAX_TERMS / 2) {
        h.push(h[h.len() - 1].derivative());
    }
    let count = ((h.len() - 1) / 2).min(wanted);
    let r = Formula::symbol("r");
    let laplace = |amplitude: &Polynomial| {
        let g: Vec<Polynomial> =
            std::iter::successors(Some(amplitude.clone()), |g| Some(g.derivative())).take(2 * count - 1).collect();
        let over_common = |(j, term): (usize, Vec<Polynomial>)| {
            quotient(&term.iter().fold(Polynomial::default(), |sum, part| sum.mul(&h[2]).add(part)), &h[2], 3 * j, &r)
        };
        Ok(corrections(&g, &h, &Polynomial::constant(1), count, depth.budget)?
            .into_iter()
            .enumerate()
            .map(over_common)
            .collect::<Vec<Formula>>())
    };
    let sums: Vec<Vec<Formula>> = amplitudes.iter().map(laplace).collect::<Outcome<_>>()?;
    let total = |root: usize| Formula::sum(sums[root].clone());
    let over = |a: Formula, b: Formula| Formula::product([a, b.pow(Formula::exact(-1))]);

    let (formula, front) = match statistic {
        Statistic::Count => {
            let n = Formula::symbol("n");
            let width =
                Function::Sqrt.of(Formula::product([Formula::exact(2), Formula::Pi, quotient(&h[2], &h[2], 0, &r)]));
            let peak = [
                Formula::exact(period),
                Function::Exp.of(h[0].formula(&r)),
                r.clone().pow(Formula::product([Formula::exact(-1), n])),
            ];
            let peak = over(Formula::product(peak), width);
            (Formula::product([peak.clone(), total(0)]), peak)
        }
        Statistic::Mean => (over(total(1), total(0)), Formula::exact(1)),
        Statistic::Variance => {
            let square = Formula::product([Formula::exact(-1), over(total(1), total(0)).pow(Formula::exact(2))]);
            (Formula::sum([over(total(2), total(0)), square]), Formula::exact(1))
        }
    };
    // Each correction gains a factor of the order of (D³H)² / (D²H)³.
    let mut order = times(
        &times(&far.largest(&amplitudes[amplitudes.len() - 1]).0, &far.largest(&h[3]).0, 2 * count as i64),
        &far.largest(&h[2]).0,
        -3 * count as i64,
    );
    if statistic != Statistic::Count {
        order = times(&order, &far.largest(&amplitudes[0]).0, -1);
    }
    // That may be negative through an odd power of a logarithm.
    let sign = Formula::exact(if far.value(&Polynomial::from_iter([(order.clone(), 1.into())])).is_sign_negative() {
        -1
    } else {
        1
    });
    let error = Formula::product([sign, front, monomial(&order, &r)]);
    let equation = Formula::sum([h[1].formula(&r), Formula::product([Formula::exact(-1), Formula::symbol("n")])]);
    let saddle = Some(Saddle { equation, below: below.cloned(), solution: lambert(&h[1]) });
    let class = Class { formula, error: Some(error), complete: false, terms: None, saddle, is_void: false };
    Ok(by_residue(class))
}
