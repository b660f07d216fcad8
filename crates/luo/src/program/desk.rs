//! What the program lends to the library: files, the editor, seeds, a watchdog, and a view that shows the events.

use crate::program::recovery::{self, Journal};
use crate::program::{editor, files, watchdog};
use luo::{Control, Error, ErrorKind, Event, Host, Script};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Seeds are short enough to type again.
const SEEDS: u64 = 1_000_000;

/// A terminal, or a notebook.
pub(crate) trait View {
    const HAS_TERMINAL: bool;
    /// Whether the process is another program's, whose memory is not luo's.
    const IS_GUEST: bool = false;

    fn show(&mut self, event: Event);

    fn is_closed(&self) -> bool {
        false
    }

    /// Tells of a seed that was chosen.
    fn seeded(&self, _seed: u64) {}

    /// Runs the work of a question.
    fn while_working(&self, _control: &Control, work: impl FnOnce()) {
        work();
    }
}

/// What tells that a file has been saved again; `None` if it is missing.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|about| Ok((about.modified()?, about.len()))).ok()
}

pub(crate) struct Desk<V> {
    pub(crate) view: V,
    pub(crate) control: Control,
    pub(crate) journal: Option<Journal>,
    /// Whether a foreign text may do all that the user's own may.
    trusting: bool,
    known: files::Known,
    /// The files that were looked for, as they were then.
    consulted: Vec<(PathBuf, Stamp)>,
}

impl<V: View> Desk<V> {
    pub(crate) fn new(view: V, control: Control, trusting: bool) -> Self {
        Self { view, control, journal: None, trusting, known: files::Known::default(), consulted: Vec::new() }
    }

    /// Reports an error, and returns false.
    pub(crate) fn fail(&mut self, error: &Error) -> bool {
        self.view.show(Event::Error(error));
        false
    }

    fn script(&mut self, path: &Path, name: String) -> Result<Script, Error> {
        self.consulted.push((path.into(), stamp(path)));
        let bytes = files::read_bytes(path)?;
        let (text, warning) = files::decode(&bytes, &files::shown(path))?;
        warning.map(|warning| self.fail(&warning));
        self.known.note(path, &bytes);
        let mut script = Script::new(name, text);
        script.identity = path.canonicalize().ok().map(|path| path.display().to_string());
        script.is_recovered = recovery::is_journal(path);
        Ok(script)
    }

    /// Reads a file that the command line names, or reports why it cannot.
    pub(crate) fn open(&mut self, path: &Path) -> Option<Script> {
        self.script(path, files::shown(path)).map_err(|error| self.fail(&error)).ok()
    }

    /// A test of whether any file read since the last call has changed.
    pub(crate) fn change_detector(&mut self) -> impl Fn() -> bool + use<V> {
        let consulted = std::mem::take(&mut self.consulted);
        move || consulted.iter().any(|(path, then)| stamp(path) != *then)
    }

    fn writable(&self, file: &str, foreign: bool) -> Result<PathBuf, Error> {
        let path = files::expanded(file);
        if foreign && !self.trusting {
            files::confine(&path)?;
        }
        Ok(path)
    }
}

impl<V: View> Host for Desk<V> {
    fn show(&mut self, event: Event) {
        let Event::Checkpoint(transcript) = event else { return self.view.show(event) };
        if let Some(Err(error)) = self.journal.as_mut().map(|journal| journal.mirror(transcript)) {
            self.journal = None;
            let message = format!("cannot keep a copy of unsaved work: {}", error.kind());
            self.fail(&Error::new(ErrorKind::Warning, message).with_help("`save FILE` keeps it"));
        }
    }

    fn is_closed(&self) -> bool {
        self.view.is_closed()
    }

    fn seed(&mut self) -> Option<u64> {
        let seed = RandomState::new().hash_one(()) % SEEDS;
        self.view.seeded(seed);
        Some(seed)
    }

    fn supervise(&mut self, work: &mut dyn FnMut()) {
        self.view.while_working(&self.control, || watchdog::guard(&self.control, V::IS_GUEST, work));
    }

    fn read(&mut self, file: &str) -> Result<Script, Error> {
        let path = files::expanded(file);
        // A pipe or a terminal could keep the session waiting for ever.
        if file == files::STANDARD_INPUT || path.metadata().is_ok_and(|about| !about.is_file()) {
            return Err(Error::new(ErrorKind::Io, format!("cannot read `{file}`: it is not an ordinary file")));
        }
        self.script(&path, file.into())
    }

    fn permit(&mut self, file: &str, foreign: bool) -> Result<(), Error> {
        if self
            .writable(file, foreign)?
            .canonicalize()
            .is_ok_and(|target| target.extension().is_some_and(|own| own == "luo"))
        {
            let message = format!("`{file}` is a session, which an answer would overwrite");
            return Err(Error::new(ErrorKind::Io, message).with_help("`save` writes sessions"));
        }
        Ok(())
    }

    fn permit_limits(&mut self, foreign: bool) -> Result<(), Error> {
        let refused = || {
            Error::new(ErrorKind::Io, "a replayed file may not raise a limit")
                .with_help("start luo with `--trust` to allow it")
        };
        if foreign && !self.trusting { Err(refused()) } else { Ok(()) }
    }

    fn write(&mut self, file: &str, contents: &[u8]) -> Result<(), Error> {
        files::write(&files::expanded(file), contents)
    }

    fn save(&mut self, file: &str, contents: &str, overwrite: bool, foreign: bool) -> Result<(), Error> {
        let path = self.writable(file, foreign)?;
        if !overwrite {
            self.known.check_overwrite(&path, contents.as_bytes())?;
        }
        files::write(&path, contents.as_bytes())?;
        self.known.note(&path, contents.as_bytes());
        // A session that saves over a watched file has not been edited.
        let is_target = |other: &Path| other.canonicalize().ok() == path.canonicalize().ok();
        self.consulted.iter_mut().filter(|(own, _)| is_target(own)).for_each(|(_, then)| *then = stamp(&path));
        if let Some(journal) = self.journal.as_mut().filter(|_| !foreign) {
            journal.saved(contents);
        }
        if contents.len() > files::MAX_FILE_BYTES {
            let large = Error::new(ErrorKind::Warning, format!("`{file}` is larger than luo reads back"));
            self.fail(
                &large.with_help("delete its longest answers, the lines that start with `#>`, before loading it"),
            );
        }
        Ok(())
    }

    fn edit(&mut self, text: &str, foreign: bool) -> Result<String, Error> {
        let refused = |message: &str, help: &str| Err(Error::new(ErrorKind::Io, message).with_help(help));
        if !V::HAS_TERMINAL {
            return refused("`edit` needs a terminal", "declare the name again to change it");
        }
        if foreign && !self.trusting {
            return refused("a replayed file may not start an editor", "start luo with `--trust` to allow it");
        }
        let edited = editor::edit(text);
        // Ctrl-C in the editor was meant for the editor.
        self.control.resume();
        edited
    }
}
