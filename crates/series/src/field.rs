//! Arithmetic modulo eight primes at once, in double precision with fused multiply-adds.
//!
//! A residue is an integer of either sign held exactly in an `f64`. With p < 2^49, `mul` is exact when
//! |a·b| ≤ 4p², and returns at most p/2 + |a·b|/8p in absolute value.
//!
//! A machine with no vectors may have no fused multiply-add either. There the quotient is found in doubles, and the
//! remainder in words, which wrap. That rounds once more, and returns at most p/2 + 3|a·b|/16p.

use crate::primes::{Batch, LANES};
use malachite::{Natural, Rational};
use pulp::Simd;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Lane(pub(crate) [f64; LANES]);

impl Lane {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);
    pub(crate) const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Self {
        Self([value; LANES])
    }
}

/// Adding and then subtracting this rounds a number below 2^51 to an integer.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

#[derive(Clone, Copy)]
pub(crate) struct Field<S> {
    pub(crate) simd: S,
    prime: Lane,
    reciprocal: Lane,
    words: [u64; LANES],
}

/// Applies a vector operation to lanes, which are one vector or several, depending on the instruction set.
macro_rules! lanewise {
    ($field:ident.$operation:ident($($operand:expr),+)) => {{
        let mut result = Lane::ZERO;
        for (i, part) in S::as_mut_simd_f64s(&mut result.0).0.iter_mut().enumerate() {
            *part = $field.simd.$operation($(S::as_simd_f64s(&$operand.0).0[i]),+);
        }
        result
    }};
}

/// Adding this to a sum of at most sixteen products of reduced residues keeps the sum to multiples of 2^49.
const HIGH: f64 = 1.5 * (1u128 << 101) as f64;

/// An integer below 2^51 as a word, and back, with no conversion that has to saturate.
#[inline(always)]
fn word(value: f64) -> u64 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}

#[inline(always)]
fn double(word: u64) -> f64 {
    word as i64 as f64
}

impl<S: Simd> Field<S> {
    const IS_SCALAR: bool = size_of::<S::f64s>() == size_of::<f64>();

    pub(crate) fn new(simd: S, batch: &Batch) -> Self {
        let prime = Lane(batch.primes.map(|p| p as f64));
        Self { simd, prime, reciprocal: Lane(prime.0.map(f64::recip)), words: batch.primes }
    }

    /// The sum, not reduced.
    #[inline(always)]
    pub(crate) fn add(self, a: Lane, b: Lane) -> Lane {
        lanewise!(self.add_f64s(a, b))
    }

    /// The difference, not reduced.
    #[inline(always)]
    pub(crate) fn sub(self, a: Lane, b: Lane) -> Lane {
        lanewise!(self.sub_f64s(a, b))
    }

    /// The residue of absolute value at most p/2, up to rounding; 0 for a multiple of p.
    #[inline(always)]
    pub(crate) fn reduce(self, a: Lane) -> Lane {
        let rounder = Lane::splat(ROUNDER);
        if Self::IS_SCALAR {
            let quotient = self.sub(self.add(lanewise!(self.mul_f64s(a, self.reciprocal)), rounder), rounder);
            return self.sub(a, lanewise!(self.mul_f64s(quotient, self.prime)));
        }
        let quotient = self.sub(lanewise!(self.mul_add_f64s(a, self.reciprocal, rounder)), rounder);
        lanewise!(self.negate_mul_add_f64s(quotient, self.prime, a))
    }

    #[inline(always)]
    pub(crate) fn mul(self, a: Lane, b: Lane) -> Lane {
        if Self::IS_SCALAR {
            let mut rest = Lane::ZERO;
            for i in 0..LANES {
                let quotient = word(a.0[i] * b.0[i] * self.reciprocal.0[i]);
                rest.0[i] =
                    double(word(a.0[i]).wrapping_mul(word(b.0[i])).wrapping_sub(quotient.wrapping_mul(self.words[i])));
            }
            return rest;
        }
        let high = lanewise!(self.mul_f64s(a, b));
        let excess = lanewise!(self.negate_mul_add_f64s(a, b, high));
        self.sub(self.reduce(high), excess)
    }

    /// a·b + c, reduced.
    #[inline(always)]
    pub(crate) fn mul_add(self, a: Lane, b: Lane, c: Lane) -> Lane {
        self.reduce(self.add(self.mul(a, b), c))
    }

