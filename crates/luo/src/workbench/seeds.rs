//! A seed for a random command that has none, so that the saved session replays.

use luo_parser::syntax::{Command, Input, Located, Question};
use std::hash::{BuildHasher, RandomState};

/// Seeds are short enough to type again.
const SEEDS: u64 = 1_000_000;

pub(super) struct Seeded {
    pub(super) input: Located<Input>,
    pub(super) typed: String,
    pub(super) seed: u64,
}

pub(super) fn supplied(input: &Located<Input>, typed: &str) -> Option<Seeded> {
    let Input::Command(Command::Ask(ask)) = &input.value else { return None };
    let mut ask = ask.clone();
    let (Question::Draw(_, how) | Question::Simulate(_, how)) = &mut ask.question else { return None };
    let seed = how.seed.is_none().then(|| RandomState::new().hash_one(()) % SEEDS)?;
    how.seed = Some(seed);
    let (before, after) = typed.split_at_checked(how.size.span.end - input.span.start)?;
    let input = Located { value: Input::Command(Command::Ask(ask)), span: input.span };
    Some(Seeded { input, typed: format!("{before} seed {seed}{after}"), seed })
}
