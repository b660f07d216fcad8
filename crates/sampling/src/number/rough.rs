//! Wide doubles that count their roundings. Sums are taken in a fixed order, so every machine agrees.

use super::{Number, Row, roundings_of_difference};
use luo_numbers::{Wide, power_of_two};
use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

/// Tables hold exponents below this, so that the sum of two is far above that of a zero.
const MAX_EXPONENT: i64 = 1 << 27;
const ZERO_EXPONENT: i32 = -(1 << 29);
const MAX_ROUNDINGS: u64 = 1 << 30;

const LANES: usize = 32;
const CHUNK: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rough {
    pub(crate) value: Wide,
    pub(crate) roundings: u64,
}

impl Rough {
    /// A zero is exact.
    pub(crate) fn new(value: Wide, roundings: u64) -> Self {
        Self { value, roundings: if value.is_zero() { 0 } else { roundings } }
    }

    /// An integer that is at most 2^bits times the true value, which is a probability.
    pub(crate) fn floor(&self, bits: u32) -> u64 {
        let least = self.value.mantissa * (1.0 - (self.roundings + 4) as f64 * (f64::EPSILON / 2.0));
        (least * power_of_two((self.value.exponent + i64::from(bits)).clamp(-2000, 64) as i32)) as u64
    }
}

impl Number for Rough {
    type Row = Columns;

    fn integer(value: u64) -> Self {
        Self::new(Wide::new(value as f64, 0), u64::from(value >> 53 > 0))
    }

    fn rational(value: &Rational) -> Self {
        if *value == 0 {
            return Self::integer(0);
        }
        let exponent = value.floor_log_base_2_abs();
        Self::new(Wide::new(f64::rounding_from(value >> exponent, RoundingMode::Nearest).0, exponent), 1)
    }

    fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { *other } else { *self };
        }
        Self::new(self.value.plus(other.value), self.roundings.max(other.roundings) + 1)
    }

    fn minus(&self, other: &Self) -> Option<Self> {
        if other.is_zero() {
            return Some(*self);
        }
        let roundings =
            roundings_of_difference(self.value.exponent - other.value.exponent, self.roundings, other.roundings)?;
        Some(Self::new(self.value.minus(other.value), roundings))
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(self.value.times(other.value), self.roundings.saturating_add(other.roundings).saturating_add(1))
    }

    fn over(&self, other: &Self) -> Self {
        Self::new(self.value.over(other.value), self.roundings + other.roundings + 1)
    }

    fn bytes(&self) -> Option<u64> {
        let fits = (-MAX_EXPONENT..MAX_EXPONENT).contains(&self.value.exponent) && self.roundings < MAX_ROUNDINGS;
        (fits || self.is_zero()).then_some(16)
    }
}

/// A row of `Rough` numbers, field by field, for vector instructions.
#[derive(Default)]
pub(crate) struct Columns {
    mantissas: Vec<f64>,
    exponents: Vec<i32>,
    roundings: Vec<i32>,
}

#[inline(always)]
fn term(a: f64, b: f64, e: i32, f: i32, top: i32) -> f64 {
    a * b * power_of_two(e.wrapping_add(f).wrapping_sub(top))
}

// These loops use indices, since an iterator that is not inlined would be compiled without the wider vectors.
#[inline(always)]
fn greatest_sum(forward: &[i32], backward: &[i32]) -> i32 {
    let (length, mut most) = (forward.len(), i32::MIN);
    let backward = &backward[..length];
    for t in 0..length {
        most = most.max(forward[t].wrapping_add(backward[length - 1 - t]));
    }
    most
}

impl Columns {
    /// Sums in `LANES` fixed lanes, whatever the width of the machine's vectors.
    #[inline(always)]
    fn convolve_chunk(&self, start: usize, other: &Self, other_start: usize, length: usize) -> Rough {
        let (a, b) = (&self.mantissas[start..][..length], &other.mantissas[other_start..][..length]);
        let (e, f) = (&self.exponents[start..][..length], &other.exponents[other_start..][..length]);
        let top = greatest_sum(e, f);
        let roundings = greatest_sum(&self.roundings[start..][..length], &other.roundings[other_start..]);

        let (mut lanes, whole) = ([0.0; LANES], length - length % LANES);
        for block in 0..length / LANES {
            let (near, far) = (block * LANES, length - (block + 1) * LANES);
            let (a, b, e, f) = (&a[near..][..LANES], &b[far..][..LANES], &e[near..][..LANES], &f[far..][..LANES]);
            for t in 0..LANES {
                lanes[t] += term(a[t], b[LANES - 1 - t], e[t], f[LANES - 1 - t], top);
            }
        }
        for t in whole..length {
            lanes[t % LANES] += term(a[t], b[length - 1 - t], e[t], f[length - 1 - t], top);
        }
        for level in 1..LANES.ilog2() + 1 {
            for t in 0..LANES >> level {
                lanes[t] += lanes[t + (LANES >> level)];
            }
        }
        // The additions in a lane and between lanes, one product, and one more for all the terms that underflow.
        let own = length / LANES + length.min(LANES).next_power_of_two().ilog2() as usize + 2;
        Rough::new(Wide::new(lanes[0], top.into()), roundings as u64 + own as u64)
    }
}

struct Convolution<'a>(&'a Columns, usize, &'a Columns, usize, usize);

impl pulp::WithSimd for Convolution<'_> {
    type Output = Rough;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Rough {
        self.0.convolve_chunk(self.1, self.2, self.3, self.4)
    }
}

impl Row<Rough> for Columns {
    const EFFORT: u64 = 1;

    fn append(&mut self, value: Rough) {
        self.mantissas.push(value.value.mantissa);
        self.exponents.push(if value.is_zero() { ZERO_EXPONENT } else { value.value.exponent as i32 });
        self.roundings.push(value.roundings as i32);
    }

    #[inline]
    fn at(&self, index: usize) -> Rough {
        Rough::new(Wide::new(self.mantissas[index], self.exponents[index].into()), self.roundings[index] as u64)
    }

    fn convolve(&self, start: usize, other: &Self, other_start: usize, length: usize) -> Rough {
        match length {
            1 => self.at(start).times(&other.at(other_start)),
            ..=CHUNK => pulp::Arch::new().dispatch(Convolution(self, start, other, other_start, length)),
            _ => {
                let half = length.div_ceil(CHUNK) / 2 * CHUNK;
                let first = self.convolve(start, other, other_start + length - half, half);
                first.plus(&self.convolve(start + half, other, other_start, length - half))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_sums_keep_their_bound_on_any_vectors() {
        let value = |i: u64| Rational::from_unsigneds(i * i % 1009 * (i % 5), 7 + i % 3) << (i * i % 23);
        let (exact, mut rough): (Vec<Rational>, _) = ((0..6000).map(value).collect(), Columns::default());
        exact.iter().for_each(|value| rough.append(Rough::rational(value)));
        for length in [2, 31, 32, 33, 1024, 1025, 2048, 5555] {
            let (sum, truth) = (rough.convolve(3, &rough, 10, length), exact.convolve(3, &exact, 10, length));
            let error =
                (Rational::try_from(sum.value.mantissa).unwrap() << sum.value.exponent) / truth - Rational::from(1);
            let bound = Rational::from(sum.roundings) >> 53u8;
            assert!(-&bound <= error && error <= bound && sum.roundings < 50);
        }
        let (wide, narrow) = (rough.convolve(3, &rough, 10, 1000), rough.convolve_chunk(3, &rough, 10, 1000));
        assert_eq!(wide.value, narrow.value);
    }
}
