//! One sequence, and the best way to each thing that can be asked of it.

mod calculator;
mod expansion;

pub use calculator::Calculator;

use crate::Outcome;
use crate::book::{Book, Origin};
use crate::closed::Closed;
use crate::constants::{Reach, reach};
use crate::evaluate::Evaluator;
use crate::holonomic::Holonomic;
use crate::lower::{Lowered, lower};
use crate::number::Number;
use crate::procedure::Given;
use crate::read::Reader;
use crate::ring::{Ring, Values, eliminate};
use crate::term::{Form, N, SequenceId};
use luo_notation::Formula;
use luo_numbers::{Budget, Real, Stop};
use luo_parser::syntax::{Expr, ExprForm, Name};
use luo_parser::{Diagnostic, Kind};
use luo_polynomials::composed;
use luo_program::{Definitions, Key, ProcedureId, Program, Settings};
use luo_series::{Recurrence, Scaling, Table};
use luo_system::Equation;
use malachite::Rational;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Up to this size the rules themselves are quick enough.
const DIRECT: u64 = 100;
/// Irrational terms are first computed to so many bits, and at most to so many.
const FIRST_PRECISION: u64 = 192;
const MAX_PRECISION: u64 = 1 << 17;

pub struct Sequence {
    book: Arc<Book>,
    id: SequenceId,
    budget: Budget,
    reach: Reach,
    exact: Evaluator,
    rounded: Option<Evaluator>,
    /// These are found when first needed.
    holonomic: Option<Option<Holonomic>>,
    lowered: Option<Option<(Lowered, Table)>>,
    /// What its values take for granted, if a rule was guessed.
    pub conjecture: Option<String>,
    /// Every name looked up, found or not.
    pub consulted: BTreeSet<Key>,
}

/// A fault stops the question; work that is out of reach only stops the method that wanted it.
pub fn stop_of(error: &Diagnostic) -> Stop {
    match error.kind {
        Kind::Interrupted => Stop::Interrupted,
        Kind::Limit => Stop::Costly {
            excess: error.message.split("; try").next().unwrap_or_default().into(),
            instead: "",
            flag: "",
        },
        _ => Stop::Unsupported(error.message.clone()),
    }
}

impl Sequence {
    /// The sequence of this name, or else the one whose term is this formula in a letter.
    pub fn read(
        definitions: &Definitions,
        settings: &Settings,
        formula: &Expr,
        letter: &str,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut reader = Reader::new(definitions, settings, budget);
        let name = match &formula.value {
            ExprForm::Name(name) => Some(Name { value: name.clone(), span: formula.span }),
            ExprForm::Apply(name, index) if matches!(&index[..], [Expr { value: ExprForm::Name(own), .. }] if own == letter) => {
                Some(name.clone())
            }
            _ => None,
        };
        let id = match name.map(|name| reader.sequence(&name)).transpose()?.flatten() {
            Some(id) => id,
            None => reader.anonymous(formula, letter)?,
        };
        reader.finish()?;
        let conjecture = (!reader.conjectures.is_empty()).then(|| reader.conjectures.join("; "));
        Ok(Self { conjecture, consulted: reader.constants.consulted, ..Self::new(reader.book, id, budget) })
    }

    fn new(book: Book, id: SequenceId, budget: &Budget) -> Self {
        let book = Arc::new(book);
        Self {
            exact: Evaluator::new(book.clone(), FIRST_PRECISION, false, budget),
            reach: reach(&book, budget),
            book,
            id,
            budget: budget.clone(),
            rounded: None,
            holonomic: None,
            lowered: None,
            conjecture: None,
            consulted: BTreeSet::new(),
        }
    }

    /// The mean of a power of the cost of a procedure of one integer, or of the value of a `number` function. An error
    /// that is `Unsupported` says why it has no recurrence.
    pub fn of_procedure(
        program: &Program,
        procedure: ProcedureId,
        power: usize,
        given: &mut Given,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (mut book, first) = crate::procedure::lower(program, procedure, power, given)?;
        book.find_recursions();
        (0..book.entries.len()).for_each(|id| book.reduce(id));
        book.find_recursions();
        // A procedure that only passes its size on has the recurrence of the one that it calls.
        let own = &book[first + power - 1];
        let id = match (&own.rules[..], own.given.is_empty()) {
            ([rule], true) => match &*rule.right.form {
                Form::Value(other, index) if index.line(N) == Some((1, 0)) => *other,
                _ => first + power - 1,
            },
            _ => first + power - 1,
        };
        Ok(Self::new(book, id, budget))
    }

