//! Expansions of random systems against exact values, at sizes well beyond those of the built-in check.
//!
//! `LUO_SYSTEMS=2000 cargo test -p luo-session --test expansions -- --nocapture` runs more, and prints a census.

mod support;

use luo_numbers::Real;
use luo_session::Session;
use luo_session::answer::{Content, Expansion, Status, Value};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::{answer, setting};

const PRECISION: u64 = 400;

fn factor(rng: &mut ChaCha8Rng, types: usize, labelled: bool) -> String {
    let name = format!("T{}", rng.random_range(0..types));
    let bound = ["", "", "", ", card >= 2", ", card <= 3", ", card odd"][rng.random_range(0..6)];
    match rng.random_range(0..14) {
        0..6 => name,
        6 | 7 => ["z", "w"][rng.random_range(0..2)].into(),
        8 => format!("mark[u] {name}"),
        9 | 10 => format!("sequence({name}{bound})"),
        11 => format!("cycle({name}{bound})"),
        _ => format!("{}({name}{bound})", if labelled { "set" } else { "multiset" }),
    }
}

fn system(rng: &mut ChaCha8Rng) -> String {
    let (types, labelled) = (rng.random_range(1..4), rng.random_bool(0.4));
    let atom = if labelled { "Latom" } else { "atom" };
    let mut text = format!("type z = {atom}(1);  w = {atom}(2);\n");
    for index in 0..types {
        let mut alternatives =
            vec![["mark[u] z", "z", "w"][if index == 0 { 0 } else { rng.random_range(0..3) }].to_string()];
        for _ in 0..rng.random_range(1..3) {
            let factors: Vec<String> = (0..rng.random_range(1..3)).map(|_| factor(rng, types, labelled)).collect();
            alternatives.push(format!("{} {}", ["z", "z", "w"][rng.random_range(0..3)], factors.join(" ")));
        }
        text += &format!("T{index} = {};\n", alternatives.join(" | "));
    }
    text
}

/// The largest log₂ of the error over the O-term, for the sizes just below n.
fn excess(session: &mut Session, question: &str, expansion: &Expansion, over_factorial: bool, n: u64) -> f64 {
    let width = 2 * expansion.classes.len() as u64;
    let Ok(Content::Values(values)) = answer(session, &format!("{question} {}..{n}", n - width)) else {
        panic!("no values")
    };
    let excess = |row: &luo_session::answer::Row| {
        let Value::Exact(exact, _) = &row.value else { return f64::NEG_INFINITY };
        let exact = Real::from_rational(&exact.to_rational(), PRECISION);
        let exact = (1..=row.n).filter(|_| over_factorial).fold(exact, |value, k| value.div_int(k as i64));
        let error = &exact - expansion.value(row.n, PRECISION).unwrap();
        match expansion.error(row.n, PRECISION) {
            _ if error.contains_zero() => f64::NEG_INFINITY,
            Some(order) => error.log2_upper() - order.log2_upper(),
            None => f64::INFINITY,
        }
    };
    values.rows.iter().map(excess).fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn errors_fall_as_the_o_terms_say() {
    let (first, count) = (setting("LUO_SEED", 0), setting("LUO_SYSTEMS", 30));
    let (mut derived, mut conjectured, mut undecided, mut wrong) = (0, 0, 0, Vec::new());
    for seed in first..first + count {
        let text = system(&mut ChaCha8Rng::seed_from_u64(seed));
        let (subject, question) = if seed % 3 == 0 { ("u in T0", "mean u in T0") } else { ("T0", "coeffs T0") };
        let mut session = Session::default();
        let found = answer(&mut session, &format!("{text}asympt {subject} terms 2"));
        let Ok(Content::Asymptotics(found)) = found else { panic!("seed {seed}: {found:?}\n{text}") };
        let expansion = &found.parts[0].1;
        match &expansion.status {
            Status::Derived => derived += 1,
            Status::Conjectured(_) => conjectured += 1,
            Status::Undecided(reason) => {
                println!("seed {seed} is undecided: {reason}\n{text}");
                undecided += 1;
                continue;
            }
        }
        // A wrong term would make the excess grow by half a bit or more at every doubling. A right expansion may
        // still grow for a while, where the next coefficient is small or another singularity is close.
        let start = 300.max(8 * expansion.classes.len() as u64);
        let mut at = |n: u64| excess(&mut session, question, expansion, found.times_factorial, n);
        let mut before = at(start);
        let settles = [2, 4, 8, 16, 32].into_iter().any(|times| {
            let now = at(times * start);
            now < f64::INFINITY && now <= std::mem::replace(&mut before, now) + 0.3
        });
        wrong.extend((!settles).then(|| format!("seed {seed}, {subject}:\n{text}")));
    }
    println!("{derived} derived, {conjectured} conjectured, {undecided} undecided, {} wrong", wrong.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(10 * derived >= 9 * count, "too few were derived");
}
