//! `approx` in floating point, where no expansion is derived and exact values are slow.

use crate::Outcome;
use crate::answer::{Basis, Row, Value, Values};
use crate::estimates::{LEAST_SIZE, factorial};
use crate::measure::Measure;
use crate::study::Study;
use luo_numbers::{Decimal, Real};
use luo_parser::Kind;
use rayon::prelude::*;

/// Exact values are still used if they need only this part of the time limit.
const EXACT_SHARE: usize = 600;
/// A value must have so many good bits.
const LEAST_BITS: f64 = 16.0;

impl Study {
    fn in_floats(&mut self, measure: Measure, sizes: &[usize]) -> Outcome<Option<Vec<Row>>> {
        let (labelled, budget, total) = (self.labelled, self.budget.clone(), self.total_root());
        let digits = self.digits();
        let roots = match measure {
            Measure::Inputs | Measure::Total => vec![if measure == Measure::Total { total } else { 0 }],
            Measure::Moment(power) => vec![0, power as usize],
            Measure::Variance => vec![0, 1, 2],
        };
        let table = &mut self.parts(measure.power())?[0].table;
        let series = table.estimates(&roots, sizes, &budget)?;
        // Floating point cannot tell what is 0.
        let (mut supports, length) = (Vec::new(), sizes[sizes.len() - 1] + 1);
        for (&root, own) in roots.iter().zip(&series) {
            let is_clear = own.iter().all(|value| value.accuracy() >= LEAST_BITS) || !table.is_rational();
            supports.push((!is_clear).then(|| table.support(root, length, &budget)).transpose()?);
        }
        let row = |(at, &n): (usize, &usize)| {
            let of = |root: usize| {
                if supports[root].as_ref().is_some_and(|own| own.binary_search(&n).is_err()) {
                    Real::ZERO
                } else {
                    series[root][at].clone()
                }
            };
            let value = match roots.len() {
                1 => {
                    if labelled {
                        of(0) * factorial(n as u64)
                    } else {
                        of(0)
                    }
                }
                _ if of(0).is_exact_zero() => return Some(Row { n: n as u64, value: Value::Undefined }),
                2 => of(1) / of(0),
                _ => of(2) / of(0) - (of(1) / of(0)).pow_int(2),
            };
            let is_good = value.is_exact_zero() || value.accuracy() >= LEAST_BITS;
            is_good.then(|| Row { n: n as u64, value: Value::Approximate(Decimal::of_ball(&value, digits)) })
        };
        Ok(sizes.par_iter().enumerate().map(row).collect())
    }

    /// `None` where floating point does not serve, and exact values have to.
    pub(crate) fn floating_values(&mut self, measure: Measure, sizes: &[usize]) -> Outcome<Option<Values>> {
        let (near, far) = sizes.split_at(sizes.partition_point(|&n| n < LEAST_SIZE));
        if far.is_empty() || self.route().is_some() || self.is_symbolic()? {
            return Ok(None);
        }
        let share = self.budget.share(EXACT_SHARE);
        match self.values_at(measure, sizes, true) {
            Err(error) if error.kind == Kind::Limit => drop(share),
            other => return other.map(Some),
        }
        let rows = match self.in_floats(measure, far) {
            Err(error) if error.kind == Kind::Interrupted => return Err(error),
            Ok(Some(rows)) => rows,
            _ => return Ok(None),
        };
        let mut values = self.values_at(measure, near, true)?;
        values.rows.extend(rows);
        Ok(Some(Values { estimated: Some((far[0] as u64, Basis::Floats)), ..values }))
    }
}
