//! Seeded random recurrences, each held against a naive evaluation that shares nothing with the solver.

use luo_asymptotics::{Expansion, Status};
use luo_numbers::{Budget, Real};
use luo_parser::syntax::{Expr, ExprForm};
use luo_program::{Definitions, Settings};
use luo_recurrences::Sequence;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};

const PRECISION: u64 = 3000;

type Known = HashMap<i64, Real>;
type Rule = Box<dyn Fn(i64, &mut dyn FnMut(i64) -> Real) -> Real + Send>;

struct Case {
    text: String,
    first: Vec<i64>,
    rule: Rule,
    /// The largest size that the naive evaluation reaches.
    far: i64,
}

fn number(value: i64) -> Real {
    Real::integer(value, PRECISION)
}

impl Case {
    fn at(&self, n: i64, known: &mut Known) -> Real {
        if let Some(value) = self.first.get(n as usize).map(|&c| number(c)).or_else(|| known.get(&n).cloned()) {
            return value;
        }
        let value = (self.rule)(n, &mut |k| self.at(k, known));
        known.insert(n, value.clone());
        value
    }
}

fn toll(rng: &mut ChaCha8Rng) -> (String, impl Fn(i64) -> Real + use<>) {
    let (kind, c, d) = (rng.random_range(0..9), rng.random_range(1..4), rng.random_range(0..3));
    let text = ["0", "1", "n", "n^2", "1/(n + 1)", "floor(n/2)", "log(n)", "log(n + 60)", "floor(sqrt(n))"][kind];
    let value = move |n: i64| match kind {
        4 => number(1).div_int(n + 1),
        6 | 7 => number(n + 60 * (kind as i64 - 6)).ln(),
        8 => number(n.isqrt()),
        _ => number([0, 1, n, n.wrapping_mul(n), 0, n / 2][kind]),
    };
    (format!("{c} * {text} + {d}"), move |n| value(n).mul_int(c) + number(d))
}

fn linear(rng: &mut ChaCha8Rng) -> (String, usize, Rule, i64) {
    let (order, degree, (text, toll)) = (rng.random_range(1..4), rng.random_range(0..2), toll(rng));
    let lead = [degree * rng.random_range(0..3), rng.random_range(1..4)];
    let rest: Vec<[i64; 2]> = (0..order).map(|_| [degree * rng.random_range(-1..4), rng.random_range(-2..4)]).collect();
    let terms = rest.iter().zip(1..).map(|([a, b], k)| format!("({a} n + {b}) a(n - {k}) + "));
    let text = format!("({} n + {}) a(n) = {}{text}", lead[0], lead[1], terms.collect::<String>());
    let rule = move |n, a: &mut dyn FnMut(i64) -> Real| {
        let terms = rest.iter().zip(1..).map(|([c, d], k)| a(n - k).mul_int(c * n + d));
        terms.fold(toll(n), |sum, term| sum + term).div_int(lead[0] * n + lead[1])
    };
    (text, order, Box::new(rule), 2400)
}

fn history(rng: &mut ChaCha8Rng) -> (String, usize, Rule, i64) {
    let (c, kind, (text, toll)) = (rng.random_range(1..5), rng.random_range(0..3), toll(rng));
    let weight = ["1/n", "k/n^2", "(n - k)/(n(n + 1))"][kind];
    let rule = move |n: i64, a: &mut dyn FnMut(i64) -> Real| {
        let sum = (0..n).fold(Real::ZERO, |sum, k| sum + a(k).mul_int([1, k, n - k][kind]));
        sum.mul_int(c).div_int([n, n * n, n * (n + 1)][kind]) + toll(n)
    };
    (format!("a(n) = {text} + {c} sum({weight} * a(k), k = 0..n - 1)"), rng.random_range(1..4), Box::new(rule), 800)
}

fn convolution(rng: &mut ChaCha8Rng) -> (String, usize, Rule, i64) {
    let (c, d, back, is_averaged) =
        (rng.random_range(0..3), rng.random_range(0..3), rng.random_range(1..3), rng.random_bool(0.3));
    let rule = move |n: i64, a: &mut dyn FnMut(i64) -> Real| {
        let sum = (0..=n - back).fold(Real::ZERO, |sum, k| sum + a(k) * a(n - back - k));
        sum.div_int(if is_averaged { n } else { 1 }) + a(n - 1).mul_int(c) + number(d)
    };
    let below = if is_averaged { "/n" } else { "" };
    let text = format!("a(n) = {d} + {c} a(n - 1) + sum(a(k) a(n - {back} - k), k = 0..n - {back}){below}");
    (text, rng.random_range(1..3), Box::new(rule), 600)
}

fn halving(rng: &mut ChaCha8Rng) -> (String, usize, Rule, i64) {
    let (text, toll) = toll(rng);
    let (base, is_mixed) = (rng.random_range(2..5), rng.random_bool(0.25));
    let part = |i: i64| [rng.random_range(1..4), base + i * i64::from(is_mixed), rng.random_range(-1..base)];
    let parts: Vec<[i64; 3]> = (0..2).map(part).collect();
    let parts = parts[..rng.random_range(1..3)].to_vec();
    let terms = parts.iter().map(|[c, by, shift]| format!("{c} a(floor((n + {shift})/{by})) + "));
    let text = format!("a(n) = {}{text}", terms.collect::<String>());
    let rule = move |n: i64, a: &mut dyn FnMut(i64) -> Real| {
        parts.iter().fold(toll(n), |sum, [c, by, shift]| sum + a((n + shift) / by).mul_int(*c))
    };
    (text, rng.random_range(2..5), Box::new(rule), 1 << 30)
}

