//! An answer as a script for SymPy, Sage or Maple: words become comments, and the rest assignments.

use super::piece::{Piece, Relation, Side};
use crate::notation::algebra::{Dialect, Names};
use crate::notation::parse;
use luo_parser::{Diagnostic, Kind};

struct Script {
    dialect: Dialect,
    names: Names,
    text: String,
}

pub(super) fn print(pieces: &[Piece], dialect: Dialect) -> Result<String, Diagnostic> {
    let mut script = Script { dialect, names: Names::new(dialect), text: String::new() };
    pieces.iter().for_each(|piece| script.piece(piece));
    if script.names.met_ambiguity {
        let message = "these equations cut, derive or integrate a series at a power of z, which a script would misread";
        return Err(Diagnostic::new(Kind::Unsupported, message).help("`as latex` typesets them"));
    }
    Ok(script.names.prelude() + &script.text)
}

/// A string literal, which all three write alike.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

impl Script {
    fn comment(&mut self, text: &str) {
        // In Maple a backslash at the end of a comment would swallow the next line.
        self.text.extend(text.lines().map(|line| format!("# {}\n", line.trim_end_matches('\\'))));
    }

    /// Gives a value a name like this one, and returns that name.
    fn assign(&mut self, name: &str, value: &str) -> String {
        let name = self.names.fresh(name);
        self.text += &match self.dialect {
            Dialect::Maple => format!("{name} := {value};\n"),
            _ => format!("{name} = {value}\n"),
        };
        name
    }

    /// A list with an item to a line, each after its comment.
    fn list(&mut self, name: &str, items: Vec<(Option<String>, String)>) {
        let line = |(comment, item): (Option<String>, String)| {
            comment.map_or(String::new(), |comment| format!("    # {comment}\n")) + "    " + &item
        };
        self.assign(name, &format!("[\n{}\n]", items.into_iter().map(line).collect::<Vec<_>>().join(",\n")));
    }

    fn side(&mut self, side: &Side) -> String {
        match side {
            Side::Math(math) => self.names.print(math),
            Side::Words(text) => quoted(text),
        }
    }

    fn equation(&mut self, relation: &Relation) -> (Option<String>, String) {
        let (left, right) = (self.side(&relation.left), self.side(&relation.right));
        let notes: Vec<&str> = relation.meaning.iter().chain(&relation.proviso).map(String::as_str).collect();
        let equation = match (self.dialect, &relation.left, &relation.right) {
            (_, Side::Words(_), _) | (_, _, Side::Words(_)) => format!("[{left}, {right}]"),
            (Dialect::SymPy, ..) => format!("Eq({left}, {right})"),
            (Dialect::Sage, ..) => format!("{left} == {right}"),
            (Dialect::Maple, ..) => format!("{left} = {right}"),
        };
        ((!notes.is_empty()).then(|| notes.join(", ")), equation)
    }

    /// The order of the error is a value of its own, since each system's O-term has other rules.
    fn expansion(&mut self, relation: &Relation) {
        let left = if let Side::Words(text) = &relation.left { text.clone() } else { self.side(&relation.left) };
        self.comment(&[left].into_iter().chain(relation.proviso.clone()).collect::<Vec<_>>().join(", "));
        let right = self.side(&relation.right);
        let name = self.assign("expansion", &right);
        if let Some(order) = &relation.order {
            let order = self.side(order);
            self.assign(&format!("{name}_error"), &order);
        }
    }

    fn cell(&mut self, cell: &str, is_value: bool) -> String {
        match parse(cell, &[]).filter(|_| is_value) {
            Some(math) => self.names.print(&math),
            None if cell == "-" => if self.dialect == Dialect::Maple { "undefined" } else { "None" }.into(),
            None => quoted(cell),
        }
    }

    fn piece(&mut self, piece: &Piece) {
        match piece {
            Piece::Heading(text) | Piece::Text(text) | Piece::Remark(text) | Piece::Picture { text, .. } => {
                self.comment(text)
            }
            Piece::Lines(lines) => self.list("lines", lines.iter().map(|line| (None, quoted(line))).collect()),
            Piece::Table { header, rows } => {
                self.comment(&header.join(", "));
                let rows = rows.iter().map(|row| {
                    let cells: Vec<String> = row.iter().map(|cell| self.cell(cell, !header.is_empty())).collect();
                    (None, format!("[{}]", cells.join(", ")))
                });
                let rows = rows.collect();
                self.list("rows", rows);
            }
            Piece::Equations(relations) => {
                let equations = relations.iter().map(|relation| self.equation(relation)).collect();
                self.list("equations", equations);
            }
            Piece::Expansions(relations) => relations.iter().for_each(|relation| self.expansion(relation)),
            Piece::Plot(plot) => {
                let [x, y] = [plot.scale.log_x, plot.scale.log_y].map(|log| if log { "log10 of " } else { "" });
                for curve in &plot.curves {
                    self.comment(&format!("{}: {x}{}, {y}{}", curve.label, plot.x_label, plot.y_label));
                    self.list("points", curve.points.iter().map(|(x, y)| (None, format!("[{x:?}, {y:?}]"))).collect());
                }
            }
        }
    }
}
