//! The two kinds of number that a system is evaluated in, and linear systems over them.

use luo_numbers::{Budget, Complex, Real, Stop};
use num_complex::Complex64;

/// `Complex64` for searching, balls for the answer.
pub(crate) trait Scalar: Clone {
    fn zero() -> Self;
    fn one() -> Self;
    fn from_ball(value: &Complex) -> Self;
    fn from_f64(value: Complex64) -> Self;
    fn rough(&self) -> Complex64;
    /// log₂ of the absolute value, to within a half.
    fn bits(&self) -> f64;
    /// Without its radius.
    fn centre(&self) -> Self;
    fn times_ratio(&self, above: i64, below: i64) -> Self;
    /// Σ a · b, to so many bits and with no radius.
    fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone, bits: u64) -> Self
    where
        Self: 'a;
    /// c·z^degree, where log |c| is as given; c itself may be out of range.
    fn term(c: &Real, log: f64, z: &Self, degree: usize) -> Self;
    fn is_exact_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn exponential(&self) -> Self;
    /// The logarithm whose imaginary part is nearest to `near`.
    fn logarithm(&self, near: f64) -> Self;

    fn power(&self, exponent: u64) -> Self {
        (0..64 - exponent.leading_zeros()).rev().fold(Self::one(), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }
}

/// How many times 2π to add to an angle to bring it nearest to another.
pub(crate) fn turns(angle: f64, near: f64) -> f64 {
    Some(((near - angle) / std::f64::consts::TAU).round()).filter(|turns| turns.is_finite()).unwrap_or(0.0)
}

macro_rules! arithmetic {
    () => {
        fn plus(&self, other: &Self) -> Self {
            self + other
        }
        fn minus(&self, other: &Self) -> Self {
            self - other
        }
    };
}

impl Scalar for Complex64 {
    arithmetic!();
    fn zero() -> Self {
        0.0.into()
    }
    fn one() -> Self {
        1.0.into()
    }
    fn from_ball(value: &Complex) -> Self {
        value.to_f64()
    }
    fn from_f64(value: Complex64) -> Self {
        value
    }
    fn rough(&self) -> Complex64 {
        *self
    }
    fn bits(&self) -> f64 {
        self.l1_norm().log2()
    }
    fn centre(&self) -> Self {
        *self
    }
    fn times_ratio(&self, above: i64, below: i64) -> Self {
        self * (above as f64 / below as f64)
    }
    fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone, _: u64) -> Self {
        pairs.map(|(a, b)| a * b).sum()
    }
    fn term(c: &Real, log: f64, z: &Self, degree: usize) -> Self {
        if degree == 0 {
            return c.to_f64().into();
        }
        let size = (log + degree as f64 * z.norm().ln()).exp() * if c.is_negative() { -1.0 } else { 1.0 };
        if z.im == 0.0 && z.re >= 0.0 { size.into() } else { Self::from_polar(size, degree as f64 * z.arg()) }
    }
    fn is_exact_zero(&self) -> bool {
        *self == Self::zero()
    }
    /// Real numbers stay real even when they overflow.
    fn times(&self, other: &Self) -> Self {
        if self.im == 0.0 && other.im == 0.0 { (self.re * other.re).into() } else { self * other }
    }
    fn over(&self, other: &Self) -> Self {
        if self.im == 0.0 && other.im == 0.0 { (self.re / other.re).into() } else { self.fdiv(*other) }
    }
    fn exponential(&self) -> Self {
        Self::new(self.re.min(700.0), self.im).exp()
    }
    fn logarithm(&self, near: f64) -> Self {
        self.ln() + Self::new(0.0, std::f64::consts::TAU * turns(self.arg(), near))
    }
}

impl Scalar for Complex {
    arithmetic!();
    fn zero() -> Self {
        Self::ZERO
    }
    fn one() -> Self {
        Self::integer(1, 64)
    }
    fn from_ball(value: &Complex) -> Self {
        value.clone()
    }
    fn from_f64(value: Complex64) -> Self {
        Self::from_f64(value, 64)
    }
    fn rough(&self) -> Complex64 {
        self.to_f64()
    }
    fn bits(&self) -> f64 {
        self.midpoint().log2_upper()
    }
    fn centre(&self) -> Self {
        self.midpoint()
    }
    fn times_ratio(&self, above: i64, below: i64) -> Self {
        if below == 1 { self.mul_int(above) } else { self.mul_int(above).div_int(below) }
    }
    fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone, bits: u64) -> Self {
        Self::dot(pairs, bits).midpoint()
    }
    fn term(c: &Real, _: f64, z: &Self, degree: usize) -> Self {
        z.pow_int(degree as i64).scaled(c)
    }
    fn is_exact_zero(&self) -> bool {
        Self::is_exact_zero(self)
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn over(&self, other: &Self) -> Self {
        self / other
    }
    fn exponential(&self) -> Self {
        self.exp()
    }
    fn logarithm(&self, near: f64) -> Self {
        let principal = self.ln();
        &principal + whole_turns(turns(principal.im.to_f64(), near), self.precision())
    }
}

