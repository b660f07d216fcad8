//! A whole plot: its curves, its axes, and what is laid over it.

use crate::answer::{Basis, Curve, Plot, Scale};
use crate::bounds::{PLOTTED_PRECISION as PRECISION, indexed};
use crate::limit_laws::laid_over;
use crate::{Outcome, Session};
use luo_asymptotics::Statistic;
use luo_numbers::Real;
use luo_parser::syntax::{Look, Size, Sizes, Subject};
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::Settings;
use luo_recurrences::Calculator;
use malachite::Rational;

use crate::points::{LINE_POINTS, Samples};

const MAX_CURVES: usize = 40;

/// On a logarithmic axis, a limit law is drawn down to this chance.
const LEAST_LIMIT: f64 = 1e-7;
/// The bars of a law leave out this much of it on each side, unless it has so few values.
const TAIL: f64 = 5e-4;
const FEW_VALUES: usize = 12;
/// With no range given, values that span so many bits get a logarithmic axis.
const STEEP_BITS: f64 = 30.0;

/// A value larger than 2 to this power, or smaller than its inverse, needs a logarithmic axis.
const LINEAR_BITS: f64 = 300.0;

/// One choice of values, and those of them that vary.
pub(crate) struct Choice {
    pub(crate) settings: Settings,
    pub(crate) varied: Vec<(String, Rational)>,
}

/// Each subject with each choice of values, and the label of its curve.
fn curves<'a>(subjects: &'a [Subject], choices: &'a [Choice]) -> Outcome<Vec<(&'a Subject, &'a Choice, String)>> {
    if subjects.len() * choices.len() > MAX_CURVES {
        return Err(Diagnostic::new(Kind::Limit, format!("a plot may have at most {MAX_CURVES} curves")));
    }
    let curve = |subject: &'a Subject, choice: &'a Choice| {
        let varied = choice.varied.iter().map(|(name, value)| format!(", {name} = {value}"));
        (subject, choice, std::iter::once(subject.to_string()).chain(varied).collect())
    };
    Ok(subjects.iter().flat_map(|subject| choices.iter().map(move |choice| curve(subject, choice))).collect())
}

/// A coordinate on an axis, if it has one.
fn coordinate(value: &Real, logarithmic: bool) -> Option<f64> {
    let place = if logarithmic {
        value.is_positive().then(|| value.log2_upper() * std::f64::consts::LOG10_2)?
    } else {
        value.to_f64()
    };
    Some(place).filter(|place| place.is_finite())
}

fn curve(label: String, samples: &Samples, scale: Scale) -> Curve {
    let place = |(n, value): &(usize, Real)| {
        Some((if scale.log_x { (*n as f64).log10() } else { *n as f64 }, coordinate(value, scale.log_y)?))
    };
    let far = samples.exact.iter().filter(|(n, _)| samples.estimated.is_some_and(|(from, _)| *n >= from));
    Curve {
        label,
        estimated: far.filter_map(place).count(),
        band: samples.band.each_ref().map(|edge| edge.iter().filter_map(place).collect()),
        points: samples.exact.iter().filter_map(place).collect(),
        lines: samples.classes.values().map(|line| line.iter().filter_map(place).collect()).collect(),
    }
}

/// The least and the greatest value of a law that its bars show.
fn bulk(law: &[(f64, f64)]) -> (f64, f64) {
    let tail = if law.len() > FEW_VALUES { TAIL } else { 0.0 };
    let end = |rows: &mut dyn Iterator<Item = &(f64, f64)>| {
        let mut sums =
            rows.scan(0.0, |sum, &(value, chance)| Some((value, std::mem::replace(sum, *sum + chance) + chance)));
        sums.find(|(_, sum)| *sum >= tail).map_or(0.0, |(value, _)| value)
    };
    (end(&mut law.iter()), end(&mut law.iter().rev()))
}

impl Session {
    fn plot_swings(&mut self, subjects: &[Subject], sizes: &Sizes, choices: &[Choice]) -> Outcome<Plot> {
        let (scale, mut all, mut carriers) = (Scale { log_x: true, log_y: false }, Vec::new(), Vec::new());
        for (subject, choice, label) in curves(subjects, choices)? {
            let (samples, carrier) = self.about(subject, &choice.settings, |study| study.swing(sizes))?;
            all.push(curve(label, &samples, scale));
            carriers.push(if carrier == "1" {
                "the constant term".into()
            } else {
                format!("the coefficient of {carrier}")
            });
        }
        if all.iter().all(|curve| curve.points.is_empty()) {
            return Err(Diagnostic::new(Kind::Type, "a swing is plotted from size 2 on").at(sizes.last.span));
        }
        carriers.dedup();
        Ok(Plot {
            scale,
            x_label: "size n".into(),
            y_label: format!("swing of {}", carriers.join(", ")),
            curves: all,
            ..Plot::default()
        })
    }

