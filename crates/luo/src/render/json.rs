//! Replies as JSON, one object to a line. Exact numbers and decimals are strings.

use super::Reply;
use super::expansion::{classes, status};
use luo_numbers::{Formula, decimal_text};
use luo_session::answer::{
    Asymptotics, Content, Equations, Plot, Report, Row, Saddle, Singularity, Solution, Status, Value, Verdict,
};
use serde_json::{Value as Json, json};
use std::io::Write;

impl Reply {
    pub(crate) fn write_json(&self, out: &mut impl Write) -> std::io::Result<()> {
        let (command, fields) = match self {
            Self::Answer { command, answer } => {
                let with: serde_json::Map<_, _> =
                    answer.with.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect();
                let with = if with.is_empty() { json!({}) } else { json!({ "with": with }) };
                let with = joined([with, optional("proviso", answer.proviso.as_deref())]);
                if let Content::Values(values) = &answer.content {
                    return write_rows(
                        out,
                        &joined([
                            json!({ "command": command }),
                            with,
                            optional("estimated_from", values.estimated_from),
                        ]),
                        &values.rows,
                    );
                }
                (command, joined([with, content(&answer.content)]))
            }
            Self::Written { command, file } => (command, json!({ "file": file })),
            Self::Notice { command, text } => (command, json!({ "message": text })),
            Self::Page { command, text, example } => {
                (command, joined([json!({ "text": text }), optional("example", example.as_deref())]))
            }
        };
        writeln!(out, "{}", joined([json!({ "command": command }), fields]))
    }
}

/// Rows can run to hundreds of megabytes, so they are written as they are, with no tree in between. Their texts are
/// numbers and names, which need no escapes.
fn write_rows(out: &mut impl Write, head: &Json, rows: &[Row]) -> std::io::Result<()> {
    let head = head.to_string();
    write!(out, "{},\"rows\":[", &head[..head.len() - 1])?;
    for (index, Row { n, value }) in rows.iter().enumerate() {
        write!(out, "{}{{\"n\":{n},", if index > 0 { "," } else { "" })?;
        match value {
            Value::Undefined => write!(out, "\"value\":null}}"),
            Value::Exact(exact, None) => write!(out, "\"value\":\"{exact}\"}}"),
            Value::Exact(exact, Some(decimal)) => write!(out, "\"value\":\"{exact}\",\"approx\":\"{decimal}\"}}"),
            Value::Approximate(decimal) => write!(out, "\"approx\":\"{decimal}\"}}"),
        }?;
    }
    writeln!(out, "]}}")
}

/// One object with the fields of several.
fn joined(objects: impl IntoIterator<Item = Json>) -> Json {
    Json::Object(
        objects
            .into_iter()
            .filter_map(|object| if let Json::Object(fields) = object { Some(fields) } else { None })
            .flatten()
            .collect(),
    )
}

fn optional(field: &str, value: Option<impl Into<Json>>) -> Json {
    value.map_or(json!({}), |value| json!({ field: value.into() }))
}

fn rows(rows: &[Row]) -> Json {
    let mut text = Vec::new();
    let written = write_rows(&mut text, &json!({ "command": "" }), rows).ok();
    written
        .and_then(|()| serde_json::from_slice::<Json>(&text).ok())
        .map_or(Json::Null, |mut object| object["rows"].take())
}

fn content(content: &Content) -> Json {
    match content {
        Content::Values(values) => json!({ "rows": rows(&values.rows) }),
        Content::Asymptotics(found) => asymptotics(found),
        Content::Equations(system) => equations(system),
        Content::Checks(verdicts) => json!({ "checks": verdicts.iter().map(verdict).collect::<Json>() }),
        Content::Reports(reports) => json!({ "reports": reports.iter().map(report).collect::<Json>() }),
        Content::Plot(drawn) => plot(drawn),
        Content::Law(law) => json!({ "rows": law.rows.iter().map(|[cost, value, approx]| json!({ "cost": cost, "value": value, "approx": approx })).collect::<Json>() }),
        Content::Solution(solved) => joined([json!({ "name": solved.name }), match &solved.solution {
            Solution::Formula(formula, checked) => json!({ "formula": formula.text(15), "checked_terms": checked }),
            Solution::Polynomial(polynomial, checked, start) => json!({ "formula": null, "polynomial": polynomial.text(15), "starts": start.text(15), "checked_terms": checked }),
            Solution::None => json!({ "formula": null }),
        }]),
        Content::Recurrence(recurrence) => recurrence.found.as_ref().map_or(json!({ "recurrence": null }), |found| {
            json!({ "recurrence": format!("{} = {}", found.left, found.right), "from": found.start, "polynomials": found.polynomials, "rows": rows(&found.first.rows), "verified_to": found.verified_to })
        }),
        Content::Drawn(drawn) => joined([json!({ "objects": drawn.objects, "seed": drawn.seed.to_string() }), optional("letters_drawn", drawn.letters_drawn)]),
        Content::Simulation(run) => json!({ "mean": run.mean, "standard_error": run.standard_error, "exact": run.exact.as_ref().ok(), "times": run.times, "seed": run.seed.to_string() }),
        // The console streams the ideals themselves.
        Content::Ideals(ideals) => json!({ "count": ideals.count }),
        Content::Objects(objects) => json!({ "objects": objects }),
        Content::Run { cost, value } => json!({ "cost": cost, "value": value }),
        Content::Names(names) => {
            json!({ "names": names.iter().map(|(name, what)| json!({ "name": name, "description": what })).collect::<Json>() })
        }
        Content::Source(text) => json!({ "text": text }),
    }
}

