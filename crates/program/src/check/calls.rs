//! Procedures, calls to them, and the values that may be passed.

use super::scope::{Scope, Variable};
use super::statements::{boolean, folded, mismatch, of_numbers};
use super::{Checked, Checker, beyond, error};
use crate::{ExprId, General, Key, Op, Procedure, ProcedureId, Returns, Sort, Type, TypeId};
use luo_parser::syntax::{self, Body, Collection, Expr, ExprForm, Name, TypeForm};
use luo_parser::{Diagnostic, Kind, Span};

const MAX_DIMENSIONS: usize = 8;

/// The functions of a general program, where the session does not define or price their names.
pub(super) const BUILT_IN: [&str; 10] =
    ["abs", "array", "binomial", "ceil", "flip", "floor", "max", "min", "uniform", "weights"];

impl<'a> Checker<'a> {
    /// What the name of a parameter's type stands for. A sequence of numbers or of truth values is a plain array.
    fn sort(&mut self, of: &Name) -> Checked<Sort> {
        let mut inner = of.clone();
        for depth in 0..MAX_DIMENSIONS {
            let sort = match (self.meaning(&inner.value), inner.value.to_lowercase().as_str()) {
                (None, "integer") => Sort::Integer,
                (None, "number" | "real") => Sort::Number,
                (None, "array") => Sort::Array,
                (None, "boolean") | (Some(Body::Enum(_)), _) => Sort::Choice,
                (Some(Body::Type(definition)), _) => {
                    let mut element = definition;
                    while let TypeForm::Collection(Collection::Sequence, of, _) = &element.value {
                        element = of;
                    }
                    let (TypeForm::Name(name), TypeForm::Collection(..)) = (&element.value, &definition.value) else {
                        break;
                    };
                    inner.value.clone_from(name);
                    continue;
                }
                _ => break,
            };
            return Ok(if depth == 0 { sort } else { Sort::Array });
        }
        self.founded_type(of).map(Sort::Object)
    }

    /// Checks a procedure's heading. Its body waits, so that procedures can call each other.
    pub(super) fn procedure(&mut self, name: &Name, declared: &'a syntax::Procedure) -> Checked<ProcedureId> {
        if let Some(&id) = self.procedures.get(&name.value) {
            return Ok(id);
        }
        let span = self.definitions.get(&Key::Meaning(name.value.clone())).map_or(name.span, |d| d.name.span);
        let sorts: Vec<Sort> = declared.parameters.iter().map(|(_, of)| self.sort(of)).collect::<Checked<_>>()?;
        let object = |sort: &Sort| if let Sort::Object(of) = sort { Some(*of) } else { None };
        let parameters: Vec<TypeId> = sorts.iter().filter_map(object).collect();
        let other = declared.shared.first().copied().or(sorts.iter().position(|sort| object(sort).is_none()));
        if let Some((parameter, of)) = other.filter(|_| !self.program.is_general).map(|at| &declared.parameters[at]) {
            let what =
                if declared.shared.is_empty() { format!("a parameter of type `{}`", of.value) } else { "`var`".into() };
            return beyond(parameter.span, &what);
        }
        let types = &self.program.types;
        if !self.program.is_general
            && parameters.iter().any(|&p| types.facts(p).labelled)
            && parameters.iter().any(|&p| types.facts(p).has_plain_atoms)
        {
            return error(Kind::Type, span, format!("`{}` takes both labelled and unlabelled arguments", name.value));
        }
        let returns = match &declared.result {
            None => Returns::Nothing,
            Some(result) => match self.meaning(&result.value) {
                Some(Body::Enum(values)) => Returns::OneOf(values.iter().map(|value| value.value.clone()).collect()),
                Some(Body::Type(_)) => Returns::Nothing,
                _ if result.value.eq_ignore_ascii_case("boolean") => boolean(),
                _ if result.value.eq_ignore_ascii_case("number") => Returns::Number,
                _ if ["integer", "array"].contains(&result.value.to_lowercase().as_str()) => Returns::Nothing,
                _ => {
                    let message = format!(
                        "`{}` is not defined, so nothing can inspect the result of `{}`",
                        result.value, name.value
                    );
                    let unknown = Diagnostic::new(Kind::Warning, message).at(result.span);
                    self.warn(unknown.suggest(&result.value, self.definitions.names().chain(["boolean", "number"])));
                    Returns::Nothing
                }
            },
        };
        let is_typed = |this: &mut Self, result: &Name| matches!(this.meaning(&result.value), Some(Body::Type(_)));
        let result = match &declared.result {
            Some(result) if self.program.is_general && is_typed(self, result) => object(&self.sort(result)?),
            _ => None,
        };
        let (id, price) = (self.program.procedures.len(), self.price(&name.value)?);
        self.program.procedures.push(Procedure {
            counts_mark: false,
            name: name.value.clone(),
            span,
            parameters,
            sorts,
            shared: declared.shared.clone(),
            result,
            returns,
            is_function: declared.result.is_some(),
            price,
            body: 0,
        });
        self.procedures.insert(name.value.clone(), id);
        self.unchecked_bodies.push((id, declared));
        Ok(id)
    }

