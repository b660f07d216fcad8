//! Errors and warnings.

use crate::style::columns;
use crate::wrap::prose;
use codespan_reporting::diagnostic::{self, Label, Severity};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use luo_parser::{Diagnostic, Kind};
use luo_session::Source;

/// A place further into a line than this is named, but the line is not shown.
const LONGEST_LINE: usize = 400;

/// The columns before a line that is shown.
const GUTTER: usize = 7;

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

/// `source` is the text that its place lies in. With a width, it fits a screen.
pub fn error_text(error: &Diagnostic, source: &Source, colour: bool, width: Option<usize>) -> String {
    let room = width.map_or(usize::MAX / 2, |width| width.max(40) - 1);
    // The first line starts with the kind.
    let lead = format!("error[{}]: ", error.kind);
    let message = prose(&format!("{lead}{}", error.message), room).split_off(lead.len() - 1);
    let mut report = match error.kind {
        Kind::Interrupted => return "interrupted; nothing has changed\n".into(),
        Kind::Warning => diagnostic::Diagnostic::new(Severity::Warning),
        kind => diagnostic::Diagnostic::new(Severity::Error).with_code(kind),
    }
    .with_message(message.strip_prefix(' ').unwrap_or(&message));
    if let Some(span) = error.span {
        let (line, column) = source.position(span.start);
        if source.line_range(line - 1).len() > LONGEST_LINE {
            report.notes.push(format!("at {}:{line}:{column}", source.name));
        } else if columns(source.text[source.line_range(line - 1)].trim_end()) + GUTTER > room {
            let words = |text: &'_ str| Vec::from_iter(text.split_inclusive(' ').map(String::from));
            let (range, half) = (source.line_range(line - 1), (room - GUTTER) / 2 - 2);
            let [before, after] = [range.start..span.start, span.start..range.end]
                .map(|part| words(source.text[part].trim_end_matches('\n')));
            let fitting = |all: &mut dyn Iterator<Item = &String>| {
                all.scan(0, |sum, own| {
                    *sum += columns(own);
                    Some(*sum)
                })
                .take_while(|sum| *sum <= half)
                .count()
            };
            let (start, end) =
                (before.len() - fitting(&mut before.iter().rev()), fitting(&mut after.iter()).max(1).min(after.len()));
            let before = if start > 0 { "… " } else { "" }.to_string() + &before[start..].concat();
            let (shown, more) = (after[..end].concat(), if end < after.len() { "…" } else { "" });
            report.notes.push(format!(
                "at {}:{line}:{column}\n{before}{shown}{more}\n{}^",
                source.name,
                " ".repeat(columns(&before))
            ));
        } else {
            // Only the first line of a long construct is underlined.
            let end = span.start + source.text[span.start..span.end].find('\n').unwrap_or(span.end - span.start);
            report.labels.push(Label::primary((), span.start..end));
        }
    }
    report.notes.extend(error.help.iter().flat_map(|help| help.lines()).map(|help| {
        prose(&if help.starts_with("usage:") { help.into() } else { format!("help: {help}") }, room - GUTTER)
    }));
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &term::Config::default(), &Indexed(source), &report) {
        Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
        Err(_) => format!("{}: {}\n", error.kind, error.message),
    }
}
