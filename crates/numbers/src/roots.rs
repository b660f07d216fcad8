//! Roots of polynomials, and the values of ζ at integers.

use crate::gamma::bernoulli;
use crate::{Budget, Complex, Real, Stop};
use malachite::Rational;
use num_complex::Complex64;

/// All the roots of a polynomial, constant term first, to double precision: Aberth's simultaneous iteration.
fn rough_roots(coefficients: &[Complex64], budget: &Budget) -> Result<Vec<Complex64>, Stop> {
    let degree = coefficients.iter().rposition(|c| c.norm() > 0.0).unwrap_or(0);
    let zeros = coefficients.iter().position(|c| c.norm() > 0.0).unwrap_or(0);
    let (polynomial, count) = (&coefficients[zeros..=degree], degree - zeros);
    // Each edge of the Newton polygon gives the modulus of as many roots as it is long (Bini).
    let mut roots: Vec<Complex64> = Vec::new();
    while roots.len() < count {
        let from = roots.len();
        let radius =
            |to: usize| ((polynomial[from].norm().ln() - polynomial[to].norm().ln()) / (to - from) as f64).exp();
        let to = (from + 1..=count).rev().min_by(|&a, &b| radius(a).total_cmp(&radius(b))).unwrap_or(count);
        let angle = |k: usize| 0.4 + from as f64 + std::f64::consts::TAU * k as f64 / (to - from) as f64;
        roots.extend((0..to - from).map(|k| Complex64::from_polar(radius(to), angle(k))));
    }
    let horner = |terms: &mut dyn Iterator<Item = &Complex64>, x: Complex64| {
        terms.fold((Complex64::ZERO, Complex64::ZERO), |(value, slope), c| (value * x + c, slope * x + value))
    };
    for _ in 0..300 {
        budget.check()?;
        let mut largest: f64 = 0.0;
        for k in 0..count {
            let x = roots[k];
            // Outside the unit circle the reversed polynomial cannot overflow.
            let logarithmic_derivative = if x.norm() <= 1.0 {
                let (value, slope) = horner(&mut polynomial.iter().rev(), x);
                slope.fdiv(value)
            } else {
                let (value, slope) = horner(&mut polynomial.iter(), x.finv());
                (count as f64 - slope.fdiv(value * x)) / x
            };
            let step = (logarithmic_derivative
                - (0..count).filter(|&j| j != k).map(|j| (x - roots[j]).finv()).sum::<Complex64>())
            .finv();
            if step.is_finite() {
                roots[k] -= step;
                largest = largest.max(step.norm() / x.norm());
            }
        }
        if largest < 1e-14 {
            break;
        }
    }
    roots.extend(vec![Complex64::ZERO; zeros]);
    Ok(roots)
}

/// The distinct roots of a polynomial of small degree, each with its multiplicity. Roots within 1/100 of each other
/// are taken to be one, and refined as a simple root of a derivative; `None` if they then prove to differ.
pub fn roots(coefficients: &[Complex], budget: &Budget) -> Result<Option<Vec<(Complex, usize)>>, Stop> {
    clustered_roots(coefficients, 0.01, budget)
}

/// The roots of a polynomial that is known to have no multiple one; `None` if two could not be told apart.
pub fn simple_roots(coefficients: &[Complex], budget: &Budget) -> Result<Option<Vec<Complex>>, Stop> {
    let Some(found) = clustered_roots(coefficients, 1e-100, budget)? else { return Ok(None) };
    let all: Vec<Complex> = found.into_iter().map(|(root, _)| root).collect();
    let is_apart = |i: usize| all[i].is_finite() && all[..i].iter().all(|other| !(other - &all[i]).contains_zero());
    Ok((all.len() + 1 == coefficients.len() && (0..all.len()).all(is_apart)).then_some(all))
}

