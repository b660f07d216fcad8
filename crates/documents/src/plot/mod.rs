//! Plots: in characters for the terminal, and as a figure for SVG, PNG and PDF.

mod axis;
mod figure;
mod files;
mod shapes;
mod terminal;

pub(crate) use axis::{shown, x_title};
pub(crate) use files::{picture, svg};
pub(crate) use terminal::drawing;
