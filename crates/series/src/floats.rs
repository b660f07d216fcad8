//! A circuit solved in double precision for f(sz), whose coefficients stay in range if s is near the radius.
//!
//! A product adds block [p, 2p) of each factor times block [mp, (m + 1)p) of the other, as soon as both are known
//! (van der Hoeven). A transform errs by a rounding of the largest product of its blocks. Within a dyadic block
//! n^α varies by only 2^α, so late coefficients keep their relative accuracy whether they rise or fall.
//! O(n log² n) operations.

use crate::circuit::{Circuit, Gate, GateId, Multiplier, Stream, at_degree};
use crate::fourier::{Fourier, modulus, turned};
use crate::schedule;
use luo_numbers::{Budget, Complex, Real, Stop};
use luo_system::Id;
use num_complex::Complex64;
use std::collections::HashMap;

/// Products with a term of lower degree than this are added one by one.
const DIRECT: usize = 16;

/// Smaller numbers are set to 0, since arithmetic on subnormal ones is a hundred times slower.
const LEAST: f64 = 1e-280;

/// A run with its constants moved by some roundings differs by at least the error over this.
pub(crate) const SAFETY: f64 = 0.25;

pub(crate) fn out_of_range() -> Stop {
    Stop::Unsupported("rounding errors swamp these values in floating point".into())
}

pub(crate) struct Floats<'a> {
    circuit: &'a Circuit,
    constants: &'a HashMap<Id, Complex>,
    scale: f64,
    /// The relative amount by which the constants are moved.
    jitter: f64,
    /// q is this fraction of a turn.
    pub(crate) turn: (i64, i64),
    pub(crate) values: Vec<Vec<Complex64>>,
    fourier: Fourier,
}

/// What a gate keeps from one degree to the next.
#[derive(Default)]
struct Kept {
    /// The constants of its terms, times the powers of s that go with them.
    factors: Vec<f64>,
    /// What lower degrees have added to a product or a Pólya sum.
    earlier: Vec<Complex64>,
    /// For each p, the transforms of block [p, 2p) of both factors.
    heads: Vec<[Block; 2]>,
}

/// A transform, and the number that its input was divided by. It is empty if that input was 0.
type Block = (Vec<Complex64>, f64);

impl<'a> Floats<'a> {
    pub(crate) fn new(circuit: &'a Circuit, constants: &'a HashMap<Id, Complex>, scale: f64, jitter: f64) -> Self {
        Self { circuit, constants, scale, jitter, turn: (0, 1), values: Vec::new(), fourier: Fourier::default() }
    }

    /// `order` gives the order of evaluation in each recursive component, and `read` sees each series once it is known.
    pub(crate) fn solve(
        &mut self,
        lengths: &[usize],
        stream: &Stream,
        order: impl Fn(usize) -> Vec<GateId>,
        mut read: impl FnMut(GateId, &[Complex64]),
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.values = vec![Vec::new(); lengths.len()];
        for &(index, ref dropped) in stream {
            let component = &self.circuit.components[index];
            let length = lengths[component[0]];
            component.iter().for_each(|&gate| self.values[gate] = vec![Complex64::ZERO; length]);
            let mut kept: Vec<Kept> = component.iter().map(|&gate| self.prepare(gate, length)).collect();
            let position = |gate: GateId| component.binary_search(&gate).expect("the gate is in its component");
            let is_recursive = self.circuit.is_recursive(component);
            let order: Vec<usize> =
                if is_recursive { order(index).into_iter().map(position).collect() } else { vec![0] };
            if is_recursive && length > 0 {
                let compute = |this: &Self, gate: GateId| this.coefficient(gate, &kept[position(gate)], 0);
                // Rounding may keep a term that cancels from being 0, but not from being small.
                let set = |this: &mut Self, gate: GateId, new: Complex64| {
                    modulus(std::mem::replace(&mut this.values[gate][0], new) - new) > 1e-14 * modulus(new).max(1.0)
                };
                schedule::constant_terms(self.circuit, component, budget, self, compute, set)?;
            }
            for n in usize::from(is_recursive)..length {
                budget.check()?;
                for &slot in &order {
                    let value = self.coefficient(component[slot], &kept[slot], n);
                    self.values[component[slot]][n] = if value.l1_norm() < LEAST { Complex64::ZERO } else { value };
                }
                // What has left the range does not come back.
                if component.iter().any(|&gate| !self.values[gate][n].is_finite()) {
                    component.iter().for_each(|&gate| self.values[gate][n..].fill(f64::NAN.into()));
                    break;
                }
                component.iter().zip(&mut kept).for_each(|(&gate, kept)| self.pass_on(gate, kept, n));
            }
            component.iter().for_each(|&gate| read(gate, &self.values[gate]));
            dropped.iter().for_each(|&gate| self.values[gate] = Vec::new());
        }
        Ok(())
    }

