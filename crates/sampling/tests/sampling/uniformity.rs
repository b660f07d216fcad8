//! Draws against the list of all objects. `LUO_TYPES=5000` tries more random types.

use crate::generator::Generator;
use crate::{checked, excess, float, type_in};
use luo_numbers::Budget;
use luo_objects::{Lister, Object};
use luo_parser::Kind;
use luo_program::{Program, TypeId};
use luo_sampling::{Sampler, Tables, seeded};
use rand::SeedableRng;
use std::collections::BTreeMap;

const ATOMS: &str = "type a, b, c = atom(1); d = atom(2); o, e = atom(0); w = atom(1, weight = 3);
    v = atom(0, weight = 1/2); h = atom(1, weight = 1000); x, y = Latom(1); p = Latom(2, weight = 5/2);";

/// Transforms from the smallest sizes on.
const EAGER: Tables = Tables::Relaxed { from: 0, direct: 1 };

const HARD: &[(&str, u64)] = &[
    ("o | T a T", 6),
    ("a | w T T | d T", 7),
    ("a multiset(T)", 7),
    ("b | (a | w) multiset(T, card odd)", 6),
    ("a set(T)", 9),
    ("(a | w) set(T, card <> 1)", 6),
    ("set(sequence(a, card >= 1))", 18),
    ("set(sequence(a | b), card even)", 5),
    ("set(a | b | c | w | h | v | o, card >= 3)", 3),
    ("set(h | a | b | c | w)", 4),
    ("set(set(a | b | d))", 6),
    ("multiset(sequence(a, card >= 1), card >= 3, card odd)", 13),
    ("multiset(a | w | v | o, card <= 4)", 2),
    ("multiset(o | e | v, card <= 3)", 0),
    ("multiset(set(a | w | b, card >= 1))", 5),
    ("multiset(a | b | d, card <= 100000)", 7),
    ("cycle(a | w)", 6),
    ("cycle(a | b | d, card even)", 8),
    ("cycle(a | v | o, card <= 4)", 2),
    ("ucycle(o | v | e, card <= 4)", 0),
    ("ucycle(a | w)", 8),
    ("ucycle(a | b | c)", 5),
    ("ucycle(a | d | v, card <= 6)", 4),
    ("a | ucycle(T, card >= 2)", 6),
    ("sequence(o | a | d, card <= 4)", 3),
    ("set(cycle(U)); U = x set(U)", 4),
    ("set(x | p | y, card odd)", 4),
    ("ucycle(x | p)", 5),
    ("epsilon | T min(x) T", 5),
    ("x | T max(x) T", 7),
    ("min(S) max(S) S; S = set(x)", 5),
    ("epsilon | min(max(S)) T; S = set(x)", 6),
    ("[i < k, j < l] product([ij]S, [kl]S, S); S = set(x)", 5),
    ("[j < k]{m > n} product([ij]S, [k]S{m}, S{n}); S = set(x)", 6),
    ("[k < i]{n > q} product([i]S{mn}, [k]S{q}); S = sequence(x)", 4),
    ("x set(o | v | e) T | p", 4),
];

/// Compares at one size, if its tuples can be listed; gives how many there are, and how many choices were exact.
fn compare(
    program: &Program,
    places: &[TypeId],
    size: u64,
    (bits, tables): (u32, Tables),
    effort: u64,
    text: &str,
) -> Option<(usize, u64)> {
    let budget = Budget::default();
    let all = Lister::new(&program.types, 30 * effort, &budget).tuples(places, size).ok()?;
    let mut sampler = match Sampler::with(program, places, size, tables, &budget) {
        Err(error) if all.is_empty() && error.kind == Kind::Type => return Some((0, 0)),
        other => other.unwrap_or_else(|error| panic!("{error:?} at size {size} of {text}")),
    };
    sampler.coarsen(bits);
    let (mut tallies, mut random): (BTreeMap<_, _>, _) =
        (all.into_iter().map(|tuple| (tuple, 0)).collect(), seeded(size));
    for _ in 0..if tallies.len() > 1 { effort } else { 20 } {
        let tuple = sampler.draw(&mut random).unwrap_or_else(|error| panic!("{error:?} at size {size} of {text}"));
        *tallies.get_mut(&tuple).unwrap_or_else(|| panic!("{tuple:?} is not listed at size {size} of {text}")) += 1;
    }
    let weight =
        |tuple: &[Object]| tuple.iter().zip(places).map(|(o, &of)| float(&o.weight(&program.types, of))).product();
    let excess = excess(tallies.iter().map(|(tuple, &tally)| (weight(tuple), tally)));
    assert!(excess < 5.0, "{excess} deviations off at size {size} of {text}");
    Some((tallies.len(), sampler.exact_choices()))
}

