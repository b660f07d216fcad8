//! Resolves the names in type declarations.

use super::constants::MAX_BOUND;
use super::{Checked, Checker, error};
use crate::{Collection, End, Key, Precedence, Rank, Type, TypeId};
use luo_parser::syntax::{Body, CardCondition, Expr, Name, TypeExpr, TypeForm};
use luo_parser::{Kind, Span};
use luo_system::IntSet;
use malachite::Rational;
use std::collections::HashMap;

const MAPLE: [&str; 6] = ["Union", "Prod", "Sequence", "Cycle", "PowerSet", "Z"];

/// Later passes recurse from one definition into the next, so the stack must hold the heights of all of them.
const MAX_HEIGHTS: usize = 50_000;

fn height(expr: &TypeExpr) -> usize {
    match &expr.value {
        TypeForm::Epsilon | TypeForm::Atom { .. } | TypeForm::Predefined(..) => 0,
        TypeForm::Name(_) => 1,
        TypeForm::Union(parts) | TypeForm::Product(parts) => 1 + parts.iter().map(height).max().unwrap_or(0),
        TypeForm::Collection(_, part, _)
        | TypeForm::Mark(_, part)
        | TypeForm::Extreme(_, part)
        | TypeForm::Lettered { part, .. }
        | TypeForm::Ordered(_, part) => 1 + height(part),
    }
}

