//! How late the constants of a program can change its course. Those that it computes count as those that it spells.

mod slow;

use crate::{ExprId, Function, General, Op, ProcedureId, Program, Slot, Type};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Ceiling, Floor, Gcd, Pow};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;

/// Constants are followed through so many expressions, so many calls deep, and up to so many bits.
const FUEL: usize = 20_000;
const MAX_DEPTH: usize = 70;
const MAX_BITS: u64 = 256;

fn height(value: &Rational) -> u64 {
    u64::try_from(value.numerator_ref().max(value.denominator_ref())).unwrap_or(u64::MAX)
}

fn computed(function: Function, a: &Rational, b: &Rational) -> Option<Rational> {
    let quotient = || (*b != 0).then(|| Rational::from((a / b).floor()));
    Some(match function {
        Function::Add => a + b,
        Function::Subtract => a - b,
        Function::Multiply => a * b,
        Function::Divide => (*b != 0).then(|| a / b)?,
        // A larger power is past any size all the same.
        Function::Power if *a != 0 => a.pow(i64::try_from(b).ok()?.clamp(-(MAX_BITS as i64), MAX_BITS as i64)),
        Function::Power => return None,
        Function::Quotient => quotient()?,
        Function::Remainder => a - b * quotient()?,
        Function::Min => a.min(b).clone(),
        Function::Max => a.max(b).clone(),
        Function::Floor => a.floor().into(),
        Function::Ceil => a.ceiling().into(),
        Function::Abs => a.abs(),
    })
}

/// The variables whose values are the same in every run.
type Known = HashMap<Slot, Rational>;

/// Runs a program as far as it does not depend on its input. Where it does, each branch is taken once.
struct Folder<'a> {
    program: &'a Program,
    /// By expression, the greatest height that it was seen to have; 0 if it never had a known value.
    heights: Vec<u64>,
    fuel: usize,
    depth: usize,
    /// What the call in hand has returned, if that is known.
    returned: Option<Rational>,
}

impl Folder<'_> {
    fn call(&mut self, callee: ProcedureId, mut known: Known) -> Option<Rational> {
        let outer = self.returned.take();
        self.depth += 1;
        let last = self.value(self.program.procedures[callee].body, &mut known);
        self.depth -= 1;
        std::mem::replace(&mut self.returned, outer).or(last)
    }

    /// A loop whose number of turns is not known.
    fn once(&mut self, parts: &[ExprId], known: &mut Known) {
        let assigned = Vec::from_iter(parts.iter().flat_map(|&part| self.program.assigned(part)));
        known.retain(|slot, _| !assigned.contains(slot));
        parts.iter().for_each(|&part| _ = self.value(part, known));
    }

    /// A truth value is 0 or 1.
    fn value(&mut self, id: ExprId, known: &mut Known) -> Option<Rational> {
        self.fuel = self.fuel.checked_sub(1)?;
        let value = self.operation(&self.program.code[id].op, known);
        self.heights[id] = self.heights[id].max(value.as_ref().map_or(0, height));
        value.filter(|value| value.significant_bits() <= MAX_BITS)
    }

    fn operation(&mut self, op: &Op, known: &mut Known) -> Option<Rational> {
        match op {
            Op::Number(value) => return Some(value.clone()),
            Op::Variable(slot) => return known.get(slot).cloned(),
            Op::If(test, yes, no) => {
                return match self.value(*test, known) {
                    Some(truth) => self.value(if truth == 1 { *yes } else { *no }, known),
                    None => [yes, no].map(|branch| self.value(*branch, known)).into_iter().max().flatten(),
                };
            }
            Op::Repeat(times, body) => (0..(*times).min(FUEL as u64)).for_each(|_| _ = self.value(*body, known)),
            Op::For { body, .. } => self.once(&[*body], known),
            Op::General(General::While(test, body) | General::Until(body, test)) => {
                let goes_on = u8::from(matches!(op, Op::General(General::While(..))));
                let mut truth = if goes_on == 1 { self.value(*test, known) } else { Some(0.into()) };
                while truth.as_ref().is_some_and(|truth| *truth == goes_on) {
                    self.value(*body, known);
                    truth = self.value(*test, known);
                }
                truth.is_none().then(|| self.once(&[*test, *body], known));
            }
            Op::General(General::Counted { counter, ends, is_down, body }) => {
                let [Some(first), Some(last)] = ends.map(|end| i32::try_from(&self.value(end, known)?).ok()) else {
                    known.remove(counter);
                    self.once(&[*body], known);
                    return None;
                };
                let step = if *is_down { -1 } else { 1 };
                for turn in 0..((i64::from(last) - i64::from(first)) * step + 1).min(FUEL as i64) {
                    known.insert(*counter, (i64::from(first) + turn * step).into());
                    self.value(*body, known);
                }
            }
            _ => {
                let values = Vec::from_iter(op.children().into_iter().map(|part| self.value(part, known)));
                return self.applied(op, values, known);
            }
        }
        None
    }

    fn applied(&mut self, op: &Op, mut values: Vec<Option<Rational>>, known: &mut Known) -> Option<Rational> {
        match op {
            Op::Block(_) | Op::General(General::Cast(..)) => values.pop()?,
            Op::General(General::Arithmetic(function, _)) => {
                computed(*function, values[0].as_ref()?, values.last()?.as_ref()?)
            }
            Op::General(General::Compare(how, ..)) => {
                Some(u8::from(crate::holds(*how, values[0].as_ref()?, values[1].as_ref()?)).into())
            }
            Op::General(General::Assign(slot, indices, _)) => {
                known.remove(slot);
                known.extend(values.pop()?.filter(|_| indices.is_empty()).map(|value| (*slot, value)));
                None
            }
            Op::General(General::Return(_)) => {
                self.returned = self.returned.take().or(values.pop()?);
                None
            }
            // A recursion on the input takes a constant such as 1 ever further, and that is no threshold.
            Op::Call(callee, _) if self.depth < MAX_DEPTH && self.returned.is_none() => {
                let is_known = values.iter().all(Option::is_some);
                let arguments = values.into_iter().enumerate().filter_map(|(slot, value)| Some((slot, value?)));
                let arguments = Known::from_iter(arguments);
                (!arguments.is_empty() && (is_known || self.depth == 1)).then(|| self.call(*callee, arguments))?
            }
            _ => None,
        }
    }
}

