//! Runs a text: takes each input to the session, shows its answer, and keeps the transcript.

use super::{Outcome, Workbench, seeds};
use crate::answer::Answer;
use crate::error::Error;
use crate::host::{Event, Host, Script};
use crate::normalise::{explained, normalise, visible};
use crate::{fault, transcript};
use luo_documents::{Export, Reply};
use luo_parser::syntax::{Input, Located, Name};
use luo_parser::{Diagnostic, Inputs, Kind};
use std::sync::Arc;

/// Files that each load the next one twice would otherwise take time without end.
const MAX_LOADS: usize = 1000;

/// How a text is run.
#[derive(Clone, Copy, Default)]
pub(super) struct Manner {
    pub(super) keep_going: bool,
    /// Show each input before its answer.
    pub(super) echo: bool,
    /// Show no answers, and write no files.
    pub(super) quiet: bool,
    /// Write no files, and show the answers that would have gone to them.
    pub(super) dry: bool,
    /// Record every input as it stands, for a transcript that is to be compared with the text.
    pub(super) verbatim: bool,
    /// Take only what changes the definitions.
    pub(super) loading: bool,
    /// Keep it out of the transcript.
    pub(super) silent: bool,
    /// The text may be someone else's.
    pub(super) foreign: bool,
}

/// What an input leaves in the transcript.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Record {
    Itself,
    /// Itself and its replies.
    Answered,
    Nothing,
    /// This many `undo`s, since a `load` is recorded as the declarations that it made.
    Undos(usize),
}

pub(super) struct Run<'a> {
    pub(super) bench: &'a mut Workbench,
    pub(super) host: &'a mut dyn Host,
    /// The document that takes the events, if one does.
    pub(super) export: Option<&'a mut Export>,
    pub(super) has_checkpoints: bool,
    pub(super) quit: bool,
    /// The identities of the texts being run, outermost first.
    pub(super) open: Vec<Option<String>>,
    /// How many files the outermost input has loaded.
    pub(super) loads: usize,
    /// The warnings of declarations. They wait for the next command, whose error may say the same.
    pub(super) waiting: Vec<Diagnostic>,
}

impl<'a> Run<'a> {
    pub(super) fn new(bench: &'a mut Workbench, host: &'a mut dyn Host) -> Self {
        Self {
            bench,
            host,
            export: None,
            has_checkpoints: false,
            quit: false,
            open: Vec::new(),
            loads: 0,
            waiting: Vec::new(),
        }
    }

    pub(super) fn script(mut self, script: &Script, manner: Manner) -> Outcome {
        let result = fault::with_deep_stack(|| self.inputs(script, manner));
        let succeeded = result.unwrap_or_else(|error| self.fail(error));
        self.release_warnings(None);
        self.checkpoint();
        Outcome { succeeded, quit: self.quit }
    }

    fn show(&mut self, event: Event) {
        match (&mut self.export, event) {
            (Some(export), Event::Prose(text)) => export.between(text),
            (Some(export), Event::Input(typed)) => export.input(typed),
            (Some(export), Event::Answer(answer)) => export.reply(&answer.reply),
            (Some(export), Event::Error(error)) if error.kind() != Kind::Warning => {
                export.error(&error.diagnostic, &error.text(false));
                self.host.show(event);
            }
            _ => self.host.show(event),
        }
    }

    /// Reports an error, and returns false.
    pub(super) fn fail(&mut self, error: Diagnostic) -> bool {
        self.release_warnings(Some(&error));
        self.show(Event::Error(&Error::placed(error, &self.bench.session.sources)));
        false
    }

    fn release_warnings(&mut self, next: Option<&Diagnostic>) {
        for warning in std::mem::take(&mut self.waiting)
            .into_iter()
            .filter(|own| next.is_none_or(|next| next.message != own.message))
        {
            self.show(Event::Error(&Error::placed(warning, &self.bench.session.sources)));
        }
    }

    fn checkpoint(&mut self) {
        if self.has_checkpoints && self.open.len() <= 1 {
            self.host.show(Event::Checkpoint(&self.bench.transcript.so_far()));
        }
    }

    fn has_ended(&self) -> bool {
        self.quit || self.host.is_closed()
    }

    /// Whether every input succeeded; or the error that ended the text, which is not yet reported.
    fn inputs(&mut self, script: &Script, manner: Manner) -> Result<bool, Diagnostic> {
        let name = visible(&script.name);
        transcript::check_size(&script.text, &name)?;
        let text = normalise(&script.text);
        let source = self.bench.session.sources.add(&name, &text);
        transcript::check_format(&text, source)?;
        self.open.push(script.identity.clone());
        let result = self.each_input(&text, Inputs::new(&text, source), manner);
        self.open.pop();
        result
    }

    fn each_input(&mut self, text: &str, mut inputs: Inputs, manner: Manner) -> Result<bool, Diagnostic> {
        let (mut succeeded, mut cursor) = (true, 0);
        while let Some(input) = fault::contain(|| inputs.next())?.filter(|_| !self.has_ended()) {
            let result = match input {
                Err(error) => {
                    self.pass_over(&text[cursor..error.start.max(cursor)], manner);
                    cursor = inputs.position();
                    if self.export.is_some() && manner.echo {
                        self.show(Event::Input(&text[error.start..cursor]));
                    }
                    Err(explained(error.diagnostic, text))
                }
                Ok(input) => {
                    self.pass_over(&text[cursor..input.span.start], manner);
                    cursor = transcript::line_end(text, input.span.end);
                    self.run_contained(&input, &text[input.span.start..cursor], manner)
                }
            };
            match result {
                Err(error) if manner.keep_going && error.kind != Kind::Interrupted => succeeded = self.fail(error),
                other => other?,
            }
        }
        if !self.has_ended() || manner.verbatim {
            self.pass_over(&text[cursor..], manner);
        }
        self.bench.transcript.end_line();
        Ok(succeeded)
    }

