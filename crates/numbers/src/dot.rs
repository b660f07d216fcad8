//! Sums of products in one fixed-point accumulator, with one rounding and no allocation for each term (after Johansson).

use malachite::{Integer, Natural};

/// A sum of positive terms and one of negative terms, in units of 2^(top − 64 · limbs).
pub(crate) struct Accumulator {
    sums: [Vec<u64>; 2],
    product: Vec<u64>,
    top: i64,
    limbs: usize,
}

impl Accumulator {
    /// Every term must be below 2^top.
    pub(crate) fn new(top: i64, precision: u64) -> Self {
        let limbs = precision.div_ceil(64) as usize + 1;
        Self { sums: [vec![0; limbs + 1], vec![0; limbs + 1]], product: Vec::with_capacity(2 * limbs), top, limbs }
    }

    /// log₂ of the unit. Each term is short by fewer than 4 units: one for each factor that is cut, and one for the shift.
    pub(crate) fn unit(&self) -> i64 {
        self.top - 64 * self.limbs as i64
    }

    /// Adds ± a · b · 2^exponent, for fractions in [0, 1) whose limbs are given from the lowest up.
    pub(crate) fn add(&mut self, a: &[u64], b: &[u64], exponent: i64, is_negative: bool) {
        let (whole, bits) = (((self.top - exponent) / 64) as usize, (self.top - exponent) % 64);
        let Some(kept @ 1..) = self.limbs.checked_sub(whole) else { return };
        let (a, b) = (&a[a.len().saturating_sub(kept)..], &b[b.len().saturating_sub(kept)..]);
        self.product.clear();
        self.product.resize(a.len() + b.len(), 0);
        for (i, &x) in a.iter().enumerate() {
            let mut carry = 0u128;
            for (limb, &y) in self.product[i..].iter_mut().zip(b) {
                carry += u128::from(*limb) + u128::from(x) * u128::from(y);
                (*limb, carry) = (carry as u64, carry >> 64);
            }
            self.product[i + b.len()] = carry as u64;
        }
        // The top limb of the product goes to limb `kept − 1` of the sum.
        let at = |k: usize| {
            (k + self.product.len())
                .checked_sub(kept)
                .and_then(|i| self.product.get(i))
                .map_or(0, |&limb| u128::from(limb))
        };
        let mut carry = 0u128;
        for (k, limb) in self.sums[usize::from(is_negative)].iter_mut().enumerate() {
            carry += u128::from(*limb) + u128::from(((at(k + 1) << 64 | at(k)) >> bits) as u64);
            (*limb, carry) = (carry as u64, carry >> 64);
        }
    }

    pub(crate) fn total(self) -> Integer {
        let [positive, negative] = self.sums.map(|sum| Integer::from(Natural::from_owned_limbs_asc(sum)));
        positive - negative
    }
}
