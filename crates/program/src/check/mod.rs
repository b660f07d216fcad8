//! The checker. It starts from one name and reads only the declarations that this name needs.

mod calls;
mod conditions;
mod constants;
mod founded;
mod general;
mod marks;
mod patterns;
mod reachable;
mod scope;
mod statements;
mod types;

pub use constants::holds;

use crate::{Definitions, ExprId, Key, Op, ProcedureId, Program, Target, Type, TypeId};
use luo_parser::syntax::{self, Body, Name, Subject};
use luo_parser::{Diagnostic, Kind, Span};
use malachite::Rational;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The values that `with` gives to constants and symbols.
pub type Settings = BTreeMap<String, Rational>;

type Checked<T> = Result<T, Diagnostic>;

pub struct Checker<'a> {
    definitions: &'a Definitions,
    settings: &'a Settings,
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
    /// Every name looked up, found or not: the program stays valid while these stay as they are.
    pub consulted: BTreeSet<Key>,
    named_types: HashMap<String, TypeId>,
    /// The levels of nesting in their definitions, added up.
    heights: usize,
    anonymous_types: HashMap<Type, TypeId>,
    procedures: HashMap<String, ProcedureId>,
    unchecked_bodies: Vec<(ProcedureId, &'a syntax::Procedure)>,
    /// The constants being evaluated, to catch one that mentions itself.
    open_constants: Vec<String>,
    constants: HashMap<String, Rational>,
}

fn error<T>(kind: Kind, span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::new(kind, message).at(span))
}

/// The error for what only a general program may have.
fn beyond<T>(span: Span, what: &str) -> Checked<T> {
    error(Kind::Unsupported, span, format!("the calculus has no rule for {what}"))
}

impl<'a> Checker<'a> {
    pub fn new(definitions: &'a Definitions, settings: &'a Settings) -> Self {
        Self {
            definitions,
            settings,
            program: Program::default(),
            warnings: Vec::new(),
            consulted: BTreeSet::new(),
            named_types: HashMap::new(),
            heights: 0,
            anonymous_types: HashMap::new(),
            procedures: HashMap::new(),
            unchecked_bodies: Vec::new(),
            open_constants: Vec::new(),
            constants: HashMap::new(),
        }
    }

    /// A checker for what the calculus does not take.
    pub fn general(definitions: &'a Definitions, settings: &'a Settings) -> Self {
        Self { program: Program { is_general: true, ..Program::default() }, ..Self::new(definitions, settings) }
    }

    /// Checks all that a subject needs. After an error the checker must not be used again.
    pub fn target(&mut self, subject: &Subject) -> Checked<Target> {
        let target = match subject {
            Subject::Mark { mark, of } => {
                self.founded_type(of).and_then(|of| self.mark_counter(mark, of)).map(Target::Quantity)?
            }
            Subject::Rejection(of) => Target::Type(self.founded_type(of)?),
            Subject::Formula { .. } | Subject::Summary(..) | Subject::Joined(..) => {
                return Err(Diagnostic::new(Kind::Type, "a formula has no objects").at(subject.span()));
            }
            Subject::Named(name) => match self.meaning(&name.value) {
                Some(Body::Procedure(procedure)) => Target::Quantity(self.procedure(name, procedure)?),
                _ => Target::Type(self.founded_type(name)?),
            },
        };
        while let Some((id, procedure)) = self.unchecked_bodies.pop() {
            self.body(id, procedure)?;
        }
        Ok(target)
    }

    fn lookup(&mut self, key: Key) -> Option<&'a Body> {
        let found = self.definitions.get(&key).map(|declaration| &declaration.body);
        self.consulted.insert(key);
        found
    }

    fn meaning(&mut self, name: &str) -> Option<&'a Body> {
        self.lookup(Key::Meaning(name.into()))
    }

    /// The error for a name that is not the kind of thing it should be.
    fn not_a(&mut self, wanted: &str, name: &Name) -> Diagnostic {
        let found = match self.meaning(&name.value) {
            Some(body) => body.noun(),
            None => {
                let missing = Diagnostic::new(Kind::Name, format!("`{}` is not defined", name.value)).at(name.span);
                return missing.suggest(&name.value, self.definitions.names());
            }
        };
        Diagnostic::new(Kind::Type, format!("`{}` is {found}, where {wanted} is needed", name.value)).at(name.span)
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.iter().all(|given| given.message != warning.message) {
            self.warnings.push(warning);
        }
    }

    fn emit(&mut self, op: Op, span: Span) -> ExprId {
        self.program.push(op, span)
    }
}