    /// Records the comments and spaces between two inputs.
    fn pass_over(&mut self, between: &str, manner: Manner) {
        let prose = transcript::prose(between);
        if !manner.silent {
            self.bench.transcript.push(&prose);
        }
        if manner.echo {
            self.show(Event::Prose(&prose));
        }
    }

    /// Runs an input that leaves no trace if it fails, even by a panic.
    fn run_contained(&mut self, input: &Located<Input>, typed: &str, manner: Manner) -> Result<(), Diagnostic> {
        self.checkpoint();
        let (before, depth) = (self.bench.transcript.len(), self.open.len());
        self.loads = if depth == 1 { 0 } else { self.loads };
        let result = fault::contain(|| self.run_input(input, typed, manner)).unwrap_or_else(|fault| {
            // A cached result may be half made.
            self.bench.session.clear_cache();
            self.open.truncate(depth);
            Err(fault)
        });
        result.inspect_err(|_| self.bench.transcript.truncate(before)).map_err(|error| match error.kind {
            Kind::Interrupted => Diagnostic { span: Some(input.span), ..error },
            _ => error.at(input.span),
        })
    }

    fn seed(&mut self) -> u64 {
        self.host.seed().unwrap_or_else(|| {
            self.bench.seeds += 1;
            self.bench.seeds - 1
        })
    }

    fn run_input(&mut self, input: &Located<Input>, typed: &str, manner: Manner) -> Result<(), Diagnostic> {
        let budget = self.bench.control.0.clone();
        budget.check()?;
        if manner.echo {
            self.show(Event::Input(typed));
        }
        let seeded = seeds::supplied(input, typed, || self.seed());
        let (input, typed) = seeded.as_ref().map_or((input, typed), |(input, typed)| (input, typed));
        let (before, session) = (self.bench.transcript.len(), &mut self.bench.session);
        let result = match &input.value {
            Input::Declarations(declarations) => fault::contain(|| session.declare(declarations, input.span))
                // They are accepted before they are looked at.
                .inspect_err(|_| drop(session.undo()))
                .map(|()| (Vec::new(), Record::Itself)),
            Input::Command(command) => self.command(command, manner),
        };
        self.waiting.extend(self.bench.session.take_warnings());
        let (replies, record) = result?;
        if manner.echo || matches!(input.value, Input::Command(_)) {
            self.release_warnings(None);
        }
        let answers: Vec<Answer> =
            replies.into_iter().map(|reply| Answer { reply: Arc::new(reply), budget: budget.clone() }).collect();
        if manner.verbatim {
            self.bench.transcript.truncate(before);
        }
        self.record(&input.value, typed, record, &answers, manner);
        for answer in answers.iter().filter(|_| !manner.quiet && !manner.loading) {
            self.show(Event::Answer(answer));
            if answer.reply.streamed().is_some() {
                budget.check()?;
            }
        }
        let is_answer = |answer: &Answer| matches!(*answer.reply, Reply::Answer { .. } | Reply::Written { .. });
        if !manner.silent && (record == Record::Answered || answers.iter().any(is_answer)) {
            self.bench.last = answers;
        }
        Ok(())
    }

    fn record(&mut self, input: &Input, typed: &str, record: Record, answers: &[Answer], manner: Manner) {
        let Workbench { transcript, withheld, .. } = &mut *self.bench;
        let undos = if let Record::Undos(count @ 2..) = record { "undo\n".repeat(count) } else { String::new() };
        let typed = if undos.is_empty() || manner.verbatim { typed } else { &undos };
        match record {
            Record::Nothing if !manner.verbatim => return,
            Record::Answered if manner.silent => return,
            _ if manner.silent => return withheld.push(input, typed),
            _ if withheld.is_empty() => {}
            _ => transcript.push(&withheld.needed_by(input, typed, &transcript.so_far())),
        }
        transcript.push(typed);
        for answer in answers.iter().filter(|_| record == Record::Answered) {
            let answer = answer.clone();
            match self.has_checkpoints {
                true => transcript.push_answer(&answer.to_string()),
                false => transcript.defer_answer(move || answer.to_string()),
            }
        }
        if matches!(input, Input::Command(_)) && record != Record::Nothing {
            transcript.end_line();
        }
    }

    /// Runs a text whose changes all stand, or all fall.
    pub(super) fn as_one(&mut self, script: &Script, manner: Manner) -> Result<(), Diagnostic> {
        let transaction = self.bench.session.begin();
        self.bench.transcript.end_line();
        let result = self.inputs(script, Manner { keep_going: false, ..manner });
        self.bench.session.end(transaction, result.is_ok());
        result.map(drop)
    }

    /// Runs a file from within a session.
    pub(super) fn include(&mut self, file: &Name, manner: Manner) -> Result<(), Diagnostic> {
        let refused = |kind: Kind, message: String| Err(Diagnostic::new(kind, message).at(file.span));
        self.loads += 1;
        if self.loads > MAX_LOADS {
            return refused(Kind::Limit, format!("one input may read at most {MAX_LOADS} files"));
        }
        let mut script = self.host.read(&file.value).map_err(|error| error.into_diagnostic().at(file.span))?;
        script.identity.get_or_insert_with(|| file.value.clone());
        if self.open.contains(&script.identity) {
            let message = format!("`{}` is already being read: files may not load each other in a cycle", file.value);
            return refused(Kind::Io, message);
        }
        self.as_one(&script, Manner { foreign: true, dry: manner.dry || script.is_recovered, ..manner })
    }
}
