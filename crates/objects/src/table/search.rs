//! The depth-first search of the states. Its stack is a list of tasks, so a run may recurse as deep as memory allows.

use super::series::{Mass, Series};
use super::{BRANCH_SECONDS, Branch, Equation, Node, STATE_BYTES, Table};
use crate::Ran;
use crate::code::Instruction;
use crate::machine::{Event, State};
use crate::value::Value;
use luo_parser::{Diagnostic, Kind};
use malachite::Rational;
use std::rc::Rc;

/// What a state takes beside, while the search is inside it.
const OPEN_BYTES: f64 = 900.0;

/// The equation that a task adds to, by its position among the open states, and whether that state's `var` parameters
/// are read after it returns.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    position: usize,
    is_read: bool,
}

pub(super) enum Task<M> {
    /// Run on from a state that is new.
    Start(State),
    /// Follow the next of the outcomes of the draw at a state.
    Draw(State, Box<dyn Iterator<Item = (Value, Rational)>>),
    /// The branch goes on in this node.
    Join(Branch<M>, usize),
    /// The branch is at a call, whose start is this node.
    Return { branch: Branch<M>, call: State, callee: usize, shares: bool },
    /// The same, where the callee has several outputs and those before this one have been followed.
    Outputs { branch: Branch<M>, call: State, callee: usize, next: usize },
    /// All the branches of the state at this address are in its equation.
    Close(u32),
}

