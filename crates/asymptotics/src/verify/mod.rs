//! Holds an expansion against true coefficients: exact ones at the first sizes that bear it out, and then `far` ones.
//!
//! This guards against faults in the methods. It is not what makes an answer derived, since a term may show at no size
//! within reach.

mod errors;
mod exact;
mod far;
mod near;
mod scattered;

pub(crate) use exact::{Exact, Given, Truth};
pub(crate) use far::{far, far_from_fit};
pub(crate) use near::{near, near_formulas};
pub(crate) use scattered::{fit_holds, scattered};
