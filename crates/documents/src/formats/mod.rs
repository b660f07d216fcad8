//! Answers for other programs: `as latex`, `as sympy`, `to values.csv` and the like.

pub(crate) mod html;
pub(crate) mod latex;
mod lines;
mod pgfplots;
mod script;
mod tables;

use crate::block::Block;
use crate::reply::Reply;
use crate::style::Style;
use luo_notation::Dialect;
use luo_parser::syntax::Ask;
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::{Content, Drawn};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Format {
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

impl Format {
    pub fn names() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().map(|(name, ..)| *name)
    }

    pub fn named(name: &str) -> Result<Self, Diagnostic> {
        match FORMATS.iter().find(|(own, ..)| own.eq_ignore_ascii_case(name)) {
            Some((.., format)) => Ok(*format),
            None => Err(Diagnostic::new(Kind::Name, format!("there is no format `{name}`"))
                .help(format!("the formats are {}", Self::names().collect::<Vec<_>>().join(", ")))
                .suggest(name, Self::names())),
        }
    }

    /// The format that a question names, or that the name of its file implies.
    pub fn of(ask: &Ask) -> Result<Option<Self>, Diagnostic> {
        match &ask.format {
            Some(name) => Self::named(&name.value).map(Some).map_err(|error| error.at(name.span)),
            None => Ok(ask.file.as_ref().and_then(|file| Self::implied(Path::new(&file.value)))),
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

    pub fn print(self, replies: &[Reply]) -> Result<String, Diagnostic> {
        let blocks: Vec<Block> = replies.iter().flat_map(Reply::blocks).collect();
        match self {
            Self::Latex => Ok(blocks.iter().map(latex::block).collect::<Vec<_>>().join("\n")),
            Self::Script(dialect) => Ok(script::print(&blocks, dialect)),
            Self::Csv => tables::csv(&blocks),
            Self::BFile => tables::b_file(&blocks),
        }
    }
}

/// A fragment of a web page.
pub fn html(reply: &Reply) -> String {
    reply.blocks().iter().map(html::block).collect()
}

/// For each figure of that fragment, the same for a phone's screen, if it is a plot.
pub fn narrow_figures(reply: &Reply) -> Vec<Option<String>> {
    let narrow = |block: &Block| match block {
        Block::Plot(plot) => Some(Some(crate::plot::narrow_svg(plot))),
        _ => html::svg(block).map(|_| None),
    };
    reply.blocks().iter().filter_map(narrow).collect()
}

/// What `to FILE` writes where no format is named or implied: a picture if the answer has one, or else its text.
pub fn file_contents(replies: &[Reply], file: &str) -> Result<Vec<u8>, Diagnostic> {
    let is_picture = [".svg", ".png", ".pdf"].iter().any(|ending| file.to_lowercase().ends_with(ending));
    match replies.first().filter(|_| replies.len() == 1).and_then(Reply::content) {
        Some(Content::Plot(plot)) => crate::plot::picture(plot, Path::new(file)),
        Some(Content::Contest(contest)) if is_picture => crate::plot::picture(&contest.plot, Path::new(file)),
        Some(Content::Ideals(ideals)) => crate::ideals::file(ideals),
        Some(Content::Drawn(drawn)) => drawn_file(drawn, Path::new(file)),
        _ => Ok(replies.iter().map(|reply| reply.text(Style::PLAIN)).collect::<String>().into_bytes()),
    }
}

fn drawn_file(drawn: &Drawn, path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let extension = path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase);
    match (extension.as_deref(), &drawn.picture) {
        (Some("svg"), Some(picture)) => Ok(picture.svg.clone().into_bytes()),
        (Some("dot"), Some(picture)) => Ok(picture.dot.clone().into_bytes()),
        (Some("png" | "pdf"), _) => {
            Err(Diagnostic::new(Kind::Io, "an object is pictured in a file whose name ends in `.svg` or `.dot`"))
        }
        (Some("svg" | "dot"), None) => {
            Err(Diagnostic::new(Kind::Limit, "a picture shows one object of size at most 5000, not drawn by rejection"))
        }
        _ => Ok(drawn.objects.iter().flat_map(|object| object.bytes().chain(*b"\n")).collect()),
    }
}
