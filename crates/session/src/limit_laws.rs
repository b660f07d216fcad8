//! `asympt distribution`: a law from a theorem or from four moments, held against the exact law before it is shown.

use crate::Outcome;
use crate::answer::{Expansion, LawName, Limit, LimitLaw, Routing, ShownLimit, Status};
use crate::constants::with_exact_constants;
use crate::laws::{has_copies, rough};
use crate::measure::Measure;
use crate::study::{Study, Topic};
use luo_asymptotics::{Spread, Unresolved, is_quasi_power, limit_chances, saddle_limit};
use luo_equations::Pricing;
use luo_notation::{Formula, Recogniser};
use luo_numbers::{Decimal, Real};
use luo_parser::syntax::Size;
use luo_parser::{Kind, Span};
use luo_system::{Id, System};
use malachite::Rational;

/// Values with the limits of their chances.
type Limits = Vec<(Rational, Real)>;

/// The terms of each moment, at first and if those all cancel.
const TERMS: [usize; 2] = [5, 12];
const MAX_PERIOD: usize = 24;
/// The exact law is taken at sizes that double from this one, so many times, while each needs only this part of the
/// time limit.
const FIRST_SIZE: usize = 12;
const DOUBLINGS: u32 = 5;
const LAW_SHARE: usize = 3000;
/// A distance that has not fallen over two doublings must be below this.
const CLOSE: f64 = 0.02;
/// A discrete law shows between so many values, and enough for this much of the exact law.
const ROWS: [usize; 2] = [12, 40];
const SHOWN_CHANCE: f64 = 0.999;
/// A chance with no expansion is extrapolated from so many sizes, and must have so many good bits.
const EXTRAPOLATED: usize = 8;
const EXTRAPOLATED_BITS: f64 = 12.0;

/// Values with their chances, by increasing value.
pub(crate) type Chances = Vec<(f64, f64)>;
type ExactLaw = Vec<(Rational, Rational)>;

const CANFIELD: &str = "Canfield's theorem on sets with a saddle point";
const FROM_MOMENTS: &str = "the expansions of its first four moments";

/// The laws of the classes of sizes, and how sure they are.
struct Found {
    classes: Vec<Option<Limit>>,
    status: Status,
    ground: &'static str,
}

fn undecided(reason: String) -> Found {
    Found { classes: Vec::new(), status: Status::Undecided(reason), ground: "" }
}

/// The chance that a limit gives to each value of a law. A continuous one is moved to the same mean and variance, and
/// each value stands for half of the way to its neighbours.
pub(crate) fn laid_over(limit: &Limit, law: &Chances) -> Option<Chances> {
    if limit.name == LawName::Discrete {
        return Some(limit.chances.iter().map(|(value, chance)| (rough(value), chance.to_f64())).collect());
    }
    let (below, last) = (limit.name.distribution()?, law.len().checked_sub(2)? + 1);
    let mean: f64 = law.iter().map(|(value, chance)| value * chance).sum();
    let deviation = law.iter().map(|(value, chance)| (value - mean).powi(2) * chance).sum::<f64>().sqrt();
    let edge = |i: usize| match i {
        0 => 1.5 * law[0].0 - 0.5 * law[1].0,
        _ if i > last => 1.5 * law[last].0 - 0.5 * law[last - 1].0,
        _ => (law[i - 1].0 + law[i].0) / 2.0,
    };
    let shares = Vec::from_iter((0..=law.len()).map(|i| below((edge(i) - mean) / deviation)));
    Some(law.iter().zip(shares.windows(2)).map(|((value, _), pair)| (*value, pair[1] - pair[0])).collect())
}

/// The greatest gap between the two distribution functions, as far as the limit is known.
fn distance(limit: &Limit, law: &ExactLaw) -> Option<f64> {
    let law = Vec::from_iter(law.iter().map(|(value, chance)| (rough(value), rough(chance))));
    let other = laid_over(limit, &law)?;
    let last = other.last()?.0;
    let mut steps = Vec::from_iter(
        law.into_iter().filter(|row| row.0 <= last).chain(other.into_iter().map(|(value, chance)| (value, -chance))),
    );
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut gap = 0.0;
    let gaps = steps.chunk_by(|a, b| a.0 == b.0).map(|same| {
        gap += same.iter().map(|row| row.1).sum::<f64>();
        gap.abs()
    });
    gaps.reduce(f64::max)
}

