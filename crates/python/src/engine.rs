//! A workbench that works on other threads, so that Python's threads run and its signals are seen meanwhile.

use super::answer::Reply;
use super::threads;
use luo::{Control, Event, Host, Limits, Mode, Script, Workbench};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Signals are looked at this often.
const PATIENCE: Duration = Duration::from_millis(25);

const LOST: &str = "this session was in the middle of a question when the process forked, or when luo met an internal \
                    fault; make a new Session";

/// The answers; and each warning and error, as JSON and as text.
type Ran = (Vec<Reply>, Vec<(String, String)>);

/// Between questions no thread has a part in it, so a fork copies it whole.
struct State {
    bench: Workbench,
    host: Box<dyn Host + Send>,
    answers: Receiver<Reply>,
    faults: Receiver<(String, String)>,
}

impl State {
    fn new(control: &Control) -> Self {
        let ((answer_to, answers), (fault_to, faults)) = (mpsc::channel(), mpsc::channel());
        let host = luo::program::host(control.clone(), move |event| match event {
            Event::Answer(answer) => drop(answer_to.send(Reply(answer.clone()))),
            Event::Error(error) => drop(fault_to.send((error.json(), error.to_string()))),
            _ => {}
        });
        Self { bench: Workbench::new(control.clone()), host: Box::new(host), answers, faults }
    }

    fn run(&mut self, text: String) -> Ran {
        self.bench.run_with(&Script::new("input", text), Mode::Script, false, &mut *self.host);
        (self.answers.try_iter().collect(), self.faults.try_iter().collect())
    }
}

/// It takes one job at a time, which the package sees to.
#[pyclass(frozen, module = "luo._engine")]
pub(crate) struct Engine {
    control: Control,
    /// A job takes it away, and brings it back.
    state: Mutex<Option<State>>,
}

impl Engine {
    /// Python forks with its global lock, so no fork can fall while this one is held.
    fn state(&self, _: Python<'_>) -> MutexGuard<'_, Option<State>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// After a signal it stops the work, and still waits for its end.
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut State) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (reply, result) = mpsc::channel();
        let (result, mut signal, lost) = (Mutex::new(result), Ok(()), || PyRuntimeError::new_err(LOST));
        let pool = threads::borrow(py)?;
        let mut state = self.state(py).take().ok_or_else(lost)?;
        self.control.resume();
        pool.spawn(move || {
            let value = job(&mut state);
            let _ = reply.send((state, value));
        });
        loop {
            match py.detach(|| result.lock().expect("only this call has it").recv_timeout(PATIENCE)) {
                Ok((state, value)) => {
                    self.control.resume();
                    *self.state(py) = Some(state);
                    threads::give_back(py, pool);
                    return signal.map(|()| value);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(lost()),
                Err(RecvTimeoutError::Timeout) => {
                    signal = signal.and(py.check_signals().inspect_err(|_| self.control.interrupt()));
                }
            }
        }
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new() -> Self {
        let control = Control::new(Limits::default());
        Self { state: Mutex::new(Some(State::new(&control))), control }
    }

    fn run(&self, py: Python<'_>, text: String) -> PyResult<Ran> {
        self.ask(py, |state| state.run(text))
    }

    fn transcript(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |state| state.bench.transcript())
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, |state| state.bench.names())
    }

    fn interrupt(&self) {
        self.control.interrupt();
    }
}
