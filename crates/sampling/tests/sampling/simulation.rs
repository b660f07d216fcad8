use crate::{float, procedure_in};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_sampling::{seeded, simulate};

fn estimate(text: &str, size: u64, times: u64) -> Result<(f64, f64), Diagnostic> {
    let (program, p) = procedure_in(text);
    let estimate = simulate(&program, p, size, luo_sampling::Tables::Plain, times, &mut seeded(5), &Budget::default())?;
    Ok((float(&estimate.mean), estimate.standard_error.as_ref().map_or(f64::NAN, float)))
}

fn agrees(text: &str, size: u64, mean: f64, variance: f64) {
    let (sampled, error) = estimate(text, size, 10_000).unwrap();
    assert!((sampled - mean).abs() < 4.0 * error, "{sampled} ± {error}");
    assert!((error / (variance / 1e4).sqrt() - 1.0).abs() < 0.05, "{sampled} ± {error}");
}

#[test]
fn forone_chooses() {
    let descend = "type T = z multiset(T); z = atom(1); measure count : 1;
        procedure p(t : T); case t of (z, children) : begin count; forone c in children do p(c) end end;";
    agrees(descend, 7, 5101.0 / 1440.0, 3398999.0 / 2073600.0);
}

#[test]
fn each_round_chooses_afresh() {
    let tosses = "type T = set(a | b); a, b = atom(1); measure count : 1;
        procedure p(s : T); to 8 do forone x in s do case x of a : count end;";
    agrees(tosses, 2, 4.0, 2.0);
}

#[test]
fn a_number_function_gives_its_value() {
    let ones = "type T = sequence(a | b); a, b = atom(1); measure p : 7;
        function p(s : T) : number; case s of (a, t) : 1 + p(t); (b, t) : p(t) end;";
    agrees(ones, 12, 6.0, 3.0);
    assert!(estimate(ones, 12, 1).unwrap().1.is_nan());
    assert_eq!(estimate(ones, 12, 0).unwrap_err().kind, Kind::Type);
    assert_eq!(estimate(ones, 12, u64::MAX).unwrap_err().kind, Kind::Limit);
}

#[test]
fn a_symbolic_price_is_refused() {
    let text = "type T = atom(1); measure wait : q; procedure p(t : T); wait;";
    assert_eq!(estimate(text, 1, 2).unwrap_err().kind, Kind::Unsupported);
}

/// A binary tree of n nodes has on average n(n + 1) / (4n − 2) with two leaves.
#[test]
fn a_size_far_beyond_listing() {
    let cherries = "type T = leaf | node(T, T); leaf = atom(0); node = atom(1); measure count : 1;
        procedure p(t : T); case t of node(leaf, leaf) : count; node(l, r) : begin p(l); p(r) end end;";
    let (mean, error) = estimate(cherries, 2500, 100).unwrap();
    assert!((mean - 2500.0 * 2501.0 / 9998.0).abs() < 4.0 * error && error < 2.0, "{mean} ± {error}");
}
