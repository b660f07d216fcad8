//! Objects from the text that `write` gives.

use crate::Argument;
use crate::object::{Object, canonical, respects};
use crate::shared::deeper;
use crate::writing::brackets;
use luo_parser::syntax::{self, ObjectForm};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Collection, Procedure, Sort, Type, TypeId, Types};
use std::collections::HashMap;

type Read<T> = Result<T, Diagnostic>;

fn plain(written: &syntax::Object, sort: Sort) -> Read<Argument> {
    match (&written.value, sort) {
        (ObjectForm::Number(number), Sort::Integer | Sort::Number) => Ok(Argument::Number(number.clone())),
        (ObjectForm::Atom(name, labels), Sort::Choice) if labels.is_empty() => Ok(Argument::Name(name.clone())),
        (ObjectForm::Collection(Collection::Sequence, items), Sort::Array) => {
            let item =
                |item| plain(item, Sort::Number).or_else(|_| plain(item, Sort::Choice)).or_else(|_| plain(item, sort));
            items.iter().map(item).collect::<Read<_>>().map(Argument::List)
        }
        _ => {
            let wanted = match sort {
                Sort::Array => "an array such as `[3, 1, 2]`",
                Sort::Choice => "a truth value or a name",
                _ => "a whole number",
            };
            Err(Diagnostic::new(Kind::Type, format!("{wanted} is needed here")).at(written.span))
        }
    }
}

/// The arguments of a procedure.
pub fn read_arguments(types: &Types, procedure: &Procedure, written: &[syntax::Object]) -> Read<Vec<Argument>> {
    let all = || written.iter().zip(&procedure.sorts);
    let objects =
        Vec::from_iter(all().filter(|(_, sort)| matches!(sort, Sort::Object(_))).map(|(text, _)| text.clone()));
    let mut objects = read(types, &procedure.parameters, &objects)?.into_iter().map(Argument::Object);
    all()
        .map(
            |(text, sort)| {
                if let Sort::Object(_) = sort { Ok(objects.next().expect("each was read")) } else { plain(text, *sort) }
            },
        )
        .collect()
}

/// One object for each place. Labels may be any distinct numbers, since only their order matters.
pub fn read(types: &Types, places: &[TypeId], written: &[syntax::Object]) -> Read<Vec<Object>> {
    let mut reader = Reader { types, known: HashMap::new() };
    let objects: Vec<Object> =
        places.iter().zip(written).map(|(&place, text)| reader.object(place, text)).collect::<Read<_>>()?;
    let mut labels: Vec<u32> = objects.iter().flat_map(Object::all_labels).collect();
    labels.sort_unstable();
    match labels.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Diagnostic::new(Kind::Type, format!("the label {} is used twice", pair[0]))
            .at(written[0].span.to(written[written.len() - 1].span))),
        None => Ok(objects),
    }
}

struct Reader<'a> {
    types: &'a Types,
    /// By place and by position in the text, so that trying several alternatives stays polynomial.
    known: HashMap<(TypeId, *const syntax::Object), Read<Object>>,
}

impl Reader<'_> {
    fn object(&mut self, place: TypeId, written: &syntax::Object) -> Read<Object> {
        if let Some(known) = self.known.get(&(place, std::ptr::from_ref(written))) {
            return known.clone();
        }
        let count = self.types.variants(place).len();
        let (variants, inner) = match &written.value {
            ObjectForm::Alternative(index, inner) => {
                (luo_numbers::index(*index).saturating_sub(1)..count.min(luo_numbers::index(*index)), &**inner)
            }
            _ => (0..count, written),
        };
        let unfit =
            Diagnostic::new(Kind::Type, format!("this is not an object of type `{}`", self.types.describe(place)));
        let mut result = Err(unfit.at(written.span).help("`all T N` shows how objects are written"));
        for variant in variants {
            // Of several alternatives that fail, the one that read furthest explains it.
            result = match (deeper(|| self.variant(place, variant, inner)), result) {
                (_, Ok(object)) | (Some(Ok(object)), _) => Ok(object),
                (Some(Err(error)), Err(earlier)) if error.span.map(|s| s.start) >= earlier.span.map(|s| s.start) => {
                    Err(error)
                }
                (_, earlier) => earlier,
            };
        }
        self.known.insert((place, std::ptr::from_ref(written)), result.clone());
        result
    }

    /// `None` if the text does not have the outward form of this variant.
    fn variant(&mut self, place: TypeId, variant: usize, written: &syntax::Object) -> Option<Read<Object>> {
        let types = self.types;
        let fault = |message: String| Err(Diagnostic::new(Kind::Type, message).at(written.span));
        Some(match (&types[types.variants(place)[variant].core], &written.value) {
            (Type::Empty, ObjectForm::Tuple(parts)) if parts.is_empty() => Ok(Object::compound(variant, Vec::new())),
            (Type::Atom { name, size, labelled, .. }, ObjectForm::Atom(word, labels)) if name == word => {
                let (needed, mut labels) = (
                    if *labelled { *size } else { 0 },
                    labels.iter().filter_map(|&l| u32::try_from(l).ok()).collect::<Vec<_>>(),
                );
                labels.sort_unstable();
                match labels.len() as u64 == needed {
                    true => Ok(Object::atom(variant, *size, labels)),
                    false => fault(format!(
                        "`{name}` takes {needed} label{}, in square brackets",
                        if needed == 1 { "" } else { "s" }
                    )),
                }
            }
            (Type::Atom { size: 1, labelled: true, .. }, ObjectForm::Number(label)) => u32::try_from(label)
                .ok()
                .filter(|label| *label < u32::MAX)
                .map(|label| Ok(Object::atom(variant, 1, vec![label])))?,
            (Type::Product(places, order), ObjectForm::Tuple(parts)) if places.len() == parts.len() => {
                let parts: Read<Vec<Object>> =
                    places.iter().zip(parts).map(|(&place, part)| self.object(place, part)).collect();
                parts.and_then(|parts| match respects(order, &parts) {
                    true => Ok(Object::compound(variant, parts)),
                    false => fault("the labels here are not in the order that the type requires".into()),
                })
            }
            (Type::Collection(kind, element, cards), ObjectForm::Collection(own, parts))
                if brackets(*kind) == brackets(*own) =>
            {
                let elements: Read<Vec<Object>> = parts.iter().map(|part| self.object(*element, part)).collect();
                elements.map(|elements| canonical(*kind, elements)).and_then(|elements| match () {
                    _ if !cards.contains(elements.len() as u64) => fault(format!("this {kind} must have card {cards}")),
                    _ if *kind == Collection::Set && elements.windows(2).any(|pair| pair[0] == pair[1]) => {
                        fault("a set has no repeats".into())
                    }
                    _ => Ok(Object::compound(variant, elements)),
                })
            }
            _ => return None,
        })
    }
}
