//! A session as a Jupyter notebook, with the outputs that the kernel gives.

use super::{Document, Paragraph};
use crate::kernel;
use crate::render::Reply;
use serde_json::{Value, json};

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
        let output = |data| json!({ "output_type": "display_data", "data": data, "metadata": {} });
        if let Some(outputs) = self.cells.iter_mut().rev().find_map(|cell| cell.get_mut("outputs")?.as_array_mut()) {
            outputs.extend(kernel::bundles(reply).into_iter().map(output));
        }
    }

    fn finish(&mut self, title: &str) -> String {
        self.cells.insert(0, markdown(format!("# {}", inert(title))));
        for (index, cell) in self.cells.iter_mut().enumerate() {
            cell["id"] = format!("cell-{index}").into();
        }
        let kernelspec = json!({ "name": "luo", "display_name": "luo", "language": "luo" });
        let metadata = json!({ "kernelspec": kernelspec, "language_info": kernel::language_info() });
        format!("{:#}\n", json!({ "cells": self.cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5 }))
    }
}