    fn prepare(&self, gate: GateId, length: usize) -> Kept {
        let scale = Real::from_f64(self.scale, 128);
        let factor = |c, shift: usize| (Real::from_rational(c, 128) * scale.pow_int(shift.min(length) as i64)).to_f64();
        let (mut factors, earlier): (Vec<f64>, _) = match &self.circuit.gates[gate] {
            Gate::Linear(terms) => (terms.iter().map(|t| factor(&t.coefficient, t.shift)).collect(), 0),
            Gate::Spread(terms) => (terms.iter().map(|(c, ..)| factor(c, 0)).collect(), 0),
            Gate::Polya(_, weights) => {
                let weight = |k: usize| weights.integer_part(k.max(1) as u64) as f64 * (k as f64).powi(weights.power);
                ((0..length).map(weight).collect(), length)
            }
            Gate::Product(..) => (Vec::new(), length),
            _ => (vec![1.0], 0),
        };
        // Multiples of the golden ratio never repeat modulo 1, so terms that cancel are moved differently.
        for (index, factor) in factors.iter_mut().enumerate() {
            *factor *= 1.0 + self.jitter * (((gate * 7 + index) as f64 * 0.618_033_988_749_895).fract() - 0.5);
        }
        Kept { factors, earlier: vec![Complex64::ZERO; earlier], heads: Vec::new() }
    }

    /// The coefficient of degree m of a gate, on the scale of degree n.
    fn moved(&self, gate: GateId, m: usize, n: usize) -> Complex64 {
        let value = self.values[gate][m];
        if value == Complex64::ZERO { value } else { value * self.scale.powi(n as i32 - m as i32) }
    }

