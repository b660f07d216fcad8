//! The exact moments or law of a run, over all its draws. Runs that reach one state are merged.
//!
//! A state is the start of a call, a draw, or the point after a call whose outputs are read. Its weight is a series for
//! each output that it can end with. The states are searched depth first, and those that can reach each other are
//! found as Tarjan finds them, and solved together.

mod cycles;
mod search;
mod series;
mod tape;

pub use series::{Ball, Mass};
pub use tape::{Tape, Traced};

use crate::code::Code;
use crate::machine::{Machine, STEP_SECONDS, State};
use crate::value::Value;
use crate::{Argument, Ran};
use cycles::{Cycle, Obstacle, Term};
use foldhash::HashMap;
use luo_numbers::{Budget, Cost};
use luo_parser::{Diagnostic, Kind};
use malachite::Rational;
use search::{Owner, Task};
use series::{Ring, Series, add};
use std::rc::Rc;

/// What a state takes beside its values and masses, and following one branch from it.
const STATE_BYTES: f64 = 260.0;
const BRANCH_SECONDS: f64 = 1.5e-6;
/// A chain of states may be this long, or so many times the size.
const LEAST_DEPTH: u64 = 20_000;
const DEPTH_PER_SIZE: u64 = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Wanted {
    /// Up to this power.
    Moments(u32),
    /// The costs up to this one, or all of them.
    Law(Option<Rational>),
}

/// A series for each output, by its position in the table's list.
type Weight<M> = Vec<(usize, Series<M>)>;

enum Node<M> {
    /// Its position on the stack of open states.
    Open(usize),
    Done(Rc<Weight<M>>),
}

/// The equation of a state.
struct Equation<M> {
    node: usize,
    known: Weight<M>,
    terms: Vec<Term<M>>,
    /// The outputs of the terms that end in no open state, and whether any has an open call.
    outputs: Vec<usize>,
    /// The lowest open state that it reaches.
    lowest: usize,
}

/// A run from a state to the next: its weight so far, and the open states that are still to be multiplied in.
#[derive(Clone)]
struct Branch<M> {
    weight: Series<M>,
    open: Vec<usize>,
}

pub struct Table<'a, M> {
    pub(crate) machine: Machine<'a>,
    budget: &'a Budget,
    ring: Ring,
    wanted: Wanted,
    /// Each state with whether its `var` parameters are read after it returns.
    index: HashMap<(State, bool), usize>,
    nodes: Vec<Node<M>>,
    stack: Vec<Equation<M>>,
    /// What the search has still to do, the next last.
    tasks: Vec<(Owner, Task<M>)>,
    outputs: Vec<Box<[Value]>>,
    output_index: HashMap<Box<[Value]>, usize>,
    max_depth: usize,
    spent: Cost,
    /// The work, in seconds, at which it gives up.
    pub cap: f64,
    was_capped: std::cell::Cell<bool>,
    /// Whether it stopped since a law has no last cost.
    pub is_unbounded: bool,
}

fn merge<M: Mass>(weight: &mut Weight<M>, output: usize, series: Series<M>) {
    match weight.binary_search_by_key(&output, |(own, _)| *own) {
        Ok(position) => add(&mut weight[position].1, series),
        Err(position) => weight.insert(position, (output, series)),
    }
}

fn seconds(products: u64, bits: u64) -> f64 {
    let words = bits as f64 / 64.0;
    products as f64 * (1.5e-7 + 2e-8 * words * words.sqrt())
}

impl<'a, M: Mass> Table<'a, M> {
    /// `precision` is that of balls.
    pub fn new(code: &'a Code<'a>, wanted: Wanted, precision: u64, budget: &'a Budget) -> Self {
        let mut machine = Machine::new(code, budget);
        machine.stops_at_calls = true;
        let (is_law, top) = match &wanted {
            _ if code.routines[0].usage.has_result && code.is_value() => (false, Some(0.into())),
            Wanted::Moments(power) => (false, Some((*power).into())),
            Wanted::Law(top) => (true, top.clone()),
        };
        Self {
            machine,
            budget,
            ring: Ring { is_law, top, precision },
            wanted,
            index: HashMap::default(),
            nodes: Vec::new(),
            stack: Vec::new(),
            tasks: Vec::new(),
            outputs: Vec::new(),
            output_index: HashMap::default(),
            max_depth: 0,
            spent: Cost::default(),
            cap: f64::INFINITY,
            was_capped: false.into(),
            is_unbounded: false,
        }
    }

