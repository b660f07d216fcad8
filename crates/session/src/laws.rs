//! The whole distribution of a quantity at one size.

use crate::Outcome;
use crate::answer::{Law, Routing};
use crate::bounds::QUICK_SHARE;
use crate::measure::Measure;
use crate::routes::interpolated_law;
use crate::study::{Study, Topic};
use luo_equations::Pricing;
use luo_numbers::{Cost, Decimal, Real};
use luo_parser::syntax::{Comparison, Size};
use luo_parser::{Diagnostic, Kind};
use luo_recurrences::Number;
use luo_series::{Bulk, INSTEAD_OF_LAW, Table};
use luo_system::{Id, Node, System};
use malachite::Rational;
use malachite::base::num::logic::traits::SignificantBits;
use rayon::prelude::*;
use std::sync::Arc;

/// The range of a law is foreseen from smaller sizes, which double from this one for as long as each is this cheap.
const FIRST_MODEL: usize = 8;
const MODEL_SECONDS: f64 = 0.4;

pub(crate) fn rough(value: &Rational) -> f64 {
    Real::from_rational(value, 64).to_f64()
}

/// z → z^k raises the marker to the power k, which it does not do to a cost.
pub(crate) fn has_copies(system: &System, root: Id) -> bool {
    system.reachable(&[root]).iter().any(|&id| matches!(system[id], Node::Substitute(..) | Node::Polya(..)))
}

impl Study {
    fn law_table(&self, n: usize) -> Outcome<Table> {
        let (system, roots) = self.equations(Pricing::Numeric, 1, Some(n as u64), self.budget.limits().states)?;
        Ok(Table::new(Arc::new(system), roots, self.scaling()))
    }

    /// The table for the law at n, and the cost of that law if its range grows as at the smaller sizes given.
    fn foreseen(&mut self, n: usize, spans: &[(usize, f64)]) -> Outcome<(Table, Cost)> {
        let span = match *spans {
            [.., (a, before), (b, last)] if before > 0.0 => {
                // The power is rounded down, since a young range grows faster than it will.
                let power = ((last / before).ln() / (b as f64 / a as f64).ln() + 0.25).floor().max(0.0);
                last * (n as f64 / b as f64).powf(power)
            }
            _ => spans.last().map_or(0.0, |(_, span)| *span),
        };
        let bits = self.number(Measure::Inputs, n)?.map_or(0, |count| count.significant_bits());
        let mut table = self.law_table(n)?;
        let cost = table.forecast_law(1, n, span, bits, &self.budget)?;
        Ok((table, cost))
    }

    fn forecast_law(&mut self, n: usize) -> Outcome<Table> {
        let (sizes, mut spans) = (self.sizes_with_inputs(n / 3 + 1)?, Vec::<(usize, f64)>::new());
        while let Some(&model) = sizes.iter().find(|&&size| size >= spans.last().map_or(FIRST_MODEL, |last| 2 * last.0))
        {
            let (mut table, cost) = self.foreseen(model, &spans)?;
            if cost.seconds > MODEL_SECONDS {
                break;
            }
            let mean = self.number(Measure::Moment(1), model)?.unwrap_or_default();
            let law = table.law(1, model, rough(&mean), &self.budget)?;
            spans.push((model, law.first().zip(law.last()).map_or(0.0, |(low, high)| rough(&(&high.0 - &low.0)))));
        }
        let (table, cost) = self.foreseen(n, &spans)?;
        self.budget.afford(cost, format_args!("the law at size {n}"), INSTEAD_OF_LAW)?;
        Ok(table)
    }

    fn masses(&mut self, n: usize, mean: &Rational) -> Outcome<Vec<(Rational, Rational)>> {
        match &mut self.topic {
            Topic::Routed(route) => return route.law(n),
            Topic::Marked(system, root, source) if has_copies(system, *root) => {
                return interpolated_law(source, n, &self.budget);
            }
            _ => {}
        }
        Ok(self.forecast_law(n)?.law(1, n, rough(mean), &self.budget)?)
    }

    /// Each value with its probability, by increasing value. A law with no end is cut off.
    pub(crate) fn law(&mut self, size: &Size) -> Outcome<Vec<(Rational, Rational)>> {
        self.require_quantity()?;
        self.require_numbers()?;
        let n = self.within_reach(size)?;
        let Some(mean) = self.number(Measure::Moment(1), n)? else {
            return Err(Diagnostic::new(Kind::Type, format!("there is no input of size {n}")).at(size.span));
        };
        let masses = self.masses(n, &mean).map_err(|error| error.at(size.span))?;
        let total: Rational = masses.iter().map(|(_, mass)| mass).sum();
        if self.routing() > Some(Routing::Calculus) && total < 1 {
            return Ok(masses);
        }
        if masses.iter().any(|(_, mass)| (*mass < 0) != (total < 0)) {
            return Err(Diagnostic::new(
                Kind::Type,
                format!("the coefficient of size {n} has terms of both signs, so it is no law"),
            ));
        }
        // The mean comes from other equations, so a fault in either would show here.
        if total == 0 || masses.iter().map(|(value, mass)| value * mass).sum::<Rational>() != mean * &total {
            return Err(Diagnostic::new(
                Kind::Unsupported,
                "the law that was found does not have the exact mean, so it is withheld",
            ));
        }
        let budget = &self.budget;
        let chance = |(value, mass): (Rational, Rational)| Ok(budget.check().map(|()| (value, mass / &total))?);
        masses.into_par_iter().with_max_len(16).map(chance).collect()
    }

