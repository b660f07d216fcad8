//! Any text is read to its end, and each name that it declares passes the checker or gets an error with a place.

#![no_main]

use luo_program::{Checker, Settings};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (definitions, settings) = (luo_fuzz::definitions(text), Settings::new());
    for name in definitions.names().take(8) {
        if let Err(error) = Checker::new(&definitions, &settings).target(&luo_fuzz::named(name)) {
            luo_fuzz::assert_placed(&error, text);
        }
    }
});
