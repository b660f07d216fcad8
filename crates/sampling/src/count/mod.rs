//! Tables of counts for the nodes of a grammar, extended on demand.

mod limits;
mod relaxed;
mod sets;
mod terms;

pub(crate) use terms::Addend;

use crate::Outcome;
use crate::grammar::{Grammar, Node, Op};
use crate::number::{Fine, Number, Rough, Row, Transform};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::Types;
use malachite::Rational;
use relaxed::Relaxed;
use std::collections::HashMap;
use std::ops::Range;

/// How the tables are filled. Each way draws exactly uniformly, but makes other objects from a seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tables {
    /// Term by term.
    Plain,
    /// Past a size, by transforms of all but so many terms from each end of a product, which is a power of two. The
    /// elements of a set are then drawn freely, until they all differ.
    Relaxed { from: usize, direct: usize },
}

impl Tables {
    pub const RELAXED: Self = Self::Relaxed { from: 4096, direct: 128 };
}

/// The counts of one node, from its least size on.
pub(crate) struct Table<N: Number> {
    row: N::Row,
    length: usize,
    /// The sizes from the first to the last whose count is not zero.
    support: Range<usize>,
    is_growing: bool,
}

/// A kind of number that has its tables in a `Counter`.
pub(crate) trait Tier: Number {
    fn tables<'c>(counter: &'c mut Counter) -> &'c mut Vec<Table<Self>>;

    /// Does work that is only for the first tier.
    fn if_rough(_work: impl FnOnce() -> Outcome<Option<Rough>>) -> Outcome<Option<Self>> {
        Ok(None)
    }
}

impl Tier for Rough {
    fn tables<'c>(counter: &'c mut Counter) -> &'c mut Vec<Table<Self>> {
        &mut counter.rough
    }

    fn if_rough(work: impl FnOnce() -> Outcome<Option<Rough>>) -> Outcome<Option<Self>> {
        work()
    }
}

impl Tier for Fine {
    fn tables<'c>(counter: &'c mut Counter) -> &'c mut Vec<Table<Self>> {
        &mut counter.fine
    }
}

impl Tier for Rational {
    fn tables<'c>(counter: &'c mut Counter) -> &'c mut Vec<Table<Self>> {
        &mut counter.exact
    }
}

pub(crate) struct Counter<'a> {
    pub(crate) grammar: Grammar<'a>,
    pub(crate) budget: &'a Budget,
    rough: Vec<Table<Rough>>,
    fine: Vec<Table<Fine>>,
    exact: Vec<Table<Rational>>,
    /// For each node that has been counted, the one whose table it shares.
    carriers: Vec<Option<Node>>,
    /// How many terms from each end of a long product are added one by one, if transforms give the others.
    direct: Option<usize>,
    relaxed: HashMap<[Node; 2], Relaxed>,
    transform: Transform,
    /// Whether a set has turned out not to suit free draws of its elements.
    pub(crate) has_unfit_set: bool,
    /// In vectorised terms of a product.
    work: u64,
    bytes: u64,
}

impl<'a> Counter<'a> {
    pub(crate) fn new(types: &'a Types, size: usize, tables: Tables, has_free_sets: bool, budget: &'a Budget) -> Self {
        let (rough, fine, exact, carriers, relaxed, transform) = Default::default();
        let direct =
            if let Tables::Relaxed { from, direct } = tables { (size >= from).then_some(direct) } else { None };
        let grammar = Grammar::new(types, size, has_free_sets);
        Self {
            grammar,
            budget,
            rough,
            fine,
            exact,
            carriers,
            direct,
            relaxed,
            transform,
            has_unfit_set: false,
            work: 0,
            bytes: 0,
        }
    }

    #[inline]
    fn carrier(&mut self, node: Node) -> Node {
        if let Some(&Some(carrier)) = self.carriers.get(node) {
            return carrier;
        }
        let mut carrier = node;
        loop {
            carrier = match self.grammar.op(carrier) {
                Op::Act(_, inner) => inner,
                Op::Sum(terms) if terms.len() == 1 => terms[0],
                _ => break,
            };
        }
        self.carriers.resize(self.carriers.len().max(node + 1), None);
        *self.carriers[node].insert(carrier)
    }

    fn table<N: Tier>(&mut self, carrier: Node) -> &mut Table<N> {
        let tables = N::tables(self);
        if tables.len() <= carrier {
            let empty = || Table { row: N::Row::default(), length: 0, support: 0..0, is_growing: false };
            tables.resize_with(carrier + 1, empty);
        }
        &mut tables[carrier]
    }

