//! What the fuzz targets share.

use luo_parser::syntax::{Input, Name, Subject};
use luo_parser::{Diagnostic, Inputs};
use luo_program::Definitions;

pub fn assert_placed(error: &Diagnostic, text: &str) {
    let span = error.span.expect("an error has a place");
    assert!(text.get(span.start..span.end).is_some(), "{span:?} is not a part of the text");
}

/// The inputs of a text. It must be read to its end, and all places must lie in it.
pub fn read(text: &str) -> Vec<Input> {
    let (mut inputs, mut position, mut found) = (Inputs::new(text, 0), 0, Vec::new());
    while let Some(input) = inputs.next() {
        match input {
            Ok(input) => {
                assert!(text.get(input.span.start..input.span.end).is_some());
                found.push(input.value);
            }
            Err(error) => assert_placed(&error.diagnostic, text),
        }
        assert!(inputs.position() > position, "the reader is stuck at {position}");
        position = inputs.position();
    }
    found
}

pub fn definitions(text: &str) -> Definitions {
    let mut definitions = Definitions::default();
    for input in read(text) {
        if let Input::Declarations(all) = input {
            all.into_iter().for_each(|declaration| drop(definitions.insert(declaration)));
        }
    }
    definitions
}

pub fn named(name: &str) -> Subject {
    Subject::Named(Name { value: name.into(), span: Default::default() })
}
