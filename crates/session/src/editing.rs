//! Declaring, forgetting and undoing.

use crate::answer::Content;
use crate::{Outcome, Session};
use luo_parser::syntax::{Body, Declaration, Name};
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{Definitions, Key};
use rpds::RedBlackTreeMapSync;

#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub(crate) definitions: Definitions,
    /// The input that made each definition.
    pub(crate) inputs: RedBlackTreeMapSync<Key, Span>,
}

/// How many changes can be undone.
const MAX_HISTORY: usize = 200;
/// Checking each declaration with all that it uses takes quadratic time, so past this many only questions do.
const MAX_CHECKED_EARLY: usize = 500;

impl Session {
    fn change(&mut self, edit: impl FnOnce(&mut Snapshot)) {
        if self.history.len() >= MAX_HISTORY {
            self.history.remove(0);
        }
        self.history.push((self.state.clone(), 1));
        edit(&mut self.state);
    }

    /// Accepts the declarations of one input, and warns of what is already wrong with them.
    pub fn declare(&mut self, declarations: &[Declaration], input: Span) {
        let declarations = &Vec::from_iter(declarations.iter().map(|own| self.state.definitions.named(own.clone())));
        let mut replaced = Vec::new();
        self.change(|state| {
            for declaration in declarations {
                state.inputs.insert_mut(Key::of(declaration), input);
                let earlier = state.definitions.insert(declaration.clone());
                replaced.extend(
                    earlier
                        .filter(|earlier| {
                            std::mem::discriminant(&earlier.body) != std::mem::discriminant(&declaration.body)
                        })
                        .map(|e| (e, declaration)),
                );
            }
        });
        for (earlier, Declaration { name, body }) in replaced {
            let message = format!("`{}` was {}, and is now {}", name.value, earlier.body.noun(), body.noun());
            self.warn(
                Diagnostic::new(Kind::Warning, message)
                    .at(name.span)
                    .help("a name has one meaning; `undo` brings the other back"),
            );
        }
        let mut checked = declarations.iter().filter(|_| self.state.inputs.size() <= MAX_CHECKED_EARLY);
        if let Some(fault) = checked.find_map(|declaration| self.early_fault(declaration)) {
            self.warn(Diagnostic { kind: Kind::Warning, ..fault });
        }
    }

    fn keys(&self, name: &Name) -> Outcome<Vec<Key>> {
        let keys = [Key::Meaning(name.value.clone()), Key::Price(name.value.clone())];
        match keys.into_iter().filter(|key| self.state.inputs.contains_key(key)).collect::<Vec<_>>() {
            none if none.is_empty() => Err(Diagnostic::new(Kind::Name, format!("`{}` is not defined", name.value))
                .at(name.span)
                .suggest(&name.value, self.names())),
            keys => Ok(keys),
        }
    }

    /// Forgets the meaning and the measure of each name.
    pub fn forget(&mut self, names: &[Name]) -> Outcome<()> {
        let keys = names.iter().map(|name| self.keys(name)).collect::<Outcome<Vec<_>>>()?.concat();
        self.change(|state| {
            for key in &keys {
                state.definitions.remove(key);
                state.inputs.remove_mut(key);
            }
        });
        Ok(())
    }

    pub fn reset(&mut self) {
        self.change(|state| *state = Snapshot::default());
    }

    /// Forgets the definitions and their history. What was computed stays for definitions with the same text.
    pub fn restart(&mut self) {
        (self.state, self.history, self.warned) = Default::default();
    }

    /// Takes back the last change, and says how many inputs had made it.
    pub fn undo(&mut self) -> Outcome<usize> {
        let (state, inputs) =
            self.history.pop().ok_or_else(|| Diagnostic::new(Kind::Name, "there is nothing to undo"))?;
        self.state = state;
        Ok(inputs)
    }

    /// Starts a run of changes that will stand or fall as one.
    pub fn begin(&mut self) -> Transaction {
        Transaction { state: self.state.clone(), history: std::mem::take(&mut self.history) }
    }

    pub fn end(&mut self, transaction: Transaction, keep: bool) {
        let inputs = std::mem::replace(&mut self.history, transaction.history).iter().map(|(_, inputs)| inputs).sum();
        if !keep {
            self.state = transaction.state;
        } else if inputs > 0 {
            self.history.push((transaction.state, inputs));
        }
    }

    /// The definitions as they are, for `changes_since`.
    pub fn mark(&self) -> Mark {
        Mark(self.state.clone())
    }

    /// The names that are new, those whose text is another, and those that are gone.
    pub fn changes_since(&self, Mark(then): &Mark) -> [Vec<String>; 3] {
        let mut changes = <[Vec<String>; 3]>::default();
        for key in self.state.inputs.keys().chain(then.inputs.keys().filter(|key| !self.state.inputs.contains_key(key)))
        {
            let [before, now] =
                [then, &self.state].map(|state| state.inputs.get(key).map(|&input| self.sources.text(input)));
            let name = match key {
                Key::Meaning(name) => format!("`{name}`"),
                Key::Price(name) => format!("the price of `{name}`"),
            };
            if before != now {
                changes[usize::from(before.is_some()) + usize::from(now.is_none())].push(name);
            }
        }
        changes
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.state.definitions.names()
    }

    pub fn list(&self) -> Content {
        let entry = |declaration: &Declaration| {
            let noun = declaration.body.noun().split(' ').next_back().unwrap_or_default();
            let detail = match &declaration.body {
                Body::Constant(value) | Body::Measure(value) => format!(" {}", self.sources.text(value.span)),
                Body::Procedure(procedure) => {
                    format!(
                        " on {}",
                        procedure.parameters.iter().map(|(_, of)| of.value.as_str()).collect::<Vec<_>>().join(", ")
                    )
                }
                _ => String::new(),
            };
            (declaration.name.value.clone(), format!("{noun}{detail}"))
        };
        Content::Names(self.state.definitions.in_order().into_iter().map(entry).collect())
    }

    pub fn show(&self, name: &Name) -> Outcome<Content> {
        let texts: Vec<&str> = self.keys(name)?.iter().map(|key| self.sources.text(self.state.inputs[key])).collect();
        Ok(Content::Source(texts.join("\n")))
    }
}

/// What a session was before a run of changes.
pub struct Transaction {
    state: Snapshot,
    history: Vec<(Snapshot, usize)>,
}

/// The definitions at one moment.
pub struct Mark(Snapshot);
