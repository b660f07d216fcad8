//! Combinations of very many roots, such as one for each threshold, with no series kept past its last use.

use super::cost::{INSTEAD, ValuesUpTo, batches_for};
use super::{Residues, Scaling, Table, rebuild};
use crate::circuit::{GateId, Stream};
use crate::field::{Field, Lane};
use crate::primes::{self, Batch, LANES};
use crate::solver::{Tables, Task};
use luo_numbers::{Budget, Cost, Stop};
use malachite::Rational;
use rayon::prelude::*;
use std::collections::HashMap;

/// Multiples of roots, by position.
pub type Combination = Vec<(Rational, usize)>;

#[derive(Clone, Copy)]
struct StreamJob<'a> {
    task: &'a Task<'a>,
    stream: &'a Stream,
    batch: Batch,
    /// For a gate, the sums that it goes into, each with its multiplier.
    uses: &'a HashMap<GateId, Vec<(usize, &'a Rational)>>,
    sums: usize,
    sizes: &'a [usize],
    scaling: Scaling,
}

impl pulp::WithSimd for StreamJob<'_> {
    type Output = Result<Residues, Stop>;

    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let (field, width) = (Field::new(simd, &self.batch), self.sizes.len());
        let mut sums = vec![Lane::ZERO; self.sums * width];
        Tables::new(simd, self.task, &self.batch).stream(self.stream, |gate, series| {
            for (sum, c) in self.uses.get(&gate).into_iter().flatten() {
                let (c, sums) = (field.rational(c), &mut sums[sum * width..]);
                simd.vectorize(
                    #[inline(always)]
                    || sums.iter_mut().zip(self.sizes).for_each(|(sum, &n)| *sum = field.mul_add(c, series[n], *sum)),
                );
            }
        })?;
        let factorials =
            field.factorials(if self.scaling == Scaling::Factorial { self.sizes[width - 1] + 1 } else { 0 });
        let scaled = |(sum, &n): (&Lane, &usize)| {
            field.normalise(field.mul(*sum, factorials.get(n).copied().unwrap_or(Lane::ONE)))
        };
        Ok(sums.iter().zip(self.sizes.iter().cycle()).map(scaled).collect())
    }
}

impl Table {
    /// The coefficients of each combination at sizes that increase, which should have about so many bits. `None` if one
    /// of the first `checks` combinations is not 0 there.
    pub fn combinations(
        &mut self,
        sums: &[Combination],
        checks: usize,
        sizes: &[usize],
        bits: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Vec<Rational>>>, Stop> {
        let (last, roots) = (sizes[sizes.len() - 1], Vec::from_iter(sums.iter().flatten().map(|(_, root)| *root)));
        self.circuit(last + 1, budget)?;
        let solved = self.solved.as_ref().expect("the circuit was just made");
        let (circuit, mut uses) = (&solved.circuit, HashMap::<GateId, Vec<_>>::new());
        for (index, sum) in sums.iter().enumerate() {
            sum.iter().for_each(|(c, root)| uses.entry(circuit.roots[*root]).or_default().push((index, c)));
        }
        let mut gates = roots.clone();
        gates.sort_unstable();
        let (lengths, stream) =
            (circuit.lengths(&roots, last + 1), circuit.stream(gates.into_iter().map(|root| circuit.roots[root])));
        let (task, once) = (
            Task { circuit, lengths: &lengths, orders: &solved.orders, budget },
            circuit.streamed_cost(&lengths, &stream),
        );
        let (mut batches, mut residues) =
            (if checks == sums.len() { 1 } else { batches_for(bits) }, Vec::<Residues>::new());
        loop {
            self.afford_answer(&[0], sums.len() * sizes.len(), last, batches, budget)?;
            budget.afford(
                Cost { seconds: once.seconds * batches as f64, bytes: 2.0 * once.bytes },
                ValuesUpTo(last),
                INSTEAD,
            )?;
            budget.begin(task.work(&Vec::new()) * (batches - residues.len()) as u64);
            let solve = |batch: Batch| {
                let job = StreamJob {
                    task: &task,
                    stream: &stream,
                    batch,
                    uses: &uses,
                    sums: sums.len(),
                    sizes,
                    scaling: self.scaling,
                };
                let found = pulp::Arch::new().dispatch(job).map_err(Some)?;
                if found[..checks * sizes.len()].iter().all(|own| *own == [0; LANES]) { Ok(found) } else { Err(None) }
            };
            let more = primes::batches(batches).into_par_iter().skip(residues.len()).with_max_len(1).map(solve);
            match more.collect::<Result<Vec<_>, Option<Stop>>>() {
                Ok(more) => residues.extend(more),
                Err(stop) => return stop.map_or(Ok(None), Err),
            }
            if let Some(mut values) = rebuild(&residues, sums.len(), sizes, budget)? {
                return Ok(Some(values.split_off(checks)));
            }
            batches += batches.div_ceil(4);
        }
    }
}
