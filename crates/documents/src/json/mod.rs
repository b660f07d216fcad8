//! Replies and errors as JSON, one object to a line.

mod answers;
mod expansion;
mod limit_law;
mod scalars;

use crate::reply::Reply;
use answers::Fields;
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_session::Source;
use scalars::{Shown, write_line};
use serde::Serialize;
use serde_json::{Map, Value};
use std::io::Write;

#[derive(Serialize)]
struct ReplyFields<'a> {
    command: &'a str,
    #[serde(skip_serializing_if = "Map::is_empty")]
    with: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proviso: Option<&'a str>,
    #[serde(flatten)]
    fields: Fields<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    route: Option<&'static str>,
    #[serde(flatten)]
    conjecture: Option<ConjectureFields<'a>>,
}

#[derive(Serialize)]
struct ConjectureFields<'a> {
    status: &'static str,
    reason: &'a str,
}

pub fn write_json(reply: &Reply, out: &mut dyn Write, budget: &Budget) -> std::io::Result<()> {
    if let Some(ideals) = reply.streamed() {
        return crate::ideals::stream(ideals, true, out, budget);
    }
    let bare = |fields| ReplyFields {
        command: reply.command(),
        with: Map::new(),
        proviso: None,
        fields,
        route: None,
        conjecture: None,
    };
    let all = match reply {
        Reply::Answer { answer, .. } => ReplyFields {
            with: answer.with.iter().map(|(name, value)| (name.clone(), value.to_string().into())).collect(),
            proviso: answer.proviso.as_deref(),
            route: answer.route.map(|route| route.name()),
            conjecture: answer.conjecture.as_deref().map(|reason| ConjectureFields { status: "conjectured", reason }),
            ..bare((&answer.content).into())
        },
        Reply::Written { file, .. } => bare(Fields::Written { file }),
        Reply::Notice { text, .. } => bare(Fields::Notice { message: text }),
        Reply::Page { text, example, .. } => bare(Fields::Text { text, example: example.as_deref() }),
    };
    write_line(&all, out)
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum ErrorFields<'a> {
    Error {
        kind: Shown<Kind>,
        message: &'a str,
        #[serde(flatten)]
        place: Option<PlaceFields<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        help: Option<&'a str>,
    },
}

#[derive(Serialize)]
struct PlaceFields<'a> {
    line: usize,
    column: usize,
    source: &'a str,
}

/// `source` is the text that its place lies in.
pub fn error_json(error: &Diagnostic, source: &Source) -> String {
    let position = error.span.map(|span| source.position(span.start));
    let place = position.map(|(line, column)| PlaceFields { line, column, source: &source.name });
    let fields =
        ErrorFields::Error { kind: Shown(error.kind), message: &error.message, place, help: error.help.as_deref() };
    serde_json::to_string(&fields).expect("strings and numbers are JSON")
}
