//! A document as plain text, shortened if it goes to a screen.

use crate::block::{Block, Grid, Line, Rest, Role, sentence};
use crate::fitting::{Column, fitted};
use crate::style::{BOLD, DIM, Style, columns};
use crate::wrap::{abridged, prose, wrapped};
use std::borrow::Cow;
use std::ops::Range;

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
            Block::Text(text) => self.line(&prose(text, self.width)),
            Block::Remark(text) => self.line(&style.paint(&prose(text, self.width), DIM)),
            Block::Lines(lines) => {
                for line in self.selection(lines) {
                    match line.map(|line| self.fitted(Cow::from(&**line), 10 * self.width)) {
                        Some(line) if style.screen.is_some() => self.line(&prose(&line, self.width)),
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
        self.line(&self.style.paint(&prose(text, self.width), BOLD));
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
        let text = match line.role {
            Role::InN => wrapped(&format!("{text} for {condition}"), self.width, &[" + ", " - ", " for "], "    "),
            Role::Equation(None) if !condition.is_empty() => {
                wrapped(&format!("{text} for {condition}"), self.width, &[" "], "  ")
            }
            Role::Equation(None) | Role::Root(_) | Role::Note => prose(&text, self.width),
            _ if condition.is_empty() => wrapped(&text, self.width, &[" + ", " - "], "    "),
            _ => wrapped(&format!("for {condition}: {text}"), self.width, &[" + ", " - "], "    "),
        };
        // A term that is still too long breaks between its factors.
        let is_long = |own: &str| self.style.screen.is_some() && columns(own) > self.width;
        let broken = |own: &str| {
            wrapped(&own.replace('*', " \0*"), self.width, &[" "], "    ").replace(" \0", "").replace('\0', "")
        };
        let lines = Vec::from_iter(text.lines().map(|own| if is_long(own) { broken(own) } else { own.into() }));
        self.line(&lines.join("\n"));
        if let Some(meaning) = line.meaning() {
            self.line(&self.style.paint(&wrapped(&format!("  # {meaning}"), self.width, &[" "], "  # "), DIM));
        }
    }

    /// Of a law on a screen, the rows of its bulk, and at most so many of them.
    fn rows<'a, T>(&mut self, rows: &'a [T], bulk: Option<&Range<usize>>) -> Vec<Result<&'a T, String>> {
        let Some(bulk) = bulk.filter(|_| self.style.screen.is_some() && rows.len() > MOST_ROWS) else {
            let gap = || format!("... {} more", rows.len() - FIRST_ROWS - LAST_ROWS);
            return self.selection(rows).into_iter().map(|row| row.ok_or_else(gap)).collect();
        };
        let (stride, after) = (bulk.len().div_ceil(FIRST_ROWS + LAST_ROWS).max(1), rows.len() - bulk.end);
        let tail = |count: usize, word: &str| {
            (count > 0).then(|| Err(format!("... {count} {word} values, with less than 0.1% in all")))
        };
        let thinned = (stride > 1).then(|| Err(format!("... one row in {stride} is shown")));
        self.shortened = true;
        let shown = rows[bulk.clone()].iter().step_by(stride).map(Ok);
        tail(bulk.start, "lower").into_iter().chain(shown).chain(tail(after, "higher")).chain(thinned).collect()
    }

    fn table(&mut self, Grid { header, rows, bulk, .. }: &Grid) {
        let (shown, is_screen) = (self.rows(rows, bulk.as_ref()), self.style.screen.is_some());
        let column = |at: usize| Column {
            header: header.get(at).cloned().unwrap_or_default(),
            cells: shown.iter().flatten().map(|row| row[at].text().into()).collect(),
        };
        let mut all = Vec::from_iter((0..rows.first().map_or(0, Vec::len)).map(column));
        let tables = match &mut all[..] {
            [] => Vec::new(),
            [names, words] if is_screen && header.is_empty() => {
                let (indent, room) = (" ".repeat(names.width() + 2), self.width.saturating_sub(names.width() + 2));
                words
                    .cells
                    .iter_mut()
                    .for_each(|own| *own = wrapped(own, room, &[" "], "").replace('\n', &format!("\n{indent}")));
                vec![all]
            }
            _ if is_screen => {
                let (tables, is_short) = fitted(all, self.width);
                self.shortened |= is_short;
                tables
            }
            _ => vec![all],
        };
        for table in &tables {
            let aligned = |own: &Column| {
                own.cells
                    .iter()
                    .chain([&own.header])
                    .map(|cell| columns(cell))
                    .filter(|&own| own <= WIDEST_ALIGNED)
                    .max()
            };
            let widths =
                Vec::from_iter(table.iter().map(|own| if is_screen { own.width() } else { aligned(own).unwrap_or(0) }));
            let line = |cell: &dyn Fn(&Column) -> &str| {
                let padded = |(at, (own, width)): (usize, (&Column, &usize))| {
                    let padding = " ".repeat(width.saturating_sub(columns(cell(own))));
                    if at == 0 && !header.is_empty() { padding + cell(own) } else { cell(own).to_string() + &padding }
                };
                Vec::from_iter(table.iter().zip(&widths).enumerate().map(padded)).join("  ")
            };
            for above in (0..table.iter().map(|own| own.header.lines().count()).max().unwrap_or(0)).rev() {
                self.line(
                    &self.style.paint(line(&|own| own.header.lines().nth_back(above).unwrap_or("")).trim_end(), BOLD),
                );
            }
            let mut next = 0..;
            for row in &shown {
                match row.as_ref().map(|_| next.next().unwrap_or(0)) {
                    Ok(at) => self.line(&line(&|own| &own.cells[at])),
                    Err(gap) => self.line(&self.style.paint(&prose(gap, self.width), DIM)),
                }
            }
        }
    }
}
