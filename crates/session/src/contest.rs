//! `compare`: two leading terms, their ratio, and the size from which one is lower.

use crate::answer::{Asymptotics, Basis, Class, Contest, Expansion, Status};
use crate::bounds::{PLOTTED_PRECISION as PRECISION, indexed};
use crate::plots::Choice;
use crate::routes::Reached;
use crate::study::Study;
use crate::{Outcome, Session};
use luo_asymptotics::StandardTerm;
use luo_notation::Formula;
use luo_numbers::{Decimal, Real};
use luo_parser::syntax::{ExpansionOptions, Look, Operator, Size, Sizes, Subject};
use luo_parser::{Diagnostic, Kind};
use luo_program::Settings;
use malachite::Rational;
use std::f64::consts::LN_10;

/// With no range, sizes are compared past a change of the lead that comes before this one.
const FURTHEST_LAST: u64 = 2000;
/// One that has changed more than once must hold for this many times as long.
const SETTLED: u64 = 4;
const MAX_SIZES: u64 = 100_000;
/// A sample tells a sign if it is so many standard errors from 0.
const CLEAR: f64 = 4.0;
const TERMS: usize = 5;
/// The expansions are searched for a change of sign in steps of log n, which grow with it past a point. Past the last,
/// double precision would not give the first digit of the size.
const STRIDE: f64 = 0.1;
const FINE_LOG: f64 = 50.0;
const LAST_LOG: f64 = 1e9;
/// A size of up to so many digits is rounded up to a whole number.
const SHOWN_WHOLE: f64 = 12.0;

/// Which of the two is lower, by the sign of their difference.
fn lower(difference: &Real) -> Option<usize> {
    (!difference.contains_zero()).then(|| difference.is_positive().into())
}

/// A term by its sign, and its logarithm as a combination of 1, n, log n and log log n.
struct LogTerm(f64, [f64; 4]);

/// The terms of a class, with their signs turned or not. One that swings is taken at its mean.
fn log_terms(class: &Class, sign: f64) -> Option<Vec<LogTerm>> {
    let number = |formula: &Formula| Some(formula.evaluate(64, &[])?.to_f64());
    let term = |term: &StandardTerm| {
        let logs = [
            term.coefficient.abs().ln().to_f64(),
            term.growth.ln().to_f64(),
            number(&term.n_power)?,
            number(&term.log_power)?,
        ];
        Some(LogTerm(if term.coefficient.is_negative() { -sign } else { sign }, logs))
    };
    class.terms.as_ref()?.iter().filter(|term| !term.coefficient.contains_zero()).map(term).collect()
}

/// The sign of a sum where log n is as given. It is found from logarithms, so that no size is too large.
fn sign_at(terms: &[LogTerm], log: f64) -> f64 {
    let scale = [1.0, log.exp().min(f64::MAX.sqrt()), log, log.ln()];
    let over = |a: &LogTerm, b: &LogTerm| (0..4).map(|at| (a.1[at] - b.1[at]) * scale[at]).sum::<f64>();
    let Some(largest) = terms.iter().max_by(|a, b| over(a, b).total_cmp(&0.0)) else { return 0.0 };
    terms.iter().map(|term| term.0 * over(term, largest).exp()).sum::<f64>().signum()
}

/// The number whose logarithm is given, to three digits.
fn about(log: f64) -> Decimal {
    let exponent = (log / LN_10 - SHOWN_WHOLE).max(0.0).floor();
    let mantissa = Rational::from((log - exponent * LN_10).exp().ceil() as u64);
    Decimal::of_exact(&mantissa, 3).times_power_of_ten(exponent as i64)
}

/// Which is lower at all large sizes, and the log of the last size past `last` at which the expansions say otherwise.
/// A difference has lost a part that is exponentially the smaller, so the two parts are looked at where they have one.
fn in_the_limit(difference: &Expansion, parts: &[Expansion; 2], last: u64) -> Option<(usize, Option<f64>)> {
    let classes = || difference.classes.iter().enumerate().filter(|(_, class)| !class.is_void);
    let mut signs = classes().map(|(_, class)| {
        let first = class.terms.as_ref()?.first()?;
        lower(
            &first
                .swing
                .map_or(first.coefficient.clone(), |own| first.coefficient.widened(&class.swings[own].amplitude)),
        )
    });
    let sign = signs.next()??;
    signs.all(|own| own == Some(sign)).then_some(())?;
    let sum = |(residue, class): (usize, &Class)| {
        let mut terms = log_terms(class, 1.0)?;
        let growth = terms.first()?.1[1];
        for (part, sign) in parts.iter().zip([1.0, -1.0]) {
            let own = log_terms(part.classes.get(residue % part.classes.len().max(1))?, sign)?;
            let is_smaller =
                |term: &LogTerm| part.times_factorial == difference.times_factorial && term.1[1] < growth - 1e-13;
            terms.extend(own.into_iter().filter(is_smaller));
        }
        Some(terms)
    };
    let sums = classes().map(sum).collect::<Option<Vec<_>>>()?;
    let is_against = |log: f64| sums.iter().any(|terms| sign_at(terms, log) == [1.0, -1.0][sign]);
    let next = |log: f64| log + STRIDE * (log / FINE_LOG).max(1.0);
    let logs = std::iter::successors(Some((last.max(2) as f64).ln()), |log| Some(next(*log)));
    let Some(mut low) = logs.take_while(|log| *log < LAST_LOG).filter(|log| is_against(*log)).last() else {
        return Some((sign, None));
    };
    let mut high = Some(next(low)).filter(|high| *high < LAST_LOG)?;
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = low.midpoint(high);
        *if is_against(middle) { &mut low } else { &mut high } = middle;
    }
    Some((sign, Some(low)))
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
        let mut expanded = |subject: &Subject| {
            self.about(subject, settings, |study| Ok(study.expansions(study.usual_statistic(), TERMS, 15)?.remove(0).1))
        };
        let parts = [expanded(&both[0])?, expanded(&both[1])?];
        let (span, given) = (difference.span(), sizes.map(|own| [own.first.max(own.is_lone.into()), own.last.value]));
        let (range, Lead { lower, changes, estimated }, limit, status) =
            self.about(&difference, settings, |study| {
                let expansion = study.expansions(study.usual_statistic(), TERMS, 15)?.remove(0).1;
                let [first, mut last] = given.unwrap_or([study.start().max(1), study.usual_last()]);
                let change = in_the_limit(&expansion, &parts, last).and_then(|(_, log)| Some(log?.exp().ceil() as u64));
                if let (None, Some(change @ ..FURTHEST_LAST)) = (given, change) {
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
                Ok(([first, last], lead, in_the_limit(&expansion, &parts, last), expansion.status))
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
            in_the_limit: in_the_limit.map(|(sign, change)| (sign, change.map(about))),
            status,
            plot,
        })
    }
}
