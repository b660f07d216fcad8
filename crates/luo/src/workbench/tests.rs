//! What cannot be seen, or brought about, from outside the library.

use super::{Mode, Workbench};
use crate::{Event, Host, Script};

const TREES: &str = "type Tree = epsilon | z Tree Tree;  z = atom(1);\n";

/// It panics on showing an answer.
struct Faulty(String);

impl Host for Faulty {
    fn show(&mut self, event: Event) {
        match event {
            Event::Error(error) => self.0 += error.message(),
            _ => panic!("a planted fault"),
        }
    }
}

#[test]
fn a_panic_is_reported_and_leaves_the_definitions_but_not_the_cache() {
    let (mut bench, mut host) = (Workbench::default(), Faulty(String::new()));
    assert!(
        !bench.run_with(&Script::new("test", format!("{TREES}count Tree 5")), Mode::Script, false, &mut host).succeeded
    );
    assert_eq!(host.0, "internal fault: a planted fault");
    assert_eq!((bench.session.steps(), bench.transcript()), (0, format!("#! luo session 1\n{TREES}")));
    let shown: String = bench.run("count Tree 6\nundo\nlist").unwrap().iter().map(ToString::to_string).collect();
    assert!(shown.contains("6  132") && shown.ends_with("Tree  type\n"), "{shown}");
}

#[test]
fn a_restart_keeps_only_what_is_still_true_of_the_cache() {
    let mut bench = Workbench::default();
    let mut steps_after = |text: &str| {
        bench.run(text).unwrap();
        bench.restart();
        assert!(bench.names().is_empty());
        bench.session.steps()
    };
    let long = steps_after(&format!("{TREES}coeffs Tree 200"));
    assert_eq!(steps_after(&format!("Other = z;\n{TREES}coeffs Tree 3")), long);
    assert!(steps_after(&format!("{}coeffs Tree 3", TREES.replace("epsilon", "z"))) < long);
}

#[test]
fn a_route_is_chosen_under_the_limits_that_stand() {
    let program = "type W = sequence(a | b);  a, b = atom(1);  measure s : 1;
    function f(w : W) : boolean;  case w of () : false; (b, r) : true; (a, r) : f(r) end;
    procedure q(w : W);  if f(w) then s;\n";
    let last = |bench: &mut Workbench, text: &str| bench.run(text).unwrap().pop().unwrap().to_string();
    let mut bench = Workbench::default();
    assert!(last(&mut bench, &format!("{program}limits states = 1\nmean q 3")).contains("route of running"));
    bench.restart();
    assert!(last(&mut bench, &format!("{program}mean q 40")).contains("1099511627775/1099511627776"));
    assert!(last(&mut bench, "limits states = 1\nmean q 3").contains("route of running"));
}
