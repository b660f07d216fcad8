//! What cannot be seen, or brought about, from outside the program.

use super::{Mode, Workbench};
use crate::console::{Console, Event};
use crate::render::Style;
use luo_numbers::Budget;
use std::cell::RefCell;
use std::rc::Rc;

const TREES: &str = "type Tree = epsilon | z Tree Tree;  z = atom(1);\n";

/// A workbench that panics on showing the answer 42, and what it shows.
fn bench() -> (Workbench, Rc<RefCell<String>>) {
    let shown = Rc::new(RefCell::new(String::new()));
    let log = shown.clone();
    let console = Console::redirected(move |event| match event {
        Event::Reply(reply) if reply.text(Style::PLAIN).ends_with(" 42\n") => panic!("a planted fault"),
        Event::Reply(reply) => *log.borrow_mut() += &reply.text(Style::PLAIN),
        Event::Report(error, _) => *log.borrow_mut() += &error.message,
        _ => {}
    });
    (Workbench::new(console, Budget::default(), false), shown)
}

#[test]
fn a_panic_is_reported_and_leaves_the_definitions_but_not_the_cache() {
    let (mut bench, shown) = bench();
    assert!(!bench.run_text("test", &format!("{TREES}count Tree 5"), Mode::default()));
    assert!(shown.take().starts_with("internal fault"));
    assert_eq!((bench.session.steps(), &*bench.transcript.body()), (0, TREES));
    assert!(bench.run_text("test", "count Tree 6\nundo\nlist", Mode::default()));
    let shown = shown.take();
    assert!(shown.contains("6  132") && shown.ends_with("Tree  type\n"), "{shown}");
}

#[test]
fn a_rehearsal_keeps_only_what_is_still_true_of_the_cache() {
    let (mut bench, _) = bench();
    let mut steps_after = |text: &str| {
        assert!(bench.rehearse(|bench| bench.run_text("test", text, Mode::default())));
        assert!(bench.names().is_empty());
        bench.session.steps()
    };
    let long = steps_after(&format!("{TREES}coeffs Tree 200"));
    assert_eq!(steps_after(&format!("Other = z;\n{TREES}coeffs Tree 3")), long);
    assert!(steps_after(&format!("{}coeffs Tree 3", TREES.replace("epsilon", "z"))) < long);
}
