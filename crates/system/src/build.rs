//! Constructors. Each returns its node in a normal form, so that equal expressions tend to share one id.

use crate::{Id, IntSet, Node, Number, PolyaWeights, System, Variable};
use luo_polynomials::{Fraction, divided, rational_roots, value};
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Rational};
use std::collections::BTreeMap;

/// A power of a number that would have more bits than this stays a power.
const FOLDED_BITS: u64 = 1 << 22;

/// A power of a product whose exponents would pass this is not multiplied out.
const FOLDED_EXPONENT: u64 = 1 << 40;

fn folds(number: &Rational, exponent: u64) -> bool {
    (number.significant_bits().saturating_sub(2)).saturating_mul(exponent) <= FOLDED_BITS
}

impl System {
    pub fn constant(&mut self, value: impl Into<Rational>) -> Id {
        self.scale(value, Id::ONE)
    }

    pub fn z(&mut self, exponent: u64) -> Id {
        if exponent == 0 { Id::ONE } else { self.intern(Node::Z(exponent)) }
    }

    pub fn weight(&mut self, weight: Rational) -> Id {
        if weight == 1 { Id::ONE } else { self.intern(Node::Weight(weight)) }
    }

    /// The terms of a node, read as a linear combination.
    pub fn terms(&self, id: Id) -> Vec<(Rational, Id)> {
        match &self[id] {
            Node::Sum(terms) => terms.clone(),
            _ => vec![(1.into(), id)],
        }
    }

    /// The factors of a node, read as a product.
    pub fn factors(&self, id: Id) -> Vec<(Id, u64)> {
        match &self[id] {
            Node::Product(factors) => factors.clone(),
            _ => vec![(id, 1)],
        }
    }

    pub fn linear(&mut self, terms: impl IntoIterator<Item = (Rational, Id)>) -> Id {
        let mut merged = BTreeMap::<Id, Rational>::new();
        for (outer, id) in terms {
            for (inner, term) in self.terms(id) {
                *merged.entry(term).or_default() += &outer * inner;
            }
        }
        let terms: Vec<_> = merged.into_iter().filter(|(_, c)| *c != 0).map(|(id, c)| (c, id)).collect();
        match terms.as_slice() {
            [(one, only)] if *one == 1 => *only,
            _ => self.intern(Node::Sum(terms)),
        }
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Id>) -> Id {
        self.linear(terms.into_iter().map(|id| (1.into(), id)))
    }

    pub fn difference(&mut self, left: Id, right: Id) -> Id {
        self.linear([(1.into(), left), ((-1).into(), right)])
    }

    pub fn scale(&mut self, factor: impl Into<Rational>, id: Id) -> Id {
        self.linear([(factor.into(), id)])
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = Id>) -> Id {
        self.monomial(factors.into_iter().map(|id| (id, 1)))
    }

    pub fn power(&mut self, base: Id, exponent: u64) -> Id {
        self.monomial([(base, exponent)])
    }

    pub fn monomial(&mut self, factors: impl IntoIterator<Item = (Id, u64)>) -> Id {
        let mut pending: Vec<(Id, u64)> = factors.into_iter().collect();
        let (mut constant, mut weight, mut degree) = (Rational::from(1), Rational::from(1), 0u64);
        let (mut merged, mut quarter_turns, mut cost) = (BTreeMap::<Id, u64>::new(), 0, Rational::from(0));
        while let Some((id, exponent)) = pending.pop() {
            match &self[id] {
                _ if exponent == 0 => {}
                Node::Sum(terms) if terms.is_empty() => return Id::ZERO,
                Node::Sum(terms) if terms.len() == 1 && folds(&terms[0].0, exponent) => {
                    constant *= (&terms[0].0).pow(exponent);
                    pending.push((terms[0].1, exponent));
                }
                Node::Product(inner) if inner.iter().all(|&(_, e)| e.saturating_mul(exponent) <= FOLDED_EXPONENT) => {
                    pending.extend(inner.iter().map(|&(id, e)| (id, e * exponent)));
                }
                Node::Z(k) => degree = degree.saturating_add(k.saturating_mul(exponent)),
                Node::Weight(w) if folds(w, exponent) => weight *= w.pow(exponent),
                Node::Number(Number::I) => quarter_turns += exponent % 4,
                Node::Dilate { of: Id::ONE, constant, .. } => cost += constant * Rational::from(exponent),
                _ => *merged.entry(id).or_default() += exponent,
            }
        }
        constant *= Rational::from(if quarter_turns % 4 < 2 { 1 } else { -1 });
        let unit = if quarter_turns % 2 == 1 { self.intern(Node::Number(Number::I)) } else { Id::ONE };
        let q = if cost == 0 {
            Id::ONE
        } else {
            self.intern(Node::Dilate { of: Id::ONE, constant: cost, slope: 0.into() })
        };
        let simple = [unit, q, self.weight(weight), self.z(degree)].into_iter().filter(|&id| id != Id::ONE);
        let factors: Vec<(Id, u64)> = simple.map(|id| (id, 1)).chain(merged).collect();
        let product = match factors.as_slice() {
            [(only, 1)] => *only,
            _ => self.intern(Node::Product(factors)),
        };
        self.scale(constant, product)
    }

