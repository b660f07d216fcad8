//! The texts that a session has read, which spans point into.

use luo_parser::{SourceId, Span};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// A file's path, or a word for where else the text came from.
    pub name: String,
    pub text: Arc<str>,
    line_starts: Vec<usize>,
}

impl Source {
    /// The line that a byte is on, from 0.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The line and the column of a byte, in characters, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        (line + 1, self.text[self.line_range(line).start..offset].chars().count() + 1)
    }

    /// The bytes of a line, with its end.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = |line: usize| self.line_starts.get(line).copied().unwrap_or(self.text.len());
        start(line)..start(line + 1)
    }
}

#[derive(Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl std::ops::Index<SourceId> for Sources {
    type Output = Arc<Source>;
    fn index(&self, id: SourceId) -> &Arc<Source> {
        &self.0[id]
    }
}

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
        self.0.push(Arc::new(Source { name: name.into(), text: text.into(), line_starts }));
        self.0.len() - 1
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.source].text[span.start..span.end]
    }
}
