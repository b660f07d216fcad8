//! Truncated power series in a few auxiliary variables, whose coefficients are series in z.
//!
//! A *counter* t marks elements, so that its coefficient picks the collections with so many. A *pointer* ε, with
//! ε² = 0, carries an additive quantity. Under z → z^k the first becomes t^k and the second kε.

use luo_system::{Id, Parity, PolyaWeights, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

/// The coefficients, by the mixed-radix index of their exponents.
pub(crate) type Jet = Vec<Id>;

/// The jet of the elements for each number k of copies, before z → z^k. Usually it depends only on the parity of k,
/// through elements that count −1. A cost that every copy pays makes it differ for each k, up to the horizon.
#[derive(Clone)]
pub(crate) struct Copies {
    /// For k = 1, 2, ….
    pub(crate) jets: Vec<Jet>,
    pub(crate) is_periodic: bool,
}

impl Copies {
    pub(crate) fn once(&self) -> &Jet {
        &self.jets[0]
    }

    pub(crate) fn map(&self, apply: impl FnMut(&Jet) -> Jet) -> Self {
        Self { jets: self.jets.iter().map(apply).collect(), ..*self }
    }
}

pub(crate) struct Jets<'a> {
    pub(crate) system: &'a mut System,
    /// The exponents of each monomial kept: the counters', then the pointers'.
    monomials: Vec<Vec<u64>>,
    strides: Vec<usize>,
    counters: usize,
}

impl<'a> Jets<'a> {
    pub(crate) fn new(system: &'a mut System, counter_bounds: &[u64], pointers: usize) -> Self {
        let (mut monomials, mut strides) = (vec![Vec::new()], Vec::new());
        for bound in counter_bounds.iter().copied().chain(std::iter::repeat_n(1, pointers)) {
            strides.push(monomials.len());
            monomials = (0..=bound)
                .flat_map(|e| monomials.iter().map(move |m: &Vec<u64>| [m.as_slice(), &[e]].concat()))
                .collect();
        }
        Self { system, monomials, strides, counters: counter_bounds.len() }
    }

    pub(crate) fn monomials(&self) -> &[Vec<u64>] {
        &self.monomials
    }

    /// Where a monomial's coefficient is, unless it is truncated.
    pub(crate) fn index(&self, exponents: &[u64]) -> Option<usize> {
        let largest = &self.monomials[self.monomials.len() - 1];
        let fits = exponents.iter().zip(largest).all(|(exponent, bound)| exponent <= bound);
        fits.then(|| {
            exponents.iter().zip(&self.strides).map(|(&exponent, stride)| luo_numbers::index(exponent) * stride).sum()
        })
    }

    pub(crate) fn constant(&self, value: Id) -> Jet {
        std::iter::once(value).chain(std::iter::repeat(Id::ZERO)).take(self.monomials.len()).collect()
    }

    pub(crate) fn linear(&mut self, parts: &[(Rational, &Jet)]) -> Jet {
        (0..self.monomials.len())
            .map(|m| self.system.linear(parts.iter().map(|(c, jet)| (c.clone(), jet[m]))))
            .collect()
    }

    fn degree(&self, index: usize) -> u64 {
        self.monomials[index].iter().sum()
    }

    /// Σ weight(i) · a[i] · b[m − i] over the monomials i from `from` on that divide m.
    fn convolution(
        &mut self,
        a: &[Id],
        b: &[Id],
        m: usize,
        from: usize,
        weight: impl Fn(&Self, usize) -> Rational,
    ) -> Id {
        let mut terms = Vec::new();
        for i in (from..=m).filter(|&i| a[i] != Id::ZERO && b[m - i] != Id::ZERO) {
            if self.monomials[i].iter().zip(&self.monomials[m]).all(|(part, whole)| part <= whole) {
                // Short sums are multiplied out, as in a cycle index.
                let (weight, [left, right]) = (weight(self, i), [a[i], b[m - i]].map(|id| self.system.terms(id)));
                let pairs: Vec<_> = match left.len() == 1 && right.len() <= 4 {
                    true => right.into_iter().map(|(c, term)| (c * &left[0].0, [left[0].1, term])).collect(),
                    false => vec![(1.into(), [a[i], b[m - i]])],
                };
                terms.extend(pairs.into_iter().map(|(c, factors)| (c * &weight, self.system.product(factors))));
            }
        }
        self.system.linear(terms)
    }

