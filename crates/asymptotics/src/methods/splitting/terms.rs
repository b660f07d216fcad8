//! An expansion in powers of n and log n, some of whose terms swing.

use crate::answer::{Class, StandardTerm, Swing};
use crate::form::{BEYOND_ALL_TERMS, Form};
use crate::scale::{Depth, Monomial, Series};
use luo_notation::Formula;
use luo_numbers::Real;

pub(crate) struct Terms {
    /// With the mean of each term that swings.
    pub(crate) means: Series,
    pub(crate) swings: Vec<(Monomial, Swing)>,
    /// If there is one, the rest is only known to be of a lower order than this, which is the last term.
    pub(crate) last: Option<Monomial>,
}

impl Terms {
    /// A series with nothing known beyond its O-term.
    pub(super) fn steady(means: Series) -> Self {
        Self { means, swings: Vec::new(), last: None }
    }

    /// The size of what is not known, if no term is.
    pub(crate) fn bound(&self) -> Option<Formula> {
        let is_empty = self.means.terms().is_empty() && self.swings.is_empty();
        self.means.order().or(self.last.as_ref()).filter(|_| is_empty).map(|order| order.formula("n", true))
    }

    pub(crate) fn class(&self, count: usize, depth: Depth) -> Class {
        let is_known = |monomial: &&Monomial| self.means.order().is_none_or(|order| monomial.dominates(order));
        let means = self.means.terms().iter().map(|(monomial, _)| monomial);
        let mut all: Vec<&Monomial> =
            means.chain(self.swings.iter().map(|(monomial, _)| monomial)).filter(is_known).collect();
        all.sort();
        all.dedup();
        let Some(&smallest) = all.last() else { return Class::zero() };
        let error = all.get(count).copied().or(self.means.order());
        let is_little_o = error.is_none() && self.last.is_some();
        let error = error.or(self.last.as_ref()).cloned();
        all.truncate(count);
        let one = depth.integer(1).re;
        let means = Form::new(one.clone(), Series::default(), self.means.filtered(|monomial| all.contains(&monomial)));
        let swings: Vec<_> = self.swings.iter().filter(|(monomial, _)| all.contains(&monomial)).collect();
        let term = |monomial: &&Monomial| StandardTerm {
            coefficient: self.means.coefficient(monomial).re + Real::ZERO,
            growth: one.clone(),
            n_power: monomial.power.times(-1, 1).formula(),
            log_power: monomial.log.formula(),
            swing: swings.iter().position(|(own, _)| own == *monomial),
        };
        let beyond = smallest.times(&Monomial::whole(BEYOND_ALL_TERMS));
        Class {
            complete: error.is_none(),
            terms: all.iter().all(|monomial| monomial.loglog == 0).then(|| all.iter().map(term).collect()),
            swings: swings.iter().map(|(_, swing)| swing.clone()).collect(),
            is_little_o,
            ..means.class(count, Some(error.unwrap_or(beyond)))
        }
    }
}
