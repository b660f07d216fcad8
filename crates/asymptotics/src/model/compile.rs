//! From a pointwise system to operations and blocks.

use super::integrals::singular_integrals;
use super::pointwise::is_leaf;
use super::{Model, Operation, Slot, StrongComponent, Tabulated};
use crate::failure::{Failure, Outcome, give_up};
use crate::scale::Depth;
use luo_numbers::Complex;
use luo_system::{Id, Node, System};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Which of the operations that are not pointwise a model expands; the others are tabulated.
struct Options {
    integrals: HashSet<Id>,
    at_boundary: bool,
}

impl Model {
    /// With the depth at which to expand it: matching the constants of integrals takes more orders than were asked for.
    pub(crate) fn new<'a>(system: &Arc<System>, root: Id, wanted: Depth<'a>) -> Outcome<(Self, Depth<'a>)> {
        if system.reachable(&[root]).into_iter().any(|id| matches!(system[id], Node::Diagonal(..))) {
            return Err(Failure::SecondVariable);
        }
        let (integrals, reach) = singular_integrals(system, root, wanted.budget)?;
        let depth = if integrals.is_empty() { wanted } else { wanted.for_matching() };
        let model = Self::compile(system.clone(), root, &Options { integrals, at_boundary: false }, depth)?;
        Ok((Self { reach, ..model }, depth))
    }

    /// One whose Pólya sums are to be expanded on the unit circle.
    pub(crate) fn at_boundary(system: &Arc<System>, root: Id, depth: Depth) -> Outcome<Self> {
        Self::compile(system.clone(), root, &Options { integrals: HashSet::new(), at_boundary: true }, depth)
    }

    fn compile(system: Arc<System>, root: Id, options: &Options, depth: Depth) -> Outcome<Self> {
        let precision = depth.precision;
        let valuations = system.valuations(&[root]);
        let (operations, nodes, slots, leaves) = (Vec::new(), Vec::new(), HashMap::new(), Vec::new());
        let mut compiler = Compiler {
            system: &system,
            budget: depth.budget,
            options,
            valuations,
            precision,
            operations,
            nodes,
            slots,
            leaves,
            pending: Vec::new(),
        };
        let root = compiler.slot(root)?;
        while let Some((slot, definition)) = compiler.pending.pop() {
            compiler.operations[slot] = Operation::Unknown(compiler.slot(definition)?);
        }
        let Compiler { operations, nodes, leaves, .. } = compiler;
        let components = luo_system::components(operations.len(), |slot| operations[slot].inputs());
        let blocks = components.iter().map(|members| block(&operations, members)).collect::<Outcome<_>>()?;
        let is_expanded = |leaf| {
            operations.iter().any(|operation| matches!(operation, Operation::Polya { leaf: own, .. } if *own == leaf))
        };
        let expanded = (0..leaves.len()).map(is_expanded).collect();
        let is_matched = options.at_boundary || !options.integrals.is_empty();
        Ok(Self {
            tabulated: Tabulated::new(&system, leaves, expanded, is_matched, depth),
            reach: f64::INFINITY,
            seed: Default::default(),
            system,
            operations,
            nodes,
            blocks,
            root,
            precision,
        })
    }
}

struct Compiler<'a> {
    system: &'a Arc<System>,
    budget: &'a luo_numbers::Budget,
    options: &'a Options,
    valuations: Vec<Option<u64>>,
    precision: u64,
    operations: Vec<Operation>,
    nodes: Vec<Id>,
    slots: HashMap<Id, Slot>,
    leaves: Vec<Id>,
    pending: Vec<(Slot, Id)>,
}

