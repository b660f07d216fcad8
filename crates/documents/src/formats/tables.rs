//! Tables of values as CSV and as OEIS b-files.

use crate::block::{Block, Cell};
use luo_parser::{Diagnostic, Kind};
use std::borrow::Cow;

fn record<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let field = |cell: &str| match cell {
        _ if cell.contains([',', '"', '\n']) => format!("\"{}\"", cell.replace('"', "\"\"")),
        _ => cell.into(),
    };
    cells.map(field).collect::<Vec<_>>().join(",") + "\n"
}

/// A rounded number has a point or an exponent, so that no reader takes it for a whole one.
fn value(cell: Cell) -> Cow<str> {
    match cell {
        Cell::Missing => "".into(),
        Cell::Decimal(decimal) => decimal.literal().into(),
        _ => cell.text(),
    }
}

/// One table. The answers for a range of settings follow each other, told apart by a first column.
pub(super) fn csv(blocks: &[Block]) -> Result<String, Diagnostic> {
    let (mut tables, mut setting) = (Vec::new(), None);
    let has_one = blocks.iter().filter(|block| matches!(block, Block::Plot(_) | Block::Table(_))).count() == 1;
    for block in blocks {
        match block {
            Block::Setting(values) => setting = Some(values.as_str()),
            Block::Table(grid) => tables.push((setting, &grid.header, &grid.rows)),
            Block::Plot(plot) if has_one => {
                let axis = |label: &str, log: bool| if log { format!("log10 of {label}") } else { label.into() };
                let (x, y) =
                    (axis(&crate::plot::x_title(plot), plot.scale.log_x), axis(&plot.y_label, plot.scale.log_y));
                let mut out = record(["curve", &x, &y].into_iter());
                for curve in &plot.curves {
                    let line =
                        |(x, y): &(f64, f64)| record([&curve.label, &*x.to_string(), &y.to_string()].into_iter());
                    out.extend(curve.points.iter().map(line));
                }
                return Ok(out);
            }
            _ => {}
        }
    }
    // A column of decimals is left out of a table that has only whole numbers.
    let Some(&(setting, widest, _)) = tables.iter().max_by_key(|(_, header, _)| header.len()) else {
        return Err(Diagnostic::new(Kind::Unsupported, "this answer has no table to write as CSV")
            .help("`coeffs` and `mean` give tables"));
    };
    if tables.iter().any(|(_, header, _)| !widest.starts_with(header)) {
        return Err(Diagnostic::new(Kind::Unsupported, "this answer has tables with different columns")
            .help("ask for one of them, with `coeffs` or `mean`"));
    }
    let mut out = String::new();
    if !widest.is_empty() {
        out += &record(setting.map(|_| "with").into_iter().chain(widest.iter().map(String::as_str)));
    }
    for (setting, _, rows) in tables {
        for row in rows {
            let padding = std::iter::repeat_n("", widest.len().saturating_sub(row.len()));
            let cells: Vec<_> = row.iter().copied().map(value).collect();
            out += &record(setting.into_iter().chain(cells.iter().map(|cell| &**cell)).chain(padding));
        }
    }
    Ok(out)
}

/// Lines `n a(n)`, for consecutive n and whole numbers a(n).
pub(super) fn b_file(blocks: &[Block]) -> Result<String, Diagnostic> {
    let refused = |message: String| Diagnostic::new(Kind::Unsupported, message);
    let mut tables = blocks.iter().filter_map(|block| if let Block::Table(grid) = block { Some(grid) } else { None });
    let (Some(grid), None) = (tables.next().filter(|grid| grid.is_sequence), tables.next()) else {
        return Err(
            refused("a b-file holds the values of one sequence".into()).help("ask for them, as in `coeffs T 100`")
        );
    };
    let (mut out, mut last) = (String::new(), None);
    for row in &grid.rows {
        let [Cell::Count(n), cell, ..] = row[..] else { unreachable!("a sequence has sizes and values") };
        let fault = match cell {
            Cell::Exact(exact) if exact.parts().1.is_none() => None,
            Cell::Decimal(decimal) if decimal.is_whole() => None,
            Cell::Missing => Some("undefined".into()),
            Cell::Decimal(decimal) if !decimal.is_exact() => Some(format!("only about {decimal}")),
            _ => Some(cell.text().chars().take(40).collect::<String>()),
        };
        if let Some(fault) = fault {
            return Err(refused(format!("a b-file holds whole numbers, and the value at {n} is {fault}"))
                .help("`coeffs` gives totals where `mean` gives fractions; `as csv` takes any value"));
        }
        if last.replace(n).is_some_and(|last| n != last + 1) {
            return Err(refused(format!("the indices of a b-file go up by 1, and {n} does not")));
        }
        out += &format!("{n} {}\n", cell.text());
    }
    Ok(out)
}
