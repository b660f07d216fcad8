//! What the series being printed is applied to.

pub(super) const VARIABLES: [&str; 4] = ["x", "y", "w", "v"];

/// A number times the indices of the sums around it, the innermost first.
#[derive(Clone)]
struct Exponent {
    factor: u64,
    indices: Vec<&'static str>,
}

impl Exponent {
    const ONE: Self = Self { factor: 1, indices: Vec::new() };

    /// Its product with a number, unless that is 1.
    fn text(&self, times: u64) -> Option<String> {
        let number = Some(self.factor.saturating_mul(times)).filter(|&number| number > 1).map(|n| n.to_string());
        let factors: Vec<&str> = number.as_deref().into_iter().chain(self.indices.iter().copied()).collect();
        (!factors.is_empty()).then(|| factors.join("*"))
    }

    fn raise(&self, base: &str, times: u64) -> String {
        match self.text(times) {
            None => base.into(),
            Some(product) if product.contains('*') => format!("{base}^({product})"),
            Some(exponent) => format!("{base}^{exponent}"),
        }
    }
}

#[derive(Clone)]
pub(super) struct Argument {
    pub(super) letter: &'static str,
    of_letter: Exponent,
    /// It is larger where the letter is substituted afterwards.
    of_weights: Exponent,
    /// Only the substitutions inside its integral reach the marker.
    of_marker: Exponent,
}

impl Argument {
    pub(super) const Z: Self =
        Self { letter: "z", of_letter: Exponent::ONE, of_weights: Exponent::ONE, of_marker: Exponent::ONE };

    pub(super) fn in_variable(&self, variable: u8) -> Self {
        Self { letter: VARIABLES[variable as usize], ..self.clone() }
    }

    fn changed(&self, change: impl Fn(&mut Exponent)) -> Self {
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
        Self { letter: "z", of_letter: Exponent::ONE, ..self.clone() }
    }

    /// The argument inside an integral over the marker.
    pub(super) fn with_new_marker(&self) -> Self {
        Self { of_marker: Exponent::ONE, ..self.clone() }
    }

    pub(super) fn marker(&self) -> String {
        self.of_marker.raise("u", 1)
    }

    pub(super) fn power(&self, base: &str, exponent: u64) -> String {
        self.of_letter.raise(base, exponent)
    }

    pub(super) fn is_plain(&self) -> bool {
        self.of_letter.text(1).is_none()
    }

    pub(super) fn weight(&self, base: &str) -> String {
        self.of_weights.raise(base, 1)
    }

    /// The power of the weights, unless it is 1.
    pub(super) fn weight_exponent(&self) -> Option<String> {
        self.of_weights.text(1)
    }

    /// The same, if it is a number.
    pub(super) fn fixed_weight_exponent(&self) -> Option<u64> {
        self.of_weights.indices.is_empty().then_some(self.of_weights.factor)
    }
}
