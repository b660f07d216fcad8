//! Values and laws as tables.

use crate::block::{Block, Cell, Grid};
use luo_session::answer::{Basis, Law, Value, Values};

pub(super) fn values(values: &Values) -> Vec<Block<'_>> {
    let mut block = table(std::slice::from_ref(values));
    let remark = match (&values.estimated, &mut block) {
        (Some((from, Basis::Expansion)), _) => Some(format!(
            "from size {from} on, these come from the derived expansion, cut to the digits that its measured error leaves"
        )),
        (Some((from, Basis::Floats)), _) => Some(format!(
            "from size {from} on, these come from floating point, cut to the digits that its estimated error leaves"
        )),
        (Some((from, Basis::Samples(errors))), Block::Table(grid)) => {
            let exact = std::iter::repeat_n(Cell::Blank, grid.rows.len() - errors.len());
            grid.rows
                .iter_mut()
                .zip(exact.chain(errors.iter().map(Cell::Decimal)))
                .for_each(|(row, error)| row.push(error));
            grid.header.push("standard error".into());
            Some(format!("from size {from} on, these are from samples of runs, and are not exact"))
        }
        _ => None,
    };
    [block].into_iter().chain(remark.map(Block::Remark)).collect()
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
    }
    Block::Table(Grid { header, rows, is_sequence: columns.len() == 1 })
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
    [Block::Table(Grid { header, rows: rows.collect(), is_sequence: false })]
        .into_iter()
        .chain(left.map(Block::Remark))
        .collect()
}
