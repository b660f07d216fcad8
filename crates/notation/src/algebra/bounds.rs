//! What can be told of a formula's values from its shape, where a system's conventions differ only for other values.

use crate::formula::{Discrete, Formula};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Ceiling, Floor};

/// The size and the indices in scope, each with its least value if that is known. All are whole numbers.
pub(super) struct Indices(pub(super) Vec<(String, Option<Rational>)>);

impl Indices {
    fn find(&self, name: &str) -> Option<&Option<Rational>> {
        self.0.iter().rfind(|(own, _)| own == name).map(|(_, least)| least)
    }

    /// A bound from below.
    pub(super) fn least(&self, formula: &Formula) -> Option<Rational> {
        match formula {
            Formula::Exact(value) => Some(value.clone()),
            Formula::Symbol(name) => self.find(name)?.clone(),
            Formula::Sum(terms) => terms.iter().map(|term| self.least(term)).sum(),
            Formula::Product(factors) => {
                factors.iter().map(|factor| self.least(factor).filter(|least| *least >= 0)).product()
            }
            Formula::Discrete(Discrete::Floor, of) => Some(self.least(&of[0])?.floor().into()),
            Formula::Discrete(Discrete::Ceil, of) => Some(self.least(&of[0])?.ceiling().into()),
            _ => None,
        }
    }

    fn is_whole(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Exact(value) => *value.denominator_ref() == 1,
            Formula::Symbol(name) => self.find(name).is_some(),
            Formula::Sum(parts) | Formula::Product(parts) | Formula::Discrete(Discrete::Min | Discrete::Max, parts) => {
                parts.iter().all(|part| self.is_whole(part))
            }
            Formula::Discrete(Discrete::Floor | Discrete::Ceil, _) => true,
            _ => false,
        }
    }

    /// A range holds the whole numbers between its ends. The other systems step from the first end, and take a
    /// reversed range for minus the sum over the gap, so they get whole ends that cross by at most 1.
    pub(super) fn range(&self, first: &Formula, last: &Formula) -> [Formula; 2] {
        let [first, last] = [(first, Discrete::Ceil), (last, Discrete::Floor)]
            .map(|(end, rounding)| if self.is_whole(end) { end.clone() } else { rounding.of([end.clone()]) });
        let before = match &first {
            Formula::Exact(first) => Formula::Exact(first - Rational::from(1)),
            _ => Formula::sum([first.clone(), Formula::exact(-1)]),
        };
        let is_forward = matches!(&before, Formula::Exact(end) if self.least(&last).is_some_and(|least| least >= *end));
        [first, if is_forward { last } else { Discrete::Max.of([last, before]) }]
    }
}