/// Neville's polynomial in 1/n at 0, with its last correction for an error.
fn extrapolated(sizes: &[usize], mut values: Vec<Rational>) -> Real {
    let mut before = Rational::default();
    for width in 1..sizes.len() {
        before = values[values.len() - 1].clone();
        let next = |(i, pair): (usize, &[Rational])| {
            let [a, b] = [sizes[i], sizes[i + width]].map(Rational::from);
            (&pair[1] * &b - &pair[0] * &a) / (b - a)
        };
        values = values.windows(2).enumerate().map(next).collect();
    }
    Real::from_rational(&values[0], 128).widened(&Real::from_rational(&(before - &values[0]), 64).shifted(3))
}

impl Study {
    /// The exact law at a size, if that has inputs and is quick.
    fn quick_law(&mut self, n: usize) -> Outcome<Option<ExactLaw>> {
        let _share = self.budget.share(LAW_SHARE);
        match self.law(&Size { value: n as u64, span: Span::default() }) {
            Err(error) if error.kind == Kind::Interrupted => Err(error),
            found => Ok(found.ok()),
        }
    }

    /// The exact laws at sizes of one class that double.
    fn doubling_laws(&mut self, residue: usize, period: usize) -> Outcome<Vec<(usize, ExactLaw)>> {
        let (mut laws, first) = (Vec::new(), FIRST_SIZE.max(2 * self.program.horizon().min(1 << 20) as usize));
        for n in (0..=DOUBLINGS).map(|doublings| (first << doublings) / period * period + residue) {
            match self.quick_law(n)? {
                Some(law) => laws.push((n, law)),
                None if laws.is_empty() => {}
                None => break,
            }
        }
        Ok(laws)
    }

    /// The count and the series in z and q, if one system holds that at every size.
    fn bivariate(&mut self) -> Outcome<Option<(System, Vec<Id>)>> {
        let first = 2 * self.program.horizon().min(1000) + FIRST_SIZE as u64;
        let at = |size: u64| match self.equations(Pricing::Numeric, 1, Some(size), self.budget.limits().states) {
            Err(error) if error.kind == Kind::Interrupted => Err(error),
            found => Ok(found.ok()),
        };
        Ok(match &self.topic {
            Topic::Routed(_) => None,
            Topic::Marked(system, root, _) if has_copies(system, *root) => None,
            _ => at(first)?
                .zip(at(2 * first)?)
                .filter(|(short, long)| short.0.size() == long.0.size())
                .map(|(_, long)| long),
        })
    }

    /// The limits of the first chances, and whether they are derived.
    fn chances(&mut self, residue: usize, period: usize) -> Outcome<Option<(Limits, bool)>> {
        let Some((size, law)) = self.doubling_laws(residue, period)?.pop() else { return Ok(None) };
        let sums = law.iter().scan(0.0, |sum, (_, chance)| Some(std::mem::replace(sum, *sum + rough(chance))));
        let rows = sums.take_while(|before| *before < SHOWN_CHANCE).count().clamp(ROWS[0], ROWS[1]);
        let values = Vec::from_iter(law.into_iter().take(rows).map(|(value, _)| value));
        if let Some((system, roots)) = self.bivariate()?
            && let Some(chances) = limit_chances(&system, &roots, &values, size, self.labelled, &self.budget)?
        {
            return Ok(Some((chances, true)));
        }
        let step = (size / 2 / EXTRAPOLATED).max(1).next_multiple_of(2 * period);
        let sizes =
            Vec::from_iter((0..EXTRAPOLATED).rev().filter_map(|k| size.checked_sub(k * step)).filter(|&n| n > 0));
        let Some(laws) = sizes.iter().map(|&n| self.quick_law(n)).collect::<Outcome<Option<Vec<_>>>>()? else {
            return Ok(None);
        };
        let chance = |value: &Rational| {
            let at = |law: &ExactLaw| law.iter().find(|row| row.0 == *value).map_or(0.into(), |row| row.1.clone());
            (value.clone(), extrapolated(&sizes, laws.iter().map(at).collect()))
        };
        let chances = Vec::from_iter(
            values
                .iter()
                .map(chance)
                .filter(|(_, own)| !own.contains_zero())
                .take_while(|(_, own)| own.accuracy() > EXTRAPOLATED_BITS),
        );
        Ok((chances.iter().map(|(_, own)| own.to_f64()).sum::<f64>() > 0.9).then_some((chances, false)))
    }

