//! What the checker finds must follow the algebra of types, and not the way that they are written.

use luo_parser::Kind;
use luo_parser::syntax::{Name, Subject};
use luo_program::{Checker, Definitions, Settings, Target};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The least size of the type `T`, or why it is refused.
fn least(text: &str) -> Result<u64, Kind> {
    let (definitions, settings): (Definitions, _) = (text.parse().unwrap(), Settings::new());
    let mut checker = Checker::new(&definitions, &settings);
    let subject = Subject::Named(Name { value: "T".into(), span: Default::default() });
    let Target::Type(of) = checker.target(&subject).map_err(|error| error.kind)? else { panic!("{text}") };
    Ok(checker.program.types.facts(of).least_size)
}

/// A type, and its least size by the rules of the min-plus semiring.
fn random_type(rng: &mut ChaCha8Rng, depth: u32) -> (String, u64) {
    let k = rng.random_range(1..5);
    if depth == 0 {
        return (format!("atom({k})"), k);
    }
    let [(a, of_a), (b, of_b)] = [0; 2].map(|_| random_type(rng, depth - 1));
    match rng.random_range(0..3) {
        0 => (format!("({a} | {b})"), of_a.min(of_b)),
        1 => (format!("product({a}, {b})"), of_a + of_b),
        _ => (format!("sequence({a}, card >= {k})"), k * of_a),
    }
}

#[test]
fn least_sizes_add_in_a_product_and_a_union_takes_the_smaller() {
    for seed in 0..200 {
        let (text, expected) = random_type(&mut ChaCha8Rng::seed_from_u64(seed), 3);
        assert_eq!(least(&format!("type T = {text};")), Ok(expected), "{text}");
        // Neither another name nor the order of declarations matters, and recursion adds only larger objects.
        assert_eq!(least(&format!("T = B | A T;  B = A;  A = {text};")), Ok(expected), "{text}");
    }
}

#[test]
fn recursion_is_well_founded_exactly_when_it_ends_and_adds_size() {
    for seed in 0..100 {
        let (a, _) = random_type(&mut ChaCha8Rng::seed_from_u64(seed), 2);
        for (body, expected) in [
            ("epsilon | A T", Ok(0)),
            ("A T", Err(Kind::IllFounded)),
            ("A | T", Err(Kind::IllFounded)),
            ("A | sequence(A) T", Err(Kind::IllFounded)),
            ("sequence(sequence(A))", Err(Kind::IllFounded)),
            ("sequence(sequence(A), card <= 3)", Ok(0)),
        ] {
            assert_eq!(least(&format!("A = {a};  T = {body};")), expected, "{body} with {a}");
        }
    }
}

#[test]
fn constants_obey_the_laws_of_a_field() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..100 {
        let [a, b, c] = [0; 3].map(|_| rng.random_range(1..30u64));
        let size = "(a + b)^2/c - (a^2 + b^2)/c - 2*a*b/c + (a/c)/(1/c)";
        assert_eq!(least(&format!("const a = {a}; const b = {b}; const c = {c};  T = atom({size});")), Ok(a));
    }
}
