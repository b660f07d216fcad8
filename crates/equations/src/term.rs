//! Terms: a coefficient times a sum, over all fillings of some holes, of a product of factors.

use crate::shape::{Environment, Hole, HoleId, Shape};
use luo_program::{End, ExprId, ProcedureId, Slot, TypeId};
use luo_system::{Id, IntSet};
use malachite::Rational;
use std::collections::{BTreeMap, BTreeSet};

/// Which number a factor takes from a piece of program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Goal {
    /// The mean of this power of its cost, over the choices of `forone`.
    Cost(u32),
    /// Its value, which is a number.
    Value,
    /// 1 if its value is the one at this position, and otherwise 0.
    Is(usize),
    /// The mean of q to this multiple of its cost.
    CostLaw(Multiple),
    /// q to this multiple of its value.
    ValueLaw(Multiple),
    /// q to this multiple if it is true, and otherwise 1.
    TruthLaw(Multiple),
    /// 1 if its value, which is an integer, is at most this; and 1 if it is not.
    AtMost(i64),
    Above(i64),
}

/// The threshold that stands for h, in equations that hold for every large one. No value comes near it.
pub(crate) const LEVEL: i64 = 1 << 40;

pub(crate) fn is_generic(threshold: i64) -> bool {
    threshold > LEVEL / 2
}

impl Goal {
    pub(crate) fn is_indicator(self) -> bool {
        matches!(self, Self::Is(_) | Self::AtMost(_) | Self::Above(_))
    }

    /// The one goal that stands for so many copies of a law, unless its multiple is too large.
    pub(crate) fn copied(self, copies: u64) -> Option<Self> {
        let times = |multiple: Multiple| Multiple::new(&(multiple.value() * Rational::from(copies)));
        match self {
            Self::CostLaw(multiple) => times(multiple).map(Self::CostLaw),
            Self::ValueLaw(multiple) => times(multiple).map(Self::ValueLaw),
            Self::TruthLaw(multiple) => times(multiple).map(Self::TruthLaw),
            indicator => Some(indicator),
        }
    }
}

/// A fraction that can be copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Multiple(i64, i64);

impl Multiple {
    pub(crate) const ONE: Self = Self(1, 1);

    pub(crate) fn new(value: &Rational) -> Option<Self> {
        let denominator = i64::try_from(value.denominator_ref()).ok()?;
        Some(Self(i64::try_from(&(value * Rational::from(denominator))).ok()?, denominator))
    }

    pub(crate) fn value(self) -> Rational {
        Rational::from_signeds(self.0, self.1)
    }

    /// Adds another to this one, unless the sum is too large.
    fn absorb(&mut self, other: Self) -> bool {
        Self::new(&(self.value() + other.value())).map(|sum| *self = sum).is_some()
    }
}

/// A piece of program about one element of a collection.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Closure {
    pub(crate) body: ExprId,
    pub(crate) slot: Slot,
    pub(crate) element: TypeId,
    pub(crate) outer: Environment,
}

/// The label that is `rank` places from one end, among the labels in some shapes that are not yet taken.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label {
    pub(crate) among: Vec<Shape>,
    pub(crate) rank: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Factor {
    /// Always rewritten at once; the others may have to wait for a hole to be split.
    Evaluate(Goal, ExprId, Environment),
    /// The same for a whole procedure. This is where recursion stops.
    Call(Goal, ProcedureId, Vec<Shape>),
    /// 1 if two objects, at places of these types, are the same.
    Same([TypeId; 2], [Shape; 2]),
    /// 1 if two lists of elements of this type are the same.
    SameList(TypeId, [Shape; 2]),
    /// The size less a constant.
    Size(Shape, u64),
    /// 1 if the total size is in the set.
    SizeIn(Vec<Shape>, IntSet),
    /// The number of elements of a list.
    Card(Shape),
    /// 1 if the number of elements is in the set.
    CardIn(Shape, IntSet),
    /// 1 / (the number of elements + a constant).
    Share(Shape, u64),
    /// The sum over the elements of the product of these goals.
    Each(Shape, Closure, Vec<Goal>),
    /// The product over the elements of this goal.
    All(Shape, Closure, Goal),
    /// q to this multiple of the number of elements.
    CardLaw(Shape, Multiple),
    /// 1 if the total size is at most a threshold near `LEVEL`.
    SizeUpTo(Vec<Shape>, i64),
    /// 1 / (the total size + a constant).
    OverSize(Vec<Shape>, u64),
    /// q to this multiple of the size.
    SizeLaw(Shape, Multiple),
    /// 1 if the number of elements that pass is in the set.
    CountIn(Shape, Closure, IntSet),
    /// 1 if the first label exists and is nearer to the end than the second, which need not exist.
    Before(End, [Label; 2]),
}

