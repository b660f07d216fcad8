//! Runs an expression one step on shapes, for q raised to a multiple of its cost or of its value.
//!
//! Costs that add become factors that multiply. Each level of a recursion may raise the multiple, so the system is
//! infinite in general, and is cut off at the size that is asked for.

use crate::evaluate::{Blocked, Run};
use crate::reduce::{Step, product, sum};
use crate::shape::{Environment, lookup};
use crate::term::{Factor, Goal, Multiple, Term};
use crate::translator::Translator;
use luo_program::{ExprId, Function, General, Op, Slot};
use luo_system::{Id, IntSet, Node};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

/// The most copies of a random statement that are told apart.
const MAX_RANDOM_REPEATS: u64 = 32;

impl Translator<'_> {
    /// q^exponent.
    pub(crate) fn q(&mut self, exponent: Rational) -> Id {
        if exponent == 0 {
            Id::ONE
        } else {
            self.system.add(Node::Dilate { of: Id::ONE, constant: exponent, slope: 0.into() })
        }
    }

    fn multiple(value: Rational) -> Run<Multiple> {
        Multiple::new(&value)
            .ok_or_else(|| Blocked::Refused("this multiplies a cost by a number with too many digits".into()))
    }

    pub(crate) fn law_of_cost(
        &mut self,
        term: &Term,
        multiple: Multiple,
        id: ExprId,
        environment: &Environment,
    ) -> Run<Step> {
        let (expr, goal) = (&self.program.code[id], Goal::CostLaw(multiple));
        let of = |part: &ExprId| (!self.is_free(*part)).then(|| self.evaluation(goal, *part, environment));
        let all =
            |parts: &[ExprId], more: Vec<Factor>| parts.iter().filter_map(of).chain(more).collect::<Vec<Factor>>();
        let alternatives = match &expr.op {
            Op::If(test, yes, no) => [(1, yes), (0, no)]
                .map(|(value, branch)| {
                    all(&[*test, *branch], vec![self.evaluation(Goal::Is(value), *test, environment)])
                })
                .into(),
            Op::Case(subjects, arms) => vec![
                self.arm(term, subjects, arms, environment)?
                    .map(|(body, environment)| self.evaluation(goal, body, &environment))
                    .into_iter()
                    .collect(),
            ],
            Op::Call(callee, arguments) => {
                vec![all(arguments, vec![self.call(goal, *callee, arguments, environment)?])]
            }
            Op::Charge(amount) => {
                vec![all(&[*amount], vec![self.evaluation(Goal::ValueLaw(multiple), *amount, environment)])]
            }
            Op::Repeat(times, body) if !self.may_choose(*body) => {
                vec![vec![self.evaluation(
                    Goal::CostLaw(Self::multiple(multiple.value() * Rational::from(*times))?),
                    *body,
                    environment,
                )]]
            }
            Op::Repeat(times @ ..=MAX_RANDOM_REPEATS, body) => {
                vec![all(&vec![*body; luo_numbers::index(*times)], Vec::new())]
            }
            Op::Repeat(..) => {
                return Err(Blocked::Refused(format!(
                    "a law can follow at most {MAX_RANDOM_REPEATS} repeats of a random choice"
                )));
            }
            Op::For { body, .. } | Op::Count { test: body, .. } | Op::General(General::Fold { body, .. })
                if self.is_free(*body) =>
            {
                vec![Vec::new()]
            }
            Op::For { every: true, element, collection, body }
            | Op::Count { element, collection, test: body }
            | Op::General(General::Fold { element, collection, body, .. }) => {
                let (list, closure) = self.closure(*element, *collection, *body, environment)?;
                vec![vec![Factor::All(list, closure, goal)]]
            }
            Op::For { element, collection, body, .. } => {
                let (list, closure) = self.closure(*element, *collection, *body, environment)?;
                let chosen = vec![
                    Factor::CardIn(list.clone(), IntSet::at_least(1)),
                    Factor::Share(list.clone(), 0),
                    Factor::Each(list.clone(), closure, vec![goal]),
                ];
                vec![vec![Factor::CardIn(list, IntSet::single(0))], chosen]
            }
            other => vec![all(&other.children(), Vec::new())],
        };
        let price = self.q(multiple.value() * &expr.price.constant);
        Ok(Step::Into(alternatives.into_iter().map(|factors| (price, factors)).collect()))
    }

    /// The value of a number that is made of constants and of the given sizes and counts.
    pub(crate) fn number(&self, id: ExprId, known: &[(ExprId, u64)]) -> Option<Rational> {
        let value = |id: &ExprId| self.number(*id, known);
        match &self.program.code[id].op {
            Op::Number(number) => Some(number.clone()),
            Op::Linear(terms) => terms.iter().map(|(c, term)| Some(c * value(term)?)).sum(),
            Op::Times(a, b) => Some(value(a)? * value(b)?),
            Op::Power(base, exponent) => Some(value(base)?.pow(*exponent)),
            _ => known.iter().find(|(leaf, _)| self.is_same_measure(*leaf, id)).map(|(_, n)| (*n).into()),
        }
    }

    fn is_same_measure(&self, a: ExprId, b: ExprId) -> bool {
        a == b
            || matches!((&self.program.code[a].op, &self.program.code[b].op), (Op::Size(x), Op::Size(y)) | (Op::Card(x), Op::Card(y)) if x == y)
    }

    fn measures(&self, id: ExprId, found: &mut Vec<ExprId>) -> Run<()> {
        match &self.program.code[id].op {
            Op::Size(_) | Op::Card(_) | Op::Count { .. } => {
                found.extend(found.iter().all(|&other| !self.is_same_measure(other, id)).then_some(id))
            }
            op @ (Op::Number(_) | Op::Linear(_) | Op::Times(..) | Op::Power(..)) => {
                op.children().into_iter().try_for_each(|child| self.measures(child, found))?
            }
            _ => {
                return Err(Blocked::Refused(
                    "the law of a product of functions' values has no equations; its moments have".into(),
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn law_of_value(
        &mut self,
        term: &Term,
        multiple: Multiple,
        id: ExprId,
        environment: &Environment,
    ) -> Run<Step> {
        let scaled = |c: &Rational, part: ExprId| {
            Ok(self.evaluation(Goal::ValueLaw(Self::multiple(multiple.value() * c)?), part, environment))
        };
        let (one, shape) = (Rational::from(1), |slot: &Slot| lookup(environment, *slot).shape.clone());
        let program = self.program;
        Ok(match &program.code[id].op {
            _ if self.is_extremum(id) => Step::Into(self.by_value(id, environment, &mut |this, value| {
                Ok(vec![(this.q(multiple.value() * Rational::from(value)), Vec::new())])
            })?),
            Op::Card(collection) => product([Factor::CardLaw(self.elements(*collection, environment)?.0, multiple)]),
            op @ (Op::Count { element, collection, test: body }
            | Op::General(General::Fold { function: Function::Add, element, collection, body })) => {
                let (list, closure) = self.closure(*element, *collection, *body, environment)?;
                let goal = if let Op::Count { .. } = op { Goal::TruthLaw(multiple) } else { Goal::ValueLaw(multiple) };
                product([Factor::All(list, closure, goal)])
            }
            Op::Block(statements) => product(statements.last().map(|&last| scaled(&one, last)).transpose()?),
            Op::If(test, yes, no) => {
                let branch = |value: usize, body: ExprId| {
                    Ok::<_, Blocked>(vec![self.evaluation(Goal::Is(value), *test, environment), scaled(&one, body)?])
                };
                sum([branch(1, *yes)?, branch(0, *no)?])
            }
            Op::Case(subjects, arms) => product(
                self.arm(term, subjects, arms, environment)?
                    .map(|(body, environment)| self.evaluation(Goal::ValueLaw(multiple), body, &environment)),
            ),
            Op::Call(callee, arguments) => {
                product([self.call(Goal::ValueLaw(multiple), *callee, arguments, environment)?])
            }
            Op::Size(part) => product([Factor::SizeLaw(shape(part), multiple)]),
            Op::Linear(terms) => product(terms.iter().map(|(c, part)| scaled(c, *part)).collect::<Run<Vec<_>>>()?),
            Op::Times(a, b) if self.number(*a, &[]).is_some() => {
                product([scaled(&self.number(*a, &[]).unwrap_or_default(), *b)?])
            }
            Op::Times(a, b) if self.number(*b, &[]).is_some() => {
                product([scaled(&self.number(*b, &[]).unwrap_or_default(), *a)?])
            }
            _ => return self.by_cases(multiple, id, environment),
        })
    }

    /// Any other polynomial in sizes and counts, case by case on their values.
    fn by_cases(&mut self, multiple: Multiple, id: ExprId, environment: &Environment) -> Run<Step> {
        let (mut measures, horizon) = (Vec::new(), self.horizon().unwrap_or(0));
        self.measures(id, &mut measures)?;
        let mut cases = vec![(Vec::<(ExprId, u64)>::new(), Vec::<Factor>::new())];
        for measure in measures {
            let mut more = Vec::new();
            // Only elements of size 0 can outnumber the size.
            let most = horizon
                + if matches!(self.program.code[measure].op, Op::Size(_)) { 0 } else { self.most_empty_elements() };
            for n in 0..=most {
                let condition = self.within(measure, IntSet::single(n), environment)?;
                more.extend(cases.iter().map(|(known, factors)| {
                    (
                        [known.as_slice(), &[(measure, n)]].concat(),
                        factors.iter().cloned().chain(condition.clone()).collect(),
                    )
                }));
                if more.len() > self.request.max_states {
                    return Err(Blocked::Refused(
                        "this charge depends on too many sizes for its law to be followed".into(),
                    ));
                }
            }
            cases = more;
        }
        let weighted = |(known, factors): (Vec<(ExprId, u64)>, Vec<Factor>)| {
            (self.q(multiple.value() * self.number(id, &known).unwrap_or_default()), factors)
        };
        Ok(Step::Into(cases.into_iter().map(weighted).collect()))
    }

    /// A bound on the elements of size 0 in any one collection.
    pub(crate) fn most_empty_elements(&self) -> u64 {
        let types = &self.program.types;
        let own = |id| match &types[id] {
            luo_program::Type::Collection(_, element, cards) if types.facts(*element).empty_objects > 0 => {
                cards.greatest().unwrap_or(types.facts(*element).empty_objects)
            }
            _ => 0,
        };
        (0..types.count()).map(own).max().unwrap_or(0)
    }
}
