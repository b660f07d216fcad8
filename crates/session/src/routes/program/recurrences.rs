//! What the recurrences of its moments give of a procedure of one integer.

use super::ProgramRoute;
use super::tabulated::exact_moments;
use crate::Outcome;
use crate::answer::Status;
use crate::measure::Measure;
use crate::routes::{Measured, OwnFormula, Route};
use luo_asymptotics::{Expansion, Request, Scheme, Statistic, expand, expand_scheme};
use luo_notation::Formula;
use luo_parser::{Diagnostic, Kind};
use luo_recurrences::{Closed, Number, Sequence, holds_from};
use luo_series::{Scaling, Table};
use luo_system::System;
use std::sync::Arc;

/// A recurrence is held against the table at so many of the first sizes that it gives, and a formula at so many.
const COMPARED: u64 = 4;
const CONFIRMED: usize = 24;
/// Those tables may take this part of the time limit.
const COMPARED_SHARE: usize = 600;
const MAX_LOWERED_POWER: u32 = 6;

impl ProgramRoute {
    fn lower(&mut self, power: u32) -> Outcome<Sequence> {
        let (program, budget) = (&self.program, &self.budget);
        if !self.takes_a_size() || power > MAX_LOWERED_POWER {
            return Err(Diagnostic::new(Kind::Unsupported, "it has no recurrence"));
        }
        let _share = budget.share(COMPARED_SHARE);
        let mut given = |procedure, sizes: &[u64]| match exact_moments(program, procedure, power, sizes, budget) {
            Err(error) if matches!(error.kind, Kind::Runtime | Kind::Type | Kind::NonTerminating) => Ok(None),
            found => found.map(Some),
        };
        let mut sequence = Sequence::of_procedure(program, self.procedure, power as usize, &mut given, budget)?;
        // The table shares nothing with the recurrence, so a fault in either would show here.
        let sizes = Vec::from_iter(sequence.ruled_from()..sequence.ruled_from() + COMPARED);
        let (values, tabulated) = (sequence.values(&sizes)?, given(self.procedure, &sizes)?);
        match tabulated
            .is_some_and(|mut all| all.iter_mut().map(Vec::pop).eq(values.into_iter().map(|value| value?.exact())))
        {
            true => Ok(sequence),
            false => {
                Err(Diagnostic::new(Kind::Unsupported, "the recurrence that was found does not give its first values"))
            }
        }
    }

    /// The recurrence of the mean of a power, or why there is none.
    pub(super) fn sequence(&mut self, power: u32) -> Outcome<Result<&mut Sequence, Diagnostic>> {
        if !self.sequences.contains_key(&power) {
            let found = self.lower(power);
            self.budget.check()?;
            self.sequences.insert(power, found);
        }
        Ok(self.sequences.get_mut(&power).expect("it was just tried").as_mut().map_err(|reason| reason.clone()))
    }

