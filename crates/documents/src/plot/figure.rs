//! Lays a plot out as shapes. Curves differ in marker and in dashes as well as in colour, so that grey print tells them apart.

use super::axis::{Axis, axes, line_name, pitch, shown, title};
use super::shapes::{Colour, Ink, Point, Shape, Text, width};
use luo_session::answer::{Curve, Plot};

/// The frame, and the sizes of the letters.
const FRAME: Point = (540.0, 340.0);
const SMALL: f64 = 13.0;
const LARGE: f64 = 15.0;
const TICK: f64 = 5.0;
/// In the legend: the height of a row, the width of a sample, and the most letters of a name.
const ROW: f64 = 19.0;
const SAMPLE: f64 = 30.0;
const LONGEST_NAME: usize = 48;
/// Among several curves, one with a line has at most so many markers.
const MOST_MARKERS: usize = 24;
/// Bars that are narrower than this touch.
const NARROW: f64 = 4.0;

const BLACK: Colour = [20; 3];
const GREY: Colour = [95; 3];
const GRID: Colour = [232; 3];
const WHITE: Colour = [255; 3];
/// Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
const PALETTE: [Colour; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];
/// Many curves are usually the values of one parameter, which a scale from dark to light keeps in order.
const GRADIENT: [Colour; 4] = [[68, 1, 84], [49, 104, 142], [53, 183, 121], [220, 200, 30]];
const DASHES: [&[f32]; 5] = [&[], &[7.0, 3.0], &[1.5, 2.5], &[8.0, 2.5, 1.5, 2.5], &[3.5, 3.5]];
/// The corners of each marker after the circle, and the angle of its first, in half turns.
const MARKERS: [(u32, f64); 6] = [(4, 0.25), (3, -0.5), (4, 0.0), (3, 0.5), (3, 1.0), (3, 0.0)];

pub(super) struct Figure {
    pub(super) size: Point,
    pub(super) shapes: Vec<(Shape, Ink)>,
}

#[derive(Clone, Copy)]
struct Pen {
    colour: Colour,
    dashes: &'static [f32],
    marker: usize,
}

/// What stands before a name in the legend.
#[derive(Clone, Copy)]
enum Sample {
    Points { is_hollow: bool, has_line: bool },
    Line,
    Bar,
    Outline,
}

struct Sheet<'a> {
    plot: &'a Plot,
    axes: [Axis; 2],
    corner: Point,
    shapes: Vec<(Shape, Ink)>,
    /// The places that the legend must not cover.
    inked: Vec<Point>,
}

impl Pen {
    fn of(index: usize, count: usize) -> Self {
        let place = 3.0 * index as f64 / count as f64;
        let mixed = |at: usize| {
            let [from, to] = [0, 1].map(|next| f64::from(GRADIENT[place as usize + next][at]));
            (from + place.fract() * (to - from)) as u8
        };
        let colour = if count <= PALETTE.len() { PALETTE[index] } else { [0, 1, 2].map(mixed) };
        Self { colour, dashes: DASHES[index % DASHES.len()], marker: index % (MARKERS.len() + 1) }
    }

    fn line(self, width: f64) -> Ink {
        Ink { dashes: self.dashes, ..Ink::line(self.colour, width) }
    }

    fn mark(self, (x, y): Point, radius: f64, is_hollow: bool) -> (Shape, Ink) {
        let shape = self.marker.checked_sub(1).map_or(Shape::Circle((x, y), radius), |own| {
            let ((corners, first), reach) = (MARKERS[own], radius * if MARKERS[own].0 == 3 { 1.45 } else { 1.25 });
            let angles = (0..corners).map(|k| std::f64::consts::PI * (first + 2.0 * f64::from(k) / f64::from(corners)));
            Shape::Polygon(angles.map(|angle| (x + reach * angle.cos(), y + reach * angle.sin())).collect())
        });
        (shape, Ink { fill: Some(if is_hollow { WHITE } else { self.colour }), ..Ink::line(self.colour, 0.9) })
    }
}

