//! Text as people type and paste it, to text as the parser reads it. Every input goes through here.

use luo_parser::Diagnostic;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Code,
    /// A comment that ends before this byte.
    Comment(usize),
    /// A file name, which must keep the spelling that it has on the disk.
    Quoted,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// A visible stand-in for a character that would command a terminal or reorder a line.
fn harmless(c: char) -> char {
    match c {
        '\n' | '\t' => c,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Names the cause of a syntax error that points at a stand-in.
pub(crate) fn explained(error: Diagnostic, text: &str) -> Diagnostic {
    let is_stand_in = |c: char| matches!(c, '\u{2400}'..='\u{241f}' | char::REPLACEMENT_CHARACTER);
    match error.span.and_then(|span| text.get(span.start..)) {
        Some(rest) if rest.starts_with(is_stand_in) => {
            error.help("this sign stands for a control character, such as starts a terminal's colour code; delete it")
        }
        _ => error,
    }
}

/// The text with a visible stand-in for each character that would command a terminal or reorder a line.
pub fn visible(text: &str) -> String {
    text.chars().map(harmless).collect()
}

/// Code in the signs that the grammar has.
fn plain(code: &str) -> String {
    let (mut out, mut was_raised) = (String::new(), false);
    for c in code.nfc() {
        let raised = SUPERSCRIPTS.chars().position(|own| own == c);
        match (c, raised) {
            (_, Some(digit)) => out += &format!("{}{digit}", if was_raised { "" } else { "^" }),
            _ if c.is_ascii() => out.push(c),
            ('≤' | '⩽', _) => out += "<=",
            ('≥' | '⩾', _) => out += ">=",
            ('≠', _) => out += "<>",
            ('−' | '‐' | '‑' | '‒' | '–', _) => out.push('-'),
            ('×' | '∗' | '·' | '⋅', _) => out.push('*'),
            ('⁄' | '∕' | '÷', _) => out.push('/'),
            ('∣' | '│', _) => out.push('|'),
            ('…', _) => out += "..",
            ('‘' | '’', _) => out.push('\''),
            ('\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}', _) => {}
            // As plain signs these would turn what follows into a comment or a file name.
            ('＃' | '％' | '＂', _) => out.push(c),
            // Ligatures, full-width forms and mathematical italics.
            ('\u{fb00}'..='\u{fb06}' | '\u{ff01}'..='\u{ff5e}' | '\u{1d400}'..='\u{1d7ff}', _) => out.extend(c.nfkc()),
            _ if c.is_whitespace() => out.push(' '),
            _ => out.push(c),
        }
        was_raised = raised.is_some();
    }
    let written = std::mem::take(&mut out);
    let mut pieces = written.split('√');
    out.extend(pieces.next());
    for rest in pieces.map(|rest| rest.trim_start_matches(' ')) {
        let in_number = |c: char| c.is_ascii_digit() || c == '.';
        let is_part = |c: char| if rest.starts_with(in_number) { in_number(c) } else { luo_parser::is_name_char(c) };
        let length = rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        let space = if out.ends_with(luo_parser::is_name_char) { " " } else { "" };
        let root = if length == 0 {
            format!("sqrt{}{rest}", if rest.starts_with('(') { "" } else { " " })
        } else {
            format!("sqrt({}){}", &rest[..length], &rest[length..])
        };
        out += &format!("{space}{root}");
    }
    // A replaced sign may compose with an accent after it.
    if unicode_normalization::is_nfc(&out) { out } else { plain(&out) }
}

/// The same text with `\n` for line ends, composed accents, no control characters, and plain signs outside comments.
pub fn normalise(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a').replace("\r\n", "\n");
    if text.is_ascii() && !text.bytes().any(|byte| byte.is_ascii_control() && byte != b'\n' && byte != b'\t') {
        return text;
    }
    let spaced = |c: char| match c {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\x0b' | '\x0c' => ' ',
        _ => harmless(c),
    };
    let (mut out, mut run, mut place) = (String::with_capacity(text.len()), String::new(), Place::Code);
    let flush = |run: &mut String, place: Place, out: &mut String| {
        match place {
            Place::Code => *out += &plain(run),
            _ if place == Place::Quoted || run.is_ascii() => *out += run,
            _ => out.extend(run.nfc()),
        }
        run.clear();
    };
    let text: String = text.chars().map(spaced).collect();
    for (at, c) in text.char_indices() {
        if place == Place::Comment(at) {
            flush(&mut run, place, &mut out);
            place = Place::Code;
        }
        let comment = if place == Place::Code { luo_parser::comment_length(&text[at..]) } else { None };
        let (next, sign) = match (place, c, comment) {
            (_, _, Some(length)) => (Place::Comment(length.map_or(text.len(), |length| at + length)), c),
            (Place::Code, '"' | '“' | '”', _) => (Place::Quoted, '"'),
            (Place::Quoted, '"' | '”', _) => (Place::Code, '"'),
            (Place::Quoted, '\n', _) => (Place::Code, c),
            _ => {
                run.push(c);
                continue;
            }
        };
        flush(&mut run, place, &mut out);
        out.push(sign);
        place = next;
    }
    flush(&mut run, place, &mut out);
    out
}
