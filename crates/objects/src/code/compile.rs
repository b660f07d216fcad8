//! From the expressions of a checked program to instructions.

use super::Instruction::{self, *};
use super::{Address, Code, Constant as Literal, Lottery, Register, Routine, Test, Usage};
use crate::tags::Tags;
use luo_parser::Span;
use luo_program::{Arm, Comparison, ExprId, Function, General, Op, Pattern, Price, Program, Slot, Sort};
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::{Natural, Rational};

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum To {
    Nowhere,
    Register(Register),
    Caller,
}

/// A place in the code, by its position in a list until its address is known.
pub(super) type Label = u32;

pub(super) struct Compiler<'a> {
    pub(super) program: &'a Program,
    pub(super) code: Code<'a>,
    labels: Vec<Address>,
    /// By procedure.
    pub(super) is_random: Vec<bool>,
    pub(super) has_calls: Vec<bool>,
    /// These are of the routine in hand.
    pub(super) routine: usize,
    /// It is not that of the routine inside a call that is inlined.
    pub(super) procedure: usize,
    pub(super) registers: Vec<Register>,
    pub(super) is_integer: Vec<bool>,
    pub(super) free: Register,
    pub(super) span: Span,
    /// Whether the cost of what is being compiled will be multiplied.
    pub(super) is_scaled: bool,
    /// For each loop around this point, where `continue` goes and where `break` does.
    loops: Vec<[Label; 2]>,
}

pub(super) fn compile<'a>(program: &'a Program, tags: Tags<'a>, usage: Usage) -> Code<'a> {
    let prices = program.code.iter().map(|expr| &expr.price).chain(program.procedures.iter().map(|own| &own.price));
    let common = prices.fold(Natural::from(1u8), |common, price| common.lcm(price.constant.denominator_ref()));
    let is_random = program.procedures_that(Op::is_random);
    let code = Code {
        program,
        tags,
        instructions: Vec::new(),
        spans: Vec::new(),
        live: Vec::new(),
        routines: Vec::new(),
        constants: Vec::new(),
        names: Vec::new(),
        patterns: Vec::new(),
        sets: Vec::new(),
        sorts: Vec::new(),
        denominator: u16::try_from(&common).map_or(1, i64::from),
        is_random: is_random[usage.procedure],
        is_pure: Vec::new(),
    };
    let mut compiler = Compiler {
        program,
        code,
        labels: Vec::new(),
        is_random,
        has_calls: program.procedures_that(|op| matches!(op, Op::Call(..))),
        routine: 0,
        procedure: 0,
        registers: Vec::new(),
        is_integer: Vec::new(),
        free: 0,
        span: Span::default(),
        is_scaled: false,
        loops: Vec::new(),
    };
    compiler.routine_for(usage);
    while compiler.routine < compiler.code.routines.len() {
        compiler.body();
        compiler.routine += 1;
    }
    let Compiler { mut code, labels, .. } = compiler;
    code.instructions.iter_mut().filter_map(Instruction::target).for_each(|target| *target = labels[*target as usize]);
    code.find_live();
    code.fuse();
    code
}

/// The position of an item in a list, which gains it if need be.
pub(super) fn position<T: PartialEq>(list: &mut Vec<T>, item: T) -> u32 {
    list.iter().position(|own| *own == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    }) as u32
}

impl<'a> Compiler<'a> {
    pub(super) fn own(&mut self) -> &mut Routine {
        &mut self.code.routines[self.routine]
    }

