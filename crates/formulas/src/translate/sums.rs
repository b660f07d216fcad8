//! Sums and products in a formula. An infinite one is written out as far as it matters, unless it has a shape that a
//! system can hold whole.

use super::reader::{FormulaReader, Scope, fault};
use crate::laurent::{Laurent, Translated};
use luo_parser::syntax::{Expr, ExprForm, Operator};
use luo_parser::{Diagnostic, Kind, Span};
use luo_system::Id;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Ceiling, Floor};

const MAX_TERMS: i64 = 100_000;
/// An infinite sum goes on for at least so many terms, and for this many times the largest number in its term.
const LEAST_TERMS: i64 = 32;
const PAST_NUMBERS: i64 = 4;
const MAX_ORDER: i64 = 1000;
/// A degree that is twice the one before ends a long gap, if it is past what a guess is made from.
const GUESSED_DEGREE: i64 = 240;

/// The index of the series that stands for a special function. No name is spelled so.
const HIDDEN: &str = "k'";

/// Builds formulas at one place.
#[derive(Clone, Copy)]
pub(super) struct At(pub(super) Span);

impl At {
    fn of(self, value: ExprForm) -> Expr {
        Expr { value, span: self.0 }
    }

    pub(super) fn number(self, value: impl Into<Rational>) -> Expr {
        self.of(ExprForm::Number(value.into()))
    }

    pub(super) fn name(self, name: &str) -> Expr {
        self.of(ExprForm::Name(name.into()))
    }

    pub(super) fn binary(self, operator: Operator, left: Expr, right: Expr) -> Expr {
        self.of(ExprForm::Binary(operator, Box::new(left), Box::new(right)))
    }

    pub(super) fn factorial(self, of: Expr) -> Expr {
        self.of(ExprForm::Factorial { of: Box::new(of), is_double: false })
    }

    /// first · (first + 1) …, with k factors.
    fn rising(self, first: Rational) -> Expr {
        let top = self.binary(Operator::Add, self.name(HIDDEN), self.number(first - Rational::from(1)));
        let name = luo_parser::syntax::Name { value: "binomial".into(), span: self.0 };
        self.binary(
            Operator::Multiply,
            self.of(ExprForm::Apply(name, vec![top, self.name(HIDDEN)])),
            self.factorial(self.name(HIDDEN)),
        )
    }
}

