//! Tables of values as CSV and as OEIS b-files.

use super::Piece;
use luo_parser::{Diagnostic, Kind};

fn record<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let field = |cell: &str| match cell {
        "-" => String::new(),
        _ if cell.contains([',', '"', '\n']) => format!("\"{}\"", cell.replace('"', "\"\"")),
        _ => cell.into(),
    };
    cells.map(field).collect::<Vec<_>>().join(",") + "\n"
}

/// One table. The answers for a range of settings follow each other, told apart by a first column.
pub(super) fn csv(pieces: &[Piece]) -> Result<String, Diagnostic> {
    let (mut tables, mut setting) = (Vec::new(), None);
    for piece in pieces {
        match piece {
            Piece::Heading(text) => setting = text.strip_prefix("with ").or(setting),
            Piece::Table { header, rows } => tables.push((setting, *header, *rows)),
            Piece::Plot(plot) if pieces.len() == 1 => {
                let axis = |label: &str, log: bool| if log { format!("log10 of {label}") } else { label.into() };
                let (x, y) = (axis(&plot.x_label, plot.scale.log_x), axis(&plot.y_label, plot.scale.log_y));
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
            out += &record(setting.into_iter().chain(row.iter().map(|cell| &**cell)).chain(padding));
        }
    }
    Ok(out)
}

/// Lines `n a(n)`, for consecutive n and whole numbers a(n).
pub(super) fn b_file(pieces: &[Piece]) -> Result<String, Diagnostic> {
    let refused = |message: String| Diagnostic::new(Kind::Unsupported, message);
    let mut tables =
        pieces.iter().filter_map(|piece| if let Piece::Table { rows, .. } = piece { Some(rows) } else { None });
    let (Some(rows), None) = (tables.next(), tables.next()) else {
        return Err(refused("a b-file holds one table of values".into()).help("ask for one, as in `coeffs T 100`"));
    };
    let (mut out, mut last) = (String::new(), None);
    for row in *rows {
        let [n, value] = [0, 1].map(|column| row.get(column).map_or("", |cell| cell));
        let digits = value.strip_prefix('-').unwrap_or(value);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let shown: String = if value == "-" { "undefined".into() } else { value.chars().take(40).collect() };
            return Err(refused(format!("a b-file holds whole numbers, and the value at {n} is {shown}"))
                .help("`coeffs` gives totals where `mean` gives fractions; `as csv` takes any value"));
        }
        match n.parse::<u64>() {
            Ok(index) if last.is_none_or(|last| index == last + 1) => last = Some(index),
            _ => return Err(refused(format!("the indices of a b-file go up by 1, and {n} does not"))),
        }
        out += &format!("{n} {value}\n");
    }
    Ok(out)
}
