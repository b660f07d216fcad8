//! A system as a function to evaluate: each operation needs only the values of its inputs at the same point.

mod compile;
mod evaluate;
mod exponentials;
mod flow;
mod integrals;
mod pointwise;
mod tabulated;

pub(crate) use evaluate::Point;
pub(crate) use flow::{Accuracy, Taylor};
pub(crate) use pointwise::pointwise;
use tabulated::Tabulated;

use crate::failure::Outcome;
use crate::growth;
use crate::scale::Depth;
use luo_numbers::{Complex, Real};
use luo_series::Table;
use luo_system::{Id, PolyaWeights, System};
use std::cell::OnceCell;
use std::sync::Arc;

/// A position in `Model::operations`.
pub(crate) type Slot = usize;

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Power(u64),
    /// The k-th of the model's tabulated series.
    Tabulated(usize),
    /// An integral that is singular on the circle of convergence or near it. Its values come from continuation.
    Integral {
        of: Slot,
        offset: u64,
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
pub(crate) struct StrongComponent {
    /// Unknowns that cut every cycle; none if the block is a single operation on no cycle.
    pub(crate) cuts: Vec<Slot>,
    /// The integrals of a differential block. They cut every cycle, and come first in the body.
    pub(crate) states: Vec<Slot>,
    /// The other operations, each after its inputs.
    pub(crate) body: Vec<Slot>,
    /// Whether the definitions of the cuts are affine in the cuts.
    pub(crate) is_linear: bool,
}

impl StrongComponent {
    pub(crate) fn members(&self) -> impl Iterator<Item = Slot> + Clone {
        self.cuts.iter().chain(&self.body).copied()
    }
}

pub(crate) struct Model {
    pub(crate) system: Arc<System>,
    pub(crate) operations: Vec<Operation>,
    /// The node that each operation computes, or is a step towards.
    pub(crate) nodes: Vec<Id>,
    /// Each after its inputs.
    pub(crate) blocks: Vec<StrongComponent>,
    pub(crate) root: Slot,
    pub(crate) tabulated: Tabulated,
    pub(crate) precision: u64,
    /// A radius that the least one is not beyond. It is infinite unless the system has integrals.
    pub(crate) reach: f64,
    /// Where continuation starts.
    seed: OnceCell<flow::Seed>,
}

impl Model {
    /// The first coefficients of an operation.
    pub(crate) fn coefficients(&self, slot: Slot, length: usize, depth: Depth) -> Outcome<Vec<Real>> {
        let mut table = Table::new(self.system.clone(), vec![self.nodes[slot]], depth.scaling);
        Ok(growth::coefficients(&mut table, &[0], &Vec::from_iter(0..length), depth)?.remove(0))
    }

    pub(crate) fn has(&self, test: impl Fn(&Operation) -> bool) -> bool {
        self.operations.iter().any(test)
    }

    pub(crate) fn has_integrals(&self) -> bool {
        self.has(|operation| matches!(operation, Operation::Integral { .. }))
    }

    /// The operations outside a block that it reads.
    pub(crate) fn inputs(&self, block: &StrongComponent) -> Vec<Slot> {
        let all = block.members().flat_map(|slot| self.operations[slot].inputs());
        all.filter(|slot| !block.cuts.contains(slot) && !block.body.contains(slot)).collect()
    }

    /// The blocks that pass a test and those that they depend on, in order.
    pub(crate) fn cone(&self, test: impl Fn(usize, &StrongComponent) -> bool) -> Vec<usize> {
        let (mut is_needed, mut cone) = (vec![false; self.operations.len()], Vec::new());
        for (index, block) in self.blocks.iter().enumerate().rev() {
            if test(index, block) || block.members().any(|slot| is_needed[slot]) {
                block
                    .members()
                    .flat_map(|slot| self.operations[slot].inputs())
                    .for_each(|input| is_needed[input] = true);
                cone.push(index);
            }
        }
        cone.reverse();
        cone
    }

    /// The blocks that can be singular of themselves, and those that they depend on.
    pub(crate) fn sources(&self) -> Vec<usize> {
        self.cone(|_, block| self.is_source(block))
    }

    /// Those of some blocks that depend on none of the others.
    pub(crate) fn lowest(&self, blocks: &[usize]) -> Vec<usize> {
        let is_lowest =
            |&&own: &&usize| self.cone(|index, _| index == own).iter().all(|b| *b == own || !blocks.contains(b));
        blocks.iter().filter(is_lowest).copied().collect()
    }

    /// The blocks that depend on none of those that pass a test.
    pub(crate) fn independent_of(&self, test: impl Fn(usize, &StrongComponent) -> bool) -> Vec<usize> {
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
    pub(crate) fn is_source(&self, block: &StrongComponent) -> bool {
        match block.states.is_empty() {
            true => !block.cuts.is_empty() || self.argument(block).is_some(),
            false => !block.is_linear,
        }
    }

    /// The a of a block that is 1/(1 − a) or its logarithm.
    pub(crate) fn argument(&self, block: &StrongComponent) -> Option<Slot> {
        match (block.cuts.len(), block.body.as_slice()) {
            (0, &[only]) => match self.operations[only] {
                Operation::Inverse(a) | Operation::Log(a) => Some(a),
                _ => None,
            },
            _ => None,
        }
    }
}
