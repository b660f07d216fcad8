//! `luo replay --check` and `--update`.

use crate::workbench::{Mode, Workbench};
use crate::{files, transcript};
use std::path::Path;

/// Runs a saved session and sets the new answers against the saved ones. Returns whether all is well.
pub(crate) fn compare(mut bench: Workbench, path: &Path, update: bool) -> bool {
    let name = files::shown(path);
    let old = match bench.read(path) {
        Ok(text) => files::normalise(&text),
        Err(error) => return bench.fail(&error),
    };
    if !bench.run_read(path, &old, Mode { verbatim: true, quiet: true, foreign: true, ..Mode::default() }) {
        return false;
    }
    let new = if update || transcript::has_header(&old) {
        bench.transcript().file()
    } else {
        bench.transcript().body().into()
    };
    if new.trim_end() == old.trim_end() {
        return true;
    }
    if update {
        bench.console().note(&format!("updated {name}"));
        return files::write(path, new.as_bytes()).map_or_else(|error| bench.fail(&error), |()| true);
    }
    let diff = similar::TextDiff::from_lines(&old, &new);
    bench
        .console()
        .print(&diff.unified_diff().header(&format!("{name} (saved)"), &format!("{name} (now)")).to_string());
    false
}
