//! A system as a function to evaluate: each operation needs only the values of its inputs at the same point.

mod compile;
mod evaluate;
mod pointwise;
mod tabulated;

pub(crate) use evaluate::Point;
pub(crate) use pointwise::pointwise;
pub(crate) use tabulated::{NATURAL_BOUNDARY, Tabulated};

use luo_numbers::Complex;
use luo_system::{Id, System};
use std::sync::Arc;

/// A position in `Model::operations`.
pub(crate) type Slot = usize;

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Power(u64),
    /// The k-th of the model's tabulated series.
    Tabulated(usize),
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
        }
    }
}

/// A strongly connected component.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// Unknowns that cut every cycle; none if the block is a single operation on no cycle.
    pub(crate) cuts: Vec<Slot>,
    /// The other operations, each after its inputs.
    pub(crate) body: Vec<Slot>,
    /// Whether the definitions of the cuts are affine in the cuts.
    pub(crate) is_linear: bool,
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
}

impl Model {
    pub(crate) fn definition(&self, cut: Slot) -> Slot {
        if let Operation::Unknown(definition) = self.operations[cut] { definition } else { cut }
    }

    /// Whether a block can be singular where its inputs are not.
    pub(crate) fn is_source(&self, block: &Block) -> bool {
        !block.cuts.is_empty() || matches!(self.operations[block.body[0]], Operation::Inverse(_) | Operation::Log(_))
    }
}
