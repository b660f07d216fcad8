//! The law of a maximum, by a theorem on the equations that hold for every large threshold h.

mod constants;
mod theorems;

use super::leading::{Asker, Order};
use super::named::{LawName, Limit, Spread, standardised, theta_moment};
use crate::answer::{Check, Class, Expansion};
use crate::methods::splitting::Terms;
use crate::scale::{Depth, Exponent, Monomial, Series};
use crate::scheme::Oracle;
use constants::{Gumbel, dickman};
use luo_numbers::{Budget, Real, Stop, bits_for_digits};
use luo_series::Scaling;
use luo_system::{Id, System};
use theorems::Schema;

/// The growth of the mean is held against the exact one from this size to four times it, or else from four times it.
const FIRST_CHECKED: u64 = 64;

pub struct Extreme {
    schema: Schema,
    /// For each residue of some period, whether its sizes have inputs.
    has_input: Vec<bool>,
    digits: usize,
    checked: usize,
}

impl Extreme {
    /// `roots` count the inputs, and those on which the value is at most h. `means` has the true means. The text says why
    /// no theorem applies.
    pub fn find(
        system: &System,
        roots: &[Id],
        labelled: bool,
        digits: usize,
        means: &mut dyn Oracle,
        budget: &Budget,
    ) -> Result<Result<Self, String>, Stop> {
        let asker = Asker { labelled, digits, budget };
        let Some(counts) = asker.leading(system, &roots[..1])? else {
            return Ok(Err("the number of its inputs has no expansion in powers of n".into()));
        };
        let schema = match theorems::schema(system, roots, &counts, asker)? {
            Ok(schema) => schema,
            Err(reason) => return Ok(Err(reason.into())),
        };
        let mut found = Self { schema, has_input: counts.iter().map(Option::is_some).collect(), digits, checked: 0 };
        let (mean, first) = (found.expansion(Some(1), 2, budget)?, FIRST_CHECKED.max(8 * system.horizon(roots) as u64));
        for least in [first, 4 * first] {
            let with_input =
                |least: u64| (least..).find(|&n| found.has_input[n as usize % found.has_input.len()]).unwrap_or(least);
            let sizes = [with_input(least), with_input(4 * least)];
            let (exact, [early, late]) =
                (means.values(&sizes, 64)?, sizes.map(|n| mean.value(n, 64).unwrap_or(Real::ZERO)));
            found.checked = sizes[1] as usize;
            if found.schema.tolerance().contains(&((&exact[1] - &exact[0]) / (late - early)).to_f64()) {
                return Ok(Ok(found));
            }
        }
        Ok(Err(format!(
            "{} applies, but the exact means do not yet follow it at size {}",
            found.theorem(),
            found.checked
        )))
    }