    pub(super) fn body(&mut self, id: ProcedureId, declared: &syntax::Procedure) -> Checked<()> {
        let Procedure { sorts, returns, .. } = self.program.procedures[id].clone();
        let mut scope = Scope::default();
        for (index, ((name, _), sort)) in declared.parameters.iter().zip(sorts).enumerate() {
            if scope.find(&name.value).is_some() {
                return error(Kind::Name, name.span, format!("`{}` names two arguments", name.value));
            }
            let places = if let Sort::Object(of) = sort { vec![of] } else { Vec::new() };
            scope.bind(Variable { name: name.value.clone(), places, path: vec![Some(index)] });
        }
        self.program.procedures[id].body = match self.program.is_general {
            true => self.general_body(id, declared, scope)?,
            false => self.expr(&declared.body, &returns, &mut scope)?,
        };
        Ok(())
    }

    /// The procedure that a name calls, if it names one.
    pub(super) fn callee(&mut self, name: &Name) -> Checked<Option<ProcedureId>> {
        match self.meaning(&name.value) {
            Some(Body::Procedure(declared)) => self.procedure(name, declared).map(Some),
            _ => Ok(None),
        }
    }

    /// `name(arguments)`: a call, `size` or `card`, or a value built from parts.
    pub(super) fn apply(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        span: Span,
        want: &Returns,
        scope: &mut Scope,
    ) -> Checked<ExprId> {
        if let Some(callee) = self.callee(name)? {
            let Procedure { returns, is_function, .. } = &self.program.procedures[callee];
            if *want == Returns::Number && *returns == Returns::Nothing && *is_function {
                return beyond(span, "arithmetic on the result of a function that is not of type `number`");
            }
            if *want != Returns::Nothing && want != returns {
                return mismatch(span, want)
                    .map_err(|error| error.help(format!("`{}` does not return that", name.value)));
            }
            return self.call(callee, arguments, span, scope);
        }
        let op = match (name.value.as_str(), arguments, want) {
            ("size", [part], Returns::Number) => Op::Size(self.part(part, scope)?),
            ("card", [part], Returns::Number) => {
                let slot = self.part(part, scope)?;
                self.elements(&scope.variables[slot], part.span)?;
                Op::Card(slot)
            }
            (word @ ("min" | "max"), [first, others @ ..], Returns::Number)
                if !others.is_empty() && !self.is_declared(word) =>
            {
                let mut all = of_numbers(self.expr(first, want, scope), span)?;
                for other in others {
                    let sides = vec![all, of_numbers(self.expr(other, want, scope), span)?];
                    all = self.emit(Op::General(General::Arithmetic(folded(name), sides)), span);
                }
                return Ok(all);
            }
            ("size" | "card", [_], Returns::OneOf(_)) => return mismatch(span, want),
            (word, _, Returns::Number | Returns::OneOf(_)) if BUILT_IN.contains(&word) && !self.is_declared(word) => {
                return beyond(span, &format!("`{word}` in this place"));
            }
            (_, _, Returns::Nothing) => {
                let head = if name.value == "product" { None } else { Some(self.head(name, arguments, scope)?) };
                let parts = arguments.iter().map(|part| self.expr(part, want, scope));
                Op::Tuple(head.map(Ok).into_iter().chain(parts).collect::<Checked<_>>()?)
            }
            _ => return Err(self.not_a("a function", name)),
        };
        Ok(self.emit(op, span))
    }

