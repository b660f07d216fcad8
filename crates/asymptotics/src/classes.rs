//! The coefficients of a series class by class, from the contributions of its dominant singularities.

use crate::answer::{Class, Singularity, Term};
use crate::scale::{Depth, Monomial, Series, TOO_SHORT};
use crate::singular::{self, Direction, Dominant};
use crate::{Outcome, give_up};
use luo_numbers::{Complex, Cost, Formula, Function, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use malachite::base::num::arithmetic::traits::Lcm;
use std::collections::HashMap;
use std::sync::Arc;

pub(crate) const MAX_PERIOD: usize = 20_000;

/// How many times a class may pass over singularities that do not reach it.
const MAX_RESTRICTIONS: usize = 8;
/// Adding one term of one singularity to one class.
const TERM_SECONDS: f64 = 2e-6;

/// The O-term that stands for "exponentially smaller", as a power of 1/n past the last term.
const BEYOND_ALL_TERMS: i64 = 10;

/// growth^n · exp(exponent) · series, where the last two are series in 1/n.
#[derive(Clone)]
pub(crate) struct Form {
    pub(crate) growth: Real,
    pub(crate) exponent: Series,
    pub(crate) series: Series,
    /// For each angle θ that is no fraction of a turn, a series S that adds 2 Re(e^(−inθ) S) to the one above.
    pub(crate) waves: Vec<(Real, Series)>,
}

/// A form for each residue of n; `None` where the sequence is 0 from some point on.
pub(crate) type Forms = Vec<Option<Form>>;

pub(crate) fn forms(system: &Arc<System>, root: Id, depth: Depth) -> Outcome<(Forms, Option<Singularity>)> {
    forms_for(system, root, (0, 1), MAX_RESTRICTIONS, depth)
}

/// Right on the sizes that are `wanted.0` modulo `wanted.1`; the number of forms is a multiple of that.
fn forms_for(
    system: &Arc<System>,
    root: Id,
    wanted: (usize, usize),
    tries: usize,
    depth: Depth,
) -> Outcome<(Forms, Option<Singularity>)> {
    let Some(dominant) = singular::analyse(system, root, depth)? else { return Ok((vec![None; wanted.1], None)) };
    let mut forms = combined(&dominant, wanted, depth)?;
    let period = forms.len();
    let is_unreached = |form: &Option<Form>| form.as_ref().is_some_and(|form| form.real_terms().is_empty());
    let unreached: Vec<usize> =
        (wanted.0..period).step_by(wanted.1).filter(|&residue| is_unreached(&forms[residue])).collect();
    if unreached.is_empty() {
        return Ok((forms, Some(dominant.report)));
    }
    let start = 128 + 2 * system.horizon(&[root]);
    let support =
        Table::new(system.clone(), vec![root], Scaling::Plain).support(0, 2 * start + 8 * period, depth.budget)?;
    for residue in unreached {
        let replacement = match support.iter().any(|n| *n >= start && n % period == residue) {
            false => vec![None; period],
            true => {
                let (system, restricted) = singular::restricted(system, root, residue, period);
                if restricted == root || tries == 0 {
                    return give_up(TOO_SHORT);
                }
                forms_for(&Arc::new(system), restricted, (residue, period), tries - 1, depth)?.0
            }
        };
        let length = common_period([forms.len(), replacement.len()])?;
        let form = |n: usize| {
            if n % period == residue { &replacement[n % replacement.len()] } else { &forms[n % forms.len()] }.clone()
        };
        forms = (0..length).map(form).collect();
    }
    Ok((forms, Some(dominant.report)))
}

pub(crate) fn common_period(periods: impl IntoIterator<Item = usize>) -> Outcome<usize> {
    match periods.into_iter().try_fold(1usize, |lcm, period| Some(lcm.lcm(period)).filter(|&lcm| lcm <= MAX_PERIOD)) {
        Some(period) => Ok(period),
        None => give_up(format!("the period of these terms is more than {MAX_PERIOD}; ask for fewer")),
    }
}

/// Adds up the contributions for each wanted residue, as far as the depth goes below the largest of them.
fn combined(dominant: &Dominant, wanted: (usize, usize), depth: Depth) -> Outcome<Forms> {
    let all = || dominant.contributions.iter().map(|contribution| &contribution.series);
    let floor = all()
        .filter_map(Series::size)
        .min()
        .filter(|_| all().count() > 1)
        .map(|largest| largest.times(&Monomial::whole(depth.order as i64)));
    let is_cut = all().any(|series| series.truncated(floor.clone()).terms().len() < series.terms().len());
    let order = all().filter_map(Series::order).cloned().chain(floor.filter(|_| is_cut)).min();
    let parts =
        dominant.contributions.iter().map(|contribution| (contribution, contribution.series.truncated(order.clone())));
    let parts: Vec<_> = parts.filter(|(_, series)| !series.terms().is_empty()).collect();
    let orders = parts.iter().filter_map(|(part, _)| {
        if let Direction::Turn(_, order) = part.direction { Some(order as usize) } else { None }
    });
    let period = common_period(orders.chain([wanted.1]))?;

    let terms = parts.iter().map(|(_, series)| series.terms().len()).sum::<usize>() * (period / wanted.1);
    let what = format_args!("adding up the singularities of period {period}");
    depth.budget.afford(Cost::time(terms as f64 * TERM_SECONDS), what, "fewer terms")?;
    let (mut turning, mut waves) = (Vec::new(), Vec::new());
    for (contribution, series) in parts {
        match &contribution.direction {
            Direction::Turn(turn, order) => {
                turning.push((*turn as usize * (period / *order as usize), *order > 2, series))
            }
            Direction::Angle(angle) => waves.push((angle.clone(), series)),
        }
    }
    let (mut sums, mut roots) = (vec![Series::new([], order); period], HashMap::new());
    for residue in (wanted.0..period).step_by(wanted.1) {
        depth.budget.check()?;
        let mut rotated = vec![sums[residue].clone()];
        for (step, has_conjugate, series) in &turning {
            let root = |&turn: &usize| Complex::root_of_unity(turn as u64, period as u64, depth.precision).conj();
            let own = series.scaled(roots.entry(step * residue % period).or_insert_with_key(root));
            rotated.extend(has_conjugate.then(|| own.conj()));
            rotated.push(own);
        }
        sums[residue] = Series::sum(&rotated);
    }
    let form = |series| {
        Some(Form {
            growth: dominant.radius.recip(),
            exponent: dominant.exponent.clone(),
            series,
            waves: waves.clone(),
        })
    };
    Ok(sums.into_iter().map(form).collect())
}

/// A monomial, its coefficient, and the angle of its wave if it is in one.
type Summand<'a> = (&'a Monomial, &'a Complex, Option<&'a Real>);

