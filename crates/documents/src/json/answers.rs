//! The fields of each kind of answer. Their names are a promise to users.

use super::expansion::{ExpansionFields, SingularityFields, status};
use super::limit_law::LimitLawFields;
use super::scalars::{Digits, Shown, Written};
use crate::block::DIGITS;
use luo_numbers::Decimal;
use luo_parser::Kind;
use luo_session::answer::{Basis, Content, Contest, Equations, Plot, Report, Row, Solution, Value, Values, Verdict};
use serde::Serialize;

type Points = [(f64, f64)];

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Fields<'a> {
    Values(ValuesFields<'a>),
    Columns {
        columns: Vec<ColumnFields<'a>>,
    },
    Number {
        #[serde(skip_serializing_if = "Option::is_none")]
        value: Option<ExactField<'a>>,
        approx: Option<Shown<&'a Decimal>>,
    },
    Contest(Box<ContestFields<'a>>),
    Law {
        rows: Vec<MassFields<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        left: Option<Shown<&'a Decimal>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        absolute_error: Option<Shown<&'a Decimal>>,
    },
    LimitLaw(LimitLawFields<'a>),
    Expansion(ExpansionFields<'a>),
    System(SystemFields<'a>),
    Checks {
        checks: Vec<VerdictFields<'a>>,
    },
    Reports {
        reports: Vec<ReportFields<'a>>,
    },
    Plot(PlotFields<'a>),
    Solution {
        name: &'a str,
        formula: Option<Written<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        polynomial: Option<Written<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        starts: Option<Written<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        checked_terms: Option<usize>,
    },
    NoRecurrence {
        recurrence: (),
    },
    Recurrence {
        recurrence: String,
        from: usize,
        polynomials: Vec<Vec<String>>,
        rows: Vec<RowFields<'a>>,
        verified_to: Option<usize>,
    },
    InN {
        formula: Option<Written<'a>>,
        from: Option<u64>,
        status: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<&'a str>,
    },
    Objects {
        objects: &'a [String],
        #[serde(skip_serializing_if = "Option::is_none")]
        seed: Option<Shown<u64>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        letters_drawn: Option<u64>,
    },
    Simulation {
        mean: Shown<&'a Decimal>,
        standard_error: Option<Shown<&'a Decimal>>,
        exact: Option<Shown<&'a Decimal>>,
        times: u64,
        seed: Shown<u64>,
    },
    Run {
        cost: ExactField<'a>,
        value: Option<&'a str>,
    },
    Names {
        names: Vec<NameFields<'a>>,
    },
    Text {
        text: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        example: Option<&'a str>,
    },
    Written {
        file: &'a str,
    },
    Notice {
        message: &'a str,
    },
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum ExactField<'a> {
    Undefined,
    Number(Digits<'a>),
    Form(Written<'a>),
}

#[derive(Serialize)]
pub(super) struct ColumnFields<'a> {
    title: &'a str,
    #[serde(flatten)]
    values: ValuesFields<'a>,
}

#[derive(Serialize)]
pub(super) struct ValuesFields<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_from: Option<u64>,
    rows: Vec<RowFields<'a>>,
}

#[derive(Serialize)]
pub(super) struct PlotFields<'a> {
    log_x: bool,
    log_y: bool,
    curves: Vec<CurveFields<'a>>,
}

#[derive(Serialize)]
pub(super) struct ContestFields<'a> {
    names: &'a [String; 2],
    leading: [ExpansionFields<'a>; 2],
    ratio: ExpansionFields<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<ExpansionFields<'a>>,
    lower: Option<&'a str>,
    from: Option<u64>,
    to: u64,
    changes: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_from: Option<u64>,
    lower_in_the_limit: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from_about: Option<Shown<&'a Decimal>>,
    status: &'static str,
    plot: PlotFields<'a>,
}

#[derive(Serialize)]
pub(super) struct RowFields<'a> {
    n: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<ExactField<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    approx: Option<Shown<&'a Decimal>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    standard_error: Option<Shown<&'a Decimal>>,
}

#[derive(Serialize)]
pub(super) struct MassFields<'a> {
    cost: Digits<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Digits<'a>>,
    approx: Shown<&'a Decimal>,
}

#[derive(Serialize)]
pub(super) struct SystemFields<'a> {
    labelled: bool,
    equations: Vec<EquationFields<'a>>,
}

#[derive(Serialize)]
struct EquationFields<'a> {
    left: Written<'a>,
    right: Written<'a>,
    meaning: &'a str,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum VerdictFields<'a> {
    Sound {
        name: &'a str,
        sound: bool,
        labelled: bool,
        least_size: Option<u64>,
        period: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        period_observed_to: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        route: Option<&'static str>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        obstacles: Vec<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        nearby: Option<&'a str>,
    },
    Faulty {
        name: &'a str,
        sound: bool,
        kind: Shown<Kind>,
        message: &'a str,
    },
}

#[derive(Serialize)]
pub(super) struct ReportFields<'a> {
    name: &'a str,
    #[serde(flatten)]
    system: SystemFields<'a>,
    counts: Vec<RowFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    means: Option<Vec<RowFields<'a>>>,
    singularities: Vec<SingularityFields<'a>>,
    expansion: ExpansionFields<'a>,
}

