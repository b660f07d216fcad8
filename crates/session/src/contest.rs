//! `compare`: two leading terms, their ratio, and the size from which one is lower.

use crate::answer::{Asymptotics, Basis, Contest, Expansion, Status};
use crate::bounds::{PLOTTED_PRECISION as PRECISION, indexed};
use crate::plots::Choice;
use crate::routes::Reached;
use crate::study::Study;
use crate::{Outcome, Session};
use luo_numbers::{Decimal, Real};
use luo_parser::syntax::{ExpansionOptions, Look, Operator, Size, Sizes, Subject};
use luo_parser::{Diagnostic, Kind};
use luo_program::Settings;

/// With no range, sizes are compared past a change of the lead that comes before this one.
const FURTHEST_LAST: u64 = 2000;
/// One that has changed more than once must hold for this many times as long.
const SETTLED: u64 = 4;
const MAX_SIZES: u64 = 100_000;
/// A sample tells a sign if it is so many standard errors from 0.
const CLEAR: f64 = 4.0;
const TERMS: usize = 5;
/// The expansion is searched for a change of sign at sizes that grow by this factor, up to 2 to this power.
const STRIDE: f64 = 1.1;
const FURTHEST_BITS: f64 = 60.0;

/// Which of the two is lower, by the sign of their difference.
fn lower(difference: &Real) -> Option<usize> {
    (!difference.contains_zero()).then(|| difference.is_positive().into())
}

/// Which is lower at all large sizes, and the last size past `last` at which the expansion says otherwise.
fn in_the_limit(difference: &Expansion, last: u64) -> Option<(usize, Option<u64>)> {
    let mut signs = difference.classes.iter().filter(|class| !class.is_void).map(|class| {
        let first = class.terms.as_ref()?.first()?;
        lower(
            &first
                .swing
                .map_or(first.coefficient.clone(), |own| first.coefficient.widened(&class.swings[own].amplitude)),
        )
    });
    let (sign, period) = (signs.next()??, difference.classes.len() as u64);
    signs.all(|own| own == Some(sign)).then_some(())?;
    let is_against = |n: u64| {
        (n..n + period).any(|n| difference.value(n, 2 * PRECISION).and_then(|own| lower(&own)) == Some(1 - sign))
    };
    let sizes =
        std::iter::successors(Some(last.max(2) as f64), |n| Some(n * STRIDE)).take_while(|n| n.log2() < FURTHEST_BITS);
    let change = sizes.map(|n| n as u64).filter(|&n| is_against(n)).last().map(|mut low| {
        let mut high = (low as f64 * STRIDE) as u64 + 2;
        while high - low > 1 {
            let middle = low.midpoint(high);
            *if is_against(middle) { &mut low } else { &mut high } = middle;
        }
        high
    });
    Some((sign, change))
}

struct Lead {
    /// Which is lower at the last size, and from when.
    lower: Option<(usize, u64)>,
    changes: usize,
    estimated: Option<(u64, &'static str)>,
}

impl Study {
    /// That of a difference.
    fn lead(&mut self, sizes: &[usize]) -> Outcome<Lead> {
        let Reached { mut values, estimated } = self.reached(self.usual_statistic().into(), sizes, PRECISION)?;
        if let Some((first, Basis::Samples(errors))) = &estimated {
            for (value, error) in values[*first..].iter_mut().zip(errors) {
                *value = value.take().map(|own| own.widened(&Real::from_f64(CLEAR * error.to_f64(), 64)));
            }
        }
        let signs = sizes.iter().zip(&values).rev().filter_map(|(&n, value)| Some((n as u64, lower(value.as_ref()?))));
        let last = signs.clone().next().and_then(|(_, sign)| sign);
        let from = signs.clone().take_while(|(_, sign)| *sign == last).last().map(|(n, _)| n);
        let clear = Vec::from_iter(signs.filter_map(|(_, sign)| sign));
        Ok(Lead {
            lower: last.zip(from),
            changes: clear.windows(2).filter(|pair| pair[0] != pair[1]).count(),
            estimated: estimated.map(|(first, basis)| (sizes[first] as u64, basis.noun())),
        })
    }
}

impl Session {
    fn leading(&mut self, subject: &Subject, settings: &Settings) -> Outcome<Asymptotics> {
        let option = |value: u64| Size { value, span: subject.span() };
        let options =
            ExpansionOptions { terms: Some(option(1)), digits: self.digits.map(|own| option(own as u64)), at: None };
        self.about(subject, settings, |study| {
            study.require_numbers()?;
            study.asymptotics(study.usual_statistic().into(), &options)
        })
    }

