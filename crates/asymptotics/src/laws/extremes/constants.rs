//! The numbers in the laws of largest parts.

use crate::answer::Swing;
use crate::fourier::Fourier;
use crate::laws::named::standardised;
use luo_notation::Formula;
use luo_numbers::{Budget, Complex, Real, Stop};
use malachite::Rational;
use std::sync::Arc;

/// A quadrature gives at most so many bits.
const MOST_BITS: u64 = 340;
/// The sums over a law are taken to this precision.
const SUM_BITS: u64 = 128;

/// Γ(θ + 1)/Γ(θ + k) ∫ x^(k − 1) exp(−x − θ E₁(x)) dx: a moment of the largest part of the Poisson–Dirichlet law
/// (Shepp and Lloyd). The trapezoidal rule in t, with x = exp(t − e^(−t)), converges faster than any power.
pub(super) fn dickman(theta: &Rational, k: u32, bits: u64, budget: &Budget) -> Result<Real, Stop> {
    let bits = bits.min(MOST_BITS) + 24;
    let (precision, farthest) =
        (3 * bits + 64 + 16 * u64::from(k), (0.7 * bits as f64 + 8.0 * f64::from(k)).ln() + 0.05);
    let (theta, gamma) = (Real::from_rational(theta, precision), Real::euler_gamma(precision));
    let integrand = |t: f64| {
        let t = Real::from_f64(t, precision);
        let (slope, mut ein) = ((-&t).exp(), Real::ZERO);
        let log = t - &slope;
        let (x, mut term) = (log.exp(), Real::integer(-1, precision));
        for j in (1..).take_while(|_| !budget.is_stopped()) {
            term = (term * &x).div_int(-j);
            ein = ein + term.div_int(j);
            if term.log2_upper() < -(bits as f64) - 16.0 && j as f64 > 2.0 * x.to_f64() {
                break;
            }
        }
        (log.mul_int(k.into()) - x - &theta * (ein - &gamma - &log)).exp() * (slope + Real::integer(1, 64))
    };
    let (mut step, mut sum, mut before) = (1.0, Real::ZERO, Real::ZERO);
    loop {
        let last = (farthest / step) as i64;
        sum = (-last..=last).filter(|j| step == 1.0 || j % 2 != 0).fold(sum, |sum, j| sum + integrand(j as f64 * step));
        budget.check()?;
        let value = &sum * Real::from_f64(step, 64);
        let gap = &value - std::mem::replace(&mut before, value.clone());
        if gap.log2_upper() < value.log2_upper() - bits as f64 + 8.0 || step < 1e-3 {
            let value = value.widened(&gap).widened(&value.shifted(8 - bits as i64));
            return Ok((1..k).fold(value, |value, j| value / (&theta + Real::integer(j.into(), 64))));
        }
        step /= 2.0;
    }
}

/// The law with P(M ≤ h) = exp(−density · n · e^(−rate · h)) on the integers.
pub(super) struct Gumbel {
    pub(super) rate: Real,
    density: Real,
    /// At evenly spaced phases of log n: the first four moments of M − log(n)/rate.
    moments: Vec<[Real; 4]>,
}

impl Gumbel {
    pub(super) fn new(rate: &Real, density: &Real, budget: &Budget) -> Result<Self, Stop> {
        // The harmonic k is about exp(−π² k/rate).
        let (rough, short) = (rate.to_f64(), rate.with_precision(SUM_BITS));
        let phases = (16.0 * rough).ceil().clamp(2.0, 200.0) as i64 * 2;
        let centre = density.ln().to_f64() / rough;
        let at_phase = |j: i64| {
            let (phase, mut below, mut sums) =
                (Real::integer(j, SUM_BITS).div_int(phases), Real::ZERO, [Real::ZERO; 4]);
            for h in (centre - 5.0 / rough).floor() as i64..=(centre + 110.0 / rough).ceil() as i64 + 1 {
                budget.check()?;
                let value = Real::integer(h, SUM_BITS) - &phase;
                let up_to = (-(-&value * &short).exp() * density.with_precision(SUM_BITS)).exp();
                let mut term = &up_to - std::mem::replace(&mut below, up_to.clone());
                for sum in &mut sums {
                    term = term * &value;
                    *sum = &*sum + &term;
                }
            }
            Ok(sums.map(|sum| sum.widened(&Real::integer(1, 64).shifted(-100))))
        };
        Ok(Self {
            rate: rate.clone(),
            density: density.clone(),
            moments: (0..phases).map(at_phase).collect::<Result<_, Stop>>()?,
        })
    }

    /// The constant term of the mean or of the variance: its mean over the phases, and its swing.
    pub(super) fn constant(&self, is_variance: bool) -> (Real, Option<Swing>) {
        let values = Vec::from_iter(
            self.moments.iter().map(|own| if is_variance { standardised(own).0 } else { own[0].clone() }),
        );
        let phases = values.len() as u64;
        let harmonic = |k: u64| {
            let terms = values
                .iter()
                .zip(0..)
                .map(|(value, j)| Complex::root_of_unity(j * k % phases, phases, SUM_BITS).conj().scaled(value));
            terms.fold(Complex::ZERO, |sum, term| sum + term).div_int(phases as i64)
        };
        let (last, precision) = (harmonic(phases / 2), self.rate.precision());
        let rest = (last.re.abs() + last.im.abs()).shifted(2);
        let frequency = Real::pi(precision).shifted(1) / &self.rate;
        let shape = Fourier { harmonics: (1..phases / 2).map(harmonic).collect(), frequency, rest: rest.clone() };
        let mean =
            (Real::euler_gamma(precision) + self.density.ln()) / &self.rate + Real::integer(1, precision).shifted(-1);
        let base = self.rate.exp();
        let base = base.small_fraction(1000).map_or(Formula::Real(base), Formula::Exact);
        let swing =
            Swing { carrier: Formula::exact(1), amplitude: shape.amplitude(), base, shift: 0, shape: Arc::new(shape) };
        (
            if is_variance { harmonic(0).re.widened(&rest) } else { mean },
            Some(swing).filter(|swing| swing.amplitude.is_positive()),
        )
    }

    /// The skewness and the kurtosis, to the digits that do not swing.
    pub(super) fn shape(&self) -> Option<[Real; 2]> {
        let shapes = Vec::from_iter(self.moments.iter().map(|own| standardised(own).1));
        let hull = |at: usize| {
            let gaps = shapes.iter().map(|own| &own[at] - &shapes[0][at]);
            shapes[0][at].widened(&gaps.max_by(|a, b| a.log2_upper().total_cmp(&b.log2_upper())).unwrap_or(Real::ZERO))
        };
        Some([hull(0), hull(1)]).filter(|shape| shape.iter().all(|own| own.accuracy() > 5.0))
    }
}
