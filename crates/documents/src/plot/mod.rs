//! Plots: in characters for the terminal, and as SVG and PNG.

mod axis;
pub(crate) mod picture;
mod terminal;

pub(crate) use picture::picture;
pub(crate) use terminal::drawing;
