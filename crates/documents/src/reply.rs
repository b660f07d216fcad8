//! What a command gives back.

use crate::block::Block;
use crate::layout::lay_out;
use crate::style::Style;
use crate::{ideals, text, wrap};
use luo_numbers::Budget;
use luo_session::answer::{Answer, Content, Ideals};
use std::io::Write;

pub enum Reply {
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
    pub fn command(&self) -> &'static str {
        let (Self::Answer { command, .. }
        | Self::Written { command, .. }
        | Self::Notice { command, .. }
        | Self::Page { command, .. }) = self;
        command
    }

    pub fn content(&self) -> Option<&Content> {
        if let Self::Answer { answer, .. } = self { Some(&answer.content) } else { None }
    }

    /// Ideals are made as they are printed, so that printing them can be interrupted.
    pub fn streamed(&self) -> Option<&Ideals> {
        if let Some(Content::Ideals(ideals)) = self.content() { Some(ideals) } else { None }
    }

    pub fn text(&self, style: Style) -> String {
        match self {
            Self::Answer { answer, .. } => text::print(&lay_out(answer), style),
            Self::Written { file, .. } => format!("wrote {file}\n"),
            Self::Notice { text, .. } if text.is_empty() => String::new(),
            Self::Notice { text, .. } | Self::Page { command: "help" | "examples", text, .. }
                if style.screen.is_some() =>
            {
                wrap::page(text, style.screen.map_or(0, |(width, _)| width.max(40) - 1))
            }
            Self::Notice { text, .. } => format!("{text}\n"),
            Self::Page { text, .. } => text.clone(),
        }
    }

    /// The plain text, with all the ideals that were asked for.
    pub fn write_text(&self, out: &mut dyn Write, budget: &Budget) -> std::io::Result<()> {
        match self.streamed() {
            Some(all) => ideals::stream(all, false, out, budget),
            None => out.write_all(self.text(Style::PLAIN).as_bytes()),
        }
    }

    /// A reply that is no answer is its lines.
    pub(crate) fn blocks(&self) -> Vec<Block<'_>> {
        if let Self::Answer { answer, .. } = self {
            return lay_out(answer);
        }
        let lines: Vec<_> = self.text(Style::PLAIN).lines().map(|line| line.to_owned().into()).collect();
        if lines.is_empty() { Vec::new() } else { vec![Block::Lines(lines)] }
    }
}
