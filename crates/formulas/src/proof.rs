//! Proves that a recurrence which was guessed for a series follows from its system.
//!
//! Each node is written as a polynomial in a few letters, with rational functions for coefficients. A letter is an
//! algebraic series, or an exponential, a logarithm or an integral with its derivative. Where a node is guessed from its
//! terms, the guess is put into the node's equation, which has only one solution that starts so. The recurrence is then
//! a differential equation, and an identity between such polynomials.

use crate::algebraic::minimal_polynomial;
use crate::guess::polynomial_relation;
use luo_numbers::{Budget, Stop};
use luo_polynomials::{Combination, Fraction, Letters, past_whole_roots};
use luo_series::{Recurrence, Scaling, Table};
use luo_system::{Id, Node, System};
use malachite::{Integer, Rational};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

const TERMS: usize = 140;
const MAX_NODES: usize = 600;
const MAX_BASIS: usize = 10;
const MAX_ALGEBRAIC_DEGREE: usize = 7;
const MAX_DEGREE: u64 = 60;

/// The power of each letter.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Powers(BTreeMap<usize, usize>);

impl Letters for Powers {
    fn times(&self, other: &Self) -> (Rational, Self) {
        let mut powers = self.0.clone();
        other.0.iter().for_each(|(letter, power)| *powers.entry(*letter).or_default() += power);
        (1.into(), Self(powers))
    }
}

type Element = Combination<Powers>;

fn power(letter: usize, exponent: usize) -> Element {
    Element::term(Powers((exponent > 0).then_some((letter, exponent)).into_iter().collect()), Fraction::constant(1))
}

struct Letter {
    terms: Vec<Rational>,
    /// z d/dz of it, once that is known.
    pointed: Option<Element>,
    /// A power of it, and what that is equal to.
    relation: Option<(usize, Element)>,
}

struct Prover<'a> {
    system: &'a System,
    nodes: Vec<Id>,
    table: Table,
    letters: Vec<Letter>,
    values: HashMap<Id, Element>,
    budget: &'a Budget,
}

/// That of the differential equation which defines a node.
fn order(node: &Node) -> usize {
    match node {
        Node::Exp(_) | Node::Log(_) | Node::Unpoint { .. } => 1,
        Node::Divide(_, by) => by.len() - 1,
        _ => 0,
    }
}

fn pointed_terms(terms: &[Rational]) -> Vec<Rational> {
    terms.iter().zip(0u64..).map(|(c, n)| c * Rational::from(n)).collect()
}

