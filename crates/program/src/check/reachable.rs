//! Whether some input gets past the earlier arms of a `case` to a given one (Maranget's usefulness).

use crate::{Collection, Pattern, Type, TypeId, Types, Variant};

/// The problem is hard in general. Past this many splits an arm is taken to be reachable.
const MAX_SPLITS: usize = 20_000;

/// What one column of patterns is matched against.
#[derive(Clone)]
enum Column {
    /// An object of one of these types.
    Object(Vec<TypeId>),
    /// The rest of a sequence of this type, to which its bounds no longer apply.
    Rest(TypeId),
}

/// The patterns of one arm, the first column last.
type Row = Vec<Pattern>;

/// Whether an input of these types, one list for each subject, matches the last of the arms and no other.
pub(super) fn is_reachable(types: &Types, subjects: &[Vec<TypeId>], arms: &[&[Pattern]]) -> bool {
    let columns = subjects.iter().rev().cloned().map(Column::Object).collect();
    let rows = arms.iter().map(|patterns| patterns.iter().rev().cloned().collect()).collect();
    Coverage { types, splits: 0 }.is_useful(columns, rows)
}

fn is_wild(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Any | Pattern::Bind(_))
}

struct Coverage<'a> {
    types: &'a Types,
    splits: usize,
}

impl Coverage<'_> {
    fn is_useful(&mut self, mut columns: Vec<Column>, mut rows: Vec<Row>) -> bool {
        while rows.iter().all(|row| row.last().is_some_and(is_wild)) {
            columns.pop();
            rows.iter_mut().for_each(|row| drop(row.pop()));
        }
        let (places, is_rest) = match columns.pop() {
            None => return rows.len() == 1,
            Some(Column::Object(places)) => (places, false),
            Some(Column::Rest(place)) => (vec![place], true),
        };
        let types = self.types;
        for variant in places.iter().flat_map(|&place| types.variants(place)) {
            for parts in self.layouts(variant.core, is_rest) {
                self.splits += 1;
                let mut narrowed: Vec<Option<Row>> = Vec::new();
                for row in &rows {
                    let (first, others) = row.split_last().expect("a row has a pattern for each column");
                    let inside = self.inside(first, variant, parts.len());
                    narrowed
                        .push(inside.map(|inside| others.iter().cloned().chain(inside.into_iter().rev()).collect()));
                }
                if narrowed[rows.len() - 1].is_none() {
                    continue;
                }
                let columns = columns.iter().cloned().chain(parts.into_iter().rev()).collect();
                if self.splits > MAX_SPLITS || self.is_useful(columns, narrowed.into_iter().flatten().collect()) {
                    return true;
                }
            }
        }
        false
    }

    /// The ways in which an object can be made of parts. A collection has none, or an element and the rest.
    fn layouts(&self, core: TypeId, is_rest: bool) -> Vec<Vec<Column>> {
        match &self.types[core] {
            Type::Product(parts, _) => vec![parts.iter().map(|&part| Column::Object(vec![part])).collect()],
            Type::Collection(_, element, cards) => {
                let mut layouts = Vec::new();
                if is_rest || cards.contains(0) {
                    layouts.push(Vec::new());
                }
                if is_rest || !cards.preimage(1, 1).is_empty() {
                    layouts.push(vec![Column::Object(vec![*element]), Column::Rest(core)]);
                }
                layouts
            }
            _ => vec![Vec::new()],
        }
    }

    /// What a pattern asks of the parts of a variant, or `None` if it does not match that variant.
    fn inside(&self, pattern: &Pattern, variant: &Variant, parts: usize) -> Option<Vec<Pattern>> {
        let matches = match (pattern, &self.types[variant.core]) {
            (Pattern::Tuple(patterns), Type::Product(..)) if patterns.len() == parts => return Some(patterns.clone()),
            (Pattern::Tuple(patterns), Type::Collection(Collection::Sequence, ..)) => {
                return match patterns.as_slice() {
                    [whole] => self.inside(whole, variant, parts),
                    [_, _] if parts > 0 => Some(patterns.clone()),
                    [head, rest @ ..] if parts > 0 => Some(vec![head.clone(), Pattern::Tuple(rest.to_vec())]),
                    _ => None,
                };
            }
            (Pattern::Named(name), _) => variant.names.contains(name),
            (Pattern::Empty { or_atom }, Type::Atom { size, .. }) => *or_atom && *size == 0,
            (Pattern::Empty { .. }, Type::Empty | Type::Collection(..)) => parts == 0,
            _ => is_wild(pattern),
        };
        matches.then(|| vec![Pattern::Any; parts])
    }
}
