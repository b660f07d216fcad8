//! Errors and warnings.

use codespan_reporting::diagnostic::{self, Label, Severity};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use luo_parser::{Diagnostic, Kind};
use luo_session::Source;

/// A place further into a line than this is named, but the line is not shown.
const LONGEST_LINE: usize = 400;

/// Lends codespan the index of lines, which it would otherwise build again for each error.
struct Indexed<'a>(&'a Source);

impl<'a> Files<'a> for Indexed<'a> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.0.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.0.text)
    }

    fn line_index(&'a self, (): (), offset: usize) -> Result<usize, files::Error> {
        Ok(self.0.line(offset))
    }

    fn line_range(&'a self, (): (), line: usize) -> Result<std::ops::Range<usize>, files::Error> {
        Ok(self.0.line_range(line))
    }
}

/// `source` is the text that its place lies in.
pub fn error_text(error: &Diagnostic, source: &Source, colour: bool) -> String {
    let mut report = match error.kind {
        Kind::Interrupted => return "interrupted; nothing has changed\n".into(),
        Kind::Warning => diagnostic::Diagnostic::new(Severity::Warning),
        kind => diagnostic::Diagnostic::new(Severity::Error).with_code(kind),
    }
    .with_message(&error.message);
    if let Some(span) = error.span {
        let (line, column) = source.position(span.start);
        if source.line_range(line - 1).len() > LONGEST_LINE {
            report.notes.push(format!("at {}:{line}:{column}", source.name));
        } else {
            // Only the first line of a long construct is underlined.
            let end = span.start + source.text[span.start..span.end].find('\n').unwrap_or(span.end - span.start);
            report.labels.push(Label::primary((), span.start..end));
        }
    }
    report.notes.extend(error.help.iter().map(|help| format!("help: {help}")));
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &term::Config::default(), &Indexed(source), &report) {
        Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
        Err(_) => format!("{}: {}\n", error.kind, error.message),
    }
}
