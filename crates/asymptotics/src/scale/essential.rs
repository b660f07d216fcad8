//! Sums of terms A·e^H whose exponents H are larger than any logarithm.
//!
//! No term is dropped for being small where x is positive: e^(−1/x) is, and yet its coefficients are as large as a
//! power of n. Which terms matter is for their saddle points to say.

use super::{Monomial, Series};
use crate::failure::{Outcome, give_up};
use luo_numbers::Complex;
use std::cmp::Ordering;

/// A product takes the square of this in steps.
const MAX_TERMS: usize = 48;

/// The amplitude of a term that stands for many: larger than any that is known.
const UNKNOWN: i64 = -1 << 20;

/// The sign that an exponent's real part ends up with.
pub(crate) fn trend(exponent: &Series) -> Ordering {
    let first = exponent.terms().iter().find(|(_, c)| !c.re.contains_zero());
    first.map_or(Ordering::Equal, |(_, c)| c.re.is_positive().cmp(&c.re.is_negative()))
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Essential {
    /// Exponents, all different, with their amplitudes.
    pub(crate) terms: Vec<(Series, Series)>,
}

impl FromIterator<(Series, Series)> for Essential {
    fn from_iter<I: IntoIterator<Item = (Series, Series)>>(all: I) -> Self {
        let mut terms: Vec<(Series, Series)> = Vec::new();
        for (exponent, amplitude) in all {
            match terms.iter_mut().find(|(other, _)| other.agrees_with(&exponent)) {
                Some((_, sum)) => *sum = sum.plus(&amplitude),
                None => terms.push((exponent, amplitude)),
            }
        }
        terms.retain(|(_, amplitude)| amplitude.size().is_some());
        Self { terms }
    }
}

impl Essential {
    pub(crate) fn plain(series: Series) -> Self {
        Self::default().with_plain(&series)
    }

    /// A term of which only the exponent is known.
    pub(crate) fn unknown(exponent: Series) -> (Series, Series) {
        (exponent, Series::new([], Some(Monomial::whole(UNKNOWN))))
    }

    /// The terms of a sum with real exponents, the largest first.
    pub(crate) fn by_size(mut self) -> Vec<(Series, Series)> {
        self.terms.sort_by(|a, b| trend(&b.0.minus(&a.0)));
        self.terms
    }

    /// The amplitude of one of its terms, as a series for the whole sum. It stays exact only if every smaller term is
    /// so by the exponential of n, which e^(−√n) is not.
    pub(crate) fn amplitude_beside(&self, (exponent, amplitude): &(Series, Series)) -> Series {
        let is_close = |(other, _): &(Series, Series)| {
            let gap = other.minus(exponent);
            trend(&gap).is_lt() && gap.size().is_some_and(|size| Monomial::whole(-1).dominates(size))
        };
        let last = amplitude.terms().last().filter(|_| amplitude.order().is_none() && self.terms.iter().any(is_close));
        amplitude
            .truncated(last.map(|(monomial, _)| Monomial::power(monomial.power.real_part()).times(&Monomial::whole(8))))
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.terms.iter().chain(&other.terms).cloned().collect()
    }

    pub(crate) fn scaled(&self, factor: &Complex) -> Self {
        self.terms.iter().map(|(exponent, amplitude)| (exponent.clone(), amplitude.scaled(factor))).collect()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The sum with a plain series, as the term with exponent 0.
    pub(crate) fn with_plain(&self, plain: &Series) -> Self {
        self.terms.iter().cloned().chain([(Series::default(), plain.clone())]).collect()
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let pairs = self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a, b)));
        pairs.map(|((h, a), (k, b))| (h.plus(k), a.times(b))).collect()
    }

    /// The plain part, and the rest. Of a long sum with real exponents the largest terms stay. The others lie between
    /// two whose amplitudes are unknown, and so do their products, which can therefore never dominate unseen.
    pub(crate) fn split(mut self) -> Outcome<(Series, Self)> {
        if self.terms.len() > MAX_TERMS {
            if self.terms.iter().any(|(exponent, _)| !exponent.parts()[1].terms().is_empty()) {
                return give_up("it is a sum of too many exponentials");
            }
            self.terms.sort_by(|a, b| trend(&b.0.minus(&a.0)));
            self.terms.drain(MAX_TERMS / 2..self.terms.len() - 1);
            for (_, amplitude) in &mut self.terms[MAX_TERMS / 2 - 1..] {
                *amplitude = Series::new([], Some(Monomial::whole(UNKNOWN)));
            }
        }
        let plain = self.terms.extract_if(.., |(exponent, _)| exponent.terms().is_empty()).last();
        Ok((plain.map(|(_, amplitude)| amplitude).unwrap_or_default(), self))
    }

    /// Whether every term tends to 0 in a sector wider than a half plane, as a transfer theorem needs.
    pub(crate) fn vanishes_in_a_wide_sector(&self) -> bool {
        self.terms.iter().flat_map(|(exponent, _)| exponent.terms().first()).all(|(monomial, c)| {
            let quarter_turns = (-c).arg().to_f64().abs() / std::f64::consts::FRAC_PI_2;
            monomial.power.is_real() && quarter_turns - monomial.power.rough().re < 1.0 - 1e-9
        })
    }
}
