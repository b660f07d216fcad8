//! Coefficients at sizes that exact values would be too slow for, in floating point.

use super::Table;
use crate::circuit::Gate;
use crate::floats::Floats;
use luo_numbers::{Budget, Stop};
use rayon::prelude::*;
use rustfft::num_complex::Complex64;

/// One coefficient of a product, and of one term of any other gate.
const PRODUCT_SECONDS: f64 = 7e-7;
const TERM_SECONDS: f64 = 1e-8;

impl Table {
    /// What each coefficient costs in `floats`; `None` if the system's circuit depends on the length, and is too large.
    pub fn float_seconds(&mut self, budget: &Budget) -> Result<Option<f64>, Stop> {
        let circuit = self.circuit(2, budget)?;
        let seconds = |gate: &Gate| match gate {
            Gate::Product(..) | Gate::Polya(..) => PRODUCT_SECONDS,
            _ => TERM_SECONDS * (1 + gate.inputs().len()) as f64,
        };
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
        let constants = self.constants(roots, 256, budget)?;
        let solved = self.solved.as_ref().filter(|solved| solved.circuit.horizon.is_none());
        let solved = solved.expect("the circuit was just made, and serves every length");
        let lengths = solved.circuit.lengths(roots, length);
        let solve = |run: usize| {
            let mut floats = Floats::new(&solved.circuit, &constants, scale, run as f64 * 16.0 * f64::EPSILON);
            floats.solve(&lengths, |index| solved.order(index), budget)?;
            Ok(roots.iter().map(|&root| floats.values[solved.circuit.roots[root]][..length].to_vec()).collect())
        };
        (0..runs).into_par_iter().map(solve).collect()
    }
}
