//! A sequence that a linear recurrence with polynomial coefficients gives.

use crate::closed::{Closed, solve};
use crate::lower::{Lowered, of_recurrence};
use luo_asymptotics::{Expansion, Oracle, Scheme, Shape, expand_scheme};
use luo_notation::Formula;
use luo_numbers::{Budget, Cost, Real, Stop};
use luo_polynomials::{expanded, past_whole_roots};
use luo_series::Recurrence;
use malachite::Rational;
use malachite::base::num::logic::traits::SignificantBits;

/// A recurrence is guessed from so many terms, and then from more.
const GUESSED_FROM: [usize; 2] = [120, 320];
/// None is guessed where the course of the values may change later than this.
const LAST_HORIZON: usize = 1 << 18;
/// The most terms that are kept before a recurrence starts.
pub(crate) const LATEST_START: u64 = 20_000;
/// The growth of the terms is measured this far past the start.
const PROBED: [usize; 2] = [256, 1024];

/// The values at sizes that increase.
type Terms<'a> = dyn FnMut(&[usize]) -> Result<Option<Vec<Rational>>, Stop> + 'a;

#[derive(Clone)]
pub struct Holonomic {
    pub recurrence: Recurrence,
    /// The terms before its start.
    pub(crate) first: Vec<Rational>,
    /// If it was only guessed, the size up to which it was tested.
    pub tested_to: Option<usize>,
    budget: Budget,
}

impl Holonomic {
    /// The start moves past the roots of the first polynomial. `terms` gives the values at sizes that increase.
    pub(crate) fn new<E>(
        mut recurrence: Recurrence,
        terms: impl FnOnce(&[usize]) -> Result<Option<Vec<Rational>>, E>,
        budget: &Budget,
    ) -> Result<Option<Self>, E> {
        let start = past_whole_roots(&recurrence.polynomials[0]).max(recurrence.start.max(recurrence.order()) as u64);
        if start > LATEST_START {
            return Ok(None);
        }
        recurrence.start = luo_numbers::index(start);
        let first = terms(&Vec::from_iter(0..recurrence.start))?;
        Ok(first.map(|first| Self { recurrence, first, tested_to: None, budget: budget.clone() }))
    }

    /// A recurrence that the first terms show, and that holds well beyond them and the horizon. `terms` gives `None`
    /// for values that are not rational. Work that costs too much is left undone.
    pub fn guess(terms: &mut Terms, horizon: usize, budget: &Budget) -> Result<Option<Self>, Stop> {
        let mut attempt = || {
            for count in GUESSED_FROM.into_iter().filter(|_| horizon <= LAST_HORIZON) {
                let Some(known) = terms(&Vec::from_iter(0..count))? else { break };
                let Some(recurrence) = Recurrence::guess(&known, budget)? else { continue };
                let Some(found) = Self::new(recurrence, &mut *terms, budget)? else { continue };
                // Before its own start a recurrence only repeats the terms that it was given.
                let horizon = horizon.max(found.recurrence.start);
                let last = (2 * count).max(4 * horizon);
                // The last sizes are the first to be refused. A single exception, or a period, needs all the others.
                let stretches = [last - 15..last + 1, count..(2 * horizon).min(last - 15)].map(Vec::from_iter);
                let mut holds =
                    |sizes: &Vec<usize>| Ok(sizes.is_empty() || terms(sizes)? == Some(found.values(sizes)?));
                if stretches
                    .iter()
                    .try_fold(true, |so_far, sizes| if so_far { holds(sizes) } else { Ok::<_, Stop>(false) })?
                {
                    return Ok(Some(Self { tested_to: Some(last), ..found }));
                }
            }
            Ok(None)
        };
        attempt().or_else(|stop| if stop == Stop::Interrupted { Err(stop) } else { Ok(None) })
    }

    /// The same, from the first size at which it holds without a term before this one.
    pub(crate) fn earliest(mut self, first: usize) -> Self {
        let polynomials = &self.recurrence.polynomials;
        let least = luo_numbers::index(past_whole_roots(&polynomials[0])).max(first + self.recurrence.order());
        let holds = |n: &usize| {
            let term = |(k, p): (usize, &Vec<_>)| luo_polynomials::value(p, &(*n).into()) * &self.first[n - k];
            polynomials.iter().enumerate().map(term).sum::<Rational>() == 0
        };
        self.recurrence.start -= (least..self.recurrence.start).rev().take_while(holds).count();
        self.first.truncate(self.recurrence.start);
        self
    }

    /// The same, once its recurrence has been proved.
    pub fn proved(self) -> Self {
        Self { tested_to: None, ..self }
    }

