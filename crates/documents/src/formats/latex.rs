//! Blocks in LaTeX. They need amsmath, long tables need longtable, and plots pgfplots.

use super::lines::{Pieces, pieces};
use crate::block::{Block, Line, Role};
use luo_notation::{Medium, Tex, Typesetter, escape_latex};
use std::borrow::Cow;

/// About how many characters of a formula, and of a table, fit on a line.
const FORMULA_WIDTH: usize = 68;
const TABLE_WIDTH: usize = 84;

/// A piece of a formula this narrow, such as `= 0`, gets no row of its own.
const SHORT_PIECE: usize = 4;

/// A table of at most this many rows is kept on one page.
const SHORT_TABLE: usize = 25;

/// A guess at the width of a formula, in characters.
fn width(latex: &str) -> usize {
    let visible = |part: &str| part.chars().filter(|c| !"{}^_,".contains(*c)).count();
    let mut parts = latex.split('\\');
    let first = parts.next().map_or(0, visible);
    first + parts.map(|part| visible(part.trim_start_matches(|c: char| c.is_ascii_alphabetic())) + 1).sum::<usize>()
}

/// The rows of an alignment, broken between terms.
fn rows(line: &Line, tex: Tex, digits: usize) -> String {
    let Pieces { left, sign, mut right, proviso } = pieces(line, &Typesetter { medium: &tex, digits });
    right.extend((!proviso.is_empty()).then(|| format!(r" \quad {proviso}")));
    // A long left side stands after the margin, and its right side starts a row.
    let (mut out, start, breaks) = match width(&left.concat()) {
        wide if wide > FORMULA_WIDTH / 2 => {
            right[0].insert_str(0, &sign);
            let breaks = matches!(line.role, Role::Expansion | Role::ExactExpansion).then_some(left.len());
            right.splice(..0, left);
            ("&".into(), 2, breaks)
        }
        0 => (format!("&{}", sign.trim_start()), FORMULA_WIDTH / 4, None),
        narrow => (format!("{} &{}", left.concat(), sign.trim_start()), narrow + 2, None),
    };
    let mut used = start;
    for (index, piece) in right.iter().enumerate() {
        if breaks == Some(index) || (used > start && width(piece) > SHORT_PIECE && used + width(piece) > FORMULA_WIDTH)
        {
            out += " \\\\\n  &\\quad{}";
            used = start + 2;
        }
        used += width(piece);
        out += piece;
    }
    out
}

/// One display for MathJax, which sets formulas but no paragraphs.
pub(crate) fn for_mathjax(lines: &[Line], digits: usize) -> String {
    let with_meaning = |line: &Line| {
        let meaning = line.meaning().map(|text| format!(r" \\ &\quad {{\small {}}}", Tex::MathJax.words(text)));
        rows(line, Tex::MathJax, digits) + &meaning.unwrap_or_default()
    };
    let all: Vec<String> = lines.iter().map(with_meaning).collect();
    format!("$\\displaystyle \\begin{{aligned}}\n{}\n\\end{{aligned}}$", all.join(" \\\\[1ex]\n"))
}

/// The lines that go on from another are aligned with it.
fn display(lines: &[Line], digits: usize) -> String {
    let alignment = |lines: &[Line]| {
        let meaning =
            lines[0].meaning().map(|text| format!("\\noindent{{\\small\\itshape {}:}}\n", escape_latex(text)));
        let rows: Vec<String> = lines.iter().map(|line| rows(line, Tex::Pdf, digits)).collect();
        format!("{}\\begin{{align*}}\n{}\n\\end{{align*}}\n", meaning.unwrap_or_default(), rows.join(" \\\\\n"))
    };
    lines.chunk_by(|_, next| next.left.is_empty() || matches!(next.role, Role::Definition(_))).map(alignment).collect()
}

/// Text in which a line may break anywhere, if a word of it is very long.
fn breakable(text: &str, longest: usize) -> String {
    if text.split(' ').all(|word| word.len() <= longest) {
        return escape_latex(text);
    }
    let characters: Vec<char> = text.chars().collect();
    // TeX cannot read a line of any length.
    let line =
        |part: &[char]| part.chunks(5).map(|few| escape_latex(&String::from_iter(few)) + r"\allowbreak{}").collect();
    characters.chunks(20).map(line).collect::<Vec<String>>().join("%\n")
}

/// Lines in a typewriter font. They are escaped, since a verbatim environment could be closed from within.
pub(crate) fn typewritten<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let line = |line: &str| {
        let text = breakable(&line.replace('\t', "    "), TABLE_WIDTH / 2).replace(' ', r"\ ");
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
        if widths.iter().sum::<usize>() + 3 * count > TABLE_WIDTH { TABLE_WIDTH / count.max(1) } else { usize::MAX };
    let narrow: usize = widths.iter().map(|&width| if width > fair { 3 } else { width + 3 }).sum();
    let wide = widths.iter().filter(|&&width| width > fair).count().max(1);
    let share = (1.0 - narrow as f64 / TABLE_WIDTH as f64).max(0.2) / wide as f64;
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
    let body: String = rows.iter().map(|row| line(&mut row.iter().map(|cell| &**cell))).collect();
    // A longtable crosses pages, but its columns line up only after a second run.
    match rows.len() > SHORT_TABLE || widths.iter().any(|&width| width > fair) {
        true => format!("\\begin{{longtable}}[l]{{{columns}}}\n{head}\\endhead\n{body}\\end{{longtable}}\n"),
        false => format!(
            "\\begin{{flushleft}}\n\\begin{{tabular}}{{{columns}}}\n{head}{body}\\end{{tabular}}\n\\end{{flushleft}}\n"
        ),
    }
}

pub(crate) fn block(block: &Block) -> String {
    let remark = |text: &str| format!("\\noindent{{\\small\\itshape {}\\par}}\n", escape_latex(text));
    match block {
        Block::Heading(text) => format!("\\subsubsection*{{{}}}\n", escape_latex(text)),
        Block::Setting(values) => format!("\\subsubsection*{{with {}}}\n", escape_latex(values)),
        Block::Text(text) => breakable(text, TABLE_WIDTH / 2) + "\n",
        Block::Remark(text) => remark(text),
        Block::Lines(lines) => typewritten(lines.iter().map(|line| &**line)),
        Block::Picture { text, .. } => typewritten(text.lines()),
        Block::Table(grid) => table(&grid.header, &grid.texts()),
        Block::Display(lines, digits) => display(lines, *digits),
        Block::Plot(plot) => super::pgfplots::picture(plot),
    }
}
