//! A session as an article for pdflatex.

use super::{Document, Paragraph};
use crate::formats::{self, Piece, latex};
use crate::notation::latex::escaped;
use crate::render::Reply;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,color,longtable}
\definecolor{input}{rgb}{0,0.25,0.5}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\emergencystretch}{3em}
";

#[derive(Default)]
pub(super) struct Article {
    parts: Vec<String>,
    /// A document with no plot does not need pgfplots to be installed.
    has_plot: bool,
}

impl Document for Article {
    fn paragraph(&mut self, paragraph: &Paragraph) {
        self.parts.push(match paragraph {
            Paragraph::Text(lines) => lines.iter().map(|line| latex::piece(&Piece::Text(line))).collect(),
            Paragraph::Display(lines) => latex::typewritten(lines.iter().map(String::as_str)),
        });
    }

    fn code(&mut self, code: &str) {
        self.parts.push(format!("{{\\color{{input}}%\n{}}}\n", latex::typewritten(code.lines())));
    }

    fn reply(&mut self, reply: &Reply) {
        for block in formats::blocks(reply) {
            let piece = Piece::of(&block);
            self.has_plot |= matches!(piece, Piece::Plot(_));
            self.parts.push(latex::piece(&piece));
        }
    }

    fn finish(&mut self, title: &str) -> String {
        let plots = if self.has_plot { "\\usepackage{pgfplots}\n\\pgfplotsset{compat=1.16}\n" } else { "" };
        let (title, body) = (escaped(title), self.parts.join("\n"));
        format!("{PREAMBLE}{plots}\n\\begin{{document}}\n\\section*{{{title}}}\n\n{body}\n\\end{{document}}\n")
    }
}
