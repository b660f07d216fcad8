//! The instructions for routines, for calls, and for the elements that they and assignments change.

use super::Instruction::*;
use super::compile::{Compiler, To, position};
use super::{Address, Register, Routine, Test, Usage};
use luo_program::{Comparison, ExprId, Function, General, Op, ProcedureId, Program, Returns, Slot, Sort, Type};

const MAX_INLINED: usize = 60;

/// A register and a constant that add up to an index.
type Index = (Register, i16);

/// How many variables a procedure has, with its parameters.
fn slots(program: &Program, procedure: ProcedureId) -> usize {
    let own = |part: ExprId| <[Vec<Slot>; 2]>::from(program.code[part].op.variables()).concat();
    let last = program.parts(program.procedures[procedure].body).into_iter().flat_map(own).max();
    last.map_or(0, |last| last + 1).max(program.procedures[procedure].sorts.len())
}

impl Compiler<'_> {
    pub(super) fn routine_for(&mut self, usage: Usage) -> u32 {
        let shared = self.program.procedures[usage.procedure].shared.iter().map(|&at| at as Register + 1).collect();
        let routines = &mut self.code.routines;
        routines.iter().position(|own| own.usage == usage).unwrap_or_else(|| {
            routines.push(Routine { usage, entry: 0, size: 0, shared, unset: Vec::new() });
            routines.len() - 1
        }) as u32
    }

    /// Whether an expression is sure to give a whole number, if it gives anything.
    fn is_whole(&self, id: ExprId) -> bool {
        match &self.program.code[id].op {
            Op::Number(number) => *number.denominator_ref() == 1,
            Op::Variable(slot) => self.is_integer[*slot],
            Op::General(General::Arithmetic(Function::Divide | Function::Power, _)) => false,
            Op::General(General::Arithmetic(Function::Quotient | Function::Floor | Function::Ceil, _)) => true,
            Op::General(General::Arithmetic(_, sides)) => sides.iter().all(|&side| self.is_whole(side)),
            Op::General(General::Cast(_, sort)) => *sort == Sort::Integer,
            other => {
                matches!(other, Op::Size(_) | Op::Card(_) | Op::General(General::Uniform(..) | General::Binomial(..)))
            }
        }
    }

    /// Finds the variables that only ever hold whole numbers, which then need no check when they are passed.
    fn find_integers(&mut self, parts: &[ExprId], sorts: &[Sort]) {
        self.is_integer =
            (0..self.registers.len()).map(|slot| sorts.get(slot).is_none_or(|sort| *sort == Sort::Integer)).collect();
        loop {
            let others = |&part: &ExprId| match &self.program.code[part].op {
                Op::General(General::Assign(slot, indices, value)) => {
                    Vec::from_iter((!indices.is_empty() || !self.is_whole(*value)).then_some(*slot))
                }
                Op::General(General::Counted { .. } | General::Weights { .. }) => Vec::new(),
                Op::Call(..) => self.program.assigned(part),
                other => other.variables().1,
            };
            let others: Vec<Slot> = parts.iter().flat_map(others).filter(|&slot| self.is_integer[slot]).collect();
            if others.is_empty() {
                return;
            }
            others.into_iter().for_each(|slot| self.is_integer[slot] = false);
        }
    }

    /// Starts on the body of a procedure, whose variables are in these registers.
    fn enter(&mut self, id: ProcedureId, registers: Vec<Register>) {
        (self.procedure, self.registers) = (id, registers);
        self.find_integers(&self.program.parts(self.program.procedures[id].body), &self.program.procedures[id].sorts);
    }

    pub(super) fn body(&mut self) {
        let usage = self.own().usage.clone();
        let (procedure, count) = (&self.program.procedures[usage.procedure], slots(self.program, usage.procedure));
        let mut registers = Vec::from_iter(1..=count as Register);
        usage.aliases.iter().for_each(|&[first, second]| registers[second] = registers[first]);
        self.enter(usage.procedure, registers);
        (self.free, self.span) = (count as Register + 1, procedure.span);
        (self.own().entry, self.own().size) = (self.code.instructions.len() as Address, self.free);
        self.pay(&procedure.price);
        self.finish(procedure.body);
    }

    /// Evaluates the last expression of a routine, and leaves it.
    pub(super) fn finish(&mut self, value: ExprId) {
        if self.own().usage.has_result {
            return self.expr(value, To::Caller);
        }
        self.expr(value, To::Nowhere);
        self.emit(Clear(0));
        self.emit(Return { from: 0, routine: self.routine as u32 });
    }

    pub(super) fn leave(&mut self, from: Register) {
        let procedure = &self.program.procedures[self.own().usage.procedure];
        // A call that gives a result of the same kind has seen to this, and then stays a tail call.
        let is_done = matches!(self.code.instructions.last(), Some(&Call { routine, frame, .. }) if frame == from && {
            let other = &self.program.procedures[self.code.routines[routine as usize].usage.procedure];
            other.returns == procedure.returns && other.result == procedure.result
        });
        match procedure.result {
            _ if is_done => {}
            Some(of) => self.emit(Coerce(from, of as u32)),
            None if procedure.returns == Returns::Number => self.emit(Numeric(from)),
            None => {}
        }
        self.emit(Return { from, routine: self.routine as u32 });
    }

    /// Checks that the value of an expression is of a sort, and gives it the type of that.
    pub(super) fn require(&mut self, id: ExprId, register: Register, sort: Sort) {
        let sorts = &self.program.procedures[self.procedure].sorts;
        let span = std::mem::replace(&mut self.span, self.program.code[id].span);
        match (sort, &self.program.code[id].op) {
            (_, Op::Variable(slot)) if sorts.get(*slot) == Some(&sort) => {}
            (Sort::Integer, _) if self.is_whole(id) => {}
            (Sort::Integer, _) => self.emit(RequireInteger(register)),
            (Sort::Object(of), _) => {
                let tags = self.code.tags.of(of);
                self.emit(Cast { register, first: tags.start, count: tags.end - tags.start });
            }
            _ => {
                let sort = position(&mut self.code.sorts, sort);
                self.emit(Require(register, sort));
            }
        }
        self.span = span;
    }

    pub(super) fn indices(&mut self, indices: &[ExprId]) -> Vec<Index> {
        let mut own = |(position, &index): (usize, &ExprId)| {
            let (index, offset) = self.shifted(index);
            (self.operand(index, &indices[position + 1..]), offset)
        };
        indices.iter().enumerate().map(&mut own).collect()
    }

    /// Reads an element whose indices may change its array, as in `A[f(A)]`: they come first. Says whether it was one.
    pub(super) fn element_after_its_indices(&mut self, list: ExprId, last: ExprId, to: Register) -> bool {
        let Some((slot, mut indices)) = self.program.place(list) else { return false };
        indices.push(last);
        if indices.iter().all(|&index| self.program.assigned(index).is_empty()) {
            return false;
        }
        let (indices, row) = (self.indices(&indices), self.temporary());
        self.emit(Copy(row, self.registers[slot]));
        indices.into_iter().for_each(|(index, offset)| self.emit(Load(row, row, index, offset)));
        self.emit(Take(to, row));
        true
    }

    /// Sets the element of a list at some indices. Each row on the way is taken out meanwhile, so that it is not copied.
    pub(super) fn store(&mut self, list: Register, indices: &[Index], from: Register) {
        let (index, offset) = indices[0];
        if indices.len() == 1 {
            return self.emit(Store { list, index, offset, from });
        }
        let row = self.temporary();
        self.emit(Load(row, list, index, offset));
        self.emit(Store { list, index, offset, from: index });
        self.store(row, &indices[1..], from);
        self.emit(Store { list, index, offset, from: row });
        self.emit(Clear(row));
    }

    /// Whether a call is better replaced by its body: that is short and calls nothing, and no array is copied for it.
    pub(super) fn is_inlined(&self, callee: ProcedureId, arguments: &[ExprId], has_result: bool) -> bool {
        let (program, procedure) = (self.program, &self.program.procedures[callee]);
        let is_light = |(at, sort): (usize, &Sort)| match sort {
            _ if procedure.shared.contains(&at) => matches!(program.code[arguments[at]].op, Op::Variable(_)),
            Sort::Object(of) => {
                program.types.variants(*of).iter().all(|own| matches!(program.types[own.core], Type::Atom { .. }))
            }
            other => *other != Sort::Array,
        };
        let parts = program.parts(procedure.body);
        program.is_general
            && !(self.has_calls[callee] || self.is_random[callee] || parts.len() > MAX_INLINED)
            && (!has_result
                || (procedure.is_function && procedure.result.is_none() && procedure.returns != Returns::Number))
            && procedure.sorts.iter().enumerate().all(is_light)
            && parts.iter().all(|&part| !matches!(program.code[part].op, Op::General(General::Return(_))))
    }

    /// `compile` is given the body, once its variables have their registers.
    pub(super) fn inline(
        &mut self,
        callee: ProcedureId,
        arguments: &[ExprId],
        compile: impl FnOnce(&mut Self, ExprId),
    ) {
        let (program, procedure, mut registers) = (self.program, &self.program.procedures[callee], Vec::new());
        let is_stable = |at: usize, register: Register| {
            let is_shared =
                |&own: &usize| program.place(arguments[own]).is_some_and(|(slot, _)| self.registers[slot] == register);
            !program.assigned(procedure.body).contains(&at)
                && !procedure.shared.iter().any(is_shared)
                && arguments.iter().all(|&own| program.assigned(own).is_empty())
        };
        let own = |(at, &argument): (usize, &ExprId)| match program.code[argument].op {
            Op::Variable(slot) if procedure.shared.contains(&at) => Some(self.registers[slot]),
            Op::Variable(slot) if procedure.sorts[at] == Sort::Integer && self.is_integer[slot] => {
                Some(self.registers[slot]).filter(|own| is_stable(at, *own))
            }
            _ => None,
        };
        for (at, own) in Vec::from_iter(arguments.iter().enumerate().map(own)).into_iter().enumerate() {
            registers.push(own.unwrap_or_else(|| self.fresh(arguments[at])));
            self.require(arguments[at], registers[at], procedure.sorts[at]);
        }
        let statements =
            if let Op::Block(all) = &program.code[procedure.body].op { all.clone() } else { vec![procedure.body] };
        for slot in arguments.len()..slots(program, callee) {
            let mentions = |id: &ExprId| {
                program.parts(*id).into_iter().any(|part| program.code[part].op.variables().0.contains(&slot))
            };
            let first = statements.iter().find(|id| mentions(id)).map(|&id| &program.code[id].op);
            registers.push(self.temporary());
            if !matches!(first, Some(Op::General(General::Assign(own, indices, value))) if *own == slot && indices.is_empty() && !mentions(value))
            {
                self.emit(Clear(registers[slot]));
            }
        }
        let outer = (self.procedure, std::mem::take(&mut self.registers), std::mem::take(&mut self.is_integer));
        self.enter(callee, registers);
        self.pay(&procedure.price);
        compile(self, procedure.body);
        (self.procedure, self.registers, self.is_integer) = outer;
    }

    /// The register that then has the result.
    pub(super) fn call(&mut self, callee: ProcedureId, arguments: &[ExprId], has_result: bool) -> Register {
        let (program, procedure) = (self.program, &self.program.procedures[callee]);
        // The indices of shared elements must outlast the call, and so lie below its frame.
        let mut places = Vec::new();
        for &at in &procedure.shared {
            let (slot, indices) = program.place(arguments[at]).expect("a shared argument is a variable or an element");
            places.push((
                at,
                self.registers[slot],
                Vec::from_iter(indices.into_iter().map(|index| (self.fresh(index), 0))),
            ));
        }
        let frame = self.temporary();
        for (at, (&argument, &sort)) in arguments.iter().zip(&procedure.sorts).enumerate() {
            let register = self.temporary();
            if !procedure.shared.contains(&at) {
                self.expr(argument, To::Register(register));
                self.require(argument, register, sort);
            }
        }
        let own = |at: usize| frame + 1 + at as Register;
        let (mut aliases, mut doubtful) = (Vec::new(), Vec::new());
        for (position, (at, variable, indices)) in places.iter().enumerate() {
            match places[..position].iter().find(|other| other.1 == *variable) {
                Some((first, ..)) if indices.is_empty() => {
                    aliases.push([*first, *at]);
                    continue;
                }
                Some((first, _, others)) => doubtful.push(([*first, *at], others, indices)),
                None => {}
            }
            self.emit(if indices.is_empty() { Take(own(*at), *variable) } else { Copy(own(*at), *variable) });
            indices.iter().for_each(|&(index, _)| self.emit(Load(own(*at), own(*at), index, 0)));
            self.require(arguments[*at], own(*at), procedure.sorts[*at]);
        }
        let has_result = has_result && procedure.is_function;
        let is_counted = procedure.sorts.iter().all(|sort| *sort == Sort::Integer) && self.has_calls[callee];
        let is_tabulated = !self.is_scaled && (self.is_random[callee] || is_counted);
        // Two elements of one array are the same where their indices are, so each case has its routine.
        let done = self.label();
        for case in (0..1usize << doubtful.len()).rev() {
            let (next, mut aliases) = (self.label(), aliases.clone());
            for (pair, firsts, seconds) in
                doubtful.iter().enumerate().filter(|(bit, _)| case >> bit & 1 == 1).map(|(_, own)| own)
            {
                firsts
                    .iter()
                    .zip(*seconds)
                    .for_each(|(a, b)| self.emit(Branch(Test::new(Comparison::Equal, false), a.0, b.0, next)));
                aliases.push(*pair);
            }
            let routine = self.routine_for(Usage { procedure: callee, has_result, aliases: aliases.clone() });
            self.emit(Call { routine, frame, is_tabulated });
            aliases.iter().for_each(|&[first, second]| self.emit(Copy(own(second), own(first))));
            (case > 0).then(|| self.emit(Jump(done)));
            self.place(next);
        }
        self.place(done);
        for (at, variable, indices) in &places {
            if indices.is_empty() {
                self.emit(Take(*variable, own(*at)))
            } else {
                self.store(*variable, indices, own(*at))
            }
        }
        frame
    }
}
