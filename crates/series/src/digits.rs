//! From residues straight to decimal digits.
//!
//! A number is Σ yᵢ M/pᵢ − qM. With M/pᵢ written in base 10⁵, its digits before carrying are a product of matrices,
//! which doubles give exactly. That is quadratic, but up to some thousands of digits it beats a product tree and a
//! change of base together.

use crate::crt::Crt;
use crate::field::{Field, Lane};
use crate::primes::{self, LANES};

/// With more batches of primes than this, a sum could pass 2^53.
pub(crate) const MOST_BATCHES: usize = 100;
/// So many numbers are converted at once, so many limbs at a time.
pub(crate) const GROUP: usize = 2 * LANES;
const PANEL: usize = 4;
const DIGITS: usize = 5;
const BASE: i64 = 100_000;
/// Each yᵢ is cut in two here.
const HALF_BITS: u32 = 25;
/// So many top limbs must be 0, which is more than `SPARE_BITS`.
const SPARE_LIMBS: usize = 9;

/// For each panel of limbs, and in it for each row: M/pᵢ and 2^25 times that for each prime, and last −M.
pub(crate) struct Cofactors {
    panels: Vec<[f64; PANEL]>,
    rows: usize,
    /// The limbs of M.
    length: usize,
}

impl Cofactors {
    pub(crate) fn new(crt: &Crt) -> Self {
        let limb = |digits: &[u8]| digits.iter().fold(0, |limb, digit| 10 * limb + i64::from(digit - b'0'));
        let modulus = Vec::from_iter(crt.modulus().to_string().as_bytes().rchunks(DIGITS).map(limb));
        let (rows, length) = (2 * crt.primes().len() + 1, modulus.len());
        let (mut panels, mut cofactor) = (vec![[0.0; PANEL]; rows * length.div_ceil(PANEL)], modulus.clone());
        let mut set = |row: usize, at: usize, limb: i64| panels[at / PANEL * rows + row][at % PANEL] = limb as f64;
        modulus.iter().enumerate().for_each(|(at, limb)| set(rows - 1, at, -limb));
        for (index, &prime) in crt.primes().iter().enumerate() {
            // Any quotient near the true one will do, since the rest goes on to the next limb.
            let (mut rest, mut carry, share) = (0i64, 0, BASE as f64 / prime as f64);
            for (quotient, limb) in cofactor.iter_mut().zip(&modulus).rev() {
                *quotient = (rest as f64 * share + 0.5) as i64;
                rest = rest.wrapping_mul(BASE).wrapping_sub(quotient.wrapping_mul(prime as i64)) + limb;
            }
            cofactor[0] += rest / prime as i64;
            for (at, &limb) in cofactor.iter().enumerate() {
                let raised = (limb << HALF_BITS) + carry;
                carry = raised.div_euclid(BASE);
                set(2 * index, at, limb);
                set(2 * index + 1, at, raised - carry * BASE);
            }
        }
        Self { panels, rows, length }
    }

    /// The digits of up to `GROUP` numbers. `None` if one is negative, or leaves too little of the modulus unused.
    pub(crate) fn texts(&self, crt: &Crt, residues: &[Vec<u64>]) -> Option<Vec<String>> {
        let mut rows = vec![[Lane::ZERO; 2]; self.rows];
        for (number, residues) in residues.iter().enumerate() {
            let (ys, quotient) = crt.multipliers(residues);
            let halves = ys.into_iter().flat_map(|y| [y & ((1 << HALF_BITS) - 1), y >> HALF_BITS]).chain([quotient]);
            rows.iter_mut()
                .zip(halves)
                .for_each(|(row, half)| row[number / LANES].0[number % LANES] = half as i64 as f64);
        }
        let sums = pulp::Arch::new().dispatch(Product(self, &rows));
        let (mut limbs, mut carries) = (vec![[0u32; GROUP]; sums.len()], [0i64; GROUP]);
        for (limbs, sums) in limbs.iter_mut().zip(&sums) {
            for (number, (limb, carry)) in limbs.iter_mut().zip(&mut carries).enumerate() {
                let value = sums[number / LANES].0[number % LANES] as i64 + *carry;
                *carry = value.div_euclid(BASE);
                *limb = (value - *carry * BASE) as u32;
            }
        }
        let text = |number: usize| {
            let top = limbs.iter().rposition(|own| own[number] > 0).unwrap_or(0);
            let mut digits = limbs[top][number].to_string().into_bytes();
            let start = digits.len();
            digits.resize(start + DIGITS * top, 0);
            for (place, own) in digits[start..].chunks_exact_mut(DIGITS).zip(limbs[..top].iter().rev()) {
                place[..2].copy_from_slice(&TRIPLES[own[number] as usize / 1000][1..]);
                place[2..].copy_from_slice(&TRIPLES[own[number] as usize % 1000]);
            }
            (carries[number] == 0 && top + SPARE_LIMBS < self.length)
                .then(|| String::from_utf8(digits).expect("digits are ASCII"))
        };
        (0..residues.len()).map(text).collect()
    }
}

/// The digits of each number below 1000.
pub(crate) static TRIPLES: [[u8; 3]; 1000] = {
    let (mut all, mut n) = ([[0; 3]; 1000], 0);
    while n < 1000 {
        all[n] = [b'0' + (n / 100) as u8, b'0' + (n / 10 % 10) as u8, b'0' + (n % 10) as u8];
        n += 1;
    }
    all
};

struct Product<'a>(&'a Cofactors, &'a [[Lane; 2]]);

impl pulp::WithSimd for Product<'_> {
    type Output = Vec<[Lane; 2]>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let (f, mut all) = (Field::new(simd, &primes::batches(1)[0]), Vec::with_capacity(self.0.length + PANEL));
        for panel in self.0.panels.chunks_exact(self.0.rows) {
            let mut sums = [[Lane::ZERO; 2]; PANEL];
            for (limbs, [low, high]) in panel.iter().zip(self.1) {
                for at in 0..PANEL {
                    let limb = Lane::splat(limbs[at]);
                    sums[at] = [f.plain_mul_add(*low, limb, sums[at][0]), f.plain_mul_add(*high, limb, sums[at][1])];
                }
            }
            all.extend(sums);
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use malachite::Integer;
    use malachite::base::num::arithmetic::traits::{Mod, Pow};

    #[test]
    fn gives_the_digits_of_what_fits_and_of_nothing_else() {
        for batches in [1, 7, MOST_BATCHES] {
            let crt = Crt::new(primes::batches(batches).iter().flat_map(|batch| batch.primes).collect());
            let residues = |n: &Integer| {
                Vec::from_iter(crt.primes().iter().map(|&p| u64::try_from(&n.mod_op(Integer::from(p))).unwrap()))
            };
            let texts =
                |numbers: &[Integer]| Cofactors::new(&crt).texts(&crt, &Vec::from_iter(numbers.iter().map(residues)));
            let most = 246 * batches as u64 - 110;
            let numbers =
                Vec::from_iter((1..GROUP as u64).map(|k| Integer::from(3).pow(most * k / 15)).chain([0.into()]));
            assert_eq!(texts(&numbers), Some(numbers.iter().map(Integer::to_string).collect()));
            let crowded = Integer::from(crt.modulus() >> 100u32);
            assert_eq!((texts(&[(-1).into()]), texts(&[crowded])), (None, None));
        }
    }
}
