//! Subjects whose values come from no single system: a `seq`, a `gf` that is written out anew for each size, a
//! procedure with maxima, or one that the calculus does not take.

mod extremes;
mod formula;
mod program;
mod sequence;

pub(crate) use extremes::ExtremalRoute;
pub(crate) use formula::{FormulaRoute, interpolated_law};
pub(crate) use program::{ProgramRoute, require_inputs};

use crate::Outcome;
use crate::answer::{Basis, Routing, Status};
use crate::measure::Measure;
use luo_asymptotics::{Expansion, Extreme, Oracle, fit_values};
use luo_notation::Formula;
use luo_numbers::{Budget, Real, Stop};
use luo_parser::{Diagnostic, Kind};
use luo_program::{ProcedureId, Program};
use luo_recurrences::{Holonomic, Lowered, Number, stop_of};
use luo_series::Bulk;
use luo_system::Equation;
use malachite::Rational;

/// A guess may take this part of the time limit.
pub(crate) const GUESSING_SHARE: usize = 200;
/// A fit sees no threshold beyond this.
const FITTED_HORIZON: usize = 100;

/// A formula in n with the size from which it holds, unless the status is undecided.
pub(crate) type OwnFormula = (Option<(Formula, u64)>, Status);

/// Values at some sizes, of which those from a position on are not exact.
pub(crate) struct Reached {
    pub(crate) values: Vec<Option<Real>>,
    pub(crate) estimated: Option<(usize, Basis)>,
}

pub(crate) struct Facts {
    /// What it is, with its article.
    pub(crate) kind: &'static str,
    /// What its values are, such as `cost`.
    pub(crate) unit: &'static str,
    pub(crate) is_quantity: bool,
    /// The least size that has a value.
    pub(crate) start: u64,
    /// A size by which every threshold has had its effect.
    pub(crate) horizon: usize,
}

impl Facts {
    fn of_procedure(program: &Program, procedure: ProcedureId) -> Self {
        let unit = match program.procedures[procedure].counts_mark {
            true => "number",
            false if program.is_value(procedure) => "value",
            false => "cost",
        };
        Self {
            kind: "a procedure",
            unit,
            is_quantity: true,
            start: 0,
            horizon: luo_numbers::index(program.horizon().min(1 << 40)),
        }
    }
}

pub(crate) trait Route: Send {
    fn facts(&self) -> Facts;

    /// The values at sizes that increase. With `bits`, a ball of so many will do for a fraction.
    fn numbers(&mut self, measure: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>>;

    /// None where no finite system holds it.
    fn equations(&mut self) -> Outcome<Vec<Equation>>;

    /// Which route a procedure takes.
    fn routing(&self) -> Option<Routing> {
        None
    }

    /// If it is made of other subjects: what its values are, unless that is plain, and what they are of.
    fn combined(&self) -> Option<(&str, &str)> {
        None
    }

    /// Whether each of its values needs a whole law.
    fn needs_laws(&self) -> bool {
        false
    }

    /// The values past the reach of exact ones, if it has a way of its own to them.
    fn reached(&mut self, _measure: Measure, _sizes: &[usize], _precision: u64) -> Outcome<Option<Reached>> {
        Ok(None)
    }

    /// Why the better routes do not take it.
    fn obstacles(&mut self) -> Outcome<Vec<Diagnostic>> {
        Ok(Vec::new())
    }

    /// The coefficient of each symbol in the prices.
    fn parts(&mut self) -> Vec<(String, &mut dyn Route)> {
        Vec::new()
    }

    /// Its formula in n with the size from which that holds, if it looks for one in a way of its own.
    fn formula(&mut self, _measure: Measure) -> Outcome<Option<OwnFormula>> {
        Ok(None)
    }

    /// Whether runs at some of these sizes show that a formula which was guessed is wrong.
    fn refutes(&mut self, _formula: &Formula, _measure: Measure, _sizes: &[usize]) -> Outcome<bool> {
        Ok(false)
    }

    fn expansion(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Expansion>;

    /// A linear recurrence for the values, proved or guessed.
    fn holonomic(&mut self, measure: Measure) -> Outcome<Option<Holonomic>>;

    /// The generating function of its values, where its own rules give that.
    fn lowered(&mut self) -> Outcome<Option<Lowered>> {
        Ok(None)
    }

    /// The formula in n that it was given as, and the size from which that holds.
    fn general_term(&self) -> Option<(Formula, u64)> {
        None
    }

    /// Each value of a quantity with its weight, by increasing value. A procedure gives chances, which may leave a rest.
    fn law(&mut self, _size: usize) -> Outcome<Vec<(Rational, Rational)>> {
        Err(Diagnostic::new(Kind::Type, "this has no law"))
    }

    /// The same in floating point, where it has a way of its own.
    fn bulk(&mut self, _size: usize) -> Outcome<Option<Bulk>> {
        Ok(None)
    }

    /// For a maximum, the theorem that gives its law, or why none does.
    fn extreme(&mut self, _digits: usize) -> Outcome<Option<Result<&Extreme, String>>> {
        Ok(None)
    }

    /// Whether an error says only that this route cannot finish a procedure, which running it may.
    fn has_refused(&self, _error: &Diagnostic) -> bool {
        false
    }

    /// The memory that is kept for the next question.
    fn bytes(&self) -> usize;
}

/// Rational values, with 0 where there is none.
pub(crate) fn rationals(numbers: Vec<Option<Number>>) -> Option<Vec<Rational>> {
    numbers.into_iter().map(|value| value.map_or(Some(0.into()), Number::exact)).collect()
}

/// A recurrence that the values show.
fn guessed(route: &mut dyn Route, measure: Measure, budget: &Budget) -> Outcome<Option<Holonomic>> {
    let (horizon, _share) = (route.facts().horizon, budget.share(GUESSING_SHARE));
    let mut terms = |sizes: &[usize]| {
        route
            .numbers(measure, &Vec::from_iter(sizes.iter().map(|&n| n as u64)), None)
            .map(rationals)
            .map_err(|error| stop_of(&error))
    };
    Ok(Holonomic::guess(&mut terms, horizon, budget)?)
}

struct Measured<'a>(&'a mut dyn Route, Measure);

impl Oracle for Measured<'_> {
    fn values(&mut self, sizes: &[u64], precision: u64) -> Result<Vec<Real>, Stop> {
        // A procedure of an integer need not be meant for the first sizes.
        let (first, later) = sizes.split_at(sizes.partition_point(|&n| n < 2));
        let mut numbers =
            Vec::from_iter(first.iter().map(|&n| self.0.numbers(self.1, &[n], Some(precision)).ok()?.remove(0)));
        numbers.extend(self.0.numbers(self.1, later, Some(precision)).map_err(|error| stop_of(&error))?);
        Ok(numbers.into_iter().map(|value| value.map_or(Real::ZERO, |value| value.real(precision))).collect())
    }
}

/// From a guessed recurrence, or else from a fit. `reason` says why nothing can be derived.
fn conjectured(
    route: &mut dyn Route,
    measure: Measure,
    [terms, digits]: [usize; 2],
    reason: &str,
    budget: &Budget,
) -> Outcome<Expansion> {
    let found = guessed(route, measure, budget)?.map(|found| found.expansion(terms, digits)).transpose()?;
    match found.filter(|found| found.check.is_some()) {
        Some(found) => Ok(found),
        None if route.facts().horizon > FITTED_HORIZON => Ok(Expansion::undecided(reason.into())),
        None => Ok(fit_values(&mut Measured(route, measure), terms, reason.into(), budget)?),
    }
}
