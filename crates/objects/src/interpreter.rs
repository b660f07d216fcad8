//! Runs a procedure on objects, statement by statement.

use crate::Datum;
use crate::law::Cost;
use crate::matching::{Frame, bind, first_match, variable};
use crate::object::{Object, extreme_label, precedes};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::{ExprId, Op, Price, Procedure, ProcedureId, Program, Returns, Slot, Type, TypeId};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

type Ran<T> = Result<T, Diagnostic>;

/// Calls nested deeper than this many times the size of the input are taken never to end.
const CALLS_PER_ATOM: u64 = 200;

/// The deepest nesting that is given memory: this, or so many calls for each atom of a large input.
const MAX_DEPTH: u64 = 400_000;
const MAX_DEPTH_PER_ATOM: u64 = 4;

#[derive(Clone, Debug)]
pub struct Outcome<C> {
    pub cost: C,
    pub value: Datum,
}

/// `forone` tries every element, and `Cost::one_of` combines their costs.
pub fn run<C: Cost>(
    program: &Program,
    procedure: ProcedureId,
    arguments: &[Object],
    budget: &Budget,
) -> Ran<Outcome<C>> {
    start(program, procedure, arguments, None, budget)
}

/// `forone` takes only the element whose position `choose` gives, from the number of elements.
pub fn run_choosing<C: Cost>(
    program: &Program,
    procedure: ProcedureId,
    arguments: &[Object],
    choose: &mut dyn FnMut(usize) -> usize,
    budget: &Budget,
) -> Ran<Outcome<C>> {
    start(program, procedure, arguments, Some(choose), budget)
}

fn start<'a, C: Cost>(
    program: &'a Program,
    procedure: ProcedureId,
    arguments: &[Object],
    choose: Option<&'a mut dyn FnMut(usize) -> usize>,
    budget: &'a Budget,
) -> Ran<Outcome<C>> {
    let size: u64 = arguments.iter().map(|argument| argument.size).sum();
    let endless = (size + 1) * (CALLS_PER_ATOM + program.procedures.len() as u64);
    let depth = endless.min(MAX_DEPTH.max(MAX_DEPTH_PER_ATOM * size));
    let mut cost = C::of(&Price::default());
    let mut interpreter = Interpreter { program, budget, depth, is_capped: depth < endless, choose, choices: 0 };
    let frame = program.procedures[procedure].parameters.iter().copied().zip(arguments.to_vec()).map(Some).collect();
    let value = interpreter.call(procedure, frame, &mut cost)?;
    Ok(Outcome { cost, value })
}

struct Interpreter<'a> {
    program: &'a Program,
    budget: &'a Budget,
    /// How many more calls may be nested.
    depth: u64,
    /// Whether the depth allowed is too little to show that a run never ends.
    is_capped: bool,
    choose: Option<&'a mut dyn FnMut(usize) -> usize>,
    /// How often `choose` has been asked.
    choices: u64,
}

fn pay<C: Cost>(total: &mut C, more: C) {
    *total = std::mem::replace(total, C::of(&Price::default())).and(more);
}

#[inline(never)]
fn pay_price<C: Cost>(total: &mut C, price: &Price) {
    if !price.is_zero() {
        pay(total, C::of(price));
    }
}

