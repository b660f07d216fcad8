//! The exact coefficients of a system's roots, computed on demand and kept for the next question.

mod approximate;
mod cost;
mod far;
mod law;
mod polynomials;
mod shortcut;
mod streamed;

pub use approximate::value_of;
pub use streamed::Combination;

use crate::circuit::{Circuit, GateId};
use crate::field::{Field, Lane};
use crate::forecast::run_length;
use crate::lower::lower;
use crate::primes::{self, Batch, LANES};
use crate::rebuild::Ladder;
use crate::solver::{Tables, Task, Values};
use luo_numbers::{Budget, Stop};
use luo_system::{Id, Node, System};
use malachite::Rational;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

/// Intermediate series are kept for later extension while they take less memory than this.
const KEPT_BYTES: usize = 128 << 20;

/// Consecutive coefficients rebuilt by one thread, each helping with the next.
const RUN: usize = 64;

/// What the coefficient of z^n is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scaling {
    Plain,
    /// n!, which turns an exponential series into counts.
    Factorial,
}

pub struct Table {
    system: Arc<System>,
    roots: Vec<Id>,
    scaling: Scaling,
    solved: Option<SolvedBatch>,
    shortcuts: HashMap<usize, shortcut::Shortcut>,
    /// By root, once one has been looked for.
    in_q: HashMap<usize, Option<polynomials::InQ>>,
    steps: u64,
}

struct SolvedBatch {
    circuit: Circuit,
    orders: Vec<OnceLock<Vec<GateId>>>,
    batches: Vec<Values>,
}

impl SolvedBatch {
    /// The order of evaluation in a recursive component that has been solved.
    fn order(&self, component: usize) -> Vec<GateId> {
        self.orders[component].get().cloned().unwrap_or_default()
    }
}

/// The residues modulo one batch, for each root and size asked for.
type Residues = Vec<[u64; LANES]>;

impl Table {
    pub fn new(system: Arc<System>, roots: Vec<Id>, scaling: Scaling) -> Self {
        Self { system, roots, scaling, solved: None, shortcuts: HashMap::new(), in_q: HashMap::new(), steps: 0 }
    }

    /// How many coefficients of intermediate series have been computed, over all batches of primes.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The memory that is kept for the next question.
    pub fn bytes(&self) -> usize {
        let series = self.solved.iter().flat_map(|solved| &solved.batches).flatten();
        series.map(|series| size_of_val(series) + size_of_val(series.as_slice())).sum()
    }

    /// For each of the given roots, by position, its coefficients at the given sizes, which must increase.
    pub fn coefficients(
        &mut self,
        roots: &[usize],
        sizes: &[usize],
        budget: &Budget,
    ) -> Result<Vec<Vec<Rational>>, Stop> {
        let Some(&last) = sizes.last() else { return Ok(vec![Vec::new(); roots.len()]) };
        if !self.is_rational() {
            return Err(Stop::Unsupported("the coefficients of this formula are not rational".into()));
        }
        let mut batches = self.batches(roots, last, budget)?;
        let mut residues = Vec::new();
        self.afford_answer(roots, sizes.len(), last, batches, budget)?;
        if let Some(values) = self.by_recurrence(roots, sizes, budget)? {
            return Ok(values);
        }
        loop {
            self.afford_answer(roots, sizes.len(), last, batches, budget)?;
            self.prepare(roots, last + 1, batches, budget)?;
            residues.extend(self.residues(roots, sizes, residues.len()..batches, budget)?);
            if let Some(values) = rebuild(&residues, roots.len(), sizes, budget)? {
                return Ok(values);
            }
            batches += batches.div_ceil(4);
        }
    }

    /// The sizes below `length` at which a root's coefficient is not 0, judged modulo eight primes of 49 bits.
    pub fn support(&mut self, root: usize, length: usize, budget: &Budget) -> Result<Vec<usize>, Stop> {
        if !self.is_rational() {
            self.prepare(&[root], length, 1, budget)?;
            let values = self.reals(&[root], &Vec::from_iter(0..length), 64, budget)?.remove(0);
            return Ok((0..length).filter(|&n| !values[n].is_exact_zero()).collect());
        }
        self.generic_support(root, length, budget)
    }