fn equations(system: &Equations) -> Json {
    let lines =
        system.lines.iter().map(|line| json!({ "left": line.left, "right": line.right, "meaning": line.meaning }));
    json!({ "labelled": system.labelled, "equations": lines.collect::<Json>() })
}

fn verdict(Verdict { name, finding }: &Verdict) -> Json {
    match finding {
        Ok(sound) => joined([
            json!({ "name": name, "sound": true, "labelled": sound.labelled, "least_size": sound.least_size, "period": sound.period }),
            optional("period_observed_to", sound.observed_to),
        ]),
        Err(error) => json!({ "name": name, "sound": false, "kind": error.kind.to_string(), "message": error.message }),
    }
}

fn asymptotics(found: &Asymptotics) -> Json {
    let digits = found.digits;
    let status = match status(found) {
        Status::Undecided(reason) => return json!({ "status": "undecided", "reason": reason }),
        Status::Derived => json!({ "status": "derived" }),
        Status::Conjectured(reason) => json!({ "status": "conjectured", "reason": reason }),
    };
    let term = |[coefficient, growth, n_power, log_power]: [String; 4]| json!({ "coefficient": coefficient, "growth": growth, "n_power": n_power, "log_power": log_power });
    let classes = classes(found);
    let described = classes.iter().enumerate().map(|(residue, class)| {
        let solution = class.saddle().and_then(|saddle| saddle.solution.as_ref());
        let text = |formula: &Formula| solution.map_or(formula.clone(), |r| formula.substitute("r", r)).text(digits);
        let rest = class.error().map(|error| {
            let below = |saddle: &Saddle| saddle.below.as_ref().map(|below| decimal_text(below, digits));
            let saddle = class
                .saddle()
                .filter(|_| solution.is_none())
                .map(|saddle| json!({ "equation": saddle.equation.text(digits), "below": below(saddle) }));
            let terms = class.terms(digits).map(|terms| terms.into_iter().map(term).collect::<Json>());
            joined([
                json!({ "error": text(error), "complete": class.is_complete() }),
                optional("terms", terms),
                optional("saddle", saddle),
            ])
        });
        joined([json!({ "residue": residue, "formula": text(&class.formula()) })].into_iter().chain(rest))
    });
    let checks = || found.parts.iter().filter_map(|(_, expansion)| expansion.check.as_ref());
    let comparisons = found
        .comparisons
        .iter()
        .map(|c| json!({ "n": c.n, "exact": c.exact, "expansion": c.expansion, "relative_error": c.relative_error }));
    joined([
        status,
        json!({ "period": classes.len(), "times_factorial": found.times_factorial, "classes": described.collect::<Json>() }),
        optional(
            "recognised",
            (!found.constants.is_empty()).then(|| {
                found
                    .constants
                    .iter()
                    .map(|it| json!({ "decimal": it.decimal, (if it.is_root { "root_of" } else { "form" }): it.form }))
                    .collect::<Json>()
            }),
        ),
        optional("checked_at", checks().map(|check| check.size).min()),
        optional("close_behind", checks().any(|check| check.close_behind.is_some()).then_some(true)),
        optional("at", (!found.comparisons.is_empty()).then(|| comparisons.collect::<Json>())),
    ])
}

fn report(report: &Report) -> Json {
    let digits = report.asymptotics.digits;
    let singularity = |found: &Singularity| {
        let local = found
            .local
            .as_ref()
            .map(|(formula, error)| json!({ "formula": formula.text(digits), "error": error.text(digits) }));
        json!({ "series": found.series, "radius": found.radius.as_ref().map(|radius| decimal_text(radius, digits)), "count": found.count, "reasons": found.reasons, "local": local })
    };
    let singularities =
        report.asymptotics.parts.iter().flat_map(|(_, expansion)| &expansion.singularities).map(singularity);
    joined([
        json!({ "name": report.name }),
        equations(&report.equations),
        json!({ "counts": rows(&report.first_values[0].rows) }),
        optional("means", report.first_values.get(1).map(|means| rows(&means.rows))),
        json!({ "singularities": singularities.collect::<Json>(), "expansion": asymptotics(&report.asymptotics) }),
    ])
}

fn plot(plot: &Plot) -> Json {
    let curves = plot.curves.iter().map(
        |curve| json!({ "label": curve.label, "points": curve.points, "expansion": curve.lines, "band": curve.band }),
    );
    json!({ "log_x": plot.scale.log_x, "log_y": plot.scale.log_y, "curves": curves.collect::<Json>() })
}
