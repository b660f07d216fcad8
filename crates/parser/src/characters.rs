//! What a name and a comment are made of, for the parser and for whatever else walks through a text.

/// Unicode's identifier characters (UAX #31), which have the vowel signs of Indic scripts, and any letter or digit.
pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || unicode_ident::is_xid_continue(c)
}

pub(crate) fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_' || unicode_ident::is_xid_start(c)
}

/// The bytes of the comment that starts a text, if one does; or the sign that should have closed it.
pub fn comment_length(text: &str) -> Option<Result<usize, &'static str>> {
    match text.as_bytes() {
        [b'#', ..] => Some(Ok(text.find('\n').unwrap_or(text.len()))),
        [b'%', ..] => Some(text[1..].find('%').map(|end| end + 2).ok_or("%")),
        [b'(', b'*', ..] => Some(maple_comment(text.as_bytes()).ok_or("*)")),
        _ => None,
    }
}

/// Maple's comments nest.
fn maple_comment(text: &[u8]) -> Option<usize> {
    let (mut open, mut at) = (1, 2);
    while open > 0 {
        (open, at) = match text.get(at..at + 2)? {
            b"(*" => (open + 1, at + 2),
            b"*)" => (open - 1, at + 2),
            _ => (open, at + 1),
        };
    }
    Some(at)
}
