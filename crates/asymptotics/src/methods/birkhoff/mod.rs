//! Linear recurrences whose coefficients have expansions in powers of n.
//!
//! By the theorem of Birkhoff and Trjitzinsky, each formal solution at infinity is the expansion of a true one. Which
//! combination of them the sequence is, is matched against its values at two large sizes. Those lie past the onset of
//! the toll, of the coefficients and of every solution, so that what the series leave out only falls from there on, and
//! the change of a constant between the two sizes bounds what is still to come.

mod formal;

use crate::classes::{combined, common_period};
use crate::contribution::{Contribution, Direction};
use crate::elementary::{self, Expanded};
use crate::failure::{Failure, Outcome, give_up, within_reach};
use crate::form::Forms;
use crate::linear::eliminate;
use crate::scale::{Depth, Essential, Monomial, Series, trend};
use crate::scheme::Oracle;
use formal::Solution;
use luo_notation::Formula;
use luo_numbers::{Complex, Real};
use malachite::base::num::arithmetic::traits::Gcd;

const MAX_ORDER: usize = 24;
/// The sizes at which the constants are matched double between these.
const FIRST_SIZE: u64 = 256;
const LAST_SIZE: u64 = 1 << 15;
/// A constant whose ball holds 0 is taken for 0 only if the values are met to this many bits beyond the longest
/// constant of the sequence.
const TIE_BITS: f64 = 64.0;

pub(crate) struct Recurrence<'a> {
    pub(crate) coefficients: &'a [Formula],
    pub(crate) toll: &'a Formula,
    pub(crate) from: u64,
    pub(crate) constant_bits: u64,
}

fn expanded(coefficients: &[Formula], depth: Depth) -> Outcome<Expanded<Vec<Series>>> {
    let mut all = Expanded { sum: Vec::new(), onset: 0.0 };
    for coefficient in coefficients {
        let Expanded { sum, onset } = elementary::expand(coefficient, depth)?;
        let (series, rest) = sum.split()?;
        if !rest.is_zero() {
            return give_up("a coefficient of its recurrence has an exponential");
        }
        // A term past the orders that are computed leaves no trace in a solution.
        all.onset = all.onset.max(onset).max(series.onset_beyond(depth.order as f64 / 2.0));
        all.sum.push(series);
    }
    Ok(all)
}

/// Whether its largest solutions grow like n! times an exponential.
pub(crate) fn grows_like_factorial(coefficients: &[Formula], depth: Depth) -> Outcome<bool> {
    Ok(formal::first_edge(expanded(coefficients, depth)?.sum.iter())?.is_some_and(|(slope, _)| slope == 1))
}

/// A toll that is given by class, and kept only on some, as a sum of terms in roots of unity.
fn waves(classes: &[Essential], (residue, step): (usize, usize), depth: Depth) -> Outcome<Vec<Solution>> {
    let period = common_period([classes.len(), step])? as u64;
    let mut waves = Vec::new();
    for k in 0..period {
        let part = |n: u64| {
            let weight = Complex::root_of_unity(k * n, period, depth.precision).conj().div_int(period as i64);
            classes[n as usize % classes.len()].scaled(&weight)
        };
        let sum = (residue as u64..period).step_by(step).fold(Essential::default(), |sum, n| sum.plus(&part(n)));
        let turn = Complex::root_of_unity(k, period, depth.precision);
        waves.extend(sum.terms.into_iter().map(|(exponent, amplitude)| Solution {
            turn: turn.clone(),
            exponent,
            amplitude,
        }));
    }
    Ok(waves)
}

/// The terms of an exponent in n log n and n.
fn growth(solution: &Solution) -> Series {
    solution.exponent.filtered(|monomial| !Monomial::whole(-1).dominates(monomial)).parts()[0].clone()
}

struct Matching<'a> {
    basis: &'a [Solution],
    particular: Vec<Solution>,
    /// The sizes at which the sequence is kept. It is taken to be 0 at the others.
    class: (usize, usize),
    /// That of the toll and of the coefficients.
    onset: f64,
    depth: Depth<'a>,
}

