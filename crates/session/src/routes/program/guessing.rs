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
use luo_sampling::{Estimate, Trials, seeded};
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
/// Before it stands in for values, a formula is held against runs at up to so many of their sizes, at least so many
/// at each.
const SPOT_CHECKS: usize = 6;
const LEAST_RUNS: u64 = 30;
/// Those at one size may take this part of the time limit.
const SPOT_SHARE: usize = 1000;

#[derive(Clone)]
pub(super) struct Guess {
    pub(super) formula: Formula,
    pub(super) from: u64,
    pub(super) evidence: String,
}

/// What a sample says of a formula.
#[derive(PartialEq)]
enum Verdict {
    Agrees,
    Refutes,
    /// It is off, but would be for the true formula too, since it misses the rare runs that weigh most.
    Blind,
}

impl Guess {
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

    /// The variance at a size of the power that a measure needs, going by its growth at the last exact sizes. That is too
    /// little where it grows faster than any power, and yet far more than a sample sees.
    fn spread(&mut self, measure: Measure, n: u64) -> Outcome<f64> {
        let power = measure.power();
        let [squares, means] = [2 * power, power].map(|power| self.first_values(Measure::Moment(power), SHARES[0]));
        let variances = Vec::from_iter(
            squares?
                .into_iter()
                .zip(means?)
                .map(|((n, square), (_, mean))| (n as f64, rough(&(square - &mean * &mean)))),
        );
        let [.., (early, before), _, (late, now)] = variances[..] else { return Ok(0.0) };
        let growth = (now / before).log(late / early);
        Ok(if growth.is_finite() { now * (n as f64 / late).powf(growth) } else { now })
    }

    /// `None` if so high a moment is not sampled.
    fn verdict(
        &mut self,
        formula: &Formula,
        measure: Measure,
        n: u64,
        sample: &Estimate,
        times: u64,
    ) -> Outcome<Option<Verdict>> {
        let Some((sample, error)) = sample.of_power((measure != Measure::Variance).then(|| measure.power())) else {
            return Ok(None);
        };
        let value = formula.evaluate(256, &[("n", &Real::integer(n as i64, 256))]).unwrap_or(Real::ZERO);
        let (gap, error) = ((value - Real::from_rational(&sample, 256)).to_f64().abs(), rough(&error));
        // Runs that are all alike leave room only for what is too rare to have been seen.
        Ok(Some(if gap <= if error > 0.0 { TOLERANCE * error } else { TOLERANCE / times as f64 } {
            Verdict::Agrees
        } else if (self.spread(measure, n)? / times as f64).sqrt() > gap.max(TOLERANCE * error) {
            Verdict::Blind
        } else {
            Verdict::Refutes
        }))
    }

    /// A constant that luo has not seen as a threshold may still lie below the sizes that are asked for.
    pub(super) fn is_refuted(&mut self, formula: &Formula, measure: Measure, sizes: &[usize]) -> Outcome<bool> {
        let (program, budget, random) = (self.program.clone(), self.budget.clone(), &mut seeded(2));
        let checked = sizes.iter().rev().step_by(sizes.len().div_ceil(SPOT_CHECKS).max(1));
        for n in checked.map(|&n| n as u64) {
            let _share = budget.share(SPOT_SHARE);
            let mut sample = || {
                let mut trials = Trials::new(&program, self.procedure, n, &budget)?;
                let times = ((SIMULATED_SECONDS / SPOT_CHECKS as f64 / trials.probe(random)?) as u64)
                    .clamp(LEAST_RUNS, RUNS[1]);
                Outcome::Ok((trials.estimate(times, random)?, times))
            };
            match sample() {
                Err(error) if matches!(error.kind, Kind::Limit | Kind::Type) => {}
                Err(error) => return Err(error),
                Ok((sample, times)) if self.verdict(formula, measure, n, &sample, times)? == Some(Verdict::Refutes) => {
                    return Ok(true);
                }
                Ok(_) => {}
            }
        }
        Ok(false)
    }

    /// What samples at larger and larger sizes say of a formula, up to the first that does not agree.
    fn confirm(&mut self, formula: &Formula, measure: Measure, last: u64) -> Outcome<Vec<(u64, Verdict)>> {
        let (mut verdicts, random, mut growth) = (Vec::new(), &mut seeded(1), (1.0, 0.0));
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
            let sample = trials.estimate(times, random)?;
            let Some(verdict) = self.verdict(formula, measure, n, &sample, times)? else { break };
            verdicts.push((n, verdict));
            if verdicts.last().is_some_and(|(_, verdict)| *verdict != Verdict::Agrees) {
                break;
            }
        }
        Ok(verdicts)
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
            let (formula, plural) = (closed.formula(None), if unknowns == 1 { "" } else { "s" });
            let tested = match self.confirm(&formula, measure, last)?[..] {
                [.., (n, Verdict::Refutes)] => Err(format!("is refuted by a simulation at size {n}")),
                [.., (far, Verdict::Agrees)] | [.., (far, Verdict::Agrees), _] => {
                    Ok(format!("agrees with simulations up to size {far}"))
                }
                [] => Err("cannot be tested further, since larger runs take too long".into()),
                _ if spare < AMPLE => Err("cannot be tested further, since samples miss its rare large values".into()),
                _ => Ok("no simulation can test it, since samples miss its rare large values".into()),
            };
            let fits = format!(
                "it has {unknowns} constant{plural}, fits the exact values up to size {last} with {spare} to spare"
            );
            return Ok(match tested {
                Ok(tested) => {
                    Ok(Guess { formula, from: closed.from as u64, evidence: format!("{fits}, and {tested}") })
                }
                Err(why) => Err(format!("what fits its exact values up to size {last} {why}")),
            });
        }
        Ok(Err(reason))
    }
}
