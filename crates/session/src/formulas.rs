//! `solve` and `recurrence`.

use crate::Outcome;
use crate::answer::{Recurrence, Relation, Solution, Solved};
use crate::measure::Measure;
use crate::study::Study;
use luo_parser::{Diagnostic, Kind};
use luo_recurrences::Lowered;

impl Study {
    /// Its name, if that can stand in a formula.
    fn letter(&self) -> &str {
        if self.name != "n" && self.name.chars().all(luo_parser::is_name_char) { &self.name } else { "a" }
    }

    /// The system that its rules give, or else that of its recurrence, if that was proved.
    fn routed_system(&mut self) -> Outcome<Option<Lowered>> {
        let (name, Some(route)) = (self.letter().to_string(), self.route()) else { return Ok(None) };
        if let Some(lowered) = route.lowered()? {
            return Ok(Some(lowered));
        }
        let found = route.holonomic(Measure::Total)?.filter(|found| found.tested_to.is_none());
        Ok(found.map(|found| found.lowered(&name)).transpose()?.flatten())
    }

    fn found_recurrence(&mut self) -> Outcome<Option<(luo_series::Recurrence, Option<usize>)>> {
        if let Some(route) = self.route() {
            return Ok(route.holonomic(Measure::Total)?.map(|found| (found.recurrence, found.tested_to)));
        }
        let (budget, index) = (self.budget.clone(), self.total_root());
        let part = self.numeric_part()?;
        let horizon = part.system.horizon(&part.roots);
        Ok(part.table.recurrence(index, horizon, &budget)?.map(|(found, last)| (found, Some(last))))
    }

    pub(crate) fn solution(&mut self) -> Outcome<Solved> {
        let (budget, index) = (self.budget.clone(), self.total_root());
        let own = match self.route().is_some() {
            true => self.routed_system()?,
            false => {
                let is_exponential = self.labelled;
                self.numeric_part().map(|part| {
                    Some(Lowered { system: part.system.clone(), root: part.roots[index], is_exponential })
                })?
            }
        };
        let kind = if own.as_ref().is_some_and(|own| own.is_exponential) { "exponential" } else { "ordinary" };
        let meaning = format!("the {kind} generating function of the {}", self.title_of(Measure::Total));
        let name = own.as_ref().and_then(|own| own.system.unknown(own.root)?.name.clone()).unwrap_or("f".into());
        let solution = own.map_or(Ok(Solution::None), |own| luo_formulas::solve(&own.system, own.root, &budget))?;
        let is_a_function =
            name != "z" && matches!(&solution, Solution::Formula(formula, _) if formula.mentions(&name));
        Ok(Solved { name: if is_a_function { format!("{name}1") } else { name }, meaning, solution })
    }

    pub(crate) fn recurrence(&mut self) -> Outcome<Recurrence> {
        if self.is_irrational()? {
            return Err(Diagnostic::new(Kind::Unsupported, "recurrences are found for rational coefficients only"));
        }
        let title = self.title_of(Measure::Total);
        let Some((found, verified_to)) = self.found_recurrence()? else { return Ok(Recurrence { title, found: None }) };
        let (left, right) = luo_formulas::sides(&found, self.letter());
        // A route gives only the values that the recurrence starts from.
        let first = if self.route().is_some() { found.start - found.order() } else { 0 };
        let relation = Relation {
            left,
            right,
            start: found.start,
            first: self.values_at(Measure::Total, &Vec::from_iter(first..found.start.max(first + 1)), false)?,
            polynomials: found.polynomials,
            verified_to,
        };
        Ok(Recurrence { title, found: Some(relation) })
    }
}
