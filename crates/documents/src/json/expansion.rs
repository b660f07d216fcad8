//! The fields of an expansion and of a singularity.

use super::scalars::{Shown, Written};
use crate::block::AMPLITUDE_DIGITS;
use luo_notation::Formula;
use luo_numbers::Decimal;
use luo_session::answer::{Asymptotics, Residue, Singularity, Status};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct ExpansionFields<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(flatten)]
    found: Option<DecidedFields<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    samples: Vec<SampleFields<'a>>,
}

#[derive(Serialize)]
struct SampleFields<'a> {
    n: u64,
    mean: Shown<&'a Decimal>,
    standard_error: Shown<&'a Decimal>,
    ratio: Option<Shown<&'a Decimal>>,
}

#[derive(Serialize)]
struct DecidedFields<'a> {
    period: usize,
    times_factorial: bool,
    classes: Vec<ClassFields<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    recognised: Vec<ConstantFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    checked_at: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    close_behind: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    at: Vec<ComparisonFields<'a>>,
}

#[derive(Serialize)]
struct ClassFields<'a> {
    residue: usize,
    formula: String,
    /// The same with its swings.
    #[serde(skip_serializing_if = "Option::is_none")]
    swinging: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    little_o: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    leading: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    complete: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    terms: Option<Vec<TermFields<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    saddle: Option<SaddleFields<'a>>,
}

#[derive(Serialize)]
struct TermFields<'a> {
    coefficient: Written<'a>,
    growth: Shown<Decimal>,
    n_power: Written<'a>,
    log_power: Written<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    amplitude: Option<Shown<Decimal>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<String>,
}

#[derive(Serialize)]
struct SaddleFields<'a> {
    equation: Written<'a>,
    below: Option<Shown<Decimal>>,
}

#[derive(Serialize)]
struct ConstantFields<'a> {
    decimal: Shown<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    form: Option<Written<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    root_of: Option<Written<'a>>,
}

#[derive(Serialize)]
struct ComparisonFields<'a> {
    n: u64,
    exact: Shown<&'a Decimal>,
    expansion: Shown<&'a Decimal>,
    relative_error: Option<Shown<&'a Decimal>>,
}

/// Its word, and its reason if it has one.
pub(super) fn status(status: &Status) -> (&'static str, Option<&str>) {
    match status {
        Status::Derived => ("derived", None),
        Status::Conjectured(reason) => ("conjectured", Some(reason)),
        Status::Undecided(reason) => ("undecided", Some(reason)),
    }
}

/// Each formula stands alone: it has no named part, and `r` only where a `saddle` defines it.
fn class(residue: usize, own: &Residue, digits: usize) -> ClassFields<'_> {
    let text = |formula: &Formula| own.self_contained(formula).text(digits);
    let terms = own.terms.as_ref().filter(|_| own.error.is_some()).map(|terms| {
        let fields = terms.iter().map(|term| TermFields {
            coefficient: Written(&term.coefficient, digits),
            growth: Shown(Decimal::of_ball(&term.growth, digits)),
            n_power: Written(&term.n_power, digits),
            log_power: Written(&term.log_power, digits),
            amplitude: term.swing.as_ref().map(|swing| Shown(Decimal::of_ball(&swing.amplitude, AMPLITUDE_DIGITS))),
            base: term.swing.as_ref().map(|swing| swing.base.text(digits)),
        });
        fields.collect()
    });
    let saddle = own.implicit_saddle().map(|saddle| SaddleFields {
        equation: Written(&saddle.equation, digits),
        below: saddle.below.as_ref().map(|below| Shown(Decimal::of_ball(below, digits))),
    });
    ClassFields {
        residue,
        formula: text(&own.formula),
        swinging: (!own.swings.is_empty()).then(|| text(&own.swinging(&own.formula))),
        little_o: own.is_little_o,
        exact: own.exact.as_ref().map(|(formula, _)| text(formula)),
        leading: own.leading.as_ref().map(text),
        error: own.error.as_ref().map(text),
        complete: own.error.as_ref().map(|_| own.complete),
        terms,
        saddle,
    }
}

impl<'a> From<&'a Asymptotics> for ExpansionFields<'a> {
    fn from(own: &'a Asymptotics) -> Self {
        let (status, reason) = status(&own.status);
        if let Status::Undecided(_) = own.status {
            let samples = own.samples.iter().map(|it| SampleFields {
                n: it.n,
                mean: Shown(&it.mean),
                standard_error: Shown(&it.standard_error),
                ratio: it.ratio.as_ref().map(Shown),
            });
            return Self { status, reason, found: None, samples: samples.collect() };
        }
        let recognised = own.constants.iter().map(|it| ConstantFields {
            decimal: Shown(Decimal::of_ball(&it.value, own.digits)),
            form: (!it.is_root).then_some(Written(&it.form, own.digits)),
            root_of: it.is_root.then_some(Written(&it.form, own.digits)),
        });
        let at = own.comparisons.iter().map(|c| ComparisonFields {
            n: c.n,
            exact: Shown(&c.exact),
            expansion: Shown(&c.expansion),
            relative_error: c.relative_error.as_ref().map(Shown),
        });
        let found = DecidedFields {
            period: own.residues.len(),
            times_factorial: own.times_factorial,
            classes: own.residues.iter().enumerate().map(|(residue, it)| class(residue, it, own.digits)).collect(),
            recognised: recognised.collect(),
            checked_at: own.checks().map(|check| check.size).min(),
            close_behind: own.checks().any(|check| check.close_behind.is_some()),
            at: at.collect(),
        };
        Self { status, reason, found: Some(found), samples: Vec::new() }
    }
}

#[derive(Serialize)]
pub(super) struct SingularityFields<'a> {
    series: &'a str,
    radius: Option<Shown<Decimal>>,
    count: usize,
    reasons: &'a [String],
    local: Option<LocalFields<'a>>,
}

#[derive(Serialize)]
struct LocalFields<'a> {
    formula: Written<'a>,
    error: Written<'a>,
}

impl<'a> SingularityFields<'a> {
    pub(super) fn new(found: &'a Singularity, digits: usize) -> Self {
        let local = found.local.as_ref();
        Self {
            series: &found.series,
            radius: found.radius.as_ref().map(|radius| Shown(Decimal::of_ball(radius, digits))),
            count: found.count,
            reasons: &found.reasons,
            local: local.map(|(formula, error)| LocalFields {
                formula: Written(formula, digits),
                error: Written(error, digits),
            }),
        }
    }
}
