//! Laws, estimates at large sizes, random objects and ideals.

use crate::support::{TREES, ask, example, luo, luo_in, values};

#[test]
fn the_law_of_quicksort() {
    let program = example("spread");
    // 7n² − 4(n + 1)² H⁽²⁾ − 2(n + 1) H + 13n, from Knuth.
    assert_eq!(values(&program, "variance sort 3..5"), "2/9 29/36 46/25");
    assert_eq!(values(&program, "distribution sort 3"), "1/3 2/3");
    assert_eq!(values(&program, "moment 2 sort 3"), "22/3");
    let first = &ask(&program, "asympt variance sort")["classes"][0]["terms"][0];
    // 7 − 2π²/3.
    assert_eq!([&first["coefficient"], &first["n_power"]], ["0.420263732607094", "2"]);
}

#[test]
fn an_estimate_says_where_it_comes_from() {
    // The mean is 3n / (n + 2).
    let answer = ask(TREES, "mean left 999998 approx");
    assert_eq!(answer["rows"][0]["approx"].as_str().unwrap().parse::<f64>().unwrap(), 2.999994);
    assert_eq!(answer["estimated_from"], 999998);
    assert!(ask(TREES, "mean left 98 approx").get("estimated_from").is_none());
}

#[test]
fn a_far_term_from_a_recurrence_is_exact() {
    assert_eq!(values(TREES, "mean left 29998"), "14999/5000");
}

#[test]
fn a_random_command_is_saved_with_its_seed() {
    let directory = tempfile::tempdir().unwrap();
    luo_in(directory.path(), &["run", "-e", TREES, "-e", "draw Tree 30 times 2\nsimulate left 20\nsave s.luo"]);
    assert_eq!(std::fs::read_to_string(directory.path().join("s.luo")).unwrap().matches(" seed ").count(), 2);
    assert_eq!(luo_in(directory.path(), &["replay", "--check", "s.luo"]).status, 0);
}

#[test]
fn an_object_goes_to_a_picture() {
    let directory = tempfile::tempdir().unwrap();
    let ran = luo_in(
        directory.path(),
        &["run", "-e", TREES, "-e", "draw Tree 9 to t.svg\ndraw Tree 9 to t.dot\ndraw Tree 9 times 2 to u.svg"],
    );
    let read = |name: &str| std::fs::read_to_string(directory.path().join(name));
    assert!(read("t.svg").unwrap().contains("<svg") && read("t.dot").unwrap().contains("graph"));
    assert!(ran.status == 1 && read("u.svg").is_err());
}

#[test]
fn rejection_states_what_it_assumes() {
    let answer = ask(&example("rejection"), "mean rejection L 2");
    assert_eq!(answer["rows"][0]["value"], "3");
    assert!(answer["proviso"].as_str().unwrap().contains("up to length"));
    assert!(ask(&example("rejection"), "mean rejection M 2")["error"]["message"].as_str().unwrap().contains("prefix"));
}

#[test]
fn ideals_stop_at_their_limit() {
    assert_eq!(luo(&["run", "-e", "ideals (())"]).out, "00\n10\n11\n3 ideals\n");
    let answer = ask("", &format!("ideals {} limit 2", "()".repeat(70)));
    assert_eq!(answer["count"], (1u128 << 70).to_string());
    assert_eq!(answer["objects"].as_array().unwrap().len(), 2);
}

#[test]
fn the_days_with_no_birthday() {
    use malachite::{Rational, base::num::arithmetic::traits::Pow};
    let none_of = |days: u32| Rational::from_unsigneds(365 - days, 365).pow(23u64);
    let mean = Rational::from(365) * none_of(1);
    let variance = Rational::from(365 * 364) * none_of(2) + &mean - &mean * &mean;
    let year = "k = Latom(1);  type Year = sequence(mark[u] epsilon | set(k, card >= 1), card = 365);";
    assert_eq!(crate::support::values(year, "variance u in Year 23"), variance.to_string());
}
