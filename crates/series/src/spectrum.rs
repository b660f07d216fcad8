//! The bulk of a law in floating point, from its characteristic function at roots of unity.
//!
//! A wide law has a narrow characteristic function, so only the first frequencies count. That is taken for granted only
//! where the law at a small size shows no second peak, as a law on a coarser lattice would, and where the function is
//! negligible at the simple fractions of a turn, at which a faint peak would stand.

use crate::floats::{SAFETY, out_of_range};
use crate::fourier::{Fourier, modulus, turned};
use luo_numbers::{Budget, Cost, Stop};
use malachite::Rational;
use num_complex::Complex64;
use rayon::prelude::*;

const LEAST_POINTS: usize = 16;
const MAX_POINTS: usize = 1 << 24;
/// Frequencies are taken so many at a time, until all of them are as small as the rounding of the largest.
const RUN: usize = 8;
const NEGLIGIBLE: f64 = 2e-16;
/// The least size at which a second peak is looked for, and the height from which one counts.
pub const PROBED_SIZE: usize = 48;
const PEAK: f64 = 0.01;
/// A slight bias towards some residues of the cost shows at these fractions of a turn.
const SIMPLE_TURNS: [(i64, i64); 6] = [(1, 2), (1, 3), (1, 4), (1, 5), (2, 5), (1, 6)];
/// The mean is read from the phase at this fraction of a turn.
const SLOW_ORDER: i64 = 1 << 44;
/// Too few points fold far values onto near ones, which shows between the frequencies used. These are sixteenths.
const WITNESSES: [i64; 2] = [7, 21];

/// What to do about a law that costs too much.
pub const INSTEAD_OF_LAW: &str = "a smaller size, `approx`, `variance` or `simulate`";

/// The values that have more of a chance than its error.
pub struct Bulk {
    /// By increasing value.
    pub chances: Vec<(Rational, f64)>,
    /// An estimate of the absolute error of each.
    pub error: f64,
}

impl Bulk {
    /// A chance must be so many times its error.
    const SHOWN: f64 = 10.0;

    pub fn new(all: impl Iterator<Item = (Rational, f64)>, error: f64) -> Self {
        Self { chances: all.filter(|(_, chance)| *chance > Self::SHOWN * error).collect(), error }
    }
}

/// The chances of consecutive powers of q, from the lowest.
struct Window {
    lowest: i64,
    chances: Vec<f64>,
    error: f64,
    /// The characteristic function at the first multiples of one over the number of chances.
    values: Vec<Complex64>,
}

/// The series at a fraction of a turn. Runs after the first move its constants by a few roundings.
pub type Characteristic<'a> = &'a (dyn Fn((i64, i64), usize) -> Result<Complex64, Stop> + Sync);

pub struct Spectrum<'a> {
    pub series: Characteristic<'a>,
    /// That of one value.
    pub cost: Cost,
    pub size: usize,
    pub budget: &'a Budget,
}

