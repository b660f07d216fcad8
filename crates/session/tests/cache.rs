//! What the cache keeps and what it forgets, counted in coefficients computed.

use luo_parser::Inputs;
use luo_parser::syntax::{Command, Input};
use luo_session::Session;

/// Runs a text, and gives its answers for comparison.
fn run(session: &mut Session, text: &str) -> String {
    let source = session.sources.add("test", text);
    let answer = |input: Result<luo_parser::syntax::Located<Input>, _>| match input
        .map(|input| (input.value, input.span))
        .unwrap()
    {
        (Input::Declarations(declarations), span) => format!("{:?}", session.declare(&declarations, span)),
        (Input::Command(Command::Ask(ask)), _) => format!("{:?}", session.ask(&ask.question, &ask.with)),
        (other, _) => panic!("{other:?}"),
    };
    Inputs::new(text, source).map(answer).last().unwrap()
}

const PROGRAM: &str = "type T = z multiset(T);  W = sequence(a | z);  z, a = atom(1);";

#[test]
fn a_longer_question_extends_the_series() {
    let (mut warm, mut cold) = (Session::default(), Session::default());
    run(&mut warm, &format!("{PROGRAM}\ncount T 1000"));
    let before = warm.steps();
    assert_eq!(run(&mut warm, "count T 2000"), run(&mut cold, &format!("{PROGRAM}\ncount T 2000")));
    assert!(warm.steps() - before < cold.steps() - before / 2);
}

#[test]
fn redefining_a_name_forgets_only_what_depended_on_it() {
    let mut session = Session::default();
    let trees = run(&mut session, &format!("{PROGRAM}\ncount T 500"));
    let for_trees = session.steps();
    let words = run(&mut session, "count W 500");
    assert_eq!(run(&mut session, "a = atom(2);\ncount T 500"), trees);
    assert_eq!(session.steps(), for_trees);
    assert_ne!(run(&mut session, "count W 500"), words);
}
