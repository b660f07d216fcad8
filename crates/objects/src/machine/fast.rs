//! The instructions on words, keys and arrays that need no memory and can have no fault. Anything else ends the sprint.

use super::Machine;
use super::arithmetic::of_words;
use crate::code::Instruction::*;
use crate::value::{NO_LABEL, Value};
use std::cell::Cell;
use std::rc::Rc;

#[cold]
fn free(register: &mut Value) {
    *register = Value::Nothing;
}

/// Sets a register to a value of a kind with no memory. The fields are written where they belong: a value that is put
/// together first and then moved whole is read before its parts have been stored, which stalls the processor.
macro_rules! set {
    ($register:expr, $kind:ident { $($field:tt: $own:ident = $value:expr),* }) => {
        match &mut $register {
            Value::$kind { $($field: $own),* } => { $(*$own = $value;)* }
            register => {
                if register.has_memory() {
                    free(register);
                }
                std::mem::forget(std::mem::replace(register, Value::$kind { $($field: $value),* }));
            }
        }
    };
}

macro_rules! copy {
    ($register:expr, $value:expr) => {
        match $value {
            Value::Int(whole) => set!($register, Int { 0: own = whole }),
            Value::Atom { tag: x, label: y, size: z } => {
                set!($register, Atom { tag: a = x, label: b = y, size: c = z })
            }
            Value::Choice(position) => set!($register, Choice { 0: own = position }),
            ref other => {
                let value = other.clone();
                assign(&mut $register, value);
            }
        }
    };
}

#[inline(never)]
fn assign(register: &mut Value, value: Value) {
    *register = value;
}

/// Where the element of an index lies among items that are kept last first.
#[inline(always)]
fn position(length: u32, index: i64, offset: i16) -> Option<usize> {
    let index = index.wrapping_add(offset.into());
    ((index as u64).wrapping_sub(1) < u64::from(length)).then_some((i64::from(length).wrapping_sub(index)) as usize)
}

#[inline(always)]
fn element(r: &[Value], list: u32, index: u32, offset: i16) -> Option<&Value> {
    let (Value::List { length, items, .. }, &Value::Int(index)) = (&r[list as usize], &r[index as usize]) else {
        return None;
    };
    items.reversed.get(position(*length, index, offset)?)
}

#[inline(always)]
fn order(a: &Value, b: &Value) -> Option<std::cmp::Ordering> {
    match (a, b) {
        (&Value::Atom { label: a, .. }, &Value::Atom { label: b, .. }) if a != NO_LABEL && b != NO_LABEL => {
            Some(a.cmp(&b))
        }
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
        _ => None,
    }
}

