//! Rewrites a system so that its value at a point needs no value at another point, and no derivative.
//!
//! - z d/dz is pushed through the equations, and z → z^k is applied to a copy of what lies below.
//! - A Pólya sum over finitely many objects is summed in closed form.
//! - An integral that is a finite sum of exponentials is written so.
//! - On a cycle through another integral, exp, log and 1/(1 − a) get differential equations, so that all is polynomial
//!   and what is singular grows like a power. A logarithm alone does not grow so, and stays.
//! - What remains of windows, Pólya sums and recursive substitutions is analytic beyond the radius of the system, or
//!   else the radius is 1. Those nodes stay as leaves, to be evaluated from their coefficients.

use super::exponentials::{Exponentials, closed_forms};
use crate::failure::{Failure, Outcome, give_up};
use luo_numbers::Budget;
use luo_series::{Scaling, Table};
use luo_system::{Id, IntSet, Node, Parity, PolyaWeights, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Gcd, Pow};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

/// The most terms of a polynomial that is written out, and the most nodes that rewriting may add.
const MAX_TERMS: usize = 400;
const MAX_NEW_NODES: usize = 200_000;
/// A power is multiplied out one factor at a time, and each step leaves its nodes behind.
const MAX_POWER: u64 = 2000;

/// The argument ±z^k at which a copy is taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct At {
    k: u64,
    negative: bool,
}

enum Pending {
    Copy(Id, At),
    Derivative(Id),
    /// A function of this node, to be defined by its differential equation.
    Lifted(Node, At),
}

pub(super) fn is_leaf(node: &Node) -> bool {
    matches!(node, Node::Window(..) | Node::Polya(..) | Node::Substitute(..) | Node::Point { .. } | Node::Divide(..))
}

/// The nodes that the value of a root is computed from, down to the leaves.
pub(super) fn operands(system: &System, root: Id) -> Vec<Id> {
    let (mut seen, mut pending) = (std::collections::BTreeSet::new(), vec![root]);
    while let Some(id) = pending.pop() {
        if seen.insert(id) && !is_leaf(&system[id]) {
            pending.extend(system.inputs(id));
        }
    }
    seen.into_iter().collect()
}

/// The system with more nodes, and for each root a new one that is equal to it. A root that needs a second variable
/// stays as it is, and has no model.
pub(crate) fn pointwise(original: &Arc<System>, roots: &[Id], budget: &Budget) -> Outcome<(System, Vec<Id>)> {
    let (mut component, mut is_differential, mut is_lifted) = (vec![0; original.size()], Vec::new(), Vec::new());
    let closed = closed_forms(original, roots, budget)?;
    for (index, members) in original.components(roots).iter().enumerate() {
        members.iter().for_each(|id| component[id.index()] = index);
        let has = |test: fn(&Node) -> bool| members.iter().any(|&id| test(&original[id]));
        is_differential.push(has(|node| matches!(node, Node::Unpoint { .. })));
        is_lifted.push(is_differential[index] && has(|node| matches!(node, Node::Exp(_) | Node::Inverse(_))));
    }
    // No path without a repeat takes more derivatives than there are, and lifting takes one.
    let takes_derivative = |id: &Id| matches!(original[*id], Node::Point { .. });
    let highest_order = original.reachable(roots).into_iter().filter(takes_derivative).count() + 2;
    let mut rewrite = Rewrite {
        original,
        budget,
        system: (**original).clone(),
        component,
        is_differential,
        is_lifted,
        closed,
        orders: HashMap::new(),
        lifted: HashMap::new(),
        has_weight: original.depends_on(roots, |node| matches!(node, Node::Weight(_))),
        polynomials: HashMap::new(),
        copies: HashMap::new(),
        derivatives: HashMap::new(),
        pending: VecDeque::new(),
    };
    let has_diagonal = original.depends_on(roots, |node| matches!(node, Node::Diagonal(..)));
    let copy = |&root: &Id| {
        if has_diagonal[root.index()] { Ok(root) } else { rewrite.copy(root, At { k: 1, negative: false }) }
    };
    let roots = roots.iter().map(copy).collect::<Outcome<_>>()?;
    while let Some((unknown, pending)) = rewrite.pending.pop_front() {
        budget.check()?;
        if rewrite.system.size() > original.size() + MAX_NEW_NODES
            || rewrite.orders.get(&unknown) > Some(&highest_order)
        {
            return give_up("its equations involve derivatives of every order");
        }
        let definition = match pending {
            Pending::Copy(of, at) => rewrite.copy(original.inputs(of)[0], at)?,
            Pending::Lifted(function, at) => rewrite.differential_equation(unknown, &function, at)?,
            Pending::Derivative(of) => rewrite.derivative(rewrite.system.inputs(of)[0]),
        };
        rewrite.system.define(unknown, definition);
    }
    Ok((rewrite.system, roots))
}

