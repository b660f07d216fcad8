//! The session file: inputs as they were typed, and answers on lines that start with `#> `.

use luo_parser::{Diagnostic, Kind, SourceId, Span};
use std::borrow::Cow;

const HEADER: &str = "#! luo session";
const FORMAT: &str = "1";
const ANSWER: &str = "#>";

/// The most text, apart from saved answers, that a file or a cell may hold.
const MAX_INPUT_BYTES: usize = 4 << 20;

fn is_answer(line: &str) -> bool {
    line.strip_prefix(ANSWER).is_some_and(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace))
}

pub(crate) fn check_size(text: &str, name: &str) -> Result<(), Diagnostic> {
    let inputs = || text.split('\n').filter(|line| !is_answer(line)).map(|line| line.len() + 1);
    if text.len() <= MAX_INPUT_BYTES || inputs().sum::<usize>() <= MAX_INPUT_BYTES {
        return Ok(());
    }
    let message = format!("`{name}` has more than {} MiB of input", MAX_INPUT_BYTES >> 20);
    Err(Diagnostic::new(Kind::Limit, message).help("split it into files, and `load` each"))
}

/// Refuses a session file of a format that this version does not know.
pub(crate) fn check_format(text: &str, source: SourceId) -> Result<(), Diagnostic> {
    let first = text.lines().next().unwrap_or_default();
    match first.strip_prefix(HEADER).map(str::trim) {
        None | Some(FORMAT) => Ok(()),
        Some(other) => Err(Diagnostic::new(
            Kind::Unsupported,
            format!("this session is in format {other}, and this luo reads format {FORMAT}"),
        )
        .at(Span { source, start: 0, end: first.len() })
        .help("a newer luo wrote it; upgrade to open it")),
    }
}

/// Text between inputs, without the header and the old answers.
pub(crate) fn prose(between: &str) -> String {
    between.split_inclusive('\n').filter(|line| !is_answer(line) && !line.starts_with(HEADER)).collect()
}

/// Where the record of an input that ends here stops. A comment at the end of its line stays on that line.
pub(crate) fn line_end(text: &str, end: usize) -> usize {
    let after = text[end..].trim_start_matches([' ', '\t']);
    match after.is_empty() || after.starts_with(['#', '\n']) {
        true => after.find('\n').map_or(text.len(), |end| text.len() - after.len() + end + 1),
        false => end,
    }
}

/// Gives the text of an answer.
type Printer = Box<dyn Fn() -> String + Send>;

fn write_answer(text: &str, out: &mut String) {
    for line in text.lines() {
        *out += format!("{ANSWER} {line}").trim_end();
        out.push('\n');
    }
}

pub(crate) struct Transcript {
    /// It starts with the header.
    body: String,
    /// Answers with their places in the body. Most runs are never saved, so these are printed only when asked for.
    deferred: Vec<(usize, Printer)>,
}

impl Default for Transcript {
    fn default() -> Self {
        Self { body: format!("{HEADER} {FORMAT}\n"), deferred: Vec::new() }
    }
}

impl Transcript {
    pub(crate) fn push(&mut self, typed: &str) {
        self.body += typed;
    }

    pub(crate) fn end_line(&mut self) {
        if !self.body.ends_with('\n') {
            self.body.push('\n');
        }
    }

    pub(crate) fn push_answer(&mut self, text: &str) {
        self.end_line();
        write_answer(text, &mut self.body);
    }

    pub(crate) fn defer_answer(&mut self, print: impl Fn() -> String + Send + 'static) {
        self.end_line();
        self.deferred.push((self.body.len(), Box::new(print)));
    }

    pub(crate) fn len(&self) -> usize {
        self.body.len()
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.body.truncate(length);
        self.deferred.retain(|(place, _)| *place <= length);
    }

    /// The file so far, which may stop in the middle of a line.
    pub(crate) fn so_far(&self) -> Cow<'_, str> {
        let (mut text, mut done) = (String::new(), 0);
        for (place, print) in &self.deferred {
            text += &self.body[std::mem::replace(&mut done, *place)..*place];
            write_answer(&print(), &mut text);
        }
        if self.deferred.is_empty() { Cow::from(&self.body) } else { Cow::from(text + &self.body[done..]) }
    }

    pub(crate) fn file(&self) -> String {
        let text = self.so_far().into_owned();
        if text.ends_with('\n') { text } else { text + "\n" }
    }
}
