//! Copies of a system with some nodes changed: derivatives in the marker, conjugates and substitutions.

use crate::{Id, Node, Number, PolyaWeights, System};
use malachite::Rational;
use std::collections::HashMap;

impl System {
    /// The series that the roots become when the nodes for which `change` gives another are replaced.
    pub fn replaced(&mut self, roots: &[Id], change: impl Fn(&mut Self, Id) -> Option<Id>) -> Vec<Id> {
        let nodes = self.reachable(roots);
        let mut new: HashMap<Id, Id> = nodes.iter().filter_map(|&id| Some((id, change(self, id)?))).collect();
        let is_changed = self.fixed_point(roots, false, |id, known| {
            new.contains_key(&id) || self.inputs(id).iter().any(|input| known[input.index()])
        });
        let mut copied = Vec::new();
        for &id in nodes.iter().filter(|id| is_changed[id.index()]) {
            let copy = match self.unknown(id).cloned() {
                _ if new.contains_key(&id) => continue,
                Some(unknown) => {
                    let copy = self.declare(unknown.name, unknown.meaning);
                    copied.push((copy, unknown.definition));
                    copy
                }
                None => {
                    let mut node = self[id].clone();
                    node.for_each_child(|child| *child = *new.get(child).unwrap_or(child));
                    self.add(node)
                }
            };
            new.insert(id, copy);
        }
        let of = |id: &Id| *new.get(id).unwrap_or(id);
        copied.iter().for_each(|(copy, definition)| self.define(*copy, of(definition)));
        roots.iter().map(of).collect()
    }

    /// The same where each node, once its children are copied, may be changed again.
    pub fn rewritten(&mut self, roots: &[Id], change: impl Fn(&mut Self, &Node) -> Option<Id>) -> Vec<Id> {
        let (nodes, mut new) = (self.reachable(roots), HashMap::new());
        let is_changed = Vec::from_iter(nodes.iter().map(|&id| change(self, &self[id].clone()).is_some()));
        let is_copied = self.fixed_point(roots, false, |id, known| {
            nodes.binary_search(&id).is_ok_and(|at| is_changed[at])
                || self.inputs(id).iter().any(|of| known[of.index()])
        });
        for &id in nodes.iter().filter(|id| is_copied[id.index()]) {
            let mut node = self[id].clone();
            node.for_each_child(|child| *child = *new.get(child).unwrap_or(child));
            let copy = match self.unknown(id).cloned() {
                Some(unknown) => self.declare(unknown.name, unknown.meaning),
                None => change(self, &node).unwrap_or_else(|| self.add(node)),
            };
            new.insert(id, copy);
        }
        for (&id, &copy) in &new {
            if let Some(definition) = self.unknown(id).map(|unknown| unknown.definition) {
                self.define(copy, new[&definition]);
            }
        }
        roots.iter().map(|id| *new.get(id).unwrap_or(id)).collect()
    }

    /// A series of another system, in this one. Its root loses its name.
    pub fn imported(&mut self, other: &Self, root: Id) -> Id {
        let (nodes, mut new) = (other.reachable(&[root]), HashMap::new());
        for &id in &nodes {
            let mut node = other[id].clone();
            node.for_each_child(|child| *child = new[child]);
            let copy = match other.unknown(id) {
                Some(unknown) => self.declare(unknown.name.clone().filter(|_| id != root), unknown.meaning.clone()),
                None => self.add(node),
            };
            new.insert(id, copy);
        }
        nodes
            .iter()
            .for_each(|&id| other.unknown(id).into_iter().for_each(|own| self.define(new[&id], new[&own.definition])));
        new[&root]
    }

    /// The a for which an unknown's equation is y = y(0) + ∫ a y dz/z, with y(0). It may still depend on y.
    fn logarithmic_slope(&mut self, id: Id) -> Option<(Rational, Id)> {
        let mut terms = self.terms(self.unknown(id)?.definition);
        let (start, _) = terms.remove(terms.iter().position(|(_, term)| *term == Id::ONE)?);
        let mut slope = Vec::new();
        for (c, term) in terms {
            let Node::Unpoint { of, offset: 0, variable: None } = self[term] else { return None };
            for (d, product) in self.terms(of) {
                let mut factors = self.factors(product);
                factors.remove(factors.iter().position(|factor| *factor == (id, 1))?);
                slope.push((&c * d, self.monomial(factors)));
            }
        }
        Some((start, self.linear(slope)))
    }

