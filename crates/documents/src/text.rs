//! A document as plain text, shortened if it goes to a screen.

use crate::block::{Block, Grid, Line, Rest, Role, sentence};
use crate::style::{BOLD, DIM, Style, columns};
use std::borrow::Cow;

/// The width that text is wrapped to when it does not go to a screen.
const PAGE_WIDTH: usize = 100;

/// On a screen, more rows than this are cut to the first and the last few.
const MOST_ROWS: usize = 45;
const FIRST_ROWS: usize = 20;
const LAST_ROWS: usize = 10;

/// A cell wider than this is not aligned, or padding would dwarf the table.
const WIDEST_ALIGNED: usize = 60;

struct Page {
    text: String,
    style: Style,
    width: usize,
    shortened: bool,
}

pub(crate) fn print(blocks: &[Block], style: Style) -> String {
    let width = style.screen.map_or(PAGE_WIDTH, |(width, _)| width.max(40) - 1);
    let mut page = Page { text: String::new(), style, width, shortened: false };
    blocks.iter().for_each(|block| page.block(block));
    if page.shortened {
        page.line(&style.paint("shortened; `full` shows all of it", DIM));
    }
    page.text
}

/// Breaks a text into lines of about this width, before the given separators.
fn wrapped(text: &str, width: usize, breaks: &[&str], indent: &str) -> String {
    let (mut lines, mut start) = (vec![String::new()], 0);
    let ends = text
        .match_indices(' ')
        .map(|(at, _)| at)
        .filter(|&at| breaks.iter().any(|separator| text[at..].starts_with(separator)));
    // A short bracket stays on one line.
    let ends = ends.filter(|&at| {
        let near = |part: &mut dyn Iterator<Item = char>| part.take(24).find(|c| "()[]".contains(*c));
        breaks == [" "]
            || !(matches!(near(&mut text[..at].chars().rev()), Some('(' | '['))
                || matches!(near(&mut text[at..].chars()), Some(')' | ']')))
    });
    for end in ends.chain([text.len()]) {
        let piece = &text[start..end];
        match lines.last_mut() {
            Some(line) if line.is_empty() || columns(line) + columns(piece) <= width => *line += piece,
            _ => lines.push(format!("{indent}{}", piece.trim_start())),
        }
        start = end;
    }
    lines.join("\n")
}

/// A number of many digits, or a fraction of two, with its middle left out.
fn abridged(cell: &str, room: usize) -> String {
    let part = |part: &str, room: usize| {
        let (length, keep) = (part.chars().count(), (room.saturating_sub(18) / 2).clamp(4, 20));
        if length <= room.max(2 * keep + 18) {
            return part.to_string();
        }
        let unit = if part.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) {
            "digits"
        } else {
            "characters"
        };
        let (head, tail): (String, String) =
            (part.chars().take(keep).collect(), part.chars().skip(length - keep).collect());
        format!("{head}...{tail} ({} {unit})", length - usize::from(part.starts_with('-')))
    };
    match cell.split_once('/').filter(|_| !cell.contains(' ')) {
        Some((above, below)) if cell.len() > room => format!("{}/{}", part(above, room / 2), part(below, room / 2)),
        _ => part(cell, room),
    }
}

impl Page {
    fn line(&mut self, line: &str) {
        self.text += line.trim_end();
        self.text.push('\n');
    }

