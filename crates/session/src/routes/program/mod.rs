//! A procedure that the calculus does not take. One of an integer has the route of recurrences, and any other the route
//! of running.

mod enumerated;
mod guessing;
mod recurrences;
mod tabulated;

use super::{Facts, OwnFormula, Route, conjectured, guessed};
use crate::Outcome;
use crate::answer::{Routing, Status};
use crate::measure::Measure;
use enumerated::Enumerated;
use guessing::Guess;
use luo_asymptotics::Expansion;
use luo_notation::Formula;
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Function, General, Op, ProcedureId, Program, Sort};
use luo_recurrences::{Holonomic, Number, Sequence};
use luo_system::Equation;
use malachite::Rational;
use std::collections::HashMap;

pub(crate) struct ProgramRoute {
    program: Program,
    procedure: ProcedureId,
    budget: Budget,
    /// Why the calculus does not take it.
    refusal: Diagnostic,
    /// By the power of the moment: its recurrence, or why it has none.
    sequences: HashMap<u32, Result<Sequence, Diagnostic>>,
    /// By size, the exact means of the powers from 1 up that a table has given.
    moments: HashMap<u64, Vec<Rational>>,
    enumerated: Enumerated,
    /// With the time that each was allowed.
    guesses: HashMap<(Measure, u64), Result<Guess, String>>,
    /// The coefficient of each symbol in the prices.
    parts: Vec<(String, Self)>,
}

impl ProgramRoute {
    pub(crate) fn new(program: Program, procedure: ProcedureId, refusal: Diagnostic, budget: &Budget) -> Self {
        let symbols = if program.is_value(procedure) { Vec::new() } else { program.symbols() };
        let part = |symbol: String| {
            (symbol.clone(), Self::new(program.priced_by(&symbol), procedure, refusal.clone(), budget))
        };
        let parts = symbols.into_iter().map(part).collect();
        let program = program.without_symbols();
        let (sequences, moments, enumerated, guesses) = Default::default();
        Self { program, procedure, budget: budget.clone(), refusal, sequences, moments, enumerated, guesses, parts }
    }

    fn takes_a_size(&self) -> bool {
        self.program.takes_a_size(self.procedure)
    }

    /// Whether it may halve or split binomially, and so swing too slowly for a fit to see.
    fn may_swing(&self) -> bool {
        use Function::{Ceil, Floor, Power, Quotient, Remainder};
        let swings = |op: &Op| {
            matches!(
                op,
                Op::General(
                    General::Binomial(..) | General::Arithmetic(Ceil | Floor | Power | Quotient | Remainder, _)
                )
            )
        };
        self.program.code.iter().any(|expr| swings(&expr.op))
    }

    fn guess(&mut self, measure: Measure) -> Outcome<Result<Guess, String>> {
        let key = (measure, self.budget.allowance().to_bits());
        if !self.guesses.contains_key(&key) {
            // What earlier questions have left would let it see more values, and so say something else.
            let mut fresh = Self::new(self.program.clone(), self.procedure, self.refusal.clone(), &self.budget);
            self.guesses.insert(key, fresh.fresh_guess(measure)?);
        }
        Ok(self.guesses[&key].clone())
    }
}

/// Only a procedure of one integer, or of objects alone, has inputs of each size.
pub(crate) fn require_inputs(program: &Program, id: ProcedureId) -> Outcome<()> {
    let (procedure, types) = (&program.procedures[id], &program.types);
    let labelled = || procedure.parameters.iter().map(|&of| types.facts(of));
    let what = match procedure.sorts.iter().all(|sort| matches!(sort, Sort::Object(_))) {
        _ if program.takes_a_size(id) => return Ok(()),
        true if !labelled().any(|facts| facts.labelled) || !labelled().any(|facts| facts.has_plain_atoms) => {
            return Ok(());
        }
        true => "both labelled and unlabelled arguments",
        false => "arguments that are neither one integer nor all objects",
    };
    let help = format!(
        "ask about a procedure of `n : integer`, or of objects, that calls `{}`; a `const` is a parameter that `with` can vary, and `run` takes any arguments",
        procedure.name
    );
    Err(Diagnostic::new(Kind::Type, format!("`{}` takes {what}, so it has no inputs of a given size", procedure.name))
        .help(help))
}

impl Route for ProgramRoute {
    fn facts(&self) -> Facts {
        Facts::of_procedure(&self.program, self.procedure)
    }

    fn routing(&self) -> Option<Routing> {
        Some(if self.takes_a_size() { Routing::Recurrences } else { Routing::Running })
    }

