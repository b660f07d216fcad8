//! Tab completion, and the glue that gives it and highlighting to the line editor.

use crate::program::files::candidates;
use crate::program::highlight::highlighted;
use rustyline::completion::Completer;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Hinter, Validator};
use std::borrow::Cow;

#[derive(rustyline::Helper, Hinter, Validator)]
pub(super) struct Helper {
    names: Vec<String>,
}

impl Helper {
    pub(super) fn new(names: Vec<String>) -> Self {
        Self { names }
    }
}

impl Completer for Helper {
    type Candidate = String;

    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        // A line recalled from the history may be several.
        let offset = line[..position].rfind('\n').map_or(0, |end| end + 1);
        let typed = &line[offset..position];
        let (start, words) = candidates(typed, &self.names);
        Ok((offset + start, words))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        highlighted(line).into()
    }

    /// Any key may change what a word is.
    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