    /// The size from which its rules give all its values, and those of all that it uses.
    pub fn ruled_from(&self) -> u64 {
        self.book.entries.iter().map(|entry| entry.ruled_from().max(0) as u64).max().unwrap_or(0)
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The least size that has a value.
    pub fn start(&self) -> u64 {
        self.book[self.id].start.max(0) as u64
    }

    /// How many terms were given, if it is a list of them; and whether a recurrence fits them.
    pub fn listed(&self) -> Option<(usize, bool)> {
        let entry = &self.book[self.id];
        (entry.origin == Origin::FirstTerms).then_some((entry.given.len(), !entry.rules.is_empty()))
    }

    /// A size by which every given value and every threshold has had its effect.
    pub fn horizon(&self) -> usize {
        luo_numbers::index(self.reach.horizon.min(1 << 40))
    }

    /// The memory that is kept for the next question.
    pub fn bytes(&self) -> usize {
        let table = self.lowered.iter().flatten().map(|(_, table)| table.bytes());
        [&self.exact].into_iter().chain(&self.rounded).map(Evaluator::bytes).chain(table).sum()
    }

    /// The rules and the given values, its own first.
    pub fn equations(&self) -> Vec<Equation> {
        let mut lines = Vec::new();
        let order = [self.id].into_iter().chain((0..self.book.entries.len()).filter(|&id| id != self.id));
        for entry in
            order.map(|id| &self.book[id]).filter(|entry| matches!(entry.origin, Origin::Rules | Origin::FirstTerms))
        {
            let meaning =
                if entry.origin == Origin::FirstTerms { "a guess from the first terms" } else { "the recurrence" };
            let meaning =
                if entry.is_recursive || entry.origin == Origin::FirstTerms { meaning } else { "the general term" };
            let rule = |rule: &crate::book::Rule| Equation {
                left: self.book.written(&rule.left),
                right: self.book.written(&rule.right),
                meaning: meaning.into(),
            };
            lines.extend(entry.rules.iter().map(rule));
            for (index, value) in &entry.given {
                let left = Formula::Call(entry.name.clone(), vec![Formula::exact(*index)]);
                lines.push(Equation { left, right: self.book.written(value), meaning: String::new() });
            }
        }
        lines
    }

    fn by_rules(evaluator: &mut Evaluator, id: SequenceId, sizes: &[u64]) -> Outcome<Vec<Option<Number>>> {
        let (start, span) = (evaluator.book[id].start, evaluator.book[id].span);
        evaluator.goal =
            sizes.last().filter(|&&last| last - sizes[0] < 2 * sizes.len() as u64).map(|&last| (id, last as i64));
        evaluator.budget.begin(sizes.len() as u64);
        let mut value = |&n: &u64| {
            evaluator.budget.advance(1);
            (n as i64 >= start).then(|| evaluator.value(id, n as i64, span)).transpose()
        };
        sizes.iter().map(&mut value).collect()
    }

    /// The first values of one sequence, if they are rational. One that it lacks counts as 0 if no later one needs it.
    fn first_terms(&mut self, id: SequenceId, sizes: &[usize], needed_from: usize) -> Outcome<Option<Vec<Rational>>> {
        let mut terms = Vec::new();
        for &n in sizes {
            terms.push(match Self::by_rules(&mut self.exact, id, &[n as u64]) {
                Err(error) if n < needed_from && error.kind == Kind::IllFounded => Some(0.into()),
                found => found?.remove(0).map_or(Some(0.into()), Number::exact),
            });
        }
        Ok(terms.into_iter().collect())
    }

    fn holonomic_of(&mut self, id: SequenceId) -> Outcome<Option<Holonomic>> {
        let mut ring = Ring::new(&mut self.exact, Values::Ruled);
        let (relation, from) = (eliminate(&mut ring, id), ring.from as usize);
        self.budget.check()?;
        let Some(mut relation) = relation.filter(|relation| relation.toll.is_zero()) else { return Ok(None) };
        let order = relation.polynomials.len() - 1;
        relation
            .polynomials
            .truncate(relation.polynomials.iter().rposition(|p| !p.is_empty()).map_or(1, |last| last + 1));
        let polynomials =
            relation.polynomials.iter().map(|p| composed(p, &[-malachite::Integer::from(order), 1.into()])).collect();
        let budget = self.budget.clone();
        let recurrence = Recurrence { polynomials, start: from.saturating_add(order) };
        let found = Holonomic::new(recurrence, |sizes| self.first_terms(id, sizes, from), &budget)?;
        let known = |this: &mut Self, n: usize| matches!(Self::by_rules(&mut this.exact, id, &[n as u64]), Ok(own) if own[0].is_some());
        Ok(found.map(|found| {
            let missing = (0..found.recurrence.start).rfind(|&n| !known(self, n));
            found.earliest(missing.map_or(0, |last| last + 1))
        }))
    }

    /// Its linear recurrence with polynomial coefficients, if one follows from its rules.
    pub fn holonomic(&mut self) -> Outcome<Option<&Holonomic>> {
        if self.holonomic.is_none() {
            self.holonomic = Some(match self.holonomic_of(self.id) {
                Err(error) if error.kind == Kind::Interrupted => return Err(error),
                // Whoever needs the faulty value will be told.
                found => found.ok().flatten(),
            });
        }
        Ok(self.holonomic.iter().flatten().next())
    }

    /// A recurrence that its values show.
    pub fn guessed(&mut self) -> Outcome<Option<Holonomic>> {
        let (horizon, budget, id) = (self.horizon(), self.budget.clone(), self.id);
        if self.book.is_rough() {
            return Ok(None);
        }
        let _share = budget.share(200);
        let mut terms = |sizes: &[usize]| match self.lowered()?.is_some() {
            true => Ok(self
                .values(&Vec::from_iter(sizes.iter().map(|&n| n as u64)))?
                .into_iter()
                .map(|value| value.map_or(Some(0.into()), Number::exact))
                .collect()),
            false => {
                self.exact.goal = sizes.last().map(|&last| (id, last as i64));
                self.first_terms(id, &sizes[sizes.len().saturating_sub(1)..], 0)
                    .and_then(|_| self.first_terms(id, sizes, 8))
            }
        };
        Ok(Holonomic::guess(&mut |sizes| terms(sizes).map_err(|error: Diagnostic| stop_of(&error)), horizon, &budget)?)
    }

    /// Its generating function as a system, with the table of its values.
    pub fn lowered(&mut self) -> Outcome<Option<&mut (Lowered, Table)>> {
        if self.lowered.is_none() {
            let found = lower(&mut self.exact, self.id);
            self.budget.check()?;
            self.lowered = Some(found.map(|found| {
                let scaling = if found.is_exponential { Scaling::Factorial } else { Scaling::Plain };
                let table = Table::new(found.system.clone(), vec![found.root], scaling);
                (found, table)
            }));
        }
        Ok(self.lowered.iter_mut().flatten().next())
    }

    /// Exact values at sizes that increase, all past `DIRECT`, where something faster than the rules gives them.
    fn by_shortcut(&mut self, sizes: &[u64]) -> Outcome<Option<Vec<Rational>>> {
        let (sizes, budget) = (Vec::from_iter(sizes.iter().copied().map(luo_numbers::index)), self.budget.clone());
        let has_history = self.book.entries.iter().any(|entry| entry.is_recursive);
        if sizes.is_empty() || !has_history || self.book.is_rough() {
            return Ok(None);
        }
        if let Some(holonomic) = self.holonomic()?.filter(|found| found.recurrence.start <= sizes[0]) {
            return Ok(Some(holonomic.values(&sizes)?));
        }
        let start = self.start() as usize;
        let Some((_, table)) = self.lowered()?.filter(|_| start <= sizes[0]) else { return Ok(None) };
        match table.coefficients(&[0], &sizes, &budget) {
            Err(Stop::Unsupported(_)) => Ok(None),
            found => Ok(found?.pop()),
        }
    }

    /// The values at sizes that increase, at the first precision that gives each ball so many bits.
    fn precise(&mut self, sizes: &[u64], bits: u64, is_rounding: bool) -> Outcome<Vec<Option<Number>>> {
        let (mut precision, mut last_zeros) = (FIRST_PRECISION.max(bits + 64), None);
        loop {
            let fresh = || Evaluator::new(self.book.clone(), precision, is_rounding, &self.budget);
            let evaluator = if is_rounding { self.rounded.get_or_insert_with(fresh) } else { &mut self.exact };
            if evaluator.arithmetic.precision < precision {
                *evaluator = fresh();
            }
            let found = Self::by_rules(evaluator, self.id, sizes);
            let is_last = evaluator.arithmetic.precision >= MAX_PRECISION
                || (found.is_err() && evaluator.arithmetic.precision >= 4096);
            precision = 3 * evaluator.arithmetic.precision;
            let values = match found {
                Err(error) if error.kind == Kind::Unsupported && evaluator.was_imprecise && !is_last => continue,
                found => found?,
            };
            let balls = || {
                values.iter().filter_map(|value| if let Some(Number::Ball(ball)) = value { Some(ball) } else { None })
            };
            // A true 0 is still in its ball at a far higher precision; a small number soon leaves it.
            let zeros = balls().filter(|ball| ball.contains_zero()).count();
            let is_good = |ball: &Real| {
                ball.accuracy() >= bits as f64
                    || (ball.contains_zero() && ball.log2_upper() < -(bits as f64) && last_zeros == Some(zeros))
            };
            if balls().all(is_good) {
                return Ok(values);
            }
            if is_last || (last_zeros.is_some() && balls().any(|ball| !ball.is_finite()) && precision > 8192) {
                return Err(Diagnostic::new(Kind::Limit, "these values are too large, or rounding errors swamp them"));
            }
            last_zeros = Some(zeros);
        }
    }

    /// The values at sizes that increase: exact where they are rational, and none before it starts.
    pub fn values(&mut self, sizes: &[u64]) -> Outcome<Vec<Option<Number>>> {
        let (near, far) = sizes.split_at(sizes.partition_point(|&n| n <= DIRECT));
        match self.by_shortcut(far)? {
            Some(values) => Ok(self
                .precise(near, 64, false)?
                .into_iter()
                .chain(values.into_iter().map(|value| Some(Number::Exact(value))))
                .collect()),
            None => self.precise(sizes, 64, false),
        }
    }

    /// The same to so many bits, which may be far quicker.
    pub fn approximations(&mut self, sizes: &[u64], bits: u64) -> Outcome<Vec<Option<Number>>> {
        let (near, far) = sizes.split_at(sizes.partition_point(|&n| n <= DIRECT));
        match self.by_shortcut(far) {
            Ok(Some(values)) => Ok(self
                .precise(near, bits, true)?
                .into_iter()
                .chain(values.into_iter().map(|value| Some(Number::Exact(value))))
                .collect()),
            Err(error) if error.kind != Kind::Limit => Err(error),
            _ => self.precise(sizes, bits, true),
        }
    }

    /// Its formula in n, from a recurrence that follows from its rules.
    pub fn closed(&mut self) -> Outcome<Option<Closed>> {
        Ok(self.holonomic()?.map(Holonomic::closed).transpose()?.flatten())
    }

    /// Its general term, if it was given as one with no sum; and the size from which that holds.
    pub fn general_term(&self) -> Option<(Formula, u64)> {
        let entry = &self.book[self.id];
        let [rule] = &entry.rules[..] else { return None };
        let term = rule.outright().filter(|term| {
            !term.parts().iter().any(|part| matches!(*part.form, Form::Over { .. } | Form::Value(..)))
        })?;
        Some((self.book.written(term), entry.ruled_from().max(0) as u64))
    }
}
