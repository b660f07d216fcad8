//! Any collection under any conditions, by Pólya's theory on jets.
//!
//! The indicator of a set of counts is a·1ⁿ + b·(−1)ⁿ plus finitely many corrections. So each condition is met by
//! marking the elements that it counts with 1, with −1, and with a variable whose coefficients are extracted.

use super::Demands;
use super::LOWER_BOUNDS;
use crate::jet::{Copies, Jet, Jets};
use crate::shape::List;
use crate::translator::{Translated, Translator};
use luo_parser::Kind;
use luo_program::Collection;
use luo_system::{Id, IntSet, Node, Parity, PolyaWeights};
use malachite::Rational;

/// The work on a jet is quadratic in its number of coefficients.
const MAX_COEFFICIENTS: u64 = 600;

/// The most tests and sums on one collection at once, and the most objects of size 0 in a set.
pub(super) const MAX_DEMANDS: usize = 8;
const MAX_EMPTY_OBJECTS: u64 = 64;

/// How the elements that one condition counts are marked.
#[derive(Clone)]
enum Marking {
    /// With 1, or with −1 if true; the result is multiplied by the fraction.
    Sign(bool, Rational),
    /// With a variable, whose coefficients are taken with these multipliers.
    Variable(Vec<i64>),
}

fn markings(set: &IntSet) -> Vec<Marking> {
    let [even, odd] = set.eventually().map(i64::from);
    let signs = [(false, even + odd), (true, even - odd)].into_iter().filter(|(_, twice)| *twice != 0);
    let corrections: Vec<i64> =
        (0..set.threshold()).map(|n| i64::from(set.contains(n)) - [even, odd][n as usize % 2]).collect();
    let signs = signs.map(|(negative, twice)| Marking::Sign(negative, Rational::from_signeds(twice, 2)));
    signs.chain((!corrections.is_empty()).then_some(Marking::Variable(corrections))).collect()
}

pub(super) fn bits(mask: usize, length: usize) -> Vec<bool> {
    (0..length).map(|bit| mask >> bit & 1 == 1).collect()
}

/// The elements that the conditions count alike, with one choice of quantities.
struct ElementGroup {
    /// For each condition, the one on all elements last, whether it counts these.
    counted: Vec<bool>,
    summed: Vec<bool>,
    /// For each number of copies, or one for all.
    series: Vec<Id>,
}

