//! A key that is carried along a sequence and replaced by each one that beats it, as in a running maximum.
//!
//! Each key is then compared with the best of those before it. Read backwards, a random order is still random, so the
//! cost has the law that it would have if each key were compared with the best of those after it. The rules cover that.

use crate::shape::{Filling, Shape};
use crate::term::{Component, Factor};
use crate::translator::{Carried, Translated, Translator};
use luo_program::{Arm, Collection, End, ExprId, Op, Pattern, Price, Procedure, Program, Slot, Sort, Type};
use luo_system::Id;
use std::borrow::Cow;

/// One turn of the scan, as it goes if the new key beats the carried one or if it does not.
struct Turn<'a> {
    program: &'a mut Program,
    scan: &'a Carried,
    /// The new key, and the keys after it.
    next: Slot,
    rest: Slot,
    end: End,
    wins: bool,
    calls: usize,
}

fn plus(mut price: Price, other: &Price) -> Price {
    price.constant += &other.constant;
    other.symbols.iter().for_each(|(symbol, c)| *price.symbols.entry(symbol.clone()).or_default() += c);
    price
}

impl Turn<'_> {
    /// The outcome of a comparison of the two keys, with its price. `keys` says which variable is the new key.
    fn outcome(&self, id: ExprId, keys: &[(Slot, bool)]) -> Option<(bool, Price)> {
        let (expr, is_next) = (&self.program.code[id], |slot: &Slot| Some(keys.iter().find(|(own, _)| own == slot)?.1));
        let (holds, price) = match &expr.op {
            Op::Precedes(end, a, b) if is_next(a)? != is_next(b)? => {
                (is_next(a)? == (self.wins == (*end == self.end)), Price::default())
            }
            Op::Not(inner) => self.outcome(*inner, keys).map(|(holds, price)| (!holds, price))?,
            Op::Block(statements) if statements.len() == 1 => self.outcome(statements[0], keys)?,
            Op::Call(callee, arguments) if self.program.callees(self.program.procedures[*callee].body).is_empty() => {
                let passed = |(slot, &argument): (Slot, &ExprId)| match &self.program.code[argument].op {
                    Op::Variable(own) => Some((slot, is_next(own)?)),
                    _ => None,
                };
                let (callee, keys) = (&self.program.procedures[*callee], arguments.iter().enumerate().map(passed));
                self.outcome(callee.body, &keys.collect::<Option<Vec<_>>>()?)
                    .map(|(holds, price)| (holds, plus(price, &callee.price)))?
            }
            _ => return None,
        };
        Some((holds, plus(price, &expr.price)))
    }

    fn copy(&mut self, id: ExprId) -> Option<ExprId> {
        let (expr, keys) = (self.program.code[id].clone(), [(self.next, true), (self.scan.key, false)]);
        let mut price = expr.price;
        let op = match expr.op {
            _ if expr.free.is_empty() => return Some(id),
            Op::Variable(slot) if slot == self.scan.key => Op::Block(Vec::new()),
            Op::Block(statements) => {
                Op::Block(statements.into_iter().map(|own| self.copy(own)).collect::<Option<_>>()?)
            }
            Op::Linear(terms) => {
                Op::Linear(terms.into_iter().map(|(c, own)| Some((c, self.copy(own)?))).collect::<Option<_>>()?)
            }
            Op::If(test, yes, no) => {
                let (holds, paid) = self.outcome(test, &keys)?;
                price = plus(price, &paid);
                Op::Block(vec![self.copy(if holds { yes } else { no })?])
            }
            Op::Call(callee, arguments) if callee == self.scan.procedure => {
                let is = |at: usize, slot: Slot| matches!(self.program.code[arguments[at]].op, Op::Variable(own) if own == slot);
                let is_scan = is(self.scan.key, if self.wins { self.next } else { self.scan.key })
                    && is(1 - self.scan.key, self.rest);
                self.calls += 1;
                is_scan.then(|| Op::Call(self.scan.restated, vec![arguments[1 - self.scan.key]]))?
            }
            _ => return None,
        };
        let copy = self.program.push(op, expr.span);
        self.program.code[copy].price = price;
        Some(copy)
    }
}

