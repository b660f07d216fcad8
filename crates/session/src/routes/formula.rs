//! A `gf` that has a new system for each size, or for each value of its second variable.

use super::{Facts, Route, conjectured, guessed};
use crate::Outcome;
use crate::measure::Measure;
use luo_asymptotics::Expansion;
use luo_formulas::{Mark, Source, Translation};
use luo_numbers::{Budget, Cost};
use luo_parser::{Diagnostic, Kind};
use luo_recurrences::{Holonomic, Number};
use luo_series::{Scaling, Table};
use luo_system::Equation;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::sync::Arc;

const FIRST_LENGTH: usize = 32;
/// A polynomial is known when so many more of its values bring no new term.
const SPARE_POINTS: usize = 4;
/// Writing out one node; and one step of an interpolation, for each unit of the size.
const NODE_SECONDS: f64 = 2e-5;
const DIFFERENCE_SECONDS: f64 = 2e-8;
/// The second variable may have a degree of this much beyond the square of the size.
const MAX_EXCESS: usize = 200;

pub(crate) struct FormulaRoute {
    source: Source,
    is_marked: bool,
    horizon: usize,
    /// The coefficients with 1 for the second variable, and how many of them are right.
    table: Option<(Table, usize)>,
    /// The nodes of the last two systems, with their lengths.
    growth: Vec<(f64, f64)>,
    /// For a formula that marks, the coefficient of each size as a polynomial.
    polynomials: Vec<Vec<Rational>>,
    budget: Budget,
}

fn table(translation: Translation) -> Outcome<Table> {
    translation
        .pole
        .map_or_else(|| Ok(Table::new(Arc::new(translation.system), vec![translation.root], Scaling::Plain)), Err)
}

/// The coefficients of some sizes as polynomials in the second variable, by Newton's interpolation at 2, 3, ….
fn polynomials(source: &Source, sizes: &[usize], budget: &Budget) -> Outcome<Vec<Vec<Rational>>> {
    let (last, mut points) = (sizes.last().copied().unwrap_or(0), Vec::<Rational>::new());
    // For each size, the last row of the table of differences, and its diagonal.
    let mut differences = vec![[Vec::<Rational>::new(), Vec::new()]; sizes.len()];
    let is_known = |[_, diagonal]: &[Vec<Rational>; 2]| {
        diagonal.last_chunk::<SPARE_POINTS>().is_some_and(|last| last.iter().all(|c| *c == 0))
    };
    for point in (2u64..).map(Rational::from) {
        if differences.iter().all(is_known) {
            break;
        }
        let steps = (sizes.len() * points.len().max(last).pow(2) * (last + 16)) as f64;
        budget.afford(
            Cost::time(steps * DIFFERENCE_SECONDS),
            format_args!("the laws up to size {last}"),
            "a smaller size",
        )?;
        let found =
            Source { mark: Mark::Value(point.clone()), ..source.clone() }.translate(last + 1, budget).and_then(table);
        let values = match found.and_then(|mut table| Ok(table.coefficients(&[0], sizes, budget)?)) {
            Err(error) if error.kind == Kind::Type && point < points.len() + 8 => continue,
            _ if points.len() > last * last + MAX_EXCESS => {
                return Err(Diagnostic::new(
                    Kind::Unsupported,
                    "a coefficient of this is no polynomial in the variable that marks",
                ));
            }
            values => values?.remove(0),
        };
        for (own, mut value) in differences.iter_mut().zip(values).filter(|(own, _)| !is_known(own)) {
            budget.check()?;
            for (entry, earlier) in own[0].iter_mut().zip(points.iter().rev()) {
                let next = (&value - &*entry) / (&point - earlier);
                *entry = std::mem::replace(&mut value, next);
            }
            own.iter_mut().for_each(|list| list.push(value.clone()));
        }
        points.push(point);
    }
    let expanded = |[_, diagonal]: [Vec<Rational>; 2]| {
        diagonal.into_iter().zip(&points).rfold(Vec::new(), |mut polynomial: Vec<Rational>, (c, point)| {
            polynomial.insert(0, c);
            (1..polynomial.len()).for_each(|k| polynomial[k - 1] = &polynomial[k - 1] - &polynomial[k] * point);
            polynomial
        })
    };
    Ok(differences.into_iter().map(expanded).collect())
}

