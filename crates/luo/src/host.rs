//! What a front end lends to the workbench.

use crate::answer::Answer;
use crate::error::Error;
use luo_parser::Kind;

/// A text to run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    /// What an error calls it: the path of a file, or a word such as `input`.
    pub name: String,
    /// Declarations, commands and comments.
    pub text: String,
    /// The same for all paths to one file, so that files that load each other in a cycle are found.
    pub identity: Option<String>,
    /// Whether the files that it names were written when it was typed, and are not to be written again.
    pub is_recovered: bool,
}

impl Script {
    /// A text that is no file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), identity: None, is_recovered: false }
    }
}

/// What happens while a text runs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A command gave this.
    Answer(&'a Answer),
    /// An input failed, or drew a warning.
    Error(&'a Error),
    /// An input that is being replayed, before its answer.
    Input(&'a str),
    /// The comments and spaces between two such inputs.
    Prose(&'a str),
    /// The session file so far, at a prompt and between two inputs. It has only grown since the last time.
    Checkpoint(&'a str),
}

fn lacking<T>(what: &str) -> Result<T, Error> {
    Err(Error::new(Kind::Io, format!("there is no {what} here")))
}

/// A front end. It need only show events; by default it has no files and no editor.
///
/// `foreign` tells that a request comes from a replayed text, which may be someone else's.
///
/// ```
/// use luo::{Event, Host, Mode, Script, Workbench};
///
/// struct Log(String);
///
/// impl Host for Log {
///     fn show(&mut self, event: Event) {
///         match event {
///             Event::Answer(answer) => self.0 += &answer.to_string(),
///             Event::Error(error) => self.0 += &format!("{}\n", error.message()),
///             _ => {}
///         }
///     }
/// }
///
/// let mut log = Log(String::new());
/// let script = Script::new("cell", "load trees.luo\nlist");
/// let outcome = Workbench::default().run_with(&script, Mode::Script, true, &mut log);
/// assert!(!outcome.succeeded);
/// assert_eq!(log.0, "there is no file system here\nnothing is defined yet\n");
/// ```
#[allow(unused_variables, reason = "the names are documentation")]
pub trait Host {
    /// Called as each thing happens.
    fn show(&mut self, event: Event<'_>);

    /// Whether nobody reads the answers any more, so that the run should end.
    fn is_closed(&self) -> bool {
        false
    }

    /// A seed for a random command that has none. By default they are 0, 1, 2 and so on.
    fn seed(&mut self) -> Option<u64> {
        None
    }

    /// Runs the work of one question, once. A front end may show its progress meanwhile, or halt it.
    fn supervise(&mut self, work: &mut dyn FnMut()) {
        work();
    }

    /// Reads the file of a `load` or a `replay`.
    fn read(&mut self, file: &str) -> Result<Script, Error> {
        lacking("file system")
    }

    /// Whether an answer may go to this file. It is asked before the work starts.
    fn permit(&mut self, file: &str, foreign: bool) -> Result<(), Error> {
        Ok(())
    }

    /// Whether a text may raise a limit.
    fn permit_limits(&mut self, foreign: bool) -> Result<(), Error> {
        Ok(())
    }

    /// Writes the answer of a `to FILE`.
    fn write(&mut self, file: &str, contents: &[u8]) -> Result<(), Error> {
        lacking("file system")
    }

    /// Writes a session. `overwrite` tells that the command was `save!`.
    fn save(&mut self, file: &str, contents: &str, overwrite: bool, foreign: bool) -> Result<(), Error> {
        lacking("file system")
    }

    /// Lets the user change the text of a definition.
    fn edit(&mut self, text: &str, foreign: bool) -> Result<String, Error> {
        lacking("editor")
    }
}
