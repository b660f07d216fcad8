//! `luo run --watch`.

use crate::program::console::Console;
use crate::program::desk::{Desk, View};
use luo::Workbench;
use std::time::Duration;

/// Looking at a few files this often costs nothing, and works on every file system and with every editor.
const PAUSE: Duration = Duration::from_millis(100);

/// Runs again whenever a file that the last run read has changed, until Ctrl-C.
pub(crate) fn run(desk: &mut Desk<Console>, work: impl Fn(&mut Workbench, &mut Desk<Console>) -> bool) -> bool {
    let mut bench = Workbench::new(desk.control.clone());
    loop {
        work(&mut bench, desk);
        bench.restart();
        if desk.view.is_closed() || desk.control.is_stopped() {
            return true;
        }
        desk.view.note("-- waiting for a change; Ctrl-C leaves");
        let (has_changed, mut seen) = (desk.change_detector(), 0);
        // One more pause after the change lets the editor finish writing.
        while seen < 2 {
            std::thread::sleep(PAUSE);
            if desk.control.is_stopped() {
                return true;
            }
            seen += usize::from(has_changed());
        }
        desk.view.note("\n-- running again");
    }
}
