//! Patterns, and the variables that they bind.

use crate::Object;
use luo_program::{Arm, Collection, ExprId, Pattern, Slot, Type, TypeId, Types};

/// The variables of one call, each with the type of its place.
pub(crate) type Frame = Vec<Option<(TypeId, Object)>>;

pub(crate) fn bind(frame: &mut Frame, slot: Slot, place: TypeId, object: &Object) {
    frame.resize(frame.len().max(slot + 1), None);
    frame[slot] = Some((place, object.clone()));
}

pub(crate) fn variable(frame: &Frame, slot: Slot) -> (TypeId, Object) {
    frame[slot].clone().expect("the checker lets only bound variables be read")
}

/// The body of the first arm that matches.
#[inline(never)]
pub(crate) fn first_match(types: &Types, subjects: &[Slot], arms: &[Arm], frame: &mut Frame) -> Option<ExprId> {
    let subjects: Vec<_> = subjects.iter().map(|&slot| variable(frame, slot)).collect();
    let fits = |arm: &&Arm| {
        arm.patterns
            .iter()
            .zip(&subjects)
            .all(|(pattern, (place, object))| matches(types, pattern, *place, object, frame))
    };
    arms.iter().find(fits).map(|arm| arm.body)
}

fn matches(types: &Types, pattern: &Pattern, place: TypeId, object: &Object, frame: &mut Frame) -> bool {
    let variant = &types.variants(place)[object.variant];
    let parts_match = |patterns: &[Pattern], frame: &mut Frame| {
        patterns
            .iter()
            .zip(object.placed_parts(types, place))
            .all(|(pattern, (part, place))| matches(types, pattern, place, part, frame))
    };
    match (pattern, &types[variant.core]) {
        (Pattern::Any, _) => true,
        (Pattern::Bind(slot), _) => {
            bind(frame, *slot, place, object);
            true
        }
        (Pattern::Named(name), _) => variant.names.contains(name),
        (Pattern::Empty { or_atom }, Type::Atom { size, .. }) => *or_atom && *size == 0,
        (Pattern::Empty { .. }, _) => object.parts.is_empty(),
        (Pattern::Variant(wanted, patterns), _) => *wanted == object.variant && parts_match(patterns, frame),
        (Pattern::Tuple(patterns), Type::Product(parts, _)) => {
            parts.len() == patterns.len() && parts_match(patterns, frame)
        }
        (Pattern::Tuple(patterns), Type::Collection(Collection::Sequence, ..)) => {
            patterns.split_last().is_some_and(|(tail, heads)| {
                heads.len() <= object.parts.len()
                    && parts_match(heads, frame)
                    && matches(types, tail, variant.core, &object.tail(heads.len()), frame)
            })
        }
        (Pattern::Tuple(_), _) => false,
    }
}