    fn coefficient(&self, gate: GateId, kept: &Kept, n: usize) -> Complex64 {
        let values = &self.values;
        match &self.circuit.gates[gate] {
            Gate::One => f64::from(n == 0).into(),
            Gate::Linear(terms) => {
                let terms = terms.iter().zip(&kept.factors).filter(|(t, _)| t.shift <= n);
                terms.map(|(t, factor)| values[t.gate][n - t.shift] * factor).sum()
            }
            Gate::Product(a, b) => {
                let (a, b) = (&values[*a], &values[*b]);
                // Each pair with a low index is met once, from the side of the lower.
                let low = (0..DIRECT.min(n / 2 + 1))
                    .map(|i| if 2 * i == n { a[i] * b[i] } else { a[i] * b[n - i] + a[n - i] * b[i] });
                low.sum::<Complex64>() + kept.earlier[n]
            }
            Gate::Scale(of, multiplier, degree) => {
                let input = values[*of].get(n).copied().unwrap_or_default();
                match (multiplier, degree.at(n)) {
                    (Multiplier::Point(offset), degree) => input * (degree as f64 - *offset as f64),
                    (Multiplier::Unpoint(offset), degree) if degree > *offset => input / (degree - offset) as f64,
                    (Multiplier::Window(degrees), degree) if degrees.contains(degree as u64) => input,
                    (Multiplier::Divide(by), degree) => match at_degree(by, degree) {
                        zero if zero == 0 => Complex64::ZERO,
                        divisor => input / Real::from_rational(&divisor.into(), 64).to_f64(),
                    },
                    (Multiplier::Number(id), _) => input * self.constants[id].to_f64() * kept.factors[0],
                    (Multiplier::ImaginaryUnit, _) => input * Complex64::I,
                    (Multiplier::Cost(constant, slope), degree) => {
                        input * turned(constant + slope * degree as i64, self.turn) * kept.factors[0]
                    }
                    _ => Complex64::ZERO,
                }
            }
            Gate::Spread(terms) => {
                let terms = terms.iter().zip(&kept.factors).filter(|((_, k, _), _)| n.is_multiple_of(*k));
                terms.map(|((_, k, of), factor)| self.moved(*of, n / k, n) * factor).sum()
            }
            Gate::Polya(..) => kept.earlier[n],
            Gate::ShiftDown(of, k) => self.moved(*of, n + k, n),
            Gate::Section(of, k) => self.moved(*of, n * k, n),
            Gate::Unit(of) if n == 0 => {
                let size = modulus(values[*of][0]);
                values[*of][0].conj() / size / size
            }
            Gate::Unit(_) => Complex64::ZERO,
            Gate::Fold(..) => unreachable!("a series in several variables is unrolled, and never solved here"),
        }
    }

    /// Adds to later degrees what has become known with degree n.
    fn pass_on(&mut self, gate: GateId, kept: &mut Kept, n: usize) {
        let (next, length) = (n + 1, kept.earlier.len());
        match self.circuit.gates[gate] {
            Gate::Polya(of, _) if n > 0 => {
                for k in (2..).take_while(|k| k * n < length) {
                    kept.earlier[k * n] += self.moved(of, n, k * n) * kept.factors[k];
                }
            }
            Gate::Product(a, b) if next < length => {
                let sizes = (0..).map(|level| (level, DIRECT << level));
                for (level, p) in sizes.take_while(|(_, p)| next.is_multiple_of(*p) && next >= 2 * p) {
                    let left = self.transform(a, next - p, p);
                    let right = if a == b { left.clone() } else { self.transform(b, next - p, p) };
                    if next == 2 * p {
                        self.add_product(&[(&left, &right)], &mut kept.earlier[next..]);
                        kept.heads.push([left, right]);
                    } else {
                        let heads = &kept.heads[level];
                        self.add_product(&[(&heads[0], &right), (&left, &heads[1])], &mut kept.earlier[next..]);
                    }
                }
            }
            _ => {}
        }
    }

    fn transform(&mut self, gate: GateId, from: usize, p: usize) -> Block {
        let block = &self.values[gate][from..from + p];
        if block.iter().all(|value| *value == Complex64::ZERO) {
            return (Vec::new(), 0.0);
        }
        let largest = block.iter().map(Complex64::l1_norm).fold(LEAST, f64::max);
        let mut padded: Vec<Complex64> = block.iter().map(|value| value / largest).collect();
        padded.resize(2 * p, Complex64::ZERO);
        self.fourier.forward(&mut padded);
        (padded, largest)
    }

    fn add_product(&mut self, pairs: &[(&Block, &Block)], sums: &mut [Complex64]) {
        let mut product: Vec<Complex64> = Vec::new();
        for (a, b) in pairs.iter().filter(|(a, b)| a.1 * b.1 >= LEAST) {
            let size = a.1 * b.1 / a.0.len() as f64;
            product.resize(a.0.len(), Complex64::ZERO);
            product.iter_mut().zip(a.0.iter().zip(&b.0)).for_each(|(sum, (x, y))| *sum += x * y * size);
        }
        if !product.is_empty() {
            self.fourier.backward(&mut product);
            sums.iter_mut().zip(product).for_each(|(sum, value)| *sum += value);
        }
    }
}