impl Prover<'_> {
    fn terms(&mut self, id: Id) -> Option<Vec<Rational>> {
        self.table
            .coefficients(&[self.nodes.binary_search(&id).ok()?], &Vec::from_iter(0..TERMS), self.budget)
            .ok()?
            .pop()
    }

    /// The terms of a node at some of its first degrees.
    fn polynomial(&mut self, id: Id, length: u64, is_kept: impl Fn(u64) -> bool) -> Option<Element> {
        let terms = self.terms(id).filter(|_| length <= MAX_DEGREE)?;
        let monomials = (0..length).filter(|&n| is_kept(n)).map(|n| Fraction::monomial(&terms[n as usize], n as usize));
        Some(monomials.fold(Fraction::constant(0), |sum, monomial| sum.plus(&monomial)).into())
    }

    fn times(&self, a: &Element, b: &Element) -> Option<Element> {
        let mut product = Some(a.times(b)).filter(|_| self.budget.check().is_ok())?;
        for (letter, (degree, equal)) in
            self.letters.iter().enumerate().filter_map(|(letter, own)| Some((letter, own.relation.as_ref()?)))
        {
            while let (high, low) = product.clone().partition(|powers| powers.0.get(&letter) >= Some(degree))
                && !high.is_zero()
            {
                let lowered = |(powers, c): (&Powers, &Fraction)| {
                    let each =
                        powers.0.iter().map(|(&own, &power)| (own, if own == letter { power - degree } else { power }));
                    (Powers(each.filter(|(_, power)| *power > 0).collect()), c.clone())
                };
                product = Some(low.plus(&high.terms().map(lowered).collect::<Element>().times(equal)))
                    .filter(Element::is_small)?;
            }
        }
        Some(product).filter(Element::is_small)
    }

    /// z d/dz.
    fn pointed(&self, element: &Element) -> Option<Element> {
        let z = Fraction::monomial(&1.into(), 1);
        let mut sum: Element = element.terms().map(|(powers, c)| (powers.clone(), c.derivative().times(&z))).collect();
        for (powers, c) in element.terms() {
            for (&letter, &exponent) in &powers.0 {
                let others = Element::term(
                    Powers(powers.0.iter().filter(|(own, _)| **own != letter).map(|(a, b)| (*a, *b)).collect()),
                    c.clone(),
                );
                let lowered = others.times(&power(letter, exponent - 1)).scaled(&Fraction::constant(exponent));
                sum = sum.plus(&self.times(&lowered, self.letters.get(letter)?.pointed.as_ref()?)?);
            }
        }
        Some(sum)
    }

    /// A polynomial in z d/dz, applied.
    fn applied(&self, polynomial: &[Integer], element: &Element) -> Option<Element> {
        polynomial.iter().try_rfold(Element::default(), |sum, c| {
            Some(self.pointed(&sum)?.plus(&element.scaled(&Fraction::constant(c))))
        })
    }

    /// An element that starts with these terms, among the monomials met so far.
    fn guessed(&self, terms: &[Rational]) -> Option<Element> {
        let algebraic =
            self.letters.iter().enumerate().flat_map(|(letter, own)| {
                (0..own.relation.as_ref().map_or(0, |own| own.0)).map(move |k| power(letter, k))
            });
        let met: Vec<Element> = algebraic.chain([Element::constant(1)]).collect();
        let monomials = |elements: &mut dyn Iterator<Item = &Element>| {
            BTreeSet::from_iter(elements.flat_map(|element| element.terms().map(|(powers, _)| powers.clone())))
        };
        let (few, all) = (monomials(&mut met.iter()), monomials(&mut met.iter().chain(self.values.values())));
        let series: Vec<&[Rational]> = self.letters.iter().map(|letter| &letter.terms[..]).chain([terms]).collect();
        let attempt = |basis: &BTreeSet<Powers>| {
            let factors = |powers: &Powers| {
                powers.0.iter().flat_map(|(&letter, &power)| std::iter::repeat_n(letter, power)).collect()
            };
            let monomials: Vec<Vec<usize>> = basis.iter().map(factors).chain([vec![self.letters.len()]]).collect();
            let mut found = polynomial_relation(&series, &monomials, usize::MAX, self.budget).ok()??;
            let below = Fraction::from(found.pop()?).negated().recip()?;
            Some(
                basis
                    .iter()
                    .cloned()
                    .zip(found)
                    .map(|(powers, above)| (powers, Fraction::from(above).times(&below)))
                    .collect(),
            )
        };
        attempt(&few).or_else(|| (few.len() < all.len() && all.len() <= MAX_BASIS).then(|| attempt(&all))?)
    }

    fn letter(&mut self, terms: Vec<Rational>) -> usize {
        self.letters.push(Letter { terms, pointed: None, relation: None });
        self.letters.len() - 1
    }

    /// A new letter, if the terms show a polynomial equation. It is the root of that which starts so.
    fn algebraic(&mut self, terms: &[Rational]) -> Option<Element> {
        let mut polynomial = minimal_polynomial(terms, 2..=MAX_ALGEBRAIC_DEGREE, |_| Ok(true), self.budget).ok()??;
        let (letter, leading) = (self.letter(terms.to_vec()), Fraction::from(polynomial.pop()?).negated().recip()?);
        let lower = polynomial
            .iter()
            .enumerate()
            .map(|(k, c)| power(letter, k).scaled(&Fraction::from(c.clone()).times(&leading)));
        let (degree, equal) = (polynomial.len(), lower.fold(Element::default(), |sum, term| sum.plus(&term)));
        self.letters[letter].relation = Some((degree, equal.clone()));
        self.letters[letter].pointed = Some(self.guessed(&pointed_terms(terms))?);
        // The derivative of its equation has only that solution.
        let is_right = self.pointed(&power(letter, degree))? == self.pointed(&equal)?;
        if !is_right {
            self.letters[letter].pointed = None;
        }
        is_right.then(|| power(letter, 1))
    }

    /// The value of a node that is a polynomial in its inputs, or nearly.
    fn value(&mut self, id: Id, depth: usize) -> Option<Element> {
        if let Some(known) = self.values.get(&id) {
            return Some(known.clone());
        }
        let system = self.system;
        let inputs = system
            .inputs(id)
            .into_iter()
            .map(|input| self.value(input, depth.checked_sub(1)?))
            .collect::<Option<Vec<_>>>()?;
        let value = match &system[id] {
            Node::Z(degree @ ..=MAX_DEGREE) => Fraction::monomial(&1.into(), luo_numbers::index(*degree)).into(),
            Node::Weight(weight) => Element::constant(weight.clone()),
            Node::Unknown(_) => inputs[0].clone(),
            Node::Sum(terms) => terms
                .iter()
                .zip(&inputs)
                .fold(Element::default(), |sum, ((c, _), term)| sum.plus(&term.scaled(&Fraction::constant(c.clone())))),
            Node::Product(factors) => {
                let mut each = factors
                    .iter()
                    .zip(&inputs)
                    .flat_map(|((_, power), factor)| std::iter::repeat_n(factor, *power.min(&1000) as usize));
                each.try_fold(Element::constant(1), |product, factor| self.times(&product, factor))
                    .filter(|_| factors.iter().all(|own| own.1 < 1000))?
            }
            Node::Point { offset, variable: None, .. } => {
                self.applied(&[-Integer::from(*offset), 1.into()], &inputs[0])?
            }
            Node::Window(of, degrees) if degrees.is_finite() => {
                self.polynomial(*of, degrees.threshold(), |n| degrees.contains(n))?
            }
            Node::Window(of, degrees) if degrees.eventually() == [true; 2] => {
                inputs[0].minus(&self.polynomial(*of, degrees.threshold(), |n| !degrees.contains(n))?)
            }
            Node::Substitute(of, k @ ..=MAX_DEGREE)
                if !system.reachable(&[*of]).iter().any(|&below| matches!(system[below], Node::Weight(_))) =>
            {
                inputs[0].as_fraction()?.of(&Fraction::monomial(&1.into(), luo_numbers::index(*k))).into()
            }
            Node::Quotient { .. } => inputs[0].scaled(&inputs[1].as_fraction()?.recip()?),
            Node::Inverse(_) => Element::constant(1).minus(&inputs[0]).as_fraction()?.recip()?.into(),
            _ => return None,
        };
        self.values.insert(id, value.clone());
        Some(value)
    }

    /// A node's equation as (I, c, d), where c · I(z d/dz) takes it to d.
    fn equation(&mut self, id: Id) -> Option<(Vec<Integer>, Element, Element)> {
        let (system, one, theta) = (self.system, Element::constant(1), vec![0.into(), 1.into()]);
        let of = system.inputs(id)[0];
        let inner = self.value(of, MAX_NODES)?;
        Some(match &system[id] {
            Node::Unknown(_) => (vec![1.into()], one, inner),
            Node::Inverse(_) => (vec![1.into()], one.minus(&inner), one),
            Node::Exp(_) => (theta, one, self.times(&self.values[&id], &self.pointed(&inner)?)?),
            Node::Log(_) => (theta, one.minus(&inner), self.pointed(&inner)?),
            Node::Unpoint { offset, variable: None, .. } => {
                (vec![-Integer::from(*offset), 1.into()], one, inner.minus(&self.polynomial(of, offset + 1, |_| true)?))
            }
            Node::Divide(_, by) => {
                let dropped =
                    self.polynomial(of, past_whole_roots(by), |n| luo_polynomials::value(by, &n.into()) == 0)?;
                (by.clone(), one, inner.minus(&dropped))
            }
            _ => return None,
        })
    }

    /// Gives the letters of a node their derivatives, from its equation.
    fn define(&mut self, id: Id, first: usize) -> Option<()> {
        // The highest derivative may stand on the right too, where a spare letter holds its place.
        let (last, spare, values) = (first + order(&self.system[id]) - 1, usize::MAX, self.values.clone());
        (first..last).for_each(|letter| self.letters[letter].pointed = Some(power(letter + 1, 1)));
        self.letters[last].pointed = Some(power(spare, 1));
        let equation = self.equation(id);
        (self.letters[last].pointed, self.values) = (None, values);
        let (polynomial, factor, mut right) = equation?;
        if let Some(factor) = factor.as_fraction() {
            right = right.scaled(&factor.recip()?);
        } else {
            let of = self.system.inputs(id)[0];
            let terms = self.terms(of)?;
            let mut inverse = vec![Rational::from(1)];
            (1..TERMS).for_each(|n| inverse.push((1..=n).map(|k| &terms[k] * &inverse[n - k]).sum()));
            let inverse =
                self.guessed(&inverse).filter(|inverse| self.times(inverse, &factor) == Some(Element::constant(1)))?;
            right = self.times(&right, &inverse)?;
        }
        let (leading, lower) = polynomial.split_last()?;
        for (k, c) in lower.iter().enumerate() {
            right = right.minus(&power(first + k, 1).scaled(&Fraction::constant(c)));
        }
        let (own, right) = right.partition(|powers| powers.0.contains_key(&spare));
        let slope = own.coefficient(&Powers([(spare, 1)].into())).cloned().unwrap_or(Fraction::constant(0));
        (own == power(spare, 1).scaled(&slope)).then_some(())?;
        self.letters[last].pointed = Some(right.scaled(&Fraction::constant(leading).minus(&slope).recip()?));
        Some(())
    }

    fn component(&mut self, members: &[Id]) -> Option<()> {
        let system = self.system;
        if !system.is_recursive(members) && self.value(members[0], 1).is_some() {
            return Some(());
        }
        let (mut guessed, mut defined) = (Vec::new(), Vec::new());
        for &id in members {
            let order = order(&system[id]);
            if order == 0 && !matches!(system[id], Node::Unknown(_) | Node::Inverse(_)) {
                continue;
            }
            let mut terms = self.terms(id)?;
            let may_be_algebraic = matches!(system[id], Node::Unknown(_) | Node::Exp(_));
            if let Some(found) = self.guessed(&terms).or_else(|| may_be_algebraic.then(|| self.algebraic(&terms))?) {
                self.values.insert(id, found);
                guessed.push(id);
            } else if order > 0 {
                defined.push((id, self.letters.len()));
                self.values.insert(id, power(self.letters.len(), 1));
                for _ in 0..order {
                    let next = pointed_terms(&terms);
                    self.letter(std::mem::replace(&mut terms, next));
                }
            }
        }
        // A derivative may be needed for another, so those that fail are tried again.
        while !defined.is_empty() {
            let before = defined.len();
            defined.retain(|&(id, first)| self.define(id, first).is_none());
            (defined.len() < before).then_some(())?;
        }
        for id in guessed {
            let (polynomial, factor, right) = self.equation(id)?;
            (self.times(&factor, &self.applied(&polynomial, &self.values[&id])?)? == right).then_some(())?;
        }
        members.iter().try_for_each(|&id| self.value(id, members.len()).map(drop))
    }

    /// Σ pₖ(z d/dz) zᵏ f must be a polynomial that ends before the recurrence starts.
    fn proves(&mut self, root: Id, recurrence: &Recurrence) -> Option<bool> {
        self.system.components(&[root]).iter().try_for_each(|members| self.component(members))?;
        let mut sum = Element::default();
        for (k, polynomial) in recurrence.polynomials.iter().enumerate() {
            sum = sum.plus(&self.applied(polynomial, &self.values[&root].scaled(&Fraction::monomial(&1.into(), k)))?);
        }
        Some(sum.as_fraction()?.as_polynomial()?.len() <= recurrence.start)
    }
}

/// Whether the plain coefficients of a series provably satisfy a recurrence from its start on.
pub fn proves(system: &Arc<System>, root: Id, recurrence: &Recurrence, budget: &Budget) -> Result<bool, Stop> {
    let nodes = system.reachable(&[root]);
    let table = Table::new(system.clone(), nodes.clone(), Scaling::Plain);
    let is_within_reach = nodes.len() <= MAX_NODES
        && nodes
            .iter()
            .all(|&id| !matches!(system[id], Node::Number(_) | Node::Polya(..) | Node::Diagonal(..) | Node::Marker));
    let mut prover = Prover { system, nodes, table, letters: Vec::new(), values: HashMap::new(), budget };
    let is_proved = is_within_reach && prover.proves(root, recurrence) == Some(true);
    budget.check().map(|()| is_proved)
}