    /// For the mean cost of a function whose result is also shown.
    pub(crate) fn of_cost(code: &'a Code<'a>, budget: &'a Budget) -> Self {
        let table = Self::new(code, Wanted::Moments(1), 0, budget);
        Self { ring: Ring { top: Some(1.into()), ..table.ring.clone() }, ..table }
    }

    pub fn spent(&self) -> Cost {
        Cost { seconds: self.spent.seconds + self.machine.steps() as f64 * STEP_SECONDS, ..self.spent }
    }

    /// Whether it has given up at its cap.
    pub fn was_capped(&self) -> bool {
        self.was_capped.get() || self.spent().seconds >= self.cap
    }

    /// Drops the states, to make room.
    pub(crate) fn forget(&mut self) {
        (self.index, self.nodes, self.stack, self.outputs, self.output_index, self.spent.bytes) = Default::default();
        self.tasks = Vec::new();
    }

    fn afford(&self, more: f64) -> Ran<()> {
        self.budget.check()?;
        let cost = Cost { seconds: self.spent().seconds + more, ..self.spent };
        if cost.seconds > self.cap {
            self.was_capped.set(true);
            return Err(Diagnostic::new(Kind::Limit, "the states of this run are too many to follow"));
        }
        Ok(self.budget.afford(cost, "following every draw", "a smaller size, or `simulate`")?)
    }

    fn times(&mut self, a: &Series<M>, b: &Series<M>) -> Series<M> {
        let bits = [a, b].map(|own| own.get(own.len() / 2).map_or(0, |(_, mass)| mass.bits()));
        let (products, sums) = ((a.len() * b.len()) as u64, (a.len() + b.len()) as u64);
        self.spent.seconds += seconds(products, 0) + seconds(sums / 2, bits[0] + bits[1]);
        self.ring.times(a, b)
    }

    fn output(&mut self, values: Box<[Value]>) -> usize {
        *self.output_index.entry(values).or_insert_with_key(|values| {
            self.outputs.push(values.clone());
            self.outputs.len() - 1
        })
    }

    /// Adds a branch that goes on in a state to the equation at a position of the stack.
    fn join(&mut self, own: usize, mut branch: Branch<M>, next: usize) {
        match &self.nodes[next] {
            Node::Open(position) => {
                branch.open.push(*position);
                self.stack[own].terms.push((branch.weight, branch.open));
            }
            Node::Done(weight) => {
                for (output, series) in weight.clone().iter() {
                    let weight = self.times(&branch.weight, series);
                    self.end(own, Branch { weight, open: branch.open.clone() }, *output);
                }
            }
        }
    }

    fn end(&mut self, own: usize, Branch { weight, open }: Branch<M>, output: usize) {
        let equation = &mut self.stack[own];
        if open.is_empty() {
            return merge(&mut equation.known, output, weight);
        }
        equation.outputs.push(output);
        equation.terms.push((weight, open));
    }

    /// The weight of a run with this chance and this cost.
    fn weight(&self, chance: Rational, cost: Rational) -> Ran<Series<M>> {
        if cost < 0 && self.ring.is_law && self.ring.top.is_some() {
            return Err(Diagnostic::new(
                Kind::Unsupported,
                "a law with no end is found only where no cost is negative",
            ));
        }
        Ok(self.ring.run(chance, if self.ring.is_law || self.ring.top != Some(0.into()) { cost } else { 0.into() }))
    }

