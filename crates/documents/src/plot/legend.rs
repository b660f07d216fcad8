//! The legend: where it has room, and what stands before each name.

use super::backend::{Drawn, LEADING, Recorder, font, pixel, pixels};
use super::pen::{Element, Pen, stroke};
use super::shapes::{Ink, Point, Shape, width};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters_backend::BackendCoord;

const LETTERS: f64 = 13.0;
/// plotters sets the rows a line and a quarter apart.
const ROW: f64 = 1.25 * LEADING * LETTERS;
const SAMPLE: f64 = 30.0;
const GAP: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) enum Sample {
    Points { is_hollow: bool, has_line: bool },
    Line,
    Bar,
    Outline,
}

pub(super) struct Entry {
    pub(super) name: String,
    pub(super) pen: Pen,
    pub(super) sample: Sample,
}

/// From the middle of its left side.
fn sample(pen: Pen, sample: Sample, at: BackendCoord) -> Element {
    let line = || pen.path(vec![(0, 0), pixel((SAMPLE, 0.0))], 1.4);
    let corners = [(0.0, -5.0), (SAMPLE, -5.0), (SAMPLE, 5.0), (0.0, 5.0), (0.0, -5.0)].map(pixel);
    let bar = |style| Rectangle::new([corners[0], corners[2]], style).into_dyn();
    let marker = |is_hollow| pen.marker(pixel((SAMPLE / 2.0, 0.0)), 2.9, is_hollow);
    let (below, above): (Option<Element>, Element) = match sample {
        Sample::Line => (None, line()),
        Sample::Bar => (None, bar(pen.lighter())),
        Sample::Outline => (Some(bar(pen.faint())), pen.path(corners.into(), 1.3)),
        Sample::Points { is_hollow, has_line } => (has_line.then(line), marker(is_hollow)),
    };
    (EmptyElement::at(at) + below.unwrap_or_else(|| EmptyElement::at((0, 0)).into_dyn()) + above).into_dyn()
}

/// plotters keeps a legend to one column, inside its chart. So each column is the legend of a chart of its own.
fn column(area: &DrawingArea<Recorder, Shift>, entries: &[Entry]) -> Drawn {
    let mut chart = ChartBuilder::on(area).build_cartesian_2d(0..1, 0..1)?;
    for &Entry { ref name, pen, sample: kind } in entries {
        chart.draw_series(None::<Pixel<(i32, i32)>>)?.label(name).legend(move |at| sample(pen, kind, at));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::Coordinate(0, 0))
        .margin(pixels(GAP))
        .legend_area_size(pixels(SAMPLE + GAP))
        .label_font(font(LETTERS))
        .draw()
}

/// The same, for WebAssembly. There plotters' legend measures its names in the browser's document, which a worker lacks.
fn column_unmeasured(area: &DrawingArea<Recorder, Shift>, entries: &[Entry]) -> Drawn {
    let rows = || entries.iter().enumerate().map(|(row, entry)| (GAP + ROW * row as f64, entry));
    rows().try_for_each(|(y, entry)| area.draw_text(&entry.name, &font(LETTERS), pixel((SAMPLE + 2.0 * GAP, y))))?;
    rows().try_for_each(|(y, entry)| area.draw(&sample(entry.pen, entry.sample, pixel((GAP, y + LETTERS / 2.0)))))
}

/// Points along the edges of some shapes, no further apart than a row is high.
fn traces(shapes: &[(Shape, Ink)]) -> Vec<Point> {
    let along = |pair: &[Point]| {
        let (from, to) = (pair[0], pair[1]);
        let steps = ((to.0 - from.0).hypot(to.1 - from.1) / ROW).ceil().max(1.0);
        let shares = (0..=steps as u32).map(move |step| f64::from(step) / steps);
        shares.map(move |share| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)))
    };
    let trace = |(shape, _): &(Shape, Ink)| match shape {
        Shape::Lines(lines) => lines.iter().flat_map(|line| line.windows(2)).flat_map(along).collect(),
        Shape::Polygon(points) => points.windows(2).flat_map(along).collect(),
        Shape::Circle(centre, _) => vec![*centre],
        Shape::Text(_) => Vec::new(),
    };
    shapes.iter().flat_map(trace).collect()
}

