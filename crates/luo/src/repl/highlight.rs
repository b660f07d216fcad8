//! Colours for input.

use colored::Colorize;
use luo_parser::{COMMANDS, KEYWORDS};

pub(super) const CONSTRUCTORS: &[&str] = &[
    "atom", "Atom", "Latom", "card", "cycle", "epsilon", "mark", "max", "min", "multiset", "product", "sequence",
    "set", "size", "ucycle",
];

/// The words that may follow the subject of a command.
pub(super) const OPTIONS: &[&str] = &[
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
    "rejection",
    "seed",
    "terms",
    "times",
    "to",
    "with",
];

/// The text with colour codes, if standard output takes them.
pub(crate) fn highlighted(text: &str) -> String {
    let (mut coloured, mut rest, mut in_command) = (String::new(), text, false);
    let is_word = luo_parser::is_name_char;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '%' => rest[1..].find('%').map_or(rest.len(), |end| end + 2),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let before = &text[..text.len() - rest.len()];
        let token;
        (token, rest) = rest.split_at(length);
        let lower = token.to_lowercase();
        let starts_command = (before.is_empty() || before.ends_with('\n'))
            && COMMANDS.contains(&lower.as_str())
            && !rest.trim_start().starts_with(['=', ':', ',']);
        in_command = starts_command || (in_command && first != '\n');
        coloured += &match first {
            '#' | '%' => token.dimmed(),
            _ if starts_command => token.green().bold(),
            _ if first.is_ascii_digit() => token.yellow(),
            _ if (if in_command { OPTIONS } else { KEYWORDS }).contains(&lower.as_str()) => token.magenta(),
            _ if CONSTRUCTORS.contains(&token) => token.cyan(),
            _ => token.normal(),
        }
        .to_string();
    }
    coloured
}
