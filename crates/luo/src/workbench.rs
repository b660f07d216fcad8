//! Runs texts: takes each input to the session, shows its answer, and keeps the transcript.

use crate::console::Console;
use crate::render::{self, Reply, Style};
use crate::transcript::{self, Transcript};
use crate::{editor, examples, files, help};
use luo_numbers::Budget;
use luo_parser::syntax::{Command, Input, Located, Name};
use luo_parser::{Diagnostic, Inputs, Kind, Span};
use luo_session::Session;
use luo_session::answer::Content;
use std::path::{Path, PathBuf};

/// How a text is run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mode {
    pub(crate) keep_going: bool,
    /// Show each input before its answer.
    pub(crate) echo: bool,
    /// Show no answers, and write no files.
    pub(crate) quiet: bool,
    /// Record every input as it stands, for a transcript that is to be compared with the text.
    pub(crate) verbatim: bool,
    /// Take only what changes the definitions.
    pub(crate) loading: bool,
}

pub(crate) struct Workbench {
    session: Session,
    budget: Budget,
    console: Console,
    transcript: Transcript,
    /// The replies to the last question, for `full`.
    last: Vec<Reply>,
    /// The files being run, outermost first.
    open_files: Vec<PathBuf>,
    /// The files that this session has read or saved, which `save` may overwrite.
    known_files: Vec<PathBuf>,
    ended: bool,
}

/// What an input leaves in the transcript.
enum Record {
    Itself,
    Nothing,
    /// This many `undo`s, since a `load` is recorded as the declarations that it made.
    Undos(usize),
}

impl Workbench {
    pub(crate) fn new(console: Console, budget: Budget) -> Self {
        let (session, transcript) = (Session::new(budget.clone()), Transcript::default());
        Self {
            session,
            budget,
            console,
            transcript,
            last: Vec::new(),
            open_files: Vec::new(),
            known_files: Vec::new(),
            ended: false,
        }
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.ended || self.console.is_closed()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.session.names().map(String::from).collect()
    }

    pub(crate) fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    pub(crate) fn console(&mut self) -> &mut Console {
        &mut self.console
    }

    /// Makes ready for the next thing typed at the prompt.
    pub(crate) fn resume(&mut self) {
        self.budget.reset();
    }

    /// Reports an error, and returns false.
    pub(crate) fn fail(&mut self, error: &Diagnostic) -> bool {
        self.console.report(error, &self.session.sources);
        false
    }

    /// Returns whether every input succeeded.
    pub(crate) fn run_file(&mut self, path: &Path, mode: Mode) -> bool {
        let text = match files::read(path) {
            Ok(text) => text,
            Err(error) => return self.fail(&error),
        };
        self.known_files.extend(path.canonicalize());
        self.open_files.push(path.canonicalize().unwrap_or_else(|_| path.into()));
        let succeeded = self.run_text(&path.display().to_string(), &text, mode);
        self.open_files.pop();
        succeeded
    }

    pub(crate) fn run_text(&mut self, name: &str, text: &str, mode: Mode) -> bool {
        self.run_inputs(name, text, mode).unwrap_or_else(|error| {
            self.ended |= error.kind == Kind::Interrupted && !self.console.is_interactive();
            self.fail(&error)
        })
    }

