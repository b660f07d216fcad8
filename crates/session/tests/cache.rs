//! What the cache keeps and what it forgets, counted in coefficients computed.

mod support;

use luo_numbers::Budget;
use luo_session::Session;

fn run(session: &mut Session, text: &str) -> String {
    format!("{:?}", support::answer(session, text))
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

#[test]
fn an_interruption_at_any_moment_leaves_the_cache_sound() {
    let program = "type T = z | z multiset(mark[u] T, card >= 2);  M = z | z M | z M M;  z = atom(1);";
    for question in ["coeffs T 600..610", "mean u in T 400", "count M 6000", "asympt u in T", "distribution u in T 30"]
    {
        let expected = run(&mut Session::default(), &format!("{program}\n{question}"));
        let budget = Budget::default();
        let mut session = Session::new(budget.clone());
        run(&mut session, &format!("{program}\ncount z 1"));
        // Each attempt gets further than the last, from whatever the last one left.
        let mut answers = (0..).map(|attempt| {
            budget.reset();
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    std::thread::sleep(std::time::Duration::from_secs_f64(1e-5 * 1.25f64.powi(attempt)));
                    budget.interrupt();
                });
                run(&mut session, question)
            })
        });
        assert_eq!(answers.find(|answer| !answer.contains("Interrupted")).unwrap(), expected, "{question}");
    }
}
