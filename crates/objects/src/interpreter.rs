//! Runs a procedure on objects, statement by statement.

use crate::law::Cost;
use crate::object::{Object, extreme_label, precedes};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Collection, ExprId, Op, Pattern, Price, ProcedureId, Program, Returns, Slot, Type, TypeId};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

type Ran<T> = Result<T, Diagnostic>;

/// Calls nested deeper than this many times the size of the input are taken never to end.
const CALLS_PER_ATOM: u64 = 200;
const MAX_DEPTH: u64 = 400_000;

#[derive(Clone, Debug)]
pub enum Value {
    Nothing,
    /// A truth value or a value of an `enum`, by its position.
    Choice(usize),
    Number(Rational),
    Part(TypeId, Object),
    Name(String),
    Built(Vec<Value>),
}

#[derive(Clone, Debug)]
pub struct Outcome<C> {
    pub cost: C,
    pub value: Value,
}

/// The variables of one call, each with the type of its place.
type Frame = Vec<Option<(TypeId, Object)>>;

pub fn run<C: Cost>(
    program: &Program,
    procedure: ProcedureId,
    arguments: &[Object],
    budget: &Budget,
) -> Ran<Outcome<C>> {
    let size: u64 = arguments.iter().map(|argument| argument.size).sum();
    let depth = ((size + 1) * (CALLS_PER_ATOM + program.procedures.len() as u64)).min(MAX_DEPTH);
    let mut cost = C::of(&Price::default());
    let value = Interpreter { program, budget, depth }.call(procedure, arguments.to_vec(), &mut cost)?;
    Ok(Outcome { cost, value })
}

struct Interpreter<'a> {
    program: &'a Program,
    budget: &'a Budget,
    /// How many more calls may be nested.
    depth: u64,
}

fn pay<C: Cost>(total: &mut C, more: C) {
    *total = std::mem::replace(total, C::of(&Price::default())).and(more);
}

fn bind(frame: &mut Frame, slot: Slot, place: TypeId, object: &Object) {
    frame.resize(frame.len().max(slot + 1), None);
    frame[slot] = Some((place, object.clone()));
}

fn variable(frame: &Frame, slot: Slot) -> (TypeId, Object) {
    frame[slot].clone().expect("the checker lets only bound variables be read")
}

