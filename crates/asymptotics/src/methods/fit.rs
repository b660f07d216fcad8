//! The last resort: an expansion fitted to exact values, and tested on others that the fit did not use.
//!
//! Each model is interpolated twice, through different sizes, and a coefficient keeps only the digits on which the two
//! agree. The logarithm of the values is fitted first, which finds the growth and the power of n; models with
//! logarithms in them need those two to be round numbers.

use crate::failure::{Outcome, give_up};
use crate::form::{Form, Forms};
use crate::growth;
use crate::linear::eliminate;
use crate::scale::{Depth, Exponent, Monomial, Series};
use luo_numbers::{Complex, Real};

/// A model must predict the values held back to this many bits.
const TRUST: f64 = 26.0;

/// The steps in the power of n that are tried.
const STEPS: [i64; 4] = [1, 2, 3, 4];

/// The sizes of one class, with the values there.
struct Data<'a> {
    points: &'a [(usize, Real)],
    /// The position of the value that its neighbours foretell worst, which every model must also meet.
    roughest: usize,
    /// How many coefficients a model may have.
    room: usize,
    depth: Depth<'a>,
}

impl Data<'_> {
    fn log(&self, n: usize) -> Real {
        Real::integer(n as i64, self.depth.precision).ln()
    }

    /// The series on these monomials through the transformed values, and the bits to which it predicts the last ones.
    fn interpolate(&self, basis: &[Monomial], transform: impl Fn(usize, &Real) -> Real) -> Outcome<(Series, f64)> {
        let (count, held_back) = (self.points.len(), self.points.len() / 8);
        let through = |last: usize, basis: &[Monomial]| {
            let stride = (count * 2 / 5 / basis.len()).max(1);
            let row = |(n, value): &(usize, Real)| {
                let log = self.log(*n);
                basis
                    .iter()
                    .map(|monomial| monomial.at(&log))
                    .chain([transform(*n, value).into()])
                    .map(|entry| entry.midpoint())
                    .collect()
            };
            eliminate(
                self.points[..last].iter().rev().step_by(stride).take(basis.len()).map(row).collect(),
                self.depth.budget,
            )
        };
        let (best, other) =
            (through(count - held_back, basis)?.particular, through(count - held_back * 3 / 2, basis)?.particular);
        let exact = Series::new(basis.iter().cloned().zip(best.iter().map(Complex::midpoint)), None);
        let miss = |(n, value): &(usize, Real)| {
            let value = transform(*n, value);
            value.log2_upper().max(0.0).min(value.log2_upper() + 60.0)
                - (exact.at(&self.log(*n)).re - value).log2_upper()
        };
        let bits = [count - 1, count - 2, count - 1 - held_back / 2, self.roughest]
            .map(|index| miss(&self.points[index]))
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        let stable = best.iter().zip(other).map(|(a, b)| a.map(|part| part.widened(&(a - &b).abs().shifted(5))));
        // Past the first coefficient that is small only for lack of digits, nothing is known.
        let terms: Vec<(Monomial, Complex)> = basis.iter().cloned().zip(stable).collect();
        let is_lost = |c: &Complex| if c.contains_zero() { c.log2_upper() > -16.0 } else { c.re.accuracy() < 10.0 };
        let order = terms.iter().find(|(_, c)| is_lost(c)).or(terms.last()).map(|(monomial, _)| monomial.clone());
        Ok((Series::new(terms, order), bits))
    }

    /// c · gⁿ · n^α · (1 + …), perhaps with a factor nⁿ or an exponential of powers of n.
    fn product_model(&self, step: i64, stretched: bool) -> Outcome<Option<(Form, f64)>> {
        let power = |k: i64| Monomial::power(Exponent::fraction(k, step));
        let large = (1 - step..0).map(power).chain([power(-step).times(&Monomial::LOG)]).filter(|_| stretched);
        let mut basis: Vec<Monomial> =
            large.chain([power(-step), Monomial::LOG]).chain((0..).map(power)).take(self.room).collect();
        basis.sort();
        let (logarithm, bits) = self.interpolate(&basis, |_, value| value.abs().ln())?;
        if logarithm.order().is_none_or(|order| !Monomial::ONE.dominates(order)) {
            return Ok(None);
        }
        let growth = (logarithm.coefficient(&power(-step)) + self.depth.integer(0)).re.exp();
        let alpha = logarithm.coefficient(&Monomial::LOG).re;
        let alpha = round_fraction(&alpha).unwrap_or_else(|| Exponent::of(&alpha.into()));
        let (exponent, series) = self
            .depth
            .split_exp(&logarithm.filtered(|monomial| *monomial != power(-step) && *monomial != Monomial::LOG))?;
        let sign = self.depth.integer(if self.points[self.points.len() - 1].1.is_negative() { -1 } else { 1 });
        let series = series.shifted(&Monomial::power(alpha.times(-1, 1))).scaled(&sign);
        Ok(Some((Form::new(growth, exponent, series), bits)))
    }

    /// n^α times a series in powers of n, with coefficients that are polynomials in log n.
    fn sum_model(&self, alpha: f64, step: i64, logs: i64) -> Outcome<Option<(Form, f64)>> {
        let top = (alpha * step as f64).round() as i64;
        let level = |k: i64| {
            (0..=logs).rev().map(move |log| Monomial {
                power: Exponent::fraction(k, step),
                log: Exponent::integer(log),
                loglog: 0,
            })
        };
        let basis: Vec<Monomial> =
            (0..).flat_map(level).take(self.room / (logs as usize + 1) * (logs as usize + 1)).collect();
        if basis.len() < 2 * (logs as usize + 1) {
            return Ok(None);
        }
        let scale = Monomial::power(Exponent::fraction(-top, step));
        let (series, bits) = self.interpolate(&basis, |n, value| value / scale.at(&self.log(n)).re)?;
        Ok(Some((Form::new(self.depth.integer(1).re, Series::default(), series.shifted(&scale)), bits)))
    }

    /// The models that predict well, each with its bits, the simplest first.
    fn models(&self) -> Outcome<Vec<(Form, f64)>> {
        let mut models = Vec::new();
        if self.points.iter().all(|(_, value)| !value.contains_zero()) {
            for (step, stretched) in STEPS.into_iter().flat_map(|step| [(step, false), (step, true)]) {
                models.extend(self.product_model(step, stretched)?);
            }
        }
        let [(a, early), (b, late)] = [self.points.len() / 2, self.points.len() - 1].map(|index| &self.points[index]);
        let alpha = (late.log2_upper() - early.log2_upper()) / (*b as f64 / *a as f64).log2();
        for (step, logs) in
            STEPS[..2].iter().flat_map(|&step| (0..3).map(move |logs| (step, logs))).filter(|_| alpha.abs() < 20.0)
        {
            models.extend(self.sum_model(alpha, step, logs)?);
            models.extend(self.sum_model(alpha - 0.3, step, logs)?);
        }
        models.retain(|(form, bits)| *bits > TRUST && !form.series.terms().is_empty());
        Ok(models)
    }
}

