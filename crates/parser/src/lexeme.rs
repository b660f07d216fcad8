//! Words, numbers and signs, and the error type that remembers what was expected where.
//!
//! Every parser here skips the spaces and comments before its token, and none after it.

use crate::characters::{comment_length, is_name_char, is_name_start};
use crate::syntax::{Located, Name, Size};
use crate::{Diagnostic, Kind, SourceId, Span};
use malachite::Rational;
use malachite::base::num::conversion::traits::{FromSciString, IsInteger, SaturatingFrom};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{cut, not, opt, recognize};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Input as _, Parser};
use nom_locate::LocatedSpan;

/// The words with a meaning inside declarations, in any letter case.
pub const KEYWORDS: &[&str] = &[
    "and",
    "begin",
    "case",
    "casetype",
    "charge",
    "combstruct",
    "const",
    "div",
    "do",
    "downto",
    "else",
    "end",
    "enum",
    "for",
    "forall",
    "forone",
    "function",
    "gf",
    "if",
    "in",
    "measure",
    "mod",
    "not",
    "of",
    "or",
    "otherwise",
    "procedure",
    "repeat",
    "return",
    "seq",
    "then",
    "to",
    "type",
    "until",
    "var",
    "while",
];

/// Deeper input is refused, so that no later pass over a tree can overflow the stack.
const MAX_NESTING: usize = 500;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Context {
    source: SourceId,
    depth: usize,
    pub(crate) ending: Ending,
}

/// What ends a formula, where a name could also be its next factor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    /// A sign, as in a declaration or between brackets.
    Sign,
    /// A word that starts a clause of a command.
    Clause,
    /// That, or the size that a command must end with.
    Size,
    /// That of a clause, or an option of a plot.
    Plot,
}

pub(crate) type Input<'a> = LocatedSpan<&'a str, Context>;
pub(crate) type Parsed<'a, T> = IResult<Input<'a>, T, Mismatch>;

pub(crate) fn start(text: &str, source: SourceId) -> Input<'_> {
    Input::new_extra(text, Context { source, depth: 0, ending: Ending::Sign })
}

#[derive(Clone, Debug)]
pub(crate) struct Mismatch {
    pub(crate) span: Span,
    /// The offset of the token that was not expected.
    reach: usize,
    pub(crate) at_end: bool,
    found: String,
    expected: Vec<&'static str>,
    /// A message that replaces "expected …".
    special: Option<Box<Diagnostic>>,
}

impl Mismatch {
    fn new(at: Input, expected: Option<&'static str>) -> Self {
        let next = trivia(at).map_or(at, |(rest, ())| rest);
        let word: String = next.chars().take_while(|&c| is_name_char(c)).take(60).collect();
        let found = if word.is_empty() { next.chars().take(1).collect() } else { word };
        let at_end = next.is_empty();
        let span = if at_end { span_of(at, 0) } else { span_of(next, found.len()) };
        Self {
            span,
            reach: next.location_offset(),
            at_end,
            found,
            expected: expected.into_iter().collect(),
            special: None,
        }
    }

    /// The same, in an input that no more lines can complete.
    pub(crate) fn for_good(self) -> Self {
        let (span, diagnostic) = (self.span, self.clone().into_diagnostic());
        Self { span, at_end: false, special: Some(diagnostic.into()), ..self }
    }

    pub(crate) fn into_diagnostic(self) -> Diagnostic {
        if let Some(diagnostic) = self.special {
            return diagnostic.at(self.span);
        }
        let quoted = |e: &&str| if e.contains(' ') { e.to_string() } else { format!("`{e}`") };
        let mut options: Vec<String> = self.expected.iter().map(quoted).collect();
        let last = options.pop().unwrap_or_else(|| "something else".into());
        let wanted = if options.is_empty() { last } else { format!("{} or {last}", options.join(", ")) };
        let found = match self.at_end {
            true => "the input ends here".into(),
            false => format!("found `{}`", self.found.escape_debug()),
        };
        Diagnostic::new(Kind::Syntax, format!("expected {wanted}, but {found}"))
            .at(self.span)
            .suggest(&self.found, self.expected)
    }
}

impl<'a> nom::error::ParseError<Input<'a>> for Mismatch {
    fn from_error_kind(input: Input<'a>, _: nom::error::ErrorKind) -> Self {
        Self::new(input, None)
    }

