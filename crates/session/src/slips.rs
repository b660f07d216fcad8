//! Warnings of what is read in another way than it was likely meant. Only the text as it was typed shows these.

use crate::Session;
use luo_parser::syntax::{Question, Sizes};
use luo_parser::{Diagnostic, Kind};
use luo_program::{General, Op, Program};

/// The number that a list such as `10,000` would be if its commas marked thousands, unless it is a likely list too.
fn thousands(word: &str) -> Option<String> {
    let groups = Vec::from_iter(word.split(','));
    let is_grouped = groups.len() > 1
        && (1..=3).contains(&groups[0].len())
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    let is_list = groups.iter().all(|group| group.len() == 3) && groups.is_sorted_by(|a, b| a < b);
    (is_grouped && !is_list).then(|| groups.join("_"))
}

impl Session {
    pub(crate) fn warn_of_thousands(&mut self, question: &Question) {
        let (Question::Values(.., sizes) | Question::Plot(_, Some(sizes), _) | Question::Compare(_, Some(sizes), _)) =
            question
        else {
            return;
        };
        let Sizes { picked: Some(_), last, .. } = sizes else { return };
        let mut words = self.sources.text(last.span).split([' ', '.']).map(|word| word.trim_end_matches(','));
        if let Some((word, number)) = words.find_map(|word| Some((word, thousands(word)?))) {
            let message = format!("a comma separates sizes, so `{word}` is a list of them");
            self.warn(
                Diagnostic::new(Kind::Warning, message).at(last.span).help(format!("for one size, write `{number}`")),
            );
        }
    }

    /// One for each draw such as `uniform(0.0, 1.0)`.
    pub(crate) fn real_draws(&self, program: &Program) -> Vec<Diagnostic> {
        let has_point = |end: &usize| {
            matches!(program.code[*end].op, Op::Number(_)) && self.sources.text(program.code[*end].span).contains('.')
        };
        let warning = |expr: &luo_program::Expr| {
            let Op::General(General::Uniform(first, last)) = expr.op else { return None };
            let warning = Diagnostic::new(Kind::Warning, "`uniform` draws a whole number, and never one in between");
            let help = "for a test such as `x < p`, write `flip(p)`; for a fine grid, `uniform(1, 1000) / 1000`";
            [first, last].iter().any(has_point).then(|| warning.at(expr.span).help(help))
        };
        program.code.iter().filter_map(warning).collect()
    }
}
