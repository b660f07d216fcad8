//! `draw` and `simulate`.

use crate::Outcome;
use crate::answer::{Drawn, Picture, Simulation, Value};
use crate::bounds::QUICK_SHARE;
use crate::bounds::option;
use crate::measure::Measure;
use crate::study::{Study, Topic};
use luo_numbers::Decimal;
use luo_parser::syntax::{Method, Sampling, Size, Sizes};
use luo_parser::{Diagnostic, Kind};
use luo_sampling::{Estimate, Sampler, Tables, seeded};

const DEFAULT_RUNS: usize = 1000;
const MAX_TIMES: u64 = 10_000_000;

/// The most atoms in all the objects of one answer, and in a picture.
const MAX_ATOMS: u64 = 20_000_000;
const MAX_PICTURED: u64 = 5000;

const SAMPLE_DIGITS: usize = 6;

fn times(how: &Sampling, default: usize) -> Outcome<u64> {
    option(how.times.as_ref(), default, MAX_TIMES, "times").map(|times| times as u64)
}

/// A seed with no method keeps the objects that it has always had, wherever those are within reach.
fn by_method<T>(how: &Sampling, attempt: impl Fn(Tables) -> Outcome<T>) -> Outcome<T> {
    match how.method {
        Some(Method::Relaxed) => attempt(Tables::RELAXED),
        Some(_) => attempt(Tables::Plain),
        None => attempt(Tables::Plain)
            .or_else(|error| if error.kind == Kind::Limit { attempt(Tables::RELAXED) } else { Err(error) }),
    }
}

impl Study {
    pub(crate) fn draw(&mut self, how: &Sampling) -> Outcome<Drawn> {
        let (size, times, seed) = (how.size.value, times(how, 1)?, how.seed.unwrap_or(0));
        if times > 1 && times.saturating_mul(size) > MAX_ATOMS {
            let message = format!("the objects of one answer may have at most {MAX_ATOMS} atoms in all");
            return Err(Diagnostic::new(Kind::Limit, message)
                .at(how.size.span)
                .help("ask for fewer, with another `seed` each time"));
        }
        let (mut random, mut drawn) =
            (seeded(seed), Drawn { objects: Vec::new(), seed, picture: None, letters_drawn: None });
        let placed = |error: Diagnostic| error.at(how.size.span);
        if let Topic::Rejection(_, language) = &self.topic {
            for _ in 0..times {
                let word = language.draw(size, &mut random, &self.budget).map_err(placed)?;
                *drawn.letters_drawn.get_or_insert(0) += word.letters_drawn;
                drawn.objects.push(word.text);
            }
            return Ok(drawn);
        }
        let (of, types) = (self.own_type()?, &self.program.types);
        let mut sampler =
            by_method(how, |tables| Sampler::with(&self.program, &[of], size, tables, &self.budget)).map_err(placed)?;
        for _ in 0..times {
            self.budget.check()?;
            let object = sampler.draw(&mut random).map_err(placed)?.remove(0);
            drawn.objects.push(luo_objects::write(types, of, &object));
            drawn.picture = (times == 1 && size <= MAX_PICTURED).then(|| Picture {
                svg: luo_sampling::svg(types, of, &object),
                dot: luo_sampling::dot(types, of, &object),
            });
        }
        Ok(drawn)
    }

    /// Off the calculus, it is looked for only where it is quick, and never guessed.
    fn true_mean(&mut self, size: &Size) -> Outcome<Option<Value>> {
        let (sizes, mean, budget) =
            (Sizes { approx: true, ..Sizes::range(size.value, size.clone()) }, Measure::Moment(1), self.budget.clone());
        let Some(route) = self.route() else { return Ok(self.values(mean, &sizes)?.rows.pop().map(|row| row.value)) };
        let has_recurrence = route.equations().is_ok();
        let quick = budget.share(QUICK_SHARE);
        let found = self.values_at(mean, &[self.within_reach(size)?], true);
        drop(quick);
        match found {
            Err(error) if error.kind == Kind::Limit => {
                let far = Diagnostic::new(
                    Kind::Limit,
                    format!("it is beyond a quick exact answer; `mean {} n` looks for a formula", self.name),
                );
                if has_recurrence { self.estimated_values(mean, &sizes)?.ok_or(far) } else { Err(far) }
            }
            other => other,
        }
        .map(|mut values| values.rows.pop().map(|row| row.value))
    }

    /// With a warning, if the standard error is no guide.
    pub(crate) fn simulate(&mut self, how: &Sampling) -> Outcome<(Simulation, Option<Diagnostic>)> {
        self.require_quantity()?;
        if how.method == Some(Method::Rejection) {
            return Err(Diagnostic::new(Kind::Syntax, "`by rejection` goes with `draw`")
                .help("`simulate rejection T N` measures what it costs"));
        }
        let (size, times, seed) = (how.size.value, times(how, DEFAULT_RUNS)?, how.seed.unwrap_or(0));
        self.procedure.map_or(Ok(()), |procedure| crate::routes::require_inputs(&self.program, procedure))?;
        // A procedure whose mean is out of reach can still be run.
        let exact = self.true_mean(&how.size);
        let is_infinite = exact.as_ref().is_err_and(|error| error.kind == Kind::NonTerminating);
        let exact = match exact {
            Err(error)
                if error.kind == Kind::Interrupted
                    || (self.is_refusal(&error) && !self.is_symbolic().unwrap_or(false)) =>
            {
                return Err(error);
            }
            Err(error) => Err(error.message),
            Ok(Some(Value::Approximate(decimal))) => Ok(decimal),
            Ok(_) => Err("the prices have symbols".into()),
        };
        let mut random = seeded(seed);
        let estimate = match (&self.topic, self.procedure) {
            (_, Some(procedure)) => by_method(how, |tables| {
                luo_sampling::simulate(&self.program, procedure, size, tables, times, &mut seeded(seed), &self.budget)
            })?,
            (Topic::Rejection(_, language), _) => {
                Estimate::afford(times, size, &self.budget)?;
                Estimate::of_runs(times, || Ok(language.draw(size, &mut random, &self.budget)?.letters_drawn.into()))?
            }
            _ => return Err(Diagnostic::new(Kind::Type, "a formula has no objects to draw")),
        };
        let doubt = match estimate.has_heavy_tail() {
            _ if is_infinite => Some(
                "its runs have no finite mean length, so the sample mean and its standard error may estimate nothing",
            ),
            true if exact.is_ok() => {
                Some("a few runs make up nearly all of the spread, so the standard error is no guide")
            }
            true => Some(
                "a few runs make up nearly all of the spread, so the standard error is no guide, and the true mean may be infinite",
            ),
            false => None,
        };
        let help = "another `seed`, or more `times`, shows how far the sample mean moves";
        let (mean, standard_error) = (
            Decimal::of_exact(&estimate.mean, SAMPLE_DIGITS),
            estimate.standard_error.map(|error| Decimal::of_exact(&error, 3)),
        );
        let simulation = Simulation { noun: self.noun(), size, times, seed, mean, standard_error, exact };
        Ok((simulation, doubt.map(|doubt| Diagnostic::new(Kind::Warning, doubt).help(help))))
    }
}
