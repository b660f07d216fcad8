//! Anticipated rejection against the words that listing gives.

use crate::{checked, excess, float, type_in};
use luo_numbers::Budget;
use luo_objects::{Lister, Object};
use luo_parser::Kind;
use luo_program::{Program, Target, Type, TypeId};
use luo_sampling::{Language, seeded};
use rand::{RngExt, SeedableRng};
use std::collections::{BTreeMap, BTreeSet};

const MOTZKIN: &str = "T = x M y T | x T | z T | e; M = x M y M | z M | e;";

fn language(definition: &str) -> (Program, TypeId) {
    type_in(&format!("type x, y, z = atom(1); w = atom(5/2); e = atom(0); {definition}"))
}

fn spelling(program: &Program, of: TypeId, object: &Object) -> String {
    match object.core(&program.types, of) {
        Type::Atom { name, size: 1, .. } => name.clone(),
        _ => object.placed_parts(&program.types, of).map(|(part, of)| spelling(program, of, part)).collect(),
    }
}

fn words(program: &Program, of: TypeId, length: u64) -> Option<Vec<(String, f64)>> {
    let all = Lister::new(&program.types, 100_000, &Budget::default()).objects(of, length).ok()?;
    Some(all.iter().map(|word| (spelling(program, of, word), float(&word.weight(&program.types, of)))).collect())
}

#[test]
fn law_and_cost() {
    let weighted = "T = sequence(x | w y) (e | w);";
    for definition in [MOTZKIN, weighted, "T = e | T x | T y | T x z;", "T = sequence(x | w, card <= 3) sequence(y);"] {
        let ((program, of), budget, mut random) = (language(definition), Budget::default(), seeded(1));
        let language = Language::new(&program, of, &budget).unwrap();
        assert!(language.checked_length() >= 8, "{definition}");
        let mut tallies: BTreeMap<_, _> =
            words(&program, of, 5).unwrap().into_iter().map(|(a, b)| (a, (b, 0))).collect();
        let mut letters = 0;
        for _ in 0..10_000 {
            let word = language.draw(5, &mut random, &budget).unwrap();
            tallies.get_mut(&word.text).unwrap().1 += 1;
            letters += word.letters_drawn;
        }
        assert!(excess(tallies.into_values()) < 4.0, "{definition}");
        // Denise's theorem 3.5.
        let mass = |n: u64| {
            let total: f64 = words(&program, of, n).unwrap().iter().map(|word| word.1).sum();
            total / float(&language.alphabet_weight()).powi(n as i32)
        };
        let mean = (0..5).map(mass).sum::<f64>() / mass(5);
        assert!((letters as f64 / 1e4 / mean - 1.0).abs() < 0.04, "{definition}");
    }
}

#[test]
fn a_long_word() {
    let ((program, of), budget) = (language(MOTZKIN), Budget::default());
    let word = Language::new(&program, of, &budget).unwrap().draw(200_000, &mut seeded(1), &budget).unwrap().text;
    let height =
        word.chars().try_fold(0u32, |height, step| (height + u32::from(step == 'x')).checked_sub((step == 'y').into()));
    assert!(word.len() == 200_000 && height.is_some());
}

#[test]
fn refusals() {
    let budget = Budget::default();
    for (definition, reason) in [
        ("T = e | x T y T;", "`x` begins a word"),
        ("T = x | x T;", "the empty word begins"),
        ("T = sequence(x | y | x y);", "`xy` has two"),
        ("T = e | epsilon | x T;", "the empty word has two"),
        ("T = multiset(x);", "in a row"),
        ("T = sequence(atom(2));", "not a letter"),
        ("T = sequence(Latom(1));", "labelled"),
        ("T = sequence(atom(1) | atom(1/2));", "both called"),
    ] {
        let (program, of) = language(definition);
        let error = Language::new(&program, of, &budget).err().expect(definition);
        assert!(error.kind == Kind::Unsupported && error.message.contains(reason), "{error:?}");
    }
    for (definition, kind) in [("T = e | x;", Kind::Type), ("T = sequence(x, card <> 70);", Kind::Unsupported)] {
        let (program, of) = language(definition);
        let drawn = Language::new(&program, of, &budget).unwrap().draw(80, &mut seeded(1), &budget);
        assert_eq!(drawn.unwrap_err().kind, kind);
    }
}

/// A grammar that is refused as ambiguous has the word named twice; one that passes has no repeat and no gap.
#[test]
fn random_grammars() {
    let (mut rng, budget, mut verdicts) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), Budget::default(), [0; 3]);
    while verdicts.iter().any(|&count| count < 25) {
        let mut side = |_| {
            let symbols = (0..rng.random_range(1..4u32))
                .map(|_| ["x", "y", "z", "T", "U", "e"][rng.random_range(0..6u32) as usize]);
            symbols.collect::<Vec<_>>().join(" ")
        };
        let [a, b, c, d] = [(); 4].map(&mut side);
        let text = format!("type x, y, z = atom(1); e = atom(0); T = e | {a} | {b}; U = {c} | {d};");
        let Ok((program, Target::Type(of))) = checked(&text, "T") else { continue };
        let Some(lists) = (0..=6).map(|n| words(&program, of, n)).collect::<Option<Vec<_>>>() else { continue };
        let all: Vec<&str> = lists.iter().flatten().map(|word| word.0.as_str()).collect();
        let set = BTreeSet::from_iter(all.iter().copied());
        match Language::new(&program, of, &budget) {
            Ok(_) => {
                assert!(set.len() == all.len() && all.iter().all(|w| set.contains(&w[..w.len().max(1) - 1])), "{text}");
                verdicts[0] += 1;
            }
            Err(error) => {
                let (word, is_ambiguous) =
                    (error.message.split('`').nth(3).unwrap_or(""), error.message.contains("ambiguous"));
                let derivations = all.iter().filter(|&&other| other == word).count();
                assert!(
                    word.len() > 6 || if is_ambiguous { derivations > 1 } else { derivations == 0 },
                    "{text}: {error:?}"
                );
                verdicts[1 + usize::from(is_ambiguous)] += 1;
            }
        }
    }
}