impl Compiler<'_> {
    fn push(&mut self, operation: Operation, node: Id) -> Slot {
        self.operations.push(operation);
        self.nodes.push(node);
        self.operations.len() - 1
    }

    fn leaf(&mut self, id: Id) -> usize {
        self.leaves.push(id);
        self.leaves.len() - 1
    }

    fn power(&mut self, base: Slot, exponent: u64, node: Id) -> Slot {
        (0..exponent.ilog2()).rev().fold(base, |power, bit| {
            let square = self.push(Operation::Product(power, power), node);
            if exponent >> bit & 1 == 1 { self.push(Operation::Product(square, base), node) } else { square }
        })
    }

    fn slot(&mut self, id: Id) -> Outcome<Slot> {
        if let Some(&slot) = self.slots.get(&id) {
            return Ok(slot);
        }
        let (system, precision) = (self.system, self.precision);
        let number = |value: &malachite::Rational| Complex::from_rational(value, precision);
        let operation = match &system[id] {
            _ if self.valuations[id.index()].is_none() => Operation::Sum(Vec::new(), Complex::integer(0, precision)),
            &Node::Unpoint { of, offset, .. } if self.options.integrals.contains(&id) => {
                Operation::Integral { of: self.slot(of)?, offset }
            }
            &Node::Polya(of, weights) if self.options.at_boundary => {
                Operation::Polya { of: self.slot(of)?, weights, leaf: self.leaf(id) }
            }
            node if is_leaf(node) || matches!(node, Node::Unpoint { .. }) => Operation::Tabulated(self.leaf(id)),
            Node::Z(degree) => Operation::Power(*degree),
            Node::Number(_) => Operation::Sum(Vec::new(), luo_series::value_of(system, id, precision, self.budget)?),
            Node::Weight(weight) => Operation::Sum(Vec::new(), number(weight)),
            Node::Sum(terms) => {
                let terms = terms.iter().map(|(c, term)| Ok((number(c), self.slot(*term)?))).collect::<Outcome<_>>()?;
                Operation::Sum(terms, Complex::ZERO)
            }
            Node::Product(factors) => {
                let mut product = None;
                for (factor, exponent) in factors {
                    let power = self.slot(*factor).map(|base| self.power(base, *exponent, id))?;
                    product = Some(product.map_or(power, |product| self.push(Operation::Product(product, power), id)));
                }
                match product {
                    Some(product) => return Ok(*self.slots.entry(id).or_insert(product)),
                    None => Operation::Sum(Vec::new(), Complex::integer(1, precision)),
                }
            }
            Node::Inverse(of) => Operation::Inverse(self.slot(*of)?),
            Node::Exp(of) => Operation::Exp(self.slot(*of)?),
            Node::Log(of) => Operation::Log(self.slot(*of)?),
            Node::Quotient { numerator, denominator } => {
                Operation::Quotient(self.slot(*numerator)?, self.slot(*denominator)?)
            }
            Node::Unknown(_) => {
                self.pending.push((self.operations.len(), system.inputs(id)[0]));
                Operation::Unknown(0)
            }
            Node::Symbol(_) | Node::Fault(_) => return give_up("its equations have a symbol"),
            _ => return Err(Failure::SecondVariable),
        };
        let slot = self.push(operation, id);
        self.slots.insert(id, slot);
        Ok(slot)
    }
}

/// Orders a component by a depth-first search, cutting at each unknown that closes a cycle.
fn block(operations: &[Operation], members: &[Slot]) -> Outcome<StrongComponent> {
    let states: Vec<Slot> =
        members.iter().copied().filter(|&slot| matches!(operations[slot], Operation::Integral { .. })).collect();
    let inside = |slot: &Slot| members.binary_search(slot).is_ok();
    let unknown_inputs = |slot: Slot| {
        let (mut found, mut seen, mut pending) =
            (Vec::new(), std::collections::HashSet::new(), operations[slot].inputs());
        while let Some(next) = pending.pop() {
            match operations[next] {
                _ if !inside(&next) || !seen.insert(next) => {}
                Operation::Unknown(_) => found.push(next),
                _ => pending.extend(operations[next].inputs()),
            }
        }
        found
    };
    let (mut cuts, mut on_path) = (Vec::new(), HashMap::new());
    let start = members.iter().find(|&&slot| states.is_empty() && matches!(operations[slot], Operation::Unknown(_)));
    let mut stack: Vec<(Slot, bool)> = start.map(|&slot| (slot, false)).into_iter().collect();
    while let Some((slot, leaving)) = stack.pop() {
        match on_path.get(&slot) {
            _ if leaving => drop(on_path.insert(slot, false)),
            Some(true) if !cuts.contains(&slot) => cuts.push(slot),
            Some(_) => {}
            None => {
                on_path.insert(slot, true);
                stack.push((slot, true));
                stack.extend(unknown_inputs(slot).into_iter().map(|input| (input, false)));
            }
        }
    }

    let position = |slot: Slot| members.binary_search(&slot).ok();
    let inputs = |i: usize| {
        if cuts.contains(&members[i]) || states.contains(&members[i]) {
            Vec::new()
        } else {
            operations[members[i]].inputs().into_iter().filter_map(position).collect()
        }
    };
    let ordered = luo_system::components(members.len(), inputs);
    if ordered.iter().any(|component| component.len() > 1) {
        return give_up("its differential equations are implicit");
    }
    let others =
        ordered.into_iter().flatten().map(|i| members[i]).filter(|slot| !cuts.contains(slot) && !states.contains(slot));
    let body: Vec<Slot> = states.iter().copied().chain(others).collect();
    let is_linear = body.iter().all(|&slot| match &operations[slot] {
        Operation::Sum(..) | Operation::Unknown(_) | Operation::Integral { .. } => true,
        Operation::Product(a, b) => !inside(a) || !inside(b),
        Operation::Quotient(_, denominator) => !inside(denominator),
        _ => false,
    });
    Ok(StrongComponent { cuts, states, body, is_linear })
}
