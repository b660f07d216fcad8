//! One instruction in full: on long numbers and on objects, with every fault that it can have.

use super::arithmetic::{of_numbers, ratio};
use super::{Draw, Event, Machine};
use crate::Ran;
use crate::code::Instruction::*;
use crate::code::{Address, Lottery, Register, Test};
use crate::tags::Tags;
use crate::value::{ARRAY, BUILT, Value};
use luo_numbers::Cost;
use luo_parser::Kind;
use luo_program::{End, Function, Sort, Type};
use malachite::Rational;
use malachite::base::num::logic::traits::SignificantBits;
use std::cmp::Ordering;
use std::rc::Rc;

impl Machine<'_> {
    fn unfit<T>(&self, value: &Value, wanted: &str) -> Ran<T> {
        match value {
            Value::Nothing if self.code.program.is_general => {
                self.fault(Kind::Runtime, "this uses something that has no value")
            }
            Value::Nothing => self.fault(Kind::Type, "this has no value"),
            _ => self.fault(
                Kind::Type,
                format_args!("this needs {wanted}, and has `{}`", crate::argument::brief(self.code.text(value))),
            ),
        }
    }

    fn number(&self, register: Register) -> Ran<Rational> {
        self.read(register).number().map_or_else(|| self.unfit(self.read(register), "a number"), Ok)
    }

    fn integer(&self, register: Register) -> Ran<Rational> {
        match self.number(register)? {
            whole if *whole.denominator_ref() == 1 => Ok(whole),
            other => self
                .fault(Kind::Runtime, format_args!("this is {other}, and not whole"))
                .map_err(|fault| fault.help("`div`, `floor` or `ceil` rounds it")),
        }
    }

    fn word(&self, register: Register) -> Ran<i64> {
        if let Value::Int(whole) = self.read(register) {
            return Ok(*whole);
        }
        i64::try_from(&self.integer(register)?)
            .or_else(|_| self.fault(Kind::Limit, "this counts with a number of more than 18 digits"))
    }

    fn compute(&mut self, function: Function, a: Rational, b: Rational) -> Ran<Value> {
        let words = (a.significant_bits() + b.significant_bits()) / 64;
        self.fuel -= 8 + (words * (1 + words.isqrt() / 4)) as i64;
        of_numbers(function, a, b).map(Value::from).or_else(|(kind, what)| self.fault(kind, what))
    }

    /// The label of a value that is nearest to one end, as a distance from it. Having none is furthest.
    fn nearest(&mut self, register: Register, end: End) -> i64 {
        self.fuel -= self.read(register).size().min(1 << 40) as i64 / 2;
        self.read(register)
            .labels()
            .map_or(i64::MAX, |[least, most]| if end == End::Min { least.into() } else { -i64::from(most) })
    }

    fn compare(&mut self, test: Test, a: Register, b: Register) -> Ran<bool> {
        let (left, right, tags) = (self.read(a), self.read(b), &self.code.tags);
        let order = match (left, right) {
            (Value::Nothing, _) | (_, Value::Nothing) => return self.unfit(&Value::Nothing, ""),
            _ if left.is_number() || right.is_number() => self.number(a)?.cmp(&self.number(b)?),
            _ if test.is_equality() => {
                if tags.are_same(left, right) {
                    Ordering::Equal
                } else {
                    Ordering::Less
                }
            }
            _ if [left, right].iter().all(|own| own.tag().is_some() && tags.is_labelled(own)) => {
                self.nearest(a, End::Min).cmp(&self.nearest(b, End::Min))
            }
            _ => return self.fault(Kind::Type, "these have no order: only numbers and labelled parts do"),
        };
        Ok(test.passes(order))
    }

    /// Makes a sequence that was built into an array, and says whether the register then has one.
    fn is_list(&mut self, register: Register) -> bool {
        if let Some(list) = Some(self.read(register)).filter(|own| own.tag() == Some(BUILT)).and_then(Tags::listed) {
            self.fuel -= list.reversed().len() as i64;
            *self.register(register) = list;
        }
        matches!(self.read(register), Value::List { .. })
    }

    /// Where an element lies among the items of an array.
    fn position(&mut self, list: Register, index: Register, offset: i16) -> Ran<usize> {
        if !self.is_list(list) {
            return self.unfit(self.read(list), "an array");
        }
        let (length, index) = (self.read(list).reversed().len(), self.integer(index)? + Rational::from(offset));
        match usize::try_from(&index) {
            Ok(index) if (1..=length).contains(&index) => Ok(length - index),
            _ if length == 0 => {
                self.fault(Kind::Runtime, format_args!("the index here is {index}, and the array is empty"))
            }
            _ => self.fault(Kind::Runtime, format_args!("the index here is {index}, outside 1..{length}")),
        }
    }

    fn chance(&self, register: Register) -> Ran<Rational> {
        match self.number(register)? {
            chance if !(0..=1).contains(&chance) => {
                self.fault(Kind::Runtime, format_args!("the chance here is {chance}, outside 0..1"))
            }
            chance => Ok(chance),
        }
    }

    fn draw(&self, lottery: Lottery, a: Register, b: Register) -> Ran<Draw> {
        Ok(match (lottery, self.read(b)) {
            (Lottery::Flip, &Value::Ratio(below, above)) if (0..below.into()).contains(&above) => {
                Draw::Coin(above as u64, below.into())
            }
            (Lottery::Flip, _) => Draw::Flip(self.chance(a)?),
            (Lottery::Uniform, _) => match (self.word(a)?, self.word(b)?) {
                (first, last) if first <= last => Draw::Uniform(first, last.abs_diff(first).saturating_add(1)),
                (first, last) => return self.fault(Kind::Runtime, format_args!("the range {first}..{last} is empty")),
            },
            (Lottery::Binomial, _) => match self.word(a)? {
                trials @ 0.. => Draw::Binomial(trials as u64, self.chance(b)?),
                trials => return self.fault(Kind::Runtime, format_args!("the number of trials here is {trials}")),
            },
            (Lottery::Weights, list) => {
                let weight = |own: &Value| own.number().map_or_else(|| self.unfit(own, "a number"), Ok);
                let (first, weights) =
                    (self.word(a)?, list.reversed().iter().rev().map(weight).collect::<Ran<Vec<_>>>()?);
                match weights.iter().min().zip(weights.iter().max()) {
                    None => return self.fault(Kind::Runtime, "the range of this draw is empty"),
                    Some((least, _)) if *least < 0 => {
                        return self.fault(Kind::Runtime, format_args!("a weight here is {least}"));
                    }
                    Some((_, most)) if *most == 0 => return self.fault(Kind::Runtime, "all the weights here are 0"),
                    _ => Draw::weighted(first, &weights),
                }
            }
        })
    }

    fn require(&mut self, register: Register, sort: Sort) -> Ran<()> {
        let tags = &self.code.tags;
        *self.register(register) = match sort {
            Sort::Object(of) if tags.fits(self.read(register), of) => {
                tags.typed(std::mem::take(self.register(register)), of)
            }
            Sort::Object(_) if !self.code.program.is_general => {
                return self.fault(Kind::Type, "this argument has the wrong type");
            }
            Sort::Object(of) => {
                return self.unfit(self.read(register), &format!("an object of type `{}`", tags.types.describe(of)));
            }
            Sort::Integer => self.integer(register)?.into(),
            Sort::Number => self.number(register)?.into(),
            Sort::Array if self.is_list(register) => return Ok(()),
            Sort::Choice if matches!(self.read(register), Value::Choice(_) | Value::Name(_)) => return Ok(()),
            _ => {
                return self.unfit(
                    self.read(register),
                    if sort == Sort::Array { "an array" } else { "a truth value or a name" },
                );
            }
        };
        Ok(())
    }

    fn branch(&mut self, passes: bool, target: Address) -> Ran<Option<Event>> {
        (self.address, self.fuel) = (if passes { target } else { self.address + 1 }, self.fuel - 1);
        Ok(None)
    }

    pub(super) fn step(&mut self) -> Ran<Option<Event>> {
        let (code, tags) = (self.code, &self.code.tags);
        let (to, value) = match self.instruction() {
            Shift(to, from, by) => (to, self.number(from).and_then(|own| self.compute(Function::Add, own, by.into()))?),
            Arithmetic(function, to, a, b) => {
                match (function == Function::Divide).then(|| ratio(self.read(a), self.read(b))).flatten() {
                    Some(quotient) => (to, quotient),
                    None => (to, self.compute(function, self.number(a)?, self.number(b)?)?),
                }
            }
            Numeric(register) => match self.read(register) {
                value if code.program.is_general && *value != Value::Nothing => {
                    (register, self.number(register)?.into())
                }
                value => (register, if value.is_number() { value.clone() } else { Value::Int(0) }),
            },
            Branch(test, a, b, target) => {
                return self.compare(test, a, b).and_then(|passes| self.branch(passes, target));
            }
            BranchInt(test, a, b, target) => return self.branch(test.passes(self.number(a)?.cmp(&b.into())), target),
            BranchIf(_, test, _) => return self.unfit(self.read(test), "a truth value"),
            BranchWithin(wanted, measure, set, target) => {
                return self.branch(code.sets[set as usize].contains(self.word(measure)? as u64) == wanted, target);
            }
            BranchPrecedes(wanted, end, a, b, target) => {
                let precedes = self.nearest(a, end) < self.nearest(b, end);
                return self.branch(precedes == wanted, target);
            }
            Match(subject, pattern, target) => {
                let ((pattern, registers), value) = (&code.patterns[pattern as usize], self.read(subject).clone());
                if let Value::Nothing = value {
                    return self.unfit(&value, "");
                }
                let mut bind = |slot: usize, part: Value| {
                    *self.register(registers.iter().find(|(own, _)| *own == slot).expect("the pattern names it").1) =
                        part;
                };
                let matches = tags.matches(pattern, &value, &mut bind);
                return self.branch(!matches, target);
            }
            Step { counter, last, by, target } => {
                let (now, last) = (self.word(counter)?, self.word(last)?);
                *self.register(counter) = Value::Int(if now == last { now } else { now + i64::from(by) });
                return self.branch(now != last, target);
            }
            Load(to, list, index, offset) | Comparing(to, list, index, offset) | Swapping(to, list, index, offset) => {
                (to, self.position(list, index, offset).map(|at| self.read(list).reversed()[at].clone())?)
            }
            Store { list, index, offset, from } => {
                let (position, value) = (self.position(list, index, offset)?, self.read(from).clone());
                self.fuel -= self.read(list).reversed().len() as i64 / 8;
                let Value::List { items, .. } = self.register(list) else { unreachable!("it is an array") };
                Rc::make_mut(items).edit()[position] = value;
                return self.branch(false, 0);
            }
            Element(to, list, index) => {
                let items = self.read(list).reversed();
                (to, items[items.len() - self.word(index)? as usize].clone())
            }
            Size(to, of) => match self.read(of) {
                other if other.tag().is_none() => return self.unfit(other, "an object"),
                huge if huge.size() >= 1 << 63 => {
                    return self.fault(Kind::Limit, "this has a size of more than 18 digits");
                }
                value => (to, Value::Int(value.size() as i64)),
            },
            Card(to, of) if self.is_list(of) || matches!(tags.core(self.read(of)), Some(Type::Collection(..))) => {
                (to, Value::Int(self.read(of).reversed().len() as i64))
            }
            Card(..) if !code.program.is_general => return self.fault(Kind::Type, "this part is not a collection"),
            Card(_, of) => return self.unfit(self.read(of), "a collection"),
            Label(end, to, of) if self.read(of).tag().is_some() && tags.is_labelled(self.read(of)) => {
                let distance = self.nearest(of, end);
                (to, Value::Int(if end == End::Min { distance } else { -distance }))
            }
            Label(_, _, of) => return self.unfit(self.read(of), "a labelled part"),
            Build { to, first, count, is_list } => {
                let parts =
                    (first..first + count).rev().map(|register| std::mem::take(self.register(register))).collect();
                self.fuel -= 4;
                (to, if is_list { Value::list(ARRAY, parts) } else { Value::compound(BUILT, parts) })
            }
            Array(to, length, value) => match self.word(length)? {
                length @ ..0 => return self.fault(Kind::Runtime, format_args!("the length of this array is {length}")),
                length => {
                    let cost = Cost {
                        seconds: 0.0,
                        bytes: if length >> 31 > 0 { f64::INFINITY } else { 16.0 * length as f64 },
                    };
                    self.budget.afford(cost, format_args!("an array of {length} elements"), "a smaller size")?;
                    self.fuel -= length / 8;
                    (to, Value::list(ARRAY, vec![self.read(value).clone(); length as usize]))
                }
            },
            Cast { register, first, .. } => {
                return self.require(register, Sort::Object(tags.place(first))).and_then(|()| self.branch(false, 0));
            }
            Require(register, sort) => {
                return self.require(register, code.sorts[sort as usize]).and_then(|()| self.branch(false, 0));
            }
            RequireInteger(register) => (register, self.integer(register)?.into()),
            Coerce(register, of) => match std::mem::take(self.register(register)) {
                value if tags.fits(&value, of as usize) => (register, tags.typed(value, of as usize)),
                value => (register, value),
            },
            Charge(amount) => {
                self.extra += self.number(amount)?;
                self.fuel -= 8 + self.extra.significant_bits() as i64 / 16;
                return self.branch(false, 0);
            }
            Mark(register) => (register, self.take_cost().into()),
            Scale(register, times) => {
                self.extra = self.take_cost() * self.number(times)? + self.number(register)?;
                (register, Value::Nothing)
            }
            Draw(lottery, _, a, b) => return self.draw(lottery, a, b).map(|draw| Some(Event::Draw(draw))),
            Call { is_tabulated: true, .. } if self.stops_at_calls && self.frames.is_empty() => {
                return Ok(Some(Event::Call));
            }
            Call { routine, frame, .. } => return self.make_room(routine, frame).map(|()| None),
            Return { .. } => return Ok(Some(Event::Returned)),
            Int(..) | Constant(..) | Copy(..) | Take(..) | Clear(_) | Jump(_) | Pay(_) => {
                unreachable!("these never end a sprint")
            }
        };
        *self.register(to) = value;
        self.branch(false, 0)
    }
}
