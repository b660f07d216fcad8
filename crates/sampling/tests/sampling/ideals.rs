//! The loopless stepper against the recursion that defines the order.

use luo_numbers::Budget;
use luo_sampling::Forest;

struct Tree(usize, Vec<Tree>);

fn trees(text: &mut std::str::Chars, next: &mut usize) -> Vec<Tree> {
    let mut forest = Vec::new();
    while text.next() == Some('(') {
        *next += 1;
        forest.push(Tree(*next - 1, trees(text, next)));
    }
    forest
}

/// Runs through the ideals of the first tree, forwards or backwards, and at each through all those of the others.
fn sweep(forest: &[Tree], digits: &mut Vec<u8>, visit: &mut dyn FnMut(&mut Vec<u8>)) {
    let Some((Tree(root, children), others)) = forest.split_first() else { return visit(digits) };
    let mut inner = |digits: &mut Vec<u8>| sweep(others, digits, visit);
    if digits[*root] == b'0' {
        inner(digits);
        digits[*root] = b'1';
        sweep(children, digits, &mut inner);
    } else {
        sweep(children, digits, &mut inner);
        digits[*root] = b'0';
        inner(digits);
    }
}

fn forests(nodes: usize) -> Vec<String> {
    let with_first = |inside: usize| {
        let after = forests(nodes - 1 - inside);
        forests(inside).iter().flat_map(|a| after.iter().map(move |b| format!("({a}){b}"))).collect::<Vec<_>>()
    };
    if nodes == 0 { vec![String::new()] } else { (0..nodes).flat_map(with_first).collect() }
}

#[test]
fn every_small_forest() {
    for text in (0..=8).flat_map(forests) {
        let (forest, mut count) = (Forest::parse(&text).unwrap(), 0u64);
        let (mut ideals, mut previous) = (forest.ideals(), vec![b'0'; text.len() / 2]);
        sweep(&trees(&mut text.chars(), &mut 0), &mut previous.clone(), &mut |digits| {
            if count > 0 {
                previous[ideals.step().unwrap()] ^= 1;
            }
            assert_eq!([ideals.digits(), &previous], [&digits[..]; 2], "{text}");
            count += 1;
        });
        assert_eq!((ideals.step(), ideals.step(), ideals.digits()), (None, None, &previous[..]));
        assert_eq!(forest.count(&Budget::default()).unwrap(), count);
    }
}

#[test]
fn a_deep_forest() {
    let forest = Forest::parse(&("(".repeat(1_000_000) + &")".repeat(1_000_000))).unwrap();
    let mut ideals = forest.ideals();
    assert_eq!(forest.count(&Budget::default()).unwrap(), 1_000_001u32);
    assert!(std::iter::from_fn(|| ideals.step()).eq(0..1_000_000));
}

#[test]
fn errors_give_a_byte() {
    for (text, offset) in [("() )", 3), ("(() ", 0), ("\u{a0}(é)", 3)] {
        assert_eq!(Forest::parse(text).unwrap_err().offset, offset);
    }
}
