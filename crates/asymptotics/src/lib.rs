//! Asymptotic expansions of the coefficients of a system, derived from the equations with no closed form.
//!
//! Take the Catalan numbers, from T = 1 + z T². The `model` turns that equation into steps that can be evaluated at a
//! point. One of the `methods` finds where T stops converging: at 1/4. There `local` expands every step, which gives
//! T = 2 − 2 √(1 − 4z) + …, and `contribution` turns the root into 4ⁿ n^(−3/2) / √π. `classes` adds up what all such
//! points give, for each residue of n, and `verify` holds the sum against the true coefficients.
//!
//! Each module imports only those above it in this list. The methods do not know each other: one that does not apply
//! says why with a `Failure`, and the `driver` chooses the next.
//!
//! A sequence that has no system comes as a [`Scheme`]: its recurrence, in the shape that one of the methods takes.
//!
//! `laws` stands on the driver. It takes a limit law from the expansions of moments, or from a theorem on maxima.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod failure;

mod answer;
mod linear;
mod request;
mod scale;
mod scheme;

mod elementary;

mod fourier;
mod undetermined;

mod form;
mod growth;
mod laplace;
mod model;

mod local;

mod contribution;

mod classes;
mod methods;
mod verify;

mod statistic;

mod checks;
mod precision;

mod driver;

mod sequences;

mod laws;

mod arithmetic;

pub use answer::{Check, Class, Expansion, Saddle, Singularity, StandardTerm, Status, Swing};
pub use arithmetic::{Arithmetic, combine};
pub use driver::expand;
pub use laws::{
    Extreme, LawName, Limit, Spread, Unresolved, expand_roots, is_quasi_power, limit_chances, saddle_limit,
};
pub use request::{Request, Statistic};
pub use scheme::{BinomialPart, Half, Halves, Oracle, Scheme, Shape};
pub use sequences::{expand_formula, expand_scheme, fit_values};
