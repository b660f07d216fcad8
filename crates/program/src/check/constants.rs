//! Constant expressions: sizes of atoms, bounds and prices.

use super::{Checked, Checker, error};
use crate::{Key, Price};
use luo_parser::syntax::{Body, Comparison, Expr, ExprForm, Name, Operator};
use luo_parser::{Kind, Span};
use luo_system::IntSet;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Ceiling, Floor, Pow};
use malachite::base::num::logic::traits::SignificantBits;

/// The largest size of an atom, and the largest bound in a test or a `card` condition.
pub(super) const MAX_BOUND: u64 = 100_000;

const MAX_BITS: u64 = 100_000;
const MAX_OPEN: usize = 500;

fn scaled(mut price: Price, factor: &Rational) -> Price {
    price.constant *= factor;
    price.symbols.values_mut().for_each(|coefficient| *coefficient *= factor);
    price.symbols.retain(|_, coefficient| *coefficient != 0);
    price
}

fn added(mut price: Price, other: Price) -> Price {
    price.constant += other.constant;
    other.symbols.into_iter().for_each(|(symbol, c)| *price.symbols.entry(symbol).or_default() += c);
    scaled(price, &1.into())
}

pub fn holds<T: PartialOrd>(comparison: Comparison, left: T, right: T) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::Different => left != right,
        Comparison::Less => left < right,
        Comparison::AtMost => left <= right,
        Comparison::Greater => left > right,
        Comparison::AtLeast => left >= right,
    }
}

impl Checker<'_> {
    /// The value of a name that `with` or `const` gives one.
    pub(super) fn named_constant(&mut self, name: &str, span: Span) -> Checked<Option<Rational>> {
        let meaning = self.meaning(name);
        if let Some(value) = self.settings.get(name).or(self.constants.get(name)) {
            return Ok(Some(value.clone()));
        }
        let Some(Body::Constant(definition)) = meaning else { return Ok(None) };
        if self.open_constants.iter().any(|open| open == name) {
            return error(Kind::IllFounded, span, format!("the constant `{name}` is defined by itself"));
        }
        if self.open_constants.len() >= MAX_OPEN {
            return error(Kind::Limit, span, format!("at most {MAX_OPEN} constants may each be defined by the next"));
        }
        self.open_constants.push(name.into());
        let value = self.constant(definition)?;
        self.open_constants.pop();
        self.constants.insert(name.into(), value.clone());
        Ok(Some(value))
    }

    pub fn constant(&mut self, expr: &Expr) -> Checked<Rational> {
        Ok(self.linear_form(expr, false)?.constant)
    }

    /// The measure of a name, or 0.
    pub(super) fn price(&mut self, name: &str) -> Checked<Price> {
        match self.lookup(Key::Price(name.into())) {
            Some(Body::Measure(expr)) => self.linear_form(expr, true),
            _ => Ok(Price::default()),
        }
    }

    /// The value of an expression in which, if `symbolic`, names with no value stand for themselves.
    fn linear_form(&mut self, expr: &Expr, symbolic: bool) -> Checked<Price> {
        let number = |constant: Rational| Price { constant, ..Price::default() };
        let value = match &expr.value {
            ExprForm::Number(value) => number(value.clone()),
            ExprForm::Name(name) => match self.named_constant(name, expr.span)? {
                Some(value) => number(value),
                None if symbolic => Price { constant: 0.into(), symbols: [(name.clone(), 1.into())].into() },
                None => return Err(self.not_a("a constant", &Name { value: name.clone(), span: expr.span })),
            },
            ExprForm::Negate(inner) => scaled(self.linear_form(inner, symbolic)?, &(-1).into()),
            ExprForm::Binary(operator, left, right) => {
                let (a, b) = (self.linear_form(left, symbolic)?, self.linear_form(right, symbolic)?);
                match (operator, a.symbols.is_empty(), b.symbols.is_empty()) {
                    (Operator::Add, ..) => added(a, b),
                    (Operator::Subtract, ..) => added(a, scaled(b, &(-1).into())),
                    (Operator::Multiply, _, true) => scaled(a, &b.constant),
                    (Operator::Multiply, true, _) => scaled(b, &a.constant),
                    (Operator::Divide | Operator::Quotient | Operator::Remainder, _, true) if b.constant == 0 => {
                        return error(Kind::Type, right.span, "this divides by 0");
                    }
                    (Operator::Divide, _, true) => scaled(a, &(Rational::from(1) / b.constant)),
                    (Operator::Power, true, true) => number(power(a.constant, &b.constant, expr.span)?),
                    (Operator::Quotient | Operator::Remainder, true, true) if b.constant != 0 => {
                        let whole = Rational::from((&a.constant / &b.constant).floor());
                        number(if *operator == Operator::Quotient { whole } else { a.constant - whole * b.constant })
                    }
                    (Operator::And | Operator::Or | Operator::AndThen | Operator::OrElse, ..) => {
                        return error(Kind::Type, expr.span, "a number is needed here");
                    }
                    _ => return error(Kind::Unsupported, expr.span, "a price must be linear in its symbols"),
                }
            }
            _ => return error(Kind::Type, expr.span, "a constant number is needed here"),
        };
        if value.constant.significant_bits() > MAX_BITS {
            return error(Kind::Limit, expr.span, format!("this constant has more than {MAX_BITS} bits"));
        }
        Ok(value)
    }

    /// A constant that is a whole number up to `most`.
    pub(super) fn whole(&mut self, expr: &Expr, most: u64, what: &str) -> Checked<u64> {
        let value = self.constant(expr)?;
        if value > most {
            return error(Kind::Limit, expr.span, format!("{what} may be at most {most}"));
        }
        u64::try_from(&value)
            .or_else(|_| error(Kind::Type, expr.span, format!("{what} must be a whole number, not {value}")))
    }

    /// The natural numbers that compare with a constant in this way.
    pub(super) fn bounded(&mut self, comparison: Comparison, bound: &Expr) -> Checked<IntSet> {
        let value = self.constant(bound)?;
        if value > MAX_BOUND {
            return error(Kind::Limit, bound.span, format!("a bound may be at most {MAX_BOUND}"));
        }
        let threshold = u64::try_from(&(&value).ceiling()).unwrap_or(0) + 1;
        Ok(IntSet::from_fn(threshold, |n| holds(comparison, &Rational::from(n), &value)))
    }
}

fn power(base: Rational, exponent: &Rational, span: Span) -> Checked<Rational> {
    match i64::try_from(exponent) {
        Ok(exponent) if exponent < 0 && base == 0 => error(Kind::Type, span, "this divides by 0"),
        Ok(exponent) if exponent.unsigned_abs().saturating_mul(base.significant_bits()) <= 2 * MAX_BITS => {
            Ok(base.pow(exponent))
        }
        Err(_) if *exponent.denominator_ref() != 1 => {
            error(Kind::Type, span, "an exponent here must be a whole number")
        }
        _ => error(Kind::Limit, span, format!("this constant has more than {MAX_BITS} bits")),
    }
}
