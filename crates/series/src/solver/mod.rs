//! Solves a circuit modulo one batch of primes, component by component, extending what is already known.

mod gates;
mod online;
mod start;

use crate::circuit::{Circuit, Degree, Gate, GateId, Multiplier, Stream};
use crate::field::{Field, Lane};
use crate::ntt::Ntt;
use crate::primes::Batch;
use luo_numbers::{Budget, Stop};
use pulp::Simd;
use std::sync::OnceLock;

/// The coefficients found so far for each gate. An interrupted run leaves whole prefixes, and nothing else.
pub(crate) type Values = Vec<Vec<Lane>>;

/// What all batches share.
pub(crate) struct Task<'a> {
    pub(crate) circuit: &'a Circuit,
    pub(crate) lengths: &'a [usize],
    /// The order of evaluation in each component, found by whichever batch comes first.
    pub(crate) orders: &'a [OnceLock<Vec<GateId>>],
    pub(crate) budget: &'a Budget,
}

impl Task<'_> {
    /// How much is left to do for these values, in the units in which the solver reports progress.
    pub(crate) fn work(&self, values: &Values) -> u64 {
        let missing = |gate: GateId| self.lengths[gate].saturating_sub(values.get(gate).map_or(0, Vec::len));
        (0..self.lengths.len()).filter(|&gate| is_costly(&self.circuit.gates[gate])).map(missing).sum::<usize>() as u64
    }
}

fn is_costly(gate: &Gate) -> bool {
    matches!(gate, Gate::Product(..) | Gate::Linear(_))
}

/// What every solution of one task modulo one batch needs.
pub(crate) struct Tables<'a, S> {
    task: &'a Task<'a>,
    field: Field<S>,
    ntt: Ntt<S>,
    /// Of the largest order that is a power of two.
    root: Lane,
    reciprocals: Vec<Lane>,
}

impl<'a, S: Simd> Tables<'a, S> {
    pub(crate) fn new(simd: S, task: &'a Task<'a>, batch: &Batch) -> Self {
        let (gates, field) = (&task.circuit.gates, Field::new(simd, batch));
        let longest = |test: fn(&Gate) -> bool| {
            gates.iter().zip(task.lengths).filter(|(gate, _)| test(gate)).map(|(_, length)| *length).max().unwrap_or(0)
        };
        let divides = |gate: &Gate| matches!(gate, Gate::Scale(_, Multiplier::Unpoint(_), _) | Gate::Polya(..));
        let advance = |gate: &Gate| if let Gate::Scale(_, _, Degree::Advanced(by)) = gate { *by } else { 0 };
        Self {
            task,
            field,
            ntt: Ntt::new(field, batch, longest(|gate| matches!(gate, Gate::Product(..))).next_power_of_two()),
            root: field.reduce(Lane(batch.roots.map(|root| root as f64))),
            reciprocals: field.reciprocals(longest(divides) + gates.iter().map(advance).max().unwrap_or(0)),
        }
    }

    fn solver(&'a self, q: Lane, values: &'a mut Values) -> Solver<'a, S> {
        let Self { task, field, ntt, root, reciprocals } = self;
        values.resize(task.circuit.gates.len(), Vec::new());
        Solver { task, field: *field, ntt, q, root: *root, reciprocals, values, scratch: Vec::new() }
    }

    /// `q` is the value of the cost variable, if there is one.
    pub(crate) fn solve(&self, q: Lane, values: &mut Values) -> Result<(), Stop> {
        let mut solver = self.solver(q, values);
        (0..self.task.circuit.components.len()).try_for_each(|index| solver.component(index))
    }

    /// The same in little memory. `read` sees each series once it is known.
    pub(crate) fn stream(&self, stream: &Stream, mut read: impl FnMut(GateId, &[Lane])) -> Result<(), Stop> {
        let mut values = Values::new();
        let mut solver = self.solver(Lane::ONE, &mut values);
        for (index, dropped) in stream {
            solver.component(*index)?;
            self.task.circuit.components[*index].iter().for_each(|&gate| read(gate, &solver.values[gate]));
            dropped.iter().for_each(|&gate| solver.values[gate] = Vec::new());
        }
        Ok(())
    }
}

impl<S: Simd> Solver<'_, S> {
    fn component(&mut self, index: usize) -> Result<(), Stop> {
        let (task, component) = (self.task, &self.task.circuit.components[index]);
        let (known, length) = (self.values[component[0]].len(), task.lengths[component[0]]);
        if known >= length {
            return Ok(());
        }
        task.budget.check()?;
        if !task.circuit.is_recursive(component) {
            return self.extend_gate(component[0], length);
        }
        let extended = self.extend_component(index, known, length);
        extended.inspect_err(|_| component.iter().for_each(|&gate| self.values[gate].truncate(known)))
    }
}

struct Solver<'a, S> {
    task: &'a Task<'a>,
    field: Field<S>,
    ntt: &'a Ntt<S>,
    q: Lane,
    root: Lane,
    reciprocals: &'a [Lane],
    values: &'a mut Values,
    scratch: Vec<Lane>,
}