/// Where in the last half the repeated ratios of neighbours are furthest from 1. A rare spike shows only there.
fn roughest(points: &[(usize, Real)]) -> usize {
    const ROUNDS: usize = 6;
    let first = points.len() / 2;
    let mut row: Vec<Real> = points[first..].iter().map(|(_, value)| value.with_precision(128)).collect();
    if let Some(zero) = row.iter().position(Real::contains_zero) {
        return first + zero;
    }
    for _ in 0..ROUNDS {
        row = row.windows(2).map(|pair| &pair[1] / &pair[0]).collect();
    }
    let gaps = row.iter().map(|ratio| (ratio + ratio.recip() - Real::integer(2, 64)).log2_upper());
    gaps.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(first, |(index, _)| first + index + ROUNDS / 2)
}

/// A long model follows a smooth sequence further, but a short one is less upset by small terms of another kind.
fn best_form(points: &[(usize, Real)], depth: Depth) -> Outcome<Form> {
    let (mut models, roughest) = (Vec::new(), roughest(points));
    for room in [10, 22].into_iter().filter(|room| 3 * room <= points.len()) {
        models.extend(Data { points, roughest, room, depth }.models()?);
    }
    match models.into_iter().reduce(|best, next| if next.1 > best.1 + 2.0 { next } else { best }) {
        Some((form, _)) => Ok(form),
        None => give_up("no expansion of a usual form fits its exact values"),
    }
}

/// A fraction with a small denominator inside a ball that is narrow enough to make that no accident.
fn round_fraction(value: &Real) -> Option<Exponent> {
    let near = |q: i64| {
        let p = (value.to_f64() * q as f64).round() as i64;
        (value - Real::integer(p, value.precision()).div_int(q)).contains_zero().then(|| Exponent::fraction(p, q))
    };
    (1..=12).filter(|_| value.log2_radius() < -14.0).find_map(near)
}

/// The forms that fit a statistic's values at the sizes from 0 on.
pub(crate) fn fit(values: &[Real], depth: Depth) -> Outcome<Forms> {
    let period = growth::smooth_period(values);
    let class = |residue: usize| {
        let points: Vec<(usize, Real)> = (values.len() / 8..values.len())
            .filter(|n| n % period == residue)
            .map(|n| (n, values[n].clone()))
            .collect();
        match () {
            _ if points.len() < 30 => give_up("too few exact values are within reach to fit an expansion"),
            _ if points.iter().all(|(_, value)| value.is_exact_zero()) => Ok(None),
            _ => best_form(&points, depth).map(Some),
        }
    };
    (0..period).map(class).collect()
}
