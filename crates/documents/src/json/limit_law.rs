//! The fields of a limit law.

use super::expansion::status;
use super::scalars::{Digits, Shown, Written};
use luo_numbers::Decimal;
use luo_session::answer::{LimitLaw, ShownLimit};
use serde::Serialize;

/// The law of the first class of sizes stands at the top. `classes` has each, if there are several.
#[derive(Serialize)]
pub(super) struct LimitLawFields<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(flatten)]
    first: Option<LimitFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    classes: Vec<ClassFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    checked_at: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<Shown<&'a Decimal>>,
}

#[derive(Serialize)]
struct ClassFields<'a> {
    residue: usize,
    #[serde(flatten)]
    limit: LimitFields<'a>,
}

#[derive(Serialize)]
struct LimitFields<'a> {
    law: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    known_as: Option<&'a str>,
    mean: Written<'a>,
    variance: Written<'a>,
    skewness: Option<Written<'a>>,
    kurtosis: Option<Written<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rows: Vec<ChanceFields<'a>>,
}

#[derive(Serialize)]
struct ChanceFields<'a> {
    cost: Digits<'a>,
    approx: Shown<&'a Decimal>,
}

fn limit(ShownLimit { limit, shape, rows }: &ShownLimit, digits: usize) -> LimitFields<'_> {
    let [skewness, kurtosis] = [0, 1].map(|at| shape.as_ref().map(|shape| Written(&shape[at], digits)));
    LimitFields {
        law: limit.name.word(),
        known_as: limit.known_as.as_deref(),
        mean: Written(&limit.mean, digits),
        variance: Written(&limit.variance, digits),
        skewness,
        kurtosis,
        rows: rows.iter().map(|(cost, chance)| ChanceFields { cost: Digits(cost), approx: Shown(chance) }).collect(),
    }
}

impl<'a> From<&'a LimitLaw> for LimitLawFields<'a> {
    fn from(law: &'a LimitLaw) -> Self {
        let ((status, reason), period) = (status(&law.status), law.classes.len());
        let classes = law.classes.iter().enumerate().filter(|_| period > 1);
        Self {
            status,
            reason,
            first: law.classes.iter().flatten().next().map(|own| limit(own, law.digits)),
            period: (period > 0).then_some(period),
            classes: classes
                .filter_map(|(residue, own)| Some(ClassFields { residue, limit: limit(own.as_ref()?, law.digits) }))
                .collect(),
            checked_at: law.distance.as_ref().map(|(size, _)| *size),
            distance: law.distance.as_ref().map(|(_, gap)| Shown(gap)),
        }
    }
}
