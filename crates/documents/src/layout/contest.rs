//! The answer to `compare`.

use super::expansion::expansion;
use crate::block::Block;
use luo_session::answer::{Contest, Status};

fn verdict(
    Contest { names, sizes: [first, last], lower, changes, estimated, in_the_limit, status, .. }: &Contest,
) -> String {
    let mut text = match lower {
        Some((which, from)) if from == last => {
            format!("{} is lower at size {last}, the last that was compared.", names[*which])
        }
        Some((which, from)) => format!("{} is lower at every size from {from} to {last}.", names[*which]),
        None => format!("Sizes {first} to {last} were compared, and at the last neither is seen to be lower."),
    };
    text.extend((*changes > 1).then(|| format!(" The lead changes {changes} times in all.")));
    text.extend(estimated.map(|(from, source)| format!(" From size {from} on, that rests on {source}.")));
    let ground = if *status == Status::Derived { "derived" } else { "conjectured" };
    text + &match in_the_limit {
        Some((which, Some(from))) => {
            format!(" By the {ground} expansions, {} is lower from about size {from} on.", names[*which])
        }
        Some((which, None)) => format!(" By the {ground} expansions, {} is lower for all large sizes.", names[*which]),
        None => " The expansions do not tell which is lower for large n.".into(),
    }
}

pub(super) fn contest(contest: &Contest) -> Vec<Block<'_>> {
    let (mut lines, mut notes, mut digits) = (Vec::new(), Vec::new(), 0);
    let are_known = contest.leading.iter().all(|own| !matches!(own.status, Status::Undecided(_)));
    let joint = [&contest.ratio].into_iter().chain(&contest.difference).filter(|_| are_known);
    for (position, block) in contest
        .leading
        .iter()
        .chain(joint)
        .enumerate()
        .flat_map(|(at, own)| expansion(own).into_iter().map(move |block| (at, block)))
    {
        match block {
            Block::Display(own, own_digits) => {
                lines.extend(own);
                digits = own_digits;
            }
            // The ratio is conjectured for the same reason as its parts.
            Block::Text(text) if !notes.contains(&text) && (position < 2 || contest.status == Status::Derived) => {
                notes.push(text)
            }
            _ => {}
        }
    }
    let display = (!lines.is_empty()).then_some(Block::Display(lines, digits));
    // The verdict comes last, where a short screen still shows it.
    let texts = notes.into_iter().chain([verdict(contest)]).map(Block::Text);
    [Block::Plot(&contest.plot)].into_iter().chain(display).chain(texts).collect()
}
