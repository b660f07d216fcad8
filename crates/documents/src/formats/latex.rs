//! Blocks in LaTeX. They need amsmath, long tables need longtable, and plots pgfplots.

use super::lines::{Pieces, pieces};
use crate::block::{Block, Line, Role};
use luo_notation::{Medium, Tex, Typesetter, escape_latex};
use std::borrow::Cow;

/// About how many characters fit on a line of LaTeX's own article, whose margins are wide.
const LINE_WIDTH: usize = 66;

/// A row of a table cannot cross pages, so a cell goes on in another row after so many lines.
const TALLEST_CELL: usize = 10;

/// A piece of a formula this narrow, such as `= 0`, gets no row of its own.
const SHORT_PIECE: usize = 4;

/// A table of at most this many rows is kept on one page.
const SHORT_TABLE: usize = 25;

/// What stands between the braces at the start of a text, and what follows them.
fn group(latex: &str) -> (&str, &str) {
    let (mut depth, mut last) = (0, ' ');
    for (at, c) in latex.char_indices() {
        depth += if last == '\\' { 0 } else { i32::from(c == '{') - i32::from(c == '}') };
        if depth == 0 {
            return (latex.get(1..at).unwrap_or(""), &latex[at + c.len_utf8()..]);
        }
        last = c;
    }
    (latex, "")
}

/// A guess at the width of a formula, in digits.
fn width(latex: &str) -> usize {
    if let Some((before, fraction)) = latex.split_once(r"\frac") {
        let (above, rest) = group(fraction);
        let (below, after) = group(rest);
        return width(before) + width(above).max(width(below)) + 1 + width(after);
    }
    let halves = |c: char| match c {
        '{' | '}' | '^' | '_' | ',' => 0,
        'A'..='Z' | 'm' | 'w' => 3,
        _ => 2,
    };
    let command = |part: &str| {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let own = match &part[..part.len() - rest.len()] {
            "" | "left" | "right" | "bigl" | "bigr" | "biggl" | "biggr" => 1,
            "text" | "mathrm" | "operatorname" => 0,
            "exp" | "log" | "cos" | "sin" | "tan" | "sum" | "prod" | "int" | "binom" => 6,
            "sqrt" | "quad" => 4,
            _ => 2,
        };
        own + rest.chars().map(halves).sum::<usize>()
    };
    let mut parts = latex.split('\\');
    let first: usize = parts.next().map_or(0, |part| part.chars().map(halves).sum());
    (first + parts.map(command).sum::<usize>()).div_ceil(2)
}

/// The width of a left side that is short enough to stand before the margin.
fn short_left(line: &Line, setter: &Typesetter) -> Option<usize> {
    Some(width(&pieces(line, setter, &|_| true).left.concat())).filter(|&width| width <= LINE_WIDTH / 2)
}

/// The width of what stands before the margin of an alignment.
fn margin(lines: &[Line], setter: &Typesetter) -> usize {
    lines.iter().filter_map(|line| short_left(line, setter)).max().unwrap_or(0)
}

/// The rows of an alignment, broken between terms, and within a term that is too wide for a row.
fn rows(line: &Line, setter: &Typesetter, margin: usize) -> String {
    let start = margin + 3;
    let fits = |piece: &str| start + 4 + width(piece) <= LINE_WIDTH;
    let Pieces { left, sign, mut right, proviso } = pieces(line, setter, &fits);
    let whole = format!(r" \quad {}", proviso.concat());
    match &proviso[..] {
        [first, rest @ ..] if !fits(&whole) => right.extend([&[format!(r" \quad {first}")], rest].concat()),
        [] => {}
        _ => right.push(whole),
    }
    // A long left side stands after the margin, and its right side starts a row.
    let (mut out, breaks) = match short_left(line, setter) {
        None => {
            right[0].insert_str(0, &sign);
            let breaks = matches!(line.role, Role::Expansion | Role::ExactExpansion).then_some(left.len());
            right.splice(..0, left);
            ("&".into(), breaks)
        }
        Some(0) => (format!("&{}", sign.trim_start()), None),
        Some(_) => (format!("{} &{}", left.concat(), sign.trim_start()), None),
    };
    let mut used = start;
    for (index, piece) in right.iter().enumerate() {
        let slack = if width(piece) <= SHORT_PIECE { SHORT_PIECE } else { 0 };
        if breaks == Some(index) || (used > start && used + width(piece) > LINE_WIDTH + slack) {
            out += " \\\\\n  &\\quad{}";
            used = start;
        }
        used += width(piece);
        out += piece;
    }
    out
}

/// One display for MathJax, which sets formulas but no paragraphs.
pub(crate) fn for_mathjax(lines: &[Line], digits: usize) -> String {
    let setter = Typesetter { medium: &Tex::MathJax, digits };
    let margin = margin(lines, &setter);
    let with_meaning = |line: &Line| {
        let meaning = line.meaning().map(|text| format!(r" \\ &\quad {{\small {}}}", Tex::MathJax.words(text)));
        rows(line, &setter, margin) + &meaning.unwrap_or_default()
    };
    let all: Vec<String> = lines.iter().map(with_meaning).collect();
    format!("$\\displaystyle \\begin{{aligned}}\n{}\n\\end{{aligned}}$", all.join(" \\\\[1ex]\n"))
}

