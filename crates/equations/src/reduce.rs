//! Rewrites a term until all its factors are stuck, splitting holes where a factor needs to look inside.

use crate::shape::{Filling, Hole, HoleId, List, Shape};
use crate::term::{Closure, Factor, Goal, Label, Term};
use crate::translator::{Translated, Translator};
use luo_parser::Kind;
use luo_program::{Collection, Rank, Type, TypeId};
use luo_system::{Id, IntSet};
use malachite::Rational;

/// A sum of coefficients times products of factors.
pub(crate) type Sum = Vec<(Id, Vec<Factor>)>;

/// What a factor needs to know about a hole.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    /// Which variant the object is; or whether a sequence has a first element, and then that element.
    Split(HoleId),
    /// Only whether the list is empty.
    Emptiness(HoleId),
}

pub(crate) enum Step {
    Into(Sum),
    Needs(Need),
    Stuck(Factor),
}

pub(crate) fn product(factors: impl IntoIterator<Item = Factor>) -> Step {
    Step::Into(vec![(Id::ONE, factors.into_iter().collect())])
}

pub(crate) fn indicator(holds: bool) -> Step {
    Step::Into(holds.then_some((Id::ONE, Vec::new())).into_iter().collect())
}

pub(crate) fn sum(products: impl IntoIterator<Item = Vec<Factor>>) -> Step {
    Step::Into(products.into_iter().map(|factors| (Id::ONE, factors)).collect())
}