impl Interpreter<'_> {
    fn call<C: Cost>(&mut self, id: ProcedureId, arguments: Vec<Object>, cost: &mut C) -> Ran<Value> {
        let procedure = &self.program.procedures[id];
        crate::check(self.budget)?;
        if self.depth == 0 {
            return Err(Diagnostic::new(
                Kind::NonTerminating,
                format!("`{}` keeps calling itself on this input", procedure.name),
            )
            .at(procedure.span));
        }
        self.depth -= 1;
        let mut frame: Frame = procedure.parameters.iter().copied().zip(arguments).map(Some).collect();
        pay(cost, C::of(&procedure.price));
        let value = stacker::maybe_grow(1 << 20, 16 << 20, || self.evaluate(procedure.body, &mut frame, cost))?;
        self.depth += 1;
        Ok(match (value, &procedure.returns) {
            (Value::Nothing, Returns::Number) => Value::Number(0.into()),
            (Value::Choice(value), Returns::Nothing) => Value::Name((value == 1).to_string()),
            (value, _) => value,
        })
    }

    fn fault<T>(&self, at: ExprId, message: &str) -> Ran<T> {
        Err(Diagnostic::new(Kind::Type, format!("on this input {message}")).at(self.program.code[at].span))
    }

    fn choice<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<usize> {
        match self.evaluate(id, frame, cost)? {
            Value::Choice(value) => Ok(value),
            _ => self.fault(id, "this has no value"),
        }
    }

    fn number<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<Rational> {
        Ok(if let Value::Number(value) = self.evaluate(id, frame, cost)? { value } else { 0.into() })
    }

    /// The elements in a variable, and their type.
    fn elements(&self, at: ExprId, frame: &Frame, slot: Slot) -> Ran<(TypeId, Object)> {
        let (place, object) = variable(frame, slot);
        match object.core(&self.program.types, place) {
            Type::Collection(_, element, _) => Ok((*element, object)),
            _ => self.fault(at, "this part is not a collection"),
        }
    }

    fn evaluate<C: Cost>(&mut self, id: ExprId, frame: &mut Frame, cost: &mut C) -> Ran<Value> {
        let (expr, types) = (&self.program.code[id], &self.program.types);
        if !expr.price.is_zero() {
            pay(cost, C::of(&expr.price));
        }
        let truth = |holds: bool| Value::Choice(holds.into());
        Ok(match &expr.op {
            Op::Name(name) => Value::Name(name.clone()),
            Op::Variable(slot) => {
                let (place, object) = variable(frame, *slot);
                Value::Part(place, object)
            }
            Op::Atom(of) => {
                let size = if let Type::Atom { size, .. } = types[types.variants(*of)[0].core] { size } else { 0 };
                Value::Part(*of, Object::atom(0, size, Vec::new()))
            }
            Op::Tuple(parts) => {
                Value::Built(parts.iter().map(|&part| self.evaluate(part, frame, cost)).collect::<Ran<_>>()?)
            }
            Op::Call(callee, arguments) => {
                let mut objects = Vec::new();
                for (&argument, &to) in arguments.iter().zip(&self.program.procedures[*callee].parameters) {
                    let value = self.evaluate(argument, frame, cost)?;
                    objects.push(
                        self.as_object(&value, to)
                            .map_or_else(|| self.fault(argument, "this argument has the wrong type"), Ok)?,
                    );
                }
                self.call(*callee, objects, cost)?
            }

            Op::Number(value) => Value::Number(value.clone()),
            Op::Size(slot) => Value::Number(variable(frame, *slot).1.size.into()),
            Op::Card(slot) => Value::Number(self.elements(id, frame, *slot)?.1.parts.len().into()),
            Op::Count { element, collection, test } => {
                let ((place, collection), mut count) = (self.elements(id, frame, *collection)?, 0);
                for object in collection.parts.iter() {
                    bind(frame, *element, place, object);
                    count += self.choice(*test, frame, cost)?;
                }
                Value::Number(count.into())
            }
            Op::Linear(terms) => {
                Value::Number(terms.iter().map(|(c, term)| Ok(c * self.number(*term, frame, cost)?)).sum::<Ran<_>>()?)
            }
            Op::Times(a, b) => Value::Number(self.number(*a, frame, cost)? * self.number(*b, frame, cost)?),
            Op::Power(base, exponent) => Value::Number(self.number(*base, frame, cost)?.pow(*exponent)),

            Op::Choice(value) => Value::Choice(*value),
            Op::Not(test) => truth(self.choice(*test, frame, cost)? == 0),
            Op::And(a, b) => Value::Choice(self.choice(*a, frame, cost)? & self.choice(*b, frame, cost)?),
            Op::Or(a, b) => Value::Choice(self.choice(*a, frame, cost)? | self.choice(*b, frame, cost)?),
            Op::Equal(a, b, _) => truth(self.choice(*a, frame, cost)? == self.choice(*b, frame, cost)?),
            Op::Within(measure, set) => {
                truth(u64::try_from(&self.number(*measure, frame, cost)?).is_ok_and(|n| set.contains(n)))
            }
            Op::Same(a, b) => {
                let ((place, a), (other, b)) = (variable(frame, *a), variable(frame, *b));
                truth(self.as_object(&Value::Part(other, b), place) == Some(a))
            }
            Op::Precedes(end, a, b) => {
                let [a, b] = [a, b].map(|slot| extreme_label([&variable(frame, *slot).1], *end, 0));
                truth(precedes(a, b))
            }

            Op::Block(statements) => {
                statements.iter().try_fold(Value::Nothing, |_, &statement| self.evaluate(statement, frame, cost))?
            }
            Op::Repeat(times, body) => {
                let mut once = C::of(&Price::default());
                self.evaluate(*body, frame, &mut once)?;
                for bit in 0..64 - times.leading_zeros() {
                    if times >> bit & 1 == 1 {
                        pay(cost, once.clone());
                    }
                    once = once.clone().and(once);
                }
                Value::Nothing
            }
            Op::If(test, yes, no) => {
                let branch = if self.choice(*test, frame, cost)? == 1 { yes } else { no };
                self.evaluate(*branch, frame, cost)?
            }
            Op::Case(subjects, arms) => {
                let subjects: Vec<_> = subjects.iter().map(|&slot| variable(frame, slot)).collect();
                let mut matches = |patterns: &[Pattern]| {
                    patterns.iter().zip(&subjects).all(|(p, (place, object))| self.matches(p, *place, object, frame))
                };
                match arms.iter().find(|arm| matches(&arm.patterns)) {
                    Some(arm) => self.evaluate(arm.body, frame, cost)?,
                    None => Value::Nothing,
                }
            }
            Op::For { every, element, collection, body } => {
                let ((place, collection), mut costs) = (self.elements(id, frame, *collection)?, Vec::new());
                for object in collection.parts.iter() {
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
                Value::Nothing
            }
            Op::Charge(amount) => {
                let constant = self.number(*amount, frame, cost)?;
                pay(cost, C::of(&Price { constant, ..Price::default() }));
                Value::Nothing
            }
        })
    }

    fn matches(&self, pattern: &Pattern, place: TypeId, object: &Object, frame: &mut Frame) -> bool {
        let types = &self.program.types;
        let variant = &types.variants(place)[object.variant];
        let parts_match = |patterns: &[Pattern], frame: &mut Frame| {
            patterns
                .iter()
                .zip(object.placed_parts(types, place))
                .all(|(pattern, (part, place))| self.matches(pattern, place, part, frame))
        };
        match (pattern, &types[variant.core]) {
            (Pattern::Any, _) => true,
            (Pattern::Bind(slot), _) => {
                bind(frame, *slot, place, object);
                true
            }
            (Pattern::Named(name), _) => variant.names.contains(name),
            (Pattern::Empty { or_atom }, Type::Atom { size, .. }) => *or_atom && *size == 0,
            (Pattern::Empty { .. }, _) => object.parts.is_empty(),
            (Pattern::Variant(wanted, patterns), _) => *wanted == object.variant && parts_match(patterns, frame),
            (Pattern::Tuple(patterns), Type::Product(parts, _)) => {
                parts.len() == patterns.len() && parts_match(patterns, frame)
            }
            (Pattern::Tuple(patterns), Type::Collection(Collection::Sequence, ..)) => {
                patterns.split_last().is_some_and(|(tail, heads)| {
                    heads.len() <= object.parts.len()
                        && parts_match(heads, frame)
                        && self.matches(
                            tail,
                            variant.core,
                            &Object::compound(0, object.parts[heads.len()..].to_vec()),
                            frame,
                        )
                })
            }
            (Pattern::Tuple(_), _) => false,
        }
    }

    /// A value as an object of a type: for a product, the first alternative that fits.
    fn as_object(&self, value: &Value, to: TypeId) -> Option<Object> {
        let types = &self.program.types;
        let parts = match value {
            Value::Part(from, object) => {
                return Some(Object { variant: types.cast(*from, object.variant, to)?, ..object.clone() });
            }
            Value::Built(parts) => parts,
            _ => return None,
        };
        types.variants(to).iter().enumerate().find_map(|(index, variant)| {
            let objects = match (&types[variant.core], parts.split_last()) {
                (Type::Empty | Type::Collection(..), None) => Vec::new(),
                (Type::Product(places, _), _) if places.len() == parts.len() => {
                    parts.iter().zip(places).map(|(part, &place)| self.as_object(part, place)).collect::<Option<_>>()?
                }
                (Type::Collection(Collection::Sequence, element, _), Some((tail, heads))) => {
                    let heads: Vec<Object> =
                        heads.iter().map(|head| self.as_object(head, *element)).collect::<Option<_>>()?;
                    [heads.as_slice(), &self.as_object(tail, variant.core)?.parts].concat()
                }
                _ => return None,
            };
            Some(Object::compound(index, objects))
        })
    }
}

impl Value {
    /// `None` for the result of a procedure that has none to show.
    pub fn text(&self, program: &Program, returns: &Returns) -> Option<String> {
        Some(match (self, returns) {
            (Self::Nothing, _) => return None,
            (Self::Choice(value), Returns::OneOf(names)) => names[*value].clone(),
            (Self::Choice(value), _) => value.to_string(),
            (Self::Number(value), _) => value.to_string(),
            (Self::Name(name), _) => name.clone(),
            (Self::Part(place, object), _) => crate::write(&program.types, *place, object),
            (Self::Built(parts), _) => {
                let mut texts: Vec<String> =
                    parts.iter().map(|part| part.text(program, &Returns::Nothing).unwrap_or("nil".into())).collect();
                let head = if matches!(parts.first(), Some(Self::Name(_))) { texts.remove(0) } else { String::new() };
                format!("{head}({})", texts.join(", "))
            }
        })
    }
}
