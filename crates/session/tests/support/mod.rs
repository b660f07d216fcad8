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

/// A number from the environment.
#[allow(dead_code, reason = "not every test takes one")]
pub(crate) fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}
