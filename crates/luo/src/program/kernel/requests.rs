//! Answers the requests that need the session, one at a time.

use super::message::{Channel, Incoming, Outgoing};
use crate::program::desk::{Desk, View};
use crate::program::files;
use luo::text::{Completeness, completeness};
use luo::{Control, ErrorKind, Event, Mode, Script, Workbench};
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};
use tokio::sync::mpsc::UnboundedSender;

/// A client sends a batch of cells one by one, and the first can fail sooner than the second is sent. A batch is taken
/// to have ended after this long with no cell.
const QUIET: Duration = Duration::from_millis(250);
/// A client that never pauses still hears of the failure.
const LONGEST_BATCH: Duration = Duration::from_secs(5);

/// The request being answered, and where its outputs go.
struct Outputs {
    request: Incoming,
    outbox: UnboundedSender<Outgoing>,
    error: Option<Value>,
}

impl Outputs {
    /// The outbox closes only when the kernel is ending.
    fn send(&self, message: Outgoing) {
        let _ = self.outbox.send(message);
    }

    fn broadcast(&self, kind: &str, content: Value) {
        if !self.request.is_silent() {
            self.send(self.request.broadcast(kind, content));
        }
    }
}

impl View for Outputs {
    const HAS_TERMINAL: bool = false;

    fn show(&mut self, event: Event) {
        match event {
            Event::Prose(text) | Event::Input(text) if !text.trim().is_empty() => {
                self.broadcast("stream", json!({ "name": "stdout", "text": text }));
            }
            Event::Answer(answer) => {
                for data in answer.outputs().into_iter().map(Value::from_iter) {
                    self.broadcast("display_data", json!({ "data": data, "metadata": {}, "transient": {} }));
                }
            }
            Event::Error(warning) if warning.kind() == ErrorKind::Warning => {
                self.broadcast("stream", json!({ "name": "stderr", "text": warning.text(false) }));
            }
            Event::Error(error) => {
                let lines = Value::from_iter(error.text(false).lines());
                let content =
                    json!({ "ename": error.kind().to_string(), "evalue": error.message(), "traceback": lines });
                self.broadcast("error", content.clone());
                self.error = Some(content);
            }
            _ => {}
        }
    }
}

struct Worker {
    bench: Workbench,
    desk: Desk<Outputs>,
    executed: u64,
}

/// The code of a request, cut at the cursor, which the protocol counts in characters.
fn at_cursor(content: &Value) -> (&str, &str) {
    let code = content["code"].as_str().unwrap_or_default();
    let cursor = content["cursor_pos"].as_u64().and_then(|count| code.char_indices().nth(count as usize));
    code.split_at(cursor.map_or(code.len(), |(offset, _)| offset))
}

impl Worker {
    fn execute(&mut self, content: &Value) -> Value {
        let code = content["code"].as_str().unwrap_or_default();
        let mode = if self.desk.view.request.is_silent() { Mode::Silent } else { Mode::Script };
        self.executed += u64::from(mode != Mode::Silent && content["store_history"] != false);
        self.desk.control.resume();
        // That may have cleared the interrupt of a shutdown.
        if self.desk.view.outbox.is_closed() {
            return json!({ "status": "aborted" });
        }
        self.desk.view.broadcast("execute_input", json!({ "code": code, "execution_count": self.executed }));
        self.bench.run_with(&Script::new(format!("cell {}", self.executed), code), mode, false, &mut self.desk);
        let error = self.desk.view.error.take();
        let status = if error.is_some() { "error" } else { "ok" };
        let mut reply = error.unwrap_or_else(|| json!({ "user_expressions": {}, "payload": [] }));
        (reply["status"], reply["execution_count"]) = (status.into(), self.executed.into());
        reply
    }

    fn complete(&self, content: &Value) -> Value {
        let (before, _) = at_cursor(content);
        let line = before.rsplit('\n').next().unwrap_or_default();
        let (start, matches) = files::candidates(line, &self.bench.names());
        let end = before.chars().count();
        json!({ "status": "ok", "matches": matches, "cursor_start": end - line[start..].chars().count(),
            "cursor_end": end, "metadata": {} })
    }

    /// The definition of the word at the cursor, or else the help on it.
    fn inspect(&self, content: &Value) -> Value {
        let (before, after) = at_cursor(content);
        let text = self.bench.describe(before, after);
        let data = text.as_ref().map_or(json!({}), |text| json!({ "text/plain": text }));
        json!({ "status": "ok", "found": text.is_some(), "data": data, "metadata": {} })
    }

    /// `None` for a message that takes no reply, or of a kind that this kernel does not know.
    fn answer(&mut self, request: &Incoming, is_aborted: bool) -> Option<Value> {
        let content = &request.content;
        Some(match request.kind() {
            "kernel_info_request" => super::kernel_info(),
            "execute_request" if is_aborted => json!({ "status": "aborted", "execution_count": self.executed }),
            "execute_request" => self.execute(content),
            "complete_request" => self.complete(content),
            "inspect_request" => self.inspect(content),
            "is_complete_request" => match completeness(content["code"].as_str().unwrap_or_default()) {
                Completeness::Complete => json!({ "status": "complete" }),
                Completeness::Incomplete => json!({ "status": "incomplete", "indent": "  " }),
                Completeness::Invalid => json!({ "status": "invalid" }),
            },
            // No target is known, and the protocol wants such a channel closed at once.
            "comm_open" => {
                self.desk
                    .view
                    .send(request.broadcast("comm_close", json!({ "comm_id": content["comm_id"], "data": {} })));
                return None;
            }
            "history_request" => json!({ "status": "ok", "history": [] }),
            "comm_info_request" => json!({ "status": "ok", "comms": {} }),
            _ => return None,
        })
    }
}

/// The requests behind a failed cell. They are gathered before its reply leaves, so none of them was sent in answer to it.
fn rest_of_batch(requests: &Receiver<Incoming>) -> Vec<Incoming> {
    let (start, mut rest, mut wait) = (Instant::now(), Vec::new(), QUIET);
    while let Some(Ok(request)) = wait.checked_sub(start.elapsed()).map(|left| requests.recv_timeout(left)) {
        if request.kind() == "execute_request" {
            wait = LONGEST_BATCH.min(start.elapsed() + QUIET);
        }
        rest.push(request);
    }
    rest.extend(requests.try_iter());
    rest
}

/// Returns when no more requests can come.
pub(super) fn answer_all(
    requests: &Receiver<Incoming>,
    outbox: UnboundedSender<Outgoing>,
    control: &Control,
    trusting: bool,
) {
    let cell = Outputs { request: Incoming::default(), outbox: outbox.clone(), error: None };
    let desk = Desk::new(cell, control.clone(), trusting);
    let mut worker = Worker { bench: Workbench::new(control.clone()), desk, executed: 0 };
    // The requests that were waiting when a cell failed, whose cells are not run.
    let mut aborted = VecDeque::new();
    while !outbox.is_closed() {
        let is_aborted = !aborted.is_empty();
        let Some(request) = aborted.pop_front().or_else(|| requests.recv().ok()) else { break };
        worker.desk.view.request = request.clone();
        worker.desk.view.send(request.status("busy"));
        if let Some(reply) = worker.answer(&request, is_aborted) {
            if reply["status"] == "error" && !request.is_silent() && request.content["stop_on_error"] != false {
                aborted.extend(rest_of_batch(requests));
            }
            worker.desk.view.send(request.reply(Channel::Shell, reply));
        }
        worker.desk.view.send(request.status("idle"));
    }
}
