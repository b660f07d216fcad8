//! A figure as SVG, PNG or PDF.

use super::figure::{Figure, PAGE, PHONE, figure};
use super::shapes::{Colour, FAINT, Ink, Point, Segment, Shape, Text};
use luo_notation::escape_html;
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::Plot;
use pdf_writer::{Content, Name, Pdf, Rect, Ref};
use std::path::Path;
use tiny_skia::{FillRule, Paint, PathBuilder, Pixmap, Stroke, Transform};

/// A PNG has this many pixels to a unit, and a PDF this many points, which makes it as wide as a page's text.
const PIXELS: f32 = 3.0;
const POINTS: f32 = 0.65;

/// The contents of a file, in the format that its name calls for.
pub(crate) fn picture(plot: &Plot, path: &Path) -> Result<Vec<u8>, Diagnostic> {
    match path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase).as_deref() {
        Some("svg") => Ok(svg(plot).into_bytes()),
        Some("png") => png(&figure(plot, PAGE)).ok_or_else(|| Diagnostic::new(Kind::Io, "cannot draw the plot")),
        Some("pdf") => Ok(pdf(&figure(plot, PAGE))),
        _ => Err(Diagnostic::new(Kind::Io, "a plot goes to a file whose name ends in `.svg`, `.png` or `.pdf`")),
    }
}

fn element((shape, ink): &(Shape, Ink)) -> String {
    let colour = |[red, green, blue]: Colour| format!("#{red:02x}{green:02x}{blue:02x}");
    let mut style = format!("fill=\"{}\"", ink.fill.map_or("none".into(), colour));
    style.extend(ink.is_faint.then(|| format!(" fill-opacity=\"{FAINT}\"")));
    style.extend(ink.stroke.map(|(own, width)| format!(" stroke=\"{}\" stroke-width=\"{width}\"", colour(own))));
    let listed = |points: &[Point]| Vec::from_iter(points.iter().map(|(x, y)| format!("{x:.2},{y:.2}"))).join(" ");
    match shape {
        Shape::Lines(lines) => match &lines[..] {
            [points] => format!("<polyline points=\"{}\" {style}/>\n", listed(points)),
            _ => {
                let moves = String::from_iter(lines.iter().map(|points| format!("M{}", listed(points))));
                format!("<path d=\"{moves}\" {style}/>\n")
            }
        },
        Shape::Polygon(points) => format!("<polygon points=\"{}\" {style}/>\n", listed(points)),
        Shape::Circle((x, y), radius) => format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" {style}/>\n"),
        Shape::Text(Text { text, at: (x, y), anchor, size, is_turned }) => {
            let turn = if *is_turned { format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"") } else { String::new() };
            let anchor = ["start", "middle", "end"][(2.0 * anchor) as usize];
            format!(
                "<text x=\"{x:.2}\" y=\"{y:.2}\" font-size=\"{size:.1}\" text-anchor=\"{anchor}\"{turn} {style}>{}</text>\n",
                escape_html(text)
            )
        }
    }
}

pub(crate) fn svg(plot: &Plot) -> String {
    framed_svg(plot, PAGE)
}

/// The same letters around a smaller frame, so that a phone need not shrink them.
pub(crate) fn narrow_svg(plot: &Plot) -> String {
    framed_svg(plot, PHONE)
}

fn framed_svg(plot: &Plot, frame: Point) -> String {
    let Figure { size: (width, height), shapes } = figure(plot, frame);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
         font-family=\"DejaVu Sans, Verdana, sans-serif\" stroke-linejoin=\"round\">\n<title>{}</title>\n{}</svg>\n",
        escape_html(plot.title.as_ref().unwrap_or(&plot.y_label)),
        String::from_iter(shapes.iter().map(element))
    )
}

fn narrow((x, y): Point) -> [f32; 2] {
    [x as f32, y as f32]
}

