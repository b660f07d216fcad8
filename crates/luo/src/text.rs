//! What an editor needs to know of a text that has not been run.

use crate::examples::EXAMPLES;
use crate::{fault, help};
use luo_documents::Format;
use luo_parser::syntax::{Command, Input, NUMBERS, SERIES_FUNCTIONS, Subject, TERM_FUNCTIONS};
use luo_parser::{COMMANDS, Inputs, KEYWORDS, comment_length, is_name_char};

pub use crate::normalise::{normalise, visible};
pub use luo_documents::LANGUAGE_INFO;

const CONSTRUCTORS: &[&str] = &[
    "atom", "Atom", "Latom", "array", "binomial", "boolean", "card", "cycle", "epsilon", "flip", "integer", "mark",
    "max", "min", "multiset", "number", "product", "sequence", "set", "size", "ucycle", "uniform", "weights",
];

const OF_PROGRAMS: [&str; 9] =
    ["array", "binomial", "boolean", "flip", "integer", "number", "size", "uniform", "weights"];

/// The words that may stand in a command after its first.
const OPTIONS: &[&str] = &[
    "approx",
    "as",
    "at",
    "band",
    "by",
    "digits",
    "in",
    "limit",
    "log",
    "loglog",
    "logx",
    "over",
    "recursion",
    "rejection",
    "relaxed",
    "seed",
    "step",
    "swing",
    "terms",
    "times",
    "title",
    "to",
    "with",
];
/// Those that may stand before the subject of `asympt`, `plot` or `compare`.
const PREFIXES: &[&str] = &["best", "deviation", "distribution", "mean", "moment", "variance", "worst"];
/// A word can come next if one of these makes a whole command of it.
const ENDINGS: [&str; 8] = ["", " 1", " x", " x = 1", " 'x'", " relaxed", " x 1", " 1 x"];

/// The words that can follow the start of a command.
fn next_in_command<'a>(start: &str, earlier: &[String], names: &'a [String]) -> Vec<&'a str> {
    let fits = |word: &str| {
        ENDINGS.iter().any(|ending| {
            let line = normalise(&format!("{start}{word}{ending}"));
            match Inputs::new(&line, 0).next().map(|input| input.map(|input| input.value)) {
                // A formula would take any word for one more factor.
                Some(Ok(Input::Command(Command::Ask(ask)))) => {
                    let is_factor = |own: &Subject| (own.span().start..own.span().end).contains(&start.len());
                    let is_marked = |own: &Subject| word == "in" && matches!(own, Subject::Mark { .. });
                    ask.question.subjects().iter().all(|own| !is_factor(own) || is_marked(own))
                }
                Some(Ok(_)) => true,
                _ => false,
            }
        })
    };
    let (command, last) = (earlier[0].as_str(), earlier[earlier.len() - 1].as_str());
    let has_prefixes = ["asympt", "compare", "plot"].contains(&command);
    let is_after_prefix = has_prefixes && PREFIXES.contains(&last) && !names.iter().any(|name| name == last);
    let is_after_power = earlier.len() > 1 && earlier[earlier.len() - 2] == "moment";
    let awaits_name = (earlier.len() == 1 && !["ideals", "moment"].contains(&command))
        || (is_after_prefix && last != "moment")
        || is_after_power
        || ["in", "over", "with"].contains(&last)
        || last.ends_with([',', '+', '-', '*', '/', '(', '=', '<', '>']);
    match command {
        "list" | "undo" | "reset" | "full" | "quit" => Vec::new(),
        "limits" if earlier.len() == 1 || last.ends_with(',') => vec!["listed", "memory", "states", "time"],
        "limits" => Vec::new(),
        "run" => names.iter().map(String::as_str).collect(),
        _ if awaits_name => {
            let may_have_prefix = has_prefixes && (earlier.len() == 1 || last.ends_with(','));
            let is_prefix = |word: &&str| {
                may_have_prefix
                    && (command == "asympt" || *word != "moment")
                    && (command != "compare" || *word != "distribution")
            };
            names.iter().map(String::as_str).chain(PREFIXES.iter().copied().filter(is_prefix)).collect()
        }
        _ => OPTIONS.iter().copied().chain(["n"]).filter(|word| fits(word)).collect(),
    }
}

/// Whether a text can be run as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// Every input can be read.
    Complete,
    /// The last input needs more lines.
    Incomplete,
    /// It has a syntax error that no more lines would mend.
    Invalid,
}

