//! Answers the requests that need the session, one at a time.

use super::message::{Channel, Outgoing, Request};
use crate::console::{Console, Event};
use crate::render::{self, Style};
use crate::repl;
use crate::workbench::{Mode, Workbench};
use luo_numbers::Budget;
use luo_parser::syntax::Name;
use luo_parser::{Kind, Span};
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::mpsc::Receiver;
use tokio::sync::mpsc::UnboundedSender;

/// The request being answered, as the workbench's console sees it.
struct Cell {
    request: Request,
    outbox: UnboundedSender<Outgoing>,
    error: Option<Value>,
}

impl Cell {
    /// The outbox closes only when the kernel is ending.
    fn send(&self, message: Outgoing) {
        let _ = self.outbox.send(message);
    }

    fn show(&self, kind: &str, content: Value) {
        if self.request.content["silent"] != true {
            self.send(self.request.broadcast(kind, content));
        }
    }

    fn hear(&mut self, event: Event) {
        match event {
            Event::Prose(text) | Event::Input(text) if text.trim().is_empty() => {}
            Event::Prose(text) | Event::Input(text) => self.show("stream", json!({ "name": "stdout", "text": text })),
            Event::Reply(reply) => {
                for data in super::bundles(reply) {
                    self.show("display_data", json!({ "data": data, "metadata": {}, "transient": {} }));
                }
            }
            Event::Report(warning, sources) if warning.kind == Kind::Warning => {
                self.show("stream", json!({ "name": "stderr", "text": render::error_text(warning, sources, false) }))
            }
            Event::Report(error, sources) => {
                let text = render::error_text(error, sources, false);
                let lines: Vec<&str> = text.lines().collect();
                let content = json!({ "ename": error.kind.to_string(), "evalue": error.message, "traceback": lines });
                self.show("error", content.clone());
                self.error = Some(content);
            }
        }
    }
}

struct Worker {
    bench: Workbench,
    cell: Rc<RefCell<Cell>>,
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
        self.executed += u64::from(content["silent"] != true && content["store_history"] != false);
        self.bench.resume();
        // That may have cleared the interrupt of a shutdown.
        if self.cell.borrow().outbox.is_closed() {
            return json!({ "status": "aborted" });
        }
        self.cell.borrow().show("execute_input", json!({ "code": code, "execution_count": self.executed }));
        self.bench.run_text(&format!("cell {}", self.executed), code, Mode::default());
        let error = self.cell.borrow_mut().error.take();
        let status = if error.is_some() { "error" } else { "ok" };
        let mut reply = error.unwrap_or_else(|| json!({ "user_expressions": {}, "payload": [] }));
        (reply["status"], reply["execution_count"]) = (status.into(), self.executed.into());
        reply
    }

    fn complete(&self, content: &Value) -> Value {
        let (before, _) = at_cursor(content);
        let line = before.rsplit('\n').next().unwrap_or_default();
        let (start, matches) = repl::candidates(line, &self.bench.names());
        let end = before.chars().count();
        json!({ "status": "ok", "matches": matches, "cursor_start": end - line[start..].chars().count(),
            "cursor_end": end, "metadata": {} })
    }

    /// The definition of the word at the cursor, or else the help on it.
    fn inspect(&self, content: &Value) -> Value {
        let (before, after) = at_cursor(content);
        let is_break = |c: char| !c.is_alphanumeric() && c != '_';
        let halves = [
            before.trim_end_matches('(').rsplit(is_break).next(),
            after.split(is_break).next().filter(|_| !before.ends_with('(')),
        ];
        let name = Name {
            value: crate::files::normalise(&halves.into_iter().flatten().collect::<String>()),
            span: Span::default(),
        };
        let help = |_| crate::help::page(Some(&name)).map(|page| page.text(Style::PLAIN));
        let text = self.bench.definition(&name).or_else(help).ok();
        let data = text.as_ref().map_or(json!({}), |text| json!({ "text/plain": text }));
        json!({ "status": "ok", "found": text.is_some(), "data": data, "metadata": {} })
    }

    /// `None` for a request of a kind that this kernel does not know.
    fn answer(&mut self, request: &Request, is_aborted: bool) -> Option<Value> {
        let content = &request.content;
        Some(match request.kind() {
            "kernel_info_request" => super::kernel_info(),
            "execute_request" if is_aborted => json!({ "status": "aborted", "execution_count": self.executed }),
            "execute_request" => self.execute(content),
            "complete_request" => self.complete(content),
            "inspect_request" => self.inspect(content),
            "is_complete_request" if repl::is_incomplete(content["code"].as_str().unwrap_or_default()) => {
                json!({ "status": "incomplete", "indent": "  " })
            }
            "is_complete_request" => json!({ "status": "complete" }),
            "history_request" => json!({ "status": "ok", "history": [] }),
            "comm_info_request" => json!({ "status": "ok", "comms": {} }),
            _ => return None,
        })
    }
}

/// Returns when no more requests can come.
pub(super) fn answer_all(
    requests: &Receiver<Request>,
    outbox: UnboundedSender<Outgoing>,
    budget: &Budget,
    trusting: bool,
) {
    let cell = Rc::new(RefCell::new(Cell { request: Request::default(), outbox: outbox.clone(), error: None }));
    let listener = cell.clone();
    let console = Console::redirected(move |event| listener.borrow_mut().hear(event));
    let mut worker =
        Worker { bench: Workbench::new(console, budget.clone(), trusting), cell: cell.clone(), executed: 0 };
    // The requests that were waiting when a cell failed, whose cells are not run.
    let mut aborted = VecDeque::new();
    while !outbox.is_closed() {
        let is_aborted = !aborted.is_empty();
        let Some(request) = aborted.pop_front().or_else(|| requests.recv().ok()) else { break };
        cell.borrow_mut().request = request.clone();
        cell.borrow().send(request.status("busy"));
        if let Some(reply) = worker.answer(&request, is_aborted) {
            if reply["status"] == "error" && request.content["stop_on_error"] != false {
                aborted.extend(requests.try_iter());
            }
            cell.borrow().send(request.reply(Channel::Shell, reply));
        }
        cell.borrow().send(request.status("idle"));
    }
}
