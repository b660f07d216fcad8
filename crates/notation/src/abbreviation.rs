//! Names for the long parts that some formulas repeat.

use crate::formula::Formula;

/// E, I and O mean something already, and so does W.
const LETTERS: [&str; 12] = ["A", "B", "C", "F", "G", "H", "K", "L", "M", "P", "Q", "R"];

/// A part of fewer characters reads better in place.
const SHORTEST: usize = 20;

fn length(formula: &Formula) -> usize {
    formula.text(15).len()
}

/// The factors that all the products among them share, if they are long enough to name.
fn common_factors(formulas: &[&mut Formula]) -> Option<Vec<Formula>> {
    let mut products = formulas.iter().filter(|formula| matches!(formula, Formula::Product(_)));
    let mut common = products.next()?.children().to_vec();
    common.retain(|factor| !matches!(factor, Formula::Exact(_) | Formula::Sum(_)));
    let mut is_shared = false;
    for product in products {
        let mut unused: Vec<&Formula> = product.children().iter().collect();
        common.retain(|factor| unused.iter().position(|own| own.is_same(factor)).map(|at| unused.remove(at)).is_some());
        is_shared = true;
    }
    (is_shared && length(&Formula::product(common.clone())) >= SHORTEST).then_some(common)
}

/// The longest part that occurs twice. A divisor is named without its bar.
fn longest_repeated(formulas: &[&Formula]) -> Option<Formula> {
    let parts = formulas.iter().flat_map(|formula| formula.parts());
    let parts =
        parts.filter(|part| !part.children().is_empty() && part.reciprocal().is_none() && part.negated().is_none());
    let mut parts: Vec<(usize, &Formula)> = parts.map(|part| (length(part), part)).collect();
    parts.retain(|(length, _)| *length >= SHORTEST);
    parts.sort_by_key(|(length, _)| std::cmp::Reverse(*length));
    for run in parts.chunk_by(|a, b| a.0 == b.0) {
        for (index, (_, part)) in run.iter().enumerate() {
            if run[..index].iter().any(|(_, other)| other.is_same(part)) {
                return Some((*part).clone());
            }
        }
    }
    None
}

/// Rewrites the formulas, and gives each new name with its value. A value has only names that come after its own.
pub fn abbreviate(formulas: &mut [&mut Formula]) -> Vec<(String, Formula)> {
    let free: Vec<&str> =
        LETTERS.into_iter().filter(|letter| !formulas.iter().any(|own| own.mentions(letter))).collect();
    let mut named: Vec<(String, Formula)> = Vec::new();
    for letter in free {
        if let Some(common) = named.is_empty().then(|| common_factors(formulas)).flatten() {
            for formula in formulas.iter_mut() {
                let Formula::Product(factors) = formula else { continue };
                let mut rest = std::mem::take(factors);
                for factor in &common {
                    rest.iter().position(|own| own.is_same(factor)).map(|position| rest.remove(position));
                }
                **formula = Formula::product([Formula::symbol(letter)].into_iter().chain(rest));
            }
            named.push((letter.into(), Formula::product(common)));
            continue;
        }
        let all: Vec<&Formula> =
            formulas.iter().map(|own| &**own).chain(named.iter().map(|(_, value)| value)).collect();
        let Some(part) = longest_repeated(&all) else { break };
        let change = |own: &Formula| own.is_same(&part).then(|| Formula::symbol(letter));
        formulas.iter_mut().for_each(|formula| formula.replace(&change));
        named.iter_mut().for_each(|(_, value)| value.replace(&change));
        named.push((letter.into(), part));
    }
    named
}
