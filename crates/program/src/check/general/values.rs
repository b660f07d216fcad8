//! The expressions of a general program: numbers, tests, calls and built values.

use super::{Body, Want};
use crate::check::calls::{BUILT_IN, miscounted};
use crate::check::statements::{boolean, folded, mismatch};
use crate::check::{Checked, error};
use crate::{Comparison, End, ExprId, Function, General, Op, ProcedureId, Returns, Sort, Type};
use luo_parser::syntax::{self, Expr, ExprForm, Name, Operator};
use luo_parser::{Diagnostic, Kind, Span};

/// Refuses a value of one sort in the place of another.
fn given(sort: Want, want: Want, span: Span) -> Checked<()> {
    match want {
        Want::Number if sort != want => mismatch(span, &Returns::Number),
        Want::Test if sort != want => mismatch(span, &boolean()),
        _ => Ok(()),
    }
}

impl Body<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr, want: Want) -> Checked<ExprId> {
        let (span, sorts, result) = (expr.span, self.sorts, self.result);
        let is_loose = matches!(want, Want::Effect | Want::Built);
        if let ExprForm::Not(word, inner) = &expr.value
            && is_loose
            && self.checker.is_declared(&word.value)
        {
            return self.applied(word, std::slice::from_ref(inner), span, want);
        }
        let scope = &mut *self.scope;
        let test =
            |checker: &mut crate::Checker, inner: &Expr| Body { checker, scope, sorts, result }.expr(inner, Want::Test);
        if let Some(test) = self.checker.connective(expr, test)? {
            return given(Want::Test, want, span).map(|()| test);
        }
        let (sort, op) = match &expr.value {
            ExprForm::Name(name) => return self.named(&Name { value: name.clone(), span }, want),
            ExprForm::Apply(name, arguments) => return self.applied(name, arguments, span, want),
            ExprForm::Number(value) => (Want::Number, Op::Number(value.clone())),
            ExprForm::Negate(of) if is_loose && !self.is_numeric(of) => {
                (want, Op::Block(vec![self.expr(of, Want::Effect)?]))
            }
            ExprForm::Binary(_, a, b) if is_loose && !self.is_numeric(expr) => {
                (want, Op::Block(vec![self.expr(a, Want::Effect)?, self.expr(b, Want::Effect)?]))
            }
            ExprForm::Negate(_) | ExprForm::Binary(..)
                if self.checker.is_constant(expr, self.scope) && self.is_free(expr) =>
            {
                (Want::Number, Op::Number(self.checker.constant(expr)?))
            }
            ExprForm::Negate(of) => {
                let sides = vec![self.checker.emit(Op::Number(0.into()), span), self.expr(of, Want::Number)?];
                (Want::Number, Op::General(General::Arithmetic(Function::Subtract, sides)))
            }
            ExprForm::Binary(operator, a, b) => {
                let function = match operator {
                    Operator::Add => Function::Add,
                    Operator::Subtract => Function::Subtract,
                    Operator::Multiply => Function::Multiply,
                    Operator::Divide => Function::Divide,
                    Operator::Power => Function::Power,
                    Operator::Quotient => Function::Quotient,
                    _ => Function::Remainder,
                };
                let sides = vec![self.expr(a, Want::Number)?, self.expr(b, Want::Number)?];
                (Want::Number, Op::General(General::Arithmetic(function, sides)))
            }
            ExprForm::Parity { of, odd } => (Want::Test, self.parity(of, *odd, span)?),
            ExprForm::Compare(comparison, left, right) => {
                (Want::Test, self.comparison(*comparison, left, right, span)?)
            }
            ExprForm::Count { element, collection, test } => {
                let (element, collection, test) = self.over(element, collection, test, Want::Test)?;
                (Want::Number, Op::Count { element, collection, test })
            }
            ExprForm::Fold { function, element, collection, body } => {
                let (element, collection, body) = self.over(element, collection, body, Want::Number)?;
                let function = folded(function);
                (Want::Number, Op::General(General::Fold { function, element, collection, body }))
            }
            ExprForm::Tuple(parts) => (Want::Built, Op::Tuple(self.all(parts, inner(want))?)),
            ExprForm::List(items) => (Want::Built, Op::General(General::List(self.all(items, Want::Any)?))),
            ExprForm::Index(list, index) => {
                let list = match &list.value {
                    ExprForm::Name(_) => {
                        self.held(list, &mut Vec::new()).map(|slot| self.checker.emit(Op::Variable(slot), list.span))?
                    }
                    _ => self.expr(list, Want::Any)?,
                };
                (want, Op::General(General::Index(list, self.expr(index, Want::Number)?)))
            }
            _ => return error(Kind::Type, span, "a range stands only in `weights(W, j = A..B)`"),
        };
        given(sort, want, span)?;
        Ok(self.checker.emit(op, span))
    }

    /// Whether arithmetic is on numbers, and not on objects or on names that only have a price.
    fn is_numeric(&mut self, expr: &Expr) -> bool {
        match &expr.value {
            ExprForm::Negate(of) => self.is_numeric(of),
            ExprForm::Binary(_, a, b) => self.is_numeric(a) && self.is_numeric(b),
            ExprForm::Name(word) => match self.scope.find(word) {
                Some(slot) => self.scope.variables[slot].places.is_empty(),
                None => matches!(self.checker.named_constant(word, expr.span), Ok(Some(_))),
            },
            ExprForm::Apply(name, _) => match self.checker.meaning(&name.value) {
                Some(syntax::Body::Procedure(syntax::Procedure { result: Some(result), .. })) => {
                    ["integer", "number"].contains(&result.value.to_lowercase().as_str())
                }
                _ => BUILT_IN.contains(&name.value.as_str()) || ["size", "card"].contains(&name.value.as_str()),
            },
            other => !matches!(other, ExprForm::Tuple(_)),
        }
    }

    /// Whether no name in a constant expression has a price.
    fn is_free(&mut self, expr: &Expr) -> bool {
        expr.names().iter().all(|(name, _)| self.checker.price(&name.value).is_ok_and(|price| price.is_zero()))
    }

    fn parity(&mut self, of: &Expr, odd: bool, span: Span) -> Checked<Op> {
        let of = self.expr(of, Want::Number)?;
        let [two, rest] = [2, u8::from(odd)].map(|value| self.checker.emit(Op::Number(value.into()), span));
        let remainder = self.emit(General::Arithmetic(Function::Remainder, vec![of, two]), span);
        Ok(Op::General(General::Compare(Comparison::Equal, remainder, rest)))
    }

    fn is_enum_value(&mut self, word: &str) -> bool {
        let has = |body: &syntax::Body| matches!(body, syntax::Body::Enum(values) if values.iter().any(|own| own.value == word));
        let found = self.checker.definitions.in_order().into_iter().find(|declaration| has(&declaration.body));
        found.is_some_and(|declaration| self.checker.meaning(&declaration.name.value).is_some())
    }

    /// Whether an expression is made of the names of types alone, as `node(leaf, leaf)` is.
    fn is_pattern(&mut self, expr: &Expr) -> bool {
        let mut is_type = |word: &str| {
            self.scope.find(word).is_none()
                && (["epsilon", "product"].contains(&word)
                    || matches!(self.checker.meaning(word), Some(syntax::Body::Type(_))))
        };
        match &expr.value {
            ExprForm::Name(word) => is_type(word),
            ExprForm::Apply(head, _) if !is_type(&head.value) => false,
            ExprForm::Apply(_, parts) | ExprForm::Tuple(parts) => parts.iter().all(|part| self.is_pattern(part)),
            _ => false,
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr, span: Span) -> Checked<Op> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Different);
        let (left, right) = if is_equality && self.is_pattern(left) { (right, left) } else { (left, right) };
        let parity = match &right.value {
            ExprForm::Name(word) if self.scope.find(word).is_none() && !self.is_enum_value(word) => {
                ["even", "odd"].iter().position(|own| word.eq_ignore_ascii_case(own))
            }
            _ => None,
        };
        let test = match parity {
            Some(odd) if is_equality => self.parity(left, odd == 1, span)?,
            _ if is_equality && self.is_pattern(right) => {
                let mut before = Vec::new();
                let slot = self.held(left, &mut before)?;
                let test = self.checker.matches(slot, right, self.scope)?;
                self.after(before, test, span)
            }
            _ => {
                let want = if is_equality { Want::Any } else { Want::Number };
                return Ok(Op::General(General::Compare(comparison, self.expr(left, want)?, self.expr(right, want)?)));
            }
        };
        Ok(if comparison == Comparison::Equal { test } else { Op::Not(self.checker.emit(test, span)) })
    }

    fn named(&mut self, name: &Name, want: Want) -> Checked<ExprId> {
        let Name { value: word, span } = name;
        if let Some(slot) = self.scope.find(word) {
            return Ok(self.checker.emit(Op::Variable(slot), *span));
        }
        let truth = ["false", "true"].iter().position(|own| word.eq_ignore_ascii_case(own));
        let (sort, op) = match (self.checker.named_constant(word, *span)?, self.checker.meaning(word), truth) {
            (Some(value), ..) => (Want::Number, Op::Number(value)),
            (_, None, Some(truth)) => (Want::Test, Op::Choice(truth)),
            (_, None, _) if word == "epsilon" => (Want::Built, Op::Tuple(Vec::new())),
            (_, Some(syntax::Body::Type(_)), _) if want != Want::Effect => {
                let of = self.checker.founded_type(name)?;
                let types = &self.checker.program.types;
                match types.variants(of) {
                    [only] if matches!(types[only.core], Type::Atom { .. } | Type::Empty) => {
                        (Want::Built, Op::Atom(of))
                    }
                    _ if want == Want::Built => (Want::Built, Op::Name(word.clone())),
                    _ => return error(Kind::Type, *span, format!("`{word}` is a type, where a value is needed")),
                }
            }
            _ if matches!(want, Want::Effect | Want::Built)
                || self.checker.is_declared(word)
                || self.is_enum_value(word)
                || word == "nil" =>
            {
                given(Want::Built, want, *span)?;
                return self.checker.name(name, &Returns::Nothing, self.scope);
            }
            _ => {
                let missing = Diagnostic::new(Kind::Name, format!("`{word}` has no value here")).at(*span);
                let missing =
                    missing.help(format!("a variable is declared by its first assignment, as in `{word} := 0`"));
                return Err(missing.suggest(word, self.scope.names().chain(self.checker.definitions.names())));
            }
        };
        given(sort, want, *span)?;
        self.checker.priced(op, name)
    }

    fn call(&mut self, callee: ProcedureId, arguments: &[Expr], span: Span, want: Want) -> Checked<ExprId> {
        let procedure = self.checker.program.procedures[callee].clone();
        match &procedure.returns {
            _ if !procedure.is_function && !matches!(want, Want::Effect | Want::Built) => {
                let error =
                    Diagnostic::new(Kind::Type, format!("`{}` is a procedure, and has no value", procedure.name));
                return Err(error.at(span).help("declare it as a `function`, with the type of its result"));
            }
            Returns::Number => given(Want::Number, want, span)?,
            returns if *returns == boolean() => given(Want::Test, want, span)?,
            _ => {}
        }
        let mut checked = self.all(arguments, Want::Any)?;
        // `p(a, b)` may stand for `p((a, b))`, as it does in a pattern.
        if matches!(procedure.sorts[..], [Sort::Object(_)]) && checked.len() > 1 {
            checked = vec![self.checker.emit(Op::Tuple(checked), span)];
        }
        if checked.len() != procedure.sorts.len() {
            return miscounted(&procedure.name, procedure.sorts.len(), checked.len(), span);
        }
        let mut places: Vec<(usize, usize)> = Vec::new();
        for &position in &procedure.shared {
            let at = self.checker.program.code[checked[position]].span;
            let Some((slot, indices)) = self.checker.program.place(checked[position]) else {
                return error(
                    Kind::Type,
                    at,
                    "this parameter is marked `var`, so it needs a variable or an element of one",
                );
            };
            let others = Vec::from_iter(places.iter().filter(|(own, _)| *own == slot));
            if others.len() > 1 || others.iter().any(|(_, depth)| *depth != indices.len()) {
                return error(
                    Kind::Unsupported,
                    at,
                    "of one variable, a call may share at most two parts, of the same depth",
                );
            }
            places.push((slot, indices.len()));
        }
        Ok(self.checker.emit(Op::Call(callee, checked), span))
    }

    fn built_in(&mut self, name: &Name, arguments: &[Expr], span: Span, want: Want) -> Checked<Op> {
        let word = name.value.as_str();
        given(
            if word == "flip" {
                Want::Test
            } else if word == "array" {
                Want::Built
            } else {
                Want::Number
            },
            want,
            span,
        )?;
        let (mut before, end) = (Vec::new(), if word == "min" { End::Min } else { End::Max });
        let general = match (word, arguments) {
            ("size" | "card" | "min" | "max", [part]) => {
                let slot = self.held(part, &mut before)?;
                let op = match word {
                    "size" => Op::Size(slot),
                    "card" => Op::Card(slot),
                    _ => Op::General(General::Label(end, slot)),
                };
                return Ok(self.after(before, op, span));
            }
            ("min" | "max", [first, others @ ..]) => {
                let (function, mut all) =
                    (if word == "min" { Function::Min } else { Function::Max }, self.expr(first, Want::Number)?);
                let mut others = self.all(others, Want::Number)?;
                let last = others.pop().expect("there are two at least");
                others
                    .into_iter()
                    .for_each(|next| all = self.emit(General::Arithmetic(function, vec![all, next]), span));
                General::Arithmetic(function, vec![all, last])
            }
            ("flip", [chance]) => return self.expr(chance, Want::Number).map(Op::Flip),
            ("floor", [_]) => General::Arithmetic(Function::Floor, self.all(arguments, Want::Number)?),
            ("ceil", [_]) => General::Arithmetic(Function::Ceil, self.all(arguments, Want::Number)?),
            ("abs", [_]) => General::Arithmetic(Function::Abs, self.all(arguments, Want::Number)?),
            ("array", [length, value]) => {
                General::Array(self.expr(length, Want::Number)?, self.expr(value, Want::Any)?)
            }
            ("uniform", [a, b]) => General::Uniform(self.expr(a, Want::Number)?, self.expr(b, Want::Number)?),
            ("binomial", [a, b]) => General::Binomial(self.expr(a, Want::Number)?, self.expr(b, Want::Number)?),
            ("weights", [weight, Expr { value: ExprForm::Range(counter, ends), .. }]) => {
                let ends = [self.expr(&ends[0], Want::Number)?, self.expr(&ends[1], Want::Number)?];
                let (counter, weight) = self.with(counter, Vec::new(), weight, Want::Number)?;
                General::Weights { counter, ends, weight }
            }
            ("weights", _) => {
                return error(Kind::Type, span, "this draw is written as `weights(j * (n - j), j = 0..n)`");
            }
            ("array" | "uniform" | "binomial", _) => return miscounted(word, 2, arguments.len(), span),
            _ => return miscounted(word, 1, arguments.len(), span),
        };
        Ok(Op::General(general))
    }

    fn applied(&mut self, name: &Name, arguments: &[Expr], span: Span, want: Want) -> Checked<ExprId> {
        let word = name.value.as_str();
        if let Some(callee) = self.checker.callee(name)? {
            return self.call(callee, arguments, span, want);
        }
        let is_valued = matches!(want, Want::Number | Want::Test);
        let is_name = self.scope.find(word).is_some() || self.checker.is_declared(word);
        let op = if (BUILT_IN.contains(&word) || ["size", "card"].contains(&word)) && (is_valued || !is_name) {
            self.built_in(name, arguments, span, want)?
        } else if is_valued || (want == Want::Any && !is_name && word != "product") {
            let missing = self.checker.not_a("a function", name);
            return Err(match self.scope.find(word) {
                Some(_) => missing.help(format!("an element of an array is written `{word}[i]`")),
                None if missing.help.is_none() => missing.suggest(word, BUILT_IN),
                None => missing,
            });
        } else {
            let head = match word {
                "product" => None,
                _ if is_name => Some(self.named(name, inner(want))?),
                _ => Some(self.checker.head(name, arguments, self.scope)?),
            };
            Op::Tuple(head.into_iter().chain(self.all(arguments, inner(want))?).collect())
        };
        Ok(self.checker.emit(op, span))
    }
}

/// What is wanted of the parts of a built value.
fn inner(want: Want) -> Want {
    if matches!(want, Want::Effect | Want::Built) { want } else { Want::Any }
}
