//! Rewrites a freshly translated system into the one that a person would write.

use crate::{Id, Node, System};
use std::collections::HashMap;

/// A helper of at most this many symbols is written out wherever it is used.
const LIGHT: usize = 4;

impl System {
    /// A system for the same roots, without unknowns that are 0, monomials, other unknowns, or helpers used once.
    pub fn simplified(&self, roots: &[Id]) -> (System, Vec<Id>) {
        let (mut system, mut roots) = Simplifier::run(self, roots);
        // Dropping a term can leave another helper with a single use.
        loop {
            let (next, next_roots) = Simplifier::run(&system, &roots);
            if next.unknowns.len() >= system.unknowns.len() {
                return (next, next_roots);
            }
            (system, roots) = (next, next_roots);
        }
    }
}

struct Simplifier<'a> {
    old: &'a System,
    new: System,
    is_zero: Vec<bool>,
    is_monomial: Vec<bool>,
    /// How many times each node would be printed if all helpers were inlined, up to 2.
    uses: Vec<u8>,
    done: HashMap<Id, Id>,
    /// Helpers being inlined, with the unknown made for one that turned out to mention itself.
    open: HashMap<Id, Option<Id>>,
    /// For a helper that a named unknown merely repeats, that unknown.
    adopted: HashMap<Id, Id>,
    by_definition: HashMap<Id, Id>,
    pending: Vec<(Id, Id)>,
}

impl<'a> Simplifier<'a> {
    fn run(old: &'a System, roots: &[Id]) -> (System, Vec<Id>) {
        let nodes = old.reachable(roots);
        let mut uses = vec![0u8; old.size()];
        let mut adopted = HashMap::new();
        for unknown in nodes.iter().filter_map(|&id| old.unknown(id)) {
            uses[unknown.definition.index()] = (uses[unknown.definition.index()] + 1).min(2);
        }
        for &id in nodes.iter().rev() {
            for child in old[id].children() {
                uses[child.index()] = (uses[child.index()] + uses[id.index()].max(1)).min(2);
            }
            let named = old.unknown(id).filter(|unknown| unknown.name.is_some());
            if let Some(helper) =
                named.map(|n| n.definition).filter(|&d| old.unknown(d).is_some_and(|u| u.name.is_none()))
            {
                adopted.insert(helper, id);
            }
        }
        let is_zero = old.valuations(roots).iter().map(Option::is_none).collect();
        // A root keeps its name, so what is made of it is no monomial.
        let is_kept = |id: Id| roots.contains(&id) && old.unknown(id).is_some_and(|unknown| unknown.name.is_some());
        let is_monomial = old.fixed_point(roots, false, |id, known| match &old[id] {
            Node::Sum(terms) if terms.len() != 1 => false,
            Node::Sum(_) | Node::Product(_) | Node::Unknown(_) => {
                !is_kept(id) && old.inputs(id).iter().all(|input| known[input.index()])
            }
            _ => old.degree_of_monomial(id).is_some(),
        });
        let (done, open, pending) = (HashMap::new(), HashMap::new(), Vec::new());
        let mut rewrite = Self {
            old,
            new: System::default(),
            is_zero,
            is_monomial,
            uses,
            done,
            open,
            adopted,
            by_definition: HashMap::new(),
            pending,
        };
        let roots = roots.iter().map(|&root| rewrite.root(root)).collect();
        let mut next = 0;
        while let Some(&(unknown, definition)) = rewrite.pending.get(next) {
            let definition = rewrite.node(definition);
            rewrite.new.define(unknown, definition);
            next += 1;
        }
        (rewrite.new, roots)
    }

    /// A root keeps its name, however simple it is.
    fn root(&mut self, id: Id) -> Id {
        match self.old.unknown(id) {
            Some(unknown) if unknown.name.is_some() && !self.done.contains_key(&id) => self.keep(id),
            _ => self.node(id),
        }
    }

