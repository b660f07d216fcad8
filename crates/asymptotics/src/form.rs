//! The expansion of the coefficients in one class of sizes: its arithmetic, and its formula.

use crate::answer::{Class, StandardTerm};
use crate::failure::{Outcome, give_up};
use crate::scale::{Depth, Monomial, Series, trend};
use luo_notation::{Formula, Function};
use luo_numbers::{Complex, Real};
use std::cmp::Ordering;

/// The O-term that stands for "exponentially smaller", as a power of 1/n past the last term.
pub(crate) const BEYOND_ALL_TERMS: i64 = 10;

/// Minor parts are weighed up to size 2 to this power, with enough bits to tell exponents of that size apart.
const RIVAL_DOUBLINGS: i64 = 64;
const RIVAL_PRECISION: u64 = 128;

/// growth^n · exp(exponent) · series, where the last two are series in 1/n.
#[derive(Clone)]
pub(crate) struct Form {
    pub(crate) growth: Real,
    pub(crate) exponent: Series,
    pub(crate) series: Series,
    /// Each is a real phase φ and a series S, which add 2 Re(e^(−iφ) S) to the series above.
    pub(crate) waves: Vec<(Series, Series)>,
    /// Parts that are smaller by the exponential of a power of n. They are not shown, but a check must allow for them.
    pub(crate) minor: Vec<Form>,
}

/// A form for each residue of n; `None` where the sequence is 0 from some point on.
pub(crate) type Forms = Vec<Option<Form>>;

/// A monomial, its coefficient, and the phase of its wave if it is in one.
type Summand<'a> = (&'a Monomial, &'a Complex, Option<&'a Series>);

impl Form {
    pub(crate) fn new(growth: Real, exponent: Series, series: Series) -> Self {
        Self { growth, exponent, series, waves: Vec::new(), minor: Vec::new() }
    }

    /// The form with a linear map applied to its series and its waves.
    pub(crate) fn map(&self, apply: impl Fn(&Series) -> Series) -> Self {
        Self {
            series: apply(&self.series),
            waves: self.waves.iter().map(|(phase, wave)| (phase.clone(), apply(wave))).collect(),
            ..self.clone()
        }
    }

    /// The factor in front of the series, where log n is as given.
    pub(crate) fn front(&self, n: usize, log: &Real) -> Real {
        self.growth.pow_int(n as i64) * (self.exponent.at(log).re + Real::integer(0, log.precision())).exp()
    }

    /// The value of the series and its waves.
    pub(crate) fn at(&self, log: &Real) -> Real {
        let wave = |(phase, series): &(Series, Series)| {
            (Complex { re: Real::ZERO, im: -phase.at(log).re }.exp() * series.at(log)).re.shifted(1)
        };
        self.waves.iter().map(wave).fold(self.series.at(log).re, |sum, wave| sum + wave)
    }

    /// Whether it changes sign as n grows, or has a term that does.
    pub(crate) fn oscillates(&self) -> bool {
        !self.waves.is_empty()
            || self.series.terms().iter().any(|(monomial, _)| !monomial.power.is_real())
            || self.minor.iter().any(Self::oscillates)
    }

    /// The minor parts of a quotient are not worked out.
    pub(crate) fn over(&self, other: &Self, depth: Depth) -> Outcome<Self> {
        if !other.waves.is_empty() {
            return give_up("the number of its inputs oscillates");
        }
        let inverse = depth.recip(&other.series)?;
        // The exponent of an entire function has a term in n, which in a quotient is best seen as growth.
        let (exponent, linear) = (self.exponent.minus(&other.exponent), Monomial::whole(-1));
        Ok(Self {
            growth: &self.growth / &other.growth * (exponent.coefficient(&linear) + depth.integer(0)).re.exp(),
            exponent: exponent.filtered(|monomial| *monomial != linear),
            minor: Vec::new(),
            ..self.map(|series| series.times(&inverse))
        })
    }

    pub(crate) fn squared(&self) -> Outcome<Self> {
        if !self.waves.is_empty() {
            return give_up("its mean oscillates");
        }
        Ok(Self::new(&self.growth * &self.growth, self.exponent.plus(&self.exponent), self.series.times(&self.series)))
    }