impl Spectrum<'_> {
    fn raw(&self, turn: (i64, i64), run: usize) -> Result<Complex64, Stop> {
        self.budget.advance(1);
        Some((self.series)(turn, run)?).filter(|value| value.is_finite()).ok_or_else(out_of_range)
    }

    /// Whether only its first frequencies count, given the law at a small size.
    fn is_smooth(&self, small: &Window) -> Result<bool, Stop> {
        let heights = Vec::from_iter(small.values.iter().map(|value| modulus(*value)));
        let mut least = 1.0f64;
        let is_falling = |height: &f64| {
            least = least.min(*height);
            *height < PEAK.max(2.0 * least)
        };
        if !heights.iter().all(is_falling) {
            return Ok(false);
        }
        let peaks = (1..heights.len()).filter(|&j| heights[j] > heights[j - 1]);
        let highest = peaks.max_by(|&a, &b| heights[a].total_cmp(&heights[b])).and_then(|j| {
            let (share, step) = (j as f64 / small.chances.len() as f64, 1.5 / small.chances.len() as f64);
            let nearest = |below: i64| ((share * below as f64).round() as i64, below);
            (2..100)
                .map(nearest)
                .find(|&(above, below)| above > 0 && (above as f64 / below as f64 - share).abs() < step)
        });
        let whole = modulus(self.raw((0, 1), 0)?);
        let turns = Vec::from_iter(SIMPLE_TURNS.into_iter().chain(highest.filter(|own| !SIMPLE_TURNS.contains(own))));
        let values = turns.into_par_iter().map(|turn| self.raw(turn, 0)).collect::<Result<Vec<_>, Stop>>()?;
        Ok(values.iter().all(|value| modulus(*value) < 8.0 * NEGLIGIBLE * whole))
    }

    fn window(&self, is_smooth: bool) -> Result<Window, Stop> {
        let (whole, moved) = (self.raw((0, 1), 0)?, self.raw((0, 1), 1)?);
        if !whole.re.is_normal() || modulus(moved / whole - 1.0) > 1e-6 {
            return Err(out_of_range());
        }
        let at = |turn: (i64, i64)| self.raw(turn, 0).map(|value| value / whole);
        let centre = (at((1, SLOW_ORDER))?.arg() / std::f64::consts::TAU * SLOW_ORDER as f64).round() as i64;
        let (mut points, mut values, mut solved, once) = (LEAST_POINTS, vec![Complex64::ONE], 0, self.cost);
        loop {
            let known = std::mem::replace(&mut values, vec![Complex64::ONE]);
            let is_over = |values: &[Complex64]| {
                is_smooth && values.len() > RUN && values.iter().rev().take(RUN).all(|own| modulus(*own) < NEGLIGIBLE)
            };
            while values.len() <= points / 2 && !is_over(&values) {
                let next = values.len()..(values.len() + if is_smooth { RUN } else { points }).min(points / 2 + 1);
                let old = |j: usize| known.get(j / 2).filter(|_| j.is_multiple_of(2));
                solved += next.clone().filter(|&j| old(j).is_none()).count();
                let cost =
                    Cost { seconds: once.seconds * solved as f64, bytes: 2.0 * once.bytes + 64.0 * points as f64 };
                self.budget.afford(
                    cost,
                    format_args!("the law at size {}", self.size),
                    "a smaller size, or `asympt distribution`",
                )?;
                let value = |j: usize| old(j).map_or_else(|| at((j as i64, points as i64)), |value| Ok(*value));
                values.extend(next.into_par_iter().with_max_len(1).map(value).collect::<Result<Vec<_>, Stop>>()?);
            }
            let mut chances = vec![Complex64::ZERO; points];
            for (j, value) in values.iter().enumerate() {
                (chances[(points - j) % points], chances[j]) = (value.conj() / points as f64, value / points as f64);
            }
            let mut chances = Fourier::real_parts(chances);
            let start = quietest(&chances);
            let lowest = centre - (centre - start as i64).rem_euclid(points as i64);
            chances.rotate_left(start);
            // Each value errs by a rounding of q for each time that q is a factor, which the witnesses show.
            let (most, spread) = (
                f64::EPSILON * (4.0 + self.size as f64),
                values.iter().map(|own| 2.0 * modulus(*own)).sum::<f64>() / points as f64,
            );
            if chances[0].abs().max(chances[points - 1].abs()) < 4.0 * most * spread + NEGLIGIBLE {
                let gap = |sixteenths: i64| {
                    let turn = (sixteenths, 16 * points as i64);
                    let sum: Complex64 =
                        chances.iter().zip(lowest..).map(|(chance, power)| turned(power, turn) * chance).sum();
                    at(turn).map(|value| modulus(sum - value))
                };
                let (gaps, jittered) =
                    (rayon::join(|| gap(WITNESSES[0]), || gap(WITNESSES[1])), self.raw((1, points as i64), 1)?);
                let (gap, moved) = (gaps.0?.max(gaps.1?), SAFETY * modulus(jittered / moved - values[1]));
                if gap < 4.0 * (most + moved) {
                    let error = (2.0 * gap + moved + 4.0 * f64::EPSILON) * spread
                        + NEGLIGIBLE * (values.len() as f64 / points as f64).sqrt();
                    return Ok(Window { lowest, chances, error, values });
                }
            }
            points *= 2;
            if points > MAX_POINTS {
                return Err(Stop::Limit(format!(
                    "in floating point a law may spread over at most {MAX_POINTS} steps of cost"
                )));
            }
        }
    }
}

/// The middle of the cyclic eighth that has the least weight.
fn quietest(chances: &[f64]) -> usize {
    let width = chances.len() / 8;
    let weight = |start: &usize| (0..width).map(|k| chances[(start + k) % chances.len()].abs()).sum::<f64>();
    let start = (0..chances.len()).step_by((width / 8).max(1)).min_by(|a, b| weight(a).total_cmp(&weight(b)));
    (start.unwrap_or(0) + width / 2) % chances.len()
}

/// The law whose series in q is given. `small` is the same at a small size, if the large one is far past that.
pub fn bulk(large: Spectrum, small: Option<Spectrum>, denominator: i64) -> Result<Bulk, Stop> {
    large.budget.begin(0);
    let is_smooth = small.map_or(Ok(false), |small| large.is_smooth(&small.window(false)?))?;
    let Window { lowest, chances, error, .. } = large.window(is_smooth)?;
    if chances.iter().any(|chance| *chance < -Bulk::SHOWN * error) {
        return Err(out_of_range());
    }
    Ok(Bulk::new(
        chances.into_iter().zip(lowest..).map(|(chance, power)| (Rational::from_signeds(power, denominator), chance)),
        error,
    ))
}