    /// Refuses terms that would be too long, going by the growth of the first ones.
    fn afford(&self, sizes: &[usize]) -> Result<(), Stop> {
        let (start, order) = (self.recurrence.start, self.recurrence.order() as f64);
        let Some(&last) = sizes.last().filter(|&&last| last > start + 2 * PROBED[1]) else { return Ok(()) };
        let probed = Vec::from_iter(PROBED.into_iter().flat_map(|size| start + size..start + size + 4));
        let bits: Vec<f64> = self
            .recurrence
            .values(&self.first, &probed, &self.budget)?
            .iter()
            .map(|value| value.significant_bits() as f64)
            .collect();
        let [early, late] = [&bits[..4], &bits[4..]].map(|bits| bits.iter().copied().fold(1.0, f64::max));
        let bits = late * (last as f64 / PROBED[1] as f64).powf((late / early).log(4.0).clamp(0.0, 1.1));
        let degree = self.recurrence.polynomials.iter().map(Vec::len).max().unwrap_or(1) as f64 - 1.0;
        let (steps, working) = (last as f64, bits + degree * last as f64 * (last as f64).log2());
        let stepping = if sizes.len() > 1 { (last - sizes[0]) as f64 * order * (2e-7 + bits * 2e-11) } else { 0.0 };
        let splitting = (order.powi(3) * working * 2e-8).min(steps * order * (2e-7 + bits * 2e-11));
        let printing = sizes.len() as f64 * bits.powf(1.3) * 1e-9;
        let cost = Cost {
            seconds: stepping + splitting + printing,
            bytes: sizes.len() as f64 * bits * 0.5 + order.powi(2) * working / 2.0,
        };
        self.budget.afford(
            cost,
            format_args!("the exact values up to size {last}"),
            "fewer sizes, `approx` or `asympt`",
        )
    }

    /// The terms at sizes that increase.
    pub fn values(&self, sizes: &[usize]) -> Result<Vec<Rational>, Stop> {
        self.afford(sizes)?;
        self.budget.begin(sizes.last().map_or(0, |last| *last as u64));
        self.recurrence.values(&self.first, sizes, &self.budget)
    }

    /// The constants of its source may have had so many bits.
    fn scheme(&self, least_bits: u64) -> Scheme {
        let coefficients = self.recurrence.polynomials.iter().map(|p| expanded(p, "n")).collect();
        let constant_bits =
            self.first.iter().take(16).map(SignificantBits::significant_bits).fold(least_bits, u64::max);
        let shape = if self.recurrence.order() == 0 {
            Shape::Explicit(Formula::exact(0))
        } else {
            Shape::Linear { coefficients, toll: Formula::exact(0) }
        };
        Scheme { shape, from: self.recurrence.start as u64, constant_bits }
    }

    /// Its expansion, which is conjectured if the recurrence is.
    pub fn expansion(&self, terms: usize, digits: usize) -> Result<Expansion, Stop> {
        self.expansion_with(0, terms, digits)
    }

    /// The same, where it comes from rules whose constants have so many bits.
    pub(crate) fn expansion_with(&self, constant_bits: u64, terms: usize, digits: usize) -> Result<Expansion, Stop> {
        let expansion = expand_scheme(&self.scheme(constant_bits), &mut &*self, terms, digits, &self.budget)?;
        Ok(match self.tested_to {
            Some(size) => expansion
                .resting_on(&format!("it rests on a recurrence that was guessed, and tested up to size {size}")),
            None => expansion,
        })
    }

    pub fn closed(&self) -> Result<Option<Closed>, Stop> {
        let found = solve(&self.recurrence, &self.first, &self.budget)?;
        Ok(found.map(|closed| Closed { is_proved: self.tested_to.is_none(), ..closed }))
    }

    /// Its ordinary generating function, as a differential equation.
    pub fn lowered(&self, name: &str) -> Result<Option<Lowered>, Stop> {
        of_recurrence(&self.recurrence, &self.first, name, &self.budget)
    }
}

impl Oracle for &Holonomic {
    fn values(&mut self, sizes: &[u64], precision: u64) -> Result<Vec<Real>, Stop> {
        let sizes = Vec::from_iter(sizes.iter().copied().map(luo_numbers::index));
        self.afford(&sizes)?;
        let ball = |[above, below]: [malachite::Integer; 2]| {
            Real::from_rational(&above.into(), precision) / Real::from_rational(&below.into(), precision)
        };
        Ok(self.recurrence.run(&self.first, &sizes, &self.budget)?.into_iter().map(ball).collect())
    }
}
