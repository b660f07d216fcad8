//! The library, as another front end would use it.

use crate::support::{TREES, ask};
use luo::{Content, Control, Error, ErrorKind, Event, Host, Limits, Mode, Script, Status, Workbench};
use std::collections::HashMap;

fn trees() -> Workbench {
    let mut bench = Workbench::default();
    bench.run(TREES).unwrap();
    bench
}

/// Files in memory.
#[derive(Default)]
struct Memory(HashMap<String, String>);

impl Host for Memory {
    fn show(&mut self, _: Event) {}

    fn read(&mut self, file: &str) -> Result<Script, Error> {
        self.0.get(file).map(|text| Script::new(file, text)).ok_or_else(|| Error::new(ErrorKind::Io, "no such file"))
    }

    fn save(&mut self, file: &str, contents: &str, _: bool, _: bool) -> Result<(), Error> {
        self.0.insert(file.into(), contents.into());
        Ok(())
    }
}

#[test]
fn answers_are_typed() {
    let text = "mean left 3\nmean left 3 approx\ndistribution left 2\nasympt Tree terms 6\nsolve Tree\nequations Tree";
    let contents: Vec<Content> = trees().run(text).unwrap().iter().map(|answer| answer.content()).collect();
    let [
        Content::Values(exact),
        Content::Values(rounded),
        Content::Law(law),
        Content::Expansion(expansion),
        Content::ClosedForm(Some(closed)),
        Content::Equations(equations),
    ] = &contents[..]
    else {
        panic!("{contents:?}")
    };
    let [exact, rounded] = [exact, rounded].map(|rows| rows[0].1.as_ref().unwrap());
    assert_eq!((exact.fraction(), exact.to_f64()), (Some(("9", "5")), Some(1.8)));
    assert_eq!((rounded.fraction(), rounded.to_f64()), (None, Some(1.8)));
    assert_eq!(law.iter().map(|(cost, mass)| format!("{cost}: {mass}")).collect::<Vec<_>>(), ["1: 1/2", "2: 1/2"]);
    // The Catalan number of 20, and the value of their series at 3/16.
    let at_20 = expansion.classes[0].exact.as_ref().unwrap().evaluate(&[("n", 20.0)]).unwrap();
    assert!(expansion.status == Status::Derived && (at_20 / 6_564_120_420.0 - 1.0).abs() < 1e-7, "{at_20}");
    assert!((closed.evaluate(&[("z", 0.1875)]).unwrap() - 4.0 / 3.0).abs() < 1e-15);
    assert_eq!(equations[0].1.latex(), r"1 + z\,\mathrm{Tree}(z)^{2}");
}

#[test]
fn the_program_prints_what_the_library_gives() {
    for command in ["analyze left", "coeffs Tree 5", "ideals (())", "help mean"] {
        let json: serde_json::Value = serde_json::from_str(&trees().run(command).unwrap()[0].json()).unwrap();
        assert_eq!(json, ask(TREES, command));
    }
}

#[test]
fn a_callback_can_halt_a_question_and_the_session_goes_on() {
    let halt = |control: &Control| {
        if control.progress().total > 1000 {
            control.halt("too long".into());
        }
    };
    let mut bench = Workbench::new(Control::with_callback(Limits::default(), halt));
    let error = bench.run("type T = z multiset(T);  z = atom(1);\ncount T 5000").unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Limit, "too long"));
    assert!(bench.run("count T 6").unwrap()[0].to_string().ends_with(" 20\n"));
}

#[test]
fn deep_input_needs_no_large_stack_of_the_caller() {
    let text = format!("gf f = {}z{};  count f 1", "z + z*(".repeat(150), ")".repeat(150));
    let work = move || Workbench::default().run(&text).unwrap()[0].format("bfile").unwrap();
    assert_eq!(std::thread::Builder::new().stack_size(1 << 19).spawn(work).unwrap().join().unwrap(), "1 1\n");
}

#[test]
fn a_silent_input_is_saved_only_if_the_session_needs_it() {
    let (mut bench, mut host) = (trees(), Memory::default());
    let mut saved_after = |text: &str, mode: Mode| {
        assert!(bench.run_with(&Script::new("cell", text), mode, false, &mut host).succeeded, "{text}");
        assert!(bench.run_with(&Script::new("cell", "save s"), Mode::Script, false, &mut host).succeeded);
        host.0["s"].clone()
    };
    let before = saved_after("count Tree 2", Mode::Script);
    assert_eq!(saved_after("# probe\ncount Tree 3\nPair = Tree Tree;", Mode::Silent), before);
    assert!(!saved_after("count Tree 4", Mode::Script).contains("Pair"));
    let saved = saved_after("count Pair 2", Mode::Script);
    assert!(saved.contains("Pair = Tree Tree;\ncount Pair 2\n") && !saved.contains("Tree 3"), "{saved}");
    let mut again = Workbench::default();
    assert!(again.run_with(&Script::new("s", &saved), Mode::Check, false, &mut host).succeeded);
    assert_eq!(again.transcript(), saved);
}
