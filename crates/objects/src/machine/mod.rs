//! Runs the code. Its stack is its own, so a run can stop at a draw or a call, and go on from a copy of its state.

mod arithmetic;
mod draws;
mod fast;
mod slow;
mod watch;

pub use draws::Dice;
pub(crate) use draws::Draw;

use crate::code::{Address, Code, Constant, Instruction, Register};
use crate::value::{ARRAY, Items, NO_LABEL, Value};
use crate::{Argument, Ran};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Sort, Type};
use malachite::Rational;
use std::rc::Rc;

/// About how long the instructions from one jump to the next take.
pub const STEP_SECONDS: f64 = 1.2e-8;

/// Why the machine stopped. It is then at that instruction, in its first frame unless this is a draw.
pub(crate) enum Event {
    Returned,
    Draw(Draw),
    Call,
}

/// A point of the code in one frame, with the registers that are live there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) address: Address,
    pub(crate) values: Box<[Value]>,
}

pub struct Machine<'a> {
    pub(crate) code: &'a Code<'a>,
    budget: &'a Budget,
    constants: Vec<Value>,
    stack: Vec<Value>,
    /// For each call under way, where it returns to and where its caller's frame starts.
    frames: Vec<(Address, u32)>,
    /// For each call under way whose cost is to be remembered: its depth, its argument and the cost before it.
    walks: Vec<(usize, Rc<Items>, i128)>,
    address: Address,
    base: u32,
    /// The cost so far is `units` over the code's denominator, plus `extra`.
    units: i128,
    extra: Rational,
    /// The jumps and calls that are left before the next look at the limits.
    fuel: i64,
    max_depth: usize,
    /// No run goes on past so many steps, whatever its size allows.
    pub most_steps: u64,
    pub(crate) stops_at_calls: bool,
    watch: watch::Watch,
}

impl<'a> Machine<'a> {
    pub fn new(code: &'a Code<'a>, budget: &'a Budget) -> Self {
        let constant = |constant: &Constant| match constant {
            Constant::Number(number) => number.clone().into(),
            Constant::Choice(position) => Value::Choice(*position),
            Constant::Name(position) => Value::Name(*position),
            Constant::Atom(of) => {
                match (&code.program.types[code.program.types.variants(*of)[0].core], code.tags.of(*of).start) {
                    (Type::Atom { size, .. }, tag) => Value::Atom { tag, label: NO_LABEL, size: *size as u32 },
                    (_, tag) => Value::compound(tag, Vec::new()),
                }
            }
        };
        Self {
            code,
            budget,
            constants: code.constants.iter().map(constant).collect(),
            stack: vec![Value::Nothing; code.routines.iter().map(|routine| routine.size as usize).max().unwrap_or(0)],
            frames: Vec::new(),
            walks: Vec::new(),
            address: 0,
            base: 0,
            units: 0,
            extra: 0.into(),
            fuel: 0,
            max_depth: 0,
            most_steps: u64::MAX,
            stops_at_calls: false,
            watch: watch::Watch::default(),
        }
    }

    fn register(&mut self, register: Register) -> &mut Value {
        &mut self.stack[(self.base + register) as usize]
    }

    fn read(&self, register: Register) -> &Value {
        &self.stack[(self.base + register) as usize]
    }

    pub(crate) fn instruction(&self) -> Instruction {
        self.code.instructions[self.address as usize]
    }

    pub(crate) fn fault<T>(&self, kind: Kind, what: impl std::fmt::Display) -> Ran<T> {
        Err(Diagnostic::new(kind, format!("{} {what}", crate::argument::THIS_INPUT))
            .at(self.code.spans[self.address as usize]))
    }

    pub(crate) fn value_of(&mut self, argument: &Argument, sort: Sort) -> Value {
        match (argument, sort) {
            (Argument::Object(object), Sort::Object(place)) => self.code.tags.value(object, place),
            (Argument::Object(_), _) => Value::Nothing,
            (Argument::Number(number), _) => number.clone().into(),
            (Argument::List(items), _) => {
                Value::list(ARRAY, items.iter().rev().map(|item| self.value_of(item, sort)).collect())
            }
            (Argument::Name(name), _) => {
                match ["false", "true"].iter().position(|own| name.eq_ignore_ascii_case(own)) {
                    Some(truth) => Value::Choice(truth as u32),
                    None => {
                        Value::Name(self.code.names.iter().position(|own| own == name).map_or(u32::MAX, |at| at as u32))
                    }
                }
            }
        }
    }

    fn reset(&mut self, address: Address) {
        self.frames.clear();
        self.walks.clear();
        (self.address, self.base, self.units) = (address, 0, 0);
        if self.extra != 0 {
            self.extra = 0.into();
        }
        self.restart_watch();
    }

