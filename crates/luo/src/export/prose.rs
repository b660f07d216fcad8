//! Comments as paragraphs. No sign in them is markup.

pub(super) enum Paragraph {
    Text(Vec<String>),
    /// Indented lines, which keep their shape.
    Display(Vec<String>),
}

/// The lines of the comments in a text that has nothing else, with an empty one wherever a paragraph ends.
fn lines(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some(start) = text.find(['#', '%']) {
        lines.extend(text[..start].contains('\n').then_some(""));
        let (is_line, inside) = (text[start..].starts_with('#'), &text[start + 1..]);
        let comment;
        (comment, text) = inside.split_once(if is_line { '\n' } else { '%' }).unwrap_or((inside, ""));
        match is_line {
            true => lines.push(comment.strip_prefix(' ').unwrap_or(comment).trim_end()),
            false => lines.extend(comment.lines().map(str::trim)),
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