    pub(crate) fn product(&mut self, a: &Jet, b: &Jet) -> Jet {
        (0..a.len()).map(|m| self.convolution(a, b, m, 0, |_, _| 1.into())).collect()
    }

    /// The y with this constant term for which Euler's derivation gives y' = a' · factor, or a' · y if there is none.
    fn integral(&mut self, a: &Jet, constant: Id, factor: Option<&Jet>) -> Jet {
        let mut y = vec![constant];
        for m in 1..a.len() {
            y.push(self.convolution(a, factor.unwrap_or(&y), m, 1, |this, i| {
                Rational::from_unsigneds(this.degree(i), this.degree(m))
            }));
        }
        y
    }

    pub(crate) fn exp(&mut self, a: &Jet) -> Jet {
        let (constant, rest) = (self.system.exp(a[0]), self.integral(a, Id::ONE, None));
        self.product(&self.constant(constant), &rest)
    }

    /// 1 / (1 − a).
    pub(crate) fn inverse(&mut self, a: &Jet) -> Jet {
        let mut y = vec![self.system.inverse(a[0])];
        for m in 1..a.len() {
            let sum = self.convolution(a, &y, m, 1, |_, _| 1.into());
            y.push(self.system.product([y[0], sum]));
        }
        y
    }

    /// log 1 / (1 − a).
    pub(crate) fn log(&mut self, a: &Jet) -> Jet {
        let (constant, inverse) = (self.system.log(a[0]), self.inverse(a));
        self.integral(a, constant, Some(&inverse))
    }

    /// The jet for k copies of each element.
    pub(crate) fn copies(&mut self, a: &Copies, k: u64) -> Jet {
        let mut result = self.constant(Id::ZERO);
        let position = if a.is_periodic { (k - 1) % 2 } else { k - 1 };
        for (m, &coefficient) in a.jets.get(position as usize).into_iter().flatten().enumerate() {
            let (counters, pointers) = self.monomials[m].split_at(self.counters);
            let exponents: Vec<u64> = counters.iter().map(|e| e * k).chain(pointers.iter().copied()).collect();
            if let Some(index) = self.index(&exponents) {
                let (factor, copied) =
                    (Rational::from(k).pow(pointers.iter().sum::<u64>()), self.system.substitute(coefficient, k));
                result[index] = self.system.scale(factor, copied);
            }
        }
        result
    }

    /// Σ w(k) · (k copies of a) over k ≥ 1, for weights that take every k, with or without alternating signs.
    pub(crate) fn polya(&mut self, a: &Copies, weights: PolyaWeights) -> Jet {
        let mut parts = vec![Vec::new(); self.monomials.len()];
        // Only a coefficient free of counters gets a term for every k.
        let is_free: Vec<bool> =
            self.monomials.iter().map(|m| a.is_periodic && m[..self.counters].iter().all(|&e| e == 0)).collect();
        let most = self.monomials[self.monomials.len() - 1][..self.counters].iter().copied().max().unwrap_or(0);
        for k in 1..=if a.is_periodic { most.max(1) } else { a.jets.len() as u64 } {
            for (m, coefficient) in self.copies(a, k).into_iter().enumerate().filter(|(m, _)| k == 1 || !is_free[*m]) {
                parts[m].push((weights.at(k), coefficient));
            }
        }
        for m in (0..parts.len()).filter(|&m| is_free[m]) {
            let weights = PolyaWeights { power: weights.power + self.degree(m) as i32, ..weights };
            let even_sign = if weights.parity == Parity::Alternating { -1 } else { 1 };
            let tails = match a.jets[0][m] == a.jets[1][m] {
                true => vec![(1, a.jets[0][m], weights.parity)],
                false => vec![(1, a.jets[0][m], Parity::Odd), (even_sign, a.jets[1][m], Parity::Even)],
            };
            for (sign, of, parity) in tails {
                parts[m].push((sign.into(), self.system.polya(of, PolyaWeights { parity, ..weights })));
            }
        }
        parts.into_iter().map(|terms| self.system.linear(terms)).collect()
    }
}
