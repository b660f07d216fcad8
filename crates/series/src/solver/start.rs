//! The constant terms of a recursive component, and the order of evaluation that they allow.

use super::Solver;
use super::gates::Prepared;
use crate::circuit::{Gate, GateId, Multiplier};
use crate::field::Lane;
use crate::schedule;
use luo_numbers::Stop;
use luo_system::IntSet;
use pulp::Simd;
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Stands for "any degree" when the multipliers of two paths through the circuit are compared.
const GENERIC_DEGREE: f64 = 1_099_511_627_791.0;

impl<S: Simd> Solver<'_, S> {
    pub(super) fn constant_terms(&mut self, component: &[GateId], gates: &[Prepared]) -> Result<(), Stop> {
        let (task, f) = (self.task, self.field);
        let prepared = |gate: GateId| &gates[component.binary_search(&gate).expect("the gate is in its component")];
        let compute = |this: &Self, gate: GateId| this.coefficient(prepared(gate), 0, Lane::ZERO);
        let set = |this: &mut Self, gate: GateId, new: Lane| {
            f.reduce(f.sub(std::mem::replace(&mut this.values[gate][0], new), new)) != Lane::ZERO
        };
        schedule::constant_terms(task.circuit, component, task.budget, self, compute, set)
    }

    /// How a gate's coefficient of a positive degree varies with each input's coefficient of that degree.
    fn partial_derivatives(&self, gate: GateId) -> Vec<(GateId, Lane)> {
        let f = self.field;
        match &self.task.circuit.gates[gate] {
            Gate::Linear(terms) => terms
                .iter()
                .filter(|term| term.shift == 0)
                .map(|term| (term.gate, f.rational(&term.coefficient)))
                .collect(),
            Gate::Product(a, b) => vec![(*a, self.values[*b][0]), (*b, self.values[*a][0])],
            Gate::Scale(of, multiplier, degree) => {
                let arbitrary =
                    |key: &dyn Fn(BuildHasherDefault<DefaultHasher>) -> u64| (key(Default::default()) >> 24) as f64;
                let n = GENERIC_DEGREE + arbitrary(&|hasher| hasher.hash_one(degree));
                let factor = match multiplier {
                    Multiplier::Point(offset) => Lane::splat(n - *offset as f64),
                    Multiplier::Unpoint(offset) => f.inverse(Lane::splat(n - *offset as f64)),
                    Multiplier::Divide(by) => {
                        f.inverse(self.value_at(&Vec::from_iter(by.iter().map(|c| f.rational(&c.into()))), n))
                    }
                    Multiplier::Number(_) | Multiplier::ImaginaryUnit => self.multiplier(multiplier, 0),
                    // The order must hold for every value of q, also those at which terms happen to cancel.
                    Multiplier::Cost(..) => Lane::splat(arbitrary(&|hasher| hasher.hash_one(multiplier))),
                    Multiplier::Window(degrees) if *degrees == IntSet::at_least(1) => Lane::ONE,
                    Multiplier::Window(degrees) if *degrees == IntSet::single(0) => Lane::ZERO,
                    Multiplier::Window(degrees) => Lane::splat(arbitrary(&|hasher| hasher.hash_one(degrees))),
                };
                vec![(*of, factor)]
            }
            _ => Vec::new(),
        }
    }

    /// The order of evaluation for every positive degree. The constant terms must be known.
    pub(super) fn order(&self, component: &[GateId]) -> Result<Vec<GateId>, Stop> {
        let (circuit, f) = (self.task.circuit, self.field);
        let within = |gate: GateId| {
            let mut partials = self.partial_derivatives(gate);
            partials.retain(|(input, factor)| *factor != Lane::ZERO && component.binary_search(input).is_ok());
            (gate, partials)
        };
        let partials: HashMap<GateId, Vec<(GateId, Lane)>> = component.iter().copied().map(within).collect();
        let needs =
            partials.iter().map(|(&gate, inputs)| (gate, inputs.iter().map(|input| input.0).collect())).collect();

        // The chain rule gives each gate's dependence on the unknowns, in which cancellations show.
        let mut gradients: HashMap<GateId, HashMap<GateId, Lane>> = HashMap::new();
        let unknowns = component.iter().copied().filter(|&gate| circuit.is_unknown[gate]);
        for gate in schedule::between_unknowns(circuit, component, &needs).into_iter().chain(unknowns) {
            self.task.budget.check()?;
            let mut gradient = HashMap::new();
            for &(input, factor) in &partials[&gate] {
                let own = HashMap::from([(input, Lane::ONE)]);
                let inner = if circuit.is_unknown[input] {
                    &own
                } else {
                    gradients.get(&input).ok_or_else(schedule::no_unique_solution)?
                };
                for (&unknown, &value) in inner {
                    let sum = gradient.entry(unknown).or_insert(Lane::ZERO);
                    *sum = f.mul_add(factor, value, *sum);
                }
            }
            gradient.retain(|_, value| *value != Lane::ZERO);
            gradients.insert(gate, gradient);
        }
        let unknown_needs =
            gradients.into_iter().map(|(gate, gradient)| (gate, gradient.into_keys().collect())).collect();
        schedule::order(circuit, component, &needs, &unknown_needs)
    }
}