    /// Extends the table of a node to size n, and gives the node that holds it.
    fn fill<N: Tier>(&mut self, node: Node, n: usize) -> Outcome<Node> {
        let carrier = self.carrier(node);
        let least = self.grammar.least(carrier);
        let table = self.table::<N>(carrier);
        if n < least || n - least < table.length {
            return Ok(carrier);
        }
        if std::mem::replace(&mut table.is_growing, true) {
            return Err(Diagnostic::new(Kind::Unsupported, "the number of objects of one size depends on itself"));
        }
        let extended = (least + table.length..=n).try_for_each(|size| {
            let count: N = stacker::maybe_grow(64 << 10, 4 << 20, || self.compute(carrier, size))?;
            self.store(&count)?;
            let table = self.table::<N>(carrier);
            if !count.is_zero() {
                table.support = if table.support.is_empty() { size } else { table.support.start }..size + 1;
            }
            table.row.append(count);
            table.length += 1;
            Ok(())
        });
        self.table::<N>(carrier).is_growing = false;
        extended.map(|()| carrier)
    }

    #[inline]
    pub(crate) fn count<N: Tier>(&mut self, node: Node, n: usize) -> Outcome<N> {
        if n < self.grammar.least(node) {
            return Ok(N::integer(0));
        }
        if let Some(&Some(carrier)) = self.carriers.get(node) {
            let index = n.wrapping_sub(self.grammar.least(carrier));
            if let Some(table) = N::tables(self).get(carrier).filter(|table| index < table.length) {
                return Ok(table.row.at(index));
            }
        }
        self.fresh_count(node, n)
    }

    fn fresh_count<N: Tier>(&mut self, node: Node, n: usize) -> Outcome<N> {
        let carrier = self.fill::<N>(node, n)?;
        let index = n.checked_sub(self.grammar.least(carrier));
        Ok(index.map_or_else(|| N::integer(0), |index| N::tables(self)[carrier].row.at(index)))
    }

    /// A range that holds every size up to n at which the node has an object.
    fn support<N: Tier>(&mut self, node: Node, n: usize) -> Outcome<Range<usize>> {
        if n < self.grammar.least(node) {
            return Ok(0..0);
        }
        let carrier = self.fill::<N>(node, n)?;
        let support = &self.table::<N>(carrier).support;
        Ok(support.start..support.end.min(n + 1))
    }

    /// The sizes that the first factor may have in a product of size n.
    pub(crate) fn splits<N: Tier>(&mut self, a: Node, b: Node, n: usize) -> Outcome<Range<usize>> {
        let (Some(most_a), Some(most_b)) = (n.checked_sub(self.grammar.least(b)), n.checked_sub(self.grammar.least(a)))
        else {
            return Ok(0..0);
        };
        let (first, second) = (self.support::<N>(a, most_a)?, self.support::<N>(b, most_b)?);
        if first.is_empty() || second.is_empty() {
            return Ok(0..0);
        }
        Ok(first.start.max(n + 1 - second.end)..first.end.min(n + 1 - second.start))
    }

    fn convolution<N: Tier>(&mut self, a: Node, b: Node, n: usize) -> Outcome<N> {
        let splits = self.splits::<N>(a, b, n)?;
        if splits.is_empty() {
            return Ok(N::integer(0));
        }
        let (a, b) = (self.carrier(a), self.carrier(b));
        if let Some(direct) = self.direct.filter(|direct| splits.len() > 4 * direct)
            && let Some(sum) = N::if_rough(|| Ok(self.relaxed_product([a, b], n, direct)))?
        {
            return Ok(sum);
        }
        let is_square = a == b && splits.start + splits.end == n + 1;
        let length = if is_square { splits.len() / 2 } else { splits.len() };
        self.work += length as u64 * N::Row::EFFORT;
        let starts = (splits.start - self.grammar.least(a), n + 1 - splits.start - length - self.grammar.least(b));
        let tables = N::tables(self);
        let sum = tables[a].row.convolve(starts.0, &tables[b].row, starts.1, length);
        if !is_square {
            return Ok(sum);
        }
        let middle = if n.is_multiple_of(2) { self.count::<N>(a, n / 2)? } else { N::integer(0) };
        Ok(sum.plus(&sum).plus(&middle.times(&middle)))
    }
}
