//! What can be told of the value of a number before any input is known: bounds on it, and whether it is an integer.

use luo_numbers::Real;
use luo_program::{ExprId, Function, General, Op, ProcedureId, Program};
use malachite::Rational;

/// A bound that still moves after so many more rounds than there are procedures is taken to be infinite.
const ROUNDS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) is_whole: bool,
}

const NATURAL: Range = Range { least: 0.0, most: f64::INFINITY, is_whole: true };
const ZERO: Range = Range { most: 0.0, ..NATURAL };

impl Range {
    fn of(value: &Rational) -> Self {
        let rough = Real::from_rational(value, 64).to_f64();
        let is_whole = *value.denominator_ref() == 1;
        let slack = if is_whole && rough.abs() < 1e9 { 0.0 } else { 1e-6 * rough.abs() };
        Self { least: rough - slack, most: rough + slack, is_whole }
    }

    fn with(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let (least, most) = (combine(self.least, other.least), combine(self.most, other.most));
        Self { least, most, is_whole: self.is_whole && other.is_whole }
    }

    fn hull(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), ..self.with(other, f64::max) }
    }

    fn times(self, other: Self) -> Self {
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let ends = [self.least, self.most].map(|a| [other.least, other.most].map(|b| product(a, b))).concat();
        let (least, most) =
            (ends.iter().copied().fold(f64::INFINITY, f64::min), ends.into_iter().fold(f64::MIN, f64::max));
        Self { least, most, is_whole: self.is_whole && other.is_whole }
    }
}

/// By expression; `None` where no run gives it a value.
pub(crate) struct Ranges(Vec<Option<Range>>);

impl Ranges {
    pub(crate) fn of(program: &Program) -> Self {
        let (mut ranges, mut results) =
            (Self(vec![None; program.code.len()]), vec![None::<Range>; program.procedures.len()]);
        for round in (0..).take_while(|_| program.has_extremes()) {
            // An expression comes after its parts.
            (0..program.code.len()).for_each(|id| ranges.0[id] = ranges.fresh(&program.code[id].op, &results));
            let before = results.clone();
            for (result, procedure) in results.iter_mut().zip(&program.procedures) {
                *result = match (*result, ranges.0[procedure.body]) {
                    (Some(old), Some(new)) if round > ROUNDS + before.len() => Some(Range {
                        least: if new.least < old.least { f64::NEG_INFINITY } else { old.least },
                        most: if new.most > old.most { f64::INFINITY } else { old.most },
                        ..old.hull(new)
                    }),
                    (old, new) => old.into_iter().chain(new).reduce(Range::hull),
                };
            }
            if results == before {
                break;
            }
        }
        ranges
    }

    fn fresh(&self, op: &Op, results: &[Option<Range>]) -> Option<Range> {
        let of = |id: &ExprId| self.0[*id];
        match op {
            Op::Number(value) => Some(Range::of(value)),
            Op::Size(_) | Op::Card(_) | Op::Count { .. } => Some(NATURAL),
            Op::Linear(terms) => terms
                .iter()
                .try_fold(ZERO, |sum, (c, term)| Some(sum.with(Range::of(c).times(of(term)?), |a, b| a + b))),
            Op::Times(a, b) => Some(of(a)?.times(of(b)?)),
            Op::Power(base, exponent) => {
                (0..*exponent).try_fold(Range::of(&1.into()), |power, _| Some(power.times(of(base)?)))
            }
            Op::Block(statements) => statements.last().map_or(Some(ZERO), of),
            Op::If(_, yes, no) => of(yes).into_iter().chain(of(no)).reduce(Range::hull),
            Op::Case(_, arms) => Some(arms.iter().filter_map(|arm| of(&arm.body)).fold(ZERO, Range::hull)),
            Op::Call(callee, _) => results[*callee],
            Op::General(General::Arithmetic(function @ (Function::Min | Function::Max), sides)) => {
                Some(of(&sides[0])?.with(of(&sides[1])?, if *function == Function::Min { f64::min } else { f64::max }))
            }
            Op::General(General::Fold { function: Function::Add, body, .. }) => {
                Some(of(body).unwrap_or(ZERO).times(NATURAL))
            }
            Op::General(General::Fold { body, .. }) => Some(of(body).unwrap_or(ZERO).hull(ZERO)),
            _ => Some(ZERO),
        }
    }

    pub(crate) fn at(&self, id: ExprId) -> Range {
        self.0[id].unwrap_or(ZERO)
    }

    /// Whether a function is whole, and adds no two varying numbers outside a maximum or a minimum.
    pub(crate) fn is_extremal(&self, program: &Program, procedure: ProcedureId) -> bool {
        let (body, mut seen) = (program.procedures[procedure].body, vec![false; program.code.len()]);
        let (mut pending, varies) = (vec![body], |id: &ExprId| !program.code[*id].free.is_empty());
        while let Some(id) = pending.pop() {
            match &program.code[id].op {
                _ if std::mem::replace(&mut seen[id], true) => {}
                op @ (Op::Linear(_) | Op::Times(..)) if op.children().into_iter().filter(varies).count() < 2 => {
                    pending.extend(op.children());
                }
                Op::Linear(_) | Op::Times(..) | Op::Power(..) => return false,
                Op::General(General::Fold { function: Function::Add, .. }) => return false,
                Op::Block(statements) => pending.extend(statements.last()),
                Op::If(_, yes, no) => pending.extend([yes, no]),
                Op::Case(_, arms) => pending.extend(arms.iter().map(|arm| arm.body)),
                Op::Call(callee, _) => pending.push(program.procedures[*callee].body),
                _ => {}
            }
        }
        self.at(body).is_whole
    }
}
