//! Formulas in n: sums of hypergeometric terms, powers of radicals and harmonic numbers, on each class of some period.
//!
//! One is guessed from values, and then put into the recurrence. If that gives 0 as an identity, and the first values
//! agree, it is proved.

mod ansatz;
mod candidates;
mod sparse;
mod writing;

pub use sparse::Sparse;

use crate::ring::element::{Element, Line, line, reciprocal, rising, substituted};
use luo_notation::Formula;
use luo_numbers::{Budget, Real, Stop};
use luo_polynomials::{Fraction, past_whole_roots};
use luo_series::Recurrence;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::base::num::logic::traits::SignificantBits;

/// The values of one class that a form is guessed from.
const VALUES: [usize; 2] = [120, 300];

#[derive(Clone)]
pub struct Closed {
    /// For each residue r, the value at period · m + r.
    pub(crate) classes: Vec<Element>,
    /// It holds from this size on, and perhaps from an earlier one.
    pub from: usize,
    /// Whether its recurrence was proved.
    pub is_proved: bool,
}

impl Closed {
    /// Its value at step · m + offset, if that stays in one class.
    pub(crate) fn at(&self, (step, offset): Line) -> Option<Element> {
        let period = self.classes.len() as i64;
        substituted(
            &self.classes[offset.rem_euclid(period) as usize],
            (Some(step).filter(|step| step % period == 0)? / period, offset.div_euclid(period)),
        )
    }

    fn combined(&self, other: &Self, combine: impl Fn(Element, Element) -> Option<Element>) -> Option<Self> {
        let period = self.classes.len().lcm(other.classes.len()) as i64;
        let classes =
            (0..period).map(|r| combine(self.at((period, r))?, other.at((period, r))?)).collect::<Option<_>>()?;
        let closed = Self { classes, from: self.from.max(other.from), is_proved: self.is_proved && other.is_proved };
        Some(Self { from: closed.from.max(closed.past_poles()?), ..closed })
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.combined(other, |a, b| Some(a.minus(&b)))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        self.combined(other, |a, b| Some(a.times(&b)))
    }

    /// `None` unless the divisor is one hypergeometric term, or 0, in each class.
    pub fn over(&self, other: &Self) -> Option<Self> {
        self.combined(other, |a, b| Some(if b.is_zero() { b } else { a.times(&reciprocal(&b)?) }))
    }

    pub fn times_factorial(&self) -> Option<Self> {
        self.times(&Self { classes: vec![rising(&1.into(), (1, 0))?], from: 0, is_proved: true })
    }

    /// Where the count of inputs is 0, it may be anything.
    pub fn formula(&self, inputs: Option<&Self>) -> Formula {
        let period = self.classes.len();
        let has_input = |residue: usize| {
            inputs.is_none_or(|Self { classes, .. }| {
                (residue..period.lcm(classes.len())).step_by(period).any(|n| !classes[n % classes.len()].is_zero())
            })
        };
        writing::formula(&Vec::from_iter(
            self.classes.iter().enumerate().map(|(residue, class)| has_input(residue).then_some(class)),
        ))
    }

    /// Its formula times (n + shift)ⁿ, which takes in the powers of n + shift that it has.
    pub fn times_power(&self, shift: i64) -> Formula {
        let size = |closed: &Self| {
            closed
                .classes
                .iter()
                .flat_map(Element::terms)
                .map(|(_, c)| c.above().len() + c.below().len())
                .sum::<usize>()
        };
        let without = |power: i64| {
            Some((power, self.times(&Self { classes: vec![line((1, shift)).pow(-power)?.into()], ..self.clone() })?))
        };
        let (power, rest) = [0, -1, 1, -2, 2, -3, 3]
            .into_iter()
            .filter_map(without)
            .min_by_key(|(_, rest)| size(rest))
            .unwrap_or((0, self.clone()));
        let [base, exponent] = [shift, power].map(|offset| line((1, offset)).written("n", []));
        Formula::product([rest.formula(None), base.pow(exponent)])
    }

    fn past_poles(&self) -> Option<usize> {
        let poles = self.classes.iter().flat_map(Element::terms).map(|(_, c)| past_whole_roots(c.below()));
        usize::try_from(poles.max().unwrap_or(0)).ok()?.checked_mul(self.classes.len()).filter(|&size| size < 1 << 16)
    }

