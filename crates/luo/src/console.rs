//! Standard output and standard error: answers, diagnostics and the progress bar.

use crate::render::{self, Reply, Style};
use crate::repl;
use indicatif::{ProgressBar, ProgressStyle};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_session::Sources;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(80);

pub(crate) struct Console {
    json: bool,
    budget: Budget,
    interactive: bool,
    /// Whether the reader of standard output has gone.
    closed: bool,
    mid_line: bool,
}

fn wants_colour(is_terminal: bool) -> bool {
    is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Console {
    pub(crate) fn new(json: bool, budget: Budget) -> Self {
        colored::control::set_override(wants_colour(std::io::stdout().is_terminal()));
        Self { json, budget, interactive: false, closed: false, mid_line: false }
    }

    pub(crate) fn set_interactive(&mut self) {
        self.interactive = true;
    }

    pub(crate) fn is_interactive(&self) -> bool {
        self.interactive
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    pub(crate) fn print(&mut self, text: &str) {
        let mut out = std::io::stdout().lock();
        self.closed |= out.write_all(text.as_bytes()).and_then(|()| out.flush()).is_err();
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
        if !self.json {
            self.print(&repl::highlighted(typed));
        }
    }

    pub(crate) fn reply(&mut self, reply: &Reply) {
        self.end_line();
        if self.json {
            let mut out = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
            self.closed |= reply.write_json(&mut out).and_then(|()| out.flush()).is_err();
            return;
        }
        let is_terminal = std::io::stdout().is_terminal();
        let size = terminal_size::terminal_size().map_or((80, 24), |(width, height)| (width.0.into(), height.0.into()));
        self.print(&reply.text(Style { screen: is_terminal.then_some(size), colour: wants_colour(is_terminal) }));
    }

    pub(crate) fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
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
        std::io::stderr().is_terminal().then(|| Working { done: Some(done), watcher: Some(std::thread::spawn(watch)) })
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