    fn append(_: Input<'a>, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }

    /// The alternative that read furthest explains the failure.
    fn or(mut self, other: Self) -> Self {
        if other.reach != self.reach {
            return if other.reach > self.reach { other } else { self };
        }
        self.expected.extend(other.expected);
        self.expected.dedup();
        self
    }
}

fn span_of(at: Input, length: usize) -> Span {
    Span { source: at.extra.source, start: at.location_offset(), end: at.location_offset() + length }
}

pub(crate) fn expected<'a, T>(at: Input<'a>, what: &'static str) -> Parsed<'a, T> {
    Err(nom::Err::Error(Mismatch::new(at, Some(what))))
}

/// Fails for good, with a message of its own.
pub(crate) fn refuse<'a, T>(at: Input<'a>, diagnostic: Diagnostic) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Mismatch { special: Some(Box::new(diagnostic)), at_end: false, ..Mismatch::new(at, None) }))
}

/// Says `what` was expected when `parser` fails on its first token.
pub(crate) fn described<'a, T>(
    what: &'static str,
    mut parser: impl Parser<Input<'a>, Output = T, Error = Mismatch>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(failure)) if failure.reach <= Mismatch::new(input, None).reach => expected(input, what),
        other => other,
    }
}

/// Spaces and comments.
pub(crate) fn trivia(mut input: Input) -> Parsed<()> {
    loop {
        (input, _) = take_while(char::is_whitespace)(input)?;
        match comment_length(&input) {
            None => return Ok((input, ())),
            Some(Ok(length)) => input = input.take_from(length),
            Some(Err(closing)) => {
                let unclosed = Diagnostic::new(Kind::Syntax, format!("this comment has no closing `{closing}`"));
                let span = span_of(input, closing.len());
                return Err(nom::Err::Failure(Mismatch {
                    span,
                    reach: span.start,
                    at_end: true,
                    found: String::new(),
                    expected: Vec::new(),
                    special: Some(Box::new(unclosed)),
                }));
            }
        }
    }
}

pub(crate) fn located<'a, T>(
    mut parser: impl Parser<Input<'a>, Output = T, Error = Mismatch>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Located<T>> {
    move |input| {
        let (first, ()) = trivia(input)?;
        let (rest, value) = parser.parse(input)?;
        let length = rest.location_offset().saturating_sub(first.location_offset());
        Ok((rest, Located { value, span: span_of(first, length) }))
    }
}

/// Counts `levels` more levels of nesting from here on.
pub(crate) fn deeper(mut input: Input, levels: usize) -> Parsed<()> {
    input.extra.depth += levels;
    if input.extra.depth > MAX_NESTING {
        let limit = Diagnostic::new(Kind::Limit, format!("this is nested more than {MAX_NESTING} levels deep"));
        return refuse(input, limit.help("give an inner part a name of its own"));
    }
    Ok((input, ()))
}

/// How many more levels are allowed.
pub(crate) fn room(input: Input) -> usize {
    MAX_NESTING.saturating_sub(input.extra.depth)
}

/// Runs a recursive parser one level deeper.
pub(crate) fn nested<'a, T>(input: Input<'a>, mut parser: impl FnMut(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
    let (mut rest, value) = parser(deeper(input, 1)?.0)?;
    rest.extra = input.extra;
    Ok((rest, value))
}

pub(crate) fn name(input: Input) -> Parsed<Name> {
    let word = recognize((satisfy(is_name_start), take_while(is_name_char)));
    described("a name", located(preceded(trivia, word).map(|word: Input| word.to_string())))(input)
}

/// A name, or any text between backquotes, as in Maple. The quotes stay where the text alone would be no name.
pub(crate) fn type_name(input: Input) -> Parsed<Name> {
    let inner = take_while1(|c: char| !"`\n\"#%".contains(c));
    let quoted =
        preceded((trivia, char('`')), cut((described("a name", inner), described("a closing backquote", char('`')))));
    let spelled = |(text, _): (Input, char)| match text.starts_with(is_name_start) && text.chars().all(is_name_char) {
        true => text.to_string(),
        false => format!("`{text}`"),
    };
    described("a name", name.or(located(quoted.map(spelled))))(input)
}

/// The name of a type, perhaps with an index as in `A[1]`.
pub(crate) fn indexed_name(input: Input) -> Parsed<Name> {
    let index =
        bracketed("[", separated(",", |i| number.map(|n| n.to_string()).or(type_name.map(|n| n.value)).parse(i)), "]");
    located((type_name, opt(index)).map(|(name, index)| match index {
        Some(index) => format!("{}[{}]", name.value, index.join(",")),
        None => name.value,
    }))(input)
}

/// Whether a name here is followed by `=`, `:` or `,`, which makes it the subject of a declaration.
pub(crate) fn stands_alone(input: Input) -> bool {
    (name, alt((sign("="), sign(":"), sign(",")))).parse(input).is_ok()
}