/// The shapes in a factor, by shared or by mutable reference.
macro_rules! shapes {
    ($factor:expr, $iter:ident, $($reference:tt)+) => {
        match $factor {
            Factor::Evaluate(_, _, environment) => environment.$iter().map(|(_, value)| $($reference)+ value.shape).collect(),
            Factor::Call(_, _, shapes) | Factor::SizeIn(shapes, _) | Factor::SizeUpTo(shapes, _) | Factor::OverSize(shapes, _) => shapes.$iter().collect(),
            Factor::Same(_, shapes) | Factor::SameList(_, shapes) => shapes.$iter().collect(),
            Factor::Size(shape, _) | Factor::SizeLaw(shape, _) | Factor::CardLaw(shape, _) | Factor::Card(shape) | Factor::CardIn(shape, _) | Factor::Share(shape, _) => {
                vec![shape]
            }
            Factor::Each(list, closure, _) | Factor::All(list, closure, _) | Factor::CountIn(list, closure, _) => {
                std::iter::once(list).chain(closure.outer.$iter().map(|(_, value)| $($reference)+ value.shape)).collect()
            }
            Factor::Before(_, labels) => labels.$iter().flat_map(|label| $($reference)+ label.among).collect(),
        }
    };
}

impl Factor {
    fn shapes_mut(&mut self) -> Vec<&mut Shape> {
        shapes!(self, iter_mut, &mut)
    }

    fn walk(&self, mut visit: impl FnMut(&Shape)) {
        let shapes: Vec<&Shape> = shapes!(self, iter, &);
        shapes.into_iter().for_each(|shape| shape.walk(&mut visit));
    }

    pub(crate) fn substitute(&mut self, fill: &impl Fn(HoleId) -> Shape) {
        self.shapes_mut().into_iter().for_each(|shape| *shape = shape.substituted(fill));
    }

    /// The holes in the order in which they occur, with repeats.
    fn occurrences(&self) -> Vec<HoleId> {
        let mut holes = Vec::new();
        self.walk(|shape| holes.extend(shape.as_hole()));
        holes
    }

    pub(crate) fn holes(&self) -> BTreeSet<HoleId> {
        self.occurrences().into_iter().collect()
    }

    /// How much structure its shapes have outside their holes.
    pub(crate) fn bulk(&self) -> usize {
        let mut nodes = 0;
        self.walk(|shape| nodes += usize::from(shape.as_hole().is_none()));
        nodes
    }

    /// Whether its only values are 0 and 1, so that repeating it changes nothing.
    pub(crate) fn is_indicator(&self) -> bool {
        match self {
            Self::Call(goal, ..) | Self::All(_, _, goal) => goal.is_indicator(),
            other => matches!(other, Self::SizeIn(..) | Self::SizeUpTo(..) | Self::CountIn(..) | Self::Before(..)),
        }
    }

    /// Its threshold, if that is near `LEVEL`.
    pub(crate) fn level(&mut self) -> Option<&mut i64> {
        match self {
            Self::Call(Goal::AtMost(threshold), ..)
            | Self::All(_, _, Goal::AtMost(threshold) | Goal::Above(threshold))
            | Self::SizeUpTo(_, threshold) => Some(threshold).filter(|threshold| is_generic(**threshold)),
            _ => None,
        }
    }