impl<M: Mass> Table<'_, M> {
    /// The node of the state that the machine is in, with all that it leads to solved.
    pub(super) fn search(&mut self) -> Ran<usize> {
        let first = self.open(self.machine.state(), false, |_| None)?;
        while let Some((owner, task)) = self.tasks.pop() {
            self.perform(owner, task)?;
        }
        Ok(first)
    }

    /// Has a state searched if it is new, and after that the task that is made for its node.
    fn open(
        &mut self,
        state: State,
        is_read: bool,
        then: impl FnOnce(usize) -> Option<(Owner, Task<M>)>,
    ) -> Ran<usize> {
        let (key, node, position) = ((state, is_read), self.nodes.len(), self.stack.len());
        if let Some(&known) = self.index.get(&key) {
            self.tasks.extend(then(known));
            return Ok(known);
        } else if position > self.max_depth {
            let message =
                format!("a run can pass through more than {position} states here, and there may be no last one");
            let span = self.machine.code.spans[key.0.address as usize];
            return Err(Diagnostic::new(Kind::Limit, message).at(span).help("`simulate` estimates the mean"));
        }
        let values = key.0.values.iter().map(|value| 16.0 * (1 + 2 * value.reversed().len()) as f64);
        self.spent.bytes += STATE_BYTES + OPEN_BYTES + values.sum::<f64>();
        self.afford(0.0)?;
        self.index.insert(key.clone(), node);
        self.nodes.push(Node::Open(position));
        self.stack.push(Equation { node, known: Vec::new(), terms: Vec::new(), outputs: Vec::new(), lowest: position });
        let owner = Owner { position, is_read };
        self.tasks.extend(then(node));
        self.tasks.extend([(owner, Task::Close(key.0.address)), (owner, Task::Start(key.0))]);
        Ok(node)
    }

    /// Notes that an equation reaches a node, and so all the open states that this does.
    fn reaches(&mut self, owner: Owner, node: usize) {
        if let Node::Open(position) = self.nodes[node] {
            self.stack[owner.position].lowest = self.stack[owner.position].lowest.min(self.stack[position].lowest);
        }
    }

    /// Has a branch go on in the state that the machine is in.
    fn go_on(&mut self, owner: Owner, branch: Branch<M>) -> Ran<()> {
        self.open(self.machine.state(), owner.is_read, |node| Some((owner, Task::Join(branch, node)))).map(drop)
    }

    fn perform(&mut self, owner: Owner, task: Task<M>) -> Ran<()> {
        match task {
            Task::Start(state) => {
                self.machine.restore(&state);
                if !matches!(self.machine.instruction(), Instruction::Draw(..)) {
                    return self.follow(owner, 1.into());
                }
                let Event::Draw(draw) = self.machine.resume()? else { unreachable!("it is at a draw") };
                self.afford(draw.count() as f64 * BRANCH_SECONDS)?;
                self.tasks.push((owner, Task::Draw(state, Box::new(draw.outcomes()))));
            }
            Task::Draw(state, mut outcomes) => {
                let Some((value, chance)) = outcomes.next() else { return Ok(()) };
                self.machine.restore(&state);
                self.machine.pass([value]);
                self.tasks.push((owner, Task::Draw(state, outcomes)));
                return self.follow(owner, chance);
            }
            Task::Join(branch, node) => {
                self.reaches(owner, node);
                self.join(owner.position, branch, node);
            }
            Task::Return { branch, call, callee, shares } => {
                return self.after_call(owner, branch, call, callee, shares);
            }
            Task::Outputs { branch, call, callee, next } => {
                let Node::Done(weight) = &self.nodes[callee] else { unreachable!("the callee is solved") };
                let weight = weight.clone();
                let Some((output, series)) = weight.get(next) else { return Ok(()) };
                self.machine.restore(&call);
                self.machine.pass(self.outputs[*output].iter().cloned());
                let own = Branch { weight: self.times(&branch.weight, series), open: branch.open.clone() };
                self.tasks.push((owner, Task::Outputs { branch, call, callee, next: next + 1 }));
                return self.go_on(owner, own);
            }
            Task::Close(address) => {
                return self.close(owner.position).map_err(|error| error.at(self.machine.code.spans[address as usize]));
            }
        }
        Ok(())
    }

    /// Runs on from where the machine is, up to the next state, as a branch with this chance.
    fn follow(&mut self, owner: Owner, chance: Rational) -> Ran<()> {
        let (event, cost) = (self.machine.resume()?, self.machine.take_cost());
        let weight = self.weight(chance, cost)?;
        self.stopped(owner, Branch { weight, open: Vec::new() }, event)
    }

    fn stopped(&mut self, owner: Owner, branch: Branch<M>, event: Event) -> Ran<()> {
        self.spent.seconds += BRANCH_SECONDS;
        let Instruction::Call { routine, frame, .. } = self.machine.instruction() else {
            let Event::Returned = event else { return self.go_on(owner, branch) };
            let output = self.output(self.machine.outputs(owner.is_read));
            self.end(owner.position, branch, output);
            return Ok(());
        };
        let (code, call) = (self.machine.code, self.machine.state());
        let after = call.address as usize + 1;
        let shares = code.routines[routine as usize].shared.iter().any(|own| code.live[after].contains(&(frame + own)));
        let is_last = matches!(code.instructions[after], Instruction::Return { from, routine }
            if from == frame && (!owner.is_read || code.routines[routine as usize].shared.is_empty()));
        let then =
            |callee| if is_last { Task::Join(branch, callee) } else { Task::Return { branch, call, callee, shares } };
        self.open(self.machine.entry(routine, frame), shares, |callee| Some((owner, then(callee)))).map(drop)
    }

    fn after_call(&mut self, owner: Owner, mut branch: Branch<M>, call: State, callee: usize, shares: bool) -> Ran<()> {
        let code = self.machine.code;
        let Instruction::Call { routine, .. } = code.instructions[call.address as usize] else {
            unreachable!("it is at a call")
        };
        self.reaches(owner, callee);
        let outputs = match &self.nodes[callee] {
            Node::Open(position) if !shares && !code.routines[routine as usize].usage.has_result => {
                branch.open.push(*position);
                Box::from([Value::Nothing])
            }
            Node::Open(_) => {
                let message = "this call can come back to itself before its result is read, so its chances have no linear equation";
                let error = Diagnostic::new(Kind::Limit, message).at(code.spans[call.address as usize]);
                return Err(error.help("`simulate` estimates the mean"));
            }
            Node::Done(weight) => {
                let [(output, series)] = &weight.clone()[..] else {
                    self.tasks.push((owner, Task::Outputs { branch, call, callee, next: 0 }));
                    return Ok(());
                };
                branch.weight = self.times(&branch.weight, series);
                self.outputs[*output].clone()
            }
        };
        self.machine.restore(&call);
        self.machine.pass(outputs);
        let (event, cost) = (self.machine.resume()?, self.machine.take_cost());
        if cost != 0 {
            let more: Series<M> = self.weight(1.into(), cost)?;
            branch.weight = self.times(&branch.weight, &more);
        }
        self.afford(0.0)?;
        self.stopped(owner, branch, event)
    }

    /// A state that reaches no earlier open one is solved, together with all the later ones (Tarjan).
    fn close(&mut self, position: usize) -> Ran<()> {
        if self.stack[position].lowest == position {
            let mut equations = self.stack.split_off(position);
            if equations.iter().any(|equation| !equation.terms.is_empty()) {
                self.solve(position, &mut equations)?;
            }
            for Equation { node, mut known, .. } in equations {
                known.shrink_to_fit();
                let masses =
                    known.iter().flat_map(|(_, series)| series).map(|(_, mass)| 130.0 + mass.bits() as f64 / 8.0);
                self.spent.bytes += masses.sum::<f64>() - OPEN_BYTES;
                self.nodes[node] = Node::Done(Rc::new(known));
            }
        }
        self.afford(0.0)
    }
}
