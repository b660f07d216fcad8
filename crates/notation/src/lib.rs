//! One tree for every formula, from the solver that finds it to the printer that shows it.
//!
//! Take 4ⁿ/√π. A solver builds it as a [`Formula`]: the product of a power, and of a number known only as a *ball*,
//! which is a decimal with a bound on its error. The [`Recogniser`] finds 1/√π in that ball. The tree can then be
//! evaluated at an n, written as `1/sqrt(pi)*4^n`, typeset in [`Tex`] or [`MathMl`], or put in a script for SymPy by
//! [`Algebra`]. An exact number and a ball are different leaves, so no printer can take one for the other.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod formula;

mod calculus;
mod layout;
mod text;

mod abbreviation;
mod greek;
mod recognition;

mod algebra;
mod typeset;

pub use abbreviation::abbreviate;
pub use algebra::{Algebra, Dialect};
pub use formula::{Discrete, Formula, Function, Operator};
pub use recognition::{Recogniser, minimal_polynomial};
pub use typeset::{Fits, MathMl, Medium, Sign, Tex, Typesetter, escape_html, escape_latex};
