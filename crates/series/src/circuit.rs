//! A system reduced to the few operations that the solver knows.

use luo_system::{Id, IntSet, PolyaWeights};
use malachite::{Integer, Rational};

pub(crate) type GateId = usize;

/// The series 1.
pub(crate) const ONE: GateId = 0;

/// `coefficient · z^shift · gate`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tap {
    pub(crate) coefficient: Rational,
    pub(crate) shift: usize,
    pub(crate) gate: GateId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    One,
    Linear(Vec<Tap>),
    Product(GateId, GateId),
    /// Multiplies each coefficient by a function of its degree.
    Scale(GateId, Multiplier, Degree),
    /// Σ c · g(z^k), with k ≥ 2.
    Spread(Vec<(Rational, usize, GateId)>),
    Polya(GateId, PolyaWeights),
    /// Divides by z^k.
    ShiftDown(GateId, usize),
    /// The constant that is the inverse of the gate's constant term.
    Unit(GateId),
    /// Adds up each run of k coefficients.
    Fold(GateId, usize),
    /// Takes every k-th coefficient.
    Section(GateId, usize),
}

/// The value of a polynomial at a degree.
pub(crate) fn at_degree(polynomial: &[Integer], degree: usize) -> Integer {
    polynomial.iter().rfold(Integer::from(0), |value, c| value * Integer::from(degree) + c)
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Multiplier {
    /// n − offset.
    Point(usize),
    /// 1 / (n − offset), or 0 up to the offset.
    Unpoint(usize),
    /// 1 over a polynomial in n, or 0 at its roots.
    Divide(Vec<Integer>),
    Window(IntSet),
    /// An irrational constant. Modulo primes it is an arbitrary residue, which serves only to find the order of evaluation.
    Number(Id),
    ImaginaryUnit,
    /// q^(a + b·n), in steps of 1/`cost_denominator`.
    Cost(i64, i64),
}

/// How to read a degree from an index.
///
/// A series in v variables is packed by Kronecker's substitution: the index has the total degree as its leading
/// digit in base `base`, followed by the degrees in variables v − 1 down to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Degree {
    Index,
    /// The index plus this, in a series that has been divided by a power of z.
    Advanced(usize),
    Packed {
        base: usize,
        variables: u8,
        of: Option<u8>,
    },
}

impl Degree {
    #[inline(always)]
    pub(crate) fn at(self, index: usize) -> usize {
        let (base, variables, of) = match self {
            Self::Index => return index,
            Self::Advanced(by) => return index + by,
            Self::Packed { base, variables, of } => (base, variables, of),
        };
        let digit = |variable: u8| index / base.pow(u32::from(variable) - 1) % base;
        let total = index / base.pow(u32::from(variables) - 1);
        match of {
            None => total,
            Some(0) => total.saturating_sub((1..variables).map(digit).sum()),
            Some(variable) => digit(variable),
        }
    }
}

impl Gate {
    pub(crate) fn inputs(&self) -> Vec<GateId> {
        self.demands(1).into_iter().map(|(gate, _)| gate).collect()
    }

    /// The inputs whose constant terms go into this gate's.
    pub(crate) fn inputs_of_constant(&self) -> Vec<GateId> {
        match self {
            Self::Linear(terms) => terms.iter().filter(|term| term.shift == 0).map(|term| term.gate).collect(),
            Self::Scale(_, Multiplier::Point(offset), degree) if degree.at(0) == *offset => Vec::new(),
            Self::Scale(_, Multiplier::Unpoint(offset), degree) if degree.at(0) <= *offset => Vec::new(),
            Self::Scale(_, Multiplier::Window(kept), degree) if !kept.contains(degree.at(0) as u64) => Vec::new(),
            Self::Scale(_, Multiplier::Divide(by), degree) if at_degree(by, degree.at(0)) == 0 => Vec::new(),
            Self::Polya(..) => Vec::new(),
            _ => self.inputs(),
        }
    }

