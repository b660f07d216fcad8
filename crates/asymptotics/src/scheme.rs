//! The recurrences that a theorem covers. Their formulas are in `n`, and need hold only for large n.

use luo_notation::Formula;
use luo_numbers::{Real, Stop};
use malachite::Rational;

/// The true values of a sequence.
pub trait Oracle {
    /// At sizes that increase, to so many bits; 0 where the sequence has not started.
    fn values(&mut self, sizes: &[u64], precision: u64) -> Result<Vec<Real>, Stop>;
}

#[derive(Clone, Debug)]
pub struct Scheme {
    pub shape: Shape,
    /// The size from which it holds.
    pub from: u64,
    /// The bits of the longest constant of the sequence, which can bring two numbers about that close.
    pub constant_bits: u64,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// a(n) is this.
    Explicit(Formula),
    /// Σ cₖ · a(n − k) = toll.
    Linear { coefficients: Vec<Formula>, toll: Formula },
    /// b(n) = (n + c)^e · a(n), where `factor` is (c, e), has one such recurrence for each residue of n.
    Halving { classes: Vec<Halves>, factor: (i64, i64) },
    /// own · a(n) = toll + the parts + multiples of single earlier terms, which must be exponentially small.
    Binomial { own: Formula, parts: Vec<BinomialPart>, negligible: Vec<Formula>, toll: Formula },
}

/// b(n) = toll + Σ weight · b(ratio · n + shift).
#[derive(Clone, Debug)]
pub struct Halves {
    pub parts: Vec<Half>,
    pub toll: Formula,
}

#[derive(Clone, Debug)]
pub struct Half {
    pub weight: Rational,
    pub ratio: Rational,
    pub shift: Rational,
}

/// The weight times the mean of a(shift + k), where k is the number of successes in n − lag trials.
#[derive(Clone, Debug)]
pub struct BinomialPart {
    pub weight: Formula,
    pub chance: Rational,
    pub lag: i64,
    pub shift: i64,
}