    /// Where the moments are formulas in a saddle point.
    fn by_saddle(&mut self, mean: &Expansion, digits: usize) -> Outcome<Option<Found>> {
        let variance = self.expansions(Measure::Variance, 1, digits)?.remove(0).1;
        let (Some((system, roots)), [mean], [variance], Status::Derived) =
            (self.bivariate()?, &mean.classes[..], &variance.classes[..], &variance.status)
        else {
            return Ok(None);
        };
        let limit = saddle_limit(&system, roots[1], [mean, variance], self.labelled, &self.budget)?;
        Ok(limit.map(|limit| Found { classes: vec![Some(limit)], status: Status::Derived, ground: CANFIELD }))
    }

    fn by_moments(&mut self, digits: usize) -> Outcome<Found> {
        let mean = self.expansions(Measure::Moment(1), TERMS[0], digits)?.remove(0).1;
        if mean.singularities.iter().any(|own| own.sources == 0)
            && let Some(found) = self.by_saddle(&mean, digits)?
        {
            return Ok(found);
        }
        for terms in TERMS {
            if self.route().is_none() && !matches!(mean.status, Status::Undecided(_)) {
                self.expand_moments(&[4, 3, 2], terms, digits)?;
            }
            let (mut moments, mut status) = (Vec::new(), Status::Derived);
            for power in 1..=4 {
                let moment = self.expansions(Measure::Moment(power), terms, digits)?.remove(0).1;
                match &moment.status {
                    Status::Undecided(reason) => {
                        return Ok(undecided(format!("its moment {power} has no expansion, since {reason}")));
                    }
                    Status::Conjectured(_) if status == Status::Derived => {
                        status = Status::Conjectured(format!("so is the expansion of its moment {power}"))
                    }
                    _ => {}
                }
                moments.push(moment.classes);
            }
            let Some(period) =
                (1..=MAX_PERIOD).find(|period| moments.iter().all(|own| period.is_multiple_of(own.len())))
            else {
                return Ok(undecided(format!("its moments have a period of more than {MAX_PERIOD}")));
            };
            let class = |residue: usize| {
                let classes = [0, 1, 2, 3].map(|power| &moments[power][residue % moments[power].len()]);
                (!classes[0].is_void).then(|| Limit::of_moments(classes)).transpose()
            };
            return Ok(match (0..period).map(class).collect() {
                Ok(classes) => Found { classes, status, ground: FROM_MOMENTS },
                Err(Unresolved::TooShort) => continue,
                Err(Unresolved::Swings) => undecided("its moments swing with log n".into()),
                Err(Unresolved::NotStandard) => {
                    undecided("its moments are not sums of powers of n and of log n".into())
                }
            });
        }
        Ok(undecided("the known terms of its moments cancel in the central ones".into()))
    }