fn clustered_roots(coefficients: &[Complex], gap: f64, budget: &Budget) -> Result<Option<Vec<(Complex, usize)>>, Stop> {
    let rough: Vec<Complex64> =
        coefficients.iter().map(|c| if c.contains_zero() { Complex64::ZERO } else { c.to_f64() }).collect();
    let (mut rest, mut found) = (rough_roots(&rough, budget)?, Vec::new());
    let derivative = |p: &Vec<Complex>| (1..).zip(&p[1..]).map(|(k, c)| c.mul_int(k)).collect::<Vec<Complex>>();
    let value = |p: &[Complex], x: &Complex| p.iter().rfold(Complex::ZERO, |sum, c| sum * x + c);
    while let Some(&first) = rest.first() {
        let cluster: Vec<Complex64> =
            rest.extract_if(.., |root| (*root - first).norm() < gap || !first.is_finite()).collect();
        let centre = cluster.iter().sum::<Complex64>() / cluster.len() as f64;
        let simple = (1..cluster.len()).fold(coefficients.to_vec(), |p, _| derivative(&p));
        let (slope, precision) = (derivative(&simple), coefficients.iter().map(Complex::precision).max().unwrap_or(64));
        let is_real =
            centre.im.abs() <= (gap / 100.0).max(1e-9 * centre.norm()) && coefficients.iter().all(Complex::is_real);
        let (mut root, mut step) =
            (Complex::from_f64(if is_real { centre.re.into() } else { centre }, precision), Complex::ZERO);
        for _ in 0..precision.ilog2() + 4 {
            step = value(&simple, &root) / value(&slope, &root);
            root = (root - &step).midpoint();
        }
        let root = root.map(|part| part.widened(&(step.re.abs() + step.im.abs()).shifted(2)));
        let lower = std::iter::successors(Some(coefficients.to_vec()), |p| Some(derivative(p)));
        if !lower.take(cluster.len()).all(|p| value(&p, &root).contains_zero()) {
            return Ok(None);
        }
        found.push((root, cluster.len()));
    }
    Ok(Some(found))
}

/// ζ(s) at an integer other than 1: from Bernoulli numbers up to 0, and by Borwein's alternating sum beyond.
pub fn zeta(s: i64, precision: u64) -> Real {
    match s {
        0 => Real::integer(-1, precision).div_int(2),
        ..0 if s % 2 == 0 => Real::ZERO,
        ..0 => Real::from_rational(
            &(-&bernoulli((1 - s) as usize / 2, &Default::default()).unwrap_or_default()[(-s) as usize / 2]
                / Rational::from(1 - s)),
            precision,
        ),
        _ => {
            let n = precision as i64 * 2 / 5 + 4;
            let (mut term, mut partial) = (Real::integer(1, precision), vec![Real::integer(1, precision)]);
            for i in 1..=n {
                term = term.mul_int(2 * (n + i - 1) * (n - i + 1)).div_int(i * (2 * i - 1));
                partial.push(&partial[partial.len() - 1] + &term);
            }
            let total = &partial[n as usize];
            let summand = |k: i64| {
                ((total - &partial[k as usize]) / Real::integer(k + 1, precision).pow_int(s)).mul_int(1 - 2 * (k % 2))
            };
            let eta = ((0..n).fold(Real::ZERO, |sum, k| sum + summand(k)) / total).widened(&total.recip().shifted(2));
            eta / (Real::integer(1, precision) - Real::integer(1, precision).shifted(1 - s))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeta_at_small_integers() {
        let pi = Real::pi(300);
        for zero in [
            zeta(2, 300) - (&pi * &pi).div_int(6),
            zeta(4, 300) - pi.pow_int(4).div_int(90),
            zeta(-3, 300) - Real::integer(1, 300).div_int(120),
        ] {
            assert!(zero.contains_zero() && zero.log2_upper() < -270.0);
        }
    }

    #[test]
    fn roots_of_very_different_sizes() {
        let tiny = Complex::integer(1, 400).map(|part| part.shifted(-232));
        let found =
            roots(&[tiny, Complex::integer(-1, 400), Complex::integer(1, 400)], &Budget::default()).unwrap().unwrap();
        assert_eq!(found.iter().map(|(root, _)| root.log2_upper().round()).collect::<Vec<_>>(), [-232.0, 0.0]);
    }

    #[test]
    fn close_roots_are_not_taken_for_one() {
        // (1000 x − 1000) (1000 x − 1001).
        let polynomial = [1_001_000, -2_001_000, 1_000_000].map(|c| Complex::integer(c, 200));
        assert!(roots(&polynomial, &Budget::default()).unwrap().is_none());
    }

    #[test]
    fn multiple_and_complex_roots() {
        // x (x − 2)³ (x² + 1).
        let polynomial = [0, -8, 12, -14, 13, -6, 1].map(|c| Complex::integer(c, 200));
        let mut found = roots(&polynomial, &Budget::default()).unwrap().unwrap();
        found.sort_by_key(|(root, multiplicity)| (*multiplicity, root.im.to_f64().round() as i64));
        let i = Complex::root_of_unity(1, 4, 200);
        let expected = [(-&i, 1), (Complex::ZERO, 1), (i, 1), (Complex::integer(2, 200), 3)];
        assert_eq!(found.len(), 4);
        for ((root, multiplicity), (value, times)) in found.iter().zip(expected) {
            assert!(*multiplicity == times && (root - value).log2_upper() < -180.0);
        }
    }
}
