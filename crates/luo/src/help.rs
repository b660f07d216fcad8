//! `help`. The topics are in `help.txt`: a line `== name, alias: summary`, a text, and an example after `--`.

use luo_documents::Reply;
use luo_parser::syntax::Name;
use luo_parser::{Diagnostic, Kind};

const TEXT: &str = include_str!("help.txt");

struct HelpEntry {
    names: Vec<&'static str>,
    summary: &'static str,
    text: &'static str,
    example: &'static str,
}

fn topics() -> impl Iterator<Item = HelpEntry> {
    TEXT.split("\n== ").skip(1).filter_map(|section| {
        let (heading, rest) = section.split_once('\n')?;
        let ((names, summary), (text, example)) = (heading.split_once(": ")?, rest.split_once("\n--\n")?);
        Some(HelpEntry { names: names.split(", ").collect(), summary, text, example })
    })
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    topics().flat_map(|topic| topic.names)
}

pub(crate) fn page(topic: Option<&Name>) -> Result<Reply, Diagnostic> {
    let Some(name) = topic else {
        let lines = topics().map(|topic| format!("  {:<14}{}\n", topic.names[0], topic.summary));
        let text =
            std::iter::once(format!("{}\n", TEXT.split("\n== ").next().unwrap_or_default())).chain(lines).collect();
        return Ok(Reply::Page { command: "help", text, example: None });
    };
    let topic = topics().find(|topic| topic.names.iter().any(|own| own.eq_ignore_ascii_case(&name.value))).ok_or_else(
        || {
            let missing = Diagnostic::new(Kind::Name, format!("there is no help on `{}`", name.value)).at(name.span);
            missing.help("`help` lists the topics").suggest(&name.value, names())
        },
    )?;
    let example: String = topic.example.trim_end().lines().map(|line| format!("    {line}\n")).collect();
    Ok(Reply::Page {
        command: "help",
        text: format!("{}\n\nFor example:\n{example}", topic.text),
        example: Some(topic.example.trim_end().into()),
    })
}
