//! Analytic continuation of a model by Taylor steps, in either kind of number.
//!
//! Each operation has its own series and must converge on its own scale, so a singularity with a tiny coefficient
//! stops the steps as surely as a large one.

use super::{Model, Operation, Point, Slot};
use crate::failure::{Outcome, give_up};
use crate::linear::{Lu, Scalar};
use crate::scale::Depth;
use luo_numbers::{Budget, Complex};
use luo_series::{Scaling, Table};
use num_complex::Complex64;

/// A step is at most this part of |z|. Quotients by z are singular at 0 in all but exact arithmetic.
const LONGEST_STEP: f64 = 0.5;
/// Rounding in a series must stay below its last terms.
const GUARD_BITS: u64 = 24;
const MAX_STEPS: usize = 20_000;

/// Longer series at 0 would be slow in balls. Past this length z^n is negligible where continuation starts.
const MAX_SEED_LENGTH: usize = 2000;
/// For a model that is only continued in double precision.
const ROUGH_SEED_BITS: u64 = 128;

/// How well steps are taken.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    terms: usize,
    /// The last terms are this many bits below the first.
    bits: f64,
    /// Continuation stops where a step would be shorter than this part of |z|.
    shortest: f64,
}

impl Accuracy {
    pub(crate) const ROUGH: Self = Self { terms: 20, bits: 50.0, shortest: 1e-12 };
    /// Enough to see that a series converges at twice the distance.
    pub(crate) const CONVERGENCE: Self = Self { terms: 14, bits: 12.0, shortest: 0.0 };

    /// The first terms, to full precision.
    pub(crate) fn first_terms(precision: u64) -> Self {
        Self { bits: precision as f64, ..Self::CONVERGENCE }
    }

    /// With 2.5 bits for each term, the work for a given distance is near its least.
    pub(crate) fn of(bits: u64) -> Self {
        Self { terms: (bits * 2 / 5) as usize, bits: bits as f64, shortest: (-(bits as f64)).exp2() }
    }

    /// The largest |t| at which the last terms of a series are small enough beside the first.
    fn step<S: Scalar>(self, series: &[S], last: usize) -> f64 {
        let sizes = |range: std::ops::Range<usize>| range.map(|k| (k as f64, series[k].bits()));
        let first: Vec<_> = sizes(0..series.len() / 3).filter(|(_, size)| *size != f64::NEG_INFINITY).collect();
        let mut least = f64::INFINITY;
        for (k, size) in sizes(series.len() - last..series.len()).filter(|(_, size)| *size != f64::NEG_INFINITY) {
            if !size.is_finite() {
                return 0.0;
            }
            let allowed = first.iter().map(|(j, own)| (own - size - self.bits) / (k - j));
            least = least.min(allowed.reduce(f64::max).unwrap_or(f64::INFINITY));
        }
        least.exp2()
    }
}

/// The series at 0 of the operations whose values continuation carries along, and a radius at which they suffice.
pub(super) struct Seed {
    series: Vec<(Slot, Vec<Complex>)>,
    radius: f64,
}

impl Model {
    /// The bits to which values are continued: the later constants of an expansion lose a level of them for each order.
    pub(crate) fn continued_bits(depth: Depth) -> u64 {
        depth.level() * depth.order as u64 + 16
    }

    fn seed(&self, depth: Depth) -> Outcome<&Seed> {
        if let Some(seed) = self.seed.get() {
            return Ok(seed);
        }
        let is_carried = |&slot: &Slot| {
            matches!(self.operations[slot], Operation::Integral { .. } | Operation::Log(_) | Operation::Inverse(_))
                || self.blocks.iter().any(|block| block.cuts.contains(&slot))
        };
        let slots: Vec<Slot> = (0..self.operations.len()).filter(is_carried).collect();
        let nodes: Vec<_> = slots.iter().map(|&slot| self.nodes[slot]).collect();
        let bits = if self.has_integrals() { Self::continued_bits(depth) } else { ROUGH_SEED_BITS };
        let length = (bits as usize / 2 + 4 * self.system.horizon(&nodes)).min(MAX_SEED_LENGTH);
        let mut table = Table::new(self.system.clone(), nodes, Scaling::Plain);
        let (roots, sizes) = (Vec::from_iter(0..slots.len()), Vec::from_iter(0..length));
        let mut series = table.balls(&roots, &sizes, bits + 64 + 2 * length as u64, depth.budget)?;
        for c in series.iter_mut().flatten() {
            *c = if c.contains_zero() { Complex::ZERO } else { c.map(|part| part.with_precision(depth.precision)) };
        }
        let radius =
            series.iter().map(|series| Accuracy::of(bits).step(series, length / 3)).fold(f64::INFINITY, f64::min);
        let radius = if radius.is_finite() && length < MAX_SEED_LENGTH { radius } else { radius.min(0.5) };
        Ok(self.seed.get_or_init(|| Seed { series: slots.into_iter().zip(series).collect(), radius }))
    }
}

fn horner<S: Scalar>(series: &[S], t: &S) -> S {
    series.iter().rfold(S::zero(), |sum, c| sum.times(t).plus(c))
}