impl Interpreter<'_> {
    #[inline(never)]
    fn descend(&mut self, procedure: &Procedure) -> Ran<()> {
        let (kind, fault) = match self.is_capped {
            true => (Kind::Limit, "nests its calls too deeply"),
            false => (Kind::NonTerminating, "keeps calling itself"),
        };
        let too_deep =
            || Diagnostic::new(kind, format!("`{}` {fault} on this input", procedure.name)).at(procedure.span);
        self.depth = self.depth.checked_sub(1).ok_or_else(too_deep)?;
        Ok(self.budget.check()?)
    }

    #[inline(never)]
    fn call<C: Cost>(&mut self, id: ProcedureId, mut frame: Frame, cost: &mut C) -> Ran<Datum> {
        let procedure = &self.program.procedures[id];
        self.descend(procedure)?;
        pay_price(cost, &procedure.price);
        let value = stacker::maybe_grow(1 << 20, 16 << 20, || self.evaluate(procedure.body, &mut frame, cost))?;
        self.depth += 1;
        Ok(match (value, &procedure.returns) {
            (Datum::Nothing, Returns::Number) => Datum::Number(0.into()),
            (Datum::Choice(value), Returns::Nothing) => Datum::Name((value == 1).to_string()),
            (value, _) => value,
        })
    }

    fn fault<T>(&self, at: ExprId, message: &str) -> Ran<T> {
        Err(Diagnostic::new(Kind::Type, format!("on this input {message}")).at(self.program.code[at].span))
    }

    fn choice<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<usize> {
        match self.evaluate(id, frame, cost)? {
            Datum::Choice(value) => Ok(value),
            _ => self.fault(id, "this has no value"),
        }
    }

    fn number<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<Rational> {
        Ok(if let Datum::Number(value) = self.evaluate(id, frame, cost)? { value } else { 0.into() })
    }

    /// The elements in a variable, and their type.
    fn elements(&self, at: ExprId, frame: &Frame, slot: Slot) -> Ran<(TypeId, Object)> {
        let (place, object) = variable(frame, slot);
        match object.core(&self.program.types, place) {
            Type::Collection(_, element, _) => Ok((*element, object)),
            _ => self.fault(at, "this part is not a collection"),
        }
    }

    /// Only this and the operation in hand are on the stack during a call, so each has its own small frame.
    fn evaluate<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<Datum> {
        let expr = &self.program.code[id];
        pay_price(cost, &expr.price);
        match &expr.op {
            Op::Call(callee, arguments) => {
                let arguments = self.arguments(*callee, arguments, frame, cost)?;
                self.call(*callee, arguments, cost)
            }
            Op::Tuple(parts) => self.tuple(parts, frame, cost),
            Op::Block(statements) => {
                let Some((&last, others)) = statements.split_last() else { return Ok(Datum::Nothing) };
                for &statement in others {
                    self.evaluate(statement, frame, cost)?;
                }
                self.evaluate(last, frame, cost)
            }
            Op::If(test, yes, no) => {
                let branch = if self.choice(*test, frame, cost)? == 1 { yes } else { no };
                self.evaluate(*branch, frame, cost)
            }
            Op::Case(subjects, arms) => match first_match(&self.program.types, subjects, arms, frame) {
                Some(body) => self.evaluate(body, frame, cost),
                None => Ok(Datum::Nothing),
            },
            Op::Repeat(..) | Op::For { .. } => self.repeat(id, frame, cost).map(|()| Datum::Nothing),
            _ => self.compute(id, frame, cost),
        }
    }

    #[inline(never)]
    fn arguments<C: Cost>(
        &mut self,
        callee: ProcedureId,
        arguments: &[ExprId],
        frame: &mut Frame,
        cost: &mut C,
    ) -> Ran<Frame> {
        let mut objects = Vec::with_capacity(arguments.len());
        for (&argument, &to) in arguments.iter().zip(&self.program.procedures[callee].parameters) {
            match self.evaluate(argument, frame, cost)?.as_object(&self.program.types, to) {
                Some(object) => objects.push(Some((to, object))),
                None => return self.fault(argument, "this argument has the wrong type"),
            }
        }
        Ok(objects)
    }

    #[inline(never)]
    fn tuple<C: Cost>(&mut self, parts: &[ExprId], frame: &mut Frame, cost: &mut C) -> Ran<Datum> {
        let mut values = Vec::with_capacity(parts.len());
        for &part in parts {
            values.push(self.evaluate(part, frame, cost)?);
        }
        Ok(Datum::Built(values.into()))
    }

    #[inline(never)]
    fn repeat<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<()> {
        match &self.program.code[id].op {
            Op::Repeat(times, body) => {
                let mut once = C::of(&Price::default());
                let choices = self.choices;
                self.evaluate(*body, frame, &mut once)?;
                // Each round makes its own random choices.
                if self.choices > choices && *times > 0 {
                    (1..*times).try_for_each(|_| self.evaluate(*body, frame, &mut once).map(drop))?;
                    pay(cost, once);
                    return Ok(());
                }
                for bit in 0..64 - times.leading_zeros() {
                    if times >> bit & 1 == 1 {
                        pay(cost, once.clone());
                    }
                    once = once.clone().and(once);
                }
            }
            Op::For { every, element, collection, body } => {
                let ((place, collection), mut costs) = (self.elements(id, frame, *collection)?, Vec::new());
                let mut visited = &*collection.parts;
                if let Some(choose) = self.choose.as_mut().filter(|_| !*every && visited.len() > 1) {
                    visited = std::slice::from_ref(&visited[choose(visited.len())]);
                    self.choices += 1;
                }
                for object in visited {
                    self.budget.check()?;
                    bind(frame, *element, place, object);
                    let mut own = C::of(&Price::default());
                    self.evaluate(*body, frame, &mut own)?;
                    costs.push(own);
                }
                if *every || costs.is_empty() {
                    costs.into_iter().for_each(|own| pay(cost, own))
                } else {
                    pay(cost, C::one_of(costs))
                }
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(never)]
    fn compute<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<Datum> {
        let (types, truth) = (&self.program.types, |holds: bool| Datum::Choice(holds.into()));
        Ok(match &self.program.code[id].op {
            Op::Name(name) => Datum::Name(name.clone()),
            Op::Variable(slot) => {
                let (place, object) = variable(frame, *slot);
                Datum::Part(place, object)
            }
            Op::Atom(of) => {
                let size = if let Type::Atom { size, .. } = types[types.variants(*of)[0].core] { size } else { 0 };
                Datum::Part(*of, Object::atom(0, size, Vec::new()))
            }

            Op::Number(value) => Datum::Number(value.clone()),
            Op::Size(slot) => Datum::Number(variable(frame, *slot).1.size.into()),
            Op::Card(slot) => Datum::Number(self.elements(id, frame, *slot)?.1.parts.len().into()),
            Op::Count { element, collection, test } => {
                let ((place, collection), mut count) = (self.elements(id, frame, *collection)?, 0);
                for object in collection.parts.iter() {
                    self.budget.check()?;
                    bind(frame, *element, place, object);
                    count += self.choice(*test, frame, cost)?;
                }
                Datum::Number(count.into())
            }
            Op::Linear(terms) => {
                Datum::Number(terms.iter().map(|(c, term)| Ok(c * self.number(*term, frame, cost)?)).sum::<Ran<_>>()?)
            }
            Op::Times(a, b) => Datum::Number(self.number(*a, frame, cost)? * self.number(*b, frame, cost)?),
            Op::Power(base, exponent) => Datum::Number(self.number(*base, frame, cost)?.pow(*exponent)),

            Op::Choice(value) => Datum::Choice(*value),
            Op::Not(test) => truth(self.choice(*test, frame, cost)? == 0),
            Op::And(a, b) => Datum::Choice(self.choice(*a, frame, cost)? & self.choice(*b, frame, cost)?),
            Op::Or(a, b) => Datum::Choice(self.choice(*a, frame, cost)? | self.choice(*b, frame, cost)?),
            Op::Equal(a, b, _) => truth(self.choice(*a, frame, cost)? == self.choice(*b, frame, cost)?),
            Op::Within(measure, set) => {
                truth(u64::try_from(&self.number(*measure, frame, cost)?).is_ok_and(|n| set.contains(n)))
            }
            Op::Same(a, b) => {
                let ((place, a), (other, b)) = (variable(frame, *a), variable(frame, *b));
                truth(Datum::Part(other, b).as_object(types, place) == Some(a))
            }
            Op::Precedes(end, a, b) => {
                let [a, b] = [a, b].map(|slot| extreme_label([&variable(frame, *slot).1], *end, 0));
                truth(precedes(a, b))
            }

            Op::Charge(amount) => {
                let constant = self.number(*amount, frame, cost)?;
                pay(cost, C::of(&Price { constant, ..Price::default() }));
                Datum::Nothing
            }
            _ => Datum::Nothing,
        })
    }
}
