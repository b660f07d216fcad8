//! Moves each division by a power of z along its cycle, until integrals and factors of z have made up for it.
//!
//! The *advance* of a series by k drops its first k terms and divides by z^k. It passes through every kind of gate, so
//! the solver is left with cycles on which no gate reads a later coefficient.

use crate::circuit::{Degree, Gate, GateId, Multiplier, ONE, Tap};
use luo_numbers::Stop;
use luo_system::IntSet;
use std::collections::HashMap;

/// The valuation of a series that is 0.
const NEVER: usize = usize::MAX / 4;
/// An advance that has grown by every division so many times over is taken to grow for ever.
const ROUNDS: usize = 16;
const MAX_NEW_GATES: usize = 100_000;

fn looks_ahead() -> Stop {
    Stop::Unsupported("a coefficient of these equations depends on later ones".into())
}

/// `exact` holds the true valuations of some gates, where cancellation makes them more than the gates show.
pub(crate) fn remove_look_ahead(
    gates: &mut Vec<Gate>,
    is_unknown: &mut Vec<bool>,
    exact: &HashMap<GateId, usize>,
) -> Result<(), Stop> {
    if !gates.iter().any(|gate| matches!(gate, Gate::ShiftDown(..) | Gate::Fold(..) | Gate::Section(..))) {
        return Ok(());
    }
    let components = luo_system::components(gates.len(), |gate| gates[gate].inputs());
    let (mut is_open, mut shifts) = (vec![false; gates.len()], Vec::new());
    for component in components.iter().filter(|component| component.len() > 1) {
        let before = shifts.len();
        for &gate in component {
            match gates[gate] {
                Gate::ShiftDown(of, k) => shifts.push((gate, of, k)),
                Gate::Unit(_) | Gate::Fold(..) | Gate::Section(..) => return Err(looks_ahead()),
                _ => {}
            }
        }
        component.iter().for_each(|&gate| is_open[gate] = shifts.len() > before);
    }
    if shifts.is_empty() {
        return Ok(());
    }
    let mut advancing = Advancing {
        valuations: valuations(gates, &components, exact),
        original: gates.clone(),
        most: ROUNDS * shifts.iter().map(|shift| shift.2).sum::<usize>(),
        is_open,
        gates,
        made: HashMap::new(),
        pending: Vec::new(),
    };
    for (gate, of, k) in shifts {
        advancing.gates[gate] = Gate::Linear(vec![term(advancing.gate(of, k), 0)]);
    }
    while let Some((gate, of, k)) = advancing.pending.pop() {
        if k > advancing.most || advancing.made.len() > MAX_NEW_GATES {
            return Err(looks_ahead());
        }
        advancing.gates[gate] = advancing.definition(of, k)?;
    }
    // The solver iterates constant terms and orders the rest at the unknowns, which must cut every new cycle.
    is_unknown.extend(gates[is_unknown.len()..].iter().map(|gate| matches!(gate, Gate::Linear(_))));
    Ok(())
}

fn term(gate: GateId, shift: usize) -> Tap {
    Tap { coefficient: 1.into(), shift, gate }
}

/// A lower bound on the degree of each gate's first term.
fn valuations(gates: &[Gate], components: &[Vec<GateId>], exact: &HashMap<GateId, usize>) -> Vec<usize> {
    let mut known = vec![NEVER; gates.len()];
    for component in components {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &gate in component {
                let shown = match &gates[gate] {
                    Gate::Linear(terms) => {
                        terms.iter().map(|t| known[t.gate] + t.shift.min(NEVER)).min().unwrap_or(NEVER)
                    }
                    Gate::Product(a, b) => known[*a] + known[*b],
                    Gate::Scale(of, Multiplier::Point(offset), _) => known[*of] + usize::from(known[*of] == *offset),
                    Gate::Scale(of, Multiplier::Unpoint(offset), _) => known[*of].max(offset + 1),
                    Gate::Scale(of, Multiplier::Window(kept), _) => {
                        known[*of].max(luo_numbers::index(kept.least().unwrap_or(0)))
                    }
                    Gate::Scale(of, ..) => known[*of],
                    Gate::Spread(terms) => {
                        terms.iter().map(|(_, k, of)| known[*of].saturating_mul(*k)).min().unwrap_or(NEVER)
                    }
                    // Going down one step at a time from far away would not end.
                    Gate::ShiftDown(of, _) if known[*of] == NEVER => NEVER,
                    Gate::ShiftDown(of, k) => known[*of].min(1 << 16).saturating_sub(*k),
                    _ => 0,
                };
                let valuation = exact.get(&gate).copied().unwrap_or(shown).min(known[gate]);
                changed |= std::mem::replace(&mut known[gate], valuation) != valuation;
            }
        }
    }
    known
}

