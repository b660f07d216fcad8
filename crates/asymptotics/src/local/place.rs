//! The expansion of a whole model at one point ζ, in x = log(ζ/z); or at infinity, in x = 1/|z|.

use super::approach::Approach;
use super::expansions::Expansions;
use super::harmonic::polya_at_boundary;
use super::{differential, implicit};
use crate::failure::{Failure, Outcome, give_up};
use crate::model::{Model, Operation, Point, Slot, StrongComponent};
use crate::scale::{Depth, Monomial, Series};
use luo_numbers::{Complex, Real};
use num_complex::Complex64;
use std::rc::Rc;

pub(crate) struct Local<'a> {
    pub(crate) expansions: Expansions<'a>,
    /// The blocks that are singular here for a reason of their own.
    pub(crate) critical: Vec<usize>,
}

impl<'a> Local<'a> {
    /// With `positive`, the point must be the radius of convergence, and it is an error if something fails before it.
    pub(crate) fn at(
        model: &'a Model,
        origin: &Point<Complex64>,
        point: &Complex,
        positive: bool,
        depth: Depth<'a>,
    ) -> Outcome<Self> {
        let approach = Rc::new(Approach::new(model, |_| true, origin, point.to_f64(), depth)?);
        let found = Self::of(model, &Vec::from_iter(0..model.blocks.len()), Some(approach), point, positive, depth);
        found.map_err(|failure| match failure {
            Failure::SaddleInR { .. } => Failure::SaddleInR { radius: Some(point.abs()) },
            other => other,
        })
    }

    /// Of some blocks, with all that they depend on.
    pub(crate) fn at_infinity(
        model: &'a Model,
        blocks: &[usize],
        direction: &Complex,
        depth: Depth<'a>,
    ) -> Outcome<Self> {
        Self::of(model, blocks, None, direction, false, depth)
    }

    pub(super) fn of(
        model: &'a Model,
        blocks: &[usize],
        approach: Option<Rc<Approach>>,
        point: &Complex,
        positive: bool,
        depth: Depth<'a>,
    ) -> Outcome<Self> {
        let is_finite = approach.is_some();
        let mut leaves: Vec<Series> = match is_finite {
            true => model.tabulated.taylor(point, depth.order, depth.budget)?.into_iter().map(Series::taylor).collect(),
            false => model.tabulated.at_infinity(point),
        };
        let start = |operation: &Operation| match *operation {
            Operation::Power(k) if is_finite => depth.decay(k as i64, depth.order).scaled(&point.pow_int(k as i64)),
            Operation::Power(k) => Series::term(Monomial::whole(-(k as i64)), point.pow_int(k as i64)),
            Operation::Tabulated(leaf) => std::mem::take(&mut leaves[leaf]),
            _ => Series::default(),
        };
        let expansions = Expansions::new(model, model.operations.iter().map(start).collect(), approach, depth);
        let mut local = Self { expansions, critical: Vec::new() };
        for &index in blocks {
            if local.solve(&model.blocks[index], point, positive)? {
                local.critical.push(index);
            }
        }
        Ok(local)
    }

    /// Returns whether the block is singular here for a reason of its own.
    fn solve(&mut self, block: &StrongComponent, point: &Complex, positive: bool) -> Outcome<bool> {
        let expansions = &mut self.expansions;
        let (model, depth) = (expansions.model, expansions.depth);
        if !block.cuts.is_empty() || !block.states.is_empty() {
            if model.inputs(block).into_iter().any(|input| !expansions.essential[input].is_zero()) {
                return give_up("an equation has to be solved at an essential singularity");
            }
            return match block.states.is_empty() {
                true => implicit::solve(expansions, block, positive),
                false => differential::solve(expansions, block, point),
            };
        }
        let slot = block.body[0];
        let is_critical = match &model.operations[slot] {
            Operation::Inverse(a) | Operation::Log(a) => {
                let gap = expansions.gap(*a)?;
                if positive && gap.terms().first().is_some_and(|(_, c)| c.re.is_negative()) {
                    return Err(Failure::NearTie);
                }
                gap.size().is_none_or(|size| Monomial::ONE.dominates(size))
            }
            Operation::Polya { of, weights, .. } if expansions.essential[*of].is_zero() => {
                expansions.series[slot] =
                    polya_at_boundary(model, slot, &expansions.series[*of], *weights, point, depth)?;
                false
            }
            Operation::Polya { .. } => {
                return give_up("it is a set or multiset of partitions, which Meinardus's method does not cover");
            }
            _ => false,
        };
        expansions.evaluate(&block.body).map(|()| is_critical)
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.expansions.model
    }

    pub(crate) fn is_at_infinity(&self) -> bool {
        self.expansions.approach.is_none()
    }

    /// Whether every singularity here is a pole, by the structure of the system.
    pub(crate) fn is_meromorphic(&self) -> bool {
        let Expansions { model, series, .. } = &self.expansions;
        model.blocks.iter().enumerate().all(|(index, block)| {
            let keeps_poles = match model.operations[*block.body.first().unwrap_or(&model.root)] {
                Operation::Integral { .. } => false,
                _ if !block.cuts.is_empty() => block.is_linear,
                Operation::Polya { .. } => return false,
                Operation::Exp(_) | Operation::Log(_) => false,
                _ => true,
            };
            keeps_poles
                || (!self.critical.contains(&index)
                    && model.inputs(block).iter().all(|&input| series[input].converges()))
        })
    }

    /// Whether the expansions of some blocks rule out another singularity of theirs at any smaller x than this.
    pub(crate) fn is_isolated(&self, blocks: &[usize], x: f64) -> Outcome<bool> {
        let (model, log) = (self.model(), Real::from_f64(-x.ln(), 128));
        for block in blocks.iter().map(|&block| &model.blocks[block]) {
            let settles = |&cut: &Slot| outweighs_the_rest(&self.expansions.series[cut], 3, &log);
            let gap = model.argument(block).map(|a| self.expansions.gap(a)).transpose()?;
            if !block.cuts.iter().all(settles) || gap.is_some_and(|gap| !has_no_zero(&gap, &log)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether the terms with the first few powers of x are together larger than all the others.
fn outweighs_the_rest(series: &Series, powers: usize, log: &Real) -> bool {
    let levels =
        series.terms().chunk_by(|a, b| a.0.power.real_part().plus(&b.0.power.real_part().times(-1, 1)).is_zero());
    let size = |level: &[(Monomial, Complex)]| Series::new(level.iter().cloned(), None).at(log).abs();
    let mut sizes = levels.map(size);
    let first = sizes.by_ref().take(powers).fold(Real::ZERO, |sum, size| sum + size);
    !sizes.fold(first, |rest, size| rest - size.shifted(1)).is_negative()
}

/// Rouché's theorem serves for the powers of x. Logarithms grow too slowly for it, and their sum must keep its side.
fn has_no_zero(gap: &Series, log: &Real) -> bool {
    let Some((first, c)) = gap.terms().first() else { return false };
    let level =
        gap.filtered(|monomial| Monomial::power(monomial.power.clone()) == Monomial::power(first.power.clone()));
    let keeps_its_side = |doublings: i64| {
        let log = log.shifted(doublings);
        (level.shifted(&first.pow(-1)).at(&log) / c).re.is_positive()
    };
    outweighs_the_rest(gap, 1, log) && (first.is_slow() || (0..12).all(keeps_its_side))
}
