//! The range of an axis, and round values along it.

use luo_session::answer::{Curve, Plot};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) ticks: Vec<(f64, String)>,
    /// On a logarithmic axis, the multiples of each power of ten.
    pub(super) minor: Vec<f64>,
}

/// The points that a picture shows: of a law, its bulk.
pub(crate) fn shown<'a>(plot: &Plot, points: &'a [(f64, f64)]) -> &'a [(f64, f64)] {
    let Some((low, high)) = plot.bars else { return points };
    let start = points.partition_point(|point| point.0 < low);
    &points[start..points.partition_point(|point| point.0 <= high).max(start)]
}

/// The least distance between two values of a law.
pub(super) fn pitch(plot: &Plot, curve: &Curve) -> f64 {
    shown(plot, &curve.points).windows(2).map(|pair| pair[1].0 - pair[0].0).reduce(f64::min).unwrap_or(1.0)
}

/// The axes that hold a plot's points, with at most about so many ticks each. Lines may leave them.
pub(super) fn axes(plot: &Plot, ticks: [usize; 2], margin: f64) -> [Axis; 2] {
    let points =
        || plot.curves.iter().flat_map(|curve| shown(plot, &curve.points).iter().chain(curve.band.iter().flatten()));
    let ends = |values: &mut dyn Iterator<Item = f64>| {
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
    };
    let ((left, right), (low, high)) =
        (ends(&mut points().map(|point| point.0)), ends(&mut points().map(|point| point.1)));
    // A limit law or a formula is kept in view, unless that would flatten the points.
    let laid = plot
        .curves
        .iter()
        .filter(|curve| plot.bars.is_some() || curve.points.is_empty())
        .flat_map(|curve| &curve.lines);
    let near = laid
        .flat_map(|line| shown(plot, line))
        .map(|point| point.1)
        .filter(|y| (2.0 * low - high..=2.0 * high - low).contains(y));
    let (lowest, highest) = ends(&mut near.chain([low, high]));
    let are_whole = [points().all(|point| point.0.fract() == 0.0), points().all(|point| point.1.fract() == 0.0)];
    let half =
        plot.curves.iter().filter(|own| !own.points.is_empty()).map(|own| pitch(plot, own) / 2.0).fold(0.0, f64::max);
    let (log_x, log_y) = (plot.scale.log_x, plot.scale.log_y);
    let [x, y] = match plot.bars {
        Some(_) if log_y => [padded(left - half, right + half, margin), padded(low, highest, margin.max(0.03))],
        Some(_) => [padded(left - half, right + half, margin), (0.0, highest * (1.0 + margin))],
        None => [(left, right, log_x), (lowest, highest, log_y)].map(|(low, high, logarithmic)| {
            padded(if !logarithmic && low > 0.0 && low < high / 5.0 { 0.0 } else { low }, high, margin)
        }),
    };
    [Axis::new(x, log_x, ticks[0], are_whole[0]), Axis::new(y, log_y, ticks[1], are_whole[1] && high - low > 1.0)]
}

fn padded(low: f64, high: f64, margin: f64) -> (f64, f64) {
    let spread = match high - low <= 1e-9 * high.abs() {
        true if high == 0.0 => 1.0,
        true => high.abs() / 2.0,
        false => margin * (high - low),
    };
    (low - spread, high + spread)
}

/// The least of 1, 2, 5, 10, 20, … and their tenths that is at least this.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powi(least.log10().floor() as i32);
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= least * 0.999).unwrap_or(10.0 * power)
}

/// A number, with the digits that tell it from one `step` away.
fn label(value: f64, step: f64) -> String {
    if value.abs() < step / 2.0 {
        return "0".into();
    }
    let (exponent, last) =
        ((value.abs() * 1.000_001).log10().floor() as i32, (step * 1.000_001).log10().floor() as i32);
    match exponent {
        -4..7 => format!("{value:.*}", (-last).max(0) as usize),
        _ => format!("{value:.*e}", (exponent - last).max(0) as usize),
    }
}

fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64).map(move |i| i as f64 * step)
}

impl Axis {
    fn new((low, high): (f64, f64), logarithmic: bool, count: usize, are_whole: bool) -> Self {
        let (step, mut minor) = (round_step((high - low) / count as f64), Vec::new());
        let ticks = if !logarithmic {
            let step = if are_whole { step.max(1.0) } else { step };
            multiples(step, low, high).map(|value| (value, label(value, step))).collect()
        } else if multiples(1.0, low, high).nth(1).is_some() {
            if step <= 1.0 {
                let all = multiples(1.0, low - 1.0, high)
                    .flat_map(|decade| (2..10).map(move |k| decade + f64::from(k).log10()));
                minor.extend(all.filter(|at| (low..=high).contains(at)));
            }
            let is_plain = low > -4.0 && high < 5.0;
            let power = |exponent: f64| {
                if is_plain { label(10f64.powf(exponent), 10f64.powf(exponent)) } else { format!("1e{exponent}") }
            };
            multiples(step.max(1.0), low, high).map(|exponent| (exponent, power(exponent))).collect()
        } else {
            // Under two decades the values double, and under two doublings they go up evenly.
            let decade = if low.abs() < 4.0 { 0.0 } else { low.floor() };
            let (least, most) = (10f64.powf(low - decade), 10f64.powf(high - decade));
            let step = round_step((most - least) / count as f64);
            let values: Vec<(f64, String)> = match most > 5.0 * least {
                true => multiples(1.0, least.log2(), most.log2())
                    .map(|power| (power.exp2(), power.exp2().to_string()))
                    .collect(),
                false => multiples(step, least, most).map(|value| (value, label(value, step))).collect(),
            };
            let tick = |(value, text): (f64, String)| {
                (decade + value.log10(), if decade == 0.0 { text } else { format!("{text}e{decade}") })
            };
            values.into_iter().map(tick).collect()
        };
        Self { low, high, ticks, minor }
    }

    /// How far along the axis a value is, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// The same range, with the minor ticks for its ticks.
    pub(super) fn finer(&self) -> Self {
        Self { ticks: self.minor.iter().map(|&value| (value, String::new())).collect(), ..self.clone() }
    }
}

/// plotters' own logarithmic axis takes the values themselves, which may be far beyond `f64`.
impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        (f64::from(start) + self.share(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(value, _)| *value).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.low..self.high
    }
}

/// The title of an axis.
pub(super) fn title(label: &str, logarithmic: bool) -> String {
    if logarithmic { format!("{label} (log scale)") } else { label.into() }
}

/// That of the first axis, where no legend can tell which points are estimated.
pub(crate) fn x_title(plot: &Plot) -> String {
    let firsts = plot.curves.iter().filter_map(|curve| curve.points.get(curve.points.len() - curve.estimated));
    match firsts.map(|point| point.0).reduce(f64::min).zip(plot.estimates()) {
        Some((from, source)) => {
            let from = if plot.scale.log_x { 10f64.powf(from).round() } else { from };
            format!("{} (from {from} on, points come from {source})", plot.x_label)
        }
        None => plot.x_label.clone(),
    }
}

/// What the lines of the curves are.
pub(super) fn line_name(plot: &Plot) -> Option<&'static str> {
    let has_line = plot.curves.iter().any(|curve| !curve.points.is_empty() && !curve.lines.is_empty());
    has_line.then_some(if plot.bars.is_some() { "limit law" } else { "expansion" })
}
