//! From a system to a circuit.
//!
//! Exponentials, logarithms and inverses become the equations that they satisfy. Weights and the marker u are
//! raised to a power by z → z^k, so a part of the system that has them is copied for each power that occurs.

use crate::advance::remove_look_ahead;
use crate::circuit::{Circuit, Degree, Gate, GateId, Multiplier, ONE, Tap};
use crate::quadrature::quadrature;
use luo_numbers::{Budget, Stop};
use luo_system::{Id, IntSet, Node, Number, System, Variable};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Lcm, Pow};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeMap, HashMap};

const MAX_GATES: usize = 2_000_000;
const MAX_CONSTANT_BITS: u64 = 1 << 22;

/// A product by a polynomial of at most this many terms is a sum of shifts.
const SHORT: usize = 24;

/// A linear combination of shifted gates, not yet given a gate of its own.
type Combination = Vec<Tap>;

/// Which copy of a node is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Copy {
    /// Weights are raised to this power.
    power: u64,
    /// The value of the marker, and its power. Its integral binds it, so only the z → z^k inside that integral count.
    /// Outside an integral it is 1.
    marker: (u64, u64),
    /// How many variables are packed into the index; 0 for a series in z.
    variables: u8,
}

/// `valuations` gives the degree of the first term of each denominator, and of some other nodes.
pub(crate) fn lower(
    system: &System,
    roots: &[Id],
    valuations: &HashMap<Id, usize>,
    length: usize,
    budget: &Budget,
) -> Result<Circuit, Stop> {
    let has_marker = system.fixed_point(roots, false, |id, known| match system[id] {
        Node::Marker => true,
        Node::MarkerIntegral { .. } => false,
        _ => system.inputs(id).iter().any(|input| known[input.index()]),
    });
    let exponents = system.reachable(roots).into_iter().flat_map(|id| match &system[id] {
        Node::Dilate { constant, slope, .. } => vec![constant.to_denominator(), slope.to_denominator()],
        _ => Vec::new(),
    });
    let cost_denominator =
        u64::try_from(&exponents.fold(malachite::Natural::from(1u32), Lcm::lcm)).map_err(|_| fine_costs())?;
    let mut lowering = Lowering {
        cost_denominator,
        system,
        budget,
        valuations,
        length: length.max(2) + valuations.values().sum::<usize>(),
        unrolled: false,
        has_number: system.depends_on(roots, |node| matches!(node, Node::Number(number) if *number != Number::I)),
        has_weight: system.depends_on(roots, |node| matches!(node, Node::Weight(_))),
        has_marker,
        gates: vec![Gate::One],
        is_unknown: vec![false],
        gate_valuations: HashMap::new(),
        index: HashMap::new(),
        forms: HashMap::new(),
        pending: Vec::new(),
    };
    let mut root_gates = Vec::new();
    for &root in roots {
        let form = lowering.form(root, Copy { power: 1, marker: (1, 1), variables: 0 })?;
        root_gates.push(lowering.gate(form));
    }
    while let Some((gate, definition, copy)) = lowering.pending.pop() {
        lowering.gates[gate] = Gate::Linear(lowering.form(definition, copy)?);
    }
    remove_look_ahead(&mut lowering.gates, &mut lowering.is_unknown, &lowering.gate_valuations)?;
    let circuit = Circuit::new(lowering.gates, lowering.is_unknown, root_gates, lowering.unrolled.then_some(length));
    Ok(Circuit { cost_denominator, ..circuit })
}

fn fine_costs() -> Stop {
    Stop::Limit("the costs differ by steps too fine, or too large, for a law".into())
}

