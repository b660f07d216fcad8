//! Tab completion, and the glue that gives it and highlighting to the line editor.

use super::highlight::{CONSTRUCTORS, OPTIONS, highlighted};
use crate::examples::EXAMPLES;
use luo_parser::{COMMANDS, KEYWORDS};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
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
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..position];
        let start = typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let earlier: Vec<String> = typed[..start].split_whitespace().map(str::to_lowercase).collect();
        let names = self.names.iter().map(String::as_str);
        let (start, words): (usize, Vec<&str>) = match earlier.first().map(String::as_str) {
            Some("save" | "load" | "replay") => return FilenameCompleter::new().complete(line, position, context),
            Some(command) if COMMANDS.contains(&command) && earlier.iter().any(|word| word == "to") => {
                return FilenameCompleter::new().complete(line, position, context);
            }
            Some("help") => (start, crate::help::names().collect()),
            Some("examples") => {
                (typed.rfind(' ').map_or(start, |space| space + 1), EXAMPLES.iter().map(|(name, _)| *name).collect())
            }
            Some(command) if COMMANDS.contains(&command) => {
                (start, names.chain(OPTIONS.iter().copied().filter(|_| earlier.len() > 1)).collect())
            }
            Some(_) => (start, names.chain(KEYWORDS.iter().chain(CONSTRUCTORS).copied()).collect()),
            None => (start, names.chain(COMMANDS.iter().chain(KEYWORDS).copied()).collect()),
        };
        let mut matches: Vec<&str> = words.into_iter().filter(|word| word.starts_with(&typed[start..])).collect();
        matches.sort_unstable();
        matches.dedup();
        Ok((start, matches.into_iter().map(|word| Pair { display: word.into(), replacement: word.into() }).collect()))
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
