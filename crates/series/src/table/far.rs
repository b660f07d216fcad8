//! Coefficients at sizes that exact values would be too slow for, in floating point.

use super::{SolvedBatch, Table};
use crate::circuit::{Gate, Stream};
use crate::floats::{Floats, SAFETY, out_of_range};
use crate::fourier::modulus;
use crate::spectrum::{Bulk, PROBED_SIZE, Spectrum, bulk};
use luo_numbers::{Budget, Complex, Cost, Real, Stop};
use luo_system::Id;
use num_complex::Complex64;
use rayon::prelude::*;
use std::collections::HashMap;

/// One coefficient of a product, and of one term of any other gate.
const PRODUCT_SECONDS: f64 = 7e-7;
const TERM_SECONDS: f64 = 1e-8;
/// The scale is found from so many coefficients, and then from four times as many, and so on.
const FIRST_LENGTH: usize = 32;

fn seconds(gate: &Gate) -> f64 {
    match gate {
        Gate::Product(..) | Gate::Polya(..) => PRODUCT_SECONDS,
        _ => TERM_SECONDS * (1 + gate.inputs().len()) as f64,
    }
}

/// The first coefficients of some roots, ready to be solved for again and again.
struct FloatRun<'a> {
    solved: &'a SolvedBatch,
    constants: &'a HashMap<Id, Complex>,
    roots: &'a [usize],
    lengths: Vec<usize>,
    stream: Stream,
    scale: f64,
}

impl<'a> FloatRun<'a> {
    fn new(
        table: &'a Table,
        constants: &'a HashMap<Id, Complex>,
        roots: &'a [usize],
        length: usize,
        scale: f64,
    ) -> Self {
        let solved = table.solved.as_ref().expect("the circuit has been made");
        let (lengths, stream) = (
            solved.circuit.lengths(roots, length),
            solved.circuit.stream(roots.iter().map(|&root| solved.circuit.roots[root])),
        );
        Self { solved, constants, roots, lengths, stream, scale }
    }

    fn cost(&self) -> Cost {
        let (circuit, lengths) = (&self.solved.circuit, &self.lengths);
        let seconds = circuit.gates.iter().zip(lengths).map(|(gate, &length)| seconds(gate) * length as f64).sum();
        Cost { seconds, bytes: circuit.streamed_cost(lengths, &self.stream).bytes / 2.0 }
    }

    /// For each root, its coefficients at some sizes. Runs after the first move every constant by a few roundings.
    fn at(&self, sizes: &[usize], turn: (i64, i64), run: usize, budget: &Budget) -> Result<Vec<Vec<Complex64>>, Stop> {
        let (circuit, mut found) = (&self.solved.circuit, HashMap::new());
        found.extend(self.roots.iter().map(|&root| (circuit.roots[root], Vec::new())));
        let mut floats = Floats::new(circuit, self.constants, self.scale, run as f64 * 16.0 * f64::EPSILON);
        floats.turn = turn;
        let read = |gate, series: &[Complex64]| {
            found.get_mut(&gate).into_iter().for_each(|own| own.extend(sizes.iter().map(|&n| series[n])))
        };
        floats.solve(&self.lengths, &self.stream, |index| self.solved.order(index), read, budget)?;
        Ok(self.roots.iter().map(|&root| found[&circuit.roots[root]].clone()).collect())
    }
}

impl Table {
    /// What each coefficient costs in `floats`; `None` if the system's circuit depends on the length, and is too large.
    pub fn float_seconds(&mut self, budget: &Budget) -> Result<Option<f64>, Stop> {
        let circuit = self.circuit(2, budget)?;
        Ok(circuit.horizon.is_none().then(|| circuit.gates.iter().map(seconds).sum()))
    }

    /// For each run and each of the given roots, the first coefficients times scaleⁿ, with no factorials. Runs after
    /// the first move every constant by a few roundings, so what they differ by shows the error of the first.
    /// `float_seconds` must allow it.
    pub fn floats(
        &mut self,
        roots: &[usize],
        length: usize,
        scale: f64,
        runs: usize,
        budget: &Budget,
    ) -> Result<Vec<Vec<Vec<Complex64>>>, Stop> {
        self.circuit(2, budget)?;
        let (constants, sizes) = (self.constants(roots, 256, budget)?, Vec::from_iter(0..length));
        let solver = FloatRun::new(self, &constants, roots, length, scale);
        (0..runs).into_par_iter().map(|run| solver.at(&sizes, (0, 1), run, budget)).collect()
    }

