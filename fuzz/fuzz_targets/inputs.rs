//! Any text is read to its end, as inputs and errors whose places lie in it.

#![no_main]

use luo_parser::Inputs;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut inputs, mut position) = (Inputs::new(text, 0), 0);
    while let Some(input) = inputs.next() {
        let span = input.map_or_else(|error| error.diagnostic.span.expect("an error has a place"), |input| input.span);
        assert!(text.get(span.start..span.end).is_some(), "{span:?} is not a part of the text");
        assert!(inputs.position() > position, "the reader is stuck at {position}");
        position = inputs.position();
    }
});
