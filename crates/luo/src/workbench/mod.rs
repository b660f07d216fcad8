//! Runs texts: takes each input to the session, shows its answer, and keeps the transcript.

mod commands;
mod filing;
mod seeds;
#[cfg(test)]
mod tests;

use crate::console::Console;
use crate::recovery::Journal;
use crate::render::{Reply, Style};
use crate::transcript::{self, Transcript};
use crate::{fault, files};
use luo_numbers::Budget;
use luo_parser::syntax::{Input, Located, Name};
use luo_parser::{Diagnostic, Inputs, Kind};
use luo_session::Session;
use luo_session::answer::Content;
use std::collections::HashMap;
use std::rc::Rc;

/// How a text is run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mode {
    pub(crate) keep_going: bool,
    /// Show each input before its answer.
    pub(crate) echo: bool,
    /// Show no answers, and write no files.
    pub(crate) quiet: bool,
    /// Write no files, and show the answers that would have gone to them.
    pub(crate) dry: bool,
    /// Record every input as it stands, for a transcript that is to be compared with the text.
    pub(crate) verbatim: bool,
    /// Take only what changes the definitions.
    pub(crate) loading: bool,
    /// The text may be someone else's.
    pub(crate) foreign: bool,
}

pub(crate) struct Workbench {
    session: Session,
    budget: Budget,
    console: Console,
    transcript: Transcript,
    pub(crate) journal: Option<Journal>,
    /// The replies to the last question, for `full`.
    last: Vec<Rc<Reply>>,
    files: filing::Files,
    /// Edited texts that were refused, by the name that was being edited.
    drafts: HashMap<String, String>,
    /// Whether a foreign text may do all that the user's own may.
    trusting: bool,
    /// How many texts enclose the one being run.
    depth: usize,
    ended: bool,
}

/// What an input leaves in the transcript.
#[derive(Clone, Copy, PartialEq)]
enum Record {
    Itself,
    /// Itself and its replies.
    Answered,
    Nothing,
    /// This many `undo`s, since a `load` is recorded as the declarations that it made.
    Undos(usize),
}

impl Workbench {
    pub(crate) fn new(console: Console, budget: Budget, trusting: bool) -> Self {
        Self {
            session: Session::new(budget.clone()),
            budget,
            console,
            transcript: Transcript::default(),
            journal: None,
            last: Vec::new(),
            files: filing::Files::default(),
            drafts: HashMap::new(),
            trusting,
            depth: 0,
            ended: false,
        }
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.ended || self.console.is_closed()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.session.names().map(String::from).collect()
    }

    /// The text that defined a name.
    pub(crate) fn definition(&self, name: &Name) -> Result<String, Diagnostic> {
        Ok(if let Content::Source(text) = self.session.show(name)? { text } else { String::new() })
    }

    pub(crate) fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    pub(crate) fn console(&mut self) -> &mut Console {
        &mut self.console
    }

    /// Makes ready for the next thing that the user sends.
    pub(crate) fn resume(&mut self) {
        self.budget.reset();
        self.ended = false;
    }