    /// Makes ready to run the procedure that was asked for.
    #[inline]
    pub(crate) fn start(&mut self, arguments: impl IntoIterator<Item = Value>) {
        let routine = &self.code.routines[0];
        self.reset(routine.entry);
        self.stack[1..].iter_mut().zip(arguments).for_each(|(register, value)| *register = value);
        routine.unset.iter().for_each(|&register| self.stack[register as usize] = Value::Nothing);
    }

    pub(crate) fn start_on(&mut self, arguments: &[Argument]) {
        let values = Vec::from_iter(
            arguments.iter().zip(&self.code.procedure().sorts).map(|(own, sort)| self.value_of(own, *sort)),
        );
        self.allow(arguments.iter().map(Argument::size).fold(0, u64::saturating_add));
        self.start(values);
    }

    pub(crate) fn state(&self) -> State {
        let values = self.code.live[self.address as usize].iter().map(|&register| self.read(register).clone());
        State { address: self.address, values: values.collect() }
    }

    pub(crate) fn restore(&mut self, state: &State) {
        self.reset(state.address);
        let registers = self.code.live[state.address as usize].iter();
        registers.zip(&state.values).for_each(|(&register, value)| self.stack[register as usize] = value.clone());
    }

    /// At a call, the state in which the callee starts.
    pub(crate) fn entry(&self, routine: u32, frame: Register) -> State {
        let routine = &self.code.routines[routine as usize];
        let value = |register: &Register| {
            if routine.unset.contains(register) { Value::Nothing } else { self.read(frame + register).clone() }
        };
        State { address: routine.entry, values: self.code.live[routine.entry as usize].iter().map(value).collect() }
    }

    /// At a return, the result and then the `var` parameters.
    pub(crate) fn outputs(&self, with_shared: bool) -> Box<[Value]> {
        let Instruction::Return { from, routine } = self.instruction() else { unreachable!("the run has returned") };
        let shared = self.code.routines[routine as usize].shared.iter().filter(|_| with_shared);
        [&from].into_iter().chain(shared).map(|&register| self.read(register).clone()).collect()
    }

    /// Passes a draw or a call, as if it had given these outputs.
    pub(crate) fn pass(&mut self, outputs: impl IntoIterator<Item = Value>) {
        let (first, shared) = match self.instruction() {
            Instruction::Call { routine, frame, .. } => (frame, &self.code.routines[routine as usize].shared[..]),
            Instruction::Draw(_, to, ..) => (to, &[][..]),
            _ => unreachable!("the run is at a draw or a call"),
        };
        [&0].into_iter()
            .chain(shared)
            .zip(outputs)
            .for_each(|(register, value)| *self.register(first + register) = value);
        self.address += 1;
    }

    pub(crate) fn resume(&mut self) -> Ran<Event> {
        self.poll()?;
        loop {
            self.sprint();
            if self.fuel <= 0 {
                self.look()?;
            } else if let Some(event) = self.step()? {
                return Ok(event);
            }
        }
    }

    pub(crate) fn take_cost(&mut self) -> Rational {
        let (units, extra) = (std::mem::take(&mut self.units), std::mem::take(&mut self.extra));
        match (self.code.denominator, extra == 0) {
            (1, true) => units.into(),
            (denominator, _) => extra + Rational::from_signeds(units, denominator.into()),
        }
    }

    /// At the return, the cost or the value, if that is a whole number of units.
    #[inline]
    pub(crate) fn whole_quantity(&self, is_value: bool) -> Option<i64> {
        match self.instruction() {
            Instruction::Return { from, .. } if is_value => {
                if let Value::Int(whole) = self.read(from) {
                    Some(*whole)
                } else {
                    None
                }
            }
            _ => i64::try_from(self.units).ok().filter(|_| self.extra == 0),
        }
    }

    pub(crate) fn quantity(&mut self) -> Rational {
        if self.code.is_value() { self.outputs(false)[0].number().unwrap_or_default() } else { self.take_cost() }
    }

    /// The cost of one run, or the value of a `number` function, with its draws made at random.
    pub fn sample(&mut self, arguments: &[Argument], dice: &mut dyn Dice) -> Ran<Rational> {
        self.start_on(arguments);
        self.finish(dice).map_err(|fault| crate::argument::shown_by(fault, self.code, arguments))
    }

    pub(crate) fn finish(&mut self, dice: &mut dyn Dice) -> Ran<Rational> {
        while let Event::Draw(draw) = self.resume()? {
            self.fuel -= 4 + if let Draw::Binomial(trials, _) = &draw { (trials / 64) as i64 } else { 0 };
            self.watch.draws += 1;
            self.pass([draw.sample(dice)]);
        }
        Ok(self.quantity())
    }
}