impl Program {
    /// By expression, the height of its value where that is a constant, and otherwise 0.
    fn heights(&self) -> Vec<u64> {
        let spelled = self.code.iter().map(|expr| match &expr.op {
            Op::Number(value) => height(value),
            Op::Within(_, set) => set.threshold().saturating_sub(1),
            _ => 0,
        });
        let mut folder = Folder { program: self, heights: spelled.collect(), fuel: 0, depth: 0, returned: None };
        for procedure in (0..self.procedures.len()).filter(|_| self.is_general) {
            folder.fuel = FUEL;
            folder.call(procedure, Known::new());
        }
        folder.heights
    }

    /// By expression, whether it only scales a cost or a chance.
    fn scales(&self) -> Vec<bool> {
        use Function::{Add, Divide, Multiply, Subtract};
        let mut is_scale = vec![false; self.code.len()];
        for (id, expr) in self.code.iter().enumerate().rev() {
            match &expr.op {
                Op::Charge(amount) | Op::Flip(amount) | Op::General(General::Binomial(_, amount)) => {
                    is_scale[*amount] = true
                }
                Op::Linear(_)
                | Op::Times(..)
                | Op::General(General::Arithmetic(Add | Subtract | Multiply | Divide, _))
                    if is_scale[id] =>
                {
                    expr.op.children().into_iter().for_each(|child| is_scale[child] = true);
                }
                _ => {}
            }
        }
        is_scale
    }

    /// A size by which every constant that could act as a threshold has had its effect, and all its moduli have met.
    /// The constants of one test multiply, as in `n div 3 > 4`. Those that only scale a cost or a chance do not count.
    pub fn horizon(&self) -> u64 {
        let (heights, is_scale) = (self.heights(), self.scales());
        let mut tested = vec![1u64; self.code.len()];
        let (mut horizon, mut period) = (if self.is_general { slow::horizon(self, &heights) } else { 0 }, 1u64);
        // An expression comes after its parts.
        for (id, expr) in self.code.iter().enumerate() {
            let inside =
                expr.op.children().into_iter().fold(1, |product: u64, part| product.saturating_mul(tested[part]));
            tested[id] = if heights[id] > 0 && !matches!(expr.op, Op::General(General::Compare(..))) {
                heights[id]
            } else {
                inside
            };
            horizon = horizon.max(match &expr.op {
                _ if is_scale[id] => 0,
                // A test of two constants comes out the same at every size.
                Op::General(General::Compare(_, a, b)) if heights[*a] > 0 && heights[*b] > 0 => {
                    tested[*a].max(tested[*b])
                }
                Op::General(General::Compare(..)) => inside,
                _ => heights[id],
            });
            if let Op::General(General::Arithmetic(Function::Quotient | Function::Remainder, sides)) = &expr.op {
                let modulus = heights[sides[1]].max(1);
                period = period.saturating_mul(modulus / period.gcd(modulus));
            }
        }
        let types = (0..self.types.count()).map(|id| match &self.types[id] {
            Type::Atom { size, .. } => *size,
            Type::Collection(_, _, cards) => cards.threshold().saturating_sub(1),
            _ => 0,
        });
        types.fold(horizon.max(if period > 1 { period } else { 0 }), u64::max)
    }
}