fn word<'a>(spelling: &'static str, same: fn(&str, &str) -> bool) -> impl FnMut(Input<'a>) -> Parsed<'a, Name> {
    move |input| match name(input) {
        Ok((rest, found)) if same(&found.value, spelling) => Ok((rest, found)),
        Err(failure @ nom::Err::Failure(_)) => Err(failure),
        _ => expected(input, spelling),
    }
}

/// A word in any letter case.
pub(crate) fn keyword<'a>(spelling: &'static str) -> impl FnMut(Input<'a>) -> Parsed<'a, Name> {
    word(spelling, str::eq_ignore_ascii_case)
}

/// A word that keeps its letter case.
pub(crate) fn constructor<'a>(spelling: &'static str) -> impl FnMut(Input<'a>) -> Parsed<'a, Name> {
    word(spelling, str::eq)
}

pub(crate) fn sign<'a>(spelling: &'static str) -> impl FnMut(Input<'a>) -> Parsed<'a, ()> {
    described(spelling, preceded(trivia, tag(spelling)).map(drop))
}

/// Digits, perhaps grouped by `_`, with a decimal part and a power of ten if there are any.
pub(crate) fn number(input: Input) -> Parsed<Rational> {
    let digits = (digit1, many0_count((char('_'), digit1)));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let literal = (digits, opt((char('.'), digit1)), opt(exponent));
    let (rest, text) = described("a number", preceded(trivia, recognize(literal)))(input)?;
    let huge = text.split_once(['e', 'E']).is_some_and(|(_, exponent)| exponent.trim_matches(['+', '-']).len() > 4);
    match (!huge).then(|| Rational::from_sci_string(&text.replace('_', ""))).flatten() {
        Some(value) => Ok((rest, value)),
        None => refuse(input, Diagnostic::new(Kind::Limit, "the exponent of a number may have at most 4 digits")),
    }
}

/// A whole number, written as `10000`, `10_000`, `1e4` or `10^4`.
pub(crate) fn size(input: Input) -> Parsed<Size> {
    let power = (number, opt(preceded(sign("^"), cut(number))));
    let (rest, written) = described("a whole number", located(power))(input)?;
    let (base, exponent) = written.value;
    let exponent = exponent.unwrap_or_else(|| 1.into());
    if !base.is_integer() || !exponent.is_integer() {
        return refuse(input, Diagnostic::new(Kind::Syntax, "a whole number is needed here").at(written.span));
    }
    let value =
        u64::saturating_from(base.numerator_ref()).saturating_pow(u32::saturating_from(exponent.numerator_ref()));
    Ok((rest, Size { value, span: written.span }))
}

/// One or more items. After a separator, an item must follow.
pub(crate) fn separated<'a, T>(
    separator: &'static str,
    mut item: impl FnMut(Input<'a>) -> Parsed<'a, T>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (mut rest, first) = item(input)?;
        let mut items = vec![first];
        while let (after, Some(())) = opt(sign(separator)).parse(rest)? {
            let (after, next) = cut(&mut item).parse(after)?;
            items.push(next);
            rest = after;
        }
        Ok((rest, items))
    }
}

/// `inner` between brackets. After the opening one there is no going back.
pub(crate) fn bracketed<'a, T>(
    open: &'static str,
    inner: impl Parser<Input<'a>, Output = T, Error = Mismatch>,
    close: &'static str,
) -> impl Parser<Input<'a>, Output = T, Error = Mismatch> {
    preceded(sign(open), cut((inner, sign(close)))).map(|(value, ())| value)
}

/// A text in double quotes, or in single ones.
pub(crate) fn quoted(input: Input) -> Parsed<String> {
    let double = preceded(char('"'), cut((take_till(|c| c == '"'), sign("\"")))).map(|(text, ())| text);
    let single =
        (char('\''), take_till(|c| c == '\''), char('\''), not(satisfy(is_name_char))).map(|(_, text, ..)| text);
    preceded(trivia, double.or(single)).map(|text: Input| text.to_string()).parse(input)
}

pub(crate) fn starts_title(input: Input) -> bool {
    (keyword("title"), quoted).parse(input).is_ok()
}

/// A file name: quoted, or up to the next space.
pub(crate) fn path(input: Input) -> Parsed<Name> {
    let bare = take_while1(|c: char| !c.is_whitespace() && c != ';').map(|text: Input| text.to_string());
    described("a file name", located(quoted.or(preceded(trivia, bare))))(input)
}
