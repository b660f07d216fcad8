//! The files that a session runs and saves.

use super::{Mode, Workbench};
use crate::{files, recovery};
use luo_parser::syntax::Name;
use luo_parser::{Diagnostic, Kind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Files that each load the next one twice would otherwise take time without end.
const MAX_LOADS: usize = 1000;

/// What tells that a file has been saved again; `None` if it is missing.
pub(crate) type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub(super) struct Files {
    /// Those being run, outermost first.
    open: Vec<PathBuf>,
    known: files::Known,
    /// Those that were looked for, as they were then.
    consulted: Vec<(PathBuf, Stamp)>,
    /// How many the outermost input has loaded.
    loads: usize,
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|about| Ok((about.modified()?, about.len()))).ok()
}

impl Workbench {
    pub(crate) fn read(&mut self, path: &Path) -> Result<String, Diagnostic> {
        self.files.consulted.push((path.into(), stamp(path)));
        let bytes = files::read_bytes(path)?;
        let (text, warning) = files::decode(&bytes, &files::shown(path))?;
        warning.map(|warning| self.fail(&warning));
        self.files.known.note(path, &bytes);
        Ok(text)
    }

    /// A test of whether any file read since the last call has changed.
    pub(crate) fn change_detector(&mut self) -> impl Fn() -> bool + use<> {
        let consulted = std::mem::take(&mut self.files.consulted);
        move || consulted.iter().any(|(path, then)| stamp(path) != *then)
    }

    /// Returns whether every input succeeded.
    pub(crate) fn run_file(&mut self, path: &Path, mode: Mode) -> bool {
        match self.read(path) {
            Ok(text) => self.run_read(path, &text, mode),
            Err(error) => self.fail(&error),
        }
    }

    /// Runs the text that was read from a file.
    pub(crate) fn run_read(&mut self, path: &Path, text: &str, mode: Mode) -> bool {
        self.files.open.push(path.canonicalize().unwrap_or_else(|_| path.into()));
        let succeeded = self.run_text(&files::shown(path), text, mode);
        self.files.open.pop();
        succeeded
    }

    /// Runs a file from within a session.
    pub(super) fn include(&mut self, file: &Name, mode: Mode) -> Result<(), Diagnostic> {
        let refused = |kind: Kind, message: String| Err(Diagnostic::new(kind, message).at(file.span));
        let path = files::expanded(&file.value);
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        self.files.loads = if self.depth == 0 { 1 } else { self.files.loads + 1 };
        if self.files.open.contains(&identity) {
            let message = format!("`{}` is already being read: files may not load each other in a cycle", file.value);
            return refused(Kind::Io, message);
        }
        if self.files.loads > MAX_LOADS {
            return refused(Kind::Limit, format!("one input may read at most {MAX_LOADS} files"));
        }
        // A pipe or a terminal could keep the session waiting for ever.
        if file.value == files::STANDARD_INPUT || path.metadata().is_ok_and(|about| !about.is_file()) {
            return refused(Kind::Io, format!("cannot read `{}`: it is not an ordinary file", file.value));
        }
        let text = self.read(&path).map_err(|error| error.at(file.span))?;
        self.files.open.push(identity);
        let result = self.as_one(
            &file.value,
            &text,
            Mode { foreign: true, dry: mode.dry || recovery::is_journal(&path), ..mode },
        );
        self.files.open.pop();
        result
    }

    fn check_writable(&self, path: &Path, mode: Mode) -> Result<(), Diagnostic> {
        if mode.foreign && !self.trusting { files::confine(path) } else { Ok(()) }
    }

    /// Whether an answer may go to this file.
    pub(super) fn check_answer_file(&self, file: &Name, mode: Mode) -> Result<(), Diagnostic> {
        let path = files::expanded(&file.value);
        self.check_writable(&path, mode)?;
        if path.canonicalize().is_ok_and(|target| target.extension().is_some_and(|own| own == "luo")) {
            let message = format!("`{}` is a session, which an answer would overwrite", file.value);
            return Err(Diagnostic::new(Kind::Io, message).help("`save` writes sessions"));
        }
        Ok(())
    }

    pub(super) fn save(&mut self, file: &Name, overwrite: bool, mode: Mode) -> Result<(), Diagnostic> {
        if mode.quiet {
            return Ok(());
        }
        let (path, contents) = (files::expanded(&file.value), self.transcript.file());
        self.check_writable(&path, mode)?;
        if !overwrite {
            self.files.known.check_overwrite(&path, contents.as_bytes())?;
        }
        files::write(&path, contents.as_bytes())?;
        self.files.known.note(&path, contents.as_bytes());
        // A session that saves over a watched file has not been edited.
        let is_target = |other: &Path| other.canonicalize().ok() == path.canonicalize().ok();
        self.files.consulted.iter_mut().filter(|(own, _)| is_target(own)).for_each(|(_, then)| *then = stamp(&path));
        if let Some(journal) = self.journal.as_mut().filter(|_| self.depth == 0) {
            journal.saved(&self.transcript);
        }
        if contents.len() > files::MAX_FILE_BYTES {
            let large = Diagnostic::new(Kind::Warning, "this file is larger than luo reads back").at(file.span);
            self.fail(&large.help("delete its longest answers, the lines that start with `#>`, before loading it"));
        }
        Ok(())
    }
}
