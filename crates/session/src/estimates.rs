//! Values at large sizes from a derived expansion, with an error bound that is measured on exact values.

use crate::Outcome;
use crate::answer::{Basis, Class, Expansion, Routing, Row, Status, Value, Values};
use crate::bounds::{DECIMAL_DIGITS, MAX_SIZE};
use crate::measure::Measure;
use crate::routes::Reached;
use crate::study::Study;
use luo_asymptotics::Statistic;
use luo_notation::{Formula, Function};
use luo_numbers::{Complex, Decimal, Real};
use luo_parser::syntax::Sizes;
use luo_series::{Scaling, Table};
use luo_system::Node;
use rayon::prelude::*;

/// Terms, and how many times further out than the expansion's own check the error is measured. The second attempt
/// serves a slow scale, and the third another singularity close behind.
const ATTEMPTS: [(usize, usize); 3] = [(6, 1), (14, 1), (6, 8)];

const PRECISION: u64 = 192;
const ROW_SECONDS: f64 = 3e-5;
/// A block of rows spans at most this part of its size, and has so many rows worked out, at most so far apart.
const BLOCKS_PER_SIZE: u64 = 32;
const NODES: u64 = 12;
const MOST_STEP: u64 = 200;

/// Below this size, exact values are cheap enough.
pub(crate) const LEAST_SIZE: usize = 4096;

/// The error is measured at so many places in the quarter below each size.
const PLACES: usize = 8;

/// How many terms of an exponent are looked at.
const BULGE_TERMS: usize = 32;

/// Ten digits are wanted where exact values could still give them, and three are better than none where they cannot.
pub(crate) const WANTED_BITS: f64 = 36.0;
const LEAST_BITS: f64 = 12.0;
const HOPELESS_SIZE: u64 = 50_000;

/// The measured error is taken to be too small by up to 2 to this power.
const SAFETY: f64 = 4.0;

/// Sizes and values beyond these are left to the formula itself.
const MAX_ESTIMATED: u64 = 1_000_000_000_000;
const MAX_BITS: f64 = 3e8;

pub(crate) struct Estimator {
    pub(crate) expansion: Expansion,
    /// The least size that it is used for.
    pub(crate) from: usize,
    times_factorial: bool,
    /// For each residue of some period, whether its sizes have inputs.
    has_input: Vec<bool>,
    /// Near `measured_at`, the error was 2^`constant` times the O-term, and grew by 2^`drift` as the size doubled.
    measured_at: usize,
    constant: f64,
    drift: f64,
}

/// log n!, by Stirling's series at n + 8. The first term left out bounds the error.
fn log_factorial(n: u64) -> Real {
    let x = Real::integer(n as i64 + 8, PRECISION);
    let term = |denominator: i64, power: i64| x.pow_int(power).mul_int(denominator).recip();
    let series = (term(12, 1) - term(360, 3) + term(1260, 5)).widened(&term(1680, 7));
    let logarithm = &x * x.ln() - &x + (Real::pi(PRECISION) * &x).shifted(1).ln().shifted(-1) + series;
    logarithm - (1..=8).fold(Real::integer(1, PRECISION), |value, i| value.mul_int(n as i64 + i)).ln()
}

pub(crate) fn factorial(n: u64) -> Real {
    log_factorial(n).exp()
}

/// A formula as a factor of moderate size, and the logarithm of its exponentials.
fn apart(class: &Class, formula: &Formula, n: u64) -> Option<(Real, Real)> {
    let (value, one) = (|part: &Formula| class.evaluate(part, n, PRECISION), || Real::integer(1, PRECISION));
    match formula {
        Formula::Product(factors) => factors.iter().try_fold((one(), Real::ZERO), |(factor, log), next| {
            apart(class, next, n).map(|(own, own_log)| (factor * own, log + own_log))
        }),
        Formula::Apply(Function::Exp, exponent) => Some((one(), value(exponent)?)),
        Formula::Power(parts) if parts[1].mentions("n") => Some((one(), value(&parts[1])? * value(&parts[0])?.ln())),
        _ => Some((value(formula)?, Real::ZERO)),
    }
}

