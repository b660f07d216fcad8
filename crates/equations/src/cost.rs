//! Runs an expression one step on shapes, for a power of its cost.
//!
//! Given the input, the choices of `forone` in different statements are independent. So moments of a sequence of
//! statements follow by the binomial theorem, and those of a loop from the sums of its body's cumulants.

use crate::Pricing;
use crate::evaluate::Run;
use crate::reduce::{Step, Sum};
use crate::shape::{Environment, Shape};
use crate::term::{Closure, Factor, Goal, Term};
use crate::translator::{Translator, reaches};
use luo_program::{ExprId, General, Op, Price};
use luo_system::{Id, IntSet, Node};
use malachite::base::num::arithmetic::traits::{BinomialCoefficient, Factorial, Pow};
use malachite::{Natural, Rational};

/// The moments of a cost, from the power 0 up.
type Moments = Vec<Sum>;

fn one() -> Sum {
    vec![(Id::ONE, Vec::new())]
}

fn single(factor: Factor) -> Sum {
    vec![(Id::ONE, vec![factor])]
}

/// The partitions of n into parts of at most `largest`.
fn partitions(n: u32, largest: u32) -> Vec<Vec<u32>> {
    if n == 0 {
        return vec![Vec::new()];
    }
    let starting = |first: u32| partitions(n - first, first).into_iter().map(move |rest| [vec![first], rest].concat());
    (1..=largest.min(n)).flat_map(starting).collect()
}

/// How many ways there are to split a set into blocks of these sizes.
fn set_partitions(blocks: &[u32]) -> Rational {
    let factorial = |n: u32| Rational::from(Natural::factorial(n.into()));
    let repeats = blocks.chunk_by(|a, b| a == b).map(|run| factorial(run.len() as u32));
    factorial(blocks.iter().sum()) / blocks.iter().map(|&size| factorial(size)).chain(repeats).product::<Rational>()
}

