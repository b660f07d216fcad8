//! The part of a system that one class of sizes needs.

use crate::{Id, Node, Residues, System, sumset};
use std::collections::HashMap;

impl System {
    /// A series that agrees with the root on one class of sizes, without the terms that add nothing to that class.
    pub fn restricted(&self, root: Id, residue: usize, modulus: usize) -> (System, Id) {
        let residues = self.residues(&[root], modulus);
        let mut restriction = Restriction { residues, system: self.clone(), modulus, done: HashMap::new() };
        let root = restriction.keep(root, Residues::from([residue]));
        (restriction.system, root)
    }
}

struct Restriction {
    system: System,
    residues: Vec<Residues>,
    modulus: usize,
    done: HashMap<(Id, Residues), Id>,
}

impl Restriction {
    fn keep(&mut self, id: Id, mut wanted: Residues) -> Id {
        wanted.retain(|residue| self.residues[id.index()].contains(residue));
        if wanted.is_empty() || wanted.len() == self.residues[id.index()].len() {
            return if wanted.is_empty() { Id::ZERO } else { id };
        }
        if let Some(&done) = self.done.get(&(id, wanted.clone())) {
            return done;
        }
        let kept = match self.system[id].clone() {
            Node::Unknown(_) => {
                let copy = self
                    .system
                    .declare(self.system.unknown(id).and_then(|unknown| unknown.name.clone()), String::new());
                self.done.insert((id, wanted.clone()), copy);
                let definition = self.keep(self.system.inputs(id)[0], wanted.clone());
                self.system.define(copy, definition);
                copy
            }
            Node::Sum(terms) => {
                let terms: Vec<_> = terms.into_iter().map(|(c, term)| (c, self.keep(term, wanted.clone()))).collect();
                self.system.linear(terms)
            }
            Node::Product(factors) => {
                let modulus = self.modulus;
                let mut kept = Vec::new();
                for &(factor, exponent) in &factors {
                    let others = factors.iter().flat_map(|&(other, e)| {
                        std::iter::repeat_n(other, luo_numbers::index(e - u64::from(other == factor)))
                    });
                    let supplied = others
                        .fold(Residues::from([0]), |set, other| sumset(&set, &self.residues[other.index()], modulus));
                    let needed = sumset(&wanted, &supplied.iter().map(|r| (modulus - r) % modulus).collect(), modulus);
                    kept.push((self.keep(factor, needed), exponent));
                }
                self.system.monomial(kept)
            }
            _ => id,
        };
        self.done.insert((id, wanted), kept);
        kept
    }
}