/// The series in t, where z becomes z (1 + ht), of the operations of some blocks.
pub(crate) struct Taylor<S> {
    /// By slot; empty for the other operations.
    pub(crate) series: Vec<Vec<S>>,
    h: f64,
    z: Complex64,
    accuracy: Accuracy,
    precision: u64,
}

impl<S: Scalar> Taylor<S> {
    /// The longest step, as a part of |z|, that a block's own series allow. Sums and products add no singularity.
    pub(crate) fn reach(&self, model: &Model, block: usize) -> f64 {
        let block = &model.blocks[block];
        let own = |slot: Slot| match model.operations[slot] {
            Operation::Sum(..) | Operation::Product(..) => f64::INFINITY,
            Operation::Unknown(_) if !block.cuts.contains(&slot) => f64::INFINITY,
            // A high power may have underflowed here, and matter a step further on.
            Operation::Power(degree) if self.series[slot][0].is_exact_zero() => {
                (4.0 / degree as f64).max(-self.z.norm().ln() / 2.0)
            }
            _ => self.h * self.accuracy.step(&self.series[slot], 3),
        };
        block.members().map(own).fold(LONGEST_STEP, f64::min)
    }

    /// The sizes of the terms of an operation's series at a relative distance.
    pub(crate) fn sizes(&self, slot: Slot, distance: f64) -> impl Iterator<Item = f64> {
        (0..).zip(&self.series[slot]).map(move |(k, c)| c.rough().norm() * (distance / self.h).powi(k))
    }

    /// The value of an operation where z has become z (1 + d).
    pub(crate) fn value(&self, slot: Slot, d: &S) -> S {
        horner(&self.series[slot], &d.over(&S::from_f64(self.h.into())))
    }

    /// Σ a[k] · b[n − k] over k from `from` to n.
    fn convolution(&self, a: &[S], b: &[S], from: usize, n: usize) -> S {
        S::dot(a[from..=n].iter().zip(b[..=n - from].iter().rev()), self.precision)
    }

    /// Sets the coefficient of degree n ≥ 1, from those of the inputs and the earlier ones. `kept` holds what the
    /// operation needs each time: the constants of a sum, or z d/dz of a series.
    fn extend(&mut self, model: &Model, slot: Slot, n: usize, leaves: &[Vec<S>], kept: &mut [S]) {
        let (series, own, degree) = (&self.series, &self.series[slot], n as i64);
        let h = || S::from_f64(self.h.into());
        self.series[slot][n] = match &model.operations[slot] {
            Operation::Power(k) if n as u64 > *k => return,
            Operation::Power(k) => own[n - 1].times_ratio(*k as i64 + 1 - degree, degree).times(&h()),
            Operation::Tabulated(leaf) | Operation::Polya { leaf, .. } => leaves[*leaf][n].clone(),
            Operation::Integral { of, offset } => {
                let factors = [h(), h().times_ratio(*offset as i64 + 1 - degree, 1)];
                S::dot([&series[*of][n - 1], &own[n - 1]].into_iter().zip(&factors), self.precision)
                    .times_ratio(1, degree)
            }
            Operation::Sum(terms, _) => {
                S::dot(terms.iter().map(|(_, term)| &series[*term][n]).zip(&*kept), self.precision)
            }
            Operation::Product(a, b) => self.convolution(&series[*a], &series[*b], 0, n),
            Operation::Inverse(a) => self.convolution(&series[*a], own, 1, n).times(&own[0]),
            Operation::Exp(a) => {
                kept[n] = series[*a][n].times_ratio(degree, 1);
                self.convolution(kept, own, 1, n).times_ratio(1, degree)
            }
            Operation::Log(a) => {
                let pointed = series[*a][n].times_ratio(degree, 1).plus(&self.convolution(&series[*a], kept, 1, n));
                kept[n] = pointed.over(&S::one().minus(&series[*a][0]));
                kept[n].times_ratio(1, degree)
            }
            Operation::Quotient(a, b) => {
                series[*a][n].minus(&self.convolution(&series[*b], own, 1, n)).over(&series[*b][0])
            }
            Operation::Unknown(definition) => series[*definition][n].clone(),
        };
    }
}

impl<S: Scalar> Point<S> {
    /// A point on the way from 0 to `towards`, where the series at 0 give the values of some blocks.
    pub(crate) fn seeded(model: &Model, blocks: &[usize], towards: &S, depth: Depth) -> Outcome<Self> {
        let seed = model.seed(depth)?;
        let z = towards.times(&S::from_f64((seed.radius / towards.rough().norm()).min(0.75).into())).centre();
        let exact = Complex::from_f64(z.rough(), depth.precision);
        let z = S::from_ball(&exact);
        let mut point = Self { z, leaves: Vec::new(), values: vec![S::zero(); model.operations.len()] };
        for (slot, series) in &seed.series {
            point.values[*slot] = S::from_ball(&horner(series, &exact).midpoint());
        }
        point.settle(model, blocks);
        Ok(point)
    }

