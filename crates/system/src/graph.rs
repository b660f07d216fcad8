//! Walks over the dependencies between nodes.

use crate::{Id, Node, System};
use malachite::Rational;
use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components of a graph on `0..size`, each sorted, and each after those it depends on.
pub fn components(size: usize, inputs: impl Fn(usize) -> Vec<usize>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(size, size);
    for _ in 0..size {
        graph.add_node(());
    }
    for from in 0..size {
        graph.extend_with_edges(inputs(from).into_iter().map(|to| (NodeIndex::new(from), NodeIndex::new(to))));
    }
    // Kosaraju's algorithm is the one that petgraph runs without recursion.
    let sorted = |component: Vec<NodeIndex>| {
        let mut members: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

impl System {
    /// The nodes that the roots depend on, the roots included, in the order of their ids.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        let mut seen = vec![false; self.size()];
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id.index()], true) {
                pending.extend(self.inputs(id));
            }
        }
        (0..self.size()).filter(|&index| seen[index]).map(Id::new).collect()
    }

    /// The strongly connected components that the roots reach, each after those it depends on.
    pub fn components(&self, roots: &[Id]) -> Vec<Vec<Id>> {
        let nodes = self.reachable(roots);
        let position = |id: Id| nodes.binary_search(&id).unwrap_or_default();
        let found = components(nodes.len(), |i| self.inputs(nodes[i]).into_iter().map(position).collect());
        found.into_iter().map(|component| component.into_iter().map(|i| nodes[i]).collect()).collect()
    }

    pub fn is_recursive(&self, component: &[Id]) -> bool {
        component.len() > 1 || self.inputs(component[0]).contains(&component[0])
    }

    /// The least fixed point of a monotone rule that gives a node's value from the values of the others.
    pub fn fixed_point<T: Clone + PartialEq>(&self, roots: &[Id], bottom: T, rule: impl Fn(Id, &[T]) -> T) -> Vec<T> {
        let mut values = vec![bottom; self.size()];
        for component in self.components(roots) {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &id in &component {
                    let value = rule(id, &values);
                    changed |= value != values[id.index()] && component.len() > 1;
                    values[id.index()] = value;
                }
            }
        }
        values
    }

    /// For each node that the roots reach, whether it depends on a node that passes the test.
    pub fn depends_on(&self, roots: &[Id], test: impl Fn(&Node) -> bool) -> Vec<bool> {
        self.fixed_point(roots, false, |id, known| test(&self[id]) || self.inputs(id).iter().any(|i| known[i.index()]))
    }

    /// A size by which every atom and every bound of the system has had its effect.
    pub fn horizon(&self, roots: &[Id]) -> usize {
        let reach = |id: Id| match &self[id] {
            Node::Z(degree) | Node::Substitute(_, degree) => *degree,
            Node::Window(_, degrees) => degrees.threshold(),
            Node::Product(factors) => factors.iter().fold(0, |sum: u64, factor| sum.saturating_add(factor.1)),
            // A power whose exponent is not whole.
            Node::Exp(of) => {
                let logarithms = self.terms(*of).into_iter().filter(|(_, term)| matches!(self[*term], Node::Log(_)));
                let exponent =
                    |c: Rational| u64::try_from(&(c.numerator_ref() / c.denominator_ref())).unwrap_or(u64::MAX);
                logarithms.map(|(c, _)| exponent(c)).max().unwrap_or(0)
            }
            _ => 0,
        };
        self.reachable(roots)
            .into_iter()
            .map(reach)
            .chain(self.valuations(roots).into_iter().flatten())
            .max()
            .unwrap_or(0)
            .min(1 << 24) as usize
    }

    /// For each node that is plainly a rational function, bounds on the degrees of a numerator and a denominator.
    pub fn degrees(&self, roots: &[Id]) -> Vec<Option<[u64; 2]>> {
        self.fixed_point(roots, None, |id, known: &[Option<[u64; 2]>]| {
            let of = |id: &Id| known[id.index()];
            let times = |a: [u64; 2], b: [u64; 2], k: u64| [0, 1].map(|i| a[i].saturating_add(b[i].saturating_mul(k)));
            match &self[id] {
                Node::Z(degree) => Some([*degree, 0]),
                Node::Weight(_) | Node::Number(_) => Some([0, 0]),
                Node::Unknown(_) => of(&self.inputs(id)[0]),
                Node::Sum(terms) => terms.iter().try_fold([0u64; 2], |[p, q], (_, term)| {
                    let [r, s] = of(term)?;
                    Some([p.saturating_add(s).max(r.saturating_add(q)), q.saturating_add(s)])
                }),
                Node::Product(factors) => factors.iter().try_fold([0, 0], |sum, (f, e)| Some(times(sum, of(f)?, *e))),
                Node::Inverse(inner) => of(inner).map(|[p, q]| [q, p.max(q)]),
                Node::Quotient { numerator, denominator } => {
                    let [p, q] = of(denominator)?;
                    Some(times(of(numerator)?, [q, p], 1))
                }
                Node::Substitute(inner, k) => Some(times([0, 0], of(inner)?, *k)),
                Node::Window(_, degrees) if degrees.is_finite() => Some([degrees.threshold(), 0]),
                Node::Window(inner, _) | Node::Point { of: inner, .. } | Node::Unpoint { of: inner, .. } => {
                    of(inner).filter(|degrees| degrees[1] == 0)
                }
                _ => None,
            }
        })
    }

    /// A lower bound on the degree of each node's first term; `None` for a series that is certainly 0.
    pub fn valuations(&self, roots: &[Id]) -> Vec<Option<u64>> {
        self.fixed_point(roots, None, |id, known: &[Option<u64>]| {
            let of = |id: &Id| known[id.index()];
            match &self[id] {
                Node::Z(degree) => Some(*degree),
                Node::Weight(_)
                | Node::Marker
                | Node::Symbol(_)
                | Node::Fault(_)
                | Node::Number(_)
                | Node::Inverse(_)
                | Node::Exp(_) => Some(0),
                Node::Product(factors) => {
                    factors.iter().try_fold(0u64, |sum, (f, e)| Some(sum.saturating_add(of(f)?.saturating_mul(*e))))
                }
                Node::Substitute(inner, k) => of(inner).map(|v| v.saturating_mul(*k)),
                Node::Polya(inner, _) => of(inner).map(|v| v.max(1).saturating_mul(2)),
                Node::Window(inner, degrees) => {
                    let first = of(inner)?;
                    (first..=first.max(degrees.threshold()).saturating_add(1)).find(|&n| degrees.contains(n))
                }
                Node::Quotient { numerator, .. } | Node::Section(numerator, _) => of(numerator).map(|_| 0),
                _ => self.inputs(id).iter().filter_map(of).min(),
            }
        })
    }
}
