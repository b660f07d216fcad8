//! Standard output and standard error: answers, diagnostics and the progress bar.

use crate::render::{self, Reply, Style};
use crate::repl;
use indicatif::{ProgressBar, ProgressStyle};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_session::Sources;
use luo_session::answer::{Answer, Content};
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(80);

/// What a console would show, for a notebook or a document that shows it in its own way.
pub(crate) enum Event<'a> {
    /// The comments and spaces between two inputs that are being replayed.
    Prose(&'a str),
    Input(&'a str),
    Reply(&'a Reply),
    Report(&'a Diagnostic, &'a Sources),
}

type Listener = Box<dyn FnMut(Event)>;

#[derive(Default)]
pub(crate) struct Console {
    listener: Option<Listener>,
    json: bool,
    budget: Budget,
    interactive: bool,
    /// Why standard output takes no more, if it does not.
    closed: Option<ErrorKind>,
    mid_line: bool,
}

fn wants_colour(is_terminal: bool) -> bool {
    is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Console {
    pub(crate) fn new(json: bool, budget: Budget) -> Self {
        colored::control::set_override(wants_colour(std::io::stdout().is_terminal()));
        Self { json, budget, ..Self::default() }
    }

    pub(crate) fn redirected(listener: impl FnMut(Event) + 'static) -> Self {
        Self { listener: Some(Box::new(listener)), ..Self::default() }
    }

    pub(crate) fn is_redirected(&self) -> bool {
        self.listener.is_some()
    }

    pub(crate) fn set_interactive(&mut self) {
        self.interactive = true;
    }

    pub(crate) fn is_interactive(&self) -> bool {
        self.interactive
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed.is_some()
    }

    /// Whether output was lost. A reader that has gone, as `head` does, wanted no more.
    pub(crate) fn has_failed(&self) -> bool {
        self.closed.is_some_and(|cause| cause != ErrorKind::BrokenPipe)
    }

    fn wrote(&mut self, result: std::io::Result<()>) {
        if let (Err(error), None) = (result, self.closed) {
            self.closed = Some(error.kind());
            if self.has_failed() {
                self.note(&format!("error[io]: cannot write to standard output: {}", error.kind()));
            }
        }
    }

    pub(crate) fn print(&mut self, text: &str) {
        let mut out = std::io::stdout().lock();
        self.wrote(out.write_all(text.as_bytes()).and_then(|()| out.flush()));
        self.mid_line = if text.is_empty() { self.mid_line } else { !text.ends_with('\n') };
    }

    fn end_line(&mut self) {
        if self.mid_line {
            self.print("\n");
        }
    }

    /// A remark that is not an answer.
    pub(crate) fn note(&self, text: &str) {
        let _ = writeln!(std::io::stderr(), "{text}");
    }

    /// Shows input that is being replayed.
    pub(crate) fn echo(&mut self, typed: &str) {
        match &mut self.listener {
            Some(listener) => listener(Event::Input(typed)),
            None if self.json => {}
            None => self.print(&repl::highlighted(typed)),
        }
    }

    pub(crate) fn echo_prose(&mut self, prose: &str) {
        match &mut self.listener {
            Some(listener) => listener(Event::Prose(prose)),
            None => self.echo(prose),
        }
    }

    pub(crate) fn reply(&mut self, reply: &Reply) {
        if let Some(listener) = &mut self.listener {
            return listener(Event::Reply(reply));
        }
        self.end_line();
        if let Reply::Answer { answer: Answer { content: Content::Ideals(ideals), .. }, .. } = reply
            && (self.json || !std::io::stdout().is_terminal())
        {
            let mut out = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
            return self
                .wrote(render::ideals::stream(ideals, self.json, &mut out, &self.budget).and_then(|()| out.flush()));
        }
        if self.json {
            let mut out = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
            return self.wrote(reply.write_json(&mut out).and_then(|()| out.flush()));
        }
        let is_terminal = std::io::stdout().is_terminal();
        let size = terminal_size::terminal_size().map_or((80, 24), |(width, height)| (width.0.into(), height.0.into()));
        self.print(&reply.text(Style { screen: is_terminal.then_some(size), colour: wants_colour(is_terminal) }));
    }

    pub(crate) fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        if let Some(listener) = &mut self.listener {
            return listener(Event::Report(diagnostic, sources));
        }
        self.end_line();
        if self.json && diagnostic.kind != Kind::Warning {
            return self.print(&format!("{}\n", render::error_json(diagnostic, sources)));
        }
        let _ = write!(
            std::io::stderr(),
            "{}",
            render::error_text(diagnostic, sources, wants_colour(std::io::stderr().is_terminal()))
        );
    }

    /// Shows progress on a terminal until the guard is dropped.
    pub(crate) fn working(&self) -> Option<Working> {
        let ((done, wait), budget) = (mpsc::channel::<()>(), self.budget.clone());
        let watch = move || {
            if wait.recv_timeout(PATIENCE) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            let bar = ProgressBar::new(0);
            let style = |template| {
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
                    .progress_chars("=> ")
            };
            while wait.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                let progress = budget.progress();
                bar.set_style(style(match progress.total {
                    0 => "{spinner} working, {elapsed} (Ctrl-C stops)",
                    _ => "{spinner} [{bar:30}] {percent}%, {elapsed} (Ctrl-C stops)",
                }));
                bar.set_length(progress.total);
                bar.set_position(progress.done);
                bar.tick();
            }
            bar.finish_and_clear();
        };
        (std::io::stderr().is_terminal() && !self.is_redirected())
            .then(|| Working { done: Some(done), watcher: Some(std::thread::spawn(watch)) })
    }
}

pub(crate) struct Working {
    done: Option<mpsc::Sender<()>>,
    watcher: Option<std::thread::JoinHandle<()>>,
}

impl Drop for Working {
    /// Waits until the bar is off the screen.
    fn drop(&mut self) {
        self.done.take();
        self.watcher.take().map(std::thread::JoinHandle::join);
    }
}
