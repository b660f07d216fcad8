//! The values of a model at one point, and Newton's iteration on a block.

use super::{Model, Operation, Slot, StrongComponent};
use crate::failure::{Outcome, give_up};
use crate::linear::{Lu, Scalar};
use luo_numbers::{Budget, Complex};
use luo_series::{Scaling, Table};
use num_complex::Complex64;

#[derive(Clone)]
pub(crate) struct Point<S> {
    pub(crate) z: S,
    pub(crate) leaves: Vec<S>,
    /// By slot. Before a slot is evaluated it holds its value at a point nearby, which chooses the branch.
    pub(crate) values: Vec<S>,
}

impl<S: Scalar> Point<S> {
    pub(crate) fn evaluate(&mut self, model: &Model, slots: &[Slot]) {
        for &slot in slots {
            let values = &self.values;
            self.values[slot] = match &model.operations[slot] {
                Operation::Power(degree) => self.z.power(*degree),
                Operation::Tabulated(leaf) | Operation::Polya { leaf, .. } => self.leaves[*leaf].clone(),
                Operation::Integral { .. } => continue,
                Operation::Sum(terms, constant) => terms
                    .iter()
                    .fold(S::from_ball(constant), |sum, (c, term)| sum.plus(&S::from_ball(c).times(&values[*term]))),
                Operation::Product(a, b) => values[*a].times(&values[*b]),
                Operation::Inverse(a) => S::one().over(&S::one().minus(&values[*a])),
                Operation::Exp(a) => values[*a].exponential(),
                Operation::Log(a) => S::zero().minus(&S::one().minus(&values[*a]).logarithm(-values[slot].rough().im)),
                Operation::Quotient(a, b) => values[*a].over(&values[*b]),
                Operation::Unknown(definition) => values[*definition].clone(),
            };
        }
    }

    pub(crate) fn partial_derivatives(&self, model: &Model, slot: Slot) -> Vec<(Slot, S)> {
        let (values, own) = (&self.values, &self.values[slot]);
        match &model.operations[slot] {
            Operation::Power(_) | Operation::Tabulated(_) | Operation::Integral { .. } | Operation::Polya { .. } => {
                Vec::new()
            }
            Operation::Sum(terms, _) => terms.iter().map(|(c, term)| (*term, S::from_ball(c))).collect(),
            Operation::Product(a, b) => vec![(*a, values[*b].clone()), (*b, values[*a].clone())],
            Operation::Inverse(a) => vec![(*a, own.times(own))],
            Operation::Exp(a) => vec![(*a, own.clone())],
            Operation::Log(a) => vec![(*a, S::one().over(&S::one().minus(&values[*a])))],
            Operation::Quotient(a, b) => {
                vec![(*a, S::one().over(&values[*b])), (*b, S::zero().minus(&own.over(&values[*b])))]
            }
            Operation::Unknown(definition) => vec![(*definition, S::one())],
        }
    }

    /// I − J for the equations of some of a block's cuts, in those cuts. The body must be evaluated.
    pub(crate) fn matrix(&self, model: &Model, block: &StrongComponent, cuts: &[Slot]) -> Vec<Vec<S>> {
        let partials: Vec<_> = block.body.iter().map(|&slot| self.partial_derivatives(model, slot)).collect();
        let row = |&cut: &Slot| {
            let mut adjoints = std::collections::HashMap::from([(model.definition(cut), S::one())]);
            for (slot, partials) in block.body.iter().zip(&partials).rev() {
                let Some(adjoint) = adjoints.remove(slot) else { continue };
                for (input, partial) in partials {
                    let sum = adjoints.entry(*input).or_insert_with(S::zero);
                    *sum = sum.plus(&adjoint.times(partial));
                }
            }
            let entry = |&other: &Slot| {
                if other == cut { S::one() } else { S::zero() }.minus(adjoints.get(&other).unwrap_or(&S::zero()))
            };
            cuts.iter().map(entry).collect()
        };
        cuts.iter().map(row).collect()
    }

    /// How far the definition of each cut is from its value.
    pub(crate) fn residuals(&self, model: &Model, cuts: &[Slot]) -> Vec<S> {
        cuts.iter().map(|&cut| self.values[model.definition(cut)].minus(&self.values[cut])).collect()
    }
}

impl Point<Complex64> {
    /// The point z = 0, with the constant terms of the cuts.
    pub(crate) fn origin(model: &Model, budget: &Budget) -> Outcome<Self> {
        let cuts: Vec<_> = model.blocks.iter().flat_map(|block| &block.cuts).copied().collect();
        let nodes = cuts.iter().map(|&cut| model.nodes[cut]).collect();
        let constants = Table::new(model.system.clone(), nodes, Scaling::Plain).balls(
            &Vec::from_iter(0..cuts.len()),
            &[0],
            128,
            budget,
        )?;
        let mut values = vec![Complex64::zero(); model.operations.len()];
        cuts.iter().zip(constants).for_each(|(&cut, constant)| values[cut] = constant[0].to_f64());
        Ok(Self { z: Complex64::zero(), leaves: Vec::new(), values })
    }