fn rectangle((left, top): Point, (right, bottom): Point) -> Shape {
    Shape::Polygon(vec![(left, top), (right, top), (right, bottom), (left, bottom)])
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

/// The stretches of a line that lie between two heights.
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

impl Sheet<'_> {
    fn place(&self, (x, y): Point) -> Point {
        (self.corner.0 + FRAME.0 * self.axes[0].share(x), self.corner.1 + FRAME.1 * (1.0 - self.axes[1].share(y)))
    }

    /// A text that is too wide for `room` gets smaller letters.
    fn text(&mut self, text: String, at: Point, anchor: f64, size: f64, room: f64, is_turned: bool) {
        let size = size.min(size * room / width(&text, size));
        self.shapes.push((Shape::Text(Text { text, at, anchor, size, is_turned }), Ink::fill(BLACK)));
    }

    fn line(&mut self, line: &[Point], ink: Ink) {
        for stretch in clipped(line, self.axes[1].low, self.axes[1].high) {
            let points = Vec::from_iter(stretch.into_iter().map(|point| self.place(point)));
            for pair in points.windows(2) {
                let steps = ((pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1) / ROW).ceil().max(1.0);
                let between = |k: u32| {
                    [(pair[0].0, pair[1].0), (pair[0].1, pair[1].1)]
                        .map(|(from, to)| from + (to - from) * f64::from(k) / steps)
                };
                self.inked.extend((0..=steps as u32).map(|k| Point::from(between(k))));
            }
            self.shapes.push((Shape::Line(points), ink));
        }
    }

    fn grid(&mut self) {
        let ([x, y], (left, top)) = (self.axes.clone(), self.corner);
        let (right, bottom, rule) = (left + FRAME.0, top + FRAME.1, Ink::line(BLACK, 0.8));
        for (value, label) in &x.ticks {
            let at = self.place((*value, y.low)).0;
            self.shapes.extend(
                self.plot.bars.is_none().then(|| (Shape::Line(vec![(at, top), (at, bottom)]), Ink::line(GRID, 0.8))),
            );
            self.shapes.push((Shape::Line(vec![(at, bottom), (at, bottom + TICK)]), rule));
            self.text(typeset(label), (at, bottom + TICK + 4.0 + SMALL), 0.5, SMALL, FRAME.0, false);
        }
        for (value, label) in &y.ticks {
            let at = self.place((x.low, *value)).1;
            self.shapes.push((Shape::Line(vec![(left, at), (right, at)]), Ink::line(GRID, 0.8)));
            self.shapes.push((Shape::Line(vec![(left - TICK, at), (left, at)]), rule));
            self.text(typeset(label), (left - TICK - 4.0, at + 0.36 * SMALL), 1.0, SMALL, FRAME.0, false);
        }
        let below = x
            .minor
            .iter()
            .map(|&value| self.place((value, y.low)))
            .map(|(at, _)| vec![(at, bottom), (at, bottom + TICK / 2.0)]);
        let beside = y
            .minor
            .iter()
            .map(|&value| self.place((x.low, value)))
            .map(|(_, at)| vec![(left - TICK / 2.0, at), (left, at)]);
        let minor = Vec::from_iter(below.chain(beside).map(|line| (Shape::Line(line), Ink::line(BLACK, 0.6))));
        self.shapes.extend(minor);
    }

    /// One law has solid bars. Several have outlines, which hide nothing of each other.
    fn bars(&mut self, curve: &Curve, pen: Pen, is_alone: bool) {
        let step = (FRAME.0 * pitch(self.plot, curve) / (self.axes[0].high - self.axes[0].low)).min(FRAME.0 / 5.0);
        let (floor, is_apart) = (self.corner.1 + FRAME.1, is_alone && step > NARROW);
        let half = if is_apart { 0.42 * step } else { step / 2.0 };
        let mut edge: Vec<Point> = Vec::new();
        for (x, y) in Vec::from_iter(shown(self.plot, &curve.points).iter().map(|&point| self.place(point))) {
            self.inked.extend(
                (0..=((floor - y) / ROW) as u32)
                    .flat_map(|k| [x - half, x + half].map(|x| (x, y + ROW * f64::from(k)))),
            );
            match edge.last().map(|last| last.0) {
                Some(last) if x - half - last < 0.01 + 0.05 * step => {}
                last => edge.extend(last.map(|last| (last, floor)).into_iter().chain([(x - half, floor)])),
            }
            edge.extend([(x - half, y), (x + half, y)]);
        }
        edge.extend(edge.last().map(|last| (last.0, floor)));
        let ink = if is_alone {
            Ink::fill(lighter(pen.colour))
        } else {
            Ink { fill: Some(pen.colour), is_faint: true, ..pen.line(1.3) }
        };
        self.shapes.push((Shape::Polygon(edge), ink));
    }

    fn points(&mut self, curve: &Curve, pen: Pen, index: usize, count: usize) {
        if self.plot.is_joined {
            self.line(&curve.points, pen.line(1.0));
        }
        let (total, has_line) = (curve.points.len(), self.plot.is_joined || !curve.lines.is_empty());
        // The markers of curves that lie close together take turns.
        let stride = if count > 1 && has_line { total.div_ceil(MOST_MARKERS) } else { 1 }.max(1);
        let radius = if total / stride > 60 || count > PALETTE.len() { 1.7 } else { 2.9 };
        for (at, &point) in curve.points.iter().enumerate().skip(index * stride / count).step_by(stride) {
            self.inked.push(self.place(point));
            self.shapes.push(pen.mark(self.place(point), radius, at + curve.estimated >= total));
        }
    }

    /// In a corner of the frame that is free, or else beside it. Gives its right edge.
    fn legend(&mut self, entries: &[(String, Pen, Sample)]) -> f64 {
        let rows = entries.len().min(((FRAME.1 + 30.0) / ROW) as usize).max(1);
        let column = SAMPLE + 16.0 + entries.iter().map(|(name, ..)| width(name, SMALL)).fold(0.0, f64::max);
        let (wide, high) = (column * entries.len().div_ceil(rows) as f64 + 8.0, ROW * rows as f64 + 10.0);
        let ([left, right], [top, bottom]) = (
            [8.0, FRAME.0 - wide - 8.0].map(|x| x + self.corner.0),
            [8.0, FRAME.1 - high - 8.0].map(|y| y + self.corner.1),
        );
        let is_free = |&(x, y): &Point| {
            let covers =
                |own: &Point| (x - 8.0..x + wide + 8.0).contains(&own.0) && (y - 8.0..y + high + 8.0).contains(&own.1);
            left <= right && top <= bottom && !self.inked.iter().any(covers)
        };
        let inside = [(left, top), (right, top), (right, bottom), (left, bottom), (right, top.midpoint(bottom))]
            .into_iter()
            .find(is_free);
        let (x, y) = inside.unwrap_or((self.corner.0 + FRAME.0 + 8.0, self.corner.1 - 5.0));
        self.shapes.extend(
            inside.map(|_| {
                (rectangle((x, y), (x + wide, y + high)), Ink { fill: Some(WHITE), ..Ink::line([205; 3], 0.8) })
            }),
        );
        for (at, (name, pen, sample)) in entries.iter().enumerate() {
            let (x, y) = (x + 8.0 + column * (at / rows) as f64, y + 5.0 + ROW * ((at % rows) as f64 + 0.5));
            let (line, bar) = (
                (Shape::Line(vec![(x, y), (x + SAMPLE, y)]), pen.line(1.4)),
                rectangle((x, y - 5.0), (x + SAMPLE, y + 5.0)),
            );
            match *sample {
                Sample::Line => self.shapes.push(line),
                Sample::Bar => self.shapes.push((bar, Ink::fill(lighter(pen.colour)))),
                Sample::Outline => {
                    self.shapes.push((bar, Ink { fill: Some(pen.colour), is_faint: true, ..pen.line(1.3) }))
                }
                Sample::Points { is_hollow, has_line } => {
                    self.shapes.extend(has_line.then_some(line).into_iter().chain([pen.mark(
                        (x + SAMPLE / 2.0, y),
                        2.9,
                        is_hollow,
                    )]));
                }
            }
            self.text(name.clone(), (x + SAMPLE + 8.0, y + 0.36 * SMALL), 0.0, SMALL, f64::INFINITY, false);
        }
        x + wide
    }

    /// Draws them, and gives the entries of the legend.
    fn curves(&mut self) -> Vec<(String, Pen, Sample)> {
        let plot = self.plot;
        let (data, laid): (Vec<&Curve>, Vec<&Curve>) = plot.curves.iter().partition(|curve| !curve.points.is_empty());
        let name = |curve: &Curve| match curve.label.char_indices().nth(LONGEST_NAME) {
            Some((end, _)) => format!("{}…", &curve.label[..end]),
            None => curve.label.clone(),
        };
        let (mut entries, count, plain) = (Vec::new(), data.len(), Pen { colour: GREY, dashes: &[], marker: 0 });
        for (index, curve) in data.iter().enumerate() {
            let pen = Pen::of(index, count);
            let band =
                Vec::from_iter(curve.band[0].iter().chain(curve.band[1].iter().rev()).map(|&point| self.place(point)));
            self.inked.extend(&band);
            self.shapes.extend(
                (!band.is_empty()).then(|| (Shape::Polygon(band), Ink { is_faint: true, ..Ink::fill(pen.colour) })),
            );
            if plot.bars.is_some() {
                self.bars(curve, pen, count == 1);
                let ink = if count == 1 { Ink::line(BLACK, 1.4) } else { Ink::line(pen.colour, 0.9) };
                curve.lines.iter().for_each(|line| self.line(shown(plot, line), ink));
                entries.push((name(curve), pen, if count == 1 { Sample::Bar } else { Sample::Outline }));
            } else {
                curve.lines.iter().for_each(|line| self.line(line, pen.line(1.3)));
                self.points(curve, pen, index, count);
                let has_line = plot.is_joined || (count > 1 && !curve.lines.is_empty());
                entries.push((
                    name(curve),
                    pen,
                    Sample::Points { is_hollow: curve.estimated == curve.points.len(), has_line },
                ));
            }
        }
        let own = if count > 1 { plain } else { Pen::of(0, 1) };
        let hollow = Sample::Points { is_hollow: true, has_line: false };
        entries.extend(plot.estimates().map(|source| (format!("points from {source}"), own, hollow)));
        let line = if plot.bars.is_some() && count == 1 { Pen { colour: BLACK, ..own } } else { own };
        entries.extend(
            line_name(plot)
                .map(|name| (if count > 1 { format!("lines: {name}") } else { name.into() }, line, Sample::Line)),
        );
        for (index, curve) in laid.iter().enumerate() {
            let pen = Pen { colour: BLACK, dashes: DASHES[DASHES.len() - 1 - index % (DASHES.len() - 1)], marker: 0 };
            curve.lines.iter().for_each(|line| self.line(line, pen.line(1.2)));
            entries.push((name(curve), pen, Sample::Line));
        }
        entries
    }
}

