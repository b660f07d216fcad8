//! What is left of a halving sequence without its smooth terms, in double precision: at every size up to a million, or
//! at single sizes far beyond. Divided by n^ρ it is the periodic function itself, which may be nowhere smooth.

use super::toll::Toll;
use crate::answer::Periodic;
use crate::failure::Outcome;
use crate::scale::Series;
use luo_numbers::{Budget, Real};
use std::collections::HashMap;

/// A size is multiplied by the base up to about here, where the lower terms have died out.
const FAR: f64 = (1u64 << 44) as f64;
/// The extremes are sought on a grid over one period, and then ever closer around the best points.
const GRID: usize = 4096;
const KEPT: usize = 128;
/// What the roundings of one value may come to, relative to it.
pub(super) const ROUNDING: f64 = 1e-12;
/// Past the first sizes, so many terms give a series to double precision.
const TERMS: usize = 12;

/// The power of n, that of log n, and the coefficient of each term.
#[derive(Debug, Default)]
pub(super) struct Rough(Vec<(f64, f64, f64)>);

impl From<&Series> for Rough {
    fn from(series: &Series) -> Self {
        let terms = series.terms().iter().take(TERMS);
        Self(terms.map(|(monomial, c)| (-monomial.power.rough().re, monomial.log.rough().re, c.re.to_f64())).collect())
    }
}

impl Rough {
    fn at(&self, n: i64) -> f64 {
        let log = (n as f64).ln();
        let term = |&(power, logs, c): &(f64, f64, f64)| {
            c * (power * log).exp() * if logs == 0.0 { 1.0 } else { log.powf(logs) }
        };
        self.0.iter().map(term).sum()
    }
}

/// The weight of b(step · m + offset), where n is the modulus times m plus its residue.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) weight: f64,
    pub(super) step: i64,
    pub(super) offset: i64,
}

/// Past this size the toll is its expansion. Up to it, rounding in a large toll is still far below its O-term.
const LAST_CORRECTED: i64 = 1 << 30;
/// A long sum over the toll is found from so many of its terms.
const SAMPLES: i64 = 1 << 17;

/// The parts and the toll for one residue of n.
#[derive(Debug)]
pub(super) struct Rule {
    pub(super) steps: Vec<Step>,
    pub(super) toll: Rough,
    /// Where the expansion of the whole toll leaves out too much: that toll, and that expansion.
    pub(super) correction: Option<(Toll, Rough)>,
}

/// b(n) = toll + Σ weight · b(…), for each residue of n.
#[derive(Debug)]
pub(super) struct Remainder {
    pub(super) classes: Vec<Rule>,
    /// The values below the size from which that is used.
    pub(super) first: Vec<f64>,
    pub(super) root: f64,
}

impl Remainder {
    /// Each weight with its index.
    fn parts(&self, n: i64) -> impl Iterator<Item = (f64, i64)> {
        let modulus = self.classes.len() as i64;
        self.classes[(n % modulus) as usize]
            .steps
            .iter()
            .map(move |part| (part.weight, part.step * (n / modulus) + part.offset))
    }

    fn toll(&self, n: i64) -> f64 {
        let Rule { toll, correction, .. } = &self.classes[(n % self.classes.len() as i64) as usize];
        let correction = correction.as_ref().filter(|_| n < LAST_CORRECTED);
        toll.at(n) + correction.map_or(0.0, |(whole, expansion)| whole.at(n as f64) - expansion.at(n))
    }

    fn at(&self, n: i64, known: &mut HashMap<i64, f64>) -> f64 {
        if let Some(&value) = usize::try_from(n).ok().and_then(|n| self.first.get(n)).or_else(|| known.get(&n)) {
            return value;
        }
        let value = self.parts(n).map(|(weight, index)| weight * self.at(index, known)).sum::<f64>() + self.toll(n);
        known.insert(n, value);
        value
    }

    /// φ(n), from its coefficients of n^(−ρ − 1 − j).
    fn adjoint(&self, coefficients: &[f64], n: i64) -> f64 {
        coefficients.iter().rfold(0.0, |sum, c| (sum + c) / n as f64) * (n as f64).powf(-self.root)
    }

