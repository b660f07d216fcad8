//! A constant as a textbook writes it: 9/(8√π) for 9/8 · 1/√π, and (1 + √5)/2 for 1/2 + 1/2 · √5.

use crate::formula::{Formula, Function};
use malachite::base::num::arithmetic::traits::{DivisibleBy, Lcm};
use malachite::{Natural, Rational};

/// The number in front of a term, and its other factors.
fn split(term: &Formula) -> (Rational, Vec<Formula>) {
    let factors = if let Formula::Product(factors) = term { factors } else { std::slice::from_ref(term) };
    match factors {
        [Formula::Exact(number), rest @ ..] => (number.clone(), rest.to_vec()),
        _ => (1.into(), factors.to_vec()),
    }
}

fn radicand(factor: &Formula) -> Option<&Formula> {
    if let Formula::Apply(Function::Sqrt, inner) = factor { Some(inner) } else { None }
}

/// √k · √π is √(kπ), and √k/(k√π) is 1/√(kπ).
fn under_one_root(number: &mut Rational, factors: &mut Vec<Formula>) {
    let [first, second] = &factors[..] else { return };
    let Some(whole @ Formula::Exact(k)) = radicand(first) else { return };
    let root = Function::Sqrt.of(Formula::product([whole.clone(), Formula::Pi]));
    let is_root_of_pi = |factor: &Formula| matches!(radicand(factor), Some(Formula::Pi));
    if is_root_of_pi(second) {
        *factors = vec![root];
    } else if second.reciprocal().is_some_and(|it| is_root_of_pi(&it))
        && number.denominator_ref().divisible_by(k.numerator_ref())
    {
        *number *= k;
        *factors = vec![root.pow(Formula::exact(-1))];
    }
}

fn term(mut number: Rational, mut factors: Vec<Formula>) -> Formula {
    under_one_root(&mut number, &mut factors);
    if factors.is_empty() {
        return Formula::Exact(number);
    }
    let denominator = Formula::exact(number.to_denominator());
    let numerator = Formula::Exact(&number * Rational::from(number.denominator_ref()));
    Formula::product([numerator, denominator.pow(Formula::exact(-1))].into_iter().chain(factors))
}

pub(super) fn neat(formula: &Formula) -> Formula {
    match formula {
        Formula::Sum(terms) => {
            let mut terms: Vec<(Rational, Vec<Formula>)> = terms.iter().map(split).collect();
            terms.sort_by_key(|(number, _)| *number < 0);
            let is_quadratic = terms.iter().flat_map(|(_, factors)| factors).all(|factor| radicand(factor).is_some());
            let common = terms
                .iter()
                .filter(|_| is_quadratic)
                .fold(Natural::from(1u8), |lcm, (number, _)| lcm.lcm(number.denominator_ref()));
            let scaled = terms.into_iter().map(|(number, factors)| term(number * Rational::from(&common), factors));
            Formula::product([Formula::sum(scaled), Formula::exact(common.clone()).pow(Formula::exact(-1))])
        }
        Formula::Product(_) => {
            let (number, factors) = split(formula);
            term(number, factors.iter().map(neat).collect())
        }
        Formula::Apply(Function::Sqrt, inner) => Function::Sqrt.of(neat(inner)),
        Formula::Power(parts) => neat(&parts[0]).pow(parts[1].clone()),
        other => other.clone(),
    }
}