impl Form {
    /// The form with a linear map applied to its series and its waves.
    pub(crate) fn map(&self, apply: impl Fn(&Series) -> Series) -> Self {
        Self {
            series: apply(&self.series),
            waves: self.waves.iter().map(|(angle, wave)| (angle.clone(), apply(wave))).collect(),
            ..self.clone()
        }
    }

    /// The value of the series and its waves.
    pub(crate) fn at(&self, n: usize, log: &Real) -> Real {
        let wave = |(angle, series): &(Real, Series)| {
            (Complex { re: Real::ZERO, im: -angle.mul_int(n as i64) }.exp() * series.at(log)).re.shifted(1)
        };
        self.waves.iter().map(wave).fold(self.series.at(log).re, |sum, wave| sum + wave)
    }

    /// The divisor is a count, which has no waves.
    pub(crate) fn over(&self, other: &Self, depth: Depth) -> Outcome<Self> {
        let inverse = depth.recip(&other.series)?;
        Ok(Self {
            growth: &self.growth / &other.growth,
            exponent: self.exponent.minus(&other.exponent),
            ..self.map(|series| series.times(&inverse))
        })
    }

    pub(crate) fn squared(&self) -> Outcome<Self> {
        if !self.waves.is_empty() {
            return give_up("its mean oscillates");
        }
        Ok(Self {
            growth: &self.growth * &self.growth,
            exponent: self.exponent.plus(&self.exponent),
            ..self.map(|series| series.times(series))
        })
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        // The logarithm of the ratio of the two, to its first term.
        let linear = Series::term(Monomial::whole(-1), (&self.growth / &other.growth).ln().into());
        match self
            .exponent
            .minus(&other.exponent)
            .plus(&linear)
            .terms()
            .first()
            .map_or(Real::ZERO, |(_, c)| c.re.clone())
        {
            gap if gap.is_positive() => self.clone(),
            gap if gap.is_negative() => Self { series: Series::default().minus(&other.series), ..other.clone() },
            _ => Self { series: self.series.minus(&other.series), ..self.clone() },
        }
    }

    /// The factor in front of the series, where log n is as given.
    pub(crate) fn front(&self, n: usize, log: &Real) -> Real {
        self.growth.pow_int(n as i64) * (self.exponent.at(log).re + Real::integer(0, log.precision())).exp()
    }

