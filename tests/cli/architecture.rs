//! What `docs/architecture.md` says of imports is true.

use crate::support::root;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn entries(directory: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The code of a file, or of all those under a directory, without comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).iter().filter(|own| !own.ends_with("tests.rs")).map(|own| code(own)).collect();
    }
    let text = if path.extension().is_some_and(|own| own == "rs") {
        std::fs::read_to_string(path).unwrap()
    } else {
        String::new()
    };
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

/// The first word of each path that starts with `crate::`.
fn imports(code: &str) -> BTreeSet<String> {
    let word = |path: &str| path.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let heads = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').map(word).collect(),
        None => vec![word(rest)],
    };
    code.replace("crate::program::", "crate::").split("crate::").skip(1).flat_map(heads).collect()
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let sources = entries(&root().join("crates")).into_iter().map(|own| own.join("src"));
    let mut edges = 0;
    for source in sources.chain([root().join("crates/luo/src/program")]) {
        // An item that the root exports is an import from the module that it comes from.
        let front = std::fs::read_to_string(source.join("lib.rs")).unwrap_or_default();
        let origin = |item: String| {
            let exports = front.split("pub use ").skip(1).filter_map(|rest| rest.split(';').next()?.split_once("::"));
            let mut exports = exports
                .filter(|(_, items)| items.split(|c: char| !c.is_alphanumeric() && c != '_').any(|own| own == item));
            exports.next().map_or(item.clone(), |(module, _)| module.to_string())
        };
        let module = |path: PathBuf| {
            let used: BTreeSet<String> = imports(&code(&path)).into_iter().map(origin).collect();
            (path.file_stem().unwrap().to_str().unwrap().to_string(), used)
        };
        let mut modules: BTreeMap<_, _> = entries(&source).into_iter().map(module).collect();
        modules.retain(|name, _| !["lib", "mod", "bin", "program"].contains(&name.as_str()));
        edges += modules.values().flatten().filter(|name| modules.contains_key(*name)).count();
        while let Some(leaf) = modules
            .keys()
            .find(|own| modules[*own].iter().all(|name| name == *own || !modules.contains_key(name)))
            .cloned()
        {
            modules.remove(&leaf);
        }
        assert!(modules.is_empty(), "{source:?} has a circle among {:?}", modules.keys());
    }
    assert!(edges > 100, "the imports were not read");
}

#[test]
fn a_crate_depends_only_on_the_rows_above_it() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.split("\n## ").next().unwrap();
    let rows: Vec<&str> = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(rows.len(), entries(&root().join("crates")).len());
    for (index, name) in rows.iter().enumerate() {
        let code = code(&root().join("crates").join(name).join("src"));
        assert!(rows[index + 1..].iter().all(|later| !code.contains(&format!("luo_{later}::"))), "{name}");
    }
}

#[test]
fn only_the_program_touches_the_machine_and_it_uses_only_the_library() {
    let fronts = ["luo/src/bin", "luo/src/program", "python/src", "web/src"].map(|own| root().join("crates").join(own));
    assert!(
        fronts
            .iter()
            .all(|own| !code(own).replace("crate::program::", "").contains("crate::") && !code(own).contains("luo_"))
    );
    for part in entries(&root().join("crates"))
        .iter()
        .flat_map(|own| entries(&own.join("src")))
        .filter(|own| !fronts.iter().any(|front| own.starts_with(front)))
    {
        let code = code(&part);
        for word in
            ["std::fs", "std::env", "std::time", "std::process", "std::net", "stdout", "stderr", "stdin", "println!"]
        {
            assert!(!code.contains(word), "{part:?} has {word}");
        }
    }
}

#[test]
fn the_packages_that_the_project_is_built_on_are_in_use() {
    for (package, manifest, source) in [
        ("rustyline", "", "crates/luo/src"),
        ("colored", "", "crates/luo/src"),
        ("nom", "crates/parser", "crates/parser/src"),
        ("malachite", "crates/numbers", "crates/numbers/src"),
        ("plotters", "crates/documents", "crates/documents/src"),
        ("insta", "", "tests"),
    ] {
        let manifest = std::fs::read_to_string(root().join(manifest).join("Cargo.toml")).unwrap();
        assert!(manifest.lines().any(|line| line.split([' ', '.']).next() == Some(package)), "{package}");
        assert!(code(&root().join(source)).contains(&format!("{package}::")), "{package}");
    }
}