    fn keep(&mut self, id: Id) -> Id {
        let Some(unknown) = self.old.unknown(id) else { return id };
        self.by_definition.entry(unknown.definition).or_insert(id);
        let kept = self.new.declare(unknown.name.clone(), unknown.meaning.clone());
        let definition = match self.adopted.get(&unknown.definition) {
            _ if self.is_zero[id.index()] => Id::ZERO,
            Some(&owner) if owner == id => self.old.inputs(unknown.definition)[0],
            _ => unknown.definition,
        };
        self.done.insert(id, kept);
        self.pending.push((kept, definition));
        kept
    }

    fn node(&mut self, id: Id) -> Id {
        if self.is_zero[id.index()] {
            return Id::ZERO;
        }
        if let Some(&done) = self.done.get(&id) {
            return done;
        }
        let rewritten = match self.old[id].clone() {
            Node::Unknown(_) => return self.unknown(id),
            mut node => {
                let was_helper = |child: &Id| self.old.unknown(*child).is_some_and(|unknown| unknown.name.is_none());
                let helpers: Vec<Id> = node.children().into_iter().filter(was_helper).collect();
                node.for_each_child(|child| *child = self.node(*child));
                let inlined: Vec<Id> = helpers.into_iter().map(|helper| self.node(helper)).collect();
                self.distributed(node, &inlined)
            }
        };
        self.done.insert(id, rewritten);
        rewritten
    }

    /// A product with one inlined sum is multiplied out, so that its terms can join their like.
    fn distributed(&mut self, node: Node, inlined: &[Id]) -> Id {
        let Node::Product(factors) = &node else { return self.new.add(node) };
        let (sums, others): (Vec<_>, Vec<_>) =
            factors.iter().copied().partition(|(factor, _)| self.new.terms(*factor).len() > 1);
        match sums.as_slice() {
            [(sum, 1)] if inlined.contains(sum) && self.new.terms(*sum).len() <= 4 => {
                let rest = self.new.monomial(others);
                let terms: Vec<_> =
                    self.new.terms(*sum).into_iter().map(|(c, term)| (c, self.new.product([rest, term]))).collect();
                self.new.linear(terms)
            }
            _ => self.new.add(node),
        }
    }

    fn unknown(&mut self, id: Id) -> Id {
        let old = self.old;
        let Some(unknown) = old.unknown(id) else { return id };
        // Two unknowns with one definition are one series.
        let twin = *self.by_definition.entry(unknown.definition).or_insert(id);
        if twin != id && unknown.name.is_some() && old.unknown(twin).is_some_and(|twin| twin.name == unknown.name) {
            return self.node(twin);
        }
        if let Some(&owner) = self.adopted.get(&id) {
            return self.done.get(&owner).copied().unwrap_or_else(|| self.keep(owner));
        }
        if let Some(&made) = self.open.get(&id) {
            let made = made.unwrap_or_else(|| self.new.declare(unknown.name.clone(), unknown.meaning.clone()));
            self.open.insert(id, Some(made));
            return made;
        }
        let is_monomial = self.is_monomial[unknown.definition.index()];
        let is_light = self.symbols(unknown.definition, LIGHT) <= LIGHT;
        if !is_monomial && (unknown.name.is_some() || (self.uses[id.index()] > 1 && !is_light)) {
            return self.keep(id);
        }
        self.open.insert(id, None);
        let mut result = self.node(unknown.definition);
        if let Some(Some(made)) = self.open.remove(&id) {
            self.new.define(made, result);
            result = made;
        }
        self.done.insert(id, result);
        result
    }

    /// Roughly how many symbols a node takes to write, up to a few more than `room`.
    fn symbols(&self, id: Id, room: usize) -> usize {
        let own = usize::from(!matches!(self.old[id], Node::Sum(_) | Node::Product(_)));
        self.old[id].children().into_iter().fold(own, |count, child| {
            if count > room { count } else { count + self.symbols(child, room - count).max(1) }
        })
    }
}
