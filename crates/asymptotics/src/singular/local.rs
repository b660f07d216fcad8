//! The expansion of every operation of a model at one point ζ, in x = log(ζ/z); or at infinity, in x = 1/|z|.

use super::implicit;
use crate::linear::{turns, whole_turns};
use crate::model::{Block, Model, Operation, Point, Slot};
use crate::saddle::{NEEDS_R, polya_at_boundary};
use crate::scale::{Depth, Monomial, Series};
use crate::{Outcome, differential, give_up};
use luo_numbers::Complex;
use num_complex::Complex64;

/// The ray from 0 is followed up to x = 2^−NEAR.
const NEAR: i32 = 24;

pub(crate) const NOT_DOMINANT: &str = "two of its singularities are too close to tell apart";

pub(super) enum Place<'a> {
    Finite {
        point: Complex,
        origin: &'a Point<Complex64>,
    },
    /// In this direction.
    Infinity(Complex),
}

/// Each operation is its series times the exponential of its exponent, which is usually 0.
pub(crate) struct Expansions<'a> {
    pub(crate) model: &'a Model,
    pub(crate) series: Vec<Series>,
    pub(super) exponents: Vec<Series>,
    /// The values at a point on the ray just short of ζ, which choose the branches.
    pub(super) near: Option<Point<Complex64>>,
    pub(crate) depth: Depth<'a>,
}

/// The sign that an exponent's real part ends up with.
pub(super) fn trend(exponent: &Series) -> std::cmp::Ordering {
    let first = exponent.terms().iter().find(|(_, c)| !c.re.contains_zero());
    first.map_or(std::cmp::Ordering::Equal, |(_, c)| c.re.to_f64().total_cmp(&0.0))
}

impl<'a> Expansions<'a> {
    pub(super) fn new(model: &'a Model, series: Vec<Series>, near: Option<Point<Complex64>>, depth: Depth<'a>) -> Self {
        Self { model, exponents: vec![Series::default(); series.len()], series, near, depth }
    }

    /// An input that a function is applied to: it may be exponentially small, but not large.
    fn argument(&self, slot: Slot) -> Outcome<Series> {
        match trend(&self.exponents[slot]) {
            std::cmp::Ordering::Less => Ok(Series::default()),
            _ if self.exponents[slot].size().is_none() => Ok(self.series[slot].clone()),
            _ => give_up(NEEDS_R),
        }
    }

    /// The terms of a sum that are not exponentially smaller than another.
    fn sum(&self, terms: &[(Complex, Slot)], constant: &Complex) -> (Series, Series) {
        let zero = Series::default();
        let parts = terms.iter().map(|(c, term)| (&self.exponents[*term], self.series[*term].scaled(c)));
        let parts: Vec<_> = parts
            .chain([(&zero, Series::constant(constant.clone()))])
            .filter(|(_, series)| series.size().is_some())
            .collect();
        let largest = parts
            .iter()
            .map(|part| part.0)
            .reduce(|a, b| if trend(&b.minus(a)).is_gt() { b } else { a })
            .unwrap_or(&zero);
        let kept = parts.iter().filter(|(exponent, _)| exponent.minus(largest).terms().is_empty());
        (largest.clone(), Series::sum(kept.map(|(_, series)| series)))
    }

    /// Expands operations from their inputs. Powers of z, tabulated series and integrals must be there already.
    pub(crate) fn evaluate(&mut self, slots: &[Slot]) -> Outcome<()> {
        let depth = self.depth;
        for &slot in slots {
            depth.budget.check()?;
            let (series, exponents, plain) = (&self.series, &self.exponents, Series::default());
            (self.exponents[slot], self.series[slot]) = match &self.model.operations[slot] {
                Operation::Power(_)
                | Operation::Tabulated(_)
                | Operation::Integral { .. }
                | Operation::Polya { .. } => continue,
                Operation::Sum(terms, constant) => self.sum(terms, constant),
                Operation::Product(a, b) => (exponents[*a].plus(&exponents[*b]), series[*a].times(&series[*b])),
                Operation::Inverse(a) => (plain, depth.recip(&depth.one().minus(&self.argument(*a)?))?),
                Operation::Exp(a) => depth.split_exp(&self.argument(*a)?)?,
                Operation::Log(a) => {
                    let principal = depth.ln(&depth.one().minus(&self.argument(*a)?))?.scaled(&depth.integer(-1));
                    let angle = principal.coefficient(&Monomial::ONE).im.to_f64();
                    let turns = self.near.as_ref().map_or(0.0, |near| turns(angle, near.values[slot].im));
                    (plain, principal.plus(&Series::constant(whole_turns(turns, depth.precision))))
                }
                Operation::Quotient(a, b) => {
                    (exponents[*a].minus(&exponents[*b]), depth.quotient(&series[*a], &series[*b])?)
                }
                Operation::Unknown(definition) => (exponents[*definition].clone(), series[*definition].clone()),
            };
        }
        Ok(())
    }

