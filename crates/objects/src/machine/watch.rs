//! The limits of one run, and the signs that it has no end.

use super::Machine;
use crate::Ran;
use crate::code::{Address, Register};
use crate::value::Value;
use luo_numbers::{Cost, Limits};
use luo_parser::{Diagnostic, Kind};

/// The steps between two looks at the limits.
const FUEL: i64 = 1 << 14;
/// A run may take so many steps, or so many times the square of its size.
const LEAST_STEPS: u64 = 1 << 28;
const STEPS_PER_SQUARE: u64 = 64;
/// At each doubling of its steps, a run is followed for so many more, to see if it comes back to the same state.
const FOLLOWED: u32 = 4096;
const MAX_FOLLOWED_STACK: usize = 2000;
/// In the calculus, calls nested deeper than this many times the size of the input never end.
const CALLS_PER_ATOM: u64 = 200;
/// The deepest nesting that is given memory: this, or so many calls for each atom of a large input.
const MAX_DEPTH: u64 = 400_000;
const MAX_DEPTH_PER_ATOM: u64 = 4;

#[derive(PartialEq)]
struct Snapshot {
    address: Address,
    frames: Vec<(Address, u32)>,
    stack: Vec<Value>,
    draws: u64,
}

#[derive(Default)]
pub(super) struct Watch {
    /// Of all runs, counting the fuel in hand as spent.
    steps: u64,
    /// Their number when this run started.
    start: u64,
    /// Their number when the last run that polled the budget started.
    polled: u64,
    allowed: u64,
    /// Whether the depth allowed is enough to show that a run never ends.
    is_deep_enough: bool,
    pub(super) draws: u64,
    followed: Option<(Box<Snapshot>, u32)>,
    next_follow: u64,
}

impl Machine<'_> {
    /// The jumps and calls of all its runs, and the like of them in other work.
    pub fn steps(&self) -> u64 {
        self.watch.steps.wrapping_sub(self.fuel as u64)
    }

    /// Sets the limits for inputs of a size.
    pub(crate) fn allow(&mut self, size: u64) {
        let (program, seconds) = (self.code.program, self.budget.limits().seconds);
        let endless = size.saturating_add(1).saturating_mul(CALLS_PER_ATOM + program.procedures.len() as u64);
        let deepest = MAX_DEPTH.max(size.saturating_mul(MAX_DEPTH_PER_ATOM)).min(1 << 26);
        let is_structural =
            !program.is_general && !program.code.iter().any(|expr| matches!(expr.op, luo_program::Op::Flip(_)));
        self.watch.is_deep_enough = is_structural && endless <= deepest;
        self.max_depth = if self.watch.is_deep_enough { endless } else { deepest } as usize;
        let steps = LEAST_STEPS.max(size.saturating_mul(size).saturating_mul(STEPS_PER_SQUARE));
        self.watch.allowed =
            if is_structural { u64::MAX } else { steps.saturating_mul((seconds / Limits::default().seconds).max(1)) };
    }

    /// Lowers the steps that one run may take.
    pub(crate) fn cap(&mut self, steps: u64) {
        self.watch.allowed = self.watch.allowed.min(steps);
    }

    /// Each run starts with the same fuel, so it is looked at in the same places whatever ran before it.
    pub(super) fn restart_watch(&mut self) {
        (self.watch.start, self.watch.followed, self.watch.next_follow) = (self.steps(), None, 4 * FUEL as u64);
        (self.watch.steps, self.fuel) = (self.watch.start + FUEL as u64, FUEL);
    }

    /// Short runs never use up their fuel, so the budget is also polled between them.
    #[inline]
    pub(super) fn poll(&mut self) -> Ran<()> {
        if self.watch.start - self.watch.polled > FUEL as u64 {
            self.watch.polled = self.watch.start;
            self.budget.check()?;
        }
        Ok(())
    }

    /// The part of the stack that the calls under way can use.
    fn used_stack(&self) -> &[Value] {
        let frame = self.code.routines.iter().map(|routine| routine.size).max().unwrap_or(0);
        &self.stack[..self.stack.len().min((self.base + frame) as usize)]
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            address: self.address,
            frames: self.frames.clone(),
            stack: self.used_stack().to_vec(),
            draws: self.watch.draws,
        }
    }

    /// Called when the fuel is used up.
    #[cold]
    pub(super) fn look(&mut self) -> Ran<()> {
        self.budget.check()?;
        let (steps, mut fuel) = (self.steps() - self.watch.start, FUEL);
        if steps > self.watch.allowed.min(self.most_steps) {
            let fault =
                self.fault(Kind::Limit, format_args!("a run goes on here after {} million steps", steps / 1_000_000));
            return fault.map_err(|fault| {
                fault.help("the loop may have no end; if it has, a larger `--max-time` allows more steps")
            });
        }
        if let Some((seen, left)) = self.watch.followed.take() {
            if (seen.address, seen.draws) == (self.address, self.watch.draws)
                && seen.stack.iter().zip(&self.stack).all(|(then, now)| then.has_memory() || then == now)
                && (&seen.frames, &seen.stack[..]) == (&self.frames, self.used_stack())
            {
                return self.fault(Kind::NonTerminating, "this loop comes back to the same state, and so has no end");
            }
            self.watch.followed = left.checked_sub(1).map(|left| (seen, left));
        } else if steps >= self.watch.next_follow
            && self.base as usize <= MAX_FOLLOWED_STACK
            && self.code.program.is_general
        {
            (self.watch.followed, self.watch.next_follow) = (Some((Box::new(self.snapshot()), FOLLOWED)), 8 * steps);
        }
        if self.watch.followed.is_some() {
            fuel = 1;
        }
        (self.watch.steps, self.fuel) = (self.steps() + fuel as u64, fuel);
        Ok(())
    }

    /// Whether two of the latest calls under way were made from the same state, with no draw in the run.
    fn repeats_a_call(&self) -> bool {
        let frames = Vec::from_iter(
            self.frames
                .windows(2)
                .rev()
                .take(1000)
                .map(|pair| (pair[0].0, &self.stack[pair[0].1 as usize..pair[1].1 as usize])),
        );
        let is_pure = !self.code.is_random && self.code.routines.iter().all(|routine| routine.shared.is_empty());
        is_pure && frames.iter().skip(1).any(|frame| *frame == frames[0])
    }

    /// Lets the stack hold one more frame.
    pub(super) fn make_room(&mut self, routine: u32, frame: Register) -> Ran<()> {
        let routine = &self.code.routines[routine as usize];
        if self.frames.len() >= self.max_depth {
            let (kind, fault) = match self.watch.is_deep_enough || self.repeats_a_call() {
                true => (Kind::NonTerminating, "keeps calling itself"),
                false => (Kind::Limit, "nests its calls too deeply"),
            };
            let procedure = &self.code.program.procedures[routine.usage.procedure];
            return Err(Diagnostic::new(kind, format!("`{}` {fault} on this input", procedure.name)).at(procedure.span));
        }
        let length = (self.base as usize + (frame + routine.size) as usize) * 5 / 4;
        let cost = Cost { seconds: 0.0, bytes: if length >> 31 > 0 { f64::INFINITY } else { 16.0 * length as f64 } };
        self.budget.afford(cost, "the calls of this run", "a smaller size")?;
        self.stack.resize(length, Value::Nothing);
        Ok(())
    }
}
