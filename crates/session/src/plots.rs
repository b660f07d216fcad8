//! The points and lines of a plot.

use crate::answer::{Curve, Plot, Scale};
use crate::expansions::{DEFAULT_TERMS, measure_of};
use crate::questions::Choice;
use crate::study::Study;
use crate::values::within_reach;
use crate::{Outcome, Session};
use luo_asymptotics::Statistic;
use luo_numbers::Real;
use luo_parser::syntax::{Sizes, Subject};
use luo_parser::{Diagnostic, Kind};
use std::collections::BTreeMap;

/// More sizes than this are sampled.
const MAX_POINTS: usize = 120;
const MAX_CURVES: usize = 40;
const PRECISION: u64 = 96;

/// A value larger than 2 to this power, or smaller than its inverse, needs a logarithmic axis.
const LINEAR_BITS: f64 = 300.0;

/// A curve before the axes are chosen: the exact values, and those of the expansion by class.
struct Samples {
    exact: Vec<(usize, Real)>,
    classes: BTreeMap<usize, Vec<(usize, Real)>>,
}

/// At most `MAX_POINTS` of the sizes, evenly spread along the axis.
fn spread(sizes: Vec<usize>, logarithmic: bool) -> Vec<usize> {
    if sizes.len() <= MAX_POINTS {
        return sizes;
    }
    let position = |n: usize| if logarithmic { (n as f64).ln() } else { n as f64 };
    let (first, last) = (position(sizes[0]), position(sizes[sizes.len() - 1]));
    let nearest = |i: usize| {
        sizes.partition_point(|&n| position(n) < first + (last - first) * i as f64 / (MAX_POINTS - 1) as f64)
    };
    let mut chosen: Vec<usize> = (0..MAX_POINTS).map(|i| sizes[nearest(i).min(sizes.len() - 1)]).collect();
    chosen.dedup();
    chosen
}

/// n!, near enough for a picture.
fn factorial(n: usize) -> Real {
    let x = Real::integer(n as i64 + 8, PRECISION);
    let logarithm = &x * x.ln() - &x + (Real::pi(PRECISION) * &x).shifted(1).ln().shifted(-1) + x.mul_int(12).recip();
    (1..=8).fold(logarithm.exp(), |value, i| value.div_int(n as i64 + i))
}

impl Study {
    fn samples(&mut self, statistic: Statistic, sizes: &Sizes, log_x: bool) -> Outcome<Samples> {
        let mut list = self.sizes_with_inputs(within_reach(&sizes.last)? + 1)?;
        list.retain(|&n| n as u64 >= sizes.first.max(log_x.into()));
        let list = spread(list, log_x);
        let mut exact = Vec::new();
        for (&n, form) in list.iter().zip(self.exact(measure_of(statistic), &list)?) {
            match form.as_deref() {
                Some([(_, value)]) => exact.push((n, Real::from_rational(value, PRECISION))),
                Some([_, (Some(symbol), _), ..]) => {
                    let help = format!("give them values, as in `with {symbol} = 1`");
                    return Err(
                        Diagnostic::new(Kind::Type, "a plot needs numbers, but the prices have symbols").help(help)
                    );
                }
                _ => {}
            }
        }
        let expansion = self.expansions(statistic, DEFAULT_TERMS, 15)?.remove(0).1;
        let mut classes = BTreeMap::<usize, Vec<_>>::new();
        for &n in list.iter().filter(|&&n| n > 0) {
            let scale =
                |value: Real| if self.labelled && statistic == Statistic::Count { value * factorial(n) } else { value };
            if let Some(value) = expansion.value(n as u64, PRECISION).map(scale).filter(Real::is_finite) {
                classes.entry(n % expansion.classes.len()).or_default().push((n, value));
            }
        }
        Ok(Samples { exact, classes })
    }
}

impl Session {
    pub(crate) fn plot(
        &mut self,
        subjects: &[Subject],
        sizes: &Sizes,
        mut scale: Scale,
        choices: &[Choice],
    ) -> Outcome<Plot> {
        if subjects.len() * choices.len() > MAX_CURVES {
            return Err(Diagnostic::new(Kind::Limit, format!("a plot may have at most {MAX_CURVES} curves")));
        }
        let (mut all, mut kinds) = (Vec::new(), Vec::new());
        for (subject, choice) in subjects.iter().flat_map(|subject| choices.iter().map(move |choice| (subject, choice)))
        {
            let (samples, title) = self.about(subject, &choice.settings, |study| {
                let statistic = study.usual_statistic();
                Ok((study.samples(statistic, sizes, scale.log_x)?, study.title(statistic)))
            })?;
            let varied = choice.varied.iter().map(|(name, value)| format!(", {name} = {value}"));
            all.push((std::iter::once(subject.to_string()).chain(varied).collect::<String>(), samples));
            kinds.push(title.rsplit_once(" of ").map_or(title.clone(), |(kind, _)| kind.into()));
        }
        let mut values = all.iter().flat_map(|(_, samples)| &samples.exact).map(|(_, value)| value);
        scale.log_y |= values.any(|value| !value.is_exact_zero() && value.log2_upper().abs() > LINEAR_BITS);

        let place = |(n, value): &(usize, Real)| {
            let y = if scale.log_y {
                value.is_positive().then(|| value.log2_upper() * std::f64::consts::LOG10_2)?
            } else {
                value.to_f64()
            };
            Some((if scale.log_x { (*n as f64).log10() } else { *n as f64 }, y)).filter(|_| y.is_finite())
        };
        let curve = |(label, samples): (String, Samples)| Curve {
            label,
            points: samples.exact.iter().filter_map(place).collect(),
            lines: samples.classes.values().map(|line| line.iter().filter_map(place).collect()).collect(),
        };
        let curves: Vec<Curve> = all.into_iter().map(curve).collect();
        if curves.iter().all(|curve| curve.points.is_empty()) {
            let what = if scale.log_y { "positive value" } else { "input" };
            return Err(
                Diagnostic::new(Kind::Type, format!("there is no {what} at these sizes to plot")).at(sizes.last.span)
            );
        }
        kinds.sort();
        kinds.dedup();
        Ok(Plot { scale, x_label: "size n".into(), y_label: kinds.join(", "), curves })
    }
}
