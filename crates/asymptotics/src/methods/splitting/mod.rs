//! Mellin's method, for a(n) = toll + Σ w · a(about β n), whether the split is fixed or binomial.
//!
//! The Mellin transform of the sequence has the denominator χ(s) = 1 − Σ w βˢ. Its real root ρ gives a term in n^ρ.
//! If the β are powers of one base, χ has a whole row of roots with that real part, and the term swings with log n.
//! The poles of the toll give the other terms.
//!
//! The residue at a root is found without the transform. There is a formal series φ ~ n^(−s−1) that the adjoint of the
//! recurrence leaves alone. Summed against it, the recurrence telescopes, and leaves the residue times χ′(s) equal to a
//! short sum across any one size.

pub(crate) mod binomial;
pub(crate) mod halving;
mod operator;
mod profile;
mod terms;
mod toll;

pub(crate) use terms::Terms;

/// The mean of a periodic factor is shown if it has so many good bits, and taken for 0 if it is so many bits below 1.
/// Otherwise only the order of its term is known.
const LEAST_BITS: f64 = 10.0;
const ZERO_BITS: f64 = 60.0;
