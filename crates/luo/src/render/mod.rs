//! Replies as text and as JSON.
//!
//! For people, an answer is first laid out as a document of a few kinds of block, which each medium then prints.

mod diagnostics;
pub(crate) mod document;
mod expansion;
mod formulas;
pub(crate) mod ideals;
mod json;
mod objects;
pub(crate) mod text;

pub(crate) use diagnostics::{error_json, error_text};
pub(crate) use text::Style;

use luo_parser::Diagnostic;
use luo_session::answer::{Answer, Content};
use std::path::Path;

/// What a command gives back.
pub(crate) enum Reply {
    Answer {
        command: &'static str,
        answer: Answer,
    },
    /// The answer went to a file.
    Written {
        command: &'static str,
        file: String,
    },
    /// Says that something was done.
    Notice {
        command: &'static str,
        text: String,
    },
    /// Text to read, which is never shortened.
    Page {
        command: &'static str,
        text: String,
        example: Option<String>,
    },
}

impl Reply {
    /// Whether a session file keeps it.
    pub(crate) fn is_saved(&self) -> bool {
        matches!(self, Self::Answer { .. } | Self::Written { .. })
    }

    /// Whether it is made as it is printed, so that printing it can be interrupted.
    pub(crate) fn is_streamed(&self) -> bool {
        matches!(self, Self::Answer { answer: Answer { content: Content::Ideals(_), .. }, .. })
    }

    pub(crate) fn text(&self, style: Style) -> String {
        match self {
            Self::Answer { answer, .. } => text::print(&document::lay_out(answer), style),
            Self::Written { file, .. } => format!("wrote {file}\n"),
            Self::Notice { text, .. } if text.is_empty() => String::new(),
            Self::Notice { text, .. } => format!("{text}\n"),
            Self::Page { text, .. } => text.clone(),
        }
    }
}

/// What `to FILE` writes: a picture for a plot, and otherwise the whole text.
pub(crate) fn file_contents(replies: &[Reply], path: &Path) -> Result<Vec<u8>, Diagnostic> {
    match replies {
        [Reply::Answer { answer: Answer { content: Content::Plot(plot), .. }, .. }] => crate::plot::picture(plot, path),
        [Reply::Answer { answer: Answer { content: Content::Ideals(ideals), .. }, .. }] => ideals::file(ideals),
        [Reply::Answer { answer: Answer { content: Content::Drawn(drawn), .. }, .. }] => {
            objects::drawn_file(drawn, path)
        }
        _ => Ok(replies.iter().map(|reply| reply.text(Style::PLAIN)).collect::<String>().into_bytes()),
    }
}
