//! A closed form for a series, built from the bottom of its system up.
//!
//! An unknown that is rational or quadratic is recognised from its terms. One that is affine or quadratic in itself,
//! or of the form a·e^(by), is solved for.

use crate::algebraic::{self, minimal_polynomial};
use crate::confirm::Original;
use crate::table;
use crate::tidy::tidy;
use luo_notation::{Formula, Function};
use luo_numbers::{Budget, Stop};
use luo_polynomials::{Polynomial, factored};
use luo_system::{Id, Node, Number, System};
use malachite::Rational;
use std::collections::{BTreeSet, HashMap};

/// Terms used to guess a formula, and to guess a minimal polynomial.
const TERMS: usize = 130;
const MORE_TERMS: usize = 400;
const MAX_DEGREE: usize = 16;
/// Past this, a minimal polynomial would take too many terms to guess.
const MAX_HORIZON: usize = 200;

/// A formula of more characters than this helps nobody.
const MAX_LENGTH: usize = 1500;

#[derive(Clone, Debug)]
pub enum Solution {
    /// A function of `z`, and how many of its coefficients were compared with those of the equations.
    Formula(Formula, usize),
    /// A polynomial in `z` and `y` that the series makes 0, to this many coefficients; and the series' first terms.
    Polynomial(Formula, usize, Formula),
    None,
}

pub(crate) struct FormFinder<'a> {
    system: System,
    known: HashMap<Id, Option<Formula>>,
    /// The c met so far in (1 − cz), in e^(cz), and in sin cz.
    pub(crate) scales: [BTreeSet<Rational>; 3],
    pub(crate) budget: &'a Budget,
}

pub(crate) fn first_terms(
    system: &System,
    id: Id,
    count: usize,
    budget: &Budget,
) -> Result<Option<Vec<Rational>>, Stop> {
    let mut table = table(system.clone(), id);
    table.is_rational().then(|| Ok(table.coefficients(&[0], &Vec::from_iter(0..count), budget)?.remove(0))).transpose()
}

pub fn solve(system: &System, root: Id, budget: &Budget) -> Result<Solution, Stop> {
    let horizon = system.horizon(&[root]);
    let subject = Original { system, root, horizon, budget };
    let checked = (2 * TERMS).max(4 * horizon);
    let integrated = system.integrated(&[root]).unwrap_or_else(|| system.clone());
    let mut solver = FormFinder { system: integrated, known: HashMap::new(), scales: Default::default(), budget };
    if let Some(formula) = solver.closed(root)?.map(tidy).filter(|formula| formula.text(15).len() <= MAX_LENGTH)
        && subject.equals(&formula, checked)?
    {
        return Ok(Solution::Formula(formula, checked));
    }
    if horizon > MAX_HORIZON {
        return Ok(Solution::None);
    }
    let count = MORE_TERMS.max(4 * horizon);
    let Some(terms) = first_terms(system, root, count, budget)? else { return Ok(Solution::None) };
    let holds = |polynomial: &[Polynomial]| subject.is_root_of(polynomial, count);
    let Some(polynomial) = minimal_polynomial(&terms, 1..=MAX_DEGREE, holds, budget)? else {
        return Ok(Solution::None);
    };
    if let Some((formula, _)) = algebraic::formula(&polynomial, &terms) {
        return Ok(if subject.equals(&formula, count)? { Solution::Formula(formula, count) } else { Solution::None });
    }
    let power = |variable: &str, k: usize| Formula::symbol(variable).pow(Formula::exact(k));
    let term = |(k, (number, rest)): (usize, (malachite::Integer, Formula))| {
        Formula::product([Formula::exact(number), rest, power("y", k)])
    };
    let start = terms
        .iter()
        .enumerate()
        .filter(|(_, c)| **c != 0)
        .take(4)
        .map(|(k, c)| Formula::product([Formula::exact(c.clone()), power("z", k)]));
    Ok(Solution::Polynomial(
        Formula::sum(polynomial.iter().map(|p| factored(p)).enumerate().rev().map(term)),
        count,
        Formula::sum(start),
    ))
}

