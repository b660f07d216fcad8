//! The points and lines of a plot.

use crate::answer::{Basis, Curve, Limit, Plot, Routing, Scale, Status};
use crate::bounds::PLOTTED_PRECISION as PRECISION;
use crate::estimates::{Estimator, factorial};
use crate::expansions::DEFAULT_TERMS;
use crate::limit_laws::laid_over;
use crate::questions::Choice;
use crate::study::Study;
use crate::values::QUICK_SHARE;
use crate::{Outcome, Session};
use luo_asymptotics::Statistic;
use luo_numbers::Real;
use luo_parser::syntax::{Size, Sizes, Subject};
use luo_parser::{Diagnostic, Kind};
use malachite::Rational;
use std::collections::BTreeMap;

/// More sizes than this are sampled.
const MAX_POINTS: usize = 120;
const MAX_CURVES: usize = 40;
/// A swing may be a millionth of its term, so the later terms must be known well. Its line has more points.
const SWING_TERMS: usize = 8;
const SWING_PRECISION: u64 = 128;
const SWING_LINE: usize = 600;

/// An estimate with this many good bits is within a pixel of the truth.
const PLOTTED_BITS: f64 = 12.0;

/// On a logarithmic axis, a limit law is drawn down to this chance.
const LEAST_LIMIT: f64 = 1e-7;
/// A value larger than 2 to this power, or smaller than its inverse, needs a logarithmic axis.
const LINEAR_BITS: f64 = 300.0;

