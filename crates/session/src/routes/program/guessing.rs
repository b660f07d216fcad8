//! A formula in n from the exact values at small sizes, confirmed by simulation far beyond them.

use super::ProgramRoute;
use crate::Outcome;
use crate::measure::Measure;
use crate::routes::Route;
use luo_asymptotics::{Expansion, expand_formula};
use luo_notation::Formula;
use luo_numbers::{Budget, Real, Stop};
use luo_parser::Kind;
use luo_recurrences::Sparse;
use luo_sampling::{Trials, seeded};
use malachite::Rational;

/// The values of one size may take this part of the time limit, and then more. The last is for the longer formulas of
/// moments. A formula from the first ends the search if it has so many values to spare.
const SHARES: [usize; 3] = [3000, 300, 40];
const AMPLE: usize = 5;
const MAX_VALUES: u64 = 28;
/// So many first values may be exceptions, and as many more as the constants of the program reach.
const EXCEPTIONS: u64 = 3;
/// The values must go so far past every constant that could be a threshold.
const PAST_HORIZON: u64 = 4;
/// Simulations are at these sizes, for about so long each.
const SIMULATED: [u64; 4] = [32, 64, 150, 400];
const SIMULATED_SECONDS: f64 = 0.25;
const RUNS: [u64; 2] = [200, 20_000];
/// A sample may be so many standard errors from the formula.
const TOLERANCE: f64 = 4.5;

#[derive(Clone)]
pub(super) struct Guess {
    pub(super) formula: Formula,
    pub(super) from: u64,
    pub(super) evidence: String,
}

impl Guess {
    fn at(&self, n: u64, precision: u64) -> Real {
        self.formula.evaluate(precision, &[("n", &Real::integer(n as i64, precision))]).unwrap_or(Real::ZERO)
    }

    pub(super) fn expansion(&self, terms: usize, digits: usize, budget: &Budget) -> Result<Expansion, Stop> {
        let found = expand_formula(&self.formula, self.from, [terms, digits], budget)?;
        Ok(found.resting_on(&format!(
            "it is the expansion of the formula {}; {}",
            self.formula.text(15),
            self.evidence
        )))
    }
}

fn rough(value: &Rational) -> f64 {
    Real::from_rational(value, 64).to_f64()
}

impl ProgramRoute {
    /// The values at the sizes with inputs, as far as each takes only a part of the time limit.
    fn first_values(&mut self, measure: Measure, share: usize) -> Outcome<Vec<(u64, Rational)>> {
        let (budget, horizon, mut values) = (self.budget.clone(), self.program.horizon(), Vec::new());
        let _share = budget.share(if self.takes_a_size() { 2 * share } else { share });
        for n in 0..horizon.min(1000) + 4 * MAX_VALUES {
            match self.numbers(measure, &[n], None) {
                Ok(mut found) => values.extend(found.remove(0).and_then(|value| Some((n, value.exact()?)))),
                Err(error) if error.kind == Kind::Limit && n > 3 => break,
                // A procedure of an integer need not be meant for the first sizes.
                Err(error) if error.kind == Kind::Runtime && values.is_empty() && n < 2 && self.takes_a_size() => {}
                Err(error) => return Err(error),
            }
            if values.iter().filter(|(own, _)| *own > horizon).count() as u64 >= MAX_VALUES {
                break;
            }
        }
        Ok(values)
    }

    /// The sizes at which samples agree with a formula, or else one at which they do not.
    fn confirm(&mut self, guess: &Guess, measure: Measure, last: u64) -> Outcome<Result<Vec<u64>, u64>> {
        let (mut agreeing, random, mut growth) = (Vec::new(), &mut seeded(1), (1.0, 0.0));
        for least in SIMULATED.map(|size| size + last.saturating_sub(SIMULATED[0] / 2)) {
            let has_inputs = |&n: &u64| self.takes_a_size() || self.inputs(n).is_ok_and(|count| count > 0.0);
            let Some(n) = (least..least + 60)
                .find(has_inputs)
                .filter(|_| growth.1 * growth.0 * (RUNS[0] as f64) < 16.0 * SIMULATED_SECONDS)
            else {
                break;
            };
            let mut trials = Trials::new(&self.program, self.procedure, n, &self.budget)?;
            let seconds = match trials.seconds(2, random) {
                Err(error) if error.kind == Kind::Limit => break,
                other => other?[1],
            };
            growth = (if growth.1 > 0.0 { seconds / growth.1 } else { 4.0 }, seconds);
            let times = ((SIMULATED_SECONDS / seconds) as u64).clamp(RUNS[0], RUNS[1]);
            if seconds * times as f64 > 32.0 * SIMULATED_SECONDS {
                break;
            }
            let Some((sample, error)) = trials.estimate(times, random)?.of_power(if measure == Measure::Variance {
                None
            } else {
                Some(measure.power())
            }) else {
                break;
            };
            let (gap, error) = ((guess.at(n, 256) - Real::from_rational(&sample, 256)).to_f64().abs(), rough(&error));
            // Runs that are all alike leave room only for what is too rare to have been seen.
            if gap > if error > 0.0 { TOLERANCE * error } else { TOLERANCE / times as f64 } {
                return Ok(Err(n));
            }
            agreeing.push(n);
        }
        Ok(Ok(agreeing))
    }

    /// A guess, or else why there is none.
    pub(super) fn fresh_guess(&mut self, measure: Measure) -> Outcome<Result<Guess, String>> {
        let (horizon, mut reason) = (self.program.horizon(), String::new());
        if measure == Measure::Total && !self.takes_a_size() {
            return Ok(Err("on the route of running, a formula is guessed for a mean and not for a total".into()));
        }
        for share in SHARES.into_iter().take(1 + measure.power() as usize) {
            let values = self.first_values(measure, share)?;
            let (first, last) = (values.first().map_or(0, |row| row.0), values.last().map_or(0, |row| row.0));
            if last < horizon.saturating_add(PAST_HORIZON) {
                reason = format!(
                    "its exact values reach only size {last}, and its constants may still change its course at size {horizon}"
                );
                continue;
            }
            let Some(Sparse { closed, unknowns, spare }) =
                Sparse::guess(&values, EXCEPTIONS.max(horizon + 1), &self.budget)?
            else {
                reason = format!("no formula of the usual kinds fits its exact values at the sizes {first} to {last}");
                continue;
            };
            if share == SHARES[0] && spare < AMPLE {
                continue;
            }
            let guess = Guess { formula: closed.formula(None), from: closed.from as u64, evidence: String::new() };
            return Ok(match self.confirm(&guess, measure, last)? {
                Err(n) => {
                    Err(format!("what fits its exact values up to size {last} is refuted by a simulation at size {n}"))
                }
                Ok(sizes) if sizes.is_empty() => Err(format!(
                    "what fits its exact values up to size {last} cannot be tested further, since larger runs take too long"
                )),
                Ok(sizes) => {
                    let (far, plural) = (sizes[sizes.len() - 1], if unknowns == 1 { "" } else { "s" });
                    let evidence = format!(
                        "it has {unknowns} constant{plural}, fits the exact values up to size {last} with {spare} to spare, and agrees with simulations up to size {far}"
                    );
                    Ok(Guess { evidence, ..guess })
                }
            });
        }
        Ok(Err(reason))
    }
}
