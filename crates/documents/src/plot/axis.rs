//! The range of an axis, and round values along it.

use luo_session::answer::Plot;

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) ticks: Vec<(f64, String)>,
}

/// The axes that hold a plot's points, with at most about so many ticks each. Lines may leave them.
pub(super) fn axes(plot: &Plot, ticks: [usize; 2], margin: f64) -> [Axis; 2] {
    let points = || plot.curves.iter().flat_map(|curve| curve.points.iter().chain(curve.band.iter().flatten()));
    [
        Axis::new(points().map(|point| point.0), plot.scale.log_x, ticks[0], margin),
        Axis::new(points().map(|point| point.1), plot.scale.log_y, ticks[1], margin),
    ]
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
    fn new(values: impl Iterator<Item = f64>, logarithmic: bool, ticks: usize, margin: f64) -> Self {
        let (mut low, mut high) =
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        let are_whole = low.fract() == 0.0 && high.fract() == 0.0 && high - low > 1.0;
        if high - low <= 1e-9 * high.abs() {
            let spread = if high == 0.0 { 1.0 } else { high.abs() / 2.0 };
            (low, high) = (low - spread, high + spread);
        } else if !logarithmic && low > 0.0 && low < high / 5.0 {
            low = 0.0;
        }
        (low, high) = (low - margin * (high - low), high + margin * (high - low));
        let step = round_step((high - low) / ticks as f64);
        let ticks = if !logarithmic {
            let step = if are_whole { step.max(1.0) } else { step };
            multiples(step, low, high).map(|value| (value, label(value, step))).collect()
        } else if high - low > 2.5 {
            let power = |exponent: f64| {
                if exponent.abs() < 5.0 {
                    label(10f64.powf(exponent), 10f64.powf(exponent))
                } else {
                    format!("1e{exponent}")
                }
            };
            multiples(step.max(1.0), low, high).map(|exponent| (exponent, power(exponent))).collect()
        } else {
            // Over a few decades, 1, 2 and 5 in each; within one, evenly spaced values.
            let (decade, span) = (low.floor(), 10f64.powf(high - low.floor()));
            let step = round_step((span - 10f64.powf(low - decade)) / ticks as f64);
            let values: Vec<(f64, f64)> = match high - low > 0.9 {
                true => (0..4).flat_map(|e| [1.0, 2.0, 5.0].map(|m| (m * 10f64.powi(e), 10f64.powi(e)))).collect(),
                false => multiples(step, 1.0, span).map(|value| (value, step)).collect(),
            };
            let text = |(value, step): (f64, f64)| match decade.abs() < 100.0 {
                true => label(value * 10f64.powf(decade), step * 10f64.powf(decade)),
                false => format!("{}e{decade}", label(value, step)),
            };
            values
                .into_iter()
                .map(|tick| (decade + tick.0.log10(), text(tick)))
                .filter(|(at, _)| (low - 1e-9..=high + 1e-9).contains(at))
                .collect()
        };
        Self { low, high, ticks }
    }

    /// How far along the axis a value is, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

/// The title of an axis.
pub(super) fn title(label: &str, logarithmic: bool) -> String {
    if logarithmic { format!("{label} (log scale)") } else { label.into() }
}
