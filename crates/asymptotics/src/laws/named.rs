//! The limit laws that have a name: their shapes, and their distribution functions.

use luo_notation::Formula;
use luo_numbers::{Real, zeta};
use malachite::Rational;
use std::f64::consts::{PI, SQRT_2};

const PRECISION: u64 = 320;
/// Numbers that agree say nothing unless they are known to so many bits.
const TELLING_BITS: f64 = 20.0;
/// Terms of the series for the theta and the Airy law, and steps of the integral in the latter.
const TERMS: i32 = 60;
const STEPS: i32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LawName {
    Normal,
    Discrete,
    Rayleigh,
    Airy,
    Theta,
    Other,
}

/// How a variance grows, where the mean grows no faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    Bounded,
    Logarithmic,
    Linear,
    Other,
}

#[derive(Clone, Debug)]
pub struct Limit {
    pub name: LawName,
    pub known_as: Option<String>,
    /// Their leading terms, in `n`.
    pub mean: Formula,
    pub variance: Formula,
    pub spread: Spread,
    /// The limits of the skewness and of the kurtosis, where it has them.
    pub shape: Option<[Real; 2]>,
    /// For a discrete law, the first values with the limits of their chances.
    pub chances: Vec<(Rational, Real)>,
}

/// The variance, the skewness and the kurtosis, from the first four moments.
pub(super) fn standardised([a, b, c, d]: &[Real; 4]) -> (Real, [Real; 2]) {
    let variance = b - a * a;
    let third = c - (a * b).mul_int(3) + a.pow_int(3).mul_int(2);
    let fourth = d - (a * c).mul_int(4) + (a * a * b).mul_int(6) - a.pow_int(4).mul_int(3);
    (variance.clone(), [third / variance.sqrt().pow_int(3), fourth / variance.pow_int(2)])
}

pub(super) fn agree(a: &Real, b: &Real) -> bool {
    let gap = a - b;
    gap.contains_zero() && gap.log2_upper() < a.log2_upper().max(0.0) - TELLING_BITS
}

/// r(r − 1) Γ(r/2) ζ(r), which tends to √π at r = 1.
pub(super) fn theta_moment(r: i64, precision: u64) -> Real {
    let root = Real::pi(precision).sqrt();
    let start = if r % 2 == 0 { Real::integer(1, precision) } else { root.clone() };
    let gamma = (2 - r % 2..r).step_by(2).fold(start, |gamma, twice| gamma.mul_int(twice).shifted(-1));
    if r == 1 { root } else { (gamma * zeta(r, precision)).mul_int(r * (r - 1)) }
}

/// Takács's series over the zeros of Airy's function, for the area under a Brownian excursion.
fn airy(x: f64) -> f64 {
    const FIRST_ZEROS: [f64; 2] = [2.338_107_410_459_767, 4.087_949_444_130_97];
    let term = |k: i32| {
        let t = 3.0 * PI * f64::from(4 * k - 1) / 8.0;
        let far = t.powf(2.0 / 3.0) * (1.0 + 5.0 / 48.0 / t.powi(2) - 5.0 / 36.0 / t.powi(4));
        let v = 2.0 * FIRST_ZEROS.get(k as usize - 1).unwrap_or(&far).powi(3) / (27.0 * x * x);
        // Kummer's U(1/6, 4/3, v), with s⁶ for the variable of its integral.
        let step = (40.0 / v).powf(1.0 / 6.0) / f64::from(STEPS);
        let at = |i: i32| ((f64::from(i) + 0.5) * step).powi(6);
        let kummer: f64 = (0..STEPS).map(|i| (-v * at(i)).exp() * (1.0 + at(i)).powf(1.0 / 6.0) * 6.0 * step).sum();
        v.powf(2.0 / 3.0) * (-v).exp() * kummer / libm::tgamma(1.0 / 6.0)
    };
    6f64.sqrt() / x * (1..=TERMS).map(term).sum::<f64>()
}