pub(crate) fn interpolated_law(source: &Source, size: usize, budget: &Budget) -> Outcome<Vec<(Rational, Rational)>> {
    let polynomial = polynomials(source, &[size], budget)?.remove(0);
    Ok((0u64..).map(Rational::from).zip(polynomial).filter(|(_, mass)| *mass != 0).collect())
}

impl FormulaRoute {
    pub(crate) fn new(source: Source, is_marked: bool, horizon: usize, budget: &Budget) -> Self {
        Self {
            source,
            is_marked,
            horizon,
            table: None,
            growth: Vec::new(),
            polynomials: Vec::new(),
            budget: budget.clone(),
        }
    }

    /// A table that is right for so many coefficients. Shorter ones come first, to foresee what it takes.
    fn table(&mut self, length: usize) -> Outcome<&mut Table> {
        while self.table.as_ref().is_none_or(|(_, right)| *right < length) {
            let next = self.table.as_ref().map_or(FIRST_LENGTH, |(_, right)| {
                if self.growth.len() < 2 { 2 * right } else { length.max(right * 5 / 4) }
            });
            if let [.., (before, early), (nodes, late)] = self.growth[..] {
                let nodes = nodes * (next as f64 / late).powf((nodes / before).log(late / early).max(0.0));
                let cost = Cost { seconds: nodes * NODE_SECONDS, bytes: nodes * 1000.0 };
                self.budget.afford(
                    cost,
                    format_args!("writing the formula out to size {}", length - 1),
                    "a smaller size",
                )?;
            }
            let translation = self.source.translate(next, &self.budget)?;
            let parts = translation
                .system
                .reachable(&[translation.root])
                .into_iter()
                .map(|id| 1 + translation.system.inputs(id).len());
            self.growth.push((parts.sum::<usize>() as f64, next as f64));
            self.table = Some((table(Translation { pole: None, ..translation })?, next));
        }
        Ok(&mut self.table.as_mut().expect("a table was just made").0)
    }
}

impl Route for FormulaRoute {
    fn facts(&self) -> Facts {
        let unit = if self.is_marked { "number" } else { "coefficient" };
        Facts {
            kind: if self.is_marked { "a mark" } else { "a formula" },
            unit,
            is_quantity: self.is_marked,
            start: 0,
            horizon: self.horizon,
        }
    }

    fn numbers(&mut self, measure: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>> {
        let (sizes, budget) = (Vec::from_iter(sizes.iter().copied().map(luo_numbers::index)), self.budget.clone());
        let length = sizes.last().map_or(0, |last| last + 1);
        if !self.is_marked {
            let table = self.table(length)?;
            return Ok(match table.is_rational() {
                true => table
                    .coefficients(&[0], &sizes, &budget)?
                    .remove(0)
                    .into_iter()
                    .map(Number::Exact)
                    .map(Some)
                    .collect(),
                false => table
                    .enclosures(&[0], &sizes, bits.unwrap_or(96), &budget)?
                    .remove(0)
                    .into_iter()
                    .map(Number::Ball)
                    .map(Some)
                    .collect(),
            });
        }
        let value = |polynomial: &Vec<Rational>| {
            measure
                .of_totals(|power| {
                    (0u64..).zip(polynomial).map(|(k, c)| Rational::from(k).pow(u64::from(power)) * c).sum()
                })
                .map(Number::Exact)
        };
        if 4 * sizes.len() < length - self.polynomials.len().min(length) {
            return Ok(polynomials(&self.source, &sizes, &budget)?.iter().map(value).collect());
        }
        let more = polynomials(&self.source, &Vec::from_iter(self.polynomials.len()..length), &budget)?;
        self.polynomials.extend(more);
        Ok(sizes.iter().map(|&n| value(&self.polynomials[n])).collect())
    }

    fn equations(&mut self) -> Outcome<Vec<Equation>> {
        Ok(Vec::new())
    }

    fn expansion(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Expansion> {
        let budget = self.budget.clone();
        conjectured(self, measure, [terms, digits], "no finite system of equations holds it", &budget)
    }

    fn holonomic(&mut self, measure: Measure) -> Outcome<Option<Holonomic>> {
        let budget = self.budget.clone();
        guessed(self, measure, &budget)
    }

    fn law(&mut self, size: usize) -> Outcome<Vec<(Rational, Rational)>> {
        interpolated_law(&self.source, size, &self.budget)
    }

    fn bytes(&self) -> usize {
        self.table.as_ref().map_or(0, |(table, _)| table.bytes())
    }
}
