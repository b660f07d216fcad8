//! `luo export`. `.ci/run` also compiles the LaTeX and runs the notebook.

use crate::support::{files, luo_in, root};
use serde_json::Value;

/// The export of a session full of markup, which also asks for two files that must not be written.
fn exported(name: &str) -> String {
    let outer = tempfile::tempdir().unwrap();
    let inner = outer.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    let ran = luo_in(&inner, &["export", root().join("tests/fixtures/markup.luo").to_str().unwrap(), "-o", name]);
    assert_eq!((ran.status, ran.out + &ran.err), (0, String::new()));
    assert_eq!(outer.path().read_dir().unwrap().count(), 1);
    std::fs::read_to_string(inner.join(name)).unwrap()
}

#[test]
fn a_page_has_mathematics_and_plots_and_none_of_the_users_markup() {
    let page = exported("s.html");
    assert!(page.contains("<h1>Trées &amp; &lt;script&gt;alert(1)") && !page.contains("<script"));
    assert!(page.contains("<p>A comment between\npercent signs</p>"));
    assert!(page.contains("<msub><mi>τ</mi><mi>path_len</mi></msub>") && page.contains("<figure><svg"));
    assert!(!page.contains("src=") && !page.contains("href="));
}

#[test]
fn an_article_has_none_of_the_users_commands() {
    let article = exported("s.tex");
    assert!(
        article.contains(r"\textbackslash{}input\{missing\}")
            && !article.contains(r"\input")
            && !article.contains("^^")
    );
    assert!(article.contains(r"\tau_{\mathrm{path\_len}}(z) &=") && article.contains(r"\addplot"));
    assert_eq!(article.matches(r"\begin{flushleft}").count(), article.matches(r"\end{flushleft}").count());
}

#[test]
fn a_notebook_has_inert_prose_and_the_answers_under_their_cells() {
    let notebook: Value = serde_json::from_str(&exported("s.ipynb")).unwrap();
    let cells = notebook["cells"].as_array().unwrap();
    let prose = cells[1]["source"].as_str().unwrap();
    let (running, display) = prose.split_once("\n\n").unwrap();
    assert!(!running.replace("<span>", "").replace("</span>", "").contains(['$', '\\', '`', '*', '[', '_', '<']));
    assert!(display.starts_with("``````\n"), "{display}");
    let cell = cells.iter().find(|cell| cell["source"] == "equations lambda").unwrap();
    assert!(cell["outputs"][0]["data"]["text/latex"].as_str().unwrap().contains(r"\lambda(z) &="));
}

#[test]
fn every_formula_of_the_bundled_sessions_is_typeset() {
    let directory = tempfile::tempdir().unwrap();
    for session in files("sessions", "luo") {
        let ran = luo_in(directory.path(), &["export", session.to_str().unwrap(), "-o", "s.html"]);
        assert_eq!(ran.status, 0, "{}", ran.err);
        let page = std::fs::read_to_string(directory.path().join("s.html")).unwrap();
        // A right side that could not be read would be set as words.
        assert!(!page.contains("=</mo><mtext>"), "{session:?}");
    }
}

#[test]
fn a_failure_writes_nothing_unless_told_to_keep_going() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("s.luo"), "z = atom(1);\ncount Missing 1\ncount z 1").unwrap();
    assert_eq!(luo_in(directory.path(), &["export", "s.luo", "-o", "s.pdf"]).status, 2);
    let ran = luo_in(directory.path(), &["export", "s.luo", "-o", "s.html"]);
    assert!(ran.status == 1 && ran.err.contains("s.luo:2:7") && !directory.path().join("s.html").exists());
    assert_eq!(luo_in(directory.path(), &["export", "--keep-going", "s.luo", "-o", "s.html"]).status, 1);
    assert!(std::fs::read_to_string(directory.path().join("s.html")).unwrap().contains("number of z"));
}

#[test]
fn a_notebook_keeps_each_error_under_the_input_that_made_it() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("s.luo"), "a = atom(1);\ncount b 1\ntype = ;\ncount a 1\n").unwrap();
    assert_eq!(luo_in(directory.path(), &["export", "--keep-going", "s.luo", "-o", "s.ipynb"]).status, 1);
    let notebook: serde_json::Value =
        serde_json::from_slice(&std::fs::read(directory.path().join("s.ipynb")).unwrap()).unwrap();
    let cells = notebook["cells"].as_array().unwrap()[1..].iter();
    let found: Vec<_> =
        cells.map(|cell| (cell["source"].as_str().unwrap(), cell["outputs"][0]["ename"].as_str())).collect();
    assert_eq!(found, [("a = atom(1);\ncount b 1", Some("name")), ("type = ;", Some("syntax")), ("count a 1", None)]);
}
