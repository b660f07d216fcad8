//! Asymptotic expansions of the coefficients of a system, derived from the equations with no closed form.
//!
//! Nothing leaves this crate before it has been held against exact coefficients.

mod answer;
mod classes;
mod differential;
mod driver;
mod fit;
mod form;
mod growth;
mod linear;
mod model;
mod saddle;
mod scale;
mod singular;
mod verify;

pub use answer::{Check, Class, Expansion, Saddle, Singularity, Status, Term};
pub use driver::{Request, Statistic, expand};

use luo_numbers::Stop;

/// `Stop::Unsupported` here means that a method gave up; it becomes the reason of an undecided answer.
type Outcome<T> = Result<T, Stop>;

fn give_up<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Stop::Unsupported(reason.into()))
}
