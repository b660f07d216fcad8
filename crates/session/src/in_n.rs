//! Exact formulas in n, for counts, means, moments and variances.

use crate::Outcome;
use crate::answer::{InN, Status};
use crate::bounds::{ONLY_A_MEAN, unpriced};
use crate::measure::Measure;
use crate::routes::{GUESSING_SHARE, OwnFormula};
use crate::study::Study;
use luo_notation::Formula;
use luo_parser::Kind;
use luo_recurrences::{Closed, Holonomic, holds_from, stop_of};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

/// A formula of more characters than this helps nobody.
const MAX_LENGTH: usize = 1500;
/// The formula as it is written is held against so many values past the size from which it is known to hold.
const CONFIRMED: usize = 24;
/// The c for which a factor (n + c)ⁿ is tried, as Lagrange's inversion gives for labelled trees and mappings.
const SHIFTS: [i64; 4] = [0, 1, -1, 2];

struct Found {
    formula: Formula,
    from: usize,
    is_proved: bool,
}

impl Found {
    fn of(closed: &Closed, inputs: Option<&Closed>) -> Self {
        Self { formula: closed.formula(inputs), from: closed.from, is_proved: closed.is_proved }
    }
}

/// The measure from the closed totals of the powers 0, 1, … that it needs, if their quotients are closed too.
fn closed_measure(measure: Measure, totals: &[Closed]) -> Option<Closed> {
    let mean = |position: usize| totals[position].over(&totals[0]);
    if measure == Measure::Variance { mean(2)?.minus(&mean(1)?.times(&mean(1)?)?) } else { mean(1) }
}

/// The same as quotients of formulas.
fn quotients(measure: Measure, totals: &[Closed]) -> Found {
    let written = |position: usize| totals[position].formula(Some(&totals[0]));
    let mean =
        |position: usize| Formula::product([Formula::Product(vec![written(position)]), written(0).below_a_bar()]);
    let square = || Formula::product([Formula::exact(-1), mean(1).pow(Formula::exact(2))]);
    Found {
        formula: if measure == Measure::Variance { Formula::sum([mean(2), square()]) } else { mean(1) },
        from: totals.iter().map(|total| total.from).max().unwrap_or(0),
        is_proved: totals.iter().all(|total| total.is_proved),
    }
}

fn price(symbol: &str) -> Formula {
    Formula::Symbol(if symbol == "n" { luo_system::price_name(symbol) } else { symbol.into() })
}

impl Study {
    /// That of a route which looks for one in its own way.
    fn own_formula(&mut self, measure: Measure) -> Outcome<Option<OwnFormula>> {
        let Some(route) = self.route() else { return Ok(None) };
        let Some((mut all, mut status)) = route.formula(measure)? else { return Ok(None) };
        for (symbol, part) in route.parts() {
            if !matches!(measure, Measure::Total | Measure::Moment(1)) {
                return Err(unpriced(Kind::Unsupported, ONLY_A_MEAN, &symbol));
            }
            let (own, own_status) = part.formula(measure)?.expect("a part takes the route of the whole");
            status = if all.is_none() || own_status == Status::Derived { status } else { own_status };
            all = all.zip(own).map(|((sum, from), (own, first))| {
                (Formula::sum([Formula::product([own, price(&symbol)]), sum]), from.max(first))
            });
        }
        Ok(Some((all, status)))
    }

    /// The values for one part of the prices.
    fn part_values(&mut self, measure: Measure, part: usize, sizes: &[usize]) -> Outcome<Vec<Option<Rational>>> {
        Ok(self.exact(measure, sizes)?.into_iter().map(|form| Some(form?.swap_remove(part).1)).collect())
    }

    /// From the recurrences of the series that the measure is made of.
    fn by_totals(&mut self, measure: Measure, part: usize) -> Outcome<Option<(Found, bool)>> {
        let (labelled, budget) = (self.labelled, self.budget.clone());
        let (roots, moments) = match measure {
            Measure::Inputs | Measure::Total => (vec![self.total_root()], 1),
            Measure::Moment(power) => (vec![0, power as usize], power),
            Measure::Variance => (vec![0, 1, 2], 2),
        };
        let mut totals = Vec::new();
        for root in roots {
            let found = self.parts(moments)?[part].holonomic(root, labelled, &budget)?;
            let Some(closed) = found.map(|found| found.closed()).transpose()?.flatten() else { return Ok(None) };
            totals.push(closed);
        }
        Ok(match &totals[..] {
            [total] => if labelled { total.times_factorial() } else { Some(total.clone()) }
                .map(|total| (Found::of(&total, None), true)),
            _ => Some(closed_measure(measure, &totals).map_or_else(
                || (quotients(measure, &totals), false),
                |found| (Found::of(&found, Some(&totals[0])), true),
            )),
        })
    }

