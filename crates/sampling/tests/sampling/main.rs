//! Every random test has a fixed seed.

mod deep;
#[allow(dead_code)]
#[path = "../../../objects/tests/agreement/generator.rs"]
mod generator;
mod ideals;
mod pictures;
mod simulation;
mod uniformity;
mod words;

use luo_parser::syntax::{Input, Name, Subject};
use luo_parser::{Diagnostic, Inputs, Span};
use luo_program::{Checker, Definitions, ProcedureId, Program, Settings, Target, TypeId};

fn checked(text: &str, name: &str) -> Result<(Program, Target), Diagnostic> {
    let (mut definitions, settings) = (Definitions::default(), Settings::new());
    for input in Inputs::new(text, 0) {
        let Input::Declarations(declarations) = input.unwrap().value else { panic!("a command in {text}") };
        declarations.into_iter().for_each(|declaration| drop(definitions.insert(declaration)));
    }
    let mut checker = Checker::new(&definitions, &settings);
    let target = checker.target(&Subject::Named(Name { value: name.into(), span: Span::default() }))?;
    Ok((checker.program, target))
}

/// The type called `T`.
fn type_in(text: &str) -> (Program, TypeId) {
    match checked(text, "T") {
        Ok((program, Target::Type(of))) => (program, of),
        other => panic!("{text}: {other:?}"),
    }
}

/// The procedure called `p`.
fn procedure_in(text: &str) -> (Program, ProcedureId) {
    match checked(text, "p") {
        Ok((program, Target::Quantity(procedure))) => (program, procedure),
        other => panic!("{text}: {other:?}"),
    }
}

fn float(value: &malachite::Rational) -> f64 {
    use malachite::base::num::conversion::traits::RoundingFrom;
    f64::rounding_from(value, malachite::base::rounding_modes::RoundingMode::Nearest).0
}

/// Pearson's statistic in standard deviations above its mean (Wilson and Hilferty), from weights and tallies.
/// Rare cells are pooled until ten draws are expected.
fn excess(cells: impl IntoIterator<Item = (f64, u64)>) -> f64 {
    let cells: Vec<(f64, f64)> = cells.into_iter().map(|(weight, tally)| (weight, tally as f64)).collect();
    let scale = cells.iter().map(|cell| cell.1).sum::<f64>() / cells.iter().map(|cell| cell.0).sum::<f64>();
    let (mut pools, mut open) = (Vec::new(), (0.0, 0.0));
    for (weight, tally) in cells {
        open = (open.0 + weight * scale, open.1 + tally);
        if open.0 >= 10.0 {
            pools.push(std::mem::take(&mut open));
        }
    }
    pools[0] = (pools[0].0 + open.0, pools[0].1 + open.1);
    let statistic: f64 = pools.iter().map(|(expected, seen)| (seen - expected).powi(2) / expected).sum();
    let freedom = (pools.len() as f64 - 1.0).max(1.0);
    ((statistic / freedom).cbrt() - 1.0 + 2.0 / (9.0 * freedom)) / (2.0 / (9.0 * freedom)).sqrt()
}