impl Matching<'_> {
    /// The constants from the values at a size and just after, and log₂ of the largest of those values.
    fn at(&self, size: u64, oracle: &mut dyn Oracle) -> Outcome<(Vec<Complex>, f64)> {
        let (sizes, precision) = (Vec::from_iter(size..size + self.basis.len() as u64), self.depth.precision);
        let (mut rows, mut largest) = (Vec::new(), f64::NEG_INFINITY);
        for (&n, value) in sizes.iter().zip(oracle.values(&sizes, precision)?) {
            let value = if n as usize % self.class.1 == self.class.0 { value } else { Real::ZERO };
            let log = Real::integer(n as i64, precision).ln();
            largest = largest.max(value.log2_upper());
            let rest = self.particular.iter().fold(Complex::from(value), |rest, part| rest - part.at(n, &log));
            rows.push(
                self.basis.iter().map(|part| part.at(n, &log)).chain([rest]).map(|entry| entry.midpoint()).collect(),
            );
        }
        Ok((eliminate(rows, self.depth.budget)?.particular, largest))
    }

    /// The solutions that the sequence is the sum of, as far as they can matter, from the size at which the others fade.
    fn parts(&self, recurrence: &Recurrence, oracle: &mut dyn Oracle) -> Outcome<Expanded<Vec<Solution>>> {
        // The series of a solution diverges wherever a late bulge of the toll, or a rival, is still to come.
        let converging = self.basis.iter().chain(&self.particular).map(|part| part.amplitude.onset_of_convergence());
        let converging = within_reach(converging.fold(0.0, f64::max), LAST_SIZE)?;
        let mut size =
            FIRST_SIZE.max(4 * recurrence.from.max(within_reach(self.onset, LAST_SIZE / 4)?)).max(converging);
        let (mut before, mut scale) = self.at(size, oracle)?;
        loop {
            let (now, next_scale) = self.at(2 * size, oracle)?;
            if scale.max(next_scale) == f64::NEG_INFINITY && self.particular.is_empty() {
                return Ok(Expanded { sum: Vec::new(), onset: self.onset });
            }
            let log = Real::integer(size as i64, self.depth.precision).ln();
            let (mut parts, mut unresolved, mut bits) = (self.particular.clone(), Vec::new(), f64::INFINITY);
            for ((solution, c), earlier) in self.basis.iter().zip(&now).zip(&before) {
                // What rounding alone can put into a constant must not be taken for a value.
                let own = solution.at(size, &log).log2_upper();
                let noise =
                    Real::integer(1, 64).shifted((scale - own).max(-1e8) as i64 - self.depth.precision as i64 * 3 / 4);
                let error = (c - earlier).abs().shifted(1) + noise;
                let c = Complex { re: c.re.widened(&error), im: c.im.widened(&error) };
                match c.log2_upper() < c.log2_radius() + 4.0 {
                    true => unresolved.push((growth(solution), scale - own - c.log2_upper())),
                    false => parts.push(Solution { amplitude: solution.amplitude.scaled(&c), ..solution.clone() }),
                }
            }
            if let Some(top) = parts.iter().map(growth).reduce(|a, b| if trend(&b.minus(&a)).is_gt() { b } else { a }) {
                let terms = parts.iter().map(|part| (part.exponent.parts()[0].clone(), part.amplitude.clone()));
                let all = Essential { terms: terms.collect() };
                let onset = all.fading().max(self.onset);
                parts.iter_mut().zip(&all.terms).for_each(|(part, term)| part.amplitude = all.amplitude_beside(term));
                parts.retain(|part| trend(&growth(part).minus(&top)).is_eq());
                let firsts = parts.iter().filter_map(|part| part.amplitude.terms().first());
                bits = firsts.map(|(_, c)| c.log2_upper() - c.log2_radius()).fold(bits, f64::min);
                let rivals = unresolved.iter().filter(|(own, _)| trend(&own.minus(&top)).is_ge());
                let tie = rivals.map(|(_, bits)| *bits).fold(f64::INFINITY, f64::min) - recurrence.constant_bits as f64;
                if tie >= TIE_BITS && (bits >= self.depth.accuracy as f64 || (size >= LAST_SIZE / 2 && bits >= 16.0)) {
                    return Ok(Expanded { sum: parts, onset });
                }
            }
            if size >= LAST_SIZE / 2 {
                return give_up(format!(
                    "its values up to size {} do not settle which solution of its recurrence it is",
                    2 * size
                ));
            }
            (before, scale, size) = (now, next_scale, 2 * size);
        }
    }
}

