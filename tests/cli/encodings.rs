//! Files as people save them, and text as they paste it.

use crate::support::{Ran, luo_in, values};

const PROGRAM: &str =
    "# Forêts\ntype Forêt = sequence(fin | fin, card <= 4 - 1);\n\tfin = atom(1);\ncoeffs Forêt 2..4\n";
const ANSWER: &str = "n  number of Forêt\n2  4\n3  8\n4  0\n";

fn run(bytes: impl AsRef<[u8]>) -> Ran {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("p.luo"), bytes).unwrap();
    luo_in(directory.path(), &["run", "p.luo"])
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_answer() {
    let marked = format!("\u{feff}{PROGRAM}");
    let pasted = PROGRAM.replace("<=", "≤").replace('-', "−").replace(' ', "\u{a0}").replace("fin |", "ﬁn\u{200b} |");
    let texts = [
        marked.clone(),
        PROGRAM.replace('\n', "\r\n"),
        PROGRAM.replace('\n', "\r"),
        PROGRAM.trim_end().into(),
        PROGRAM.replacen('ê', "e\u{302}", 2),
        pasted.replace("..", "…"),
    ];
    let foreign = format!("# {}\n{PROGRAM}", "森林の数".repeat(100));
    let wide = [&marked, PROGRAM, &foreign]
        .into_iter()
        .flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    for bytes in texts.map(String::into_bytes).into_iter().chain(wide) {
        let ran = run(&bytes);
        assert_eq!((ran.out.as_str(), ran.err.as_str()), (ANSWER, ""), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let ran = run(PROGRAM.chars().map(|c| c as u8).collect::<Vec<_>>());
    assert!(
        ran.status == 0 && ran.out == ANSWER && ran.err.contains("line 1, and is read as Windows-1252"),
        "{}",
        ran.err
    );
}

#[test]
fn typed_text_is_normalised_too_but_comments_and_quoted_names_are_kept() {
    assert_eq!(values("type W = sequence(a, card ≠ 1, card ≥ 1);  a = atom(1);", "coeffs W 2¹"), "0 0 1");
    let directory = tempfile::tempdir().unwrap();
    luo_in(directory.path(), &["run", "-e", "# n² ≤ 9 – so\nsave “a–b.luo”"]);
    assert_eq!(std::fs::read_to_string(directory.path().join("a–b.luo")).unwrap(), "#! luo session 1\n# n² ≤ 9 – so\n");
}

#[test]
fn a_saved_session_still_checks_with_windows_line_ends() {
    let directory = tempfile::tempdir().unwrap();
    let saved = "\u{feff}#! luo session 1\r\nz = atom(1);\r\ncount z 1\r\n#> n  number of z\r\n#> 1  1\r\n";
    std::fs::write(directory.path().join("s.luo"), saved).unwrap();
    assert_eq!(luo_in(directory.path(), &["replay", "--check", "s.luo"]).status, 0);
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    for (bytes, cause) in [
        (&b"# \xc3\xa9\n# \xe9\n"[..], "mixes UTF-8 with another encoding, first on line 2"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\x1b[32mlist", "stands for a control character"),
        (b"\xff\xfea\0b", "UTF-16LE but is damaged"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (&b"# a comment\n".repeat(400_000), "error[limit]: `p.luo` has more than 4 MiB of input"),
    ] {
        let ran = run(bytes);
        assert!(ran.status == 1 && ran.err.contains(cause), "{cause}: {}", ran.err);
    }
    assert_eq!(run(format!("#> {}\n{PROGRAM}", "7".repeat(5 << 20))).out, ANSWER);
}
