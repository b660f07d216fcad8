//! An answer as a script for SymPy, Sage or Maple: words become comments, and the rest assignments.

use crate::block::{Block, Cell, Line, Phrase, Rest, Role, sentence};
use luo_notation::{Algebra, Dialect, Formula};
use luo_numbers::Decimal;
use luo_session::answer::Swing;

/// A periodic function is tabulated at so many steps, from sizes so large that rounding them does not move the steps.
const STEPS: usize = 512;
const FAR: f64 = 1e12;

struct ScriptWriter {
    dialect: Dialect,
    algebra: Algebra,
    text: String,
}

pub(super) fn print(blocks: &[Block], dialect: Dialect) -> String {
    let mut script = ScriptWriter { dialect, algebra: Algebra::new(dialect), text: String::new() };
    blocks.iter().for_each(|block| script.block(block));
    script.algebra.prelude() + &script.text
}

/// A string literal, which all three write alike.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

impl ScriptWriter {
    fn comment(&mut self, text: &str) {
        // In Maple a backslash at the end of a comment would swallow the next line.
        self.text.extend(text.lines().map(|line| format!("# {}\n", line.trim_end_matches('\\'))));
    }

    /// Gives a value a name like this one, and returns that name.
    fn assign(&mut self, name: &str, value: &str) -> String {
        let name = self.algebra.fresh(name);
        self.text += &match self.dialect {
            Dialect::Maple => format!("{name} := {value};\n"),
            _ => format!("{name} = {value}\n"),
        };
        name
    }

    /// A list with an item to a line, each after its comment.
    fn list(&mut self, name: &str, items: Vec<(Option<String>, String)>) -> String {
        let line = |(comment, item): (Option<String>, String)| {
            comment.map_or(String::new(), |comment| format!("    # {comment}\n")) + "    " + &item
        };
        self.assign(name, &format!("[\n{}\n]", items.into_iter().map(line).collect::<Vec<_>>().join(",\n")))
    }

    fn assign_formula(&mut self, name: &str, formula: &Formula) -> String {
        let value = self.algebra.print(formula);
        self.assign(name, &value)
    }

    fn equation(&mut self, left: &Formula, line: &Line) -> (Option<String>, String) {
        let (left, right) = (self.algebra.print(left), self.algebra.print(&line.right));
        let proviso = Some(sentence(&line.proviso(), self.algebra.digits)).filter(|text| !text.is_empty());
        let equation = match self.dialect {
            Dialect::SymPy => format!("Eq({left}, {right})"),
            Dialect::Sage => format!("{left} == {right}"),
            Dialect::Maple => format!("{left} = {right}"),
        };
        (line.meaning().map(String::from).or(proviso), equation)
    }

    /// Assigns the saddle point, and then the named parts, each after those that it has.
    fn definitions(&mut self, lines: &[Line]) {
        let mut defined: Vec<&Line> =
            lines.iter().filter(|line| matches!(line.role, Role::Definition(_) | Role::Root(_))).collect();
        if let [_, parts @ ..] = &mut defined[..] {
            parts.reverse();
        }
        for line in defined {
            let (name, value) = match &line.role {
                Role::Root(saddle) => ("r", self.algebra.root(&saddle.equation, "r", saddle.below.as_ref())),
                Role::Definition(name) => (name.as_str(), self.algebra.print(&line.right)),
                _ => continue,
            };
            let identifier = self.assign(name, &value);
            self.algebra.bound.push((name.into(), identifier));
        }
    }

    /// Its values over one period. Those halfway between them show how good the table is.
    fn swing(&mut self, name: &str, swing: &Swing) {
        let Some(base) = swing.base.evaluate(64, &[]).map(|base| base.to_f64()) else { return };
        let start = FAR.log(base).floor();
        let value = |half_steps: usize| {
            let shifted = base.powf(start + half_steps as f64 / (2 * STEPS) as f64).round() as i64;
            swing.at((shifted - swing.shift).unsigned_abs(), 128).to_f64()
        };
        let values = Vec::from_iter((0..=2 * STEPS).map(value));
        let gaps = values.windows(3).step_by(2).map(|near| (near[0].midpoint(near[2]) - near[1]).abs());
        let error = Decimal::from_f64(2.0 * gaps.fold(0.0, f64::max), 1).map_or("?".into(), |error| error.to_string());
        self.comment(&format!("{name} is interpolated between these values, to within about {error}"));
        let steps = Vec::from_iter(values.iter().step_by(2).take(STEPS).map(|value| format!("{value:.7e}")));
        let values = self.list(&format!("{name}_values"), steps.chunks(8).map(|row| (None, row.join(", "))).collect());
        self.text += &(self.algebra.periodic(name, &values) + "\n");
    }

