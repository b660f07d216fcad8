//! The expansion of a sequence: by a theorem on its rules, by one on its system, by a guessed recurrence, or by a fit.

use super::{Sequence, stop_of};
use crate::Outcome;
use crate::closed::Closed;
use crate::holonomic::LATEST_START;
use crate::schemes::schemes;
use crate::term::SequenceId;
use luo_asymptotics::{
    Expansion, Oracle, Request, Scheme, Shape, Statistic, Status, expand, expand_scheme, fit_values,
};
use luo_numbers::{Real, Stop};
use luo_parser::{Diagnostic, Kind};
use std::collections::HashMap;

/// A fit sees no threshold beyond this.
const FITTED_HORIZON: usize = 100;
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
            return Ok(Expansion::undecided(format!("its recurrence settles only at size {}", scheme.from)));
        }
        self.consulting(|oracle| expand_scheme(scheme, oracle, terms, digits, &budget))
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
        let closed = self.closed_below()?;
        let all = schemes(&mut self.exact, self.id, &closed);
        let (mut reasons, mut splits) = (Vec::new(), false);
        let mut is_derived = |found: &Expansion| {
            if let Status::Undecided(reason) | Status::Conjectured(reason) = &found.status {
                reasons.push(reason.clone());
            }
            found.status == Status::Derived
        };
        for scheme in &all {
            let found = self.by_scheme(scheme, terms, digits)?;
            if is_derived(&found) {
                return Ok(found);
            }
            splits |= matches!(scheme.shape, Shape::Binomial { .. });
        }
        if let Some(found) =
            self.holonomic()?.map(|holonomic| holonomic.expansion(terms, digits)).transpose()?.filter(&mut is_derived)
        {
            return Ok(found);
        }
        if let Some((lowered, table)) = self.lowered()? {
            let (system, labelled) = (&lowered.system, lowered.is_exponential);
            let request = Request {
                system,
                roots: &[lowered.root],
                labelled,
                may_have_signs: true,
                statistic: Statistic::Count,
                terms,
                digits,
            };
            let found = expand(&request, table, &budget)?;
            if found.status == Status::Derived {
                return Ok(found);
            }
            let guessed = self.guessed()?.map(|holonomic| holonomic.expansion(terms, digits)).transpose()?;
            return Ok(guessed.filter(|own| own.check.is_some()).unwrap_or(found));
        }
        if self.holonomic()?.is_none()
            && !splits
            && let Some(found) = self
                .guessed()?
                .map(|holonomic| holonomic.expansion(terms, digits))
                .transpose()?
                .filter(|own| own.check.is_some())
        {
            return Ok(found);
        }
        let reason = reasons
            .into_iter()
            .next()
            .unwrap_or("its recurrence has none of the shapes that luo has a theorem for".into());
        // A fit would take a small swing for a constant, and miss a threshold.
        if splits || self.book.is_rough() || self.horizon() > FITTED_HORIZON || self.holonomic()?.is_some() {
            return Ok(Expansion::undecided(reason));
        }
        self.consulting(|oracle| fit_values(oracle, terms, reason, &budget))
    }

    pub fn expansion(&mut self, terms: usize, digits: usize) -> Outcome<Expansion> {
        let found = self.unguessed(terms, digits)?;
        Ok(self.conjecture.iter().fold(found, |found, reason| found.resting_on(reason)))
    }
}