/// The position of the key, if a procedure takes one and a sequence of the same atoms, of any length.
fn key_position(program: &Program, procedure: &Procedure) -> Option<Slot> {
    let (types, &[a, b]) = (&program.types, &procedure.parameters[..]) else { return None };
    let fits = |key, list| match (&types[types.stripped(key)], &types[types.stripped(list)]) {
        (Type::Atom { size: 1, labelled: true, .. }, Type::Collection(Collection::Sequence, element, cards)) => {
            types.stripped(*element) == types.stripped(key) && cards.is_all()
        }
        _ => false,
    };
    [fits(a, b), fits(b, a)].iter().position(|fits| *fits)
}

fn restate(program: &mut Program, scan: &Carried, end: End) -> Option<Procedure> {
    let own = program.procedures[scan.procedure].clone();
    let mut body = own.body;
    while let Op::Block(statements) = &program.code[body].op {
        [body] = statements[..].try_into().ok()?;
    }
    let (list, span) = (1 - scan.key, program.code[body].span);
    let Op::Case(subjects, arms) = program.code[body].op.clone() else { return None };
    let is_empty = |arm: &Arm| matches!(arm.patterns[..], [Pattern::Empty { .. }]);
    let (last, [Arm { patterns, body: step }]) =
        (arms.iter().find(|arm| is_empty(arm)), &Vec::from_iter(arms.iter().filter(|arm| !is_empty(arm)))[..])
    else {
        return None;
    };
    let ([Pattern::Tuple(parts)], true) = (&patterns[..], subjects == [list]) else { return None };
    let [Pattern::Bind(next), Pattern::Bind(rest)] = parts[..] else { return None };
    let mut copy = |id: ExprId, wins: bool, calls: usize| {
        let mut turn = Turn { program, scan, next, rest, end, wins, calls: 0 };
        turn.copy(id).filter(|_| turn.calls == calls)
    };
    let [won, lost] = [copy(*step, true, 1)?, copy(*step, false, 1)?];
    let last = last.map_or(Some(None), |arm| copy(arm.body, false, 0).map(Some))?;
    let (last, test) = (
        last.unwrap_or_else(|| program.push(Op::Block(Vec::new()), span)),
        program.push(Op::Precedes(end, next, rest), span),
    );
    let alone = Pattern::Tuple(vec![Pattern::Any, Pattern::Empty { or_atom: false }]);
    let arms = vec![
        Arm { patterns: vec![alone], body: last },
        Arm { patterns: patterns.clone(), body: program.push(Op::If(test, won, lost), span) },
    ];
    let (body, of) = (program.push(Op::Case(vec![0], arms), span), own.parameters[list]);
    Some(Procedure {
        name: format!("{}_backwards", own.name),
        parameters: vec![of],
        sorts: vec![Sort::Object(of)],
        body,
        ..own
    })
}

/// The program with a restatement of each procedure that carries a key.
pub(crate) fn restated(program: &Program) -> (Cow<'_, Program>, Vec<Carried>) {
    let (mut whole, mut all) = (Cow::Borrowed(program), Vec::new());
    for (procedure, own) in program.procedures.iter().enumerate() {
        let Some(key) = key_position(program, own) else { continue };
        let scan = Carried { procedure, key, restated: whole.procedures.len() };
        let mut attempt = whole.clone().into_owned();
        if let Some(restated) = [End::Max, End::Min].into_iter().find_map(|end| restate(&mut attempt, &scan, end)) {
            attempt.procedures.push(restated);
            whole = Cow::Owned(attempt);
            all.push(scan);
        }
    }
    (whole, all)
}

impl Translator<'_> {
    /// A scan of a key and a sequence that nothing else looks at.
    pub(crate) fn by_carried_key(&mut self, component: &Component) -> Translated<Option<Id>> {
        let [Factor::Call(goal, callee, arguments)] = &component.factors[..] else { return Ok(None) };
        let Some(scan) = self.carried.iter().find(|scan| scan.procedure == *callee) else { return Ok(None) };
        let is_free = |shape: &Shape| match shape.children() {
            [Shape::Hole(id)] => {
                let hole = &component.holes[*id];
                hole.taken == 0 && !matches!(&hole.filling, Filling::List(list) if !list.cards.is_all())
            }
            _ => false,
        };
        if !arguments.iter().all(is_free) {
            return Ok(None);
        }
        let joined = Shape::cons(arguments[scan.key].clone(), arguments[1 - scan.key].children()[0].clone());
        let mut term = component.without(0);
        term.open.push(Factor::Call(*goal, scan.restated, vec![Shape::Variant(0, [joined].into())]));
        self.series(term).map(Some)
    }
}
