//! The law that a quantity nears as the size grows.

mod bivariate;
mod extremes;
mod leading;
mod moments;
mod named;

pub use bivariate::{is_quasi_power, limit_chances, saddle_limit};
pub use extremes::Extreme;
pub use leading::expand_roots;
pub use moments::Unresolved;
pub use named::{LawName, Limit, Spread};
