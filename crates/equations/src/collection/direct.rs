//! Sequences and labelled collections, whose series is a function Φ of the series A of their elements.

use luo_program::Collection;
use luo_system::{Id, IntSet, Node, System};
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};

/// The coefficient of A^card in Φ.
fn coefficient(kind: Collection, card: u64) -> Rational {
    let symmetries = match kind {
        Collection::Sequence => 1u32.into(),
        Collection::Set | Collection::Multiset => Natural::factorial(card),
        _ if card == 0 => return 0.into(),
        Collection::Ucycle if card > 2 => (2 * card).into(),
        Collection::Cycle | Collection::Ucycle => card.into(),
    };
    Rational::from_naturals(1u32.into(), symmetries)
}

/// Σ weight(card) · A^(card − less) over the members of a set below its threshold.
fn polynomial(system: &mut System, cards: &IntSet, a: Id, less: u64, weight: impl Fn(u64) -> Rational) -> Id {
    let terms: Vec<_> =
        cards.listed().filter(|&card| card >= less).map(|card| (weight(card), system.power(a, card - less))).collect();
    system.linear(terms)
}

/// The first member and the step of the progression that an infinite set ends in.
fn progression(cards: &IntSet) -> Option<(u64, u64)> {
    let first = (cards.threshold()..cards.threshold() + 2).find(|&card| cards.contains(card))?;
    Some((first, if cards.eventually() == [true; 2] { 1 } else { 2 }))
}

/// Φ(A).
pub(super) fn count(system: &mut System, kind: Collection, cards: &IntSet, a: Id) -> Id {
    let listed = polynomial(system, cards, a, 0, |card| coefficient(kind, card));
    let Some((first, step)) = progression(cards) else { return listed };
    if kind == Collection::Sequence {
        let (start, stride) = (system.power(a, first), system.power(a, step));
        let repeated = system.inverse(stride);
        let tail = system.product([start, repeated]);
        return system.sum([listed, tail]);
    }
    // The whole series, or its odd or even part, with the first few terms put right.
    let whole = |system: &mut System, a: Id| {
        if matches!(kind, Collection::Set | Collection::Multiset) { system.exp(a) } else { system.log(a) }
    };
    let half = Rational::from_signeds(1, if kind == Collection::Ucycle { 2 } else { 1 });
    let [even, odd] = cards.eventually().map(|member| Rational::from_signeds(i64::from(member), 2) * &half);
    let negated = system.scale(-1, a);
    let mut terms = vec![(&even + &odd, whole(system, a)), (even - odd, whole(system, negated))];
    for card in 0..cards.threshold().max(3) {
        let base = if kind == Collection::Ucycle { Collection::Cycle } else { kind };
        let given = if cards.eventually()[card as usize % 2] { coefficient(base, card) * &half } else { 0.into() };
        let wanted = if cards.contains(card) { coefficient(kind, card) } else { 0.into() };
        terms.push((wanted - given, system.power(a, card)));
    }
    system.linear(terms)
}

/// Φ'(A): what surrounds an element, summed over the elements. This is the rule for `forall`.
pub(super) fn around_each(system: &mut System, kind: Collection, cards: &IntSet, a: Id) -> Id {
    let fewer = cards.preimage(1, 1);
    match kind {
        Collection::Set | Collection::Multiset => count(system, kind, &fewer, a),
        Collection::Cycle => count(system, Collection::Sequence, &fewer, a),
        Collection::Ucycle => {
            let all = count(system, Collection::Sequence, &fewer, a);
            let short = count(system, Collection::Sequence, &fewer.intersect(&IntSet::at_most(1)), a);
            system.linear([all, short].map(|part| (Rational::from_signeds(1, 2), part)))
        }
        Collection::Sequence if fewer.is_all() => {
            let side = system.inverse(a);
            system.power(side, 2)
        }
        Collection::Sequence => {
            let listed = polynomial(system, cards, a, 1, Rational::from);
            let Some((first, step)) = progression(cards) else { return listed };
            let stride = system.power(a, step);
            let repeated = system.inverse(stride);
            let from_start = system.monomial([(a, first.saturating_sub(1)), (repeated, 1)]);
            let from_steps = system.monomial([(a, first + step - 1), (repeated, 2)]);
            system.linear([(1.into(), listed), (first.into(), from_start), (step.into(), from_steps)])
        }
    }
}

/// (Φ(A) − Φ(0)) / A: what surrounds an element, averaged over the elements. This is the rule for `forone`.
pub(super) fn around_one(system: &mut System, kind: Collection, cards: &IntSet, a: Id) -> Id {
    if kind == Collection::Sequence {
        return count(system, kind, &cards.preimage(1, 1), a);
    }
    if cards.is_finite() {
        return polynomial(system, cards, a, 1, |card| coefficient(kind, card));
    }
    let numerator = count(system, kind, &cards.intersect(&IntSet::at_least(1)), a);
    system.add(Node::Quotient { numerator, denominator: a })
}
