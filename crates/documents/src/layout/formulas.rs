//! Equations, closed forms and recurrences.

use super::tables::table;
use crate::block::{Block, DIGITS, Line, Phrase, Role, words};
use luo_notation::Formula;
use luo_session::answer::{Equations, InN, Recurrence, Solution, Solved, Status};

fn equation<'a>(left: &Formula, right: &Formula, meaning: Option<&'a str>) -> Line<'a> {
    Line::new(Role::Equation(meaning), vec![Phrase::Math(left.clone())], right.clone())
}

fn alone(line: Line) -> Block {
    Block::Display(vec![line], DIGITS)
}

pub(super) fn in_n(InN { title, formula, status }: &InN) -> Vec<Block<'_>> {
    let line = |(formula, from): &(Formula, u64)| {
        let condition = vec![Phrase::Math(Formula::symbol("n")), Phrase::AtLeast, Phrase::Math(Formula::exact(*from))];
        alone(Line { condition, ..Line::new(Role::InN, vec![words(title)], formula.clone()) })
    };
    let verdict = match status {
        Status::Derived => Block::Remark("derived: it satisfies the equations for every such n".into()),
        Status::Conjectured(reason) => Block::Text(format!("This is conjectured: {reason}.")),
        Status::Undecided(reason) => Block::Text(format!("No formula in n is known for the {title}: {reason}.")),
    };
    formula.iter().map(line).chain([verdict]).collect()
}

pub(super) fn equations(system: &Equations) -> Block<'_> {
    if system.lines.is_empty() {
        return Block::Text(
            "No finite system of equations holds this. It is written out as far as each question needs.".into(),
        );
    }
    Block::Display(
        system
            .lines
            .iter()
            .map(|it| equation(&it.left, &it.right, Some(it.meaning.as_str()).filter(|meaning| !meaning.is_empty())))
            .collect(),
        DIGITS,
    )
}

pub(super) fn solution(Solved { name, meaning, solution }: &Solved) -> Vec<Block<'_>> {
    match solution {
        Solution::Formula(formula, checked) => vec![
            alone(equation(&Formula::Call(name.clone(), vec![Formula::symbol("z")]), formula, None)),
            Block::Remark(format!("{meaning}; checked against the equations on {checked} coefficients")),
        ],
        Solution::Polynomial(polynomial, checked, start) => vec![
            alone(equation(polynomial, &Formula::exact(0), None)),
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
        alone(Line {
            condition: vec![
                Phrase::Math(Formula::symbol("n")),
                Phrase::AtLeast,
                Phrase::Math(Formula::exact(found.start)),
            ],
            ..equation(&found.left, &found.right, None)
        }),
        table(std::slice::from_ref(&found.first)),
        Block::Remark(match found.verified_to {
            Some(size) => format!("found from the first values, and verified against the equations up to size {size}"),
            None => "it follows from the rule that gives each term".into(),
        }),
    ]
}
