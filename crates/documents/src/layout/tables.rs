//! Values and laws as tables.

use crate::block::{Block, Cell, Grid};
use luo_session::answer::{Law, Value, Values};

pub(super) fn values(values: &Values) -> Vec<Block<'_>> {
    let remark = |from| {
        Block::Remark(format!(
            "from size {from} on, these come from the derived expansion, cut to the digits that its measured error leaves"
        ))
    };
    [table(std::slice::from_ref(values))].into_iter().chain(values.estimated_from.map(remark)).collect()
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

pub(super) fn law(law: &Law) -> Block<'_> {
    let rows = law
        .rows
        .iter()
        .map(|(value, mass, decimal)| vec![Cell::Exact(value), Cell::Exact(mass), Cell::Decimal(decimal)]);
    let header = vec![law.noun.clone(), "probability".into(), "decimal".into()];
    Block::Table(Grid { header, rows: rows.collect(), is_sequence: false })
}
