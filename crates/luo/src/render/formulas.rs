//! Closed forms and recurrences, laid out.

use super::document::{Block, table};
use luo_session::answer::{Recurrence, Solution, Solved};

const DIGITS: usize = 15;

pub(super) fn solution(Solved { name, meaning, solution }: &Solved) -> Vec<Block<'_>> {
    match solution {
        Solution::Formula(formula, checked) => vec![
            Block::Text(format!("{name}(z) = {}", formula.text(DIGITS))),
            Block::Remark(format!("{meaning}; checked against the equations on {checked} coefficients")),
        ],
        Solution::Polynomial(polynomial, checked, start) => vec![
            Block::Text(format!("{} = 0", polynomial.text(DIGITS))),
            Block::Remark(format!(
                "y = {} + ... is {meaning}; this is its minimal polynomial, checked against the equations on {checked} coefficients",
                start.text(DIGITS)
            )),
        ],
        Solution::None => vec![Block::Text(format!(
            "No closed form or polynomial equation was found for {meaning}. `equations` shows what defines it."
        ))],
    }
}

pub(super) fn recurrence(Recurrence { title, found }: &Recurrence) -> Vec<Block<'_>> {
    let Some(found) = found else {
        return vec![Block::Text(format!(
            "No linear recurrence with polynomial coefficients was found for the {title}. The series may have none, or only a large one."
        ))];
    };
    vec![
        Block::Text(format!("{} = {} for n >= {}", found.left, found.right, found.start)),
        table(std::slice::from_ref(&found.first)),
        Block::Remark(format!(
            "found from the first values, and verified against the equations up to size {}",
            found.verified_to
        )),
    ]
}
