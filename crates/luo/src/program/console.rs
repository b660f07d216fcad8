//! Standard output and standard error: answers, diagnostics and the progress bar.

use crate::program::desk::View;
use crate::program::highlight::highlighted;
use indicatif::{ProgressBar, ProgressStyle};
use luo::{Answer, Control, Error, Event};
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(80);

#[derive(Default)]
pub(crate) struct Console {
    json: bool,
    pub(crate) interactive: bool,
    /// Why standard output takes no more, if it does not.
    closed: Option<ErrorKind>,
    mid_line: bool,
}

fn wants_colour(is_terminal: bool) -> bool {
    is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Console {
    pub(crate) fn new(json: bool) -> Self {
        colored::control::set_override(wants_colour(std::io::stdout().is_terminal()));
        Self { json, ..Self::default() }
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

    fn answer(&mut self, answer: &Answer) {
        self.end_line();
        if !self.json && std::io::stdout().is_terminal() {
            let (columns, rows) =
                terminal_size::terminal_size().map_or((80, 24), |(width, height)| (width.0, height.0));
            return self.print(&answer.screen(columns.into(), rows.into(), wants_colour(true)));
        }
        let mut out = std::io::BufWriter::with_capacity(1 << 18, bulk_output());
        let written = if self.json { answer.write_json(&mut out) } else { answer.write_text(&mut out) };
        self.wrote(written.and_then(|()| out.flush()));
    }

    fn report(&mut self, error: &Error) {
        self.end_line();
        if self.json && error.kind() != luo::ErrorKind::Warning {
            return self.print(&format!("{}\n", error.json()));
        }
        let colour = wants_colour(std::io::stderr().is_terminal());
        let size = terminal_size::terminal_size_of(std::io::stderr());
        let _ = write!(
            std::io::stderr(),
            "{}",
            size.map_or_else(|| error.text(colour), |(width, _)| error.screen(width.0.into(), colour))
        );
    }
}

/// Standard output for long answers: with no search for the ends of lines, and if it is a pipe, a wide one.
fn bulk_output() -> Box<dyn Write> {
    #[cfg(target_os = "linux")]
    if let Ok(own) = std::os::fd::AsFd::as_fd(&std::io::stdout()).try_clone_to_owned() {
        let _ = rustix::pipe::fcntl_setpipe_size(&own, 1 << 20);
        return Box::new(std::fs::File::from(own));
    }
    Box::new(std::io::stdout().lock())
}

/// Draws a bar until the channel closes.
fn show_progress(control: &Control, wait: &Receiver<()>) {
    if wait.recv_timeout(PATIENCE) != Err(RecvTimeoutError::Timeout) {
        return;
    }
    let bar = ProgressBar::new(0);
    let style = |template| {
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ")
    };
    while wait.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
        let progress = control.progress();
        bar.set_style(style(match progress.total {
            0 => "{spinner} working, {elapsed} (Ctrl-C stops)",
            _ => "{spinner} [{bar:30}] {percent}%, {elapsed} (Ctrl-C stops)",
        }));
        bar.set_length(progress.total);
        bar.set_position(progress.done);
        bar.tick();
    }
    bar.finish_and_clear();
}

impl View for Console {
    const HAS_TERMINAL: bool = true;

    fn show(&mut self, event: Event) {
        match event {
            Event::Answer(answer) => self.answer(answer),
            Event::Error(error) => self.report(error),
            Event::Input(text) | Event::Prose(text) if !self.json => self.print(&highlighted(text)),
            _ => {}
        }
    }

    fn is_closed(&self) -> bool {
        self.closed.is_some()
    }

    fn seeded(&self, seed: u64) {
        if self.interactive {
            self.note(&format!("seed {seed}"));
        }
    }

    fn while_working(&self, control: &Control, work: impl FnOnce()) {
        let (done, wait) = mpsc::channel();
        // The scope ends when the bar is off the screen.
        std::thread::scope(|scope| {
            if std::io::stderr().is_terminal() {
                scope.spawn(move || show_progress(control, &wait));
            }
            work();
            drop(done);
        });
    }
}
