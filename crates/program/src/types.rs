//! Checked types, and the alternatives that an object of each can take.

use luo_parser::Span;
use luo_parser::syntax::{Collection, End};
use luo_system::IntSet;
use malachite::Rational;
use std::sync::OnceLock;

pub type TypeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Named(String, TypeId),
    Marked(String, TypeId),
    Union(Vec<TypeId>),
    Empty,
    /// Atoms with different names are different objects.
    Atom {
        name: String,
        size: u64,
        weight: Rational,
        labelled: bool,
    },
    Product(Vec<TypeId>, Vec<Precedence>),
    Collection(Collection, TypeId, IntSet),
}

/// The label that is `rank` places from one end, among the labels of some parts of a product.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rank {
    pub parts: Vec<usize>,
    pub rank: u64,
}

/// `first` exists and is nearer to `end` than `second`, which need not exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    pub end: End,
    pub first: Rank,
    pub second: Rank,
}

/// How many labels an order requires of a part.
pub fn labels_needed(order: &[Precedence], part: usize) -> u64 {
    order.iter().filter(|p| p.first.parts == [part]).map(|p| p.first.rank + 1).max().unwrap_or(0)
}

/// One way down through names, marks and unions to an atom, a product, a collection or the empty object.
#[derive(Clone, Debug)]
pub struct Variant {
    pub core: TypeId,
    /// The named types passed on the way.
    pub names: Vec<TypeId>,
    pub marks: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TypeFacts {
    pub labelled: bool,
    /// Whether it reaches an unlabelled atom of positive size.
    pub has_plain_atoms: bool,
    /// A lower bound on the size of an object; 0 exactly when there may be one of size 0.
    pub least_size: u64,
    /// An upper bound on the number of objects of size 0.
    pub empty_objects: u64,
    /// Whether the type is unlabelled and has exactly one object.
    pub is_singleton: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Types {
    pub(crate) all: Vec<(Type, Span)>,
    pub(crate) facts: Vec<TypeFacts>,
    variants: Vec<OnceLock<Vec<Variant>>>,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;
    fn index(&self, id: TypeId) -> &Type {
        &self.all[id].0
    }
}

impl Types {
    pub(crate) fn push(&mut self, definition: Type, span: Span) -> TypeId {
        self.all.push((definition, span));
        self.variants.push(OnceLock::new());
        self.all.len() - 1
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn facts(&self, id: TypeId) -> TypeFacts {
        self.facts[id]
    }

    pub fn span(&self, id: TypeId) -> Span {
        self.all[id].1
    }

    pub fn children(&self, id: TypeId) -> &[TypeId] {
        match &self[id] {
            Type::Named(_, inner) | Type::Marked(_, inner) | Type::Collection(_, inner, _) => {
                std::slice::from_ref(inner)
            }
            Type::Union(parts) | Type::Product(parts, _) => parts,
            Type::Empty | Type::Atom { .. } => &[],
        }
    }

    pub fn variants(&self, id: TypeId) -> &[Variant] {
        self.variants[id].get_or_init(|| {
            if !matches!(self[id], Type::Named(..) | Type::Marked(..) | Type::Union(_)) {
                return vec![Variant { core: id, names: Vec::new(), marks: Vec::new() }];
            }
            let mut variants: Vec<Variant> =
                self.children(id).iter().flat_map(|&c| self.variants(c)).cloned().collect();
            for variant in &mut variants {
                match &self[id] {
                    Type::Named(..) => variant.names.push(id),
                    Type::Marked(mark, _) => variant.marks.push(mark.clone()),
                    _ => {}
                }
            }
            variants
        })
    }

    /// The type under any names and marks. Types that agree in this have the same variants.
    pub fn stripped(&self, mut id: TypeId) -> TypeId {
        while let Type::Named(_, inner) | Type::Marked(_, inner) = self[id] {
            id = inner;
        }
        id
    }

    /// Whether the contents of one core can stand as those of another. Conditions on cardinality and on the order
    /// of labels are left aside, so that the tail of a non-empty list can be passed on as a list.
    fn are_compatible(&self, from: TypeId, to: TypeId) -> bool {
        let same = |a: &TypeId, b: &TypeId| self.stripped(*a) == self.stripped(*b);
        match (&self[from], &self[to]) {
            (Type::Product(a, _), Type::Product(b, _)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
            }
            (Type::Collection(kind, a, _), Type::Collection(other, b, _)) => kind == other && same(a, b),
            _ => from == to,
        }
    }

    /// The variant of `to` that an object in a given variant of `from` becomes when it is passed as a `to`: among
    /// those that can hold it, the first that shares most of its names.
    pub fn cast(&self, from: TypeId, variant: usize, to: TypeId) -> Option<usize> {
        if self.stripped(from) == self.stripped(to) {
            return Some(variant);
        }
        let source = &self.variants(from)[variant];
        let fit = |target: &Variant| {
            (target.names.iter().filter(|name| source.names.contains(name)).count(), target.core == source.core)
        };
        let candidates =
            self.variants(to).iter().enumerate().filter(|(_, target)| self.are_compatible(source.core, target.core));
        candidates.min_by_key(|(_, target)| std::cmp::Reverse(fit(target))).map(|(index, _)| index)
    }

    /// A type as a user would write it.
    pub fn describe(&self, id: TypeId) -> String {
        let list =
            |parts: &[TypeId], separator| parts.iter().map(|&p| self.describe(p)).collect::<Vec<_>>().join(separator);
        match &self[id] {
            Type::Named(name, _) | Type::Atom { name, .. } => name.clone(),
            Type::Marked(_, inner) => self.describe(*inner),
            Type::Empty => "epsilon".into(),
            Type::Union(parts) => format!("({})", list(parts, " | ")),
            Type::Product(parts, _) => format!("({})", list(parts, ", ")),
            Type::Collection(kind, element, _) => format!("{kind}({})", self.describe(*element)),
        }
    }
}