    pub fn theorem(&self) -> &'static str {
        match self.schema {
            Schema::Theta(_) => "the theorem of Flajolet and Odlyzko on the heights of simple families of trees",
            Schema::Increasing(_) => {
                "the theorems of Devroye and Pittel on the heights of search trees and increasing trees"
            }
            Schema::Supercritical { .. } => "Gourdon's theorem on the largest part of a supercritical composition",
            Schema::Logarithmic(_) => "Gourdon's theorem on the largest component of a set of logarithmic type",
        }
    }

    pub fn has_input(&self) -> &[bool] {
        &self.has_input
    }

    fn precision(&self) -> u64 {
        (bits_for_digits(self.digits) + 128).max(320)
    }

    /// The coefficient of the first term of a moment.
    fn moment(&self, power: u32, budget: &Budget) -> Result<Real, Stop> {
        Ok(match &self.schema {
            Schema::Theta(scale) => theta_moment(power.into(), self.precision()) * scale.pow_int(power.into()),
            Schema::Increasing(constant) => constant.pow_int(power.into()),
            Schema::Supercritical { rate, .. } => rate.pow_int(-i64::from(power)),
            Schema::Logarithmic(theta) => dickman(theta, power, bits_for_digits(self.digits), budget)?,
        })
    }

    /// The order of the mean, as powers of √n and of log n.
    fn order(&self) -> [i64; 2] {
        match self.schema {
            Schema::Theta(_) => [1, 0],
            Schema::Logarithmic(_) => [2, 0],
            Schema::Increasing(_) | Schema::Supercritical { .. } => [0, 1],
        }
    }

    fn gumbel(&self, budget: &Budget) -> Result<Option<Gumbel>, Stop> {
        match &self.schema {
            Schema::Supercritical { rate, density, power } if power.contains_zero() => {
                Gumbel::new(rate, density, budget).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Of a moment, or with no power of the variance.
    pub fn expansion(&self, power: Option<u32>, count: usize, budget: &Budget) -> Result<Expansion, Stop> {
        let ([roots, logs], k) = (self.order(), i64::from(power.unwrap_or(2)));
        let first = Monomial { power: Exponent::fraction(-k * roots, 2), log: Exponent::integer(k * logs), loglog: 0 };
        let (mut means, mut swings) = (Vec::new(), Vec::new());
        match (power, self.gumbel(budget)?) {
            (Some(1) | None, Some(gumbel)) => {
                let (constant, swing) = gumbel.constant(power.is_none());
                means
                    .extend(power.map(|_| (first, gumbel.rate.recip())).into_iter().chain([(Monomial::ONE, constant)]));
                swings.extend(swing.map(|swing| (Monomial::ONE, swing)));
            }
            (Some(power), _) => means.push((first, self.moment(power, budget)?)),
            (None, _) if logs == 0 => means.push((first, self.moment(2, budget)? - self.moment(1, budget)?.pow_int(2))),
            (None, _) => {
                return Ok(Expansion::undecided(format!(
                    "by {}, it is of a lower order than log(n)^2, and no more is known",
                    self.theorem()
                )));
            }
        }
        if let (Schema::Supercritical { rate, power: slow, .. }, Some(1)) = (&self.schema, power)
            && !slow.contains_zero()
        {
            means.push((Monomial { loglog: 1, ..Monomial::ONE }, slow / rate));
        }
        let last = means.last().map(|(monomial, _)| monomial.clone());
        let means = Series::new(means.into_iter().map(|(monomial, c)| (monomial, c.into())), None);
        let depth = Depth { order: count, precision: self.precision(), accuracy: 0, scaling: Scaling::Plain, budget };
        let class = Terms { means, swings, last }.class(count, depth);
        let classes = self
            .has_input
            .iter()
            .map(|&has| if has { class.clone() } else { Class { is_void: true, ..Class::zero() } });
        let classes = classes.take(if self.has_input.contains(&false) { usize::MAX } else { 1 }).collect();
        Ok(Expansion { theorem: Some(self.theorem()), ..Expansion::derived(classes, Check::at(self.checked)) })
    }

    /// `None` where the theorem gives only the mean.
    pub fn limit(&self, budget: &Budget) -> Result<Option<Limit>, Stop> {
        let order = Order::plain(self.order()[0] as f64 / 2.0, self.order()[1] as f64);
        let (name, known_as) = match &self.schema {
            Schema::Theta(_) => (LawName::Theta, None),
            Schema::Logarithmic(theta) if *theta == 1 => {
                (LawName::Other, Some("Dickman's law of the longest cycle".into()))
            }
            Schema::Logarithmic(theta) => {
                (LawName::Other, Some(format!("the largest part of the Poisson-Dirichlet law of parameter {theta}")))
            }
            _ => (LawName::Other, Some("the double exponential law on the integers, which swings with log n".into())),
        };
        let (variance, shape) = match self.gumbel(budget)? {
            Some(gumbel) => (Order::plain(0.0, 0.0).formula(&gumbel.constant(true).0), gumbel.shape()),
            None if self.order()[1] > 0 => return Ok(None),
            None => {
                let [a, b, c, d] = [1, 2, 3, 4].map(|power| self.moment(power, budget));
                let (variance, shape) = standardised(&[a?, b?, c?, d?]);
                (order.pow(2, 1).formula(&variance), Some(shape))
            }
        };
        let mean = order.formula(&self.moment(1, budget)?);
        Ok(Some(Limit { name, known_as, mean, variance, spread: Spread::Other, shape, chances: Vec::new() }))
    }
}
