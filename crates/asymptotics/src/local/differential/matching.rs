//! Constants from values: a local solution is held against continuation, at two witnesses.

use crate::failure::{Outcome, give_up};
use crate::linear::{Solution, eliminate};
use crate::local::expansions::Expansions;
use crate::model::{Point, StrongComponent};
use crate::scale::Series;
use luo_numbers::{Complex, Real};

/// Beyond this many more levels, the next singularity is too close for any size to show the first.
const MAX_EXTRA_LEVELS: f64 = 40.0;

/// The witnesses may differ in x by only a quarter, so the error at the first is up to four times their difference.
const DOUBT_BITS: i64 = 3;

pub(super) fn unmatched<T>() -> Outcome<T> {
    give_up("the constants of its differential equations could not be matched")
}

/// The level at which these series lose a whole level of bits with each order. It is deeper where they converge slowly.
pub(super) fn level<'a>(expansions: &Expansions, all: impl IntoIterator<Item = &'a Series>) -> u64 {
    let (depth, mut steepest) = (expansions.depth, 0f64);
    for series in all {
        let sizes: Vec<(f64, f64)> = series.terms().iter().map(|(m, c)| (m.power.rough().re, c.log2_upper())).collect();
        let Some(&(first, _)) = sizes.first() else { continue };
        let third = depth.order as f64 / 3.0;
        for (power, size) in sizes.iter().filter(|term| term.0 > first + 2.0 * third) {
            let early = sizes.iter().take_while(|term| term.0 <= first + third);
            steepest = steepest.max(early.map(|(p, own)| (size - own) / (power - p)).fold(f64::INFINITY, f64::min));
        }
    }
    depth.level() + steepest.min(MAX_EXTRA_LEVELS).round() as u64
}

pub(super) struct Witnesses {
    points: [Point<Complex>; 2],
    states: Vec<usize>,
}

impl Witnesses {
    pub(super) fn new(expansions: &Expansions, block: &StrongComponent, zeta: &Complex, level: u64) -> Outcome<Self> {
        let Some(approach) = &expansions.approach else {
            return give_up("it is an entire function with no closed form");
        };
        Ok(Self {
            points: approach.witnesses(expansions.model, zeta, level, expansions.depth)?,
            states: block.states.clone(),
        })
    }

    /// For each witness, the values of series for the states, each over the size of the state that was continued.
    pub(super) fn values(&self, series: &[Series], zeta: &Complex) -> [Vec<Complex>; 2] {
        self.points.each_ref().map(|point| {
            let log = -(zeta / &point.z).ln().ln();
            let value = |(series, &state): (&Series, &usize)| {
                let size = point.values[state].log2_upper().max(-1e6).round() as i64;
                series.at_complex(&log).map(|part| part.shifted(-size))
            };
            series.iter().zip(&self.states).map(value).collect()
        })
    }

    /// The same, less the values that were continued.
    pub(super) fn misses(&self, series: &[Series], zeta: &Complex) -> [Vec<Complex>; 2] {
        let mut misses = self.values(series, zeta);
        for (point, misses) in self.points.iter().zip(&mut misses) {
            for (miss, &state) in misses.iter_mut().zip(&self.states) {
                let size = point.values[state].log2_upper().max(-1e6).round() as i64;
                *miss = &*miss - point.values[state].map(|part| part.shifted(-size));
            }
        }
        misses
    }
}

/// The multiples of the columns that cancel the misses at the first witness, each with a bound on its error.
pub(super) fn corrections(
    columns: &[[Vec<Complex>; 2]],
    misses: &[Vec<Complex>; 2],
    expansions: &Expansions,
) -> Outcome<Vec<(Complex, Real)>> {
    let solve = |witness: usize| {
        let row = |(i, miss): (usize, &Complex)| {
            columns.iter().map(|column| column[witness][i].clone()).chain([-miss]).collect()
        };
        match eliminate(misses[witness].iter().enumerate().map(row).collect(), expansions.depth.budget)? {
            Solution { particular, kernel } if kernel.is_empty() && particular.iter().all(Complex::is_finite) => {
                Ok(particular)
            }
            _ => unmatched(),
        }
    };
    let with_doubt = |(step, other): (Complex, Complex)| (step.clone(), (step - other).abs().shifted(DOUBT_BITS));
    Ok(solve(0)?.into_iter().zip(solve(1)?).map(with_doubt).collect())
}