impl Machine<'_> {
    /// Runs until the fuel is used up, or to an instruction that it cannot do.
    #[inline(never)]
    pub(super) fn sprint(&mut self) {
        let (instructions, routines) = (&self.code.instructions[..], &self.code.routines[..]);
        let (mut address, mut fuel) = (self.address as usize, self.fuel);
        let mut r = &mut self.stack[self.base as usize..];
        macro_rules! jump {
            ($target:expr) => {{
                (address, fuel) = ($target as usize, fuel - 1);
                if fuel <= 0 { break } else { continue }
            }};
        }
        loop {
            match instructions[address] {
                Int(to, whole) => set!(r[to as usize], Int { 0: own = whole }),
                Constant(to, position) => copy!(r[to as usize], self.constants[position as usize]),
                Copy(to, from) => copy!(r[to as usize], r[from as usize]),
                Take(to, from) if r[from as usize].has_memory() => {
                    let value = std::mem::take(&mut r[from as usize]);
                    assign(&mut r[to as usize], value);
                }
                Take(to, from) => copy!(r[to as usize], r[from as usize]),
                Clear(register) => set!(r[register as usize], Nothing {}),
                Shift(to, from, by) => {
                    let Value::Int(whole) = r[from as usize] else { break };
                    let Some(sum) = whole.checked_add(by.into()) else { break };
                    set!(r[to as usize], Int { 0: own = sum });
                }
                Arithmetic(function, to, a, b) => {
                    let (&Value::Int(a), &Value::Int(b)) = (&r[a as usize], &r[b as usize]) else { break };
                    let Some(value) = of_words(function, a, b) else { break };
                    set!(r[to as usize], Int { 0: own = value });
                }
                Numeric(register) | RequireInteger(register) => {
                    let Value::Int(_) = r[register as usize] else { break };
                }
                Jump(target) => jump!(target),
                Branch(test, a, b, target) => {
                    let Some(order) = order(&r[a as usize], &r[b as usize]) else { break };
                    if test.passes(order) {
                        jump!(target)
                    }
                }
                BranchInt(test, a, b, target) => {
                    let Value::Int(a) = r[a as usize] else { break };
                    if test.passes(a.cmp(&b.into())) {
                        jump!(target)
                    }
                }
                BranchIf(wanted, test, target) => {
                    let Value::Choice(truth) = r[test as usize] else { break };
                    if (truth == 1) == wanted {
                        jump!(target)
                    }
                }
                Step { counter, last, by, target } => {
                    let Value::Int(last) = r[last as usize] else { break };
                    let Value::Int(counter) = &mut r[counter as usize] else { break };
                    if *counter != last {
                        *counter += i64::from(by);
                        jump!(target)
                    }
                }
                Load(to, list, index, offset) => {
                    let Some(value) = element(r, list, index, offset) else { break };
                    copy!(r[to as usize], *value);
                }
                Comparing(_, list, index, offset) => {
                    let [Load(_, other, second, shift), Branch(test, _, _, target), ..] = instructions[address + 1..]
                    else {
                        break;
                    };
                    let (Some(a), Some(b)) = (element(r, list, index, offset), element(r, other, second, shift)) else {
                        break;
                    };
                    let Some(order) = order(a, b) else { break };
                    if test.passes(order) {
                        jump!(target)
                    }
                    address += 2;
                }
                Swapping(_, list, index, offset) => {
                    let Load(_, _, second, shift) = instructions[address + 1] else { break };
                    let (&Value::Int(i), &Value::Int(j)) = (&r[index as usize], &r[second as usize]) else { break };
                    let Value::List { length, items, .. } = &mut r[list as usize] else { break };
                    let (Some(i), Some(j), Some(items)) =
                        (position(*length, i, offset), position(*length, j, shift), Rc::get_mut(items))
                    else {
                        break;
                    };
                    items.edit().swap(i, j);
                    address += 3;
                }
                Store { list, index, offset, from } => {
                    let Value::Int(index) = r[index as usize] else { break };
                    let Ok([Value::List { length, items, .. }, value]) =
                        r.get_disjoint_mut([list as usize, from as usize])
                    else {
                        break;
                    };
                    let (Some(position), Some(items)) = (position(*length, index, offset), Rc::get_mut(items)) else {
                        break;
                    };
                    copy!(items.edit()[position], *value);
                }
                Cast { register, first, count } => {
                    if r[register as usize].tag().is_none_or(|tag| tag.wrapping_sub(first) >= count) {
                        break;
                    }
                }
                Pay(units) => self.units += i128::from(units),
                Charge(amount) => {
                    let Value::Int(amount) = r[amount as usize] else { break };
                    self.units += i128::from(amount) * i128::from(self.code.denominator);
                }
                Call { routine, frame, is_tabulated } => {
                    let (number, routine) = (routine, &routines[routine as usize]);
                    let is_stop = is_tabulated && self.stops_at_calls && self.frames.is_empty();
                    if is_stop || r.len() < (frame + routine.size) as usize || self.frames.len() >= self.max_depth {
                        break;
                    }
                    if self.code.is_pure[number as usize]
                        && let Value::Compound(_, items) = &r[frame as usize + 1]
                    {
                        if let Some((_, units)) = items.paid.iter().map(Cell::get).find(|(own, _)| *own == number + 1) {
                            self.units += i128::from(units);
                            jump!(address + 1)
                        }
                        self.walks.push((self.frames.len(), items.clone(), self.units));
                    }
                    self.frames.push((address as u32 + 1, self.base));
                    (self.base, r) = (self.base + frame, &mut r[frame as usize..]);
                    routine.unset.iter().for_each(|&register| r[register as usize] = Value::Nothing);
                    jump!(routine.entry)
                }
                Return { from, routine } => {
                    let Some((back, base)) = self.frames.pop() else { break };
                    if let Some((_, items, before)) = self.walks.pop_if(|(depth, ..)| *depth == self.frames.len())
                        && let Some(slot) = items.paid.iter().find(|own| own.get().0 == 0 && self.extra == 0)
                        && let Ok(units) = u32::try_from(self.units - before)
                    {
                        slot.set((routine + 1, units));
                    }
                    let routine = &routines[routine as usize];
                    if from != 0 {
                        copy!(r[0], r[from as usize]);
                    }
                    for (register, value) in r[..routine.size as usize].iter_mut().enumerate().skip(1) {
                        if value.has_memory() && !routine.shared.contains(&(register as u32)) {
                            free(value);
                        }
                    }
                    (self.base, r, address) = (base, &mut self.stack[base as usize..], back as usize);
                    continue;
                }
                _ => break,
            }
            address += 1;
        }
        (self.address, self.fuel) = (address as u32, fuel);
    }
}
