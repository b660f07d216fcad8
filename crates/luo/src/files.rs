//! Reading and writing files.

use luo_parser::{Diagnostic, Kind};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub(crate) const STANDARD_INPUT: &str = "-";

fn failure(verb: &str, path: &Path, error: &std::io::Error) -> Diagnostic {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
    Diagnostic::new(Kind::Io, format!("cannot {verb} `{}`: {reason}", path.display()))
}

/// A path as a user wrote it, with `~` for the home directory.
pub(crate) fn expanded(written: &str) -> PathBuf {
    match (Path::new(written).strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => written.into(),
    }
}

pub(crate) fn read(path: &Path) -> Result<String, Diagnostic> {
    let mut text = String::new();
    let read = match path == Path::new(STANDARD_INPUT) {
        true => std::io::stdin().read_to_string(&mut text),
        false => std::fs::File::open(path).and_then(|mut file| file.read_to_string(&mut text)),
    };
    read.map(|_| text).map_err(|error| failure("read", path, &error))
}

/// Writes a temporary file beside the target and renames it, so that the target is never half written.
pub(crate) fn write(path: &Path, contents: &[u8]) -> Result<(), Diagnostic> {
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let directory = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let attempt = || {
        // Opening it this way gives it the permissions of an ordinary new file.
        let mut file = tempfile::Builder::new().make_in(directory, |path| std::fs::File::create_new(path))?;
        if let Ok(old) = target.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(contents)?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|failed| failed.error)
    };
    attempt().map_err(|error| failure("write", path, &std::io::Error::from(error.kind())))
}
