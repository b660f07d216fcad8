//! Places in the input, and the errors and warnings that point at them.

use luo_numbers::Stop;
use std::fmt;

/// Which of a session's texts a span lies in.
pub type SourceId = usize;

/// A range of bytes in one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// What sort of error it is. It prints as the `kind` of a JSON error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The text cannot be read.
    Syntax,
    /// A name is not defined.
    Name,
    /// Something is used as what it is not.
    Type,
    /// A type has no object, or infinitely many of one size.
    IllFounded,
    /// A procedure may run for ever.
    NonTerminating,
    /// A run meets a fault, such as an index out of range.
    Runtime,
    /// The question is sound, but luo has no method for it.
    Unsupported,
    /// The work would pass a limit.
    Limit,
    /// A file cannot be read or written.
    Io,
    /// The user stopped the work.
    Interrupted,
    /// No error: the input was taken, but may not mean what was intended.
    Warning,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Syntax => "syntax",
            Self::Name => "name",
            Self::Type => "type",
            Self::IllFounded => "ill-founded",
            Self::NonTerminating => "non-terminating",
            Self::Runtime => "runtime",
            Self::Unsupported => "unsupported",
            Self::Limit => "limit",
            Self::Io => "io",
            Self::Interrupted => "interrupted",
            Self::Warning => "warning",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub kind: Kind,
    pub message: String,
    /// Left out by code that does not know the place; the session then points at the whole input.
    pub span: Option<Span>,
    pub help: Option<String>,
}

/// What other notations say, and what luo does.
const ELSEWHERE: [(&str, &str); 8] = [
    ("ε", "epsilon"),
    ("ϵ", "epsilon"),
    ("γ", "euler_gamma"),
    ("len", "card"),
    ("length", "card"),
    ("median", "distribution"),
    ("std", "deviation"),
    ("stddev", "deviation"),
];

impl Diagnostic {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), span: None, help: None }
    }

    /// Places a diagnostic that has no place yet.
    pub fn at(self, span: Span) -> Self {
        Self { span: self.span.or(Some(span)), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate that `name` is most likely a misprint of, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let spelt = ELSEWHERE.into_iter().find(|(word, _)| *word == name);
        match spelt.map(|(_, word)| word).or_else(|| nearest(name, candidates)) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }
}

impl From<Stop> for Diagnostic {
    fn from(stop: Stop) -> Self {
        let kind = match stop {
            Stop::Interrupted => Kind::Interrupted,
            Stop::Limit(_) | Stop::Costly { .. } => Kind::Limit,
            Stop::Unsupported(_) => Kind::Unsupported,
        };
        let help = if let Stop::Costly { flag, .. } = &stop { flag.strip_prefix("--max-") } else { None };
        Self {
            help: help.map(|limit| format!("at the prompt, `limits {limit} = …` changes it")),
            ..Self::new(kind, stop.to_string())
        }
    }
}

/// The candidate within about one slip in three letters of `name`.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, allowed) = (name.to_lowercase(), name.chars().count() / 3);
    let distance = |candidate: &str| strsim::osa_distance(&lower, &candidate.to_lowercase());
    let near = candidates.into_iter().filter(|&c| c != name && c.len().abs_diff(name.len()) <= 8 && c.len() < 200);
    near.map(|c| (distance(c), c)).filter(|&(slips, _)| slips <= allowed).min().map(|(_, c)| c)
}
