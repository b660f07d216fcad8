//! What an expression gives.

use crate::{Object, Shared};
use luo_program::{Collection, Program, Returns, Type, TypeId, Types};
use malachite::Rational;

#[derive(Clone, Debug)]
pub enum Datum {
    Nothing,
    /// A truth value or a value of an `enum`, by its position.
    Choice(usize),
    Number(Rational),
    Part(TypeId, Object),
    Name(String),
    Built(Shared<Datum>),
}

impl Datum {
    /// A value as an object of a type: for a product, the first alternative that fits.
    pub(crate) fn as_object(&self, types: &Types, to: TypeId) -> Option<Object> {
        let parts = match self {
            Self::Part(from, object) => {
                return Some(Object { variant: types.cast(*from, object.variant, to)?, ..object.clone() });
            }
            Self::Built(parts) => parts,
            _ => return None,
        };
        let convert = |part: &Self, place| crate::shared::deeper(|| part.as_object(types, place));
        types.variants(to).iter().enumerate().find_map(|(index, variant)| {
            let objects = match (&types[variant.core], parts.split_last()) {
                (Type::Empty | Type::Collection(..), None) => Vec::new(),
                (Type::Product(places, _), _) if places.len() == parts.len() => {
                    parts.iter().zip(places).map(|(part, &place)| convert(part, place)).collect::<Option<_>>()?
                }
                (Type::Collection(Collection::Sequence, element, _), Some((tail, heads))) => {
                    let heads: Vec<Object> = heads.iter().map(|head| convert(head, *element)).collect::<Option<_>>()?;
                    return Some(convert(tail, variant.core)?.with_heads(index, &heads));
                }
                _ => return None,
            };
            Some(Object::compound(index, objects))
        })
    }

    /// `None` for the result of a procedure that has none to show.
    pub fn text(&self, program: &Program, returns: &Returns) -> Option<String> {
        let mut text = String::new();
        match (self, returns) {
            (Self::Nothing, _) => return None,
            (Self::Choice(value), Returns::OneOf(names)) => text += &names[*value],
            _ => self.append(&program.types, &mut text),
        }
        Some(text)
    }

    fn append(&self, types: &Types, text: &mut String) {
        match self {
            Self::Nothing => *text += "nil",
            Self::Choice(value) => *text += &value.to_string(),
            Self::Number(value) => *text += &value.to_string(),
            Self::Name(name) => *text += name,
            Self::Part(place, object) => *text += &crate::write(types, *place, object),
            Self::Built(parts) => {
                let (head, parts) = match parts.split_first() {
                    Some((Self::Name(head), others)) => (head.as_str(), others),
                    _ => ("", &**parts),
                };
                text.extend([head, "("]);
                for (index, part) in parts.iter().enumerate() {
                    *text += if index > 0 { ", " } else { "" };
                    crate::shared::deeper(|| part.append(types, text));
                }
                *text += ")";
            }
        }
    }
}
