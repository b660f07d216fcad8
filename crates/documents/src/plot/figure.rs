//! A plot as a chart of plotters: its mesh, its series and its titles.

use super::axis::{Axis, axes, line_name, pitch, shown, title};
use super::backend::{BLACK, Drawn, Recorder, font, pixel, pixels};
use super::legend::{Entry, Legend, Sample};
use super::pen::{PALETTE, Pen, stroke};
use super::shapes::{Ink, Point, Shape, width};
use luo_session::answer::{Curve, Plot};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// The frames, and the sizes of the letters.
pub(super) const PAGE: Point = (540.0, 340.0);
pub(super) const PHONE: Point = (260.0, 230.0);
const SMALL: f64 = 13.0;
const LARGE: f64 = 15.0;
const TICK: f64 = 5.0;
/// The room below the frame, and that around the figure.
const FOOT: f64 = 49.0;
const MARGIN: f64 = 5.0;
/// The most letters of a name in the legend.
const LONGEST_NAME: usize = 48;
/// Among several curves, one with a line has at most so many markers.
const MOST_MARKERS: usize = 24;
/// Bars that are narrower than this touch.
const NARROW: f64 = 4.0;

const GREY: RGBColor = RGBColor(95, 95, 95);
const GRID: RGBColor = RGBColor(232, 232, 232);

pub(super) struct Figure {
    pub(super) size: Point,
    pub(super) shapes: Vec<(Shape, Ink)>,
}

struct Chart<'a> {
    plot: &'a Plot,
    width: f64,
    context: ChartContext<'a, Recorder, Cartesian2d<Axis, Axis>>,
}

/// `2e-7` as 2×10⁻⁷.
fn typeset(label: &str) -> String {
    let Some((factor, exponent)) = label.split_once('e') else { return label.replace('-', "−") };
    let raised = exponent
        .chars()
        .map(|own| own.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻'));
    let factor = if factor == "1" { String::new() } else { factor.replace('-', "−") + "×" };
    format!("{factor}10{}", String::from_iter(raised))
}

/// The stretches of a line that lie between two heights. plotters would move the rest onto the frame.
fn clipped(line: &[Point], low: f64, high: f64) -> Vec<Vec<Point>> {
    let mut stretches = vec![Vec::new()];
    for pair in line.windows(2) {
        let [from, to] = [pair[0], pair[1]];
        let inside = |end: Point| match end.1.clamp(low, high) {
            y if y == end.1 => end,
            y => (from.0 + (to.0 - from.0) * (y - from.1) / (to.1 - from.1), y),
        };
        if from.1.max(to.1) >= low && from.1.min(to.1) <= high {
            let last = stretches.last_mut().expect("there is a stretch");
            last.extend(last.is_empty().then(|| inside(from)).into_iter().chain([inside(to)]));
        }
        stretches.extend((!(low..=high).contains(&to.1)).then(Vec::new));
    }
    stretches.retain(|own| own.len() > 1);
    stretches
}

/// A text that is too wide for `room` gets smaller letters.
fn fitted(text: &str, size: f64, room: f64) -> TextStyle<'static> {
    font(size.min(size * room / width(text, size)))
}

