//! Products of real polynomials by Fourier transforms of radix 2, which have a proved bound on their error (Percival).
//! Only IEEE's four operations and libm's sine are used, so every machine agrees.
//!
//! A real product of length 2p is a complex one modulo x^p − i, whose imaginary parts are the upper half.

/// Blocks up to this length are finished layer by layer.
const CACHED: usize = 1024;

/// The real parts, and the imaginary parts.
#[derive(Clone)]
pub(crate) struct Spectrum(Vec<f64>, Vec<f64>);

/// Block j of any layer splits into x^m ∓ roots[j]. The first block is the third, x^p − i.
#[derive(Default)]
pub(crate) struct Transform {
    roots: Vec<(f64, f64)>,
}

impl Transform {
    /// The error of a product of two blocks of this length, in roundings of the product of their Euclidean norms.
    pub(crate) fn roundings(length: usize) -> f64 {
        20.0 * f64::from(length.ilog2() + 1)
    }

    /// One layer, in blocks of this size that are numbered from j.
    #[inline(always)]
    fn layer(&self, [re, im]: [&mut [f64]; 2], size: usize, j: usize, is_inverse: bool) {
        for ((re, im), &(sin, cos)) in re.chunks_exact_mut(size).zip(im.chunks_exact_mut(size)).zip(&self.roots[j..]) {
            let ((a, b), (c, d)) = (re.split_at_mut(size / 2), im.split_at_mut(size / 2));
            let pairs = a.iter_mut().zip(c).zip(b.iter_mut().zip(d));
            if is_inverse {
                for ((a, c), (b, d)) in pairs {
                    let (x, y) = (*a - *b, *c - *d);
                    (*a, *c, *b, *d) = (*a + *b, *c + *d, x * cos + y * sin, y * cos - x * sin);
                }
            } else {
                for ((a, c), (b, d)) in pairs {
                    let (x, y) = (*b * cos - *d * sin, *b * sin + *d * cos);
                    (*a, *c, *b, *d) = (*a + x, *c + y, *a - x, *c - y);
                }
            }
        }
    }

    fn block(&self, [re, im]: [&mut [f64]; 2], j: usize, is_inverse: bool) {
        let (length, depth) = (re.len(), re.len().ilog2());
        if length <= CACHED {
            for level in (0..depth).map(|level| if is_inverse { depth - 1 - level } else { level }) {
                match length >> level {
                    // A constant size lets the short loops unroll.
                    2 => self.layer([re, im], 2, j << level, is_inverse),
                    4 => self.layer([re, im], 4, j << level, is_inverse),
                    size => self.layer([re, im], size, j << level, is_inverse),
                }
            }
            return;
        }
        if !is_inverse {
            self.layer([re, im], length, j, false);
        }
        for (half, (re, im)) in re.chunks_exact_mut(length / 2).zip(im.chunks_exact_mut(length / 2)).enumerate() {
            self.block([re, im], 2 * j + half, is_inverse);
        }
        if is_inverse {
            self.layer([re, im], length, j, true);
        }
    }

    /// The length must be a power of two.
    pub(crate) fn forward(&mut self, mut values: Vec<f64>) -> Spectrum {
        let root =
            |j: usize| libm::sincos(std::f64::consts::PI * ((j as u32).reverse_bits() as f64 / (1u64 << 32) as f64));
        self.roots.extend((self.roots.len()..3 * values.len() / 2).map(root));
        let mut imaginary = vec![0.0; values.len()];
        self.block([&mut values, &mut imaginary], 2, false);
        Spectrum(values, imaginary)
    }

    /// The coefficients of the product, times the length of a factor.
    pub(crate) fn product(&self, Spectrum(a, b): &Spectrum, Spectrum(c, d): &Spectrum) -> Vec<f64> {
        let mut all = Vec::with_capacity(2 * a.len());
        all.extend((0..a.len()).map(|t| a[t] * c[t] - b[t] * d[t]));
        all.extend((0..a.len()).map(|t| a[t] * d[t] + b[t] * c[t]));
        let (re, im) = all.split_at_mut(a.len());
        self.block([re, im], 2, true);
        all
    }
}
