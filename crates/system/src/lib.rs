//! The system of equations: one hash-consed graph that every question becomes, and that every solver takes.
//!
//! Take binary trees, whose counts are the coefficients of the series T = 1 + z T². A [`System`] holds T as an
//! *unknown*, defined by a sum node over the constant 1 and a product node. Asking for z T² a second time gives the
//! same node, so what equations share is computed once. [`System::equations`] writes the graph out as `T(z) = 1 +
//! z*T(z)^2`.
//!
//! Invariants:
//! - A node's children have smaller ids than the node, so the only cycles go through [`Node::Unknown`].
//! - The argument of `Inverse`, `Exp`, `Log` and `Polya` has no constant term.
//! - No operation reads a later coefficient than the one it gives, except `Quotient`, `Section` and `Diagonal`. Of these only a
//!   quotient by a power of z may lie on a cycle, where integrals or factors of z make up for it.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod build;
mod display;
mod graph;
mod mapping;
mod node;
mod powers;
mod residues;
mod restrict;
mod simplify;

pub use display::{Equation, price_name};
pub use graph::components;
pub use luo_numbers::IntSet;
pub use node::{Id, Node, Number, Parity, PolyaWeights, Unknown, Variable, totient};
pub use residues::period;

use residues::{Residues, sumset};

use std::collections::HashMap;

#[derive(Clone, Debug)]
pub struct System {
    nodes: Vec<Node>,
    index: HashMap<Node, Id>,
    unknowns: Vec<Unknown>,
}

impl Default for System {
    fn default() -> Self {
        let mut system = Self { nodes: Vec::new(), index: HashMap::new(), unknowns: Vec::new() };
        system.intern(Node::Sum(Vec::new()));
        system.intern(Node::Product(Vec::new()));
        system
    }
}

impl std::ops::Index<Id> for System {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }
}

impl System {
    fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.index.get(&node) {
            return id;
        }
        let id = Id::new(self.nodes.len());
        self.nodes.push(node.clone());
        self.index.insert(node, id);
        id
    }

    /// How many nodes there are; every id is below this.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// A new unknown, equal to 0 until it is defined. One with no name is a helper, which may be inlined.
    pub fn declare(&mut self, name: Option<String>, meaning: String) -> Id {
        self.unknowns.push(Unknown { name, meaning, definition: Id::ZERO });
        self.intern(Node::Unknown(self.unknowns.len() - 1))
    }

    pub fn define(&mut self, unknown: Id, definition: Id) {
        if let Node::Unknown(index) = self[unknown] {
            self.unknowns[index].definition = definition;
        }
    }

    pub fn unknown(&self, id: Id) -> Option<&Unknown> {
        match self[id] {
            Node::Unknown(index) => Some(&self.unknowns[index]),
            _ => None,
        }
    }

    /// What the value of a node is computed from: its children, or an unknown's definition.
    pub fn inputs(&self, id: Id) -> Vec<Id> {
        self.unknown(id).map_or_else(|| self[id].children(), |unknown| vec![unknown.definition])
    }
}