    fn obstacles(&mut self) -> Outcome<Vec<Diagnostic>> {
        let none = if self.takes_a_size() { self.sequence(1)?.err() } else { None };
        Ok([self.refusal.clone()].into_iter().chain(none).collect())
    }

    fn parts(&mut self) -> Vec<(String, &mut dyn Route)> {
        self.parts.iter_mut().map(|(symbol, part)| (symbol.clone(), part as &mut dyn Route)).collect()
    }

    fn numbers(&mut self, measure: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>> {
        require_inputs(&self.program, self.procedure)?;
        if !self.takes_a_size() {
            // The largest size is the first to be refused.
            sizes.last().map_or(Ok(()), |&last| self.afford_inputs(last, measure.power()))?;
            return sizes.iter().map(|&n| Ok(self.over_inputs(measure, n)?.map(Number::Exact))).collect();
        }
        let numbers = match measure {
            Measure::Inputs => vec![Number::Exact(1.into()); sizes.len()],
            Measure::Variance => self.variances(sizes, bits)?,
            _ => self.moments(measure.power(), sizes, bits)?,
        };
        Ok(numbers.into_iter().map(Some).collect())
    }

    fn equations(&mut self) -> Outcome<Vec<Equation>> {
        require_inputs(&self.program, self.procedure)?;
        let obstacle = self.obstacles()?.pop().expect("the calculus has refused it");
        match self.sequences.get(&1) {
            Some(Ok(sequence)) if self.parts.is_empty() => Ok(sequence.equations()),
            Some(Ok(_)) => Err(crate::bounds::unpriced(
                Kind::Unsupported,
                "a recurrence is shown only for prices that are numbers",
                &self.parts[0].0,
            )),
            _ => {
                let message = format!(
                    "`{}` has no equations: {}",
                    self.program.procedures[self.procedure].name, obstacle.message
                );
                Err(Diagnostic { kind: Kind::Unsupported, message, ..obstacle }
                    .help("`mean`, `variance` and `distribution` need none"))
            }
        }
    }

    fn expansion(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Expansion> {
        require_inputs(&self.program, self.procedure)?;
        let budget = self.budget.clone();
        let reason = match self.by_recurrence(measure, terms, digits)? {
            Ok(expansion) => return Ok(expansion),
            Err(reason) => reason,
        };
        match self.guess(measure)? {
            Ok(guess) => Ok(guess.expansion(terms, digits, &budget)?),
            Err(_) if self.takes_a_size() && !self.may_swing() => {
                conjectured(self, measure, [terms, digits], &reason, &budget)
            }
            Err(_) if self.takes_a_size() => Ok(Expansion::undecided(reason)),
            Err(reason) => Ok(Expansion::undecided(reason)),
        }
    }

    fn holonomic(&mut self, measure: Measure) -> Outcome<Option<Holonomic>> {
        let budget = self.budget.clone();
        match self.sequence(measure.power())? {
            Ok(sequence) if measure != Measure::Variance => Route::holonomic(sequence, measure),
            _ => guessed(self, measure, &budget),
        }
    }

    fn lowered(&mut self) -> Outcome<Option<luo_recurrences::Lowered>> {
        self.sequence(1)?.map_or(Ok(None), Route::lowered)
    }

    fn formula(&mut self, measure: Measure) -> Outcome<Option<OwnFormula>> {
        require_inputs(&self.program, self.procedure)?;
        if let Some(found) = self.formula_by_recurrence(measure)? {
            return Ok(Some(found));
        }
        Ok(Some(match self.guess(measure)? {
            Ok(Guess { formula, from, evidence }) => (Some((formula, from)), Status::Conjectured(evidence)),
            Err(reason) => (None, Status::Undecided(reason)),
        }))
    }

    fn refutes(&mut self, formula: &Formula, measure: Measure, sizes: &[usize]) -> Outcome<bool> {
        self.is_refuted(formula, measure, sizes)
    }

    fn law(&mut self, size: usize) -> Outcome<Vec<(Rational, Rational)>> {
        if self.takes_a_size() { self.tabulated_law(size as u64) } else { self.law_over_inputs(size as u64) }
    }

    fn bulk(&mut self, size: usize) -> Outcome<Option<luo_series::Bulk>> {
        if self.takes_a_size() { self.tabulated_bulk(size) } else { Ok(None) }
    }

    fn bytes(&self) -> usize {
        self.sequences
            .values()
            .flatten()
            .map(Sequence::bytes)
            .chain(self.parts.iter().map(|(_, part)| part.bytes()))
            .sum()
    }
}
