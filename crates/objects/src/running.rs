//! One run on given arguments.

use crate::code::Code;
use crate::table::Table;
use crate::value::Value;
use crate::{Argument, Ran};
use luo_numbers::Budget;
use luo_program::{Price, ProcedureId, Program, Returns};
use malachite::Rational;

#[derive(Clone, Debug)]
pub struct Outcome {
    /// Its mean over the random choices.
    pub cost: Price,
    /// What a function returned, if it always returns the same.
    pub value: Option<String>,
}

/// The mean cost and the results of one run, with the symbols of prices as 0.
fn once(
    program: &Program,
    procedure: ProcedureId,
    arguments: &[Argument],
    has_result: bool,
    budget: &Budget,
) -> Ran<Outcome> {
    let code = Code::compiled(program, procedure, has_result)?;
    let mut table = Table::<Rational>::of_cost(&code, budget);
    table.machine.start_on(arguments);
    let size = arguments.iter().map(Argument::size).fold(0, u64::saturating_add);
    // The caller gave the input, so a fault need not show it.
    let weights = table.weights(size)?;
    let constant =
        weights.iter().flat_map(|(_, series)| series).filter(|(power, _)| *power == 1).map(|(_, mass)| mass).sum();
    let value = match (&weights[..], &program.procedures[procedure].returns) {
        ([(Value::Choice(position), _)], Returns::OneOf(names)) => names.get(*position as usize).cloned(),
        ([(value, _)], _) if *value != Value::Nothing => Some(code.text(value)),
        _ => None,
    };
    Ok(Outcome { cost: Price { constant, ..Price::default() }, value })
}

pub fn run(program: &Program, procedure: ProcedureId, arguments: &[Argument], budget: &Budget) -> Ran<Outcome> {
    let mut outcome = once(program, procedure, arguments, program.procedures[procedure].is_function, budget)?;
    for symbol in program.symbols() {
        let own = once(&program.priced_by(&symbol), procedure, arguments, false, budget)?;
        outcome.cost.symbols.extend((own.cost.constant != 0).then_some((symbol, own.cost.constant)));
    }
    Ok(outcome)
}
