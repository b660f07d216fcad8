//! Which registers may still be read. Two runs that agree on those are in the same state.

use super::{Address, Code, Instruction, Register};
use std::collections::BTreeSet;

impl Instruction {
    pub(super) fn target(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump(target)
            | Self::Branch(.., target)
            | Self::BranchInt(.., target)
            | Self::BranchIf(.., target)
            | Self::BranchWithin(.., target)
            | Self::BranchPrecedes(.., target)
            | Self::Match(.., target)
            | Self::Step { target, .. } => Some(target),
            _ => None,
        }
    }
}

impl Code<'_> {
    /// The registers that an instruction sets, and those that it reads.
    fn effect(&self, instruction: Instruction, after: &BTreeSet<Register>) -> (Vec<Register>, Vec<Register>) {
        use Instruction::*;
        match instruction {
            Int(to, _) | Constant(to, _) | Clear(to) | Mark(to) => (vec![to], Vec::new()),
            Copy(to, from) | Take(to, from) => (vec![to], Vec::from_iter(after.contains(&to).then_some(from))),
            Shift(to, a, _) | Size(to, a) | Card(to, a) | Label(_, to, a) => (vec![to], vec![a]),
            Arithmetic(_, to, a, b)
            | Load(to, a, b, _)
            | Comparing(to, a, b, _)
            | Swapping(to, a, b, _)
            | Element(to, a, b)
            | Array(to, a, b)
            | Draw(_, to, a, b) => (vec![to], vec![a, b]),
            Numeric(a)
            | BranchInt(_, a, ..)
            | BranchIf(_, a, _)
            | BranchWithin(_, a, ..)
            | Match(a, ..)
            | Charge(a) => (Vec::new(), vec![a]),
            Cast { register, .. } | Coerce(register, _) | Require(register, _) | RequireInteger(register) => {
                (Vec::new(), vec![register])
            }
            Branch(_, a, b, _) | BranchPrecedes(_, _, a, b, _) | Step { counter: a, last: b, .. } | Scale(a, b) => {
                (Vec::new(), vec![a, b])
            }
            Store { list, index, from, .. } => (Vec::new(), vec![list, index, from]),
            Build { to, first, count, .. } => (vec![to], (first..first + count).collect()),
            Call { routine, frame, .. } => {
                let count =
                    self.program.procedures[self.routines[routine as usize].usage.procedure].sorts.len() as Register;
                (vec![frame], (frame + 1..=frame + count).collect())
            }
            Return { from, routine } => (Vec::new(), [&self.routines[routine as usize].shared[..], &[from]].concat()),
            Jump(_) | Pay(_) => Default::default(),
        }
    }

    /// Marks the sequences that can be done at once, since what they load is read nowhere else.
    pub(super) fn fuse(&mut self) {
        use Instruction::*;
        for address in 0..self.instructions.len() {
            let [Load(a, list, i, offset), Load(b, other, j, shift), ref rest @ ..] = self.instructions[address..]
            else {
                continue;
            };
            let are_dead = |at: usize| {
                self.live[at].iter().all(|own| *own != a && *own != b)
                    && ![b, other, j, list, i].contains(&a)
                    && ![list, i, j].contains(&b)
            };
            self.instructions[address] = match *rest {
                [Branch(_, left, right, target), ..]
                    if (left, right) == (a, b) && are_dead(address + 3) && are_dead(target as usize) =>
                {
                    Comparing(a, list, i, offset)
                }
                [
                    Store { list: first, index, offset: own, from },
                    Store { list: second, index: next, offset: last, from: held },
                    ..,
                ] if [other, first, second] == [list; 3]
                    && (index, own, from) == (i, offset, b)
                    && (next, last, held) == (j, shift, a)
                    && are_dead(address + 4) =>
                {
                    Swapping(a, list, i, offset)
                }
                _ => continue,
            };
        }
    }

    pub(super) fn find_live(&mut self) {
        let mut live = vec![BTreeSet::<Register>::new(); self.instructions.len() + 1];
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for (address, mut instruction) in self.instructions.iter().copied().enumerate().rev() {
                let falls = !matches!(instruction, Instruction::Jump(_) | Instruction::Return { .. });
                let mut own = if falls { live[address + 1].clone() } else { BTreeSet::new() };
                let (mut set, read) = self.effect(instruction, &own);
                if let Instruction::Match(_, pattern, _) = instruction {
                    set.extend(self.patterns[pattern as usize].1.iter().map(|(_, register)| register));
                }
                own.retain(|register| !set.contains(register));
                own.extend(
                    read.into_iter()
                        .chain(instruction.target().into_iter().flat_map(|target| live[*target as usize].clone())),
                );
                is_changed |= own != live[address];
                live[address] = own;
            }
        }
        self.live = live.into_iter().map(|own| own.into_iter().collect()).collect();
        for routine in &mut self.routines {
            let parameters = self.program.procedures[routine.usage.procedure].sorts.len() as Register;
            routine.unset = self.live[routine.entry as usize].iter().copied().filter(|own| *own > parameters).collect();
        }
    }
}
