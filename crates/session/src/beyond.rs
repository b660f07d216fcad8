//! A procedure past the reach of its exact values: its formula in n if it has one, and otherwise sample means.

use crate::Outcome;
use crate::answer::{Basis, Row, Sample, Status, Value, Values};
use crate::bounds::MAX_SIZE;
use crate::bounds::QUICK_SHARE;
use crate::estimates::WANTED_BITS;
use crate::measure::Measure;
use crate::routes::Reached;
use crate::study::Study;
use luo_asymptotics::Statistic;
use luo_numbers::{Cost, Decimal, Real};
use luo_parser::syntax::Size;
use luo_parser::{Diagnostic, Kind, Span};
use luo_sampling::{Trials, seeded};
use malachite::Rational;

/// The exact values may take this part of the time limit.
const EXACT_SHARE: usize = 100;
/// The samples of one answer take about so long in all, and each has between so many runs.
const SAMPLING_SECONDS: f64 = 3.0;
const RUNS: [u64; 2] = [10, 100_000];
/// Growth is shown over so many doublings from this size, while a run takes no longer than this.
const DOUBLINGS: u32 = 8;
const FIRST_DOUBLED: u64 = 16;
const LONGEST_RUN: f64 = 0.02;
const SAMPLE_DIGITS: usize = 6;

impl Study {
    /// A sample value and its standard error, from runs that take about so long, with the time of one run; `None` if the
    /// size has no input.
    fn sample(&self, measure: Measure, n: u64, seconds: f64) -> Outcome<Option<(Rational, Rational, f64)>> {
        let procedure = self.procedure.expect("only a procedure is sampled");
        let random = &mut seeded(n);
        let mut trials = match Trials::new(&self.program, procedure, n, &self.budget) {
            Err(error) if error.kind == Kind::Type => return Ok(None),
            other => other?,
        };
        let run = trials.seconds(1, random)?[1];
        let estimate = trials.estimate(((seconds / run) as u64).clamp(RUNS[0], RUNS[1]), random)?;
        let found = estimate.of_power(if let Measure::Moment(power) = measure { Some(power) } else { None });
        let (value, error) = found.ok_or_else(|| {
            Diagnostic::new(Kind::Limit, "so high a moment is beyond its exact values, and is not sampled")
        })?;
        Ok(Some((value, error, run)))
    }

    /// The values at sizes that increase.
    pub(crate) fn reached(&mut self, measure: Measure, sizes: &[usize], precision: u64) -> Outcome<Reached> {
        if let Some(reached) = self.route().map(|route| route.reached(measure, sizes, precision)).transpose()?.flatten()
        {
            return Ok(reached);
        }
        let (budget, mut values, mut count) = (self.budget.clone(), Vec::new(), sizes.len());
        // As many as can be had exactly, by halving the step on each refusal.
        while count > 0 && values.len() < sizes.len() {
            let _share = budget.share(EXACT_SHARE);
            match self.reals(measure, &sizes[values.len()..sizes.len().min(values.len() + count)], precision) {
                Err(error) if error.kind == Kind::Limit => count /= 2,
                found => values.extend(found?),
            }
        }
        let (exact, far) = (values.len(), &sizes[values.len()..]);
        if far.is_empty() {
            return Ok(Reached { values, estimated: None });
        }
        let formula = self
            .route()
            .expect("it has a route")
            .formula(measure)
            .or_else(|error| if error.kind == Kind::Limit { Ok(None) } else { Err(error) })?;
        if let Some((Some((formula, from)), status)) = formula
            && from <= far[0] as u64
            && (status == Status::Derived || !self.route().expect("it has a route").refutes(&formula, measure, far)?)
        {
            let procedure = self.procedure.expect("it is a procedure");
            let has_input = |n: usize| {
                self.program.has_every_size(procedure)
                    || Trials::new(&self.program, procedure, n as u64, &budget).is_ok()
            };
            let at = |&n: &usize| {
                formula
                    .evaluate(precision + 128, &[("n", &Real::integer(n as i64, precision + 128))])
                    .filter(|_| has_input(n))
            };
            values.extend(far.iter().map(at));
            let Status::Conjectured(evidence) = status else { return Ok(Reached { values, estimated: None }) };
            let evidence =
                format!("from size {} on, these come from the formula {}; {evidence}", far[0], formula.text(15));
            return Ok(Reached { values, estimated: Some((exact, Basis::Formula(evidence))) });
        }
        let (seconds, mut errors) = (SAMPLING_SECONDS / far.len() as f64, Vec::new());
        for (done, &n) in far.iter().rev().enumerate() {
            let found = self.sample(measure, n as u64, seconds)?;
            let least =
                found.as_ref().map_or(0.0, |(.., run)| run * (RUNS[0] as usize * (far.len() - done - 1)) as f64);
            budget.afford(Cost::time(least / 2.0), format_args!("samples at {} sizes", far.len()), "fewer sizes")?;
            errors.push(Decimal::of_exact(&found.as_ref().map_or(0.into(), |(_, error, _)| error.clone()), 3));
            values.push(found.map(|(value, ..)| Real::from_rational(&value, precision)));
        }
        values[exact..].reverse();
        errors.reverse();
        Ok(Reached { values, estimated: Some((exact, Basis::Samples(errors))) })
    }

