//! Maxima and limit laws, against the constants of the books and against exact values.

use crate::support::{ask, example, first_term, values};
use serde_json::Value;

fn number(value: &Value) -> f64 {
    value.as_str().unwrap_or_else(|| panic!("{value}")).parse().unwrap()
}

fn law(program: &str, quantity: &str) -> String {
    let answer = ask(program, &format!("asympt distribution {quantity}"));
    format!("{} {}", answer["law"], answer["status"]).replace('"', "")
}

fn levels(types: &str) -> String {
    format!("type {types}  function h(t : T) : number;  case t of (_, c) : 1 + max(x in c : h(x)) end;")
}

#[test]
fn the_heights_of_trees_have_their_constants() {
    // Rényi and Szekeres: √(2πn). Pittel: e log n. Unary-binary trees: √(3πn).
    for (types, first) in [
        ("T = z set(T);  z = Latom(1);", "2.50662827463100 1 1/2 0"),
        ("T = min(z) set(T);  z = Latom(1);", "2.71828182845905 1 0 1"),
        ("T = z sequence(T, card <= 2);  z = atom(1);", "3.06998012383947 1 1/2 0"),
    ] {
        assert_eq!(first_term(&levels(types), "asympt h"), first, "{types}");
    }
}

#[test]
fn a_height_may_be_written_with_a_test() {
    let program = "type T = leaf | node(T, T);  leaf = atom(0);  node = atom(1);  function h(t : T) : number;
        case t of leaf : 0; node(l, r) : if h(l) > h(r) then h(l) + 1 else h(r) + 1 end;";
    assert_eq!(first_term(program, "asympt h"), "3.54490770181103 1 1/2 0");
}

#[test]
fn no_theorem_is_stretched() {
    let trees = "type T = leaf | node(T, T);  leaf = atom(0);  node = atom(1);  function f(t : T) : number;  case t of leaf : 0;";
    for program in [
        format!("{trees} node(l, r) : 1 + min(f(l), f(r)) end;"),
        format!("{trees} node(l, r) : max(1 + f(l), 1) end;"),
        format!("{trees} node(l, r) : max(size(l), size(r)) end;"),
        // The trees of a mapping are a critical composition.
        "type C = z set(C);  z = Latom(1);  M = set(cycle(C));
         function f(m : M) : number;  max(c in m : max(t in c : size(t)));"
            .into(),
    ] {
        assert_eq!(ask(&program, "asympt f")["status"], "undecided", "{program}");
    }
}

#[test]
fn the_largest_parts_have_their_constants() {
    let mappings =
        "type C = z set(C);  z = Latom(1);  M = set(cycle(C));  function f(m : M) : number;  max(c in m : size(c));";
    assert!(first_term(mappings, "asympt f").starts_with("0.757823011"));
    // Both terms and the swing, at a size where what is left is about log(n)²/n.
    let parts = "type P = sequence(z, card >= 1);  C = sequence(P, card >= 1);  z = atom(2/3);
        function f(c : C) : number;  max(p in c : card(p));";
    assert!(number(&ask(parts, "asympt f at 600")["at"][0]["relative_error"]) < 1e-3);
    assert!(number(&ask(parts, "asympt variance f at 600")["at"][0]["relative_error"]) < 5e-2);
}

#[test]
fn a_name_is_derived_only_by_a_theorem() {
    assert_eq!(law("type P = set(mark[u] set(z, card >= 1));  z = Latom(1);", "u in P"), "normal derived");
    assert_eq!(law("type W = sequence(mark[u] a | b);  a, b = atom(1);", "u in W"), "normal derived");
    assert_eq!(
        law("procedure p(n : integer);  if n > 0 then begin p(n - 1); if flip(1/3) then charge 1 end;", "p"),
        "normal conjectured"
    );
    // Two normal laws with one mean and two variances.
    let mixed = "type W = sequence(mark[u] a | mark[u] mark[u] mark[u] b) | sequence(a | mark[u] mark[u] mark[u] mark[u] b);  a, b = atom(1);";
    assert_eq!(law(mixed, "u in W"), "other derived");
}

#[test]
fn each_residue_has_its_own_law() {
    let program = "type P = set(mark[u] z | cycle(z, card >= 2));  z = Latom(1);
        procedure p(s : P);  if size(s) even then charge card(c in s : size(c) = 1) else charge card(c in s : size(c) = 2);";
    let answer = ask(program, "asympt distribution p");
    assert_eq!(
        (&answer["classes"][0]["known_as"], &answer["classes"][1]["known_as"]),
        (&"Poisson, with mean 1".into(), &"Poisson, with mean 1/2".into())
    );
}

#[test]
fn a_law_in_floating_point_is_within_its_error_of_the_exact_one() {
    let lattice = "type W = sequence(a | b) sequence(c, card <= 1);  a, b, c = atom(1);
        procedure p(w : W);  case w of (s, t) : begin forall x in s do if x = a then charge 13; charge card(t) end end;";
    let split =
        "procedure p(n : integer);  if n > 1 then begin charge n - 1; k ~ uniform(1, n); p(k - 1); p(n - k) end;";
    // Each time limit is too short for the exact law to count as quick. Quicksort has a faint bias towards even costs.
    for (program, question, seconds) in [
        (example("spread"), "sort 100", 20),
        (lattice.into(), "p 600", 4),
        (split.into(), "p 36", 4),
        (example("heights"), "height 300", 1),
    ] {
        let exact = ask(&program, &format!("distribution {question}"));
        // The library has no watchdog, which a busy machine would wake.
        let mut bench = luo::Workbench::new(luo::Control::new(luo::Limits { seconds, ..Default::default() }));
        let answers = bench.run(&format!("{program}\ndistribution {question} approx")).unwrap();
        let bulk: Value = serde_json::from_str(&answers.last().unwrap().json()).unwrap();
        let (error, rows) = (number(&bulk["absolute_error"]), bulk["rows"].as_array().unwrap());
        for row in exact["rows"].as_array().unwrap() {
            let shown = rows.iter().find(|own| own["cost"] == row["cost"]).map_or(0.0, |own| number(&own["approx"]));
            assert!(
                (shown - number(&row["approx"])).abs() < 60.0 * error && error < 1e-11,
                "{question}: {row} is {shown}"
            );
        }
    }
}

#[test]
fn the_calculus_takes_a_carried_key_and_a_random_node() {
    let keys = "type Keys = sequence(key);  key = Latom(1);  Tree = epsilon | Tree min(key) Tree;  measure step : 1;  update : 10;";
    for (original, name) in [
        (
            "procedure p(s : Keys);  begin m := 1; for i := 2 to card(s) do begin step; if s[i] > s[m] then begin update; m := i end end end;",
            "largest",
        ),
        (
            "procedure p(t : Tree);  case t of (l, _, r) : begin step; j ~ uniform(1, size(t)); if j <= size(l) then p(l) else if j > size(l) + 1 then p(r) end end;",
            "search",
        ),
    ] {
        let original = format!("{keys} {original}");
        let both = format!("{original} {}", ask(&original, "check p")["checks"][0]["nearby"].as_str().unwrap());
        for question in ["mean Q 0..6", "variance Q 0..6", "distribution Q 6"] {
            assert_eq!(
                values(&both, &question.replace('Q', name)),
                values(&both, &question.replace('Q', "p")),
                "{name}"
            );
        }
        let found = ask(&both, &format!("asympt {name}"));
        assert_eq!((&found["status"], &found["route"]), (&"derived".into(), &"calculus".into()), "{name}");
    }
}
