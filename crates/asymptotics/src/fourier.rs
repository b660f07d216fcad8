//! A swing as a Fourier series in log n.

use crate::answer::Periodic;
use luo_numbers::{Complex, Real};

const GRID: usize = 1024;

/// 2 Re Σ cₖ n^(ikτ), and a bound on the harmonics that are left out.
#[derive(Debug)]
pub(crate) struct Fourier {
    pub(crate) harmonics: Vec<Complex>,
    pub(crate) frequency: Real,
    pub(crate) rest: Real,
}

impl Fourier {
    fn at_angle(&self, angle: Real) -> Real {
        let turn = Complex { re: Real::ZERO, im: angle }.exp();
        self.harmonics.iter().rfold(Complex::ZERO, |sum, c| (sum + c) * &turn).re.shifted(1).widened(&self.rest)
    }

    pub(crate) fn amplitude(&self) -> Real {
        let values =
            (0..GRID).map(|k| self.at_angle(Real::from_f64(std::f64::consts::TAU * k as f64 / GRID as f64, 64)).abs());
        let largest = values.max_by(|a, b| a.log2_upper().total_cmp(&b.log2_upper())).unwrap_or(Real::ZERO);
        largest.widened(&largest.shifted(-14))
    }
}

impl Periodic for Fourier {
    fn at(&self, n: u64, precision: u64) -> Real {
        self.at_angle(Real::from_rational(&n.into(), precision).ln() * &self.frequency)
    }
}
