//! Any text is refused as a formula, or has equations that every format can print.

#![no_main]

use luo::{Control, Limits, Workbench};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let declaration = format!("gf f = {text};");
    if luo_fuzz::read(&declaration).len() != 1 {
        return;
    }
    let mut bench = Workbench::new(Control::new(Limits { seconds: 1, ..Limits::default() }));
    for answer in bench.run(&format!("{declaration}\nequations f")).unwrap_or_default() {
        assert!(answer.format("latex").is_ok() && answer.format("sympy").is_ok() && !answer.html().is_empty());
    }
});
