//! What the page asks of the library.

use luo::outline::{self, Piece, Role};
use luo::{Answer, Error, ErrorKind, Event, Host, Mode, Script, Workbench, text};
use serde_json::{Value, json};

/// An answer of more text than this is shortened, as on a screen, since even to fold it would stall the browser.
const MOST_BYTES: usize = 3 << 20;
const LIMITS: [&str; 4] = ["time", "memory", "states", "listed"];

#[derive(Default)]
pub(crate) struct Notebook {
    bench: Workbench,
}

struct Page<'a> {
    send: &'a dyn Fn(&Value),
    /// The answers as a session file keeps them.
    answers: String,
}

/// A page has no flags, and sets a limit with `limits`.
fn without_flags(text: &str) -> String {
    let replace = |text: String, limit| text.replace(&format!("`--max-{limit}`"), &format!("`limits {limit} = …`"));
    LIMITS.into_iter().fold(text.into(), replace)
}

fn shown(answer: &Answer, text: &str) -> Value {
    if text.len() > MOST_BYTES {
        json!({ "text": without_flags(&answer.screen(100, 30, false)), "whole": text })
    } else {
        json!({ "html": without_flags(&answer.html()), "narrow": answer.narrow_figures() })
    }
}

fn fault(error: &Error) -> Value {
    let mut all: Value = serde_json::from_str(&without_flags(&error.json())).unwrap_or_default();
    let mut fields = all["error"].take();
    if fields["help"].as_str().is_some_and(|help| help.starts_with("at the prompt, `limits")) {
        fields["help"] = "`limits` goes in a cell above".into();
    }
    fields
}

impl Host for Page<'_> {
    fn show(&mut self, event: Event<'_>) {
        match event {
            Event::Answer(answer) => {
                let text = answer.to_string();
                // Nothing is saved until its button is pressed.
                if !answer.is_receipt() {
                    (self.send)(&shown(answer, &text));
                }
                self.answers.extend(text.lines().map(|line| format!("#> {line}").trim_end().to_string() + "\n"));
            }
            Event::Error(error) => (self.send)(&json!({ "fault": fault(error) })),
            _ => {}
        }
    }

    fn read(&mut self, _: &str) -> Result<Script, Error> {
        Err(Error::new(ErrorKind::Io, "a page cannot read files").with_help("the button Open takes a `.luo` file"))
    }

    fn write(&mut self, file: &str, contents: &[u8]) -> Result<(), Error> {
        (self.send)(&json!({ "file": file, "bytes": contents }));
        Ok(())
    }

    /// The engine has seen only the inputs that it needed, so the page writes the session.
    fn save(&mut self, file: &str, _: &str, _: bool, _: bool) -> Result<(), Error> {
        (self.send)(&json!({ "session": file }));
        Ok(())
    }
}

/// The pieces of a text, with their places in UTF-16.
fn outlined(text: &str, seed: u64) -> Value {
    let (text, pieces) = outline::outline(text, seed);
    let mut counted = (0, 0);
    let mut place = |at: usize| {
        counted = (at.max(counted.0), counted.1 + text.get(counted.0..at).map_or(0, |own| own.encode_utf16().count()));
        counted.1
    };
    let fields = |Piece { role, span, end, seeded }: Piece| {
        let (role, defines, fault) = match role {
            Role::Declaration(names) => ("Declaration".into(), names, Value::Null),
            Role::Unreadable(error) => ("Unreadable".into(), Vec::new(), fault(&error)),
            other => (format!("{other:?}"), Vec::new(), Value::Null),
        };
        let [start, stop, end] = [span.start, span.end, end].map(&mut place);
        json!({ "role": role, "defines": defines, "fault": fault, "start": start, "stop": stop, "end": end, "seeded": seeded })
    };
    let pieces = Value::from_iter(pieces.into_iter().map(fields));
    json!({ "text": text, "pieces": pieces })
}

impl Notebook {
    /// Runs one input, after the earlier ones that the session still lacks. Those show nothing.
    fn run(&mut self, request: &Value, send: &dyn Fn(&Value)) -> Value {
        let script = |own: &Value| Script::new(own["name"].as_str().unwrap_or(""), own["text"].as_str().unwrap_or(""));
        if request["restarts"] == true {
            self.bench.restart();
        }
        for earlier in request["earlier"].as_array().into_iter().flatten() {
            let mut unseen = Page { send: &|_| {}, answers: String::new() };
            self.bench.run_with(&script(earlier), Mode::Script, false, &mut unseen);
        }
        self.bench.forget_warnings();
        let mut page = Page { send, answers: String::new() };
        let outcome = self.bench.run_with(&script(&request["input"]), Mode::Script, false, &mut page);
        json!({ "succeeded": outcome.succeeded, "answers": page.answers })
    }

    pub(crate) fn respond(&mut self, request: &Value, send: &dyn Fn(&Value)) -> Value {
        let field = |name: &str| request[name].as_str().unwrap_or_default();
        let text = field("text");
        match field("job") {
            "run" => self.run(request, send),
            "outline" => outlined(text, request["seed"].as_u64().unwrap_or(0)),
            "tokens" => text::tokens(text)
                .into_iter()
                .map(|(kind, own)| json!([format!("{kind:?}"), own.encode_utf16().count()]))
                .collect(),
            "complete" => {
                let names: Vec<String> = serde_json::from_value(request["names"].clone()).unwrap_or_default();
                json!(text::complete(text, &names).map(|(start, words)| (text[..start].encode_utf16().count(), words)))
            }
            _ => Value::Null,
        }
    }
}
