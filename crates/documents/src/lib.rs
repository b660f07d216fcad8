//! Answers as text, JSON, LaTeX, HTML, scripts and pictures.
//!
//! Take the answer to `mean left 3`, which holds the fraction 9/5 and its decimal. `layout` makes it a table: one of a
//! few kinds of `block`, whose cells still know what they are. `text` aligns the table for a terminal, and `formats`
//! writes it for another program, where the fraction becomes `Rational(9, 5)` and a b-file refuses it. `json` goes
//! from the answer itself. An [`Export`] gathers the blocks of a whole session into a page, an article or a notebook.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod block;
mod fitting;
mod style;
mod wrap;

mod diagnostics;
mod ideals;
mod layout;
mod plot;
mod text;

mod reply;

mod formats;
mod json;

mod bundles;
mod export;

pub use bundles::bundles;
pub use diagnostics::error_text;
pub use export::{Export, ExportKind, LANGUAGE_INFO};
pub use formats::{Format, file_contents, html, narrow_figures};
pub use json::{error_json, write_json};
pub use reply::Reply;
pub use style::Style;
