//! Hands a text to the user's editor.

use crate::files;
use luo_parser::{Diagnostic, Kind};
use std::process::Command;

/// The text as the editor left it.
pub(crate) fn edit(text: &str) -> Result<String, Diagnostic> {
    let failed = |reason: String| Diagnostic::new(Kind::Io, reason).help("`VISUAL` or `EDITOR` names the editor");
    let chosen = ["VISUAL", "EDITOR"].iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.is_empty()));
    let editor = chosen.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let directory = tempfile::tempdir().map_err(|error| failed(format!("cannot make a file to edit: {error}")))?;
    let path = directory.path().join("definition.luo");
    files::write(&path, text.as_bytes())?;
    let mut words = editor.split_whitespace();
    match Command::new(words.next().unwrap_or_default()).args(words).arg(&path).status() {
        Ok(status) if status.success() => files::read(&path),
        Ok(status) => Err(failed(format!("`{editor}` ended with {status}; nothing has changed"))),
        Err(error) => Err(failed(format!("cannot start `{editor}`: {error}"))),
    }
}
