//! Errors and warnings.

use codespan_reporting::diagnostic::{self, Label, Severity};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use luo_parser::{Diagnostic, Kind, SourceId};
use luo_session::Sources;
use serde_json::{Value, json};

/// A place further into a line than this is named, but the line is not shown.
const LONGEST_LINE: usize = 400;

/// Lends codespan the index of lines, which it would otherwise build again for each error.
struct Indexed<'a>(&'a Sources);

impl<'a> Files<'a> for Indexed<'a> {
    type FileId = SourceId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: SourceId) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].name)
    }

    fn source(&'a self, id: SourceId) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, id: SourceId, offset: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].line(offset))
    }

    fn line_range(&'a self, id: SourceId, line: usize) -> Result<std::ops::Range<usize>, files::Error> {
        Ok(self.0[id].line_range(line))
    }
}

pub(crate) fn error_json(error: &Diagnostic, sources: &Sources) -> Value {
    let mut fields = json!({ "kind": error.kind.to_string(), "message": error.message });
    if let Some(span) = error.span {
        let (line, column) = sources.position(span);
        (fields["line"], fields["column"], fields["source"]) =
            (line.into(), column.into(), sources[span.source].name.as_str().into());
    }
    if let Some(help) = &error.help {
        fields["help"] = help.as_str().into();
    }
    json!({ "error": fields })
}

pub(crate) fn error_text(error: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let mut report = match error.kind {
        Kind::Interrupted => return "interrupted; nothing has changed\n".into(),
        Kind::Warning => diagnostic::Diagnostic::new(Severity::Warning),
        kind => diagnostic::Diagnostic::new(Severity::Error).with_code(kind),
    }
    .with_message(&error.message);
    if let Some(span) = error.span {
        let (source, (line, column)) = (&sources[span.source], sources.position(span));
        if source.line_range(line - 1).len() > LONGEST_LINE {
            report.notes.push(format!("at {}:{line}:{column}", source.name));
        } else {
            // Only the first line of a long construct is underlined.
            let end = span.start + sources.text(span).find('\n').unwrap_or(span.end - span.start);
            report.labels.push(Label::primary(span.source, span.start..end));
        }
    }
    report.notes.extend(error.help.iter().map(|help| format!("help: {help}")));
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &term::Config::default(), &Indexed(sources), &report) {
        Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
        Err(_) => format!("{}: {}\n", error.kind, error.message),
    }
}
