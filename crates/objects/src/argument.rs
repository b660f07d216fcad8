//! The arguments of a run, and how its values and faults are told.

use crate::Object;
use crate::code::Code;
use crate::value::{BUILT, Value};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Program, Sort};
use malachite::Rational;

/// How a fault speaks of its input, until the caller shows that.
pub(crate) const THIS_INPUT: &str = "on this input";
/// A value in a message is cut to so many characters.
const BRIEF: usize = 160;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Object(Object),
    Number(Rational),
    List(Vec<Argument>),
    /// A truth value, or a value of an `enum`.
    Name(String),
}

impl Argument {
    pub(crate) fn size(&self) -> u64 {
        match self {
            Self::Object(object) => object.size(),
            Self::Number(number) => u64::try_from(number.numerator_ref()).unwrap_or(u64::MAX),
            Self::List(items) => items.len() as u64,
            Self::Name(_) => 0,
        }
    }

    fn text(&self, program: &Program, sort: Sort) -> String {
        match (self, sort) {
            (Self::Object(object), Sort::Object(place)) => crate::write(&program.types, place, object),
            (Self::Object(_), _) => String::new(),
            (Self::Number(number), _) => number.to_string(),
            (Self::List(items), _) => {
                format!("[{}]", Vec::from_iter(items.iter().map(|item| item.text(program, sort))).join(", "))
            }
            (Self::Name(name), _) => name.clone(),
        }
    }
}

pub(crate) fn brief(text: String) -> String {
    text.char_indices().nth(BRIEF).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

/// A fault of a run, with the input in place of the words that point to it.
pub(crate) fn shown_by(fault: Diagnostic, code: &Code, arguments: &[Argument]) -> Diagnostic {
    let sorts = &code.procedure().sorts;
    let text = || {
        brief(Vec::from_iter(arguments.iter().zip(sorts).map(|(own, sort)| own.text(code.program, *sort))).join(", "))
    };
    match fault.message.split_once(THIS_INPUT).filter(|_| fault.kind != Kind::Interrupted) {
        Some((before, after)) if *sorts == [Sort::Integer] => {
            Diagnostic { message: format!("{before}for n = {}{after}", text()), ..fault }
        }
        Some((before, after)) => Diagnostic { message: format!("{before}on the input `{}`{after}", text()), ..fault },
        None => fault,
    }
}

impl Code<'_> {
    pub(crate) fn text(&self, value: &Value) -> String {
        let mut text = String::new();
        self.append(value, &mut text);
        text
    }

    fn append(&self, value: &Value, text: &mut String) {
        if let Some((place, object)) = self.tags.object(value) {
            return *text += &crate::write(&self.program.types, place, &object);
        }
        let name = |position: &u32| self.names.get(*position as usize).copied().unwrap_or("?");
        let mut parts = value.reversed();
        let [open, close] = match (value, parts.last()) {
            (Value::Nothing, _) => return *text += "nil",
            (Value::Choice(truth), _) => return *text += &(*truth == 1).to_string(),
            (Value::Name(position), _) => return *text += name(position),
            (Value::List { .. }, _) => ["[", "]"],
            (Value::Compound(BUILT, _), Some(head @ (Value::Name(_) | Value::Atom { .. })))
                if self.program.is_general || head.tag().is_none() =>
            {
                self.append(head, text);
                parts = &parts[..parts.len() - 1];
                ["(", ")"]
            }
            (Value::Compound(..), _) => ["(", ")"],
            (number, _) => return *text += &number.number().unwrap_or_default().to_string(),
        };
        *text += open;
        for (index, part) in parts.iter().rev().enumerate() {
            *text += if index > 0 { ", " } else { "" };
            crate::shared::deeper(|| self.append(part, text));
        }
        *text += close;
    }
}
