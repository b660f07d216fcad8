//! The backend that plotters draws on. It records shapes, which SVG, PNG and PDF each print.

use super::shapes::{Ink, Point, Shape, Text, width};
use plotters::drawing::DrawingAreaErrorKind;
use plotters::style::{IntoFont, RGBColor, TextStyle};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

/// plotters' coordinates are whole numbers, so a unit of the figure has this many of its pixels.
const GRAIN: f64 = 100.0;

/// The figure is cut to size once it is known where the legend goes.
const SHEET: f64 = 1e5;

/// plotters' size of a font is the height of its line, which is this many times that of its letters.
pub(super) const LEADING: f64 = 1.24;

pub(super) const BLACK: RGBColor = RGBColor(20, 20, 20);

pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;
type Recorded<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

pub(super) fn pixels(units: f64) -> i32 {
    (units * GRAIN).round() as i32
}

pub(super) fn pixel((x, y): Point) -> BackendCoord {
    (pixels(x), pixels(y))
}

fn point((x, y): BackendCoord) -> Point {
    (f64::from(x) / GRAIN, f64::from(y) / GRAIN)
}

pub(super) fn font(size: f64) -> TextStyle<'static> {
    ("sans-serif", size * LEADING * GRAIN).into_font().color(&BLACK)
}

fn letter_size(style: &impl BackendTextStyle) -> f64 {
    style.size() / LEADING / GRAIN
}

#[derive(Clone, Default)]
pub(super) struct Recorder {
    pub(super) shapes: Rc<RefCell<Vec<(Shape, Ink)>>>,
}

impl Recorder {
    /// An outline joins the fill that it follows, and a line those before it in the same ink.
    fn record(&self, shape: Shape, style: &impl BackendStyle, is_filled: bool) -> Recorded {
        let (BackendColor { alpha, rgb }, mut shapes) = (style.color(), self.shapes.borrow_mut());
        let ink = match is_filled {
            true => Ink { fill: Some(rgb.into()), is_faint: alpha < 1.0, stroke: None },
            false => Ink { stroke: Some((rgb.into(), f64::from(style.stroke_width()) / GRAIN)), ..Ink::default() },
        };
        match (shapes.last_mut(), shape) {
            _ if alpha == 0.0 => {}
            (Some((Shape::Lines(lines), last)), Shape::Lines(more)) if *last == ink => lines.extend(more),
            (Some((filled, last)), shape) if !is_filled && last.stroke.is_none() && *filled == shape => {
                last.stroke = ink.stroke
            }
            (_, shape) => shapes.push((shape, ink)),
        }
        Ok(())
    }
}

impl DrawingBackend for Recorder {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (pixels(SHEET) as u32, pixels(SHEET) as u32)
    }

    fn ensure_prepared(&mut self) -> Recorded {
        Ok(())
    }

    fn present(&mut self) -> Recorded {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Recorded {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Recorded {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S, fill: bool) -> Recorded {
        self.record(Shape::Polygon([from, (to.0, from.1), to, (from.0, to.1)].map(point).into()), style, fill)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Recorded {
        let points = Vec::from_iter(path.into_iter().map(point));
        match &points[..] {
            [] | [_] => Ok(()),
            [first, _, _, .., last] if first == last => {
                self.record(Shape::Polygon(points[..points.len() - 1].into()), style, false)
            }
            _ => self.record(Shape::Lines(vec![points]), style, false),
        }
    }

    fn draw_circle<S: BackendStyle>(&mut self, centre: BackendCoord, radius: u32, style: &S, fill: bool) -> Recorded {
        self.record(Shape::Circle(point(centre), f64::from(radius) / GRAIN), style, fill)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Recorded {
        self.record(Shape::Polygon(path.into_iter().map(point).collect()), style, true)
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Recorded {
        if text.is_empty() {
            return Ok(());
        }
        let ((x, y), size) = (point(at), letter_size(style));
        let anchor = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let to_baseline = match style.anchor().v_pos {
            VPos::Top => 0.86 * size,
            VPos::Center => 0.36 * size,
            VPos::Bottom => -0.24 * size,
        };
        let is_turned = matches!(style.transform(), FontTransform::Rotate270);
        let at = if is_turned { (x + to_baseline, y) } else { (x, y + to_baseline) };
        self.record(Shape::Text(Text { text: text.into(), at, anchor, size, is_turned }), &style.color(), true)
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Recorded<(u32, u32)> {
        Ok((pixels(width(text, letter_size(style))) as u32, pixels(letter_size(style)) as u32))
    }
}
