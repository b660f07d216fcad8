//! The Jupyter kernel. One thread serves the sockets, and so can hear an interrupt while the other computes.

mod display;
mod install;
mod message;
mod requests;
mod sockets;

pub(crate) use display::bundles;
pub(crate) use install::install;

use crate::files;
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use serde_json::{Value, json};
use std::path::Path;

const PROTOCOL: &str = "5.3";

pub(crate) fn language_info() -> Value {
    json!({ "name": "luo", "version": env!("CARGO_PKG_VERSION"), "mimetype": "text/x-luo", "file_extension": ".luo",
        "pygments_lexer": "text" })
}

fn kernel_info() -> Value {
    json!({ "status": "ok", "protocol_version": PROTOCOL, "implementation": "luo",
        "implementation_version": env!("CARGO_PKG_VERSION"), "language_info": language_info(), "help_links": [],
        "debugger": false, "banner": "luo: type `help`, or `examples`." })
}

/// Serves a notebook until Jupyter shuts it down.
pub(crate) fn serve(connection_file: &Path, budget: &Budget, trusting: bool) -> Result<(), Diagnostic> {
    let failed =
        |cause: String| Diagnostic::new(Kind::Io, format!("cannot serve `{}`: {cause}", files::shown(connection_file)));
    let connection =
        serde_json::from_slice(&files::read_bytes(connection_file)?).map_err(|error| failed(error.to_string()))?;
    let (to_worker, requests) = std::sync::mpsc::channel();
    let (outbox, from_worker) = tokio::sync::mpsc::unbounded_channel();
    let token = budget.clone();
    let network = std::thread::spawn(move || sockets::serve(&connection, &token, to_worker, from_worker));
    requests::answer_all(&requests, outbox, budget, trusting);
    network
        .join()
        .unwrap_or_else(|_| Err("an internal fault".into()))
        .map_err(|error| failed(files::visible(&error.to_string())))
}
