//! The Jupyter kernel. One thread serves the sockets, and so can hear an interrupt while the other computes.

mod install;
mod message;
mod requests;
mod sockets;

pub(crate) use install::install;

use crate::program::files;
use luo::{Control, Error, ErrorKind};
use serde_json::{Value, json};
use std::path::Path;

const PROTOCOL: &str = "5.3";

fn kernel_info() -> Value {
    let language: Value = serde_json::from_str(luo::text::LANGUAGE_INFO).unwrap_or_default();
    json!({ "status": "ok", "protocol_version": PROTOCOL, "implementation": "luo",
        "implementation_version": env!("CARGO_PKG_VERSION"), "language_info": language, "help_links": [],
        "debugger": false, "banner": "luo: type `help`, or `examples`." })
}

/// Serves a notebook until Jupyter shuts it down.
pub(crate) fn serve(connection_file: &Path, control: &Control, trusting: bool) -> Result<(), Error> {
    let failed =
        |cause: String| Error::new(ErrorKind::Io, format!("cannot serve `{}`: {cause}", files::shown(connection_file)));
    let connection =
        serde_json::from_slice(&files::read_bytes(connection_file)?).map_err(|error| failed(error.to_string()))?;
    let (to_worker, requests) = std::sync::mpsc::channel();
    let (outbox, from_worker) = tokio::sync::mpsc::unbounded_channel();
    let token = control.clone();
    let network = std::thread::spawn(move || sockets::serve(&connection, &token, to_worker, from_worker));
    requests::answer_all(&requests, outbox, control, trusting);
    network.join().unwrap_or_else(|_| Err("an internal fault".into())).map_err(|error| failed(error.to_string()))
}