    /// The same with each irrational constant taken for a variable. The other coefficients are certainly 0.
    fn generic_support(&mut self, root: usize, length: usize, budget: &Budget) -> Result<Vec<usize>, Stop> {
        let residues = self.first_residues(root, length, budget)?;
        Ok((0..length).filter(|&n| residues[n] != [0; LANES]).collect())
    }

    /// The first coefficients of a rational root modulo the same primes: enough to tell two series apart.
    pub fn fingerprint(&mut self, root: usize, length: usize, budget: &Budget) -> Result<impl Eq + use<>, Stop> {
        self.first_residues(root, length, budget)
    }

    /// A root's coefficients below `length`, modulo the first batch of primes.
    fn first_residues(&mut self, root: usize, length: usize, budget: &Budget) -> Result<Residues, Stop> {
        self.prepare(&[root], length, 1, budget)?;
        Ok(self.residues(&[root], &Vec::from_iter(0..length), 0..1, budget)?.remove(0))
    }

    /// The degree of the first term of each series that the system divides by, or that enters a cycle with a division.
    fn valuations(&self, budget: &Budget) -> Result<HashMap<Id, usize>, Stop> {
        let mut found = HashMap::new();
        for id in self.system.reachable(&self.roots) {
            let Node::Quotient { denominator, .. } = self.system[id] else { continue };
            if self.system.reachable(&[denominator]).contains(&id) {
                return Err(Stop::Unsupported("a series is divided by one that depends on the quotient".into()));
            }
            let first = Self::new(self.system.clone(), vec![denominator], Scaling::Plain).valuation(0, budget)?;
            found.insert(denominator, first.ok_or_else(|| Stop::Unsupported("a series is divided by 0".into()))?);
        }
        let divides = |id: &Id| matches!(self.system[*id], Node::Quotient { .. });
        let cycles = if found.is_empty() { Vec::new() } else { self.system.components(&self.roots) };
        for cycle in cycles.iter().filter(|members| members.len() > 1 && members.iter().any(divides)) {
            for input in cycle.iter().flat_map(|&id| self.system.inputs(id)).filter(|input| !cycle.contains(input)) {
                let mut table = Self::new(self.system.clone(), vec![input], Scaling::Plain);
                found.extend(table.generic_support(0, 32, budget)?.first().map(|&first| (input, first)));
            }
        }
        Ok(found)
    }

    /// The degree of a root's first term, if there is one below 2^16.
    pub fn valuation(&mut self, root: usize, budget: &Budget) -> Result<Option<usize>, Stop> {
        for length in
            [1 << 4, 1 << 7, 1 << 10, 1 << 13, 1 << 16].into_iter().take(if self.is_rational() { 5 } else { 2 })
        {
            if let Some(&first) = self.support(root, length, budget)?.first() {
                return Ok(Some(first));
            }
        }
        Ok(None)
    }

    /// Makes sure of a circuit that is right for `length` coefficients, and gives it.
    fn circuit(&mut self, length: usize, budget: &Budget) -> Result<&Circuit, Stop> {
        let solved = match self.solved.take() {
            Some(solved) if solved.circuit.reaches(length) => solved,
            _ => {
                let circuit = lower(&self.system, &self.roots, &self.valuations(budget)?, length, budget)?;
                SolvedBatch { orders: vec![OnceLock::new(); circuit.components.len()], circuit, batches: Vec::new() }
            }
        };
        Ok(&self.solved.insert(solved).circuit)
    }

