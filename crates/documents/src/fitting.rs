//! A table that is too wide for the screen. Long numbers lose their middles or give way to their decimals, headers
//! take more lines, and what is still too wide becomes several tables.

use crate::style::columns;
use crate::wrap::{abridged, wrapped};

const GAP: usize = 2;
/// A number with its middle left out needs this much room, and a header is not squeezed into less than this.
const LEAST_ABRIDGED: usize = 27;
const LEAST_HEADER: usize = 12;

#[derive(Clone)]
pub(crate) struct Column {
    pub(crate) header: String,
    pub(crate) cells: Vec<String>,
}

impl Column {
    fn widest_cell(&self) -> usize {
        self.cells.iter().map(|cell| columns(cell)).max().unwrap_or(0)
    }

    /// With the header on as many lines as it has words.
    fn least(&self) -> usize {
        let word = self.header.split(' ').map(columns).max().unwrap_or(0);
        self.widest_cell().max(word).max(columns(&self.header).min(LEAST_HEADER))
    }

    pub(crate) fn width(&self) -> usize {
        self.header.lines().map(columns).fold(self.widest_cell(), usize::max)
    }
}

fn total(all: &[Column], width: fn(&Column) -> usize) -> usize {
    all.iter().map(|own| width(own) + GAP).sum::<usize>().saturating_sub(GAP)
}

/// The tables to print, and whether anything was left out.
pub(crate) fn fitted(mut all: Vec<Column>, room: usize) -> (Vec<Vec<Column>>, bool) {
    let mut is_short = false;
    while let Some(at) =
        (0..all.len()).max_by_key(|&at| all[at].widest_cell()).filter(|_| total(&all, Column::least) > room)
    {
        let (before, has_decimal) =
            (all[at].widest_cell(), all.get(at + 1).is_some_and(|next| next.header == "decimal"));
        let long = all.iter().filter(|own| own.widest_cell() > LEAST_ABRIDGED).count().max(1);
        let others: usize =
            all.iter().map(|own| if own.widest_cell() > LEAST_ABRIDGED { GAP } else { own.least() + GAP }).sum();
        let share = ((room + GAP).saturating_sub(others) / long).max(LEAST_ABRIDGED);
        let cells = Vec::from_iter(
            all[at].cells.iter().map(|cell| if cell.contains("...") { cell.clone() } else { abridged(cell, share) }),
        );
        let after = cells.iter().map(|cell| columns(cell)).max().unwrap_or(0);
        if has_decimal && (after > share || after >= before) {
            all[at + 1].header = all[at].header.clone();
            all.remove(at);
        } else if after < before {
            all[at].cells = cells;
        } else {
            break;
        }
        is_short = true;
    }
    let mut tables = vec![all.drain(..1).collect::<Vec<_>>()];
    for column in all {
        let last = tables.last_mut().expect("there is a table");
        if last.len() > 1 && total(last, Column::least) + GAP + column.least() > room {
            tables.push(vec![tables[0][0].clone(), column]);
        } else {
            last.push(column);
        }
    }
    for table in tables.iter_mut().filter(|table| total(table, Column::width) > room) {
        let spare = room.saturating_sub(total(table, Column::least))
            / table.iter().filter(|own| own.width() > own.least()).count().max(1);
        table.iter_mut().for_each(|own| own.header = wrapped(&own.header, own.least() + spare, &[" "], ""));
    }
    (tables, is_short)
}
