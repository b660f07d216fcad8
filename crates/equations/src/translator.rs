//! The driver: gives each component an unknown, and defines the unknowns until none is left.

use crate::ranges::Ranges;
use crate::shape::{Filling, Hole, List, Shape};
use crate::term::{Component, Factor, Goal, LEVEL, Multiple, Term};
use crate::{Bounds, Equations, Extent, Request};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{ExprId, Op, ProcedureId, Program, Returns, Target, TypeId};
use luo_system::{Id, Node, System};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

pub(crate) type Translated<T> = Result<T, Diagnostic>;

/// The rewriting allowed, in factors and holes touched, for each state allowed.
const STEPS_PER_STATE: usize = 800;
const TERMS_PER_STATE: usize = 50;

/// One component that has an unknown.
pub(crate) struct State {
    pub(crate) component: Component,
    pub(crate) unknown: Id,
    /// The states that this one needs on an input that may be no smaller, each with the rest of that term.
    pub(crate) idle_steps: Vec<(usize, Id)>,
    /// How many such steps in a row led to this state.
    pub(crate) idle_depth: usize,
    /// A lower bound on the size of the rest of the input, wherever this state is met.
    spent: u64,
    is_defined: bool,
    /// The procedure whose body was last entered on the way here.
    pub(crate) within: Option<ProcedureId>,
}

/// A scan that carries the best key so far.
#[derive(Clone)]
pub(crate) struct Carried {
    pub(crate) procedure: luo_program::ProcedureId,
    /// The position of its key among its two parameters.
    pub(crate) key: luo_program::Slot,
    /// The procedure that takes the key and the sequence as one sequence.
    pub(crate) restated: luo_program::ProcedureId,
}

