//! Quantities that may grow like a logarithm or a root of the size. A small constant is a late threshold for those.

use crate::{ExprId, Function, General, Op, ProcedureId, Program, Slot};
use std::collections::HashSet;

/// A harmonic sum passes h only near e^h.
const LEAST_BASE: u64 = 3;

struct Slowness<'a> {
    program: &'a Program,
    heights: &'a [u64],
    variables: HashSet<(ProcedureId, Slot)>,
    functions: HashSet<ProcedureId>,
    /// The most that a step multiplies or divides by.
    base: u64,
}

impl Slowness<'_> {
    fn is_curved(&self, expr: ExprId) -> bool {
        use Function::{Divide, Multiply, Power, Quotient};
        self.program.parts(expr).into_iter().any(|part| match &self.program.code[part].op {
            _ if self.heights[part] > 0 && self.reads(part).is_empty() => false,
            Op::General(General::Arithmetic(function, _)) => [Multiply, Divide, Power, Quotient].contains(function),
            op => matches!(op, Op::Times(..) | Op::Power(..)),
        })
    }

    fn reads(&self, expr: ExprId) -> Vec<Slot> {
        let slot = |part: ExprId| if let Op::Variable(slot) = self.program.code[part].op { Some(slot) } else { None };
        self.program.parts(expr).into_iter().filter_map(slot).collect()
    }

    fn assignments(&self, expr: ExprId) -> Vec<(Slot, ExprId)> {
        let own = |part: ExprId| match &self.program.code[part].op {
            Op::General(General::Assign(slot, indices, value)) if indices.is_empty() => Some((*slot, *value)),
            _ => None,
        };
        self.program.parts(expr).into_iter().filter_map(own).collect()
    }

    fn is_slow(&self, procedure: ProcedureId, expr: ExprId) -> bool {
        let op = &self.program.code[expr].op;
        match op {
            Op::Variable(slot) => self.variables.contains(&(procedure, *slot)),
            Op::Call(callee, _) => self.functions.contains(callee),
            // An element does not grow with its index, nor a remainder with its number.
            Op::General(General::Index(..) | General::Arithmetic(Function::Remainder, _)) => false,
            _ => op.children().into_iter().any(|part| self.is_slow(procedure, part)),
        }
    }

    fn count_steps(&mut self, steps: &[ExprId]) {
        let constants = steps.iter().flat_map(|&step| self.program.parts(step)).map(|part| self.heights[part]);
        self.base = constants.fold(self.base, u64::max);
    }

    /// What counts the turns of a loop, or the levels of a recursion, that multiplies or divides; and a sum of reciprocals.
    fn seed(&mut self, procedure: ProcedureId) {
        let program = self.program;
        for part in program.parts(program.procedures[procedure].body) {
            match &program.code[part].op {
                Op::General(General::While(test, body) | General::Until(body, test)) => {
                    let (tested, all) = (self.reads(*test), self.assignments(*body));
                    let is_step = |&&(slot, value): &&(Slot, ExprId)| {
                        (tested.contains(&slot) || self.reads(value).contains(&slot)) && self.is_curved(value)
                    };
                    let steps = Vec::from_iter(all.iter().filter(is_step).map(|&(_, value)| value));
                    if self.is_curved(*test) || !steps.is_empty() {
                        self.count_steps(&steps);
                        let counts = |(slot, value): &(Slot, ExprId)| {
                            self.reads(*value).contains(slot) && !self.is_curved(*value)
                        };
                        let counters = Vec::from_iter(all.into_iter().filter(counts).map(|own| (procedure, own.0)));
                        self.variables.extend(counters);
                    }
                }
                Op::General(General::Assign(slot, _, value)) if self.reads(*value).contains(slot) => {
                    let is_reciprocal = |own: ExprId| match &program.code[own].op {
                        Op::General(General::Arithmetic(Function::Divide, sides)) => !self.reads(sides[1]).is_empty(),
                        _ => false,
                    };
                    let is_sum = program.parts(*value).into_iter().any(is_reciprocal);
                    self.variables.extend(is_sum.then_some((procedure, *slot)));
                }
                Op::Call(callee, arguments) if *callee == procedure => {
                    let steps = Vec::from_iter(arguments.iter().copied().filter(|&own| self.is_curved(own)));
                    if !steps.is_empty() {
                        self.count_steps(&steps);
                        self.functions.insert(procedure);
                        let counts = |&(_, own): &(Slot, &ExprId)| {
                            !steps.contains(own) && !matches!(program.code[*own].op, Op::Variable(_))
                        };
                        self.variables
                            .extend(arguments.iter().enumerate().filter(counts).map(|own| (procedure, own.0)));
                    }
                }
                _ => {}
            }
        }
    }

    /// Passes it on through assignments, arguments and results.
    fn spread(&mut self, procedure: ProcedureId) {
        for part in self.program.parts(self.program.procedures[procedure].body) {
            let targets = match &self.program.code[part].op {
                Op::General(General::Assign(slot, _, value)) => vec![((procedure, *slot), *value)],
                Op::Call(callee, arguments) => (0..).map(|slot| (*callee, slot)).zip(arguments.clone()).collect(),
                _ => Vec::new(),
            };
            let slow = Vec::from_iter(targets.into_iter().filter(|&(_, value)| self.is_slow(procedure, value)));
            self.variables.extend(slow.into_iter().map(|(target, _)| target));
        }
        self.functions.extend(self.variables.iter().any(|own| own.0 == procedure).then_some(procedure));
    }
}

/// A size by which each such quantity has passed the constants that it is compared with.
pub(super) fn horizon(program: &Program, heights: &[u64]) -> u64 {
    let mut slowness =
        Slowness { program, heights, variables: HashSet::new(), functions: HashSet::new(), base: LEAST_BASE };
    let procedures = 0..program.procedures.len();
    procedures.clone().for_each(|procedure| slowness.seed(procedure));
    let mut known = 0;
    while std::mem::replace(&mut known, slowness.variables.len() + slowness.functions.len()) < known {
        procedures.clone().for_each(|procedure| slowness.spread(procedure));
    }
    let mut highest = 0;
    for procedure in procedures {
        for part in program.parts(program.procedures[procedure].body) {
            use Function::{Max, Min, Quotient};
            let op = &program.code[part].op;
            if let Op::General(General::Compare(..) | General::Arithmetic(Min | Max | Quotient, _)) = op
                && slowness.is_slow(procedure, part)
            {
                let constants = op.children().into_iter().filter(|&side| !slowness.is_slow(procedure, side));
                let is_halved = matches!(op, Op::General(General::Arithmetic(Quotient, _)));
                highest =
                    constants.map(|side| heights[side]).filter(|&own| own > 2 || !is_halved).fold(highest, u64::max);
            }
        }
    }
    if highest < 2 { 0 } else { slowness.base.saturating_pow(highest.min(64) as u32) }
}
