//! The other singularities on the circle of convergence of a series with no negative coefficient.

use crate::failure::{Outcome, give_up};
use crate::model::{Model, Operation};
use luo_numbers::Budget;
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use malachite::base::num::arithmetic::traits::Gcd;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

const MAX_POINTS: usize = 2000;

/// The gcd of the degrees in a series, less the first if `relative`. More terms could only make it a divisor of this.
fn period(system: Arc<System>, series: Id, relative: bool, budget: &Budget) -> Outcome<u64> {
    let mut table = Table::new(system, vec![series], Scaling::Plain);
    for length in [1 << 7, 1 << 11, 1 << 15, 1 << 19] {
        let support = table.support(0, length, budget)?;
        let base = support.first().copied().filter(|_| relative).unwrap_or(0);
        match support.iter().fold(0, |gcd, degree| (degree - base).gcd(gcd)) {
            0 => {}
            gcd => return Ok(gcd as u64),
        }
    }
    give_up("its period is too large to find")
}

/// The fractions of a turn, in (0, 1/2] and in lowest terms, at which a critical block may be critical again.
///
/// By the daffodil lemma a series with non-negative coefficients reaches its maximum modulus only at the roots of
/// unity of its period. For a linear block that series is the one of its cycles, which a unit impulse brings out.
pub(crate) fn candidates(model: &Model, critical: &[usize], budget: &Budget) -> Outcome<BTreeSet<(u64, u64)>> {
    // A condition on parity brings in series at −z, or with some terms negated.
    let is_signed =
        |slot: usize| model.system.terms(model.nodes[slot]).iter().any(|(c, term)| *c < 0 && *term != Id::ONE);
    let has_signs = model
        .operations
        .iter()
        .enumerate()
        .any(|(slot, operation)| matches!(operation, Operation::Sum(..)) && is_signed(slot));
    let mut all = BTreeSet::new();
    for block in critical.iter().map(|&index| &model.blocks[index]) {
        let own = match block.cuts.first().or(block.states.first()).map(|&cut| model.nodes[cut]) {
            None => {
                period(model.system.clone(), model.system[model.nodes[block.body[0]]].children()[0], false, budget)?
            }
            Some(unknown) if !block.is_linear => period(model.system.clone(), unknown, true, budget)?,
            Some(unknown) => {
                let members: BTreeSet<Id> = block.members().map(|slot| model.nodes[slot]).collect();
                let mut system = (*model.system).clone();
                let response = impulse_response(&mut system, &members, unknown);
                period(Arc::new(system), response, false, budget)?
            }
        };
        all.extend(turns(own * if has_signs { 2 } else { 1 }).take(MAX_POINTS + 1));
        if all.len() > MAX_POINTS {
            return give_up(format!("it has more than {MAX_POINTS} singularities on its circle of convergence"));
        }
    }
    Ok(all)
}

/// The roots of unity of an order in the upper half plane, other than 1, as fractions of a turn in lowest terms.
pub(crate) fn turns(order: u64) -> impl Iterator<Item = (u64, u64)> {
    (1..=order / 2).map(move |turn| (turn / turn.gcd(order), order / turn.gcd(order)))
}

/// The gcd of the degrees in all the Pólya sums that a model expands.
pub(crate) fn of_polya_sums(model: &Model, budget: &Budget) -> Outcome<u64> {
    let argument =
        |operation: &Operation| if let Operation::Polya { of, .. } = operation { Some(model.nodes[*of]) } else { None };
    model
        .operations
        .iter()
        .filter_map(argument)
        .try_fold(0, |gcd, of| Ok(period(model.system.clone(), of, false, budget)?.gcd(gcd)))
}

/// The solution of a linear block's equations with every constant term removed, and 1 added to one of them.
fn impulse_response(system: &mut System, members: &BTreeSet<Id>, forced: Id) -> Id {
    let mut copies = HashMap::new();
    for &id in members {
        let mut node = system[id].clone();
        if let Node::Sum(terms) = &mut node {
            terms.retain(|(_, term)| members.contains(term));
        }
        node.for_each_child(|child| *child = copies.get(child).copied().unwrap_or(*child));
        copies.insert(
            id,
            if system.unknown(id).is_some() { system.declare(None, String::new()) } else { system.add(node) },
        );
    }
    for &id in members {
        if let Some(definition) = system.unknown(id).and_then(|unknown| copies.get(&unknown.definition)) {
            let definition = system.sum([*definition, if id == forced { Id::ONE } else { Id::ZERO }]);
            system.define(copies[&id], definition);
        }
    }
    copies[&forced]
}
