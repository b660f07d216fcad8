//! Conditions on the order of labels (rules 41 to 47).
//!
//! The smallest label lies in one of the holes. Taking it out decides some conditions and moves the ranks in the
//! others; the sum over the holes is the derivative of the series, so the series is an integral. This gives Greene's
//! theorem for separated orders, and goes on to the others. Where the holes of one call are under unrelated orders,
//! each group of holes gets a variable of its own.

use crate::reduce::{Step, indicator, product};
use crate::shape::{Filling, HoleId, Shape};
use crate::term::{Component, Factor, Label, Term, linked};
use crate::translator::{Translated, Translator};
use luo_parser::{Diagnostic, Kind};
use luo_program::End;
use luo_system::{Id, IntSet, Node};
use std::collections::BTreeSet;

const MAX_VARIABLES: usize = 3;

/// The most cases that placing one label may give.
const MAX_CASES: usize = 1 << 12;

fn is_order(factor: &&Factor) -> bool {
    matches!(factor, Factor::Before(..))
}

/// The condition that the labels not yet taken in some holes are so many.
fn remaining_in(term: &Term, among: &[Shape], counts: &IntSet) -> Factor {
    let taken: u64 = among.iter().flat_map(Shape::holes).map(|hole| term.holes[&hole].taken).sum();
    Factor::SizeIn(
        among.to_vec(),
        IntSet::from_fn(counts.threshold() + taken, |n| n >= taken && counts.contains(n - taken)),
    )
}

impl Translator<'_> {
    pub(crate) fn entangled_labels(&self) -> Diagnostic {
        self.refusal(Kind::Unsupported, "the conditions on labels here are too entangled to give equations")
            .help("they cover orders that the extreme labels of a product decide, and calls that do not depend on them")
    }

    /// Puts a condition on labels in terms of the holes that can still hold one.
    pub(crate) fn before(&self, term: &Term, end: End, labels: &[Label; 2]) -> Step {
        let has_labels = |id: &HoleId| match &term.holes[id].filling {
            Filling::Labels(size) => *size > term.holes[id].taken,
            Filling::Object(of) => self.program.types.facts(*of).labelled,
            Filling::List(list) => self.program.types.facts(list.element).labelled,
        };
        let [first, second] = labels.clone().map(|label| {
            let holes: BTreeSet<HoleId> = label.among.iter().flat_map(Shape::holes).filter(has_labels).collect();
            Label { among: holes.into_iter().map(Shape::Hole).collect(), ..label }
        });
        if first.among.is_empty() || (first.among == second.among && first.rank >= second.rank) {
            indicator(false)
        } else if second.among.is_empty() || first.among == second.among {
            product([remaining_in(term, &first.among, &IntSet::at_least(first.rank + 1))])
        } else {
            Step::Stuck(Factor::Before(end, [first, second]))
        }
    }

    /// Once no order mentions a hole, its taken labels are just a factor n (n − 1) …. True if there was one.
    pub(crate) fn release_taken(&self, term: &mut Term) -> bool {
        let ordered: BTreeSet<HoleId> = term.stuck.iter().filter(is_order).flat_map(Factor::holes).collect();
        for (id, hole) in term.holes.iter_mut().filter(|(id, _)| !ordered.contains(id)) {
            term.open.extend((0..std::mem::take(&mut hole.taken)).map(|less| Factor::Size(Shape::Hole(*id), less)));
        }
        !term.open.is_empty()
    }

    /// Whether a factor on several holes may depend on how their labels interleave.
    fn reads_labels(&self, factor: &Factor) -> bool {
        factor.holes().len() > 1
            && match factor {
                Factor::Call(_, procedure, _) => self.compares_labels[*procedure],
                Factor::Each(_, closure, _) | Factor::All(_, closure, _) | Factor::CountIn(_, closure, _) => {
                    crate::translator::reaches(
                        self.program,
                        closure.body,
                        |op| matches!(op, luo_program::Op::Precedes(..)),
                        &self.compares_labels,
                    )
                }
                _ => false,
            }
    }

    /// Takes out the extreme label among the holes of one variable, if the orders at one end link them all. When
    /// `cleanly`, no hole that might get it may be in a call together with another hole.
    pub(crate) fn by_extreme_label(&mut self, component: &Component, cleanly: bool) -> Translated<Option<Id>> {
        for end in [End::Min, End::Max] {
            for (scope, _) in
                linked(component.factors.iter().filter(|f| matches!(f, Factor::Before(own, _) if *own == end)))
            {
                let variable = scope.first().and_then(|&hole| component.holes[hole].variable);
                if !scope
                    .iter()
                    .copied()
                    .eq((0..component.holes.len()).filter(|&hole| component.holes[hole].variable == variable))
                {
                    continue;
                }
                let cases: Option<Vec<(HoleId, Vec<Term>)>> =
                    scope.iter().map(|&hole| Some((hole, take_label(component, end, hole)?))).collect();
                let cases = cases.ok_or_else(|| {
                    self.refusal(luo_parser::Kind::Limit, "the orders on these labels split into too many cases")
                })?;
                let obstructs = |factor: &Factor, hole: HoleId| {
                    let is_joint =
                        factor.holes().len() > 1 && !matches!(factor, Factor::Before(..) | Factor::SizeIn(..));
                    factor.holes().contains(&hole) && (self.reads_labels(factor) || (cleanly && is_joint))
                };
                if cases
                    .iter()
                    .any(|(hole, terms)| !terms.is_empty() && component.factors.iter().any(|f| obstructs(f, *hole)))
                {
                    continue;
                }
                let derivative = self.series_of_sum(cases.into_iter().flat_map(|(_, terms)| terms).collect())?;
                let taken = scope.iter().map(|&hole| component.holes[hole].taken).sum();
                return Ok(Some(self.system.unpoint(derivative, taken, variable)));
            }
        }
        Ok(None)
    }

    /// Rules 46 and 47: if no call compares labels across the groups that the orders link, each gets a variable.
    pub(crate) fn in_several_variables(&mut self, component: &Component) -> Translated<Option<Id>> {
        let mut groups: Vec<BTreeSet<HoleId>> =
            linked(component.factors.iter().filter(is_order)).into_iter().map(|g| g.0).collect();
        let unordered: Vec<HoleId> =
            (0..component.holes.len()).filter(|hole| groups.iter().all(|g| !g.contains(hole))).collect();
        groups.extend(unordered.into_iter().map(|hole| BTreeSet::from([hole])));
        let crosses =
            |factor: &Factor| self.reads_labels(factor) && groups.iter().all(|group| !factor.holes().is_subset(group));
        let is_plain = component.holes.iter().all(|hole| hole.variable.is_none());
        if !is_plain || !(2..=MAX_VARIABLES).contains(&groups.len()) || component.factors.iter().any(crosses) {
            return Ok(None);
        }
        let mut term = component.to_term();
        for (id, hole) in &mut term.holes {
            hole.variable = groups.iter().position(|group| group.contains(id)).map(|position| position as u8);
        }
        let series = self.series(term)?;
        Ok(Some(self.system.add(Node::Diagonal(series, groups.len() as u8))))
    }
}

