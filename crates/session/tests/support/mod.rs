//! Runs a text in a session.

use luo_parser::syntax::{Command, Input};
use luo_parser::{Diagnostic, Inputs};
use luo_session::Session;
use luo_session::answer::Content;

/// The answer to the last question of a text.
pub(crate) fn answer(session: &mut Session, text: &str) -> Result<Content, Diagnostic> {
    let (source, mut last) = (session.sources.add("test", text), None);
    for input in Inputs::new(text, source).map(Result::unwrap) {
        match input.value {
            Input::Declarations(declarations) => session.declare(&declarations, input.span),
            Input::Command(Command::Ask(ask)) => last = Some(session.ask(&ask.question, &ask.with)),
            other => panic!("{other:?}"),
        }
    }
    last.unwrap().map(|mut answers| answers.remove(0).content)
}
