//! A series in z and q, as one series in z for each of the first powers of q.

use crate::{Id, IntSet, Node, System};
use malachite::Rational;
use std::collections::HashMap;

impl System {
    /// Σ w(i) · a[i] · b[k − i], over i from `from` on.
    fn convolved(&mut self, [a, b]: [&[Id]; 2], k: usize, from: usize, weight: impl Fn(usize) -> Rational) -> Id {
        let terms = Vec::from_iter((from..=k).map(|i| (weight(i), self.product([a[i], b[k - i]]))));
        self.linear(terms)
    }

    /// 1/(1 − a) or exp(a), whichever `first` is the constant term of.
    fn solved(&mut self, a: &[Id], first: Id, is_exp: bool) -> Vec<Id> {
        let mut y = vec![first];
        for k in 1..a.len() {
            let weight = |i: usize| if is_exp { Rational::from_unsigneds(i, k) } else { 1.into() };
            let sum = self.convolved([a, &y], k, 1, weight);
            y.push(if is_exp { sum } else { self.product([first, sum]) });
        }
        y
    }

    fn dilated(&mut self, a: &[Id], constant: usize, slope: usize) -> Vec<Id> {
        let mut sums = vec![Id::ZERO; a.len()];
        for (power, &series) in a.iter().enumerate() {
            for degree in 0..if slope == 0 { 1 } else { a.len() } {
                let Some(sum) = sums.get_mut(power + constant + slope * degree) else { break };
                let part = if slope == 0 { series } else { self.window(series, &IntSet::single(degree as u64)) };
                *sum = self.sum([*sum, part]);
            }
        }
        sums
    }

    /// The coefficients of q^(k · step) in a root, for k below `count`. `None` if an exponent is no natural multiple of
    /// the step, or if q stands in a denominator that need not start with 1.
    pub fn powers_of_q(&mut self, root: Id, step: &Rational, count: usize) -> Option<Vec<Id>> {
        let has_q = self.depends_on(&[root], |node| matches!(node, Node::Dilate { .. }));
        let (nodes, mut all) = (self.reachable(&[root]), HashMap::<Id, Vec<Id>>::new());
        let steps = |exponent: &Rational| usize::try_from(&(exponent / step)).ok();
        let plain = |id: Id| Vec::from_iter((0..count).map(|k| if k == 0 { id } else { Id::ZERO }));
        for &id in nodes.iter().filter(|id| has_q[id.index()]) {
            let of = |id: &Id| all.get(id).cloned().unwrap_or_else(|| plain(*id));
            let powers = match self[id].clone() {
                Node::Unknown(_) => Vec::from_iter((0..count).map(|_| self.declare(None, String::new()))),
                Node::Dilate { of: inner, constant, slope } => {
                    self.dilated(&of(&inner), steps(&constant)?, steps(&slope)?)
                }
                Node::Product(factors) => {
                    let mut product = plain(Id::ONE);
                    for (factor, exponent) in factors {
                        for factor in
                            std::iter::repeat_n(of(&factor), usize::try_from(exponent).ok().filter(|e| *e < 100)?)
                        {
                            product =
                                (0..count).map(|k| self.convolved([&product, &factor], k, 0, |_| 1.into())).collect();
                        }
                    }
                    product
                }
                Node::Exp(inner) => {
                    let first = self.exp(of(&inner)[0]);
                    self.solved(&of(&inner), first, true)
                }
                node @ (Node::Inverse(inner) | Node::Log(inner)) => {
                    let (a, first) = (of(&inner), self.inverse(of(&inner)[0]));
                    let inverse = self.solved(&a, first, false);
                    let logarithm = |k: usize| match k {
                        0 => self.log(a[0]),
                        _ => self.convolved([&a, &inverse], k, 1, |i| Rational::from_unsigneds(i, k)),
                    };
                    if let Node::Log(_) = node { (0..count).map(logarithm).collect() } else { inverse }
                }
                Node::Quotient { denominator, .. } if has_q[denominator.index()] => return None,
                linear => {
                    let coefficient = |k: usize| {
                        let mut node = linear.clone();
                        match &mut node {
                            Node::Quotient { numerator, .. } => *numerator = of(numerator)[k],
                            other => other.for_each_child(|child| *child = of(child)[k]),
                        }
                        self.add(node)
                    };
                    (0..count).map(coefficient).collect()
                }
            };
            all.insert(id, powers);
        }
        for (&id, powers) in &all {
            if let Some(definition) = self.unknown(id).map(|unknown| unknown.definition) {
                powers.iter().zip(&all[&definition]).for_each(|(&power, &own)| self.define(power, own));
            }
        }
        Some(all.remove(&root).unwrap_or_else(|| plain(root)))
    }
}