impl Estimator {
    fn class(&self, n: u64) -> &Class {
        &self.expansion.classes[(n % self.expansion.classes.len() as u64) as usize]
    }

    pub(crate) fn is_zero(&self, n: u64) -> bool {
        self.class(n).error.is_none()
    }

    /// A ball around the value; `None` where there is no input.
    pub(crate) fn value(&self, n: u64) -> Option<Real> {
        if self.is_zero(n) {
            return self.has_input[(n % self.has_input.len() as u64) as usize].then_some(Real::ZERO);
        }
        let error = self.expansion.error(n, PRECISION)?.abs().shifted(self.error_bits(n));
        let value = self.expansion.value(n, PRECISION)?.widened(&error);
        Some(if self.times_factorial { value * factorial(n) } else { value })
    }

    /// The error is the O-term times 2 to this power.
    fn error_bits(&self, n: u64) -> i64 {
        let drift = if self.class(n).complete { self.drift.max(-8.0) } else { self.drift.max(0.0) };
        (self.constant + SAFETY + drift * (n as f64 / self.measured_at as f64).log2()).ceil() as i64
    }

    /// A value whose exponent is past the range of a ball, as a ball and a power of ten.
    fn huge(&self, n: u64) -> Option<(Real, i64)> {
        let class = Some(self.class(n)).filter(|class| n > MAX_SIZE / 10 && class.swings.is_empty())?;
        let ((value, log), (error, error_log)) =
            (apart(class, &class.formula, n)?, apart(class, class.error.as_ref()?, n)?);
        let value = value.widened(&(error * (error_log - &log).exp()).abs().shifted(self.error_bits(n)));
        let (log, ten) =
            (if self.times_factorial { log + log_factorial(n) } else { log }, Real::integer(10, PRECISION).ln());
        let exponent = Some((&log / &ten).to_f64()).filter(|own| (MAX_BITS / 4.0..1e18).contains(&own.abs()))? as i64;
        Some((value * (log - ten.mul_int(exponent)).exp(), exponent))
    }

    /// The fewest good bits in the last period up to n.
    fn accuracy(&self, n: u64) -> f64 {
        let sizes = (n + 1 - self.expansion.classes.len() as u64..=n).filter(|&n| !self.is_zero(n));
        sizes
            .map(|n| self.huge(n).map(|(own, _)| own).or_else(|| self.value(n)).map_or(0.0, |value| value.accuracy()))
            .fold(f64::INFINITY, f64::min)
    }

    /// Like `value`, if that has so many good bits.
    fn good_value(&self, n: u64, bits: f64) -> Option<Option<Real>> {
        let is_good = |value: &Real| value.accuracy() >= bits && value.log2_upper().abs() < MAX_BITS;
        Some(self.value(n)).filter(|value| self.is_zero(n) || value.as_ref().is_some_and(is_good))
    }

    pub(crate) fn is_good_from(&self, bits: f64) -> bool {
        (self.from..self.from + self.expansion.classes.len()).all(|n| self.good_value(n as u64, bits).is_some())
    }
}

impl Study {
    /// The first estimator that has so many good bits at `last`, or else the best.
    pub(crate) fn estimator(&mut self, statistic: Statistic, last: u64, bits: f64) -> Outcome<Option<Estimator>> {
        let mut best: Option<Estimator> = None;
        for (terms, stretch) in ATTEMPTS {
            let Some(found) = self.measured(statistic, last, terms, stretch)? else { break };
            best = best.filter(|best| best.accuracy(last) >= found.accuracy(last)).or(Some(found));
            if last < HOPELESS_SIZE || best.as_ref().is_some_and(|best| best.accuracy(last) >= bits) {
                break;
            }
        }
        Ok(best)
    }

    /// The values at sizes that increase, the large ones from an estimator if there is one.
    pub(crate) fn estimated_reals(
        &mut self,
        measure: Measure,
        sizes: &[usize],
        precision: u64,
        estimator: Option<&Estimator>,
    ) -> Outcome<Reached> {
        let (near, far) = sizes.split_at(sizes.partition_point(|&n| estimator.is_none_or(|own| n < own.from)));
        let mut values = self.reals(measure, near, precision)?;
        values.extend(far.iter().map(|&n| estimator?.value(n as u64)));
        Ok(Reached { values, estimated: estimator.map(|_| (near.len(), Basis::Expansion)) })
    }

