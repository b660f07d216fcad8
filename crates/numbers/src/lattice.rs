//! Integer relations between real numbers.
//!
//! One is sought in the first half of the bits that are known, and kept only if it is short and holds to all of them.

use crate::Real;
use malachite::Integer;
use malachite::base::num::logic::traits::SignificantBits;

/// Bits fed to the lattice at a time, so that its reduction can run in double precision.
const FEED: i64 = 20;

/// Lenstra, Lenstra and Lovász, on rows of floating-point numbers that carry their integer combinations.
fn reduce(rows: &mut [(Vec<f64>, Vec<i128>)]) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let (mut k, mut orthogonal) = (0, vec![Vec::new(); rows.len()]);
    for _ in 0..2000 {
        if k == rows.len() {
            return;
        }
        for j in (0..k).rev() {
            let (factor, (earlier, own)) =
                ((dot(&rows[k].0, &orthogonal[j]) / dot(&orthogonal[j], &orthogonal[j])).round(), rows.split_at_mut(k));
            own[0].0.iter_mut().zip(&earlier[j].0).for_each(|(a, b)| *a -= factor * b);
            own[0]
                .1
                .iter_mut()
                .zip(&earlier[j].1)
                .for_each(|(a, b)| *a = a.wrapping_sub((factor as i128).wrapping_mul(*b)));
        }
        let mut rest = rows[k].0.clone();
        for basis in &orthogonal[..k] {
            let factor = dot(&rest, basis) / dot(basis, basis);
            rest.iter_mut().zip(basis).for_each(|(a, b)| *a -= factor * b);
        }
        if k > 0 && dot(&rest, &rest) < 0.5 * dot(&orthogonal[k - 1], &orthogonal[k - 1]) {
            rows.swap(k, k - 1);
            k -= 1;
        } else {
            orthogonal[k] = rest;
            k += 1;
        }
    }
}

/// Small integers, the first not 0, that make a combination of the values 0 to the given bits.
pub fn integer_relation(values: &[Real], bits: f64) -> Option<Vec<Integer>> {
    let combination = |row: &[i128]| {
        row.iter().zip(values).fold(Real::ZERO, |sum, (c, value)| sum + value * Real::from_integer(&(*c).into(), 128))
    };
    let scale = values.iter().map(Real::log2_upper).fold(f64::NEG_INFINITY, f64::max);
    let mut rows: Vec<(Vec<f64>, Vec<i128>)> =
        (0..values.len()).map(|i| (Vec::new(), (0..values.len()).map(|j| i128::from(i == j)).collect())).collect();
    for fed in (1..).map(|round| round * FEED).take_while(|&fed| fed <= bits as i64 / 2 + FEED / 2) {
        for (floats, integers) in &mut rows {
            *floats = integers
                .iter()
                .map(|&c| c as f64)
                .chain([combination(integers).shifted(fed - scale as i64).to_f64()])
                .collect();
        }
        reduce(&mut rows);
        let found: Vec<Integer> = rows[0].1.iter().map(|&c| c.into()).collect();
        let length = found.iter().map(SignificantBits::significant_bits).sum::<u64>() as f64;
        if found[0] != 0 && length < bits / 2.0 - 8.0 && combination(&rows[0].1).contains_zero() {
            return Some(if found[0] < 0 { found.into_iter().map(|c| -c).collect() } else { found });
        }
    }
    None
}