impl Translator<'_> {
    pub(super) fn general_collection(&mut self, list: &List, demands: &Demands) -> Translated<Id> {
        let (tests, sums) = (demands.counts.len(), demands.sums.len());
        let sets: Vec<&IntSet> = demands.counts.iter().map(|(_, set)| *set).chain([&list.cards]).collect();
        let coefficients = sets.iter().map(|set| set.threshold().max(1)).fold(1 << sums.min(32), u64::saturating_mul);
        if tests + sums > MAX_DEMANDS {
            let message =
                format!("at most {MAX_DEMANDS} sums and tests may run over the elements of one {}", list.kind);
            return Err(self.refusal(Kind::Limit, message).help("a moment takes one sum for each power"));
        }
        if coefficients > MAX_COEFFICIENTS {
            let message = format!("the bounds on this {} make more than {MAX_COEFFICIENTS} cases", list.kind);
            return Err(self.refusal(Kind::Limit, message).help(LOWER_BOUNDS));
        }
        if self.program.types.facts(list.element).empty_objects > MAX_EMPTY_OBJECTS && !list.cards.is_finite() {
            return Err(self.refusal(
                Kind::Limit,
                format!("a set may choose among at most {MAX_EMPTY_OBJECTS} objects of size 0"),
            ));
        }
        let facts = self.program.types.facts(list.element);
        let has_copies = demands.has_law() && !facts.labelled && list.kind != Collection::Sequence;
        let most_copies = if has_copies {
            (self.horizon().unwrap_or(0) / facts.least_size.max(1) + self.most_empty_elements()).max(2)
        } else {
            1
        };
        let mut classes = Vec::new();
        for mask in 0..1usize << (tests + sums) {
            let (passes, summed) = (bits(mask, tests), bits(mask >> tests, sums));
            let series = (1..=most_copies)
                .map(|copies| self.elements_series(list, demands, &passes, &summed, copies))
                .collect::<Translated<_>>()?;
            classes.push(ElementGroup { counted: [passes, vec![true]].concat(), summed, series });
        }
        let mut choices: Vec<Vec<Marking>> = vec![Vec::new()];
        for options in sets.into_iter().map(markings) {
            choices = choices
                .iter()
                .flat_map(|c| options.iter().map(move |m| [c.as_slice(), std::slice::from_ref(m)].concat()))
                .collect();
        }
        let mut parts = Vec::new();
        for choice in choices {
            self.tick(luo_numbers::index(coefficients.pow(2)) / 4)?;
            parts.push(self.marked_collection(list, demands, &classes, &choice));
        }
        Ok(self.system.sum(parts))
    }

    fn marked_collection(
        &mut self,
        list: &List,
        demands: &Demands,
        classes: &[ElementGroup],
        choice: &[Marking],
    ) -> Id {
        let facts = self.program.types.facts(list.element);
        let multipliers: Vec<&Vec<i64>> =
            choice.iter().filter_map(|m| if let Marking::Variable(all) = m { Some(all) } else { None }).collect();
        let is_bounded = matches!(choice.last(), Some(Marking::Variable(_)));
        let unbounded_share = demands.share.filter(|_| !is_bounded);
        // Rule 19 has a closed form; otherwise 1/card is ∫ u^card du/u, as in rules 15 and 17.
        let is_rule_19 = list.kind == Collection::Cycle
            && !facts.labelled
            && unbounded_share == Some(0)
            && classes.len() == 2
            && demands.sums.len() == 1
            && demands.products.is_empty()
            && !demands.has_law();
        let integrated = unbounded_share.filter(|_| !is_rule_19);
        let marker = if integrated.is_some() { self.system.add(Node::Marker) } else { Id::ONE };

        let bounds: Vec<u64> = multipliers.iter().map(|all| all.len() as u64 - 1).collect();
        let mut jets = Jets::new(&mut self.system, &bounds, demands.sums.len());
        let mut elements = Copies {
            jets: vec![jets.constant(Id::ZERO); classes[0].series.len().max(2)],
            is_periodic: classes[0].series.len() == 1,
        };
        for class in classes {
            let marks = || choice.iter().zip(class.counted.iter().copied());
            let counters =
                marks().filter(|(marking, _)| matches!(marking, Marking::Variable(_))).map(|(_, counted)| counted);
            let Some(index) =
                jets.index(&counters.chain(class.summed.iter().copied()).map(u64::from).collect::<Vec<_>>())
            else {
                continue;
            };
            let signs =
                marks().filter(|(marking, counted)| *counted && matches!(marking, Marking::Sign(true, _))).count();
            for (position, (jet, &series)) in elements.jets.iter_mut().zip(class.series.iter().cycle()).enumerate() {
                let series = jets.system.product([marker, series]);
                jet[index] =
                    jets.system.linear([(1.into(), jet[index]), ([1, -1][signs * (position + 1) % 2].into(), series)]);
            }
        }
        let whole = match list.kind {
            Collection::Sequence => jets.inverse(elements.once()),
            kind if facts.labelled => labelled(&mut jets, kind, elements.once()),
            Collection::Set if !is_bounded && facts.empty_objects > 0 => {
                set_with_empty_objects(&mut jets, &elements, facts.empty_objects)
            }
            _ if is_rule_19 => one_in_cycle(&mut jets, &elements),
            kind => unlabelled(&mut jets, kind, &elements),
        };

        let signs: Rational =
            choice.iter().filter_map(|m| if let Marking::Sign(_, c) = m { Some(c) } else { None }).product();
        let mut terms = Vec::new();
        for (monomial, coefficient) in jets.monomials().iter().zip(whole) {
            let (counters, pointers) = monomial.split_at(bounds.len());
            let divisor = demands.share.filter(|_| is_bounded).map_or(1, |more| counters[counters.len() - 1] + more);
            if pointers.iter().all(|&exponent| exponent == 1) && divisor > 0 {
                let multiplier: i64 =
                    multipliers.iter().zip(counters).map(|(all, &count)| all[luo_numbers::index(count)]).product();
                terms.push((&signs * Rational::from_signeds(multiplier, divisor as i64), coefficient));
            }
        }
        let series = self.system.linear(terms);
        let Some(more) = integrated else { return series };
        let of = self.system.monomial([(marker, more), (series, 1)]);
        self.system.add(Node::MarkerIntegral { of, excess: more + facts.empty_objects })
    }
}

fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::from_signeds(numerator, denominator)
}

fn labelled(jets: &mut Jets, kind: Collection, a: &Jet) -> Jet {
    match kind {
        Collection::Cycle => jets.log(a),
        Collection::Ucycle => {
            let (cycles, pairs) = (jets.log(a), jets.product(a, a));
            jets.linear(&[(fraction(1, 2), &cycles), (fraction(1, 2), a), (fraction(1, 4), &pairs)])
        }
        _ => jets.exp(a),
    }
}

const ROTATIONS: PolyaWeights = PolyaWeights { totient: true, power: -1, parity: Parity::Any };

fn unlabelled(jets: &mut Jets, kind: Collection, a: &Copies) -> Jet {
    if matches!(kind, Collection::Set | Collection::Multiset) {
        let parity = if kind == Collection::Set { Parity::Alternating } else { Parity::Any };
        let logarithm = jets.polya(a, PolyaWeights { totient: false, power: -1, parity });
        return jets.exp(&logarithm);
    }
    let logarithms = a.map(|jet| jets.log(jet));
    let cycles = jets.polya(&logarithms, ROTATIONS);
    if kind == Collection::Cycle {
        return cycles;
    }
    // The reflections in the cycle index of the dihedral groups: (2 x₁ + x₂ + x₁²) / 4 (1 − x₂).
    let (pairs, squares) = (jets.copies(a, 2), jets.product(a.once(), a.once()));
    let axis = jets.linear(&[(fraction(1, 2), a.once()), (fraction(1, 4), &pairs), (fraction(1, 4), &squares)]);
    let sides = jets.inverse(&pairs);
    let reflections = jets.product(&axis, &sides);
    jets.linear(&[(fraction(1, 2), &cycles), (1.into(), &reflections)])
}

/// The objects of size 0 are finitely many, so their subsets are a finite sum, by Newton's identities.
fn set_with_empty_objects(jets: &mut Jets, a: &Copies, most: u64) -> Jet {
    let mut part = |sizes: IntSet| a.map(|jet| jet.iter().map(|&series| jets.system.window(series, &sizes)).collect());
    let (empty, solid) = (part(IntSet::single(0)), part(IntSet::at_least(1)));
    let mut subsets = vec![jets.constant(Id::ONE)];
    for card in 1..=luo_numbers::index(most) {
        let mut terms = Vec::new();
        for k in 1..=card {
            let copies = jets.copies(&empty, k as u64);
            terms.push((fraction([-1, 1][k % 2], card as i64), jets.product(&copies, &subsets[card - k])));
        }
        subsets.push(jets.linear(&terms.iter().map(|(c, jet)| (c.clone(), jet)).collect::<Vec<_>>()));
    }
    let subsets = jets.linear(&subsets.iter().map(|jet| (1.into(), jet)).collect::<Vec<_>>());
    let others = unlabelled(jets, Collection::Set, &solid);
    jets.product(&subsets, &others)
}

/// Σ φ(k)/k · (τ log(1/(1 − A)) / A)(z^k), as the coefficient of the one pointer.
fn one_in_cycle(jets: &mut Jets, a: &Copies) -> Jet {
    let pointed = a.map(|jet| {
        let numerator = jets.system.log(jet[0]);
        let around = jets.system.add(Node::Quotient { numerator, denominator: jet[0] });
        vec![Id::ZERO, jets.system.product([jet[1], around])]
    });
    // A pointer brings a factor k, which the division by the cardinality takes back.
    jets.polya(&pointed, PolyaWeights { power: -2, ..ROTATIONS })
}