    /// The same for any subject, from its expansion where that serves.
    pub(crate) fn far_reals(&mut self, measure: Measure, sizes: &[usize], precision: u64) -> Outcome<Reached> {
        let statistic = match measure {
            Measure::Total if self.is_type() => Some(Statistic::Count),
            Measure::Moment(1) => Some(Statistic::Mean),
            Measure::Variance => Some(Statistic::Variance),
            _ => None,
        };
        let last = sizes.last().map_or(0, |&n| n as u64);
        if last <= MAX_SIZE || self.route().is_some() {
            let _share = self.budget.share(QUICK_SHARE);
            match self.reals(measure, sizes, precision) {
                Err(error) if error.kind == Kind::Limit => {}
                values => return Ok(Reached { values: values?, estimated: None }),
            }
        }
        match statistic.map(|own| self.estimator(own, last, WANTED_BITS)).transpose()?.flatten() {
            Some(estimator) => self.estimated_reals(measure, sizes, precision, Some(&estimator)),
            None if self.reaches_far() && statistic.is_some() => self.reached(measure, sizes, precision),
            None => {
                self.within_reach(&Size { value: last, span: Span::default() })
                    .map_err(|error| Diagnostic { span: None, ..error })?;
                Ok(Reached { values: self.reals(measure, sizes, precision)?, estimated: None })
            }
        }
    }

    /// The answer to `approx`.
    pub(crate) fn far_values(&mut self, measure: Measure, sizes: &[usize]) -> Outcome<Values> {
        let Reached { values, estimated } = self.reached(measure, sizes, self.bits())?;
        let sampled = if let Some((first, Basis::Samples(_))) = &estimated { *first } else { sizes.len() };
        let row = |(position, (&n, value)): (usize, (&usize, Option<Real>))| {
            let digits = if position < sampled { self.digits() } else { SAMPLE_DIGITS.min(self.digits()) };
            Row {
                n: n as u64,
                value: value.map_or(Value::Undefined, |value| Value::Approximate(Decimal::of_ball(&value, digits))),
            }
        };
        let rows = sizes.iter().zip(values).enumerate().map(row).collect();
        Ok(Values {
            title: self.title_of(measure),
            rows,
            estimated: estimated.map(|(first, basis)| (sizes[first] as u64, basis)),
        })
    }

    /// Samples at sizes that double, as far as runs are quick.
    pub(crate) fn doublings(&mut self, measure: Measure) -> Outcome<Vec<Sample>> {
        let (mut samples, mut before, mut least, mut time) = (Vec::new(), None::<Rational>, FIRST_DOUBLED, 0.0);
        for _ in 0..DOUBLINGS {
            let found = (least..least + 8).find_map(|n| {
                self.sample(measure, n, SAMPLING_SECONDS / f64::from(2 * DOUBLINGS))
                    .map(|found| found.map(|own| (n, own)))
                    .transpose()
            });
            let (n, (mean, error, run)) = match found {
                Some(Err(error)) if error.kind != Kind::Limit => return Err(error),
                Some(Ok(found)) => found,
                _ => break,
            };
            let ratio = before
                .replace(mean.clone())
                .filter(|before| *before != 0)
                .map(|before| Decimal::of_exact(&(&mean / before), 4));
            samples.push(Sample {
                n,
                mean: Decimal::of_exact(&mean, SAMPLE_DIGITS),
                standard_error: Decimal::of_exact(&error, 3),
                ratio,
            });
            let next = if time > 0.0 { run * run / time } else { 4.0 * run };
            if next > LONGEST_RUN {
                break;
            }
            (least, time) = (2 * least, run);
        }
        Ok(samples)
    }
}