impl Translator<'_> {
    pub(crate) fn series(&mut self, term: Term) -> Translated<Id> {
        self.series_of_sum(vec![term])
    }

    pub(crate) fn series_of_sum(&mut self, mut pending: Vec<Term>) -> Translated<Id> {
        let mut parts = Vec::new();
        while let Some(mut term) = pending.pop() {
            self.tick(1 + term.open.len() + term.stuck.len() + term.holes.len())?;
            // Conditions go first, since they may show that the term is 0.
            let is_amount = |factor: &Factor| matches!(factor, Factor::Evaluate(goal, ..) if !goal.is_indicator());
            let Some(next) = term.open.iter().rposition(|factor| !is_amount(factor)).or(term.open.len().checked_sub(1))
            else {
                match self.release_taken(&mut term) {
                    true => pending.push(term),
                    false => parts.push(self.finish(term)?),
                }
                continue;
            };
            let factor = term.open.remove(next);
            match self.step(&mut term, &factor)? {
                Step::Stuck(factor) => pending.extend(term.settle(factor, &self.is_random).then_some(term)),
                Step::Needs(need) => {
                    term.open.push(factor);
                    pending.extend(self.refine(term, need)?);
                }
                Step::Into(alternatives) => {
                    for (coefficient, factors) in alternatives.into_iter().rev().filter(|(c, _)| *c != Id::ZERO) {
                        self.tick((term.open.len() + term.stuck.len() + factors.len()) / 4)?;
                        let mut term = term.clone();
                        term.coefficient = self.system.product([term.coefficient, coefficient]);
                        term.open.extend(factors);
                        pending.push(term);
                    }
                }
            }
        }
        Ok(self.system.sum(parts))
    }

    /// A shape for an unknown object inside `parent`: a hole, unless its type leaves nothing to choose at the top.
    pub(crate) fn object(&mut self, term: &mut Term, parent: &Hole, of: TypeId) -> Shape {
        match self.program.types.variants(of) {
            [only] if !matches!(self.program.types[only.core], Type::Product(..)) => self.variant(term, parent, of, 0),
            _ => term.add_hole(parent.part(Filling::Object(of))),
        }
    }

    /// A shape for an unknown object in one variant of a type. The term pays for its atoms and takes on its order.
    pub(crate) fn variant(&mut self, term: &mut Term, parent: &Hole, of: TypeId, index: usize) -> Shape {
        let types = &self.program.types;
        let contents: Vec<Shape> = match &types[types.variants(of)[index].core] {
            Type::Atom { size, weight, labelled, .. } => {
                let has_labels = *labelled && *size > 0;
                let atom = [self.system.weight(weight.clone()), self.system.z(if has_labels { 0 } else { *size })];
                term.coefficient =
                    self.system.monomial(atom.map(|id| (id, parent.copies)).into_iter().chain([(term.coefficient, 1)]));
                term.spent += if has_labels { 0 } else { *size };
                vec![if has_labels { term.add_hole(parent.part(Filling::Labels(*size))) } else { Shape::Atom(*size) }]
            }
            Type::Product(parts, order) => {
                let parts: Vec<Shape> = parts.iter().map(|&part| self.object(term, parent, part)).collect();
                let label = |rank: &Rank| Label {
                    among: rank.parts.iter().map(|&i| parts[i].clone()).collect(),
                    rank: rank.rank,
                };
                term.open.extend(order.iter().map(|p| Factor::Before(p.end, [label(&p.first), label(&p.second)])));
                parts
            }
            Type::Collection(kind, element, cards) => {
                vec![term.add_hole(parent.part(Filling::List(List {
                    kind: *kind,
                    element: *element,
                    cards: cards.clone(),
                })))]
            }
            _ => Vec::new(),
        };
        Shape::Variant(index, contents.into())
    }

    /// The terms into which a term falls when more is known about a hole.
    pub(crate) fn refine(&mut self, term: Term, need: Need) -> Translated<Vec<Term>> {
        let (Need::Split(id) | Need::Emptiness(id)) = need;
        let hole = term.holes[&id].clone();
        if hole.taken > 0 {
            return Err(self.entangled_labels());
        }
        let mut cases = Vec::new();
        match &hole.filling {
            Filling::Object(of) => {
                for index in (0..self.program.types.variants(*of).len()).rev() {
                    let mut term = term.clone();
                    let shape = self.variant(&mut term, &hole, *of, index);
                    term.fill(id, &shape);
                    cases.push(term);
                }
            }
            Filling::List(list) => {
                let rest = List { cards: list.cards.preimage(1, 1), ..list.clone() };
                if !rest.cards.is_empty() {
                    let mut term = term.clone();
                    if matches!(need, Need::Emptiness(_)) {
                        term.open.push(Factor::CardIn(Shape::Hole(id), IntSet::at_least(1)));
                    } else if list.kind == Collection::Sequence {
                        let shape = Shape::cons(
                            self.object(&mut term, &hole, list.element),
                            term.add_hole(hole.part(Filling::List(rest))),
                        );
                        term.fill(id, &shape);
                    } else {
                        return Err(self.refusal(Kind::Unsupported, format!("a {} has no first element", list.kind)));
                    }
                    cases.push(term);
                }
                if list.cards.contains(0) {
                    cases.push(term);
                    cases.last_mut().into_iter().for_each(|term| term.fill(id, &Shape::Nil));
                }
            }
            Filling::Labels(_) => return Err(self.entangled_labels()),
        }
        Ok(cases)
    }

    /// The factors for the goals of a closure on one element.
    pub(crate) fn applied(&self, closure: &Closure, element: &Shape, goals: &[Goal]) -> Vec<Factor> {
        let mut environment = closure.outer.clone();
        environment.push((closure.slot, crate::shape::Operand { place: closure.element, shape: element.clone() }));
        goals.iter().map(|&goal| self.evaluation(goal, closure.body, &environment)).collect()
    }

    pub(crate) fn constant(&mut self, value: impl Into<Rational>) -> Step {
        Step::Into(vec![(self.system.constant(value), Vec::new())])
    }

    fn step(&mut self, term: &mut Term, factor: &Factor) -> Translated<Step> {
        Ok(match factor {
            Factor::Evaluate(goal, expr, environment) => self.evaluate(term, *goal, *expr, environment)?,
            Factor::Call(goal, procedure, arguments) => {
                if let (Goal::Is(value), Some(on_equal), [a, b]) = (goal, self.on_equal[*procedure], &**arguments) {
                    let place = self.program.procedures[*procedure].parameters[0];
                    let same = Factor::Same([place; 2], [a.clone(), b.clone()]);
                    return Ok(self.holds_or_not(same, *value == usize::from(on_equal)));
                }
                // A procedure that compares no labels cannot tell one labelled atom from another.
                let blind = |hole: HoleId| match term.holes[&hole].filling {
                    Filling::Labels(size) if !self.compares_labels[*procedure] => Shape::Atom(size),
                    _ => Shape::Hole(hole),
                };
                Step::Stuck(Factor::Call(
                    *goal,
                    *procedure,
                    arguments.iter().map(|shape| shape.substituted(&blind)).collect(),
                ))
            }
            Factor::Same(places, shapes) => self.same(term, *places, shapes),
            Factor::SameList(element, lists) => self.same_list(term, *element, lists),
            Factor::Before(end, labels) => self.before(term, *end, labels),
            Factor::Size(shape, less) => {
                let (known, holes) = measured(term, std::slice::from_ref(shape));
                if shape.as_hole().is_some() && holes.len() == 1 {
                    return Ok(Step::Stuck(factor.clone()));
                }
                let known = (self.system.constant(Rational::from(known) - Rational::from(*less)), Vec::new());
                Step::Into(
                    holes
                        .into_iter()
                        .map(|hole| (Id::ONE, vec![Factor::Size(Shape::Hole(hole), 0)]))
                        .chain([known])
                        .collect(),
                )
            }
            Factor::SizeLaw(shape, multiple) => {
                let (known, holes) = measured(term, std::slice::from_ref(shape));
                if shape.as_hole().is_some() && holes.len() == 1 {
                    return Ok(Step::Stuck(factor.clone()));
                }
                Step::Into(vec![(
                    self.q(multiple.value() * Rational::from(known)),
                    holes.into_iter().map(|hole| Factor::SizeLaw(Shape::Hole(hole), *multiple)).collect(),
                )])
            }
            Factor::All(Shape::Nil, ..) | Factor::CardLaw(Shape::Nil, _) => indicator(true),
            Factor::All(Shape::Cons(pair), closure, goal) => {
                let rest = Factor::All(pair[1].clone(), closure.clone(), *goal);
                product(self.applied(closure, &pair[0], &[*goal]).into_iter().chain([rest]))
            }
            Factor::CardLaw(Shape::Cons(pair), multiple) => {
                Step::Into(vec![(self.q(multiple.value()), vec![Factor::CardLaw(pair[1].clone(), *multiple)])])
            }
            Factor::SizeUpTo(shapes, threshold) => match measured(term, shapes) {
                (_, holes) if holes.is_empty() => indicator(true),
                (known, holes) => Step::Stuck(Factor::SizeUpTo(
                    holes.into_iter().map(Shape::Hole).collect(),
                    threshold - known as i64,
                )),
            },
            Factor::OverSize(shapes, more) => match measured(term, shapes) {
                (known, holes) if holes.is_empty() => self.constant(Rational::from_unsigneds(1, (known + more).max(1))),
                (known, holes) => {
                    Step::Stuck(Factor::OverSize(holes.into_iter().map(Shape::Hole).collect(), known + more))
                }
            },
            Factor::SizeIn(shapes, set) => self.size_in(term, shapes, set),
            Factor::CardIn(Shape::Hole(id), set) => {
                let Some(Hole { filling: Filling::List(list), taken, .. }) = term.holes.get_mut(id) else {
                    unreachable!("only a list has a cardinality");
                };
                list.cards = list.cards.intersect(set);
                let (is_empty, is_nil) = (list.cards.is_empty(), list.cards == IntSet::single(0) && *taken == 0);
                if is_nil {
                    term.fill(*id, &Shape::Nil);
                }
                indicator(!is_empty)
            }
            Factor::CardIn(Shape::Cons(pair), set) => product([Factor::CardIn(pair[1].clone(), set.preimage(1, 1))]),
            Factor::CountIn(_, _, set) if set.is_all() || set.is_empty() => indicator(set.is_all()),
            Factor::CardIn(_, set) | Factor::CountIn(Shape::Nil, _, set) => indicator(set.contains(0)),
            Factor::Card(Shape::Nil) | Factor::Each(Shape::Nil, ..) | Factor::Share(Shape::Nil, 0) => indicator(false),
            Factor::Card(Shape::Cons(pair)) => sum([Vec::new(), vec![Factor::Card(pair[1].clone())]]),
            Factor::Share(Shape::Nil, more) => self.constant(Rational::from_unsigneds(1, *more)),
            Factor::Share(Shape::Cons(pair), more) => product([Factor::Share(pair[1].clone(), more + 1)]),
            Factor::Each(Shape::Cons(pair), closure, goals) => sum([
                self.applied(closure, &pair[0], goals),
                vec![Factor::Each(pair[1].clone(), closure.clone(), goals.clone())],
            ]),
            Factor::CountIn(Shape::Cons(pair), closure, set) => sum([0, 1].map(|passes| {
                let rest = Factor::CountIn(pair[1].clone(), closure.clone(), set.preimage(passes as u64, 1));
                self.applied(closure, &pair[0], &[Goal::Is(passes)]).into_iter().chain([rest]).collect()
            })),
            Factor::Card(_)
            | Factor::CardLaw(..)
            | Factor::Share(..)
            | Factor::Each(..)
            | Factor::All(..)
            | Factor::CountIn(..) => Step::Stuck(factor.clone()),
        })
    }

    fn size_in(&self, term: &Term, shapes: &[Shape], set: &IntSet) -> Step {
        let (known, mut holes) = measured(term, shapes);
        let mut set = set.preimage(known, 1);
        if holes.iter().all(|hole| *hole == holes[0]) {
            set = set.preimage(0, holes.len() as u64);
            holes.truncate(1);
        }
        let least = holes.iter().map(|hole| self.least_size(&term.holes[hole])).fold(0, u64::saturating_add);
        let possible = set.preimage(least.min(set.threshold()), 1);
        if possible.is_all() || possible.is_empty() {
            return indicator(possible.is_all());
        }
        Step::Stuck(Factor::SizeIn(holes.into_iter().map(Shape::Hole).collect(), set))
    }
}

/// The size that shapes are known to have, and the holes that add to it, in order and with repeats.
pub(crate) fn measured(term: &Term, shapes: &[Shape]) -> (u64, Vec<HoleId>) {
    let (mut known, mut holes) = (shapes.iter().map(Shape::known_size).sum::<u64>(), Vec::new());
    for hole in shapes.iter().flat_map(Shape::holes) {
        match term.holes[&hole].filling {
            Filling::Labels(size) => known += size,
            _ => holes.push(hole),
        }
    }
    holes.sort_unstable();
    (known, holes)
}