pub(crate) struct Translator<'a> {
    pub(crate) program: &'a Program,
    pub(crate) request: &'a Request,
    pub(crate) budget: &'a Budget,
    /// Whether a condition on sizes stays with the calls on those parts, where it could be a window around them.
    pub(crate) keeps_sizes: bool,
    pub(crate) system: System,
    pub(crate) states: Vec<State>,
    /// The state being defined.
    pub(crate) current: Option<usize>,
    /// For each procedure, whether it may compare labels.
    pub(crate) compares_labels: Vec<bool>,
    /// For each procedure, whether it may reach a `forone`.
    pub(crate) is_random: Vec<bool>,
    /// For each function that only tests whether its arguments are equal, its result if they are.
    pub(crate) on_equal: Vec<Option<bool>>,
    pub(crate) extent: Extent,
    pub(crate) ranges: Ranges,
    /// How many times a value was taken to lie within a range that it might leave.
    pub(crate) assumptions: u64,
    /// Whether every condition on a threshold near `LEVEL` was that some value is at most it.
    pub(crate) is_monotone: bool,
    pub(crate) carried: Vec<Carried>,
    is_recursive: Vec<bool>,
    /// Rewriting steps taken, which bounds the time that a hopeless program can take.
    steps: usize,
    index: HashMap<Component, usize>,
    /// Under a horizon, those that leave most of it come first; otherwise the newest, which finds endless growth soon.
    undefined: BinaryHeap<(Reverse<u64>, usize)>,
    pub(crate) counts: HashMap<TypeId, Id>,
    /// The lists that are a named type's whole definition.
    pub(crate) named_lists: HashMap<List, Id>,
    /// Errors that count only if some input reaches them. Each stands in the system as a symbol.
    faults: Vec<Diagnostic>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(program: &'a Program, request: &'a Request, keeps_sizes: bool, budget: &'a Budget) -> Self {
        Self {
            program,
            request,
            keeps_sizes,
            budget,
            system: System::default(),
            states: Vec::new(),
            current: None,
            compares_labels: program.procedures_that(|op| matches!(op, Op::Precedes(..))),
            is_random: program.procedures_that(Op::is_random),
            on_equal: vec![None; program.procedures.len()],
            extent: Extent::Plain,
            ranges: Ranges::of(program),
            assumptions: 0,
            is_monotone: true,
            carried: Vec::new(),
            is_recursive: program.recursive(),
            steps: 0,
            index: HashMap::new(),
            undefined: BinaryHeap::new(),
            counts: HashMap::new(),
            named_lists: HashMap::new(),
            faults: Vec::new(),
        }
    }

    /// The size up to which the system has to be right, if it would otherwise have no end.
    pub(crate) fn horizon(&self) -> Option<u64> {
        if let Extent::UpTo(bounds) = self.extent { Some(bounds.size) } else { self.request.law_at }
    }

    pub(crate) fn run(&mut self) -> Translated<Equations> {
        let target = self.request.target;
        let inputs: Vec<Id> =
            self.program.inputs(target).into_iter().map(|of| self.count(of)).collect::<Translated<_>>()?;
        let count = self.system.product(inputs);
        let mut roots = vec![self.named(count, "inputs".into(), "the tuples of arguments, by total size".into())];
        let mut checked = Vec::new();
        if let Target::Quantity(procedure) = target {
            let is_number = self.program.procedures[procedure].returns == Returns::Number;
            if self.request.law_at.is_some() {
                let goal = if is_number { Goal::ValueLaw(Multiple::ONE) } else { Goal::CostLaw(Multiple::ONE) };
                roots.push(self.total(procedure, &[goal])?);
            }
            for threshold in self.thresholds(procedure) {
                roots.push(self.total(procedure, &[Goal::AtMost(threshold)])?);
            }
            for power in (1..=self.request.moments).filter(|_| self.request.law_at.is_none()) {
                let goals = if is_number { vec![Goal::Value; power as usize] } else { vec![Goal::Cost(power)] };
                let total = self.total(procedure, &goals)?;
                let (name, meaning) = self.name_of_total(procedure, &goals);
                roots.push(self.named(total, name, meaning));
            }
            // Only the cost follows every call, so it is what shows whether a number function terminates.
            if matches!(self.extent, Extent::Plain | Extent::UpTo(Bounds { checks_calls: true, .. })) {
                checked.push(self.total(procedure, &[Goal::Cost(1)])?);
            }
        }
        while let Some((Reverse(spent), state)) = self.undefined.pop() {
            if self.horizon().is_some_and(|size| spent > size)
                || std::mem::replace(&mut self.states[state].is_defined, true)
            {
                continue;
            }
            self.current = Some(state);
            let definition = self.define(&self.states[state].component.clone())?;
            self.system.define(self.states[state].unknown, definition);
        }
        self.tick(0)?;
        checked.extend(&roots);
        self.check_termination()?;
        self.check_faults(&checked)?;
        let (system, roots) = self.system.simplified(&roots);
        Ok(Equations { system, roots, labelled: self.program.is_labelled(target) })
    }

    fn total(&mut self, procedure: ProcedureId, goals: &[Goal]) -> Translated<Id> {
        let mut term = Term::one();
        let parameters = &self.program.procedures[procedure].parameters;
        let arguments: Vec<Shape> =
            parameters.iter().map(|&of| self.object(&mut term, &Hole::new(Filling::Object(of)), of)).collect();
        term.open.extend(goals.iter().map(|&goal| Factor::Call(goal, procedure, arguments.clone())));
        self.series(term)
    }

    /// A series as an unknown with a name, which it may have already.
    fn named(&mut self, series: Id, name: String, meaning: String) -> Id {
        if self.system.unknown(series).is_some_and(|unknown| unknown.name.is_some()) {
            return series;
        }
        let unknown = self.system.declare(Some(name), meaning);
        self.system.define(unknown, series);
        unknown
    }

    /// The series of a term whose factors are all stuck: the product of those of its components.
    pub(crate) fn finish(&mut self, term: Term) -> Translated<Id> {
        self.tick(term.stuck.len() * term.holes.len())?;
        let components = term.components();
        let sizes: Vec<u64> = components
            .iter()
            .map(|c| c.holes.iter().map(|hole| self.least_size(hole)).fold(0, u64::saturating_add))
            .collect();
        let (mut factors, mut idle) = (vec![term.coefficient], Vec::new());
        for (index, component) in components.into_iter().enumerate() {
            let spent = sizes
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index)
                .fold(term.spent, |sum, (_, size)| sum.saturating_add(*size));
            let (series, state) = self.component_series(component, spent)?;
            factors.push(series);
            idle.extend(state.filter(|_| spent == 0).map(|state| (state, index + 1)));
        }
        for (state, position) in idle {
            let rest =
                self.system.product(factors.iter().enumerate().filter(|(i, _)| *i != position).map(|(_, &id)| id));
            if let Some(current) = self.current {
                self.states[current].idle_steps.push((state, rest));
            }
        }
        Ok(self.system.product(factors))
    }

    fn component_series(&mut self, mut component: Component, spent: u64) -> Translated<(Id, Option<usize>)> {
        use malachite::base::num::arithmetic::traits::Gcd;
        let copies = component.holes.iter().fold(0, |gcd, hole| hole.copies.gcd(gcd)).max(1);
        let variable = component.holes.first().and_then(|first| first.variable);
        let variable = variable.filter(|_| component.holes.iter().all(|hole| hole.variable == variable));
        for hole in &mut component.holes {
            hole.copies /= copies;
            hole.variable = hole.variable.filter(|_| variable.is_none());
        }
        // A recursion on the threshold meets one state again, once that is counted from its highest threshold.
        let recurs =
            component.factors.iter().any(|own| matches!(own, Factor::Call(_, callee, _) if self.is_recursive[*callee]));
        let highest = component.factors.iter_mut().filter_map(|factor| factor.level().copied()).max();
        let offset = highest.filter(|_| recurs).map_or(0, |highest| LEVEL - highest);
        component.factors.iter_mut().filter_map(Factor::level).for_each(|threshold| *threshold += offset);
        let (series, state) = match (component.holes.as_slice(), component.factors.is_empty()) {
            ([hole], true) => (self.free_hole(hole)?, None),
            _ => {
                let state = self.state(component, spent)?;
                (self.states[state].unknown, Some(state))
            }
        };
        let series =
            if offset == 0 { series } else { self.system.add(Node::Level { of: series, offset, is_cut: false }) };
        let series = self.system.substitute(series, copies);
        Ok((variable.map_or(series, |variable| self.system.add(Node::Lift(series, variable))), state))
    }

    fn state(&mut self, component: Component, spent: u64) -> Translated<usize> {
        let parent = self.current.map(|current| &self.states[current]);
        let idle_depth = parent.filter(|_| spent == 0).map_or(0, |parent| parent.idle_depth + 1);
        let spent = self.horizon().map_or(0, |_| parent.map_or(0, |parent| parent.spent).saturating_add(spent));
        if let Some(&state) = self.index.get(&component) {
            if spent < self.states[state].spent {
                self.states[state].spent = spent;
                self.undefined.push((Reverse(spent), state));
            }
            return Ok(state);
        }
        let within =
            self.main_call(&component).map(|(_, procedure)| procedure).or(parent.and_then(|parent| parent.within));
        let (name, meaning) = self.describe(&component);
        let unknown = self.system.declare(name, meaning);
        self.index.insert(component.clone(), self.states.len());
        self.undefined.push((Reverse(spent), self.states.len()));
        self.states.push(State {
            component,
            unknown,
            idle_steps: Vec::new(),
            idle_depth,
            spent,
            is_defined: false,
            within,
        });
        self.check_growth(self.states.len() - 1)?;
        Ok(self.states.len() - 1)
    }

    /// A lower bound on the size of what fills a hole.
    pub(crate) fn least_size(&self, hole: &Hole) -> u64 {
        let least = |of: TypeId| self.program.types.facts(of).least_size;
        hole.taken.max(match &hole.filling {
            Filling::Object(of) => least(*of),
            Filling::List(list) => least(list.element).saturating_mul(list.cards.least().unwrap_or(0)),
            Filling::Labels(size) => *size,
        })
    }

    /// A coefficient that turns into this error unless its term proves to be 0.
    pub(crate) fn fault(&mut self, kind: Kind, span: Span, message: String) -> Id {
        self.faults.push(Diagnostic::new(kind, message).at(span));
        self.system.add(Node::Fault(self.faults.len() - 1))
    }

    fn check_faults(&self, roots: &[Id]) -> Translated<()> {
        if self.faults.is_empty() {
            return Ok(());
        }
        let (system, roots) = self.system.simplified(roots);
        let fault = |id: Id| match &system[id] {
            Node::Fault(index) => Some(*index),
            _ => None,
        };
        system
            .reachable(&roots)
            .into_iter()
            .filter_map(fault)
            .min()
            .map_or(Ok(()), |index| Err(self.faults[index].clone()))
    }

    /// An error at the procedure being translated.
    pub(crate) fn refusal(&self, kind: Kind, message: impl Into<String>) -> Diagnostic {
        let refusal = Diagnostic::new(kind, message);
        match self.current.and_then(|current| self.states[current].within) {
            Some(procedure) => refusal.at(self.program.procedures[procedure].span),
            None => refusal,
        }
    }

    /// Whether a sum of so many terms is too large to build. If so, the next `tick` fails.
    pub(crate) fn overflows(&mut self, terms: usize) -> bool {
        if terms > TERMS_PER_STATE.saturating_mul(self.request.max_states) {
            self.steps = usize::MAX;
        }
        self.steps == usize::MAX
    }

    pub(crate) fn tick(&mut self, work: usize) -> Translated<()> {
        self.steps = self.steps.saturating_add(work);
        if self.steps >= STEPS_PER_STATE.saturating_mul(self.request.max_states) {
            return Err(self.refusal(
                Kind::Limit,
                "the tests of this program split its inputs into too many cases; `--max-states` allows more",
            ));
        }
        self.budget.check().map_err(Diagnostic::from)
    }
}

/// Whether an expression, or a procedure that it calls, has an operation that passes the test.
pub(crate) fn reaches(program: &Program, expr: ExprId, test: fn(&Op) -> bool, procedures: &[bool]) -> bool {
    let op = &program.code[expr].op;
    test(op)
        || matches!(op, Op::Call(callee, _) if procedures[*callee])
        || op.children().into_iter().any(|child| reaches(program, child, test, procedures))
}
