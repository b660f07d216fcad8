//! What luo refuses to overwrite, and what other people's files may not do.

use crate::support::{TREES, luo_in};
use std::fs::{read_to_string, write};
use std::io::Read;
use std::process::{Command, Stdio};

#[test]
fn save_overwrites_only_what_the_session_has_seen() {
    let directory = tempfile::tempdir().unwrap();
    let (run, path) = (|text: &str| luo_in(directory.path(), &["run", "-e", text]), directory.path().join("s.luo"));
    write(&path, "old = atom(1);\n").unwrap();
    for command in ["save s.luo", "z = atom(1); count z 1 to s.luo"] {
        assert_eq!((run(command).status, read_to_string(&path).unwrap().as_str()), (1, "old = atom(1);\n"));
    }
    assert_eq!(run("load s.luo\na = atom(1);\nsave s.luo\nb = atom(1);\nsave ./s.luo").status, 0);
    assert_eq!(run("save! s.luo").status, 0);
    assert_eq!(read_to_string(&path).unwrap(), "#! luo session 1\n");
    let changed = run("z = atom(1);\nsave s.txt\ncount z 1 to s.txt\nsave s.txt");
    assert!(changed.err.contains("has changed since"), "{}", changed.err);
    assert!(run("save! .").err.contains("not an ordinary file"));
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_save_that_runs_out_of_room_leaves_the_old_file_and_no_other() {
    let directory = tempfile::tempdir().unwrap();
    write(directory.path().join("s.luo"), "old").unwrap();
    let script = r#"trap '' XFSZ; ulimit -f 1; "$0" run -e "$1" -e 'coeffs Tree 200; save! s.luo'"#;
    let mut command = Command::new("sh");
    let output =
        command.args(["-c", script, env!("CARGO_BIN_EXE_luo"), TREES]).current_dir(&directory).output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write `s.luo`"));
    assert_eq!(read_to_string(directory.path().join("s.luo")).unwrap(), "old");
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_replayed_file_writes_only_inside_the_working_directory() {
    let outer = tempfile::tempdir().unwrap();
    let (inner, victim) = (outer.path().join("inner"), outer.path().join("victim"));
    std::fs::create_dir(&inner).unwrap();
    write(&victim, "precious").unwrap();
    let mut targets = vec!["../victim".into(), victim.display().to_string(), "../new".into(), ".profile".into()];
    #[cfg(unix)]
    for (link, to, target) in [("link", "../victim", "link"), ("up", "..", "up/new")] {
        std::os::unix::fs::symlink(to, inner.join(link)).unwrap();
        targets.push(target.into());
    }
    for command in targets.iter().flat_map(|target| [format!("save! {target}"), format!("count Tree 3 to {target}")]) {
        write(inner.join("s.luo"), format!("{TREES}\n{command}")).unwrap();
        for arguments in [&["replay", "s.luo"][..], &["run", "-e", "replay s.luo"]] {
            let ran = luo_in(&inner, arguments);
            assert!(ran.status == 1 && ran.err.contains("--trust"), "{command}: {}", ran.err);
        }
        assert_eq!(luo_in(&inner, &["run", "-e", "load s.luo"]).status, 0);
        assert_eq!(
            (read_to_string(&victim).unwrap().as_str(), outer.path().read_dir().unwrap().count()),
            ("precious", 2)
        );
    }
    for (arguments, target) in [
        (&["replay", "s.luo"][..], "here"),
        (&["replay", "--trust", "s.luo"], "../trusted"),
        (&["run", "s.luo"], "../own"),
    ] {
        write(inner.join("s.luo"), format!("{TREES}\ncount Tree 3 to {target}")).unwrap();
        assert!(luo_in(&inner, arguments).status == 0 && inner.join(target).exists(), "{arguments:?}");
    }
}

#[test]
fn loads_without_end_are_refused() {
    let directory = tempfile::tempdir().unwrap();
    for level in 0..40 {
        write(directory.path().join(format!("f{level}")), format!("load f{}\n", level + 1).repeat(2)).unwrap();
    }
    for (name, text) in [("f40", ""), ("a", "load b"), ("b", "replay ./a")] {
        write(directory.path().join(name), text).unwrap();
    }
    for (file, cause) in [("f0", "at most 1000 files"), ("a", "in a cycle"), ("-", "not an ordinary file")] {
        let ran = luo_in(directory.path(), &["run", "-e", &format!("load {file}")]);
        assert!(ran.status == 1 && ran.err.contains(cause), "{}", ran.err);
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let directory = tempfile::tempdir().unwrap();
    let text = "# \x1b[2J\x07\u{9b}\u{202e}\nz = % \x1b[1m % atom(1);\nshow z\n#> \x1b[0m\nload \"\x1b[3m\"\n\x1b[4m";
    write(directory.path().join("s.luo"), text).unwrap();
    write(directory.path().join("t.luo"), text.split("load").next().unwrap()).unwrap();
    for arguments in [&["replay", "--keep-going", "s.luo", "\x1b[5m"][..], &["replay", "--check", "t.luo"]] {
        let ran = luo_in(directory.path(), arguments);
        let shown = ran.out + &ran.err;
        assert!(shown.contains("␛[1m") && !shown.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{shown:?}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_luo"));
    command.args(["run", "-e", TREES, "-e", "coeffs Tree 2000\ncount Missing 1"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_is_lost_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_luo")).args(["run", "-e", "help"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write to standard output"));
}