    fn satisfies(&self, recurrence: &Recurrence) -> bool {
        let period = self.classes.len() as i64;
        let sum = |residue: i64| {
            let mut terms = (0..).zip(&recurrence.polynomials).filter(|(_, p)| !p.is_empty());
            terms.try_fold(Element::default(), |sum, (k, p)| {
                Some(sum.plus(
                    &self.at((period, residue - k))?.scaled(&Fraction::from(p.clone()).of(&line((period, residue)))),
                ))
            })
        };
        (0..period).all(|residue| sum(residue).is_some_and(|sum| sum.is_zero()))
    }
}

/// `first` has the terms before the start of the recurrence.
pub(crate) fn solve(recurrence: &Recurrence, first: &[Rational], budget: &Budget) -> Result<Option<Closed>, Stop> {
    let class = |residue: usize, period: usize, sizes: std::ops::Range<usize>| {
        recurrence.values(first, &Vec::from_iter(sizes.map(|m| period * m + residue)), budget)
    };
    // The least recurrence has no solution that the sequence does not need. Its index is put back to that of the values.
    let least = |values: &[Rational], start: usize| {
        let shifted = |p: &Vec<_>| luo_polynomials::composed(p, &[-malachite::Integer::from(start), 1.into()]);
        // One whose first polynomial has late roots only lists the values that are not 0.
        Ok::<_, Stop>(
            Recurrence::guess(values, budget)?
                .filter(|found| past_whole_roots(&found.polynomials[0]) <= values.len() as u64 / 2)
                .map(|found| Recurrence { polynomials: found.polynomials.iter().map(shifted).collect(), start }),
        )
    };
    // Up to a root of the last polynomial, the terms may have a part that then vanishes.
    let start =
        recurrence.start.max(past_whole_roots(&recurrence.polynomials[recurrence.order()]).min(1 << 12) as usize);
    let own = least(&class(0, 1, start..start + VALUES[0])?, start)?.unwrap_or(recurrence.clone());
    'periods: for period in candidates::periods(&own, budget)? {
        let (start, mut classes) = (start.div_ceil(period), Vec::new());
        for residue in 0..period {
            let mut found = None;
            for count in VALUES {
                let values = class(residue, period, start..start + count)?;
                if values.iter().all(|value| *value == 0) {
                    found = Some(Element::default());
                } else if let Some(own) = if period == 1 { Some(own.clone()) } else { least(&values, start)? } {
                    let Some(candidates) = candidates::candidates(&own, budget)? else { continue 'periods };
                    found = ansatz::ansatz(&values, start..start + count, &candidates, period, budget)?;
                }
                // More values help only where the recurrence is long.
                if found.is_some() || own.polynomials.iter().map(Vec::len).sum::<usize>() < 16 {
                    break;
                }
            }
            let Some(found) = found else { continue 'periods };
            classes.push(found);
        }
        let closed = Closed { classes, from: 0, is_proved: true };
        // The values that it was guessed from include a whole window past its poles.
        let Some(from) = closed.past_poles().map(|poles| poles.max(start * period)) else { continue };
        if from + recurrence.order() + period < (start + VALUES[0]) * period && closed.satisfies(recurrence) {
            return Ok(Some(Closed { from, ..closed }));
        }
    }
    Ok(None)
}

/// The size from which a formula gives the values, which start at size 0; `None` if it misses one of the last `sure`.
pub fn holds_from(
    formula: &Formula,
    values: &[Option<Rational>],
    sure: usize,
    budget: &Budget,
) -> Result<Option<u64>, Stop> {
    // A formula with the root of a negative number has no real ball, and then its proof must do.
    let is_complex = formula
        .parts()
        .iter()
        .any(|part| matches!(part, Formula::Apply(luo_notation::Function::Sqrt, of) if of.negated().is_some()));
    if is_complex {
        return Ok(Some((values.len() - sure) as u64));
    }
    let powers = Vec::from_iter(formula.parts().into_iter().filter(|part| matches!(part, Formula::Power(_))));
    for (n, value) in values.iter().enumerate().rev() {
        budget.check()?;
        let Some(value) = value else { continue };
        let precision = 256 + 2 * value.significant_bits() + 8 * n as u64;
        let at = |part: &Formula| {
            part.evaluate(precision, &[("n", &Real::integer(n as i64, precision))]).filter(Real::is_finite)
        };
        // A factor 0 does not mend a division by 0.
        let own = at(formula).filter(|_| powers.iter().all(|power| at(power).is_some()));
        if !own.is_some_and(|own| (own - Real::from_rational(value, precision)).contains_zero()) {
            return Ok((n + sure < values.len())
                .then(|| (n + 1..values.len()).find(|&next| values[next].is_some()).unwrap_or(n + 1) as u64));
        }
    }
    Ok(Some(values.iter().position(Option::is_some).unwrap_or(0) as u64))
}
