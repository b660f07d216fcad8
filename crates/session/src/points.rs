//! What one subject gives to a plot: its values at sizes that are spread along the axis, and its expansion.

use crate::Outcome;
use crate::answer::{Limit, Scale, Status};
use crate::bounds::PLOTTED_PRECISION as PRECISION;
use crate::bounds::QUICK_SHARE;
use crate::estimates::{Estimator, factorial};
use crate::expansions::DEFAULT_TERMS;
use crate::study::Study;
use luo_asymptotics::Statistic;
use luo_numbers::Real;
use luo_parser::syntax::{Size, Sizes};
use luo_parser::{Diagnostic, Kind};
use malachite::Rational;
use std::collections::BTreeMap;

/// More sizes than this are sampled.
const MAX_POINTS: usize = 120;

/// A swing may be a millionth of its term, so the later terms must be known well.
const SWING_TERMS: usize = 8;
const SWING_PRECISION: u64 = 128;
/// The most points of a line that is no mere expansion.
pub(crate) const LINE_POINTS: usize = 600;

/// An estimate with this many good bits is within a pixel of the truth.
const PLOTTED_BITS: f64 = 12.0;

/// A curve before the axes are chosen: the exact values, and those of the expansion by class.
pub(crate) struct Samples {
    pub(crate) exact: Vec<(usize, Real)>,
    pub(crate) classes: BTreeMap<usize, Vec<(usize, Real)>>,
    pub(crate) band: [Vec<(usize, Real)>; 2],
    /// The size from which the points are not exact, and what gives them.
    pub(crate) estimated: Option<(usize, &'static str)>,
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
    pub(crate) fn plotted_law(&mut self, size: &Size, scale: Scale) -> Outcome<Vec<(Real, Real)>> {
        let real = |value: &Rational| Real::from_rational(value, PRECISION);
        Ok(match if scale.log_y { Ok(self.law(size)?) } else { self.approximate_law(size)? } {
            Ok(exact) => exact.iter().map(|(value, chance)| (real(value), real(chance))).collect(),
            Err(bulk) => {
                bulk.chances.iter().map(|(value, chance)| (real(value), Real::from_f64(*chance, 64))).collect()
            }
        })
    }

    /// The limit law for the class of a size, if it has one that is quickly found.
    pub(crate) fn plotted_limit(&mut self, size: u64) -> Outcome<Option<Limit>> {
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
    pub(crate) fn swing(&mut self, sizes: &Sizes) -> Outcome<(Samples, String)> {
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
        let line = spread_range(first, last, true, LINE_POINTS)
            .into_iter()
            .map(|n| (n, swing.at(n as u64, SWING_PRECISION)))
            .collect();
        Ok((
            Samples { exact, classes: [(0, line)].into(), band: Default::default(), estimated: None },
            swing.carrier.text(6),
        ))
    }

    /// The sizes that have a value, each with it.
    fn plotted(
        &mut self,
        statistic: Statistic,
        sizes: &[usize],
        estimator: Option<&Estimator>,
    ) -> Outcome<Vec<(usize, Real)>> {
        let values = self.estimated_reals(statistic.into(), sizes, PRECISION, estimator)?.values;
        Ok(sizes.iter().copied().zip(values).filter_map(|(n, value)| Some((n, value?))).collect())
    }

    pub(crate) fn samples(
        &mut self,
        statistic: Statistic,
        sizes: &Sizes,
        log_x: bool,
        has_band: bool,
    ) -> Outcome<Samples> {
        self.require_numbers()?;
        let (last, budget) = (self.within_reach(&sizes.last)?, self.budget.clone());
        let (first, far) = (self.start().max(sizes.first).max(log_x.into()) as usize, self.reaches_far());
        let picked = sizes
            .picked
            .as_ref()
            .map(|all| spread(all.iter().map(|&n| n as usize).filter(|&n| n >= first).collect(), log_x));
        let routed =
            self.route().map(|_| picked.clone().unwrap_or_else(|| spread_range(first, last, log_x, MAX_POINTS)));
        // On a route the values themselves may be quick at any size.
        let is_quick = self.combined().is_some()
            || routed.as_ref().is_some_and(|list| {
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
        let list = match routed.or(picked) {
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
            if estimator.is_some() || !far {
                return self.plotted(statistic, &list, estimator);
            }
            let reached = self.reached(statistic.into(), &list, PRECISION)?;
            estimated =
                estimated.into_iter().chain(reached.estimated.map(|(first, basis)| (list[first], basis.noun()))).min();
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
