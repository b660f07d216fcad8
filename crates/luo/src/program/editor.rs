//! Hands a text to the user's editor.

use crate::program::files;
use luo::{Error, ErrorKind};
use std::process::Command;

/// The text as the editor left it.
pub(crate) fn edit(text: &str) -> Result<String, Error> {
    let failed = |reason: String| Error::new(ErrorKind::Io, reason).with_help("`VISUAL` or `EDITOR` names the editor");
    let chosen = ["VISUAL", "EDITOR"].iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.is_empty()));
    let editor = chosen.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let directory = tempfile::tempdir().map_err(|error| failed(format!("cannot make a file to edit: {error}")))?;
    let path = directory.path().join("definition.luo");
    files::write(&path, text.as_bytes())?;
    // By custom the variable is a shell command, such as `code --wait`.
    let status = match cfg!(windows) {
        true => Command::new("cmd").arg("/C").args(editor.split_whitespace()).arg(&path).status(),
        false => Command::new("sh").args(["-c", &format!("{editor} \"$1\""), "sh"]).arg(&path).status(),
    };
    match status {
        Ok(status) if status.success() => Ok(files::decode(&files::read_bytes(&path)?, "the edited text")?.0),
        Ok(status) => Err(failed(format!("`{editor}` ended with {status}; nothing has changed"))),
        Err(error) => Err(failed(format!("cannot start `{editor}`: {error}"))),
    }
}
