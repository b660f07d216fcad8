//! `luo run --watch`.

use crate::workbench::Workbench;
use luo_numbers::Budget;
use std::time::Duration;

/// Looking at a few files this often costs nothing, and works on every file system and with every editor.
const PAUSE: Duration = Duration::from_millis(100);

/// Runs again whenever a file that the last run read has changed, until Ctrl-C.
pub(crate) fn run(mut bench: Workbench, budget: &Budget, work: impl Fn(&mut Workbench) -> bool) -> bool {
    loop {
        bench.rehearse(&work);
        if bench.has_ended() || budget.check().is_err() {
            return true;
        }
        bench.console().note("-- waiting for a change; Ctrl-C leaves");
        let (has_changed, mut seen) = (bench.change_detector(), 0);
        // One more pause after the change lets the editor finish writing.
        while seen < 2 {
            std::thread::sleep(PAUSE);
            if budget.check().is_err() {
                return true;
            }
            seen += usize::from(has_changed());
        }
        bench.console().note("\n-- running again");
    }
}
