//! A command that is typed while a declaration is still open.

use crate::commands::{command, starts_command};
use crate::lexeme::*;
use crate::syntax::{Command, Name};
use crate::{Diagnostic, Kind};
use nom::Input as _;

/// The innermost block that a text leaves open, and whether the text ends with `;`.
fn open_block(mut text: Input) -> (Option<Name>, bool) {
    let (mut open, mut is_ended) = (Vec::new(), false);
    while let Some((rest, ())) = trivia(text).ok().filter(|(rest, ())| !rest.is_empty()) {
        is_ended = rest.starts_with(';');
        text = match name(rest) {
            Ok((after, word)) => {
                match word.value.to_lowercase().as_str() {
                    "case" | "casetype" | "begin" => open.push(word),
                    "end" => drop(open.pop()),
                    _ => {}
                }
                after
            }
            Err(_) => rest.take_from(rest.chars().next().map_or(1, char::len_utf8)),
        };
    }
    (open.pop(), is_ended)
}

/// If a declaration fails at `fault` because that line is a command: what is open, and where the line starts.
pub(crate) fn before_command(declaration: Input, fault: usize, is_at_end: bool) -> Option<(Diagnostic, usize)> {
    let start = declaration.get(..fault)?.rfind('\n')? + 1;
    let line = declaration.take_from(start);
    let (_, found) = command(line).ok().filter(|_| starts_command(line))?;
    let (block, is_ended) = open_block(declaration.take(start));
    // So far the line could be part of the declaration, unless it stands where a pattern must.
    let awaits_pattern = is_ended && block.as_ref().is_some_and(|word| !word.value.eq_ignore_ascii_case("begin"));
    if is_at_end && !(awaits_pattern && matches!(found, Command::Quit | Command::Help(None))) {
        return None;
    }
    let (what, word) = match block {
        Some(word) => ("has no `end`", word),
        None => ("has no closing `;`", name(declaration).ok()?.1),
    };
    let subject = if what.contains("end") { format!("`{}`", word.value) } else { "declaration".into() };
    let message = format!("this {subject} {what}, and the command `{}` follows it", found.word());
    Some((Diagnostic::new(Kind::Syntax, message).at(word.span).help("nothing was declared"), start))
}
