//! Reading and writing files.

mod access;
mod decode;

pub(crate) use access::{Known, confine};
pub(crate) use decode::decode;

use luo::{Error, ErrorKind};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub(crate) const STANDARD_INPUT: &str = "-";

/// Saved answers can be long, so this is far above the limit on the inputs in a file.
pub(crate) const MAX_FILE_BYTES: usize = 256 << 20;

/// A path for a message.
pub(crate) fn shown(path: &Path) -> String {
    luo::text::visible(&path.display().to_string())
}

pub(crate) fn failure(verb: &str, path: &Path, error: &io::Error) -> Error {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
    Error::new(ErrorKind::Io, format!("cannot {verb} `{}`: {reason}", shown(path)))
}

/// A path as a user wrote it, with `~` for the home directory.
pub(crate) fn expanded(written: &str) -> PathBuf {
    match (Path::new(written).strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => written.into(),
    }
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let (mut bytes, most) = (Vec::new(), MAX_FILE_BYTES as u64 + 1);
    let read = match path == Path::new(STANDARD_INPUT) {
        true => io::stdin().take(most).read_to_end(&mut bytes),
        false => std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
    };
    if read.map_err(|error| failure("read", path, &error))? > MAX_FILE_BYTES {
        let message = format!("`{}` is larger than {} MiB", shown(path), MAX_FILE_BYTES >> 20);
        return Err(
            Error::new(ErrorKind::Limit, message).with_help("send long answers to files of their own with `to FILE`")
        );
    }
    Ok(bytes)
}

/// Where a write to this path lands, with every link followed. A link that leads nowhere is itself replaced.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Ok(directory.canonicalize()?.join(path.file_name().ok_or(error)?))
    })
}

/// Writes a temporary file beside the target and renames it, so that the target is never half written.
pub(crate) fn write(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let attempt = || {
        let target = resolved(path)?;
        let old = target.metadata().ok();
        // A rename would replace these, where an ordinary write would not.
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("it is not an ordinary file")),
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            _ => {}
        }
        let replace = || {
            // Opening it this way gives it the permissions of an ordinary new file.
            let directory = target.parent().unwrap_or(&target);
            let mut file = tempfile::Builder::new().make_in(directory, |path| std::fs::File::create_new(path))?;
            if let Some(old) = old {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.write_all(contents)?;
            file.as_file().sync_all()?;
            file.persist(&target).map(drop).map_err(|failed| failed.error)
        };
        // The name of the temporary file would only confuse.
        replace().map_err(|error: io::Error| error.kind().into())
    };
    attempt().map_err(|error| failure("write", path, &error))
}

/// Where the last word of a line starts, and what it may become: a word of luo's, or else the name of a file.
pub(crate) fn candidates(line: &str, names: &[String]) -> (usize, Vec<String>) {
    luo::text::complete(line, names).unwrap_or_else(|| {
        // The name runs from the word that calls for it, with its spaces and brackets as they are.
        let first = line.len() - line.trim_start().trim_start_matches(|c: char| !c.is_whitespace()).len();
        let after = if ["save", "save!", "load", "replay"].contains(&line[..first].trim()) {
            first
        } else {
            line.find(" to ").map_or(first, |at| at + 3)
        };
        let typed = line[after..].trim_start();
        let (quote, path) = typed.split_at(usize::from(typed.starts_with(['"', '\''])));
        let (directory, start) = path.split_at(path.rfind(std::path::is_separator).map_or(0, |at| at + 1));
        let entries =
            expanded(if directory.is_empty() { "." } else { directory }).read_dir().into_iter().flatten().flatten();
        let completed = entries.filter_map(|entry| {
            let name = entry
                .file_name()
                .into_string()
                .ok()
                .filter(|own| own.starts_with(start) && (!own.starts_with('.') || !start.is_empty()))?;
            let is_plain = !name.contains([';', '%', '#', '\'', '"'])
                && luo::text::normalise(&name) == name
                && !name.contains(" with")
                && !name.contains(" as");
            let quote = if quote.is_empty() && !is_plain { if name.contains('"') { "'" } else { "\"" } } else { quote };
            let end = if entry.path().is_dir() { "/" } else { quote };
            (!name.contains(char::is_control)).then(|| format!("{quote}{directory}{name}{end}"))
        });
        let mut paths = Vec::from_iter(completed);
        paths.sort();
        (line.len() - typed.len(), paths)
    })
}
