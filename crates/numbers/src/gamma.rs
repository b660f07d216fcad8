//! Bernoulli numbers, and the Taylor series of 1/Γ that transfer theorems need.

use crate::{Budget, Complex, Real, Stop};
use malachite::base::num::arithmetic::traits::AddMulAssign;
use malachite::{Integer, Natural, Rational};

/// B₂, B₄, …, B₂ₘ, from the tangent numbers (Brent and Harvey), in O(m²) operations.
pub fn bernoulli(m: usize, budget: &Budget) -> Result<Vec<Rational>, Stop> {
    let mut tangent = vec![Natural::from(1u32); m];
    for k in 1..m {
        tangent[k] = &tangent[k - 1] * Natural::from(k);
    }
    for k in 1..m {
        budget.check()?;
        for j in k..m {
            let (earlier, later) = tangent.split_at_mut(j);
            later[0] *= Natural::from(j - k + 2);
            later[0].add_mul_assign(&earlier[j - 1], Natural::from(j - k));
        }
    }
    let number = |(i, tangent): (usize, Natural)| {
        let power = Integer::from(1) << (2 * i + 2);
        let numerator = Integer::from_sign_and_abs(i % 2 == 0, tangent * Natural::from(2 * i + 2));
        Rational::from_integers(numerator, &power * (&power - Integer::from(1)))
    };
    Ok(tangent.into_iter().enumerate().map(number).collect())
}

/// 1/Γ(a) where 2a is a small integer, from Γ(1) = 1, Γ(½) = √π and Γ(s + 1) = s Γ(s).
fn at_half_integer(a: &Complex) -> Option<Complex> {
    let precision = a.precision();
    let twice = a.re.shifted(1).to_f64().round().clamp(-1e4, 1e4) as i64;
    if !(a.mul_int(2) - Complex::integer(twice, precision)).is_exact_zero() {
        return None;
    }
    let (base, value) =
        if twice % 2 == 0 { (2, Real::integer(1, precision)) } else { (1, Real::pi(precision).sqrt().recip()) };
    let value = (base..twice).step_by(2).fold(value, |value, step| value.shifted(1).div_int(step));
    Some((twice..base).step_by(2).fold(value, |value, step| value.shifted(-1).mul_int(step)).into())
}

/// The first `length` Taylor coefficients in ε of 1/Γ(a + ε), by Stirling's series at a shifted argument.
pub fn reciprocal_gamma_series(a: &Complex, length: usize, budget: &Budget) -> Result<Vec<Complex>, Stop> {
    if let Some(value) = (length == 1).then(|| at_half_integer(a)).flatten() {
        return Ok(vec![value]);
    }
    let precision = a.precision();
    let integer = |value: i64| Complex::integer(value, precision);
    let shift = (precision as f64 / 2.0 + a.to_f64().norm()) as i64 + 8;
    let x = a + integer(shift);
    let inverse = x.recip();

    // log Γ(x + ε) = (x + ε − ½) log(x + ε) − (x + ε) + ½ log 2π + Σ B₂ₖ / (2k (2k − 1) (x + ε)^(2k − 1)).
    let mut log_x = vec![x.ln()];
    log_x.extend((1..length as i64).map(|j| -(-&inverse).pow_int(j).div_int(j)));
    let mut log_gamma: Vec<Complex> = log_x.iter().map(|c| c * (&x - integer(1).div_int(2))).collect();
    log_gamma[0] = &log_gamma[0] - &x + Complex::from(Real::pi(precision).shifted(1).ln().shifted(-1));
    for j in 1..length {
        log_gamma[j] = &log_gamma[j] + &log_x[j - 1] - integer(i64::from(j == 1));
    }
    // At this shift the terms lose over 10 bits each on average, and the remainder is below the last one kept.
    let numbers = bernoulli(precision as usize / 10 + length + 4, budget)?;
    let (mut power, step) = (inverse.clone(), &inverse * &inverse);
    for (k, number) in (1i64..).zip(&numbers) {
        budget.check()?;
        let mut term = (&power * Complex::from_rational(number, precision)).div_int(2 * k * (2 * k - 1));
        for (j, sum) in (0i64..).zip(&mut log_gamma) {
            *sum = &*sum + &term;
            if k as usize == numbers.len() {
                *sum = sum.map(|part| part.widened(&term.abs()));
            }
            term = (term * &inverse).mul_int(1 - 2 * k - j).div_int(j + 1);
        }
        power = power * &step;
    }

    let mut series = vec![(-&log_gamma[0]).exp()];
    for n in 1..length {
        let sum = (1..=n).fold(Complex::ZERO, |sum, k| sum - (&log_gamma[k] * &series[n - k]).mul_int(k as i64));
        series.push(sum.div_int(n as i64));
    }
    // 1/Γ(s) = s (s + 1) … (s + shift − 1) / Γ(s + shift).
    for i in 0..shift {
        budget.check()?;
        let factor = a + integer(i);
        for j in (0..length).rev() {
            series[j] = if j == 0 { &series[0] * &factor } else { &series[j] * &factor + &series[j - 1] };
        }
    }
    Ok(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_bernoulli_numbers() {
        let numbers: Vec<String> = bernoulli(6, &Budget::default()).unwrap().iter().map(ToString::to_string).collect();
        assert_eq!(numbers, ["1/6", "-1/30", "1/42", "-1/30", "5/66", "-691/2730"]);
    }

    #[test]
    fn closed_forms_agree_with_stirling() {
        for twice in -9..=9 {
            let a = Complex::integer(twice, 200).div_int(2);
            let zero = at_half_integer(&a).unwrap() - &reciprocal_gamma_series(&a, 2, &Budget::default()).unwrap()[0];
            assert!(zero.contains_zero() && (zero.is_exact_zero() || zero.log2_upper() < -160.0), "{twice}");
        }
    }

    #[test]
    fn known_values_of_gamma() {
        for precision in [100, 1500] {
            let series = |a: &Complex, length| reciprocal_gamma_series(a, length, &Budget::default()).unwrap();
            let at_half = series(&Complex::integer(1, precision).div_int(2), 1);
            let at_zero = series(&Complex::integer(0, precision), 4);
            let (pi, gamma) = (Real::pi(precision), Real::euler_gamma(precision));
            let third = (&gamma * &gamma).div_int(2) - (&pi * &pi).div_int(12);
            assert!(at_zero[0].is_exact_zero());
            for zero in [&at_half[0].re - pi.sqrt().recip(), &at_zero[2].re - gamma, &at_zero[3].re - third] {
                assert!(zero.contains_zero() && zero.log2_upper() < 30.0 - precision as f64);
            }
        }
    }
}
