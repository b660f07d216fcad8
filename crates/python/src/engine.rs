//! A workbench on a thread of its own, so that Python's threads run and its signals are seen meanwhile.

use super::answer::Reply;
use luo::{Control, Event, Limits, Mode, Script, Workbench};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::cell::RefCell;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

/// Signals are looked at this often.
const PATIENCE: Duration = Duration::from_millis(25);

/// The answers; and each warning and error, as JSON and as text.
type Ran = (Vec<Reply>, Vec<(String, String)>);

enum Job {
    Run(String, Sender<Ran>),
    Transcript(Sender<String>),
    Names(Sender<Vec<String>>),
}

fn serve(control: Control, jobs: Receiver<Job>) {
    let (mut bench, ran) = (Workbench::new(control.clone()), RefCell::new(Ran::default()));
    let mut host = luo::program::host(control, |event| match event {
        Event::Answer(answer) => ran.borrow_mut().0.push(Reply(answer.clone())),
        Event::Error(error) => ran.borrow_mut().1.push((error.json(), error.to_string())),
        _ => {}
    });
    for job in jobs {
        // Whoever asked may have stopped waiting.
        let _ = match job {
            Job::Run(text, reply) => {
                bench.run_with(&Script::new("input", text), Mode::Script, false, &mut host);
                reply.send(ran.take()).is_ok()
            }
            Job::Transcript(reply) => reply.send(bench.transcript()).is_ok(),
            Job::Names(reply) => reply.send(bench.names()).is_ok(),
        };
    }
}

/// It takes one job at a time, which the package sees to.
#[pyclass(frozen, module = "luo._engine")]
pub(crate) struct Engine {
    control: Control,
    jobs: Sender<Job>,
}

impl Engine {
    /// After a signal it stops the work, and still waits for its end.
    fn ask<T: Send>(&self, py: Python<'_>, job: impl FnOnce(Sender<T>) -> Job) -> PyResult<T> {
        let (reply, result) = mpsc::channel();
        let (result, mut signal, gone) =
            (Mutex::new(result), Ok(()), || PyRuntimeError::new_err("the engine has ended"));
        self.control.resume();
        self.jobs.send(job(reply)).map_err(|_| gone())?;
        loop {
            match py.detach(|| result.lock().expect("only this call has it").recv_timeout(PATIENCE)) {
                Ok(value) => {
                    self.control.resume();
                    return signal.map(|()| value);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(gone()),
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
    fn new() -> PyResult<Self> {
        let (control, (jobs, queue)) = (Control::new(Limits::default()), mpsc::channel());
        let own = control.clone();
        std::thread::Builder::new().name("luo".into()).spawn(move || serve(own, queue))?;
        Ok(Self { control, jobs })
    }

    fn run(&self, py: Python<'_>, text: String) -> PyResult<Ran> {
        self.ask(py, |reply| Job::Run(text, reply))
    }

    fn transcript(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, Job::Transcript)
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, Job::Names)
    }

    fn interrupt(&self) {
        self.control.interrupt();
    }
}
