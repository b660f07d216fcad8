//! One object of a type.

use crate::shared::Shared;
use luo_program::{Collection, End, Precedence, Rank, Type, TypeId, Types};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::BTreeMap;

/// Its meaning depends on the type of the place that it is at.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Object {
    pub(crate) size: u64,
    /// Which variant of the type it is.
    pub(crate) variant: usize,
    /// An atom's labels, in increasing order.
    pub(crate) labels: Vec<u32>,
    /// The parts of a product, or the elements of a collection in their canonical order.
    pub(crate) parts: Shared<Object>,
}

impl Object {
    /// `labels` must increase.
    pub fn atom(variant: usize, size: u64, labels: Vec<u32>) -> Self {
        Self { size, variant, labels, parts: Shared::default() }
    }

    /// A product, or the empty object.
    pub fn compound(variant: usize, parts: Vec<Object>) -> Self {
        Self { size: parts.iter().map(|part| part.size).sum(), variant, labels: Vec::new(), parts: parts.into() }
    }

    /// The same, with no list in between.
    pub fn product(variant: usize, parts: std::vec::Drain<Object>) -> Self {
        Self {
            size: parts.as_slice().iter().map(|part| part.size).sum(),
            variant,
            labels: Vec::new(),
            parts: Shared::of(parts),
        }
    }

    /// A collection, from its elements in any arrangement that stands for it.
    pub fn collection(variant: usize, kind: Collection, elements: Vec<Object>) -> Self {
        Self::compound(variant, canonical(kind, elements))
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The atom, product or collection that it is.
    pub fn core<'a>(&self, types: &'a Types, place: TypeId) -> &'a Type {
        &types[types.variants(place)[self.variant].core]
    }

    /// Its parts or elements, each with the type of its place.
    pub fn placed_parts<'a>(&'a self, types: &'a Types, place: TypeId) -> impl Iterator<Item = (&'a Object, TypeId)> {
        self.parts.iter().zip(types.children(types.variants(place)[self.variant].core).iter().copied().cycle())
    }

    /// The product of the weights of its atoms.
    pub fn weight(&self, types: &Types, place: TypeId) -> Rational {
        let (mut uses, mut pending) = (BTreeMap::<&Rational, u64>::new(), vec![(self, place)]);
        while let Some((object, place)) = pending.pop() {
            match object.core(types, place) {
                Type::Atom { weight, .. } => *uses.entry(weight).or_default() += 1,
                _ => pending.extend(object.placed_parts(types, place)),
            }
        }
        uses.into_iter().map(|(weight, times)| weight.pow(times)).product()
    }

    pub(crate) fn all_labels(&self) -> Vec<u32> {
        let (mut labels, mut pending) = (Vec::new(), vec![self]);
        while let Some(object) = pending.pop() {
            labels.extend(&object.labels);
            pending.extend(object.parts.iter());
        }
        labels
    }

    /// The object with label i replaced by `labels[i − 1]`. These must increase, which keeps the canonical order.
    pub(crate) fn relabelled(&self, labels: &[u32]) -> Self {
        let own = self.labels.iter().map(|&label| labels[label as usize - 1]).collect();
        Self { labels: own, parts: self.parts.iter().map(|part| part.relabelled(labels)).collect(), ..*self }
    }
}

/// The label `rank` places from one end among some objects, as a distance from that end.
fn extreme_label<'a>(objects: impl IntoIterator<Item = &'a Object>, end: End, rank: u64) -> Option<i64> {
    let sign = if end == End::Min { 1 } else { -1 };
    let mut labels: Vec<i64> =
        objects.into_iter().flat_map(Object::all_labels).map(|label| sign * i64::from(label)).collect();
    (rank < labels.len() as u64).then(|| *labels.select_nth_unstable(rank as usize).1)
}

/// A label that does not exist is further from the end than all that do.
fn precedes(first: Option<i64>, second: Option<i64>) -> bool {
    first.is_some_and(|first| second.is_none_or(|second| first < second))
}

pub(crate) fn respects(order: &[Precedence], parts: &[Object]) -> bool {
    let label = |end: End, rank: &Rank| extreme_label(rank.parts.iter().map(|&index| &parts[index]), end, rank.rank);
    order.iter().all(|p| precedes(label(p.end, &p.first), label(p.end, &p.second)))
}

/// Where the least rotation of a list starts, in linear time.
fn least_rotation(elements: &[Object]) -> usize {
    let (n, mut i, mut j, mut k) = (elements.len(), 0, 1, 0);
    while i < n && j < n && k < n {
        match elements[(i + k) % n].cmp(&elements[(j + k) % n]) {
            std::cmp::Ordering::Equal => k += 1,
            std::cmp::Ordering::Greater => (i, k) = (i + k + 1, 0),
            std::cmp::Ordering::Less => (j, k) = (j + k + 1, 0),
        }
        j += usize::from(i == j);
    }
    i.min(j)
}

/// The one arrangement of these elements that stands for the collection.
pub(crate) fn canonical(kind: Collection, mut elements: Vec<Object>) -> Vec<Object> {
    match kind {
        Collection::Sequence => {}
        Collection::Set | Collection::Multiset => elements.sort(),
        Collection::Cycle => {
            let start = least_rotation(&elements);
            elements.rotate_left(start);
        }
        Collection::Ucycle => {
            let mirrored = elements.iter().rev().cloned().collect();
            return std::cmp::min_by(
                canonical(Collection::Cycle, elements),
                canonical(Collection::Cycle, mirrored),
                Ord::cmp,
            );
        }
    }
    elements
}