struct Advancing<'a> {
    original: Vec<Gate>,
    valuations: Vec<usize>,
    /// Whether a gate is on a cycle with a division.
    is_open: Vec<bool>,
    /// The largest advance that is made.
    most: usize,
    gates: &'a mut Vec<Gate>,
    made: HashMap<(GateId, usize), GateId>,
    pending: Vec<(GateId, GateId, usize)>,
}

impl Advancing<'_> {
    fn push(&mut self, gate: Gate) -> GateId {
        self.gates.push(gate);
        self.gates.len() - 1
    }

    /// The gate for the advance of an original one by k.
    fn gate(&mut self, of: GateId, k: usize) -> GateId {
        if let Some(made) = self.made.get(&(of, k)).copied().or((k == 0).then_some(of)) {
            return made;
        }
        let gate = self.push(Gate::ShiftDown(of, k));
        self.made.insert((of, k), gate);
        if self.is_open[of] {
            self.pending.push((gate, of, k));
        }
        gate
    }

    fn definition(&mut self, of: GateId, k: usize) -> Result<Gate, Stop> {
        Ok(match self.original[of].clone() {
            Gate::Linear(mut terms) => {
                terms.retain(|t| t.gate != ONE || t.shift >= k);
                for t in &mut terms {
                    (t.gate, t.shift) = (self.gate(t.gate, k.saturating_sub(t.shift)), t.shift.saturating_sub(k));
                }
                Gate::Linear(terms)
            }
            Gate::Product(a, b) if self.is_open[a] && !self.is_open[b] => self.product(b, a, k),
            Gate::Product(a, b) => self.product(a, b, k),
            Gate::Scale(inner, multiplier, _) => Gate::Scale(self.gate(inner, k), multiplier, Degree::Advanced(k)),
            Gate::ShiftDown(inner, more) => Gate::Linear(vec![term(self.gate(inner, k + more), 0)]),
            Gate::Spread(parts) => {
                let part = |(c, step, inner): (_, usize, GateId)| {
                    let inner = self.gate(inner, k.div_ceil(step));
                    term(self.push(Gate::Spread(vec![(c, step, inner)])), k.next_multiple_of(step) - k)
                };
                Gate::Linear(parts.into_iter().map(part).collect())
            }
            _ => return Err(looks_ahead()),
        })
    }

    /// The valuations of the factors take what they can of k. For a rest r, the advance of a·b is that of a times b,
    /// plus each coefficient aₜ with t < r times the advance of b by r − t.
    fn product(&mut self, a: GateId, b: GateId, k: usize) -> Gate {
        let i = k.min(self.valuations[a]);
        let j = (k - i).min(self.valuations[b]);
        let first = Gate::Product(self.gate(a, k - j), self.gate(b, j));
        let mut terms = vec![term(self.push(first), 0)];
        for t in i..k - j {
            let constant = Gate::Scale(self.gate(a, t), Multiplier::Window(IntSet::single(0)), Degree::Index);
            let product = Gate::Product(self.push(constant), self.gate(b, k - t));
            terms.push(term(self.push(product), 0));
        }
        Gate::Linear(terms)
    }
}
