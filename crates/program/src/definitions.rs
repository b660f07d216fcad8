//! The declarations in force.

use luo_parser::syntax::{Body, Declaration, Name};
use rpds::RedBlackTreeMapSync;
use std::sync::Arc;

/// A name has one meaning, and may have a price besides.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Meaning(String),
    Price(String),
}

impl Key {
    pub fn of(declaration: &Declaration) -> Self {
        match declaration.body {
            Body::Measure(_) => Self::Price(declaration.name.value.clone()),
            _ => Self::Meaning(declaration.name.value.clone()),
        }
    }
}

/// Cheap to copy, so that `undo` can keep every state.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    /// Each declaration after the number of those that were made before it.
    table: RedBlackTreeMapSync<Key, (usize, Arc<Declaration>)>,
    made: usize,
}

/// The declarations of a text, without its commands.
impl std::str::FromStr for Definitions {
    type Err = luo_parser::Diagnostic;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut definitions = Self::default();
        for input in luo_parser::Inputs::new(text, 0) {
            if let luo_parser::syntax::Input::Declarations(all) = input.map_err(|error| error.diagnostic)?.value {
                all.into_iter().for_each(|declaration| drop(definitions.insert(definitions.named(declaration))));
            }
        }
        Ok(definitions)
    }
}

impl Definitions {
    /// An equation declares the first of its names that is no constant.
    pub fn named(&self, mut declaration: Declaration) -> Declaration {
        let is_constant = |name: &Name| {
            self.get(&Key::Meaning(name.value.clone())).is_some_and(|known| matches!(known.body, Body::Constant(_)))
        };
        if let Some(name) = declaration.body.candidates().into_iter().find(|name| !is_constant(name)) {
            declaration.name = name;
        }
        declaration
    }

    /// Returns the declaration that this one replaces.
    pub fn insert(&mut self, declaration: Declaration) -> Option<Arc<Declaration>> {
        let key = Key::of(&declaration);
        let earlier = self.get(&key).cloned();
        self.table.insert_mut(key, (self.made, Arc::new(declaration)));
        self.made += 1;
        earlier
    }

    pub fn remove(&mut self, key: &Key) -> bool {
        self.table.remove_mut(key)
    }

    pub fn get(&self, key: &Key) -> Option<&Arc<Declaration>> {
        self.table.get(key).map(|(_, declaration)| declaration)
    }

    /// The declarations in the order in which they were made.
    pub fn in_order(&self) -> Vec<&Declaration> {
        let mut all: Vec<_> = self.table.values().collect();
        all.sort_by_key(|(position, _)| position);
        all.into_iter().map(|(_, declaration)| declaration.as_ref()).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.table.values().map(|(_, declaration)| declaration.name.value.as_str())
    }
}
