//! Exact counts, totals and means.

use crate::Outcome;
use crate::answer::{Basis, Row, Value, Values};
use crate::bounds::{MAX_SIZE, ONLY_A_MEAN, QUICK_SHARE, indexed, unpriced, within_reach};
use crate::measure::Measure;
use crate::study::{Study, Topic};
use luo_notation::Formula;
use luo_numbers::{Cost, Decimal, Numeral, Real};
use luo_parser::syntax::{Size, Sizes};
use luo_parser::{Diagnostic, Kind};
use luo_recurrences::Number;
use malachite::Rational;
use rayon::prelude::*;

/// A short row, with its text.
const ROW_BYTES: f64 = 300.0;
/// So many picked sizes are each asked for alone.
const FEW_PICKED: usize = 200;
const MAX_ROUTED_SIZE: u64 = 1_000_000_000_000_000_000;

/// A number, and the coefficient of each symbol.
pub(crate) type LinearForm = Vec<(Option<String>, Rational)>;

/// With `digits`, a fraction has its decimal beside it.
pub(crate) fn exact_value(form: &[(Option<String>, Rational)], digits: Option<usize>) -> Value {
    if let [(None, number)] = form {
        return Value::Exact(number.into(), digits.map(|digits| Decimal::of_exact(number, digits)));
    }
    let term = |(symbol, c): &(Option<String>, Rational)| {
        Formula::product([Formula::Exact(c.clone())].into_iter().chain(symbol.as_deref().map(Formula::symbol)))
    };
    match Formula::sum(form.iter().cycle().skip(1).take(form.len()).map(term)) {
        Formula::Exact(number) => Value::Exact((&number).into(), None),
        formula => Value::Symbolic(formula),
    }
}