    /// `None` unless an expansion is derived, and was checked at sizes well below `last`.
    fn measured(
        &mut self,
        statistic: Statistic,
        last: u64,
        terms: usize,
        stretch: usize,
    ) -> Outcome<Option<Estimator>> {
        if last < LEAST_SIZE as u64
            || self.is_symbolic()?
            || self.routing() == Some(Routing::Running)
            || self.combined().is_some()
        {
            return Ok(None);
        }
        let expansion = self.expansions(statistic, terms, DECIMAL_DIGITS)?.remove(0).1;
        let has_bound = expansion.classes.iter().all(|class| !class.is_little_o);
        let Some(check) = expansion.check.as_ref().filter(|_| expansion.status == Status::Derived && has_bound) else {
            return Ok(None);
        };
        // Several sizes of each class, since an error that oscillates may be small at one of them.
        let width = 4 * expansion.classes.len();
        let measured_at = stretch * check.size.max(4 * width);
        let from = LEAST_SIZE
            .max(measured_at.max(self.bulge(&expansion)?).saturating_mul(4))
            .max(luo_numbers::index(check.transient.saturating_mul(2)));
        if last < from as u64 {
            return Ok(None);
        }
        // A mean that is always 0 has one class, whatever the period of the inputs.
        let mut has_input: Vec<bool> = expansion.classes.iter().map(|class| !class.is_void).collect();
        if self.route().is_none() && expansion.classes.iter().any(|class| class.error.is_none() && !class.is_void) {
            let counts = self.expansions(Statistic::Count, 1, DECIMAL_DIGITS)?.remove(0).1;
            if counts.status != Status::Derived {
                return Ok(None);
            }
            has_input = counts.classes.iter().map(|class| class.error.is_some()).collect();
        }
        let times_factorial = expansion.times_factorial;
        // One that swings slowly may be small at all the sizes of one place.
        let ends =
            [measured_at / 2, measured_at].map(|size| (0..PLACES).rev().map(move |place| size - place * size / 32));
        let mut sizes = Vec::from_iter(ends.into_iter().flatten().flat_map(|end| end - width..end));
        sizes.sort_unstable();
        sizes.dedup();
        let half = sizes.partition_point(|&n| n < measured_at / 2);
        let ratio = |(&n, exact): (&usize, Option<Real>)| {
            let exact = if times_factorial { (1..=n).fold(exact?, |value, k| value.div_int(k as i64)) } else { exact? };
            let n = n as u64;
            Some((exact - expansion.value(n, PRECISION)?).log2_upper() - expansion.error(n, PRECISION)?.log2_upper())
        };
        let ratios: Vec<Option<f64>> =
            sizes.iter().zip(self.reals(statistic.into(), &sizes, PRECISION)?).map(ratio).collect();
        let worst = |ratios: &[Option<f64>]| {
            ratios.iter().flatten().fold(-(PRECISION as f64), |worst, &ratio| ratio.max(worst))
        };
        let (before, constant) = (worst(&ratios[..half]), worst(&ratios[half..]));
        let estimator =
            Estimator { expansion, from, times_factorial, has_input, measured_at, constant, drift: constant - before };
        Ok(estimator.drift.is_finite().then_some(estimator))
    }

    /// About the last size at which a factor exp(a) matters although it is entire, and so leaves no trace in an
    /// expansion. At the radius ρ, its terms are largest near ρ a′(ρ).
    fn bulge(&mut self, expansion: &Expansion) -> Outcome<usize> {
        let radii = expansion.singularities.iter().filter_map(|found| found.radius.as_ref());
        let Some(radius) = radii.map(Real::log2_upper).reduce(f64::max) else { return Ok(0) };
        let budget = self.budget.clone();
        let (system, roots) = match self.route().map(|route| route.lowered()).transpose()? {
            Some(Some(lowered)) => (lowered.system, vec![lowered.root]),
            Some(None) => return Ok(0),
            None => self.numeric_part().map(|part| (part.system.clone(), part.roots.clone()))?,
        };
        let exponent = |id| if let Node::Exp(of) = system[id] { Some(of) } else { None };
        let exponents: Vec<_> = system.reachable(&roots).into_iter().filter_map(exponent).collect();
        let (roots, sizes) = (Vec::from_iter(0..exponents.len()), Vec::from_iter(0..BULGE_TERMS));
        let series = Table::new(system.clone(), exponents, Scaling::Plain).balls(&roots, &sizes, PRECISION, &budget)?;
        let term = |(n, c): (usize, &Complex)| n as f64 * (c.log2_upper() + n as f64 * radius).exp2();
        Ok(series.iter().map(|terms| terms.iter().enumerate().map(term).sum()).fold(0.0, f64::max) as usize)
    }