    fn plot_sizes(
        &mut self,
        subjects: &[Subject],
        sizes: &Sizes,
        look: &Look,
        steep: f64,
        choices: &[Choice],
    ) -> Outcome<Plot> {
        let (mut all, mut kinds, mut scale) = (Vec::new(), Vec::new(), look.scale);
        for (subject, choice, label) in curves(subjects, choices)? {
            let (samples, kind) = self.about(subject, &choice.settings, |study| {
                if look.band {
                    study.require_quantity()?;
                }
                let statistic = study.usual_statistic();
                Ok((study.samples(statistic, sizes, scale.log_x, look.band)?, study.kind_of(statistic.into())))
            })?;
            all.push((label, samples));
            kinds.push(kind);
        }
        let mut values = all.iter().flat_map(|(_, samples)| &samples.exact).map(|(_, value)| value);
        scale.log_y |= values
            .any(|value| !value.contains_zero() && (value.log2_upper() > steep || value.log2_upper() < -LINEAR_BITS));
        let estimates = all.iter().filter_map(|(_, samples)| Some(samples.estimated?.1)).collect();
        // A sample is the least sure of points, and its curve says so.
        let labelled = |(label, samples): (String, Samples)| {
            let is_sampled = samples.estimated.is_some_and(|(_, source)| source == Basis::Samples(Vec::new()).noun());
            curve(if is_sampled && subjects.len() > 1 { label + " (sampled)" } else { label }, &samples, scale)
        };
        let curves: Vec<Curve> = all.into_iter().map(labelled).collect();
        let y_label = distinct(kinds) + if look.band { " ± one standard deviation" } else { "" };
        Ok(Plot { scale, x_label: "size n".into(), y_label, curves, estimates, ..Plot::default() })
    }

    /// The values at one size, against the first setting that varies.
    fn plot_parameter(&mut self, subjects: &[Subject], size: &Size, look: &Look, choices: &[Choice]) -> Outcome<Plot> {
        let (name, scale) = (&choices[0].varied[0].0, look.scale);
        let firsts = Vec::from_iter(
            choices
                .iter()
                .filter(|own| own.varied[0] == choices[0].varied[0])
                .map(|own| Choice { settings: own.settings.clone(), varied: own.varied[1..].into() }),
        );
        let (mut plot, mut kinds) =
            (Plot { scale, is_joined: true, x_label: name.clone(), ..Plot::default() }, Vec::new());
        for (subject, others, label) in curves(subjects, &firsts)? {
            let (mut curve, mut values, mut is_sampled) = (Curve { label, ..Curve::default() }, Vec::new(), false);
            for choice in choices.iter().filter(|own| own.varied[1..] == others.varied) {
                let (mean, variance, kind) = self.about(subject, &choice.settings, |study| {
                    study.require_numbers()?;
                    let (statistic, sizes) = (study.usual_statistic().into(), [indexed(size)?]);
                    let variance = look
                        .band
                        .then(|| study.far_reals(Statistic::Variance.into(), &sizes, PRECISION))
                        .transpose()?;
                    Ok((study.far_reals(statistic, &sizes, PRECISION)?, variance, study.kind_of(statistic)))
                })?;
                kinds.push(format!("{kind} at size {}", size.value));
                let at = Real::from_rational(&choice.varied[0].1, PRECISION);
                let place = |value: &Real| Some((coordinate(&at, scale.log_x)?, coordinate(value, scale.log_y)?));
                let Some((value, point)) = mean.values[0].as_ref().and_then(|own| Some((own, place(own)?))) else {
                    continue;
                };
                if let Some(variance) = variance.and_then(|mut own| own.values.remove(0)) {
                    let deviation = if variance.is_positive() { variance.sqrt() } else { Real::ZERO };
                    curve.band[0].extend(place(&(value - &deviation)));
                    curve.band[1].extend(place(&(value + &deviation)));
                }
                // A point after one that is estimated is shown as estimated too.
                curve.estimated += usize::from(mean.estimated.is_some() || curve.estimated > 0);
                plot.estimates.extend(mean.estimated.as_ref().map(|(_, basis)| basis.noun()));
                is_sampled |= matches!(mean.estimated, Some((_, Basis::Samples(_))));
                curve.points.push(point);
                values.push((value.clone(), &choice.varied[0].1));
            }
            let is_least = |(value, at): &&(Real, &Rational)| {
                values.iter().all(|(other, own)| own == at || (other - value).is_positive())
            };
            let inner = values.get(1..values.len().saturating_sub(1)).unwrap_or_default();
            if let Some((_, at)) = inner.iter().find(is_least).filter(|_| !is_sampled) {
                curve.label += &format!(" (least at {name} = {at})");
            }
            plot.curves.push(curve);
        }
        Ok(Plot { y_label: distinct(kinds), ..plot })
    }

