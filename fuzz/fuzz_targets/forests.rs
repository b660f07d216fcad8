//! A forest is refused at a place in its text, or has as many ideals as its count says.

#![no_main]

use luo_numbers::Budget;
use luo_sampling::Forest;

const LISTED: u64 = 2000;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let forest = match Forest::parse(text) {
        Ok(forest) => forest,
        Err(error) => return assert!(error.offset < text.len() && text.is_char_boundary(error.offset)),
    };
    assert_eq!(forest.nodes(), text.matches('(').count());
    let (count, mut ideals) = (forest.count(&Budget::default()).unwrap(), forest.ideals());
    let listed = 1 + std::iter::from_fn(|| ideals.step()).take(LISTED as usize).count() as u64;
    assert!(count == listed || (listed > LISTED && count > listed));
});