/// Reads a text, and does not run it.
///
/// ```
/// use luo::text::{Completeness, completeness};
///
/// assert_eq!(completeness("type T ="), Completeness::Incomplete);
/// assert_eq!(completeness("type T = ;"), Completeness::Invalid);
/// ```
pub fn completeness(text: &str) -> Completeness {
    let text = normalise(text);
    let step = |found, input: Result<_, luo_parser::SyntaxError>| match input {
        Ok(_) => found,
        Err(error) if error.incomplete => Completeness::Incomplete,
        Err(_) => Completeness::Invalid,
    };
    fault::contain(|| Inputs::new(&text, 0).fold(Completeness::Complete, step)).unwrap_or(Completeness::Invalid)
}

/// Where the last word of a line starts, and what it may become, given the defined `names`. `None` where it is the
/// name of a file.
pub fn complete(line: &str, names: &[String]) -> Option<(usize, Vec<String>)> {
    let start = line.trim_end_matches(is_name_char).len();
    let earlier: Vec<String> = line[..start].split_whitespace().map(str::to_lowercase).collect();
    let (defined, names) = (names, names.iter().map(String::as_str));
    let (start, words): (usize, Vec<&str>) = match earlier.first().map(String::as_str) {
        Some("save" | "save!" | "load" | "replay") => return None,
        Some("help") => (start, help::names().collect()),
        Some("examples") => {
            (line.rfind(' ').map_or(start, |space| space + 1), EXAMPLES.iter().map(|(name, _)| *name).collect())
        }
        Some(command) if COMMANDS.contains(&command) => match earlier.last() {
            Some(last) if last == "as" => (start, Format::names().collect()),
            _ if earlier
                .iter()
                .rev()
                .find(|word| ["as", "to", "with"].contains(&word.as_str()))
                .is_some_and(|word| word == "to") =>
            {
                return None;
            }
            _ => (
                start,
                fault::contain(|| next_in_command(&normalise(&line[..start]), &earlier, defined)).unwrap_or_default(),
            ),
        },
        Some("gf") => {
            (start, names.chain(SERIES_FUNCTIONS.iter().chain(TERM_FUNCTIONS).chain(NUMBERS).copied()).collect())
        }
        Some("seq") => (start, names.chain(TERM_FUNCTIONS.iter().copied()).collect()),
        Some("type") => {
            (start, names.chain(CONSTRUCTORS.iter().copied().filter(|word| !OF_PROGRAMS.contains(word))).collect())
        }
        Some(_) => (start, names.chain(KEYWORDS.iter().chain(CONSTRUCTORS).copied()).collect()),
        None => (start, names.chain(COMMANDS.iter().chain(KEYWORDS).copied()).collect()),
    };
    let mut matches: Vec<String> =
        words.into_iter().filter(|word| word.starts_with(&line[start..])).map(String::from).collect();
    matches.sort_unstable();
    matches.dedup();
    Some((start, matches))
}

/// What a piece of text is, for its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token {
    /// A comment, which may not be closed yet.
    Comment,
    /// The first word of a command.
    Command,
    /// A word of the language, or an option of a command.
    Keyword,
    /// A word that builds a type, such as `sequence`.
    Constructor,
    /// Digits.
    Number,
    /// A name, a sign or a space.
    Plain,
}

/// The whole text, in pieces.
pub fn tokens(text: &str) -> Vec<(Token, &str)> {
    let (mut tokens, mut rest, mut in_command) = (Vec::new(), text, false);
    while let Some(first) = rest.chars().next() {
        let comment = comment_length(rest).map(|length| length.unwrap_or(rest.len()));
        let word = is_name_char(first).then(|| rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()));
        let before = &text[..text.len() - rest.len()];
        let piece;
        (piece, rest) = rest.split_at(comment.or(word).unwrap_or(first.len_utf8()));
        let lower = piece.to_lowercase();
        let starts_command = (before.is_empty() || before.ends_with('\n'))
            && COMMANDS.contains(&lower.as_str())
            && !rest.trim_start().starts_with(['=', ':', ',']);
        in_command = starts_command || (in_command && first != '\n');
        let token = match first {
            _ if comment.is_some() => Token::Comment,
            _ if starts_command => Token::Command,
            '0'..='9' => Token::Number,
            _ if (if in_command { OPTIONS } else { KEYWORDS }).contains(&lower.as_str()) => Token::Keyword,
            _ if CONSTRUCTORS.contains(&piece) => Token::Constructor,
            _ => Token::Plain,
        };
        tokens.push((token, piece));
    }
    tokens
}