    /// Gives a plot its title, and lays formulas over it. `letter` is the variable of its axis.
    fn finished(&self, mut plot: Plot, look: &Look, letter: &str, settings: &Settings, place: Span) -> Outcome<Plot> {
        let mut places = Vec::from_iter(plot.curves.iter().flat_map(|curve| &curve.points).map(|point| point.0));
        if places.is_empty() {
            let what = if plot.scale.log_y || plot.scale.log_x { "positive value" } else { "input" };
            return Err(Diagnostic::new(Kind::Type, format!("there is no {what} at these sizes to plot")).at(place));
        }
        places.retain(|x| plot.bars.is_none_or(|(low, high)| (low..=high).contains(x)));
        places.sort_by(f64::total_cmp);
        places.dedup();
        for (formula, text) in &look.over {
            let (mut line, mut fault) = (Vec::new(), None);
            for &x in places.iter().step_by(places.len().div_ceil(LINE_POINTS).max(1)) {
                let at = Real::from_f64(if plot.scale.log_x { 10f64.powf(x) } else { x }, 64);
                let at = at.widened(&at.shifted(-40)).small_fraction(1000).unwrap_or_else(|| at.to_rational());
                let settings = settings.clone().into_iter().chain([(letter.to_string(), at)]).collect();
                match Calculator::new(&self.state.definitions, &settings, &self.budget).value(formula, &[]) {
                    Ok(value) => line.extend(coordinate(&value.real(PRECISION), plot.scale.log_y).map(|y| (x, y))),
                    Err(error) if error.kind == Kind::Interrupted => return Err(error),
                    Err(error) => fault = Some(error),
                }
            }
            if let Some(fault) = fault.filter(|_| line.is_empty()) {
                return Err(fault.help(format!("the variable of this axis is `{letter}`")));
            }
            plot.curves.push(Curve { label: text.clone(), lines: vec![line], ..Curve::default() });
        }
        Ok(Plot { title: look.title.clone(), ..plot })
    }

    pub(crate) fn plot(
        &mut self,
        subjects: &[Subject],
        sizes: Option<&Sizes>,
        look: &Look,
        choices: &[Choice],
    ) -> Outcome<Plot> {
        let (mut settings, steep) =
            (choices[0].settings.clone(), if sizes.is_some() { LINEAR_BITS } else { STEEP_BITS });
        let sizes = match sizes {
            Some(sizes) => sizes.clone(),
            None => {
                let last = |subject| self.about(subject, &settings, |study| Ok(study.usual_last()));
                let last = subjects.iter().map(last).collect::<Outcome<Vec<_>>>()?.into_iter().min().unwrap_or(1);
                Sizes::range(1, Size { value: if look.swing { 100 * last } else { last }, span: subjects[0].span() })
            }
        };
        let (plot, letter) = match choices[0].varied.first() {
            _ if look.swing => (self.plot_swings(subjects, &sizes, choices)?, "n"),
            Some((name, _)) if sizes.is_lone => {
                settings.insert("n".into(), sizes.last.value.into());
                (self.plot_parameter(subjects, &sizes.last, look, choices)?, name.as_str())
            }
            _ => (self.plot_sizes(subjects, &sizes, look, steep, choices)?, "n"),
        };
        self.finished(plot, look, letter, &settings, sizes.last.span)
    }

    pub(crate) fn plot_laws(
        &mut self,
        subjects: &[Subject],
        size: &Size,
        look: &Look,
        choices: &[Choice],
    ) -> Outcome<Plot> {
        let (mut all, mut noun, mut bars, scale) =
            (Vec::new(), String::new(), (f64::INFINITY, f64::NEG_INFINITY), look.scale);
        for (subject, choice, label) in curves(subjects, choices)? {
            let (law, limit);
            (law, limit, noun) = self.about(subject, &choice.settings, |study| {
                let noun = if subjects.len() > 1 { study.unit().into() } else { study.noun() };
                Ok((study.plotted_law(size, scale)?, study.plotted_limit(size.value)?, noun))
            })?;
            let place = |(value, chance): &(Real, Real)| {
                Some((coordinate(value, scale.log_x)?, coordinate(chance, scale.log_y)?))
            };
            let rough = Vec::from_iter(law.iter().map(|(value, chance)| (value.to_f64(), chance.to_f64())));
            // The tails of a limit are known only to so many places.
            let line = limit.and_then(|limit| laid_over(&limit, &rough)).map(|line| {
                let line = line.into_iter().filter(|(_, chance)| !scale.log_y || *chance > LEAST_LIMIT);
                line.filter_map(|(value, chance)| place(&(Real::from_f64(value, 64), Real::from_f64(chance, 64))))
                    .collect()
            });
            let points = Vec::from_iter(law.iter().filter_map(place));
            // A logarithmic axis is asked for to see the tails.
            let (low, high) = match (points.first(), points.last()) {
                (Some(first), Some(last)) if scale.log_y || scale.log_x => (first.0, last.0),
                _ => bulk(&rough),
            };
            bars = (bars.0.min(low), bars.1.max(high));
            all.push(Curve { label, points, lines: Vec::from_iter(line), ..Curve::default() });
        }
        let x_label = format!("{noun} at size {}", size.value);
        let plot =
            Plot { scale, x_label, y_label: "probability".into(), curves: all, bars: Some(bars), ..Plot::default() };
        let settings = choices[0].settings.clone().into_iter().chain([("n".into(), size.value.into())]).collect();
        self.finished(plot, look, "x", &settings, size.span)
    }
}

fn distinct(mut kinds: Vec<String>) -> String {
    kinds.sort();
    kinds.dedup();
    kinds.join(", ")
}