impl<'a> Chart<'a> {
    /// Draws the grid and the axes, around a frame with this top left corner.
    fn new(
        plot: &'a Plot,
        sheet: &DrawingArea<Recorder, Shift>,
        [x, y]: [Axis; 2],
        corner: Point,
        frame: Point,
    ) -> Drawn<Self> {
        let area =
            sheet.clone().shrink(pixel((MARGIN, corner.1)), pixel((corner.0 - MARGIN + frame.0, frame.1 + FOOT)));
        let mut builder = ChartBuilder::on(&area);
        builder.x_label_area_size(pixels(FOOT)).y_label_area_size(pixels(corner.0 - MARGIN));
        let label = |axis: &Axis, value: f64| {
            axis.ticks.iter().find(|(at, _)| *at == value).map_or(String::new(), |(_, label)| typeset(label))
        };
        let (x_label, y_label) = (|value: &f64| label(&x, *value), |value: &f64| label(&y, *value));
        let (x_title, y_title) = (title(&plot.x_label, plot.scale.log_x), title(&plot.y_label, plot.scale.log_y));
        let mut context = builder.build_cartesian_2d(x.clone(), y.clone())?;
        let mut mesh = context.configure_mesh();
        if plot.bars.is_some() {
            mesh.disable_x_mesh();
        }
        mesh.bold_line_style(stroke(GRID, 0.8))
            .axis_style(stroke(BLACK, 0.8))
            .set_all_tick_mark_size(pixels(TICK))
            .label_style(font(SMALL))
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label)
            .axis_desc_style(fitted(&x_title, LARGE, frame.0))
            .x_desc(x_title)
            .draw()?;
        // A mesh has one length of tick and one size of title, so the minor ticks and the other title take a second.
        builder
            .build_cartesian_2d(x.finer(), y.finer())?
            .configure_mesh()
            .disable_mesh()
            .axis_style(stroke(BLACK, 0.6))
            .set_all_tick_mark_size(pixels(TICK / 2.0))
            .x_label_formatter(&|_| String::new())
            .y_label_formatter(&|_| String::new())
            .axis_desc_style(fitted(&y_title, LARGE, frame.1 + 20.0))
            .y_desc(y_title)
            .draw()?;
        Ok(Self { plot, width: frame.0, context })
    }

    fn line(&mut self, line: &[Point], pen: Pen, width: f64) -> Drawn {
        let (heights, style) = (self.context.y_range(), stroke(pen.colour, width));
        for stretch in clipped(line, heights.start, heights.end) {
            match pen.dashes() {
                Some([dash, gap]) => self.context.draw_series(DashedLineSeries::new(stretch, dash, gap, style))?,
                None => self.context.draw_series(LineSeries::new(stretch, style))?,
            };
        }
        Ok(())
    }

    /// One law has solid bars. Several have outlines, which hide nothing of each other.
    fn bars(&mut self, curve: &Curve, pen: Pen, is_alone: bool) -> Drawn {
        let (across, floor) = (self.context.x_range(), self.context.y_range().start);
        let (span, points) = (across.end - across.start, shown(self.plot, &curve.points));
        let step = pitch(self.plot, curve).min(span / 5.0);
        if is_alone && self.width * step / span > NARROW {
            let bar = |&(x, y): &Point| Rectangle::new([(x - 0.42 * step, y), (x + 0.42 * step, floor)], pen.lighter());
            return self.context.draw_series(points.iter().map(bar)).map(drop);
        }
        let mut edge = Vec::new();
        for run in points.chunk_by(|left, right| right.0 - left.0 < 1.05 * step) {
            edge.push((run[0].0 - step / 2.0, floor));
            edge.extend(
                run.iter().flat_map(|&(x, y)| [(x - step / 2.0, y.max(floor)), (x + step / 2.0, y.max(floor))]),
            );
            edge.push((run[run.len() - 1].0 + step / 2.0, floor));
        }
        let fill = if is_alone { pen.lighter() } else { pen.faint() };
        self.context.draw_series(AreaSeries::new(edge.iter().copied(), floor, fill))?;
        if is_alone { Ok(()) } else { self.line(&edge, pen, 1.3) }
    }

    fn points(&mut self, curve: &Curve, pen: Pen, index: usize, count: usize) -> Drawn {
        if self.plot.is_joined {
            self.line(&curve.points, pen, 1.0)?;
        }
        let (total, has_line) = (curve.points.len(), self.plot.is_joined || !curve.lines.is_empty());
        // The markers of curves that lie close together take turns.
        let stride = if count > 1 && has_line { total.div_ceil(MOST_MARKERS) } else { 1 }.max(1);
        let radius = if total / stride > 60 || count > PALETTE.len() { 1.7 } else { 2.9 };
        let points = curve.points.iter().enumerate().skip(index * stride / count).step_by(stride);
        let points = points.map(|(at, &point)| (point, at + curve.estimated >= total));
        let marker = |(point, is_hollow), _, _| pen.marker(point, radius, is_hollow);
        self.context.draw_series(PointSeries::of_element(points, 0, pen.colour, &marker)).map(drop)
    }

    /// Draws them, and gives the entries of the legend.
    fn curves(&mut self) -> Drawn<Vec<Entry>> {
        let plot = self.plot;
        let (data, laid): (Vec<&Curve>, Vec<&Curve>) = plot.curves.iter().partition(|curve| !curve.points.is_empty());
        let name = |curve: &Curve| match curve.label.char_indices().nth(LONGEST_NAME) {
            Some((end, _)) => format!("{}…", &curve.label[..end]),
            None => curve.label.clone(),
        };
        let (mut entries, count) = (Vec::new(), data.len());
        for (index, curve) in data.iter().enumerate() {
            let pen = Pen::of(index, count);
            let band = Vec::from_iter(curve.band[0].iter().chain(curve.band[1].iter().rev()).copied());
            self.context.draw_series((!band.is_empty()).then(|| Polygon::new(band, pen.faint())))?;
            let sample = if plot.bars.is_some() {
                self.bars(curve, pen, count == 1)?;
                let (colour, width) = if count == 1 { (BLACK, 1.4) } else { (pen.colour, 0.9) };
                curve.lines.iter().try_for_each(|line| self.line(shown(plot, line), Pen::plain(colour), width))?;
                if count == 1 { Sample::Bar } else { Sample::Outline }
            } else {
                curve.lines.iter().try_for_each(|line| self.line(line, pen, 1.3))?;
                self.points(curve, pen, index, count)?;
                let has_line = plot.is_joined || (count > 1 && !curve.lines.is_empty());
                Sample::Points { is_hollow: curve.estimated == curve.points.len(), has_line }
            };
            entries.push(Entry { name: name(curve), pen, sample });
        }
        let pen = if count > 1 { Pen::plain(GREY) } else { Pen::of(0, 1) };
        let sample = Sample::Points { is_hollow: true, has_line: false };
        entries.extend(plot.estimates().map(|source| Entry { name: format!("points from {source}"), pen, sample }));
        entries.extend(line_name(plot).map(|name| Entry {
            name: if count > 1 { format!("lines: {name}") } else { name.into() },
            pen: if plot.bars.is_some() && count == 1 { Pen::plain(BLACK) } else { pen },
            sample: Sample::Line,
        }));
        for (index, curve) in laid.iter().enumerate() {
            let pen = Pen::dashed(BLACK, index);
            curve.lines.iter().try_for_each(|line| self.line(line, pen, 1.2))?;
            entries.push(Entry { name: name(curve), pen, sample: Sample::Line });
        }
        Ok(entries)
    }
}