/// A curve before the axes are chosen: the exact values, and those of the expansion by class.
struct Samples {
    exact: Vec<(usize, Real)>,
    classes: BTreeMap<usize, Vec<(usize, Real)>>,
    band: [Vec<(usize, Real)>; 2],
    /// The size from which the points are not exact, and what gives them.
    estimated: Option<(usize, &'static str)>,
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

/// The same for all the sizes of a range, which may be too many to list.
fn spread_range(first: usize, last: usize, logarithmic: bool, count: usize) -> Vec<usize> {
    let (low, high) = (first as f64, last as f64);
    let at = |share: f64| if logarithmic { low * (high / low).powf(share) } else { low + (high - low) * share };
    let mut sizes = Vec::from_iter(
        (0..count)
            .filter(|_| first <= last)
            .map(|i| (at(i as f64 / (count - 1) as f64).round() as usize).clamp(first, last)),
    );
    sizes.dedup();
    sizes
}

impl Study {
    /// A logarithmic axis shows the tails, which only the exact law has.
    fn plotted_law(&mut self, size: &Size, scale: Scale) -> Outcome<Vec<(Real, Real)>> {
        let real = |value: &Rational| Real::from_rational(value, PRECISION);
        Ok(match if scale.log_y { Ok(self.law(size)?) } else { self.approximate_law(size)? } {
            Ok(exact) => exact.iter().map(|(value, chance)| (real(value), real(chance))).collect(),
            Err(bulk) => {
                bulk.chances.iter().map(|(value, chance)| (real(value), Real::from_f64(*chance, 64))).collect()
            }
        })
    }

    /// The limit law for the class of a size, if it has one that is quickly found.
    fn plotted_limit(&mut self, size: u64) -> Outcome<Option<Limit>> {
        let _share = self.budget.share(QUICK_SHARE);
        let found = self.limit_law(15);
        // What was cut short by the share must not stand for a later question.
        self.expansions.retain(|_, parts| parts.iter().all(|(_, own)| own.status == Status::Derived));
        match found {
            Err(error) if error.kind == Kind::Interrupted => Err(error),
            found => Ok(found
                .ok()
                .and_then(|law| Some(law.classes.get(size as usize % law.classes.len().max(1))?.clone()?.limit))),
        }
    }

    /// What the values have beyond all the other terms of their expansion, over the carrier of its first swing.
    fn swing(&mut self, sizes: &Sizes) -> Outcome<(Samples, String)> {
        let (statistic, last) = (self.usual_statistic(), self.within_reach(&sizes.last)?);
        self.require_numbers()?;
        let expansion = self.expansions(statistic, SWING_TERMS, 15)?.remove(0).1;
        let Some((class, swing)) = expansion.classes.first().and_then(|class| Some((class, class.swings.first()?)))
        else {
            return Err(Diagnostic::new(
                Kind::Type,
                format!("no term of the expansion of `{}` is known to swing", self.name),
            ));
        };
        let first = (sizes.first as usize).max(2);
        let point = |n: usize, exact: Real| {
            let rest = (exact - expansion.value(n as u64, SWING_PRECISION)?)
                / class.evaluate(&swing.carrier, n as u64, SWING_PRECISION)?;
            Some((n, rest + swing.at(n as u64, SWING_PRECISION)))
        };
        let list = spread_range(first, last, true, MAX_POINTS);
        let exact = list
            .iter()
            .zip(self.reals(statistic.into(), &list, SWING_PRECISION)?)
            .filter_map(|(&n, exact)| point(n, exact?))
            .collect();
        let line = spread_range(first, last, true, SWING_LINE)
            .into_iter()
            .map(|n| (n, swing.at(n as u64, SWING_PRECISION)))
            .collect();
        Ok((
            Samples { exact, classes: [(0, line)].into(), band: Default::default(), estimated: None },
            swing.carrier.text(6),
        ))
    }

    /// The values at sizes that increase, the large ones from an estimator if there is one.
    fn plotted(
        &mut self,
        statistic: Statistic,
        sizes: &[usize],
        estimator: Option<&Estimator>,
    ) -> Outcome<Vec<(usize, Real)>> {
        let (near, far) =
            sizes.split_at(sizes.partition_point(|&n| estimator.is_none_or(|estimator| n < estimator.from)));
        let far_values = far.iter().map(|&n| estimator?.value(n as u64));
        let values = self.reals(statistic.into(), near, PRECISION)?.into_iter().chain(far_values);
        Ok(sizes.iter().copied().zip(values).filter_map(|(n, value)| Some((n, value?))).collect())
    }

    fn samples(&mut self, statistic: Statistic, sizes: &Sizes, log_x: bool, has_band: bool) -> Outcome<Samples> {
        self.require_numbers()?;
        let (last, budget) = (self.within_reach(&sizes.last)?, self.budget.clone());
        let routed = self.route().map(|route| {
            spread_range(route.facts().start.max(sizes.first).max(log_x.into()) as usize, last, log_x, MAX_POINTS)
        });
        // On a route the values themselves may be quick at any size.
        let is_quick = routed.as_ref().is_some_and(|list| {
            let _share = budget.share(QUICK_SHARE);
            self.plotted(statistic, list, None).is_ok()
        });
        let last = if is_quick { 0 } else { last };
        let mut estimator = |statistic| {
            Ok::<_, Diagnostic>(
                self.estimator(statistic, last as u64, PLOTTED_BITS)?.filter(|found| found.is_good_from(PLOTTED_BITS)),
            )
        };
        let (estimator, for_band) =
            (estimator(statistic)?, if has_band { estimator(Statistic::Variance)? } else { None });
        let mut estimated = estimator.iter().chain(&for_band).map(|estimator| (estimator.from, "the expansion")).min();
        let list = match routed {
            Some(list) => list,
            None => {
                let mut list =
                    self.sizes_with_inputs(estimator.as_ref().map_or(last + 1, |estimator| estimator.from))?;
                if let Some(estimator) = &estimator {
                    list.extend((estimator.from..=last).filter(|&n| !estimator.is_zero(n as u64)));
                }
                list.retain(|&n| n as u64 >= sizes.first.max(log_x.into()));
                spread(list, log_x)
            }
        };
        let mut plotted = |statistic: Statistic, estimator: Option<&Estimator>| {
            if estimator.is_some() || self.routing() <= Some(Routing::Calculus) {
                return self.plotted(statistic, &list, estimator);
            }
            let reached = self.reached(statistic.into(), &list, PRECISION)?;
            let source = |basis| if let Basis::Samples(_) = basis { "samples" } else { "a conjectured formula" };
            estimated =
                estimated.into_iter().chain(reached.estimated.map(|(first, basis)| (list[first], source(basis)))).min();
            Ok(list.iter().zip(reached.values).filter_map(|(&n, value)| Some((n, value?))).collect())
        };
        let exact = plotted(statistic, estimator.as_ref())?;
        let mut band = [Vec::new(), Vec::new()];
        if has_band {
            for ((n, mean), (_, variance)) in exact.iter().zip(plotted(Statistic::Variance, for_band.as_ref())?) {
                let deviation = if variance.is_positive() { variance.sqrt() } else { Real::ZERO };
                band[0].push((*n, mean - &deviation));
                band[1].push((*n, mean + &deviation));
            }
        }
        let expansion = match estimator {
            Some(estimator) => estimator.expansion,
            None => self.expansions(statistic, DEFAULT_TERMS, 15)?.remove(0).1,
        };
        let mut classes = BTreeMap::<usize, Vec<_>>::new();
        for &n in list.iter().filter(|&&n| n > 0) {
            let scale = |value: Real| {
                if expansion.times_factorial { value * factorial(n as u64) } else { value }
            };
            if let Some(value) = expansion.value(n as u64, PRECISION).map(scale).filter(Real::is_finite) {
                classes.entry(n % expansion.classes.len()).or_default().push((n, value));
            }
        }
        Ok(Samples { exact, classes, band, estimated })
    }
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
    Curve {
        label,
        band: samples.band.each_ref().map(|edge| edge.iter().filter_map(place).collect()),
        points: samples.exact.iter().filter_map(place).collect(),
        lines: samples.classes.values().map(|line| line.iter().filter_map(place).collect()).collect(),
    }
}

impl Session {
    pub(crate) fn plot_swings(&mut self, subjects: &[Subject], sizes: &Sizes, choices: &[Choice]) -> Outcome<Plot> {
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
        Ok(Plot { scale, x_label: "size n".into(), y_label: format!("swing of {}", carriers.join(", ")), curves: all })
    }

    pub(crate) fn plot(
        &mut self,
        subjects: &[Subject],
        sizes: &Sizes,
        mut scale: Scale,
        band: bool,
        choices: &[Choice],
    ) -> Outcome<Plot> {
        let (mut all, mut kinds) = (Vec::new(), Vec::new());
        for (subject, choice, label) in curves(subjects, choices)? {
            let (samples, kind) = self.about(subject, &choice.settings, |study| {
                if band {
                    study.require_quantity()?;
                }
                let statistic = study.usual_statistic();
                Ok((study.samples(statistic, sizes, scale.log_x, band)?, study.kind_of(statistic.into())))
            })?;
            all.push((label, samples));
            kinds.push(kind);
        }
        let mut values = all.iter().flat_map(|(_, samples)| &samples.exact).map(|(_, value)| value);
        scale.log_y |= values.any(|value| !value.is_exact_zero() && value.log2_upper().abs() > LINEAR_BITS);

        let x_label = match all.iter().filter_map(|(_, samples)| samples.estimated).min() {
            Some((from, source)) => format!("size n (from {from} on, points come from {source})"),
            None => "size n".into(),
        };
        let curves: Vec<Curve> = all.into_iter().map(|(label, samples)| curve(label, &samples, scale)).collect();
        if curves.iter().all(|curve| curve.points.is_empty()) {
            let what = if scale.log_y { "positive value" } else { "input" };
            return Err(
                Diagnostic::new(Kind::Type, format!("there is no {what} at these sizes to plot")).at(sizes.last.span)
            );
        }
        kinds.sort();
        kinds.dedup();
        let y_label = kinds.join(", ") + if band { " ± one standard deviation" } else { "" };
        Ok(Plot { scale, x_label, y_label, curves })
    }

    pub(crate) fn plot_laws(
        &mut self,
        subjects: &[Subject],
        size: &Size,
        scale: Scale,
        choices: &[Choice],
    ) -> Outcome<Plot> {
        let (mut all, mut noun) = (Vec::new(), String::new());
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
            all.push(Curve {
                label,
                points: law.iter().filter_map(place).collect(),
                lines: Vec::from_iter(line),
                band: Default::default(),
            });
        }
        if all.iter().all(|curve| curve.points.is_empty()) {
            return Err(Diagnostic::new(Kind::Type, "there is no positive value to plot").at(size.span));
        }
        Ok(Plot {
            scale,
            x_label: format!("{noun} at size {}", size.value),
            y_label: "probability".into(),
            curves: all,
        })
    }
}