    /// Gives a discrete law its chances, and says what a name rests on.
    fn named(&mut self, mut found: Found) -> Outcome<Found> {
        let period = found.classes.len();
        for (residue, limit) in
            found.classes.iter_mut().enumerate().filter_map(|(residue, own)| Some((residue, own.as_mut()?)))
        {
            let doubt = match (limit.name, limit.spread) {
                (_, Spread::Bounded) => match self.chances(residue, period)? {
                    Some((chances, is_derived)) => {
                        (*limit, found.ground) = (limit.clone().with_chances(chances), "the expansion of each chance");
                        (!is_derived).then_some("its chances are extrapolated from exact laws")
                    }
                    None => None,
                },
                (LawName::Other, _) => None,
                _ if found.ground == CANFIELD => None,
                (LawName::Normal, Spread::Linear | Spread::Logarithmic)
                    if self.bivariate()?.map_or(Ok(false), |(system, roots)| {
                        is_quasi_power(&system, roots[1], self.labelled, &self.budget)
                    })? =>
                {
                    found.ground = "Hwang's theorem on quasi-powers";
                    None
                }
                _ => Some("the name rests on its first four moments"),
            };
            if let (Some(doubt), Status::Derived) = (doubt, &found.status) {
                found.status = Status::Conjectured(doubt.into());
            }
        }
        Ok(found)
    }

    fn found(&mut self, digits: usize) -> Outcome<Found> {
        let budget = self.budget.clone();
        if self.routing() == Some(Routing::Running) {
            return Ok(undecided("it takes the route of running, whose moments are known only at small sizes".into()));
        }
        Ok(match self.route().map(|route| route.extreme(digits)).transpose()?.flatten() {
            None => self.by_moments(digits).and_then(|found| self.named(found))?,
            Some(Err(reason)) => undecided(reason),
            Some(Ok(extreme)) => match extreme.limit(&budget)? {
                None => undecided(format!("only the growth of its mean follows from {}", extreme.theorem())),
                Some(limit) => {
                    let classes = extreme.has_input().iter().map(|has| has.then(|| limit.clone())).collect();
                    Found { classes, status: Status::Derived, ground: extreme.theorem() }
                }
            },
        })
    }

    pub(crate) fn limit_law(&mut self, digits: usize) -> Outcome<LimitLaw> {
        self.require_quantity()?;
        self.require_numbers()?;
        let (mut found, mut worst) = (self.found(digits)?, None::<(usize, f64)>);
        let period = found.classes.len();
        for (residue, limit) in
            found.classes.clone().iter().enumerate().filter_map(|(residue, own)| Some((residue, own.as_ref()?)))
        {
            let laws = if limit.name == LawName::Other { Vec::new() } else { self.doubling_laws(residue, period)? };
            let distances = Vec::from_iter(laws.iter().filter_map(|(n, law)| Some((*n, distance(limit, law)?))));
            let Some(&(n, last)) = distances.last() else { continue };
            if distances.len() > 2 && last > CLOSE && last >= distances[distances.len() - 3].1 {
                let name = limit.name.word();
                found = undecided(format!(
                    "its moments point to the {name} law, but the exact law has come no nearer to that by size {n}"
                ));
                break;
            }
            worst = worst.filter(|(_, other)| *other > last).or(Some((n, last)));
        }
        let all = Vec::from_iter(found.classes.iter().flatten());
        if all.len() == found.classes.len() && all.iter().all(|own| own.agrees_with(all[0])) {
            found.classes.truncate(1);
        }
        let recogniser = Recogniser::new(&self.budget)?;
        let shown = |limit: Limit| {
            let exact = |formula: &Formula| with_exact_constants(formula, &recogniser);
            ShownLimit {
                shape: limit.shape.clone().map(|shape| shape.map(|own| exact(&Formula::Real(own)))),
                rows: limit
                    .chances
                    .iter()
                    .map(|(value, chance)| (value.into(), Decimal::of_ball(chance, digits)))
                    .collect(),
                limit: Limit { mean: exact(&limit.mean), variance: exact(&limit.variance), ..limit },
            }
        };
        let distance = worst
            .filter(|_| !found.classes.is_empty())
            .and_then(|(n, gap)| Some((n, Decimal::from_f64(gap.max(1e-15), 2)?)));
        let Found { classes, status, ground } = found;
        Ok(LimitLaw {
            noun: self.noun(),
            status,
            digits,
            classes: classes.into_iter().map(|own| own.map(shown)).collect(),
            ground,
            distance,
        })
    }
}