    /// Whether every input succeeded; or the error that ended the text, which is not yet reported.
    fn run_inputs(&mut self, name: &str, text: &str, mode: Mode) -> Result<bool, Diagnostic> {
        let source = self.session.sources.add(name, text);
        transcript::check_format(text, source)?;
        let (mut inputs, mut succeeded, mut cursor) = (Inputs::new(text, source), true, 0);
        while let Some(input) = inputs.next().filter(|_| !self.has_ended()) {
            let result = match input {
                Err(error) => {
                    self.pass_over(&text[cursor..error.start.max(cursor)], mode);
                    cursor = inputs.position();
                    Err(error.diagnostic)
                }
                Ok(input) => {
                    // A comment at the end of an input's line stays on that line.
                    let line = text[input.span.end..].split_inclusive('\n').next().unwrap_or_default();
                    let has_line = line.trim_start().is_empty() || line.trim_start().starts_with('#');
                    self.pass_over(&text[cursor..input.span.start], mode);
                    cursor = input.span.end + if has_line { line.len() } else { 0 };
                    self.run_input(&input, &text[input.span.start..cursor], mode)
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
            self.console.echo(&prose);
        }
    }

    fn run_input(&mut self, input: &Located<Input>, typed: &str, mode: Mode) -> Result<(), Diagnostic> {
        if mode.echo {
            self.console.echo(typed);
        }
        let before = self.transcript.len();
        let result = match &input.value {
            Input::Declarations(declarations) => {
                self.session.declare(declarations, input.span);
                Ok((Vec::new(), Record::Itself))
            }
            Input::Command(command) => self.command(command, input.span, mode),
        };
        for warning in self.session.take_warnings() {
            self.console.report(&warning, &self.session.sources);
        }
        let (replies, record) =
            result.inspect_err(|_| self.transcript.truncate(before)).map_err(|error| match error.kind {
                Kind::Interrupted => Diagnostic { span: Some(input.span), ..error },
                _ => error.at(input.span),
            })?;
        if mode.verbatim {
            self.transcript.truncate(before);
        }
        match record {
            Record::Nothing if !mode.verbatim => {}
            Record::Undos(count) if count > 1 && !mode.verbatim => self.transcript.push(&"undo\n".repeat(count)),
            _ => self.transcript.push(typed),
        }
        for reply in &replies {
            if reply.is_saved() && matches!(record, Record::Itself) {
                self.transcript.push_answer(&reply.text(Style::PLAIN));
            }
            if !mode.quiet && !mode.loading {
                self.console.reply(reply);
            }
        }
        if let (Input::Command(_), Record::Itself | Record::Undos(_)) = (&input.value, record) {
            self.transcript.end_line();
        }
        if replies.iter().any(Reply::is_saved) {
            self.last = replies;
        }
        Ok(())
    }

    fn command(&mut self, command: &Command, span: Span, mode: Mode) -> Result<(Vec<Reply>, Record), Diagnostic> {
        let word = command.word();
        let notice = |text: String, record: Record| Ok((vec![Reply::Notice { command: word, text }], record));
        let answer =
            |content: Content| Ok((vec![Reply::Answer { command: word, answer: content.into() }], Record::Itself));
        match command {
            Command::Forget(names) => {
                self.session.forget(names)?;
                notice(
                    format!("forgot {}", names.iter().map(|name| name.value.as_str()).collect::<Vec<_>>().join(", ")),
                    Record::Itself,
                )
            }
            Command::Undo => {
                self.session.undo().and_then(|count| notice("took back the last change".into(), Record::Undos(count)))
            }
            Command::Reset => {
                self.session.reset();
                notice("forgot every definition; `undo` brings them back".into(), Record::Itself)
            }
            Command::Load(file) => self
                .include(file, Mode { loading: true, ..Mode::default() })
                .and_then(|()| notice(format!("loaded {}", file.value), Record::Nothing)),
            Command::Replay(file) => {
                let inner = Mode { echo: !mode.quiet && !mode.loading, verbatim: false, ..mode };
                self.include(file, inner).and_then(|()| notice(format!("replayed {}", file.value), Record::Nothing))
            }
            Command::Examples(Some(name)) => {
                let text = examples::find(name)?;
                self.as_one(&name.value, text, Mode { loading: true, ..Mode::default() })?;
                Ok((vec![Reply::Page { command: word, text: examples::lesson(text), example: None }], Record::Nothing))
            }
            _ if mode.loading => Ok((Vec::new(), Record::Nothing)),

            Command::Ask(ask) => {
                let _working = self.console.working();
                let answers = self.session.ask(&ask.question, &ask.with)?.into_iter();
                let replies: Vec<Reply> = answers.map(|answer| Reply::Answer { command: word, answer }).collect();
                let Some(file) = &ask.file else { return Ok((replies, Record::Itself)) };
                let path = files::expanded(&file.value);
                let contents = render::file_contents(&replies, &path).map_err(|error| error.at(file.span))?;
                if !mode.quiet {
                    files::write(&path, &contents).map_err(|error| error.at(file.span))?;
                }
                Ok((vec![Reply::Written { command: word, file: file.value.clone() }], Record::Itself))
            }
            Command::List => answer(self.session.list()),
            Command::Show(name) => answer(self.session.show(name)?),
            Command::Edit(name) => {
                let Content::Source(old) = self.session.show(name)? else {
                    return notice(String::new(), Record::Nothing);
                };
                if !self.console.is_interactive() {
                    return Err(Diagnostic::new(Kind::Io, "`edit` works only at the prompt"));
                }
                let new = editor::edit(&format!("{old}\n"))?;
                self.as_one(&name.value, &new, Mode { loading: true, ..Mode::default() })?;
                notice(format!("edited {}", name.value), Record::Nothing)
            }
            Command::Save { file, overwrite } => {
                if !mode.quiet {
                    let path = files::expanded(&file.value);
                    if !overwrite && path.canonicalize().is_ok_and(|path| !self.known_files.contains(&path)) {
                        let message = format!("`{}` exists, and this session has not loaded or saved it", file.value);
                        return Err(Diagnostic::new(Kind::Io, message).at(file.span).help("`save!` overwrites it"));
                    }
                    files::write(&path, self.transcript.file().as_bytes()).map_err(|error| error.at(file.span))?;
                    self.known_files.extend(path.canonicalize());
                }
                notice(format!("saved {}", file.value), Record::Nothing)
            }
            Command::Full if self.last.is_empty() => {
                Err(Diagnostic::new(Kind::Name, "there is no answer to show yet").at(span))
            }
            Command::Full => {
                let text = self.last.iter().map(|reply| reply.text(Style::PLAIN)).collect();
                Ok((vec![Reply::Page { command: word, text, example: None }], Record::Nothing))
            }
            Command::Help(topic) => Ok((vec![help::page(topic.as_ref())?], Record::Nothing)),
            Command::Examples(None) => {
                Ok((vec![Reply::Answer { command: word, answer: examples::list().into() }], Record::Nothing))
            }
            Command::Quit => {
                self.ended = true;
                notice(String::new(), Record::Nothing)
            }
        }
    }

    /// Runs a file from within a session.
    fn include(&mut self, file: &Name, mode: Mode) -> Result<(), Diagnostic> {
        let path = files::expanded(&file.value);
        let text = files::read(&path).map_err(|error| error.at(file.span))?;
        let identity = path.canonicalize().unwrap_or(path);
        if self.open_files.contains(&identity) {
            return Err(Diagnostic::new(
                Kind::Io,
                format!("`{}` is already being read: files may not load each other in a cycle", file.value),
            )
            .at(file.span));
        }
        self.known_files.push(identity.clone());
        self.open_files.push(identity);
        let result = self.as_one(&file.value, &text, mode);
        self.open_files.pop();
        result
    }

    /// Runs a text whose changes all stand, or all fall.
    fn as_one(&mut self, name: &str, text: &str, mode: Mode) -> Result<(), Diagnostic> {
        let transaction = self.session.begin();
        self.transcript.end_line();
        let result = self.run_inputs(name, text, Mode { keep_going: false, ..mode });
        self.session.end(transaction, result.is_ok());
        result.map(drop)
    }
}
