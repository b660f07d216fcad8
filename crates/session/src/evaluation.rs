//! A line that is no command: arithmetic, or a bare name.

use crate::answer::Content;
use crate::measure::Measure;
use crate::{Outcome, Session};
use luo_parser::syntax::{Body, Expr, ExprForm, Name, TERM_FUNCTIONS};
use luo_parser::{COMMANDS, Diagnostic, Kind};
use luo_program::{Key, Settings};

impl Session {
    /// Its definition, and what may be asked of it.
    fn described(&self, name: &Name) -> Outcome<Content> {
        let (Content::Source(text), word) = (self.show(name)?, &name.value) else {
            unreachable!("`show` gives a text")
        };
        let Some(body) = self.meaning(word) else { return Ok(Content::Source(text)) };
        let questions = match body {
            Body::Type(_) => ["coeffs X 10", "asympt X", "draw X 10"].as_slice(),
            Body::Procedure(_) => &["mean X 1..10", "mean X n", "asympt X", "plot X"],
            Body::Formula(_) | Body::Sequence(_) => &["coeffs X 10", "count X n", "asympt X"],
            _ => &[],
        };
        let tries = Vec::from_iter(questions.iter().map(|own| format!("`{}`", own.replace('X', word))));
        let advice = if tries.is_empty() { String::new() } else { format!(" Try {}.", tries.join(", ")) };
        Ok(Content::Source(format!("{text}\n# {word} is {}.{advice}", body.noun())))
    }

    pub(crate) fn evaluate(&mut self, formula: &Expr, settings: &Settings) -> Outcome<Content> {
        if let ExprForm::Name(word) = &formula.value
            && [Key::Meaning(word.clone()), Key::Price(word.clone())]
                .iter()
                .any(|key| self.state.inputs.contains_key(key))
        {
            return self.described(&Name { value: word.clone(), span: formula.span });
        }
        let text = self.sources.text(formula.span);
        let is_subject = |name: &str| {
            matches!(self.meaning(name), Some(Body::Type(_) | Body::Procedure(_))) && !TERM_FUNCTIONS.contains(&name)
        };
        if let Some((name, _)) =
            formula.names().into_iter().find(|(name, _)| name.value == "n" || is_subject(&name.value))
        {
            let word = if matches!(self.meaning(&name.value), Some(Body::Procedure(_))) { "mean" } else { "count" };
            let is_called = matches!(&formula.value, ExprForm::Apply(own, _) if *own == name);
            let help = if is_called {
                format!("ask `{word} {text}`")
            } else {
                format!("give one, as in `{word} {text} 10`, or ask `asympt {text}`")
            };
            return Err(Diagnostic::new(Kind::Type, format!("`{}` has a value only at a size", name.value))
                .at(name.span)
                .help(help));
        }
        let mut study = self.general_term(formula, settings).map_err(|error| match formula.value {
            ExprForm::Name(_) if error.help.is_none() => {
                error.help("`help` lists what can be typed").suggest(text, COMMANDS.iter().copied())
            }
            _ => error,
        })?;
        study.digits = self.digits.or(Some(study.digits()));
        if let Some((reason, _)) = &study.conjecture {
            self.warn(Diagnostic::new(Kind::Warning, format!("this is conjectured: {reason}")).at(formula.span));
        }
        Ok(Content::Number(study.values_at(Measure::Total, &[0], false)?.rows.remove(0).value))
    }
}
