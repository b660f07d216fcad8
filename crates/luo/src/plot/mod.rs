//! Plots: in characters for the terminal, and as SVG and PNG.

mod axis;
mod picture;
mod terminal;

pub(crate) use picture::picture;
pub(crate) use terminal::drawing;