impl Study {
    fn routed(&mut self, measure: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>> {
        if matches!(measure, Measure::Moment(_) | Measure::Variance) {
            self.require_quantity()?;
        }
        self.route().expect("it has a route").numbers(measure, sizes, bits)
    }

    /// The exact values on a route, with the coefficient of each symbol.
    fn routed_forms(&mut self, measure: Measure, sizes: &[usize]) -> Outcome<Vec<Option<LinearForm>>> {
        let sizes = Vec::from_iter(sizes.iter().map(|&n| n as u64));
        let mut all = vec![(None, self.routed(measure, &sizes, None)?)];
        for (symbol, part) in
            self.route().expect("it has a route").parts().into_iter().filter(|_| measure != Measure::Inputs)
        {
            if !matches!(measure, Measure::Total | Measure::Moment(1)) {
                return Err(unpriced(Kind::Unsupported, ONLY_A_MEAN, &symbol));
            }
            all.push((Some(symbol), part.numbers(measure, &sizes, None)?));
        }
        let mut form = |index: usize| {
            let parts = all
                .iter_mut()
                .filter_map(|(symbol, numbers)| Some(numbers[index].take()?.exact().map(|own| (symbol.clone(), own))));
            let form: Option<LinearForm> = parts.collect();
            let form = form.ok_or_else(|| Diagnostic::new(Kind::Unsupported, "this needs values that are rational"))?;
            Ok(Some(form).filter(|form| !form.is_empty()))
        };
        (0..sizes.len()).map(&mut form).collect()
    }

    /// The digits of the decimal beside an exact value, if it has one.
    fn beside(&self, measure: Measure) -> Option<usize> {
        let is_count = matches!(measure, Measure::Inputs | Measure::Total) && self.combined().is_none();
        self.digits.or((!is_count).then(|| self.digits()))
    }

    fn routed_values(&mut self, measure: Measure, sizes: &[u64], approx: bool) -> Outcome<Values> {
        let (digits, beside, bits) = (self.digits(), self.beside(measure), self.bits());
        let mut numbers = self.routed(measure, sizes, approx.then_some(bits))?;
        if !approx && self.digits.is_some() && numbers.iter().any(|own| matches!(own, Some(Number::Ball(_)))) {
            let finer = self.routed(measure, sizes, Some(bits))?;
            let balls = numbers.iter_mut().zip(finer).filter(|(own, _)| matches!(own, Some(Number::Ball(_))));
            balls.for_each(|(own, finer)| *own = finer);
        }
        let budget = &self.budget;
        budget.begin(sizes.len() as u64);
        let row = |(&n, number): (&u64, Option<Number>)| {
            budget.check()?;
            budget.advance(1);
            let value = match number {
                None => Value::Undefined,
                Some(Number::Ball(ball)) => Value::Approximate(Decimal::of_ball(&ball, digits)),
                Some(Number::Exact(number)) if approx => Value::Approximate(Decimal::of_exact(&number, digits)),
                Some(Number::Exact(number)) => exact_value(&[(None, number)], beside),
            };
            Ok(Row { n, value })
        };
        let rows = sizes.par_iter().zip(numbers).with_max_len(16).map(row).collect::<Outcome<_>>()?;
        Ok(Values { title: self.title_of(measure), rows, estimated: None })
    }

    /// On a route, the work decides how large a size may be.
    pub(crate) fn within_reach(&self, size: &Size) -> Outcome<usize> {
        match self.topic {
            Topic::Routed(_) if size.value > MAX_ROUTED_SIZE => {
                Err(Diagnostic::new(Kind::Limit, "a size may be at most 10^18").at(size.span))
            }
            Topic::Routed(_) => indexed(size),
            _ => within_reach(size),
        }
    }

    /// The exact values at sizes that increase; `None` where a mean has no input to be over.
    pub(crate) fn exact(&mut self, measure: Measure, sizes: &[usize]) -> Outcome<Vec<Option<LinearForm>>> {
        if self.route().is_some() {
            return self.routed_forms(measure, sizes);
        }
        let (roots, moments) = match measure {
            Measure::Variance => {
                self.require_quantity()?;
                let budget = self.budget.clone();
                let totals = self.parts(2)?[0].table.coefficients(&[0, 1, 2], sizes, &budget)?;
                let variance = |index: usize| {
                    let [count, total, squares] = [0, 1, 2].map(|power| &totals[power][index]);
                    budget.check()?;
                    Ok((*count != 0).then(|| vec![(None, (squares * count - total * total) / (count * count))]))
                };
                return (0..sizes.len()).into_par_iter().map(variance).collect();
            }
            Measure::Inputs => (vec![0], 1),
            Measure::Total => (vec![self.total_root()], 1),
            Measure::Moment(power) => self.require_quantity().map(|()| (vec![power as usize, 0], power))?,
        };
        let budget = self.budget.clone();
        let mut forms: Vec<Option<LinearForm>> = vec![Some(Vec::new()); sizes.len()];
        for part in self.parts(moments)?.iter_mut().take(if measure == Measure::Inputs { 1 } else { usize::MAX }) {
            let mut series = part.table.coefficients(&roots, sizes, &budget)?.into_iter();
            let (totals, counts) = (series.next().unwrap_or_default(), series.next());
            forms.par_iter_mut().zip(totals).enumerate().try_for_each(|(index, (form, total))| {
                match (counts.as_ref().map(|counts| &counts[index]), form.as_mut()) {
                    (Some(count), _) if *count == 0 => *form = None,
                    (Some(count), Some(form)) => form.push((part.symbol.clone(), total / count)),
                    (None, Some(form)) => form.push((part.symbol.clone(), total)),
                    (_, None) => {}
                }
                budget.check().map_err(Diagnostic::from)
            })?;
        }
        Ok(forms)
    }

    /// The value at one size, with any symbols in the prices set to 0.
    pub(crate) fn number(&mut self, measure: Measure, n: usize) -> Outcome<Option<Rational>> {
        Ok(self.exact(measure, &[n])?.into_iter().flatten().flatten().next().map(|(_, number)| number))
    }

    /// Whether it is a formula with constants such as π.
    pub(crate) fn is_irrational(&mut self) -> Outcome<bool> {
        Ok(matches!(self.topic, Topic::Formula(..)) && !self.parts(1)?[0].table.is_rational())
    }

    /// Like `exact`, as balls. The prices must be numbers.
    pub(crate) fn reals(&mut self, measure: Measure, sizes: &[usize], precision: u64) -> Outcome<Vec<Option<Real>>> {
        if self.route().is_some() {
            self.require_numbers()?;
            let numbers = self.routed(measure, &Vec::from_iter(sizes.iter().map(|&n| n as u64)), Some(precision))?;
            return Ok(numbers.into_iter().map(|number| Some(number?.real(precision))).collect());
        }
        let budget = self.budget.clone();
        if measure == Measure::Total && self.is_irrational()? {
            let mut series = self.parts(1)?[0].table.enclosures(&[0], sizes, precision, &budget)?;
            return Ok(series.remove(0).into_iter().map(Some).collect());
        }
        self.numeric_part()?;
        Ok(self
            .exact(measure, sizes)?
            .into_iter()
            .map(|form| Some(Real::from_rational(&form?.pop()?.1, precision)))
            .collect())
    }

    /// Refuses a table of too many rows, each of which takes so long.
    pub(crate) fn afford_rows(&self, rows: u64, seconds: f64) -> Outcome<()> {
        let cost = Cost { seconds: rows as f64 * seconds, bytes: rows as f64 * ROW_BYTES };
        Ok(self.budget.afford(cost, format_args!("{rows} rows"), "fewer sizes, or `plot`")?)
    }

    /// The values at the sizes of a list or a `step`.
    fn picked_values(&mut self, measure: Measure, picked: &[u64], sizes: &Sizes) -> Outcome<Values> {
        if !sizes.approx {
            self.within_reach(&sizes.last)?;
            return self.values_at(measure, &Vec::from_iter(picked.iter().map(|&n| n as usize)), false);
        }
        let range =
            |first: u64, last: u64| Sizes { approx: true, ..Sizes::range(first, Size { value: last, ..sizes.last }) };
        if self.reaches_far() && measure != Measure::Total && sizes.last.value <= MAX_SIZE {
            return self.far_values(measure, &Vec::from_iter(picked.iter().map(|&n| n as usize)));
        } else if picked.len() > FEW_PICKED {
            let mut all = self.values(measure, &range(sizes.first, sizes.last.value))?;
            all.rows.retain(|row| picked.binary_search(&row.n).is_ok());
            return Ok(all);
        }
        let mut all = Values { title: self.title_of(measure), rows: Vec::new(), estimated: None };
        for &n in picked {
            let own = self.values(measure, &range(n, n))?;
            all.rows.extend(own.rows);
            all.estimated = match (all.estimated, own.estimated) {
                (Some((from, Basis::Samples(errors))), Some((_, Basis::Samples(more)))) => {
                    Some((from, Basis::Samples([errors, more].concat())))
                }
                (before, own) => before.or(own),
            };
        }
        Ok(all)
    }

    pub(crate) fn values(&mut self, measure: Measure, sizes: &Sizes) -> Outcome<Values> {
        let placed = |error: Diagnostic| if error.kind == Kind::Limit { error.at(sizes.last.span) } else { error };
        if let Some(picked) = &sizes.picked {
            return self.picked_values(measure, picked, sizes).map_err(placed);
        }
        let is_routed = self.route().is_some() && !self.is_symbolic()?;
        if is_routed && sizes.approx && self.combined().is_none() && sizes.last.value <= MAX_ROUTED_SIZE {
            let (budget, last) = (self.budget.clone(), sizes.last.value);
            let _share = budget.share(QUICK_SHARE);
            let quick = self.afford_rows(last - sizes.first + 1, 0.0);
            match quick.and_then(|()| self.routed_values(measure, &Vec::from_iter(sizes.first..=last), true)) {
                Err(error) if error.kind == Kind::Limit => {}
                other => return other,
            }
        }
        if is_routed && !sizes.approx && sizes.last.value <= MAX_ROUTED_SIZE {
            self.afford_rows(sizes.last.value - sizes.first + 1, 0.0).map_err(placed)?;
            return self.routed_values(measure, &Vec::from_iter(sizes.first..=sizes.last.value), false).map_err(placed);
        }
        if let Some(values) = self.estimated_values(measure, sizes).map_err(placed)? {
            return Ok(values);
        }
        let last = self.within_reach(&sizes.last)?;
        self.afford_rows(last as u64 - sizes.first + 1, 0.0).map_err(placed)?;
        if is_routed && sizes.approx && self.reaches_far() && (measure != Measure::Total || self.combined().is_some()) {
            return self.far_values(measure, &Vec::from_iter(sizes.first as usize..=last)).map_err(placed);
        }
        let all = Vec::from_iter(sizes.first as usize..=last);
        if let Some(values) = if sizes.approx { self.floating_values(measure, &all).map_err(placed)? } else { None } {
            return Ok(values);
        }
        let values = self.values_at(measure, &all, sizes.approx);
        values.map_err(placed).map_err(|error| match error.kind {
            Kind::Limit if sizes.approx => error.help(
                "here `approx` needs exact values too, since no expansion is derived and floating point does not serve",
            ),
            _ => error,
        })
    }

    pub(crate) fn values_at(&mut self, measure: Measure, sizes: &[usize], approx: bool) -> Outcome<Values> {
        let (digits, beside, bits) = (self.digits(), self.beside(measure), self.bits());
        if self.route().is_some() && !self.is_symbolic()? {
            return self.routed_values(measure, &Vec::from_iter(sizes.iter().map(|&n| n as u64)), approx);
        }
        if matches!(measure, Measure::Inputs | Measure::Total) && self.is_irrational()? {
            let row = |(&n, value): (&usize, Option<Real>)| Row {
                n: n as u64,
                value: Value::Approximate(Decimal::of_ball(&value.unwrap_or(Real::ZERO), digits)),
            };
            let rows = sizes.iter().zip(self.reals(Measure::Total, sizes, bits + 32)?).map(row).collect();
            return Ok(Values { title: self.noun(), rows, estimated: None });
        }
        if let Some(rows) = if measure == Measure::Total && !approx && beside.is_none() && self.route().is_none() {
            self.printed_totals(sizes)?
        } else {
            None
        } {
            return Ok(Values { title: self.title_of(measure), rows, estimated: None });
        }
        if let (Measure::Moment(power), true) =
            (measure, approx && self.route().is_none() && !self.is_type() && !self.is_symbolic()?)
        {
            return Ok(Values {
                title: self.title_of(measure),
                rows: self.rounded_means(power, sizes)?,
                estimated: None,
            });
        }
        let (forms, budget) = (self.exact(measure, sizes)?, &self.budget);
        budget.begin(sizes.len() as u64);
        let row = |(&n, form): (&usize, Option<LinearForm>)| {
            budget.check()?;
            budget.advance(1);
            let value = match form.as_deref() {
                None => Value::Undefined,
                Some([(None, number)]) if approx => Value::Approximate(Decimal::of_exact(number, digits)),
                Some(form) => exact_value(form, beside),
            };
            Ok(Row { n: n as u64, value })
        };
        let rows = sizes.par_iter().zip(forms).with_max_len(16).map(row).collect::<Outcome<_>>()?;
        Ok(Values { title: self.title_of(measure), rows, estimated: None })
    }

    /// Bringing a mean to lowest terms would take longer than finding it.
    fn rounded_means(&mut self, power: u32, sizes: &[usize]) -> Outcome<Vec<Row>> {
        let (budget, digits) = (self.budget.clone(), self.digits());
        let series = self.parts(power)?[0].table.coefficients(&[power as usize, 0], sizes, &budget)?;
        let row = |((&n, total), count): ((&usize, &Rational), &Rational)| {
            budget.check()?;
            let value = if *count == 0 {
                Value::Undefined
            } else {
                Value::Approximate(Decimal::of_quotient(total, count, digits))
            };
            Ok(Row { n: n as u64, value })
        };
        sizes.par_iter().zip(&series[0]).zip(&series[1]).map(row).collect()
    }

    /// Most of the totals up to a size, where the solver can give them as digits at once.
    fn printed_totals(&mut self, sizes: &[usize]) -> Outcome<Option<Vec<Row>>> {
        let (root, budget) = (self.total_root(), self.budget.clone());
        let ([part], Some(&last)) =
            (self.parts(1)?.as_mut_slice(), sizes.last().filter(|&&last| 2 * sizes.len() > last))
        else {
            return Ok(None);
        };
        let Some(mut texts) = part.table.decimals(root, last, &budget)? else { return Ok(None) };
        Ok(Some(
            sizes
                .iter()
                .map(|&n| Row { n: n as u64, value: Value::Exact(Numeral::whole(std::mem::take(&mut texts[n])), None) })
                .collect(),
        ))
    }

    /// What the values are, whatever their subject: `mean cost`.
    pub(crate) fn kind_of(&self, measure: Measure) -> String {
        match measure {
            Measure::Moment(1) | Measure::Total if self.combined().is_some_and(|(kind, _)| !kind.is_empty()) => {
                self.combined().map_or("", |(kind, _)| kind).into()
            }
            Measure::Inputs | Measure::Total if self.is_type() => self.unit().into(),
            Measure::Inputs => "number".into(),
            Measure::Total => format!("total {}", self.unit()),
            Measure::Moment(1) => format!("mean {}", self.unit()),
            Measure::Moment(power) => format!("moment {power} of the {}", self.unit()),
            Measure::Variance => format!("variance of the {}", self.unit()),
        }
    }

    pub(crate) fn title_of(&self, measure: Measure) -> String {
        let subject = if measure == Measure::Inputs && !self.is_type() {
            "inputs"
        } else {
            self.combined().map_or(self.name.as_str(), |(_, of)| of)
        };
        format!("{} of {subject}", self.kind_of(measure))
    }

    /// The sizes below `length` that have an input.
    pub(crate) fn sizes_with_inputs(&mut self, length: usize) -> Outcome<Vec<usize>> {
        if let Some(route) = self.route() {
            return Ok(Vec::from_iter(route.facts().start as usize..length));
        }
        let budget = self.budget.clone();
        self.parts(1)?[0].table.support(0, length, &budget).map_err(Diagnostic::from)
    }
}
