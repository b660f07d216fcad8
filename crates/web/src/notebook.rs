//! What the page asks of the library.

use luo::text::{self, Completeness};
use luo::{Answer, Error, ErrorKind, Event, Host, Mode, Script, Workbench};
use serde_json::{Value, json};

/// An answer with more than this is shortened, as on a screen, so that it does not stall the browser.
const MOST_LINES: usize = 300;
const MOST_BYTES: usize = 100_000;

#[derive(Default)]
pub(crate) struct Notebook {
    bench: Workbench,
    /// The inputs so far, as the page last heard them.
    inputs: String,
}

struct Page<'a> {
    send: &'a dyn Fn(&Value),
    inputs: &'a mut String,
    /// The one file that can be read: the inputs of an engine that was stopped.
    earlier: Option<&'a str>,
    seed: u64,
}

fn shown(answer: &Answer) -> Value {
    let text = answer.to_string();
    let is_long = text.len() > MOST_BYTES || text.lines().count() > MOST_LINES;
    if is_long && answer.command() != "full" {
        json!({ "text": answer.screen(100, 30, false) })
    } else {
        json!({ "html": answer.html() })
    }
}

impl Host for Page<'_> {
    fn show(&mut self, event: Event<'_>) {
        match event {
            Event::Answer(answer) => (self.send)(&shown(answer)),
            Event::Error(error) => {
                let fields: Value = serde_json::from_str(&error.json()).unwrap_or_default();
                (self.send)(&json!({ "error": fields["error"], "text": error.to_string() }));
            }
            Event::Checkpoint(transcript) => {
                let inputs = String::from_iter(transcript.split_inclusive('\n').filter(|line| !line.starts_with("#>")));
                if inputs != *self.inputs {
                    (self.send)(&json!({ "inputs": inputs }));
                    *self.inputs = inputs;
                }
            }
            _ => {}
        }
    }

    fn seed(&mut self) -> Option<u64> {
        self.seed += 1;
        Some(self.seed)
    }

    fn read(&mut self, file: &str) -> Result<Script, Error> {
        let none =
            || Error::new(ErrorKind::Io, "a page cannot read files").with_help("the button Open takes a `.luo` file");
        self.earlier.map(|text| Script::new(file, text)).ok_or_else(none)
    }

    fn write(&mut self, file: &str, contents: &[u8]) -> Result<(), Error> {
        (self.send)(&json!({ "file": file, "bytes": contents }));
        Ok(())
    }

    fn save(&mut self, file: &str, contents: &str, _: bool, _: bool) -> Result<(), Error> {
        self.write(file, contents.as_bytes())
    }
}

/// A session file without its answers, cut at the empty lines that stand between inputs.
fn cells(file: &str) -> Vec<String> {
    let (mut cells, mut cell) = (Vec::new(), String::new());
    let is_kept = |line: &&str| !line.starts_with("#> ") && *line != "#>" && *line != "#! luo session 1";
    for line in text::normalise(file).lines().filter(is_kept).chain([""]) {
        if line.trim().is_empty() && text::completeness(&cell) != Completeness::Incomplete {
            cells.push(std::mem::take(&mut cell));
        } else {
            cell += &format!("{line}\n");
        }
    }
    cells.into_iter().chain([cell]).map(|own| own.trim_end().to_string()).filter(|own| !own.is_empty()).collect()
}

impl Notebook {
    pub(crate) fn respond(&mut self, request: &Value, send: &dyn Fn(&Value)) -> Value {
        let field = |name: &str| request[name].as_str().unwrap_or_default();
        let (text, seed) = (field("text"), request["seed"].as_u64().unwrap_or(0));
        let mut page = Page { send, inputs: &mut self.inputs, earlier: None, seed };
        match field("job") {
            "run" => {
                let before = self.bench.transcript().len();
                let outcome = self.bench.run_with(&Script::new(field("name"), text), Mode::Prompt, false, &mut page);
                json!({ "succeeded": outcome.succeeded, "saved": self.bench.transcript().get(before..), "names": self.bench.names() })
            }
            "restore" => {
                self.bench.restart();
                page.earlier = Some(text);
                json!(
                    self.bench
                        .run_with(&Script::new("restore", "load earlier"), Mode::Prompt, false, &mut page)
                        .succeeded
                )
            }
            "tokens" => text::tokens(text)
                .into_iter()
                .map(|(kind, own)| json!([format!("{kind:?}"), own.encode_utf16().count()]))
                .collect(),
            "complete" => {
                let names: Vec<String> = serde_json::from_value(request["names"].clone()).unwrap_or_default();
                json!(text::complete(text, &names).map(|(start, words)| (text[..start].encode_utf16().count(), words)))
            }
            "cells" => json!(cells(text)),
            _ => Value::Null,
        }
    }
}