/// 2πi times a whole number.
pub(crate) fn whole_turns(turns: f64, precision: u64) -> Complex {
    if turns == 0.0 {
        Complex::ZERO
    } else {
        Complex { re: Real::ZERO, im: Real::pi(precision).mul_int(2 * turns as i64) }
    }
}

/// A matrix factored by Gaussian elimination.
pub(crate) struct Lu<S> {
    rows: Vec<Vec<S>>,
    /// Which row of the matrix each row came from.
    origin: Vec<usize>,
}

impl<S: Scalar> Lu<S> {
    /// Rows are exchanged only where the diagonal is small, and never if not `pivoting`. So for I − J with J ≥ 0 the
    /// pivots are the ratios of leading minors, all positive exactly when the spectral radius of J is below 1.
    pub(crate) fn new(mut rows: Vec<Vec<S>>, pivoting: bool, budget: &Budget) -> Result<Self, Stop> {
        let mut origin: Vec<usize> = (0..rows.len()).collect();
        for k in 0..rows.len() {
            budget.check()?;
            let size = |i: usize| rows[i][k].rough().norm() * if i == k { 1e3 } else { 1.0 };
            if let Some(best) = (k..rows.len()).filter(|_| pivoting).max_by(|&i, &j| size(i).total_cmp(&size(j))) {
                rows.swap(k, best);
                origin.swap(k, best);
            }
            let (above, below) = rows.split_at_mut(k + 1);
            let pivot = &above[k];
            let columns: Vec<usize> = (k + 1..pivot.len()).filter(|&j| !pivot[j].is_exact_zero()).collect();
            for row in below.iter_mut().filter(|row| !row[k].is_exact_zero()) {
                row[k] = row[k].over(&pivot[k]);
                columns.iter().for_each(|&j| row[j] = row[j].minus(&row[k].times(&pivot[j])));
            }
        }
        Ok(Self { rows, origin })
    }

    pub(crate) fn pivots(&self) -> impl Iterator<Item = &S> {
        self.rows.iter().enumerate().map(|(k, row)| &row[k])
    }

    pub(crate) fn solve(&self, right: &[S]) -> Vec<S> {
        let mut x: Vec<S> = self.origin.iter().map(|&i| right[i].clone()).collect();
        let reduce = |x: &[S], i: usize, columns: std::ops::Range<usize>| {
            let used = columns.filter(|&j| !self.rows[i][j].is_exact_zero() && !x[j].is_exact_zero());
            used.fold(x[i].clone(), |rest, j| rest.minus(&self.rows[i][j].times(&x[j])))
        };
        for i in 0..x.len() {
            x[i] = reduce(&x, i, 0..i);
        }
        for i in (0..x.len()).rev() {
            x[i] = reduce(&x, i, i + 1..x.len()).over(&self.rows[i][i]);
        }
        x
    }
}

/// A solution of a system that may be singular or not square, and a basis of its kernel.
pub(crate) struct Solution {
    /// With the free unknowns at 0. Equations that are left over are not looked at.
    pub(crate) particular: Vec<Complex>,
    pub(crate) kernel: Vec<Vec<Complex>>,
}

/// Gauss–Jordan elimination on rows that end with their right sides. A ball that contains 0 is no pivot.
pub(crate) fn eliminate(mut rows: Vec<Vec<Complex>>, budget: &Budget) -> Result<Solution, Stop> {
    let unknowns = rows.first().map_or(0, |row| row.len() - 1);
    let mut pivots: Vec<usize> = Vec::new();
    for column in 0..unknowns {
        budget.check()?;
        let candidates = (pivots.len()..rows.len()).filter(|&i| !rows[i][column].contains_zero());
        let Some(best) =
            candidates.max_by(|&i, &j| rows[i][column].log2_upper().total_cmp(&rows[j][column].log2_upper()))
        else {
            continue;
        };
        rows.swap(pivots.len(), best);
        let scale = rows[pivots.len()][column].recip();
        let pivot: Vec<Complex> = rows[pivots.len()].iter().map(|entry| entry * &scale).collect();
        for row in rows.iter_mut().filter(|row| !row[column].is_exact_zero()) {
            let factor = row[column].clone();
            row.iter_mut()
                .zip(&pivot)
                .filter(|(_, p)| !p.is_exact_zero())
                .for_each(|(entry, p)| *entry = &*entry - &factor * p);
        }
        rows[pivots.len()] = pivot;
        pivots.push(column);
    }
    let read = |column: usize, unknown: usize| {
        pivots.iter().position(|&pivot| pivot == unknown).map_or(Complex::ZERO, |row| rows[row][column].clone())
    };
    let direction = |free: usize| {
        (0..unknowns)
            .map(|unknown| if unknown == free { Complex::integer(1, 64) } else { -read(free, unknown) })
            .collect()
    };
    let kernel = (0..unknowns).filter(|column| !pivots.contains(column)).map(direction).collect();
    Ok(Solution { particular: (0..unknowns).map(|unknown| read(unknowns, unknown)).collect(), kernel })
}
