//! The expansion of a sequence: by a theorem on its rules, by one on its system, by a guessed recurrence, or by a fit.

use super::{FIRST_PRECISION, MAX_PRECISION, Sequence, stop_of};
use crate::Outcome;
use crate::closed::Closed;
use crate::constants::constant_bits;
use crate::evaluate::Evaluator;
use crate::holonomic::LATEST_START;
use crate::schemes::schemes;
use crate::term::SequenceId;
use luo_asymptotics::{
    Expansion, Oracle, Request, Scheme, Shape, Statistic, Status, expand, expand_scheme, fit_values,
};
use luo_numbers::{Real, Stop, bits_for_digits};
use luo_parser::{Diagnostic, Kind};
use std::collections::HashMap;

/// A fit sees no threshold beyond this, nor the effect of a larger constant.
const FITTED_HORIZON: u64 = 100;
/// A sequence that is given outright may have no value at so many first sizes, as 1/n has none at 0.
const UNDEFINED_BELOW: u64 = 16;

/// The values for a method. A fault in them is kept, to be told in place of what the method makes of it.
struct Consulted<'a> {
    sequence: &'a mut Sequence,
    fault: Option<Diagnostic>,
}

impl Oracle for Consulted<'_> {
    fn values(&mut self, sizes: &[u64], precision: u64) -> Result<Vec<Real>, Stop> {
        let (first, later) = sizes.split_at(sizes.partition_point(|&n| n < UNDEFINED_BELOW));
        let mut values: Vec<_> = first
            .iter()
            .map(|&n| self.sequence.approximations(&[n], precision).ok().and_then(|mut value| value.remove(0)))
            .collect();
        values.extend(self.sequence.approximations(later, precision).map_err(|error| {
            self.fault = self.fault.take().or((error.kind == Kind::IllFounded).then(|| error.clone()));
            stop_of(&error)
        })?);
        Ok(values.into_iter().map(|value| value.map_or(Real::ZERO, |value| value.real(precision))).collect())
    }
}

impl Sequence {
    fn consulting<T>(&mut self, method: impl FnOnce(&mut dyn Oracle) -> Result<T, Stop>) -> Outcome<T> {
        let mut oracle = Consulted { sequence: self, fault: None };
        let found = method(&mut oracle);
        oracle.fault.map_or(found.map_err(Diagnostic::from), Err)
    }

    /// The closed forms of the sequences that it uses, and that do not use it.
    fn closed_below(&mut self) -> Outcome<HashMap<SequenceId, Closed>> {
        let (book, id, mut closed) = (self.book.clone(), self.id, HashMap::new());
        let own = book.groups().into_iter().find(|group| group.contains(&id)).unwrap_or_default();
        for other in (0..book.entries.len()).filter(|other| book[*other].is_recursive && !own.contains(other)) {
            let found = self.holonomic_of(other)?.map(|holonomic| holonomic.closed()).transpose()?;
            closed.extend(found.flatten().map(|found| (other, found)));
        }
        Ok(closed)
    }

    fn by_scheme(&mut self, scheme: &Scheme, terms: usize, digits: usize) -> Outcome<Expansion> {
        // Just below there lies the last size at which a divisor is 0, or a rule does not yet hold.
        let budget = self.budget.clone();
        let sizes = Vec::from_iter(scheme.from.saturating_sub(3)..scheme.from + 2);
        let seen = self.consulting(|oracle| {
            oracle.values(&sizes, 16).or_else(|stop| if stop == Stop::Interrupted { Err(stop) } else { Ok(Vec::new()) })
        })?;
        if scheme.from > LATEST_START || seen.is_empty() {
            let late = Expansion::undecided(match scheme.from {
                // A threshold is cut off at about this size.
                1_000_000_000_000_000_000.. => "its recurrence settles only past size 10^18".into(),
                from => format!("its recurrence settles only at size {from}"),
            });
            return Ok(Expansion { is_out_of_reach: scheme.from > LATEST_START, ..late });
        }
        self.consulting(|oracle| expand_scheme(scheme, oracle, terms, digits, &budget))
    }