#[derive(Serialize)]
pub(super) struct CurveFields<'a> {
    label: &'a str,
    points: &'a Points,
    #[serde(skip_serializing_if = "is_zero")]
    estimated: usize,
    expansion: &'a [Vec<(f64, f64)>],
    band: [&'a Points; 2],
}

#[derive(Serialize)]
pub(super) struct NameFields<'a> {
    name: &'a str,
    description: &'a str,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

fn exact(value: &Value) -> Option<ExactField<'_>> {
    match value {
        Value::Undefined => Some(ExactField::Undefined),
        Value::Exact(number, _) => Some(ExactField::Number(Digits(number))),
        Value::Symbolic(form) => Some(ExactField::Form(Written(form, DIGITS))),
        Value::Approximate(_) => None,
    }
}

fn approx(value: &Value) -> Option<Shown<&Decimal>> {
    if let Value::Exact(_, Some(own)) | Value::Approximate(own) = value { Some(Shown(own)) } else { None }
}

fn rows(rows: &[Row]) -> Vec<RowFields<'_>> {
    rows.iter()
        .map(|Row { n, value }| RowFields { n: *n, value: exact(value), approx: approx(value), standard_error: None })
        .collect()
}

fn system(system: &Equations) -> SystemFields<'_> {
    let lines = system.lines.iter().map(|line| EquationFields {
        left: Written(&line.left, DIGITS),
        right: Written(&line.right, DIGITS),
        meaning: &line.meaning,
    });
    SystemFields { labelled: system.labelled, equations: lines.collect() }
}

fn verdict(Verdict { name, finding }: &Verdict) -> VerdictFields<'_> {
    match finding {
        Ok(found) => VerdictFields::Sound {
            name,
            sound: true,
            labelled: found.labelled,
            least_size: found.least_size,
            period: found.period,
            period_observed_to: found.observed_to,
            route: found.route.map(|route| route.name()),
            nearby: found.nearby.map(|(_, program)| program),
            obstacles: found.obstacles.iter().map(|(message, _)| message.as_str()).collect(),
        },
        Err(error) => VerdictFields::Faulty { name, sound: false, kind: Shown(error.kind), message: &error.message },
    }
}

fn report(Report { name, equations, first_values, asymptotics }: &Report) -> ReportFields<'_> {
    ReportFields {
        name,
        system: system(equations),
        counts: rows(&first_values[0].rows),
        means: first_values.get(1).map(|means| rows(&means.rows)),
        singularities: asymptotics
            .singularities()
            .map(|found| SingularityFields::new(found, asymptotics.digits))
            .collect(),
        expansion: asymptotics.into(),
    }
}

fn solution<'a>(name: &'a str, solution: &'a Solution) -> Fields<'a> {
    let (formula, polynomial, starts, checked_terms) = match solution {
        Solution::Formula(formula, checked) => (Some(formula), None, None, Some(*checked)),
        Solution::Polynomial(polynomial, checked, start) => (None, Some(polynomial), Some(start), Some(*checked)),
        Solution::None => (None, None, None, None),
    };
    let [formula, polynomial, starts] = [formula, polynomial, starts].map(|own| own.map(|own| Written(own, DIGITS)));
    Fields::Solution { name, formula, polynomial, starts, checked_terms }
}

fn values(values: &Values) -> ValuesFields<'_> {
    let mut rows = rows(&values.rows);
    if let Some((_, Basis::Samples(errors))) = &values.estimated {
        rows.iter_mut().rev().zip(errors.iter().rev()).for_each(|(row, error)| row.standard_error = Some(Shown(error)));
    }
    ValuesFields { estimated_from: values.estimated.as_ref().map(|(from, _)| *from), rows }
}

