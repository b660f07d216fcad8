//! Colours for input.

use colored::Colorize;
use luo::text::{Token, tokens};

/// The text with colour codes, if standard output takes them.
pub(crate) fn highlighted(text: &str) -> String {
    let paint = |(token, piece): (Token, &str)| match token {
        Token::Comment => piece.dimmed(),
        Token::Command => piece.green().bold(),
        Token::Number => piece.yellow(),
        Token::Keyword => piece.magenta(),
        Token::Constructor => piece.cyan(),
        _ => piece.normal(),
    };
    tokens(text).into_iter().map(|token| paint(token).to_string()).collect()
}
