//! Products, with any order on their labels.
//!
//! Labels are peeled off one end and dealt to the parts until every condition is decided: Greene's box operator,
//! F = ∫ Σ (the product with one part differentiated). A part that no open condition names is a plain factor.

use super::{Action, Class, Grammar, Key, Node, Op};
use luo_program::{End, Precedence, Type, TypeId, Types, labels_needed};

/// Some parts of a product, without the labels already dealt to them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Peeled {
    product: Class,
    parts: Vec<usize>,
    /// The parts that took the smallest labels, and the largest, from each end inwards.
    low: Vec<usize>,
    high: Vec<usize>,
}

/// Whether a condition holds, if the labels nearest to its end settle it.
fn verdict<'a>(condition: &Precedence, owners: impl IntoIterator<Item = &'a usize>) -> Option<bool> {
    let (Precedence { first, second, .. }, mut seen) = (condition, [0, 0]);
    owners.into_iter().find_map(|owner| {
        seen[0] += u64::from(first.parts.contains(owner));
        seen[1] += u64::from(second.parts.contains(owner));
        if seen[1] > second.rank { Some(false) } else { (seen[0] > first.rank).then_some(true) }
    })
}

fn names(condition: &Precedence, part: usize) -> bool {
    condition.first.parts.contains(&part) || condition.second.parts.contains(&part)
}

impl Peeled {
    pub(super) fn whole(product: Class, parts: usize) -> Self {
        Self { product, parts: (0..parts).collect(), low: Vec::new(), high: Vec::new() }
    }

    fn definition<'a>(&self, types: &'a Types) -> (&'a [TypeId], &'a [Precedence]) {
        let order = if let Type::Product(_, order) = &types[self.product.of] { &order[..] } else { &[] };
        (types.children(self.product.of), order)
    }

    /// The owners of the labels dealt from this end, and from the other.
    fn ends(&self, end: End) -> [&[usize]; 2] {
        if end == End::Min { [&self.low, &self.high] } else { [&self.high, &self.low] }
    }

    fn verdict(&self, condition: &Precedence) -> Option<bool> {
        verdict(condition, self.ends(condition.end)[0])
    }

    /// Whether a condition holds when no label is left between the two ends.
    fn finally_holds(&self, condition: &Precedence) -> bool {
        let [near, far] = self.ends(condition.end);
        verdict(condition, near.iter().chain(far.iter().rev())) == Some(true)
    }

    fn dealt(&self, part: usize) -> usize {
        self.low.iter().chain(&self.high).filter(|&&owner| owner == part).count()
    }
}

impl Grammar<'_> {
    pub(super) fn peeled(&mut self, state: Peeled) -> Node {
        let (places, order) = state.definition(self.types);
        if order.iter().any(|condition| state.verdict(condition) == Some(false)) {
            return self.sum([]);
        }
        let is_bound = |&part: &usize| order.iter().any(|c| names(c, part) && state.verdict(c).is_none());
        let (bound, mut free): (Vec<usize>, Vec<usize>) = state.parts.iter().partition(|part| is_bound(part));
        // With atoms first, `Tree node Tree` ends in a square, which takes half the work.
        free.sort_by_key(|&part| !matches!(self.types[self.types.stripped(places[part])], Type::Atom { .. }));
        let mut factors: Vec<Node> = free.iter().map(|&part| self.part(&state, part)).collect();
        if !bound.is_empty() {
            self.condition_bytes += 16 * (state.low.len() + state.high.len()) as u64;
            factors.push(self.keyed(Key::Ordered(Peeled { parts: bound, ..state })));
        }
        self.product(factors)
    }

    fn part(&mut self, state: &Peeled, index: usize) -> Node {
        let (of, peeled) = (state.definition(self.types).0[index], state.dealt(index));
        let whole = self.class(Class { of, ..state.product });
        let rest = if peeled == 0 { whole } else { self.push(Op::Derivative(peeled, whole)) };
        self.push(Op::Act(Action::Part { index, peeled }, rest))
    }

    pub(super) fn least_ordered(&self, state: &Peeled) -> usize {
        let (places, order) = state.definition(self.types);
        let least = |&part: &usize| {
            self.least_of(places[part]).max(labels_needed(order, part) as usize).saturating_sub(state.dealt(part))
        };
        state.parts.iter().map(least).fold(0, usize::saturating_add)
    }

    pub(super) fn ordered(&mut self, state: &Peeled) -> Node {
        let order = state.definition(self.types).1;
        let open: Vec<&Precedence> = order.iter().filter(|condition| state.verdict(condition).is_none()).collect();
        // A label brings a verdict nearer only if a condition at its end names its owner.
        let named =
            |end| state.parts.iter().filter(|&&part| open.iter().any(|c| c.end == end && names(c, part))).count();
        let end = if named(End::Min) >= named(End::Max) { End::Min } else { End::Max };
        let mut terms = Vec::new();
        for &part in &state.parts {
            let mut next = state.clone();
            if end == End::Min { &mut next.low } else { &mut next.high }.push(part);
            let rest = self.peeled(next);
            terms.push(self.push(Op::Act(Action::Peel { end, part }, rest)));
        }
        let sum = self.sum(terms);
        let mut terms = vec![self.push(Op::Integral(sum))];
        if open.iter().all(|condition| state.finally_holds(condition)) {
            let parts: Vec<Node> = state.parts.iter().map(|&part| self.part(state, part)).collect();
            let product = self.product(parts);
            terms.push(self.push(Op::Constant(product)));
        }
        self.sum(terms)
    }
}