    /// 1 / (1 − a).
    pub fn inverse(&mut self, of: Id) -> Id {
        if of == Id::ZERO { Id::ONE } else { self.intern(Node::Inverse(of)) }
    }

    pub fn exp(&mut self, of: Id) -> Id {
        match self[of] {
            _ if of == Id::ZERO => Id::ONE,
            Node::Log(inner) => self.inverse(inner),
            _ => self.intern(Node::Exp(of)),
        }
    }

    /// log 1 / (1 − a).
    pub fn log(&mut self, of: Id) -> Id {
        // The logarithm of an inverse or of an exponential would seem singular where only its spelling is.
        if let [(one, Id::ONE), (minus_one, product)] = self.terms(of).as_slice()
            && (*one == 1 && *minus_one == -1)
            && let factors = self.factors(*product)
            && factors.iter().all(|(factor, _)| matches!(self[*factor], Node::Inverse(_) | Node::Exp(_)))
        {
            let logarithm = |(factor, exponent): (Id, u64)| match self[factor] {
                Node::Inverse(inner) => (-Rational::from(exponent), self.log(inner)),
                _ => (-Rational::from(exponent), self.inputs(factor)[0]),
            };
            let terms: Vec<_> = factors.into_iter().map(logarithm).collect();
            return self.linear(terms);
        }
        if of == Id::ZERO { of } else { self.intern(Node::Log(of)) }
    }

    /// The degree of a node that is a power of z times constants, weights and symbols.
    pub fn degree_of_monomial(&self, id: Id) -> Option<u64> {
        let degree = |(factor, _): (Id, u64)| match self[factor] {
            Node::Z(k) => Some(k),
            Node::Weight(_) | Node::Symbol(_) | Node::Fault(_) | Node::Number(_) | Node::Dilate { of: Id::ONE, .. } => {
                Some(0)
            }
            _ => None,
        };
        self.factors(id).into_iter().map(degree).sum()
    }

    /// Applies an operator that multiplies the coefficient of degree n by `multiplier(n)`: at once on monomials.
    fn diagonal(&mut self, of: Id, multiplier: impl Fn(u64) -> Rational, node: impl FnOnce(Id) -> Node) -> Id {
        let (mut done, mut rest) = (Vec::new(), Vec::new());
        for (c, term) in self.terms(of) {
            match self.degree_of_monomial(term) {
                Some(degree) => done.push((c * multiplier(degree), term)),
                None => rest.push((c, term)),
            }
        }
        match rest.as_slice() {
            [] => {}
            [(c, only)] => done.push((c.clone(), self.intern(node(*only)))),
            _ => {
                let rest = self.linear(rest);
                done.push((1.into(), self.intern(node(rest))));
            }
        }
        self.linear(done)
    }

    pub fn point(&mut self, of: Id, offset: u64, variable: Variable) -> Id {
        match self[of] {
            Node::Unpoint { of, offset: 0, variable: same } if offset == 0 && same == variable => of,
            _ => self.diagonal(
                of,
                |n| Rational::from(n) - Rational::from(offset),
                |of| Node::Point { of, offset, variable },
            ),
        }
    }

    /// With no offset, `of` must have no term of degree 0, so that `point` undoes this.
    pub fn unpoint(&mut self, of: Id, offset: u64, variable: Variable) -> Id {
        let multiplier = |n: u64| if n > offset { Rational::from_unsigneds(1, n - offset) } else { 0.into() };
        self.diagonal(of, multiplier, |of| Node::Unpoint { of, offset, variable })
    }

    /// Multiplies the coefficient of degree n by a rational function of n. Those up to its last pole may be dropped.
    pub fn weighted(&mut self, of: Id, weight: &Fraction) -> Id {
        let (mut series, mut below) = (self.multiply(of, weight.above()), weight.below().to_vec());
        for (root, times) in rational_roots(&below) {
            for offset in std::iter::repeat_n(u64::try_from(&root).ok(), times).flatten() {
                series = self.unpoint(series, offset, None);
                below = divided(&below, &[-Integer::from(offset), 1.into()]).expect("a root gives a factor");
            }
        }
        self.divide(series, &below)
    }