impl LawName {
    pub fn word(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Discrete => "discrete",
            Self::Rayleigh => "rayleigh",
            Self::Airy => "airy",
            Self::Theta => "theta",
            Self::Other => "other",
        }
    }

    /// The first four moments of its usual form.
    pub(super) fn moments(self) -> Option<[Real; 4]> {
        let fraction = |above: i64, below: i64| Real::integer(above, PRECISION).div_int(below);
        let root = Real::pi(PRECISION).shifted(-1).sqrt();
        Some(match self {
            Self::Normal => [0, 1, 0, 3].map(|moment| fraction(moment, 1)),
            Self::Rayleigh => [root.clone(), fraction(2, 1), root.mul_int(3), fraction(8, 1)],
            Self::Airy => [root.shifted(-1), fraction(5, 12), root * fraction(15, 64), fraction(221, 1008)],
            Self::Theta => [1, 2, 3, 4].map(|r| theta_moment(r, PRECISION)),
            Self::Discrete | Self::Other => return None,
        })
    }

    pub(super) fn of_shape(shape: &[Real; 2]) -> Self {
        let fits = |name: &Self| {
            name.moments().is_some_and(|own| standardised(&own).1.iter().zip(shape).all(|(a, b)| agree(a, b)))
        };
        [Self::Normal, Self::Rayleigh, Self::Airy, Self::Theta].into_iter().find(fits).unwrap_or(Self::Other)
    }

    /// The distribution function, with the law moved to mean 0 and variance 1.
    pub fn distribution(self) -> Option<impl Fn(f64) -> f64> {
        let moments = self.moments()?;
        let (mean, deviation) = (moments[0].to_f64(), standardised(&moments).0.sqrt().to_f64());
        Some(move |standard: f64| match (self, mean + deviation * standard) {
            (Self::Normal, x) => libm::erfc(-x / SQRT_2) / 2.0,
            (Self::Rayleigh, x) => 1.0 - (-x.max(0.0).powi(2) / 2.0).exp(),
            (_, ..=0.15) => 0.0,
            (Self::Airy, 3.0..) => 1.0,
            (Self::Airy, x) => airy(x),
            (_, x) => (-TERMS..=TERMS).map(|k| (f64::from(k) * x).powi(2)).map(|y| (1.0 - 2.0 * y) * (-y).exp()).sum(),
        })
    }
}

impl Limit {
    /// Makes it a discrete law. If (k + 1) p(k + 1)/p(k) = a k + b throughout, that has a name.
    pub fn with_chances(self, chances: Vec<(Rational, Real)>) -> Self {
        let is_run = chances.len() > 5 && chances.windows(2).all(|pair| &pair[1].0 - &pair[0].0 == 1);
        let ratios = Vec::from_iter(chances.windows(2).zip(1..).map(|(pair, k)| (&pair[1].1 / &pair[0].1).mul_int(k)));
        let named = || {
            let (b, a) = (&ratios[0], &ratios[1] - &ratios[0]);
            let text = |value: &Real| {
                value.small_fraction(10_000).map_or(Formula::Real(value.clone()), Formula::Exact).text(6)
            };
            let (one, shift) = (Real::integer(1, 64), &chances[0].0);
            let (name, first) = match () {
                _ if !ratios.iter().zip(0..).all(|(ratio, k)| agree(ratio, &(a.mul_int(k) + b))) => return None,
                _ if a.contains_zero() => (format!("Poisson, with mean {}", text(b)), (-b).exp()),
                _ if !a.is_positive() || !(&one - &a).is_positive() => return None,
                _ if agree(&a, b) => (format!("geometric, with ratio {}", text(&a)), &one - &a),
                _ => (
                    format!("negative binomial, of order {} with ratio {}", text(&(b / &a)), text(&a)),
                    (&one - &a).pow(&(b / &a)),
                ),
            };
            agree(&first, &chances[0].1).then(|| if *shift == 0 { name } else { format!("{name}, shifted by {shift}") })
        };
        Self { name: LawName::Discrete, known_as: is_run.then(named).flatten(), chances, ..self }
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        let numbers = |own: &Self| {
            Vec::from_iter(own.shape.iter().flatten().chain(own.chances.iter().map(|(_, chance)| chance)).cloned())
        };
        let (own, others) = (numbers(self), numbers(other));
        let texts = |own: &Self| [&own.mean, &own.variance].map(|formula| formula.text(12));
        self.name == other.name
            && texts(self) == texts(other)
            && self.chances.iter().map(|row| &row.0).eq(other.chances.iter().map(|row| &row.0))
            && own.len() == others.len()
            && own.iter().zip(&others).all(|(a, b)| (a - b).contains_zero())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_distribution_function_has_the_moments_of_its_law() {
        for name in [LawName::Normal, LawName::Rayleigh, LawName::Airy, LawName::Theta] {
            let (below, [skewness, kurtosis]) =
                (name.distribution().unwrap(), standardised(&name.moments().unwrap()).1);
            let masses = Vec::from_iter(
                (-800..1000).map(|i| f64::from(i) / 100.0).map(|x| (x, below(x + 0.005) - below(x - 0.005))),
            );
            for (power, wanted) in [(0, 1.0), (1, 0.0), (2, 1.0), (3, skewness.to_f64()), (4, kurtosis.to_f64())] {
                let moment: f64 = masses.iter().map(|(x, mass)| x.powi(power) * mass).sum();
                assert!((moment - wanted).abs() < 2e-3, "{name:?} has {moment} for moment {power}");
            }
        }
    }
}
