//! What the exact coefficients of a series suggest about its growth. Nothing here is an answer, only a start for one.

use crate::failure::{Outcome, give_up};
use crate::scale::Depth;
use luo_numbers::{Budget, Real};
use luo_series::{Scaling, Table};
use num_complex::Complex64;

const LARGEST_PERIOD: usize = 24;

/// The order of the finite differences that tell a smooth sequence from one with a small periodic part.
const DIFFERENCES: usize = 12;

/// The coefficients of the roots of a table with the scaling of `depth`, at sizes that increase.
pub(crate) fn coefficients(
    table: &mut Table,
    roots: &[usize],
    sizes: &[usize],
    depth: Depth,
) -> Outcome<Vec<Vec<Real>>> {
    let (mut factorials, mut factorial) = (Vec::new(), (Real::integer(1, depth.precision + 32), 0));
    for &n in sizes {
        let factors = (factorial.1 + 1..=n).filter(|_| depth.scaling == Scaling::Factorial);
        factorial = (factors.fold(factorial.0, |product, k| product.mul_int(k as i64)), n);
        factorials.push(factorial.0.with_precision(depth.precision));
    }
    let plain = |series: Vec<Real>| series.iter().zip(&factorials).map(|(c, factorial)| c / factorial).collect();
    Ok(table.reals(roots, sizes, depth.precision, depth.budget)?.into_iter().map(plain).collect())
}

/// The gcd of the differences between the sizes with a coefficient; 0 if there is at most one.
fn support_period(values: &[Real]) -> usize {
    luo_system::period(&Vec::from_iter((0..values.len()).filter(|&n| !values[n].is_exact_zero())))
}

/// The least d for which the last values are a smooth function of n in each class modulo d.
pub(crate) fn smooth_period(values: &[Real]) -> usize {
    let roughness = |period: usize| {
        let class = |offset: usize| {
            let mut row: Vec<&Real> = values.iter().rev().skip(offset).step_by(period).take(DIFFERENCES + 1).collect();
            row.retain(|value| !value.is_exact_zero());
            if row.len() <= DIFFERENCES || row.iter().any(|value| value.is_negative() != row[0].is_negative()) {
                return if row.is_empty() { f64::NEG_INFINITY } else { f64::INFINITY };
            }
            // The differences of the logarithms are the logarithms of the ratios.
            let mut ratios: Vec<Real> = row.into_iter().map(|value| value.abs().with_precision(192)).collect();
            while ratios.len() > 1 {
                ratios = ratios.windows(2).map(|pair| &pair[0] / &pair[1]).collect();
            }
            ratios[0].ln().log2_upper() - DIFFERENCES as f64 * (period as f64).log2()
        };
        (0..period).map(class).fold(f64::NEG_INFINITY, f64::max)
    };
    let least = support_period(&values[values.len() / 2..]).max(1);
    // That of log n itself is about 11!/n^12.
    let smooth = 33.0 - DIFFERENCES as f64 * (values.len() as f64).log2();
    (least..=LARGEST_PERIOD).step_by(least).find(|&period| roughness(period) < smooth).unwrap_or(least)
}

/// The slope of the logarithm of the largest coefficients, over the second half of those that are in range.
fn slope(values: &[Complex64]) -> f64 {
    let in_range = values.iter().position(|value| !value.is_finite()).unwrap_or(values.len());
    let peak = |end: usize| {
        let last = values[..end].iter().rposition(|value| *value != Complex64::ZERO)?;
        (last * 7 / 8..=last).map(|n| (n, values[n].norm().ln())).max_by(|a, b| a.1.total_cmp(&b.1))
    };
    let Some((late, high)) = peak(in_range) else { return f64::NEG_INFINITY };
    // A series that stops well within range is a polynomial.
    let has_ended = in_range == values.len() && 2 * late < in_range && high > -400.0;
    match peak(late / 2 + 1) {
        Some((early, low)) if early < late && !has_ended => (high - low) / (late - early) as f64,
        _ => f64::NEG_INFINITY,
    }
}

/// The logarithms of the radii of the first roots of a table, from so many coefficients in floating point. One that is
/// far beyond the least may be given as infinite.
pub(crate) fn log_radii(table: &mut Table, roots: usize, length: usize, budget: &Budget) -> Outcome<Vec<f64>> {
    let Some(seconds) = table.float_seconds(budget)? else { return give_up("its equations are too large to follow") };
    budget.afford(luo_numbers::Cost::time(seconds * length as f64), "finding its radius", "smaller bounds")?;
    let (roots, mut log_scale) = (Vec::from_iter(0..roots), 0.0f64);
    for length in [length / 64, length / 16, length / 4] {
        let values = table.floats(&roots, length, log_scale.exp(), 1, budget)?.remove(0);
        let steepest = values.iter().map(|series| slope(series)).fold(f64::NEG_INFINITY, f64::max);
        log_scale -= if steepest.is_finite() { steepest } else { 0.0 };
    }
    let log_radius = |series: &Vec<Complex64>| {
        let end = series.iter().rposition(|value| *value != Complex64::ZERO).map_or(0, |last| last + 1);
        let [early, middle] = [4, 2].map(|part| slope(&series[..end / part]));
        let late = slope(series);
        // A power of n adds to the slope an amount that halves as n doubles. An entire function's keeps falling.
        match middle - late {
            fall if fall > 0.02 && fall > 0.75 * (early - middle) => f64::INFINITY,
            fall if fall.abs() < 0.1 => log_scale - late + fall,
            _ => log_scale - late,
        }
    };
    Ok(table.floats(&roots, length, log_scale.exp(), 1, budget)?[0].iter().map(log_radius).collect())
}
