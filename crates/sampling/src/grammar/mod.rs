//! Types as a graph of positive operations, each of which says both how to count and how to draw.
//!
//! A node stands for weighted lists of objects, and its series is exponential when they are labelled. Nodes are
//! defined on first use, since symmetries and orders can reach infinitely many.

mod cards;
mod collections;
mod orders;
mod sets;

pub(crate) use collections::Symmetry;

use luo_program::{End, Type, TypeId, Types};
use luo_system::IntSet;
use orders::Peeled;
use sets::Family;
pub(crate) use sets::slot;
use std::collections::HashMap;
use std::rc::Rc;

pub(crate) type Node = usize;

/// The least size of a node with no object.
const NEVER: usize = usize::MAX;

/// A type with every weight raised to a power: k copies of an object weigh w^k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class {
    pub(crate) of: TypeId,
    pub(crate) power: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Class(Class),
    Sequence(Class, IntSet),
    /// One element with an atom singled out, then a sequence.
    Pointed(Class, IntSet),
    /// A multiset, or a labelled set.
    Multiset(Class, IntSet),
    /// A multiset of so many elements.
    Several(Class, u64),
    Repeats(Class, IntSet),
    /// The sets of any number of elements; and if false, the lists of elements that may repeat, over their orders.
    Exponential(Class, bool),
    Difference([Node; 2]),
    Ordered(Peeled),
}

/// What to do with a list once it is drawn, or with its labels before.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    /// Make one object of it.
    Build { variant: usize, core: TypeId },
    /// It is this part of a product, and gets back so many labels that were set aside.
    Part { index: usize, peeled: usize },
    /// Set the extreme label aside for a part.
    Peel { end: End, part: usize },
    /// Move its second object to the middle of those that follow.
    Oppose,
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Undefined(Rc<Key>),
    /// The empty list.
    Empty,
    Atom {
        variant: usize,
        core: TypeId,
        power: u64,
    },
    Sum(Rc<[Node]>),
    Product(Node, Node),
    /// Times a numerator over a denominator.
    Scale(u64, u64, Node),
    /// z d/dz, and its inverse.
    Point(Node),
    Unpoint(Node),
    Derivative(usize, Node),
    Integral(Node),
    /// Only what has size 0.
    Constant(Node),
    /// z → z^k: the list k times over.
    Copies(usize, Node),
    /// z → z²: the list, then its reverse.
    Mirror(Node),
    /// A sum of `Copies` over all k.
    Symmetric(Rc<Symmetry>),
    /// Sets that follow `state` other elements; if `below` is not 0, of elements smaller than it.
    Set {
        family: usize,
        state: usize,
        below: usize,
    },
    /// Indexed not by size but by cardinality: the sets of objects that all have one size.
    Distinct(Class, usize),
    /// Only for counting.
    Difference(Node, Node),
    /// The sets that `count` counts. `free` is a pointed element times a list, whose elements may repeat.
    Free {
        count: Node,
        free: Node,
        element: Node,
    },
    Act(Action, Node),
}

pub(crate) struct Grammar<'a> {
    pub(crate) types: &'a Types,
    /// The largest size that will be asked for.
    size: u64,
    /// Each with a lower bound on its sizes, tight enough that no count is defined by itself.
    nodes: Vec<(Op, usize)>,
    known: HashMap<Key, Node>,
    weighted: Vec<bool>,
    families: Vec<Family>,
    has_free_sets: bool,
    /// By number, a prime factor; as far as they have been needed.
    sieve: Vec<u32>,
    /// The memory in conditions on cardinality, roughly.
    condition_bytes: u64,
}

impl<'a> Grammar<'a> {
    pub(crate) fn new(types: &'a Types, size: usize, has_free_sets: bool) -> Self {
        let mut weighted = vec![false; types.count()];
        for component in luo_system::components(types.count(), |id| types.children(id).to_vec()) {
            let has_weight = |&id: &TypeId| {
                matches!(&types[id], Type::Atom { weight, .. } if *weight != 1)
                    || types.children(id).iter().any(|&child| weighted[child])
            };
            let any = component.iter().any(has_weight);
            component.iter().for_each(|&id| weighted[id] = any);
        }
        Self {
            types,
            size: size as u64,
            nodes: Vec::new(),
            known: HashMap::new(),
            weighted,
            families: Vec::new(),
            has_free_sets,
            sieve: Vec::new(),
            condition_bytes: 0,
        }
    }

    /// The memory that the nodes and their empty tables take, roughly.
    pub(crate) fn bytes(&self) -> u64 {
        400 * self.nodes.len() as u64 + self.condition_bytes
    }

    pub(crate) fn least(&self, node: Node) -> usize {
        self.nodes[node].1
    }

    pub(crate) fn is_weighted(&self, class: Class) -> bool {
        self.weighted[class.of]
    }

