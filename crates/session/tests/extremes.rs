//! Random functions with maxima and comparisons: the equations against a run on every input.
//!
//! `LUO_EXTREMES=2000 cargo test -p luo-session --test extremes -- --nocapture` runs more.

mod support;

use luo_session::Session;
use luo_session::answer::{Content, Routing};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A type, a pattern for its larger objects, the parts that this names, and a collection among them.
const TYPES: [(&str, &str, &[&str], Option<&str>); 7] = [
    ("T = z | z T T;  z = atom(1);", "(_, l, r)", &["l", "r"], None),
    ("T = epsilon | T min(z) T;  z = Latom(1);", "(l, _, r)", &["l", "r"], None),
    ("T = z | y T sequence(T);  z = atom(1);  y = atom(1, weight = 2);", "(_, l, c)", &["l"], Some("c")),
    ("T = z multiset(T);  z = atom(1);", "(_, c)", &[], Some("c")),
    ("T = z | z z | z set(T, card >= 2) T;  z = atom(1);", "(_, c, l)", &["l"], Some("c")),
    ("T = z set(T);  z = Latom(1);", "(_, c)", &[], Some("c")),
    ("T = z | z cycle(T);  z = atom(1);", "(_, c)", &[], Some("c")),
];

fn number(random: &mut ChaCha8Rng, parts: &[&str], collection: Option<&str>, depth: u32) -> String {
    let inner = |random: &mut ChaCha8Rng| number(random, parts, collection, depth - 1);
    let part = parts.get(random.random_range(0..parts.len().max(1)));
    match (random.random_range(if depth == 0 { 0..4 } else { 1..11 }), part, collection) {
        (1 | 2, Some(part), _) => format!("{}({part})", ["f", "f", "g"][random.random_range(0..3)]),
        (3, Some(part), _) => format!("size({part})"),
        (3, _, Some(all)) => format!("card({all})"),
        (1 | 2 | 4, _, Some(all)) => {
            let word = ["max", "max", "min", "sum"][random.random_range(0..4)];
            format!("{word}(x in {all} : {})", number(random, &["x"], None, depth.saturating_sub(1)))
        }
        (4..=6, ..) => {
            format!("{}({}, {})", ["max", "max", "min"][random.random_range(0..3)], inner(random), inner(random))
        }
        (7 | 8, ..) => format!("({} + {})", inner(random), random.random_range(0..3)),
        (9, ..) => format!("({} {} {})", inner(random), ["+", "-", "*"][random.random_range(0..3)], inner(random)),
        (10, ..) => format!("({} - 1)", inner(random)),
        _ => random.random_range(0..3).to_string(),
    }
}

fn program(random: &mut ChaCha8Rng) -> String {
    let (types, pattern, parts, collection) = TYPES[random.random_range(0..TYPES.len())];
    let mut function = |name: &str| {
        let (has_test, sign) = (random.random_range(0..3) == 0, ["=", "<", ">=", "<>"][random.random_range(0..4)]);
        let [a, b, yes, no] = [0, 1, 2, 2].map(|depth| number(random, parts, collection, depth));
        let body = if has_test { format!("if {a} {sign} {b} then {yes} else {no}") } else { format!("1 + {yes}") };
        format!(
            "function {name}(t : T) : number;  case t of {pattern} : {body}; otherwise : {} end;\n",
            random.random_range(0..2)
        )
    };
    // An assignment keeps the twins off the calculus.
    format!(
        "type {types}\n{}{}procedure p(t : T);  charge max(f(t), g(t));
        function f_run(t : T) : number;  begin k := 0; f(t) end;  procedure p_run(t : T);  begin k := 0; p(t) end;",
        function("f"),
        function("g")
    )
}

#[test]
fn maxima_agree_with_the_interpreter() {
    let (count, mut compared) = (support::setting("LUO_EXTREMES", 60), 0);
    for seed in 0..count {
        let text = program(&mut ChaCha8Rng::seed_from_u64(seed));
        let mut session = Session::new(Default::default());
        support::answer(&mut session, &format!("{text}\ncount T 1")).unwrap();
        for (before, name, after) in
            [("mean", "f", "1..6"), ("variance", "f", "6"), ("distribution", "f", "5"), ("distribution", "p", "5")]
        {
            let [own, run] =
                ["", "_run"].map(|twin| support::answer(&mut session, &format!("{before} {name}{twin} {after}")));
            let shown = |content: &Content| match content {
                Content::Values(values) => format!("{:?}", values.rows),
                Content::Law(law) => format!("{:?}", law.rows),
                _ => unreachable!(),
            };
            let [own, run] = [own, run].map(|answer| answer.map(|content| shown(&content)).map_err(|error| error.kind));
            let Ok(Content::Checks(checks)) = support::answer(&mut session, &format!("check {name}")) else { continue };
            compared += u64::from(checks[0].finding.as_ref().unwrap().route == Some(Routing::Calculus));
            assert_eq!(own, run, "seed {seed}: {before} {name}\n{text}");
        }
    }
    println!("{compared} of {} answers came from equations", 4 * count);
    assert!(compared > 2 * count, "too few answers came from equations to show anything");
}