    /// The name in front of a built value. An unknown one in front of parts of the input is a missing procedure.
    pub(super) fn head(&mut self, name: &Name, arguments: &[Expr], scope: &Scope) -> Checked<ExprId> {
        let looks_like_call =
            !arguments.is_empty() && arguments.iter().all(|argument| self.is_rebuilt(argument, scope));
        let reads_input = arguments.iter().any(|argument| mentions_variable(argument, scope));
        if looks_like_call && reads_input && scope.find(&name.value).is_none() && !self.is_declared(&name.value) {
            let missing = self.not_a("a procedure", name);
            let help = format!("define the procedure, or price the name with `measure {} : 0;`", name.value);
            if BUILT_IN.contains(&name.value.as_str()) {
                return beyond(name.span, &format!("`{}`", name.value));
            }
            return Err(if missing.help.is_some() { missing } else { missing.help(help) });
        }
        self.name(name, &Returns::Nothing, scope)
    }

    /// Whether an expression is made of names and products alone, with no call.
    fn is_rebuilt(&mut self, expr: &Expr, scope: &Scope) -> bool {
        match &expr.value {
            ExprForm::Name(_) => true,
            ExprForm::Apply(name, _)
                if scope.find(&name.value).is_none()
                    && matches!(self.meaning(&name.value), Some(Body::Procedure(_))) =>
            {
                false
            }
            ExprForm::Apply(_, parts) | ExprForm::Tuple(parts) => parts.iter().all(|part| self.is_rebuilt(part, scope)),
            _ => false,
        }
    }

    fn call(&mut self, callee: ProcedureId, arguments: &[Expr], span: Span, scope: &mut Scope) -> Checked<ExprId> {
        let Procedure { name, parameters, .. } = self.program.procedures[callee].clone();
        let mut checked: Vec<ExprId> =
            arguments.iter().map(|argument| self.argument(argument, scope)).collect::<Checked<_>>()?;
        // `p(a, b)` may stand for `p((a, b))`, as it does in a pattern.
        if parameters.len() == 1 && checked.len() > 1 {
            let tuple = self.emit(Op::Tuple(checked.clone()), span);
            checked = if self.may_pass(tuple, parameters[0], scope) { vec![tuple] } else { checked };
        }
        if checked.len() != parameters.len() {
            return miscounted(&name, parameters.len(), checked.len(), span);
        }
        for (&argument, &parameter) in checked.iter().zip(&parameters) {
            if !self.may_pass(argument, parameter, scope) {
                let given = match self.program.code[argument].op {
                    Op::Variable(slot) => {
                        format!("this is of type {}", self.describe_places(&scope.variables[slot].places))
                    }
                    _ => "this is none of its alternatives".into(),
                };
                let wanted = self.describe_places(&[parameter]);
                return error(
                    Kind::Type,
                    self.program.code[argument].span,
                    format!("`{name}` takes an object of type {wanted}, but {given}"),
                );
            }
        }
        self.check_disjoint(&checked, scope)?;
        Ok(self.emit(Op::Call(callee, checked), span))
    }

