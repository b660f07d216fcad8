//! The numbers in a `gf` that are no operation on series, such as k! or a value of a sequence.

use super::FIRST_PRECISION;
use crate::Outcome;
use crate::evaluate::Evaluator;
use crate::number::Number;
use crate::read::Reader;
use luo_numbers::Budget;
use luo_parser::syntax::Expr;
use luo_program::{Definitions, Key, Settings};
use std::collections::BTreeSet;
use std::sync::Arc;

/// It keeps the values of the sequences that it has met.
pub struct Calculator<'a> {
    reader: Reader<'a>,
    evaluator: Evaluator,
}

impl<'a> Calculator<'a> {
    pub fn new(definitions: &'a Definitions, settings: &'a Settings, budget: &'a Budget) -> Self {
        let evaluator = Evaluator::new(Arc::default(), FIRST_PRECISION, false, budget);
        Self { reader: Reader::new(definitions, settings, budget), evaluator }
    }

    /// The value of a term, where some letters are whole numbers.
    pub fn value(&mut self, expr: &Expr, letters: &[(String, i64)]) -> Outcome<Number> {
        // The indices of the book count up, so these count down.
        let index = |position: usize| usize::MAX / 2 - position;
        let mut scope =
            letters.iter().enumerate().map(|(position, (letter, _))| (letter.clone(), index(position))).collect();
        let term = self.reader.term(expr, &mut scope)?;
        if self.reader.book.entries.len() > self.evaluator.book.entries.len() {
            self.reader.finish()?;
            self.evaluator.book = Arc::new(self.reader.book.clone());
        }
        self.evaluator.term(
            &term,
            &mut letters.iter().enumerate().map(|(position, (_, value))| (index(position), *value)).collect(),
        )
    }

    /// Every name that it looked up, and what it took for granted.
    pub fn premises(self) -> (BTreeSet<Key>, Vec<String>) {
        (self.reader.constants.consulted, self.reader.conjectures)
    }
}
