//! Tests: what a comparison means depends on what its two sides are.

use super::constants::holds;
use super::scope::Scope;
use super::statements::{boolean, of_numbers};
use super::{Checked, Checker, beyond, error};
use crate::{Arm, End, ExprId, Function, General, Op, Pattern, Returns, Slot};
use luo_parser::syntax::{self, Comparison, Expr, ExprForm, Operator, PatternForm};
use luo_parser::{Diagnostic, Kind, Span};
use luo_system::IntSet;

/// One side of a comparison.
enum Side {
    /// A size, a cardinality or a count of elements.
    Measure,
    /// Any other number that is not constant.
    Number,
    /// The extreme label of a part.
    Label(End, Slot),
    Part(Slot),
    Choice(Returns),
    Other,
}

impl Checker<'_> {
    /// `not`, `and` and `or` over tests that `check` takes; `None` for any other expression.
    pub(super) fn connective(
        &mut self,
        expr: &Expr,
        mut check: impl FnMut(&mut Self, &Expr) -> Checked<ExprId>,
    ) -> Checked<Option<ExprId>> {
        let op = match &expr.value {
            ExprForm::Not(_, inner) => Op::Not(check(self, inner)?),
            ExprForm::Binary(
                operator @ (Operator::And | Operator::Or | Operator::AndThen | Operator::OrElse),
                a,
                b,
            ) => {
                let (a, b) = (check(self, a)?, check(self, b)?);
                match operator {
                    Operator::And => Op::And(a, b),
                    Operator::Or => Op::Or(a, b),
                    Operator::AndThen => Op::If(a, b, self.emit(Op::Choice(0), expr.span)),
                    _ => Op::If(a, self.emit(Op::Choice(1), expr.span), b),
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(self.emit(op, expr.span)))
    }

    /// The test of an `if` that gives no value. A `flip` may stand here, since only the cost can come to depend on it.
    /// It may not decide whether another test is run, whose cost would then go with its outcome.
    pub(super) fn chance(&mut self, expr: &Expr, scope: &mut Scope) -> Checked<ExprId> {
        match &expr.value {
            ExprForm::Apply(name, arguments) if name.value == "flip" && !self.is_declared("flip") => {
                let chance = match &arguments[..] {
                    [chance] if self.is_constant(chance, scope) => self.constant(chance)?,
                    [Expr { value: ExprForm::Binary(Operator::Divide, above, below), span }] => {
                        let sides =
                            [above, below].map(|side| of_numbers(self.expr(side, &Returns::Number, scope), *span));
                        let sides = sides.into_iter().collect::<Checked<_>>()?;
                        let share = self.emit(Op::General(General::Arithmetic(Function::Divide, sides)), *span);
                        return Ok(self.emit(Op::Flip(share), expr.span));
                    }
                    _ => return beyond(expr.span, "a chance that is neither constant nor a quotient of sizes"),
                };
                if !(0..=1).contains(&chance) {
                    return beyond(expr.span, "a chance outside 0 and 1");
                }
                let chance = self.emit(Op::Number(chance), expr.span);
                Ok(self.emit(Op::Flip(chance), expr.span))
            }
            ExprForm::Not(..) | ExprForm::Binary(Operator::And | Operator::Or, ..) => {
                Ok(self.connective(expr, |this, inner| this.chance(inner, scope))?.expect("it is a connective"))
            }
            _ => self.expr(expr, &boolean(), scope),
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr, scope: &mut Scope) -> Checked<ExprId> {
        if let Some(test) = self.connective(expr, |this, inner| this.expr(inner, &boolean(), scope))? {
            return Ok(test);
        }
        let op = match &expr.value {
            ExprForm::Parity { of, odd } => match self.side(of, scope)? {
                Side::Measure => Op::Within(self.expr(of, &Returns::Number, scope)?, IntSet::parity(*odd)),
                _ => {
                    return error(
                        Kind::Unsupported,
                        expr.span,
                        "only a size or a cardinality can be tested for parity",
                    );
                }
            },
            ExprForm::Compare(comparison, left, right) => {
                self.comparison(*comparison, left, right, expr.span, scope)?
            }
            _ => return self.expr(expr, &boolean(), scope),
        };
        Ok(self.emit(op, expr.span))
    }

    fn side(&mut self, expr: &Expr, scope: &Scope) -> Checked<Side> {
        Ok(match &expr.value {
            ExprForm::Count { .. } => Side::Measure,
            ExprForm::Index(..) | ExprForm::List(_) => return beyond(expr.span, "arrays"),
            ExprForm::Name(name) => scope.find(name).map_or(Side::Other, Side::Part),
            ExprForm::Not(..)
            | ExprForm::Compare(..)
            | ExprForm::Parity { .. }
            | ExprForm::Binary(Operator::And | Operator::Or | Operator::AndThen | Operator::OrElse, ..) => {
                Side::Choice(boolean())
            }
            ExprForm::Fold { .. } => Side::Number,
            ExprForm::Negate(_) | ExprForm::Binary(..) if !self.is_constant(expr, scope) => Side::Number,
            ExprForm::Apply(name, arguments) => match (self.callee(name)?, name.value.as_str(), arguments.as_slice()) {
                (Some(callee), ..) => match &self.program.procedures[callee].returns {
                    returns @ Returns::OneOf(_) => Side::Choice(returns.clone()),
                    Returns::Number => Side::Number,
                    Returns::Nothing => {
                        let message = format!("the result of `{}` cannot be tested", name.value);
                        let help = "that of a function can be if it is a `boolean`, a `number` or an enum";
                        return Err(Diagnostic::new(Kind::Unsupported, message).at(expr.span).help(help));
                    }
                },
                (_, "size" | "card", [_]) => Side::Measure,
                (_, "min", [part]) => Side::Label(End::Min, self.part(part, scope)?),
                (_, "max", [part]) => Side::Label(End::Max, self.part(part, scope)?),
                _ if self.is_declared(&name.value) || name.value == "product" => Side::Other,
                (_, "min" | "max", _) => Side::Number,
                (_, word, _) if super::calls::BUILT_IN.contains(&word) => {
                    return beyond(expr.span, &format!("`{word}` in a test"));
                }
                _ => return Err(self.not_a("a function", name)),
            },
            _ => Side::Other,
        })
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        span: Span,
        scope: &mut Scope,
    ) -> Checked<Op> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Different);
        let (op, negated) = match (self.side(left, scope)?, self.side(right, scope)?) {
            (Side::Other, Side::Measure | Side::Choice(_) | Side::Part(_)) => {
                return self.comparison(comparison.mirrored(), right, left, span, scope);
            }
            (Side::Measure, Side::Other) if self.is_constant(right, scope) => {
                let parity = ["even", "odd"]
                    .iter()
                    .position(|word| matches!(&right.value, ExprForm::Name(n) if n.eq_ignore_ascii_case(word)));
                let set = match parity.filter(|_| is_equality) {
                    Some(odd) => IntSet::parity((odd == 1) == (comparison == Comparison::Equal)),
                    None => self.bounded(comparison, right)?,
                };
                return Ok(Op::Within(self.expr(left, &Returns::Number, scope)?, set));
            }
            (Side::Other, Side::Other) if self.is_constant(left, scope) && self.is_constant(right, scope) => {
                return Ok(Op::Choice(holds(comparison, self.constant(left)?, self.constant(right)?).into()));
            }
            (Side::Measure | Side::Number, Side::Measure | Side::Number | Side::Other)
            | (Side::Other, Side::Number) => {
                let [a, b] = [left, right].map(|side| of_numbers(self.expr(side, &Returns::Number, scope), span));
                return Ok(Op::General(General::Compare(comparison, a?, b?)));
            }
            (Side::Choice(returns), Side::Choice(_) | Side::Other) if is_equality => {
                let values = if let Returns::OneOf(values) = &returns { values.len() } else { 0 };
                let equal = Op::Equal(self.expr(left, &returns, scope)?, self.expr(right, &returns, scope)?, values);
                (equal, comparison == Comparison::Different)
            }
            (Side::Part(a), Side::Part(b)) if is_equality => {
                if self.is_labelled(a, scope) || self.is_labelled(b, scope) {
                    return error(
                        Kind::Unsupported,
                        span,
                        "`=` compares unlabelled objects: labelled parts differ in their labels",
                    );
                }
                (Op::Same(a, b), comparison == Comparison::Different)
            }
            (Side::Part(part), Side::Other) if is_equality => {
                (self.matches(part, right, scope)?, comparison == Comparison::Different)
            }
            (a @ (Side::Part(_) | Side::Label(..)), b @ (Side::Part(_) | Side::Label(..))) if !is_equality => {
                self.label_order(comparison, [a, b], span, scope)?
            }
            (Side::Choice(_), _) | (_, Side::Choice(_)) => {
                return error(Kind::Type, span, "these two cannot be compared in this way");
            }
            _ => {
                let help = "a number can be compared with a number, and a label with a label";
                return Err(Diagnostic::new(Kind::Unsupported, "luo has no equation for this comparison")
                    .at(span)
                    .help(help));
            }
        };
        Ok(if negated { Op::Not(self.emit(op, span)) } else { op })
    }

    fn is_labelled(&self, slot: Slot, scope: &Scope) -> bool {
        scope.variables[slot].places.iter().any(|&place| self.program.types.facts(place).labelled)
    }

    /// A strict test, and whether to negate it.
    fn label_order(&self, comparison: Comparison, sides: [Side; 2], span: Span, scope: &Scope) -> Checked<(Op, bool)> {
        let [(end, a), (other_end, b)] = sides.map(|side| match side {
            Side::Label(end, slot) => (end, slot),
            Side::Part(slot) => (End::Min, slot),
            _ => unreachable!("the caller passes parts and labels"),
        });
        if !self.is_labelled(a, scope) || !self.is_labelled(b, scope) {
            return error(Kind::Type, span, "only labelled parts have an order");
        }
        if end != other_end {
            return error(
                Kind::Unsupported,
                span,
                "equations can compare two smallest labels or two largest, not one of each",
            );
        }
        let less = matches!(comparison, Comparison::Less | Comparison::AtLeast);
        let (first, second) = if less == (end == End::Min) { (a, b) } else { (b, a) };
        Ok((Op::Precedes(end, first, second), matches!(comparison, Comparison::AtMost | Comparison::AtLeast)))
    }

    /// `x = leaf` or `x = node(leaf, leaf)`: a pattern that binds nothing, as a test.
    pub(super) fn matches(&mut self, part: Slot, written: &Expr, scope: &mut Scope) -> Checked<Op> {
        let (variable, outer) = (scope.variables[part].clone(), scope.visible.len());
        let pattern = self.pattern(&as_pattern(written)?, &variable.places, &variable.path, scope, outer)?;
        if let Some(&slot) = scope.visible.get(outer) {
            let message = format!("`{}` is not a type that can occur here", scope.variables[slot].name);
            let help = "`=` compares two parts, or a part with a pattern of type names; use `case` to name parts";
            return Err(Diagnostic::new(Kind::Unsupported, message).at(written.span).help(help));
        }
        let mut arm =
            |pattern, value| Arm { patterns: vec![pattern], body: self.emit(Op::Choice(value), written.span) };
        Ok(Op::Case(vec![part], vec![arm(pattern, 1), arm(Pattern::Any, 0)]))
    }
}

fn as_pattern(expr: &Expr) -> Checked<syntax::Pattern> {
    let all = |parts: &[Expr]| parts.iter().map(as_pattern).collect::<Checked<Vec<_>>>();
    let value = match &expr.value {
        ExprForm::Name(name) if name == "epsilon" => PatternForm::Empty,
        ExprForm::Name(name) => PatternForm::Name(name.clone()),
        ExprForm::Tuple(parts) if parts.is_empty() => PatternForm::Empty,
        ExprForm::Tuple(parts) => PatternForm::Tuple(all(parts)?),
        ExprForm::Apply(name, parts) => {
            let head = syntax::Pattern { value: PatternForm::Name(name.value.clone()), span: name.span };
            PatternForm::Tuple((name.value != "product").then_some(head).into_iter().chain(all(parts)?).collect())
        }
        _ => return error(Kind::Type, expr.span, "a part can be compared with another part, or with a pattern"),
    };
    Ok(syntax::Pattern { value, span: expr.span })
}
