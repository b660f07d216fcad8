//! A seed and a method for a random command that has no seed, so that the saved session replays.

use luo_parser::syntax::{Command, Input, Located, Method, Question, Subject};

/// The input and its text with a seed, if it needs one.
pub(crate) fn supplied(
    input: &Located<Input>,
    typed: &str,
    seed: impl FnOnce() -> u64,
) -> Option<(Located<Input>, String)> {
    let Input::Command(Command::Ask(ask)) = &input.value else { return None };
    let mut ask = ask.clone();
    let is_drawn = !matches!(ask.question, Question::Simulate(Subject::Rejection(_), _));
    let (Question::Draw(_, how) | Question::Simulate(_, how)) = &mut ask.question else { return None };
    let seed = how.seed.is_none().then(seed)?;
    let method = if is_drawn && how.method.is_none() { " by relaxed" } else { "" };
    (how.seed, how.method) = (Some(seed), how.method.or(is_drawn.then_some(Method::Relaxed)));
    let (before, after) = typed.split_at_checked(how.size.span.end - input.span.start)?;
    let input = Located { value: Input::Command(Command::Ask(ask)), span: input.span };
    Some((input, format!("{before} seed {seed}{method}{after}")))
}
