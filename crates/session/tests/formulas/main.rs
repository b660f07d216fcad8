//! Expansions of random formulas, and their O-terms, against coefficients at sizes up to 40,000.
//!
//! `LUO_FORMULAS=3000 cargo test -p luo-session --test formulas -- --nocapture` runs more, and prints a census.
//! `LUO_SEED` gives the first seed.

mod generator;
#[path = "../support/mod.rs"]
mod support;

use generator::{PRECISION, Summand};
use luo_numbers::{Budget, Limits, Real};
use luo_session::Session;
use luo_session::answer::{Content, Expansion, Status, Value};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::{answer, setting};

const FAR: usize = 40_000;

/// With so little time, a question that the expansion cannot answer is refused and not solved exactly.
fn session(seconds: u64) -> Session {
    Session::new(Budget::within(Limits { seconds, ..Limits::default() }))
}

/// The largest log₂ of the error over the O-term, at sizes spread below n.
fn excess(expansion: &Expansion, values: &[Real], n: usize) -> f64 {
    let at = |n: usize| {
        let error = &values[n] - expansion.value(n as u64, PRECISION).unwrap();
        let noise = values[n - 1].log2_upper().max(values[n].log2_upper()) - 200.0;
        match expansion.error(n as u64, PRECISION) {
            _ if error.contains_zero() || error.log2_upper() < noise => f64::NEG_INFINITY,
            Some(order) => error.log2_upper() - order.log2_upper(),
            None => f64::INFINITY,
        }
    };
    (0..24).map(|step| at(n - step * (n / 100) - step * step % 13)).fold(f64::NEG_INFINITY, f64::max)
}

/// Whether a decimal is within a unit of its last place.
fn rounds(decimal: &str, value: &Real) -> bool {
    let (digits, exponent) =
        decimal.split_once('e').map_or((decimal, 0), |(digits, exponent)| (digits, exponent.parse().unwrap()));
    let unit =
        Real::integer(10, PRECISION).pow_int(exponent - digits.split_once('.').map_or(0, |parts| parts.1.len() as i64));
    (Real::integer(digits.replace('.', "").parse().unwrap(), PRECISION) * &unit - value).log2_upper()
        <= unit.log2_upper()
}

#[test]
fn derived_answers_hold_far_out() {
    let (first, count) = (setting("LUO_SEED", 0), setting("LUO_FORMULAS", 24));
    let (mut derived, mut conjectured, mut undecided, mut estimated, mut wrong) = (0, 0, 0, 0, Vec::new());
    for seed in first..first + count {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let summands: Vec<Summand> =
            (0..rng.random_range(1..4)).map(|index| Summand::new(&mut rng, index == 0)).collect();
        let text = summands.iter().map(|summand| summand.text.as_str()).collect::<Vec<_>>().join(" + ");
        let found = answer(&mut session(20), &format!("gf f = {text};\nasympt f terms 2"));
        let Ok(Content::Asymptotics(found)) = found else { panic!("seed {seed}: {found:?}\n{text}") };
        let expansion = &found.parts[0].1;
        match &expansion.status {
            Status::Derived => derived += 1,
            Status::Conjectured(reason) | Status::Undecided(reason) => {
                println!("seed {seed}: {reason}\n  {text}");
                *if expansion.classes.is_empty() { &mut undecided } else { &mut conjectured } += 1;
                continue;
            }
        }
        let each = summands.iter().map(|summand| summand.coefficients(FAR + 1));
        let values = each.reduce(|sum, more| sum.iter().zip(more).map(|(a, b)| a + b).collect()).unwrap();
        // A wrong term makes the excess grow at every doubling, by a third of a bit where the exponents go in thirds.
        let [early, middle, late] = [4, 2, 1].map(|part| excess(expansion, &values, FAR / part));
        if late == f64::INFINITY || late > middle.max(early) + 3.0 || (late > middle + 0.25 && middle > early + 0.25) {
            wrong.push(format!("seed {seed}: the excess is {early}, {middle}, {late}\n  {text}"));
        }
        if seed % 4 == 0
            && let Ok(Content::Values(found)) =
                answer(&mut session(3), &format!("gf f = {text};\ncount f {FAR} approx"))
            && let (Some(_), Value::Approximate(decimal)) = (&found.estimated, &found.rows[0].value)
        {
            estimated += 1;
            wrong.extend(
                (!rounds(&decimal.to_string(), &values[FAR]))
                    .then(|| format!("seed {seed}: `approx` gives {decimal}\n  {text}")),
            );
        }
    }
    println!(
        "{derived} derived, {conjectured} conjectured, {undecided} undecided; {estimated} estimates; {} wrong",
        wrong.len()
    );
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(3 * derived >= 2 * count, "too few were derived");
}
