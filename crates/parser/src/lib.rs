//! Text to syntax trees. This crate knows how luo's inputs are spelled, and nothing of what they mean.
//!
//! Take `type Tree = leaf | node Tree Tree;`. [`Inputs`] reads it as one declaration, whose body is a union of a name
//! and a product of three names. Each part keeps its [`Span`], the place where it stands in the text, so that a later
//! stage that finds no `leaf` can point at the word with a [`Diagnostic`].
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod characters;
mod combstruct;
mod commands;
mod declarations;
mod diagnostic;
mod expressions;
mod formulas;
mod lexeme;
mod misprint;
mod objects;
mod statements;
pub mod syntax;
mod types;
mod unclosed;

pub use characters::{comment_length, is_name_char};
pub use commands::COMMANDS;
pub use diagnostic::{Diagnostic, Kind, SourceId, Span, nearest};
pub use lexeme::KEYWORDS;

use lexeme::{Input, Mismatch, Parsed, trivia};
use syntax::{Input as Item, Located};

/// A text that cannot be read.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub diagnostic: Diagnostic,
    /// The text ended too soon, so more lines could complete it.
    pub incomplete: bool,
    /// Where the faulty input began.
    pub start: usize,
}

/// Reads the inputs of one text in order. After an error it resumes at the next line that starts an input.
pub struct Inputs<'a> {
    rest: Input<'a>,
}

impl<'a> Inputs<'a> {
    pub fn new(text: &'a str, source: SourceId) -> Self {
        Self { rest: lexeme::start(text, source) }
    }

    /// The offset up to which the text has been read.
    pub fn position(&self) -> usize {
        self.rest.location_offset()
    }

    fn fail(&mut self, failure: Mismatch) -> SyntaxError {
        let start = self.rest.location_offset();
        let text = *self.rest.fragment();
        let first_line = text.find('\n').map_or(text.len(), |at| at + 1);
        let is_command = commands::starts_command(self.rest);
        let mut resume = first_line;
        for line in text[first_line..].split_inclusive('\n').take_while(|_| !is_command) {
            let here = nom::Input::take_from(&self.rest, resume);
            let past_fault = start + resume + line.len() > failure.span.start;
            let starts_input = commands::starts_command(here) || declarations::starts_declaration(here);
            if past_fault && line.starts_with(char::is_alphabetic) && starts_input {
                break;
            }
            resume += line.len();
        }
        let (mut incomplete, reach) = (failure.at_end && !is_command, failure.span.start.saturating_sub(start));
        let mut diagnostic = failure.into_diagnostic();
        if is_command && diagnostic.kind == Kind::Syntax {
            diagnostic.help =
                diagnostic.help.into_iter().chain(commands::usage(self.rest)).reduce(|a, b| format!("{a}\n{b}"));
        } else if let Some((open, line)) = unclosed::before_command(self.rest, reach, incomplete) {
            (diagnostic, incomplete, resume) = (open, false, line);
        } else if !incomplete && diagnostic.kind == Kind::Syntax && diagnostic.help.is_none() {
            diagnostic = misprint::mistyped_keyword(self.rest, start + reach).unwrap_or(diagnostic);
        }
        self.rest = nom::Input::take_from(&self.rest, resume);
        SyntaxError { incomplete, diagnostic, start }
    }
}

impl Iterator for Inputs<'_> {
    type Item = Result<Located<Item>, SyntaxError>;

    fn next(&mut self) -> Option<Self::Item> {
        let parsed = match trivia(self.rest) {
            Ok((rest, ())) if rest.is_empty() => return None,
            Ok((rest, ())) => {
                self.rest = rest;
                lexeme::located(input)(rest)
            }
            Err(error) => Err(error),
        };
        Some(match parsed {
            Ok((rest, item)) => {
                self.rest = rest;
                Ok(item)
            }
            Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => Err(self.fail(failure)),
            Err(nom::Err::Incomplete(_)) => unreachable!("no streaming parser is used"),
        })
    }
}

fn input(text: Input) -> Parsed<Item> {
    if commands::starts_command(text) {
        let (rest, command) = commands::command(text)?;
        return Ok((rest, Item::Command(command)));
    }
    match declarations::declaration(text) {
        Ok((rest, declarations)) => Ok((rest, Item::Declarations(declarations))),
        Err(error) if declarations::starts_declaration(text) => Err(error),
        Err(error) => match commands::arithmetic(text) {
            Ok((rest, command)) => Ok((rest, Item::Command(command))),
            // What starts with a number or a bracket can only be arithmetic.
            Err(own) if text.starts_with(|c: char| c.is_ascii_digit() || "(-".contains(c)) => {
                Err(own.map(Mismatch::for_good))
            }
            Err(_) => Err(error),
        },
    }
}