/// The component on the other labels, given that the one at this end lies in this hole. Each condition on the
/// other end may double the cases; `None` if they become too many.
fn take_label(component: &Component, end: End, hole: HoleId) -> Option<Vec<Term>> {
    let mut term = component.to_term();
    term.holes.entry(hole).and_modify(|hole| hole.taken += 1);
    let orders: Vec<Factor> = term.stuck.extract_if(.., |factor| matches!(factor, Factor::Before(..))).collect();
    let holds = |label: &Label| label.among.contains(&Shape::Hole(hole));
    let mut terms = vec![term];
    for order in orders {
        let Factor::Before(own_end, [first, second]) = &order else { continue };
        let mut alternatives = vec![vec![order.clone()]];
        if *own_end != end {
            // The label taken may also be the one that this condition names from the other end.
            if holds(first) {
                let is_it = remaining_in(&terms[0], &first.among, &IntSet::single(first.rank));
                alternatives.push(vec![is_it, remaining_in(&terms[0], &second.among, &IntSet::at_most(second.rank))]);
            }
        } else if holds(second) && second.rank == 0 {
            return Some(Vec::new());
        } else if holds(first) && first.rank == 0 {
            continue;
        } else {
            let moved = |label: &Label| Label { rank: label.rank - u64::from(holds(label)), ..label.clone() };
            alternatives = vec![vec![Factor::Before(end, [moved(first), moved(second)])]];
        }
        if terms.len() * alternatives.len() > MAX_CASES {
            return None;
        }
        let with = |(term, factors): (&Term, &Vec<Factor>)| {
            let mut term = term.clone();
            term.open.extend(factors.iter().cloned());
            term
        };
        terms =
            terms.iter().flat_map(|term| alternatives.iter().map(move |factors| (term, factors))).map(with).collect();
    }
    Some(terms)
}
