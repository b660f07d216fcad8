//! One run on given arguments.

use crate::code::Code;
use crate::table::Table;
use crate::value::Value;
use crate::{Argument, Ran};
use luo_numbers::Budget;
use luo_program::{Price, ProcedureId, Program, Returns};
use malachite::Rational;

/// A plain run is tried for so many steps, and so many more for each unit of the size.
const PLAIN_STEPS: u64 = 1 << 20;
const STEPS_PER_SIZE: u64 = 16;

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
    let size = arguments.iter().map(Argument::size).fold(0, u64::saturating_add);
    // The caller gave the input, so a fault need not show it.
    let attempt = |is_tabulated: bool| {
        let mut table = Table::<Rational>::of_cost(&code, budget);
        table.machine.stops_at_calls = is_tabulated;
        table.machine.start_on(arguments);
        if !is_tabulated {
            table.machine.most_steps = size.saturating_mul(STEPS_PER_SIZE).saturating_add(PLAIN_STEPS);
        }
        table.weights(size)
    };
    // With no draw a plain run takes far less memory than a table, which pays only where calls repeat.
    let weights = match (!code.is_random).then(|| attempt(false)) {
        Some(Ok(weights)) => weights,
        _ => attempt(true)?,
    };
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
