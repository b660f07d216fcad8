//! A line of mathematics in pieces, for a medium that typesets.

use crate::block::{Line, Phrase, Rest, Role};
use luo_notation::{Fits, Formula, Sign, Typesetter};

pub(super) struct Pieces {
    /// A long left side breaks too.
    pub(super) left: Vec<String>,
    pub(super) sign: String,
    /// The line may break between any two of these.
    pub(super) right: Vec<String>,
    pub(super) proviso: Vec<String>,
}

/// Words that do not fit break after so many letters.
const LETTERS_TOGETHER: usize = 16;

fn phrase(phrase: &Phrase, setter: &Typesetter, fits: Fits) -> Vec<String> {
    match phrase {
        Phrase::Words(words) if fits(&setter.medium.words(words)) => vec![setter.medium.words(words)],
        Phrase::Words(words) => {
            let words = Vec::from_iter(words.split_inclusive(' ').map(|word| Vec::from_iter(word.chars())));
            let runs = words.iter().flat_map(|word| word.chunks(LETTERS_TOGETHER));
            runs.map(|run| setter.medium.words(&String::from_iter(run))).collect()
        }
        Phrase::Math(formula) => setter.pieces(formula, fits),
        Phrase::Equals => vec![setter.medium.sign(Sign::Equal)],
        Phrase::AtLeast => vec![setter.medium.sign(Sign::AtLeast)],
    }
}

pub(super) fn pieces(line: &Line, setter: &Typesetter, fits: Fits) -> Pieces {
    let (medium, mut right) = (setter.medium, setter.pieces(&line.right, fits));
    let called = |letter: &str, order: &Formula| Formula::Call(letter.into(), vec![order.clone()]);
    let rest = match &line.rest {
        Rest::Order(order) => Some((Sign::Plus, called("O", order))),
        Rest::LowerOrder(order) => Some((Sign::Plus, called("o", order))),
        Rest::Equivalent(leading) => Some((Sign::Similar, leading.clone())),
        _ => None,
    };
    if let Some((sign, formula)) = rest {
        let (start, whole) = (right.len(), setter.set(&formula));
        right.extend(if fits(&whole) { vec![whole] } else { setter.pieces(&formula, fits) });
        right[start].insert_str(0, &medium.sign(sign));
    }
    Pieces {
        left: line.left.iter().flat_map(|own| phrase(own, setter, fits)).collect(),
        sign: medium.sign(if matches!(line.role, Role::Leading) { Sign::Similar } else { Sign::Equal }),
        right,
        proviso: line.proviso().iter().flat_map(|own| phrase(own, setter, fits)).collect(),
    }
}
