//! The `luo` program, driven as a user drives it.

mod answers;
mod docs;
mod errors;
mod plots;
#[cfg(unix)]
mod repl;
mod sessions;
mod support;
