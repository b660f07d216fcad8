//! An answer and its renderings.

use crate::content::Content;
use crate::error::Error;
use crate::fault::with_deep_stack;
use luo_documents::{Format, Reply, Style};
use luo_numbers::Budget;
use std::fmt;
use std::io::Write;
use std::sync::Arc;

/// What a command gives back. It is cheap to clone, and prints as a session file keeps it.
///
/// ```
/// let answer = luo::Workbench::default().run("gf f = 1/(1 - z - z^2);  count f 10")?.remove(0);
/// assert_eq!(answer.to_string(), " n  coefficient of f\n10  89\n");
/// assert_eq!(answer.json(), r#"{"command":"count","rows":[{"n":10,"value":"89"}]}"#);
/// # Ok::<(), luo::Error>(())
/// ```
#[derive(Clone)]
pub struct Answer {
    pub(crate) reply: Arc<Reply>,
    /// Ideals are made as they are written, so that can be interrupted.
    pub(crate) budget: Budget,
}

impl Answer {
    /// The word that the command started with, such as `mean`.
    pub fn command(&self) -> &str {
        self.reply.command()
    }

    /// What it says, as data.
    pub fn content(&self) -> Content {
        with_deep_stack(|| Content::of(self.reply.content()))
    }

    /// Text for a terminal of this size, with long parts shortened.
    pub fn screen(&self, columns: usize, rows: usize, colour: bool) -> String {
        with_deep_stack(|| self.reply.text(Style { screen: Some((columns, rows)), colour }))
    }

    /// Writes all of its text, with every ideal that was asked for.
    pub fn write_text(&self, out: &mut dyn Write) -> std::io::Result<()> {
        with_deep_stack(|| self.reply.write_text(out, &self.budget))
    }

    /// Writes the line that `--json` prints.
    pub fn write_json(&self, out: &mut dyn Write) -> std::io::Result<()> {
        with_deep_stack(|| luo_documents::write_json(&self.reply, out, &self.budget))
    }

    /// The object that `--json` prints.
    pub fn json(&self) -> String {
        let mut line = Vec::new();
        self.write_json(&mut line).expect("memory takes any write");
        String::from_utf8_lossy(line.trim_ascii_end()).into()
    }

    /// A fragment of a web page, with MathML and inline SVG.
    pub fn html(&self) -> String {
        with_deep_stack(|| luo_documents::html(&self.reply))
    }

    /// For each figure of `html`, the same for a phone's screen, if it is a plot.
    #[doc(hidden)]
    pub fn narrow_figures(&self) -> Vec<Option<String>> {
        with_deep_stack(|| luo_documents::narrow_figures(&self.reply))
    }

    /// Whether it only says that a file was written.
    #[doc(hidden)]
    pub fn is_receipt(&self) -> bool {
        matches!(*self.reply, Reply::Written { .. } | Reply::Notice { command: "save", .. })
    }

    /// What `as NAME` gives: `latex`, `sympy`, `sage`, `maple`, `csv` or `bfile`. It fails where that does not fit.
    pub fn format(&self, name: &str) -> Result<String, Error> {
        with_deep_stack(|| Format::named(name)?.print(std::slice::from_ref(&self.reply))).map_err(Error::unplaced)
    }

    /// The outputs of a notebook. Each is a list of media types, with `text/plain` first, and its form in each.
    pub fn outputs(&self) -> Vec<Vec<(&'static str, String)>> {
        with_deep_stack(|| luo_documents::bundles(&self.reply))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&with_deep_stack(|| self.reply.text(Style::PLAIN)))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Answer").field("command", &self.command()).finish_non_exhaustive()
    }
}
