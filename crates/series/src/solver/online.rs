//! Relaxed multiplication by divide and conquer (van der Hoeven), for the gates of a recursive component.
//!
//! To fill a range of degrees: fill its first half, add what that half contributes to the second by one cyclic
//! product for each gate, and fill the second half. Known ranges are skipped, so a prefix is extended, not redone.

use super::gates::Prepared;
use super::{Solver, is_costly};
use crate::circuit::GateId;
use crate::field::Lane;
use luo_numbers::Stop;
use pulp::Simd;
use std::collections::HashMap;

/// Ranges of this length are done term by term.
const LEAF: usize = 64;
/// So is a whole series of up to this length.
const SHORT: usize = 256;

struct Product {
    /// The gate's position in the component.
    slot: usize,
    /// A factor in the component.
    left: GateId,
    right: GateId,
    /// Whether `right` is in the component too. If not it is known in full, which halves the work.
    relaxed: bool,
}

struct OnlineRun<'a> {
    component: &'a [GateId],
    gates: Vec<Prepared<'a>>,
    /// Positions in the component, in the order of evaluation.
    order: Vec<usize>,
    products: Vec<Product>,
    /// For each product and Pólya sum, what lower degrees have contributed so far.
    earlier: Vec<Vec<Lane>>,
    /// Transforms of the first coefficients of a gate, by gate and length.
    prefixes: HashMap<(GateId, usize), Vec<Lane>>,
    /// Transforms of the half range being added, by gate.
    halves: HashMap<GateId, Vec<Lane>>,
    known: usize,
    length: usize,
    leaf: usize,
    costly: u64,
}

impl<'a, S: Simd> Solver<'a, S> {
    pub(super) fn extend_component(&mut self, index: usize, known: usize, length: usize) -> Result<(), Stop> {
        let circuit = self.task.circuit;
        let component = &circuit.components[index];
        let gates: Vec<Prepared> = component.iter().filter_map(|&gate| self.prepare(gate, length)).collect();
        component.iter().for_each(|&gate| self.values[gate].resize(length, Lane::ZERO));
        if known == 0 {
            self.constant_terms(component, &gates)?;
        }
        let order = match self.task.orders[index].get() {
            Some(order) => order,
            None => self.order(component).map(|order| self.task.orders[index].get_or_init(|| order))?,
        };

        let inside = |gate: &GateId| component.binary_search(gate).is_ok();
        let (mut products, mut earlier) = (Vec::new(), vec![Vec::new(); gates.len()]);
        for (slot, gate) in gates.iter().enumerate() {
            match gate {
                Prepared::Product(a, b) => {
                    let (left, right) = if inside(a) { (*a, *b) } else { (*b, *a) };
                    products.push(Product { slot, left, right, relaxed: inside(&right) });
                    earlier[slot] = vec![Lane::ZERO; length];
                }
                Prepared::Polya(of, weights) => {
                    earlier[slot] = vec![Lane::ZERO; length];
                    self.field.simd.vectorize(
                        #[inline(always)]
                        || (1..known).for_each(|m| self.distribute(*of, weights, m, &mut earlier[slot])),
                    );
                }
                _ => {}
            }
        }
        let leaf = if length <= SHORT { length.next_power_of_two() } else { LEAF };
        let mut run = OnlineRun {
            component,
            gates,
            order: order.iter().map(|gate| component.binary_search(gate).unwrap_or_default()).collect(),
            products,
            earlier,
            prefixes: HashMap::new(),
            halves: HashMap::new(),
            known: known.max(1),
            length,
            leaf,
            costly: component.iter().filter(|&&gate| is_costly(&circuit.gates[gate])).count() as u64,
        };
        self.fill(&mut run, 0, length.next_power_of_two())
    }

