//! A mean estimated by running a procedure on random inputs.

use crate::{Outcome, Random, Sampler};
use luo_numbers::{Budget, Cost};
use luo_objects::{Datum, run_choosing};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Price, ProcedureId, Program, Returns};
use malachite::base::num::arithmetic::traits::FloorSqrt;
use malachite::{Natural, Rational};

/// Drawing one atom, and running a linear procedure on it.
const ATOM_SECONDS: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// The mean of the sample, exactly.
    pub mean: Rational,
    /// From the unbiased variance, to 64 bits. One run gives none.
    pub standard_error: Option<Rational>,
}

impl Estimate {
    /// Refuses so many runs on inputs of this size, if they would take too long.
    pub fn afford(times: u64, size: u64, budget: &Budget) -> Outcome<()> {
        let cost = Cost::time(times as f64 * (crate::within_reach(size)? + 1) as f64 * ATOM_SECONDS);
        Ok(budget.afford(cost, format_args!("{times} runs at size {size}"), "fewer `times`, or `mean`")?)
    }

    /// From the values of `times` runs, of which there must be at least one.
    pub fn of_runs(times: u64, mut run: impl FnMut() -> Outcome<Rational>) -> Outcome<Self> {
        let (mut sum, mut squares) = (Rational::from(0), Rational::from(0));
        for _ in 0..times {
            let value = run()?;
            squares += &value * &value;
            sum += value;
        }
        let mean = &sum / Rational::from(times);
        let standard_error = (times > 1).then(|| root((squares - sum * &mean) / Rational::from(times * (times - 1))));
        Ok(Self { mean, standard_error })
    }
}

/// The cost of a procedure, or the value of a number function, over `times` inputs. `forone` chooses at random.
pub fn simulate(
    program: &Program,
    procedure: ProcedureId,
    size: u64,
    times: u64,
    random: &mut Random,
    budget: &Budget,
) -> Outcome<Estimate> {
    let definition = &program.procedures[procedure];
    let is_number = definition.returns == Returns::Number;
    if times == 0 {
        return Err(Diagnostic::new(Kind::Type, "a simulation needs at least one run"));
    }
    if let Some(symbol) = program.symbols().first().filter(|_| !is_number) {
        return Err(Diagnostic::new(
            Kind::Unsupported,
            format!("a simulation needs a number for the price `{symbol}`"),
        )
        .help(format!("add `with {symbol} = 1`")));
    }
    Estimate::afford(times, size, budget)?;
    let mut sampler = Sampler::new(program, &definition.parameters, size, budget)?;
    budget.begin(times);
    Estimate::of_runs(times, || {
        let input = sampler.draw(random)?;
        let mut choose = |count: usize| random.below(count as u64) as usize;
        let outcome = run_choosing::<Price>(program, procedure, &input, &mut choose, budget)?;
        budget.advance(1);
        Ok(match outcome.value {
            Datum::Number(value) if is_number => value,
            _ if is_number => Rational::from(0),
            _ => outcome.cost.constant,
        })
    })
}

/// √(a/b) = √(ab)/b.
fn root(square: Rational) -> Rational {
    let (a, b): (Natural, Natural) = square.into_numerator_and_denominator();
    Rational::from_naturals(((a * &b) << 128u32).floor_sqrt(), b << 64u32)
}
