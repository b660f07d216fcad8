//! Maxima, minima and comparisons of integers, through the one goal that a value is at most a threshold.
//!
//! A maximum is at most h if each of its terms is, so the factors multiply, and each threshold has one system that is
//! built on the last (de Bruijn, Knuth and Rice). A sum or a comparison goes case by case on the value of one side.

use crate::evaluate::{Blocked, Run};
use crate::reduce::{Step, Sum, indicator, product, sum};
use crate::shape::{Environment, lookup};
use crate::term::{Factor, Goal, LEVEL, Term, is_generic};
use crate::translator::Translator;
use crate::{Equations, Extent};
use luo_program::{Comparison, ExprId, Function, General, Op, ProcedureId, Type, holds};
use luo_system::{Id, IntSet, Node};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Ceiling, Floor, Pow};
use std::ops::RangeInclusive;

/// The symbol that multiplies the terms in which a value has left its range.
const EXCESS: &str = "excess of a value";
/// No value, and no size in a call, is taken to pass the size of the input by more than this.
const FAR: i64 = 100_000;

/// Σ c · leaf, and a constant.
type Form = (Vec<(Rational, ExprId)>, Rational);

fn refused<T>(why: &str) -> Run<T> {
    Err(Blocked::Refused(why.into()))
}

/// Takes the terms with a value out of range from the roots, and gives a series that is 0 only where they add nothing.
pub(crate) fn without_excess(equations: &mut Equations, has_any: bool) -> Id {
    if !has_any {
        return Id::ZERO;
    }
    let Equations { system, roots, .. } = equations;
    let [without, with] = [Id::ZERO, Id::ONE].map(|value| {
        system
            .replaced(roots, |system, id| matches!(&system[id], Node::Symbol(name) if name == EXCESS).then_some(value))
    });
    let gaps = Vec::from_iter(
        (1u64..)
            .zip(with.into_iter().zip(&without))
            .map(|(k, (with, without))| (Rational::from(k * k), system.difference(with, *without))),
    );
    *roots = without;
    system.linear(gaps)
}

