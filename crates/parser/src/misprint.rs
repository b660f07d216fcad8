//! A mistyped keyword. No word is reserved, so `whlie` is read as a name, and the parser fails only some words later.

use crate::lexeme::*;
use crate::syntax::Name;
use crate::{Diagnostic, Kind, nearest};
use nom::Input as _;

/// So many words before a fault are suspected.
const SUSPECTS: usize = 16;

fn words_before(mut text: Input, end: usize) -> Vec<Name> {
    let mut words = Vec::new();
    while let Some((rest, ())) = trivia(text).ok().filter(|(rest, ())| !rest.is_empty() && rest.location_offset() < end)
    {
        text = match name(rest) {
            Ok((after, word)) => {
                words.push(word);
                after
            }
            Err(_) => rest.take_from(rest.chars().next().map_or(1, char::len_utf8)),
        };
    }
    words
}

/// The word whose correction lets an input be read past the line of its fault, if there is one.
pub(crate) fn mistyped_keyword(input: Input, fault: usize) -> Option<Diagnostic> {
    let (text, offset) = (*input.fragment(), input.location_offset());
    let after_fault = text.get(fault.checked_sub(offset)?..)?;
    let after_line = after_fault.find('\n').map_or(0, |end| after_fault.len() - end);
    words_before(input, fault).into_iter().rev().take(SUSPECTS).find_map(|word| {
        let is_keyword = KEYWORDS.contains(&word.value.to_lowercase().as_str());
        let keyword = nearest(&word.value, KEYWORDS.iter().copied()).filter(|_| !is_keyword)?;
        let mended = format!("{}{keyword}{}", &text[..word.span.start - offset], &text[word.span.end - offset..]);
        let unread = match crate::input(start(&mended, word.span.source)) {
            Ok((rest, _)) if rest.len() <= after_fault.len() => 0,
            Ok(_) => return None,
            Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) if failure.at_end => 0,
            Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => mended.len() - failure.span.start,
            Err(nom::Err::Incomplete(_)) => return None,
        };
        let message = || format!("`{}` is not a keyword", word.value);
        (unread == 0 || unread < after_line)
            .then(|| Diagnostic::new(Kind::Syntax, message()).at(word.span).help(format!("did you mean `{keyword}`?")))
    })
}
