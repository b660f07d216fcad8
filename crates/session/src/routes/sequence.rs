//! A `seq`.

use super::{Facts, Route};
use crate::Outcome;
use crate::measure::Measure;
use luo_asymptotics::Expansion;
use luo_notation::Formula;
use luo_recurrences::{Holonomic, Lowered, Number, Sequence};
use luo_system::Equation;

impl Route for Sequence {
    fn facts(&self) -> Facts {
        Facts { kind: "a sequence", unit: "term", is_quantity: false, start: self.start(), horizon: self.horizon() }
    }

    fn numbers(&mut self, _: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>> {
        match bits {
            Some(bits) => self.approximations(sizes, bits),
            None => self.values(sizes),
        }
    }

    fn equations(&mut self) -> Outcome<Vec<Equation>> {
        Ok(Sequence::equations(self))
    }

    fn expansion(&mut self, _: Measure, terms: usize, digits: usize) -> Outcome<Expansion> {
        self.expansion(terms, digits)
    }

    fn holonomic(&mut self, _: Measure) -> Outcome<Option<Holonomic>> {
        if let Some(found) = self.holonomic()? {
            return Ok(Some(found.clone()));
        }
        let Some(found) = self.guessed()? else { return Ok(None) };
        // The system of a convolution may prove what was guessed.
        let budget = self.budget().clone();
        let is_proved = match self.lowered()? {
            Some((own, _)) => luo_formulas::proves(
                &own.system,
                own.root,
                &found.recurrence.over_factorial(own.is_exponential),
                &budget,
            )?,
            None => false,
        };
        Ok(Some(if is_proved { found.proved() } else { found }))
    }

    fn lowered(&mut self) -> Outcome<Option<Lowered>> {
        Ok(self.lowered()?.map(|(own, _)| own.clone()))
    }

    fn general_term(&self) -> Option<(Formula, u64)> {
        self.general_term()
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }
}