fn lighter(colour: Colour) -> Colour {
    colour.map(|level| level + (255 - level) / 3)
}

pub(super) fn figure(plot: &Plot) -> Figure {
    let widest = |axis: &Axis| axis.ticks.iter().map(|(_, label)| width(&typeset(label), SMALL)).fold(0.0, f64::max);
    let fits = |[x, _]: &[Axis; 2]| x.ticks.len() as f64 * (widest(x) + 14.0) < FRAME.0;
    let axes = [9, 6]
        .into_iter()
        .map(|ticks| axes(plot, [ticks, 8], 0.035))
        .find(fits)
        .unwrap_or_else(|| axes(plot, [3, 8], 0.035));
    let corner = ((LARGE + 24.0 + TICK + widest(&axes[1])).ceil(), if plot.title.is_some() { 38.0 } else { 14.0 });
    let (right, bottom, overhang) = (corner.0 + FRAME.0, corner.1 + FRAME.1, widest(&axes[0]) / 2.0);
    let mut sheet = Sheet { plot, axes, corner, shapes: Vec::new(), inked: Vec::new() };
    sheet.grid();
    let entries = sheet.curves();
    sheet.shapes.push((rectangle(corner, (right, bottom)), Ink::line(BLACK, 0.8)));
    let size = ((sheet.legend(&entries).max(right + overhang) + 6.0).ceil(), bottom + 54.0);
    let middle = (corner.0 + FRAME.0 / 2.0, corner.1 + FRAME.1 / 2.0);
    sheet.text(title(&plot.x_label, plot.scale.log_x), (middle.0, bottom + 45.0), 0.5, LARGE, FRAME.0, false);
    sheet.text(title(&plot.y_label, plot.scale.log_y), (LARGE + 3.0, middle.1), 0.5, LARGE, FRAME.1 + 20.0, true);
    if let Some(text) = &plot.title {
        sheet.text(text.clone(), (middle.0, 25.0), 0.5, LARGE + 2.0, FRAME.0, false);
    }
    sheet.shapes.insert(0, (rectangle((0.0, 0.0), size), Ink::fill(WHITE)));
    Figure { size, shapes: sheet.shapes }
}
