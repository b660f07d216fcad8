//! Sequences and labelled collections, whose series is a function Φ of the series A of their elements.

use luo_program::Collection;
use luo_system::{Id, IntSet, Node, System};
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};

/// More cardinalities than this in a progression are not written out one by one.
const LONG_RUN: usize = 32;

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

/// The terms of Φ(A) / A^less, for the members of a set below its threshold.
fn polynomial(system: &mut System, kind: Collection, cards: &IntSet, a: Id, less: u64) -> Id {
    let term = |card: u64| (coefficient(kind, card), system.power(a, card - less));
    let terms: Vec<_> = cards.listed().filter(|&card| card >= less).map(term).collect();
    system.linear(terms)
}

/// Σ x^k and Σ k x^(k − 1) over k below `count`, by halving, in O(log count) products.
fn geometric(system: &mut System, x: Id, count: u64) -> [Id; 2] {
    if count <= 1 {
        return [if count == 0 { Id::ZERO } else { Id::ONE }, Id::ZERO];
    }
    let (half, [sum, slope]) = (count / 2, geometric(system, x, count / 2));
    let [shift, below, last, before] = [half, half - 1, count - 1, count - 2].map(|exponent| system.power(x, exponent));
    let (doubler, odd) = (system.sum([Id::ONE, shift]), count % 2);
    let [sums, slopes, moved] = [[sum, doubler], [slope, doubler], [sum, below]].map(|pair| system.product(pair));
    [
        system.linear([(1.into(), sums), (odd.into(), last)]),
        system.linear([(1.into(), slopes), (half.into(), moved), ((odd * (count - 1)).into(), before)]),
    ]
}

/// Σ A^card, or its derivative in A, over the members of a set below its threshold.
fn sequences(system: &mut System, cards: &IntSet, a: Id, is_derivative: bool) -> Id {
    let (listed, mut terms): (Vec<u64>, _) = (cards.listed().collect(), Vec::new());
    let mut rest = listed.as_slice();
    while let [first, others @ ..] = rest {
        let step = others.first().map_or(1, |second| second - first);
        let run = rest.iter().zip(0..).take_while(|(card, k)| **card == first + k * step).count();
        let run = if run > LONG_RUN { run } else { 1 };
        let stride = system.power(a, step);
        let [sum, slope] = geometric(system, stride, run as u64);
        if is_derivative {
            terms.push(((*first).into(), system.monomial([(a, first.saturating_sub(1)), (sum, 1)])));
            terms.push((step.into(), system.monomial([(a, first + step - 1), (slope, 1)])));
        } else {
            terms.push((1.into(), system.monomial([(a, *first), (sum, 1)])));
        }
        rest = &rest[run..];
    }
    system.linear(terms)
}

/// The first member and the step of the progression that an infinite set ends in.
fn progression(cards: &IntSet) -> Option<(u64, u64)> {
    let first = (cards.threshold()..cards.threshold() + 2).find(|&card| cards.contains(card))?;
    Some((first, if cards.eventually() == [true; 2] { 1 } else { 2 }))
}

/// Φ(A).
pub(super) fn count(system: &mut System, kind: Collection, cards: &IntSet, a: Id) -> Id {
    let listed = match kind {
        Collection::Sequence => sequences(system, cards, a, false),
        _ if cards.is_finite() => polynomial(system, kind, cards, a, 0),
        _ => Id::ZERO,
    };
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
            let listed = sequences(system, cards, a, true);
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
        return polynomial(system, kind, cards, a, 1);
    }
    let numerator = count(system, kind, &cards.intersect(&IntSet::at_least(1)), a);
    system.add(Node::Quotient { numerator, denominator: a })
}

/// The product of several sums over the elements of a bounded collection, by Faà di Bruno's formula. `joint[s]` is the
/// series of the elements, weighted by the quantities in the set s; `joint[0]` is A.
pub(super) fn joint_sums(system: &mut System, kind: Collection, cards: &IntSet, joint: &[Id]) -> Id {
    // For each set, the sum over its partitions into so many blocks, each of which falls on an element of its own.
    let mut partitions: Vec<Id> = (0..joint.len()).map(|set| if set == 0 { Id::ONE } else { Id::ZERO }).collect();
    let mut terms = Vec::new();
    for blocks in 1..=u64::from(joint.len().ilog2()) {
        let split = |set: usize| {
            let with_lowest =
                (1..=set).filter(|block| block & !set == 0 && block.trailing_zeros() == set.trailing_zeros());
            let parts: Vec<Id> =
                with_lowest.map(|block| system.product([joint[block], partitions[set ^ block]])).collect();
            system.sum(parts)
        };
        partitions = (0..joint.len()).map(split).collect();
        let term = |card: u64| {
            let places: Rational = (card + 1 - blocks..=card).map(Rational::from).product();
            (places * coefficient(kind, card), system.power(joint[0], card - blocks))
        };
        let derivative: Vec<_> = cards.listed().filter(|&card| card >= blocks).map(term).collect();
        let derivative = system.linear(derivative);
        terms.push(system.product([derivative, partitions[joint.len() - 1]]));
    }
    system.sum(terms)
}
