//! Number-theoretic transforms over a vector of primes, in O(n log n).
//!
//! The forward transform takes residues up to 2p and gives residues up to 2p, in bit-reversed order. The inverse
//! takes that order and residues up to 8p/5, and gives n times the coefficients, up to 8p/5.

use crate::field::{Field, Lane};
use crate::primes::{Batch, TWO_ADICITY};
use pulp::Simd;

/// Blocks up to this length fit in the first-level cache, and are finished layer by layer.
const CACHED: usize = 256;

pub(crate) struct Ntt<S> {
    field: Field<S>,
    /// Block j of any layer reduces modulo x^m − roots[j]², splitting into x^(m/2) ∓ roots[j].
    roots: Vec<Lane>,
}

impl<S: Simd> Ntt<S> {
    /// Prepares transforms of lengths up to `length`, a power of two.
    pub(crate) fn new(field: Field<S>, batch: &Batch, length: usize) -> Self {
        let mut roots = vec![Lane::ONE; (length / 2).max(2)];
        field.simd.vectorize(
            #[inline(always)]
            || {
                let mut root = field.reduce(Lane(batch.roots.map(|root| root as f64)));
                let mut by_order = [Lane::ZERO; TWO_ADICITY as usize + 1];
                for slot in by_order.iter_mut().rev() {
                    *slot = root;
                    root = field.mul_add(root, root, Lane::ZERO);
                }
                for level in 0..roots.len().trailing_zeros() as usize {
                    for j in 0..1 << level {
                        roots[(1 << level) + j] = field.mul_add(roots[j], by_order[level + 2], Lane::ZERO);
                    }
                }
            },
        );
        Self { field, roots }
    }

    /// −1/roots[j], which is in the table too: mirrored within the same power of two.
    #[inline(always)]
    fn negated_inverse_root(&self, j: usize) -> Lane {
        if j == 0 { Lane::splat(-1.0) } else { self.roots[(3 << j.ilog2()) - 1 - j] }
    }

    #[inline(always)]
    fn forward_layers(&self, data: &mut [Lane], j: usize) {
        let f = self.field;
        let (w, w0, w1) = (self.roots[j], self.roots[2 * j], self.roots[2 * j + 1]);
        for [x0, x1, x2, x3] in quarters(data) {
            let (a, b, c, d) = (f.reduce(*x0), *x1, f.mul(*x2, w), f.mul(*x3, w));
            let (sum, difference) = (f.add(a, c), f.sub(a, c));
            let (upper, lower) = (f.mul(f.add(b, d), w0), f.mul(f.sub(b, d), w1));
            (*x0, *x1) = (f.add(sum, upper), f.sub(sum, upper));
            (*x2, *x3) = (f.add(difference, lower), f.sub(difference, lower));
        }
    }

    #[inline(always)]
    fn inverse_layers(&self, data: &mut [Lane], j: usize) {
        let f = self.field;
        let (w, w0, w1) =
            (self.negated_inverse_root(j), self.negated_inverse_root(2 * j), self.negated_inverse_root(2 * j + 1));
        for [x0, x1, x2, x3] in quarters(data) {
            let (s0, s1) = (f.add(*x0, *x1), f.add(*x2, *x3));
            let (d0, d1) = (f.mul(f.sub(*x1, *x0), w0), f.mul(f.sub(*x3, *x2), w1));
            (*x0, *x1) = (f.reduce(f.add(s0, s1)), f.add(d0, d1));
            (*x2, *x3) = (f.mul(f.sub(s1, s0), w), f.mul(f.sub(d1, d0), w));
        }
    }

    /// Transforms a block whose length is a power of 4.
    fn forward_block(&self, data: &mut [Lane], j: usize) {
        let length = data.len();
        self.field.simd.vectorize(
            #[inline(always)]
            || {
                let mut size = length;
                while size >= 4 && (size == length || length <= CACHED) {
                    for (i, block) in data.chunks_exact_mut(size).enumerate() {
                        self.forward_layers(block, j * (length / size) + i);
                    }
                    size /= 4;
                }
            },
        );
        if length > CACHED {
            data.chunks_exact_mut(length / 4).enumerate().for_each(|(i, block)| self.forward_block(block, 4 * j + i));
        }
    }

    fn inverse_block(&self, data: &mut [Lane], j: usize) {
        let length = data.len();
        if length > CACHED {
            data.chunks_exact_mut(length / 4).enumerate().for_each(|(i, block)| self.inverse_block(block, 4 * j + i));
        }
        self.field.simd.vectorize(
            #[inline(always)]
            || {
                let mut size = if length > CACHED { length } else { 4 };
                while size <= length {
                    for (i, block) in data.chunks_exact_mut(size).enumerate() {
                        self.inverse_layers(block, j * (length / size) + i);
                    }
                    size *= 4;
                }
            },
        );
    }

