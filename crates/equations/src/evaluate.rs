//! Runs an expression one step on shapes, for its value.

use crate::matching::{Answer, all};
use crate::reduce::{Need, Step, indicator, product, sum};
use crate::shape::{Environment, Shape, lookup};
use crate::term::{Closure, Factor, Goal, Label, Term};
use crate::translator::{Translated, Translator};
use luo_parser::Kind;
use luo_program::{Arm, End, ExprId, General, Op, ProcedureId, Slot};
use luo_system::{Id, IntSet};

/// Why an expression cannot go on yet, or at all.
pub(crate) enum Blocked {
    Needs(Need),
    /// A type error, if any input gets this far.
    Fault(String),
    /// Beyond the rules, if any input gets this far.
    Refused(String),
}

impl From<Need> for Blocked {
    fn from(need: Need) -> Self {
        Self::Needs(need)
    }
}

pub(crate) type Run<T> = Result<T, Blocked>;

impl Translator<'_> {
    /// The factor for a goal of an expression. It keeps only the variables that are read, so it links only their holes.
    pub(crate) fn evaluation(&self, goal: Goal, expr: ExprId, environment: &Environment) -> Factor {
        let free = &self.program.code[expr].free;
        Factor::Evaluate(goal, expr, free.iter().map(|&slot| (slot, lookup(environment, slot).clone())).collect())
    }

    pub(crate) fn evaluate(
        &mut self,
        term: &Term,
        goal: Goal,
        expr: ExprId,
        environment: &Environment,
    ) -> Translated<Step> {
        let step = match goal {
            Goal::Cost(power) => self.cost(term, power, expr, environment),
            Goal::CostLaw(multiple) => self.law_of_cost(term, multiple, expr, environment),
            Goal::ValueLaw(multiple) => self.law_of_value(term, multiple, expr, environment),
            Goal::TruthLaw(multiple) => {
                let [fails, passes] = [0, 1].map(|value| vec![self.evaluation(Goal::Is(value), expr, environment)]);
                Ok(Step::Into(vec![(Id::ONE, fails), (self.q(multiple.value()), passes)]))
            }
            Goal::Above(threshold) => Ok(Step::Into(self.above(threshold, expr, environment))),
            Goal::AtMost(threshold) => self.at_most(term, threshold, expr, environment),
            Goal::Value if self.is_extremum(expr) => self.value_of_extremum(expr, environment).map(Step::Into),
            _ => self.value(term, goal, expr, environment),
        };
        Ok(match step {
            Ok(step) => step,
            Err(Blocked::Refused(message)) => {
                Step::Into(vec![(self.fault(Kind::Unsupported, self.program.code[expr].span, message), Vec::new())])
            }
            Err(Blocked::Needs(need)) => Step::Needs(need),
            Err(Blocked::Fault(message)) => {
                Step::Into(vec![(self.fault(Kind::Type, self.program.code[expr].span, message), Vec::new())])
            }
        })
    }

    /// The first arm that matches, with the variables that its body sees.
    pub(crate) fn arm(
        &self,
        term: &Term,
        subjects: &[Slot],
        arms: &[Arm],
        environment: &Environment,
    ) -> Answer<(ExprId, Environment)> {
        for arm in arms {
            let values = subjects.iter().map(|&slot| lookup(environment, slot));
            if let Some(bindings) =
                all(arm.patterns.iter().zip(values).map(|(p, v)| self.matches(term, p, v.place, &v.shape)))?
            {
                return Ok(Some((arm.body, [environment.clone(), bindings.concat()].concat())));
            }
        }
        Ok(None)
    }

    pub(crate) fn call(
        &self,
        goal: Goal,
        callee: ProcedureId,
        arguments: &[ExprId],
        environment: &Environment,
    ) -> Run<Factor> {
        let procedure = &self.program.procedures[callee];
        match all(arguments
            .iter()
            .zip(&procedure.parameters)
            .map(|(&argument, &to)| self.passed(argument, environment, to)))?
        {
            Some(shapes) => Ok(Factor::Call(goal, callee, shapes)),
            None => {
                let types: Vec<String> =
                    procedure.parameters.iter().map(|&of| self.program.types.describe(of)).collect();
                Err(Blocked::Fault(format!(
                    "on some inputs this gives `{}` something other than `{}`",
                    procedure.name,
                    types.join(", ")
                )))
            }
        }
    }

    pub(crate) fn elements(&self, collection: Slot, environment: &Environment) -> Run<(Shape, luo_program::TypeId)> {
        self.list(lookup(environment, collection))?
            .ok_or_else(|| Blocked::Fault("on some inputs this part is not a collection".into()))
    }

    /// The list in a variable, and a body as a function of its elements.
    pub(crate) fn closure(
        &self,
        slot: Slot,
        collection: Slot,
        body: ExprId,
        environment: &Environment,
    ) -> Run<(Shape, Closure)> {
        let (list, element) = self.elements(collection, environment)?;
        Ok((list, self.narrowed(&Closure { body, slot, element, outer: environment.clone() }, body)))
    }

    /// A closure for a part of another's body, with only the variables that this part reads.
    pub(crate) fn narrowed(&self, closure: &Closure, body: ExprId) -> Closure {
        let outer = self.program.code[body].free.iter().filter(|&&free| free != closure.slot);
        Closure { body, outer: outer.map(|&free| (free, lookup(&closure.outer, free).clone())).collect(), ..*closure }
    }

    fn value(&mut self, term: &Term, goal: Goal, expr: ExprId, environment: &Environment) -> Run<Step> {
        let program = self.program;
        let of = |goal: Goal, expr: &ExprId| self.evaluation(goal, *expr, environment);
        let is = |value: bool, expr: &ExprId| of(Goal::Is(value.into()), expr);
        let shape = |slot: &Slot| lookup(environment, *slot).shape.clone();
        // A number function that runs no statement is 0, like an empty sum.
        let nothing = || match goal {
            Goal::Value => Ok(indicator(false)),
            _ => Err(Blocked::Fault("on some inputs this gives the function no value".into())),
        };
        let wanted = goal == Goal::Is(1);
        Ok(match &program.code[expr].op {
            Op::Block(statements) => {
                return statements.last().map_or_else(nothing, |last| Ok(product([of(goal, last)])));
            }
            Op::If(test, yes, no) => sum([vec![is(true, test), of(goal, yes)], vec![is(false, test), of(goal, no)]]),
            Op::Case(subjects, arms) => match self.arm(term, subjects, arms, environment)? {
                Some((body, environment)) => product([self.evaluation(goal, body, &environment)]),
                None => return nothing(),
            },
            Op::Call(callee, arguments) => product([self.call(goal, *callee, arguments, environment)?]),

            Op::Number(value) => self.constant(value.clone()),
            Op::Size(part) => product([Factor::Size(shape(part), 0)]),
            Op::Card(collection) => product([Factor::Card(self.elements(*collection, environment)?.0)]),
            Op::Count { element, collection, test } => {
                let (list, closure) = self.closure(*element, *collection, *test, environment)?;
                product([Factor::Each(list, closure, vec![Goal::Is(1)])])
            }
            Op::Linear(terms) => {
                let values: Vec<Factor> = terms.iter().map(|(_, part)| of(goal, part)).collect();
                Step::Into(
                    terms
                        .iter()
                        .zip(values)
                        .map(|((c, _), value)| (self.system.constant(c.clone()), vec![value]))
                        .collect(),
                )
            }
            Op::Times(a, b) => product([of(goal, a), of(goal, b)]),
            Op::Power(base, exponent) => product(vec![of(goal, base); luo_numbers::index(*exponent)]),

            Op::Flip(chance) => self.chance(term, *chance, wanted, environment)?,
            Op::General(General::Compare(comparison, a, b)) => {
                Step::Into(self.compared(*comparison, [*a, *b], wanted, environment)?)
            }
            Op::General(General::Fold { element, collection, body, .. }) => {
                let (list, closure) = self.closure(*element, *collection, *body, environment)?;
                product([Factor::Each(list, closure, vec![goal])])
            }
            Op::General(_) => unreachable!("the calculus is given no general program"),
            Op::Choice(value) => indicator(goal == Goal::Is(*value)),
            Op::Not(test) => product([is(!wanted, test)]),
            op @ (Op::And(a, b) | Op::Or(a, b)) if wanted == matches!(op, Op::And(..)) => {
                product([is(wanted, a), is(wanted, b)])
            }
            Op::And(a, b) | Op::Or(a, b) => sum([vec![is(wanted, a)], vec![is(!wanted, a), is(wanted, b)]]),
            Op::Equal(a, b, values) => {
                let rights = if let Op::Choice(only) = program.code[*b].op { only..only + 1 } else { 0..*values };
                let pairs = rights
                    .flat_map(|right| (0..*values).map(move |left| (left, right)))
                    .filter(|(l, r)| (l == r) == wanted);
                sum(pairs.map(|(left, right)| vec![of(Goal::Is(left), a), of(Goal::Is(right), b)]))
            }
            Op::Within(measure, set) => {
                product(self.within(*measure, if wanted { set.clone() } else { set.complement() }, environment)?)
            }
            Op::Same(a, b) => {
                let same = Factor::Same([a, b].map(|slot| lookup(environment, *slot).place), [shape(a), shape(b)]);
                self.holds_or_not(same, wanted)
            }
            Op::Precedes(end, a, b) => self.precedes(*end, [shape(a), shape(b)], wanted)?,
            Op::Name(_)
            | Op::Variable(_)
            | Op::Atom(_)
            | Op::Tuple(_)
            | Op::Repeat(..)
            | Op::For { .. }
            | Op::Charge(_) => return nothing(),
        })
    }

    /// The condition that a size, a cardinality or a count is in a set.
    pub(crate) fn within(&self, measure: ExprId, set: IntSet, environment: &Environment) -> Run<Option<Factor>> {
        Ok(match &self.program.code[measure].op {
            Op::Size(part) => Some(Factor::SizeIn(vec![lookup(environment, *part).shape.clone()], set)),
            Op::Card(collection) => Some(Factor::CardIn(self.elements(*collection, environment)?.0, set)),
            Op::Count { element, collection, test } => {
                let (list, closure) = self.closure(*element, *collection, *test, environment)?;
                Some(Factor::CountIn(list, closure, set))
            }
            _ => None,
        })
    }

    pub(crate) fn holds_or_not(&mut self, condition: Factor, wanted: bool) -> Step {
        if wanted {
            product([condition])
        } else {
            Step::Into(vec![(Id::ONE, Vec::new()), (self.system.constant(-1), vec![condition])])
        }
    }

    fn precedes(&mut self, end: End, [a, b]: [Shape; 2], wanted: bool) -> Run<Step> {
        if a.known_size() + b.known_size() > 0 {
            return Err(Blocked::Fault(
                "this compares an atom that a call wrote by name, and that has no label".into(),
            ));
        }
        let before = |sides: [Vec<Shape>; 2]| Factor::Before(end, sides.map(|among| Label { among, rank: 0 }));
        let (own, others) = (a.holes(), b.holes());
        if own.iter().any(|hole| others.contains(hole)) {
            // One part is inside the other. A label that both have cannot put the first ahead.
            let rest: Vec<Shape> = own.into_iter().filter(|hole| !others.contains(hole)).map(Shape::Hole).collect();
            return Ok(if rest.is_empty() {
                sum((!wanted).then(Vec::new))
            } else {
                self.holds_or_not(before([rest, vec![b]]), wanted)
            });
        }
        Ok(match wanted {
            true => product([before([vec![a], vec![b]])]),
            false => sum([
                vec![before([vec![b.clone()], vec![a.clone()]])],
                vec![Factor::SizeIn(vec![a, b], IntSet::single(0))],
            ]),
        })
    }
}
