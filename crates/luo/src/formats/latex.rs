//! Pieces of an answer in LaTeX. They need amsmath, long tables need longtable, and plots pgfplots.

use super::piece::{Piece, Relation, Setter};
use crate::notation::latex::{Tex, escaped};
use std::borrow::Cow;

/// About how many characters of a formula, and of a table, fit on a line.
const FORMULA_WIDTH: usize = 68;
const TABLE_WIDTH: usize = 84;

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
fn rows(relation: &Relation, tex: Tex) -> String {
    let (math, words) = (|math: &_| tex.math(math), |text: &str| tex.words(text));
    let setter = Setter { math: &math, words: &words, brackets: [r"\,\bigl(", r"\bigr)"] };
    let left = relation.left.set(&setter);
    let signed = |(index, (minus, term)): (usize, (bool, String))| {
        [["", "-"], ["+ ", "- "]][index.min(1)][usize::from(minus)].to_owned() + &term
    };
    let terms = relation.right.terms(&setter).into_iter().enumerate().map(signed);
    let order = relation.order.iter().map(|order| format!(r"+ O\left({}\right)", order.set(&setter)));
    let proviso = relation.read_proviso().map(|(text, equation)| {
        let equation = equation.map_or(String::new(), |sides| sides.each_ref().map(math).join(" = "));
        format!(r"\quad {}{equation}", words(text))
    });
    // A long left side gets a row of its own.
    let (mut out, start) = match width(&left) {
        wide if wide > FORMULA_WIDTH / 2 => (format!("&{left} \\\\\n  &\\quad ="), 4),
        narrow => (format!("{left} &="), narrow + 2),
    };
    let mut used = start;
    for term in terms.chain(order).chain(proviso) {
        if used > start && used + width(&term) > FORMULA_WIDTH {
            out += " \\\\\n  &\\quad{}";
            used = start + 2;
        }
        used += width(&term) + 1;
        out += &format!(" {term}");
    }
    out
}

/// One display for MathJax, which sets formulas but no paragraphs.
pub(crate) fn for_mathjax(relations: &[Relation]) -> String {
    let with_meaning = |relation: &Relation| {
        let meaning =
            relation.meaning.iter().map(|text| format!(r" \\ &\quad {{\small {}}}", Tex::MathJax.words(text)));
        rows(relation, Tex::MathJax) + &meaning.collect::<String>()
    };
    let all: Vec<String> = relations.iter().map(with_meaning).collect();
    format!("$\\displaystyle \\begin{{aligned}}\n{}\n\\end{{aligned}}$", all.join(" \\\\[1ex]\n"))
}

/// Text in which a line may break anywhere, if a word of it is very long.
fn breakable(text: &str, longest: usize) -> String {
    if text.split(' ').all(|word| word.len() <= longest) {
        return escaped(text);
    }
    let characters: Vec<char> = text.chars().collect();
    // TeX cannot read a line of any length.
    let line = |part: &[char]| part.chunks(5).map(|few| escaped(&String::from_iter(few)) + r"\allowbreak{}").collect();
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
            false => escaped(cell),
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

pub(crate) fn piece(piece: &Piece) -> String {
    let remark = |text: &str| format!("\\noindent{{\\small\\itshape {}\\par}}\n", escaped(text));
    match piece {
        Piece::Heading(text) => format!("\\subsubsection*{{{}}}\n", escaped(text)),
        Piece::Text(text) => breakable(text, TABLE_WIDTH / 2) + "\n",
        Piece::Remark(text) => remark(text),
        Piece::Lines(lines) => typewritten(lines.iter().copied()),
        Piece::Picture { text, .. } => typewritten(text.lines()),
        Piece::Table { header, rows } => table(header, rows),
        Piece::Equations(relations) | Piece::Expansions(relations) => {
            let display = |relation: &Relation| {
                let meaning =
                    relation.meaning.iter().map(|text| format!("\\noindent{{\\small\\itshape {}:}}\n", escaped(text)));
                format!(
                    "{}\\begin{{align*}}\n{}\n\\end{{align*}}\n",
                    meaning.collect::<String>(),
                    rows(relation, Tex::Pdf)
                )
            };
            relations.iter().map(display).collect()
        }
        Piece::Plot(plot) => super::pgfplots::picture(plot),
    }
}