pub(super) struct Legend<'a> {
    entries: &'a [Entry],
    rows: usize,
    column_width: f64,
    corner: Point,
    size: Point,
    is_inside: bool,
}

impl<'a> Legend<'a> {
    /// In a corner of the frame that the curves leave free, or else beside it. Bars fill what lies below their edge.
    pub(super) fn placed(
        entries: &'a [Entry],
        [from, to]: [Point; 2],
        curves: &[(Shape, Ink)],
        has_bars: bool,
    ) -> Self {
        let rows = entries.len().min(((to.1 - from.1 + 30.0) / ROW) as usize).max(1);
        let column_width = SAMPLE + 2.0 * GAP + entries.iter().map(|it| width(&it.name, LETTERS)).fold(0.0, f64::max);
        let size =
            (column_width * entries.len().div_ceil(rows) as f64 + GAP, ROW * (rows - 1) as f64 + LETTERS + 2.0 * GAP);
        let (left, right, top, bottom) = (from.0 + GAP, to.0 - size.0 - GAP, from.1 + GAP, to.1 - size.1 - GAP);
        let traces = traces(curves);
        let is_free = |&(x, y): &Point| {
            let (across, down) = (x - GAP..x + size.0 + GAP, y - GAP..y + size.1 + GAP);
            left <= right && top <= bottom && !traces.iter().any(|(x, y)| across.contains(x) && down.contains(y))
        };
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (right, top.midpoint(bottom))];
        let inside = corners.into_iter().take(if has_bars { 2 } else { corners.len() }).find(is_free);
        let corner = inside.unwrap_or((to.0 + GAP, from.1 - 5.0));
        Self { entries, rows, column_width, corner, size, is_inside: inside.is_some() }
    }

    /// Makes one column of it, at this corner.
    pub(super) fn move_if_outside(&mut self, corner: Point) {
        if !self.is_inside {
            let rows = self.entries.len().max(1);
            let size = (self.column_width + GAP, self.size.1 + ROW * (rows - self.rows) as f64);
            *self = Self { rows, corner, size, ..*self };
        }
    }

    pub(super) fn bottom(&self) -> f64 {
        self.corner.1 + self.size.1
    }

    pub(super) fn right(&self) -> f64 {
        self.corner.0 + self.size.0
    }

    pub(super) fn draw(&self, sheet: &DrawingArea<Recorder, Shift>) -> Drawn {
        let area = sheet.clone().shrink(pixel(self.corner), pixel(self.size));
        // plotters has no font here and can only guess at widths, so the box is not left to it.
        for style in [WHITE.filled(), stroke(RGBColor(205, 205, 205), 0.8)].into_iter().filter(|_| self.is_inside) {
            area.draw(&Rectangle::new([(0, 0), pixel(self.size)], style))?;
        }
        for (index, entries) in self.entries.chunks(self.rows).enumerate() {
            let area = area.margin(0, 0, pixels(self.column_width * index as f64), 0);
            if cfg!(target_family = "wasm") { column_unmeasured(&area, entries) } else { column(&area, entries) }?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_has_the_same_legend() {
        let kinds = [Sample::Line, Sample::Bar, Sample::Outline, Sample::Points { is_hollow: true, has_line: true }];
        let entry = |(at, sample)| Entry { name: format!("curve {at}"), pen: Pen::of(at, 4), sample };
        let entries = Vec::from_iter(kinds.into_iter().enumerate().map(entry));
        let [native, page] = [column, column_unmeasured].map(|draw| {
            let recorder = Recorder::default();
            draw(&recorder.clone().into_drawing_area(), &entries).unwrap();
            recorder.shapes.take()
        });
        assert!(native.len() > 2 * entries.len() && native == page);
    }
}
