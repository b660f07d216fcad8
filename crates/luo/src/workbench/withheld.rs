//! The changes that silent inputs made. A saved session has them only if it would not replay without them.

use luo_parser::is_name_char;
use luo_parser::syntax::{Body, Command, Declaration, Input, Question};

#[derive(Default)]
pub(super) struct Withheld {
    text: String,
    /// The names that they declared; `None` once one has done more than declare.
    names: Option<Vec<String>>,
}

impl Withheld {
    pub(super) fn push(&mut self, input: &Input, typed: &str) {
        if self.text.is_empty() {
            self.names = Some(Vec::new());
        }
        self.text += &format!("{}\n", typed.trim_end());
        match (input, &mut self.names) {
            (Input::Declarations(all), Some(names)) => {
                for Declaration { name, body } in all {
                    let values = if let Body::Enum(values) = body { &values[..] } else { &[] };
                    names.extend(values.iter().chain([name]).map(|own| own.value.clone()));
                }
            }
            _ => self.names = None,
        }
    }

    /// What must be recorded before this input, which follows that transcript.
    pub(super) fn needed_by(&mut self, input: &Input, typed: &str, transcript: &str) -> String {
        let has_own_subject = match input {
            Input::Command(Command::Ask(ask)) => !matches!(ask.question, Question::Check(None) | Question::Analyze(..)),
            Input::Command(command) => matches!(command, Command::Show(_)),
            Input::Declarations(_) => true,
        };
        // An indexed or a quoted name is found by its first word.
        let is_mentioned = |name: &String| {
            let first = name.split(|c| !is_name_char(c)).find(|word| !word.is_empty());
            [typed, transcript].iter().flat_map(|text| text.split(|c| !is_name_char(c))).any(|word| Some(word) == first)
        };
        let is_apart = has_own_subject && self.names.as_ref().is_some_and(|names| !names.iter().any(is_mentioned));
        if is_apart { String::new() } else { std::mem::take(&mut self.text) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }
}
