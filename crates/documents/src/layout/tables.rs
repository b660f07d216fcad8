//! Values and laws as tables.

use crate::block::{Block, Cell, Grid};
use luo_numbers::Decimal;
use luo_session::answer::{Basis, Law, Value, Values};

/// The bulk of a law leaves out this much on each side.
const TAIL: f64 = 1e-3;

pub(super) fn values(columns: &[Values]) -> Vec<Block<'_>> {
    let remark = |values: &Values| {
        let (from, basis) = values.estimated.as_ref()?;
        let source = match basis {
            Basis::Expansion => "come from the derived expansion, cut to the digits that its measured error leaves",
            Basis::Floats => "come from floating point, cut to the digits that its estimated error leaves",
            Basis::Samples(_) => "are from samples of runs, and are not exact",
            Basis::Formula(_) => return None,
        };
        let which = if columns.len() > 1 { format!("the values of the {}", values.title) } else { "these".into() };
        Some(Block::Remark(format!("from size {from} on, {which} {source}")))
    };
    [table(columns)].into_iter().chain(columns.iter().filter_map(remark)).collect()
}

/// Columns of values at the same sizes.
pub(super) fn table(columns: &[Values]) -> Block<'_> {
    let mut header = vec!["n".to_string()];
    let mut rows: Vec<Vec<Cell>> = columns[0].rows.iter().map(|row| vec![Cell::Count(row.n)]).collect();
    for column in columns {
        let has_decimal =
            column.rows.iter().any(|row| matches!(&row.value, Value::Exact(_, Some(decimal)) if !decimal.is_whole()));
        header.extend([column.title.clone()].into_iter().chain(has_decimal.then(|| "decimal".into())));
        for (cells, row) in rows.iter_mut().zip(&column.rows) {
            let decimal =
                if let Value::Exact(_, Some(decimal)) = &row.value { Cell::Decimal(decimal) } else { Cell::Blank };
            cells.extend([Cell::of(&row.value)].into_iter().chain(has_decimal.then_some(decimal)));
        }
        if let Some((_, Basis::Samples(errors))) = &column.estimated {
            let exact = std::iter::repeat_n(Cell::Blank, rows.len() - errors.len());
            rows.iter_mut().zip(exact.chain(errors.iter().map(Cell::Decimal))).for_each(|(row, error)| row.push(error));
            header.push("standard error".into());
        }
    }
    Block::Table(Grid { header, rows, is_sequence: columns.len() == 1, bulk: None })
}

pub(super) fn law(law: &Law) -> Vec<Block<'_>> {
    let rows = law.rows.iter().map(|(value, mass, decimal)| {
        [Cell::Exact(value)].into_iter().chain(mass.as_ref().map(Cell::Exact)).chain([Cell::Decimal(decimal)]).collect()
    });
    let is_exact = law.rows.iter().any(|(_, mass, _)| mass.is_some());
    let header =
        [law.noun.clone(), "probability".into()].into_iter().chain(is_exact.then(|| "decimal".into())).collect();
    let left = law.left.as_ref().map(|left| match &law.error {
        None => format!("this law has no end: a chance of {left} is left for larger values"),
        Some(error) => format!(
            "in floating point: each chance is within about {error}, and at most about {left} is left for other values"
        ),
    });
    let tail = |chances: &mut dyn Iterator<Item = &(_, _, Decimal)>| {
        chances
            .scan(0.0, |sum, (.., chance)| {
                *sum += chance.to_f64();
                Some(*sum)
            })
            .take_while(|sum| *sum < TAIL)
            .count()
    };
    let bulk = Some(tail(&mut law.rows.iter())..law.rows.len() - tail(&mut law.rows.iter().rev()))
        .filter(|own| !own.is_empty());
    [Block::Table(Grid { header, rows: rows.collect(), is_sequence: false, bulk })]
        .into_iter()
        .chain(left.map(Block::Remark))
        .collect()
}
