//! An equation for a series of which only a few terms are known.

use crate::expression::{expression, placed};
use crate::guess::{Monomial, relation_with_spare};
use crate::translate::{Source, Translation};
use luo_notation::Formula;
use luo_numbers::{Budget, Stop};
use luo_parser::syntax::{Body, Declaration, Equality, Expr, ExprForm, Gf, Operator};
use luo_polynomials::{Polynomial, expanded};
use luo_program::Definitions;
use malachite::Rational;

/// So many terms must be left over to test a guess.
const SPARE: usize = 4;
const MAX_TERMS: usize = 100;
/// The conditions at 0 go so far past the order of the equation.
const CONDITIONS: usize = 3;

/// Products of the series and its first two derivatives, the simplest equations first.
const SHAPES: [&[&[usize]]; 5] = [
    &[&[], &[0], &[0, 0]],
    &[&[], &[0], &[0, 0], &[0, 0, 0]],
    &[&[], &[0], &[1], &[0, 0], &[0, 1]],
    &[&[], &[0], &[0, 0], &[0, 0, 0], &[0, 0, 0, 0]],
    &[&[], &[0], &[1], &[0, 0], &[0, 1], &[1, 1], &[2], &[0, 2]],
];

fn derivative(name: &str, order: usize, arguments: Vec<Expr>) -> Expr {
    placed(match order {
        0 if arguments.is_empty() => ExprForm::Name(name.into()),
        0 => ExprForm::Apply(placed(name.into()), arguments),
        _ => ExprForm::Primed { of: placed(name.into()), order, arguments },
    })
}

fn source(name: &str, found: &[Polynomial], shape: &[Monomial], derivatives: &[Rational]) -> Option<Source> {
    let (binary, number) = (
        |operator, a, b| placed(ExprForm::Binary(operator, Box::new(a), Box::new(b))),
        |value: &Rational| placed(ExprForm::Number(value.clone())),
    );
    let mut left = expression(&Formula::exact(0))?;
    for (polynomial, monomial) in found.iter().zip(shape).filter(|(polynomial, _)| !polynomial.is_empty()) {
        let factors = monomial.iter().map(|&order| derivative(name, order, Vec::new()));
        left = binary(
            Operator::Add,
            left,
            factors.fold(expression(&expanded(polynomial, "z"))?, |a, b| binary(Operator::Multiply, a, b)),
        );
    }
    let condition =
        |(order, value)| Equality { left: derivative(name, order, vec![number(&0.into())]), right: number(value) };
    let gf = Gf::Unsolved(
        Equality { left, right: number(&0.into()) },
        derivatives.iter().enumerate().map(condition).collect(),
    );
    let mut definitions = Definitions::default();
    definitions.insert(Declaration { name: placed(name.into()), body: Body::Formula(gf) });
    Some(Source::of(derivative(name, 0, Vec::new()), definitions, Default::default()))
}

/// The system of an algebraic or differential equation that gives the terms, and whether their series is exponential.
pub fn guess_equation(name: &str, terms: &[Rational], budget: &Budget) -> Result<Option<(Translation, bool)>, Stop> {
    let factorials: Vec<Rational> = (0..terms.len())
        .scan(Rational::from(1), |product, n| Some(std::mem::replace(product, &*product * Rational::from(n + 1))))
        .collect();
    for (shape, is_exponential) in SHAPES.iter().flat_map(|shape| [(shape, false), (shape, true)]) {
        let all: Vec<Rational> = terms
            .iter()
            .zip(&factorials)
            .map(|(term, factorial)| if is_exponential { term / factorial } else { term.clone() })
            .collect();
        let shape: Vec<Monomial> = shape.iter().map(|monomial| monomial.to_vec()).collect();
        let order = shape.iter().flatten().max().copied().unwrap_or(0);
        let next =
            |own: &Vec<Rational>| Some(own.iter().zip(0u64..).skip(1).map(|(c, n)| c * Rational::from(n)).collect());
        let series: Vec<Vec<Rational>> =
            std::iter::successors(Some(all[..all.len().min(MAX_TERMS)].to_vec()), next).take(order + 1).collect();
        let Some(found) =
            relation_with_spare(&Vec::from_iter(series.iter().map(Vec::as_slice)), &shape, usize::MAX, SPARE, budget)?
        else {
            continue;
        };
        let derivatives: Vec<Rational> =
            all.iter().zip(&factorials).take(order + CONDITIONS).map(|(c, factorial)| c * factorial).collect();
        let translation = source(if name == "z" { "f" } else { name }, &found, &shape, &derivatives)
            .and_then(|source| source.translate(0, budget).ok());
        let Some(translation) = translation else { continue };
        if crate::table(translation.system.clone(), translation.root)
            .coefficients(&[0], &Vec::from_iter(0..all.len()), budget)
            .is_ok_and(|own| own[0] == all)
        {
            return Ok(Some((translation, is_exponential)));
        }
    }
    budget.check().map(|()| None)
}