/// The lines that go on from another are aligned with it.
fn display(lines: &[Line], digits: usize) -> String {
    let setter = Typesetter { medium: &Tex::Pdf, digits };
    let alignment = |lines: &[Line]| {
        let meaning = lines[0].meaning().map(|text| format!("\\noindent{{\\small\\itshape {}:}}\n", words(text)));
        let margin = margin(lines, &setter);
        let rows = Vec::from_iter(lines.iter().map(|line| rows(line, &setter, margin))).join(" \\\\\n");
        let alignment = format!("\\begin{{align*}}\n{rows}\n\\end{{align*}}");
        let is_tall = rows.lines().count() > TALLEST_CELL;
        meaning.unwrap_or_default()
            + &if is_tall { format!("{{\\allowdisplaybreaks\n{alignment}}}") } else { alignment }
            + "\n"
    };
    lines.chunk_by(|_, next| next.left.is_empty() || matches!(next.role, Role::Definition(_))).map(alignment).collect()
}

/// Text in which a line may break anywhere, if a word of it is very long.
fn breakable(text: &str, longest: usize) -> String {
    if text.split(' ').all(|word| word.len() <= longest) {
        return escape_latex(text);
    }
    let characters: Vec<char> = text.chars().collect();
    // TeX cannot read a line of any length, and it skips a space at the start of one.
    let few = |few: &[char]| escape_latex(&String::from_iter(few)) + r"\hspace{0ptplus4pt}";
    let lines = Vec::from_iter(characters.chunks(20).map(|part| String::from_iter(part.chunks(5).map(few))));
    lines.join("%\n{}")
}

/// Text for a paragraph.
fn words(text: &str) -> String {
    breakable(text, LINE_WIDTH / 3)
}

/// Lines in a typewriter font. They are escaped, since a verbatim environment could be closed from within.
pub(crate) fn typewritten<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let line = |line: &str| {
        let text = breakable(&line.replace('\t', "    "), LINE_WIDTH / 2).replace(' ', r"\ ");
        format!("\\mbox{{}}{text}\\par\n")
    };
    let body: String = lines.into_iter().map(line).collect();
    format!(
        "\\begin{{flushleft}}\\ttfamily\\small\\frenchspacing\\setlength{{\\parskip}}{{0pt}}\n{body}\\end{{flushleft}}\n"
    )
}

fn table(header: &[String], rows: &[Vec<Cow<str>>]) -> String {
    let count = rows.first().map_or(header.len(), Vec::len);
    let longest = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.len());
        cells.chain(header.get(column).map(String::len)).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..count).map(longest).collect();
    // Columns that are too wide share what the others leave.
    let fair =
        if widths.iter().sum::<usize>() + 3 * count > LINE_WIDTH { LINE_WIDTH / count.max(1) } else { usize::MAX };
    let narrow: usize = widths.iter().map(|&width| if width > fair { 3 } else { width + 3 }).sum();
    let wide = widths.iter().filter(|&&width| width > fair).count().max(1);
    let share = (1.0 - narrow as f64 / LINE_WIDTH as f64).max(0.2) / wide as f64;
    let kind = |(column, &width): (usize, &usize)| match column {
        _ if width > fair => format!(r"p{{{share:.2}\linewidth}}"),
        0 if !header.is_empty() => "r".into(),
        _ => "l".into(),
    };
    let line = |cells: &mut dyn Iterator<Item = &str>| {
        let cell = |(cell, &width): (&str, &usize)| match width > fair {
            true => format!(r"\raggedright {}", breakable(cell, 10)),
            false => escape_latex(cell),
        };
        cells.zip(&widths).map(cell).collect::<Vec<_>>().join(" & ") + " \\tabularnewline\n"
    };
    let columns: String = widths.iter().enumerate().map(kind).collect();
    let head =
        if header.is_empty() { String::new() } else { line(&mut header.iter().map(String::as_str)) + "\\hline\n" };
    let most = TALLEST_CELL * ((share * LINE_WIDTH as f64) as usize).max(5);
    let parts = |row: &Vec<Cow<str>>| {
        let cells = Vec::from_iter(row.iter().map(|cell| Vec::from_iter(cell.chars())));
        let part = |at: usize| {
            let parts = cells.iter().map(|cell| String::from_iter(cell.chunks(most).nth(at).unwrap_or_default()));
            line(&mut Vec::from_iter(parts).iter().map(String::as_str))
        };
        String::from_iter((0..cells.iter().map(|cell| cell.len().div_ceil(most)).fold(1, usize::max)).map(part))
    };
    let body: String = rows.iter().map(parts).collect();
    // A longtable crosses pages, but its columns line up only after a second run.
    match rows.len() > SHORT_TABLE || widths.iter().any(|&width| width > fair) {
        true => format!("\\begin{{longtable}}[l]{{{columns}}}\n{head}\\endhead\n{body}\\end{{longtable}}\n"),
        false => format!(
            "\\begin{{flushleft}}\n\\begin{{tabular}}{{{columns}}}\n{head}{body}\\end{{tabular}}\n\\end{{flushleft}}\n"
        ),
    }
}

pub(crate) fn block(block: &Block) -> String {
    let remark = |text: &str| format!("\\noindent{{\\small\\itshape {}\\par}}\n", words(text));
    match block {
        Block::Heading(text) => format!("\\subsubsection*{{{}}}\n", escape_latex(text)),
        Block::Setting(values) => format!("\\subsubsection*{{with {}}}\n", escape_latex(values)),
        Block::Text(text) => words(text) + "\n",
        Block::Remark(text) => remark(text),
        Block::Lines(lines) => typewritten(lines.iter().map(|line| &**line)),
        Block::Picture { text, .. } => typewritten(text.lines()),
        Block::Table(grid) => table(&grid.header, &grid.texts()),
        Block::Display(lines, digits) => display(lines, *digits),
        Block::Plot(plot) => super::pgfplots::picture(plot),
    }
}
