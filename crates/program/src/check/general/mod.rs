//! General programs: statements with variables that change. Names are resolved here, and what is plainly of the wrong
//! sort is refused. The rest is left to the runs.

mod values;

use super::scope::{Scope, Variable};
use super::statements::{MAX_REPEATS, boolean};
use super::{Checked, Checker, error};
use crate::{ExprId, General, Op, ProcedureId, Returns, Slot, Sort, TypeId};
use luo_parser::syntax::{self, Expr, ExprForm, Name};
use luo_parser::{Diagnostic, Kind, Span};

/// What the place of an expression asks of it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Effect,
    Number,
    Test,
    /// The result of a function that builds it, where `+` and the like only join priced names.
    Built,
    Any,
}

/// The check of one procedure's body.
struct Body<'c, 'a> {
    checker: &'c mut Checker<'a>,
    scope: &'c mut Scope,
    sorts: &'c [Sort],
    result: Want,
}

impl Checker<'_> {
    pub(super) fn general_body(
        &mut self,
        id: ProcedureId,
        declared: &syntax::Procedure,
        mut scope: Scope,
    ) -> Checked<ExprId> {
        let procedure = self.program.procedures[id].clone();
        let result = match (&procedure.returns, &declared.result) {
            (_, None) => Want::Effect,
            (Returns::Number, _) => Want::Number,
            (returns, _) if *returns == boolean() => Want::Test,
            (_, Some(result)) if result.value.eq_ignore_ascii_case("integer") && procedure.result.is_none() => {
                Want::Any
            }
            _ => Want::Built,
        };
        Body { checker: self, scope: &mut scope, sorts: &procedure.sorts, result }.expr(&declared.body, result)
    }
}

impl Body<'_, '_> {
    fn emit(&mut self, general: General, span: Span) -> ExprId {
        self.checker.emit(Op::General(general), span)
    }

    fn all(&mut self, parts: &[Expr], want: Want) -> Checked<Vec<ExprId>> {
        parts.iter().map(|part| self.expr(part, want)).collect()
    }

    /// The types that a checked expression is known to have one of.
    fn places(&self, expr: ExprId) -> Vec<TypeId> {
        match self.checker.program.code[expr].op {
            Op::Variable(slot) => self.scope.variables[slot].places.clone(),
            Op::Call(callee, _) => self.checker.program.procedures[callee].result.into_iter().collect(),
            _ => Vec::new(),
        }
    }

    /// A variable that holds a value. If that takes an assignment, it is added to `before`.
    fn held(&mut self, expr: &Expr, before: &mut Vec<ExprId>) -> Checked<Slot> {
        if let ExprForm::Name(name) = &expr.value {
            return self.checker.variable(&Name { value: name.clone(), span: expr.span }, self.scope);
        }
        let value = self.expr(expr, Want::Any)?;
        let slot = self.scope.local("", self.places(value));
        before.push(self.emit(General::Assign(slot, Vec::new(), value), expr.span));
        Ok(slot)
    }

    fn after(&mut self, mut before: Vec<ExprId>, op: Op, span: Span) -> Op {
        if before.is_empty() {
            return op;
        }
        before.push(self.checker.emit(op, span));
        Op::Block(before)
    }

    /// Checks a body with one more name in scope.
    fn with(&mut self, name: &Name, places: Vec<TypeId>, body: &Expr, want: Want) -> Checked<(Slot, ExprId)> {
        let slot = self.scope.bind(Variable { name: name.value.clone(), places, path: Vec::new() });
        let body = self.expr(body, want)?;
        self.scope.visible.pop();
        Ok((slot, body))
    }

    /// The element, the collection and the body.
    fn over(&mut self, element: &Name, collection: &Name, body: &Expr, want: Want) -> Checked<(Slot, Slot, ExprId)> {
        let slot = self.checker.variable(collection, self.scope)?;
        let variable = &self.scope.variables[slot];
        let places =
            if variable.places.is_empty() { Vec::new() } else { self.checker.elements(variable, collection.span)? };
        self.with(element, places, body, want).map(|(element, body)| (element, slot, body))
    }

    fn declared(&mut self, name: &str) -> Slot {
        self.scope.find(name).unwrap_or_else(|| self.scope.local(name, Vec::new()))
    }

    fn assignment(&mut self, target: &Expr, value: &Expr, is_draw: bool) -> Checked<General> {
        let mut checked = self.expr(value, Want::Any)?;
        if is_draw
            && !self
                .checker
                .program
                .parts(checked)
                .into_iter()
                .any(|part| self.checker.program.code[part].op.is_random())
        {
            let help = "the draws are `uniform(A, B)`, `binomial(N, P)` and `weights(W, j = A..B)`; `:=` assigns";
            return Err(Diagnostic::new(Kind::Type, "a draw is needed after `~`").at(value.span).help(help));
        }
        if let ExprForm::Name(name) = &target.value {
            let slot = self.declared(name);
            // A variable of a known type keeps that type, so that its patterns keep their meaning.
            match (self.sorts.get(slot), &self.scope.variables[slot].places[..]) {
                (Some(sort), _) => checked = self.emit(General::Cast(checked, *sort), value.span),
                (None, &[only]) => checked = self.emit(General::Cast(checked, Sort::Object(only)), value.span),
                (None, _) => self.scope.variables[slot].places.clear(),
            }
            return Ok(General::Assign(slot, Vec::new(), checked));
        }
        let place = self.expr(target, Want::Any)?;
        match self.checker.program.place(place) {
            Some((slot, indices)) => Ok(General::Assign(slot, indices, checked)),
            None => error(Kind::Type, target.span, "only a variable, or an element of one, can be assigned to"),
        }
    }