    /// Σ φ · toll over some sizes, by the midpoint rule in log n. The samples take the residues of n in turn.
    pub(super) fn sampled(&self, sizes: std::ops::Range<u64>, adjoint: &[f64]) -> f64 {
        let (modulus, first) = (self.classes.len() as i64, sizes.start as f64 - 0.5);
        let step = ((sizes.end as f64 - 0.5) / first).ln() / SAMPLES as f64;
        let term = |k: i64| {
            let near = (first * (step * (k as f64 + 0.5)).exp()).round() as i64;
            let n = near + (k - near + modulus / 2).rem_euclid(modulus) - modulus / 2;
            step * n as f64 * self.adjoint(adjoint, n) * self.toll(n)
        };
        if sizes.is_empty() { 0.0 } else { (0..SAMPLES).map(term).sum() }
    }

    /// For each size N, Σ weight · b(index) · φ(n) over the n from N on whose index is below N.
    pub(super) fn crossings(&self, sizes: &[u64], adjoint: &[f64], budget: &Budget) -> Outcome<Vec<f64>> {
        let mut values = self.first.clone();
        let mut crossing = |size: i64| {
            for n in values.len() as i64..size {
                budget.check()?;
                values.push(
                    self.parts(n).map(|(weight, index)| weight * values[index as usize]).sum::<f64>() + self.toll(n),
                );
            }
            let (mut sum, mut last) = (0.0, size);
            for n in size.. {
                budget.check()?;
                for (weight, index) in self.parts(n).filter(|(_, index)| *index < size) {
                    (sum, last) = (sum + weight * values[index as usize] * self.adjoint(adjoint, n), n);
                }
                if n > last + self.first.len() as i64 {
                    break;
                }
            }
            Ok(sum)
        };
        sizes.iter().map(|&size| crossing(size as i64)).collect()
    }
}

/// (b(n) − lower(n)) / (n + shift)^ρ − mean, which multiplying n + shift by the base leaves as it is.
#[derive(Debug)]
pub(super) struct Profile {
    pub(super) remainder: Remainder,
    pub(super) lower: Rough,
    pub(super) mean: Real,
    pub(super) shift: i64,
    /// Its numerator and denominator.
    pub(super) base: [i64; 2],
}

impl Profile {
    fn far(&self, shifted: i64, known: &mut HashMap<i64, f64>) -> f64 {
        let n = shifted - self.shift;
        (self.remainder.at(n, known) - self.lower.at(n)) / (shifted as f64).powf(self.remainder.root)
    }

    /// The greatest distance from the mean.
    pub(super) fn amplitude(&self, budget: &Budget) -> Outcome<f64> {
        let (base, mut known, mut amplitude) = (self.base[0] as f64 / self.base[1] as f64, HashMap::new(), 0f64);
        let mean = self.mean.to_f64();
        for sign in [1.0, -1.0] {
            let mut gap = base.ln() / GRID as f64;
            let mut points: Vec<i64> = (0..GRID).map(|k| (FAR * (k as f64 * gap).exp()) as i64).collect();
            while gap * FAR >= 0.25 {
                budget.check()?;
                let mut valued: Vec<(f64, i64)> =
                    points.iter().map(|&n| (sign * (self.far(n, &mut known) - mean), n)).collect();
                valued.sort_by(|a, b| b.0.total_cmp(&a.0));
                (amplitude, gap) = (amplitude.max(valued[0].0), gap / 2.0);
                let around =
                    |&(_, n): &(f64, i64)| [-1.0, 0.0, 1.0].map(|side| n + (side * gap * n as f64).round() as i64);
                points = valued.iter().take(KEPT).flat_map(around).collect();
                points.sort_unstable();
                points.dedup();
            }
        }
        Ok(amplitude)
    }
}

impl Periodic for Profile {
    fn at(&self, n: u64, _: u64) -> Real {
        let mut shifted = (n as i64 + self.shift).max(1);
        while (shifted as f64) < FAR && shifted % self.base[1] == 0 {
            shifted = shifted / self.base[1] * self.base[0];
        }
        let value = self.far(shifted.max(self.shift + 1), &mut HashMap::new());
        let error = ROUNDING * (value.abs() + self.mean.to_f64().abs() + 1.0);
        Real::from_f64(value, 64).widened(&Real::from_f64(error, 64)) - &self.mean
    }
}