impl Translator<'_> {
    pub(crate) fn times(&mut self, left: &Sum, right: &Sum, factor: impl Into<Rational>) -> Sum {
        if self.overflows(left.len().saturating_mul(right.len())) {
            return Vec::new();
        }
        let factor = self.system.constant(factor);
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        pairs.map(|((c, f), (d, g))| (self.system.product([*c, *d, factor]), [f.clone(), g.clone()].concat())).collect()
    }

    /// The moments of the sum of two independent costs.
    fn added(&mut self, left: &Moments, right: &Moments) -> Moments {
        let mut moment = |k: usize| {
            (0..=k)
                .flat_map(|j| self.times(&left[j], &right[k - j], u64::binomial_coefficient(k as u64, j as u64)))
                .collect()
        };
        (0..left.len()).map(&mut moment).collect()
    }

    /// By halves, so that a long block is not copied once for each statement. There is at least one part.
    fn all_added(&mut self, mut parts: Vec<Moments>) -> Moments {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let later = parts.split_off(parts.len().div_ceil(2));
        let (left, right) = (self.all_added(parts), self.all_added(later));
        self.added(&left, &right)
    }

    fn price(&mut self, price: &Price) -> Id {
        match &self.request.pricing {
            Pricing::Numeric => self.system.constant(price.constant.clone()),
            Pricing::Symbol(symbol) => self.system.constant(price.symbols.get(symbol).cloned().unwrap_or_default()),
            Pricing::Symbolic => {
                let symbols: Vec<_> = price
                    .symbols
                    .iter()
                    .map(|(name, c)| (c.clone(), self.system.add(Node::Symbol(name.clone()))))
                    .collect();
                self.system.linear(symbols.into_iter().chain([(price.constant.clone(), Id::ONE)]))
            }
        }
    }

    fn of_price(&mut self, price: &Price, power: u32) -> Moments {
        let price = self.price(price);
        (0..=power)
            .map(|k| self.system.power(price, k.into()))
            .map(|c| (c != Id::ZERO).then_some((c, Vec::new())).into_iter().collect())
            .collect()
    }

    /// Whether an expression certainly costs nothing and calls nothing.
    pub(crate) fn is_free(&self, expr: ExprId) -> bool {
        let expr = &self.program.code[expr];
        expr.price.is_zero()
            && !matches!(expr.op, Op::Call(..) | Op::Charge(_))
            && expr.op.children().into_iter().all(|child| self.is_free(child))
    }

    /// Whether an expression may make a random choice.
    pub(crate) fn may_choose(&self, expr: ExprId) -> bool {
        reaches(self.program, expr, Op::is_random, &self.is_random)
    }

    fn of_expression(&self, expr: ExprId, power: u32, environment: &Environment) -> Moments {
        let moment = |k: u32| {
            if self.is_free(expr) { Vec::new() } else { single(self.evaluation(Goal::Cost(k), expr, environment)) }
        };
        std::iter::once(one()).chain((1..=power).map(moment)).collect()
    }

    /// A power of the cost of a procedure's body and of the call itself.
    pub(crate) fn cost_of_body(&mut self, price: &Price, body: ExprId, power: u32, environment: &Environment) -> Sum {
        let (own, body) = (self.of_price(price, power), self.of_expression(body, power, environment));
        self.added(&own, &body).swap_remove(power as usize)
    }

    pub(crate) fn cost(&mut self, term: &Term, power: u32, id: ExprId, environment: &Environment) -> Run<Step> {
        let expr = &self.program.code[id];
        let powers = |moment: &mut dyn FnMut(u32) -> Run<Sum>| {
            std::iter::once(Ok(one())).chain((1..=power).map(moment)).collect::<Run<Moments>>()
        };
        let mut always = Vec::new();
        let special = match &expr.op {
            Op::If(test, yes, no) => {
                always.push(*test);
                let (yes, no) =
                    (self.of_expression(*yes, power, environment), self.of_expression(*no, power, environment));
                let [fails, passes] = [0, 1].map(|value| single(self.evaluation(Goal::Is(value), *test, environment)));
                Some(powers(&mut |k| {
                    Ok([self.times(&passes, &yes[k as usize], 1), self.times(&fails, &no[k as usize], 1)].concat())
                })?)
            }
            Op::Case(subjects, arms) => self
                .arm(term, subjects, arms, environment)?
                .map(|(body, environment)| self.of_expression(body, power, &environment)),
            Op::Call(callee, arguments) => {
                always.extend(arguments);
                Some(powers(&mut |k| Ok(single(self.call(Goal::Cost(k), *callee, arguments, environment)?)))?)
            }
            Op::Charge(amount) => {
                always.push(*amount);
                let amount = self.evaluation(Goal::Value, *amount, environment);
                let counts = !matches!(self.request.pricing, Pricing::Symbol(_));
                counts.then(|| (0..=power as usize).map(|k| vec![(Id::ONE, vec![amount.clone(); k])]).collect())
            }
            Op::Repeat(times, body) => {
                let (times, inner) = (self.system.constant(*times), self.of_expression(*body, power, environment));
                Some(self.of_loop(*body, power, |this, powers| {
                    powers
                        .iter()
                        .fold(vec![(times, Vec::new())], |product, &k| this.times(&product, &inner[k as usize], 1))
                }))
            }
            Op::For { every: true, element, collection, body }
            | Op::Count { element, collection, test: body }
            | Op::General(General::Fold { element, collection, body, .. }) => {
                let (list, closure) = self.closure(*element, *collection, *body, environment)?;
                Some(self.of_loop(*body, power, |this, powers| this.over_all(&list, &closure, powers)))
            }
            Op::For { element, collection, body, .. } => {
                let (list, closure) = self.closure(*element, *collection, *body, environment)?;
                let not_empty = Factor::CardIn(list.clone(), IntSet::at_least(1));
                let on_one = |k: u32| match self.program.code[*body].free.contains(element) {
                    true => vec![
                        Factor::Each(list.clone(), closure.clone(), vec![Goal::Cost(k)]),
                        Factor::Share(list.clone(), 0),
                    ],
                    false => self.applied(&closure, &Shape::Nil, &[Goal::Cost(k)]),
                };
                let moments = powers(&mut |k| Ok(vec![(Id::ONE, [on_one(k), vec![not_empty.clone()]].concat())]))?;
                Some(moments).filter(|_| !self.is_free(*body))
            }
            Op::Card(collection) => self.elements(*collection, environment).map(|_| None)?,
            other => {
                always = other.children();
                None
            }
        };
        let mut parts = vec![self.of_price(&expr.price, power)];
        parts.extend(always.into_iter().map(|part| self.of_expression(part, power, environment)).chain(special));
        Ok(Step::Into(self.all_added(parts).swap_remove(power as usize)))
    }

    /// The sum over a list's elements of a product of moments of a body.
    pub(crate) fn over_all(&self, list: &Shape, closure: &Closure, powers: &[u32]) -> Sum {
        let goals: Vec<Goal> = powers.iter().map(|&k| Goal::Cost(k)).collect();
        match self.program.code[closure.body].free.contains(&closure.slot) {
            _ if self.is_free(closure.body) => Vec::new(),
            true => single(Factor::Each(list.clone(), closure.clone(), goals)),
            false => {
                vec![(Id::ONE, [self.applied(closure, &Shape::Nil, &goals), vec![Factor::Card(list.clone())]].concat())]
            }
        }
    }

    /// The moments of a loop, given the sum over its turns of any product of the body's moments.
    fn of_loop(&mut self, body: ExprId, power: u32, summed: impl Fn(&mut Self, &[u32]) -> Sum) -> Moments {
        let is_random = self.may_choose(body);
        let mut cumulants = vec![Sum::new(); power as usize + 1];
        for order in 1..=if is_random { power } else { 1 } {
            for blocks in partitions(order, order) {
                let merged = blocks.len() as u64 - 1;
                let moebius = Rational::from(-1).pow(merged) * Rational::from(Natural::factorial(merged));
                let part = summed(self, &blocks);
                cumulants[order as usize].extend(self.times(&part, &one(), moebius * set_partitions(&blocks)));
            }
        }
        let mut moment = |k: u32| {
            let mut term = |blocks: Vec<u32>| {
                let count = self.times(&one(), &one(), set_partitions(&blocks));
                blocks.iter().fold(count, |product, &order| self.times(&product, &cumulants[order as usize], 1))
            };
            partitions(k, k).into_iter().flat_map(&mut term).collect()
        };
        (0..=power).map(&mut moment).collect()
    }
}
