//! The simplifications that a reader would make by hand. The result is checked against the series afterwards.

use luo_notation::{Formula, Function};
use malachite::Rational;

/// Equal bases are gathered: z² · z is z³.
fn product(factors: Vec<Formula>) -> Formula {
    let flat = match Formula::product(factors) {
        Formula::Product(flat) => flat,
        single => return single,
    };
    let mut powers: Vec<(Formula, Rational)> = Vec::new();
    for factor in flat {
        let (base, exponent) = match factor {
            Formula::Power(parts) => match *parts {
                [base, Formula::Exact(exponent)] => (base, exponent),
                [base, exponent] => (base.pow(exponent), 1.into()),
            },
            other => (other, 1.into()),
        };
        match powers.iter_mut().find(|(other, _)| other.is_same(&base)) {
            Some((_, total)) => *total += exponent,
            None => powers.push((base, exponent)),
        }
    }
    Formula::product(powers.into_iter().map(|(base, exponent)| base.pow(Formula::Exact(exponent))))
}

/// The x^c of a term c · log x.
fn exponential_of_logarithm(term: &Formula) -> Option<Formula> {
    let (c, x) = match term {
        Formula::Apply(Function::Log, x) => (1.into(), x),
        Formula::Product(factors) => match factors.as_slice() {
            [Formula::Exact(c), Formula::Apply(Function::Log, x)] => (c.clone(), x),
            _ => return None,
        },
        _ => return None,
    };
    let (base, exponent) = match &**x {
        Formula::Power(parts) if parts[1].is(-1) => (parts[0].clone(), -c),
        other => (other.clone(), c),
    };
    Some(match *exponent.denominator_ref() == 2 {
        true => Function::Sqrt.of(base).pow(Formula::Exact(exponent * Rational::from(2))),
        false => base.pow(Formula::Exact(exponent)),
    })
}

pub(crate) fn tidy(formula: Formula) -> Formula {
    match formula {
        Formula::Sum(terms) => Formula::sum(terms.into_iter().map(tidy)),
        Formula::Product(factors) => product(factors.into_iter().map(tidy).collect()),
        Formula::Power(parts) => {
            let [base, exponent] = *parts;
            tidy(base).pow(exponent)
        }
        Formula::Apply(Function::Exp, exponent) => {
            let mut terms = match tidy(*exponent) {
                Formula::Sum(terms) => terms,
                single => vec![single],
            };
            let powers: Vec<Formula> = terms.iter().filter_map(exponential_of_logarithm).collect();
            terms.retain(|term| exponential_of_logarithm(term).is_none());
            product(
                (!terms.is_empty()).then(|| Function::Exp.of(Formula::sum(terms))).into_iter().chain(powers).collect(),
            )
        }
        Formula::Apply(function, argument) => function.of(tidy(*argument)),
        other => other,
    }
}
