//! Average-case analysis of algorithms, as a library: text in, typed answers out.
//!
//! A [`Workbench`] takes what a user would type at luo's prompt. Each question gives an [`Answer`], which has its
//! [`Content`] as data, and can be shown as text, JSON, HTML, LaTeX or a script.
//!
//! ```
//! use luo::{Content, Workbench};
//!
//! let mut bench = Workbench::default();
//! bench.run("type Tree = epsilon | node Tree Tree;  node = atom(1);")?;
//!
//! let answer = bench.run("count Tree 10")?.remove(0);
//! let Content::Values(rows) = answer.content() else { unreachable!() };
//! assert_eq!(rows[0].1.as_ref().unwrap().to_string(), "16796");
//! assert_eq!(answer.format("bfile")?, "10 16796\n");
//!
//! let Content::Expansion(expansion) = bench.run("asympt Tree terms 1")?[0].content() else { unreachable!() };
//! assert_eq!(expansion.classes[0].exact.as_ref().unwrap().to_string(), "1/sqrt(pi)*4^n*n^(-3/2)");
//! # Ok::<(), luo::Error>(())
//! ```
//!
//! The library touches no file, terminal or clock. A front end lends it those as a [`Host`], and watches or stops its
//! work through a [`Control`]. The prompt, `luo run`, the exports and the Jupyter kernel use nothing else.
//!
//! All that is documented here keeps working in later releases. For the library alone, turn off the default features.

#![warn(missing_docs)]

mod control;
mod error;
mod examples;
mod fault;
mod help;
mod normalise;
mod transcript;

mod content;

mod answer;
mod host;
// For the page alone.
#[doc(hidden)]
pub mod outline;
pub mod text;

mod workbench;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod program;
// The program names the library as any other front end does.
#[cfg(feature = "cli")]
extern crate self as luo;

pub use answer::Answer;
pub use content::{Class, Content, Expansion, Formula, InN, Number, Status};
pub use control::Control;
pub use error::Error;
pub use host::{Event, Host, Script};
pub use luo_documents::ExportKind;
pub use luo_numbers::{Limits, Progress};
pub use luo_parser::Kind as ErrorKind;
pub use workbench::{Mode, Outcome, Workbench};
