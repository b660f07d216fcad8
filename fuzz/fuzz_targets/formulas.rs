//! Both readers of formulas: that of a `gf`, and the one that typesets answers.

#![no_main]
// `luo` is a program and no library, so its modules are compiled again here, where not all of them is used.
#![allow(dead_code)]

#[path = "../../crates/luo/src/notation/mod.rs"]
mod notation;

use notation::algebra::{Dialect, Names};

libfuzzer_sys::fuzz_target!(|text: &str| {
    luo_fuzz::read(&format!("gf f = {text};"));
    if let Some(math) = notation::parse(text, &["f"]) {
        notation::mathml::mathml(&math);
        notation::latex::Tex::Pdf.math(&math);
        Names::new(Dialect::SymPy).print(&math);
    }
});