    fn residues(
        &mut self,
        roots: &[usize],
        sizes: &[usize],
        range: std::ops::Range<usize>,
        budget: &Budget,
    ) -> Result<Vec<Residues>, Stop> {
        let Some(SolvedBatch { circuit, orders, batches }) = &mut self.solved else { return Ok(Vec::new()) };
        let lengths = circuit.lengths(roots, sizes.last().map_or(1, |last| last + 1));
        let task = Task { circuit, lengths: &lengths, orders, budget };
        batches.resize(batches.len().max(range.end), Vec::new());
        let kept = KEPT_BYTES / size_of::<Lane>() / lengths.iter().sum::<usize>().max(1);
        let work = batches[range.clone()].iter().map(|values| task.work(values)).sum();
        budget.begin(work);
        let (primes, scaling) = (primes::batches(range.end), self.scaling);
        let gates: Vec<GateId> = roots.iter().map(|&root| circuit.roots[root]).collect();
        // A job leaves nothing behind in the heap. With glibc, a small block that outlives the aligned series beside it
        // keeps their room from the next job, and memory would grow with every batch.
        let mut residues: Vec<Residues> =
            range.clone().map(|_| Vec::with_capacity(gates.len() * sizes.len())).collect();
        let solve = |((index, values), residues): ((usize, &mut Values), &mut Residues)| {
            let job = Job { task: &task, batch: &primes[index], values, residues, gates: &gates, sizes, scaling };
            let solved = pulp::Arch::new().dispatch(job);
            if index >= kept {
                *values = Vec::new();
            }
            solved
        };
        let run = run_length(range.len(), circuit.cost(&lengths), budget.limits().memory);
        let jobs = range.clone().into_par_iter().zip(&mut batches[range]).zip(&mut residues);
        let solved = jobs.with_min_len(run).with_max_len(run).try_for_each(solve);
        self.steps += work;
        solved.map(|()| residues)
    }
}

struct Job<'a> {
    task: &'a Task<'a>,
    batch: &'a Batch,
    values: &'a mut Values,
    residues: &'a mut Residues,
    gates: &'a [GateId],
    sizes: &'a [usize],
    scaling: Scaling,
}

impl pulp::WithSimd for Job<'_> {
    type Output = Result<(), Stop>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        Tables::new(simd, self.task, self.batch).solve(Lane::ONE, self.values)?;
        let field = Field::new(simd, self.batch);
        let labelled = self.sizes.last().filter(|_| self.scaling == Scaling::Factorial);
        let factorials = field.factorials(labelled.map_or(0, |last| last + 1));
        for &gate in self.gates {
            for &n in self.sizes {
                let factor = factorials.get(n).copied().unwrap_or(Lane::ONE);
                self.residues.push(field.normalise(field.mul(self.values[gate][n], factor)));
            }
        }
        Ok(())
    }
}

/// The exact values for each root, or `None` if some value needs more primes.
fn rebuild(
    residues: &[Residues],
    roots: usize,
    sizes: &[usize],
    budget: &Budget,
) -> Result<Option<Vec<Vec<Rational>>>, Stop> {
    let ladder = Ladder::new(residues.len());
    let last = sizes[sizes.len() - 1].max(1) as f64;
    budget.begin((roots * sizes.len()) as u64);
    let run = |root: usize, first: usize| {
        let mut hint = ladder.hint(sizes[first] as f64 / last);
        let mut gathered = Vec::with_capacity(residues.len() * LANES);
        let value = |index: usize| {
            budget.check().map_err(Some)?;
            budget.advance(1);
            gathered.clear();
            residues.iter().for_each(|batch| gathered.extend(batch[root * sizes.len() + index]));
            ladder.rebuild(&gathered, &mut hint).ok_or(None)
        };
        (first..sizes.len().min(first + RUN)).map(value).collect::<Result<Vec<Rational>, Option<Stop>>>()
    };
    // The largest sizes go first: they are the ones that show when primes are lacking.
    let series = |root: usize| {
        let runs =
            (0..sizes.len().div_ceil(RUN)).into_par_iter().rev().with_max_len(1).map(|index| run(root, index * RUN));
        Ok(runs.collect::<Result<Vec<_>, Option<Stop>>>()?.into_iter().rev().flatten().collect())
    };
    match (0..roots).into_par_iter().map(series).collect() {
        Ok(values) => Ok(Some(values)),
        Err(Some(stop)) => Err(stop),
        Err(None) => Ok(None),
    }
}
