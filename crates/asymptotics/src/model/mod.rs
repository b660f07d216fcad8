//! A system as a function to evaluate: each operation needs only the values of its inputs at the same point.

mod compile;
mod evaluate;
mod pointwise;
mod tabulated;

pub(crate) use evaluate::Point;
pub(crate) use pointwise::{operands, pointwise};
pub(crate) use tabulated::{LACUNARY, NATURAL_BOUNDARY, Tabulated};

use crate::scale::Depth;
use crate::{Outcome, growth};
use luo_numbers::{Complex, Real};
use luo_series::Table;
use luo_system::{Id, PolyaWeights, System};
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A position in `Model::operations`.
pub(crate) type Slot = usize;

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Power(u64),
    /// The k-th of the model's tabulated series.
    Tabulated(usize),
    /// An integral that is singular on the circle of convergence. Rough values come from its leaf.
    Integral {
        of: Slot,
        offset: u64,
        leaf: usize,
    },
    /// A Pólya sum that is singular on the unit circle.
    Polya {
        of: Slot,
        weights: PolyaWeights,
        leaf: usize,
    },
    /// Σ c · a, plus a constant.
    Sum(Vec<(Complex, Slot)>, Complex),
    Product(Slot, Slot),
    /// 1 / (1 − a).
    Inverse(Slot),
    Exp(Slot),
    /// log 1 / (1 − a).
    Log(Slot),
    Quotient(Slot, Slot),
    /// An unknown, with its definition.
    Unknown(Slot),
}

impl Operation {
    pub(crate) fn inputs(&self) -> Vec<Slot> {
        match self {
            Self::Power(_) | Self::Tabulated(_) => Vec::new(),
            Self::Sum(terms, _) => terms.iter().map(|term| term.1).collect(),
            Self::Product(a, b) | Self::Quotient(a, b) => vec![*a, *b],
            Self::Inverse(a) | Self::Exp(a) | Self::Log(a) | Self::Unknown(a) => vec![*a],
            Self::Integral { of, .. } | Self::Polya { of, .. } => vec![*of],
        }
    }
}

/// A strongly connected component.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// Unknowns that cut every cycle; none if the block is a single operation on no cycle.
    pub(crate) cuts: Vec<Slot>,
    /// The integrals of a differential block. They cut every cycle, and come first in the body.
    pub(crate) states: Vec<Slot>,
    /// The other operations, each after its inputs.
    pub(crate) body: Vec<Slot>,
    /// Whether the definitions of the cuts are affine in the cuts.
    pub(crate) is_linear: bool,
}

impl Block {
    pub(crate) fn members(&self) -> impl Iterator<Item = Slot> + Clone {
        self.cuts.iter().chain(&self.body).copied()
    }
}

/// Which of the operations that are not pointwise a model expands; the others are tabulated.
pub(crate) struct Options<'a> {
    pub(crate) integrals: &'a HashSet<Id>,
    /// Whether the Pólya sums are wanted on the unit circle.
    pub(crate) at_boundary: bool,
}

pub(crate) struct Model {
    pub(crate) system: Arc<System>,
    pub(crate) operations: Vec<Operation>,
    /// The node that each operation computes, or is a step towards.
    pub(crate) nodes: Vec<Id>,
    /// Each after its inputs.
    pub(crate) blocks: Vec<Block>,
    pub(crate) root: Slot,
    pub(crate) tabulated: Tabulated,
    pub(crate) precision: u64,
    /// The exact coefficients of the operations, for matching constants.
    exact: RefCell<HashMap<Vec<Slot>, Vec<Vec<Real>>>>,
}

impl Model {
    /// The first coefficients of some operations.
    pub(crate) fn coefficients(&self, slots: &[Slot], length: usize, depth: Depth) -> Outcome<Vec<Vec<Real>>> {
        let mut known = self.exact.borrow_mut();
        if known.get(slots).is_none_or(|values| values[0].len() < length) {
            let mut table =
                Table::new(self.system.clone(), slots.iter().map(|&slot| self.nodes[slot]).collect(), depth.scaling);
            known.insert(
                slots.to_vec(),
                growth::coefficients(&mut table, &Vec::from_iter(0..slots.len()), &Vec::from_iter(0..length), depth)?,
            );
        }
        Ok(known[slots].iter().map(|values| values[..length].to_vec()).collect())
    }

    /// The blocks that depend on none of those that pass a test.
    pub(crate) fn independent_of(&self, test: impl Fn(usize, &Block) -> bool) -> Vec<usize> {
        let (mut is_reached, mut others) = (vec![false; self.operations.len()], Vec::new());
        for (index, block) in self.blocks.iter().enumerate() {
            match test(index, block)
                || block.members().flat_map(|slot| self.operations[slot].inputs()).any(|input| is_reached[input])
            {
                true => block.members().for_each(|slot| is_reached[slot] = true),
                false => others.push(index),
            }
        }
        others
    }

    pub(crate) fn definition(&self, cut: Slot) -> Slot {
        if let Operation::Unknown(definition) = self.operations[cut] { definition } else { cut }
    }

    /// Whether a block can be singular where its inputs are not.
    pub(crate) fn is_source(&self, block: &Block) -> bool {
        !block.cuts.is_empty() || matches!(self.operations[block.body[0]], Operation::Inverse(_) | Operation::Log(_))
    }
}
