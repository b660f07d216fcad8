//! Bytes to text, whichever way an editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use luo::{Error, ErrorKind};

/// The text, and a warning if its encoding had to be guessed.
pub(crate) fn decode(bytes: &[u8], name: &str) -> Result<(String, Option<Error>), Error> {
    let refused = |cause: String| Error::new(ErrorKind::Io, format!("`{name}` {cause}")).with_help("save it as UTF-8");
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(refused("is in UTF-32".into()));
    }
    let marked = Encoding::for_bom(bytes);
    let (encoding, mark) = marked.unwrap_or_else(|| (unmarked(bytes), 0));
    let body = &bytes[mark..];
    let (text, warning) = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => (text, None),
        None if encoding != UTF_8 => return Err(refused(format!("looks like {} but is damaged", encoding.name()))),
        None if body.contains(&0) => return Err(not_text(name)),
        None => {
            let line = 1 + body[..Encoding::utf8_valid_up_to(body)].iter().filter(|&&byte| byte == b'\n').count();
            if marked.is_some() || body.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
                return Err(refused(format!("mixes UTF-8 with another encoding, first on line {line}")));
            }
            let guess = format!("`{name}` is not UTF-8 on line {line}, and is read as Windows-1252");
            (
                WINDOWS_1252.decode_without_bom_handling(body).0,
                Some(Error::new(ErrorKind::Warning, guess).with_help("save it as UTF-8")),
            )
        }
    };
    if text.contains('\0') { Err(not_text(name)) } else { Ok((text.into_owned(), warning)) }
}

fn not_text(name: &str) -> Error {
    Error::new(ErrorKind::Io, format!("`{name}` is not a text file: it holds a zero byte"))
}

/// Keywords and line ends are ASCII, so in UTF-16 many pairs of bytes have a zero on the same side, whatever the
/// script of the comments. Text in other encodings has no zeros.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let pairs = || bytes.chunks_exact(2).take(10_000);
    let zeros = |side: usize| pairs().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let leans = |side: usize| zeros(side) > 4 * zeros(1 - side) + 3 && 20 * zeros(side) > pairs().count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(side, _)| leans(*side)).map_or(UTF_8, |(_, encoding)| encoding)
}
