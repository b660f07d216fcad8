//! Plots: in characters for the terminal, and as a chart that plotters draws for SVG, PNG and PDF.

mod axis;
mod backend;
mod figure;
mod files;
mod legend;
mod pen;
mod shapes;
mod terminal;

pub(crate) use axis::{shown, x_title};
pub(crate) use files::{narrow_svg, picture, svg};
pub(crate) use terminal::drawing;
