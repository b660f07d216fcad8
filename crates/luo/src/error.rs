//! Errors and warnings, with the text that they point into.

use crate::normalise::visible;
use luo_parser::{Diagnostic, Kind};
use luo_session::{Source, Sources};
use std::fmt;
use std::sync::Arc;

/// Why an input failed, or a warning about one that did not. It prints with the line at fault, as a terminal shows it.
///
/// ```
/// let error = luo::Workbench::default().run("count Tree 3").unwrap_err();
/// assert_eq!((error.kind(), error.position()), (luo::ErrorKind::Name, Some((1, 7))));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) diagnostic: Box<Diagnostic>,
    source: Arc<Source>,
}

impl Error {
    /// An error of the front end's own. If a [`Host`](crate::Host) returns it, the workbench gives it its place.
    pub fn new(kind: Kind, message: impl AsRef<str>) -> Self {
        Self::unplaced(Diagnostic::new(kind, visible(message.as_ref())))
    }

    /// The same, with advice on what to do.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.diagnostic.help = Some(help.into());
        self
    }

    pub(crate) fn unplaced(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(Diagnostic { span: None, ..diagnostic }), source: Arc::default() }
    }

    pub(crate) fn placed(diagnostic: Diagnostic, sources: &Sources) -> Self {
        let source = diagnostic.span.map_or_else(Arc::default, |span| sources[span.source].clone());
        Self { diagnostic: Box::new(diagnostic), source }
    }

    /// A host's error, without any place in another workbench's text.
    pub(crate) fn into_diagnostic(self) -> Diagnostic {
        Diagnostic { span: None, ..*self.diagnostic }
    }

    /// What sort of error it is.
    pub fn kind(&self) -> Kind {
        self.diagnostic.kind
    }

    /// One sentence, with no place and no advice.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The line and the column, in characters, both from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.diagnostic.span.map(|span| self.source.position(span.start))
    }

    /// All of it, with or without a terminal's colour codes.
    pub fn text(&self, colour: bool) -> String {
        luo_documents::error_text(&self.diagnostic, &self.source, colour, None)
    }

    /// The same, for a terminal of so many columns.
    pub fn screen(&self, columns: usize, colour: bool) -> String {
        luo_documents::error_text(&self.diagnostic, &self.source, colour, Some(columns))
    }

    /// The object that `--json` prints.
    pub fn json(&self) -> String {
        luo_documents::error_json(&self.diagnostic, &self.source)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.text(false).trim_end())
    }
}

impl std::error::Error for Error {}
