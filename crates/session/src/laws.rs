//! The whole distribution of a quantity at one size.

use crate::Outcome;
use crate::answer::Law;
use crate::measure::Measure;
use crate::routes::interpolated_law;
use crate::study::{Study, Topic};
use crate::values::DECIMAL_DIGITS;
use luo_equations::Pricing;
use luo_numbers::{Cost, Decimal, Real};
use luo_parser::syntax::Size;
use luo_parser::{Diagnostic, Kind};
use luo_series::{INSTEAD_OF_LAW, Table};
use luo_system::Node;
use malachite::Rational;
use malachite::base::num::logic::traits::SignificantBits;
use std::sync::Arc;

/// The range of a law is foreseen from smaller sizes, which double from this one for as long as each is this cheap.
const FIRST_MODEL: usize = 8;
const MODEL_SECONDS: f64 = 0.4;

fn rough(value: &Rational) -> f64 {
    Real::from_rational(value, 64).to_f64()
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
            // z → z^k raises the marker to the power k, which it does not do to a cost.
            Topic::Marked(system, root, source)
                if system
                    .reachable(&[*root])
                    .iter()
                    .any(|&id| matches!(system[id], Node::Substitute(..) | Node::Polya(..))) =>
            {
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
        if self.procedure.is_some() && self.route().is_some() && total < 1 {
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
        Ok(masses.into_iter().map(|(value, mass)| (value, mass / &total)).collect())
    }

    pub(crate) fn distribution(&mut self, size: &Size) -> Outcome<Law> {
        let row = |(value, mass): (Rational, Rational)| {
            ((&value).into(), (&mass).into(), Decimal::of_exact(&mass, DECIMAL_DIGITS))
        };
        let masses = self.law(size)?;
        let left = Rational::from(1) - masses.iter().map(|(_, mass)| mass).sum::<Rational>();
        Ok(Law {
            rows: masses.into_iter().map(row).collect(),
            noun: self.noun(),
            left: (left != 0).then(|| Decimal::of_exact(&left, 3)),
        })
    }
}