fn binomial(rng: &mut ChaCha8Rng) -> (String, usize, Rule, i64) {
    let (c, by, (text, toll)) = (rng.random_range(1..4), rng.random_range(2..4), toll(rng));
    let rule = move |n: i64, a: &mut dyn FnMut(i64) -> Real| {
        let (mut chance, mut sum) = (number(by - 1).div_int(by).pow_int(n - 1), Real::ZERO);
        for k in 0..n {
            sum = sum + a(k) * &chance;
            chance = chance.mul_int(n - 1 - k).div_int((k + 1) * (by - 1));
        }
        sum.mul_int(c) + toll(n)
    };
    let chance = format!("binomial(n - 1, k) (1/{by})^k (1 - 1/{by})^(n - 1 - k)");
    (format!("a(n) = {text} + {c} sum({chance} a(k), k = 0..n - 1)"), rng.random_range(1..3), Box::new(rule), 800)
}

fn case(seed: u64) -> Case {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (rule_text, count, rule, far) =
        [linear, halving, history, linear, halving, convolution, binomial][seed as usize % 7](&mut rng);
    let first: Vec<i64> = (0..count).map(|_| rng.random_range(0..4)).collect();
    let given = first.iter().enumerate().map(|(n, c)| format!(", a({n}) = {c}"));
    Case { text: format!("seq {rule_text}{};", given.collect::<String>()), first, rule, far }
}

/// The largest error at some sizes just below one, in units of the O-term, as a logarithm.
fn excess(case: &Case, expansion: &Expansion, size: i64, known: &mut Known) -> f64 {
    let error = |n: i64| {
        let factorial = (1..=n * i64::from(expansion.times_factorial)).fold(number(1), |product, k| product.mul_int(k));
        let truth = case.at(n, known) / factorial;
        let gap = (expansion.value(n as u64, 256).unwrap() - &truth).widened(&truth.shifted(-100));
        match expansion.error(n as u64, 256) {
            _ if gap.contains_zero() => f64::NEG_INFINITY,
            Some(order) if !order.is_exact_zero() => gap.log2_upper() - order.log2_upper(),
            _ => f64::INFINITY,
        }
    };
    (0..24).map(|k| size - size / 50 * k - k % 7).map(error).fold(f64::NEG_INFINITY, f64::max)
}

fn outcome(seed: u64) -> &'static str {
    let (case, mut known) = (case(seed), Known::new());
    let (text, a) = (&case.text, Expr { value: ExprForm::Name("a".into()), span: Default::default() });
    let definitions: Definitions = text.parse().unwrap();
    let mut sequence = Sequence::read(&definitions, &Settings::new(), &a, "n", &Budget::default()).unwrap();
    (0..=case.far.min(2400)).for_each(|n| drop(case.at(n, &mut known)));
    let agrees = |value: Real, truth: Real| {
        let gap = value - &truth;
        gap.contains_zero() && gap.log2_upper() < truth.log2_upper().max(0.0) - 40.0
    };
    let sizes = Vec::from_iter((0..40).chain(98..110).chain([case.far.min(300) as u64]));
    for (&n, value) in sizes.iter().zip(sequence.values(&sizes).unwrap()) {
        assert!(agrees(value.unwrap().real(PRECISION), case.at(n as i64, &mut known)), "{text} at {n}");
    }
    if let Some(closed) = sequence.closed().unwrap() {
        for n in closed.from as i64 + 200..closed.from as i64 + 206 {
            let value = closed.formula(None).evaluate(PRECISION, &[("n", &number(n))]).filter(Real::is_finite);
            assert!(value.is_none_or(|value| agrees(value, case.at(n, &mut known))), "the formula of {text}");
        }
    }
    let expansion = sequence.expansion(3, 15).unwrap();
    if let Status::Undecided(reason) = &expansion.status {
        println!("{text} {reason}");
        return "undecided";
    }
    let sizes = if case.far > 1 << 20 { [1 << 10, 1 << 14, case.far] } else { [8, 4, 1].map(|by| case.far / by) };
    let [near, middle, far] = sizes.map(|size| excess(&case, &expansion, size, &mut known));
    // The next terms may cancel at the nearer sizes, as log n − 4.6 does at 100.
    assert!(
        far <= near.max(middle).max(-3.0) + 1.0 && far < f64::INFINITY,
        "{text}: errors of {near}, {middle} and {far} bits"
    );
    if expansion.status == Status::Derived { "derived" } else { "conjectured" }
}

#[test]
fn values_formulas_and_expansions_agree_with_naive_evaluation() {
    let count = std::env::var("LUO_RECURRENCES").map_or(28, |count| count.parse().unwrap());
    let attempt = |seed| std::panic::catch_unwind(|| outcome(seed)).unwrap_or("wrong");
    let mut outcomes = BTreeMap::<&str, u64>::new();
    for outcome in (0..count).into_par_iter().map(attempt).collect::<Vec<_>>() {
        *outcomes.entry(outcome).or_default() += 1;
    }
    println!("{outcomes:?}");
    assert!(!outcomes.contains_key("wrong") && outcomes["derived"] >= count * 3 / 4, "{outcomes:?}");
}
