//! Statements and numbers: each is checked against the sort of value that its place wants.

use super::scope::{Scope, Variable};
use super::{Checked, Checker, beyond, error};
use crate::{Arm, ExprId, Function, General, Key, Op, Pattern, Returns, Slot, Type, TypeId};
use luo_parser::syntax::{self, Body, Expr, ExprForm, Name, Operator};
use luo_parser::{Diagnostic, Kind, Span};
use malachite::Rational;

pub(super) const MAX_REPEATS: u64 = 1_000_000_000_000;
const MAX_EXPONENT: u64 = 32;

pub(super) fn boolean() -> Returns {
    Returns::OneOf(vec!["false".into(), "true".into()])
}

pub(super) fn mismatch<T>(span: Span, want: &Returns) -> Checked<T> {
    let wanted = match want {
        Returns::OneOf(_) if *want == boolean() => "a test, which is true or false,".into(),
        Returns::OneOf(values) => format!("one of `{}`", values.join("`, `")),
        _ => "a number".into(),
    };
    error(Kind::Type, span, format!("{wanted} is needed here"))
}

/// What `max`, `min` or `sum` does over a collection.
pub(super) fn folded(word: &Name) -> Function {
    match word.value.as_str() {
        "min" => Function::Min,
        "max" => Function::Max,
        _ => Function::Add,
    }
}

/// What is no number to the calculus may still be one to a run.
pub(super) fn of_numbers<T>(checked: Checked<T>, span: Span) -> Checked<T> {
    checked.or_else(|error| if error.kind == Kind::Unsupported { Err(error) } else { beyond(span, "these values") })
}

