//! The arithmetic of a table, recorded once with q unknown, so that its law can be evaluated at many points.

use super::series::Mass;
use luo_numbers::Real;
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::{Natural, Rational};
use num_complex::Complex64;
use std::cell::RefCell;
use std::collections::HashMap;

#[derive(Clone, Copy)]
enum Step {
    /// A chance times q to a cost, which is given by its position.
    Run(f64, u32),
    Add(u32, u32),
    Times(u32, u32),
    Over(u32, u32),
}

/// Steps that each use only earlier ones. The first is 0.
pub struct Tape {
    steps: Vec<Step>,
    costs: HashMap<Rational, u32>,
}

impl Default for Tape {
    fn default() -> Self {
        Self { steps: vec![Step::Run(0.0, 0)], costs: [(0.into(), 0)].into() }
    }
}

thread_local! {
    /// A mass has no context to write to, and a table stays on one thread.
    static TAPE: RefCell<Tape> = RefCell::default();
}

/// A step of the tape that is being recorded, with its value where q is 1.
#[derive(Clone, Copy, Default)]
pub struct Traced(u32, f64);

fn record(step: Step, value: f64) -> Traced {
    TAPE.with_borrow_mut(|tape| {
        tape.steps.push(step);
        Traced(tape.steps.len() as u32 - 1, value)
    })
}

impl Mass for Traced {
    fn of(value: &Rational, _: u64) -> Self {
        Self::of_run(value, &0.into()).unwrap_or_default()
    }

    fn of_run(chance: &Rational, cost: &Rational) -> Option<Self> {
        let position = TAPE.with_borrow_mut(|Tape { costs, .. }| {
            let next = costs.len() as u32;
            costs.get(cost).copied().unwrap_or_else(|| *costs.entry(cost.clone()).or_insert(next))
        });
        let chance = Real::from_rational(chance, 64).to_f64();
        Some(record(Step::Run(chance, position), chance))
    }

    fn add(&mut self, other: Self) {
        *self = record(Step::Add(self.0, other.0), self.1 + other.1);
    }

    fn times(&self, other: &Self) -> Self {
        record(Step::Times(self.0, other.0), self.1 * other.1)
    }

    fn over(&self, other: &Self) -> Self {
        record(Step::Over(self.0, other.0), self.1 / other.1)
    }

    fn negated(self) -> Self {
        self.times(&record(Step::Run(-1.0, 0), -1.0))
    }

    /// What rounding leaves of 0 is not.
    fn is_positive(&self) -> bool {
        self.1 > 1e-13
    }

    fn bits(&self) -> u64 {
        64
    }
}

impl Tape {
    /// What some work gives, with the tape of its masses.
    pub fn of<T>(work: impl FnOnce() -> T) -> (T, Self) {
        TAPE.take();
        (work(), TAPE.take())
    }

    /// The steps that a mass needs at most.
    pub fn length(mass: Traced) -> usize {
        mass.0 as usize + 1
    }

    /// The common denominator of the costs, and by position each cost times that.
    pub fn powers(&self) -> Option<(i64, Vec<i64>)> {
        let denominator =
            Rational::from(self.costs.keys().fold(Natural::from(1u8), |all, cost| all.lcm(cost.denominator_ref())));
        let mut powers = vec![0; self.costs.len()];
        for (cost, &position) in &self.costs {
            powers[position as usize] = i64::try_from(&(cost * &denominator)).ok()?;
        }
        Some((i64::try_from(&denominator).ok()?, powers))
    }

    /// The value of a mass, given by position the power of q for each cost.
    pub fn value(&self, mass: Traced, powers: &[Complex64]) -> Complex64 {
        let mut values: Vec<Complex64> = Vec::with_capacity(Self::length(mass));
        for step in &self.steps[..Self::length(mass)] {
            values.push(match *step {
                Step::Run(chance, cost) => powers[cost as usize] * chance,
                Step::Add(a, b) => values[a as usize] + values[b as usize],
                // Arithmetic on subnormal numbers is a hundred times slower.
                Step::Times(a, b) => Some(values[a as usize] * values[b as usize])
                    .filter(|own| own.l1_norm() > 1e-140)
                    .unwrap_or_default(),
                Step::Over(a, b) => values[a as usize] / values[b as usize],
            });
        }
        values[mass.0 as usize]
    }
}
