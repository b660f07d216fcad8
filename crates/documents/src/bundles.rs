//! Replies as a notebook shows them: each block in its richest form, with plain text beside it.

use crate::block::Block;
use crate::formats::{html, latex};
use crate::reply::Reply;
use crate::style::Style;
use crate::text;

/// Media types, each with the same output in it.
type Bundle = Vec<(&'static str, String)>;

/// A block with more than this is shortened, as on a screen, so that it does not stall the browser.
const MOST_LINES: usize = 250;
const MOST_BYTES: usize = 100_000;

const SCREEN: Style = Style { screen: Some((120, 30)), ..Style::PLAIN };

fn bundle(block: &Block) -> Bundle {
    let print = |style| text::print(std::slice::from_ref(block), style).trim_end().to_string();
    let plain = print(Style::PLAIN);
    let rich = match (block, html::svg(block)) {
        (_, Some(svg)) => Some(("image/svg+xml", svg)),
        _ if plain.len() > MOST_BYTES || plain.lines().count() > MOST_LINES => {
            return vec![("text/plain", print(SCREEN))];
        }
        (Block::Display(lines, digits), _) => Some(("text/latex", latex::for_mathjax(lines, *digits))),
        (Block::Heading(_) | Block::Setting(_) | Block::Remark(_) | Block::Table(_), _) => {
            Some(("text/html", html::block(block)))
        }
        _ => None,
    };
    [("text/plain", plain)].into_iter().chain(rich).collect()
}

/// One bundle for each output.
pub fn bundles(reply: &Reply) -> Vec<Bundle> {
    match reply {
        Reply::Page { text, .. } => vec![vec![("text/plain", text.trim_end().into())]],
        _ => reply.blocks().iter().map(bundle).collect(),
    }
}
