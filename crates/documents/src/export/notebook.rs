//! A session as a Jupyter notebook, with the outputs that the kernel gives.

use super::{Document, Paragraph};
use crate::bundles::bundles;
use crate::reply::Reply;
use luo_parser::Diagnostic;
use serde_json::{Value, json};

/// The `language_info` of a notebook or a kernel, in JSON.
pub const LANGUAGE_INFO: &str = concat!(
    r#"{"name":"luo","version":""#,
    env!("CARGO_PKG_VERSION"),
    r#"","mimetype":"text/x-luo","file_extension":".luo","pygments_lexer":"text"}"#
);

#[derive(Default)]
pub(super) struct Notebook {
    cells: Vec<Value>,
    executed: usize,
}

/// Text that neither Markdown nor MathJax finds anything in.
fn inert(line: &str) -> String {
    let line = line.trim();
    let is_list = line.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(['.', ')', '-', '+', '=']);
    let escape = |c: char| match c {
        // MathJax reads the page after Markdown has, but does not pair signs across elements.
        '$' | '\\' => format!("<span>&#{};</span>", u32::from(c)),
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '>' | '`' | '*' | '_' | '[' | ']' | '#' | '|' | '~' => format!("&#{};", u32::from(c)),
        '.' | ')' | '-' | '+' | '=' if is_list => format!("&#{};", u32::from(c)),
        _ => c.into(),
    };
    line.chars().map(escape).collect()
}

fn markdown(source: String) -> Value {
    json!({ "cell_type": "markdown", "metadata": {}, "source": source })
}

impl Notebook {
    /// Adds an output to the last cell of code, and gives that cell.
    fn output(&mut self, output: Value) -> Option<&mut Value> {
        let cell = self.cells.iter_mut().rfind(|cell| cell["cell_type"] == "code")?;
        cell["outputs"].as_array_mut()?.push(output);
        Some(cell)
    }
}

impl Document for Notebook {
    fn paragraph(&mut self, paragraph: &Paragraph) {
        let text = match paragraph {
            Paragraph::Text(lines) => lines.iter().map(|line| inert(line)).collect::<Vec<_>>().join("\n"),
            Paragraph::Display(lines) => {
                // The fence is longer than any that the text could close it with.
                let fence = "`".repeat(3 + lines.iter().map(|line| line.matches('`').count()).max().unwrap_or(0));
                format!("{fence}\n{}\n{fence}", lines.join("\n"))
            }
        };
        match self.cells.last_mut().filter(|cell| cell["cell_type"] == "markdown") {
            Some(cell) => cell["source"] = format!("{}\n\n{text}", cell["source"].as_str().unwrap_or_default()).into(),
            None => self.cells.push(markdown(text)),
        }
    }

    fn code(&mut self, code: &str) {
        self.executed += 1;
        self.cells.push(
            json!({ "cell_type": "code", "execution_count": self.executed, "metadata": {}, "outputs": [], "source": code }),
        );
    }

    fn reply(&mut self, reply: &Reply) {
        for bundle in bundles(reply) {
            self.output(json!({ "output_type": "display_data", "data": Value::from_iter(bundle), "metadata": {} }));
        }
    }

    fn error(&mut self, error: &Diagnostic, text: &str) {
        let (kind, lines) = (error.kind.to_string(), Value::from_iter(text.lines()));
        let cell =
            self.output(json!({ "output_type": "error", "ename": kind, "evalue": error.message, "traceback": lines }));
        // With this tag, a notebook that is run again goes on past the cell.
        cell.into_iter().for_each(|cell| cell["metadata"]["tags"] = json!(["raises-exception"]));
    }

    fn finish(&mut self, title: &str) -> String {
        self.cells.insert(0, markdown(format!("# {}", inert(title))));
        for (index, cell) in self.cells.iter_mut().enumerate() {
            cell["id"] = format!("cell-{index}").into();
        }
        let kernelspec = json!({ "name": "luo", "display_name": "luo", "language": "luo" });
        let language: Value = serde_json::from_str(LANGUAGE_INFO).unwrap_or_default();
        let metadata = json!({ "kernelspec": kernelspec, "language_info": language });
        format!("{:#}\n", json!({ "cells": self.cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5 }))
    }
}