pub(crate) fn one_minus(a: Formula) -> Formula {
    let terms = if let Formula::Sum(terms) = a { terms } else { vec![a] };
    Formula::sum(
        [Formula::exact(1)]
            .into_iter()
            .chain(terms.into_iter().map(|term| Formula::product([Formula::exact(-1), term]))),
    )
}

pub(crate) fn over(a: Formula, b: Formula) -> Formula {
    Formula::product([a, b.pow(Formula::exact(-1))])
}

pub(crate) fn big_l(a: Formula) -> Formula {
    Function::Log.of(over(Formula::exact(1), one_minus(a)))
}

impl FormFinder<'_> {
    fn closed(&mut self, id: Id) -> Result<Option<Formula>, Stop> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        self.budget.check()?;
        self.known.insert(id, None);
        let found = match self.system[id] {
            Node::Unknown(_)
            | Node::Unpoint { .. }
            | Node::Point { .. }
            | Node::Window(..)
            | Node::Divide(..)
            | Node::Section(..) => self.recognised(id)?,
            _ => self.composed(id)?,
        };
        // What failed only because an unknown above was still open may succeed later.
        match &found {
            None if self.system.unknown(id).is_none() => self.known.remove(&id),
            _ => self.known.insert(id, found.clone()),
        };
        Ok(found)
    }

    fn composed(&mut self, id: Id) -> Result<Option<Formula>, Stop> {
        let node = self.system[id].clone();
        let Some(parts) = node
            .children()
            .into_iter()
            .map(|child| self.closed(child))
            .collect::<Result<Option<Vec<Formula>>, Stop>>()?
        else {
            return Ok(None);
        };
        let first = || parts[0].clone();
        Ok(Some(match node {
            Node::Z(degree) => Formula::symbol("z").pow(Formula::exact(degree)),
            Node::Weight(weight) => Formula::Exact(weight),
            Node::Number(Number::Pi) => Formula::Pi,
            Node::Sum(terms) => Formula::sum(
                terms.into_iter().zip(parts).map(|((c, _), part)| Formula::product([Formula::Exact(c), part])),
            ),
            Node::Product(factors) => {
                Formula::product(factors.into_iter().zip(parts).map(|((_, e), part)| part.pow(Formula::exact(e))))
            }
            Node::Inverse(_) => over(Formula::exact(1), one_minus(first())),
            Node::Exp(of) => {
                let linear = self.system.terms(of).into_iter().filter(|(_, term)| self.system[*term] == Node::Z(1));
                self.scales[1].extend(linear.map(|(c, _)| c));
                Function::Exp.of(first())
            }
            Node::Log(_) => big_l(first()),
            Node::Quotient { .. } => over(first(), parts[1].clone()),
            Node::Substitute(_, k) => first().substitute("z", &Formula::symbol("z").pow(Formula::exact(k))),
            _ => return Ok(None),
        }))
    }

    pub(crate) fn algebraic(&mut self, terms: &[Rational]) -> Result<Option<Formula>, Stop> {
        let found = minimal_polynomial(terms, 1..=2, |_| Ok(true), self.budget)?
            .and_then(|polynomial| algebraic::formula(&polynomial, terms));
        Ok(found.map(|(formula, scales)| {
            self.scales[0].extend(scales);
            formula
        }))
    }

    fn recognised(&mut self, id: Id) -> Result<Option<Formula>, Stop> {
        let terms = first_terms(&self.system, id, TERMS, self.budget)?;
        if let Some(formula) = terms.as_ref().map(|terms| self.algebraic(terms)).transpose()?.flatten() {
            return Ok(Some(formula));
        }
        let below = self.system.reachable(&self.system.inputs(id));
        let is_differential = below.iter().chain([&id]).any(|&node| matches!(self.system[node], Node::Unpoint { .. }));
        if self.system.unknown(id).is_some() {
            let found = if below.contains(&id) { self.implicit(id)? } else { self.closed(self.system.inputs(id)[0])? };
            if found.is_some() {
                return Ok(found);
            }
        }
        if let Node::Point { of, offset: 0, .. } = self.system[id]
            && let Some(derivative) = self.closed(of)?.and_then(|inner| inner.derivative("z"))
        {
            return Ok(Some(Formula::product([Formula::symbol("z"), derivative])));
        }
        // The series below bring the scales.
        for other in below
            .into_iter()
            .filter(|&other| is_differential && matches!(self.system[other], Node::Unknown(_) | Node::Exp(_)))
            .collect::<Vec<_>>()
        {
            self.closed(other)?;
        }
        terms.map(|terms| self.transcendental(&terms)).transpose().map(Option::flatten)
    }

    /// The coefficients of a node as a polynomial of degree at most 2 in an unknown.
    fn in_powers_of(&mut self, id: Id, unknown: Id, depth: usize) -> Option<[Id; 3]> {
        let part = |this: &mut Self, id: Id| this.in_powers_of(id, unknown, depth.checked_sub(1)?);
        match self.system[id].clone() {
            _ if id == unknown => Some([Id::ZERO, Id::ONE, Id::ZERO]),
            _ if !self.system.reachable(&[id]).contains(&unknown) => Some([id, Id::ZERO, Id::ZERO]),
            Node::Unknown(_) => part(self, self.system.inputs(id)[0]),
            Node::Sum(terms) => {
                let parts: Vec<_> =
                    terms.into_iter().map(|(c, term)| Some((c, part(self, term)?))).collect::<Option<_>>()?;
                Some([0, 1, 2].map(|k| self.system.linear(parts.iter().map(|(c, part)| (c.clone(), part[k])))))
            }
            Node::Product(factors) => factors
                .into_iter()
                .flat_map(|(factor, e)| std::iter::repeat_n(factor, luo_numbers::index(e)))
                .try_fold([Id::ONE, Id::ZERO, Id::ZERO], |a, factor| {
                    let b = part(self, factor)?;
                    let mut coefficient = |n: usize| {
                        let products: Vec<Id> =
                            (n.saturating_sub(2)..=n.min(2)).map(|i| self.system.product([a[i], b[n - i]])).collect();
                        self.system.sum(products)
                    };
                    (coefficient(3) == Id::ZERO && coefficient(4) == Id::ZERO).then(|| [0, 1, 2].map(coefficient))
                }),
            _ => None,
        }
    }

    fn implicit(&mut self, id: Id) -> Result<Option<Formula>, Stop> {
        let definition = self.system.inputs(id)[0];
        let number = |value: i64| Formula::exact(value);
        if let Some(parts) = self.in_powers_of(definition, id, 40) {
            let [Some(c), Some(b), Some(a)] = [self.closed(parts[0])?, self.closed(parts[1])?, self.closed(parts[2])?]
            else {
                return Ok(None);
            };
            if parts[2] == Id::ZERO {
                return Ok(Some(over(c, one_minus(b))));
            }
            let radicand =
                Formula::sum([one_minus(b.clone()).pow(number(2)), Formula::product([number(-4), a.clone(), c])]);
            let above = Formula::sum([one_minus(b), Formula::product([number(-1), Function::Sqrt.of(radicand)])]);
            return Ok(Some(over(above, Formula::product([number(2), a]))));
        }
        // y = a · e^(by + c) is −W(−a b e^c) / b.
        let [(factor, product)] = self.system.terms(definition).try_into().unwrap_or([(0.into(), Id::ZERO)]);
        let (own, others): (Vec<_>, Vec<_>) =
            self.system.factors(product).into_iter().partition(|(f, _)| self.system.reachable(&[*f]).contains(&id));
        let [(mut exponential, power)] = own[..] else { return Ok(None) };
        while self.system.unknown(exponential).is_some() && exponential != id {
            exponential = self.system.inputs(exponential)[0];
        }
        let Node::Exp(exponent) = self.system[exponential] else { return Ok(None) };
        let exponent = self.system.scale(power, exponent);
        let Some([c, b, Id::ZERO]) = self.in_powers_of(exponent, id, 40) else { return Ok(None) };
        let front = self.system.exp(c);
        let argument = self.system.monomial(others.into_iter().chain([(front, 1), (b, 1)]));
        let argument = self.system.scale(-factor, argument);
        let (Some(argument), Some(b)) = (self.closed(argument)?, self.closed(b)?) else { return Ok(None) };
        Ok(Some(over(Formula::product([number(-1), Function::LambertW.of(argument)]), b)))
    }
}