impl Translator<'_> {
    fn form(&self, id: ExprId, factor: Rational, form: &mut Form) {
        let constant = |id: &ExprId| self.number(*id, &[]);
        match &self.program.code[id].op {
            _ if constant(&id).is_some() => form.1 += factor * constant(&id).unwrap_or_default(),
            Op::Linear(terms) => terms.iter().for_each(|(c, term)| self.form(*term, c * &factor, form)),
            Op::Times(a, b) if constant(a).is_some() => self.form(*b, factor * constant(a).unwrap_or_default(), form),
            Op::Times(a, b) if constant(b).is_some() => self.form(*a, factor * constant(b).unwrap_or_default(), form),
            Op::Block(statements) => {
                statements.last().into_iter().for_each(|last| self.form(*last, factor.clone(), form))
            }
            _ => {
                match form.0.iter_mut().find(|(_, other)| self.is_same_value(id, *other)) {
                    Some((c, _)) => *c += factor,
                    None => form.0.push((factor, id)),
                }
                form.0.retain(|(c, _)| *c != 0);
            }
        }
    }

    /// A combination of expressions, as one of their leaves.
    pub(crate) fn combination(&self, terms: &[(i8, ExprId)]) -> Form {
        let mut form = Form::default();
        terms.iter().for_each(|&(c, id)| self.form(id, c.into(), &mut form));
        form
    }

    fn is_same_value(&self, a: ExprId, b: ExprId) -> bool {
        let all =
            |a: &[ExprId], b: &[ExprId]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.is_same_value(*a, *b));
        match (&self.program.code[a].op, &self.program.code[b].op) {
            (Op::Size(x), Op::Size(y)) | (Op::Card(x), Op::Card(y)) | (Op::Variable(x), Op::Variable(y)) => x == y,
            (Op::Call(p, a), Op::Call(q, b)) => p == q && all(a, b),
            _ => a == b,
        }
    }

    /// Whether it is the greater of two numbers or the lesser, and those two. `if a > b then a + 1 else b + 1` is one.
    fn extremum(&self, id: ExprId) -> Option<(bool, [ExprId; 2])> {
        match &self.program.code[id].op {
            Op::General(General::Arithmetic(function @ (Function::Min | Function::Max), sides)) => {
                Some((*function == Function::Max, [sides[0], sides[1]]))
            }
            &Op::If(test, yes, no) => {
                let Op::General(General::Compare(comparison, a, b)) = self.program.code[test].op else { return None };
                let is_zero =
                    |sign: i8| self.combination(&[(1, yes), (-1, no), (-sign, a), (sign, b)]) == Form::default();
                let sign = [1, -1].into_iter().find(|&sign| is_zero(sign))?;
                let (above, below) = (holds(comparison, sign, 0), holds(comparison, -sign, 0));
                (above != below).then_some((above, [yes, no]))
            }
            _ => None,
        }
    }

    pub(crate) fn is_extremum(&self, id: ExprId) -> bool {
        let is_fold = matches!(
            self.program.code[id].op,
            Op::General(General::Fold { function: Function::Min | Function::Max, .. })
        );
        is_fold || self.extremum(id).is_some()
    }

    /// The values that an integer is taken to have.
    fn span(&self, id: ExprId) -> Run<RangeInclusive<i64>> {
        let (range, Extent::UpTo(bounds)) = (self.ranges.at(id), self.extent) else {
            return refused("this goes case by case on a value, so its equations depend on the size");
        };
        if !range.is_whole {
            return refused("the calculus takes maxima and comparisons only of integers");
        }
        let end = |end: f64| (end.abs() < 1e9).then_some(end as i64);
        Ok(match (end(range.least), end(range.most)) {
            (Some(least), most) => least..=most.unwrap_or(i64::MAX).min(least + bounds.reach),
            (None, Some(most)) => most - bounds.reach..=most,
            (None, None) => -bounds.reach..=bounds.reach,
        })
    }

    /// Those of the roots. The first is below every value.
    pub(crate) fn thresholds(&self, procedure: ProcedureId) -> RangeInclusive<i64> {
        let span = self.span(self.program.procedures[procedure].body).ok();
        match (self.extent, span.filter(|_| self.request.moments == 0)) {
            (Extent::Generic, _) => LEVEL..=LEVEL,
            (_, Some(span)) => span.start() - 1..=*span.end(),
            _ => RangeInclusive::new(1, 0),
        }
    }

    /// 1 if an expression is at most a threshold.
    fn low(&self, threshold: i64, id: ExprId, environment: &Environment) -> Sum {
        match self.ranges.at(id) {
            range if (threshold as f64) < range.least => Vec::new(),
            range if threshold as f64 >= range.most => vec![(Id::ONE, Vec::new())],
            _ => vec![(Id::ONE, vec![self.evaluation(Goal::AtMost(threshold), id, environment)])],
        }
    }

    fn minus(&mut self, left: Sum, right: Sum) -> Sum {
        if left == right {
            return Vec::new();
        }
        left.into_iter().chain(right.into_iter().map(|(c, factors)| (self.system.scale(-1, c), factors))).collect()
    }

    pub(crate) fn above(&mut self, threshold: i64, id: ExprId, environment: &Environment) -> Sum {
        self.is_monotone &= !is_generic(threshold);
        self.minus(vec![(Id::ONE, Vec::new())], self.low(threshold, id, environment))
    }

    /// The terms in which a value is outside its span. Each has a factor of its own, so that no two cancel.
    fn excess(&mut self, id: ExprId, span: &RangeInclusive<i64>, environment: &Environment) -> Sum {
        let outside = [self.low(span.start() - 1, id, environment), self.above(*span.end(), id, environment)].concat();
        self.assumptions += u64::from(!outside.is_empty());
        let symbol = self.system.add(Node::Symbol(EXCESS.into()));
        let symbol = self.system.scale(self.assumptions, symbol);
        outside.into_iter().map(|(c, factors)| (self.system.product([c, symbol]), factors)).collect()
    }

    /// The sum, over the values of an integer, of what is given for each.
    pub(crate) fn by_value(
        &mut self,
        id: ExprId,
        environment: &Environment,
        given: &mut dyn FnMut(&mut Self, i64) -> Run<Sum>,
    ) -> Run<Sum> {
        let span = self.span(id)?;
        let mut all = self.excess(id, &span, environment);
        for value in span {
            let has_it = self.minus(self.low(value, id, environment), self.low(value - 1, id, environment));
            let then = given(self, value)?;
            all.extend(self.times(&has_it, &then, 1));
            if self.overflows(all.len()) {
                break;
            }
        }
        Ok(all)
    }

    /// The greatest value, less 1 for each threshold that it does not pass.
    pub(crate) fn value_of_extremum(&mut self, id: ExprId, environment: &Environment) -> Run<Sum> {
        let span = self.span(id)?;
        let lows = (*span.start()..*span.end()).flat_map(|threshold| self.low(threshold, id, environment)).collect();
        let most = vec![(self.system.constant(*span.end()), Vec::new())];
        Ok([self.minus(most, lows), self.excess(id, &span, environment)].concat())
    }

    /// 1 if Σ c · leaf + rest compares so with 0.
    fn related(
        &mut self,
        terms: &[(Rational, ExprId)],
        rest: Rational,
        how: Comparison,
        environment: &Environment,
    ) -> Run<Sum> {
        let one = || vec![(Id::ONE, Vec::new())];
        match terms {
            [] => Ok(if holds(how, rest, 0.into()) { one() } else { Vec::new() }),
            [(_, leaf)] if !self.ranges.at(*leaf).is_whole => {
                refused("the calculus takes maxima and comparisons only of integers")
            }
            [(c, leaf)] => {
                let has_level = i64::try_from(&(&rest).floor()).is_ok_and(|whole| is_generic(whole.saturating_abs()));
                let (root, how) = (-rest / c, if *c < 0 { how.mirrored() } else { how });
                let ends =
                    [(&root).floor(), root.ceiling() - malachite::Integer::from(1)].map(|end| i64::try_from(&end));
                let [Ok(floor), Ok(below)] = ends else {
                    return refused("this compares with a number that is too large");
                };
                if (has_level || is_generic(floor.abs())) && (*c != 1 || !matches!(self.extent, Extent::Generic)) {
                    return refused("this scales a threshold");
                }
                let (at_most, less) = (self.low(floor, *leaf, environment), self.low(below, *leaf, environment));
                Ok(match how {
                    Comparison::AtMost => at_most,
                    Comparison::Less => less,
                    Comparison::Greater => self.minus(one(), at_most),
                    Comparison::AtLeast => self.minus(one(), less),
                    Comparison::Equal => self.minus(at_most, less),
                    Comparison::Different => self.minus([one(), less].concat(), at_most),
                })
            }
            [(c, leaf), others @ ..] => self.by_value(*leaf, environment, &mut |this, value| {
                this.related(others, &rest + c * Rational::from(value), how, environment)
            }),
        }
    }

    pub(crate) fn compared(
        &mut self,
        how: Comparison,
        [a, b]: [ExprId; 2],
        wanted: bool,
        environment: &Environment,
    ) -> Run<Sum> {
        let (terms, rest) = self.combination(&[(1, a), (-1, b)]);
        let holding = self.related(&terms, rest, how, environment)?;
        Ok(if wanted { holding } else { self.minus(vec![(Id::ONE, Vec::new())], holding) })
    }

    /// The same for c times an expression, which need not be whole.
    fn scaled_at_most(&mut self, c: Rational, id: ExprId, threshold: i64, environment: &Environment) -> Run<Sum> {
        let mut form = Form::default();
        self.form(id, c, &mut form);
        self.related(&form.0, form.1 - Rational::from(threshold), Comparison::AtMost, environment)
    }

    fn measure_at_most(&mut self, threshold: i64, id: ExprId, environment: &Environment) -> Run<Step> {
        let (types, most) = (&self.program.types, 2 * self.horizon().unwrap_or(0) as i64 + FAR);
        let part = match self.program.code[id].op {
            _ if !is_generic(threshold) => {
                return Ok(product(self.within(id, IntSet::at_most(threshold.min(most) as u64), environment)?));
            }
            Op::Size(part) => Some(lookup(environment, part).shape.clone()),
            Op::Card(collection) => {
                let (list, element) = self.elements(collection, environment)?;
                types
                    .variants(element)
                    .iter()
                    .all(|own| matches!(types[own.core], Type::Atom { size: 1, .. }))
                    .then_some(list)
            }
            _ => None,
        };
        part.map_or_else(
            || refused("this bounds a number of elements"),
            |part| Ok(product([Factor::SizeUpTo(vec![part], threshold)])),
        )
    }

    pub(crate) fn at_most(&mut self, term: &Term, threshold: i64, id: ExprId, environment: &Environment) -> Run<Step> {
        let (program, goal, range) = (self.program, Goal::AtMost(threshold), self.ranges.at(id));
        if (threshold as f64) < range.least || threshold as f64 >= range.most {
            return Ok(Step::Into(self.low(threshold, id, environment)));
        }
        let of = |this: &Self, goal: Goal, id: ExprId| this.evaluation(goal, id, environment);
        if let Some((is_max, sides)) = self.extremum(id) {
            let both = |goal: Goal| Vec::from(sides.map(|side| of(self, goal, side)));
            let (lows, highs) = (both(goal), vec![(Id::ONE, both(Goal::Above(threshold)))]);
            return Ok(if is_max { product(lows) } else { Step::Into(self.minus(vec![(Id::ONE, Vec::new())], highs)) });
        }
        Ok(match &program.code[id].op {
            Op::If(test, yes, no) => {
                sum([(1, yes), (0, no)]
                    .map(|(is, branch)| vec![of(self, Goal::Is(is), *test), of(self, goal, *branch)]))
            }
            Op::Case(subjects, arms) => match self.arm(term, subjects, arms, environment)? {
                Some((body, environment)) => product([self.evaluation(goal, body, &environment)]),
                None => indicator(threshold >= 0),
            },
            Op::Call(callee, arguments) => product([self.call(goal, *callee, arguments, environment)?]),
            Op::Size(_) | Op::Card(_) | Op::Count { .. } => self.measure_at_most(threshold, id, environment)?,
            Op::General(General::Fold { function: Function::Add, .. }) => {
                return refused(
                    "the calculus has no rule for a sum over a collection inside a maximum or a comparison",
                );
            }
            Op::General(General::Fold { function, element, collection, body }) => {
                let ((list, closure), is_max) =
                    (self.closure(*element, *collection, *body, environment)?, *function == Function::Max);
                // With no element the value is 0, whatever holds of them all.
                let has_one = (is_max != (threshold >= 0)).then(|| Factor::CardIn(list.clone(), IntSet::at_least(1)));
                let all = Factor::All(list, closure, if is_max { goal } else { Goal::Above(threshold) });
                let all = vec![(Id::ONE, has_one.into_iter().chain([all]).collect())];
                Step::Into(if is_max { all } else { self.minus(vec![(Id::ONE, Vec::new())], all) })
            }
            &Op::Power(base, exponent) if self.number(id, &[]).is_none() => {
                Step::Into(self.by_value(base, environment, &mut |_, value| {
                    Ok(Vec::from_iter(
                        (Rational::from(value).pow(exponent) <= threshold).then(|| (Id::ONE, Vec::new())),
                    ))
                })?)
            }
            &Op::Times(a, b) if [a, b].iter().all(|&side| self.number(side, &[]).is_none()) => {
                Step::Into(self.by_value(a, environment, &mut |this, value| {
                    this.scaled_at_most(value.into(), b, threshold, environment)
                })?)
            }
            _ => Step::Into(self.scaled_at_most(1.into(), id, threshold, environment)?),
        })
    }
}