fn png(Figure { size, shapes }: &Figure) -> Option<Vec<u8>> {
    let ([width, height], scale) = (narrow(*size), Transform::from_scale(PIXELS, PIXELS));
    let mut pixels = Pixmap::new((PIXELS * width) as u32, (PIXELS * height) as u32)?;
    for (shape, ink) in shapes {
        let mut path = PathBuilder::new();
        for segment in shape.outline() {
            match segment {
                Segment::Move((x, y)) => path.move_to(x as f32, y as f32),
                Segment::Line((x, y)) => path.line_to(x as f32, y as f32),
                Segment::Curve(points) => {
                    let [[a, b], [c, d], [x, y]] = points.map(narrow);
                    path.cubic_to(a, b, c, d, x, y);
                }
                Segment::Close => path.close(),
            }
        }
        let Some(path) = path.finish() else { continue };
        let paint = |[red, green, blue]: Colour, is_faint: bool| {
            let mut paint = Paint::default();
            paint.set_color_rgba8(red, green, blue, if is_faint { (255.0 * FAINT) as u8 } else { 255 });
            paint
        };
        if let Some(colour) = ink.fill {
            pixels.fill_path(&path, &paint(colour, ink.is_faint), FillRule::Winding, scale, None);
        }
        if let Some((colour, width)) = ink.stroke {
            let line_join = tiny_skia::LineJoin::Round;
            pixels.stroke_path(
                &path,
                &paint(colour, false),
                &Stroke { width: width as f32, line_join, ..Stroke::default() },
                scale,
                None,
            );
        }
    }
    pixels.encode_png().ok()
}

/// Its letters are outlines, so it needs no font.
fn pdf(Figure { size, shapes }: &Figure) -> Vec<u8> {
    let ([width, height], mut page, faint) = (narrow(*size).map(|own| POINTS * own), Content::new(), Name(b"faint"));
    let short = |point: Point| narrow(point).map(|own| (100.0 * own).round() / 100.0);
    page.transform([POINTS, 0.0, 0.0, -POINTS, 0.0, height]).set_line_join(pdf_writer::types::LineJoinStyle::RoundJoin);
    for (shape, ink) in shapes {
        page.save_state();
        if ink.is_faint {
            page.set_parameters(faint);
        }
        let shares = |colour: Colour| colour.map(|level| f32::from(level) / 255.0);
        if let Some([red, green, blue]) = ink.fill.map(shares) {
            page.set_fill_rgb(red, green, blue);
        }
        if let Some(([red, green, blue], width)) = ink.stroke.map(|(colour, width)| (shares(colour), width as f32)) {
            page.set_stroke_rgb(red, green, blue).set_line_width(width);
        }
        let outline = shape.outline();
        for segment in &outline {
            match *segment {
                Segment::Move(point) => page.move_to(short(point)[0], short(point)[1]),
                Segment::Line(point) => page.line_to(short(point)[0], short(point)[1]),
                Segment::Curve(points) => {
                    let [[a, b], [c, d], [x, y]] = points.map(short);
                    page.cubic_to(a, b, c, d, x, y)
                }
                Segment::Close => page.close_path(),
            };
        }
        match (ink.fill, ink.stroke) {
            _ if outline.is_empty() => &mut page,
            (Some(_), Some(_)) => page.fill_nonzero_and_stroke(),
            (Some(_), None) => page.fill_nonzero(),
            (None, _) => page.stroke(),
        }
        .restore_state();
    }
    let (mut file, [catalog, tree, own, contents, state]) = (Pdf::new(), [1, 2, 3, 4, 5].map(Ref::new));
    file.catalog(catalog).pages(tree);
    file.pages(tree).kids([own]).count(1);
    let bounds = Rect::new(0.0, 0.0, width, height);
    file.page(own).parent(tree).media_box(bounds).contents(contents).resources().ext_g_states().pair(faint, state);
    file.ext_graphics(state).non_stroking_alpha(FAINT);
    file.stream(contents, &page.finish());
    // Nothing here is newer, and pdflatex warns of a later version than its own.
    file.set_version(1, 4);
    file.finish()
}
