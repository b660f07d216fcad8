//! Blocks in HTML, with MathML and inline SVG.

use super::lines::{Pieces, pieces};
use crate::block::{Block, Line};
use crate::style::Style;
use luo_notation::{MathMl, Typesetter, escape_html};
use std::borrow::Cow;

/// Browsers do not break a formula across lines, so each term is a formula of its own.
fn formula(line: &Line, digits: usize) -> String {
    let Pieces { left, sign, mut right, proviso } = pieces(line, &Typesetter { medium: &MathMl, digits }, &|_| true);
    let proviso = proviso.concat();
    right[0].insert_str(0, &sign);
    let indent = if left.is_empty() { "&emsp;&emsp;" } else { "" };
    let parts: Vec<String> =
        left.iter().chain(&right).map(|part| format!(r#"<math displaystyle="true">{part}</math>"#)).collect();
    let proviso = if proviso.is_empty() { proviso } else { format!("&emsp;<math>{proviso}</math>") };
    let meaning = line.meaning().map_or(String::new(), remark);
    format!("<div class=\"formula\">{indent}{}{proviso}</div>\n{meaning}", parts.join("<wbr>"))
}

fn remark(text: &str) -> String {
    format!("<p class=\"remark\"><small>{}</small></p>\n", escape_html(text))
}

fn table(header: &[String], rows: &[Vec<Cow<str>>]) -> String {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
        // A long number may break anywhere, and a short one nowhere.
        let style = |cell: &str| if cell.len() > 24 { r#" style="overflow-wrap: anywhere""# } else { "" };
        let cells: String = cells.map(|cell| format!("<{tag}{}>{}</{tag}>", style(cell), escape_html(cell))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let head = match header {
        [] => String::new(),
        _ => format!("<thead>{}</thead>", row("th", &mut header.iter().map(String::as_str))),
    };
    let body: String = rows.iter().map(|cells| row("td", &mut cells.iter().map(|cell| &**cell))).collect();
    format!("<table>{head}<tbody>\n{body}</tbody></table>\n")
}

/// The SVG of a block that is a drawing.
pub(crate) fn svg(block: &Block) -> Option<String> {
    match block {
        Block::Plot(plot) => Some(crate::plot::svg(plot)),
        Block::Picture { svg, .. } => svg.find("<svg").map(|start| svg[start..].into()),
        _ => None,
    }
}

pub(crate) fn preformatted(text: &str) -> String {
    format!("<pre>{}</pre>\n", escape_html(text))
}

pub(crate) fn block(block: &Block) -> String {
    if let Some(svg) = svg(block) {
        return format!("<figure>{svg}</figure>\n");
    }
    match block {
        Block::Heading(text) => format!("<h4>{}</h4>\n", escape_html(text)),
        Block::Setting(values) => format!("<h4>with {}</h4>\n", escape_html(values)),
        Block::Text(text) => format!("<p>{}</p>\n", escape_html(text)),
        Block::Remark(text) => remark(text),
        Block::Lines(lines) => preformatted(&lines.join("\n")),
        Block::Picture { text, .. } => preformatted(text),
        Block::Plot(plot) => preformatted(&crate::plot::drawing(plot, Style::PLAIN)),
        Block::Table(grid) => table(&grid.header, &grid.texts()),
        Block::Display(lines, digits) => lines.iter().map(|line| formula(line, *digits)).collect(),
    }
}
