//! Tab completion, and the glue that gives it and highlighting to the line editor.

use super::highlight::{CONSTRUCTORS, OPTIONS, highlighted};
use crate::examples::EXAMPLES;
use luo_parser::{COMMANDS, KEYWORDS};
use rustyline::completion::{Completer, FilenameCompleter};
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

/// Where the last word of a line starts, and what that word may become.
pub(crate) fn candidates(typed: &str, names: &[String]) -> (usize, Vec<String>) {
    let start = typed.trim_end_matches(luo_parser::is_name_char).len();
    let earlier: Vec<String> = typed[..start].split_whitespace().map(str::to_lowercase).collect();
    let names = names.iter().map(String::as_str);
    let (start, words): (usize, Vec<&str>) = match earlier.first().map(String::as_str) {
        Some("save" | "save!" | "load" | "replay") => return file_candidates(typed),
        Some("help") => (start, crate::help::names().collect()),
        Some("examples") => {
            (typed.rfind(' ').map_or(start, |space| space + 1), EXAMPLES.iter().map(|(name, _)| *name).collect())
        }
        Some(command) if COMMANDS.contains(&command) => match earlier.last() {
            Some(last) if last == "as" => (start, crate::formats::names().collect()),
            _ if earlier.iter().any(|word| word == "to") => return file_candidates(typed),
            _ => (start, names.chain(OPTIONS.iter().copied().chain(["as"]).filter(|_| earlier.len() > 1)).collect()),
        },
        Some(_) => (start, names.chain(KEYWORDS.iter().chain(CONSTRUCTORS).copied()).collect()),
        None => (start, names.chain(COMMANDS.iter().chain(KEYWORDS).copied()).collect()),
    };
    let mut matches: Vec<String> =
        words.into_iter().filter(|word| word.starts_with(&typed[start..])).map(String::from).collect();
    matches.sort_unstable();
    matches.dedup();
    (start, matches)
}

fn file_candidates(typed: &str) -> (usize, Vec<String>) {
    let (start, pairs) = FilenameCompleter::new().complete_path(typed, typed.len()).unwrap_or_default();
    // luo reads a space in a name as it is, with no backslash.
    let paths = pairs.into_iter().map(|pair| pair.replacement.replace("\\ ", " "));
    (start, paths.filter(|path| !path.contains(char::is_control)).collect())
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