    fn argument(&mut self, expr: &Expr, scope: &mut Scope) -> Checked<ExprId> {
        if !self.is_rebuilt(expr, scope) {
            return Err(Diagnostic::new(
                Kind::Unsupported,
                "a call may pass parts of the input, but not a value that another call built",
            )
            .at(expr.span)
            .help("built values are not uniformly distributed, so no rule gives their series"));
        }
        let (head, parts) = match &expr.value {
            ExprForm::Name(name) => return self.simple_argument(&Name { value: name.clone(), span: expr.span }, scope),
            ExprForm::Apply(name, parts) if name.value != "product" => {
                (Some(self.simple_argument(name, scope)), parts.as_slice())
            }
            ExprForm::Apply(_, parts) | ExprForm::Tuple(parts) => (None, parts.as_slice()),
            _ => (None, [].as_slice()),
        };
        let parts =
            head.into_iter().chain(parts.iter().map(|part| self.argument(part, scope))).collect::<Checked<_>>()?;
        Ok(self.emit(Op::Tuple(parts), expr.span))
    }

    fn simple_argument(&mut self, name: &Name, scope: &Scope) -> Checked<ExprId> {
        if let Some(slot) = scope.find(&name.value) {
            return Ok(self.emit(Op::Variable(slot), name.span));
        }
        if name.value == "epsilon" {
            return Ok(self.emit(Op::Tuple(Vec::new()), name.span));
        }
        let of = self.founded_type(name).map_err(|error| error.suggest(&name.value, scope.names()))?;
        match self.program.types.variants(of) {
            [only] if matches!(self.program.types[only.core], Type::Atom { .. } | Type::Empty) => {
                self.priced(Op::Atom(of), name)
            }
            _ => Err(Diagnostic::new(Kind::Type, format!("`{}` is a type, not a part of the input", name.value))
                .at(name.span)
                .help("in a pattern, the name of a type only tests for it: give the part another name")),
        }
    }

    /// Whether some value of an argument is an object of the type.
    fn may_pass(&self, argument: ExprId, to: TypeId, scope: &Scope) -> bool {
        let types = &self.program.types;
        let casts =
            |from: &TypeId| (0..types.variants(*from).len()).any(|variant| types.cast(*from, variant, to).is_some());
        match &self.program.code[argument].op {
            Op::Variable(slot) => scope.variables[*slot].places.iter().any(casts),
            Op::Atom(of) => casts(of),
            Op::Tuple(parts) if parts.is_empty() => {
                types.variants(to).iter().any(|v| matches!(types[v.core], Type::Empty | Type::Collection(..)))
            }
            Op::Tuple(parts) => types
                .variants(to)
                .iter()
                .filter_map(|variant| self.parts_of(variant.core, parts.len()))
                .any(|layout| parts.iter().zip(layout).all(|(&part, to)| self.may_pass(part, to, scope))),
            _ => false,
        }
    }

    fn check_disjoint(&self, arguments: &[ExprId], scope: &Scope) -> Checked<()> {
        let (mut pending, mut seen): (Vec<ExprId>, Vec<&Variable>) =
            (arguments.iter().rev().copied().collect(), Vec::new());
        while let Some(id) = pending.pop() {
            let expr = &self.program.code[id];
            pending.extend(expr.op.children().into_iter().rev());
            let Op::Variable(slot) = expr.op else { continue };
            let variable = &scope.variables[slot];
            if let Some(other) = seen.iter().find(|other| other.overlaps(variable)) {
                let message = match other.name == variable.name {
                    true => format!("this call passes `{}` twice", variable.name),
                    false => format!("this call passes `{}` and `{}`, which overlap", other.name, variable.name),
                };
                let help = "to give equations, luo needs the arguments of a call to be different parts of the input";
                return Err(Diagnostic::new(Kind::Unsupported, message).at(expr.span).help(help));
            }
            seen.push(variable);
        }
        Ok(())
    }
}

pub(super) fn miscounted<T>(name: &str, wanted: usize, given: usize, span: Span) -> Checked<T> {
    let plural = if wanted == 1 { "" } else { "s" };
    error(Kind::Type, span, format!("`{name}` takes {wanted} argument{plural}, not {given}"))
}

fn mentions_variable(expr: &Expr, scope: &Scope) -> bool {
    match &expr.value {
        ExprForm::Name(name) => scope.find(name).is_some(),
        ExprForm::Apply(_, parts) | ExprForm::Tuple(parts) => parts.iter().any(|part| mentions_variable(part, scope)),
        _ => false,
    }
}
