//! The expansion of the coefficients in one class of sizes: its arithmetic, and its formula.

use crate::answer::{Class, Term};
use crate::scale::{Depth, Monomial, Series};
use crate::{Outcome, give_up};
use luo_numbers::{Complex, Formula, Function, Real};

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