    /// Checks the body of a loop.
    fn turns<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.scope.loops += 1;
        let checked = check(self);
        self.scope.loops -= 1;
        checked
    }

    fn turn(&mut self, body: &Expr) -> Checked<ExprId> {
        self.turns(|this| this.expr(body, Want::Effect))
    }

    fn expr(&mut self, expr: &Expr, want: Want) -> Checked<ExprId> {
        let span = expr.span;
        if want == Want::Effect {
            self.checker.warn_if_idle(expr);
            if let ExprForm::Name(word) = &expr.value
                && let Some(jump) = self.checker.jump(word, self.scope)
            {
                return Ok(self.emit(jump, span));
            }
        }
        let op = match &expr.value {
            ExprForm::Block(statements) => {
                let (last, others) =
                    statements.split_last().map_or((None, &[][..]), |(last, others)| (Some(last), others));
                let mut checked = self.all(others, Want::Effect)?;
                checked.extend(last.map(|last| self.expr(last, want)).transpose()?);
                Op::Block(checked)
            }
            ExprForm::If(test, yes, no) => {
                let (test, yes) = (self.expr(test, Want::Test)?, self.expr(yes, want)?);
                let no = no.as_ref().map(|no| self.expr(no, want)).transpose()?;
                Op::If(test, yes, no.unwrap_or_else(|| self.checker.emit(Op::Block(Vec::new()), span)))
            }
            ExprForm::Case(subjects, arms) => {
                let mut before = Vec::new();
                let slots = subjects.iter().map(|subject| self.held(subject, &mut before)).collect::<Checked<_>>()?;
                let (sorts, result) = (self.sorts, self.result);
                let mut check = |checker: &mut Checker, body: &Expr, scope: &mut Scope| {
                    Body { checker, scope, sorts, result }.expr(body, want)
                };
                let case = self.checker.arms(slots, arms, self.scope, &mut check)?;
                self.after(before, case, span)
            }
            ExprForm::For { every, element, collection, body } => {
                let over = |this: &mut Self| this.over(element, collection, body, Want::Effect);
                let (element, collection, body) = if *every { self.turns(over) } else { over(self) }?;
                Op::For { every: *every, element, collection, body }
            }
            ExprForm::Repeat(times, body) if self.checker.is_constant(times, self.scope) => {
                Op::Repeat(self.checker.whole(times, MAX_REPEATS, "a count of repeats")?, self.turn(body)?)
            }
            ExprForm::Repeat(times, body) => {
                let ends = [self.checker.emit(Op::Number(1.into()), span), self.expr(times, Want::Number)?];
                let (counter, body) = (self.scope.local("", Vec::new()), self.turn(body)?);
                Op::General(General::Counted { counter, ends, is_down: false, body })
            }
            ExprForm::Counted { counter, ends, is_down, body } => {
                let ends = [self.expr(&ends[0], Want::Number)?, self.expr(&ends[1], Want::Number)?];
                let (counter, body) = (self.declared(&counter.value), self.turn(body)?);
                Op::General(General::Counted { counter, ends, is_down: *is_down, body })
            }
            ExprForm::While(test, body) => Op::General(General::While(self.expr(test, Want::Test)?, self.turn(body)?)),
            ExprForm::Until(statements, test) => {
                let statements = self.turns(|this| this.all(statements, Want::Effect))?;
                Op::General(General::Until(
                    self.checker.emit(Op::Block(statements), span),
                    self.expr(test, Want::Test)?,
                ))
            }
            ExprForm::Assign { target, value, is_draw } => Op::General(self.assignment(target, value, *is_draw)?),
            ExprForm::Charge(amount) => Op::Charge(self.expr(amount, Want::Number)?),
            ExprForm::Return { as_name: Some(named), .. } if self.checker.is_declared_return(named) => {
                return self.expr(named, want);
            }
            ExprForm::Return { value: Some(value), .. } if self.result == Want::Effect => {
                let error = Diagnostic::new(Kind::Type, "a procedure returns no value").at(value.span);
                return Err(error.help("declare it as a `function`, with the type of its result"));
            }
            ExprForm::Return { value, .. } => {
                let value = value.as_ref().map(|value| self.expr(value, self.result)).transpose()?;
                Op::General(General::Return(value.unwrap_or_else(|| self.checker.emit(Op::Block(Vec::new()), span))))
            }
            _ => return self.value(expr, want),
        };
        Ok(self.checker.emit(op, span))
    }
}
