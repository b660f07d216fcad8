//! Counts at three precisions: `Rough`, `Fine` and exact.
//!
//! No count is negative, so a zero is always exact and errors are relative. An inexact number carries a bound k on its
//! roundings: it lies within a factor (1 − u)^±k of the truth, where u is its unit roundoff (Higham, lemma 3.1).

mod fine;
mod rough;
mod transform;

pub(crate) use fine::Fine;
pub(crate) use rough::{Columns, Rough};
pub(crate) use transform::{Spectrum, Transform};

use malachite::Rational;
use malachite::base::num::logic::traits::SignificantBits;

/// The roundings of a − b, where the exponent of a is `gap` above that of b; `None` if digits would cancel. The error
/// is that of a, plus those of both times b / (a − b) < 2^(2 − gap).
fn roundings_of_difference(gap: i64, of_a: u64, of_b: u64) -> Option<u64> {
    (gap > 10).then(|| of_a + ((of_a + of_b) >> (gap.min(22) - 2)) + 3)
}

pub(crate) trait Number: Clone {
    type Row: Row<Self>;

    fn integer(value: u64) -> Self;
    fn rational(value: &Rational) -> Self;
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    /// `None` if digits would cancel.
    fn minus(&self, other: &Self) -> Option<Self>;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    /// The memory that it takes in a table, or `None` if it is out of a table's range.
    fn bytes(&self) -> Option<u64>;

    fn power(&self, exponent: u64) -> Self {
        (0..64 - exponent.leading_zeros()).rev().fold(Self::integer(1), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// By halves, so that a term is rounded only log n times.
    fn total(terms: &[Self]) -> Self {
        match terms {
            [] => Self::integer(0),
            [only] => only.clone(),
            _ => Self::total(&terms[..terms.len() / 2]).plus(&Self::total(&terms[terms.len() / 2..])),
        }
    }
}

pub(crate) trait Row<N>: Default {
    /// The time of one term of `convolve`, where a vectorised one takes 1.
    const EFFORT: u64;

    fn append(&mut self, value: N);
    fn at(&self, index: usize) -> N;
    /// Σ self[start + t] · other[other_start + length − 1 − t], over t < length.
    fn convolve(&self, start: usize, other: &Self, other_start: usize, length: usize) -> N;
}

impl<N: Number> Row<N> for Vec<N> {
    const EFFORT: u64 = 200;

    fn append(&mut self, value: N) {
        self.push(value);
    }

    fn at(&self, index: usize) -> N {
        self[index].clone()
    }

    fn convolve(&self, start: usize, other: &Self, other_start: usize, length: usize) -> N {
        let pairs = self[start..][..length].iter().zip(other[other_start..][..length].iter().rev());
        pairs.fold(N::integer(0), |sum, (a, b)| sum.plus(&a.times(b)))
    }
}

impl Number for Rational {
    type Row = Vec<Self>;

    fn integer(value: u64) -> Self {
        value.into()
    }

    fn rational(value: &Rational) -> Self {
        value.clone()
    }

    fn is_zero(&self) -> bool {
        *self == 0
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn minus(&self, other: &Self) -> Option<Self> {
        Some(self - other)
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn over(&self, other: &Self) -> Self {
        self / other
    }

    fn bytes(&self) -> Option<u64> {
        Some(56 + self.significant_bits() / 8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use malachite::Natural;
    use malachite::base::num::arithmetic::traits::{Floor, Pow};

    /// The shares of the terms of c(n) = 2/3 · Σ c(i) · c(n − 1 − i) − c(n − 1)/100000.
    fn shares<N: Number>(n: usize) -> Vec<N> {
        let (mut row, weight) = (N::Row::default(), N::rational(&Rational::from_unsigneds(2u8, 3u8)));
        row.append(N::integer(1));
        for m in 1..=n {
            let small = row.at(m - 1).over(&N::integer(100_000));
            row.append(row.convolve(0, &row, 0, m).times(&weight).minus(&small).unwrap());
        }
        (0..n).map(|i| row.at(i).times(&row.at(n - 1 - i)).times(&weight).over(&row.at(n))).collect()
    }

    #[test]
    fn floors_are_close_below_the_truth() {
        let n = 70;
        for ((rough, fine), exact) in shares::<Rough>(n).iter().zip(shares::<Fine>(n)).zip(shares::<Rational>(n)) {
            let floor = |bits: u64| Natural::try_from((&exact * Rational::from(2).pow(bits)).floor()).unwrap();
            let (rough, fine) = (Natural::from(rough.floor(62)), fine.floor(124));
            assert!(rough <= floor(62) && floor(62) - rough < 1u64 << 22);
            assert!(fine <= floor(124) && floor(124) - fine < 3u64);
        }
    }
}
