//! The inputs of a text, and what each does to the session. The page finds from them which answers an edit can change.

use crate::error::Error;
use crate::fault;
use crate::normalise::{explained, normalise};
use crate::transcript::{check_size, line_end};
use crate::workbench::seeds;
use luo_parser::syntax::{Body, Command, Input, Question};
use luo_parser::{Diagnostic, Inputs, comment_length};
use luo_session::Sources;
use std::ops::Range;

/// What an input does to the session, and what it reads of it.
#[derive(Debug)]
pub enum Role {
    /// It may define these names.
    Declaration(Vec<String>),
    /// It may change any definition, as `undo` does.
    Revision,
    Limits,
    /// It reads only what it names, and a session file keeps its answer.
    Question,
    /// The same, but it reads every definition.
    Survey,
    /// It shows the last answer again.
    Full,
    /// It ends a session file.
    Quit,
    /// A command that neither changes the session nor is answered in its file.
    Other,
    /// A comment that does not start with `#`, and may hold empty lines.
    Comment,
    Unreadable(Error),
}

/// An input, or a comment between two.
#[derive(Debug)]
pub struct Piece {
    pub role: Role,
    pub span: Range<usize>,
    /// Where what a session file keeps with it ends: its line, if no other input follows there.
    pub end: usize,
    /// Its text with a seed, if it is random and has none.
    pub seeded: Option<String>,
}

fn role(input: &Input) -> Role {
    match input {
        Input::Declarations(all) => {
            let names = all.iter().flat_map(|own| {
                let values = if let Body::Enum(values) = &own.body { values.clone() } else { own.body.candidates() };
                values.into_iter().chain([own.name.clone()]).map(|name| name.value)
            });
            Role::Declaration(names.collect())
        }
        Input::Command(command) => match command {
            Command::Ask(ask) => match &ask.question {
                Question::Check(None) | Question::Analyze(..) => Role::Survey,
                // `with` may set a symbol, which any price can bring in and no declaration defines.
                _ if !ask.with.is_empty() => Role::Survey,
                _ => Role::Question,
            },
            Command::Show(_) => Role::Question,
            Command::List => Role::Survey,
            Command::Forget(_) | Command::Undo | Command::Reset | Command::Examples(Some(_)) => Role::Revision,
            Command::Limits(_) => Role::Limits,
            Command::Full => Role::Full,
            Command::Quit => Role::Quit,
            Command::Load(_) | Command::Replay(_) | Command::Edit(_) | Command::Save { .. } => Role::Other,
            Command::Help(_) | Command::Examples(None) => Role::Other,
        },
    }
}

fn comments(text: &str, between: Range<usize>) -> Vec<Piece> {
    let (mut pieces, mut at) = (Vec::new(), between.start);
    while at < between.end {
        at = between.end - text[at..between.end].trim_start().len();
        let Some(Ok(length)) = comment_length(&text[at..between.end]) else { break };
        if !text[at..].starts_with('#') {
            pieces.push(Piece { role: Role::Comment, span: at..at + length, end: at + length, seeded: None });
        }
        at += length;
    }
    pieces
}

/// After a syntax error the parser passes over all up to the next input, the comments before that one too.
fn without_last_comments(text: &str) -> &str {
    let mut text = text.trim_end();
    while let Some((before, _)) = text.rsplit_once('\n').filter(|(_, last)| last.starts_with('#')) {
        text = before.trim_end();
    }
    text
}

/// The text as it is read, and its pieces. The seeds count up from `seed`.
pub fn outline(text: &str, mut seed: u64) -> (String, Vec<Piece>) {
    let (text, mut sources) = (normalise(text), Sources::default());
    let source = sources.add("cell", &text);
    let unreadable = |error: Diagnostic, span: Range<usize>| Piece {
        role: Role::Unreadable(Error::placed(explained(error, &text), &sources)),
        end: line_end(&text, span.end),
        span,
        seeded: None,
    };
    let read = || {
        let (mut inputs, mut pieces, mut cursor) = (Inputs::new(&text, source), Vec::new(), 0);
        while let Some(input) = inputs.next() {
            let piece = match input {
                Ok(input) => {
                    let span = input.span.start..input.span.end;
                    seed += 1;
                    let seeded = seeds::supplied(&input, &text[span.clone()], || seed).map(|(_, text)| text);
                    Piece { role: role(&input.value), end: line_end(&text, span.end), span, seeded }
                }
                Err(error) => {
                    let start = text.len() - text[error.start.max(cursor)..].trim_start().len();
                    let length = without_last_comments(&text[start..inputs.position().max(start)]).len();
                    unreadable(error.diagnostic, start..start + length)
                }
            };
            pieces.extend(comments(&text, cursor..piece.span.start));
            cursor = piece.end;
            pieces.push(piece);
        }
        pieces.extend(comments(&text, cursor..text.len()));
        pieces
    };
    let pieces = check_size(&text, "this text").and_then(|()| fault::with_deep_stack(|| fault::contain(read)));
    let pieces = pieces.unwrap_or_else(|error| vec![unreadable(error, 0..text.len())]);
    (text, pieces)
}