    fn fill(&mut self, run: &mut OnlineRun, start: usize, size: usize) -> Result<(), Stop> {
        if start + size <= run.known || start >= run.length {
            return Ok(());
        }
        self.task.budget.check()?;
        if size == run.leaf {
            self.field.simd.vectorize(
                #[inline(always)]
                || self.leaf(run, start),
            );
            return Ok(());
        }
        self.fill(run, start, size / 2)?;
        if start + size / 2 < run.length {
            self.carry(run, start, size)?;
        }
        self.fill(run, start + size / 2, size / 2)
    }

    /// Adds to the second half of a range what the products get from the first.
    fn carry(&mut self, run: &mut OnlineRun, start: usize, size: usize) -> Result<(), Stop> {
        let (middle, end) = (start + size / 2, (start + size).min(run.length));
        let mut transformed = Vec::new();
        for product in &run.products {
            self.task.budget.check()?;
            let sides = [(product.left, product.right), (product.right, product.left)];
            // In the first range nothing past its middle is known yet, and the two halves meet each other.
            let first_range = product.relaxed && start == 0;
            for &(online, other) in &sides[..1 + usize::from(product.relaxed)] {
                if !transformed.contains(&online) {
                    transformed.push(online);
                    self.ntt.forward(&self.values[online][start..middle], size, run.halves.entry(online).or_default());
                }
                if !first_range && !run.prefixes.contains_key(&(other, size)) {
                    let prefix = &self.values[other][..size.min(run.length)];
                    self.ntt.forward(prefix, size, run.prefixes.entry((other, size)).or_default());
                }
            }
            let pair = |&(online, other): &(GateId, GateId)| {
                let other = if first_range { &run.halves[&other] } else { &run.prefixes[&(other, size)] };
                (run.halves[&online].as_slice(), other.as_slice())
            };
            let pairs: Vec<_> = sides[..1 + usize::from(product.relaxed && !first_range)].iter().map(pair).collect();
            self.ntt.accumulate(&pairs, size / 2, &mut run.earlier[product.slot][middle..end], &mut self.scratch);
        }
        Ok(())
    }

    /// Σ x[i] · y[n − i] over i in `from..n`.
    #[inline(always)]
    fn convolution(&self, x: GateId, y: GateId, from: usize, n: usize) -> Lane {
        let (f, xs, ys) = (self.field, &self.values[x][from..n], &self.values[y][1..=n - from]);
        if x != y || from != 1 {
            return f.convolution(xs, ys);
        }
        // Each pair of a square comes twice.
        let pairs = xs.len() / 2;
        let half = f.convolution(&xs[..pairs], &ys[ys.len() - pairs..]);
        let middle = if xs.len() % 2 == 1 { xs[pairs] } else { Lane::ZERO };
        f.mul_add(middle, middle, f.add(half, half))
    }

    #[inline(always)]
    fn leaf(&mut self, run: &mut OnlineRun, start: usize) {
        let f = self.field;
        let degrees = start.max(run.known)..(start + run.leaf).min(run.length);
        self.task.budget.advance(run.costly * degrees.len() as u64);
        for n in degrees {
            for product in &run.products {
                // The terms with an index 0 are left to `coefficient`.
                let mut sum = self.convolution(product.left, product.right, start.max(1), n);
                if product.relaxed && start > 0 {
                    let is_square = product.left == product.right;
                    sum = f.add(
                        sum,
                        if is_square { sum } else { self.convolution(product.right, product.left, start, n) },
                    );
                } else if !product.relaxed && start > 0 {
                    // `carry` has already added the term with index 0 on the left.
                    sum = f.sub(sum, f.mul(self.values[product.left][0], self.values[product.right][n]));
                }
                run.earlier[product.slot][n] = f.reduce(f.add(run.earlier[product.slot][n], sum));
            }
            for &slot in &run.order {
                let earlier = run.earlier[slot].get(n).copied().unwrap_or(Lane::ZERO);
                self.values[run.component[slot]][n] = self.coefficient(&run.gates[slot], n, earlier);
            }
            for (gate, sums) in run.gates.iter().zip(&mut run.earlier) {
                if let Prepared::Polya(of, weights) = gate {
                    self.distribute(*of, weights, n, sums);
                }
            }
        }
    }
}
