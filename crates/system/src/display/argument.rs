//! What the series being printed is applied to.

use luo_notation::Formula;

pub(super) const VARIABLES: [&str; 4] = ["x", "y", "w", "v"];

/// A number times the indices of the sums around it, the innermost first.
#[derive(Clone)]
struct IndexProduct {
    factor: u64,
    indices: Vec<&'static str>,
}

impl IndexProduct {
    const ONE: Self = Self { factor: 1, indices: Vec::new() };

    fn is_one(&self) -> bool {
        self.factor == 1 && self.indices.is_empty()
    }

    fn times(&self, number: u64) -> Formula {
        let number = Formula::exact(self.factor.saturating_mul(number));
        Formula::product([number].into_iter().chain(self.indices.iter().copied().map(Formula::symbol)))
    }
}

#[derive(Clone)]
pub(super) struct Argument {
    pub(super) letter: &'static str,
    of_letter: IndexProduct,
    /// It is larger where the letter is substituted afterwards.
    of_weights: IndexProduct,
    /// Only the substitutions inside its integral reach the marker.
    of_marker: IndexProduct,
}

impl Argument {
    pub(super) const Z: Self =
        Self { letter: "z", of_letter: IndexProduct::ONE, of_weights: IndexProduct::ONE, of_marker: IndexProduct::ONE };

    /// The letter of a variable, or the argument's own.
    pub(super) fn letter_of(&self, variable: Option<u8>) -> &'static str {
        variable.map_or(self.letter, |variable| VARIABLES[variable as usize])
    }

    pub(super) fn in_variable(&self, variable: u8) -> Self {
        Self { letter: VARIABLES[variable as usize], ..self.clone() }
    }

    fn changed(&self, change: impl Fn(&mut IndexProduct)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.of_letter);
        change(&mut changed.of_weights);
        change(&mut changed.of_marker);
        changed
    }

    pub(super) fn substituted(&self, k: u64) -> Self {
        self.changed(|exponent| exponent.factor = exponent.factor.saturating_mul(k))
    }

    /// A fresh index, and the argument under a sum over it.
    pub(super) fn summed(&self) -> (&'static str, Self) {
        let index = ["k", "j", "i", "l"].get(self.of_weights.indices.len()).unwrap_or(&"m");
        (index, self.changed(|exponent| exponent.indices.insert(0, index)))
    }

    /// The argument inside brackets that substitute this one for z.
    pub(super) fn postponed(&self) -> Self {
        Self { letter: "z", of_letter: IndexProduct::ONE, ..self.clone() }
    }

    /// The argument inside an integral over the marker.
    pub(super) fn with_new_marker(&self) -> Self {
        Self { of_marker: IndexProduct::ONE, ..self.clone() }
    }

    pub(super) fn marker(&self) -> Formula {
        Formula::symbol("u").pow(self.of_marker.times(1))
    }

    pub(super) fn power(&self, letter: &str, exponent: u64) -> Formula {
        Formula::symbol(letter).pow(self.of_letter.times(exponent))
    }

    pub(super) fn is_plain(&self) -> bool {
        self.of_letter.is_one()
    }

    /// The power of the weights, unless it is 1.
    pub(super) fn weight_exponent(&self) -> Option<Formula> {
        (!self.of_weights.is_one()).then(|| self.of_weights.times(1))
    }

    /// The same, if it is a number.
    pub(super) fn fixed_weight_exponent(&self) -> Option<u64> {
        self.of_weights.indices.is_empty().then_some(self.of_weights.factor)
    }
}
