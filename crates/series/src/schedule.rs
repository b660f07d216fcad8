//! In what order the gates of a recursive component get their coefficient of one degree.
//!
//! That coefficient is linear in the inputs' coefficients of the same degree. In a well-founded system the
//! unknowns do not depend on each other in a cycle, but the gates may: in T = z + e^T − 1 − T the two dependencies
//! of T on itself cancel. So a gate may be evaluated early with an unknown still at 0, and again afterwards.

use crate::circuit::{Circuit, GateId};
use luo_numbers::{Budget, Stop};
use std::collections::{HashMap, HashSet};

/// The gates of the component to evaluate, in order, given what each gate and each unknown needs first.
pub(crate) fn order(
    circuit: &Circuit,
    component: &[GateId],
    needs: &HashMap<GateId, Vec<GateId>>,
    unknown_needs: &HashMap<GateId, Vec<GateId>>,
) -> Result<Vec<GateId>, Stop> {
    let unknowns: Vec<GateId> = component.iter().copied().filter(|&gate| circuit.is_unknown[gate]).collect();
    let position = |gate: &GateId| unknowns.binary_search(gate).unwrap_or_default();
    let groups = luo_system::components(unknowns.len(), |i| unknown_needs[&unknowns[i]].iter().map(position).collect());
    let mut schedule = Schedule { circuit, needs, settled: HashSet::new(), fresh: HashSet::new(), order: Vec::new() };
    for group in groups {
        let unknown = unknowns[group[0]];
        if group.len() > 1 || unknown_needs[&unknown].contains(&unknown) {
            return Err(no_unique_solution());
        }
        needs[&unknown].iter().for_each(|&input| schedule.evaluate(input));
        schedule.order.push(unknown);
        schedule.settled.insert(unknown);
        schedule.fresh.clear();
    }
    component.iter().for_each(|&gate| schedule.evaluate(gate));
    Ok(schedule.order)
}

/// The gates that are not unknowns, each after those it needs.
pub(crate) fn between_unknowns(
    circuit: &Circuit,
    component: &[GateId],
    needs: &HashMap<GateId, Vec<GateId>>,
) -> Vec<GateId> {
    let mut schedule = Schedule { circuit, needs, settled: HashSet::new(), fresh: HashSet::new(), order: Vec::new() };
    component.iter().for_each(|&gate| schedule.evaluate(gate));
    schedule.order
}

/// Iterates the constant terms of a recursive component from 0, in any kind of number. In a well-founded system each
/// round settles at least one more unknown. `set` stores a gate's constant term, and tells whether it has changed.
pub(crate) fn constant_terms<Solver, Number>(
    circuit: &Circuit,
    component: &[GateId],
    budget: &Budget,
    solver: &mut Solver,
    compute: impl Fn(&Solver, GateId) -> Number,
    set: impl Fn(&mut Solver, GateId, Number) -> bool,
) -> Result<(), Stop> {
    let needs = |&gate: &GateId| {
        let mut inputs = circuit.gates[gate].inputs_of_constant();
        inputs.retain(|input| component.binary_search(input).is_ok());
        (gate, inputs)
    };
    let order = between_unknowns(circuit, component, &component.iter().map(needs).collect());
    let unknowns: Vec<GateId> = component.iter().copied().filter(|&gate| circuit.is_unknown[gate]).collect();
    for _ in 0..unknowns.len() + 2 {
        budget.check()?;
        for &gate in &order {
            set(solver, gate, compute(solver, gate));
        }
        // All at once, so that two dependencies that cancel see the same values.
        let next: Vec<Number> = unknowns.iter().map(|&gate| compute(solver, gate)).collect();
        if unknowns.iter().zip(next).map(|(&gate, value)| set(solver, gate, value)).filter(|&changed| changed).count()
            == 0
        {
            return Ok(());
        }
    }
    Err(no_unique_solution())
}

pub(crate) fn no_unique_solution() -> Stop {
    Stop::Unsupported("the equations do not give each coefficient from the earlier ones".into())
}

struct Schedule<'a> {
    circuit: &'a Circuit,
    needs: &'a HashMap<GateId, Vec<GateId>>,
    /// Gates whose value is final.
    settled: HashSet<GateId>,
    /// Gates evaluated since the last unknown changed.
    fresh: HashSet<GateId>,
    order: Vec<GateId>,
}

impl Schedule<'_> {
    fn evaluate(&mut self, gate: GateId) {
        let mut stack = vec![(gate, false)];
        while let Some((gate, inputs_done)) = stack.pop() {
            if inputs_done {
                self.order.push(gate);
                if self.needs[&gate].iter().all(|input| self.settled.contains(input)) {
                    self.settled.insert(gate);
                }
            } else if !self.circuit.is_unknown[gate] && !self.settled.contains(&gate) && self.fresh.insert(gate) {
                stack.push((gate, true));
                stack.extend(self.needs[&gate].iter().map(|&input| (input, false)));
            }
        }
    }
}
