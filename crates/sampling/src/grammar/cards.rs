//! Conditions on cardinality, which cost one node for each cardinality that they tell apart.

use super::Grammar;
use crate::Outcome;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Collection, Type, TypeId};
use luo_system::IntSet;

/// Where symmetries make the number of nodes quadratic in the bound.
const MAX_CARD: u64 = 1000;

impl Grammar<'_> {
    /// A condition that agrees with this one on every collection small enough to be asked for.
    pub(super) fn simplest(&self, element: TypeId, cards: &IntSet) -> IntSet {
        match self.size.checked_div(self.types.facts(element).least_size).map(|most| most.max(3)) {
            Some(most) if most < cards.threshold() => {
                IntSet::from_fn(most, |card| cards.contains(card.min(most - (card + most) % 2)))
            }
            _ => cards.clone(),
        }
    }

    pub(crate) fn check_cards(&self, places: &[TypeId]) -> Outcome<()> {
        let (types, mut pending, mut seen) = (self.types, places.to_vec(), vec![false; self.types.count()]);
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut seen[id], true) {
                continue;
            }
            pending.extend(types.children(id));
            let Type::Collection(kind, element, cards) = &types[id] else { continue };
            let is_quadratic = match kind {
                Collection::Multiset => !types.facts(id).labelled,
                Collection::Cycle | Collection::Ucycle => self.least_of(*element) == 0,
                Collection::Sequence | Collection::Set => false,
            };
            if is_quadratic && self.simplest(*element, cards).threshold() > MAX_CARD + 1 {
                let message = format!("this {kind} is drawn with conditions on `card` up to {MAX_CARD}");
                return Err(Diagnostic::new(Kind::Limit, message).at(types.span(id)));
            }
        }
        Ok(())
    }
}