    /// The answer to `approx`, where an expansion gives it.
    pub(crate) fn estimated_values(&mut self, measure: Measure, sizes: &Sizes) -> Outcome<Option<Values>> {
        let statistic = match measure {
            Measure::Total if self.is_type() => Statistic::Count,
            Measure::Moment(1) if !self.is_type() => Statistic::Mean,
            Measure::Variance if !self.is_type() => Statistic::Variance,
            _ => return Ok(None),
        };
        let last = sizes.last.value;
        if !sizes.approx || last > MAX_ESTIMATED || last - sizes.first > MAX_SIZE {
            return Ok(None);
        }
        let Some(estimator) = self.estimator(statistic, last, WANTED_BITS)? else { return Ok(None) };
        let from = sizes.first.max(estimator.from as u64);
        self.afford_rows(last + 1 - from, ROW_SECONDS)?;
        let bits = if last < HOPELESS_SIZE { WANTED_BITS } else { LEAST_BITS };
        let (budget, digits) = (self.budget.clone(), self.digits());
        let row = |n: u64| {
            budget.check()?;
            if let Some((mantissa, exponent)) = estimator.huge(n).filter(|(own, _)| own.accuracy() >= bits) {
                let value = Value::Approximate(Decimal::of_ball(&mantissa, digits).times_power_of_ten(exponent));
                return Ok(Some(Row { n, value }));
            }
            let value = |value: Real| Value::Approximate(Decimal::of_ball(&value, digits));
            let without_input = (statistic == Statistic::Count).then_some(Real::ZERO);
            let found = estimator.good_value(n, bits).map(|found| found.or(without_input));
            Ok(found.map(|found| Row { n, value: found.map_or(Value::Undefined, value) }))
        };
        // Most rows are interpolated between a few, class by class.
        let period = estimator.expansion.classes.len() as u64;
        let step = |start: u64| (start / BLOCKS_PER_SIZE / period / (NODES - 1)).clamp(1, MOST_STEP);
        let starts = std::iter::successors(Some(from), |start| Some(start + step(*start) * (NODES - 1) * period));
        let block = |start: u64| {
            let (step, end) = (step(start), (start + step(start) * (NODES - 1) * period).min(last + 1));
            let between = |first: u64| {
                let values = (0..NODES).map(|k| estimator.good_value(first + k * step * period, bits).flatten());
                Decimal::between(&values.collect::<Option<Vec<Real>>>()?, step as u32, digits)
            };
            let classes = Vec::from_iter(
                (start..start + period)
                    .map(|first| (end - start > 2 * NODES * period).then(|| between(first)).flatten()),
            );
            let quick = |n: u64| classes[((n - start) % period) as usize].as_ref()?(((n - start) / period) as u32);
            (start..end)
                .map(|n| quick(n).map_or_else(|| row(n), |own| Ok(Some(Row { n, value: Value::Approximate(own) }))))
                .collect()
        };
        let blocks = Vec::from_iter(starts.take_while(|start| *start <= last)).into_par_iter().map(block);
        let Some(far) = blocks.collect::<Outcome<Option<Vec<Vec<Row>>>>>()? else { return Ok(None) };
        let mut values = self.values_at(measure, &Vec::from_iter(sizes.first as usize..from as usize), true)?;
        values.rows.extend(far.into_iter().flatten());
        Ok(Some(Values { estimated: Some((from, Basis::Expansion)), ..values }))
    }
}