    /// The order of the error is a value of its own, since each system's O-term has other rules.
    fn expansion(&mut self, lines: &[Line]) {
        let [left, proviso] =
            [&lines[0].left, &lines[0].proviso()].map(|phrases| sentence(phrases, self.algebra.digits));
        let Some(decimal) = lines.iter().find(|line| matches!(line.role, Role::Expansion)) else {
            return self.comment(&format!("{left} = {}", lines[0].right.text(self.algebra.digits)));
        };
        lines[0].swings.iter().for_each(|(name, swing)| self.swing(name, swing));
        self.comment(&if proviso.is_empty() { left } else { format!("{left}, {proviso}") });
        let name = self.assign_formula("expansion", &decimal.right);
        if let Rest::Order(order) = &decimal.rest {
            self.assign_formula(&format!("{name}_error"), order);
        } else if let Rest::LowerOrder(order) = &decimal.rest {
            self.comment("the rest is of a lower order than this");
            self.assign_formula(&format!("{name}_little_o"), order);
        }
        for line in lines {
            match line.role {
                Role::ExactExpansion => self.assign_formula(&format!("{name}_exact"), &line.right),
                Role::Leading => self.assign_formula(&format!("{name}_leading"), &line.right),
                _ => continue,
            };
        }
    }

    fn display(&mut self, lines: &[Line]) {
        self.definitions(lines);
        let mut equations = Vec::new();
        for run in lines.chunk_by(|_, next| next.left.is_empty()) {
            self.algebra.start_at(&match &run[0].condition[..] {
                [_, Phrase::AtLeast, Phrase::Math(size)] => size.clone(),
                _ => Formula::exact(0),
            });
            match (&run[0].role, &run[0].left[..]) {
                (Role::Equation(_), [Phrase::Math(left)]) => equations.push(self.equation(left, &run[0])),
                (Role::Definition(_) | Role::Root(_), _) => {}
                (Role::InN, left) => {
                    let [left, proviso] =
                        [left, &run[0].proviso()].map(|phrases| sentence(phrases, self.algebra.digits));
                    self.comment(&format!("{left}, {proviso}"));
                    self.assign_formula("formula", &run[0].right);
                }
                (Role::Moment(name), left) => {
                    self.comment(&sentence(left, self.algebra.digits));
                    self.assign_formula(name, &run[0].right);
                }
                _ => self.expansion(run),
            }
        }
        if !equations.is_empty() {
            self.list("equations", equations);
        }
        self.algebra.bound.clear();
    }

    fn cell(&mut self, cell: Cell) -> String {
        match cell {
            Cell::Missing | Cell::Blank => self.algebra.missing(),
            Cell::Count(count) => count.to_string(),
            Cell::Exact(exact) => self.algebra.numeral(exact),
            Cell::Decimal(decimal) => self.algebra.decimal(decimal),
            Cell::Formula(formula) => self.algebra.print(formula),
            Cell::Words(words) => quoted(words),
        }
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Heading(text) | Block::Text(text) | Block::Remark(text) => self.comment(text),
            Block::Setting(values) => self.comment(&format!("with {values}")),
            Block::Picture { text, .. } => self.comment(text),
            Block::Lines(lines) => {
                self.list("lines", lines.iter().map(|line| (None, quoted(line))).collect());
            }
            Block::Table(grid) => {
                self.comment(&grid.header.join(", "));
                let rows = grid.rows.iter().map(|row| {
                    let cells: Vec<String> = row.iter().map(|cell| self.cell(*cell)).collect();
                    (None, format!("[{}]", cells.join(", ")))
                });
                let rows = rows.collect();
                self.list("rows", rows);
            }
            Block::Display(lines, digits) => {
                self.algebra.digits = *digits;
                self.display(lines);
            }
            Block::Plot(plot) => {
                let [x, y] = [plot.scale.log_x, plot.scale.log_y].map(|log| if log { "log10 of " } else { "" });
                for curve in &plot.curves {
                    self.comment(&format!("{}: {x}{}, {y}{}", curve.label, plot.x_label, plot.y_label));
                    self.list("points", curve.points.iter().map(|(x, y)| (None, format!("[{x:?}, {y:?}]"))).collect());
                }
            }
        }
    }
}
