//! Any bytes are refused, or become a text with no control characters that splits into prose and inputs.

#![no_main]
// These modules are private, so they are compiled again here, where not all of them is used.
#![allow(dead_code)]

#[path = "../../crates/luo/src/program/files/decode.rs"]
mod decode;
#[path = "../../crates/documents/src/export/prose.rs"]
mod prose;
#[path = "../../crates/luo/src/transcript.rs"]
mod transcript;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, _)) = decode::decode(bytes, "file") else { return };
    let text = luo::text::normalise(&text);
    assert!(!text.contains(|c: char| c.is_control() && c != '\n' && c != '\t'));
    assert_eq!(luo::text::normalise(&text), text, "a saved session must read back as it was written");
    if let Err(error) = transcript::check_format(&text, 0) {
        assert!(error.span.is_some_and(|span| text.get(span.start..span.end).is_some()));
    }
    let mut cursor = 0;
    for input in luo_parser::Inputs::new(&text, 0).map_while(Result::ok) {
        prose::paragraphs(&transcript::prose(&text[cursor..input.span.start]));
        cursor = input.span.end;
    }
});
