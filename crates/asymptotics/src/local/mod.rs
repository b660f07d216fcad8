//! Where a model is singular, and the expansion of each of its operations there.

mod approach;
mod differential;
mod expansions;
mod harmonic;
mod implicit;
pub(crate) mod periods;
mod place;
pub(crate) mod radius;
mod refine;

pub(crate) use place::Local;
pub(crate) use refine::singularity;
