//! The sessions that are built into the program.

use luo_parser::syntax::Name;
use luo_parser::{Diagnostic, Kind};
use luo_session::answer::Content;

macro_rules! bundled {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../sessions/", $name, ".luo")))),*]
    };
}

/// In the order of a course: programs and recurrences, then trees, then laws and generating functions.
pub(crate) const EXAMPLES: &[(&str, &str)] = bundled![
    "sorting",
    "recurrences",
    "mergesort",
    "tries",
    "comparing",
    "quicksort",
    "spread",
    "path-length",
    "differentiation",
    "parity",
    "matching",
    "limit-laws",
    "heights",
    "formulas",
    "partitions",
    "alcohols",
    "mappings",
    "rejection",
    "ideals"
];

/// Each name, with the first line of its lesson.
pub(crate) fn list() -> Content {
    let title = |text: &str| text.lines().find_map(|line| line.strip_prefix("# ")).unwrap_or_default().to_string();
    Content::Names(EXAMPLES.iter().map(|(name, text)| (name.to_string(), title(text))).collect())
}

pub(crate) fn find(name: &Name) -> Result<&'static str, Diagnostic> {
    let wanted = name.value.trim_end_matches(".luo");
    EXAMPLES.iter().find(|(own, _)| own.eq_ignore_ascii_case(wanted)).map(|(_, text)| *text).ok_or_else(|| {
        let missing = Diagnostic::new(Kind::Name, format!("there is no example `{wanted}`"))
            .at(name.span)
            .help("`examples` lists them");
        missing.suggest(wanted, EXAMPLES.iter().map(|(own, _)| *own))
    })
}

/// A session as it reads on the screen, with its saved answers.
pub(crate) fn lesson(text: &str) -> String {
    let line = |line: &str| match line.strip_prefix("#>") {
        Some(answer) => format!("{}\n", answer.strip_prefix(' ').unwrap_or(answer)),
        None => format!("{line}\n"),
    };
    text.lines().skip(1).map(line).chain(["\nIts definitions are now in this session.\n".into()]).collect()
}
