//! The series of a collection, with any factors that look at its elements one by one.

mod direct;
mod general;

use crate::shape::{Filling, Hole, List};
use crate::term::{Closure, Factor, Goal, Term};
use crate::translator::{Translated, Translator};
use luo_parser::Kind;
use luo_program::Collection;
use luo_system::{Id, IntSet};
use malachite::Rational;

/// Each cardinality that a bound on a labelled set tells apart has a factorial in the equations.
const MAX_FACTORIALS: u64 = 10_000;

/// What the factors on a list ask of it.
struct Demands<'a> {
    /// Tests, each with the numbers of elements that may pass it.
    counts: Vec<(&'a Closure, &'a IntSet)>,
    /// Quantities to sum over the elements; `None` is the quantity 1.
    sums: Vec<Option<(&'a Closure, &'a [Goal])>>,
    /// Goals that multiply over the elements, and the power of q that each element brings.
    products: Vec<(&'a Closure, Goal)>,
    each_pays: Rational,
    /// Whether to divide by the number of elements plus this.
    share: Option<u64>,
}

impl Demands<'_> {
    /// Whether two copies of an element weigh more than one does.
    fn has_law(&self) -> bool {
        self.each_pays != 0 || self.products.iter().any(|(_, goal)| !goal.is_indicator())
    }
}

const LOWER_BOUNDS: &str = "lower the bound, or drop it if the sizes that you ask about never reach it";

impl Translator<'_> {
    pub(crate) fn collection(&mut self, list: &List, factors: &[Factor]) -> Translated<Id> {
        let mut demands =
            Demands { counts: Vec::new(), sums: Vec::new(), products: Vec::new(), each_pays: 0.into(), share: None };
        for factor in factors {
            match factor {
                Factor::CountIn(_, closure, set) => demands.counts.push((closure, set)),
                Factor::Each(_, closure, goals) => demands.sums.push(Some((closure, goals))),
                Factor::All(_, closure, goal) => demands.products.push((closure, *goal)),
                Factor::CardLaw(_, multiple) => demands.each_pays += multiple.value(),
                Factor::Card(_) => demands.sums.push(None),
                Factor::Share(_, more) if demands.share.is_none() => demands.share = Some(*more),
                _ => {
                    return Err(self.refusal(
                        Kind::Unsupported,
                        "luo has no equation for two random choices in one collection at once",
                    ));
                }
            }
        }
        let facts = self.program.types.facts(list.element);
        // With one kind of element there is one collection of each cardinality, as there is one sequence.
        let is_trivial = facts.is_singleton && list.kind != Collection::Set;
        let list = List { kind: if is_trivial { Collection::Sequence } else { list.kind }, ..list.clone() };
        let has_no_symmetry = facts.labelled || list.kind == Collection::Sequence;
        if !has_no_symmetry || !demands.counts.is_empty() {
            return self.general_collection(&list, &demands);
        }
        let terms = if list.cards.is_finite() { list.cards.listed().count() as u64 } else { list.cards.threshold() };
        if matches!(list.kind, Collection::Set | Collection::Multiset) && terms > MAX_FACTORIALS {
            let message = format!("the bounds on this {} make more than {MAX_FACTORIALS} cases", list.kind);
            return Err(self.refusal(Kind::Limit, message).help(LOWER_BOUNDS));
        }
        let elements = self.elements_series(&list, &demands, &[], &[], 1)?;
        match (demands.sums.len(), demands.share) {
            (0, None) => Ok(direct::count(&mut self.system, list.kind, &list.cards, elements)),
            (1, None | Some(0)) => {
                let total = self.elements_series(&list, &demands, &[], &[true], 1)?;
                let around = if demands.share.is_some() { direct::around_one } else { direct::around_each };
                let around = around(&mut self.system, list.kind, &list.cards, elements);
                Ok(self.system.product([total, around]))
            }
            (sums, None) if sums <= general::MAX_DEMANDS && list.cards.is_finite() && terms <= MAX_FACTORIALS => {
                let joint = (0..1 << sums)
                    .map(|set| self.elements_series(&list, &demands, &[], &general::bits(set, sums), 1))
                    .collect::<Translated<Vec<Id>>>()?;
                self.tick(luo_numbers::index(terms) * sums + joint.len().pow(2) / 4)?;
                Ok(direct::joint_sums(&mut self.system, list.kind, &list.cards, &joint))
            }
            _ => self.general_collection(&list, &demands),
        }
    }

    /// The series of the elements that pass exactly the chosen tests, weighted by the chosen quantities and by the
    /// products for this many copies of each.
    fn elements_series(
        &mut self,
        list: &List,
        demands: &Demands,
        passes: &[bool],
        summed: &[bool],
        copies: u64,
    ) -> Translated<Id> {
        let mut term = Term::one();
        let element = self.object(&mut term, &Hole::new(Filling::Object(list.element)), list.element);
        let mut factors = Vec::new();
        for ((closure, _), &passes) in demands.counts.iter().zip(passes) {
            factors.extend(self.applied(closure, &element, &[Goal::Is(passes.into())]));
        }
        for (closure, goals) in demands.sums.iter().zip(summed).filter_map(|(sum, &chosen)| sum.filter(|_| chosen)) {
            factors.extend(self.applied(closure, &element, goals));
        }
        for &(closure, goal) in &demands.products {
            let together = goal.copied(copies).filter(|_| !self.may_choose(closure.body));
            factors.extend(self.applied(
                closure,
                &element,
                &together.map_or(vec![goal; luo_numbers::index(copies)], |all| vec![all]),
            ));
        }
        let paid = self.q(&demands.each_pays * Rational::from(copies));
        if factors.is_empty() {
            return self.count(list.element).map(|count| self.system.product([paid, count]));
        }
        term.coefficient = self.system.product([paid, term.coefficient]);
        term.open.extend(factors);
        // For termination: an element is smaller than its list if another one must stand beside it.
        let is_smaller = !list.cards.contains(1) && self.program.types.facts(list.element).least_size > 0;
        term.spent += u64::from(is_smaller).max((copies - 1) * self.program.types.facts(list.element).least_size);
        self.series(term)
    }
}
