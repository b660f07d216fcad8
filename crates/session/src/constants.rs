//! Exact forms for the constants of an expansion.

use crate::answer::{Asymptotics, Constant, Status};
use luo_notation::{Formula, Recogniser, minimal_polynomial};
use luo_numbers::{Budget, Real, Stop};

/// A search that fails is the slow one, and after a few failures the rest would fail too.
const MOST_FAILURES: usize = 3;
const MOST_CONSTANTS: usize = 24;
/// A fraction with such a denominator is recognised in a ball of so many places.
const MOST_DENOMINATOR: u64 = 1000;
const SIMPLE_BITS: f64 = 60.0;

fn root_of(value: &Real) -> Option<Formula> {
    let coefficients = minimal_polynomial(value)?;
    let term = |(c, k): (_, usize)| Formula::product([Formula::exact(c), Formula::symbol("x").pow(Formula::exact(k))]);
    let degrees = (0..coefficients.len()).rev();
    Some(Formula::sum(coefficients.into_iter().zip(degrees).map(term)))
}

fn is_same(a: &Real, b: &Real) -> bool {
    (a.abs() - b.abs()).contains_zero()
}

fn recognised(asymptotics: &Asymptotics, budget: &Budget) -> Result<Vec<Constant>, Stop> {
    let derived = asymptotics.parts.iter().filter(|(_, expansion)| expansion.status == Status::Derived);
    let mut candidates: Vec<Real> = Vec::new();
    for part in derived.flat_map(|(_, expansion)| &expansion.classes).flat_map(|class| class.formula.parts()) {
        if let Formula::Real(value) = part
            && candidates.len() < MOST_CONSTANTS
            && value.short_decimal().is_none()
            && !candidates.iter().any(|other| is_same(other, value))
        {
            candidates.push(value.abs());
        }
    }
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let (recogniser, mut constants, mut failures) = (Recogniser::new(budget)?, Vec::new(), 0);
    for value in candidates {
        budget.check()?;
        let form = recogniser.recognise(&value);
        let is_root = form.is_none();
        constants.extend(form.or_else(|| root_of(&value)).map(|form| Constant { value, form, is_root }));
        failures += usize::from(is_root);
        if failures == MOST_FAILURES {
            break;
        }
    }
    Ok(constants)
}

/// A formula with the exact form of each constant that has one.
pub(crate) fn with_exact_constants(formula: &Formula, recogniser: &Recogniser) -> Formula {
    let mut formula = formula.clone();
    formula.replace(&|part| {
        let Formula::Real(value) = part else { return None };
        let sign = Formula::exact(if value.is_negative() { -1 } else { 1 });
        let simple =
            value.small_fraction(MOST_DENOMINATOR).filter(|_| value.log2_radius() < -SIMPLE_BITS).map(Formula::Exact);
        simple.or_else(|| Some(Formula::product([sign, Formula::Product(vec![recogniser.recognise(&value.abs())?])])))
    });
    formula
}

/// Finds the constants, and writes each residue with those that it has.
pub(crate) fn recognise(asymptotics: &mut Asymptotics, budget: &Budget) -> Result<(), Stop> {
    asymptotics.constants = recognised(asymptotics, budget)?;
    let constants = &asymptotics.constants;
    let known = |part: &Formula| {
        let Formula::Real(value) = part else { return None };
        let form = constants.iter().find(|it| !it.is_root && is_same(&it.value, value))?.form.clone();
        // As a product of its own, the form stays where its decimal stood, even if it is 1 over something.
        let form = Formula::Product(vec![form]);
        Some(if value.is_negative() { Formula::Product(vec![Formula::exact(-1), form]) } else { form })
    };
    let short =
        |part: &Formula| if let Formula::Real(value) = part { value.short_decimal().map(Formula::Exact) } else { None };
    let exact = |formula: &Formula| {
        let mut formula = formula.clone();
        formula.replace(&|part| known(part).or_else(|| short(part)));
        formula
    };
    for residue in &mut asymptotics.residues {
        let has_constant = residue.formula.parts().into_iter().any(|part| known(part).is_some());
        residue.exact =
            residue.error.as_ref().filter(|_| has_constant).map(|error| (exact(&residue.formula), exact(error)));
    }
    Ok(())
}