    pub(super) fn moments(&mut self, power: u32, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Number>> {
        let found = self.sequence(power)?.ok().map(|sequence| sequence.numbers(Measure::Total, sizes, bits));
        // A fault is told by the table, which knows its place and its input.
        match found.map(|found| found.map(|all| all.into_iter().collect())) {
            Some(Ok(Some(all))) => Ok(all),
            Some(Err(error)) if matches!(error.kind, Kind::Limit | Kind::Interrupted) => Err(error),
            _ => self.tabulated(power, sizes, bits),
        }
    }

    pub(super) fn variances(&mut self, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Number>> {
        let more = bits.map(|bits| 2 * bits + 64);
        let (squares, means) = (self.moments(2, sizes, more)?, self.moments(1, sizes, more)?);
        let variance = |pair| match pair {
            (Number::Exact(squares), Number::Exact(mean)) => Number::Exact(squares - &mean * &mean),
            (squares, mean) => Number::Ball(squares.real(more.unwrap_or(0)) - mean.real(more.unwrap_or(0)).pow_int(2)),
        };
        let all = Vec::from_iter(squares.into_iter().zip(means).map(variance));
        match all.iter().any(|own| matches!(own, Number::Ball(ball) if ball.accuracy() < bits.unwrap_or(0) as f64)) {
            true => self.variances(sizes, None),
            false => Ok(all),
        }
    }

    /// `None` if it has no recurrence, and `Some(None)` if that has no closed form.
    fn closed(&mut self, measure: Measure) -> Outcome<Option<Option<Closed>>> {
        let Ok(sequence) = self.sequence(measure.power())? else { return Ok(None) };
        let own = Route::holonomic(sequence, measure)?.map(|found| found.closed()).transpose()?.flatten();
        if measure != Measure::Variance || own.is_none() {
            return Ok(Some(own));
        }
        let mean = self.closed(Measure::Moment(1))?.flatten();
        Ok(Some(own.zip(mean).and_then(|(squares, mean)| squares.minus(&mean.times(&mean)?))))
    }

    fn proved_formula(&mut self, measure: Measure) -> Outcome<Option<(Formula, u64, bool)>> {
        let Some(closed) = self.closed(measure)?.flatten() else { return Ok(None) };
        let (formula, start) = (closed.formula(None), self.sequence(1)?.map_or(0, |sequence| sequence.start()));
        let known = self.numbers(measure, &Vec::from_iter(start..(closed.from + CONFIRMED) as u64), None)?;
        let values = Vec::from_iter((0..start).map(|_| None).chain(known.into_iter().map(|value| value?.exact())));
        Ok(holds_from(&formula, &values, CONFIRMED, &self.budget)?.map(|from| (formula, from, closed.is_proved)))
    }

    /// `None` where a guess is still worth trying.
    pub(super) fn formula_by_recurrence(&mut self, measure: Measure) -> Outcome<Option<OwnFormula>> {
        let tested = || {
            Status::Conjectured(
                "it rests on a recurrence that was guessed, and tested on values twice as far out".into(),
            )
        };
        Ok(self.proved_formula(measure)?.map(|(formula, from, is_proved)| {
            (Some((formula, from)), if is_proved { Status::Derived } else { tested() })
        }))
    }

    /// The variance, from the systems of the first two moments.
    fn by_systems(&mut self, terms: usize, digits: usize) -> Outcome<Option<Expansion>> {
        let (mut system, mut roots) = (System::default(), Vec::new());
        for power in [1, 2] {
            let lowered = self.sequence(power)?.map_or(Ok(None), Route::lowered)?;
            let Some(lowered) = lowered.filter(|own| !own.is_exponential) else { return Ok(None) };
            roots.push(system.imported(&lowered.system, lowered.root));
        }
        let z = system.z(1);
        roots.insert(0, system.inverse(z));
        let system = &Arc::new(system);
        let request = Request {
            system,
            roots: &roots,
            labelled: false,
            may_have_signs: true,
            statistic: Statistic::Variance,
            terms,
            digits,
        };
        Ok(Some(expand(&request, &mut Table::new(system.clone(), roots.clone(), Scaling::Plain), &self.budget)?))
    }

    /// The expansion that its recurrences give, or else why they give none.
    pub(super) fn by_recurrence(
        &mut self,
        measure: Measure,
        terms: usize,
        digits: usize,
    ) -> Outcome<Result<Expansion, String>> {
        let budget = self.budget.clone();
        let sequence = match self.sequence(measure.power())? {
            Ok(sequence) => sequence,
            Err(_) => {
                return Ok(Err(
                    "its states are tabulated, for a reason that `check` gives, and no theorem covers a table".into(),
                ));
            }
        };
        if measure != Measure::Variance {
            return sequence.expansion(terms, digits).map(Ok);
        }
        if let Some((formula, from, true)) = self.proved_formula(measure)? {
            let scheme = Scheme::explicit(formula, from);
            return Ok(Ok(expand_scheme(&scheme, &mut Measured(self, measure), terms, digits, &budget)?));
        }
        let found = self.by_systems(terms, digits)?.filter(|found| !matches!(found.status, Status::Undecided(_)));
        Ok(found
            .ok_or_else(|| "the recurrence of its variance has none of the shapes that luo has a theorem for".into()))
    }
}