    pub(crate) fn moved_to(&self, model: &Model, z: Complex64) -> Self {
        Self { z, leaves: model.tabulated.around(&z, 1.0, 1).concat(), values: self.values.clone() }
    }

    /// Solves a block from the values that it has. With `positive`, it fails as soon as an iterate lies beyond the
    /// block's singularity, which from below it can only do if there is no solution (Pivoteau, Salvy and Soria).
    pub(crate) fn solve(
        &mut self,
        model: &Model,
        block: &StrongComponent,
        positive: bool,
        budget: &Budget,
    ) -> Outcome<bool> {
        let mut last_step = f64::INFINITY;
        for _ in 0..200 {
            self.evaluate(model, &block.body);
            let diverges = |&slot: &Slot| match model.operations[slot] {
                Operation::Inverse(a) | Operation::Log(a) => self.values[a].re >= 1.0 || self.values[a].re.is_nan(),
                _ => false,
            };
            if positive && block.body.iter().any(diverges) {
                return Ok(false);
            }
            if block.cuts.is_empty() || last_step == 0.0 {
                return Ok(true);
            }
            let lu = Lu::new(self.matrix(model, block, &block.cuts), !positive, budget)?;
            if positive && !lu.pivots().all(|pivot| pivot.re > 0.0) {
                return Ok(false);
            }
            let terms = block.body.iter().filter(|&&slot| {
                matches!(model.operations[slot], Operation::Exp(_) | Operation::Inverse(_) | Operation::Log(_))
            });
            let (mut step, noise) =
                (0f64, 4e-15 * terms.map(|&slot| self.values[slot].norm().clamp(1.0, 100.0)).fold(0.0, f64::max));
            for (&cut, change) in block.cuts.iter().zip(lu.solve(&self.residuals(model, &block.cuts))) {
                // The next point solves a linear block from scratch, so an overflow in it must not be kept.
                if !change.is_finite() {
                    return Ok(block.is_linear);
                }
                self.values[cut] += change;
                // What is within rounding of the largest term has settled, however small the unknown.
                step = step.max((change.norm() - noise).max(0.0) / self.values[cut].norm().max(1e-300));
            }
            // Near a branch point, rounding stops the iteration well short of full precision.
            let has_settled = block.is_linear || step < 1e-14 || (step < 1e-7 && step >= last_step);
            last_step = if has_settled { 0.0 } else { step };
        }
        Ok(false)
    }

    pub(crate) fn to_balls(&self, precision: u64) -> Point<Complex> {
        let ball =
            |value: &Complex64| Complex::from_f64(if value.is_finite() { *value } else { 0.0.into() }, precision);
        Point {
            z: ball(&self.z),
            leaves: self.leaves.iter().map(ball).collect(),
            values: self.values.iter().map(ball).collect(),
        }
    }
}

impl Point<Complex> {
    /// Solves the equations of some cuts to full precision, the others being held; they must not be critical. The
    /// radius given to each is a few times the step that its residual would still call for.
    pub(crate) fn polish(
        &mut self,
        model: &Model,
        block: &StrongComponent,
        cuts: &[Slot],
        budget: &Budget,
    ) -> Outcome<Lu<Complex>> {
        let mut factored = None;
        for _ in 0..100 {
            cuts.iter().for_each(|&cut| self.values[cut] = self.values[cut].midpoint());
            self.evaluate(model, &block.body);
            let residuals = self.residuals(model, cuts);
            let mut lu = match factored.take() {
                Some(lu) if block.is_linear => lu,
                _ => Lu::new(self.matrix(model, block, cuts), true, budget)?,
            };
            let steps = lu.solve(&residuals);
            if !steps.iter().all(Complex::is_finite) {
                break;
            }
            let is_noise = |(step, &cut): (&Complex, &Slot)| {
                step.log2_upper()
                    <= (step.log2_radius() + 3.0).max(self.values[cut].log2_upper() + 3.0 - model.precision as f64)
            };
            let has_settled = steps.iter().zip(cuts).all(is_noise);
            for (step, &cut) in steps.iter().zip(cuts) {
                let error = step.re.abs() + step.im.abs();
                self.values[cut] = if has_settled {
                    (&self.values[cut] + step).map(|part| part.widened(&error.shifted(2)))
                } else {
                    &self.values[cut] + step
                };
            }
            if has_settled {
                self.evaluate(model, &block.body);
                if !block.is_linear && !cuts.is_empty() {
                    lu = Lu::new(self.matrix(model, block, cuts), true, budget)?;
                }
                return Ok(lu);
            }
            factored = Some(lu);
        }
        give_up("Newton's iteration does not settle at its singularity")
    }
}