impl Checker<'_> {
    /// A named type, once it and all that it reaches are known to be well founded.
    pub(super) fn founded_type(&mut self, name: &Name) -> Checked<TypeId> {
        let id = self.named_type(name)?;
        if self.program.types.facts.len() < self.program.types.count() {
            super::founded::analyse(&mut self.program.types)?;
        }
        Ok(id)
    }

    fn named_type(&mut self, name: &Name) -> Checked<TypeId> {
        if let Some(&id) = self.named_types.get(&name.value) {
            return Ok(id);
        }
        let Some(Body::Type(definition)) = self.meaning(&name.value) else {
            let missing = self.not_a("a type", name);
            let from_maple =
                missing.kind == Kind::Name && missing.help.is_none() && MAPLE.contains(&name.value.as_str());
            return Err(if from_maple {
                missing.help("Maple's names are known only inside `combstruct … {…}`")
            } else {
                missing
            });
        };
        self.heights += height(definition);
        if self.heights > MAX_HEIGHTS {
            let message = format!("the types of one question may nest at most {MAX_HEIGHTS} levels in all");
            return error(Kind::Limit, name.span, message);
        }
        let declared = self.definitions.get(&Key::Meaning(name.value.clone())).map_or(name.span, |d| d.name.span);
        let id = self.program.types.push(Type::Empty, declared);
        self.named_types.insert(name.value.clone(), id);
        let inner = self.type_expr(definition, Some(&name.value))?;
        self.program.types.all[id].0 = Type::Named(name.value.clone(), inner);
        Ok(id)
    }

    fn intern(&mut self, definition: Type, span: Span) -> TypeId {
        *self.anonymous_types.entry(definition.clone()).or_insert_with(|| self.program.types.push(definition, span))
    }

    /// `own_name` is the name whose whole definition this is, which an atom takes for its own.
    fn type_expr(&mut self, expr: &TypeExpr, own_name: Option<&str>) -> Checked<TypeId> {
        let definition = match &expr.value {
            TypeForm::Name(name) => {
                let atoms =
                    format!("if it is an atom, declare its size: `{name} = atom(1);`, or `Latom(1)` with a label");
                return self.named_type(&Name { value: name.clone(), span: expr.span }).map_err(|error| {
                    let is_own = error.kind == Kind::Name && error.span == Some(expr.span) && error.help.is_none();
                    if is_own { error.help(atoms) } else { error }
                });
            }
            TypeForm::Predefined(name, atom) => Type::Named((*name).into(), self.type_expr(atom, Some(name))?),
            TypeForm::Epsilon => Type::Empty,
            TypeForm::Atom { labelled, size, weight } => {
                let (size, weight) = self.atom(size, weight.as_ref())?;
                Type::Atom { name: own_name.unwrap_or("atom").into(), size, weight, labelled: *labelled }
            }
            TypeForm::Union(parts) => {
                Type::Union(parts.iter().map(|p| self.type_expr(p, None)).collect::<Checked<_>>()?)
            }
            TypeForm::Product(parts) => self.product(parts, &[])?,
            TypeForm::Ordered(conditions, inner) => match &inner.value {
                TypeForm::Product(parts) => self.product(parts, conditions)?,
                _ => return error(Kind::Type, expr.span, "an order on labels needs a product"),
            },
            TypeForm::Collection(kind, element, conditions) => {
                let mut cards = IntSet::at_least(u64::from(matches!(kind, Collection::Cycle | Collection::Ucycle)));
                for condition in conditions {
                    cards = cards.intersect(&match condition {
                        CardCondition::Compare(comparison, bound) => self.bounded(*comparison, bound)?,
                        CardCondition::Parity { odd } => IntSet::parity(*odd),
                    });
                }
                Type::Collection(*kind, self.type_expr(element, None)?, cards)
            }
            TypeForm::Mark(mark, inner) => Type::Marked(mark.value.clone(), self.type_expr(inner, own_name)?),
            TypeForm::Extreme(..) | TypeForm::Lettered { .. } => {
                return error(Kind::Type, expr.span, "a condition on labels belongs on a part of a product");
            }
        };
        Ok(self.intern(definition, expr.span))
    }

    fn atom(&mut self, size: &Expr, weight: Option<&Expr>) -> Checked<(u64, Rational)> {
        let is_fraction = weight.is_none() && *self.constant(size)?.denominator_ref() != 1;
        let (size, weight) =
            if is_fraction { (1, Some(size)) } else { (self.whole(size, MAX_BOUND, "the size of an atom")?, weight) };
        let Some(weight) = weight else { return Ok((size, 1.into())) };
        match self.constant(weight)? {
            value if value > 0 => Ok((size, value)),
            value => error(Kind::Type, weight.span, format!("a weight must be positive, not {value}")),
        }
    }

    fn product(&mut self, parts: &[TypeExpr], conditions: &[(End, Name, Name)]) -> Checked<Type> {
        let (mut ids, mut order, mut letters) = (Vec::new(), Vec::new(), HashMap::new());
        for (index, mut part) in parts.iter().enumerate() {
            let mut marks = Vec::new();
            loop {
                part = match &part.value {
                    TypeForm::Extreme(end, inner) => {
                        if order.iter().any(|other: &Precedence| other.end == *end) {
                            return error(
                                Kind::Type,
                                part.span,
                                "two parts of a product cannot both hold its extreme label",
                            );
                        }
                        let others = (0..parts.len()).filter(|&other| other != index).collect();
                        let (first, second) = (Rank { parts: vec![index], rank: 0 }, Rank { parts: others, rank: 0 });
                        order.push(Precedence { end: *end, first, second });
                        inner
                    }
                    TypeForm::Lettered { smallest, part, largest } => {
                        for (end, names) in [(End::Min, smallest), (End::Max, largest)] {
                            for (rank, letter) in (0..).zip(names) {
                                if letters.insert((end, &letter.value), Rank { parts: vec![index], rank }).is_some() {
                                    return error(
                                        Kind::Name,
                                        letter.span,
                                        format!("`{}` already names a label", letter.value),
                                    );
                                }
                            }
                        }
                        part
                    }
                    TypeForm::Mark(mark, inner) => {
                        marks.push((mark, part.span));
                        inner
                    }
                    _ => break,
                };
            }
            let inner = self.type_expr(part, None)?;
            ids.push(
                marks
                    .into_iter()
                    .fold(inner, |id, (mark, span)| self.intern(Type::Marked(mark.value.clone(), id), span)),
            );
        }
        for (end, first, second) in conditions {
            let rank = |letter: &Name| match letters.get(&(*end, &letter.value)) {
                Some(rank) => Ok(rank.clone()),
                None => error(
                    Kind::Name,
                    letter.span,
                    format!("no part of this product has a label named `{}` at that end", letter.value),
                ),
            };
            order.push(Precedence { end: *end, first: rank(first)?, second: rank(second)? });
        }
        Ok(Type::Product(ids, order))
    }
}
