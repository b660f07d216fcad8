//! The series that count types, and holes that no factor looks at.

use crate::shape::{Filling, Hole, List};
use crate::term::Term;
use crate::translator::{Translated, Translator};
use luo_program::{Type, TypeId};
use luo_system::Id;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};

impl Translator<'_> {
    /// The series that counts a type.
    pub(crate) fn count(&mut self, of: TypeId) -> Translated<Id> {
        if let Some(&known) = self.counts.get(&of) {
            return Ok(known);
        }
        let types = &self.program.types;
        let series = match &types[of] {
            Type::Named(name, inner) => {
                let unknown = self.system.declare(Some(name.clone()), format!("the objects of type {name}"));
                self.counts.insert(of, unknown);
                if let Type::Collection(kind, element, cards) = &types[*inner] {
                    self.named_lists
                        .entry(List { kind: *kind, element: *element, cards: cards.clone() })
                        .or_insert(unknown);
                }
                let definition = self.count(*inner)?;
                self.system.define(unknown, definition);
                unknown
            }
            Type::Marked(_, inner) => self.count(*inner)?,
            Type::Empty => Id::ONE,
            Type::Atom { size, weight, labelled, .. } => {
                let factors = [
                    self.system.weight(weight.clone()),
                    if *labelled { self.labels(*size) } else { self.system.z(*size) },
                ];
                self.system.product(factors)
            }
            Type::Union(parts) => {
                let parts: Vec<Id> = parts.iter().map(|&part| self.count(part)).collect::<Translated<_>>()?;
                self.system.sum(parts)
            }
            Type::Product(parts, order) if order.is_empty() => {
                let parts: Vec<Id> = parts.iter().map(|&part| self.count(part)).collect::<Translated<_>>()?;
                self.system.product(parts)
            }
            Type::Product(..) => {
                let mut term = Term::one();
                self.variant(&mut term, &Hole::new(Filling::Object(of)), of, 0);
                self.detached(|this| this.series(term)).map_err(|error| error.at(types.span(of)))?
            }
            Type::Collection(kind, element, cards) => {
                let list = List { kind: *kind, element: *element, cards: cards.clone() };
                self.detached(|this| this.collection(&list, &[])).map_err(|error| error.at(types.span(of)))?
            }
        };
        self.counts.insert(of, series);
        Ok(series)
    }

    /// Runs a translation that is no part of the current state's recursion.
    fn detached<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.current.take();
        let result = translate(self);
        self.current = current;
        result
    }

    /// z^size / size!.
    fn labels(&mut self, size: u64) -> Id {
        let power = self.system.z(size);
        self.system.scale(Rational::from_naturals(1u32.into(), Natural::factorial(size)), power)
    }

    pub(crate) fn free_hole(&mut self, hole: &Hole) -> Translated<Id> {
        match &hole.filling {
            Filling::Object(of) => self.count(*of),
            Filling::Labels(size) => Ok(self.labels(*size)),
            Filling::List(list) => match self.named_lists.get(list) {
                Some(&named) => Ok(named),
                None => self.detached(|this| this.collection(list, &[])),
            },
        }
    }
}
