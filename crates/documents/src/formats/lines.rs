//! A line of mathematics in pieces, for a medium that typesets.

use crate::block::{Line, Phrase, Rest, Role};
use luo_notation::{Formula, Sign, Typesetter};

pub(super) struct Pieces {
    /// A long left side breaks too.
    pub(super) left: Vec<String>,
    pub(super) sign: String,
    /// The line may break between any two of these.
    pub(super) right: Vec<String>,
    pub(super) proviso: String,
}

fn phrase(phrase: &Phrase, setter: &Typesetter) -> Vec<String> {
    match phrase {
        Phrase::Words(words) => vec![setter.medium.words(words)],
        Phrase::Math(formula) => setter.pieces(formula),
        Phrase::Equals => vec![setter.medium.sign(Sign::Equal)],
        Phrase::AtLeast => vec![setter.medium.sign(Sign::AtLeast)],
    }
}

pub(super) fn pieces(line: &Line, setter: &Typesetter) -> Pieces {
    let (medium, mut right) = (setter.medium, setter.pieces(&line.right));
    match &line.rest {
        Rest::Order(order) | Rest::LowerOrder(order) => {
            let letter = if let Rest::Order(_) = line.rest { "O" } else { "o" };
            right.push(medium.sign(Sign::Plus) + &setter.set(&Formula::Call(letter.into(), vec![order.clone()])))
        }
        Rest::Equivalent(leading) => right.push(medium.sign(Sign::Similar) + &setter.set(leading)),
        _ => {}
    }
    Pieces {
        left: line.left.iter().flat_map(|own| phrase(own, setter)).collect(),
        sign: medium.sign(if matches!(line.role, Role::Leading) { Sign::Similar } else { Sign::Equal }),
        right,
        proviso: line.proviso().iter().flat_map(|own| phrase(own, setter)).collect(),
    }
}