    /// The other form must have no waves.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        // The logarithm of the ratio of the two, to its first term.
        let linear = Series::term(Monomial::whole(-1), (&self.growth / &other.growth).ln().into());
        match trend(&self.exponent.minus(&other.exponent).plus(&linear)) {
            Ordering::Greater => self.clone(),
            Ordering::Less => other.map(Series::negated),
            Ordering::Equal => Self { series: self.series.minus(&other.series), ..self.clone() },
        }
    }

    /// The same as its first term times the exponential of a series. Where the terms grow like those of exp(c/n), as
    /// at a pole of high order, that converges from a far smaller size on.
    pub(crate) fn exponentiated(&self, depth: Depth) -> Outcome<Self> {
        let (monomial, c) = self.series.terms().first().cloned().ok_or(crate::failure::Failure::TooShort)?;
        let logarithm = depth.ln(&self.series.shifted(&monomial.pow(-1)).scaled(&c.recip()))?;
        let order = logarithm.order().map(|order| order.times(&monomial));
        Ok(Self::new(self.growth.clone(), self.exponent.plus(&logarithm.exact()), Series::new([(monomial, c)], order)))
    }

    /// The form at k times n.
    pub(crate) fn stretched(&self, k: usize, depth: Depth) -> Outcome<Self> {
        let x = Series::term(Monomial::whole(1), depth.integer(1).div_int(k as i64));
        let moved = |series: &Series| depth.change_variable(series, &x);
        let waves = self.waves.iter().map(|(phase, wave)| Ok((moved(phase)?, moved(wave)?))).collect::<Outcome<_>>()?;
        Ok(Self { waves, ..Self::new(self.growth.pow_int(k as i64), moved(&self.exponent)?, moved(&self.series)?) })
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
            .flat_map(|(phase, wave)| wave.terms().iter().map(move |(monomial, c)| (monomial, c, Some(phase))));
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

    /// The last power of 2 at which a minor part is more than a hundredth of the first term, or 0.
    pub(crate) fn rivalled(&self) -> f64 {
        let size = |form: &Self, log: &Real| {
            let (monomial, c, _) = *form.real_terms().first()?;
            Some(form.exponent.at(log).re + (monomial.modulus().at(log) * c).abs().ln())
        };
        let is_rivalled = |doublings: &i64| {
            let log = Real::integer(2, RIVAL_PRECISION).ln().mul_int(*doublings);
            let gap = |minor: &Self| Some((size(minor, &log)? - size(self, &log)?).to_f64());
            self.minor.iter().filter_map(gap).any(|gap| gap > 0.01f64.ln())
        };
        let doublings = if self.minor.is_empty() { 0 } else { RIVAL_DOUBLINGS };
        (1..doublings).rfind(is_rivalled).map_or(0.0, |doublings| (doublings as f64).exp2())
    }

    pub(crate) fn agrees_with(&self, other: &Self, terms: usize) -> bool {
        let (own, others) = (self.real_terms(), other.real_terms());
        let is_in_phase =
            |a: &Summand, b: &Summand| a.2.unwrap_or(&Series::default()).agrees_with(b.2.unwrap_or(&Series::default()));
        (&self.growth - &other.growth).contains_zero()
            && self.exponent.minus(&other.exponent).terms().is_empty()
            && own.len().min(terms) == others.len().min(terms)
            && own
                .iter()
                .zip(&others)
                .take(terms)
                .all(|(a, b)| a.0 == b.0 && (a.1 - b.1).contains_zero() && is_in_phase(a, b))
    }

    /// The size of what the first terms leave out, unless that is exponentially smaller.
    pub(crate) fn error(&self, terms: usize) -> Option<Monomial> {
        self.real_terms().get(terms).map(|term| term.0.modulus()).or(self.series.order().cloned())
    }

    pub(crate) fn class(&self, terms: usize, error: Option<Monomial>) -> Class {
        let shown: Vec<_> = self.real_terms().into_iter().take(terms).collect();
        let n = || Formula::symbol("n");
        let plain = |monomial: &Monomial, c: &Complex| {
            Formula::product([Formula::Real(c.re.clone()), monomial.formula("n", true)])
        };
        let sum = |series: &Series| Formula::sum(series.terms().iter().map(|(monomial, c)| plain(monomial, c)));
        let summand = |(monomial, c, phase): &Summand| {
            if monomial.power.is_real() && phase.is_none() {
                return plain(monomial, c);
            }
            // 2 Re(c e^(−iφ)) = 2|c| cos(φ − arg c). With no wave, the sign of φ is turned to make it increase.
            let sign = if phase.is_some() { 1 } else { -1 };
            let in_log = Formula::Real(monomial.power.value(c.precision()).im.mul_int(sign));
            let angle = [
                phase.map_or(Formula::exact(0), sum),
                Formula::product([in_log, Function::Log.of(n())]),
                Formula::Real(c.arg().mul_int(-sign)),
            ];
            Formula::product([
                Formula::Real(c.abs().shifted(1)),
                monomial.formula("n", true),
                Function::Cos.of(Formula::sum(angle)),
            ])
        };
        let stretched = (!self.exponent.terms().is_empty()).then(|| Function::Exp.of(sum(&self.exponent)));
        let exponential =
            Formula::product([Formula::Real(self.growth.clone()).pow(n())].into_iter().chain(stretched.clone()));
        let formula = match shown.iter().map(summand).collect::<Vec<_>>().as_slice() {
            [Formula::Product(factors)] if matches!(factors[0], Formula::Real(_)) => Formula::product(
                [factors[0].clone(), exponential.clone()].into_iter().chain(factors[1..].iter().cloned()),
            ),
            [constant @ Formula::Real(_)] => Formula::product([constant.clone(), exponential.clone()]),
            summands => Formula::product([exponential.clone(), Formula::sum(summands.to_vec())]),
        };
        let standard = |(monomial, c, phase): &Summand| {
            let (n_power, log_power) = (monomial.power.times(-1, 1).formula(), monomial.log.formula());
            (monomial.power.is_real() && monomial.loglog == 0 && stretched.is_none() && phase.is_none()).then(|| {
                StandardTerm { coefficient: c.re.clone(), growth: self.growth.clone(), n_power, log_power, swing: None }
            })
        };
        let size = error.clone().unwrap_or_else(|| self.remainder(BEYOND_ALL_TERMS)).formula("n", true);
        Class {
            formula,
            complete: error.is_none(),
            error: Some(Formula::product([exponential, size])),
            terms: shown.iter().map(standard).collect(),
            ..Class::zero()
        }
    }
}
