//! A formula that luo found, taken as one that a user typed, so that its coefficients can be computed.

use crate::translate::Source;
use luo_notation::Formula;
use luo_numbers::Budget;
use luo_parser::Span;
use luo_parser::syntax::{Expr, ExprForm, Located, Operator};
use luo_system::{Id, System};

pub(crate) fn placed<T>(value: T) -> Located<T> {
    Located { value, span: Span::default() }
}

/// `None` for what no `gf` can say.
pub(crate) fn expression(formula: &Formula) -> Option<Expr> {
    let chain = |operator: Operator| {
        let parts: Vec<Expr> = formula.children().iter().map(expression).collect::<Option<_>>()?;
        parts.into_iter().reduce(|left, right| placed(ExprForm::Binary(operator, Box::new(left), Box::new(right))))
    };
    match formula {
        Formula::Exact(value) => Some(placed(ExprForm::Number(value.clone()))),
        Formula::Symbol(name) => Some(placed(ExprForm::Name(name.clone()))),
        Formula::Pi => Some(placed(ExprForm::Name("pi".into()))),
        Formula::Sum(_) => chain(Operator::Add),
        Formula::Product(_) => chain(Operator::Multiply),
        Formula::Power(_) => chain(Operator::Power),
        Formula::Apply(function, argument) => {
            Some(placed(ExprForm::Apply(placed(function.name().into()), vec![expression(argument)?])))
        }
        _ => None,
    }
}

pub(crate) fn system_of(formula: &Formula, budget: &Budget) -> Option<(System, Id)> {
    let translation =
        Source::of(expression(formula)?, Default::default(), Default::default()).translate(0, budget).ok()?;
    translation.pole.is_none().then_some((translation.system, translation.root))
}