    /// The items to show, with `None` where some are left out.
    fn selection<'a, T>(&mut self, items: &'a [T]) -> Vec<Option<&'a T>> {
        if self.style.screen.is_none() || items.len() <= MOST_ROWS {
            return items.iter().map(Some).collect();
        }
        self.shortened = true;
        items[..FIRST_ROWS]
            .iter()
            .map(Some)
            .chain([None])
            .chain(items[items.len() - LAST_ROWS..].iter().map(Some))
            .collect()
    }

    fn gap(&mut self, count: usize) {
        self.line(&self.style.paint(&format!("... {} more", count - FIRST_ROWS - LAST_ROWS), DIM));
    }

    fn fitted<'a>(&mut self, cell: Cow<'a, str>, room: usize) -> Cow<'a, str> {
        if self.style.screen.is_none() || cell.len() <= room {
            return cell;
        }
        let short = abridged(&cell, room);
        self.shortened |= short != cell;
        short.into()
    }

    fn block(&mut self, block: &Block) {
        let style = self.style;
        match block {
            Block::Heading(text) => self.heading(text),
            Block::Setting(values) => self.heading(&format!("with {values}")),
            Block::Text(text) => self.line(&wrapped(text, self.width, &[" "], "  ")),
            Block::Remark(text) => self.line(&style.paint(&wrapped(text, self.width, &[" "], "  "), DIM)),
            Block::Lines(lines) => {
                for line in self.selection(lines) {
                    match line.map(|line| self.fitted(Cow::from(&**line), 10 * self.width)) {
                        Some(line) => self.line(&line),
                        None => self.gap(lines.len()),
                    }
                }
            }
            Block::Table(grid) => self.table(grid),
            Block::Display(lines, digits) => {
                for line in self.selection(lines) {
                    match line {
                        Some(line) => self.formula(line, *digits),
                        None => self.gap(lines.len()),
                    }
                }
            }
            Block::Picture { text, .. } => text.lines().for_each(|line| self.line(line)),
            Block::Plot(plot) => self.text += &crate::plot::drawing(plot, style),
        }
    }

    fn heading(&mut self, text: &str) {
        if !self.text.is_empty() {
            self.line("");
        }
        self.line(&self.style.paint(text, BOLD));
    }

    fn formula(&mut self, line: &Line, digits: usize) {
        let [left, condition] = [&line.left, &line.condition].map(|phrases| sentence(phrases, digits));
        let rest = match &line.rest {
            Rest::Nothing => String::new(),
            Rest::FromSomeSizeOn => " from some size on".into(),
            Rest::Order(order) => format!(" + O({})", order.text(digits)),
            Rest::LowerOrder(order) => format!(" + o({})", order.text(digits)),
            Rest::ExponentiallySmaller => " + exponentially smaller terms".into(),
            Rest::Equivalent(leading) => format!(" ~ {}", leading.text(digits)),
        };
        let sign = if matches!(line.role, Role::Leading) { '~' } else { '=' };
        let text = format!("{left:1} {sign} {}{rest}", line.right.text(digits));
        self.line(&match line.role {
            Role::InN => wrapped(&format!("{text} for {condition}"), self.width, &[" + ", " - ", " for "], "    "),
            Role::Equation(None) if !condition.is_empty() => {
                wrapped(&format!("{text} for {condition}"), self.width, &[" "], "  ")
            }
            Role::Equation(None) | Role::Root(_) | Role::Note => wrapped(&text, self.width, &[" "], "  "),
            _ if condition.is_empty() => wrapped(&text, self.width, &[" + ", " - "], "    "),
            _ => wrapped(&format!("for {condition}: {text}"), self.width, &[" + ", " - "], "    "),
        });
        if let Some(meaning) = line.meaning() {
            self.line(&self.style.paint(&wrapped(&format!("  # {meaning}"), self.width, &[" "], "  # "), DIM));
        }
    }

    fn table(&mut self, Grid { header, rows, .. }: &Grid) {
        // One number may take a few lines of the screen; in a table each must fit in its own.
        let room = if rows.len() == 1 {
            3 * self.width
        } else {
            self.width.saturating_sub(if header.len() > 2 { 30 } else { 10 })
        };
        let shown: Vec<Option<Vec<Cow<str>>>> = self
            .selection(rows)
            .into_iter()
            .map(|row| {
                Some(
                    row?.iter()
                        .map(|cell| if header.is_empty() { cell.text() } else { self.fitted(cell.text(), room) })
                        .collect(),
                )
            })
            .collect();
        let header: Vec<Cow<str>> = header.iter().map(Cow::from).collect();
        let widest = if self.style.screen.is_some() { self.width } else { WIDEST_ALIGNED };
        let width = |column: usize| {
            let cells = shown.iter().flatten().chain([&header]).filter_map(|row| row.get(column));
            cells.map(|cell| columns(cell)).filter(|&width| width <= widest).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
        let line = |row: &[Cow<str>]| {
            let cell = |(column, (cell, &width)): (usize, (&Cow<str>, &usize))| {
                let padding = " ".repeat(width.saturating_sub(columns(cell)));
                if column == 0 && !header.is_empty() { padding + cell } else { cell.to_string() + &padding }
            };
            row.iter().zip(&widths).enumerate().map(cell).collect::<Vec<_>>().join("  ")
        };
        if !header.is_empty() {
            self.line(&self.style.paint(line(&header).trim_end(), BOLD));
        }
        for row in &shown {
            match row {
                Some(row) => self.line(&line(row)),
                None => self.gap(rows.len()),
            }
        }
    }
}