    pub(crate) fn contest(
        &mut self,
        both: &[Subject; 2],
        sizes: Option<&Sizes>,
        look: &Look,
        settings: &Settings,
    ) -> Outcome<Contest> {
        let [ratio, difference] =
            [Operator::Divide, Operator::Subtract].map(|own| Subject::Joined(own, both.clone().into()));
        if let Some(sizes) = sizes.filter(|own| own.last.value - own.first > MAX_SIZES || own.picked.is_some()) {
            let message = format!("`compare` looks at every size of a range, of at most {MAX_SIZES}");
            return Err(Diagnostic::new(Kind::Limit, message)
                .at(sizes.last.span)
                .help("with no range, it finds where the lead changes"));
        }
        let leading = [self.leading(&both[0], settings)?, self.leading(&both[1], settings)?];
        let ratio = self.leading(&ratio, settings)?;
        let first_of =
            |own: &Asymptotics| own.parts[0].1.classes.iter().find_map(|class| class.terms.as_ref()?.first().cloned());
        let is_level = first_of(&ratio).is_some_and(|own| {
            own.n_power.is(0)
                && own.log_power.is(0)
                && [own.coefficient, own.growth].iter().all(|own| (own - Real::integer(1, 64)).contains_zero())
        });
        let shown = is_level.then(|| self.leading(&difference, settings)).transpose()?;
        let (span, given) = (difference.span(), sizes.map(|own| [own.first.max(own.is_lone.into()), own.last.value]));
        let (range, Lead { lower, changes, estimated }, limit, status) =
            self.about(&difference, settings, |study| {
                let expansion = study.expansions(study.usual_statistic(), TERMS, 15)?.remove(0).1;
                let [first, mut last] = given.unwrap_or([study.start().max(1), study.usual_last()]);
                if let (None, Some((_, Some(change @ ..FURTHEST_LAST)))) = (given, in_the_limit(&expansion, last)) {
                    last = change + change / 2;
                }
                let mut up_to =
                    |last: u64| study.lead(&Vec::from_iter(first as usize..=indexed(&Size { value: last, span })?));
                let mut lead = up_to(last)?;
                // A lead that was won lately may be lost again, so the range goes on while its values are exact.
                while let (None, None, Some((_, from))) = (given, lead.estimated, lead.lower)
                    && lead.changes > 1
                    && last < (SETTLED * from).min(SETTLED * FURTHEST_LAST)
                {
                    match up_to(2 * last) {
                        Ok(further) if further.estimated.is_none() => (lead, last) = (further, 2 * last),
                        Err(error) if error.kind != Kind::Limit => return Err(error),
                        _ => break,
                    }
                }
                Ok(([first, last], lead, in_the_limit(&expansion, last), expansion.status))
            })?;
        // The picture is closest where the lead changes.
        let last = match (given, lower) {
            (None, Some((_, from))) if from > range[0] + 2 && limit.is_none_or(|(_, change)| change.is_none()) => {
                (3 * from).max(20).min(range[1])
            }
            _ => range[1],
        };
        let choice = [Choice { settings: settings.clone(), varied: Vec::new() }];
        let plot = self.plot(both, Some(&Sizes::range(range[0], Size { value: last, span })), look, &choice)?;
        let in_the_limit = limit.filter(|_| !matches!(status, Status::Undecided(_)));
        Ok(Contest {
            names: both.each_ref().map(Subject::to_string),
            leading,
            ratio,
            difference: shown,
            sizes: range,
            lower,
            changes,
            estimated,
            in_the_limit: in_the_limit.map(|(sign, change)| (sign, change.map(|n| Decimal::of_exact(&n.into(), 3)))),
            status,
            plot,
        })
    }
}
