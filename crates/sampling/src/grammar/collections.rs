//! Sequences, multisets and cycles.
//!
//! An unlabelled object is drawn together with one of its symmetries. By Burnside's lemma every object then has the
//! same number of such pairs, and Pólya's formulas count them with no subtraction. Singling out an atom (z d/dz) turns
//! the exponentials and logarithms into products, and commutes with any condition on cardinality.

use super::{Action, Class, Grammar, Key, Node, Op};
use luo_program::Collection;
use luo_system::{IntSet, totient};
use std::cell::OnceCell;

#[derive(Debug)]
pub(crate) struct Symmetry {
    kind: Symmetric,
    /// The list of repeats with no weight, which is the same for each k.
    list: OnceCell<Node>,
}

#[derive(Debug)]
enum Symmetric {
    /// k copies of a pointed element, for each k in the set.
    Repeats(Class, IntSet),
    /// The pointed cycles with these cardinalities that are k copies of one list, in φ(k) ways.
    Rotations(Class, IntSet),
}

impl Grammar<'_> {
    /// Each small divisor by increasing size, followed by its partner.
    pub(crate) fn divisors(&mut self, n: usize) -> Vec<usize> {
        if self.sieve.len() <= n {
            self.sieve = Vec::from_iter(0..2 * n as u32 + 2);
            for p in 2..=self.sieve.len().isqrt() {
                if self.sieve[p] == p as u32 {
                    self.sieve.iter_mut().skip(p * p).step_by(p).for_each(|factor| *factor = p as u32);
                }
            }
        }
        let (mut small, mut rest, root) = (Vec::from_iter((n > 0).then_some(1)), n as u32, n.isqrt());
        while rest > 1 {
            let (p, before, mut power) = (self.sieve[rest as usize], small.len(), 1);
            while rest.is_multiple_of(p) {
                (rest, power) = (rest / p, power * p as usize);
                for at in 0..before {
                    small.extend(Some(small[at] * power).filter(|k| *k <= root));
                }
            }
        }
        small.sort_unstable();
        small.into_iter().flat_map(|k| [Some(k), (k * k < n).then(|| n / k)]).flatten().collect()
    }

    pub(super) fn collection(&mut self, kind: Collection, element: Class, cards: &IntSet) -> Node {
        match (kind, self.types.facts(element.of).labelled) {
            (Collection::Sequence, _) => self.keyed(Key::Sequence(element, cards.clone())),
            (Collection::Set, false) => self.set(element, cards),
            (Collection::Set | Collection::Multiset, _) => self.keyed(Key::Multiset(element, cards.clone())),
            (Collection::Cycle, true) => self.labelled_cycle(element, cards),
            (Collection::Cycle, false) => self.cycle(element, cards),
            (Collection::Ucycle, true) => {
                // Only a labelled cycle of one or two elements is its own reflection.
                let short = self.labelled_cycle(element, &cards.intersect(&IntSet::at_most(2)));
                let long = self.labelled_cycle(element, &cards.intersect(&IntSet::at_least(3)));
                let half = self.push(Op::Scale(1, 2, long));
                self.sum([short, half])
            }
            (Collection::Ucycle, false) => self.ucycle(element, cards),
        }
    }

    /// The factor and the list of the term of a `Symmetry` that has k copies.
    pub(crate) fn symmetric_term(&mut self, symmetry: &Symmetry, k: usize) -> Option<(u64, Node)> {
        let k = k as u64;
        let (factor, element, others) = match &symmetry.kind {
            Symmetric::Repeats(element, times) if !self.is_weighted(*element) => {
                let list = || self.keyed(Key::Pointed(self.raised(*element, 1), IntSet::single(0)));
                return times.contains(k).then(|| (1, *symmetry.list.get_or_init(list)));
            }
            Symmetric::Repeats(element, times) => times.contains(k).then(|| (1, element, IntSet::single(0)))?,
            Symmetric::Rotations(element, cards) => (totient(k), element, cards.preimage(k, k)),
        };
        (!others.is_empty()).then(|| (factor, self.keyed(Key::Pointed(self.raised(*element, k), others))))
    }

    pub(super) fn sequence(&mut self, element: Class, cards: &IntSet) -> Node {
        let empty = cards.contains(0).then(|| self.push(Op::Empty));
        let first = self.class(element);
        let longer = self.followed(first, element, &cards.preimage(1, 1));
        self.sum(empty.into_iter().chain([longer]))
    }

    fn followed(&mut self, first: Node, element: Class, cards: &IntSet) -> Node {
        if cards.greatest() == Some(0) {
            return first;
        }
        let others = self.keyed(Key::Sequence(element, cards.clone()));
        self.product([first, others])
    }

    pub(super) fn pointed(&mut self, element: Class, others: &IntSet) -> Node {
        let class = self.class(element);
        let first = self.push(Op::Point(class));
        self.followed(first, element, others)
    }

    pub(super) fn repeats(&mut self, element: Class, times: &IntSet) -> Node {
        self.push(Op::Symmetric(
            Symmetry { kind: Symmetric::Repeats(element, times.clone()), list: OnceCell::new() }.into(),
        ))
    }

    /// z M′ = M · Σ (z A′)(z^k), as in Nijenhuis and Wilf. Labels allow only k = 1.
    pub(super) fn multiset(&mut self, element: Class, cards: &IntSet) -> Node {
        let (threshold, mut terms) = (cards.threshold().max(1), Vec::new());
        let is_labelled = self.types.facts(element.of).labelled;
        let last = match cards.eventually() {
            _ if is_labelled => 1,
            [false, false] => threshold - 1,
            [true, true] => threshold,
            _ => threshold + 1,
        };
        for k in 1..=last {
            let first = if is_labelled || k < threshold {
                let one = self.keyed(Key::Pointed(self.raised(element, k), IntSet::single(0)));
                if k == 1 { one } else { self.push(Op::Copies(k as usize, one)) }
            } else {
                // From the threshold on, all k of one parity leave the same condition on the other elements.
                let alike = |times: u64| times >= k && (last == threshold || times % 2 == k % 2);
                self.keyed(Key::Repeats(element, IntSet::from_fn(k, alike)))
            };
            let others = self.keyed(Key::Multiset(element, cards.preimage(k, 1)));
            terms.push(self.product([first, others]));
        }
        let pointed = self.sum(terms);
        let mut terms = vec![self.push(Op::Unpoint(pointed))];
        terms.extend(cards.contains(0).then(|| self.push(Op::Empty)));
        for card in self.cards_of_size_zero(element, cards) {
            let several = self.keyed(Key::Several(element, card));
            terms.push(self.push(Op::Constant(several)));
        }
        self.sum(terms)
    }

    /// A collection of size 0 has no atom to single out, so it is counted by its cardinality, which is then bounded.
    fn cards_of_size_zero(&self, element: Class, cards: &IntSet) -> Vec<u64> {
        cards.listed().filter(|&card| card > 0 && self.least_of(element.of) == 0).collect()
    }

    /// Newton's identity m h(m) = Σ p(k) h(m − k).
    pub(super) fn several(&mut self, element: Class, card: u64) -> Node {
        if card == 0 {
            return self.push(Op::Empty);
        }
        let mut terms = Vec::new();
        for k in 1..=card {
            let one = self.class(self.raised(element, k));
            let factors = [self.push(Op::Copies(k as usize, one)), self.keyed(Key::Several(element, card - k))];
            terms.push(self.product(factors));
        }
        let sum = self.sum(terms);
        self.push(Op::Scale(1, card, sum))
    }

    fn labelled_cycle(&mut self, element: Class, cards: &IntSet) -> Node {
        let pointed = self.keyed(Key::Pointed(element, cards.preimage(1, 1)));
        self.push(Op::Unpoint(pointed))
    }

    fn cycle(&mut self, element: Class, cards: &IntSet) -> Node {
        let pointed = self.push(Op::Symmetric(
            Symmetry { kind: Symmetric::Rotations(element, cards.clone()), list: OnceCell::new() }.into(),
        ));
        let mut terms = vec![self.push(Op::Unpoint(pointed))];
        for card in self.cards_of_size_zero(element, cards) {
            for k in self.divisors(card as usize) {
                let list = self.keyed(Key::Sequence(self.raised(element, k as u64), IntSet::single(card / k as u64)));
                let copies = self.push(Op::Copies(k, list));
                let share = self.push(Op::Scale(totient(k as u64), card, copies));
                terms.push(self.push(Op::Constant(share)));
            }
        }
        self.sum(terms)
    }

    /// Half of the dihedral group is rotations. The axis of a reflection passes through one element of an odd cycle,
    /// and through none or two of an even one.
    fn ucycle(&mut self, element: Class, cards: &IntSet) -> Node {
        let (rotations, one) = (self.cycle(element, cards), self.class(element));
        let [none, odd, two] = [0, 1, 2].map(|on_axis| {
            let half = self.keyed(Key::Sequence(self.raised(element, 2), cards.preimage(on_axis, 2)));
            let mirrored = self.push(Op::Mirror(half));
            self.product(std::iter::repeat_n(one, on_axis as usize).chain([mirrored]))
        });
        let two = self.push(Op::Act(Action::Oppose, two));
        let shares = [(2, rotations), (2, odd), (4, none), (4, two)];
        let terms = shares.map(|(denominator, term)| self.push(Op::Scale(1, denominator, term)));
        self.sum(terms)
    }
}
