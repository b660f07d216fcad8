//! Limits, progress and interrupts.

use luo_numbers::{Budget, Limits, Progress};

/// The limits of a workbench, and the means to watch and stop its work. Clones share all of it, across threads.
///
/// ```
/// use luo::{Control, ErrorKind, Limits, Workbench};
///
/// // A front end with one thread stops the work from a callback. This one has no patience at all.
/// let control = Control::with_callback(Limits::default(), |control| control.interrupt());
/// let error = Workbench::new(control).run("gf f = 1 + z*f^2;  count f 100000").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Interrupted);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Control(pub(crate) Budget);

impl Control {
    /// A question whose forecast passes these limits is refused.
    pub fn new(limits: Limits) -> Self {
        Self(Budget::within(limits))
    }

    /// The same, with a function that long computations call often, on any of their threads. It should be quick.
    pub fn with_callback(limits: Limits, callback: impl Fn(&Self) + Send + Sync + 'static) -> Self {
        Self(Budget::observed(limits, move |budget| callback(&Self(budget.clone()))))
    }

    /// The limits that it was made with, or that the command `limits` has set since.
    pub fn limits(&self) -> Limits {
        self.0.limits()
    }

    /// How far the current stretch of work has come. A question may have several.
    pub fn progress(&self) -> Progress {
        self.0.progress()
    }

    /// Stops the work, and any that follows until [`resume`](Self::resume). The definitions stay as they were.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }

    /// Stops the question in hand with a `limit` error that has this message. It is for a front end that measures
    /// time or memory.
    pub fn halt(&self, message: String) {
        self.0.halt(message);
    }

    /// Whether the work has been asked to stop.
    pub fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }

    /// Forgets an interrupt.
    pub fn resume(&self) {
        self.0.reset();
    }
}
