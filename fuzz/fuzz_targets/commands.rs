//! The first byte chooses a command, and the others are the rest of its line.

#![no_main]

use luo_parser::COMMANDS;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((first, Ok(rest))) = bytes.split_first().map(|(first, rest)| (first, std::str::from_utf8(rest))) else {
        return;
    };
    luo_fuzz::read(&format!("{} {rest}", COMMANDS[usize::from(*first) % COMMANDS.len()]));
});
