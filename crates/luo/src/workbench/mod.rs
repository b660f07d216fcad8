//! The one way in.

mod commands;
mod limits;
mod run;
pub(crate) mod seeds;
#[cfg(test)]
mod tests;
mod withheld;

use crate::answer::Answer;
use crate::control::Control;
use crate::error::Error;
use crate::help;
use crate::host::{Event, Host, Script};
use crate::normalise::{normalise, visible};
use crate::transcript::Transcript;
use luo_documents::{Export, ExportKind, Style};
use luo_numbers::Limits;
use luo_parser::syntax::Name;
use luo_parser::{Diagnostic, Kind, Span, is_name_char};
use luo_session::Session;
use luo_session::answer::Content;
use run::{Manner, Run};
use std::collections::HashMap;
use std::path::Path;
use withheld::Withheld;

/// A session: its definitions, what was computed from them, and the record of what was typed.
pub struct Workbench {
    session: Session,
    control: Control,
    /// Those that the control had at first. `limits` lasts only as long as the session.
    limits: Limits,
    /// Those of the last question.
    cached_under: Limits,
    transcript: Transcript,
    withheld: Withheld,
    /// The answers to the last question, for `full`.
    last: Vec<Answer>,
    /// Edited texts that were refused, by the name that was being edited.
    drafts: HashMap<String, String>,
    /// How many seeds it has had to choose itself.
    seeds: u64,
}

/// What a text is run for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// For its answers.
    Script,
    /// The same, as it is typed. The host gets checkpoints, from which unsaved work can be recovered.
    Prompt,
    /// To show a saved session, with each input before its answer.
    Replay,
    /// To compare a saved session with the new [`transcript`](Workbench::transcript). Only errors are shown, and no
    /// file is written.
    Check,
    /// For a front end's own purposes. The transcript gets a declaration of it only once another input needs that.
    Silent,
}

/// How a run went.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether every input did.
    pub succeeded: bool,
    /// Whether the text asked to `quit`.
    pub quit: bool,
}

/// The host of `Workbench::run`.
#[derive(Default)]
struct Collector {
    answers: Vec<Answer>,
    error: Option<Error>,
}

impl Host for Collector {
    fn show(&mut self, event: Event) {
        match event {
            Event::Answer(answer) => self.answers.push(answer.clone()),
            Event::Error(error) if error.kind() != Kind::Warning => self.error = Some(error.clone()),
            _ => {}
        }
    }
}

impl Default for Workbench {
    fn default() -> Self {
        Self::new(Control::default())
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        self.control.0.set_limits(self.limits);
    }
}

impl Workbench {
    /// A workbench with no definitions.
    pub fn new(control: Control) -> Self {
        Self {
            session: Session::new(control.0.clone()),
            limits: control.limits(),
            cached_under: control.limits(),
            control,
            transcript: Transcript::default(),
            withheld: Withheld::default(),
            last: Vec::new(),
            drafts: HashMap::new(),
            seeds: 0,
        }
    }

    /// Runs declarations and commands, and gives the answers; or the first error, which leaves the inputs before it
    /// in effect. It forgets any earlier interrupt, and drops warnings.
    pub fn run(&mut self, text: &str) -> Result<Vec<Answer>, Error> {
        let mut collector = Collector::default();
        self.control.resume();
        self.run_with(&Script::new("input", text), Mode::Script, false, &mut collector);
        collector.error.map_or(Ok(collector.answers), Err)
    }

    /// Runs a text for a front end, to its first error unless it is to `keep_going`.
    pub fn run_with(&mut self, script: &Script, mode: Mode, keep_going: bool, host: &mut dyn Host) -> Outcome {
        let plain = Manner { keep_going, ..Manner::default() };
        let manner = match mode {
            Mode::Script | Mode::Prompt => plain,
            Mode::Replay => Manner { echo: true, foreign: true, ..plain },
            Mode::Check => Manner { verbatim: true, quiet: true, foreign: true, ..plain },
            Mode::Silent => Manner { silent: true, ..plain },
        };
        Run { has_checkpoints: mode == Mode::Prompt, ..Run::new(self, host) }.script(script, manner)
    }

    /// Runs a session, and sets it as a document. The host is shown only errors, and writes no file. After an error
    /// there is no document, unless it was to `keep_going`; the error is then in it.
    pub fn export(
        &mut self,
        script: &Script,
        kind: ExportKind,
        keep_going: bool,
        host: &mut dyn Host,
    ) -> (Option<String>, Outcome) {
        let (mut export, manner) =
            (Export::new(kind), Manner { keep_going, echo: true, dry: true, foreign: true, ..Manner::default() });
        let outcome = Run { export: Some(&mut export), ..Run::new(self, host) }.script(script, manner);
        let is_whole = outcome.succeeded || (keep_going && !export.is_empty() && !self.control.is_stopped());
        let stem = Path::new(&script.name).file_stem().unwrap_or_default().to_string_lossy();
        (is_whole.then(|| export.finish(&visible(&stem))), outcome)
    }

    /// The session file that `save` would write.
    pub fn transcript(&self) -> String {
        self.transcript.file()
    }

    /// The names that are defined.
    pub fn names(&self) -> Vec<String> {
        self.session.names().map(String::from).collect()
    }

    /// The definition of the word at a cursor, or else the help on it, given the text on each side.
    pub fn describe(&self, before: &str, after: &str) -> Option<String> {
        let is_break = |c: char| !is_name_char(c);
        let halves = [
            before.trim_end_matches('(').rsplit(is_break).next(),
            after.split(is_break).next().filter(|_| !before.ends_with('(')),
        ];
        let name = Name { value: normalise(&halves.into_iter().flatten().collect::<String>()), span: Span::default() };
        self.definition(&name).or_else(|_| help::page(Some(&name)).map(|page| page.text(Style::PLAIN))).ok()
    }

    /// Starts again from no definitions. What was computed is kept for those that come back with the same text.
    pub fn restart(&mut self) {
        self.session.restart();
        self.control.0.set_limits(self.limits);
        (self.transcript, self.withheld, self.last) = Default::default();
    }

    /// A warning is given once. The page runs inputs in any order, and shows each with all of its own.
    #[doc(hidden)]
    pub fn forget_warnings(&mut self) {
        self.session.forget_warnings();
    }

    /// The text that defined a name.
    fn definition(&self, name: &Name) -> Result<String, Diagnostic> {
        Ok(if let Content::Source(text) = self.session.show(name)? { text } else { String::new() })
    }
}