    /// Returns whether the block is singular here for a reason of its own.
    fn solve(&mut self, block: &Block, point: &Complex, positive: bool) -> Outcome<bool> {
        let (model, depth) = (self.model, self.depth);
        if !block.cuts.is_empty() || !block.states.is_empty() {
            if block
                .members()
                .flat_map(|slot| model.operations[slot].inputs())
                .any(|input| self.exponents[input].size().is_some())
            {
                return give_up("an equation has to be solved at an essential singularity");
            }
            return if block.states.is_empty() {
                implicit::solve(self, block, positive)
            } else {
                differential::solve(self, block, point)
            };
        }
        let slot = block.body[0];
        let is_critical = match &model.operations[slot] {
            Operation::Inverse(a) | Operation::Log(a) => {
                let gap = depth.one().minus(&self.argument(*a)?);
                if positive && gap.terms().first().is_some_and(|(_, c)| c.re.is_negative()) {
                    return give_up(NOT_DOMINANT);
                }
                gap.size().is_none_or(|size| Monomial::ONE.dominates(size))
            }
            Operation::Polya { of, weights, .. } if self.exponents[*of].size().is_none() => {
                self.series[slot] = polya_at_boundary(model, slot, &self.series[*of], *weights, point, depth)?;
                false
            }
            Operation::Polya { .. } => {
                return give_up("it is a set or multiset of partitions, which Meinardus's method does not cover");
            }
            _ => false,
        };
        self.evaluate(&block.body).map(|()| is_critical)
    }
}

pub(super) struct Local<'a> {
    pub(super) expansions: Expansions<'a>,
    /// The blocks that are singular here for a reason of their own.
    pub(super) critical: Vec<usize>,
    pub(super) is_at_infinity: bool,
}

/// The values just short of a point, continued along the ray from 0.
pub(super) fn follow_ray(
    model: &Model,
    origin: &Point<Complex64>,
    end: Complex64,
    depth: Depth,
) -> Outcome<Point<Complex64>> {
    let mut point = origin.clone();
    let shares =
        (2..12).map(|i| f64::from(i) / 16.0).chain((4..=2 * NEAR).map(|i| (-(-f64::from(i) / 2.0).exp2()).exp()));
    for share in shares {
        point = point.moved_to(model, end * share);
        for block in &model.blocks {
            point.solve(model, block, false, depth.budget)?;
        }
    }
    Ok(point)
}

impl<'a> Local<'a> {
    /// With `positive`, the place must be the radius of convergence, and it is an error if something fails before it.
    pub(super) fn at(model: &'a Model, place: &Place, positive: bool, depth: Depth<'a>) -> Outcome<Self> {
        Self::below(model, place, model.blocks.len(), positive, depth)
    }

    /// Only the blocks before a given one.
    pub(super) fn below(
        model: &'a Model,
        place: &Place,
        block: usize,
        positive: bool,
        depth: Depth<'a>,
    ) -> Outcome<Self> {
        let (Place::Finite { point, .. } | Place::Infinity(point)) = place;
        let is_at_infinity = matches!(place, Place::Infinity(_));
        let (near, mut leaves) = match place {
            Place::Finite { origin, .. } => {
                let leaves = model.tabulated.taylor(point, depth.order, depth.budget)?;
                (
                    Some(follow_ray(model, origin, point.to_f64(), depth)?),
                    leaves.into_iter().map(Series::taylor).collect(),
                )
            }
            Place::Infinity(_) => (None, model.tabulated.at_infinity(point)),
        };
        let start = |operation: &Operation| match *operation {
            Operation::Power(degree) if is_at_infinity => {
                Series::term(Monomial::whole(-(degree as i64)), point.pow_int(degree as i64))
            }
            Operation::Power(degree) => depth.decay(degree as i64, depth.order).scaled(&point.pow_int(degree as i64)),
            Operation::Tabulated(leaf) => std::mem::take::<Series>(&mut leaves[leaf]),
            _ => Series::default(),
        };
        let mut expansions = Expansions::new(model, model.operations.iter().map(start).collect(), near, depth);
        let mut critical = Vec::new();
        for (index, block) in model.blocks[..block].iter().enumerate() {
            critical.extend(expansions.solve(block, point, positive)?.then_some(index));
        }
        Ok(Self { expansions, critical, is_at_infinity })
    }

    pub(super) fn model(&self) -> &'a Model {
        self.expansions.model
    }

    pub(super) fn root(&self) -> &Series {
        &self.expansions.series[self.model().root]
    }

    pub(super) fn exponent(&self) -> &Series {
        &self.expansions.exponents[self.model().root]
    }

    /// Whether every singularity here is a pole, by the structure of the system.
    pub(super) fn is_meromorphic(&self) -> bool {
        let model = self.model();
        model.blocks.iter().all(|block| block.states.is_empty())
            && self.critical.iter().map(|&index| &model.blocks[index]).all(|block| match block.cuts.is_empty() {
                true => matches!(model.operations[block.body[0]], Operation::Inverse(_)),
                false => block.is_linear,
            })
    }
}
