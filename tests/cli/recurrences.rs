//! Sequences, the ways to write a series, and formulas in n, against values from the books.

use crate::support::{ask, first_term, formulas, values};

const MERGESORT: &str = "seq T(n) = T(floor(n/2)) + T(ceil(n/2)) + n - 1, T(1) = 0;";

fn in_n(program: &str, command: &str) -> String {
    let answer = ask(program, command);
    format!("{} from {} {}", answer["formula"], answer["from"], answer["status"]).replace('"', "")
}

#[test]
fn every_form_of_a_sequence_has_its_values() {
    for (program, expected) in [
        ("seq (n + 2) a(n + 1) = (4n + 2) a(n), a(0) = 1;", "1 1 2 5 14 42"),
        ("seq a(n + 1) = sum(binomial(n, k) a(k), k = 0..n), a(0) = 1;", "1 1 2 5 15 52"),
        ("seq a(2n) = 2a(n) - 1, a(2n + 1) = 2a(n) + 1, a(1) = 1;", "- 1 1 3 1 3"),
        ("seq a(n) = a(n)/2 + n;", "0 2 4 6 8 10"),
        ("seq a(n) = b(n - 1) + a(n - 1), a(0) = 1;  seq b(n) = 2a(n - 1), b(0) = 0;", "1 1 3 5 11 21"),
        ("seq a(n) = sum(binomial(n, k)^3, k = 0..n);", "1 2 10 56 346 2252"),
        ("seq a(n) = (2n - 1)!!;", "1 1 3 15 105 945"),
    ] {
        assert_eq!(values(program, "coeffs a 5"), expected, "{program}");
    }
    // n⌈lg n⌉ − 2^⌈lg n⌉ + 1.
    assert_eq!(values(MERGESORT, "count T 10^12"), (40 * 10u64.pow(12) - (1 << 40) + 1).to_string());
}

#[test]
fn a_faulty_recurrence_is_told_with_its_place() {
    for (program, kind, message, column) in [
        ("seq a(n) = a(n - 1)/(n - 5), a(0) = 1;", "ill-founded", "`a(5)` divides by 0", 21),
        ("seq a(n) = a(n - 1) + a(n - 2), a(0) = 1;", "ill-founded", "`a(1)` needs `a(-1)`", 23),
        ("seq a(n) = a(n + 1) + 1, a(0) = 1;", "ill-founded", "which comes later", 12),
        ("seq a(n) = a(n - 1)^2 + 1, a(0) = 0;", "limit", "grow exponentially", 9),
    ] {
        let error = &ask(program, "count a 99")["error"];
        assert!(error["message"].as_str().unwrap().contains(message), "{error}");
        assert_eq!((error["kind"].as_str(), error["column"].as_u64()), (Some(kind), Some(column)), "{error}");
    }
}

#[test]
fn a_term_that_swings_has_its_mean_and_its_amplitude() {
    let term = &ask(MERGESORT, "asympt T terms 2")["classes"][0]["terms"][1];
    let field = |name: &str| term[name].as_str().unwrap().parse::<f64>().unwrap();
    // Flajolet and Golin's mean. The function is −1 at the powers of 2, which is its least.
    let mean = 0.5 - std::f64::consts::LOG2_E;
    assert!((field("coefficient") - mean).abs() < 1e-14 && (field("amplitude") - (1.0 + mean)).abs() < 1e-4, "{term}");
    assert_eq!(field("base"), 2.0);
    let slow = "seq T(n) = 2T(floor(n/2)) + n/log(n), T(1) = 0;";
    assert_eq!(formulas(slow, "asympt T"), ["1.44269504088896*n*log(log(n))"]);
}

#[test]
fn formulas_in_n_hold_from_the_size_that_they_name() {
    for (program, expected) in [
        ("seq a(n) = n - 1 + 2/n * sum(a(k), k = 0..n - 1), a(0) = 0;", "2*(n + 1)*harmonic(n) - 4*n from 0 derived"),
        ("seq a(n) = a(n - 1) + 1/n^2, a(0) = 0;", "harmonic(n, 2) from 0 derived"),
        ("gf a = hypergeom([1/2, 1/2], [1], 16z);", "binomial(2*n, n)^2 from 0 derived"),
        ("gf a - a^3 = z;", "(1 - (-1)^n)*binomial(3*floor(n/2), floor(n/2))/(2*n) from 1 derived"),
        ("type a = z set(a);  z = Latom(1);", "n^(n - 1) from 1 conjectured"),
        ("seq a = 1, 1, 2, 5, 14, 42, 132, 429;", "binomial(2*n, n)/(n + 1) from 0 conjectured"),
        ("type a = z multiset(a);  z = atom(1);", "null from null undecided"),
    ] {
        assert_eq!(in_n(program, "count a n"), expected);
    }
}

#[test]
fn the_first_partitions_are_not_taken_for_a_short_recurrence() {
    let answer = ask("seq p = 1, 1, 2, 3, 5, 7, 11, 15, 22, 30, 42, 56, 77;", "count p 20");
    assert_eq!(answer["error"]["kind"], "unsupported");
}

#[test]
fn a_series_may_be_written_as_the_book_has_it() {
    for (program, expected) in [
        ("gf y(q) = 1 + q y(q)^2;", "1 1 2 5 14 42"),
        ("gf y^2 = 1 + 4x, y(0) = -1;", "-1 -2 2 -4 10 -28"),
        ("gf z^2 y'' + z y' + z^2 y = 0, y(0) = 1;", "1 0 -1/4 0 1/64 0"),
        ("gf y = z + y(z^2 + z^3);", "0 1 1 1 1 2"),
        ("gf y = product(1 - z^k, k = 1..infinity);", "1 -1 -1 0 0 1"),
        ("gf y = sum(z^(k^2)/product(1 - z^j, j = 1..k), k = 0..infinity);", "1 1 1 1 2 2"),
        ("gf y = 1 - 1/sum(k! z^k, k = 0..infinity);", "0 1 1 3 13 71"),
        ("gf y = (exp(I t) + exp(-I t))/2 - cos(sqrt(t));", "0 1/2 -13/24 1/720 1679/40320 1/3628800"),
    ] {
        assert_eq!(values(program, "coeffs y 5"), expected, "{program}");
    }
    let eulerian = "gf A(z, u) = (1 - u)/(1 - u exp(z(1 - u)));";
    assert_eq!(values(eulerian, "distribution u in A 4"), "1/24 11/24 11/24 1/24");
}

#[test]
fn an_integral_at_a_power_of_z_keeps_its_scale() {
    // The first zero of J₀ is 2.404825557695773, and 4 over its square is the growth.
    assert_eq!(first_term("", "asympt 1/BesselJ(0, 2 sqrt(z))"), "1.60197469692805 0.691660276122580 0 0");
}