struct Lowering<'a> {
    system: &'a System,
    budget: &'a Budget,
    valuations: &'a HashMap<Id, usize>,
    cost_denominator: u64,
    length: usize,
    /// Whether `length` has shaped the circuit.
    unrolled: bool,
    has_weight: Vec<bool>,
    has_number: Vec<bool>,
    has_marker: Vec<bool>,
    gates: Vec<Gate>,
    is_unknown: Vec<bool>,
    gate_valuations: HashMap<GateId, usize>,
    index: HashMap<Gate, GateId>,
    forms: HashMap<(Id, Copy), Combination>,
    pending: Vec<(GateId, Id, Copy)>,
}

fn term(coefficient: impl Into<Rational>, shift: usize, gate: GateId) -> Tap {
    Tap { coefficient: coefficient.into(), shift, gate }
}

fn scaled<'a>(form: &'a [Tap], factor: &'a Rational, shift: usize) -> impl Iterator<Item = Tap> + 'a {
    form.iter().map(move |t| term(&t.coefficient * factor, t.shift.saturating_add(shift), t.gate))
}

fn bounded(form: Combination) -> Result<Combination, Stop> {
    match form.iter().all(|t| t.coefficient.significant_bits() <= MAX_CONSTANT_BITS) {
        true => Ok(form),
        false => Err(Stop::Limit(format!("a number in the equations has more than {MAX_CONSTANT_BITS} bits"))),
    }
}

fn merged(terms: impl IntoIterator<Item = Tap>) -> Combination {
    let mut sums = BTreeMap::<(GateId, usize), Rational>::new();
    terms.into_iter().for_each(|t| *sums.entry((t.gate, t.shift)).or_default() += t.coefficient);
    sums.into_iter().filter(|(_, c)| *c != 0).map(|((gate, shift), c)| term(c, shift, gate)).collect()
}