    /// The system with each equation y′ = a y solved as y(0) exp(∫ a), if it has one.
    pub fn integrated(&self, roots: &[Id]) -> Option<Self> {
        let (mut system, mut is_changed) = (self.clone(), false);
        for id in self.reachable(roots) {
            let Some((start, slope)) = system.logarithmic_slope(id) else { continue };
            if !system.reachable(&[slope]).contains(&id) {
                let integral = system.unpoint(slope, 0, None);
                let growth = system.exp(integral);
                let solution = system.scale(start, growth);
                system.define(id, solution);
                is_changed = true;
            }
        }
        is_changed.then_some(system)
    }

    /// The series with −i for i.
    pub fn conjugate(&mut self, root: Id) -> Id {
        self.replaced(&[root], |system, id| (system[id] == Node::Number(Number::I)).then(|| system.scale(-1, id)))[0]
    }

    /// u d/du of a series, where u is the marker. Its derivatives get the names that `rename` makes of the originals.
    /// `None` if a constant that is not rational depends on u.
    pub fn marker_derivative(&mut self, root: Id, rename: impl Fn(&str) -> String) -> Option<Id> {
        self.derivative(root, |node| *node == Node::Marker, |_, marker, _| marker, rename)
    }

    /// The same for any derivation. `own` gives the derivative of a node that is a variable, from that of its input.
    pub fn derivative(
        &mut self,
        root: Id,
        is_variable: impl Fn(&Node) -> bool,
        own: impl Fn(&mut Self, Id, Id) -> Id,
        rename: impl Fn(&str) -> String,
    ) -> Option<Id> {
        let has_marker = self.depends_on(&[root], &is_variable);
        let (mut derivatives, mut unknowns) = (HashMap::<Id, Id>::new(), Vec::new());
        for id in self.reachable(&[root]).into_iter().filter(|id| has_marker[id.index()]) {
            let of = |id: &Id| derivatives.get(id).copied().unwrap_or(Id::ZERO);
            let derivative = match self[id].clone() {
                node if is_variable(&node) => own(self, id, node.children().first().map_or(Id::ZERO, of)),
                Node::Unknown(_) => {
                    let unknown = self.unknown(id)?.clone();
                    let meaning = format!("u d/du of {}", unknown.meaning);
                    let derivative = self.declare(unknown.name.as_deref().map(&rename), meaning);
                    unknowns.push((derivative, unknown.definition));
                    derivative
                }
                Node::Product(factors) => {
                    let mut term = |&(factor, exponent): &(Id, u64)| {
                        let others = factors.iter().map(|&(other, e)| (other, e - u64::from(other == factor)));
                        (exponent.into(), self.monomial(others.chain([(of(&factor), 1)])))
                    };
                    let terms: Vec<_> = factors.iter().map(&mut term).collect();
                    self.linear(terms)
                }
                Node::Inverse(inner) => self.monomial([(id, 2), (of(&inner), 1)]),
                Node::Exp(inner) => self.product([id, of(&inner)]),
                Node::Log(inner) => {
                    let inverse = self.inverse(inner);
                    self.product([inverse, of(&inner)])
                }
                // z → z^k raises the marker to the power k too.
                Node::Substitute(inner, k) => {
                    let substituted = self.substitute(of(&inner), k);
                    self.scale(k, substituted)
                }
                Node::Polya(inner, weights) => {
                    self.polya(of(&inner), PolyaWeights { power: weights.power + 1, ..weights })
                }
                Node::Number(_) => return None,
                Node::Quotient { denominator, .. } if has_marker[denominator.index()] => return None,
                Node::Quotient { numerator, denominator } => {
                    self.add(Node::Quotient { numerator: of(&numerator), denominator })
                }
                mut linear => {
                    linear.for_each_child(|child| *child = of(child));
                    self.add(linear)
                }
            };
            derivatives.insert(id, derivative);
        }
        let of = |id: &Id| derivatives.get(id).copied().unwrap_or(Id::ZERO);
        unknowns.iter().for_each(|(derivative, definition)| self.define(*derivative, of(definition)));
        Some(of(&root))
    }
}