fn plot(plot: &Plot) -> PlotFields<'_> {
    let curves = plot.curves.iter().map(|curve| CurveFields {
        label: &curve.label,
        points: &curve.points,
        estimated: curve.estimated,
        expansion: &curve.lines,
        band: [&curve.band[0], &curve.band[1]],
    });
    PlotFields { log_x: plot.scale.log_x, log_y: plot.scale.log_y, curves: curves.collect() }
}

fn contest(own: &Contest) -> ContestFields<'_> {
    ContestFields {
        names: &own.names,
        leading: own.leading.each_ref().map(Into::into),
        ratio: (&own.ratio).into(),
        difference: own.difference.as_ref().map(Into::into),
        lower: own.lower.map(|(which, _)| own.names[which].as_str()),
        from: own.lower.map(|(_, from)| from),
        to: own.sizes[1],
        changes: own.changes,
        estimated_from: own.estimated.map(|(from, _)| from),
        lower_in_the_limit: own.in_the_limit.as_ref().map(|(which, _)| own.names[*which].as_str()),
        from_about: own.in_the_limit.as_ref().and_then(|(_, from)| from.as_ref().map(Shown)),
        status: status(&own.status).0,
        plot: plot(&own.plot),
    }
}

impl<'a> From<&'a Content> for Fields<'a> {
    fn from(content: &'a Content) -> Self {
        match content {
            Content::Values(own) => Self::Values(values(own)),
            Content::Columns(all) => Self::Columns {
                columns: all.iter().map(|own| ColumnFields { title: &own.title, values: values(own) }).collect(),
            },
            Content::Number(value) => Self::Number { value: exact(value), approx: approx(value) },
            Content::Contest(own) => Self::Contest(contest(own).into()),
            Content::Law(law) => {
                let rows = law.rows.iter().map(|(cost, mass, decimal)| MassFields {
                    cost: Digits(cost),
                    value: mass.as_ref().map(Digits),
                    approx: Shown(decimal),
                });
                Self::Law {
                    rows: rows.collect(),
                    left: law.left.as_ref().map(Shown),
                    absolute_error: law.error.as_ref().map(Shown),
                }
            }
            Content::LimitLaw(law) => Self::LimitLaw(law.into()),
            Content::Asymptotics(found) => Self::Expansion(found.into()),
            Content::Equations(equations) => Self::System(system(equations)),
            Content::Checks(verdicts) => Self::Checks { checks: verdicts.iter().map(verdict).collect() },
            Content::Reports(reports) => Self::Reports { reports: reports.iter().map(report).collect() },
            Content::Plot(own) => Self::Plot(plot(own)),
            Content::Solution(solved) => solution(&solved.name, &solved.solution),
            Content::Recurrence(recurrence) => match &recurrence.found {
                None => Self::NoRecurrence { recurrence: () },
                Some(found) => Self::Recurrence {
                    recurrence: format!("{} = {}", found.left.text(DIGITS), found.right.text(DIGITS)),
                    from: found.start,
                    polynomials: found
                        .polynomials
                        .iter()
                        .map(|p| p.iter().map(ToString::to_string).collect())
                        .collect(),
                    rows: rows(&found.first.rows),
                    verified_to: found.verified_to,
                },
            },
            Content::InN(found) => {
                let ((status, reason), formula) = (status(&found.status), found.formula.as_ref());
                Self::InN {
                    formula: formula.map(|own| Written(&own.0, DIGITS)),
                    from: formula.map(|own| own.1),
                    status,
                    reason,
                }
            }
            Content::Objects(objects) => Self::Objects { objects, seed: None, letters_drawn: None },
            Content::Drawn(drawn) => Self::Objects {
                objects: &drawn.objects,
                seed: Some(Shown(drawn.seed)),
                letters_drawn: drawn.letters_drawn,
            },
            Content::Simulation(run) => Self::Simulation {
                mean: Shown(&run.mean),
                standard_error: run.standard_error.as_ref().map(Shown),
                exact: run.exact.as_ref().ok().map(Shown),
                times: run.times,
                seed: Shown(run.seed),
            },
            Content::Ideals(_) => unreachable!("ideals are streamed"),
            Content::Run { cost, value } => {
                Self::Run { cost: exact(cost).unwrap_or(ExactField::Undefined), value: value.as_deref() }
            }
            Content::Names(names) => Self::Names {
                names: names.iter().map(|(name, description)| NameFields { name, description }).collect(),
            },
            Content::Source(text) => Self::Text { text, example: None },
        }
    }
}
