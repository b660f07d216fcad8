//! Pieces of an answer in HTML, with MathML and inline SVG.

use super::piece::{Piece, Relation, Setter};
use crate::notation::mathml::{escaped, mathml, words};
use std::borrow::Cow;

/// Browsers do not break a formula across lines, so each term is a formula of its own.
fn relation(relation: &Relation) -> String {
    let brackets = [r#"<mo stretchy="false">(</mo>"#, r#"<mo stretchy="false">)</mo>"#];
    let setter = Setter { math: &mathml, words: &words, brackets };
    let sign = |sign: &str| format!(r#"<mo form="infix">{sign}</mo>"#);
    let signed = |(index, (minus, term)): (usize, (bool, String))| match (index, minus) {
        (0, false) => sign("=") + &term,
        (0, true) => sign("=") + r#"<mo form="prefix">−</mo>"# + &term,
        _ => sign(if minus { "−" } else { "+" }) + &term,
    };
    let order = relation
        .order
        .iter()
        .map(|order| format!("{}<mi>O</mi><mrow><mo>(</mo>{}<mo>)</mo></mrow>", sign("+"), order.set(&setter)));
    let terms = relation.right.terms(&setter).into_iter().enumerate().map(signed);
    let parts = [relation.left.set(&setter)].into_iter().chain(terms).chain(order);
    let formula: Vec<String> = parts.map(|part| format!(r#"<math displaystyle="true">{part}</math>"#)).collect();
    let proviso = relation.read_proviso().map_or(String::new(), |(text, equation)| {
        let math = |sides: [_; 2]| format!("<math>{}</math>", sides.each_ref().map(mathml).join("<mo>=</mo>"));
        format!("&emsp;{}{}", escaped(text), equation.map_or(String::new(), math))
    });
    let meaning = relation.meaning.as_deref().map_or(String::new(), remark);
    format!("<div class=\"formula\">{}{proviso}</div>\n{meaning}", formula.join("<wbr>"))
}

fn remark(text: &str) -> String {
    format!("<p class=\"remark\"><small>{}</small></p>\n", escaped(text))
}

fn table(header: &[String], rows: &[Vec<Cow<str>>]) -> String {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
        // A long number may break anywhere, and a short one nowhere.
        let style = |cell: &str| if cell.len() > 24 { r#" style="overflow-wrap: anywhere""# } else { "" };
        let cells: String = cells.map(|cell| format!("<{tag}{}>{}</{tag}>", style(cell), escaped(cell))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let head = match header {
        [] => String::new(),
        _ => format!("<thead>{}</thead>", row("th", &mut header.iter().map(String::as_str))),
    };
    let body: String = rows.iter().map(|cells| row("td", &mut cells.iter().map(|cell| &**cell))).collect();
    format!("<table>{head}<tbody>\n{body}</tbody></table>\n")
}

/// The SVG of a piece that is a drawing.
pub(crate) fn svg(piece: &Piece) -> Option<String> {
    match piece {
        Piece::Plot(plot) => crate::plot::picture::svg(plot).ok(),
        Piece::Picture { svg, .. } => svg.find("<svg").map(|start| svg[start..].into()),
        _ => None,
    }
}

pub(crate) fn preformatted(text: &str) -> String {
    format!("<pre>{}</pre>\n", escaped(text))
}

pub(crate) fn piece(piece: &Piece) -> String {
    if let Some(svg) = svg(piece) {
        return format!("<figure>{svg}</figure>\n");
    }
    match piece {
        Piece::Heading(text) => format!("<h4>{}</h4>\n", escaped(text)),
        Piece::Text(text) => format!("<p>{}</p>\n", escaped(text)),
        Piece::Remark(text) => remark(text),
        Piece::Lines(lines) => preformatted(&lines.join("\n")),
        Piece::Picture { text, .. } => preformatted(text),
        Piece::Plot(plot) => preformatted(&crate::plot::drawing(plot, crate::render::Style::PLAIN)),
        Piece::Table { header, rows } => table(header, rows),
        Piece::Equations(relations) | Piece::Expansions(relations) => relations.iter().map(relation).collect(),
    }
}
