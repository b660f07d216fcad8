//! The whole distribution of a quantity at one size.

use crate::Outcome;
use crate::answer::Law;
use crate::study::Study;
use crate::values::{DECIMAL_DIGITS, Measure, within_reach};
use luo_equations::{Pricing, stopped};
use luo_numbers::Decimal;
use luo_parser::syntax::Size;
use luo_parser::{Diagnostic, Kind};
use luo_series::{Scaling, Table};
use malachite::Rational;
use std::sync::Arc;

impl Study {
    /// Each value with its probability, by increasing value.
    pub(crate) fn law(&mut self, size: &Size) -> Outcome<Vec<(Rational, Rational)>> {
        self.require_quantity()?;
        self.numeric_part(1)?;
        let n = within_reach(size)?;
        let Some((_, mean)) = self.exact(Measure::Moment(1), &[n])?.into_iter().flatten().flatten().next() else {
            return Err(Diagnostic::new(Kind::Type, format!("there is no input of size {n}")).at(size.span));
        };
        let (system, roots) = self.equations(Pricing::Numeric, 1, Some(size.value), self.budget.limits().states)?;
        let mut table =
            Table::new(Arc::new(system), roots, if self.labelled { Scaling::Factorial } else { Scaling::Plain });
        let rough = luo_numbers::Real::from_rational(&mean, 64).to_f64();
        let masses = table.law(1, n, rough, &self.budget).map_err(|stop| stopped(stop).at(size.span))?;
        let total: Rational = masses.iter().map(|(_, mass)| mass).sum();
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
            [value.to_string(), mass.to_string(), Decimal::of_exact(&mass, DECIMAL_DIGITS).to_string()]
        };
        Ok(Law { rows: self.law(size)?.into_iter().map(row).collect(), noun: self.noun() })
    }
}