    /// From its constant term up.
    pub fn polynomial(&mut self, coefficients: impl IntoIterator<Item = Rational>) -> Id {
        let terms: Vec<_> = (0..).zip(coefficients).map(|(k, c)| (c, self.z(k))).collect();
        self.linear(terms)
    }

    fn multiply(&mut self, of: Id, by: &[Integer]) -> Id {
        let mut pointed = of;
        let mut term = |(k, c): (usize, &Integer)| {
            pointed = if k == 0 { of } else { self.point(pointed, 0, None) };
            (Rational::from(c), pointed)
        };
        let terms: Vec<_> = by.iter().enumerate().map(&mut term).collect();
        self.linear(terms)
    }

    fn divide(&mut self, of: Id, by: &[Integer]) -> Id {
        let multiplier = |n: u64| match value(by, &n.into()) {
            zero if zero == 0 => 0.into(),
            value => value.pow(-1i64),
        };
        match by {
            [_] => self.scale(multiplier(0), of),
            _ => self.diagonal(of, multiplier, |of| Node::Divide(of, by.to_vec())),
        }
    }

    pub fn window(&mut self, of: Id, degrees: &IntSet) -> Id {
        match self[of].clone() {
            _ if degrees.is_all() => of,
            _ if degrees.is_empty() => Id::ZERO,
            Node::Window(inner, others) => self.window(inner, &degrees.intersect(&others)),
            _ => self.diagonal(of, |n| u8::from(degrees.contains(n)).into(), |of| Node::Window(of, degrees.clone())),
        }
    }

    /// a(z^k), pushed down to the unknowns.
    pub fn substitute(&mut self, of: Id, k: u64) -> Id {
        let mut node = self[of].clone();
        match node {
            _ if k == 1 => of,
            Node::Z(degree) => self.z(degree.saturating_mul(k)),
            Node::Weight(_) | Node::Marker => self.power(of, k),
            Node::Symbol(_) | Node::Fault(_) | Node::Number(_) | Node::Dilate { of: Id::ONE, .. } => of,
            Node::Substitute(inner, j) => self.substitute(inner, j.saturating_mul(k)),
            Node::Sum(_) | Node::Product(_) if node.children().iter().all(|&child| self.is_shallow(child)) => {
                node.for_each_child(|child| *child = self.substitute(*child, k));
                self.add(node)
            }
            _ => self.intern(Node::Substitute(of, k)),
        }
    }

    /// Whether substituting into a node adds no operation that the node itself could have shared.
    fn is_shallow(&self, id: Id) -> bool {
        self.factors(id)
            .iter()
            .filter(|(factor, _)| self.degree_of_monomial(*factor).is_none())
            .map(|f| f.1)
            .sum::<u64>()
            <= 1
            && !matches!(&self[id], Node::Sum(terms) if terms.len() > 1)
    }

    pub fn polya(&mut self, of: Id, weights: PolyaWeights) -> Id {
        if of == Id::ZERO { of } else { self.intern(Node::Polya(of, weights)) }
    }

    /// Adds any node but an unknown, through the constructor for its kind.
    pub fn add(&mut self, node: Node) -> Id {
        match node {
            Node::Z(degree) => self.z(degree),
            Node::Weight(weight) => self.weight(weight),
            Node::Sum(terms) => self.linear(terms),
            Node::Product(factors) => self.monomial(factors),
            Node::Inverse(of) => self.inverse(of),
            Node::Exp(of) => self.exp(of),
            Node::Log(of) => self.log(of),
            Node::Substitute(of, k) => self.substitute(of, k),
            Node::Polya(of, weights) => self.polya(of, weights),
            Node::Point { of, offset, variable } => self.point(of, offset, variable),
            Node::Unpoint { of, offset, variable } => self.unpoint(of, offset, variable),
            Node::Window(of, degrees) => self.window(of, &degrees),
            Node::Divide(of, by) => self.divide(of, &by),
            Node::Quotient { numerator: of, .. } | Node::MarkerIntegral { of, .. } | Node::Dilate { of, .. }
                if of == Id::ZERO =>
            {
                of
            }
            Node::Lift(of, _) | Node::Diagonal(of, _) | Node::Section(of, _) | Node::Level { of, .. }
                if of == Id::ZERO || of == Id::ONE =>
            {
                of
            }
            other => self.intern(other),
        }
    }
}
