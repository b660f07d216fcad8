//! Which files a session may write.

use super::{resolved, shown};
use luo::{Error, ErrorKind};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// The files that a session has read or saved, each with a digest of what it held.
#[derive(Default)]
pub(crate) struct Known(HashMap<PathBuf, u64>);

fn digest(contents: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    hasher.finish()
}

impl Known {
    pub(crate) fn note(&mut self, path: &Path, contents: &[u8]) {
        self.0.extend(path.canonicalize().map(|path| (path, digest(contents))));
    }

    /// Refuses a save that would destroy something that this session has not seen.
    pub(crate) fn check_overwrite(&self, path: &Path, new: &[u8]) -> Result<(), Error> {
        let Some(target) = path.canonicalize().ok().filter(|target| target.is_file()) else { return Ok(()) };
        let old = super::read_bytes(&target).ok();
        let cause = match (self.0.get(&target), old) {
            (_, Some(old)) if old.is_empty() || old == new => return Ok(()),
            (Some(known), Some(old)) if *known == digest(&old) => return Ok(()),
            (Some(_), _) => "has changed since this session read or saved it",
            (None, _) => "exists, and this session has neither read nor saved it",
        };
        Err(Error::new(ErrorKind::Io, format!("`{}` {cause}", shown(path))).with_help("`save!` overwrites it"))
    }
}

/// Refuses what a file from someone else may not write. Hidden files are kept from it since other programs, such as
/// the shell and git, run what they find there.
pub(crate) fn confine(path: &Path) -> Result<(), Error> {
    let target = resolved(path).map_err(|error| super::failure("write", path, &error))?;
    let here = Path::new(".").canonicalize().map_err(|error| super::failure("write", path, &error))?;
    let what = match target.strip_prefix(here) {
        Err(_) => "is outside the working directory",
        Ok(inner) if inner.iter().any(|part| part.as_encoded_bytes().starts_with(b".")) => "is hidden",
        Ok(_) => return Ok(()),
    };
    Err(Error::new(ErrorKind::Io, format!("`{}` {what}, so a replayed file may not write it", shown(path)))
        .with_help("start luo with `--trust` to allow it"))
}
