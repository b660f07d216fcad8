//! The declarations in force.

use luo_parser::syntax::{Body, Declaration};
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
pub struct Definitions(RedBlackTreeMapSync<Key, Arc<Declaration>>);

impl Definitions {
    /// Returns the declaration that this one replaces.
    pub fn insert(&mut self, declaration: Declaration) -> Option<Arc<Declaration>> {
        let key = Key::of(&declaration);
        let earlier = self.0.get(&key).cloned();
        self.0.insert_mut(key, Arc::new(declaration));
        earlier
    }

    pub fn remove(&mut self, key: &Key) -> bool {
        self.0.remove_mut(key)
    }

    pub fn get(&self, key: &Key) -> Option<&Arc<Declaration>> {
        self.0.get(key)
    }

    /// The declarations in the order in which they were made.
    pub fn in_order(&self) -> Vec<&Declaration> {
        let mut all: Vec<&Declaration> = self.0.values().map(Arc::as_ref).collect();
        all.sort_by_key(|declaration| declaration.name.span);
        all
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.values().map(|declaration| declaration.name.value.as_str())
    }
}
