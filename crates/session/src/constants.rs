//! Exact forms for the first constants of an expansion.

use crate::answer::{Asymptotics, Constant, Status};
use luo_numbers::{Budget, Formula, Real, Recogniser, Stop, decimal_text, minimal_polynomial};

/// The growth and the first coefficients. Later ones seldom have a form short enough to help.
const MOST: usize = 3;

fn root_of(value: &Real) -> Option<Formula> {
    let coefficients = minimal_polynomial(value)?;
    let term = |(c, k): (_, usize)| Formula::product([Formula::exact(c), Formula::symbol("x").pow(Formula::exact(k))]);
    let degrees = (0..coefficients.len()).rev();
    Some(Formula::sum(coefficients.into_iter().zip(degrees).map(term)))
}

pub(crate) fn recognised(asymptotics: &Asymptotics, budget: &Budget) -> Result<Vec<Constant>, Stop> {
    let derived = asymptotics.parts.iter().filter(|(_, expansion)| expansion.status == Status::Derived);
    let mut candidates: Vec<(String, Real)> = Vec::new();
    for value in derived.flat_map(|(_, expansion)| &expansion.classes).flat_map(|class| class.formula.decimals()) {
        let decimal = decimal_text(&value.abs(), asymptotics.digits);
        if candidates.len() < MOST && candidates.iter().all(|(other, _)| *other != decimal) {
            candidates.push((decimal, value.abs()));
        }
    }
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let (recogniser, mut constants) = (Recogniser::new(budget)?, Vec::new());
    for (decimal, value) in candidates {
        budget.check()?;
        let found = recogniser.recognise(&value).map(|form| (form, false)).or_else(|| Some((root_of(&value)?, true)));
        constants.extend(found.map(|(form, is_root)| Constant { decimal, form: form.text(15), is_root }));
    }
    Ok(constants)
}
