//! `luo replay` and `luo export`, which run a saved session again.

use crate::program::console::Console;
use crate::program::desk::Desk;
use crate::program::files;
use luo::{ExportKind, Mode, Workbench};
use std::path::Path;

/// Runs a saved session, and shows it.
pub(crate) fn show(desk: &mut Desk<Console>, path: &Path, keep_going: bool) -> bool {
    let mut bench = Workbench::new(desk.control.clone());
    desk.open(path).is_some_and(|script| bench.run_with(&script, Mode::Replay, keep_going, desk).succeeded)
}

/// Runs a saved session, and writes it as a document.
pub(crate) fn export(desk: &mut Desk<Console>, path: &Path, output: &Path, kind: ExportKind, keep_going: bool) -> bool {
    let Some(script) = desk.open(path) else { return false };
    let (Some(document), outcome) = Workbench::new(desk.control.clone()).export(&script, kind, keep_going, desk) else {
        return false;
    };
    files::write(output, document.as_bytes()).map_or_else(|error| desk.fail(&error), |()| outcome.succeeded)
}

/// Runs a saved session and sets the new answers against the saved ones. Returns whether all is well.
pub(crate) fn compare(desk: &mut Desk<Console>, path: &Path, update: bool) -> bool {
    let (mut bench, Some(script)) = (Workbench::new(desk.control.clone()), desk.open(path)) else { return false };
    let (name, old, header) = (&script.name, luo::text::normalise(&script.text), bench.transcript());
    if !bench.run_with(&script, Mode::Check, false, desk).succeeded {
        return false;
    }
    let mut new = bench.transcript();
    if !update && !old.starts_with(header.trim_end()) {
        new.drain(..header.len());
    }
    if new.trim_end() == old.trim_end() {
        return true;
    }
    if update {
        desk.view.note(&format!("updated {name}"));
        return files::write(path, new.as_bytes()).map_or_else(|error| desk.fail(&error), |()| true);
    }
    let diff = similar::TextDiff::from_lines(&old, &new);
    desk.view.print(&diff.unified_diff().header(&format!("{name} (saved)"), &format!("{name} (now)")).to_string());
    false
}
