//! The instructions on words, keys and arrays that need no memory and can have no fault. Anything else ends the sprint.

use super::Machine;
use super::arithmetic::of_words;
use crate::code::Instruction::*;
use crate::value::{NO_LABEL, Value};
use std::rc::Rc;

/// Most values need nothing done to be dropped, and that is quicker to see here than in a call.
#[inline(always)]
fn set(register: &mut Value, value: Value) {
    if register.has_memory() { *register = value } else { std::mem::forget(std::mem::replace(register, value)) }
}

#[inline(always)]
fn copy(value: &Value) -> Value {
    match *value {
        Value::Int(whole) => Value::Int(whole),
        Value::Atom { tag, label, size } => Value::Atom { tag, label, size },
        _ => value.clone(),
    }
}

/// Where the element of an index lies among items that are kept last first.
#[inline(always)]
fn position(length: u32, index: i64, offset: i16) -> Option<usize> {
    let index = index.wrapping_add(offset.into());
    ((index as u64).wrapping_sub(1) < u64::from(length)).then_some((i64::from(length).wrapping_sub(index)) as usize)
}

impl Machine<'_> {
    /// Runs until the fuel is used up, or to an instruction that it cannot do.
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
                Int(to, whole) => set(&mut r[to as usize], Value::Int(whole)),
                Constant(to, position) => set(&mut r[to as usize], copy(&self.constants[position as usize])),
                Copy(to, from) => {
                    let value = copy(&r[from as usize]);
                    set(&mut r[to as usize], value);
                }
                Take(to, from) => {
                    let value = std::mem::take(&mut r[from as usize]);
                    set(&mut r[to as usize], value);
                }
                Clear(register) => set(&mut r[register as usize], Value::Nothing),
                Shift(to, from, by) => {
                    let Value::Int(whole) = r[from as usize] else { break };
                    let Some(sum) = whole.checked_add(by.into()) else { break };
                    set(&mut r[to as usize], Value::Int(sum));
                }
                Arithmetic(function, to, a, b) => {
                    let (&Value::Int(a), &Value::Int(b)) = (&r[a as usize], &r[b as usize]) else { break };
                    let Some(value) = of_words(function, a, b) else { break };
                    set(&mut r[to as usize], Value::Int(value));
                }
                Numeric(register) | RequireInteger(register) => {
                    let Value::Int(_) = r[register as usize] else { break };
                }
                Jump(target) => jump!(target),
                Branch(test, a, b, target) => {
                    let order = match (&r[a as usize], &r[b as usize]) {
                        (Value::Int(a), Value::Int(b)) => a.cmp(b),
                        (&Value::Atom { label: a, .. }, &Value::Atom { label: b, .. })
                            if a != NO_LABEL && b != NO_LABEL =>
                        {
                            a.cmp(&b)
                        }
                        _ => break,
                    };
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
                    let (Value::List { length, items, .. }, &Value::Int(index)) =
                        (&r[list as usize], &r[index as usize])
                    else {
                        break;
                    };
                    let Some(position) = position(*length, index, offset) else { break };
                    let value = copy(&items.reversed[position]);
                    set(&mut r[to as usize], value);
                }
                Store { list, index, offset, from } => {
                    let (value, &Value::Int(index)) = (copy(&r[from as usize]), &r[index as usize]) else { break };
                    let Value::List { length, items, .. } = &mut r[list as usize] else { break };
                    let (Some(position), Some(items)) = (position(*length, index, offset), Rc::get_mut(items)) else {
                        break;
                    };
                    set(&mut items.edit()[position], value);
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
                    let routine = &routines[routine as usize];
                    let is_stop = is_tabulated && self.stops_at_calls && self.frames.is_empty();
                    if is_stop || r.len() < (frame + routine.size) as usize || self.frames.len() >= self.max_depth {
                        break;
                    }
                    self.frames.push((address as u32 + 1, self.base));
                    (self.base, r) = (self.base + frame, &mut r[frame as usize..]);
                    routine.unset.iter().for_each(|&register| r[register as usize] = Value::Nothing);
                    jump!(routine.entry)
                }
                Return { from, routine } => {
                    let Some((back, base)) = self.frames.pop() else { break };
                    let (routine, result) = (&routines[routine as usize], copy(&r[from as usize]));
                    for (register, value) in r[..routine.size as usize].iter_mut().enumerate() {
                        if value.has_memory() && !routine.shared.contains(&(register as u32)) {
                            *value = Value::Nothing;
                        }
                    }
                    set(&mut r[0], result);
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
