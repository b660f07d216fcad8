//! A copy of the prompt's unsaved work, which outlives a crash or a closed terminal.
//!
//! Each prompt holds a lock on a journal of its own. The system drops the lock however the process ends, so a journal
//! that can be locked has lost its owner.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

const LIVE: &str = "unsaved-";
const OFFERED: &str = "recovered-";
const LAST: &str = "last-session.luo";

/// Where luo keeps what lasts between runs.
pub(crate) fn state_directory() -> Option<PathBuf> {
    Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("luo"))
}

/// Whether a file is one that a prompt left. The files that it names were written then, and are not written again.
pub(crate) fn is_journal(path: &Path) -> bool {
    let directory = state_directory().and_then(|directory| directory.canonicalize().ok());
    path.canonicalize().is_ok_and(|path| path.parent() == directory.as_deref())
}

pub(crate) struct Journal {
    directory: PathBuf,
    file: Option<(File, PathBuf)>,
    /// How much of the transcript is in the journal, or was saved.
    length: usize,
}

impl Journal {
    /// The transcript so far has nothing worth keeping.
    pub(crate) fn new(directory: PathBuf, transcript: &str) -> Self {
        Self { directory, file: None, length: transcript.len() }
    }

    /// Brings the journal up to date with a transcript, which has only grown since the last call.
    pub(crate) fn mirror(&mut self, transcript: &str) -> std::io::Result<()> {
        let new = transcript.get(self.length..).unwrap_or_default();
        match &mut self.file {
            Some((file, _)) => file.write_all(new.as_bytes())?,
            None if new.trim().is_empty() => return Ok(()),
            None => {
                let made = tempfile::Builder::new().prefix(LIVE).suffix(".luo").tempfile_in(&self.directory)?;
                made.as_file().lock()?;
                let (file, _) = self.file.insert(made.keep()?);
                file.write_all(transcript.as_bytes())?;
            }
        }
        self.length = transcript.len();
        Ok(())
    }

    /// The transcript is safe elsewhere.
    pub(crate) fn saved(&mut self, transcript: &str) {
        self.length = transcript.len();
        self.file.take().map(|(_lock, path)| std::fs::remove_file(path));
    }

    /// The user chose to leave. The work is not offered, but the last of it stays within reach.
    pub(crate) fn close(self) {
        self.file.map(|(_lock, path)| std::fs::rename(path, self.directory.join(LAST)));
    }
}

/// The journals whose prompts ended abruptly. Each is renamed, so that it is offered once and never deleted.
pub(crate) fn orphans(directory: &Path) -> Vec<PathBuf> {
    let claim = |path: PathBuf| {
        let name = path.file_name()?.to_str()?.strip_prefix(LIVE)?;
        // An empty one is about to be locked by the prompt that has just made it.
        let file = File::open(&path).ok().filter(|file| file.metadata().is_ok_and(|about| about.len() > 0))?;
        file.try_lock().ok()?;
        let claimed = directory.join(format!("{OFFERED}{name}"));
        std::fs::rename(&path, &claimed).ok().map(|()| claimed)
    };
    std::fs::read_dir(directory).into_iter().flatten().flatten().filter_map(|entry| claim(entry.path())).collect()
}