    pub(super) fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
        self.code.spans.push(self.span);
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() as Label - 1
    }

    pub(super) fn place(&mut self, label: Label) {
        self.labels[label as usize] = self.code.instructions.len() as Address;
    }

    pub(super) fn temporary(&mut self) -> Register {
        self.free += 1;
        self.own().size = self.free.max(self.own().size);
        self.free - 1
    }

    fn literal(&mut self, to: Register, literal: Literal) {
        let whole = if let Literal::Number(number) = &literal { i64::try_from(number).ok() } else { None };
        let instruction =
            whole.map_or_else(|| Constant(to, position(&mut self.code.constants, literal)), |whole| Int(to, whole));
        self.emit(instruction);
    }

    fn number(&mut self, number: impl Into<Rational>) -> Register {
        let register = self.temporary();
        self.literal(register, Literal::Number(number.into()));
        register
    }

    pub(super) fn pay(&mut self, price: &Price) {
        match i32::try_from(&(&price.constant * Rational::from(self.code.denominator))) {
            Ok(0) => {}
            Ok(units) => self.emit(Pay(units.into())),
            Err(_) => {
                let amount = self.number(price.constant.clone());
                self.emit(Charge(amount));
                self.free -= 1;
            }
        }
    }

    /// The value of a small whole constant that has no price.
    fn small<T: for<'n> TryFrom<&'n Rational>>(&self, id: ExprId) -> Option<T> {
        let expr = &self.program.code[id];
        if let (Op::Number(number), true) = (&expr.op, expr.price.is_zero()) { T::try_from(number).ok() } else { None }
    }

    /// An expression as another plus a constant.
    pub(super) fn shifted(&self, id: ExprId) -> (ExprId, i16) {
        match &self.program.code[id].op {
            Op::General(General::Arithmetic(function @ (Function::Add | Function::Subtract), sides)) => {
                let by = self
                    .small::<i16>(sides[1])
                    .and_then(|by| by.checked_mul(if *function == Function::Add { 1 } else { -1 }));
                by.map_or((id, 0), |by| (sides[0], by))
            }
            _ => (id, 0),
        }
    }

    pub(super) fn fresh(&mut self, id: ExprId) -> Register {
        let register = self.temporary();
        self.expr(id, To::Register(register));
        register
    }

    /// A register with the value. It is the variable's own, unless one of the later expressions may change that.
    pub(super) fn operand(&mut self, id: ExprId, later: &[ExprId]) -> Register {
        match self.program.code[id].op {
            Op::Variable(slot) if later.iter().all(|&other| self.program.assigned(other).is_empty()) => {
                self.registers[slot]
            }
            _ => self.fresh(id),
        }
    }

    fn pair(&mut self, a: ExprId, b: ExprId) -> (Register, Register) {
        (self.operand(a, &[b]), self.operand(b, &[]))
    }

    /// In the calculus, what is no number counts as 0.
    fn amount(&mut self, id: ExprId) -> Register {
        let register = self.fresh(id);
        if !self.program.is_general && !matches!(self.program.code[id].op, Op::Number(_) | Op::Size(_) | Op::Linear(_))
        {
            self.emit(Numeric(register));
        }
        register
    }

    /// Runs a step with the place of an expression, after its price is paid, and frees its temporaries.
    fn within(&mut self, id: ExprId, step: impl FnOnce(&mut Self, &'a Op)) {
        let expr = &self.program.code[id];
        let (span, free) = (std::mem::replace(&mut self.span, expr.span), self.free);
        self.pay(&expr.price);
        step(self, &expr.op);
        (self.span, self.free) = (span, free);
    }

    /// Jumps if a test has the wanted outcome.
    fn branch(&mut self, id: ExprId, wanted: bool, target: Label) {
        self.within(id, |this, op| this.test(op, wanted, target));
    }

    fn test(&mut self, op: &'a Op, wanted: bool, target: Label) {
        let instruction = match op {
            Op::Choice(value) if (*value == 1) == wanted => Jump(target),
            Op::Choice(_) => return,
            Op::Not(inner) => return self.branch(*inner, !wanted, target),
            Op::If(test, yes, no) => {
                let (other, done) = (self.label(), self.label());
                // `a and then b` is this with `false` for the last, and `a or else b` has `true` in the middle.
                let outcome = |id: ExprId| match (&self.program.code[id].op, self.program.code[id].price.is_zero()) {
                    (Op::Choice(value), true) => Some(if (*value == 1) == wanted { target } else { done }),
                    _ => None,
                };
                if let Some((decides, exit, rest)) =
                    outcome(*no).map(|exit| (false, exit, yes)).or(outcome(*yes).map(|exit| (true, exit, no)))
                {
                    self.branch(*test, decides, exit);
                    self.branch(*rest, wanted, target);
                } else {
                    self.branch(*test, false, other);
                    self.branch(*yes, wanted, target);
                    self.emit(Jump(done));
                    self.place(other);
                    self.branch(*no, wanted, target);
                }
                return self.place(done);
            }
            Op::And(a, b) | Op::Or(a, b) => {
                let ((a, b), decisive, done) = (self.pair(*a, *b), matches!(op, Op::Or(..)), self.label());
                self.emit(BranchIf(decisive, a, if decisive == wanted { target } else { done }));
                self.emit(BranchIf(wanted, b, target));
                return self.place(done);
            }
            Op::General(General::Compare(comparison, a, b)) => match self.small(*b) {
                Some(bound) => BranchInt(Test::new(*comparison, wanted), self.operand(*a, &[]), bound, target),
                None => {
                    let (a, b) = self.pair(*a, *b);
                    Branch(Test::new(*comparison, wanted), a, b, target)
                }
            },
            Op::Equal(a, b, _) => {
                let (a, b) = self.pair(*a, *b);
                Branch(Test::new(Comparison::Equal, wanted), a, b, target)
            }
            Op::Same(a, b) => {
                Branch(Test::new(Comparison::Equal, wanted), self.registers[*a], self.registers[*b], target)
            }
            Op::Precedes(end, a, b) => BranchPrecedes(wanted, *end, self.registers[*a], self.registers[*b], target),
            Op::Within(measure, set) => {
                BranchWithin(wanted, self.fresh(*measure), position(&mut self.code.sets, set), target)
            }
            Op::Variable(slot) => BranchIf(wanted, self.registers[*slot], target),
            Op::Call(callee, arguments) if self.is_inlined(*callee, arguments, true) => {
                return self.inline(*callee, arguments, |this, body| this.branch(body, wanted, target));
            }
            Op::Call(callee, arguments) => BranchIf(wanted, self.call(*callee, arguments, true), target),
            _ => {
                let register = self.temporary();
                self.operation(op, To::Register(register));
                BranchIf(wanted, register, target)
            }
        };
        self.emit(instruction);
    }

    pub(super) fn expr(&mut self, id: ExprId, to: To) {
        self.within(id, |this, op| this.operation(op, to));
    }

    fn no_value(&mut self, to: To) {
        if to != To::Nowhere {
            self.computed(to, |_, register| Some(Clear(register)));
        }
    }

    /// `step` sets a register, perhaps by an instruction that it gives.
    fn computed(&mut self, to: To, step: impl FnOnce(&mut Self, Register) -> Option<Instruction>) {
        let register = if let To::Register(register) = to { register } else { self.temporary() };
        step(self, register).into_iter().for_each(|instruction| self.emit(instruction));
        if to == To::Caller {
            self.leave(register);
        }
    }

    fn case(&mut self, subjects: &[Slot], arms: &'a [Arm], to: To) {
        let done = self.label();
        for arm in arms {
            let next = self.label();
            for (&subject, pattern) in
                subjects.iter().zip(&arm.patterns).filter(|(_, own)| !matches!(own, Pattern::Any))
            {
                self.code
                    .patterns
                    .push((pattern, pattern.slots().into_iter().map(|slot| (slot, self.registers[slot])).collect()));
                self.emit(Match(self.registers[subject], self.code.patterns.len() as u32 - 1, next));
            }
            self.expr(arm.body, to);
            self.emit(Jump(done));
            self.place(next);
        }
        self.no_value(to);
        self.place(done);
    }

    /// Runs a body for each value of a counter, from the one that it has up or down to the last. It is given the exit.
    fn counting(&mut self, counter: Register, last: Register, by: i8, body: impl FnOnce(&mut Self, Label)) {
        let (again, done) = (self.label(), self.label());
        self.emit(Branch(
            Test::new(if by > 0 { Comparison::Greater } else { Comparison::Less }, true),
            counter,
            last,
            done,
        ));
        self.place(again);
        body(self, done);
        self.emit(Step { counter, last, by, target: again });
        self.place(done);
    }

    /// The body of a loop. `break` goes to a label that its caller places.
    fn turn(&mut self, body: ExprId, done: Label) {
        let next = self.label();
        self.loops.push([next, done]);
        self.expr(body, To::Nowhere);
        self.loops.pop();
        self.place(next);
    }

    fn whole(&mut self, id: ExprId) -> Register {
        let register = self.fresh(id);
        self.require(id, register, Sort::Integer);
        register
    }

    /// Runs a body on each element that a collection has at the start, or on one at random. It is given the position
    /// and the exit.
    fn each(&mut self, every: bool, element: Slot, collection: Slot, body: impl FnOnce(&mut Self, Register, Label)) {
        let (list, last, counter) = (self.temporary(), self.temporary(), self.number(1));
        self.emit(Copy(list, self.registers[collection]));
        self.emit(Card(last, list));
        if !every {
            let chosen = self.label();
            self.emit(BranchInt(Test::new(Comparison::Less, true), last, 2, chosen));
            self.emit(Draw(Lottery::Uniform, counter, counter, last));
            self.emit(Copy(last, counter));
            self.place(chosen);
        }
        self.counting(counter, last, 1, |this, done| {
            this.emit(Element(this.registers[element], list, counter));
            body(this, counter, done);
        });
        self.emit(Clear(list));
    }

    fn repeat(&mut self, times: u64, body: ExprId) {
        let varies = |part: ExprId| match &self.program.code[part].op {
            Op::Call(callee, _) => self.is_random[*callee],
            op => op.is_random() || matches!(op, Op::General(General::Return(_) | General::Break | General::Continue)),
        };
        let varies = self.program.parts(body).into_iter().any(varies) || !self.program.assigned(body).is_empty();
        let (first, last) = (self.number(1), self.number(times));
        if varies || times == 0 {
            return self.counting(first, last, 1, |this, done| this.turn(body, done));
        }
        let was_scaled = std::mem::replace(&mut self.is_scaled, true);
        self.emit(Mark(first));
        self.expr(body, To::Nowhere);
        self.emit(Scale(first, last));
        self.is_scaled = was_scaled;
    }

    /// A loop whose test stands at its end, where the first turn may also start.
    fn looping(&mut self, body: ExprId, test: ExprId, is_while: bool) {
        let (again, first, done) = (self.label(), self.label(), self.label());
        if is_while {
            self.emit(Jump(first));
        }
        self.place(again);
        self.turn(body, done);
        self.place(first);
        self.branch(test, is_while, again);
        self.place(done);
    }

    fn operation(&mut self, op: &'a Op, to: To) {
        match op {
            Op::Block(statements) if !statements.is_empty() => {
                statements[..statements.len() - 1].iter().for_each(|&statement| self.expr(statement, To::Nowhere));
                return self.expr(statements[statements.len() - 1], to);
            }
            Op::If(test, yes, no) => {
                let (other, done) = (self.label(), self.label());
                self.branch(*test, false, other);
                self.expr(*yes, to);
                if to != To::Caller && !(to == To::Nowhere && self.is_idle(*no)) {
                    self.emit(Jump(done));
                }
                self.place(other);
                self.expr(*no, to);
                return self.place(done);
            }
            Op::Case(subjects, arms) => return self.case(subjects, arms, to),
            Op::Call(callee, arguments) if self.is_inlined(*callee, arguments, to != To::Nowhere) => {
                return self.inline(*callee, arguments, |this, body| this.expr(body, to));
            }
            Op::Call(callee, arguments) => {
                let result = self.call(*callee, arguments, to != To::Nowhere);
                return match to {
                    To::Nowhere => {}
                    To::Register(register) => self.emit(Take(register, result)),
                    To::Caller => self.leave(result),
                };
            }
            Op::General(General::Return(value)) => return self.finish(*value),
            Op::Block(_) => {}
            Op::Repeat(times, body) => self.repeat(*times, *body),
            Op::For { every, element, collection, body } => {
                self.each(*every, *element, *collection, |this, _, done| {
                    if *every { this.turn(*body, done) } else { this.expr(*body, To::Nowhere) }
                })
            }
            Op::General(jump @ (General::Break | General::Continue)) => {
                let [next, done] = *self.loops.last().expect("the checker has found it in a loop");
                self.emit(Jump(if let General::Break = jump { done } else { next }));
            }
            Op::Charge(amount) if self.small::<i32>(*amount).is_some() => {
                self.pay(&Price { constant: self.small::<i32>(*amount).unwrap_or(0).into(), ..Price::default() });
            }
            Op::Charge(amount) => {
                let amount = self.amount(*amount);
                self.emit(Charge(amount));
            }
            Op::General(General::Assign(slot, indices, value)) if indices.is_empty() => {
                self.expr(*value, To::Register(self.registers[*slot]))
            }
            Op::General(General::Assign(slot, indices, value)) => {
                let from = self.operand(*value, indices);
                let indices = self.indices(indices);
                self.store(self.registers[*slot], &indices, from);
            }
            Op::General(General::While(test, body)) => self.looping(*body, *test, true),
            Op::General(General::Until(body, test)) => self.looping(*body, *test, false),
            Op::General(General::Counted { counter, ends, is_down, body }) => {
                let (first, last, variable) = (self.whole(ends[0]), self.whole(ends[1]), self.registers[*counter]);
                // What the body does to the variable does not change the turns.
                let is_changed = self.program.assigned(*body).iter().any(|&slot| self.registers[slot] == variable);
                self.emit(Copy(variable, first));
                self.counting(
                    if is_changed { first } else { variable },
                    last,
                    if *is_down { -1 } else { 1 },
                    |this, done| {
                        is_changed.then(|| this.emit(Copy(variable, first)));
                        this.turn(*body, done);
                    },
                );
            }
            Op::Name(_)
            | Op::Variable(_)
            | Op::Atom(_)
            | Op::Number(_)
            | Op::Choice(_)
            | Op::Size(_)
            | Op::Tuple(_)
            | Op::Linear(_)
            | Op::Times(..)
            | Op::Power(..)
                if to == To::Nowhere =>
            {
                op.children().into_iter().for_each(|part| self.expr(part, to));
            }
            _ => return self.computed(to, |this, register| this.value(op, register)),
        }
        self.no_value(to);
    }

    fn is_idle(&self, id: ExprId) -> bool {
        matches!(&self.program.code[id].op, Op::Block(none) if none.is_empty()) && self.program.code[id].price.is_zero()
    }

    fn build(&mut self, to: Register, parts: &[ExprId], is_list: bool) -> Instruction {
        let first = self.free;
        parts.iter().for_each(|&part| _ = self.fresh(part));
        Build { to, first, count: parts.len() as u32, is_list }
    }

    /// Only the last instruction sets the register, since the expression may read it.
    fn value(&mut self, op: &'a Op, to: Register) -> Option<Instruction> {
        let literal = match op {
            Op::Name(name) => Literal::Name(position(&mut self.code.names, name)),
            Op::Atom(of) => Literal::Atom(*of),
            Op::Number(number) => Literal::Number(number.clone()),
            Op::Choice(position) => Literal::Choice(*position as u32),
            Op::Variable(slot) => return Some(Copy(to, self.registers[*slot])),
            Op::Tuple(parts) => return Some(self.build(to, parts, false)),
            Op::Size(slot) => return Some(Size(to, self.registers[*slot])),
            Op::Card(slot) => return Some(Card(to, self.registers[*slot])),
            Op::Count { element, collection, test } => {
                let count = self.number(0);
                self.each(true, *element, *collection, |this, _, _| {
                    let fails = this.label();
                    this.branch(*test, false, fails);
                    this.emit(Shift(count, count, 1));
                    this.place(fails);
                });
                return Some(Copy(to, count));
            }
            Op::Linear(terms) => {
                let sum = self.number(0);
                for (c, term) in terms {
                    let term = self.amount(*term);
                    if *c != 1 {
                        let c = self.number(c.clone());
                        self.emit(Arithmetic(Function::Multiply, term, term, c));
                    }
                    self.emit(Arithmetic(Function::Add, sum, sum, term));
                }
                return Some(Take(to, sum));
            }
            Op::Times(a, b) => return Some(Arithmetic(Function::Multiply, to, self.amount(*a), self.amount(*b))),
            Op::Power(base, exponent) => {
                return Some(Arithmetic(Function::Power, to, self.amount(*base), self.number(*exponent)));
            }
            Op::Flip(chance) => {
                return Some(self.operand(*chance, &[])).map(|chance| Draw(Lottery::Flip, to, chance, chance));
            }
            Op::General(general) if !matches!(general, General::Compare(..)) => return self.general(general, to),
            _ => {
                let (passes, done) = (self.label(), self.label());
                self.test(op, true, passes);
                self.literal(to, Literal::Choice(0));
                self.emit(Jump(done));
                self.place(passes);
                self.literal(to, Literal::Choice(1));
                self.place(done);
                return None;
            }
        };
        self.literal(to, literal);
        None
    }

    fn general(&mut self, general: &'a General, to: Register) -> Option<Instruction> {
        Some(match general {
            General::Index(list, index) if self.element_after_its_indices(*list, *index, to) => return None,
            General::Index(list, index) => {
                let (index, offset) = self.shifted(*index);
                let (own, index) = self.pair(*list, index);
                self.emit(Load(to, own, index, offset));
                // A row that lingered here would have to be copied before it is changed.
                return (!matches!(self.program.code[*list].op, Op::Variable(_))).then_some(Clear(own));
            }
            General::List(items) => self.build(to, items, true),
            General::Array(length, value) => Array(to, self.whole(*length), self.operand(*value, &[])),
            General::Arithmetic(function, sides) => {
                match (function, sides.get(1).and_then(|&side| self.small::<i16>(side))) {
                    (Function::Add, Some(by)) => Shift(to, self.operand(sides[0], &[]), by.into()),
                    (Function::Subtract, Some(by)) => Shift(to, self.operand(sides[0], &[]), -i32::from(by)),
                    _ => {
                        let first = self.operand(sides[0], &sides[1..]);
                        Arithmetic(
                            *function,
                            to,
                            first,
                            sides.get(1).map_or(first, |&second| self.operand(second, &[])),
                        )
                    }
                }
            }
            General::Label(end, slot) => Label(*end, to, self.registers[*slot]),
            General::Cast(value, sort) => {
                self.expr(*value, To::Register(to));
                self.require(*value, to, *sort);
                return None;
            }
            General::Uniform(first, last) => Draw(Lottery::Uniform, to, self.whole(*first), self.whole(*last)),
            General::Binomial(trials, chance) => {
                Draw(Lottery::Binomial, to, self.whole(*trials), self.operand(*chance, &[]))
            }
            General::Weights { counter, ends, weight } => {
                let (first, last, weights, index) =
                    (self.whole(ends[0]), self.whole(ends[1]), self.temporary(), self.number(0));
                self.emit(Arithmetic(Function::Subtract, weights, last, first));
                self.emit(Shift(weights, weights, 1));
                self.emit(Arithmetic(Function::Max, weights, weights, index));
                self.emit(Array(weights, weights, index));
                self.emit(Copy(self.registers[*counter], first));
                self.counting(self.registers[*counter], last, 1, |this, _| {
                    let from = this.operand(*weight, &[]);
                    this.emit(Shift(index, index, 1));
                    this.emit(Store { list: weights, index, offset: 0, from });
                });
                Draw(Lottery::Weights, to, first, weights)
            }
            General::Fold { function, element, collection, body } => {
                let all = self.number(0);
                self.each(true, *element, *collection, |this, position, _| {
                    let (own, later) = (this.fresh(*body), this.label());
                    if *function != Function::Add {
                        this.emit(BranchInt(Test::new(Comparison::Greater, true), position, 1, later));
                        this.emit(Copy(all, own));
                    }
                    this.place(later);
                    this.emit(Arithmetic(*function, all, all, own));
                });
                Take(to, all)
            }
            _ => unreachable!("a statement has no value"),
        })
    }
}
