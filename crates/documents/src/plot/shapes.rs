//! What a figure is drawn with, and each shape as an outline. The font is built in, so the machine needs none.

use std::sync::LazyLock;
use ttf_parser::{Face, OutlineBuilder};

/// From the top left corner.
pub(super) type Point = (f64, f64);
pub(super) type Colour = [u8; 3];

/// The opacity of a faint fill.
pub(super) const FAINT: f32 = 0.2;

static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the font is built in"));

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Ink {
    pub(super) fill: Option<Colour>,
    pub(super) is_faint: bool,
    /// With its width.
    pub(super) stroke: Option<(Colour, f64)>,
}

#[derive(PartialEq)]
pub(super) struct Text {
    pub(super) text: String,
    /// On its baseline, and this share of the way along it.
    pub(super) at: Point,
    pub(super) anchor: f64,
    pub(super) size: f64,
    /// Whether it reads upwards.
    pub(super) is_turned: bool,
}

#[derive(PartialEq)]
pub(super) enum Shape {
    /// Open lines, such as the dashes of one curve.
    Lines(Vec<Vec<Point>>),
    Polygon(Vec<Point>),
    Circle(Point, f64),
    Text(Text),
}

pub(super) enum Segment {
    Move(Point),
    Line(Point),
    Curve([Point; 3]),
    Close,
}

fn advance(letter: char) -> f64 {
    let glyph = FONT.glyph_index(letter).unwrap_or_default();
    f64::from(FONT.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FONT.units_per_em())
}

pub(super) fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
}

/// Traces the letters of a text.
struct Pen<'a> {
    text: &'a Text,
    /// How far along the baseline the letter starts.
    start: f64,
    last: (f32, f32),
    segments: Vec<Segment>,
}

impl Pen<'_> {
    fn place(&mut self, x: f32, y: f32) -> Point {
        self.last = (x, y);
        let (unit, at) = (self.text.size / f64::from(FONT.units_per_em()), self.text.at);
        let (along, up) = (self.start + unit * f64::from(x), unit * f64::from(y));
        if self.text.is_turned { (at.0 - up, at.1 - along) } else { (at.0 + along, at.1 - up) }
    }
}

impl OutlineBuilder for Pen<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        let point = self.place(x, y);
        self.segments.push(Segment::Move(point));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let point = self.place(x, y);
        self.segments.push(Segment::Line(point));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let towards = |end: f32, control: f32| (end + 2.0 * control) / 3.0;
        self.curve_to(towards(self.last.0, x1), towards(self.last.1, y1), towards(x, x1), towards(y, y1), x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let points = [self.place(x1, y1), self.place(x2, y2), self.place(x, y)];
        self.segments.push(Segment::Curve(points));
    }

    fn close(&mut self) {
        self.segments.push(Segment::Close);
    }
}

impl Shape {
    pub(super) fn outline(&self) -> Vec<Segment> {
        let through = |points: &[Point]| {
            Vec::from_iter(
                points
                    .iter()
                    .enumerate()
                    .map(|(at, &point)| if at == 0 { Segment::Move(point) } else { Segment::Line(point) }),
            )
        };
        match self {
            Self::Lines(lines) => lines.iter().flat_map(|points| through(points)).collect(),
            Self::Polygon(points) => through(points).into_iter().chain([Segment::Close]).collect(),
            Self::Circle((x, y), radius) => {
                // The cubic nearest to a quarter of a circle has its controls at 4(√2 − 1)/3.
                let (reach, at) = (0.552_284_75, |(a, b): Point| (x + radius * a, y + radius * b));
                let quarter = |(a, b): Point| {
                    Segment::Curve([(a - reach * b, b + reach * a), (reach * a - b, reach * b + a), (-b, a)].map(at))
                };
                let quarters = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(quarter);
                [Segment::Move(at((1.0, 0.0)))].into_iter().chain(quarters).chain([Segment::Close]).collect()
            }
            Self::Text(text) => {
                let mut pen = Pen {
                    text,
                    start: -text.anchor * width(&text.text, text.size),
                    last: (0.0, 0.0),
                    segments: Vec::new(),
                };
                for letter in text.text.chars() {
                    FONT.outline_glyph(FONT.glyph_index(letter).unwrap_or_default(), &mut pen);
                    pen.start += text.size * advance(letter);
                }
                pen.segments
            }
        }
    }
}