    /// The terms as a reader counts them: of two conjugate ones, only the first.
    pub(crate) fn real_terms(&self) -> Vec<Summand<'_>> {
        let steady = self
            .series
            .terms()
            .iter()
            .filter(|(monomial, _)| monomial.power.rough().im <= 0.0)
            .map(|(monomial, c)| (monomial, c, None));
        let waves = self
            .waves
            .iter()
            .flat_map(|(angle, wave)| wave.terms().iter().map(move |(monomial, c)| (monomial, c, Some(angle))));
        let mut terms: Vec<Summand> = steady.chain(waves).collect();
        terms.sort_by(|a, b| a.0.compare_size(b.0));
        terms
    }

    /// The size of what the known terms leave out; if they are all, the last times this power of 1/n.
    pub(crate) fn remainder(&self, beyond: i64) -> Monomial {
        let last = || self.real_terms().last().map_or(Monomial::ONE, |term| Monomial::power(term.0.power.real_part()));
        self.series.order().cloned().unwrap_or_else(|| last().times(&Monomial::whole(beyond)))
    }

    /// The size from which the first terms decrease, judged from their powers of n.
    pub(crate) fn onset(&self, terms: usize) -> f64 {
        let all = self.real_terms();
        let crossing = |(monomial, c, _): &Summand| {
            let gap = monomial.power.rough().re - all[0].0.power.rough().re;
            if gap < 0.2 { 0.0 } else { ((c.log2_upper() - all[0].1.log2_upper()) / gap).exp2() }
        };
        all.iter().take(terms + 1).map(crossing).fold(0.0, f64::max)
    }

    pub(crate) fn agrees_with(&self, other: &Self, terms: usize) -> bool {
        let (own, others) = (self.real_terms(), other.real_terms());
        (&self.growth - &other.growth).contains_zero()
            && self.exponent.minus(&other.exponent).terms().is_empty()
            && own.len().min(terms) == others.len().min(terms)
            && own.iter().zip(&others).take(terms).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).contains_zero())
    }

    /// The size of what the first terms leave out, unless that is exponentially smaller.
    pub(crate) fn error(&self, terms: usize) -> Option<Monomial> {
        self.real_terms().get(terms).map(|term| term.0.clone()).or(self.series.order().cloned())
    }

    pub(crate) fn class(&self, terms: usize, error: Option<Monomial>) -> Class {
        let shown: Vec<_> = self.real_terms().into_iter().take(terms).collect();
        let n = || Formula::symbol("n");
        let summand = |(monomial, c, angle): &Summand| {
            if monomial.power.is_real() && angle.is_none() {
                return Formula::product([Formula::Real(c.re.clone()), monomial.formula("n", true)]);
            }
            // 2 Re(c e^(−iφ)) = 2|c| cos(φ − arg c).
            let in_log =
                Formula::product([Formula::Real(monomial.power.value(c.precision()).im), Function::Log.of(n())]);
            let in_n = Formula::product([Formula::Real(angle.cloned().unwrap_or(Real::ZERO)), n()]);
            let phase = if angle.is_some() {
                vec![in_n, in_log, Formula::Real(-c.arg())]
            } else {
                vec![
                    Formula::product([Formula::Real(-monomial.power.value(c.precision()).im), Function::Log.of(n())]),
                    Formula::Real(c.arg()),
                ]
            };
            Formula::product([
                Formula::Real(c.abs().shifted(1)),
                monomial.formula("n", true),
                Function::Cos.of(Formula::sum(phase)),
            ])
        };
        let stretched = (!self.exponent.terms().is_empty())
            .then(|| Function::Exp.of(Formula::sum(self.exponent.terms().iter().map(|(m, c)| summand(&(m, c, None))))));
        let exponential =
            Formula::product([Formula::Real(self.growth.clone()).pow(n())].into_iter().chain(stretched.clone()));
        let formula = match shown.iter().map(summand).collect::<Vec<_>>().as_slice() {
            [Formula::Product(factors)] if matches!(factors[0], Formula::Real(_)) => Formula::product(
                [factors[0].clone(), exponential.clone()].into_iter().chain(factors[1..].iter().cloned()),
            ),
            [constant @ Formula::Real(_)] => Formula::product([constant.clone(), exponential.clone()]),
            summands => Formula::product([exponential.clone(), Formula::sum(summands.to_vec())]),
        };
        let standard =
            |(monomial, c, angle): &Summand| {
                let (n_power, log_power) = (monomial.power.times(-1, 1).formula(), monomial.log.formula());
                (monomial.power.is_real() && monomial.loglog == 0 && stretched.is_none() && angle.is_none())
                    .then(|| Term { coefficient: c.re.clone(), growth: self.growth.clone(), n_power, log_power })
            };
        let size = error.clone().unwrap_or_else(|| self.remainder(BEYOND_ALL_TERMS)).formula("n", true);
        Class {
            formula,
            saddle: None,
            is_void: false,
            complete: error.is_none(),
            error: Some(Formula::product([exponential, size])),
            terms: shown.iter().map(standard).collect(),
        }
    }
}