    /// Makes ready for floating point. Gives the constants, and a scale at which the first root neither grows nor falls.
    fn scaled(&mut self, roots: &[usize], length: usize, budget: &Budget) -> Result<(HashMap<Id, Complex>, f64), Stop> {
        if self.float_seconds(budget)?.is_none() {
            self.prepare(roots, length, 1, budget)?;
        }
        if self.circuit(length, budget)?.gates.iter().any(|gate| matches!(gate, Gate::Fold(..))) {
            return Err(Stop::Unsupported("a series in several variables is not solved in floating point".into()));
        }
        let (constants, mut scale, mut known) = (self.constants(roots, 256, budget)?, 1.0, FIRST_LENGTH.min(length));
        budget.afford(
            FloatRun::new(self, &constants, roots, length, scale).cost(),
            "floating point at this size",
            "a smaller size",
        )?;
        loop {
            let series = FloatRun::new(self, &constants, &roots[..1], known, scale)
                .at(&Vec::from_iter(0..known), (0, 1), 0, budget)?
                .remove(0);
            let peak = |end: usize| {
                (end - end / 8..end)
                    .map(|n| (n as f64, modulus(series[n])))
                    .fold((0.0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
            };
            let (early, late) = (peak(known / 2), peak(known));
            scale *= Some(libm::pow(early.1 / late.1, 1.0 / (late.0 - early.0)))
                .filter(|step| step.is_normal())
                .unwrap_or(1.0);
            if 4 * known >= length {
                return Ok((constants, scale));
            }
            known *= 4;
        }
    }

    /// For each root, balls around its coefficients at sizes that increase, with no factorials. Their radii are
    /// estimates, from a second run with the constants moved. The first root sets the scale.
    pub fn estimates(&mut self, roots: &[usize], sizes: &[usize], budget: &Budget) -> Result<Vec<Vec<Real>>, Stop> {
        let length = sizes[sizes.len() - 1] + 1;
        let (constants, scale) = self.scaled(roots, length, budget)?;
        let solver = FloatRun::new(self, &constants, roots, length, scale);
        let (first, second) =
            rayon::join(|| solver.at(sizes, (0, 1), 0, budget), || solver.at(sizes, (0, 1), 1, budget));
        let powers = Vec::from_iter(
            sizes.par_iter().map(|&n| Real::from_f64(scale, 128).pow_int(-(n as i64))).collect::<Vec<_>>(),
        );
        let ball = |(((a, b), power), &n): (((&Complex64, Complex64), &Real), &usize)| {
            let error = SAFETY * modulus(a - b) + a.im.abs() + modulus(*a) * f64::EPSILON * (4.0 + n as f64 / 2.0);
            error
                .is_finite()
                .then(|| Real::from_f64(a.re, 64).widened(&Real::from_f64(error, 64)) * power)
                .ok_or_else(out_of_range)
        };
        first?
            .iter()
            .zip(second?)
            .map(|(first, second)| first.iter().zip(second).zip(&powers).zip(sizes).map(ball).collect())
            .collect()
    }

    /// The law that a root's coefficient of z^size is, as a sum of powers of q.
    pub fn bulk(&mut self, root: usize, size: usize, budget: &Budget) -> Result<Bulk, Stop> {
        let (roots, probed) = ([root], PROBED_SIZE.max(4 * self.system.horizon(&self.roots)));
        let (constants, scale) = self.scaled(&roots, size + 1, budget)?;
        let support = if size > 2 * probed { self.generic_support(root, 2 * probed, budget)? } else { Vec::new() };
        let (denominator, small) =
            (self.circuit(size + 1, budget)?.cost_denominator as i64, support.into_iter().find(|&n| n >= probed));
        let sizes = [size, small.unwrap_or(0)];
        let solvers = sizes.map(|size| FloatRun::new(self, &constants, &roots, size + 1, scale));
        let series = [0, 1]
            .map(|at| (&solvers[at], sizes[at]))
            .map(|(own, size)| move |turn, run| Ok(own.at(&[size], turn, run, budget)?[0][0]));
        let spectrum = |at: usize| Spectrum { series: &series[at], cost: solvers[at].cost(), size: sizes[at], budget };
        bulk(spectrum(0), small.map(|_| spectrum(1)), denominator)
    }
}
