//! Objects that are known in part.

use luo_program::{Collection, Slot, TypeId};
use luo_system::IntSet;
use std::rc::Rc;

pub(crate) type HoleId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Shape {
    Hole(HoleId),
    /// A variant of the type at this place, with its contents: the parts of a product, or one atom or list.
    Variant(usize, Rc<[Shape]>),
    /// An atom of this size whose labels, if it has any, do not matter.
    Atom(u64),
    Nil,
    /// One element and the others. Only in a sequence is it the first.
    Cons(Rc<[Shape; 2]>),
}

impl Shape {
    pub(crate) fn cons(head: Self, tail: Self) -> Self {
        Self::Cons(Rc::new([head, tail]))
    }

    pub(crate) fn children(&self) -> &[Self] {
        match self {
            Self::Variant(_, parts) => parts,
            Self::Cons(pair) => &pair[..],
            _ => &[],
        }
    }

    /// Visits this shape and all inside it.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }

    pub(crate) fn holes(&self) -> Vec<HoleId> {
        let mut holes = Vec::new();
        self.walk(&mut |shape| holes.extend(shape.as_hole()));
        holes
    }

    pub(crate) fn as_hole(&self) -> Option<HoleId> {
        if let Self::Hole(hole) = self { Some(*hole) } else { None }
    }

    /// The size of the atoms outside the holes.
    pub(crate) fn known_size(&self) -> u64 {
        if let Self::Atom(size) = self { *size } else { self.children().iter().map(Self::known_size).sum() }
    }

    pub(crate) fn substituted(&self, fill: &impl Fn(HoleId) -> Self) -> Self {
        match self {
            Self::Hole(hole) => fill(*hole),
            Self::Variant(index, parts) => {
                Self::Variant(*index, parts.iter().map(|part| part.substituted(fill)).collect())
            }
            Self::Cons(pair) => Self::cons(pair[0].substituted(fill), pair[1].substituted(fill)),
            other => other.clone(),
        }
    }
}

/// A shape at a place of this type, which says what its variants mean.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Operand {
    pub(crate) place: TypeId,
    pub(crate) shape: Shape,
}

/// The values of the variables that an expression reads.
pub(crate) type Environment = Vec<(Slot, Operand)>;

pub(crate) fn lookup(environment: &Environment, slot: Slot) -> &Operand {
    let found = environment.iter().rfind(|(own, _)| *own == slot);
    &found.expect("an environment holds the free variables of its expression").1
}

/// The elements of a collection.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct List {
    pub(crate) kind: Collection,
    pub(crate) element: TypeId,
    pub(crate) cards: IntSet,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Filling {
    Object(TypeId),
    List(List),
    /// The labels of an atom of this size.
    Labels(u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Hole {
    pub(crate) filling: Filling,
    /// How many times the object occurs in the input; more than once after a test of equality.
    pub(crate) copies: u64,
    /// How many of its labels are already placed among the extreme ones. It then weighs z^n / (n − taken)!.
    pub(crate) taken: u64,
    /// Which variable marks its size, in a series of several.
    pub(crate) variable: Option<u8>,
}

impl Hole {
    pub(crate) fn new(filling: Filling) -> Self {
        Self { filling, copies: 1, taken: 0, variable: None }
    }

    /// A hole for something inside this one.
    pub(crate) fn part(&self, filling: Filling) -> Self {
        Self { filling, taken: 0, ..*self }
    }
}