    /// Does some work and then forgets all of it but the cache, so that doing it again costs only what differs.
    pub(crate) fn rehearse<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let transaction = self.session.begin();
        let result = work(self);
        self.session.end(transaction, false);
        (self.transcript, self.last, self.ended) = Default::default();
        result
    }

    /// Reports an error, and returns false.
    pub(crate) fn fail(&mut self, error: &Diagnostic) -> bool {
        self.console.report(error, &self.session.sources);
        false
    }

    /// Returns whether every input succeeded.
    pub(crate) fn run_text(&mut self, name: &str, text: &str, mode: Mode) -> bool {
        let succeeded = self.run_inputs(name, text, mode).unwrap_or_else(|error| {
            self.ended |= error.kind == Kind::Interrupted && !self.console.is_interactive();
            self.fail(&error)
        });
        self.keep_journal();
        succeeded && !self.console.has_failed()
    }

    fn keep_journal(&mut self) {
        let Some(journal) = self.journal.as_mut().filter(|_| self.depth == 0) else { return };
        if let Err(error) = journal.mirror(&self.transcript) {
            self.journal = None;
            let message = format!("cannot keep a copy of unsaved work: {}", error.kind());
            self.fail(&Diagnostic::new(Kind::Warning, message).help("`save FILE` keeps it"));
        }
    }

    /// Whether every input succeeded; or the error that ended the text, which is not yet reported.
    fn run_inputs(&mut self, name: &str, text: &str, mode: Mode) -> Result<bool, Diagnostic> {
        transcript::check_size(text, name)?;
        let text = &files::normalise(text);
        let source = self.session.sources.add(name, text);
        transcript::check_format(text, source)?;
        let (mut inputs, mut succeeded, mut cursor) = (Inputs::new(text, source), true, 0);
        while let Some(input) = fault::contain(|| inputs.next())?.filter(|_| !self.has_ended()) {
            let result = match input {
                Err(error) => {
                    self.pass_over(&text[cursor..error.start.max(cursor)], mode);
                    cursor = inputs.position();
                    Err(files::explained(error.diagnostic, text))
                }
                Ok(input) => {
                    // A comment at the end of an input's line stays on that line.
                    let after = text[input.span.end..].trim_start_matches([' ', '\t']);
                    let has_line = after.is_empty() || after.starts_with(['#', '\n']);
                    self.pass_over(&text[cursor..input.span.start], mode);
                    cursor = match has_line {
                        true => after.find('\n').map_or(text.len(), |end| text.len() - after.len() + end + 1),
                        false => input.span.end,
                    };
                    self.run_contained(&input, &text[input.span.start..cursor], mode)
                }
            };
            match result {
                Err(error) if mode.keep_going && error.kind != Kind::Interrupted => succeeded = self.fail(&error),
                other => other?,
            }
        }
        if !self.has_ended() || mode.verbatim {
            self.pass_over(&text[cursor..], mode);
        }
        self.transcript.end_line();
        Ok(succeeded)
    }

    /// Records the comments and spaces between two inputs.
    fn pass_over(&mut self, between: &str, mode: Mode) {
        let prose = transcript::prose(between);
        self.transcript.push(&prose);
        if mode.echo {
            self.console.echo_prose(&prose);
        }
    }

    /// Runs an input that leaves no trace if it fails, even by a panic.
    fn run_contained(&mut self, input: &Located<Input>, typed: &str, mode: Mode) -> Result<(), Diagnostic> {
        self.keep_journal();
        let before = self.transcript.len();
        let result = fault::contain(|| self.run_input(input, typed, mode)).unwrap_or_else(|fault| {
            // A cached result may be half made.
            self.session.clear_cache();
            Err(fault)
        });
        result.inspect_err(|_| self.transcript.truncate(before)).map_err(|error| match error.kind {
            Kind::Interrupted => Diagnostic { span: Some(input.span), ..error },
            _ => error.at(input.span),
        })
    }

    fn run_input(&mut self, input: &Located<Input>, typed: &str, mode: Mode) -> Result<(), Diagnostic> {
        self.budget.check()?;
        if mode.echo {
            self.console.echo(typed);
        }
        let seeded = seeds::supplied(input, typed);
        let (input, typed) = seeded.as_ref().map_or((input, typed), |seeded| (&seeded.input, &seeded.typed));
        if let Some(seeded) = seeded.as_ref().filter(|_| self.console.is_interactive()) {
            self.console.note(&format!("seed {}", seeded.seed));
        }
        let before = self.transcript.len();
        let result = match &input.value {
            Input::Declarations(declarations) => fault::contain(|| self.session.declare(declarations, input.span))
                // They are accepted before they are looked at.
                .inspect_err(|_| drop(self.session.undo()))
                .map(|()| (Vec::new(), Record::Itself)),
            Input::Command(command) => self.command(command, mode),
        };
        for warning in self.session.take_warnings() {
            self.console.report(&warning, &self.session.sources);
        }
        let (replies, record) = result?;
        let replies: Vec<Rc<Reply>> = replies.into_iter().map(Rc::new).collect();
        if mode.verbatim {
            self.transcript.truncate(before);
        }
        match record {
            Record::Nothing if !mode.verbatim => {}
            Record::Undos(count) if count > 1 && !mode.verbatim => self.transcript.push(&"undo\n".repeat(count)),
            _ => self.transcript.push(typed),
        }
        for reply in &replies {
            let kept = reply.clone();
            let print = move || kept.text(Style::PLAIN);
            match (record, &self.journal) {
                (Record::Answered, Some(_)) => self.transcript.push_answer(&print()),
                (Record::Answered, None) => self.transcript.defer_answer(print),
                _ => {}
            }
            if !mode.quiet && !mode.loading {
                self.console.reply(reply);
                if reply.is_streamed() {
                    self.budget.check()?;
                }
            }
        }
        if matches!(input.value, Input::Command(_)) && record != Record::Nothing {
            self.transcript.end_line();
        }
        if record == Record::Answered || replies.iter().any(|reply| reply.is_saved()) {
            self.last = replies;
        }
        Ok(())
    }

    /// Runs a text whose changes all stand, or all fall.
    fn as_one(&mut self, name: &str, text: &str, mode: Mode) -> Result<(), Diagnostic> {
        let transaction = self.session.begin();
        self.transcript.end_line();
        self.depth += 1;
        let result = self.run_inputs(name, text, Mode { keep_going: false, ..mode });
        self.depth -= 1;
        self.session.end(transaction, result.is_ok());
        result.map(drop)
    }
}
