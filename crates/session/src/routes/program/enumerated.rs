//! The moments and the law of a procedure of objects, from a run on every input.

use super::ProgramRoute;
use super::tabulated::bounded_law;
use crate::Outcome;
use crate::measure::Measure;
use luo_equations::{Pricing, Request, translate};
use luo_numbers::{Cost, Real};
use luo_objects::{Code, Wanted, is_streamed, seconds_of_following, totals};
use luo_parser::{Diagnostic, Kind};
use luo_program::Target;
use luo_sampling::{Sampler, Trials, seeded};
use luo_series::{Scaling, Table};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::HashMap;
use std::sync::Arc;

/// Making one input and counting its run; and for one that is listed first, each of its atoms.
const INPUT_SECONDS: f64 = 1e-7;
const LISTED_SECONDS: f64 = 5e-7;
const LISTED_BYTES: f64 = 130.0;
/// The work on an input is foretold from so many at random, unless there are fewer inputs than this in all.
const PROBED: u64 = 6;
const FEW: f64 = 50.0;
/// A count of inputs past this is out of reach, and then larger sizes are not even counted.
const HOPELESS: f64 = 1e15;
/// A fault is looked for below this size, with this part of the time limit for each.
const MAX_SOUND: u64 = 30;
const SOUNDNESS_SHARE: usize = 3000;
const INSTEAD: &str = "a smaller size, `approx`, `simulate`, or `n` for a formula";

#[derive(Default)]
pub(super) struct Enumerated {
    counts: Option<Table>,
    totals: HashMap<(u64, Wanted), Vec<(Rational, Rational)>>,
}

impl ProgramRoute {
    /// How many inputs there are, whatever their weights.
    pub(super) fn inputs(&mut self, size: u64) -> Outcome<f64> {
        if self.enumerated.counts.is_none() {
            let request = Request {
                target: Target::Quantity(0),
                pricing: Pricing::Numeric,
                moments: 1,
                law_at: None,
                max_states: self.budget.limits().states,
            };
            let found = translate(&self.program.inputs_of(self.procedure), &request, &self.budget)?;
            let scaling = if found.labelled { Scaling::Factorial } else { Scaling::Plain };
            self.enumerated.counts = Some(Table::new(Arc::new(found.system), found.roots, scaling));
        }
        let table = self.enumerated.counts.as_mut().expect("it was just made");
        let mut largest = |sizes: &[usize]| {
            Outcome::Ok(
                table.coefficients(&[0], sizes, &self.budget)?[0]
                    .iter()
                    .map(|own| Real::from_rational(own, 64).to_f64())
                    .fold(0.0, f64::max),
            )
        };
        if size > 1000 && largest(&Vec::from_iter(100..130))? > HOPELESS {
            Ok(f64::INFINITY)
        } else {
            largest(&[luo_numbers::index(size)])
        }
    }

    /// What the runs on all the inputs of a size take. It is the same once they are done, so that no answer depends on
    /// the questions before it.
    pub(super) fn cost_of_inputs(&mut self, size: u64, power: u32) -> Outcome<Cost> {
        let (count, code) = (self.inputs(size)?, Code::new(&self.program, self.procedure)?);
        if count == 0.0 {
            return Ok(Cost::default());
        }
        let (atoms, random) = (if is_streamed(&code) { 0.0 } else { size as f64 + 1.0 }, &mut seeded(0));
        let run = match code.is_random() {
            _ if !(FEW..HOPELESS).contains(&count) => 0.0,
            false => Trials::new(&self.program, self.procedure, size, &self.budget)?.seconds(PROBED, random)?[0],
            true => {
                let mut sampler = Sampler::new(
                    &self.program,
                    &self.program.procedures[self.procedure].parameters,
                    size,
                    &self.budget,
                )?;
                let _share = self.budget.share(count as usize);
                seconds_of_following(&code, sampler.draw(random)?, power, &self.budget).or_else(|error| {
                    if error.kind == Kind::Limit {
                        Ok(self.budget.limits().seconds as f64 / count * 2.0)
                    } else {
                        Err(error)
                    }
                })?
            }
        };
        Ok(Cost {
            seconds: count * (run + INPUT_SECONDS + atoms * LISTED_SECONDS),
            bytes: if atoms > 0.0 { count * atoms * LISTED_BYTES } else { 0.0 },
        })
    }

    pub(super) fn afford_inputs(&mut self, size: u64, power: u32) -> Outcome<()> {
        let cost = self.cost_of_inputs(size, power)?;
        Ok(self.budget.afford(cost, format_args!("running every input of size {size}"), INSTEAD)?)
    }

    fn totals(&mut self, size: u64, power: u32) -> Outcome<Vec<Rational>> {
        let key = (size, wanted(&Code::new(&self.program, self.procedure)?, power));
        if !self.enumerated.totals.contains_key(&key) {
            self.afford_inputs(size, power)?;
            let found = if self.inputs(size)? == 0.0 {
                Vec::new()
            } else {
                totals(&Code::new(&self.program, self.procedure)?, size, &key.1, &self.budget)?
            };
            self.enumerated.totals.insert(key.clone(), found);
        }
        let term = |power: u32, (own, mass): &(Rational, Rational)| match key.1 {
            Wanted::Law(_) => own.pow(u64::from(power)) * mass,
            Wanted::Moments(_) => {
                if *own == power {
                    mass.clone()
                } else {
                    0.into()
                }
            }
        };
        Ok((0..=power).map(|power| self.enumerated.totals[&key].iter().map(|row| term(power, row)).sum()).collect())
    }

    /// Whether no input has a fault, as far as running all of them is quick, and that is past every threshold.
    pub(crate) fn seems_sound(mut self) -> bool {
        let _share = self.budget.share(SOUNDNESS_SHARE);
        let first = (0..MAX_SOUND).find_map(|size| Some((size, self.totals(size, 1).err()?)));
        first.as_ref().is_none_or(|(_, error)| error.kind == Kind::Limit)
            && first.map_or(MAX_SOUND, |(size, _)| size) > self.program.horizon().saturating_add(3)
    }

    pub(super) fn over_inputs(&mut self, measure: Measure, size: u64) -> Outcome<Option<Rational>> {
        let totals = self.totals(size, measure.power())?;
        Ok(measure.of_totals(|power| totals[power as usize].clone()))
    }

    pub(super) fn law_over_inputs(&mut self, size: u64) -> Outcome<Vec<(Rational, Rational)>> {
        let total = self.totals(size, 1)?.remove(0);
        let code = Code::new(&self.program, self.procedure)?;
        let attempt = |wanted: Wanted| match self.enumerated.totals.get(&(size, wanted.clone())) {
            Some(known) => Ok(Some(known.clone())),
            None => totals(&code, size, &wanted, &self.budget).map(Some).or_else(|error: Diagnostic| {
                if error.kind == Kind::Limit && wanted == Wanted::Law(None) { Ok(None) } else { Err(error) }
            }),
        };
        Ok(bounded_law(&total, attempt)?.into_iter().map(|(value, mass)| (value, mass / &total)).collect())
    }
}

/// With no draws, the whole law is as quick as a mean.
fn wanted(code: &Code, power: u32) -> Wanted {
    if code.is_random() { Wanted::Moments(power) } else { Wanted::Law(None) }
}
