//! Commands. Each takes one line.

mod clauses;
mod questions;
mod subjects;
mod words;

pub use words::COMMANDS;
pub(crate) use words::{starts_command, usage};

use crate::formulas::in_command;
use crate::lexeme::*;
use crate::syntax::{Command, NUMBERS, Question};
use clauses::file;
use nom::character::complete::char;
use nom::combinator::{cut, not, opt};
use nom::{Input as _, Parser};
use questions::{ask, question};

/// Reads what must fill a line, up to a `;`.
fn whole_line<'a>(input: Input<'a>, read: fn(Input<'a>) -> Parsed<'a, Command>) -> Parsed<'a, Command> {
    let (rest, command) = read(input.take(input.find('\n').unwrap_or(input.len())))?;
    let (rest, semicolon) = opt(sign(";")).parse(rest)?;
    // A `%` comment may open here and close on a later line.
    if semicolon.is_none() && !rest.trim_start().starts_with('%') && !trivia(rest)?.0.is_empty() {
        return expected(rest, "the end of the command");
    }
    Ok((input.take_from(rest.location_offset() - input.location_offset()), command))
}

pub(crate) fn command(input: Input) -> Parsed<Command> {
    whole_line(input, |line| {
        let (rest, word) = words::command_word(line)?;
        match word {
            "save" => (opt(char('!')), file(false))
                .map(|(bang, file)| Command::Save { file, overwrite: bang.is_some() })
                .parse(rest),
            "load" => file(false).map(Command::Load).parse(rest),
            "replay" => file(false).map(Command::Replay).parse(rest),
            "edit" => indexed_name.map(Command::Edit).parse(rest),
            "show" => indexed_name.map(Command::Show).parse(rest),
            "forget" => separated(",", indexed_name).map(Command::Forget).parse(rest),
            "help" => opt(path).map(Command::Help).parse(rest),
            "examples" => opt(path).map(Command::Examples).parse(rest),
            "list" => Ok((rest, Command::List)),
            "undo" => Ok((rest, Command::Undo)),
            "reset" => Ok((rest, Command::Reset)),
            "full" => Ok((rest, Command::Full)),
            "quit" => Ok((rest, Command::Quit)),
            "limits" => {
                let limit =
                    |input| (name, cut((sign("="), size))).map(|(name, ((), value))| (name, value)).parse(input);
                opt(separated(",", limit)).map(|all| Command::Limits(all.unwrap_or_default())).parse(rest)
            }
            _ => {
                let (rest, question) = question(word, rest)?;
                ask(word, question, rest).map(|(rest, ask)| (rest, Command::Ask(ask)))
            }
        }
    })
}

/// A line of arithmetic, or a bare name. Two words side by side are more likely a command that is misspelt.
pub(crate) fn arithmetic(input: Input) -> Parsed<Command> {
    whole_line(input, |line| {
        let known = ["mod", "div", "digits", "as", "with"];
        if (name, name).parse(line).is_ok_and(|(_, (first, next))| {
            !known.contains(&next.value.as_str()) && !NUMBERS.contains(&first.value.as_str())
        }) {
            return expected(line, "a command");
        }
        let (rest, formula) = in_command(line, Ending::Clause)?;
        // With a `;`, what starts with a name is a stray piece of a declaration.
        if name(line).is_ok() {
            not(sign(";")).parse(rest)?;
        }
        ask("evaluate", Question::Evaluate(formula), rest).map(|(rest, ask)| (rest, Command::Ask(ask)))
    })
}
