//! Input at and past the limits.

use crate::support::{TREES, ask, luo, luo_in, values};
use serde_json::Value;

const MORE: &str = "U = node multiset(U);  Word = sequence(node | node);
procedure path(t : Tree);  case t of node(l, r) : begin charge size(t); path(l); path(r) end end;
procedure walk(t : U);  case t of (node, all) : begin step; forone x in all do walk(x) end end;";

fn refusal(flags: &[&str], command: &str) -> String {
    let ran = luo(&[&["run", "--json", "-e", TREES, "-e", MORE, "-e", command], flags].concat());
    let answer: Value = serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{command}: {}", ran.err));
    assert_eq!(answer["error"]["kind"], "limit", "{command}: {answer}");
    answer["error"]["message"].as_str().unwrap().into()
}

/// "Would take" is said only by a forecast, so none of these has been started.
#[test]
fn hopeless_work_is_refused_before_it_starts() {
    for (command, instead) in [
        ("count U 600000", "`approx`"),
        ("coeffs Tree 200000", "`approx`"),
        ("mean walk 20000", "`asympt`"),
        ("mean left 1..10^7 approx", "`plot`"),
        ("distribution path 1000", "`simulate`"),
        ("asympt U terms 100 digits 10000", "fewer"),
        ("draw Tree 5000000", "smaller"),
        ("simulate left 10000 times 10^6", "`times`"),
        ("const c = 1; count U 40000 with c = 1..1000", "`approx`"),
    ] {
        let message = refusal(&[], command);
        assert!(message.contains("would take") && message.contains(instead), "{command}: {message}");
    }
}

#[test]
fn the_time_limit_moves() {
    let question = "simulate left 100 times 20000 seed 1";
    assert!(refusal(&["--max-time=1"], question).contains("--max-time"));
    assert_eq!(luo(&["run", "--max-time=3", "-e", TREES, "-e", question]).status, 0);
}

/// Listing has no forecast of its memory.
#[test]
fn the_watchdog_stops_one_question_and_no_more() {
    let flags = ["--max-memory=64", "--max-listed=100000000"];
    assert!(refusal(&flags, "all Word 22").contains("needs more than 64 MiB"));
    let ran =
        luo(&["run", "--keep-going", flags[0], flags[1], "-e", TREES, "-e", MORE, "-e", "all Word 22; count Tree 9"]);
    assert!(ran.out.contains("4862"), "{}", ran.err);
}

#[test]
fn long_runs_of_cardinalities_have_their_counts_and_costs() {
    let program = "a, b = atom(1);  W = sequence(a | b, card <= 99999, card <> 50, card >= 3);
        Odd = sequence(a | b, card odd, card <= 201);  procedure p(w : Odd);  forall x in w do charge 1;";
    let power = |n: u32| (1u128 << n).to_string();
    let counts = (0..=120).map(|n| if n < 3 || n == 50 { "0".into() } else { power(n) });
    assert_eq!(values(program, "coeffs W 120"), counts.collect::<Vec<_>>().join(" "));
    let means = (0..=205).map(|n| if n % 2 == 1 && n <= 201 { n.to_string() } else { "-".into() });
    assert_eq!(values(program, "mean p 0..205"), means.collect::<Vec<_>>().join(" "));
}

/// A check at a few neighbouring sizes would miss the rare large coefficients of these.
#[test]
fn a_sparse_series_is_not_taken_for_a_smooth_one() {
    let program = "z = atom(1);  T = sequence(z) | sequence(atom(5000));  gf q = 1/(1 - z);";
    for question in ["equivalent 1/(1 - z^5000)", "equivalent q(z^5000)", "equivalent q + z/(1 - z^5000)", "asympt T"] {
        assert_eq!(ask(program, question)["status"], "undecided", "{question}");
    }
    let answer = ask(program, "equivalent q + 1/(1 - 2*z^1010) terms 1 digits 8");
    let growth =
        |residue: usize| answer["classes"][residue]["terms"][0]["growth"].as_str().unwrap().parse::<f64>().unwrap();
    assert_eq!((&answer["period"], growth(1)), (&1010.into(), 1.0));
    assert!((growth(0).powi(1010) - 2.0).abs() < 1e-3);
}

#[test]
fn long_chains_of_definitions_do_not_overflow_the_stack() {
    let chain = |length: usize, first: &str, link: &str, question: &str| {
        let links = (0..length).map(|i| link.replace('@', &i.to_string()).replace('$', &(i + 1).to_string()));
        let text = format!(
            "z = atom(1);\n{first}\n{}\n{}",
            links.collect::<String>(),
            question.replace('$', &length.to_string())
        );
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("chain.luo"), text).unwrap();
        let ran = luo_in(directory.path(), &["run", "--json", "chain.luo"]);
        serde_json::from_str::<Value>(&ran.out).unwrap_or_else(|_| panic!("{}", ran.err))
    };
    assert_eq!(chain(16_000, "A0 = z;", "A$ = z | z A@;\n", "count A$ 5")["rows"][0]["value"], "1");
    for answer in [
        chain(30_000, "A0 = z;", "A$ = z | z A@;\n", "count A$ 5"),
        chain(1000, "const c0 = 1;", "const c$ = c@;\n", "equivalent c$/(1 - z)"),
        chain(1000, "gf f0 = z;", "gf f$ = f@;\n", "coeffs f$ 1"),
    ] {
        assert_eq!(answer["error"]["kind"], "limit", "{answer}");
    }
}

#[test]
fn a_kernel_keeps_the_limits_that_it_was_installed_with() {
    let directory = tempfile::tempdir().unwrap();
    assert_eq!(luo_in(directory.path(), &["kernel", "install", "--prefix", ".", "--max-time", "3600"]).status, 0);
    let text = std::fs::read_to_string(directory.path().join("share/jupyter/kernels/luo/kernel.json")).unwrap();
    let specification: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(specification["argv"].as_array().unwrap()[3..], ["{connection_file}", "--max-time=3600"]);
}
