//! What each command does.

use super::limits;
use super::run::{Manner, Record, Run};
use crate::error::Error;
use crate::host::Script;
use crate::{examples, help};
use luo_documents::{Format, Reply, file_contents};
use luo_numbers::Stop;
use luo_parser::syntax::{Ask, Command, Name, Size};
use luo_parser::{Diagnostic, Kind};
use luo_session::Mark;
use luo_session::answer::Content;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

impl Run<'_> {
    pub(super) fn command(&mut self, command: &Command, manner: Manner) -> Result<(Vec<Reply>, Record), Diagnostic> {
        let word = command.word();
        let notice = |text: String, record: Record| Ok((vec![Reply::Notice { command: word, text }], record));
        let page = |text: String| Ok((vec![Reply::Page { command: word, text, example: None }], Record::Nothing));
        let answer = |content: Content, record: Record| {
            Ok((vec![Reply::Answer { command: word, answer: content.into() }], record))
        };
        let loading = Manner { loading: true, silent: manner.silent, ..Manner::default() };
        match command {
            Command::Forget(names) => {
                self.bench.session.forget(names)?;
                let names: Vec<&str> = names.iter().map(|name| name.value.as_str()).collect();
                notice(format!("forgot {}", names.join(", ")), Record::Itself)
            }
            Command::Undo => {
                let (before, inputs) = (self.bench.session.mark(), self.bench.session.undo()?);
                let [back, restored, gone] = self.bench.session.changes_since(&before);
                let changes = [listed("forgot", &gone), listed("brought back", &[restored, back].concat())];
                let text = ["took back the last change".into()].into_iter().chain(changes.into_iter().flatten());
                notice(Vec::from_iter(text).join("; "), Record::Undos(inputs))
            }
            Command::Reset => {
                self.bench.session.reset();
                notice("forgot every definition; `undo` brings them back".into(), Record::Itself)
            }
            Command::Load(file) => {
                let before = self.bench.session.mark();
                self.include(file, loading)?;
                let replaced = self.replaced(&before).map_or(String::new(), |text| format!(". {text}"));
                notice(format!("loaded {}{replaced}", file.value), Record::Nothing)
            }
            Command::Replay(file) => {
                self.include(
                    file,
                    Manner { echo: !(manner.quiet || manner.loading || manner.dry), verbatim: false, ..manner },
                )?;
                notice(format!("replayed {}", file.value), Record::Nothing)
            }
            Command::Examples(Some(name)) => {
                let (text, before) = (examples::find(name)?, self.bench.session.mark());
                self.as_one(&Script::new(&name.value, text), loading)?;
                page(examples::lesson(text) + &self.replaced(&before).map_or(String::new(), |text| text + "\n"))
            }
            _ if manner.loading => Ok((Vec::new(), Record::Nothing)),

            Command::Ask(ask) => Ok((self.ask(word, ask, manner)?, Record::Answered)),
            Command::Limits(changes) => {
                self.set_limits(changes, manner)?;
                answer(
                    limits::listed(self.bench.control.limits()),
                    if changes.is_empty() { Record::Nothing } else { Record::Itself },
                )
            }
            Command::List => answer(self.bench.session.list(), Record::Answered),
            Command::Show(name) => answer(self.bench.session.show(name)?, Record::Answered),
            Command::Edit(name) => notice(self.edit(name, manner)?, Record::Nothing),
            Command::Save { .. } if manner.dry => Ok((Vec::new(), Record::Nothing)),
            Command::Save { file, overwrite } => {
                if !manner.quiet {
                    self.host
                        .save(&file.value, &self.bench.transcript(), *overwrite, manner.foreign)
                        .map_err(at(file))?;
                }
                notice(format!("saved {}", file.value), Record::Nothing)
            }
            Command::Full if self.bench.last.is_empty() => {
                Err(Diagnostic::new(Kind::Name, "there is no answer to show yet"))
            }
            Command::Full => page(self.bench.last.iter().map(ToString::to_string).collect()),
            Command::Help(topic) => Ok((vec![help::page(topic.as_ref())?], Record::Nothing)),
            Command::Examples(None) => answer(examples::list(), Record::Nothing),
            Command::Quit => {
                self.quit = true;
                notice(String::new(), Record::Nothing)
            }
        }
    }

    /// Says which definitions have been replaced, if any has.
    fn replaced(&self, before: &Mark) -> Option<String> {
        let [_, replaced, _] = self.bench.session.changes_since(before);
        listed("It replaced your", &replaced).map(|text| format!("{text}; `undo` takes back all that it defined."))
    }

    /// A text that may not raise a limit still runs, within those that stand.
    fn set_limits(&mut self, changes: &[(Name, Size)], manner: Manner) -> Result<(), Diagnostic> {
        let (limits, is_raised) = limits::changed(self.bench.control.limits(), changes)?;
        match if is_raised { self.host.permit_limits(manner.foreign) } else { Ok(()) } {
            Ok(()) => self.bench.control.0.set_limits(limits),
            Err(error) => drop(self.fail(Diagnostic { kind: Kind::Warning, ..at(&changes[0].0)(error) })),
        }
        Ok(())
    }

    /// The work of a question, under the host's eye.
    fn answers(&mut self, ask: &Ask) -> Result<Vec<luo_session::answer::Answer>, Diagnostic> {
        let (session, mut result, limits) = (&mut self.bench.session, None, self.bench.control.limits());
        // A study keeps the route and the refusals that the limits gave it.
        if limits::values(std::mem::replace(&mut self.bench.cached_under, limits)) != limits::values(limits) {
            session.clear_cache();
        }
        // A panic waits until the host has ended its watch.
        let mut work = || {
            result =
                Some(catch_unwind(AssertUnwindSafe(|| session.answer(&ask.question, &ask.with, ask.digits.as_ref()))))
        };
        self.host.supervise(&mut work);
        let excess = self.bench.control.0.release();
        let result =
            result.map_or(Err(Stop::Interrupted.into()), |result| result.unwrap_or_else(|panic| resume_unwind(panic)));
        match (result, excess) {
            (Err(error), Some(excess)) if error.kind == Kind::Interrupted => Err(Diagnostic::new(Kind::Limit, excess)),
            (result, _) => result,
        }
    }

    fn ask(&mut self, command: &'static str, ask: &Ask, manner: Manner) -> Result<Vec<Reply>, Diagnostic> {
        // What can be refused at once is not refused after a long computation.
        let format = Format::of(ask)?;
        let file = ask.file.as_ref().filter(|_| !manner.dry);
        if let Some(file) = file.filter(|_| !manner.quiet) {
            self.host.permit(&file.value, manner.foreign).map_err(at(file))?;
        }
        let replies: Vec<Reply> =
            self.answers(ask)?.into_iter().map(|answer| Reply::Answer { command, answer }).collect();
        let text = format.filter(|_| ask.format.is_some() || file.is_some()).map(|format| format.print(&replies));
        let text = text.transpose()?;
        let Some(file) = file else {
            return Ok(text.map_or(replies, |text| vec![Reply::Page { command, text, example: None }]));
        };
        let contents = match text {
            Some(text) => text.into_bytes(),
            None => file_contents(&replies, &file.value).map_err(|error| error.at(file.span))?,
        };
        if !manner.quiet {
            self.host.write(&file.value, &contents).map_err(at(file))?;
        }
        // A picture does not hold the verdict of a comparison.
        let kept = replies
            .into_iter()
            .filter(|reply| format.is_none() && matches!(reply.content(), Some(Content::Contest(_))));
        Ok(kept.chain([Reply::Written { command, file: file.value.clone() }]).collect())
    }

    /// Says what became of the definition.
    fn edit(&mut self, name: &Name, manner: Manner) -> Result<String, Diagnostic> {
        if manner.quiet || manner.dry {
            return Err(
                Diagnostic::new(Kind::Io, "`edit` needs a terminal").help("declare the name again to change it")
            );
        }
        let old = self.bench.definition(name)?;
        let draft = self.bench.drafts.remove(&name.value).unwrap_or_else(|| format!("{old}\n"));
        let new = self.host.edit(&draft, manner.foreign).map_err(Error::into_diagnostic)?;
        if new.trim().is_empty() || new.trim() == old.trim() {
            return Ok(format!("{} is unchanged", name.value));
        }
        if let Err(error) = self.as_one(&Script::new(&name.value, &new), Manner { loading: true, ..Manner::default() })
        {
            self.bench.drafts.insert(name.value.clone(), new);
            let way_back = format!("`edit {}` reopens your text", name.value);
            let help = error.help.as_ref().map_or(way_back.clone(), |help| format!("{help}; {way_back}"));
            return Err(error.help(help));
        }
        Ok(format!("edited {}", name.value))
    }
}

/// Places a host's error at the name of its file.
fn at(file: &Name) -> impl Fn(Error) -> Diagnostic {
    |error| error.into_diagnostic().at(file.span)
}

/// Some names after a verb, unless there are none.
fn listed(verb: &str, names: &[String]) -> Option<String> {
    const MOST: usize = 12;
    let more = if names.len() > MOST { format!(" and {} more", names.len() - MOST) } else { String::new() };
    (!names.is_empty()).then(|| format!("{verb} {}{more}", names[..names.len().min(MOST)].join(", ")))
}
