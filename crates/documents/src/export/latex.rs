//! A session as an article for pdflatex.

use super::{Document, Paragraph};
use crate::block::Block;
use crate::formats::latex;
use crate::reply::Reply;
use luo_notation::escape_latex;
use luo_parser::Diagnostic;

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
            Paragraph::Text(lines) => lines.iter().map(|line| latex::block(&Block::Text(line.clone()))).collect(),
            Paragraph::Display(lines) => latex::typewritten(lines.iter().map(String::as_str)),
        });
    }

    fn code(&mut self, code: &str) {
        self.parts.push(format!("{{\\color{{input}}%\n{}}}\n", latex::typewritten(code.lines())));
    }

    fn reply(&mut self, reply: &Reply) {
        for block in reply.blocks() {
            self.has_plot |= matches!(block, Block::Plot(_));
            self.parts.push(latex::block(&block));
        }
    }

    fn error(&mut self, _: &Diagnostic, text: &str) {
        self.parts.push(latex::typewritten(text.lines()));
    }

    fn finish(&mut self, title: &str) -> String {
        let plots = if self.has_plot { "\\usepackage{pgfplots}\n\\pgfplotsset{compat=1.16}\n" } else { "" };
        let (title, body) = (escape_latex(title), self.parts.join("\n"));
        format!("{PREAMBLE}{plots}\n\\begin{{document}}\n\\section*{{{title}}}\n\n{body}\n\\end{{document}}\n")
    }
}
