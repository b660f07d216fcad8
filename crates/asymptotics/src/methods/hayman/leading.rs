//! The leading order in n of a function of the saddle point, such as n/log n for eʳ where r·eʳ = n.
//!
//! Let v be r, or 1/(ρ − r) below a finite radius ρ. If the equation starts with c·vᵖ·e^F, then e^F ∼ n/(c·vᵖ) and
//! F ∼ log n. The first takes the powers of e^F out of the function, and the second is the equation for what is left.

use super::far::Far;
use super::fractions::{divided, over_one_power};
use super::polynomial::{Atom, Polynomial, Powers, exponent_of, front_of, times};
use crate::laplace::Ring;
use luo_notation::{Formula, Function};
use luo_numbers::Real;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most denominators that are cleared, and the deepest logarithm of n.
const MAX_BASES: usize = 12;
const MAX_LOGS: usize = 4;

/// The logarithm of a ratio that shows, far out, that one term outgrows another.
const LEAST_GAP: f64 = 1.0;

pub(super) struct Orders<'a> {
    far: &'a Far,
    /// ρ, and the polynomial ρ − r.
    radius: Option<(Rational, Rc<Polynomial>)>,
}

/// v^power · (log v)^log · exp(exponent).
struct Growth {
    power: Rational,
    log: Rational,
    exponent: Polynomial,
}

fn varying(exponent: &Polynomial) -> Polynomial {
    exponent.0.clone().into_iter().filter(|(powers, _)| !powers.is_empty()).collect()
}

fn is_constant(powers: &Powers) -> bool {
    front_of(powers).is_empty() && varying(&exponent_of(powers)).0.is_empty()
}

impl<'a> Orders<'a> {
    /// `None` for a radius that is no fraction.
    pub(super) fn new(far: &'a Far, below: Option<&Real>) -> Option<Self> {
        let Some(below) = below else { return Some(Self { far, radius: None }) };
        let radius = below.small_fraction(1 << 20)?;
        let gap = Polynomial::constant(radius.clone()).minus(&Polynomial::atom(Atom::R, 1));
        Some(Self { far, radius: Some((radius, Rc::new(gap))) })
    }

    /// The first term of a Laurent polynomial in r alone.
    fn first_in_r(&self, p: &Polynomial) -> Option<(Powers, Rational)> {
        let degree = |powers: &Powers| powers.get(&Atom::R).copied().unwrap_or(0);
        let Some((radius, gap)) = &self.radius else {
            return p.0.clone().into_iter().max_by_key(|term| degree(&term.0));
        };
        let (mut p, mut zeros) = (p.clone(), 0);
        while let Some(quotient) = divided(&p, gap) {
            (p, zeros) = (quotient, zeros + 1);
        }
        let value = p.0.iter().map(|(powers, c)| c * radius.pow(degree(powers))).sum();
        Some((times(&Powers::new(), &[(Atom::Base(gap.clone()), zeros)].into(), 1), value))
    }

    /// A term that the atom is equivalent to.
    fn first_of_atom(&self, atom: &Atom) -> Option<(Powers, Rational)> {
        match atom {
            Atom::Exp(_) => Some(([(atom.clone(), 1)].into(), 1.into())),
            Atom::Base(a) => self.first(a),
            Atom::Log(a) => {
                let ((powers, _), (_, gap)) = (self.first(a)?, self.radius.as_ref()?);
                let zeros = powers.get(&Atom::Base(gap.clone())).filter(|_| powers.len() == 1)?;
                Some(([(Atom::Log(gap.clone()), 1)].into(), (*zeros).into()))
            }
            Atom::R | Atom::Turn => None,
        }
    }

