//! What the exact coefficients of a series suggest about its growth. Nothing here is an answer, only a start for one.

use crate::Outcome;
use crate::scale::Depth;
use luo_numbers::Real;
use luo_series::{Scaling, Table};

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
pub(crate) fn support_period(values: &[Real]) -> usize {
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

/// The logarithm of the radius ρ, and the exponent α, that fit c · ρ^(−n) · n^α; `None` if the series seems to end.
pub(crate) fn rate(values: &[Real]) -> Option<(f64, f64)> {
    let (period, length) = (smooth_period(values), values.len());
    let size = |n: usize| values[n].log2_upper() * std::f64::consts::LN_2;
    let last = (length - period.min(length)..length)
        .filter(|&n| !values[n].is_exact_zero())
        .max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
    let step = (length / 4 / period).max(1) * period;
    let [a, b, c] = [last.checked_sub(2 * step)?, last - step, last];
    let log = |n: usize| values[n].abs().ln();
    let exponent =
        (log(a) + log(c) - log(b).shifted(1)).to_f64() / ((a as f64 * c as f64).ln() - 2.0 * (b as f64).ln());
    let log_radius = (exponent * (c as f64 / b as f64).ln() - (log(c) - log(b)).to_f64()) / step as f64;
    Some((log_radius, exponent)).filter(|_| [a, b].iter().all(|&n| !values[n].is_exact_zero()))
}
