//! Unlabelled sets. Pólya's formula for them alternates, so they are split by the size of their largest elements.

use super::{Class, Grammar, Key, NEVER, Node, Op};
use luo_system::IntSet;

/// The nodes for one kind of set. A *state* is a number of elements already taken, as far as `cards` can tell.
pub(super) struct Family {
    element: Class,
    element_node: Node,
    cards: IntSet,
    /// By state, then by the bound on the sizes of elements.
    sets: Vec<Vec<Option<Node>>>,
    /// By the size of the elements.
    distinct: Vec<Option<Node>>,
}

pub(crate) fn slot<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if list.len() <= index {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}

impl Grammar<'_> {
    pub(super) fn set(&mut self, element: Class, cards: &IntSet) -> Node {
        let element_node = self.class(element);
        let is_plain = cards.is_all() || *cards == IntSet::at_least(1);
        if self.has_free_sets && is_plain && self.least_of(element.of) > 0 && !self.is_weighted(element) {
            let [sets, free] = [true, false].map(|is_set| self.pointed_exponential(element, is_set));
            let count = self.push(Op::Unpoint(sets));
            let (empty, others) = (
                cards.contains(0).then(|| self.push(Op::Empty)),
                self.push(Op::Free { count, free, element: element_node }),
            );
            return self.sum(empty.into_iter().chain([others]));
        }
        self.families.push(Family {
            element,
            element_node,
            cards: cards.clone(),
            sets: Vec::new(),
            distinct: Vec::new(),
        });
        self.set_below(self.families.len() - 1, 0, 0)
    }

    /// z S′ = S · Σ ± (z A′)(z^k), by Pólya; and for free lists, z E′ = E · z A′.
    fn pointed_exponential(&mut self, element: Class, is_set: bool) -> Node {
        let first = if is_set {
            let [odd, even] = [true, false]
                .map(|odd| self.keyed(Key::Repeats(element, IntSet::parity(odd).intersect(&IntSet::at_least(1)))));
            self.keyed(Key::Difference([odd, even]))
        } else {
            self.keyed(Key::Pointed(element, IntSet::single(0)))
        };
        let others = self.keyed(Key::Exponential(element, is_set));
        self.product([first, others])
    }

    pub(super) fn exponential(&mut self, element: Class, is_set: bool) -> Node {
        let pointed = self.pointed_exponential(element, is_set);
        let terms = [self.push(Op::Unpoint(pointed)), self.push(Op::Empty)];
        self.sum(terms)
    }

    pub(crate) fn element(&self, family: usize) -> (Class, Node) {
        (self.families[family].element, self.families[family].element_node)
    }

    pub(crate) fn accepts(&self, family: usize, state: usize) -> bool {
        self.families[family].cards.contains(state as u64)
    }

    /// The state after more elements, unless they are too many.
    pub(crate) fn after(&self, family: usize, state: usize, more: usize) -> Option<usize> {
        let cards = &self.families[family].cards;
        let (card, threshold) = (state + more, cards.threshold() as usize);
        match cards.eventually() {
            _ if card < threshold => Some(card),
            [false, false] => None,
            [true, true] => Some(threshold),
            _ => Some(threshold + (card - threshold) % 2),
        }
    }

    /// With a bound, the node is good only for sizes from that bound on: below it, the bound says nothing.
    pub(crate) fn set_below(&mut self, family: usize, state: usize, below: usize) -> Node {
        if let Some(node) = *slot(slot(&mut self.families[family].sets, state), below) {
            return node;
        }
        let Family { element, cards, .. } = &self.families[family];
        let missing = (0..cards.threshold() + 2).find(|more| cards.contains(state as u64 + more));
        let least = missing.map_or(NEVER, |more| self.least_of(element.of).saturating_mul(more as usize));
        self.nodes.push((Op::Set { family, state, below }, least.max(below)));
        *self.families[family].sets[state][below].insert(self.nodes.len() - 1)
    }

    pub(crate) fn distinct(&mut self, family: usize, size: usize) -> Node {
        if let Some(node) = *slot(&mut self.families[family].distinct, size) {
            return node;
        }
        let node = self.push(Op::Distinct(self.families[family].element, size));
        *self.families[family].distinct[size].insert(node)
    }
}