    /// Σ xs[i] · ys[last − i] over reduced residues, reduced. The high parts of the products are added up exactly, and
    /// so are the parts that rounding takes from them.
    #[inline(always)]
    pub(crate) fn convolution(self, xs: &[Lane], ys: &[Lane]) -> Lane {
        let (mut sum, high) = (Lane::ZERO, Lane::splat(HIGH));
        for (xs, ys) in xs.chunks(16).zip(ys.rchunks(16)) {
            let (mut highs, mut lows) = (high, Lane::ZERO);
            for (a, b) in xs.iter().zip(ys.iter().rev()) {
                if Self::IS_SCALAR {
                    sum = self.add(sum, self.mul(*a, *b));
                } else {
                    let next = lanewise!(self.mul_add_f64s(a, b, highs));
                    let taken = self.sub(highs, next);
                    (highs, lows) = (next, self.add(lows, lanewise!(self.mul_add_f64s(a, b, taken))));
                }
            }
            sum = self.reduce(self.add(self.add(sum, lows), self.reduce(self.sub(highs, high))));
        }
        sum
    }

    /// a·b + c in plain doubles, which must be exact.
    #[inline(always)]
    pub(crate) fn plain_mul_add(self, a: Lane, b: Lane, c: Lane) -> Lane {
        lanewise!(self.mul_add_e_f64s(a, b, c))
    }

    /// a^(p − 2): the inverse, or 0 for 0.
    #[inline(always)]
    pub(crate) fn inverse(self, a: Lane) -> Lane {
        let exponents = self.prime.0.map(|p| p as u64 - 2);
        let mut power = Lane::ONE;
        for bit in (0..49).rev() {
            let factor = Lane(std::array::from_fn(|i| if exponents[i] >> bit & 1 == 1 { a.0[i] } else { 1.0 }));
            power = self.mul(self.mul(power, power), factor);
        }
        self.reduce(power)
    }

    pub(crate) fn power(self, base: Lane, exponent: i64) -> Lane {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let (base, mut power) = (if exponent < 0 { self.inverse(base) } else { base }, Lane::ONE);
                for bit in (0..64 - exponent.unsigned_abs().leading_zeros()).rev() {
                    power = self.mul(power, power);
                    power = if exponent.unsigned_abs() >> bit & 1 == 1 { self.mul(power, base) } else { power };
                }
                self.reduce(power)
            },
        )
    }

    /// 1/n is (1 − p)/n when n divides p − 1.
    #[inline(always)]
    pub(crate) fn reciprocal_of_power_of_two(self, n: usize) -> Lane {
        let (numerator, scale) = (self.sub(Lane::ONE, self.prime), Lane::splat(1.0 / n as f64));
        lanewise!(self.mul_f64s(numerator, scale))
    }

    #[inline(always)]
    fn natural(self, value: &Natural) -> Lane {
        let mut residue = Lane::ZERO;
        for limb in value.limbs().rev() {
            for half in [limb >> 32, limb & 0xffff_ffff] {
                residue = self.mul_add(residue, Lane::splat((1u64 << 32) as f64), Lane::splat(half as f64));
            }
        }
        residue
    }

    pub(crate) fn rational(self, value: &Rational) -> Lane {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let mut residue = self.natural(value.numerator_ref());
                if *value.denominator_ref() != 1 {
                    residue = self.mul_add(residue, self.inverse(self.natural(value.denominator_ref())), Lane::ZERO);
                }
                if *value < 0 { self.sub(Lane::ZERO, residue) } else { residue }
            },
        )
    }

    /// 0! to (length − 1)!.
    pub(crate) fn factorials(self, length: usize) -> Vec<Lane> {
        let mut table = vec![Lane::ONE; length];
        self.simd.vectorize(
            #[inline(always)]
            || {
                for n in 1..length {
                    table[n] = self.mul(table[n - 1], Lane::splat(n as f64));
                }
            },
        );
        table
    }

    /// 1/n for each n below `length`, and 0 for n = 0, from a single inversion.
    pub(crate) fn reciprocals(self, length: usize) -> Vec<Lane> {
        let mut table = self.factorials(length.max(1));
        self.simd.vectorize(
            #[inline(always)]
            || {
                let mut inverse = self.inverse(table[table.len() - 1]);
                for n in (1..length).rev() {
                    table[n] = self.mul_add(inverse, table[n - 1], Lane::ZERO);
                    inverse = self.mul(inverse, Lane::splat(n as f64));
                }
            },
        );
        table[0] = Lane::ZERO;
        table
    }

    /// The residues in 0..p.
    #[inline(always)]
    pub(crate) fn normalise(self, a: Lane) -> [u64; LANES] {
        let a = self.reduce(a);
        std::array::from_fn(|i| (if a.0[i] < 0.0 { a.0[i] + self.prime.0[i] } else { a.0[i] }) as i64 as u64)
    }
}