    /// The layer that a length which is not a power of 4 has on top. Its root is 1, so it is its own inverse.
    fn top_layer<'a>(&self, data: &'a mut [Lane]) -> [&'a mut [Lane]; 2] {
        let f = self.field;
        let (low, high) = data.split_at_mut(data.len() / 2);
        f.simd.vectorize(
            #[inline(always)]
            || {
                for (a, b) in low.iter_mut().zip(high.iter_mut()) {
                    (*a, *b) = (f.reduce(f.add(*a, *b)), f.reduce(f.sub(*a, *b)));
                }
            },
        );
        [low, high]
    }

    /// The transform of length `length` of the coefficients, which are padded with zeros.
    pub(crate) fn forward(&self, coefficients: &[Lane], length: usize, data: &mut Vec<Lane>) {
        data.clear();
        data.extend_from_slice(coefficients);
        data.resize(length, Lane::ZERO);
        if length.trailing_zeros().is_multiple_of(2) {
            return self.forward_block(data, 0);
        }
        self.top_layer(data).into_iter().enumerate().for_each(|(j, half)| self.forward_block(half, j));
    }

    pub(crate) fn inverse(&self, data: &mut [Lane]) {
        if data.len().trailing_zeros().is_multiple_of(2) {
            return self.inverse_block(data, 0);
        }
        data.chunks_exact_mut(data.len() / 2).enumerate().for_each(|(j, half)| self.inverse_block(half, j));
        self.top_layer(data);
    }

    /// Adds the coefficients `from..` of a sum of cyclic products, given by their transforms, to `target`.
    pub(crate) fn accumulate(
        &self,
        pairs: &[(&[Lane], &[Lane])],
        from: usize,
        target: &mut [Lane],
        data: &mut Vec<Lane>,
    ) {
        let (f, length) = (self.field, pairs[0].0.len());
        data.resize(length, Lane::ZERO);
        f.simd.vectorize(
            #[inline(always)]
            || {
                for (index, (left, right)) in pairs.iter().enumerate() {
                    for ((slot, a), b) in data.iter_mut().zip(*left).zip(*right) {
                        *slot = if index == 0 { f.mul(*a, *b) } else { f.mul_add(*a, *b, *slot) };
                    }
                }
            },
        );
        self.inverse(data);
        f.simd.vectorize(
            #[inline(always)]
            || {
                let scale = f.reciprocal_of_power_of_two(length);
                for (slot, value) in target.iter_mut().zip(&data[from..]) {
                    *slot = f.mul_add(*value, scale, *slot);
                }
            },
        );
    }
}

#[inline(always)]
fn quarters(data: &mut [Lane]) -> impl Iterator<Item = [&mut Lane; 4]> {
    let quarter = data.len() / 4;
    let (low, high) = data.split_at_mut(2 * quarter);
    let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
    a.iter_mut().zip(b).zip(c.iter_mut().zip(d)).map(|((a, b), (c, d))| [a, b, c, d])
}

/// For the benchmark: so many transforms of 4096 terms, with vector instructions or without. Gives one residue.
#[doc(hidden)]
pub fn transforms(count: usize, has_vectors: bool) -> u64 {
    struct Job(usize);
    impl pulp::WithSimd for Job {
        type Output = u64;

        fn with_simd<S: Simd>(self, simd: S) -> u64 {
            let batch = crate::primes::batches(1)[0];
            let field = Field::new(simd, &batch);
            let (ntt, terms, mut data) = (Ntt::new(field, &batch, 4096), field.factorials(4096), Vec::new());
            (0..self.0).for_each(|_| ntt.forward(&terms, 4096, &mut data));
            field.normalise(data[1])[0]
        }
    }
    if has_vectors { pulp::Arch::new() } else { pulp::Arch::Scalar }.dispatch(Job(count))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primes::batches;

    fn agrees_with_the_naive_product<S: Simd>(simd: S) {
        let batch = batches(1)[0];
        let field = Field::new(simd, &batch);
        let ntt = Ntt::new(field, &batch, 2048);
        for length in [4, 8, 64, 512, 1024, 2048] {
            let (a, b) = (field.factorials(length / 2), field.reciprocals(length / 2));
            let (mut left, mut right, mut product) = (Vec::new(), Vec::new(), vec![Lane::ZERO; length]);
            ntt.forward(&a, length, &mut left);
            ntt.forward(&b, length, &mut right);
            ntt.accumulate(&[(&left, &right)], 0, &mut product, &mut Vec::new());
            for n in (0..length).step_by(7) {
                let term = |i: usize| Some((field.normalise(*a.get(i)?)[3], field.normalise(*b.get(n - i)?)[3]));
                let naive: u128 = (0..=n).filter_map(term).map(|(x, y)| x as u128 * y as u128).sum();
                assert_eq!(field.normalise(product[n])[3] as u128, naive % batch.primes[3] as u128);
            }
        }
    }

    #[test]
    fn portable_path() {
        agrees_with_the_naive_product(pulp::Scalar);
    }

    #[cfg(target_arch = "x86_64")]
    #[test]
    fn vector_paths() {
        pulp::x86::V3::try_new().into_iter().for_each(agrees_with_the_naive_product);
        pulp::x86::V4::try_new().into_iter().for_each(agrees_with_the_naive_product);
    }
}
