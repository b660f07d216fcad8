//! The count of each operation, and the terms that drawing chooses among.

use super::{Counter, Tier};
use crate::Outcome;
use crate::grammar::{Node, Op};
use luo_program::Type;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Addend {
    Alternative(Node),
    /// Two factors, and the size of the first.
    Split(Node, Node, usize),
    /// So many copies of a list, in so many ways.
    Copies {
        times: usize,
        ways: u64,
        list: Node,
    },
    /// So many distinct elements of one size, then a set of smaller ones.
    Largest {
        family: usize,
        size: usize,
        card: usize,
        rest: Option<Node>,
    },
}

/// The time of a term that is not vectorised.
const TERM_EFFORT: u64 = 80;

impl Counter<'_> {
    pub(super) fn compute<N: Tier>(&mut self, node: Node, n: usize) -> Outcome<N> {
        let (zero, size) = (N::integer(0), N::integer(n as u64));
        self.work += 2 * TERM_EFFORT;
        Ok(match self.grammar.op(node) {
            Op::Empty if n == 0 => N::integer(1),
            Op::Atom { core, power, .. } => match &self.grammar.types[core] {
                Type::Atom { size, weight, labelled, .. } if *size == n as u64 => {
                    let weight = if *weight == 1 { N::integer(1) } else { N::rational(weight).power(power) };
                    (2..=if *labelled { *size } else { 0 }).fold(weight, |count, i| count.over(&N::integer(i)))
                }
                _ => zero,
            },
            Op::Product(a, b) => self.convolution(a, b, n)?,
            Op::Scale(above, below, inner) => {
                self.count::<N>(inner, n)?.times(&N::integer(above)).over(&N::integer(below))
            }
            Op::Point(inner) => self.count::<N>(inner, n)?.times(&size),
            Op::Unpoint(inner) => self.count::<N>(inner, n)?.over(&size),
            Op::Derivative(order, inner) => {
                self.work += order as u64 * TERM_EFFORT / 8;
                (n + 1..=n + order)
                    .fold(self.count::<N>(inner, n + order)?, |count, i| count.times(&N::integer(i as u64)))
            }
            Op::Integral(inner) => self.count::<N>(inner, n - 1)?.over(&size),
            Op::Constant(inner) if n == 0 => self.count(inner, 0)?,
            Op::Copies(times, inner) if n.is_multiple_of(times) => self.count(inner, n / times)?,
            Op::Mirror(inner) if n.is_multiple_of(2) => self.count(inner, n / 2)?,
            Op::Distinct(element, size) => self.distinct(node, element, size, n)?,
            Op::Difference(a, b) => self.difference(node, [a, b], n)?,
            Op::Free { count, free, .. } => {
                let sets = self.count::<N>(count, n)?;
                N::if_rough(|| self.check_acceptance(count, free, n).map(|()| None))?;
                sets
            }
            Op::Sum(terms) if terms.len() == 2 => {
                self.work += 2 * TERM_EFFORT;
                self.count::<N>(terms[0], n)?.plus(&self.count(terms[1], n)?)
            }
            op @ (Op::Sum(_) | Op::Symmetric(_) | Op::Set { .. }) => {
                let terms = self.terms::<N>(&op, n)?;
                // Each term of a set reads another table, far from the last.
                self.work += terms.len() as u64 * TERM_EFFORT * if matches!(op, Op::Set { .. }) { 4 } else { 1 };
                N::total(&terms.into_iter().map(|term| self.weight(term, n)).collect::<Outcome<Vec<N>>>()?)
            }
            _ => zero,
        })
    }

    /// The terms of a sum. Some may be zero.
    pub(crate) fn terms<N: Tier>(&mut self, op: &Op, n: usize) -> Outcome<Vec<Addend>> {
        Ok(match op {
            Op::Sum(terms) => terms.iter().copied().map(Addend::Alternative).collect(),
            Op::Symmetric(symmetry) => {
                self.work += 8 * n.isqrt().min(100) as u64;
                let (divisors, mut terms) = (self.grammar.divisors(n), Vec::new());
                for times in divisors {
                    terms.extend(self.grammar.symmetric_term(symmetry, times).map(|(ways, list)| Addend::Copies {
                        times,
                        ways,
                        list,
                    }));
                }
                terms
            }
            &Op::Set { family, state, below } => self.set_terms::<N>(family, state, below, n)?,
            _ => Vec::new(),
        })
    }

    pub(crate) fn weight<N: Tier>(&mut self, term: Addend, n: usize) -> Outcome<N> {
        Ok(match term {
            Addend::Alternative(node) => self.count(node, n)?,
            Addend::Split(a, b, size) => self.count::<N>(a, size)?.times(&self.count(b, n - size)?),
            Addend::Copies { times, ways, list } => self.count::<N>(list, n / times)?.times(&N::integer(ways)),
            Addend::Largest { family, size, card, rest } => {
                let distinct = self.grammar.distinct(family, size);
                let largest: N = self.count(distinct, card)?;
                match rest {
                    Some(rest) => largest.times(&self.count(rest, n - size * card)?),
                    None => largest,
                }
            }
        })
    }
}
