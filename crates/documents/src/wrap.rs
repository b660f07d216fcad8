//! Text that must fit a width. No word and no number is broken.

use crate::style::columns;

/// A line of a page that is longer than this, and does not end its sentence, goes on in the next.
const FULL_LINE: usize = 80;

/// Breaks a text into lines of about this width, before the given separators.
pub(crate) fn wrapped(text: &str, width: usize, breaks: &[&str], indent: &str) -> String {
    let (mut lines, mut start) = (vec![String::new()], 0);
    let ends = text
        .match_indices(' ')
        .map(|(at, _)| at)
        .filter(|&at| breaks.iter().any(|separator| text[at..].starts_with(separator)));
    // A short bracket stays on one line.
    let ends = ends.filter(|&at| {
        let near = |part: &mut dyn Iterator<Item = char>| part.take(24).find(|c| "()[]".contains(*c));
        breaks == [" "]
            || !(matches!(near(&mut text[..at].chars().rev()), Some('(' | '['))
                || matches!(near(&mut text[at..].chars()), Some(')' | ']')))
    });
    for end in ends.chain([text.len()]) {
        let piece = &text[start..end];
        match lines.last_mut() {
            Some(line) if line.is_empty() || columns(line) + columns(piece) <= width => *line += piece,
            _ => lines.push(format!("{indent}{}", piece.trim_start())),
        }
        start = end;
    }
    lines.join("\n")
}

pub(crate) fn prose(text: &str, width: usize) -> String {
    wrapped(text, width, &[" "], "  ")
}

/// A page of help or a lesson, with the lines that are too long filled anew.
pub(crate) fn page(text: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    let mut goes_on = false;
    for line in text.lines() {
        let words = line.strip_prefix("# ").unwrap_or(line);
        match lines.last_mut() {
            Some(last)
                if goes_on
                    && last.starts_with("# ") == (words != line)
                    && !words.is_empty()
                    && !words.starts_with(|c: char| c == ' ' || (words == line && c.is_uppercase())) =>
            {
                *last += &format!(" {words}")
            }
            _ => lines.push(line.into()),
        }
        goes_on =
            columns(line) > FULL_LINE && !line.contains("  ") && (words != line || !line.ends_with(['.', ':', ';']));
    }
    let filled = |line: &String| {
        let margin = line.len() - line.trim_start().len();
        let indent = if line.starts_with("# ") { "# ".into() } else { " ".repeat(margin + 2) };
        wrapped(line, width, &[" "], &indent).lines().map(|own| format!("{}\n", own.trim_end())).collect::<String>()
            + if line.is_empty() { "\n" } else { "" }
    };
    lines.iter().map(filled).collect()
}

/// A number of many digits, or a fraction of two, with its middle left out.
pub(crate) fn abridged(cell: &str, room: usize) -> String {
    let part = |part: &str, room: usize| {
        let (length, keep) = (part.chars().count(), (room.saturating_sub(18) / 2).clamp(4, 20));
        if length <= room.max(2 * keep + 18) {
            return part.to_string();
        }
        let unit = if part.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) {
            "digits"
        } else {
            "characters"
        };
        let (head, tail): (String, String) =
            (part.chars().take(keep).collect(), part.chars().skip(length - keep).collect());
        format!("{head}...{tail} ({} {unit})", length - usize::from(part.starts_with('-')))
    };
    match cell.split_once('/').filter(|_| !cell.contains(' ')) {
        Some((above, below)) if cell.len() > room => format!("{}/{}", part(above, room / 2), part(below, room / 2)),
        _ => part(cell, room),
    }
}