    /// Leaves each equation with its whole weight as known.
    fn solve(&mut self, first: usize, equations: &mut [Equation<M>]) -> Ran<()> {
        let mut terms = Vec::from_iter(equations.iter_mut().map(|equation| std::mem::take(&mut equation.terms)));
        terms.iter_mut().flatten().flat_map(|(_, factors)| factors).for_each(|position| *position -= first);
        let mut outputs = Vec::from_iter(
            equations.iter().flat_map(|own| own.known.iter().map(|(output, _)| *output).chain(own.outputs.clone())),
        );
        outputs.sort_unstable();
        outputs.dedup();
        let has_calls = equations.iter().any(|own| !own.outputs.is_empty())
            || terms.iter().flatten().any(|(_, factors)| factors.len() > 1);
        let (ring, mut stop, mut obstacle) = (self.ring.clone(), Ok(()), None);
        let mut spend = |products: u64, bits: u64| {
            self.spent.seconds += seconds(products, bits);
            stop = self.afford(0.0);
            stop.is_ok()
        };
        if outputs.is_empty() || (has_calls && outputs.len() > 1) {
            obstacle = Some(if outputs.is_empty() { Obstacle::Endless } else { Obstacle::NotLinear });
        }
        for &output in &outputs {
            let own = |equation: &mut Equation<M>| {
                let position = equation.known.iter().position(|(own, _)| *own == output);
                position.map_or(Vec::new(), |position| equation.known.remove(position).1)
            };
            match obstacle.take().map_or_else(
                || {
                    Cycle { terms: &terms, ring: &ring, spend: &mut spend }
                        .solve(equations.iter_mut().map(own).collect())
                },
                Err,
            ) {
                Ok(found) => equations
                    .iter_mut()
                    .zip(found)
                    .for_each(|(equation, series)| merge(&mut equation.known, output, series)),
                Err(found) => obstacle = Some(found),
            }
        }
        self.is_unbounded = matches!(obstacle, Some(Obstacle::Unbounded));
        let (kind, message) = match obstacle {
            None | Some(Obstacle::Stopped) => return stop,
            Some(Obstacle::Endless) => (
                Kind::NonTerminating,
                "on this input a run comes back to this point so often that it has no finite mean length",
            ),
            Some(Obstacle::NotLinear) => {
                (Kind::Unsupported, "the chances of the runs that come back to this point have no linear equation")
            }
            Some(Obstacle::Unbounded) => {
                (Kind::Limit, "the costs of the runs that come back to this point have no bound")
            }
        };
        Err(Diagnostic::new(kind, message))
    }

    /// The weight of each output of the run that the machine is ready for. After an error nothing is kept.
    pub(crate) fn weights(&mut self, size: u64) -> Ran<Vec<(Value, Series<M>)>> {
        self.max_depth = LEAST_DEPTH.saturating_add(size.saturating_mul(DEPTH_PER_SIZE)).min(1 << 24) as usize;
        self.machine.cap(((self.cap - self.spent().seconds) / STEP_SECONDS) as u64);
        let node = self.search().inspect_err(|_| self.forget())?;
        let Node::Done(weight) = &self.nodes[node] else { unreachable!("the first state is the lowest") };
        Ok(weight.iter().map(|(output, series)| (self.outputs[*output][0].clone(), series.clone())).collect())
    }

    /// For a law, each value with its chance. For moments, each power with its mean over the factorial of the power.
    pub(crate) fn series(&mut self, size: u64) -> Ran<Series<M>> {
        let ring = Ring { is_law: matches!(self.wanted, Wanted::Law(_)), top: self.wanted.top(), ..self.ring.clone() };
        let mut sum = Vec::new();
        for (value, series) in self.weights(size)? {
            let own = self.machine.code.is_value().then(|| ring.run(1.into(), value.number().unwrap_or_default()));
            add(&mut sum, own.map_or(series.clone(), |own| ring.times(&own, &series)));
        }
        Ok(sum)
    }

    /// For a law, each value with its chance. For moments, each power with its mean, where that is not plainly 0.
    pub fn of(&mut self, arguments: &[Argument]) -> Ran<Vec<(Rational, M)>> {
        self.machine.start_on(arguments);
        let series = self.series(arguments.iter().map(Argument::size).fold(0, u64::saturating_add));
        Ok(self.wanted.finished(
            series.map_err(|fault| crate::argument::shown_by(fault, self.machine.code, arguments))?,
            self.ring.precision,
        ))
    }
}

impl Wanted {
    fn top(&self) -> Option<Rational> {
        if let Self::Moments(power) = self { Some((*power).into()) } else { None }
    }

    pub(crate) fn finished<M: Mass>(&self, series: Series<M>, precision: u64) -> Vec<(Rational, M)> {
        let factorial =
            |power: &Rational| (1..=u64::try_from(power).unwrap_or(0)).map(Rational::from).product::<Rational>();
        let term = |(power, mass): (Rational, M)| (power.clone(), mass.times(&M::of(&factorial(&power), precision)));
        if let Self::Moments(_) = self { series.into_iter().map(term).collect() } else { series }
    }
}
