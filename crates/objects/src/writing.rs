//! Objects as text. Different objects of one type print differently.

use crate::Object;
use luo_program::{Collection, Type, TypeId, Types};
use std::fmt::Write;

/// Whether objects of two types could be written alike, looking this many levels down.
fn may_look_alike(types: &Types, a: TypeId, b: TypeId, depth: u32) -> bool {
    let parts_may = |a: TypeId, b: TypeId| {
        depth == 0
            || types
                .variants(a)
                .iter()
                .any(|x| types.variants(b).iter().any(|y| may_look_alike(types, x.core, y.core, depth - 1)))
    };
    match (&types[a], &types[b]) {
        (Type::Empty, Type::Empty) => true,
        (Type::Atom { name, .. }, Type::Atom { name: other, .. }) => name == other,
        (Type::Product(a, _), Type::Product(b, _)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| parts_may(a, b))
        }
        (Type::Collection(kind, a, cards), Type::Collection(other, b, others)) => {
            let common = cards.intersect(others);
            brackets(*kind) == brackets(*other) && !common.is_empty() && (common.contains(0) || parts_may(*a, *b))
        }
        _ => false,
    }
}

/// Whether an object must say which alternative it is.
pub(crate) fn is_ambiguous(types: &Types, place: TypeId, variant: usize) -> bool {
    let variants = types.variants(place);
    (0..variants.len())
        .any(|other| other != variant && may_look_alike(types, variants[variant].core, variants[other].core, 2))
}

pub(crate) fn brackets(kind: Collection) -> [&'static str; 2] {
    match kind {
        Collection::Sequence => ["[", "]"],
        Collection::Set | Collection::Multiset => ["{", "}"],
        Collection::Cycle => ["cycle(", ")"],
        Collection::Ucycle => ["ucycle(", ")"],
    }
}

/// `plus(x, one)`, `(left, key[2], right)`, `[a, b]`, `{a, b}`, `cycle(a, b)`, and `2:a` for the second of `a | a`.
pub fn write(types: &Types, place: TypeId, object: &Object) -> String {
    enum Piece<'a> {
        Text(&'static str),
        Object(&'a Object, TypeId),
    }
    let mut ambiguous = foldhash::HashMap::default();
    let mut is_tagged = |object: &Object, place: TypeId| {
        *ambiguous.entry((place, object.variant)).or_insert_with(|| is_ambiguous(types, place, object.variant))
    };
    let (mut text, mut pending) = (String::new(), vec![Piece::Object(object, place)]);
    while let Some(piece) = pending.pop() {
        let (object, place) = match piece {
            Piece::Text(piece) => {
                text += piece;
                continue;
            }
            Piece::Object(object, place) => (object, place),
        };
        if is_tagged(object, place) {
            text += &format!("{}:", object.variant + 1);
        }
        let mut parts: Vec<_> = object.placed_parts(types, place).collect();
        let mut head = None;
        let [open, close] = match object.core(types, place) {
            Type::Atom { name, .. } => {
                text += name;
                for (index, label) in object.labels.iter().enumerate() {
                    write!(text, "{}{label}", if index == 0 { '[' } else { ',' }).expect("a string takes any text");
                }
                text.extend(object.labels.first().map(|_| ']'));
                continue;
            }
            Type::Collection(kind, ..) => brackets(*kind),
            Type::Product(places, _) => {
                // An atom that always stands first names the product, unless that would read as a collection.
                let is_head = |only: &Type| matches!(only, Type::Atom { name, .. } if !["sequence", "set", "multiset", "cycle", "ucycle"].contains(&name.as_str()));
                if matches!(types.variants(places[0]), [only] if is_head(&types[only.core])) {
                    head = Some(parts.remove(0));
                }
                ["(", ")"]
            }
            _ => ["(", ")"],
        };
        pending.push(Piece::Text(close));
        for (index, (part, place)) in parts.into_iter().enumerate().rev() {
            pending.push(Piece::Object(part, place));
            pending.extend((index > 0).then_some(Piece::Text(", ")));
        }
        pending.push(Piece::Text(open));
        pending.extend(head.map(|(atom, place)| Piece::Object(atom, place)));
    }
    text
}