    /// The closure, if it reads more than the element.
    pub(crate) fn open_closure(&self) -> Option<&Closure> {
        let (Self::Each(_, closure, _) | Self::All(_, closure, _) | Self::CountIn(_, closure, _)) = self else {
            return None;
        };
        Some(closure).filter(|closure| closure.outer.iter().any(|(_, value)| !value.shape.holes().is_empty()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) coefficient: Id,
    /// A lower bound on the size of the atoms that the coefficient stands for.
    pub(crate) spent: u64,
    pub(crate) holes: BTreeMap<HoleId, Hole>,
    /// Factors that nothing more can be done with until a hole is split.
    pub(crate) stuck: Vec<Factor>,
    pub(crate) open: Vec<Factor>,
    pub(crate) next_hole: HoleId,
}

impl Term {
    pub(crate) fn one() -> Self {
        Self {
            coefficient: Id::ONE,
            spent: 0,
            holes: BTreeMap::new(),
            stuck: Vec::new(),
            open: Vec::new(),
            next_hole: 0,
        }
    }

    pub(crate) fn add_hole(&mut self, hole: Hole) -> Shape {
        self.holes.insert(self.next_hole, hole);
        self.next_hole += 1;
        Shape::Hole(self.next_hole - 1)
    }

    /// Puts a shape in a hole, which wakes the factors that mention it.
    pub(crate) fn fill(&mut self, hole: HoleId, shape: &Shape) {
        self.holes.remove(&hole);
        self.wake(hole);
        let fill = |other: HoleId| if other == hole { shape.clone() } else { Shape::Hole(other) };
        self.open.iter_mut().for_each(|factor| factor.substitute(&fill));
    }

    pub(crate) fn wake(&mut self, hole: HoleId) {
        self.open.extend(self.stuck.extract_if(.., |factor| factor.occurrences().contains(&hole)));
    }

    /// Adds a factor to the stuck ones, merging it with any on the same subject. False if the term is then 0.
    pub(crate) fn settle(&mut self, factor: Factor, is_random: &[bool]) -> bool {
        for other in &mut self.stuck {
            // Two runs of one call cost the same, unless it makes random choices.
            let merged = match (&factor, &mut *other) {
                (Factor::SizeLaw(a, more), Factor::SizeLaw(b, multiple))
                | (Factor::CardLaw(a, more), Factor::CardLaw(b, multiple))
                    if a == b =>
                {
                    multiple.absorb(*more)
                }
                (Factor::Call(Goal::AtMost(new), p, a), Factor::Call(Goal::AtMost(old), q, b)) if p == q && a == b => {
                    *old = *new.min(old);
                    true
                }
                (Factor::All(a, f, Goal::AtMost(new)), Factor::All(b, g, Goal::AtMost(old))) if a == b && f == g => {
                    *old = *new.min(old);
                    true
                }
                (Factor::Call(Goal::ValueLaw(more), p, a), Factor::Call(Goal::ValueLaw(multiple), q, b))
                    if p == q && a == b =>
                {
                    multiple.absorb(*more)
                }
                (Factor::Call(Goal::CostLaw(more), p, a), Factor::Call(Goal::CostLaw(multiple), q, b))
                    if p == q && a == b && !is_random[*p] =>
                {
                    multiple.absorb(*more)
                }
                _ => false,
            };
            match (&factor, other) {
                _ if merged => return true,
                (_, other) if factor == *other && factor.is_indicator() => return true,
                (Factor::Call(Goal::Is(_), p, a), Factor::Call(Goal::Is(_), q, b)) if p == q && a == b => return false,
                (Factor::SizeIn(a, set), Factor::SizeIn(b, other)) if a == b => {
                    *other = other.intersect(set);
                    return !other.is_empty();
                }
                (Factor::CountIn(a, f, set), Factor::CountIn(b, g, other)) if a == b && f == g => {
                    *other = other.intersect(set);
                    return !other.is_empty();
                }
                _ => {}
            }
        }
        self.stuck.push(factor);
        true
    }

    /// The groups of holes and stuck factors that are linked to each other.
    pub(crate) fn components(&self) -> Vec<Component> {
        let mut groups = linked(&self.stuck);
        let free: Vec<HoleId> =
            self.holes.keys().copied().filter(|hole| groups.iter().all(|g| !g.0.contains(hole))).collect();
        groups.extend(free.into_iter().map(|hole| ([hole].into(), Vec::new())));
        groups.into_iter().map(|(holes, factors)| Component::canonical(&self.holes, &holes, factors)).collect()
    }
}

/// Groups factors by the holes that they share.
pub(crate) fn linked<'a>(factors: impl IntoIterator<Item = &'a Factor>) -> Vec<(BTreeSet<HoleId>, Vec<Factor>)> {
    let mut groups: Vec<(BTreeSet<HoleId>, Vec<Factor>)> = Vec::new();
    for factor in factors {
        let (own, mut holes, mut members) = (factor.holes(), factor.holes(), vec![factor.clone()]);
        for (more_holes, more_members) in groups.extract_if(.., |group| !group.0.is_disjoint(&own)) {
            holes.extend(more_holes);
            members.extend(more_members);
        }
        groups.push((holes, members));
    }
    groups
}

/// A connected term with coefficient 1, numbered so that equal ones are likely to be identical.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Component {
    pub(crate) holes: Vec<Hole>,
    pub(crate) factors: Vec<Factor>,
}

impl Component {
    fn canonical(all: &BTreeMap<HoleId, Hole>, holes: &BTreeSet<HoleId>, mut factors: Vec<Factor>) -> Self {
        factors.sort_by_cached_key(|factor| {
            let mut blind = factor.clone();
            blind.substitute(&|_| Shape::Nil);
            (blind, factor.occurrences().iter().map(|hole| all[hole].clone()).collect::<Vec<_>>())
        });
        let mut order: Vec<HoleId> = Vec::new();
        for hole in factors.iter().flat_map(Factor::occurrences).chain(holes.iter().copied()) {
            if !order.contains(&hole) {
                order.push(hole);
            }
        }
        let renamed =
            |hole: HoleId| Shape::Hole(order.iter().position(|&h| h == hole).expect("every hole is numbered"));
        for factor in &mut factors {
            factor.substitute(&renamed);
            match factor {
                Factor::SizeIn(shapes, _) | Factor::SizeUpTo(shapes, _) | Factor::OverSize(shapes, _) => shapes.sort(),
                Factor::Before(_, labels) => labels.iter_mut().for_each(|label| label.among.sort()),
                _ => {}
            }
        }
        factors.sort();
        Self { holes: order.iter().map(|hole| all[hole].clone()).collect(), factors }
    }

    pub(crate) fn to_term(&self) -> Term {
        let holes = self.holes.iter().cloned().enumerate().collect();
        Term { holes, stuck: self.factors.clone(), next_hole: self.holes.len(), ..Term::one() }
    }

    /// The term without one factor.
    pub(crate) fn without(&self, index: usize) -> Term {
        let mut term = self.to_term();
        term.stuck.remove(index);
        term
    }
}
