//! The examples in `help` and in the manual run, and print what they are shown to print.

use crate::support::{ask, files, luo, luo_in, root};

#[test]
fn every_help_example_runs_cleanly() {
    let index = ask("", "help")["text"].as_str().unwrap().to_string();
    let topics: Vec<&str> = index.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(topics.len() > 15);
    for topic in topics {
        let example = ask("", &format!("help {topic}"))["example"].as_str().unwrap().to_string();
        let ran = luo(&["run", "-e", &example]);
        assert!(ran.status == 0 && ran.err.is_empty(), "help {topic}: {}", ran.err);
    }
}

/// The `luo` blocks of one page make one session file, answers included.
#[test]
fn every_example_in_the_manual_replays() {
    for page in files("docs", "md").into_iter().chain([root().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let session: String = text.split("```luo\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("page.luo"), session).unwrap();
        let ran = luo_in(directory.path(), &["replay", "--check", "page.luo"]);
        assert_eq!(ran.status, 0, "{page:?}: {}{}", ran.out, ran.err);
    }
}
