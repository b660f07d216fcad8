//! Replies as a notebook shows them: each block in its richest form, with plain text beside it.

use crate::formats::{self, Piece, html, latex};
use crate::render::document::Block;
use crate::render::{Reply, Style, text};
use serde_json::{Value, json};

/// A block with more than this is shortened, as on a screen, so that it does not stall the browser.
const MOST_LINES: usize = 250;
const MOST_BYTES: usize = 100_000;

const SCREEN: Style = Style { screen: Some((120, 30)), ..Style::PLAIN };

fn bundle(block: &Block) -> Value {
    let print = |style| text::print(std::slice::from_ref(block), style).trim_end().to_string();
    let (plain, piece) = (print(Style::PLAIN), Piece::of(block));
    if let Some(svg) = html::svg(&piece) {
        return json!({ "text/plain": plain, "image/svg+xml": svg });
    }
    match &piece {
        _ if plain.len() > MOST_BYTES || plain.lines().count() > MOST_LINES => json!({ "text/plain": print(SCREEN) }),
        Piece::Equations(relations) | Piece::Expansions(relations) => {
            json!({ "text/plain": plain, "text/latex": latex::for_mathjax(relations) })
        }
        Piece::Heading(_) | Piece::Remark(_) | Piece::Table { .. } => {
            json!({ "text/plain": plain, "text/html": html::piece(&piece) })
        }
        _ => json!({ "text/plain": plain }),
    }
}

/// One bundle of media types for each output.
pub(crate) fn bundles(reply: &Reply) -> Vec<Value> {
    match reply {
        Reply::Page { text, .. } => vec![json!({ "text/plain": text.trim_end() })],
        _ => formats::blocks(reply).iter().map(bundle).collect(),
    }
}
