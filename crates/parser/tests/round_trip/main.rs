//! Printing a random tree and then parsing the text gives the same tree.

mod formulas;
mod printing;
mod trees;

use luo_parser::Inputs;
use luo_parser::syntax::{Declaration, Input};

const SEEDS: u64 = 3000;

fn parsed(text: &str) -> Declaration {
    let mut inputs = Inputs::new(text, 0);
    match (inputs.next().unwrap().map(|input| input.value), inputs.next()) {
        (Ok(Input::Declarations(mut all)), None) if all.len() == 1 => all.remove(0),
        other => panic!("{text}\n{other:?}"),
    }
}

/// A tree without its places.
fn bare(tree: &Declaration) -> String {
    let text = format!("{tree:?}");
    text.split("Span {")
        .enumerate()
        .map(|(i, part)| if i == 0 { part } else { part.split_once('}').unwrap().1 })
        .collect()
}

#[test]
fn declarations() {
    for seed in 0..SEEDS {
        let tree = trees::Trees::new(seed).declaration();
        let text = printing::declaration(&tree);
        assert_eq!(bare(&parsed(&text)), bare(&tree), "seed {seed}: {text}");
    }
}