    /// A term in v, log v and exponentials that the function is equivalent to.
    fn first(&self, p: &Polynomial) -> Option<(Powers, Rational)> {
        let mut p = p.clone();
        for round in 0.. {
            let is_uneven = |atom: &&Atom| {
                p.0.keys().any(|powers| powers.get(atom) != p.0.keys().next().and_then(|first| first.get(atom)))
            };
            let Some(Atom::Base(base)) =
                p.0.keys().flatten().map(|(atom, _)| atom).filter(|atom| matches!(atom, Atom::Base(_))).find(is_uneven)
            else {
                break;
            };
            p = Some(over_one_power(&p, base)).filter(|_| round < MAX_BASES)?;
        }
        let mut groups = BTreeMap::<Powers, Polynomial>::new();
        for (mut powers, c) in p.0 {
            let in_r = Powers::from_iter(powers.remove_entry(&Atom::R));
            groups.entry(powers).or_default().0.insert(in_r, c);
        }
        let mut terms = Vec::new();
        for (atoms, in_r) in &groups {
            let (mut powers, mut c) = self.first_in_r(in_r)?;
            for (atom, &power) in atoms {
                let (own, d) = self.first_of_atom(atom)?;
                (powers, c) = (times(&powers, &own, power), c * d.pow(power));
            }
            terms.push((powers, c));
        }
        let top = terms.swap_remove((0..terms.len()).max_by(|&a, &b| self.far.compare(&terms[a].0, &terms[b].0))?);
        terms.iter().all(|(other, _)| self.outgrows(&top.0, other)).then_some(top)
    }

    fn outgrows(&self, a: &Powers, b: &Powers) -> bool {
        let ratio = times(a, b, -1);
        !is_constant(&ratio) && self.far.log_modulus(&ratio).to_f64() > LEAST_GAP
    }

    /// Whether a function is known to be O(error).
    pub(super) fn swallows(&self, error: &Powers, function: &Polynomial) -> bool {
        let sizes = self.first(&Polynomial::term(error.clone(), 1)).zip(self.first(function));
        sizes.is_some_and(|((error, _), (own, _))| is_constant(&times(&error, &own, -1)) || self.outgrows(&error, &own))
    }

    /// The first term, with its sign in its coefficient: log(ρ − r) is −log v.
    fn growth(&self, (powers, c): (Powers, Rational)) -> (Growth, Rational) {
        let of = |atom: Atom| powers.get(&atom).copied().unwrap_or(0);
        let (power, log) = match &self.radius {
            None => (of(Atom::R), 0),
            Some((_, gap)) => (-of(Atom::Base(gap.clone())), of(Atom::Log(gap.clone()))),
        };
        (
            Growth { power: power.into(), log: log.into(), exponent: exponent_of(&powers) },
            if log % 2 == 0 { c } else { -c },
        )
    }

    /// What a function is equivalent to at the root of `slope` = n, if it outgrows its error and is a product of
    /// powers of n and of its logarithms.
    pub(super) fn in_n(&self, function: &Polynomial, error: &Powers, slope: &Polynomial) -> Option<Formula> {
        let (first, error) = (self.first(function)?, self.first(&Polynomial::term(error.clone(), 1))?);
        let (mut rest, c) = self.outgrows(&first.0, &error.0).then(|| self.growth(first))?;
        let (mut equation, mut size) = (slope.clone(), Formula::symbol("n"));
        let (mut numbers, mut factors) = (vec![(c, Rational::from(1))], Vec::new());
        for _ in 0..MAX_LOGS {
            let (top, c) = Some(self.growth(self.first(&equation)?)).filter(|(_, c)| *c > 0)?;
            equation = varying(&top.exponent);
            let key = self.far.largest(&equation);
            let k = match equation.0.get(&key) {
                Some(rate) => rest.exponent.0.get(&key).cloned().unwrap_or_default() / rate,
                None if top.power != 0 => &rest.power / &top.power,
                None if top.log != 0 && rest.power == 0 => &rest.log / &top.log,
                None => return None,
            };
            rest = Growth {
                power: rest.power - &k * &top.power,
                log: rest.log - &k * &top.log,
                exponent: rest.exponent.minus(&top.exponent.scale(&k)),
            };
            numbers.push((c, -&k));
            factors.push(power(size.clone(), k));
            size = Function::Log.of(size);
            if equation.0.is_empty() {
                // Here log v ∼ (log size)/p.
                numbers.extend((rest.log != 0).then(|| (top.power, -&rest.log)));
                factors.push(power(size, rest.log));
                let constant = rest.exponent.0.remove(&Powers::new()).map(|c| Function::Exp.of(Formula::Exact(c)));
                let numbers = numbers.into_iter().map(|(base, exponent)| match i64::try_from(&exponent) {
                    Ok(whole) => Formula::Exact(base.pow(whole)),
                    Err(_) => power(Formula::Exact(base), exponent),
                });
                return rest.exponent.0.is_empty().then(|| Formula::product(numbers.chain(constant).chain(factors)));
            }
        }
        None
    }
}

fn power(base: Formula, exponent: Rational) -> Formula {
    base.pow(Formula::Exact(exponent))
}
