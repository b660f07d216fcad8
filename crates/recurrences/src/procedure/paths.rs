//! Runs a procedure with n unknown. Each path is a region of its draws, on which every test has one outcome.

use super::region::{Prover, Range, Region};
use super::summing::closed;
use super::symbolic::{Atom, Symbolic};
use crate::book::Book;
use crate::term::Index;
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{Comparison, ExprId, Function, General, Op, ProcedureId, Program, Slot, Sort};
use malachite::Rational;
use std::collections::BTreeMap;

/// What is done on a path with the numbers found on it.
type Step<'a, F> = dyn FnMut(&mut F, Path, &[Symbolic]) -> Followed<Vec<Path>> + 'a;

const MAX_PATHS: usize = 300;
const MAX_POWER: i16 = 16;

/// It says why the procedure has no recurrence.
pub(super) type Followed<T> = Result<T, Diagnostic>;

#[derive(Clone, Default)]
pub(super) struct Path {
    pub(super) region: Region,
    /// The chance of each point of the region.
    pub(super) weight: Symbolic,
    pub(super) cost: Symbolic,
    variables: BTreeMap<Slot, Symbolic>,
    has_returned: bool,
    /// Whether it skips the rest of the turn of a loop.
    has_continued: bool,
    /// That of the last expression, if it is a number. A truth value is 0 or 1.
    pub(super) value: Option<Symbolic>,
    /// Whether that expression has a value which is not followed.
    pub(super) is_unknown: bool,
}

/// A call that is not followed, since its procedure has a recurrence of its own.
pub(super) struct Call {
    pub(super) procedure: ProcedureId,
    pub(super) size: Symbolic,
    pub(super) path: Path,
}

pub(super) struct Follower<'a> {
    pub(super) program: &'a Program,
    pub(super) book: &'a mut Book,
    pub(super) prover: &'a mut Prover,
    pub(super) is_recursive: &'a [bool],
    /// Whether the quantity is the result, and whether only its mean is wanted.
    pub(super) is_value: bool,
    pub(super) is_linear: bool,
    pub(super) calls: Vec<Call>,
    /// Each cost, with the path as it was before.
    pub(super) payments: Vec<(Path, Symbolic)>,
    pub(super) binomials: Vec<(Index, Symbolic, Rational, Symbolic)>,
}

pub(super) fn declined<T>(span: Span, why: impl Into<String>) -> Followed<T> {
    Err(Diagnostic::new(Kind::Unsupported, why).at(span))
}

fn truth(holds: bool) -> Option<Symbolic> {
    Some(Symbolic::number(u8::from(holds)))
}

impl Path {
    fn giving(self, value: impl Into<Option<Symbolic>>) -> Self {
        Self { value: value.into(), is_unknown: false, ..self }
    }

    /// With a value that may not be known.
    fn reading(self, value: Option<Symbolic>) -> Self {
        Self { is_unknown: value.is_none(), value, ..self }
    }

    pub(super) fn certain() -> Self {
        Self { weight: Symbolic::number(1), ..Self::default() }
    }

    fn within(&self, region: Region) -> Self {
        Self { region, ..self.clone() }
    }
}