struct Rewrite<'a> {
    original: &'a Arc<System>,
    budget: &'a Budget,
    system: System,
    component: Vec<usize>,
    /// By component.
    is_differential: Vec<bool>,
    is_lifted: Vec<bool>,
    closed: HashMap<Id, Exponentials>,
    /// For each unknown that is a derivative, its order.
    orders: HashMap<Id, usize>,
    lifted: HashMap<(Node, At), Id>,
    has_weight: Vec<bool>,
    polynomials: HashMap<Id, Option<Id>>,
    copies: HashMap<(Id, At), Id>,
    derivatives: HashMap<Id, Id>,
    pending: VecDeque<(Id, Pending)>,
}

impl Rewrite<'_> {
    /// A node as a sum of monomials, if it is plainly a short polynomial.
    fn polynomial(&mut self, id: Id) -> Outcome<Option<Id>> {
        if let Some(&known) = self.polynomials.get(&id) {
            return Ok(known);
        }
        self.budget.check()?;
        self.polynomials.insert(id, None);
        let mut node = self.original[id].clone();
        let inputs = self
            .original
            .inputs(id)
            .into_iter()
            .map(|input| self.polynomial(input))
            .collect::<Outcome<Option<Vec<Id>>>>()?;
        let expanded = match (&node, inputs) {
            (Node::Number(_), _) => Some(id),
            (Node::Unknown(_), Some(inputs)) => Some(inputs[0]),
            (Node::Product(factors), Some(inputs)) if factors.iter().all(|factor| factor.1 <= MAX_POWER) => {
                let mut repeated = inputs
                    .iter()
                    .zip(factors)
                    .flat_map(|(&input, factor)| std::iter::repeat_n(input, luo_numbers::index(factor.1)));
                repeated.try_fold(Id::ONE, |product, factor| self.multiplied(product, factor))
            }
            (Node::Substitute(_, k), Some(inputs)) => Some(self.system.substitute(inputs[0], *k)),
            (
                Node::Z(_)
                | Node::Weight(_)
                | Node::Sum(_)
                | Node::Window(..)
                | Node::Point { .. }
                | Node::Unpoint { .. },
                Some(inputs),
            ) => {
                let mut inputs = inputs.into_iter();
                node.for_each_child(|child| *child = inputs.next().unwrap_or(*child));
                Some(self.system.add(node))
            }
            (Node::Window(of, degrees), None)
                if degrees.is_finite() && degrees.threshold() <= 100 && !self.has_weight[of.index()] =>
            {
                let sizes: Vec<usize> = degrees.listed().map(|n| n as usize).collect();
                let values = Table::new(self.original.clone(), vec![*of], Scaling::Plain)
                    .coefficients(&[0], &sizes, self.budget)?
                    .remove(0);
                let terms: Vec<_> =
                    values.into_iter().zip(degrees.listed()).map(|(c, n)| (c, self.system.z(n))).collect();
                Some(self.system.linear(terms))
            }
            _ => None,
        };
        self.polynomials.insert(id, expanded);
        Ok(expanded)
    }

    fn multiplied(&mut self, left: Id, right: Id) -> Option<Id> {
        let (left, right) = (self.system.terms(left), self.system.terms(right));
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let terms: Vec<_> = pairs.map(|((c, a), (d, b))| (c * d, self.system.product([*a, *b]))).collect();
        Some(self.system.linear(terms)).filter(|&product| self.system.terms(product).len() <= MAX_TERMS)
    }

    /// A polynomial or a leaf at another argument.
    fn moved(&mut self, id: Id, at: At) -> Id {
        let mut id = id;
        if at.negative {
            let [even, odd] = [false, true].map(|odd| self.system.window(id, &IntSet::parity(odd)));
            id = self.system.difference(even, odd);
        }
        self.system.substitute(id, at.k)
    }

    fn copy(&mut self, id: Id, at: At) -> Outcome<Id> {
        if let Some(&known) = self.copies.get(&(id, at)) {
            return Ok(known);
        }
        let copied = match self.polynomial(id)? {
            Some(polynomial) => self.moved(polynomial, at),
            None => self.fresh_copy(id, at)?,
        };
        self.copies.insert((id, at), copied);
        Ok(copied)
    }

    fn fresh_copy(&mut self, id: Id, at: At) -> Outcome<Id> {
        let original = self.original;
        Ok(match &original[id] {
            Node::Unpoint { .. } if self.closed.contains_key(&id) => self.exponentials(id, at),
            Node::Unknown(_) => {
                let name =
                    original.unknown(id).and_then(|unknown| unknown.name.clone()).filter(|_| at.k == 1 && !at.negative);
                let copy = self.system.declare(name, String::new());
                self.pending.push_back((copy, Pending::Copy(id, at)));
                copy
            }
            Node::Substitute(of, k) if self.component[of.index()] != self.component[id.index()] => {
                self.copy(*of, At { k: at.k.saturating_mul(*k), negative: at.negative && k % 2 == 1 })?
            }
            Node::Substitute(..) | Node::Divide(..) => self.moved(id, at),
            Node::Section(..) => return give_up("it is a function of a root of z"),
            Node::Polya(of, weights) => match self.polynomial(*of)? {
                Some(polynomial) if !weights.totient && weights.power >= -1 => {
                    self.finite_polya(polynomial, *weights, at)
                }
                None if !at.negative && self.component[of.index()] != self.component[id.index()] => {
                    self.infinite_polya(*of, *weights, at)?
                }
                _ => self.moved(id, at),
            },
            Node::Point { of, .. }
                if self.component[of.index()] == self.component[id.index()]
                    && !self.is_differential[self.component[id.index()]] =>
            {
                return give_up("a series is defined through its own derivative, so it may diverge everywhere");
            }
            Node::Point { of, offset, variable: None } => {
                let inner = self.copy(*of, at)?;
                let derivative = self.derivative(inner);
                self.system.linear([(Rational::from_unsigneds(1, at.k), derivative), (-Rational::from(*offset), inner)])
            }
            Node::Unpoint { of, offset, variable: None } => {
                let inner = self.copy(*of, at)?;
                let integral = self.system.unpoint(inner, offset.saturating_mul(at.k), None);
                self.system.scale(at.k, integral)
            }
            Node::Window(of, degrees) => {
                let [even, odd] = degrees.eventually();
                let mut terms = Vec::new();
                for (negative, twice) in
                    [(false, i64::from(even) + i64::from(odd)), (true, i64::from(even) - i64::from(odd))]
                {
                    if twice != 0 {
                        terms.push((
                            Rational::from_signeds(twice, 2),
                            self.copy(*of, At { negative: at.negative != negative, ..at })?,
                        ));
                    }
                }
                let pattern = IntSet::from_fn(0, |n| [even, odd][n as usize % 2]);
                for (sign, set) in
                    [(1, degrees.intersect(&pattern.complement())), (-1, pattern.intersect(&degrees.complement()))]
                {
                    let window = self.system.window(*of, &set);
                    terms.push((sign.into(), self.moved(window, at)));
                }
                self.system.linear(terms)
            }
            node @ (Node::Exp(_) | Node::Inverse(_) | Node::Log(_)) if self.is_lifted[self.component[id.index()]] => {
                self.lift(node.clone(), at)
            }
            Node::Exp(of) => self.copy(*of, at).map(|exponent| self.exp(exponent))?,
            Node::MarkerIntegral { .. } | Node::Diagonal(..) => return Err(Failure::SecondVariable),
            node => {
                let mut inputs = node
                    .children()
                    .into_iter()
                    .map(|input| self.copy(input, at))
                    .collect::<Outcome<Vec<Id>>>()?
                    .into_iter();
                let mut node = node.clone();
                node.for_each_child(|child| *child = inputs.next().unwrap_or(*child));
                self.system.add(node)
            }
        })
    }

    fn exponentials(&mut self, id: Id, at: At) -> Id {
        let (z, mut terms) = (self.system.z(1), Vec::new());
        let z = self.moved(z, at);
        for ((rate, degree), c) in self.closed[&id].0.clone() {
            let exponent = self.system.scale(rate, z);
            let exponential = self.system.exp(exponent);
            terms.push((c, self.system.monomial([(z, degree), (exponential, 1)])));
        }
        self.system.linear(terms)
    }

    /// If all but a few objects have sizes that are multiples of some d, the few are summed apart. The sum over the
    /// others then repeats itself at the roots of unity of order d, and can be expanded there.
    fn infinite_polya(&mut self, of: Id, weights: PolyaWeights, at: At) -> Outcome<Id> {
        let mut few = Id::ZERO;
        if !weights.totient && weights.power >= -1 && !self.has_weight[of.index()] {
            let mut table = Table::new(self.original.clone(), vec![of], Scaling::Plain);
            let length = 128 + 4 * self.original.horizon(&[of]);
            let mut sizes = table.support(0, length, self.budget)?;
            let period = sizes.iter().filter(|&&n| 2 * n >= length).fold(0, |gcd, &n| n.gcd(gcd)).max(1);
            sizes.retain(|n| n % period != 0);
            let counts = table.coefficients(&[0], &sizes, self.budget)?.remove(0);
            let terms: Vec<_> = counts.into_iter().zip(sizes).map(|(c, n)| (c, self.system.z(n as u64))).collect();
            few = self.system.linear(terms);
        }
        let (all, moved) = (self.copy(of, at)?, self.moved(few, at));
        let others = self.system.difference(all, moved);
        let sums = [self.finite_polya(few, weights, at), self.system.polya(others, weights)];
        Ok(self.system.sum(sums))
    }

    fn lift(&mut self, function: Node, at: At) -> Id {
        *self.lifted.entry((function.clone(), at)).or_insert_with(|| {
            let unknown = self.system.declare(None, String::new());
            self.pending.push_back((unknown, Pending::Lifted(function, at)));
            unknown
        })
    }

    fn differential_equation(&mut self, unknown: Id, function: &Node, at: At) -> Outcome<Id> {
        let of = function.children()[0];
        let (start, outer) = match function {
            Node::Exp(_) => (Id::ONE, (unknown, 1)),
            Node::Inverse(_) => (Id::ONE, (unknown, 2)),
            _ => (Id::ZERO, (self.lift(Node::Inverse(of), at), 1)),
        };
        let inner = self.copy(of, at).map(|inner| self.derivative(inner))?;
        let slope = self.system.monomial([outer, (inner, 1)]);
        let integral = self.system.unpoint(slope, 0, None);
        Ok(self.system.sum([start, integral]))
    }

    /// An exponential, with whole multiples of logarithms taken out as powers, so that poles are seen to be poles.
    fn exp(&mut self, exponent: Id) -> Id {
        let (mut factors, mut rest) = (Vec::new(), Vec::new());
        for (c, term) in self.system.terms(exponent) {
            match (&self.system[term], u64::try_from(&(&c).abs())) {
                (&Node::Log(of), Ok(power)) if c > 0 => factors.push((self.system.inverse(of), power)),
                (&Node::Log(of), Ok(power)) => factors.push((self.system.difference(Id::ONE, of), power)),
                _ => rest.push((c, term)),
            }
        }
        let rest = self.system.linear(rest);
        factors.push((self.system.exp(rest), 1));
        self.system.monomial(factors)
    }

    /// Over one object x, the sum of k^p x^k is log 1/(1 − x) for p = −1, and its derivatives for larger p.
    fn finite_polya(&mut self, polynomial: Id, weights: PolyaWeights, at: At) -> Id {
        let halves = match weights.parity {
            Parity::Any => [2, 0],
            Parity::Odd => [1, -1],
            Parity::Even => [1, 1],
            Parity::Alternating => [0, -2],
        };
        let mut terms = Vec::new();
        for (c, monomial) in self.system.terms(polynomial) {
            let degree = Rational::from(self.system.degree_of_monomial(monomial).unwrap_or(1).max(1) * at.k);
            let x = self.moved(monomial, at);
            terms.push((-&c * weights.at(1), x));
            for (sign, half) in [1, -1].into_iter().zip(halves) {
                let signed = self.system.scale(sign, x);
                let logarithm = self.system.log(signed);
                let sum = (-1..weights.power).fold(logarithm, |sum, _| self.derivative(sum));
                terms.push((&c * Rational::from_signeds(half, 2) / (&degree).pow(i64::from(weights.power) + 1), sum));
            }
        }
        self.system.linear(terms)
    }

    /// z d/dz of a node that is already pointwise.
    fn derivative(&mut self, id: Id) -> Id {
        if let Some(&known) = self.derivatives.get(&id) {
            return known;
        }
        let derivative = match self.system[id].clone() {
            Node::Unknown(_) => {
                let unknown = self.system.declare(None, String::new());
                self.orders.insert(unknown, self.orders.get(&id).unwrap_or(&0) + 1);
                self.pending.push_back((unknown, Pending::Derivative(id)));
                unknown
            }
            Node::Sum(terms) => {
                let terms: Vec<_> = terms.into_iter().map(|(c, term)| (c, self.derivative(term))).collect();
                self.system.linear(terms)
            }
            Node::Product(factors) => {
                let mut terms = Vec::new();
                for &(factor, exponent) in &factors {
                    let others = factors.iter().map(|&(other, e)| (other, e - u64::from(other == factor)));
                    let derivative = self.derivative(factor);
                    terms.push((exponent.into(), self.system.monomial(others.chain([(derivative, 1)]))));
                }
                self.system.linear(terms)
            }
            node @ (Node::Inverse(of) | Node::Exp(of) | Node::Log(of)) => {
                let outer = match node {
                    Node::Inverse(_) => (id, 2),
                    Node::Exp(_) => (id, 1),
                    _ => (self.system.inverse(of), 1),
                };
                let inner = self.derivative(of);
                self.system.monomial([outer, (inner, 1)])
            }
            Node::Quotient { numerator, denominator } => {
                let (above, below) = (self.derivative(numerator), self.derivative(denominator));
                let carried = self.system.product([id, below]);
                let numerator = self.system.difference(above, carried);
                self.system.add(Node::Quotient { numerator, denominator })
            }
            Node::Unpoint { of, offset, .. } => self.system.linear([(1.into(), of), (offset.into(), id)]),
            Node::Polya(of, weights) if of.index() >= self.original.size() => {
                let inner = self.derivative(of);
                self.system.polya(inner, PolyaWeights { power: weights.power + 1, ..weights })
            }
            _ => self.system.point(id, 0, None),
        };
        self.derivatives.insert(id, derivative);
        derivative
    }
}