    /// The law in floating point; `None` where there is no way to it.
    fn bulk(&mut self, n: usize) -> Outcome<Option<Bulk>> {
        let found = match &mut self.topic {
            Topic::Routed(route) => route.bulk(n),
            Topic::Marked(system, root, _) if has_copies(system, *root) => Ok(None),
            _ => self.law_table(n).and_then(|mut table| Ok(Some(table.bulk(1, n, &self.budget)?))),
        };
        found.or_else(|error| if error.kind == Kind::Unsupported { Ok(None) } else { Err(error) })
    }

    /// The exact law where that is quick, and otherwise its bulk. An exact one has no error.
    pub(crate) fn approximate_law(&mut self, size: &Size) -> Outcome<Result<Vec<(Rational, Rational)>, Bulk>> {
        let quick = self.budget.share(QUICK_SHARE);
        match self.law(size) {
            Err(error) if error.kind == Kind::Limit && !self.is_refusal(&error) => drop(quick),
            other => return other.map(Ok),
        }
        match self.within_reach(size).and_then(|n| self.bulk(n)).map_err(|error| error.at(size.span))? {
            Some(bulk) => Ok(Err(bulk)),
            None => self.law(size).map(Ok),
        }
    }

    /// The greatest value that has a chance, or the least.
    pub(crate) fn extreme_value(&mut self, size: &Size, is_greatest: bool) -> Outcome<Rational> {
        let mut law = self.law(size)?;
        let is_whole = law.iter().map(|(_, chance)| chance).sum::<Rational>() == 1;
        match if is_greatest { law.pop() } else { law.into_iter().next() } {
            Some((value, _)) if is_whole || !is_greatest => Ok(value),
            _ => Err(Diagnostic::new(
                Kind::Unsupported,
                format!(
                    "no worst case is known at size {}, since its law goes on past every value that was followed",
                    size.value
                ),
            )
            .help("`distribution` shows how fast the chances fall, and `probability` gives a tail")),
        }
    }

    /// The chance that it compares so with a bound. With `approx`, floating point will do.
    pub(crate) fn probability(
        &mut self,
        size: &Size,
        sign: Comparison,
        bound: &Number,
        approx: bool,
    ) -> Outcome<Number> {
        let passes = |value: &Rational| {
            let order = match bound {
                Number::Exact(bound) => value.cmp(bound),
                Number::Ball(bound) => match Real::from_rational(value, bound.precision()) - bound {
                    gap if gap.contains_zero() => {
                        return Err(Diagnostic::new(
                            Kind::Unsupported,
                            format!("the bound cannot be told from the value {value}"),
                        ));
                    }
                    gap => gap.is_positive().cmp(&gap.is_negative()),
                },
            };
            Ok(luo_program::holds(sign, order, std::cmp::Ordering::Equal))
        };
        let law = match if approx { self.approximate_law(size)? } else { Ok(self.law(size)?) } {
            Ok(law) => law,
            Err(Bulk { chances, error }) => {
                let (mut inside, mut all) = (0.0, 0.0);
                for (value, chance) in &chances {
                    (inside, all) = (inside + if passes(value)? { *chance } else { 0.0 }, all + chance);
                }
                let doubt = (1.0 - all).abs() + 2.0 * (error + f64::EPSILON) * (chances.len() as f64).sqrt();
                return Ok(Number::Ball(Real::from_f64(inside, 64).widened(&Real::from_f64(doubt, 64))));
            }
        };
        let (mut inside, mut left) = (Rational::from(0), Rational::from(1));
        for (value, chance) in &law {
            inside += if passes(value)? { chance.clone() } else { 0.into() };
            left -= chance;
        }
        // What is left lies past the last value.
        let is_past =
            law.last().is_some_and(|(last, _)| (Real::from_rational(last, 64) - bound.real(64)).is_positive());
        Ok(match left == 0 || is_past {
            true if luo_program::holds(sign, 1, 0) => Number::Exact(inside + left),
            true => Number::Exact(inside),
            false => Number::Ball(Real::from_rational(&inside, 128).widened(&Real::from_rational(&left, 64))),
        })
    }

    pub(crate) fn distribution(&mut self, size: &Size, approx: bool) -> Outcome<Law> {
        let digits = self.digits();
        let masses = match if approx { self.approximate_law(size)? } else { Ok(self.law(size)?) } {
            Ok(masses) => masses,
            Err(Bulk { chances, error }) => {
                let left = (1.0 - chances.iter().map(|(_, chance)| chance).sum::<f64>()).max(0.0)
                    + error * (chances.len() as f64).sqrt();
                let shown =
                    |chance: f64| Decimal::from_f64(chance, ((chance / error).log10() as usize).clamp(1, digits));
                let rows =
                    chances.into_iter().filter_map(|(value, chance)| Some(((&value).into(), None, shown(chance)?)));
                let [left, error] = [left, error].map(|bound| Decimal::from_f64(1.5 * bound, 1));
                return Ok(Law { rows: rows.collect(), noun: self.noun(), left, error });
            }
        };
        let row = |(value, mass): &(Rational, Rational)| {
            (value.into(), (!approx).then(|| mass.into()), Decimal::of_exact(mass, digits))
        };
        let left = self
            .route()
            .map_or(0.into(), |_| Rational::from(1) - masses.iter().map(|(_, mass)| mass).sum::<Rational>());
        let left = (left != 0).then(|| Decimal::of_exact(&left, 3));
        Ok(Law { rows: masses.par_iter().with_max_len(16).map(row).collect(), noun: self.noun(), left, error: None })
    }
}
