//! The texts that a session has read, which spans point into.

use luo_parser::{SourceId, Span};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Source {
    /// A file's path, or a word for where else the text came from.
    pub name: String,
    pub text: Arc<str>,
}

#[derive(Debug, Default)]
pub struct Sources(Vec<Source>);

impl std::ops::Index<SourceId> for Sources {
    type Output = Source;
    fn index(&self, id: SourceId) -> &Source {
        &self.0[id]
    }
}

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        self.0.push(Source { name: name.into(), text: text.into() });
        self.0.len() - 1
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.source].text[span.start..span.end]
    }

    /// The line and the column, in characters, both from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let before = &self[span.source].text[..span.start];
        (before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1)
    }
}
