//! The look of a curve. Curves differ in marker and in dashes as well as in colour, so that grey print tells them apart.

use super::backend::{Recorder, pixel, pixels};
use super::shapes::{Colour, FAINT};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters_backend::BackendCoord;

/// Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
pub(super) const PALETTE: [Colour; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];
/// Many curves are usually the values of one parameter, which a scale from dark to light keeps in order.
const GRADIENT: [Colour; 4] = [[68, 1, 84], [49, 104, 142], [53, 183, 121], [220, 200, 30]];
/// The length of a dash, and of the gap after it.
const DASHES: [Option<[f64; 2]>; 5] = [None, Some([7.0, 3.0]), Some([1.5, 2.5]), Some([14.0, 3.0]), Some([3.5, 3.5])];
/// The corners of each marker after the circle, and the angle of its first, in half turns.
const MARKERS: [(u32, f64); 6] = [(4, 0.25), (3, -0.5), (4, 0.0), (3, 0.5), (3, 1.0), (3, 0.0)];

pub(super) type Element<Coordinate = BackendCoord> = DynElement<'static, Recorder, Coordinate>;

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: RGBColor,
    dashes: Option<[f64; 2]>,
    marker: usize,
}

pub(super) fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width(pixels(width) as u32)
}

impl Pen {
    pub(super) fn plain(colour: RGBColor) -> Self {
        Self { colour, dashes: None, marker: 0 }
    }

    pub(super) fn of(index: usize, count: usize) -> Self {
        let place = 3.0 * index as f64 / count as f64;
        let mixed = |at: usize| {
            let [from, to] = [0, 1].map(|next| f64::from(GRADIENT[place as usize + next][at]));
            (from + place.fract() * (to - from)) as u8
        };
        let [red, green, blue] = if count <= PALETTE.len() { PALETTE[index] } else { [0, 1, 2].map(mixed) };
        let (dashes, marker) = (DASHES[index % DASHES.len()], index % (MARKERS.len() + 1));
        Self { colour: RGBColor(red, green, blue), dashes, marker }
    }

    /// For a formula that is laid over a plot. It is never solid, and takes the dashes that the curves take last.
    pub(super) fn dashed(colour: RGBColor, index: usize) -> Self {
        Self { dashes: DASHES[DASHES.len() - 1 - index % (DASHES.len() - 1)], ..Self::plain(colour) }
    }

    pub(super) fn faint(self) -> ShapeStyle {
        self.colour.mix(FAINT.into()).filled()
    }

    pub(super) fn lighter(self) -> ShapeStyle {
        let [red, green, blue] = <[u8; 3]>::from(self.colour.rgb()).map(|level| level + (255 - level) / 3);
        RGBColor(red, green, blue).filled()
    }

    pub(super) fn dashes(self) -> Option<[i32; 2]> {
        self.dashes.map(|lengths| lengths.map(pixels))
    }

    pub(super) fn path(self, points: Vec<BackendCoord>, width: f64) -> Element {
        match self.dashes() {
            Some([dash, gap]) => DashedPathElement::new(points, dash, gap, stroke(self.colour, width)).into_dyn(),
            None => PathElement::new(points, stroke(self.colour, width)).into_dyn(),
        }
    }

    pub(super) fn marker<C: Clone + 'static>(self, at: C, radius: f64, is_hollow: bool) -> Element<C> {
        let (fill, edge) = (if is_hollow { WHITE } else { self.colour }.filled(), stroke(self.colour, 0.9));
        let Some(&(count, first)) = self.marker.checked_sub(1).and_then(|at| MARKERS.get(at)) else {
            let circle = |style| Circle::new((0, 0), pixels(radius), style);
            return (EmptyElement::at(at) + circle(fill) + circle(edge)).into_dyn();
        };
        let reach = radius * if count == 3 { 1.45 } else { 1.25 };
        let angles = (0..count).map(|k| std::f64::consts::PI * (first + 2.0 * f64::from(k) / f64::from(count)));
        let corners = Vec::from_iter(angles.map(|angle| pixel((reach * angle.cos(), reach * angle.sin()))));
        let outline = PathElement::new([&corners, &corners[..1]].concat(), edge);
        (EmptyElement::at(at) + Polygon::new(corners, fill) + outline).into_dyn()
    }
}
