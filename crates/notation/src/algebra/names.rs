//! Identifiers that mean nothing yet to the system that reads a script.

use super::Dialect;
use crate::greek::greek;
use std::collections::HashSet;
use unicode_normalization::UnicodeNormalization;

/// Python's keywords, and what the scripts themselves call. Any other name can be assigned.
const PYTHON: &str = "False None True and as assert async await break class continue def del elif else except finally \
    for from global if import in is lambda nonlocal not or pass raise return try while with yield range sum sys \
    Derivative Dummy Eq EulerGamma Float Function Integer Integral LambertW Rational RealNumber SR Subs Sum Symbol ZZ \
    cache cos diff euler_gamma euler_phi exp factorial function gamma implemented_function integrate lambert_w log oo pi \
    positive_root sin sqrt tan terms totient var \
    Max Min Product abs binomial ceil ceiling floor harmonic harmonic_number max_symbolic min_symbolic product \
    choose classmethod coefficient divmod float int len periodic upto";

/// Maple has no declarations, so a name that it knows keeps its meaning: its keywords, constants, functions, types,
/// inert forms and packages.
const MAPLE: &str = include_str!("maple.txt");

pub(super) struct Identifiers {
    taken: HashSet<String>,
}

impl Identifiers {
    pub(super) fn new(dialect: Dialect) -> Self {
        let reserved = if dialect == Dialect::Maple { MAPLE } else { PYTHON };
        Self { taken: reserved.split_whitespace().map(String::from).collect() }
    }

    /// An ASCII identifier like this name that nothing else has.
    pub(super) fn fresh(&mut self, name: &str) -> String {
        let spelled = |c: char| match greek().find(|(letter, _)| *letter == c) {
            Some((_, name)) => name.into(),
            None if c.is_ascii_alphanumeric() => c.to_string(),
            None if c == ']' || c == '`' || unicode_normalization::char::is_combining_mark(c) => String::new(),
            None if c.is_ascii() => "_".into(),
            None => format!("u{:x}", u32::from(c)),
        };
        let stem: String = name.nfd().map(spelled).collect();
        let stem = if stem.starts_with(|c: char| c.is_ascii_alphabetic()) { stem } else { format!("x{stem}") };
        let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|i| format!("{stem}_{i}")));
        let identifier = candidates.find(|candidate| !self.taken.contains(candidate)).unwrap_or_default();
        self.taken.insert(identifier.clone());
        identifier
    }
}
