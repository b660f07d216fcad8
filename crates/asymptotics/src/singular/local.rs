//! The expansion of every operation of a model at one point ζ, in x = log(ζ/z).

use super::implicit;
use crate::linear::{turns, whole_turns};
use crate::model::{Model, Operation, Point, Slot};
use crate::scale::{Depth, Monomial, Series};
use crate::{Outcome, give_up};
use luo_numbers::Complex;
use num_complex::Complex64;

/// The ray from 0 is followed up to x = 2^−NEAR.
const NEAR: i32 = 24;

pub(super) const NOT_DOMINANT: &str = "two of its singularities are too close to tell apart";

/// Expansions by slot, and what they need in order to be extended.
pub(super) struct Expansions<'a> {
    pub(super) model: &'a Model,
    pub(super) series: Vec<Series>,
    /// The values at a point on the ray just short of ζ, which choose the branches.
    pub(super) near: Option<&'a Point<Complex64>>,
    pub(super) depth: Depth<'a>,
}

impl Expansions<'_> {
    /// Expands operations from their inputs. Powers of z and tabulated series must be there already.
    pub(super) fn evaluate(&mut self, slots: &[Slot]) -> Outcome<()> {
        let depth = self.depth;
        for &slot in slots {
            depth.budget.check()?;
            let series = &self.series;
            self.series[slot] = match &self.model.operations[slot] {
                Operation::Power(_) | Operation::Tabulated(_) => continue,
                Operation::Sum(terms, constant) => {
                    let parts = terms.iter().map(|(c, term)| series[*term].scaled(c));
                    Series::sum(&parts.chain([Series::constant(constant.clone())]).collect::<Vec<_>>())
                }
                Operation::Product(a, b) => series[*a].times(&series[*b]),
                Operation::Inverse(a) => depth.recip(&depth.one().minus(&series[*a]))?,
                Operation::Exp(a) => depth.exp(&series[*a])?,
                Operation::Log(a) => {
                    let principal = depth.ln(&depth.one().minus(&series[*a]))?.scaled(&depth.integer(-1));
                    let angle = principal.coefficient(&Monomial::ONE).im.to_f64();
                    let turns = self.near.map_or(0.0, |near| turns(angle, near.values[slot].im));
                    principal.plus(&Series::constant(whole_turns(turns, depth.precision)))
                }
                Operation::Quotient(a, b) => depth.quotient(&series[*a], &series[*b])?,
                Operation::Unknown(definition) => series[*definition].clone(),
            };
        }
        Ok(())
    }
}

pub(super) struct Local<'a> {
    pub(super) model: &'a Model,
    pub(super) series: Vec<Series>,
    /// The blocks that are singular here for a reason of their own.
    pub(super) critical: Vec<usize>,
}

/// The values just short of a point, continued along the ray from 0.
fn follow_ray(model: &Model, origin: &Point<Complex64>, end: Complex64, depth: Depth) -> Outcome<Point<Complex64>> {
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
    /// With `positive`, the point must be the radius of convergence, and it is an error if something fails before it.
    pub(super) fn at(
        model: &'a Model,
        zeta: &Complex,
        origin: &Point<Complex64>,
        positive: bool,
        depth: Depth<'a>,
    ) -> Outcome<Self> {
        let near = follow_ray(model, origin, zeta.to_f64(), depth)?;
        let mut leaves = model.tabulated.taylor(zeta, depth.order, depth.budget)?;
        let start = |operation: &Operation| match operation {
            Operation::Power(degree) => {
                let next = |(j, c): &(i64, Complex)| Some((j + 1, c.mul_int(-(*degree as i64)).div_int(j + 1)));
                Series::taylor(
                    std::iter::successors(Some((0, zeta.pow_int(*degree as i64))), next)
                        .map(|(_, c)| c)
                        .take(depth.order)
                        .collect(),
                )
            }
            Operation::Tabulated(leaf) => Series::taylor(std::mem::take(&mut leaves[*leaf])),
            _ => Series::default(),
        };
        let mut expansions =
            Expansions { model, series: model.operations.iter().map(start).collect(), near: Some(&near), depth };
        let mut critical = Vec::new();
        for (index, block) in model.blocks.iter().enumerate() {
            let is_critical = match (block.cuts.is_empty(), block.body.first().map(|&slot| &model.operations[slot])) {
                (false, _) => implicit::solve(&mut expansions, block, positive)?,
                (true, Some(Operation::Inverse(a) | Operation::Log(a))) => {
                    let gap = depth.one().minus(&expansions.series[*a]);
                    if positive && gap.terms().first().is_some_and(|(_, c)| c.re.is_negative()) {
                        return give_up(NOT_DOMINANT);
                    }
                    gap.size().is_none_or(|size| Monomial::ONE.dominates(size))
                }
                _ => false,
            };
            if block.cuts.is_empty() {
                expansions.evaluate(&block.body)?;
            }
            critical.extend(is_critical.then_some(index));
        }
        Ok(Self { model, series: expansions.series, critical })
    }

    pub(super) fn root(&self) -> &Series {
        &self.series[self.model.root]
    }

    /// Whether every singularity here is a pole, by the structure of the system.
    pub(super) fn is_meromorphic(&self) -> bool {
        self.critical.iter().map(|&index| &self.model.blocks[index]).all(|block| match block.cuts.is_empty() {
            true => matches!(self.model.operations[block.body[0]], Operation::Inverse(_)),
            false => block.is_linear,
        })
    }
}
