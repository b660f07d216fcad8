//! Answers for other programs: `as latex`, `as sympy`, `to values.csv` and the like.

pub(crate) mod html;
pub(crate) mod latex;
mod pgfplots;
mod piece;
mod script;
mod tables;

pub(crate) use piece::Piece;

use crate::notation::algebra::Dialect;
use crate::render::Reply;
use crate::render::document::{Block, lay_out};
use luo_parser::syntax::Ask;
use luo_parser::{Diagnostic, Kind};
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Latex,
    Script(Dialect),
    Csv,
    BFile,
}

/// Each format's name after `as`, and the ending of a file name that implies it.
const FORMATS: [(&str, Option<&str>, Format); 6] = [
    ("latex", Some("tex"), Format::Latex),
    ("sympy", Some("py"), Format::Script(Dialect::SymPy)),
    ("sage", Some("sage"), Format::Script(Dialect::Sage)),
    ("maple", Some("mpl"), Format::Script(Dialect::Maple)),
    ("csv", Some("csv"), Format::Csv),
    ("bfile", None, Format::BFile),
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().map(|(name, ..)| *name)
}

impl Format {
    /// The format that a question names, or that the name of its file implies.
    pub(crate) fn of(ask: &Ask) -> Result<Option<Self>, Diagnostic> {
        let Some(name) = &ask.format else {
            return Ok(ask.file.as_ref().and_then(|file| Self::implied(Path::new(&file.value))));
        };
        match FORMATS.iter().find(|(own, ..)| own.eq_ignore_ascii_case(&name.value)) {
            Some((.., format)) => Ok(Some(*format)),
            None => Err(Diagnostic::new(Kind::Name, format!("there is no format `{}`", name.value))
                .at(name.span)
                .help(format!("the formats are {}", names().collect::<Vec<_>>().join(", ")))
                .suggest(&name.value, names())),
        }
    }

    fn implied(path: &Path) -> Option<Self> {
        let (stem, extension) = (path.file_stem()?.to_str()?, path.extension()?.to_str()?.to_lowercase());
        // The OEIS calls the b-file of A000108 `b000108.txt`.
        let number = stem.strip_prefix('b').filter(|digits| digits.len() == 6 && digits.parse::<u32>().is_ok());
        if number.is_some() && extension == "txt" {
            return Some(Self::BFile);
        }
        FORMATS.iter().find(|(_, own, _)| *own == Some(&extension)).map(|(.., format)| *format)
    }

    pub(crate) fn print(self, replies: &[Reply]) -> Result<String, Diagnostic> {
        let blocks: Vec<Block> = replies.iter().flat_map(blocks).collect();
        let pieces: Vec<Piece> = blocks.iter().map(Piece::of).collect();
        match self {
            Self::Latex => Ok(pieces.iter().map(latex::piece).collect::<Vec<_>>().join("\n")),
            Self::Script(dialect) => script::print(&pieces, dialect),
            Self::Csv => tables::csv(&pieces),
            Self::BFile => tables::b_file(&pieces),
        }
    }
}

/// Any reply as blocks. One that is no answer is its lines.
pub(crate) fn blocks(reply: &Reply) -> Vec<Block<'_>> {
    if let Reply::Answer { answer, .. } = reply {
        return lay_out(answer);
    }
    let lines: Vec<_> = reply.text(crate::render::Style::PLAIN).lines().map(|line| line.to_owned().into()).collect();
    if lines.is_empty() { Vec::new() } else { vec![Block::Lines(lines)] }
}