    /// Computes the values that follow from those of z, the cuts and the integrals.
    fn settle(&mut self, model: &Model, blocks: &[usize]) {
        self.leaves = model.tabulated.around(&self.z, 1.0, 1).concat();
        blocks.iter().for_each(|&block| self.evaluate(model, &model.blocks[block].body));
    }

    /// `blocks` must hold all that its members depend on. `h` only keeps the coefficients in range; it is rounded
    /// down to a power of 2.
    pub(crate) fn taylor(
        &self,
        model: &Model,
        blocks: &[usize],
        h: f64,
        accuracy: Accuracy,
        budget: &Budget,
    ) -> Outcome<Taylor<S>> {
        let (h, precision) = (h.log2().floor().exp2(), accuracy.bits as u64 + GUARD_BITS);
        let leaves = model.tabulated.around(&self.z, h, accuracy.terms);
        let mut taylor =
            Taylor { series: vec![Vec::new(); self.values.len()], h, z: self.z.rough(), accuracy, precision };
        for block in blocks.iter().map(|&block| &model.blocks[block]) {
            budget.check()?;
            for slot in block.members() {
                taylor.series[slot] = vec![S::zero(); accuracy.terms];
                taylor.series[slot][0] = self.values[slot].clone();
            }
            let lu = Lu::new(
                if block.cuts.is_empty() { Vec::new() } else { self.matrix(model, block, &block.cuts) },
                true,
                budget,
            )?;
            let room = |&slot: &Slot| match &model.operations[slot] {
                Operation::Sum(terms, _) => terms.iter().map(|(c, _)| S::from_ball(c).centre()).collect(),
                Operation::Exp(_) | Operation::Log(_) => vec![S::zero(); accuracy.terms],
                _ => Vec::new(),
            };
            let mut kept: Vec<Vec<S>> = block.body.iter().map(room).collect();
            for n in 1..accuracy.terms {
                let mut sweep = |taylor: &mut Taylor<S>| {
                    block
                        .body
                        .iter()
                        .zip(&mut kept)
                        .for_each(|(&slot, kept)| taylor.extend(model, slot, n, &leaves, kept));
                };
                sweep(&mut taylor);
                // The new coefficients of the cuts solve a linear system, whose right side was found with them at 0.
                if !block.cuts.is_empty() {
                    let right: Vec<S> =
                        block.cuts.iter().map(|&cut| taylor.series[model.definition(cut)][n].clone()).collect();
                    block.cuts.iter().zip(lu.solve(&right)).for_each(|(&cut, c)| taylor.series[cut][n] = c);
                    sweep(&mut taylor);
                }
            }
        }
        Ok(taylor)
    }

    /// Continues some blocks along a straight line. If a singularity stops it, gives the blocks that are singular there.
    pub(crate) fn advance(
        &mut self,
        model: &Model,
        blocks: &[usize],
        target: &S,
        accuracy: Accuracy,
        budget: &Budget,
    ) -> Outcome<Result<(), Vec<usize>>> {
        let mut h = LONGEST_STEP;
        for _ in 0..MAX_STEPS {
            let way = target.minus(&self.z).over(&self.z).centre();
            let distance = way.rough().norm();
            if distance == 0.0 {
                return Ok(Ok(()));
            }
            h = h.min(distance);
            let taylor = self.taylor(model, blocks, h, accuracy, budget)?;
            let reaches: Vec<f64> = blocks.iter().map(|&block| taylor.reach(model, block)).collect();
            let step = reaches.iter().copied().fold(LONGEST_STEP, f64::min);
            if step < accuracy.shortest {
                // Blocks with one singularity differ in their steps by the ratio of their orders, at most.
                let stopped = blocks.iter().zip(reaches).filter(|(_, reach)| *reach <= 1000.0 * step);
                return Ok(Err(stopped.map(|(block, _)| *block).collect()));
            }
            let d = if step >= distance { way } else { way.times(&S::from_f64((step / distance).into())) };
            // The other values follow from these. A logarithm's chooses its branch.
            for block in blocks.iter().map(|&block| &model.blocks[block]) {
                let logarithms = block.body.iter().filter(|&&slot| matches!(model.operations[slot], Operation::Log(_)));
                for &slot in block.cuts.iter().chain(&block.states).chain(logarithms) {
                    self.values[slot] = taylor.value(slot, &d).centre();
                }
            }
            self.z = if step >= distance { target.centre() } else { self.z.times(&S::one().plus(&d)).centre() };
            self.settle(model, blocks);
            if step >= distance {
                return Ok(Ok(()));
            }
            h = step;
        }
        give_up("it varies too fast to be followed to its singularity")
    }

    /// The same where nothing may be in the way.
    pub(crate) fn go(
        &mut self,
        model: &Model,
        blocks: &[usize],
        to: &S,
        accuracy: Accuracy,
        budget: &Budget,
    ) -> Outcome<()> {
        self.advance(model, blocks, to, accuracy, budget)?
            .or_else(|_| give_up("a singularity of a part of it lies in the way"))
    }
}