impl FormulaReader<'_> {
    fn whole_number(
        &mut self,
        expr: &Expr,
        scope: &Scope,
        round: fn(Rational) -> malachite::Integer,
    ) -> Translated<i64> {
        let value = i32::try_from(&round(self.rational(expr, scope)?));
        value.map(i64::from).map_err(|_| Diagnostic::new(Kind::Limit, "an index here must be below 2^31").at(expr.span))
    }

    fn joined(&mut self, is_product: bool, terms: &[Laurent]) -> Laurent {
        if !is_product {
            return self.algebra.linear(&Vec::from_iter(terms.iter().map(|term| (1, *term))));
        }
        let system = &mut self.algebra.system;
        let shift = terms.iter().fold(0, |sum: u64, term| sum.saturating_add(term.shift));
        Laurent {
            node: system.product(terms.iter().map(|term| term.node)),
            probe: system.product(terms.iter().map(|term| term.probe)),
            shift,
        }
    }

    pub(super) fn over(&mut self, is_product: bool, arguments: &[Expr], scope: &Scope) -> Translated<Laurent> {
        let [body, Expr { value: ExprForm::Range(letter, ends), .. }] = arguments else {
            let word = if is_product { "product" } else { "sum" };
            return fault(Kind::Type, format!("`{word}` is written as `{word}(…, k = 1..infinity)`"));
        };
        let (letter, first) = (&letter.value, self.whole_number(&ends[0], scope, Ceiling::ceiling)?);
        if ends[1].value == ExprForm::Name("infinity".into()) && self.meaning("infinity").is_none() {
            return self.infinite(is_product, body, letter, first, scope);
        }
        let last = self.whole_number(&ends[1], scope, Floor::floor)?;
        if last - first >= MAX_TERMS {
            return fault(
                Kind::Limit,
                format!("a finite sum or product in a formula may have at most {MAX_TERMS} terms"),
            );
        }
        let terms =
            (first..=last).map(|k| self.value(body, &scope.with_index(letter, k))).collect::<Translated<Vec<_>>>()?;
        Ok(self.joined(is_product, &terms))
    }

    fn infinite(
        &mut self,
        is_product: bool,
        body: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Laurent> {
        let whole = match is_product {
            true => self.euler_product(body, letter, first, scope)?,
            false => self.whole_sum(body, letter, first, scope)?,
        };
        whole.map_or_else(|| self.unrolled(is_product, body, letter, first, scope), Ok)
    }

    /// The height of the largest constant in a formula.
    fn largest_number(&mut self, expr: &Expr, scope: &Scope) -> i64 {
        let own = self.rational(expr, scope).ok();
        let own = own.map_or(0, |value| i64::try_from(value.numerator_ref()).unwrap_or(i64::MAX));
        expr.children().into_iter().map(|part| self.largest_number(part, scope)).fold(own, i64::max)
    }

    /// That of the largest constant in an exponent which may fall again as the index grows, as |k − 1000| does.
    fn latest_return(&mut self, expr: &Expr, letter: &str, scope: &Scope) -> i64 {
        fn may_fall(expr: &Expr, letter: &str) -> bool {
            let is_turning = match &expr.value {
                ExprForm::Binary(operator, ..) => matches!(operator, Operator::Subtract | Operator::Remainder),
                other => matches!(other, ExprForm::Negate(_)),
            };
            expr.mentions(letter) && (is_turning || expr.children().into_iter().any(|part| may_fall(part, letter)))
        }
        let own = match &expr.value {
            ExprForm::Binary(Operator::Power, base, exponent)
                if base.mentions(&scope.variable.0) && may_fall(exponent, letter) =>
            {
                self.largest_number(exponent, scope)
            }
            _ => 0,
        };
        expr.children().into_iter().map(|part| self.latest_return(part, letter, scope)).fold(own, i64::max)
    }

    /// The terms are taken in blocks that double, until a whole block changes nothing below the length.
    fn unrolled(
        &mut self,
        is_product: bool,
        body: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Laurent> {
        let (length, largest) = (self.setup.length, self.largest_number(body, scope).min(MAX_TERMS / PAST_NUMBERS / 4));
        let (least, most) = (LEAST_TERMS.max(PAST_NUMBERS * largest), (16 + largest) * (length as i64 + LEAST_TERMS));
        let word = if is_product { "product" } else { "sum" };
        let too_many = format!(
            "more than {MAX_TERMS} terms of this {word} may reach a power of {} below {length}",
            scope.variable.0
        );
        if self.latest_return(body, letter, scope) > MAX_TERMS / PAST_NUMBERS / 4 {
            return fault(Kind::Limit, too_many);
        }
        // The least degree of each block, and the degree of each term.
        let (mut terms, mut done, mut lowest, mut degrees) = (Vec::new(), 0, Vec::new(), Vec::new());
        loop {
            let (mut block, mut mixed, known) = (Vec::new(), Vec::new(), degrees.len());
            let end = (2 * done).max(LEAST_TERMS / 2);
            for k in first + done..first + end {
                let term = self.value(body, &scope.with_index(letter, k))?;
                let change = self.algebra.linear(&[(1, term), (-i64::from(is_product), Laurent::of(Id::ONE))]);
                degrees.push(self.algebra.least_degree(change));
                if degrees[degrees.len() - 1] < length as i64 {
                    // With weights that follow no pattern, the changes cannot cancel.
                    mixed.push((k.wrapping_mul(2_654_435_761).rem_euclid(1 << 31) + 1, change));
                    block.push(term);
                }
            }
            lowest.extend(degrees[known..].iter().min().copied());
            let mixed = self.algebra.linear(&mixed);
            let may_cancel = end > length as i64 && mixed.node == mixed.probe;
            if block.is_empty()
                || (may_cancel
                    && self.algebra.support(mixed.node, length + luo_numbers::index(mixed.shift))?.is_empty())
            {
                if end >= least {
                    break;
                }
            } else if end > most && lowest[lowest.len() - 1] <= lowest[lowest.len().saturating_sub(3)] {
                let error =
                    Diagnostic::new(Kind::IllFounded, format!("this {word} does not converge as a power series"));
                return Err(error.help(format!(
                    "each power of {} may be changed by only finitely many of its terms",
                    scope.variable.0
                )));
            } else if end > most.max(MAX_TERMS) {
                return fault(Kind::Limit, too_many);
            } else {
                terms.extend(block);
            }
            done = end;
        }
        // A term that is 0 has no degree.
        degrees.retain(|degree| *degree < 1 << 61);
        degrees.sort_unstable();
        let gap = degrees.windows(2).find(|pair| pair[1] > GUESSED_DEGREE && pair[1] >= 2 * pair[0]);
        self.horizon = self.horizon.max(gap.map_or(0, |pair| luo_numbers::index(pair[1] as u64)));
        let (value, rest) = (self.joined(is_product, &terms), self.rest_from(length));
        Ok(self.algebra.linear(&[(1, value), (1, rest)]))
    }

    /// Σ (a₁)ₖ … / (b₁)ₖ … · xᵏ/k!.
    fn hypergeometric(
        &mut self,
        above: Vec<Rational>,
        below: Vec<Rational>,
        x: Expr,
        scope: &Scope,
    ) -> Translated<Laurent> {
        let at = At(x.span);
        let power = at.binary(Operator::Power, x, at.name(HIDDEN));
        let term = above.into_iter().fold(power, |term, a| at.binary(Operator::Multiply, term, at.rising(a)));
        let term =
            below.into_iter().chain([1.into()]).fold(term, |term, b| at.binary(Operator::Divide, term, at.rising(b)));
        self.infinite(false, &term, HIDDEN, 0, scope)
    }

    /// The functions that take numbers before their argument.
    pub(super) fn special(&mut self, function: &str, arguments: &[Expr], scope: &Scope) -> Translated<Laurent> {
        let usage = if function == "hypergeom" { "[a, b], [c], z" } else { "2, z" };
        let usage = || fault(Kind::Type, format!("`{function}` is written as `{function}({usage})`"));
        let Some((x, parameters)) = arguments.split_last() else { return usage() };
        let (at, argument) =
            (At(x.span), self.value(x, scope).and_then(|value| self.algebra.vanishing(value, function))?);
        if let ("hypergeom", [Expr { value: ExprForm::List(above), .. }, Expr { value: ExprForm::List(below), .. }]) =
            (function, parameters)
        {
            let mut numbers =
                |list: &[Expr]| list.iter().map(|item| self.rational(item, scope)).collect::<Translated<Vec<_>>>();
            let (above, below) = (numbers(above)?, numbers(below)?);
            return self.hypergeometric(above, below, x.clone(), scope);
        }
        let ([order], false) = (parameters, function == "hypergeom") else { return usage() };
        let whole = i64::try_from(&self.rational(order, scope)?).ok().filter(|order| order.abs() <= MAX_ORDER);
        match (function, whole) {
            ("polylog", Some(order @ -16..=16)) => self.algebra.polylog(order, argument),
            ("polylog", _) => {
                let [above, below] = [(x.clone(), at.name(HIDDEN)), (at.name(HIDDEN), order.clone())]
                    .map(|(a, b)| at.binary(Operator::Power, a, b));
                self.infinite(false, &at.binary(Operator::Divide, above, below), HIDDEN, 1, scope)
            }
            (_, None) => Err(Diagnostic::new(
                Kind::Unsupported,
                format!("the order of `{function}` must be a whole number, up to {MAX_ORDER}"),
            )
            .at(order.span)),
            (_, Some(order)) => {
                let sign = if function == "BesselJ" { -1 } else { 1 };
                let square = at.binary(Operator::Power, x.clone(), at.number(2));
                let quarter = at.binary(Operator::Multiply, at.number(Rational::from_signeds(sign, 4)), square);
                let series = self.hypergeometric(Vec::new(), vec![(order.abs() + 1).into()], quarter, scope)?;
                let front: Rational = (1..=order.abs())
                    .map(|k| Rational::from_signeds(if order < 0 { sign } else { 1 }, 2 * k))
                    .product();
                let power = self.algebra.whole_power(argument, order.unsigned_abs());
                Ok(self.algebra.times(power, series)).map(|value| self.algebra.scale(front, value))
            }
        }
    }
}
