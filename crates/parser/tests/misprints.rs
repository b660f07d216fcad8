//! A mistyped keyword is pointed at, although the parser fails only after it.

use luo_parser::Inputs;

fn fault(body: &str) -> (String, Option<String>) {
    let text = format!("procedure p(n : integer);\nbegin\n  i := 0;\n  {body}\nend;\n");
    let error = Inputs::new(&text, 0).find_map(Result::err).unwrap().diagnostic;
    (text[error.span.unwrap().start..error.span.unwrap().end].into(), error.help)
}

#[test]
fn the_word_is_marked_and_the_right_one_offered() {
    for (body, wrong, right) in [
        ("whlie i < n do i := i + 1", "whlie", "while"),
        ("whlie (i < n) do i := i + 1", "whlie", "while"),
        ("fro i := 1 to n do charge 1", "fro", "for"),
        ("if n > 0 then chrage 1", "chrage", "charge"),
        ("if n > 0 thne charge 1", "thne", "then"),
        ("repaet\n    i := i + 1\n  until i > n", "repaet", "repeat"),
        ("if n > 0 then bgein charge 1; i := 2 end", "bgein", "begin"),
    ] {
        assert_eq!(fault(body), (wrong.into(), Some(format!("did you mean `{right}`?"))), "{body}");
    }
}

#[test]
fn a_name_that_is_only_near_a_keyword_is_left_alone() {
    assert_eq!(fault("i := ent\n  j := 2"), ("j".into(), None));
    assert_eq!(fault("base := 1; i := 2 3 )").1, None);
}