    /// How many coefficients of each input go into `length` coefficients of this gate.
    fn demands(&self, length: usize) -> Vec<(GateId, usize)> {
        match self {
            Self::One => Vec::new(),
            Self::Linear(terms) => terms.iter().map(|term| (term.gate, length)).collect(),
            Self::Product(a, b) => vec![(*a, length), (*b, length)],
            Self::Scale(of, Multiplier::Window(degrees), Degree::Index) if degrees.is_finite() => {
                vec![(*of, length.min(luo_numbers::index(degrees.threshold().max(1))))]
            }
            Self::Scale(of, ..) => vec![(*of, length)],
            Self::Spread(terms) => terms.iter().map(|(_, k, gate)| (*gate, length.div_ceil(*k))).collect(),
            Self::Polya(of, _) => vec![(*of, length.div_ceil(2))],
            Self::ShiftDown(of, k) => vec![(*of, length.saturating_add(*k))],
            Self::Unit(of) => vec![(*of, 1)],
            Self::Fold(of, k) | Self::Section(of, k) => vec![(*of, length.saturating_mul(*k))],
        }
    }
}

/// Components in an order of evaluation, each with the gates that may be dropped after it.
pub(crate) type Stream = Vec<(usize, Vec<GateId>)>;

#[derive(Debug)]
pub(crate) struct Circuit {
    pub(crate) gates: Vec<Gate>,
    /// Which gates stand for the unknowns of the system.
    pub(crate) is_unknown: Vec<bool>,
    pub(crate) roots: Vec<GateId>,
    /// The strongly connected components, each after its inputs.
    pub(crate) components: Vec<Vec<GateId>>,
    /// The most coefficients that the circuit is right for, if it was unrolled for a length.
    pub(crate) horizon: Option<usize>,
    /// The common denominator of the exponents of q.
    pub(crate) cost_denominator: u64,
}

impl Circuit {
    pub(crate) fn new(gates: Vec<Gate>, is_unknown: Vec<bool>, roots: Vec<GateId>, horizon: Option<usize>) -> Self {
        let components = luo_system::components(gates.len(), |gate| gates[gate].inputs());
        Self { gates, is_unknown, roots, components, horizon, cost_denominator: 1 }
    }

    pub(crate) fn reaches(&self, length: usize) -> bool {
        self.horizon.is_none_or(|horizon| horizon >= length)
    }

    pub(crate) fn is_recursive(&self, component: &[GateId]) -> bool {
        component.len() > 1 || self.gates[component[0]].inputs().contains(&component[0])
    }

    /// The components that some gates need, each as late as it can be, with the gates that nothing reads after it.
    pub(crate) fn stream(&self, gates: impl IntoIterator<Item = GateId>) -> Stream {
        let mut component_of = vec![0; self.gates.len()];
        self.components
            .iter()
            .enumerate()
            .for_each(|(index, own)| own.iter().for_each(|&gate| component_of[gate] = index));
        let inputs = |index: usize| self.components[index].iter().flat_map(|&gate| self.gates[gate].inputs());
        let (mut stream, mut is_met) = (Stream::new(), vec![false; self.components.len()]);
        let mut last_read = vec![None; self.gates.len()];
        for gate in gates {
            let mut pending = vec![(component_of[gate], false)];
            while let Some((index, is_ready)) = pending.pop() {
                if is_ready {
                    inputs(index)
                        .chain(self.components[index].iter().copied())
                        .for_each(|gate| last_read[gate] = Some(stream.len()));
                    stream.push((index, Vec::new()));
                } else if !std::mem::replace(&mut is_met[index], true) {
                    pending.push((index, true));
                    pending.extend(inputs(index).map(|input| (component_of[input], false)));
                }
            }
        }
        last_read
            .into_iter()
            .enumerate()
            .for_each(|(gate, last)| last.into_iter().for_each(|last| stream[last].1.push(gate)));
        stream
    }

    /// How many coefficients each gate needs, for the given roots to get `length`.
    pub(crate) fn lengths(&self, roots: &[usize], length: usize) -> Vec<usize> {
        let mut lengths = vec![0; self.gates.len()];
        roots.iter().for_each(|&root| lengths[self.roots[root]] = length);
        for component in self.components.iter().rev() {
            let length = component.iter().map(|&gate| lengths[gate]).max().unwrap_or(0);
            for &gate in component.iter().filter(|_| length > 0) {
                lengths[gate] = length;
                for (input, needed) in self.gates[gate].demands(length) {
                    lengths[input] = lengths[input].max(needed);
                }
            }
        }
        lengths
    }
}
