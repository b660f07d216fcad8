//! What each command does.

use super::{Mode, Record, Workbench};
use crate::formats::Format;
use crate::render::{self, Reply, Style};
use crate::{editor, examples, files, help, watchdog};
use luo_parser::syntax::{Ask, Command, Name};
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::Content;

impl Workbench {
    pub(super) fn command(&mut self, command: &Command, mode: Mode) -> Result<(Vec<Reply>, Record), Diagnostic> {
        let word = command.word();
        let notice = |text: String, record: Record| Ok((vec![Reply::Notice { command: word, text }], record));
        let page = |text: String| Ok((vec![Reply::Page { command: word, text, example: None }], Record::Nothing));
        let answer = |content: Content, record: Record| {
            Ok((vec![Reply::Answer { command: word, answer: content.into() }], record))
        };
        let loading = Mode { loading: true, ..Mode::default() };
        match command {
            Command::Forget(names) => {
                self.session.forget(names)?;
                let names: Vec<&str> = names.iter().map(|name| name.value.as_str()).collect();
                notice(format!("forgot {}", names.join(", ")), Record::Itself)
            }
            Command::Undo => notice("took back the last change".into(), Record::Undos(self.session.undo()?)),
            Command::Reset => {
                self.session.reset();
                notice("forgot every definition; `undo` brings them back".into(), Record::Itself)
            }
            Command::Load(file) => {
                self.include(file, loading)?;
                notice(format!("loaded {}", file.value), Record::Nothing)
            }
            Command::Replay(file) => {
                self.include(file, Mode { echo: !(mode.quiet || mode.loading || mode.dry), verbatim: false, ..mode })?;
                notice(format!("replayed {}", file.value), Record::Nothing)
            }
            Command::Examples(Some(name)) => {
                let text = examples::find(name)?;
                self.as_one(&name.value, text, loading)?;
                page(examples::lesson(text))
            }
            _ if mode.loading => Ok((Vec::new(), Record::Nothing)),

            Command::Ask(ask) => Ok((self.ask(word, ask, mode)?, Record::Answered)),
            Command::List => answer(self.session.list(), Record::Answered),
            Command::Show(name) => answer(self.session.show(name)?, Record::Answered),
            Command::Edit(name) => notice(self.edit(name, mode)?, Record::Nothing),
            Command::Save { .. } if mode.dry => Ok((Vec::new(), Record::Nothing)),
            Command::Save { file, overwrite } => {
                self.save(file, *overwrite, mode).map_err(|error| error.at(file.span))?;
                notice(format!("saved {}", file.value), Record::Nothing)
            }
            Command::Full if self.last.is_empty() => Err(Diagnostic::new(Kind::Name, "there is no answer to show yet")),
            Command::Full => page(self.last.iter().map(|reply| reply.text(Style::PLAIN)).collect()),
            Command::Help(topic) => Ok((vec![help::page(topic.as_ref())?], Record::Nothing)),
            Command::Examples(None) => answer(examples::list(), Record::Nothing),
            Command::Quit => {
                self.ended = true;
                notice(String::new(), Record::Nothing)
            }
        }
    }

    fn ask(&mut self, command: &'static str, ask: &Ask, mode: Mode) -> Result<Vec<Reply>, Diagnostic> {
        // What can be refused at once is not refused after a long computation.
        let format = Format::of(ask)?;
        let file = ask.file.as_ref().filter(|_| !mode.dry);
        if let Some(file) = file.filter(|_| !mode.quiet) {
            self.check_answer_file(file, mode).map_err(|error| error.at(file.span))?;
        }
        let _working = self.console.working();
        let answers = watchdog::guard(&self.budget, || self.session.ask(&ask.question, &ask.with))?.into_iter();
        let replies: Vec<Reply> = answers.map(|answer| Reply::Answer { command, answer }).collect();
        let text = format.filter(|_| ask.format.is_some() || file.is_some()).map(|format| format.print(&replies));
        let text = text.transpose()?;
        let Some(file) = file else {
            return Ok(text.map_or(replies, |text| vec![Reply::Page { command, text, example: None }]));
        };
        let path = files::expanded(&file.value);
        let contents = match text {
            Some(text) => text.into_bytes(),
            None => render::file_contents(&replies, &path).map_err(|error| error.at(file.span))?,
        };
        if !mode.quiet {
            files::write(&path, &contents).map_err(|error| error.at(file.span))?;
        }
        Ok(vec![Reply::Written { command, file: file.value.clone() }])
    }

    /// Says what became of the definition.
    fn edit(&mut self, name: &Name, mode: Mode) -> Result<String, Diagnostic> {
        let refused = |message: &str| Diagnostic::new(Kind::Io, message);
        if mode.quiet || self.console.is_redirected() {
            return Err(refused("`edit` needs a terminal").help("declare the name again to change it"));
        }
        if mode.foreign && !self.trusting {
            return Err(refused("a replayed file may not start an editor").help("start luo with `--trust` to allow it"));
        }
        let old = self.definition(name)?;
        let new = editor::edit(&self.drafts.remove(&name.value).unwrap_or_else(|| format!("{old}\n")));
        // Ctrl-C in the editor was meant for the editor.
        self.budget.reset();
        let new = new?;
        if new.trim().is_empty() || new.trim() == old.trim() {
            return Ok(format!("{} is unchanged", name.value));
        }
        if let Err(error) = self.as_one(&name.value, &new, Mode { loading: true, ..Mode::default() }) {
            self.drafts.insert(name.value.clone(), new);
            let way_back = format!("`edit {}` reopens your text", name.value);
            let help = error.help.as_ref().map_or(way_back.clone(), |help| format!("{help}; {way_back}"));
            return Err(error.help(help));
        }
        Ok(format!("edited {}", name.value))
    }
}