/// Gives the size of what it drew.
fn draw(plot: &Plot, recorder: &Recorder, frame: Point) -> Drawn<Point> {
    let widest = |axis: &Axis| axis.ticks.iter().map(|(_, label)| width(&typeset(label), SMALL)).fold(0.0, f64::max);
    let fits = |[x, _]: &[Axis; 2]| x.ticks.len() as f64 * (widest(x) + 14.0) < frame.0;
    let axes = [9, 6]
        .into_iter()
        .map(|ticks| axes(plot, [ticks, 8], 0.035))
        .find(fits)
        .unwrap_or_else(|| axes(plot, [3, 8], 0.035));
    let corner = ((LARGE + 24.0 + TICK + widest(&axes[1])).ceil(), if plot.title.is_some() { 38.0 } else { 14.0 });
    let (right, bottom, overhang) = (corner.0 + frame.0, corner.1 + frame.1, widest(&axes[0]) / 2.0);
    let sheet = recorder.clone().into_drawing_area();
    let mut chart = Chart::new(plot, &sheet, axes, corner, frame)?;
    let first = recorder.shapes.borrow().len();
    let (entries, corners) = (chart.curves()?, [corner, (right, bottom)]);
    let mut legend = Legend::placed(&entries, corners, &recorder.shapes.borrow()[first..], plot.bars.is_some());
    if frame == PHONE {
        legend.move_if_outside((MARGIN, bottom + FOOT));
    }
    sheet.draw(&Rectangle::new(corners.map(pixel), stroke(BLACK, 0.8)))?;
    legend.draw(&sheet)?;
    if let Some(text) = &plot.title {
        let style = fitted(text, LARGE + 2.0, frame.0).pos(Pos::new(HPos::Center, VPos::Center));
        sheet.draw_text(text, &style, pixel((corner.0.midpoint(right), corner.1 / 2.0)))?;
    }
    Ok(((legend.right().max(right + overhang) + 6.0).ceil(), legend.bottom().max(bottom + FOOT) + MARGIN))
}

pub(super) fn figure(plot: &Plot, frame: Point) -> Figure {
    let recorder = Recorder::default();
    let size = draw(plot, &recorder, frame).expect("recording cannot fail");
    let paper = Shape::Polygon(vec![(0.0, 0.0), (size.0, 0.0), size, (0.0, size.1)]);
    let shapes = [(paper, Ink { fill: Some([255; 3]), ..Ink::default() })].into_iter().chain(recorder.shapes.take());
    Figure { size, shapes: shapes.collect() }
}
