//! Seeded subjects whose answers are known by construction, and hidden at small sizes: by a late toll, by a tiny
//! constant, by a late threshold, or by a wrapper around a known shape. Each answer must be right or withheld.
//!
//! `LUO_AWKWARD=600 cargo test -p luo-session --test awkward -- --nocapture` runs more.

mod support;

use luo_numbers::Real;
use luo_session::Session;
use luo_session::answer::{Content, Status};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

enum Truth {
    /// The coefficient of the first term of `a`, and its growth.
    FirstTerm(Real, i64),
    /// The value of a formula in n at a size.
    Formula(i64, i64),
}

fn number(value: i64) -> Real {
    Real::integer(value, 256)
}

/// A whole number, spelled or computed.
fn spelled(rng: &mut ChaCha8Rng) -> (String, i64) {
    let (a, b) = (rng.random_range(3..60), rng.random_range(2..4u32));
    match rng.random_range(0..3) {
        0 => (format!("({a}^{b})"), i64::pow(a, b)),
        1 => (format!("({a} * {a})"), a * a),
        _ => ((40 * a).to_string(), 40 * a),
    }
}

fn late_toll(rng: &mut ChaCha8Rng) -> (String, Truth) {
    let (late, _) = spelled(rng);
    // Each adds up to 1 over n ≥ 1.
    let tolls = [
        format!("exp(-{late}) * {late}^n/n! / (1 - exp(-{late}))"),
        format!("binomial(n, {late})/2^(n + 1)"),
        format!("n^8/(n^8 + {late}^8) - (n - 1)^8/((n - 1)^8 + {late}^8)"),
        format!("1/(1 + 2^({late} - n)) - 1/(1 + 2^({late} + 1 - n)) + 1/2^n/(1 + 2^{late})"),
    ];
    (format!("seq a(n) = a(n - 1) + {}, a(0) = 1;", tolls[rng.random_range(0..4)]), Truth::FirstTerm(number(2), 1))
}

fn tiny_constant(rng: &mut ChaCha8Rng) -> (String, Truth) {
    let (base, power) = (rng.random_range(2..8), rng.random_range(30..1500));
    let (tiny, value) = match rng.random_range(0..3) {
        0 => (format!("exp(-{power})"), number(-power).exp()),
        1 => (format!("(1/{base})^{power}"), Real::from_rational(&Rational::from(base).pow(-power), 256)),
        _ => (format!("1/{base}^{power}/{base}^{power}"), number(base).pow_int(-2 * power)),
    };
    let rules = [
        format!("a(n) = 3 a(n - 1) - 2, a(0) = 1 + {tiny}"),
        format!("a(n) = 5 a(n - 1) - 6 a(n - 2), a(0) = 1 + {tiny}, a(1) = 2 + 3 * {tiny}"),
        format!("a(n) = n + {tiny} * 3^n"),
        format!("a(n) = (1 + {tiny}) * 3^n - 3^n + 2^n"),
    ];
    (format!("seq {};", rules[rng.random_range(0..4)]), Truth::FirstTerm(value, 3))
}

fn late_threshold(rng: &mut ChaCha8Rng) -> (String, Truth) {
    let ((late, value), step) = (spelled(rng), rng.random_range(1..4));
    let far = 2 * step * value + 1000;
    let (text, truth) = match rng.random_range(0..4) {
        0 => (format!("seq a(n) = max(a(n - 1) - 1/{step}, 0), a(0) = {late};"), 0),
        1 => (format!("seq a(n) = min(a(n - 1) + 1, {late}), a(0) = 0;"), value),
        2 => (
            format!("procedure a(n : integer);  begin m := {late}; k := n; while k > m do k := k - 1; charge k end;"),
            value,
        ),
        _ => (
            format!(
                "type Keys = sequence(key);  key = Latom(1);  function bound(m : integer) : integer;  {step} * m;
                procedure a(s : Keys);  begin k := card(s); charge k; if k > bound({late}) then charge k end;"
            ),
            2 * far,
        ),
    };
    (text, Truth::Formula(far, truth))
}

fn wrapped_height(rng: &mut ChaCha8Rng) -> (String, Truth) {
    // In a large tree the left part is a leaf with chance 1/4, and is the large one with chance 1/2.
    let (arms, sixteenths) = [
        ("node(leaf, r) : 0; otherwise : h(t)", 12),
        ("node(leaf, node(r, leaf)) : 7; otherwise : h(t) + 3", 15),
        ("node(l, r) : h(l); otherwise : 0", 8),
        ("node(leaf, r) : h(r); otherwise : h(t)", 16),
        ("node(l, r) : max(h(l), h(r) + 2); otherwise : 0", 16),
    ][rng.random_range(0..5)];
    let text = format!(
        "type Tree = leaf | node(Tree, Tree);  leaf = atom(0);  node = atom(1);
        function h(t : Tree) : number;  case t of leaf : 0; node(l, r) : 1 + max(h(l), h(r)) end;
        function a(t : Tree) : number;  case t of {arms} end;"
    );
    (text, Truth::FirstTerm(Real::pi(256).sqrt().mul_int(sixteenths).div_int(8), 1))
}

/// Whether it was answered.
fn is_answered(seed: u64) -> bool {
    let kinds = [late_toll, tiny_constant, late_threshold, tiny_constant, late_toll, late_threshold, wrapped_height];
    let (text, truth) = kinds[seed as usize % kinds.len()](&mut ChaCha8Rng::seed_from_u64(seed));
    let question = match truth {
        Truth::FirstTerm(..) => "asympt a terms 1",
        Truth::Formula(..) if text.starts_with("seq") => "count a n",
        Truth::Formula(..) => "mean a n",
    };
    let is_near = |found: &Real, truth: &Real| (found - truth).log2_upper() <= truth.log2_upper() - 14.0;
    match (support::answer(&mut Session::default(), &format!("{text}\n{question}")).expect(&text), truth) {
        (Content::Asymptotics(found), _) if matches!(found.status, Status::Undecided(_)) => return false,
        (Content::Asymptotics(found), Truth::FirstTerm(coefficient, growth)) => {
            let term = &found.parts[0].1.classes[0].terms.as_ref().expect(&text)[0];
            assert!(is_near(&term.coefficient, &coefficient) && is_near(&term.growth, &number(growth)), "{text}");
        }
        (Content::InN(found), Truth::Formula(n, value)) => {
            let Some((formula, _)) = found.formula else { return false };
            assert!((formula.evaluate(256, &[("n", &number(n))]).unwrap() - number(value)).contains_zero(), "{text}");
        }
        _ => unreachable!(),
    }
    true
}

#[test]
fn what_small_sizes_hide_is_found_or_withheld() {
    let count = support::setting("LUO_AWKWARD", 28);
    let answered = (0..count).into_par_iter().filter(|&seed| is_answered(seed)).count() as u64;
    println!("{answered} of {count} were answered");
    assert!(answered > count / 4, "too few were answered to show anything");
}
