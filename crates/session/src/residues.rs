//! Puts together the expansions of the parts of the prices, one for each symbol, residue by residue.

use crate::answer::{Class, Expansion, PricedTerm, Residue, Status};
use luo_notation::Formula;
use luo_numbers::Real;

type Parts = [(Option<String>, Expansion)];

/// The errors of the parts are compared at this size.
const LARGE_SIZE: u64 = 1 << 20;

/// The least certain of the parts' statuses.
pub(crate) fn status(parts: &Parts) -> Status {
    let statuses = || parts.iter().map(|(_, expansion)| &expansion.status);
    let undecided = statuses().find(|status| matches!(status, Status::Undecided(_)));
    undecided.or(statuses().find(|status| **status != Status::Derived)).cloned().unwrap_or(Status::Derived)
}

pub(crate) fn residues(parts: &Parts, is_statistic: bool) -> Vec<Residue> {
    if parts.iter().any(|(_, expansion)| expansion.classes.is_empty()) {
        return Vec::new();
    }
    let is_period = |period: &usize| parts.iter().all(|(_, expansion)| period.is_multiple_of(expansion.classes.len()));
    let residue = |residue: usize| {
        let classes = parts.iter().map(|(symbol, own)| (symbol.as_deref(), &own.classes[residue % own.classes.len()]));
        let is_void = is_statistic && classes.clone().all(|(_, class)| class.is_void);
        Residue { is_void, ..combined(&Vec::from_iter(classes.filter(|(_, class)| class.error.is_some()))) }
    };
    (0..(1..).find(is_period).unwrap_or(1)).map(residue).collect()
}

fn times_symbol(symbol: Option<&str>, formula: Formula) -> Formula {
    let mut factors = if let Formula::Product(factors) = formula { factors } else { vec![formula] };
    let position = usize::from(matches!(factors[0], Formula::Real(_)));
    factors.splice(position..position, symbol.map(Formula::symbol));
    Formula::product(factors)
}

fn combined(parts: &[(Option<&str>, &Class)]) -> Residue {
    let size = |class: &Class| {
        let value = class.error.as_ref().and_then(|error| class.evaluate(error, LARGE_SIZE, 64));
        value.map_or(0.0, |value| value.log2_upper())
    };
    let classes = || parts.iter().map(|(_, class)| *class);
    let leading = parts.iter().map(|(symbol, class)| Some(times_symbol(*symbol, class.leading.clone()?)));
    Residue {
        formula: Formula::sum(parts.iter().map(|(symbol, class)| times_symbol(*symbol, class.formula.clone()))),
        error: classes().max_by(|a, b| size(a).total_cmp(&size(b))).and_then(|class| class.error.clone()),
        exact: None,
        complete: classes().all(|class| class.complete),
        is_void: false,
        swings: parts
            .iter()
            .flat_map(|(symbol, class)| class.swings.iter().map(|swing| (symbol.map(String::from), swing.clone())))
            .collect(),
        is_little_o: classes().any(|class| class.is_little_o),
        terms: terms(parts),
        saddle: classes().find_map(|class| class.saddle.clone()),
        leading: leading.collect::<Option<Vec<_>>>().filter(|terms| !terms.is_empty()).map(Formula::sum),
    }
}

fn terms(parts: &[(Option<&str>, &Class)]) -> Option<Vec<PricedTerm>> {
    let rough = |formula: &Formula| formula.evaluate(64, &[]).as_ref().map_or(0.0, Real::to_f64);
    let (mut merged, mut floor) = (Vec::<([f64; 3], PricedTerm)>::new(), [f64::NEG_INFINITY; 3]);
    for (symbol, class) in parts {
        let mut last = floor;
        for term in class.terms.as_ref()? {
            let coefficient = times_symbol(*symbol, Formula::Real(term.coefficient.clone()));
            let is_alike = |other: &PricedTerm| {
                (&other.growth - &term.growth).contains_zero()
                    && other.n_power.is_same(&term.n_power)
                    && other.log_power.is_same(&term.log_power)
            };
            if let Some((size, other)) = merged.iter_mut().find(|(_, other)| is_alike(other)) {
                (last, other.coefficient) = (*size, Formula::sum([other.coefficient.clone(), coefficient]));
                continue;
            }
            last = [term.growth.to_f64(), rough(&term.n_power), rough(&term.log_power)];
            let (growth, n_power, log_power) = (term.growth.clone(), term.n_power.clone(), term.log_power.clone());
            let swing = term.swing.map(|position| class.swings[position].clone());
            merged.push((last, PricedTerm { coefficient, growth, n_power, log_power, swing }));
        }
        if !class.complete && last > floor {
            floor = last;
        }
    }
    merged.retain(|(size, _)| *size >= floor);
    merged.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
    Some(merged.into_iter().map(|(_, term)| term).collect())
}