impl Follower<'_> {
    /// The paths through a whole procedure.
    pub(super) fn body(&mut self, id: ProcedureId, arguments: Vec<Symbolic>, mut path: Path) -> Followed<Vec<Path>> {
        let (procedure, outer) = (
            &self.program.procedures[id],
            std::mem::replace(&mut path.variables, arguments.into_iter().enumerate().collect()),
        );
        self.pay(&mut path, Symbolic::number(procedure.price.constant.clone()));
        let back = |path: Path| Path { variables: outer.clone(), has_returned: false, ..path };
        Ok(self.follow(procedure.body, path)?.into_iter().map(back).collect())
    }

    fn pay(&mut self, path: &mut Path, amount: Symbolic) {
        if !amount.is_zero() && !self.is_value {
            self.payments.push((path.clone(), amount.clone()));
            path.cost = path.cost.clone().beside(amount);
        }
    }

    /// Goes on along each path that has not returned.
    fn then(
        &mut self,
        paths: Vec<Path>,
        span: Span,
        mut step: impl FnMut(&mut Self, Path) -> Followed<Vec<Path>>,
    ) -> Followed<Vec<Path>> {
        let mut all = Vec::new();
        for path in paths {
            all.extend(if path.has_returned || path.has_continued { vec![path] } else { step(self, path)? });
        }
        if all.len().max(self.payments.len() / 4) > MAX_PATHS {
            declined(span, "its tests split a run into too many cases")
        } else {
            Ok(all)
        }
    }

    /// Evaluates some numbers in turn, and goes on with them.
    fn with(&mut self, ids: &[ExprId], path: Path, values: &[Symbolic], step: &mut Step<Self>) -> Followed<Vec<Path>> {
        let Some((&first, others)) = ids.split_first() else { return step(self, path, values) };
        let (paths, span) = (self.follow(first, path)?, self.program.code[first].span);
        self.then(paths, span, |this, path| match path.value.clone() {
            Some(value) => this.with(others, path, &[values, &[value]].concat(), step),
            None => declined(span, "this is no plain function of n and the draws"),
        })
    }

    fn require(&mut self, holds: bool, span: Span, what: &str) -> Followed<()> {
        if holds { Ok(()) } else { declined(span, format!("it could not be shown that {what}")) }
    }

    fn whole(&mut self, values: &[Symbolic], span: Span) -> Followed<()> {
        self.require(values.iter().all(Symbolic::is_whole), span, "this is whole")
    }

    /// The paths on which a value is negative, and then those on which it is not, each with that as its value.
    fn sign(&mut self, path: &Path, value: &Symbolic, span: Span) -> Followed<Vec<Path>> {
        let Some(parts) = self.prover.split(&path.region, value) else {
            return declined(span, "this test does not cut the draws into ranges");
        };
        let each = parts
            .into_iter()
            .zip([false, true])
            .flat_map(|(regions, holds)| regions.into_iter().map(move |region| (region, holds)));
        Ok(each.map(|(region, holds)| path.within(region).giving(truth(holds))).collect())
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        path: &Path,
        [a, b]: [&Symbolic; 2],
        span: Span,
    ) -> Followed<Vec<Path>> {
        let outcome = |order: i8| truth(luo_program::holds(comparison, order, 0));
        let (gap, side) = if outcome(0) == outcome(1) { (a.minus(b), -1) } else { (b.minus(a), 1) };
        let paths = self.sign(path, &gap, span)?;
        self.then(paths, span, |this, path| match path.value == truth(true) {
            false => Ok(vec![path.giving(outcome(side))]),
            true if outcome(0) == outcome(-side) => Ok(vec![path.giving(outcome(0))]),
            true => Ok(Vec::from_iter(this.sign(&path, &gap.scaled(-1), span)?.into_iter().map(|own| {
                let order = if own.value == truth(true) { 0 } else { -side };
                own.giving(outcome(order))
            }))),
        })
    }

    fn divisor(&mut self, path: &Path, value: &Symbolic, span: Span) -> Followed<Symbolic> {
        let is_sure = [1, -1].into_iter().any(|sign| self.prover.holds(&path.region, &value.scaled(sign), true));
        self.require(is_sure, span, "this never divides by 0").map(|()| value.pow(-1))
    }

    fn arithmetic(&mut self, function: Function, path: Path, sides: &[Symbolic], span: Span) -> Followed<Vec<Path>> {
        let (a, b) = (&sides[0], &sides[sides.len() - 1]);
        let value = match function {
            Function::Add => a.plus(b),
            Function::Subtract => a.minus(b),
            Function::Multiply => a.times(b),
            Function::Divide => a.times(&self.divisor(&path, b, span)?),
            Function::Quotient => a.times(&self.divisor(&path, b, span)?).floor(),
            Function::Remainder => a.minus(&b.times(&a.times(&self.divisor(&path, b, span)?).floor())),
            Function::Floor => a.floor(),
            Function::Ceil => a.scaled(-1).floor().scaled(-1),
            Function::Power => match (a.constant(), b.constant().and_then(|power| i16::try_from(&power).ok())) {
                (_, Some(power @ 0..=MAX_POWER)) => a.pow(power.into()),
                (_, Some(power @ ..0)) if power >= -MAX_POWER => self.divisor(&path, a, span)?.pow((-power).into()),
                (Some(base), _) if base > 0 && b.is_whole() => Symbolic::power(&base, b),
                _ => return declined(span, "this power has neither a small exponent nor a constant base"),
            },
            Function::Min | Function::Max | Function::Abs => {
                let b = &if function == Function::Abs { a.scaled(-1) } else { b.clone() };
                let chosen = |path: Path| {
                    let is_first = (path.value == truth(true)) == (function != Function::Min);
                    path.giving(if is_first { a } else { b }.clone())
                };
                return Ok(self.sign(&path, &a.minus(b), span)?.into_iter().map(chosen).collect());
            }
        };
        Ok(vec![path.giving(value)])
    }

    /// A path with one more index, which is its value.
    fn ranging(&mut self, mut path: Path, ends: &[Symbolic], span: Span) -> Followed<(Path, Range)> {
        self.whole(ends, span)?;
        let letter = ["k", "j", "i", "l"]
            .get(path.region.0.len())
            .map_or(format!("k{}", path.region.0.len()), |letter| letter.to_string());
        let range =
            Range { index: self.book.fresh_index(&letter), first: ends[0].expanded(), last: ends[1].expanded() };
        path.region.0.push(range.clone());
        Ok((path.giving(Symbolic::index(range.index)), range))
    }

    /// A draw in proportion to a weight that is the value of a path.
    fn weighted(&mut self, outer: &Path, path: Path, range: &Range, span: Span) -> Followed<Vec<Path>> {
        let total = path.value.as_ref().and_then(|weight| closed(weight, range)).map(|total| total.expanded());
        let (Some(weight), Some(total)) = (&path.value, total) else {
            return declined(span, "this weight is no polynomial");
        };
        let is_sound = self.prover.holds(&path.region, weight, false)
            && self.prover.holds(&outer.region, &total, true)
            && self.prover.is_at_most(&outer.region, &range.first, &range.last);
        self.require(is_sound, span, "this draw always has a value, and no negative weight")?;
        let weight = path.weight.times(weight).times(&total.factored().pow(-1));
        Ok(vec![Path { weight, ..path }.giving(Symbolic::index(range.index))])
    }

    fn call(&mut self, callee: ProcedureId, mut path: Path, arguments: &[Symbolic], span: Span) -> Followed<Vec<Path>> {
        let procedure = &self.program.procedures[callee];
        let integers = arguments.iter().zip(&procedure.sorts).filter(|(_, sort)| **sort == Sort::Integer);
        self.whole(&Vec::from_iter(integers.map(|(own, _)| own.clone())), span)?;
        if !procedure.shared.is_empty() {
            return declined(span, format!("`{}` has a `var` parameter", procedure.name));
        } else if !self.is_recursive[callee] {
            return self.body(callee, arguments.to_vec(), path);
        } else if !self.program.takes_a_size(callee) {
            return declined(span, format!("`{}` calls itself with more than one integer", procedure.name));
        }
        let random = Symbolic::from(Atom::Random(self.calls.len()));
        self.calls.push(Call { procedure: callee, size: arguments[0].expanded(), path: path.clone() });
        self.pay(&mut path, random.clone());
        Ok(vec![path.reading((self.is_value && self.program.is_value(callee)).then_some(random))])
    }

    /// A loop whose turns do not depend on each other.
    fn turns(
        &mut self,
        mut path: Path,
        counter: Option<Slot>,
        ends: &[Symbolic],
        body: ExprId,
        span: Span,
    ) -> Followed<Vec<Path>> {
        self.program.assigned(body).into_iter().chain(counter).for_each(|slot| _ = path.variables.remove(&slot));
        let paths = self.sign(&path, &ends[1].shifted(1).minus(&ends[0]), span)?;
        self.then(paths, span, |this, mut outer| {
            if outer.value.take() == truth(false) {
                return Ok(vec![outer]);
            }
            let ((mut inner, range), before) = (this.ranging(outer.clone(), ends, span)?, this.payments.len());
            inner.variables.extend(counter.map(|slot| (slot, Symbolic::index(range.index))));
            if this.follow(body, inner)?.iter().any(|path| path.has_returned) {
                return declined(span, "this loop may be left early");
            }
            // A cost that is the same in every run is one payment. Any other serves only for the mean.
            let total = |(path, amount): &(Path, Symbolic)| {
                let own = path.region.0.strip_prefix(&outer.region.0[..]).filter(|_| path.weight == outer.weight)?;
                own.iter()
                    .try_rfold(amount.clone(), |sum, range| closed(&sum, range))
                    .filter(|sum| !sum.has(&|atom| matches!(atom, Atom::Random(_))))
            };
            match this.payments[before..].iter().map(total).collect::<Option<Vec<_>>>() {
                Some(totals) => {
                    this.payments.truncate(before);
                    this.pay(&mut outer, totals.into_iter().fold(Symbolic::default(), Symbolic::beside));
                }
                None if this.is_linear => {}
                None => return declined(span, "the turns of this loop have random costs"),
            }
            Ok(vec![outer])
        })
    }

    fn general(&mut self, general: &General, path: Path, values: &[Symbolic], span: Span) -> Followed<Vec<Path>> {
        match general {
            General::Arithmetic(function, _) => self.arithmetic(*function, path, values, span),
            General::Compare(comparison, ..) => self.compare(*comparison, &path, [&values[0], &values[1]], span),
            General::Cast(_, sort) => {
                self.whole(&values[..usize::from(*sort == Sort::Integer)], span).map(|()| vec![path])
            }
            General::Uniform(..) => {
                let (inner, range) = self.ranging(path.clone(), values, span)?;
                self.weighted(&path, inner.giving(Symbolic::number(1)), &range, span)
            }
            General::Weights { counter, weight, .. } => {
                let ((mut inner, range), before) = (self.ranging(path.clone(), values, span)?, self.payments.len());
                inner.variables.insert(*counter, Symbolic::index(range.index));
                match <[Path; 1]>::try_from(self.follow(*weight, inner.clone())?) {
                    Ok([own])
                        if self.payments.len() == before
                            && (&own.region, &own.weight) == (&inner.region, &inner.weight) =>
                    {
                        self.weighted(&path, own, &range, span)
                    }
                    _ => declined(span, "this weight is no polynomial"),
                }
            }
            General::Binomial(..) => {
                let Some(chance) = values[1].constant().filter(|chance| *chance > 0 && *chance < 1) else {
                    return declined(span, "the chance of this draw is not a constant between 0 and 1");
                };
                let is_natural = self.prover.holds(&path.region, &values[0], false);
                self.require(is_natural, span, "the number of trials is never negative")?;
                let (mut path, range) = self.ranging(path, &[Symbolic::default(), values[0].clone()], span)?;
                let (k, miss) = (Symbolic::index(range.index), Rational::from(1) - &chance);
                let powers = match chance == miss {
                    true => Symbolic::power(&2.into(), &values[0]).pow(-1),
                    false => Symbolic::power(&chance, &k).times(&Symbolic::power(&miss, &values[0].minus(&k))),
                };
                let weight = Symbolic::binomial(&values[0], &k).times(&powers);
                path.weight = path.weight.times(&weight);
                self.binomials.push((range.index, values[0].clone(), chance, weight));
                Ok(vec![path])
            }
            General::Counted { counter, is_down, body, .. } => {
                let ends = if *is_down {
                    [values[1].clone(), values[0].clone()]
                } else {
                    [values[0].clone(), values[1].clone()]
                };
                self.turns(path, Some(*counter), &ends, *body, span)
            }
            _ => unreachable!("it has no operands to follow"),
        }
    }

    /// Whether this is a polynomial in the results of recursive calls, whose value a cost need not know.
    fn is_of_results(&self, id: ExprId) -> bool {
        match &self.program.code[id].op {
            Op::Call(callee, _) => self.is_recursive[*callee],
            op @ Op::General(
                General::Arithmetic(Function::Add | Function::Subtract | Function::Multiply, _) | General::Cast(..),
            ) => op.children().into_iter().any(|part| self.is_of_results(part)),
            _ => false,
        }
    }

    fn follow(&mut self, id: ExprId, mut path: Path) -> Followed<Vec<Path>> {
        let (expr, span) = (&self.program.code[id], self.program.code[id].span);
        self.pay(&mut path, Symbolic::number(expr.price.constant.clone()));
        let is_true = |value: &Symbolic| Some(value) == truth(true).as_ref();
        let operands = match &expr.op {
            Op::Number(number) => return Ok(vec![path.giving(Symbolic::number(number.clone()))]),
            Op::Choice(value) => return Ok(vec![path.giving(truth(*value == 1))]),
            Op::Name(_) | Op::Atom(_) => return Ok(vec![path.reading(None)]),
            Op::Variable(slot) => return Ok(vec![path.clone().reading(path.variables.get(slot).cloned())]),
            Op::Block(parts) | Op::Tuple(parts) => {
                let paths = parts.iter().try_fold(vec![path.giving(None)], |paths, &part| {
                    self.then(paths, span, |this, path| this.follow(part, path))
                })?;
                return self.then(paths, span, |_, path| {
                    Ok(vec![if matches!(expr.op, Op::Tuple(_)) { path.reading(None) } else { path }])
                });
            }
            Op::Repeat(times, body) => {
                return self.turns(path, None, &[Symbolic::number(1), Symbolic::number(*times)], *body, span);
            }
            Op::General(General::Return(value)) => {
                return Ok(self
                    .follow(*value, path)?
                    .into_iter()
                    .map(|path| Path { has_returned: true, ..path })
                    .collect());
            }
            Op::General(General::Assign(slot, indices, value)) if indices.is_empty() => {
                let paths = self.follow(*value, path)?;
                return self.then(paths, span, |_, mut path| {
                    path.variables.remove(slot);
                    path.variables.extend(path.value.take().map(|value| (*slot, value)));
                    Ok(vec![path])
                });
            }
            Op::General(General::Arithmetic(Function::Add | Function::Subtract | Function::Multiply, _))
            | Op::General(General::Cast(..))
                if !self.is_value && self.is_of_results(id) =>
            {
                let paths =
                    expr.op.children().into_iter().try_fold(vec![path], |paths, part| {
                        self.then(paths, span, |this, path| this.follow(part, path))
                    })?;
                return self.then(paths, span, |_, path| Ok(vec![path.reading(None)]));
            }
            Op::If(test, ..) => vec![*test],
            Op::General(General::Weights { ends, .. } | General::Counted { ends, .. }) => ends.to_vec(),
            Op::Call(..) | Op::Charge(_) | Op::Flip(_) | Op::Not(_) | Op::And(..) | Op::Or(..) => expr.op.children(),
            Op::General(
                General::Arithmetic(..)
                | General::Compare(..)
                | General::Cast(..)
                | General::Uniform(..)
                | General::Binomial(..),
            ) => expr.op.children(),
            Op::General(General::Continue) => return Ok(vec![Path { has_continued: true, ..path }]),
            Op::General(General::Break) => return declined(span, "this may leave its loop early"),
            Op::General(General::While(..) | General::Until(..)) => {
                return declined(span, "the number of turns of this loop is not known beforehand");
            }
            _ => return declined(span, "this works on arrays or objects"),
        };
        self.with(&operands, path, &[], &mut |this, mut path, values| match &expr.op {
            Op::If(..) | Op::Not(_) | Op::And(..) | Op::Or(..)
                if values.iter().any(|value| !value.is_zero() && !is_true(value)) =>
            {
                declined(span, "this is no test")
            }
            Op::If(_, yes, no) => this.follow(if is_true(&values[0]) { *yes } else { *no }, path),
            Op::Not(_) => Ok(vec![path.giving(truth(!is_true(&values[0])))]),
            Op::And(..) => Ok(vec![path.giving(truth(values.iter().all(is_true)))]),
            Op::Or(..) => Ok(vec![path.giving(truth(values.iter().any(is_true)))]),
            Op::Call(callee, _) => this.call(*callee, path, values, span),
            Op::Charge(_) => {
                this.pay(&mut path, values[0].clone());
                Ok(vec![path.giving(None)])
            }
            Op::Flip(_) => {
                let is_chance = this.prover.is_at_most(&path.region, &Symbolic::default(), &values[0])
                    && this.prover.is_at_most(&path.region, &values[0], &Symbolic::number(1));
                this.require(is_chance, span, "this chance lies between 0 and 1")?;
                let sides = [(true, values[0].clone()), (false, Symbolic::number(1).minus(&values[0]).over_one_bar())]
                    .into_iter();
                let side = |(holds, chance): (bool, Symbolic)| {
                    Path { weight: path.weight.times(&chance), ..path.clone() }.giving(truth(holds))
                };
                Ok(sides.filter(|(_, chance)| !chance.is_zero()).map(side).collect())
            }
            Op::General(general) => this.general(general, path, values, span),
            _ => unreachable!("it has no operands to follow"),
        })
    }
}