    /// By the theorems on systems, if its generating function has one.
    fn by_system(&mut self, terms: usize, digits: usize) -> Outcome<Option<Expansion>> {
        let budget = self.budget.clone();
        let Some((lowered, table)) = self.lowered()? else { return Ok(None) };
        let (system, labelled, statistic) = (&lowered.system, lowered.is_exponential, Statistic::Count);
        let request =
            Request { system, roots: &[lowered.root], labelled, may_have_signs: true, statistic, terms, digits };
        Ok(Some(expand(&request, table, &budget)?))
    }

    /// What each theorem on recurrences gives, up to the first that derives it. One that finds the sizes within reach
    /// misleading also ends the search, since another would only be misled by them.
    fn by_schemes(&mut self, all: &[Scheme], bits: u64, terms: usize, digits: usize) -> Outcome<Vec<Expansion>> {
        let mut attempts = Vec::new();
        for scheme in all {
            let found = self.by_scheme(scheme, terms, digits)?;
            let is_last = found.status == Status::Derived || found.is_out_of_reach;
            attempts.push(found);
            if is_last {
                return Ok(attempts);
            }
        }
        attempts.extend(self.holonomic()?.map(|holonomic| holonomic.expansion_with(bits, terms, digits)).transpose()?);
        Ok(attempts)
    }

    fn unguessed(&mut self, terms: usize, digits: usize) -> Outcome<Expansion> {
        let (budget, first) = (self.budget.clone(), self.book[self.id].ruled_from().max(0) as u64 + UNDEFINED_BELOW);
        if let Some((count, false)) = self.listed() {
            return Ok(Expansion::undecided(format!("no recurrence or equation fits its {count} terms")));
        }
        match self.approximations(&Vec::from_iter(first..first + 12), 16) {
            Err(error) if matches!(error.kind, Kind::Limit | Kind::Unsupported) => {
                return Ok(Expansion::undecided(error.message));
            }
            other => other?,
        };
        let (closed, bits) = (self.closed_below()?, constant_bits(&self.book, &budget));
        let precision = (2 * FIRST_PRECISION + bits_for_digits(digits)).saturating_add(bits.saturating_mul(2));
        let evaluator = &mut Evaluator::new(self.book.clone(), precision.min(MAX_PRECISION), false, &budget);
        let all = schemes(evaluator, self.id, &closed, bits);
        let mut attempts = self.by_schemes(&all, bits, terms, digits)?;
        let last = attempts.pop_if(|last| last.status == Status::Derived || last.is_out_of_reach);
        if let Some(derived) = last.as_ref().filter(|last| last.status == Status::Derived) {
            return Ok(derived.clone());
        }
        let by_system = self.by_system(terms, digits)?;
        let is_final =
            |found: &&Expansion| found.status == Status::Derived || (found.is_out_of_reach && last.is_none());
        if let Some(found) = by_system.as_ref().filter(is_final).or(last.as_ref()) {
            return Ok(found.clone());
        }
        let splits = all.iter().any(|scheme| matches!(scheme.shape, Shape::Binomial { .. }));
        if by_system.is_some() || (self.holonomic()?.is_none() && !splits) {
            let guessed = self.guessed()?.map(|found| found.expansion_with(bits, terms, digits)).transpose()?;
            if let Some(found) = guessed.filter(|found| found.check.is_some()).or(by_system) {
                return Ok(found);
            }
        }
        let reason = match attempts.into_iter().next().map(|first| first.status) {
            Some(Status::Undecided(reason) | Status::Conjectured(reason)) => reason,
            _ => "its recurrence has none of the shapes that luo has a theorem for".into(),
        };
        // A fit would take a small swing for a constant, and miss a threshold.
        let is_late = self.reach.horizon.max(self.reach.largest) > FITTED_HORIZON;
        if splits || self.book.is_rough() || is_late || self.holonomic()?.is_some() {
            return Ok(Expansion::undecided(reason));
        }
        self.consulting(|oracle| fit_values(oracle, terms, reason, &budget))
    }

    pub fn expansion(&mut self, terms: usize, digits: usize) -> Outcome<Expansion> {
        let found = self.unguessed(terms, digits)?;
        Ok(self.conjecture.iter().fold(found, |found, reason| found.resting_on(reason)))
    }
}
