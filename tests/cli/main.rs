//! The `luo` program, driven as a user drives it.

mod answers;
mod architecture;
mod comparing;
mod deceptive;
mod docs;
#[cfg(unix)]
mod editing;
mod encodings;
mod errors;
mod export;
mod extremes;
mod formats;
mod formulas;
mod late;
mod library;
mod limits;
mod maple;
mod methods;
mod plots;
mod programs;
mod prompt;
#[cfg(unix)]
mod recovery;
mod recurrences;
#[cfg(unix)]
mod repl;
mod replay;
mod safety;
mod sessions;
mod slips;
mod spread;
mod support;
