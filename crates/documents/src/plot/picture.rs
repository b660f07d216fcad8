//! A plot as SVG or PNG. The font is built in, so the machine needs none.

use super::axis::{Axis, axes, title};
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::Plot;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use std::error::Error;
use std::path::Path;

const SIZE: (u32, u32) = (800, 500);

/// A PNG has this many pixels to a unit, since its lines and text are barely smoothed.
const PNG_SCALE: u32 = 2;

const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.share(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(value, _)| *value).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(at, _)| at == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

/// The contents of a file, in the format that its name calls for.
pub(crate) fn picture(plot: &Plot, path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let drawn = match path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase).as_deref() {
        Some("svg") => svg(plot).map(String::into_bytes),
        Some("png") => png(plot),
        _ => return Err(Diagnostic::new(Kind::Io, "a plot goes to a file whose name ends in `.svg` or `.png`")),
    };
    drawn.map_err(|error| Diagnostic::new(Kind::Io, format!("cannot draw the plot: {error}")))
}

pub(crate) fn svg(plot: &Plot) -> Result<String, Box<dyn Error>> {
    let mut text = String::new();
    draw(plot, &SVGBackend::with_string(&mut text, SIZE).into_drawing_area(), 1)?;
    Ok(text)
}

fn png(plot: &Plot) -> Result<Vec<u8>, Box<dyn Error>> {
    let (width, height) = (SIZE.0 * PNG_SCALE, SIZE.1 * PNG_SCALE);
    let (mut pixels, mut file) = (vec![0; 3 * (width * height) as usize], Vec::new());
    draw(plot, &BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(), PNG_SCALE)?;
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

fn draw<B: DrawingBackend<ErrorType: 'static>>(
    plot: &Plot,
    area: &DrawingArea<B, Shift>,
    scale: u32,
) -> Result<(), Box<dyn Error>> {
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| "the built-in font is damaged")?;
    let [x, y] = axes(plot, [9, 8], 0.025);
    let (font, unit) = (|size: u32| (FONT, size * scale), scale as i32);
    let widest = y.ticks.iter().map(|(_, label)| label.len() as u32).max().unwrap_or(0);
    let longest =
        plot.curves.iter().map(|curve| crate::style::columns(&curve.label) as u32).max().unwrap_or(0).clamp(11, 36);
    area.fill(&WHITE)?;
    // The legend has a column of its own, where it can hide nothing.
    let (frame, side) = area.split_horizontally((SIZE.0 - 48 - 15 * longest / 2) * scale);
    let mut chart = ChartBuilder::on(&frame)
        .margin(14 * scale)
        .x_label_area_size(44 * scale)
        .y_label_area_size((36 + 8 * widest) * scale)
        .build_cartesian_2d(x, y.clone())?;
    chart
        .configure_mesh()
        .x_desc(title(&plot.x_label, plot.scale.log_x))
        .y_desc(title(&plot.y_label, plot.scale.log_y))
        .label_style(font(15))
        .axis_desc_style(font(17))
        .axis_style(BLACK.stroke_width(scale))
        .bold_line_style(RGBColor(228, 228, 228).stroke_width(scale))
        .draw()?;

    let count = plot.curves.len();
    let step = (440 / (count as i32 + 3)).min(22);
    let entry = |row: usize, label: &str| {
        let at = (8 * unit, (26 + step * row as i32) * unit);
        side.draw(&Text::new(
            label.to_string(),
            (at.0 + 18 * unit, at.1 - 6 * unit + (unit - 1) * 4),
            font(15.min(step as u32)),
        ))
        .map(|()| at)
    };
    for (index, curve) in plot.curves.iter().enumerate() {
        // Many curves are usually the values of one parameter, which a gradient keeps in order.
        let colour = if count <= PALETTE.len() {
            PALETTE[index].to_rgba()
        } else {
            HSLColor(0.75 * index as f64 / count as f64, 0.8, 0.42).to_rgba()
        };
        if let [below, above] = &curve.band
            && !above.is_empty()
        {
            chart.draw_series([Polygon::new(
                below.iter().chain(above.iter().rev()).copied().collect::<Vec<_>>(),
                colour.mix(0.15),
            )])?;
        }
        for line in curve.lines.iter().flat_map(|line| line.split(|point| !(y.low..=y.high).contains(&point.1))) {
            chart.draw_series(LineSeries::new(line.iter().copied(), colour.mix(0.6).stroke_width(scale * 3 / 2)))?;
        }
        let radius = if curve.points.len() > 60 || count > PALETTE.len() { 2 } else { 3 } * unit;
        chart.draw_series(curve.points.iter().map(|&point| Circle::new(point, radius, colour.filled())))?;
        side.draw(&Circle::new(entry(index, &curve.label)?, 4 * unit, colour.filled()))?;
    }
    if plot.curves.iter().any(|curve| !curve.lines.is_empty()) {
        let grey = RGBColor(90, 90, 90);
        side.draw(&Circle::new(entry(count + 1, "exact")?, 3 * unit, grey.filled()))?;
        let (a, b) = entry(count + 2, "expansion")?;
        side.draw(&PathElement::new([(a - 7 * unit, b), (a + 9 * unit, b)], grey.stroke_width(scale * 3 / 2)))?;
    }
    Ok(area.present()?)
}