/// The forms on one class of sizes, from solutions that all grow alike.
fn forms(parts: Vec<Solution>, class: (usize, usize), depth: Depth) -> Outcome<Forms> {
    let Some(top) = parts.first().map(growth) else { return Ok(vec![None; class.1]) };
    // Beside n log n, the term in n is best left in the exponent.
    let is_geometric = top.terms().iter().all(|(monomial, _)| !monomial.has_logs());
    let linear = if is_geometric { top } else { Series::default() };
    let radius = (depth.integer(0) - linear.coefficient(&Monomial::whole(-1))).re.exp();
    let contribution = |part: Solution| Contribution {
        direction: Direction::of(&part.turn.conj()),
        exponent: part.exponent.minus(&linear),
        series: part.amplitude,
        source: None,
    };
    let upper = parts.into_iter().filter(|part| !part.turn.im.is_positive());
    combined(&Vec::from_iter(upper.map(contribution)), &radius, class, depth)
}

pub(crate) fn analyse(recurrence: &Recurrence, oracle: &mut dyn Oracle, depth: Depth) -> Outcome<Expanded<Forms>> {
    if recurrence.coefficients.len() > MAX_ORDER + 1 {
        return give_up(format!("its recurrence has an order above {MAX_ORDER}"));
    }
    let Expanded { sum: coefficients, onset } = expanded(recurrence.coefficients, depth)?;
    let tolls = elementary::by_class(&[recurrence.toll], depth)?;
    let (basis, onset) = (formal::basis(&coefficients, depth)?, onset.max(tolls.onset));
    // Where every step is a multiple of one number, each of its classes is a sequence of its own.
    let step = (1..coefficients.len()).filter(|&k| coefficients[k].size().is_some()).fold(0, Gcd::gcd).max(1);
    let (mut classes, mut faded) = (Vec::new(), onset);
    for class in (0..step).map(|residue| (residue, step)) {
        let particular =
            waves(&tolls.sum, class, depth)?.into_iter().map(|toll| formal::particular(&coefficients, toll, depth));
        let matching = Matching { basis: &basis, particular: particular.collect::<Outcome<_>>()?, class, onset, depth };
        let parts = matching.parts(recurrence, oracle)?;
        faded = faded.max(parts.onset);
        classes.push(forms(parts.sum, class, depth)?);
    }
    let period = common_period(classes.iter().map(Vec::len))?;
    let mut all: Forms = (0..period).map(|n| classes[n % step][n % classes[n % step].len()].clone()).collect();
    // A class that no term reaches is 0 if so many of its values in a row are, since it has a recurrence of no higher order.
    for (residue, form) in
        all.iter_mut().enumerate().filter(|(_, form)| form.as_ref().is_some_and(|form| form.real_terms().is_empty()))
    {
        let first = luo_numbers::index(FIRST_SIZE.max(4 * recurrence.from.max(onset as u64))).next_multiple_of(period)
            + residue;
        let sizes = Vec::from_iter((0..2 * coefficients.len()).map(|k| (first + k * period) as u64));
        *form = oracle.values(&sizes, 64)?.iter().all(Real::is_exact_zero).then_some(None).ok_or(Failure::TooShort)?;
    }
    within_reach(faded, LAST_SIZE / 2).map(|_| Expanded { sum: all, onset: faded })
}
