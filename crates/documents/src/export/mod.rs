//! A session's comments, inputs, answers and errors, set as one document.

mod html;
mod latex;
mod notebook;
mod prose;

pub use notebook::LANGUAGE_INFO;

use crate::reply::Reply;
use luo_parser::Diagnostic;
use prose::Paragraph;

/// A kind of document, which is given the parts of a session in order.
trait Document {
    fn paragraph(&mut self, paragraph: &Paragraph);
    fn code(&mut self, code: &str);
    fn reply(&mut self, reply: &Reply);
    /// `text` is the error as a terminal would show it.
    fn error(&mut self, error: &Diagnostic, text: &str);
    fn finish(&mut self, title: &str) -> String;
}

/// What a session can be exported as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportKind {
    /// One web page, which loads nothing and runs nothing.
    Html,
    /// An article for pdflatex.
    Latex,
    /// A Jupyter notebook, with its outputs.
    Notebook,
}

/// Gathers inputs into runs of code, between the paragraphs and the answers.
pub struct Export {
    document: Box<dyn Document>,
    code: String,
    title: Option<String>,
    is_empty: bool,
}

impl Export {
    pub fn new(kind: ExportKind) -> Self {
        let document: Box<dyn Document> = match kind {
            ExportKind::Html => Box::<html::WebPage>::default(),
            ExportKind::Latex => Box::<latex::Article>::default(),
            ExportKind::Notebook => Box::<notebook::Notebook>::default(),
        };
        Self { document, code: String::new(), title: None, is_empty: true }
    }

    fn end_code(&mut self) {
        let code = std::mem::take(&mut self.code);
        if let Some(first) = code.find(|c: char| !c.is_whitespace()) {
            self.document.code(code[code[..first].rfind('\n').map_or(0, |end| end + 1)..].trim_end());
            self.is_empty = false;
        }
    }

    /// The comments and spaces between two inputs.
    pub fn between(&mut self, text: &str) {
        // A comment in the middle of a line of code is part of that code.
        let is_mid_line = !self.code.trim().is_empty() && !self.code.ends_with('\n') && !text.contains('\n');
        if text.trim().is_empty() || is_mid_line {
            return self.code += text;
        }
        self.end_code();
        for paragraph in prose::paragraphs(text) {
            match paragraph {
                Paragraph::Text(lines) if self.is_empty && lines.len() == 1 => self.title = lines.into_iter().next(),
                _ => self.document.paragraph(&paragraph),
            }
            self.is_empty = false;
        }
        self.code = text.rsplit('\n').next().filter(|indent| indent.trim().is_empty()).unwrap_or_default().into();
    }

    pub fn input(&mut self, typed: &str) {
        self.code += typed;
    }

    pub fn reply(&mut self, reply: &Reply) {
        self.end_code();
        self.document.reply(reply);
    }

    /// The error of the last input. One before any input, such as an unknown format, is about no part of the session.
    pub fn error(&mut self, error: &Diagnostic, text: &str) {
        self.end_code();
        if !self.is_empty {
            self.document.error(error, text);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty && self.code.trim().is_empty()
    }

    /// The title is used unless the session has its own.
    pub fn finish(mut self, title: &str) -> String {
        self.end_code();
        self.document.finish(self.title.as_deref().unwrap_or(title))
    }
}
