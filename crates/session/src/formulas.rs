//! `solve` and `recurrence`.

use crate::Outcome;
use crate::answer::{Recurrence, Relation, Solution, Solved};
use crate::study::Study;
use crate::values::Measure;
use luo_parser::{Diagnostic, Kind};

impl Study {
    pub(crate) fn solution(&mut self) -> Outcome<Solved> {
        let (budget, index) = (self.budget.clone(), self.total_root());
        let kind = if self.labelled { "exponential" } else { "ordinary" };
        let meaning = format!("the {kind} generating function of the {}", self.title_of(Measure::Total));
        let part = self.numeric_part()?;
        let root = part.roots[index];
        let name = part.system.unknown(root).and_then(|unknown| unknown.name.clone()).unwrap_or("f".into());
        let solution = luo_formulas::solve(&part.system, root, &budget)?;
        let is_a_function =
            name != "z" && matches!(&solution, Solution::Formula(formula, _) if formula.mentions(&name));
        Ok(Solved { name: if is_a_function { format!("{name}1") } else { name }, meaning, solution })
    }

    pub(crate) fn recurrence(&mut self) -> Outcome<Recurrence> {
        if self.is_irrational()? {
            return Err(Diagnostic::new(Kind::Unsupported, "recurrences are found for rational coefficients only"));
        }
        let (budget, index, title) = (self.budget.clone(), self.total_root(), self.title_of(Measure::Total));
        let part = self.numeric_part()?;
        let horizon = part.system.horizon(&part.roots);
        let Some((found, verified_to)) = part.table.recurrence(index, horizon, &budget)? else {
            return Ok(Recurrence { title, found: None });
        };
        let is_word = self.name != "n" && self.name.chars().all(luo_parser::is_name_char);
        let (left, right) = luo_formulas::sides(&found, if is_word { &self.name } else { "a" });
        let relation = Relation {
            left,
            right,
            start: found.start,
            first: self.values_at(Measure::Total, &Vec::from_iter(0..found.start.max(1)), false)?,
            polynomials: found.polynomials,
            verified_to,
        };
        Ok(Recurrence { title, found: Some(relation) })
    }
}