#[test]
fn hard_types() {
    for (definition, size) in HARD {
        let (program, of) = type_in(&format!("{ATOMS} T = {definition};"));
        let (objects, exact) =
            compare(&program, &[of], *size, (62, Tables::Plain), 10_000, definition).expect(definition);
        assert!(objects > 2 && exact == 0, "{definition} has {objects} objects");
    }
}

#[test]
fn exact_counts_give_the_same_law() {
    for (definition, size) in HARD {
        let (program, of) = type_in(&format!("{ATOMS} T = {definition};"));
        let (_, exact) = compare(&program, &[of], *size, (2, Tables::Plain), 4000, definition).expect(definition);
        assert!(exact > 0 || definition.starts_with("set(h"), "{definition}");
    }
}

#[test]
fn relaxed_tables_give_the_same_law() {
    let larger = [
        ("o | T a T", 8),
        ("a multiset(T)", 9),
        ("a set(T)", 12),
        ("(a | d) set(T, card >= 1) | b", 9),
        ("set(cycle(x))", 6),
    ];
    for (definition, size) in HARD.iter().chain(&larger) {
        let (program, of) = type_in(&format!("{ATOMS} T = {definition};"));
        for (bits, effort) in [(62, 10_000), (2, 3000)] {
            compare(&program, &[of], *size, (bits, EAGER), effort, definition).expect(definition);
        }
    }
}

#[test]
fn a_large_relaxed_draw_has_the_right_number_of_leaves() {
    // Otter: 0.438156 n for unordered trees.
    let ((program, of), budget) = (type_in("type T = z multiset(T); z = atom(1);"), Budget::default());
    let tree = Sampler::with(&program, &[of], 60_000, Tables::RELAXED, &budget).unwrap().draw(&mut seeded(1)).unwrap();
    let leaves = luo_objects::write(&program.types, of, &tree[0]).matches("{}").count() as f64;
    assert!((leaves - 0.438156 * 60_000.0).abs() < 400.0, "{leaves}");
}

#[test]
fn random_types() {
    let wanted = std::env::var("LUO_TYPES").map_or(150, |count| count.parse().unwrap());
    let (mut rng, mut compared) = (rand_chacha::ChaCha8Rng::seed_from_u64(8), 0);
    while compared < wanted {
        let text = Generator::new(&mut rng).program();
        let Ok((program, target)) = checked(&text, "p0") else { continue };
        let (places, mut most) = (program.inputs(target), 0);
        for size in 0..9 {
            let Some((objects, _)) =
                compare(&program, &places, size, (62, [Tables::Plain, EAGER][compared as usize % 2]), 1000, &text)
            else {
                break;
            };
            most = most.max(objects);
            if most > 40 {
                break;
            }
        }
        compared += u64::from(most > 3);
    }
}

#[test]
fn a_seed_fixes_the_object() {
    let ((program, of), budget) = (type_in("type T = z multiset(T); z = atom(1);"), Budget::default());
    let tree = Sampler::new(&program, &[of], 3000, &budget).unwrap().draw(&mut seeded(1)).unwrap();
    let text = luo_objects::write(&program.types, of, &tree[0]);
    let digest = text.bytes().fold(0u64, |digest, byte| digest.wrapping_mul(31).wrapping_add(byte.into()));
    assert_eq!((tree[0].size(), digest), (3000, 9130925253836517412));
}

#[test]
fn refusals() {
    let kind = |definition: &str, size: u64, budget: &Budget| {
        let (program, of) = type_in(&format!("{ATOMS} T = {definition};"));
        Sampler::new(&program, &[of], size, budget).err().map(|error| error.kind)
    };
    let budget = Budget::default();
    assert_eq!(kind("a | a T T", 10, &budget), Some(Kind::Type));
    assert_eq!(kind("a | a T T", 5_000_001, &budget), Some(Kind::Limit));
    assert_eq!(kind("a set(T)", 1_000_000, &budget), Some(Kind::Limit));
    assert_eq!(kind("sequence(a)", u64::MAX, &budget), Some(Kind::Limit));
    assert_eq!(kind("multiset(a | d, card <= 5000)", 9000, &budget), Some(Kind::Limit));
    budget.interrupt();
    assert_eq!(kind("a | a T T", 11, &budget), Some(Kind::Interrupted));
}
