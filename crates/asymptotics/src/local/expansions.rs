//! The expansions of the operations of a model at one point, each from those of its inputs.

use super::approach::Approach;
use crate::failure::{Failure, Outcome, give_up};
use crate::linear::{turns, whole_turns};
use crate::model::{Model, Operation, Slot};
use crate::scale::{Depth, Essential, Monomial, Series, trend};
use std::rc::Rc;

/// Each operation is its series plus its essential part, which is usually 0.
#[derive(Clone)]
pub(crate) struct Expansions<'a> {
    pub(crate) model: &'a Model,
    pub(crate) series: Vec<Series>,
    pub(crate) essential: Vec<Essential>,
    /// It chooses the branches. There is none at infinity.
    pub(super) approach: Option<Rc<Approach>>,
    pub(crate) depth: Depth<'a>,
}

impl<'a> Expansions<'a> {
    pub(super) fn new(model: &'a Model, series: Vec<Series>, approach: Option<Rc<Approach>>, depth: Depth<'a>) -> Self {
        Self { model, essential: vec![Essential::default(); series.len()], series, approach, depth }
    }

    /// An input that a function is applied to. Its essential part is left out, where that is too small to matter.
    fn argument(&self, slot: Slot) -> Outcome<&Series> {
        let essential = &self.essential[slot];
        if essential.is_zero() || (self.approach.is_some() && essential.vanishes_in_a_wide_sector()) {
            return Ok(&self.series[slot]);
        }
        give_up(
            "a function is applied to a series with an essential singularity, near which it has ever more of its own",
        )
    }

    /// 1 − a.
    pub(crate) fn gap(&self, a: Slot) -> Outcome<Series> {
        Ok(self.depth.one().minus(self.argument(a)?))
    }

    fn whole(&self, slot: Slot) -> Essential {
        self.essential[slot].with_plain(&self.series[slot])
    }

    fn exp(&self, a: Slot) -> Outcome<(Series, Essential)> {
        let grows = |(exponent, _): &(Series, Series)| self.approach.is_none() || trend(exponent).is_gt();
        if self.essential[a].terms.iter().any(grows) {
            return Err(Failure::SaddleInR { radius: None });
        }
        Essential::from_iter([self.depth.split_exp(self.argument(a)?)?]).split()
    }

    fn quotient(&self, a: Slot, b: Slot) -> Outcome<(Series, Essential)> {
        let inverse = match self.whole(b).terms.as_slice() {
            [(exponent, amplitude)] => (exponent.negated(), self.depth.recip(amplitude)?),
            _ => (Series::default(), self.depth.recip(self.argument(b)?)?),
        };
        self.whole(a).times(&Essential::from_iter([inverse])).split()
    }

    /// Expands operations from their inputs. Powers of z, tabulated series and integrals must be there already.
    pub(crate) fn evaluate(&mut self, slots: &[Slot]) -> Outcome<()> {
        let depth = self.depth;
        for &slot in slots {
            depth.budget.check()?;
            let (series, essential, plain) = (&self.series, &self.essential, |series| (series, Essential::default()));
            (self.series[slot], self.essential[slot]) = match &self.model.operations[slot] {
                Operation::Power(_)
                | Operation::Tabulated(_)
                | Operation::Integral { .. }
                | Operation::Polya { .. } => continue,
                Operation::Sum(terms, constant) => {
                    let parts = terms.iter().map(|(c, term)| series[*term].scaled(c));
                    let sum = Series::sum(&parts.chain([Series::constant(constant.clone())]).collect::<Vec<_>>());
                    let large = terms.iter().flat_map(|(c, term)| {
                        essential[*term]
                            .terms
                            .iter()
                            .map(move |(exponent, amplitude)| (exponent.clone(), amplitude.scaled(c)))
                    });
                    (sum, large.collect())
                }
                Operation::Product(a, b) if essential[*a].is_zero() && essential[*b].is_zero() => {
                    plain(series[*a].times(&series[*b]))
                }
                Operation::Product(a, b) => self.whole(*a).times(&self.whole(*b)).split()?,
                Operation::Inverse(a) => plain(depth.recip(&self.gap(*a)?)?),
                Operation::Exp(a) => self.exp(*a)?,
                Operation::Log(a) => {
                    let principal = depth.ln(&self.gap(*a)?)?.negated();
                    let angle = principal.coefficient(&Monomial::ONE).im.to_f64();
                    let turns =
                        self.approach.as_ref().map_or(0.0, |approach| turns(angle, approach.near.values[slot].im));
                    plain(principal.plus(&Series::constant(whole_turns(turns, depth.precision))))
                }
                Operation::Quotient(a, b) => self.quotient(*a, *b)?,
                Operation::Unknown(definition) => (series[*definition].clone(), essential[*definition].clone()),
            };
        }
        Ok(())
    }
}
