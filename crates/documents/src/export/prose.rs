//! Comments as paragraphs. No sign in them is markup.

pub(super) enum Paragraph {
    Text(Vec<String>),
    /// Indented lines, which keep their shape.
    Display(Vec<String>),
}

/// The lines of the comments in a text that has nothing else, with an empty one wherever a paragraph ends.
fn lines(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some(start) = text.find(['#', '%', '(']) {
        lines.extend(text[..start].contains('\n').then_some(""));
        let Some(Ok(length)) = luo_parser::comment_length(&text[start..]) else { break };
        let comment;
        (comment, text) = text[start..].split_at(length);
        match comment.strip_prefix('#') {
            Some(line) => {
                lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            None => {
                let sign = if comment.starts_with('%') { "%" } else { "(*" }.len();
                lines.extend(comment[sign..length - sign].lines().map(str::trim));
            }
        }
    }
    lines
}

pub(super) fn paragraphs(text: &str) -> Vec<Paragraph> {
    let is_indented = |line: &str| line.starts_with("  ") || line.starts_with('\t');
    let lines = lines(text);
    let runs =
        lines.split(|line| line.is_empty()).flat_map(|run| run.chunk_by(|a, b| is_indented(a) == is_indented(b)));
    let paragraph = |run: &[&str]| {
        let owned = run.iter().map(|line| line.to_string()).collect();
        if is_indented(run[0]) { Paragraph::Display(owned) } else { Paragraph::Text(owned) }
    };
    runs.map(paragraph).collect()
}
