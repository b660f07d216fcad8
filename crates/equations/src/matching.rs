//! Questions about shapes that may need a hole to be split: patterns, equality, and passing an argument.

use crate::reduce::{Need, Step, indicator, product};
use crate::shape::{Environment, Filling, HoleId, Operand, Shape, lookup};
use crate::term::{Factor, Term};
use crate::translator::Translator;
use luo_program::{Collection, ExprId, Op, Pattern, Type, TypeId};

/// `Ok(None)` is a definite no.
pub(crate) type Answer<T> = Result<Option<T>, Need>;

/// All the answers if each is yes. One definite no spares splitting for the others.
pub(crate) fn all<T>(answers: impl IntoIterator<Item = Answer<T>>) -> Answer<Vec<T>> {
    let answers: Vec<Answer<T>> = answers.into_iter().collect();
    if answers.iter().any(|answer| matches!(answer, Ok(None))) { Ok(None) } else { answers.into_iter().collect() }
}

impl Translator<'_> {
    fn core(&self, place: TypeId, variant: usize) -> (TypeId, &Type) {
        let core = self.program.types.variants(place)[variant].core;
        (core, &self.program.types[core])
    }

    /// The variables that a pattern binds, if it matches.
    pub(crate) fn matches(&self, term: &Term, pattern: &Pattern, place: TypeId, shape: &Shape) -> Answer<Environment> {
        let variants = self.program.types.variants(place);
        let yes = |holds: bool| Ok(holds.then(Vec::new));
        let (variant, contents) = match (pattern, shape) {
            (Pattern::Any, _) => return yes(true),
            (Pattern::Bind(slot), _) => return Ok(Some(vec![(*slot, Operand { place, shape: shape.clone() })])),
            (_, Shape::Variant(variant, contents)) => (*variant, contents),
            (Pattern::Named(name), _) if variants.iter().all(|v| v.names.contains(name)) => return yes(true),
            (Pattern::Named(name), _) if !variants.iter().any(|v| v.names.contains(name)) => return yes(false),
            (_, other) => return other.as_hole().map_or(Ok(None), |hole| Err(Need::Split(hole))),
        };
        let each = |patterns: &[Pattern], places: &[TypeId], shapes: &[Shape]| {
            let answers =
                patterns.iter().zip(places).zip(shapes).map(|((p, &place), shape)| self.matches(term, p, place, shape));
            Ok(all(answers)?.map(|bindings| bindings.concat()))
        };
        let (core, definition) = self.core(place, variant);
        match (pattern, definition) {
            (Pattern::Named(name), _) => yes(variants[variant].names.contains(name)),
            (Pattern::Variant(wanted, patterns), _) if *wanted == variant => {
                each(patterns, self.program.types.children(core), contents)
            }
            (Pattern::Empty { .. }, Type::Empty) => yes(true),
            (Pattern::Empty { or_atom }, Type::Atom { size, .. }) => yes(*or_atom && *size == 0),
            (Pattern::Empty { .. }, Type::Collection(..)) => match &contents[0] {
                Shape::Hole(hole) if matches!(&term.holes[hole].filling, Filling::List(list) if list.cards.contains(0)) => {
                    Err(Need::Emptiness(*hole))
                }
                list => yes(*list == Shape::Nil),
            },
            (Pattern::Tuple(patterns), Type::Product(parts, _)) if parts.len() == patterns.len() => {
                each(patterns, parts, contents)
            }
            (Pattern::Tuple(patterns), Type::Collection(Collection::Sequence, element, _)) => {
                let (mut shapes, mut rest) = (Vec::new(), &contents[0]);
                while shapes.len() + 1 < patterns.len() {
                    let [head, tail] = rest.children() else {
                        return rest.as_hole().map_or(Ok(None), |hole| Err(Need::Split(hole)));
                    };
                    shapes.push(head.clone());
                    rest = tail;
                }
                let places: Vec<TypeId> = shapes.iter().map(|_| *element).chain([core]).collect();
                shapes.push(Shape::Variant(0, [rest.clone()].into()));
                each(patterns, &places, &shapes)
            }
            _ => yes(false),
        }
    }

    /// The list inside a value, with the type of its elements, if the value is a collection.
    pub(crate) fn list(&self, value: &Operand) -> Answer<(Shape, TypeId)> {
        match &value.shape {
            Shape::Variant(variant, contents) => match self.core(value.place, *variant).1 {
                Type::Collection(_, element, _) => Ok(Some((contents[0].clone(), *element))),
                _ => Ok(None),
            },
            other => other.as_hole().map_or(Ok(None), |hole| Err(Need::Split(hole))),
        }
    }

    fn cast(&self, from: TypeId, shape: &Shape, to: TypeId) -> Answer<Shape> {
        let types = &self.program.types;
        match shape {
            _ if types.stripped(from) == types.stripped(to) => Ok(Some(shape.clone())),
            Shape::Variant(variant, contents) => {
                Ok(types.cast(from, *variant, to).map(|v| Shape::Variant(v, contents.clone())))
            }
            Shape::Hole(hole) if (0..types.variants(from).len()).any(|v| types.cast(from, v, to).is_some()) => {
                Err(Need::Split(*hole))
            }
            _ => Ok(None),
        }
    }

    /// An argument as an object of its parameter's type: a rebuilt product is the first alternative that fits.
    pub(crate) fn passed(&self, argument: ExprId, environment: &Environment, to: TypeId) -> Answer<Shape> {
        let parts = match &self.program.code[argument].op {
            Op::Variable(slot) => {
                let value = lookup(environment, *slot);
                return self.cast(value.place, &value.shape, to);
            }
            Op::Atom(of) => {
                let atom =
                    if let Type::Atom { size, .. } = self.core(*of, 0).1 { Some(Shape::Atom(*size)) } else { None };
                return self.cast(*of, &Shape::Variant(0, atom.into_iter().collect()), to);
            }
            Op::Tuple(parts) => parts,
            _ => return Ok(None),
        };
        for variant in 0..self.program.types.variants(to).len() {
            let contents = match (self.core(to, variant), parts.split_last()) {
                ((_, Type::Empty), None) => Some(Vec::new()),
                ((_, Type::Collection(..)), None) => Some(vec![Shape::Nil]),
                ((_, Type::Product(places, _)), _) if places.len() == parts.len() => {
                    all(parts.iter().zip(places).map(|(&part, &place)| self.passed(part, environment, place)))?
                }
                ((core, Type::Collection(Collection::Sequence, element, _)), Some((&tail, heads))) => {
                    let heads = heads.iter().map(|&head| self.passed(head, environment, *element));
                    match all(heads.chain([self.passed(tail, environment, core)]))?.as_deref() {
                        Some([.., Shape::Hole(hole)]) => return Err(Need::Split(*hole)),
                        Some([heads @ .., tail]) => Some(vec![
                            heads
                                .iter()
                                .rfold(tail.children()[0].clone(), |rest, head| Shape::cons(head.clone(), rest)),
                        ]),
                        _ => None,
                    }
                }
                _ => None,
            };
            if let Some(contents) = contents {
                return Ok(Some(Shape::Variant(variant, contents.into())));
            }
        }
        Ok(None)
    }

    /// Two parts are the same if the second, passed as an object of the first one's type, is the first.
    pub(crate) fn same(&self, term: &mut Term, [place, other]: [TypeId; 2], [a, b]: &[Shape; 2]) -> Step {
        let b = match self.cast(other, b, place) {
            Ok(Some(b)) => b,
            Ok(None) => return indicator(false),
            Err(need) => return Step::Needs(need),
        };
        match (a, &b) {
            _ if *a == b => indicator(true),
            (Shape::Hole(a), Shape::Hole(b)) => identify(term, *a, *b),
            (Shape::Hole(hole), known) | (known, Shape::Hole(hole)) => split_unless_inside(*hole, known),
            (Shape::Variant(variant, left), Shape::Variant(other, right)) if variant == other => {
                match self.core(place, *variant).1 {
                    Type::Product(parts, _) => product(
                        parts
                            .iter()
                            .enumerate()
                            .map(|(i, &part)| Factor::Same([part; 2], [left[i].clone(), right[i].clone()])),
                    ),
                    Type::Collection(_, element, _) => {
                        product([Factor::SameList(*element, [left[0].clone(), right[0].clone()])])
                    }
                    _ => indicator(true),
                }
            }
            _ => indicator(false),
        }
    }

    pub(crate) fn same_list(&self, term: &mut Term, element: TypeId, [a, b]: &[Shape; 2]) -> Step {
        match (a, b) {
            _ if a == b => indicator(true),
            (Shape::Hole(a), Shape::Hole(b)) => identify(term, *a, *b),
            (Shape::Nil, list) | (list, Shape::Nil) => {
                product([Factor::CardIn(list.clone(), luo_system::IntSet::single(0))])
            }
            (Shape::Hole(hole), known) | (known, Shape::Hole(hole)) => split_unless_inside(*hole, known),
            _ => {
                let pair = |index: usize| [a.children()[index].clone(), b.children()[index].clone()];
                product([Factor::Same([element; 2], pair(0)), Factor::SameList(element, pair(1))])
            }
        }
    }
}

/// An object differs from all that strictly contain it.
fn split_unless_inside(hole: HoleId, known: &Shape) -> Step {
    if known.holes().contains(&hole) { indicator(false) } else { Step::Needs(Need::Split(hole)) }
}

/// Makes two holes one, which then counts for the copies of both: this is where z → z² comes from.
fn identify(term: &mut Term, kept: HoleId, dropped: HoleId) -> Step {
    let other = term.holes[&dropped].clone();
    term.holes.entry(kept).and_modify(|hole| hole.copies += other.copies);
    term.fill(dropped, &Shape::Hole(kept));
    match other.filling {
        Filling::List(list) => product([Factor::CardIn(Shape::Hole(kept), list.cards)]),
        _ => indicator(true),
    }
}