    /// From a recurrence that the values themselves show, perhaps once a power (n + c)ⁿ is taken out.
    fn by_values(&mut self, measure: Measure, part: usize, shift: Option<i64>) -> Outcome<Option<Found>> {
        let budget = self.budget.clone();
        let horizon = match self.route() {
            Some(route) => route.facts().horizon,
            None => self.parts(1).map(|parts| parts[part].system.horizon(&parts[part].roots))?,
        };
        let _share = budget.share(GUESSING_SHARE);
        let divided =
            |(value, &n): (Option<Rational>, &usize)| match shift.map(|shift| Rational::from(n as i64 + shift)) {
                Some(base) if base != 0 => value.unwrap_or_default() / base.pow(n as u64),
                _ => value.unwrap_or_default(),
            };
        let mut terms = |sizes: &[usize]| {
            // Only the first guess is worth its time for each power.
            let values = self.part_values(measure, part, sizes).map_err(|error| stop_of(&error))?;
            Ok((shift.is_none() || sizes.len() < 200).then(|| values.into_iter().zip(sizes).map(divided).collect()))
        };
        let Some(closed) =
            Holonomic::guess(&mut terms, horizon, &budget)?.map(|found| found.closed()).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let formula = shift.map_or_else(|| closed.formula(None), |shift| closed.times_power(shift));
        Ok(Some(Found { formula, ..Found::of(&closed, None) }))
    }

    fn part_formula(&mut self, measure: Measure, part: usize) -> Outcome<Option<Found>> {
        let mut quotient = None;
        if let Some(route) = self.route() {
            let (own, holonomic) = (route.general_term(), route.holonomic(measure)?);
            let found =
                holonomic.as_ref().map(Holonomic::closed).transpose()?.flatten().map(|closed| Found::of(&closed, None));
            let own = own.map(|(formula, from)| Found { formula, from: luo_numbers::index(from) + 2, is_proved: true });
            if let Some(found) = found.into_iter().chain(own).min_by_key(|found| !found.is_proved) {
                return Ok(Some(found));
            } else if holonomic.is_some() {
                return Ok(None);
            }
        } else {
            match self.by_totals(measure, part)? {
                Some((found, true)) => return Ok(Some(found)),
                found => quotient = found.map(|(found, _)| found),
            }
            // A mean may be simpler than the totals that it is the quotient of.
            if measure != Measure::Total
                && let Some(found) = self.by_values(measure, part, None)?
            {
                return Ok(Some(found));
            }
        }
        for shift in SHIFTS {
            if quotient.is_none() {
                quotient = self.by_values(measure, part, Some(shift))?;
            }
        }
        Ok(quotient)
    }

    pub(crate) fn in_n(&mut self, measure: Measure) -> Outcome<InN> {
        let title = self.title_of(measure);
        let none =
            |reason: &str| Ok(InN { title: title.clone(), formula: None, status: Status::Undecided(reason.into()) });
        if let Some((formula, status)) = self.own_formula(measure)? {
            return Ok(InN { title, formula, status });
        }
        let is_rational = !self.is_irrational()?;
        // A fault in the subject is told as that, and not as the lack of a formula.
        let start = luo_numbers::index(self.start());
        self.values_at(measure, &[start + 2], true)?;
        let symbols = match self.route().is_some() || measure == Measure::Variance {
            true => vec![None],
            false => Vec::from_iter(self.parts(1)?.iter().map(|part| part.symbol.clone())),
        };
        let (mut terms, mut from, mut is_proved) = (Vec::new(), start as u64, true);
        for (part, symbol) in symbols.iter().enumerate() {
            let found = if is_rational { self.part_formula(measure, part)? } else { None };
            let Some(found) = found.filter(|found| found.formula.text(15).len() <= MAX_LENGTH) else {
                return none(
                    "none was found among the sums of hypergeometric terms, powers of radicals and harmonic numbers",
                );
            };
            let sizes = Vec::from_iter(0..found.from + CONFIRMED);
            // A general term may be irrational, or have no value at its first sizes.
            let values = self.part_values(measure, part, &sizes).or_else(|_| {
                let (first, later) = sizes.split_at(found.from);
                let first =
                    Vec::from_iter(first.iter().map(|&n| self.part_values(measure, part, &[n]).ok()?.remove(0)));
                self.part_values(measure, part, later).map(|later| [first, later].concat())
            });
            let own = match values {
                Err(error) if error.kind == Kind::Unsupported && found.is_proved => (found.from - 2..)
                    .find(|&n| self.reals(measure, &[n], 16).is_ok() || n > found.from)
                    .map(|n| n as u64),
                values => holds_from(&found.formula, &values?, CONFIRMED, &self.budget)?,
            };
            let Some(own) = own else {
                return none("the formula that was found does not give the exact values, so it is withheld");
            };
            (from, is_proved) = (from.max(own), is_proved && found.is_proved);
            terms.push(Formula::product([found.formula].into_iter().chain(symbol.as_deref().map(price))));
        }
        terms.rotate_left(1);
        let status = match &self.conjecture {
            Some((reason, _)) => Status::Conjectured(reason.clone()),
            None if is_proved => Status::Derived,
            None => Status::Conjectured(
                "it was guessed from the first values, and tested on values twice as far out".into(),
            ),
        };
        Ok(InN { title, formula: Some((Formula::sum(terms), from)), status })
    }
}