impl Lowering<'_> {
    fn placeholder(&mut self, is_unknown: bool) -> GateId {
        self.gates.push(Gate::Linear(Vec::new()));
        self.is_unknown.push(is_unknown);
        self.gates.len() - 1
    }

    fn add(&mut self, gate: Gate) -> GateId {
        if let Some(&id) = self.index.get(&gate) {
            return id;
        }
        let id = self.placeholder(false);
        self.gates[id] = gate.clone();
        self.index.insert(gate, id);
        id
    }

    fn single(&mut self, gate: Gate) -> Combination {
        vec![term(1, 0, self.add(gate))]
    }

    fn gate(&mut self, form: Combination) -> GateId {
        match form.as_slice() {
            [only] if only.coefficient == 1 && only.shift == 0 => only.gate,
            _ => self.add(Gate::Linear(form)),
        }
    }

    /// A form as one term.
    fn compact(&mut self, mut form: Combination) -> Tap {
        if form.len() == 1 { form.remove(0) } else { term(1, 0, self.gate(form)) }
    }

    fn multiply(&mut self, left: Combination, right: Combination) -> Combination {
        let is_short = |form: &Combination| form.len() <= SHORT && form.iter().all(|t| t.gate == ONE);
        let (short, other) = match (is_short(&left), is_short(&right)) {
            (true, _) => (left, right),
            (_, true) => (right, left),
            _ => {
                let (a, b) = (self.compact(left), self.compact(right));
                let product = self.add(Gate::Product(a.gate.min(b.gate), a.gate.max(b.gate)));
                return vec![term(a.coefficient * b.coefficient, a.shift.saturating_add(b.shift), product)];
            }
        };
        let other = if short.len() > 1 && !is_short(&other) { vec![self.compact(other)] } else { other };
        merged(short.iter().flat_map(|t| scaled(&other, &t.coefficient, t.shift)))
    }

    fn power(&mut self, base: &Combination, exponent: u64) -> Result<Combination, Stop> {
        if exponent == 1 {
            return Ok(base.clone());
        }
        let half = self.power(base, exponent / 2)?;
        let square = self.multiply(half.clone(), half);
        bounded(if exponent.is_multiple_of(2) { square } else { self.multiply(square, base.clone()) })
    }

    fn scale(&mut self, form: Combination, multiplier: Multiplier, degree: Degree) -> Combination {
        if degree == Degree::Index && multiplier == Multiplier::Point(0) && form.iter().all(|t| t.gate == ONE) {
            return merged(form.into_iter().map(|t| term(t.coefficient * Rational::from(t.shift), t.shift, ONE)));
        }
        let gate = self.gate(form);
        self.single(Gate::Scale(gate, multiplier, degree))
    }

    /// The y with y = 1 + operator(a · y). The operator removes the constant term, so y starts with 1 for certain.
    fn solution(&mut self, a: Combination, operator: Multiplier) -> Combination {
        let y = self.placeholder(false);
        let product = self.multiply(a, vec![term(1, 0, y)]);
        let is_plain = matches!(operator, Multiplier::Window(_)) && product.iter().all(|t| t.shift > 0);
        let rest = if is_plain { product } else { self.scale(product, operator, Degree::Index) };
        self.gates[y] = Gate::Linear(merged(rest.into_iter().chain([term(1, 0, ONE)])));
        vec![term(1, 0, y)]
    }

    fn inverse(&mut self, a: Combination) -> Combination {
        self.solution(a, Multiplier::Window(IntSet::at_least(1)))
    }

    fn check_size(&self) -> Result<(), Stop> {
        if self.gates.len() > MAX_GATES {
            return Err(Stop::Limit(format!("at this size the equations unroll to more than {MAX_GATES} operations")));
        }
        self.budget.check()
    }

    fn form(&mut self, id: Id, mut copy: Copy) -> Result<Combination, Stop> {
        if !self.has_marker[id.index()] {
            copy.marker = (1, 1);
            copy.power = if self.has_weight[id.index()] { copy.power } else { 1 };
        }
        if let Some(form) = self.forms.get(&(id, copy)) {
            return Ok(form.clone());
        }
        self.check_size()?;
        let form = self.fresh_form(id, copy).and_then(bounded)?;
        if let Some(&valuation) = self.valuations.get(&id).filter(|&&valuation| valuation > 0) {
            let gate = self.gate(form.clone());
            self.gate_valuations.insert(gate, valuation);
        }
        self.forms.insert((id, copy), form.clone());
        Ok(form)
    }

    fn fresh_form(&mut self, id: Id, copy: Copy) -> Result<Combination, Stop> {
        let base = self.length;
        let degree = |of: Variable| match copy.variables {
            0 => Degree::Index,
            variables => Degree::Packed { base, variables, of },
        };
        let system = self.system;
        Ok(match &system[id] {
            Node::Z(k) => vec![term(1, luo_numbers::index(*k), ONE)],
            Node::Weight(weight) => vec![term(weight.pow(copy.power), 0, ONE)],
            Node::Marker => vec![term(Rational::from(copy.marker.0).pow(copy.marker.1), 0, ONE)],
            Node::Fault(_) => unreachable!("a system with a fault is not solved"),
            Node::Level { .. } => unreachable!("a system with a threshold is not solved"),
            Node::Symbol(name) => return Err(Stop::Unsupported(format!("`{name}` has no value"))),
            Node::Number(_) => self.times_constant(vec![term(1, 0, ONE)], id, degree(None))?,
            Node::Dilate { of, .. } => self.form(*of, copy).and_then(|a| self.times_constant(a, id, degree(None)))?,
            Node::Unknown(_) => {
                let gate = self.placeholder(true);
                self.pending.push((gate, system.inputs(id)[0], copy));
                vec![term(1, 0, gate)]
            }
            Node::Sum(terms) => {
                let mut all = Vec::new();
                for (coefficient, part) in terms {
                    all.extend(scaled(&self.form(*part, copy)?, coefficient, 0));
                }
                merged(all)
            }
            Node::Product(factors) => {
                let mut product = vec![term(1, 0, ONE)];
                let (constants, others): (Vec<_>, Vec<_>) = factors
                    .iter()
                    .partition(|(f, _)| matches!(system[*f], Node::Number(_) | Node::Dilate { of: Id::ONE, .. }));
                for (factor, exponent) in others {
                    let base = self.form(factor, copy)?;
                    let power = self.power(&base, exponent)?;
                    product = bounded(self.multiply(product, power))?;
                }
                for constant in constants
                    .into_iter()
                    .flat_map(|(factor, exponent): (Id, u64)| std::iter::repeat_n(factor, luo_numbers::index(exponent)))
                {
                    self.check_size()?;
                    product = self.times_constant(product, constant, Degree::Index)?;
                }
                product
            }
            Node::Inverse(of) => self.argument(*of, copy).map(|a| self.inverse(a))?,
            Node::Exp(of) => {
                let pointed = self.form(*of, copy).map(|a| self.scale(a, Multiplier::Point(0), Degree::Index))?;
                self.solution(pointed, Multiplier::Unpoint(0))
            }
            Node::Log(of) => {
                let a = self.argument(*of, copy)?;
                let (pointed, inverse) = (self.scale(a.clone(), Multiplier::Point(0), Degree::Index), self.inverse(a));
                let product = self.multiply(pointed, inverse);
                self.scale(product, Multiplier::Unpoint(0), Degree::Index)
            }
            Node::Substitute(of, k) => self.spread(*of, copy, [(1.into(), *k)])?,
            Node::Polya(of, weights) if self.has_weight[of.index()] || self.has_marker[of.index()] => {
                self.unrolled = true;
                let ks = (2..=self.length as u64 / copy.power).filter(|&k| weights.integer_part(k) != 0);
                self.spread(*of, copy, ks.map(|k| (weights.at(k), k)))?
            }
            Node::Polya(of, weights) => {
                let gate = self.form(*of, copy).map(|form| self.gate(form))?;
                self.single(Gate::Polya(gate, *weights))
            }
            Node::Point { of, offset, variable } => self
                .form(*of, copy)
                .map(|a| self.scale(a, Multiplier::Point(luo_numbers::index(*offset)), degree(*variable)))?,
            Node::Unpoint { of, offset, variable } => self
                .form(*of, copy)
                .map(|a| self.scale(a, Multiplier::Unpoint(luo_numbers::index(*offset)), degree(*variable)))?,
            Node::Window(of, degrees) => {
                self.form(*of, copy).map(|a| self.scale(a, Multiplier::Window(degrees.clone()), degree(None)))?
            }
            Node::Divide(of, by) => {
                self.form(*of, copy).map(|a| self.scale(a, Multiplier::Divide(by.clone()), degree(None)))?
            }
            Node::Section(of, k) => {
                let gate = self.form(*of, copy).map(|form| self.gate(form))?;
                self.single(Gate::Section(gate, luo_numbers::index(*k)))
            }
            Node::Quotient { numerator, denominator } => self.quotient(*numerator, *denominator, copy)?,
            Node::MarkerIntegral { of, excess } => {
                self.unrolled = true;
                let mut all = Vec::new();
                for (marker, weight) in (1..).zip(quadrature(self.length + luo_numbers::index(*excess), self.budget)?) {
                    all.extend(scaled(&self.form(*of, Copy { marker: (marker, 1), ..copy })?, &weight, 0));
                }
                merged(all)
            }
            Node::Lift(of, variable) => {
                let total = base.saturating_pow(u32::from(copy.variables) - 1);
                let step = total + if *variable == 0 { 0 } else { base.saturating_pow(u32::from(*variable) - 1) };
                let form = self.form(*of, Copy { variables: 0, ..copy })?;
                self.stretched(form, step)
            }
            Node::Diagonal(of, variables) => {
                self.unrolled = true;
                let gate = self.form(*of, Copy { variables: *variables, ..copy }).map(|form| self.gate(form))?;
                self.single(Gate::Fold(gate, base.saturating_pow(u32::from(*variables) - 1)))
            }
        })
    }

    /// A form times a node that is a constant that is not rational, or a power of q.
    fn times_constant(&mut self, form: Combination, id: Id, degree: Degree) -> Result<Combination, Stop> {
        let steps = |exponent: &Rational| {
            i32::try_from(&(exponent * Rational::from(self.cost_denominator))).map(i64::from).map_err(|_| fine_costs())
        };
        let multiplier = match &self.system[id] {
            Node::Dilate { constant, slope, .. } => Multiplier::Cost(steps(constant)?, steps(slope)?),
            Node::Number(Number::I) => Multiplier::ImaginaryUnit,
            _ => Multiplier::Number(id),
        };
        Ok(self.scale(form, multiplier, degree))
    }

    /// The a of 1/(1 − a). Its constant term is 0, which arbitrary residues for irrational constants would not show.
    fn argument(&mut self, of: Id, copy: Copy) -> Result<Combination, Stop> {
        let form = self.form(of, copy)?;
        Ok(if self.has_number[of.index()] {
            self.scale(form, Multiplier::Window(IntSet::at_least(1)), Degree::Index)
        } else {
            form
        })
    }

    /// The form at z^k.
    fn stretched(&mut self, form: Combination, k: usize) -> Combination {
        let stretch = |t: Tap| {
            let gate = if t.gate == ONE { ONE } else { self.add(Gate::Spread(vec![(1.into(), k, t.gate)])) };
            term(t.coefficient, t.shift.saturating_mul(k), gate)
        };
        form.into_iter().map(stretch).collect()
    }

    /// Σ c · a(z^k), with weights raised to the power k.
    fn spread(
        &mut self,
        of: Id,
        copy: Copy,
        terms: impl IntoIterator<Item = (Rational, u64)>,
    ) -> Result<Combination, Stop> {
        let mut parts = Vec::new();
        for (coefficient, k) in terms {
            // Past the length only the constant term is read, which stops a recursion through z → z^k.
            let power = copy.power.saturating_mul(k);
            let varies = self.has_weight[of.index()] || self.has_marker[of.index()];
            let only_constant = varies && copy.power > self.length as u64;
            self.unrolled |= varies;
            let marker = (copy.marker.0, copy.marker.1.saturating_mul(k));
            let form = self.form(of, if only_constant { copy } else { Copy { power, marker, ..copy } })?;
            match form.as_slice() {
                [only] if only.shift == 0 => {
                    parts.push((coefficient * &only.coefficient, luo_numbers::index(k), only.gate))
                }
                _ => parts.push((coefficient, luo_numbers::index(k), self.gate(form))),
            }
        }
        Ok(self.single(Gate::Spread(parts)))
    }

    /// With both sides divided by z^valuation, and d the first coefficient of D: N/D = (N/d) / (1 − (1 − D/d)).
    fn quotient(&mut self, numerator: Id, denominator: Id, copy: Copy) -> Result<Combination, Stop> {
        let (valuation, is_power) = (self.valuations[&denominator], matches!(self.system[denominator], Node::Z(_)));
        let mut shifted = |id: Id| {
            let gate = self.form(id, copy).map(|form| self.gate(form))?;
            Ok::<Combination, Stop>(self.single(Gate::ShiftDown(gate, valuation)))
        };
        if is_power {
            return shifted(numerator);
        }
        let (numerator, denominator) = (shifted(numerator)?, shifted(denominator)?);
        let unit = self.single(Gate::Unit(denominator[0].gate));
        let monic = self.multiply(denominator, unit.clone());
        let inverse = self.inverse(merged(scaled(&monic, &(-1).into(), 0).chain([term(1, 0, ONE)])));
        let numerator = self.multiply(numerator, unit);
        Ok(self.multiply(numerator, inverse))
    }
}
