//! A session as one web page, which fetches nothing and runs nothing.

use super::{Document, Paragraph};
use crate::formats::html;
use crate::reply::Reply;
use luo_notation::escape_html;
use luo_parser::Diagnostic;

const STYLE: &str = include_str!("page.css");

#[derive(Default)]
pub(super) struct WebPage {
    body: String,
}

/// A drawing shrinks with the page only if it has a view box.
fn scalable(html: String) -> String {
    let attribute = |name: &str| html.split('>').nth(1)?.split(&format!(" {name}=\"")).nth(1)?.split('"').next();
    match (html.starts_with("<figure><svg"), attribute("viewBox"), attribute("width"), attribute("height")) {
        (true, None, Some(width), Some(height)) => {
            html.replacen("<svg", &format!("<svg viewBox=\"0 0 {width} {height}\""), 1)
        }
        _ => html,
    }
}

impl Document for WebPage {
    fn paragraph(&mut self, paragraph: &Paragraph) {
        self.body += &match paragraph {
            Paragraph::Text(lines) => format!("<p>{}</p>\n", escape_html(&lines.join("\n"))),
            Paragraph::Display(lines) => html::preformatted(&lines.join("\n")),
        };
    }

    fn code(&mut self, code: &str) {
        self.body += &format!("<pre class=\"input\"><code>{}</code></pre>\n", escape_html(code));
    }

    fn reply(&mut self, reply: &Reply) {
        let blocks: String = reply.blocks().iter().map(|block| scalable(html::block(block))).collect();
        self.body += &format!("<div class=\"answer\">\n{blocks}</div>\n");
    }

    fn error(&mut self, _: &Diagnostic, text: &str) {
        self.body += &format!("<div class=\"answer\">\n{}</div>\n", html::preformatted(text));
    }

    fn finish(&mut self, title: &str) -> String {
        let (title, body) = (escape_html(title), &self.body);
        format!(
            r#"<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{body}</main>
</body>
</html>
"#
        )
    }
}