    pub(crate) fn op(&mut self, node: Node) -> Op {
        if let Op::Undefined(key) = self.nodes[node].0.clone() {
            let definition = match &*key {
                Key::Class(class) => self.alternatives(*class),
                Key::Sequence(element, cards) => self.sequence(*element, cards),
                Key::Pointed(element, cards) => self.pointed(*element, cards),
                Key::Multiset(element, cards) => self.multiset(*element, cards),
                Key::Several(element, card) => self.several(*element, *card),
                Key::Repeats(element, times) => self.repeats(*element, times),
                Key::Difference([a, b]) => self.push(Op::Difference(*a, *b)),
                Key::Exponential(element, is_set) => self.exponential(*element, *is_set),
                Key::Ordered(peeled) => self.ordered(peeled),
            };
            self.nodes[node].0 = Op::Sum([definition].into());
        }
        self.nodes[node].0.clone()
    }

    fn least_of(&self, of: TypeId) -> usize {
        self.types.facts(of).least_size.try_into().unwrap_or(NEVER)
    }

    fn keyed(&mut self, key: Key) -> Node {
        if let Some(&node) = self.known.get(&key) {
            return node;
        }
        let least = match &key {
            Key::Class(class) => self.least_of(class.of),
            Key::Sequence(element, cards) | Key::Multiset(element, cards) => {
                self.condition_bytes += 2 * cards.threshold();
                self.least_among(*element, cards)
            }
            Key::Pointed(element, cards) => {
                self.least_among(*element, cards).saturating_add(self.least_of(element.of).max(1))
            }
            Key::Repeats(element, times) => self.least_among(*element, times).max(1),
            Key::Several(..) | Key::Exponential(..) => 0,
            Key::Difference([first, _]) => self.least(*first),
            Key::Ordered(peeled) => self.least_ordered(peeled),
        };
        self.nodes.push((Op::Undefined(key.clone().into()), least));
        self.known.insert(key, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn least_among(&self, element: Class, cards: &IntSet) -> usize {
        cards.least().map_or(NEVER, |card| self.least_of(element.of).saturating_mul(card as usize))
    }

    fn push(&mut self, op: Op) -> Node {
        let least = match op {
            Op::Atom { core, .. } => self.least_of(core),
            Op::Sum(ref terms) => terms.iter().map(|&term| self.least(term)).min().unwrap_or(NEVER),
            Op::Product(a, b) => self.least(a).saturating_add(self.least(b)),
            Op::Scale(_, _, inner) | Op::Act(_, inner) | Op::Difference(inner, _) | Op::Free { count: inner, .. } => {
                self.least(inner)
            }
            Op::Point(inner) | Op::Unpoint(inner) => self.least(inner).max(1),
            Op::Derivative(order, inner) => self.least(inner).saturating_sub(order),
            Op::Integral(inner) => self.least(inner).saturating_add(1),
            Op::Constant(inner) if self.least(inner) > 0 => NEVER,
            Op::Copies(times, inner) => self.least(inner).saturating_mul(times),
            Op::Mirror(inner) => self.least(inner).saturating_mul(2),
            Op::Symmetric(_) => 1,
            _ => 0,
        };
        self.nodes.push((op, least));
        self.nodes.len() - 1
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = Node>) -> Node {
        let terms = terms.into_iter().filter(|&term| self.least(term) < NEVER).collect();
        self.push(Op::Sum(terms))
    }

    pub(crate) fn product(&mut self, factors: impl IntoIterator<Item = Node, IntoIter: DoubleEndedIterator>) -> Node {
        let product = factors.into_iter().rev().reduce(|rest, first| self.push(Op::Product(first, rest)));
        product.unwrap_or_else(|| self.push(Op::Empty))
    }

    /// Without weights all powers are one class.
    pub(crate) fn raised(&self, class: Class, exponent: u64) -> Class {
        let power = if self.is_weighted(class) { class.power.saturating_mul(exponent) } else { 1 };
        Class { of: self.types.stripped(class.of), power }
    }

    pub(crate) fn class(&mut self, class: Class) -> Node {
        self.keyed(Key::Class(self.raised(class, 1)))
    }

    fn alternatives(&mut self, Class { of, power }: Class) -> Node {
        let (types, mut terms) = (self.types, Vec::new());
        for (variant, core) in types.variants(of).iter().map(|variant| variant.core).enumerate() {
            let contents = match &types[core] {
                Type::Atom { .. } => {
                    terms.push(self.push(Op::Atom { variant, core, power }));
                    continue;
                }
                Type::Product(parts, _) => self.peeled(Peeled::whole(Class { of: core, power }, parts.len())),
                Type::Collection(kind, element, cards) => self.collection(
                    *kind,
                    self.raised(Class { of: *element, power }, 1),
                    &self.simplest(*element, cards),
                ),
                _ => self.push(Op::Empty),
            };
            terms.push(self.push(Op::Act(Action::Build { variant, core }, contents)));
        }
        self.sum(terms)
    }
}