impl Checker<'_> {
    pub(super) fn expr(&mut self, expr: &Expr, want: &Returns, scope: &mut Scope) -> Checked<ExprId> {
        let (span, effect) = (expr.span, &Returns::Nothing);
        (want == effect).then(|| self.warn_if_idle(expr));
        let op = match &expr.value {
            ExprForm::Block(statements) => {
                let wanted = |index: usize| if index + 1 == statements.len() { want } else { effect };
                Op::Block(
                    statements
                        .iter()
                        .enumerate()
                        .map(|(i, s)| self.expr(s, wanted(i), scope))
                        .collect::<Checked<_>>()?,
                )
            }
            ExprForm::If(test, yes, no) => {
                let test = if want == effect { self.chance(test, scope)? } else { self.expr(test, &boolean(), scope)? };
                let yes = self.expr(yes, want, scope)?;
                let no = match no {
                    Some(no) => self.expr(no, want, scope)?,
                    None => self.emit(Op::Block(Vec::new()), span),
                };
                Op::If(test, yes, no)
            }
            ExprForm::Case(subjects, arms) => self.case(subjects, arms, want, scope)?,
            ExprForm::For { .. } | ExprForm::Repeat(..) if want != effect => {
                let message = "a loop cannot give a function its value";
                return Err(Diagnostic::new(Kind::Unsupported, message)
                    .at(span)
                    .help("count with `card(x in c : TEST)`, or use recursion"));
            }
            ExprForm::For { every, element, collection, body } => {
                scope.loops += usize::from(*every);
                let (element, collection, body) = self.over_elements(element, collection, body, effect, scope)?;
                scope.loops -= usize::from(*every);
                Op::For { every: *every, element, collection, body }
            }
            ExprForm::Repeat(times, _) if !self.is_constant(times, scope) => {
                return beyond(times.span, "a number of repeats that is not constant");
            }
            ExprForm::Repeat(times, body) => {
                scope.loops += 1;
                let op =
                    Op::Repeat(self.whole(times, MAX_REPEATS, "a count of repeats")?, self.expr(body, want, scope)?);
                scope.loops -= 1;
                op
            }
            ExprForm::Charge(amount) if want == effect => Op::Charge(self.expr(amount, &Returns::Number, scope)?),
            ExprForm::Return { as_name: Some(named), .. } if self.is_declared_return(named) => {
                return self.expr(named, want, scope);
            }
            ExprForm::Return { .. } => return beyond(span, "`return`"),
            ExprForm::Assign { is_draw, .. } => return beyond(span, if *is_draw { "a draw" } else { "an assignment" }),
            ExprForm::While(..) | ExprForm::Until(..) | ExprForm::Counted { .. } => return beyond(span, "this loop"),
            ExprForm::Index(..) | ExprForm::List(_) => return beyond(span, "arrays"),
            ExprForm::Fold { function, element, collection, body } if *want == Returns::Number => {
                let found = self.over_elements(element, collection, body, want, scope);
                let (element, collection, body) = of_numbers(found, span)?;
                Op::General(General::Fold { function: folded(function), element, collection, body })
            }
            ExprForm::Fold { function, .. } => return beyond(span, &format!("`{}` over a collection", function.value)),
            ExprForm::Name(word) if want == effect && self.jump(word, scope).is_some() => {
                return beyond(span, &format!("`{word}`"));
            }
            ExprForm::Name(name) => return self.name(&Name { value: name.clone(), span }, want, scope),
            ExprForm::Apply(name, arguments) => return self.apply(name, arguments, span, want, scope),
            ExprForm::Not(word, inner) if want == effect && self.is_declared(&word.value) => {
                return self.apply(word, std::slice::from_ref(inner), span, want, scope);
            }
            ExprForm::Tuple(parts) if want == effect => {
                Op::Tuple(parts.iter().map(|p| self.expr(p, want, scope)).collect::<Checked<_>>()?)
            }
            ExprForm::Not(..)
            | ExprForm::Compare(..)
            | ExprForm::Parity { .. }
            | ExprForm::Binary(Operator::And | Operator::Or | Operator::AndThen | Operator::OrElse, ..)
                if want == effect || *want == boolean() =>
            {
                return self.condition(expr, scope);
            }
            ExprForm::Number(_) | ExprForm::Negate(_) | ExprForm::Binary(..) | ExprForm::Count { .. }
                if !matches!(want, Returns::OneOf(_)) =>
            {
                self.arithmetic(expr, want, scope)?
            }
            _ => return mismatch(span, want),
        };
        Ok(self.emit(op, span))
    }

    pub(super) fn is_declared(&mut self, name: &str) -> bool {
        self.meaning(name).is_some() || self.lookup(Key::Price(name.into())).is_some()
    }

    /// What `break` or `continue` does inside a loop, unless the word is a name of the session.
    pub(super) fn jump(&mut self, word: &str, scope: &Scope) -> Option<General> {
        let jump = match word.to_lowercase().as_str() {
            "break" => General::Break,
            "continue" => General::Continue,
            _ => return None,
        };
        (scope.loops > 0 && scope.find(word).is_none() && !self.is_declared(word)).then_some(jump)
    }

    /// A statement such as `x = 5` is a test, and was likely meant to assign.
    pub(super) fn warn_if_idle(&mut self, statement: &Expr) {
        if let ExprForm::Compare(syntax::Comparison::Equal, left, _) = &statement.value
            && let (ExprForm::Name(_) | ExprForm::Index(..), Some((name, _))) = (&left.value, left.names().first())
        {
            let message = format!("`=` compares, so this statement leaves `{}` as it is", name.value);
            self.warn(Diagnostic::new(Kind::Warning, message).at(statement.span).help("`:=` assigns"));
        }
    }

    /// Whether the first word of a statement that starts with `return` is a name of the session.
    pub(super) fn is_declared_return(&mut self, statement: &Expr) -> bool {
        match &statement.value {
            ExprForm::Name(word) | ExprForm::Apply(Name { value: word, .. }, _) => self.is_declared(word),
            ExprForm::Binary(_, first, _) | ExprForm::Compare(_, first, _) => self.is_declared_return(first),
            _ => false,
        }
    }

    /// Where no number is wanted, the operands are only evaluated for their cost.
    fn arithmetic(&mut self, expr: &Expr, want: &Returns, scope: &mut Scope) -> Checked<Op> {
        Ok(match &expr.value {
            ExprForm::Number(value) => Op::Number(value.clone()),
            ExprForm::Count { element, collection, test } => {
                let (element, collection, test) = self.over_elements(element, collection, test, &boolean(), scope)?;
                Op::Count { element, collection, test }
            }
            ExprForm::Negate(inner) => Op::Linear(vec![((-1).into(), self.expr(inner, want, scope)?)]),
            ExprForm::Binary(operator, left, right) => {
                let left = self.expr(left, want, scope)?;
                match operator {
                    Operator::Add => Op::Linear(vec![(1.into(), left), (1.into(), self.expr(right, want, scope)?)]),
                    Operator::Subtract => {
                        Op::Linear(vec![(1.into(), left), ((-1).into(), self.expr(right, want, scope)?)])
                    }
                    Operator::Multiply => Op::Times(left, self.expr(right, want, scope)?),
                    Operator::Divide | Operator::Power if !self.is_constant(right, scope) => {
                        return error(
                            Kind::Unsupported,
                            right.span,
                            "this must be a constant: equations take only polynomials",
                        );
                    }
                    Operator::Divide => match self.constant(right)? {
                        zero if zero == 0 => return error(Kind::Type, right.span, "this divides by 0"),
                        divisor => Op::Linear(vec![(Rational::from(1) / divisor, left)]),
                    },
                    Operator::Power => Op::Power(left, self.whole(right, MAX_EXPONENT, "an exponent")?),
                    Operator::Quotient | Operator::Remainder => return beyond(expr.span, "`div` and `mod`"),
                    _ => return mismatch(expr.span, want),
                }
            }
            _ => return mismatch(expr.span, want),
        })
    }

    /// Whether an expression reads no variable and calls nothing.
    pub(super) fn is_constant(&self, expr: &Expr, scope: &Scope) -> bool {
        match &expr.value {
            ExprForm::Number(_) => true,
            ExprForm::Name(name) => scope.find(name).is_none(),
            ExprForm::Negate(inner) => self.is_constant(inner, scope),
            ExprForm::Binary(_, left, right) => self.is_constant(left, scope) && self.is_constant(right, scope),
            _ => false,
        }
    }

    pub(super) fn name(&mut self, name: &Name, want: &Returns, scope: &Scope) -> Checked<ExprId> {
        let Name { value: word, span } = name;
        if let Some(slot) = scope.find(word) {
            return if *want == Returns::Nothing {
                Ok(self.emit(Op::Variable(slot), *span))
            } else {
                mismatch(*span, want)
            };
        }
        let op = match want {
            Returns::OneOf(values) => {
                let is_it = |value: &String| value == word || (*want == boolean() && value.eq_ignore_ascii_case(word));
                let found = values.iter().position(is_it).map_or_else(|| mismatch(*span, want), Ok);
                Op::Choice(found.map_err(|error| error.suggest(word, values.iter().map(String::as_str)))?)
            }
            Returns::Number => match self.named_constant(word, *span)? {
                Some(value) => Op::Number(value),
                None => return Err(self.not_a("a number", name)),
            },
            Returns::Nothing => {
                if let Some(Body::Procedure(_)) = self.meaning(word) {
                    return error(Kind::Type, *span, format!("`{word}` needs its arguments"));
                }
                let is_value = |d: &&syntax::Declaration| matches!(&d.body, Body::Enum(values) if values.iter().any(|v| v.value == *word));
                let is_known =
                    ["nil", "true", "false", "epsilon", "product"].iter().any(|known| known.eq_ignore_ascii_case(word));
                if !self.is_declared(word) && !is_known && !self.definitions.in_order().iter().any(is_value) {
                    let unknown = Diagnostic::new(
                        Kind::Warning,
                        format!("`{word}` is not defined and has no measure, so it does nothing and costs 0"),
                    )
                    .at(*span);
                    let unknown = unknown.help(format!("`measure {word} : 1;` gives it a price"));
                    self.warn(unknown.suggest(word, self.definitions.names().chain(scope.names())));
                }
                Op::Name(word.clone())
            }
        };
        self.priced(op, name)
    }

    pub(super) fn priced(&mut self, op: Op, name: &Name) -> Checked<ExprId> {
        let id = self.emit(op, name.span);
        self.program.code[id].price = self.price(&name.value)?;
        Ok(id)
    }

    /// The variable that an expression must be, since its part is about to be inspected.
    pub(super) fn part(&mut self, expr: &Expr, scope: &Scope) -> Checked<Slot> {
        match &expr.value {
            ExprForm::Name(name) => self.variable(&Name { value: name.clone(), span: expr.span }, scope),
            _ => Err(Diagnostic::new(
                Kind::Unsupported,
                "only a part of the input can be inspected, not a value that was built",
            )
            .at(expr.span)
            .help("built values are not uniformly distributed, so no rule gives their series")),
        }
    }

    pub(super) fn variable(&mut self, name: &Name, scope: &Scope) -> Checked<Slot> {
        scope.find(&name.value).ok_or_else(|| {
            let missing = Diagnostic::new(Kind::Name, format!("`{}` is not a variable here", name.value)).at(name.span);
            match self.meaning(&name.value) {
                Some(Body::Type(_)) => {
                    missing.help("in a pattern, the name of a type only tests for it: give the part another name")
                }
                _ => missing.suggest(&name.value, scope.names()),
            }
        })
    }

    /// The types of the elements of a part, which must be able to be a collection.
    pub(super) fn elements(&mut self, variable: &Variable, span: Span) -> Checked<Vec<TypeId>> {
        let element = |core: TypeId| {
            if let Type::Collection(_, element, _) = self.program.types[core] { Some(element) } else { None }
        };
        let mut elements: Vec<TypeId> =
            self.variants_at(&variable.places).filter_map(|variant| element(variant.core)).collect();
        self.program.is_doubtful |= elements.len() < self.variants_at(&variable.places).count();
        elements.sort_unstable();
        elements.dedup();
        if elements.is_empty() {
            let of = self.describe_places(&variable.places);
            return error(
                Kind::Type,
                span,
                format!("`{}` is of type {of}, which is not a sequence, a set or a cycle", variable.name),
            );
        }
        Ok(elements)
    }

    /// Checks a body with a name for each element of a collection.
    fn over_elements(
        &mut self,
        element: &Name,
        collection: &Name,
        body: &Expr,
        want: &Returns,
        scope: &mut Scope,
    ) -> Checked<(Slot, Slot, ExprId)> {
        let slot = self.variable(collection, scope)?;
        let places = self.elements(&scope.variables[slot], collection.span)?;
        let path = [scope.variables[slot].path.as_slice(), &[None]].concat();
        let element = scope.bind(Variable { name: element.value.clone(), places, path });
        let body = self.expr(body, want, scope)?;
        scope.visible.pop();
        Ok((element, slot, body))
    }

    fn case(&mut self, subjects: &[Expr], arms: &[syntax::Arm], want: &Returns, scope: &mut Scope) -> Checked<Op> {
        let subjects: Vec<Slot> = subjects.iter().map(|subject| self.part(subject, scope)).collect::<Checked<_>>()?;
        self.arms(subjects, arms, scope, &mut |this, body, scope| this.expr(body, want, scope))
    }

    /// A `case` on some variables. `check` is for the body of each arm.
    pub(super) fn arms(
        &mut self,
        subjects: Vec<Slot>,
        arms: &[syntax::Arm],
        scope: &mut Scope,
        check: &mut dyn FnMut(&mut Self, &Expr, &mut Scope) -> Checked<ExprId>,
    ) -> Checked<Op> {
        let outer = scope.visible.len();
        let is_typed = subjects.iter().all(|&slot| !scope.variables[slot].places.is_empty());
        let mut checked = Vec::new();
        for arm in arms {
            let mut patterns = vec![Pattern::Any; subjects.len()];
            if !arm.patterns.is_empty() && arm.patterns.len() != subjects.len() {
                let message = format!(
                    "this `case` is on {} values, but the arm has {} patterns",
                    subjects.len(),
                    arm.patterns.len()
                );
                return error(Kind::Type, arm.patterns[0].span, message);
            }
            let warnings = self.warnings.len();
            for ((pattern, &subject), slot) in arm.patterns.iter().zip(&subjects).zip(&mut patterns) {
                let Variable { places, path, .. } = scope.variables[subject].clone();
                *slot = self.pattern(pattern, &places, &path, scope, outer)?;
            }
            // A warning on one of its patterns has said enough.
            if self.warnings.len() == warnings && is_typed {
                let places: Vec<_> = subjects.iter().map(|&slot| scope.variables[slot].places.clone()).collect();
                self.warn_if_unreachable(&places, &checked, &patterns, arms);
            }
            checked.push(Arm { patterns, body: check(self, &arm.body, scope)? });
            scope.visible.truncate(outer);
        }
        Ok(Op::Case(subjects, checked))
    }
}
